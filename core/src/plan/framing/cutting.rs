//! New frames for the occupants of a slot.

use std::collections::BTreeSet;

use super::occupant::{Occupant, Slots, content, in_cycle};
use crate::interruption::checkpoint;
use crate::{Frame, FrameTiming, Label, Mapping, Network, PduKind, Repetition, VariantSet, ones};

/// The frames of each slot, for each of its senders.
pub fn cut(network: &Network, slots: &Slots) -> Vec<Frame> {
    let mut frames = Vec::new();
    for occupants in slots.values() {
        let senders: BTreeSet<usize> = occupants.iter().map(|occupant| occupant.sender).collect();
        for sender in senders {
            let own: Vec<&Occupant> = occupants.iter().filter(|occupant| occupant.sender == sender).collect();
            frames.extend(cut_for_one_sender(network, &own));
        }
    }
    frames
}

/// Halves each class of cycles until its content is the same in all of them.
fn cut_for_one_sender(network: &Network, occupants: &[&Occupant]) -> Vec<Frame> {
    checkpoint();
    let first = occupants[0];
    let contents: Vec<Vec<Mapping>> = (0..64)
        .map(|cycle| content(in_cycle(occupants, cycle).cloned()))
        .collect();

    let mut frames = Vec::new();
    let mut open = vec![(0, Repetition::EVERY_CYCLE)];
    while let Some((base, repetition)) = open.pop() {
        let content = &contents[base as usize];
        let is_constant = ones(repetition.cycles(base)).all(|cycle| contents[cycle as usize] == *content);
        if !is_constant {
            let half = Repetition::ALL[repetition.level() + 1];
            open.push((base, half));
            open.push((base + repetition.get(), half));
        } else if !content.is_empty() {
            let timing = FrameTiming::new(first.slot, base, repetition);
            frames.push(new_frame(network, first, timing, content.clone()));
        }
    }

    frames.sort_by_key(|frame| frame.timings[0]);
    frames
}

/// A frame with the channel and sender of `like`.
fn new_frame(network: &Network, like: &Occupant, timing: FrameTiming, mappings: Vec<Mapping>) -> Frame {
    let variants = VariantSet::union(mappings.iter().map(|mapping| &mapping.variants));
    let mut frame = Frame::new(Label::default(), like.channel, variants, length(network, &mappings));
    frame.timings = vec![timing];
    frame.senders.add(like.sender, &frame.variants);

    for mapping in &mappings {
        let route = &network.pdus[mapping.pdu].routes[like.channel.index()];
        for (&ecu, variants) in route.receivers.iter().chain(route.inherited.iter()) {
            // A format without frames has no ports, so there a sender among the receivers means nothing.
            if network.framed || ecu != like.sender {
                frame.receivers.add(ecu, &variants.and(&mapping.variants));
            }
        }
    }

    frame.mappings = mappings;
    frame
}

/// A new frame takes the whole payload, unless it is itself the item.
fn length(network: &Network, mappings: &[Mapping]) -> u32 {
    mappings
        .iter()
        .map(|mapping| &network.pdus[mapping.pdu])
        .find(|pdu| pdu.kind == PduKind::WholeFrame)
        .map_or(network.cluster.payload_bits, |pdu| pdu.bits)
}
