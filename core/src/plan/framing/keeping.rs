//! Existing frames that need no edit.

use super::occupant::{Occupant, Slots, bits_needed, content, in_cycle};
use crate::{Frame, Mapping, Network, ones};

/// Whether the frame is just what its cycles and variants need.
pub fn is_right(network: &Network, frame: &Frame, slots: &Slots) -> bool {
    let [timing] = frame.timings[..] else {
        return false;
    };
    let Some(occupants) = slots.get(&(frame.channel, timing.slot)) else {
        return false;
    };
    let cycles = timing.cycle_mask(&network.cluster);
    if cycles == 0 || frame.bits > network.cluster.payload_bits {
        return false;
    }

    let own: Vec<&Occupant> = occupants
        .iter()
        .filter(|occupant| meets(occupant, frame, cycles))
        .collect();
    let present = content(frame.mappings.iter().cloned());

    ones(telling_cycles(&own, cycles)).all(|cycle| needed_content(&own, frame, cycle) == present)
        && own.iter().all(|occupant| has_no_other_sender(frame, occupant))
        && present.iter().all(|mapping| reaches_receivers(network, frame, mapping))
        && present
            .iter()
            .all(|mapping| bits_needed(network, mapping) <= frame.bits)
}

/// Takes what a frame that is right carries out of what is still to be framed.
pub fn take_out(network: &Network, frame: &Frame, slots: &mut Slots) {
    let timing = frame.timings[0];
    let cycles = timing.cycle_mask(&network.cluster);
    let occupants = slots.entry((frame.channel, timing.slot)).or_default();

    let carried: Vec<Occupant> = occupants
        .extract_if(.., |occupant| meets(occupant, frame, cycles))
        .collect();
    for occupant in carried {
        let in_other_variants = Occupant {
            cycles: occupant.cycles & cycles,
            mapping: Mapping {
                variants: occupant.mapping.variants.minus(&frame.variants),
                ..occupant.mapping
            },
            ..occupant
        };
        let in_other_cycles = Occupant {
            cycles: occupant.cycles & !cycles,
            ..occupant
        };
        for rest in [in_other_variants, in_other_cycles] {
            if rest.cycles != 0 && !rest.mapping.variants.is_empty() {
                occupants.push(rest);
            }
        }
    }
}

/// Whether the occupant shares a cycle and a variant with a frame that is sent in `cycles`.
fn meets(occupant: &Occupant, frame: &Frame, cycles: u64) -> bool {
    occupant.cycles & cycles != 0 && occupant.mapping.variants.intersects(&frame.variants)
}

/// The cycles to look at. The first speaks for all if no occupant comes and goes among them.
fn telling_cycles(occupants: &[&Occupant], cycles: u64) -> u64 {
    if occupants.iter().all(|occupant| cycles & !occupant.cycles == 0) {
        1 << cycles.trailing_zeros()
    } else {
        cycles
    }
}

/// What must be sent in one cycle, in the frame's variants.
fn needed_content(occupants: &[&Occupant], frame: &Frame, cycle: u32) -> Vec<Mapping> {
    content(in_cycle(occupants, cycle).map(|mapping| Mapping {
        variants: mapping.variants.and(&frame.variants),
        ..*mapping
    }))
}

fn has_no_other_sender(frame: &Frame, occupant: &Occupant) -> bool {
    frame
        .senders
        .iter()
        .all(|(&ecu, sending)| ecu == occupant.sender || !sending.intersects(&occupant.mapping.variants))
}

/// Whether each receiver of the PDU receives the frame, wherever the frame has the PDU.
fn reaches_receivers(network: &Network, frame: &Frame, mapping: &Mapping) -> bool {
    let route = &network.pdus[mapping.pdu].routes[frame.channel.index()];
    route
        .receivers
        .iter()
        .all(|(ecu, receiving)| receiving.and(&mapping.variants).is_subset(&frame.receivers.of(ecu)))
}
