//! Lets wanted frames take the place of existing ones, so that names, ports and annotations live on.

use std::collections::BTreeSet;

use super::edit::FrameEdit;
use super::occupant::{bits_needed, content};
use crate::{Frame, Network};

/// The frames of one scope that may be edited, by their index.
#[derive(Default)]
pub struct Existing {
    /// Those that are just what their own variants need.
    pub right: Vec<usize>,
    pub stale: Vec<usize>,
}

/// What a stale frame has in common with a wanted one, besides channel, sender and some PDU.
#[derive(Clone, Copy)]
enum Likeness {
    Timing,
    SlotAndFirstCycle,
    Slot,
    AllPdus,
}

impl Likeness {
    const CLOSEST_FIRST: [Self; 4] = [Self::Timing, Self::SlotAndFirstCycle, Self::Slot, Self::AllPdus];

    fn holds(self, network: &Network, old: &Frame, new: &Frame) -> bool {
        match self {
            Self::Timing => old.timings == new.timings && share_a_pdu(old, new),
            Self::SlotAndFirstCycle => {
                slot(old) == slot(new)
                    && first_cycle(network, old) == first_cycle(network, new)
                    && share_a_pdu(old, new)
            }
            Self::Slot => slot(old) == slot(new) && share_a_pdu(old, new),
            Self::AllPdus => {
                old.mappings.len() == new.mappings.len() && share_a_pdu(old, new) && pdus(old) == pdus(new)
            }
        }
    }
}

/// An edit for each wanted frame, then one for each stale frame that none of them took.
pub fn pair_up(network: &Network, scope: usize, mut existing: Existing, wanted: Vec<Frame>) -> Vec<FrameEdit> {
    let partners = take_stale_partners(network, &mut existing.stale, &wanted);

    let mut edits = Vec::new();
    for (mut new, partner) in wanted.into_iter().zip(partners) {
        let partner = partner.or_else(|| join_right_frame(network, &mut existing.right, &mut new));
        if let Some(old) = partner {
            inherit(network, &network.frames[old], &mut new);
        }
        edits.push(FrameEdit::new(scope, partner, Some(new)));
    }

    for old in existing.stale {
        edits.push(FrameEdit::new(scope, Some(old), None));
    }
    edits
}

/// For each wanted frame, the stale one whose place it takes.
fn take_stale_partners(network: &Network, stale: &mut Vec<usize>, wanted: &[Frame]) -> Vec<Option<usize>> {
    let mut partners = vec![None; wanted.len()];
    for likeness in Likeness::CLOSEST_FIRST {
        for (new, partner) in wanted.iter().zip(&mut partners) {
            if partner.is_none() {
                *partner = take_first(network, stale, new, |old| likeness.holds(network, old, new));
            }
        }
    }
    partners
}

/// A frame that is right in its own variants also serves new ones at the same time. Adds its content to `new`.
fn join_right_frame(network: &Network, right: &mut Vec<usize>, new: &mut Frame) -> Option<usize> {
    let index = take_first(network, right, new, |old| old.timings == new.timings)?;
    let old = &network.frames[index];

    new.mappings = content(old.mappings.iter().chain(&new.mappings).cloned());
    new.variants.add(&old.variants);
    new.senders.merge(&old.senders, &old.variants);
    Some(index)
}

/// Takes out the first candidate that has the channel and senders of `new`, and that fits.
fn take_first(
    network: &Network,
    candidates: &mut Vec<usize>,
    new: &Frame,
    fits: impl Fn(&Frame) -> bool,
) -> Option<usize> {
    let position = candidates.iter().position(|&index| {
        let old = &network.frames[index];
        old.channel == new.channel && old.senders.values().eq(new.senders.values()) && fits(old)
    })?;
    Some(candidates.remove(position))
}

/// The frame keeps its name, its receivers and, as far as the content allows, its length.
fn inherit(network: &Network, old: &Frame, new: &mut Frame) {
    new.bits = old.bits.min(network.cluster.payload_bits);
    for mapping in &new.mappings {
        new.bits = new.bits.max(bits_needed(network, mapping));
    }
    new.receivers.merge(&old.receivers, &new.variants);
    new.label = old.label.clone();
}

fn slot(frame: &Frame) -> Option<u32> {
    frame.timings.first().map(|timing| timing.slot)
}

fn first_cycle(network: &Network, frame: &Frame) -> Option<u32> {
    let cycles = frame.timings.first()?.cycle_mask(&network.cluster);
    crate::ones(cycles).next()
}

fn pdus(frame: &Frame) -> BTreeSet<usize> {
    frame.mappings.iter().map(|mapping| mapping.pdu).collect()
}

fn share_a_pdu(old: &Frame, new: &Frame) -> bool {
    old.mappings
        .iter()
        .any(|own| new.mappings.iter().any(|other| own.pdu == other.pdu))
}
