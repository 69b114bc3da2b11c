//! Framing: cuts each slot into the fewest cycle classes with constant content. Each class is a frame.

use std::collections::{BTreeMap, BTreeSet};

use super::FrameEdit;
use crate::{Channel, Frame, FrameTiming, Label, Mapping, Network, PduKind, Repetition, VariantSet, ones};

/// A PDU at one offset of a slot, in some cycles and variants.
#[derive(Clone, Debug)]
pub struct Occupant {
    pub channel: Channel,
    pub slot: u32,
    pub sender: usize,
    pub cycles: u64,
    pub mapping: Mapping,
}

impl Occupant {
    /// A frame with nothing else in it.
    pub(super) fn as_frame(&self, bits: u32) -> Frame {
        let mut frame = Frame::new(Label::default(), self.channel, self.mapping.variants.clone(), bits);
        frame.timings = match Repetition::class_of(self.cycles) {
            Some((base, repetition)) => vec![FrameTiming::new(self.slot, base, repetition)],
            None => ones(self.cycles)
                .map(|cycle| FrameTiming::new(self.slot, cycle, Repetition::ALL[6]))
                .collect(),
        };
        frame.senders.add(self.sender, &self.mapping.variants);
        frame.mappings.push(self.mapping.clone());
        frame
    }
}

/// Real frames for a network that has only positions.
pub fn frames_for(network: &Network) -> Vec<Frame> {
    let mut slots: BTreeMap<_, Vec<Occupant>> = BTreeMap::new();
    for frame in &network.frames {
        for (timing, &sender) in frame
            .timings
            .iter()
            .flat_map(|t| frame.senders.values().map(move |sender| (t, sender)))
        {
            let (channel, slot, cycles) = (frame.channel, timing.slot, timing.cycle_mask(&network.cluster));
            let occupants = frame.mappings.iter().map(|mapping| Occupant {
                channel,
                slot,
                sender,
                cycles,
                mapping: mapping.clone(),
            });
            slots.entry((channel, slot)).or_default().extend(occupants);
        }
    }
    slots.values().flat_map(|occupants| cut(network, occupants)).collect()
}

/// The edits that turn the frames that are not `held` into those that the occupants need.
pub(super) fn edits(network: &Network, held: &[bool], occupants: &[Occupant]) -> Vec<FrameEdit> {
    let mut edits = Vec::new();
    for (scope, variants) in network.scopes.iter().enumerate() {
        let mut slots: BTreeMap<(Channel, u32), Vec<Occupant>> = BTreeMap::new();
        for occupant in occupants
            .iter()
            .filter(|occupant| occupant.mapping.variants.intersects(variants))
        {
            let mapping = Mapping {
                variants: occupant.mapping.variants.and(variants),
                ..occupant.mapping
            };
            slots
                .entry((occupant.channel, occupant.slot))
                .or_default()
                .push(Occupant { mapping, ..*occupant });
        }
        let own = (0..network.frames.len())
            .filter(|&index| !held[index] && network.frames[index].variants.intersects(variants));
        let (kept, stale): (Vec<usize>, Vec<usize>) =
            own.partition(|&index| keep_if_right(network, &network.frames[index], &mut slots));
        let wanted = slots.values().flat_map(|occupants| cut(network, occupants)).collect();
        edits.extend(pair_up(network, scope, kept, stale, wanted));
    }
    edits
}

/// The mappings in one cycle, sorted and with equal ones joined.
fn content<'a>(mappings: impl Iterator<Item = &'a Mapping>, within: Option<&VariantSet>) -> Vec<Mapping> {
    let restrict = |m: &Mapping| Mapping {
        variants: within.map_or_else(|| m.variants.clone(), |set| m.variants.and(set)),
        big_endian: false,
        ..*m
    };
    let mut content: Vec<Mapping> = mappings
        .map(restrict)
        .filter(|mapping| !mapping.variants.is_empty())
        .collect();
    content.sort_unstable();
    content.dedup_by(|next, kept| {
        let same = (next.bit_offset, next.pdu, next.update_bit) == (kept.bit_offset, kept.pdu, kept.update_bit);
        if same {
            kept.variants.add(&next.variants);
        }
        same
    });
    content
}

