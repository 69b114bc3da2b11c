//! Key slots that ask for more than that they stay with their ECU. Both formats' readers apply these.

use crate::{Diagnostic, Frame, KeySlot, Network, Parameter, ReservedSlot, VariantSet};

/// An ECU in key-slot-only mode sends nothing but its key slot, so what the user has put there must not leave it.
pub fn hold_key_slot_only_frames(network: &mut Network) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for (index, ecu) in network.ecus.iter().enumerate() {
        let is_only_slot = |key: &&KeySlot| {
            let mut variants = key.variants.iter();
            variants.any(|variant| ecu.details.of(variant).positive(Parameter::KeySlotOnly).is_some())
        };
        for key in ecu.key_slots.iter().filter(is_only_slot) {
            for frame in &mut network.frames {
                if frame.details.is_own || !is_sent_in(frame, index, key) {
                    continue;
                }
                frame.foreign = true;
                let message = format!(
                    "{} sends nothing but key slot {} in key-slot-only mode, so {} stays as it is, with its PDUs",
                    ecu.label.name, key.slot, frame.label.name
                );
                notes.push(Diagnostic::note("held", &frame.label.origin, message));
            }
        }
    }
    notes
}

fn is_sent_in(frame: &Frame, ecu: usize, key: &KeySlot) -> bool {
    frame.timings.iter().any(|timing| timing.slot == key.slot) && frame.senders.of(&ecu).intersects(&key.variants)
}

/// For the key slot of an ECU that no channel has in the key's variants. It may be on the bus all the same, unless the
/// slot is no static one or, in those variants, is the key slot of an ECU that is.
pub fn respect_unattached_key_slot(network: &mut Network, ecu: &str, key: &KeySlot) -> Option<Diagnostic> {
    let slot = key.slot;
    let mut claimed = VariantSet::EMPTY;
    for node in &network.ecus {
        for known in node.key_slots.iter().filter(|known| known.slot == slot) {
            claimed.add(&known.variants.and(&node.attached.variants()));
        }
    }
    if slot > network.cluster.static_slots || key.variants.is_subset(&claimed) {
        return None;
    }

    let mut timings = network.frames.iter().flat_map(|frame| &frame.timings);
    let consequence = if timings.any(|timing| timing.slot == slot) {
        "if it is on the bus, it collides with the frame in that slot"
    } else if !claimed.is_empty() {
        "other variants have that slot in use, so check that nothing else gets it in case it is on the bus"
    } else {
        network.reserved.push(ReservedSlot::on_both_channels(slot));
        "the slot is kept clear in case it is on the bus"
    };
    let message = format!("{ecu} has key slot {slot} but is connected to no channel; {consequence}");
    Some(Diagnostic::warning("key-slot", &key.origin, message))
}
