//! Framing: cuts each slot into the fewest cycle classes with constant content. Each class is a frame.
//!
//! The steps: keep the frames that are right, cut what is left into new ones, pair those with the frames that are
//! wrong, and settle who keeps a frame definition that several triggerings share.

mod cutting;
mod edit;
mod fan_out;
mod keeping;
mod occupant;
mod pairing;
mod sharing;

pub use crate::network::FrameDefinition;
use crate::{Frame, Mapping, Network, VariantSet};
pub use edit::{Claim, FrameEdit, Twin};
pub use occupant::Occupant;
use occupant::Slots;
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

/// The edits that turn the frames that are not `held` into those that the occupants need.
pub(super) fn edits(network: &Network, held: &[bool], occupants: &[Occupant]) -> Vec<FrameEdit> {
    let mut edits = Vec::new();
    for (scope, variants) in network.scopes.iter().enumerate() {
        let mut slots = slots_within(occupants, variants);

        let mut existing = pairing::Existing::default();
        for (index, frame) in network.frames.iter().enumerate() {
            if held[index] || !frame.variants.intersects(variants) {
                continue;
            }
            if keeping::is_right(network, frame, &slots) {
                keeping::take_out(network, frame, &mut slots);
                existing.right.push(index);
            } else {
                existing.stale.push(index);
            }
        }

        let wanted = cutting::cut(network, &slots);
        edits.extend(pairing::pair_up(network, scope, existing, wanted));
    }

    sharing::settle_claims(network, &mut edits);
    fan_out::share_definitions(network, held, &mut edits);
    edits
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
