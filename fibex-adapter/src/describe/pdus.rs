//! PDUs, and frames that hold signals directly.

use rustc_hash::FxHashMap;
use varislot_adapter::Known;
use varislot_core::Network;
use varislot_core::description::{PduContent, Transmission};
use varislot_xml_edit::{Node, number};

use super::describer::Describer;
use super::{multiplexer, signals};
use crate::links::FileLinks;

const TRIGGERING: Known = Known {
    noun: "PDU",
    children: "TIMINGS PDU-REF",
};
const TIMING: Known = Known {
    noun: "PDU",
    children: "ABSOLUTELY-SCHEDULED-TIMING CYCLIC-TIMING EVENT-CONTROLLED-TIMING REPEATING-TIME-RANGE \
               STARTING-TIME-RANGE DEBOUNCE-TIME-RANGE FINAL-REPETITIONS=0 VALUE",
};
/// A frame's slots and period follow from the schedule and its PDUs.
const FRAME_TIMING: Known = Known {
    noun: "frame",
    children: "ABSOLUTELY-SCHEDULED-TIMING CYCLIC-TIMING REPEATING-TIME-RANGE FINAL-REPETITIONS=0",
};

pub fn describe_all<'a>(describer: &mut Describer<'_, 'a>, network: &Network, own: &FileLinks<'a>) {
    let triggerings = triggerings(describer, own);
    for (index, pdu) in network.pdus.iter().enumerate() {
        let Some(&node) = own.pdus.get(&index) else {
            continue;
        };
        let mut content = signals::holder(describer, node);
        multiplexer::add(describer, node, &mut content);
        for &triggering in triggerings.get(&node.id()).into_iter().flatten() {
            add_transmission(describer, triggering, &mut content);
        }
        name_timing_of_parts(describer, node, &triggerings, content.transmission);
        let known = describer.description.pdus.entry(pdu.label.key.clone()).or_default();
        known.add(content, &describer.file.variants);
    }
}

/// A part goes with the timing of the `whole`.
fn name_timing_of_parts<'a>(
    describer: &mut Describer<'_, 'a>,
    holder: Node<'a>,
    triggerings: &FxHashMap<u32, Vec<Node<'a>>>,
    whole: Transmission,
) {
    let file = describer.file;
    for part in file.multiplexed_in(holder) {
        let mut own = PduContent {
            label: file.label(part),
            ..PduContent::default()
        };
        for &triggering in triggerings.get(&part.id()).into_iter().flatten() {
            add_transmission(describer, triggering, &mut own);
        }
        if own.transmission != Transmission::default() && own.transmission != whole {
            let what = "its own timing is not exported, only that of the multiplexed PDU";
            describer.lose("PDU", &own.label, what);
        }
    }
}

/// The triggerings that time each PDU, by its node id. A frame's triggering times the PDUs that have none.
fn triggerings<'a>(describer: &mut Describer<'_, 'a>, own: &FileLinks<'a>) -> FxHashMap<u32, Vec<Node<'a>>> {
    let file = describer.file;
    let mut of_pdus: FxHashMap<u32, Vec<Node>> = FxHashMap::default();
    let mut of_frames: FxHashMap<u32, Vec<Node>> = FxHashMap::default();
    for channel in own.channels.iter().flatten() {
        for triggering in channel.find_all("PDU-TRIGGERINGS/PDU-TRIGGERING") {
            if let Some(pdu) = file.optional_target(triggering, "PDU-REF") {
                of_pdus.entry(pdu.id()).or_default().push(triggering);
            }
        }
    }
    for channel in own.channels.iter().flatten() {
        for triggering in channel.find_all("FRAME-TRIGGERINGS/FRAME-TRIGGERING") {
            let Some(frame) = file.optional_target(triggering, "FRAME-REF") else {
                continue;
            };
            let instances = frame.find_all("PDU-INSTANCES/PDU-INSTANCE").into_iter();
            let pdus = instances.filter_map(|instance| file.optional_target(instance, "PDU-REF"));
            let pdus: Vec<Node> = pdus.collect();
            let of_its_pdus: Vec<Node> = pdus
                .iter()
                .filter_map(|pdu| of_pdus.get(&pdu.id()))
                .flatten()
                .copied()
                .collect();
            if !of_its_pdus.is_empty() {
                name_timing_of_frame(describer, frame, triggering, &of_its_pdus);
            }
            for timed in pdus.into_iter().chain([frame]) {
                of_frames.entry(timed.id()).or_default().push(triggering);
            }
        }
    }
    of_frames.extend(of_pdus);
    of_frames
}

