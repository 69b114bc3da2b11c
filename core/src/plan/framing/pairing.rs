//! Lets wanted frames take the place of existing ones, so that names, ports and annotations live on.

use std::collections::BTreeSet;

use super::edit::FrameEdit;
use super::keeping::{Existing, Kept};
use super::occupant::{bits_needed, content};
use crate::{Frame, Network};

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

/// An edit for each wanted frame, for each frame of which only a part is kept, and for each stale one that goes.
pub fn pair_up(network: &Network, scope: usize, mut existing: Existing, wanted: Vec<Frame>) -> Vec<FrameEdit> {
    let partners = take_stale_partners(network, &mut existing.stale, &wanted);

    let mut edits = Vec::new();
    for (mut new, partner) in wanted.into_iter().zip(partners) {
        let partner = partner.or_else(|| join_kept_frame(network, &mut existing.kept, &mut new));
        if let Some(old) = partner {
            inherit(network, &network.frames[old], &mut new);
        }
        edits.push(FrameEdit::new(scope, partner, Some(new)));
    }

    for kept in existing.kept {
        if let Some(part) = kept.part {
            edits.push(FrameEdit::new(scope, Some(kept.index), Some(part)));
        }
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
                let fits = |old: &Frame| has_same_source(old, new) && likeness.holds(network, old, new);
                let position = stale.iter().position(|&index| fits(&network.frames[index]));
                *partner = position.map(|position| stale.remove(position));
            }
        }
    }
    partners
}

/// A frame that is right in its own variants also serves new ones at the same time. Adds its content to `new`.
fn join_kept_frame(network: &Network, kept: &mut Vec<Kept>, new: &mut Frame) -> Option<usize> {
    let position = kept.iter().position(|kept| {
        let old = kept.frame(network);
        old.timings == new.timings && has_same_source(old, new) && leaves_released_alone(network, kept, new)
    })?;
    let kept = kept.remove(position);
    new.join(kept.frame(network));
    new.mappings = content(new.mappings.iter().cloned());
    Some(kept.index)
}

/// A frame's length and its references to ports have no conditions, so a released variant would see a change in them.
fn leaves_released_alone(network: &Network, kept: &Kept, new: &Frame) -> bool {
    let old = kept.frame(network);
    let has_port = |ecu: &usize| kept.released.is_subset(&old.receivers.of(ecu));
    let fits = new
        .mappings
        .iter()
        .all(|mapping| bits_needed(network, mapping) <= old.bits);
    kept.released.is_empty() || (fits && new.receivers.values().all(has_port))
}

fn has_same_source(old: &Frame, new: &Frame) -> bool {
    old.channel == new.channel && old.senders.values().eq(new.senders.values())
}

/// The frame keeps its names, the receivers that no PDU accounts for and, as far as the content allows, its length.
fn inherit(network: &Network, old: &Frame, new: &mut Frame) {
    new.bits = old.bits.min(network.cluster.payload_bits);
    for mapping in &new.mappings {
        new.bits = new.bits.max(bits_needed(network, mapping));
    }
    for (&ecu, variants) in old.receivers.iter() {
        let is_listener = !network.is_named_receiver(old, ecu) && !old.details.has_only_own_ports(ecu);
        if is_listener || !new.receivers.of(&ecu).is_empty() {
            new.receivers.add(ecu, &variants.and(&new.variants));
        }
    }
    new.label = old.label.clone();
    new.details = old.details.clone();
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
