//! In the bit layout a signal gets its rate from being in the PDUs of several frames of one slot.
//! Moving those PDUs one by one would break that, so their frames stay as they are.

use std::collections::BTreeMap;

use varislot_core::{Channel, Network};

/// A signal in one slot of one file.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SignalInSlot {
    variant: Option<usize>,
    channel: Channel,
    slot: u32,
    signal: usize,
}

struct Carrier {
    pdu: usize,
    frame: usize,
}

pub fn hold_frames(network: &mut Network) {
    for carriers in carriers(network).into_values() {
        if carriers.iter().any(|carrier| carrier.pdu != carriers[0].pdu) {
            for carrier in carriers {
                network.frames[carrier.frame].foreign = true;
            }
        }
    }
}

fn carriers(network: &Network) -> BTreeMap<SignalInSlot, Vec<Carrier>> {
    let mut carriers: BTreeMap<SignalInSlot, Vec<Carrier>> = BTreeMap::new();
    for (index, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            let contents = network.pdus[mapping.pdu].contents.iter();
            for content in contents.filter(|content| content.variants.intersects(&frame.variants)) {
                for timing in &frame.timings {
                    let key = SignalInSlot {
                        variant: frame.variants.first(),
                        channel: frame.channel,
                        slot: timing.slot,
                        signal: content.signal,
                    };
                    carriers.entry(key).or_default().push(Carrier {
                        pdu: mapping.pdu,
                        frame: index,
                    });
                }
            }
        }
    }
    carriers
}