/// Names the events, conditions and offset that a frame has and its PDUs, which have triggerings of their own, lack.
fn name_timing_of_frame<'a>(
    describer: &mut Describer<'_, 'a>,
    frame: Node<'a>,
    triggering: Node<'a>,
    of_pdus: &[Node<'a>],
) {
    let is_with_a_pdu = |node: &Node| {
        let mut stated = of_pdus.iter().flat_map(|own| own.descendants());
        stated.any(|other| other.is(node.name()))
    };
    let is_no_offset = |node: &Node| node.is("STARTING-TIME-RANGE") && node.child("VALUE").and_then(duration).is_none();

    let mut rest = triggering.find_all("TIMINGS/*");
    rest.extend(triggering.find_all("TIMINGS/CYCLIC-TIMING/*"));
    rest.retain(|node| !is_with_a_pdu(node) && !is_no_offset(node));
    let label = describer.file.label(frame);
    FRAME_TIMING.name_rest(rest.into_iter(), &label, &mut describer.description.losses);
}

/// A time of zero says nothing.
fn duration(value: Node) -> Option<u64> {
    number::nanoseconds(&value.text(), 1_000_000_000).filter(|ns| *ns > 0)
}

fn add_transmission(describer: &mut Describer, triggering: Node, content: &mut PduContent) {
    let time = |path: &str| duration(triggering.find(&format!("TIMINGS/{path}/VALUE"))?);
    let periods = triggering.find_all("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE/VALUE");
    let periods: Vec<u64> = periods
        .into_iter()
        .filter_map(duration)
        .chain(content.period_ns)
        .collect();
    content.period_ns = periods.iter().copied().min();
    let periods_differ = periods.iter().any(|&period| Some(period) != content.period_ns);

    let known = content.transmission;
    let offset_ns = time("CYCLIC-TIMING/STARTING-TIME-RANGE");
    if known.offset_ns.zip(offset_ns).is_some_and(|(first, own)| first != own) {
        describer.lose("PDU", &content.label, "only the first of its offsets is exported");
    }
    content.transmission = Transmission {
        offset_ns: known.offset_ns.or(offset_ns),
        on_event: known.on_event || triggering.find("TIMINGS/EVENT-CONTROLLED-TIMING").is_some(),
        minimum_delay_ns: known
            .minimum_delay_ns
            .or(time("EVENT-CONTROLLED-TIMING/DEBOUNCE-TIME-RANGE")),
    };

    if triggering.is("PDU-TRIGGERING") {
        describer.name_rest(triggering, &TRIGGERING, &content.label);
    }
    for path in [
        "TIMINGS",
        "TIMINGS/CYCLIC-TIMING",
        "TIMINGS/EVENT-CONTROLLED-TIMING",
        "TIMINGS/*/REPEATING-TIME-RANGE",
        "TIMINGS/*/STARTING-TIME-RANGE",
        "TIMINGS/*/DEBOUNCE-TIME-RANGE",
    ] {
        for node in triggering.find_all(path) {
            describer.name_rest(node, &TIMING, &content.label);
        }
    }
    if periods_differ || triggering.find_all("TIMINGS/CYCLIC-TIMING").len() > 1 {
        describer.lose("PDU", &content.label, "only the shortest of its periods is exported");
    }
}
