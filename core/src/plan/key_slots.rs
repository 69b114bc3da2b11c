//! Key slots that several ECUs of one variant declare. Only the user can say whose they are.

use std::collections::BTreeSet;

use crate::{Channel, KeySlot, Network, Presence};

/// An ECU with one of its key slots.
struct Declaration<'n> {
    ecu: usize,
    key: &'n KeySlot,
}

/// The static slots that two ECUs which meet on a channel both have as a key slot.
pub fn disputed(network: &Network, ecu_presence: &[Presence]) -> BTreeSet<u32> {
    let mut declarations = Vec::new();
    for (ecu, node) in network.ecus.iter().enumerate() {
        declarations.extend(node.key_slots.iter().map(|key| Declaration { ecu, key }));
    }
    declarations.retain(|declaration| declaration.key.slot <= network.cluster.static_slots);
    declarations.sort_by_key(|declaration| declaration.key.slot);

    let mut slots = BTreeSet::new();
    for rivals in declarations.chunk_by(|a, b| a.key.slot == b.key.slot) {
        if rivals.iter().any(|a| rivals.iter().any(|b| clash(a, b, ecu_presence))) {
            slots.insert(rivals[0].key.slot);
        }
    }
    slots
}

fn clash(a: &Declaration, b: &Declaration, ecu_presence: &[Presence]) -> bool {
    let declared_in = |own: &Declaration, channel| own.key.variants.and(ecu_presence[own.ecu].on(channel));
    a.ecu != b.ecu
        && Channel::BOTH
            .into_iter()
            .any(|channel| declared_in(a, channel).intersects(&declared_in(b, channel)))
}

/// The first ECU that both declares the slot and sends in it.
pub fn user_of(network: &Network, slot: u32) -> Option<usize> {
    let in_slot = network
        .static_frames()
        .filter(|(_, frame)| frame.timings.iter().any(|timing| timing.slot == slot));
    in_slot
        .flat_map(|(_, frame)| frame.senders.values().copied())
        .find(|&ecu| network.ecus[ecu].key_slots.iter().any(|key| key.slot == slot))
}