fn in_cycle(occupants: &[Occupant], cycle: u32) -> impl Iterator<Item = &Mapping> {
    occupants
        .iter()
        .filter(move |occupant| occupant.cycles >> cycle & 1 == 1)
        .map(|occupant| &occupant.mapping)
}

fn end_of(network: &Network, mapping: &Mapping) -> u32 {
    (mapping.bit_offset + network.pdus[mapping.pdu].bits)
        .max(mapping.update_bit.map_or(0, |bit| bit + 1))
        .next_multiple_of(8)
}

/// If the frame is just what its cycles and variants need, takes that out of what is still to be framed.
fn keep_if_right(network: &Network, frame: &Frame, slots: &mut BTreeMap<(Channel, u32), Vec<Occupant>>) -> bool {
    let [timing] = frame.timings[..] else { return false };
    let (cycles, Some(occupants)) = (
        timing.cycle_mask(&network.cluster),
        slots.get_mut(&(frame.channel, timing.slot)),
    ) else {
        return false;
    };
    let touches =
        |occupant: &Occupant| occupant.cycles & cycles != 0 && occupant.mapping.variants.intersects(&frame.variants);
    let mine: Vec<Occupant> = occupants.iter().filter(|occupant| touches(occupant)).cloned().collect();
    let has = content(frame.mappings.iter(), None);
    let is_sent = |o: &Occupant| {
        frame
            .senders
            .iter()
            .all(|(&ecu, sending)| (ecu == o.sender) || !sending.intersects(&o.mapping.variants))
    };
    let is_heard = |mapping: &Mapping| {
        let receivers = &network.pdus[mapping.pdu].routes[frame.channel.index()].receivers;
        receivers.iter().all(|(ecu, set)| {
            set.and(&mapping.variants)
                .is_subset(&frame.receivers.of(ecu).or(&frame.senders.of(ecu)))
        })
    };
    // One cycle speaks for all if no occupant comes and goes among them.
    let samples = if mine.iter().all(|occupant| cycles & !occupant.cycles == 0) {
        cycles & cycles.wrapping_neg()
    } else {
        cycles
    };
    let is_right = cycles != 0
        && frame.bits <= network.cluster.payload_bits
        && ones(samples).all(|cycle| content(in_cycle(&mine, cycle), Some(&frame.variants)) == has)
        && mine.iter().all(is_sent)
        && has
            .iter()
            .all(|mapping| is_heard(mapping) && end_of(network, mapping) <= frame.bits);
    if is_right {
        occupants.retain(|occupant| !touches(occupant));
        for occupant in mine {
            let mapping = Mapping {
                variants: occupant.mapping.variants.minus(&frame.variants),
                ..occupant.mapping
            };
            let parts = [
                Occupant {
                    cycles: occupant.cycles & cycles,
                    mapping,
                    ..occupant
                },
                Occupant {
                    cycles: occupant.cycles & !cycles,
                    ..occupant
                },
            ];
            occupants.extend(
                parts
                    .into_iter()
                    .filter(|part| part.cycles != 0 && !part.mapping.variants.is_empty()),
            );
        }
    }
    is_right
}

/// The frames of one slot, for each of its senders.
fn cut(network: &Network, occupants: &[Occupant]) -> Vec<Frame> {
    let mut frames = Vec::new();
    for sender in occupants
        .iter()
        .map(|occupant| occupant.sender)
        .collect::<BTreeSet<_>>()
    {
        let own: Vec<Occupant> = occupants
            .iter()
            .filter(|occupant| occupant.sender == sender)
            .cloned()
            .collect();
        let contents: Vec<Vec<Mapping>> = (0..64).map(|cycle| content(in_cycle(&own, cycle), None)).collect();
        let (first, mut open) = (frames.len(), vec![(0, Repetition::EVERY_CYCLE)]);
        while let Some((base, repetition)) = open.pop() {
            let content = &contents[base as usize];
            if ones(repetition.cycles(base)).any(|cycle| contents[cycle as usize] != *content) {
                let half = Repetition::ALL[repetition.level() + 1];
                open.extend([(base, half), (base + repetition.get(), half)]);
            } else if !content.is_empty() {
                frames.push(frame(
                    network,
                    &own[0],
                    FrameTiming::new(own[0].slot, base, repetition),
                    content.clone(),
                ));
            }
        }
        frames[first..].sort_by_key(|frame| frame.timings[0]);
    }
    frames
}

