//! Gives frames to a network that has only positions.

use std::borrow::Cow;

use varislot_core::plan::framing::frames_for;
use varislot_core::{
    CycleRule, Frame, Label, Mapping, NamePatterns, Network, Pdu, PduKind, Signal, SignalMapping, Timing,
};

/// Items of the bit layout become signals, in one full-length PDU for each frame.
pub fn with_frames<'n>(network: &'n Network, patterns: &NamePatterns) -> Cow<'n, Network> {
    if network.framed {
        return Cow::Borrowed(network);
    }
    let mut framed = Network {
        frames: frames_for(network),
        framed: true,
        ..network.clone()
    };
    framed.signals.extend(network.pdus.iter().map(as_signal));

    for frame in &mut framed.frames {
        let name = patterns.frame_name(network, frame);
        frame.label = Label::new(&name, network.cluster.label.origin.clone());
        frame.bits = frame.bits.next_multiple_of(16);

        let is_item = |mapping: &Mapping| network.pdus[mapping.pdu].kind == PduKind::Bits;
        if frame.mappings.iter().any(is_item) {
            framed.pdus.push(pdu_around_items(network, frame, framed.pdus.len()));
            frame.mappings = vec![Mapping {
                bit_offset: 0,
                pdu: framed.pdus.len() - 1,
                update_bit: None,
                variants: frame.variants.clone(),
                big_endian: false,
            }];
        }
    }
    Cow::Owned(framed)
}

fn as_signal(item: &Pdu) -> Signal {
    Signal {
        label: item.label.clone(),
        bits: item.bits,
        timing: item.timing,
        routes: item.routes.clone(),
        ..Signal::default()
    }
}

/// The frames of different variants may have one name, so the index tells their PDUs apart.
fn pdu_around_items(network: &Network, frame: &Frame, index: usize) -> Pdu {
    let signal = |mapping: &Mapping| SignalMapping {
        update_bit: mapping.update_bit,
        ..SignalMapping::plain(
            network.signals.len() + mapping.pdu,
            mapping.bit_offset,
            mapping.variants.clone(),
        )
    };
    let repetition = match frame.timings.first().map(|timing| timing.cycles) {
        Some(CycleRule::Repeated { repetition, .. }) => repetition,
        _ => 1,
    };
    let name = format!("Pdu_{}", frame.label.name);
    Pdu {
        label: Label {
            key: format!("{name}_{index}"),
            ..Label::new(&name, frame.label.origin.clone())
        },
        kind: PduKind::Packed,
        bits: frame.bits,
        timing: Timing::periodic(u64::from(repetition) * network.cluster.cycle_ns),
        contents: frame.mappings.iter().map(signal).collect(),
        ..Pdu::default()
    }
}
