//! Framing: cuts each slot into the fewest cycle classes with constant content. Each class is a frame.
//!
//! The steps: keep the frames that are right, cut what is left into new ones, pair those with the frames that are
//! wrong, and settle who keeps a frame definition that several triggerings share.

mod cutting;
mod edit;
mod fan_out;
mod inherited;
mod keeping;
mod occupant;
mod pairing;
mod sharing;

pub use crate::network::FrameDefinition;
use crate::{Frame, Mapping, Network, VariantSet};
pub use edit::{Claim, FrameEdit, Twin};
use occupant::Slots;
pub use occupant::{Occupant, bits_needed};
pub use sharing::link_definition;

/// Real frames for a network that has only positions.
pub fn frames_for(network: &Network) -> Vec<Frame> {
    let mut slots = Slots::new();
    for frame in &network.frames {
        for timing in &frame.timings {
            for &sender in frame.senders.values() {
                let cycles = timing.cycle_mask(&network.cluster);
                let occupants = frame.mappings.iter().map(|mapping| Occupant {
                    channel: frame.channel,
                    slot: timing.slot,
                    sender,
                    cycles,
                    mapping: mapping.clone(),
                });
                slots.entry((frame.channel, timing.slot)).or_default().extend(occupants);
            }
        }
    }
    cutting::cut(network, &slots)
}

/// What framing may do with the frames of a network.
pub(super) struct Given<'g> {
    /// For each frame, whether it stays as it is.
    pub held: &'g [bool],
    /// The frames from this one on are a baseline's, and in no file yet.
    pub first_inherited: usize,
    /// The variants whose frames are not cut anew for the sake of others.
    pub released: &'g VariantSet,
}

/// The edits that turn the frames that are not held into those that the occupants need.
pub(super) fn edits(network: &Network, given: &Given, occupants: &[Occupant]) -> Vec<FrameEdit> {
    let mut edits = Vec::new();
    for (scope, variants) in network.scopes.iter().enumerate() {
        let mut slots = slots_within(occupants, variants);
        let mut existing = keeping::Existing::default();
        for (index, frame) in network.frames.iter().enumerate() {
            if !given.held[index] && frame.variants.intersects(variants) {
                existing.sort_in(network, index, given.released, &mut slots);
            }
        }

        let wanted = cutting::cut(network, &slots);
        edits.extend(pairing::pair_up(network, scope, existing, wanted));
    }

    inherited::turn_into_additions(network, given.first_inherited, &mut edits);
    put_in_order(network, &mut edits);
    sharing::settle_claims(network, &mut edits);
    inherited::share_definitions(&mut edits);
    fan_out::share_definitions(network, given.held, &mut edits);
    edits
}

/// New elements are written in this order, which must not depend on where a frame or PDU came from.
fn put_in_order(network: &Network, edits: &mut [FrameEdit]) {
    for frame in edits.iter_mut().filter_map(|edit| edit.wanted.as_mut()) {
        frame
            .mappings
            .sort_by_key(|mapping| (mapping.bit_offset, &network.pdus[mapping.pdu].label.name));
        let mut receivers: Vec<_> = frame.receivers.iter().collect();
        receivers.sort_by_key(|(ecu, _)| **ecu);
        frame.receivers = receivers
            .into_iter()
            .map(|(&ecu, variants)| (ecu, variants.clone()))
            .collect();
    }
    edits.sort_by_key(|edit| {
        let place = edit
            .wanted
            .as_ref()
            .map(|frame| (frame.channel, frame.timings.first().copied(), frame.variants.first()));
        (edit.scope, place.is_none(), place)
    });
}

/// The occupants by slot, as far as they are in these variants.
fn slots_within(occupants: &[Occupant], variants: &VariantSet) -> Slots {
    let mut slots = Slots::new();
    for occupant in occupants {
        if !occupant.mapping.variants.intersects(variants) {
            continue;
        }
        let mapping = Mapping {
            variants: occupant.mapping.variants.and(variants),
            ..occupant.mapping
        };
        let slot = slots.entry((occupant.channel, occupant.slot)).or_default();
        slot.push(Occupant { mapping, ..*occupant });
    }
    slots
}
