//! ECUs whose frames or key slots differ although their own items may not, as when a frame was split.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Channel, Cluster, Network};

/// A change of the cluster's parameters reaches every ECU.
pub fn ecus(old: &Network, new: &Network) -> Vec<String> {
    if !have_same_shape(&old.cluster, &new.cluster) {
        return new.ecus.iter().map(|ecu| ecu.label.name.clone()).collect();
    }
    if !(old.framed && new.framed) {
        return Vec::new();
    }

    let before = configurations(old);
    let mut changed = Vec::new();
    for (ecu, configuration) in configurations(new) {
        if before.get(ecu) != Some(&configuration) {
            changed.push(ecu.to_owned());
        }
    }
    changed
}

fn have_same_shape(a: &Cluster, b: &Cluster) -> bool {
    a.cycle_ns == b.cycle_ns && a.payload_bits == b.payload_bits && a.static_slots == b.static_slots
}

/// Something that an ECU's controller is set up for.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Setting {
    KeySlot(u32),
    Frame {
        channel: Channel,
        slot: u32,
        cycles: u64,
        bits: u32,
    },
}

/// By the name of the ECU.
fn configurations(network: &Network) -> BTreeMap<&str, BTreeSet<Setting>> {
    let mut configurations: BTreeMap<&str, BTreeSet<Setting>> = BTreeMap::new();
    for ecu in &network.ecus {
        let key_slots = ecu.key_slots.iter().map(|key| Setting::KeySlot(key.slot));
        configurations.entry(&ecu.label.name).or_default().extend(key_slots);
    }

    for (_, frame) in network.static_frames() {
        for &ecu in frame.senders.values().chain(frame.receivers.values()) {
            let configuration = configurations.entry(&network.ecus[ecu].label.name).or_default();
            for timing in &frame.timings {
                configuration.insert(Setting::Frame {
                    channel: frame.channel,
                    slot: timing.slot,
                    cycles: timing.cycle_mask(&network.cluster),
                    bits: frame.bits,
                });
            }
        }
    }
    configurations
}
