//! Existing frames that stay as they are, in all their variants or in the released ones.

use super::occupant::{Occupant, Slots, bits_needed, content, in_cycle};
use crate::{Frame, Mapping, Network, VariantSet, ones};

/// The frames of one scope that may be edited.
#[derive(Default)]
pub struct Existing {
    pub kept: Vec<Kept>,
    /// By their index.
    pub stale: Vec<usize>,
}

pub struct Kept {
    pub index: usize,
    /// The frame in its released variants, if it is right in those alone.
    pub part: Option<Frame>,
    /// The released variants among those in which it is kept.
    pub released: VariantSet,
}

impl Kept {
    pub fn frame<'f>(&'f self, network: &'f Network) -> &'f Frame {
        self.part.as_ref().unwrap_or(&network.frames[self.index])
    }
}

impl Existing {
    /// Keeps as much of a frame as is right, and takes what that carries out of what is still to be framed.
    pub fn sort_in(&mut self, network: &Network, index: usize, released: &VariantSet, slots: &mut Slots) {
        let frame = &network.frames[index];
        let released = frame.variants.and(released);
        let is_tidy = !frame.details.has_remains
            && !is_sent_empty(frame, &released)
            && (!released.is_empty() || !has_spare_port(network, frame));
        if is_tidy && is_right(network, frame, slots) {
            take_out(network, frame, slots);
            self.kept.push(Kept {
                index,
                part: None,
                released,
            });
            return;
        }

        let is_right_in = |variant: &usize| is_right(network, &frame.within(&VariantSet::one(*variant)), slots);
        let released: VariantSet = released.iter().filter(is_right_in).collect();
        if released.is_empty() {
            self.stale.push(index);
            return;
        }
        let mut part = frame.within(&released);
        part.mappings = content(part.mappings.into_iter());
        take_out(network, &part, slots);
        self.kept.push(Kept {
            index,
            part: Some(part),
            released,
        });
    }
}

/// Whether varislot made it, and a variant that is free to change has it without a PDU.
fn is_sent_empty(frame: &Frame, released: &VariantSet) -> bool {
    let mapped = VariantSet::union(frame.mappings.iter().map(|mapping| &mapping.variants));
    frame.details.is_own && !frame.variants.minus(released).is_subset(&mapped)
}

/// Whether it has a port that varislot made and nothing needs.
fn has_spare_port(network: &Network, frame: &Frame) -> bool {
    let wants = |ecu: &usize, mapping: &Mapping| {
        let route = &network.pdus[mapping.pdu].routes[frame.channel.index()];
        let receiving = route.receivers.of(ecu).or(&route.inherited.of(ecu));
        receiving.intersects(&network.scopes_of(&frame.variants))
    };
    let is_spare = |ecu: &usize| {
        frame.details.has_only_own_ports(*ecu) && !frame.mappings.iter().any(|mapping| wants(ecu, mapping))
    };
    frame.receivers.values().any(is_spare)
}

/// Whether the frame is just what its cycles and variants need.
fn is_right(network: &Network, frame: &Frame, slots: &Slots) -> bool {
    let [timing] = frame.timings[..] else {
        return false;
    };
    let Some(occupants) = slots.get(&(frame.channel, timing.slot)) else {
        return false;
    };
    let cycles = timing.cycle_mask(&network.cluster);
    if cycles == 0 || frame.mappings.is_empty() || frame.bits > network.cluster.payload_bits {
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

fn take_out(network: &Network, frame: &Frame, slots: &mut Slots) {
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
    // A baseline's frame is yet to be written, so it is held to all that the input says about receivers.
    let unnamed = route.inherited.iter().filter(|_| frame.definition.is_none());
    route
        .receivers
        .iter()
        .chain(unnamed)
        .all(|(ecu, receiving)| receiving.and(&mapping.variants).is_subset(&frame.receivers.of(ecu)))
}