fn frame(network: &Network, like: &Occupant, timing: FrameTiming, mappings: Vec<Mapping>) -> Frame {
    let variants = VariantSet::union(mappings.iter().map(|mapping| &mapping.variants));
    let whole = mappings
        .iter()
        .map(|mapping| &network.pdus[mapping.pdu])
        .find(|pdu| pdu.kind == PduKind::WholeFrame);
    let mut frame = Frame::new(
        Label::default(),
        like.channel,
        variants,
        whole.map_or(network.cluster.payload_bits, |pdu| pdu.bits),
    );
    frame.senders.add(like.sender, &frame.variants);
    for mapping in &mappings {
        let route = &network.pdus[mapping.pdu].routes[like.channel.index()];
        for (&ecu, variants) in route
            .receivers
            .iter()
            .chain(route.inherited.iter())
            .filter(|(ecu, _)| **ecu != like.sender)
        {
            frame.receivers.add(ecu, &variants.and(&mapping.variants));
        }
    }
    Frame {
        timings: vec![timing],
        mappings,
        ..frame
    }
}

/// Whether an existing frame could become a wanted one.
type Test<'t> = &'t dyn Fn(&Frame, &Frame) -> bool;

/// Lets wanted frames take the place of existing ones, so that names, ports and annotations live on.
fn pair_up(
    network: &Network,
    scope: usize,
    mut kept: Vec<usize>,
    mut stale: Vec<usize>,
    wanted: Vec<Frame>,
) -> Vec<FrameEdit> {
    let pdus = |frame: &Frame| {
        frame
            .mappings
            .iter()
            .map(|mapping| mapping.pdu)
            .collect::<BTreeSet<_>>()
    };
    let slot = |frame: &Frame| frame.timings.first().map(|timing| timing.slot);
    let cycles = |frame: &Frame| {
        frame
            .timings
            .first()
            .map_or(0, |timing| timing.cycle_mask(&network.cluster))
    };
    let alike = |old: &Frame, new: &Frame| old.channel == new.channel && old.senders.values().eq(new.senders.values());
    let shares = |old: &Frame, new: &Frame| old.mappings.iter().any(|a| new.mappings.iter().any(|b| a.pdu == b.pdu));
    let tests: [Test; 4] = [
        &|old, new| old.timings == new.timings && shares(old, new),
        &|old, new| {
            slot(old) == slot(new) && cycles(old).trailing_zeros() == cycles(new).trailing_zeros() && shares(old, new)
        },
        &|old, new| slot(old) == slot(new) && shares(old, new),
        &|old, new| old.mappings.len() == new.mappings.len() && shares(old, new) && pdus(old) == pdus(new),
    ];
    let mut edits: Vec<FrameEdit> = wanted
        .into_iter()
        .map(|frame| FrameEdit {
            scope,
            existing: None,
            wanted: Some(frame),
        })
        .collect();
    let take = |from: &mut Vec<usize>, new: &Frame, test: Test| {
        let position = from
            .iter()
            .position(|&old| alike(&network.frames[old], new) && test(&network.frames[old], new))?;
        Some(from.remove(position))
    };
    for test in tests {
        for edit in edits.iter_mut().filter(|edit| edit.existing.is_none()) {
            edit.existing = edit.wanted.as_ref().and_then(|new| take(&mut stale, new, test));
        }
    }
    for FrameEdit { existing, wanted, .. } in &mut edits {
        let Some(new) = wanted else { continue };
        // A frame that is right in its own variants also serves new ones at the same time.
        if existing.is_none()
            && let Some(index) = take(&mut kept, new, &|old, new| old.timings == new.timings)
        {
            let old = &network.frames[index];
            new.mappings = content(old.mappings.iter().chain(&new.mappings), None);
            new.variants.add(&old.variants);
            new.senders.merge(&old.senders, &old.variants);
            *existing = Some(index);
        }
        if let Some(old) = existing.map(|index| &network.frames[index]) {
            new.bits = new
                .mappings
                .iter()
                .map(|mapping| end_of(network, mapping))
                .fold(old.bits.min(network.cluster.payload_bits), u32::max);
            new.receivers.merge(&old.receivers, &new.variants);
            new.label = old.label.clone();
        }
    }
    edits.extend(stale.into_iter().map(|index| FrameEdit {
        scope,
        existing: Some(index),
        wanted: None,
    }));
    edits
}
