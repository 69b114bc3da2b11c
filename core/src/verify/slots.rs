//! Each slot: who owns it, and what lies on the same bits.

use std::collections::BTreeMap;

use super::slot::{Sent, Slot};
use super::{overlaps, owners};
use crate::interruption::checkpoint;
use crate::{Channel, Diagnostic, Ecu, KeySlot, Network, Presence};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    let presence = network.presence();
    found.extend(key_slots_outside_static_segment(network));

    for slot in used_slots(network, &presence) {
        checkpoint();
        owners::check(network, &presence, &slot, found);
        if network.framed || network.cluster.protocol_3 {
            check_collisions(network, &slot, found);
        }
        overlaps::check(network, &slot, found);
    }
}

/// The ECU's key slots in variants that have the ECU.
pub fn key_slots_in_use<'a>(ecu: &'a Ecu, presence: &Presence) -> impl Iterator<Item = &'a KeySlot> + use<'a> {
    let variants = presence.variants();
    ecu.key_slots
        .iter()
        .filter(move |key| key.variants.intersects(&variants))
}

/// Such an ECU cannot take part in the bus at all.
pub fn key_slots_outside_static_segment(network: &Network) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (ecu, presence) in network.ecus.iter().zip(&network.presence()) {
        for key in key_slots_in_use(ecu, presence) {
            if key.slot > network.cluster.static_slots {
                let message = format!("key slot {} of {} is not a static slot", key.slot, ecu.label.name);
                found.push(Diagnostic::violation("key-slot", &key.origin, message));
            }
        }
    }
    found
}

/// The static slots that have a frame, and the key slots, in the order of channel and id.
fn used_slots<'a>(network: &'a Network, presence: &[Presence]) -> Vec<Slot<'a>> {
    let mut slots: BTreeMap<(Channel, u32), Vec<Sent>> = BTreeMap::new();
    for (_, frame) in network.static_frames() {
        for timing in frame
            .timings
            .iter()
            .filter(|timing| timing.slot <= network.cluster.static_slots)
        {
            let cycles = timing.cycle_mask(&network.cluster);
            slots
                .entry((frame.channel, timing.slot))
                .or_default()
                .push(Sent { frame, cycles });
        }
    }

    // Two ECUs can have the same key slot without any frame in it.
    for (ecu, presence) in network.ecus.iter().zip(presence) {
        for key in key_slots_in_use(ecu, presence) {
            for channel in presence.channels().iter() {
                slots.entry((channel, key.slot)).or_default();
            }
        }
    }

    slots
        .into_iter()
        .map(|((channel, id), frames)| Slot::new(network, channel, id, frames))
        .collect()
}

/// No variant has two frames in one cycle. Where there are only positions, those of one sender make one frame.
fn check_collisions(network: &Network, slot: &Slot, found: &mut Vec<Diagnostic>) {
    for (index, second) in slot.frames.iter().enumerate() {
        let collides = |first: &&Sent| {
            let are_two_frames = network.framed || !first.frame.senders.values().eq(second.frame.senders.values());
            are_two_frames
                && first.cycles & second.cycles != 0
                && first.frame.variants.intersects(&second.frame.variants)
        };
        let Some(first) = slot.frames[..index].iter().find(collides) else {
            continue;
        };

        let message = format!(
            "two frames are sent in {}, cycle {}{} (see also {})",
            slot.name,
            (first.cycles & second.cycles).trailing_zeros(),
            network.in_variants(&first.frame.variants.and(&second.frame.variants)),
            first.frame.label.origin
        );
        found.push(Diagnostic::violation(
            "frame-collision",
            &second.frame.label.origin,
            message,
        ));
    }
}
