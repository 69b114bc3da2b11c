//! The positions that an item with a short window can take, beside the baseline and the anchors chosen so far.

use std::collections::BTreeMap;
use std::ops::Range;

use super::confined::needs_anchor;
use super::occupant::{Occupant, body, moves_to_clear};
use crate::solve::anchored::{Anchor, bits_when_new};
use crate::solve::unit::{OldSlot, Unit};
use crate::{Channels, Item, Placement, Presence, Problem, ones};

pub struct Candidate {
    pub anchor: Anchor,
    /// Those of the items that it drives away.
    pub moves: u32,
    /// Whether the sender has nothing else in the slot.
    pub opens_slot: bool,
    /// How many of the sender's items with a short window the slot suits.
    pub suited: usize,
}

/// What is in each slot id.
pub struct Bus<'a> {
    problem: &'a Problem,
    /// For each sender, the items that need an anchor.
    confined: Vec<Vec<&'a Item>>,
    old_slots: BTreeMap<u32, Vec<Owned<'a>>>,
    anchors: BTreeMap<u32, Vec<Anchor>>,
    /// For each item, whether it has no anchor yet and is likely to get its baseline position as one.
    is_waiting: Vec<bool>,
}

/// A baseline slot and its sender.
struct Owned<'a> {
    sender: usize,
    slot: &'a OldSlot,
}

impl<'a> Bus<'a> {
    pub fn new(problem: &'a Problem, units: &'a [Unit]) -> Self {
        let mut old_slots: BTreeMap<u32, Vec<Owned>> = BTreeMap::new();
        for unit in units {
            for slot in &unit.old_slots {
                let sender = unit.sender;
                old_slots.entry(slot.id).or_default().push(Owned { sender, slot });
            }
        }

        let mut confined = vec![Vec::new(); problem.senders.len()];
        for item in problem.items.iter().filter(|item| needs_anchor(item)) {
            confined[item.sender].push(item);
        }
        Self {
            problem,
            confined,
            old_slots,
            anchors: BTreeMap::new(),
            is_waiting: vec![false; problem.items.len()],
        }
    }

    /// While items wait, taking their baseline position counts as moving them.
    pub fn set_waiting(&mut self, items: Range<usize>, is_waiting: bool) {
        self.is_waiting[items].fill(is_waiting);
    }

    pub fn add(&mut self, anchor: Anchor) {
        self.anchors.entry(anchor.at.slot).or_default().push(anchor);
    }

    /// Takes back the anchor that was added last in its slot.
    pub fn take_back(&mut self, anchor: Anchor) {
        self.anchors.entry(anchor.at.slot).or_default().pop();
    }

    /// Of the baseline and the anchors.
    pub fn highest_id(&self) -> u32 {
        let anchored = self.anchors.values().flatten().map(|anchor| anchor.at.slot);
        anchored.chain(self.old_slots.keys().copied()).max().unwrap_or(0)
    }

    /// The positions that an item can take in one slot, its baseline position first.
    pub fn candidates(&self, slot: u32, index: usize) -> Vec<Candidate> {
        let item = &self.problem.items[index];
        if item.bases_in(slot) == 0 {
            return Vec::new();
        }
        let is_shareable = self.problem.is_shareable(slot);
        let moves_of_others = if is_shareable {
            Some(0)
        } else {
            self.moves_to_own(slot, item)
        };
        let Some(moves_of_others) = moves_of_others else {
            return Vec::new();
        };

        let is_present = |other: &Occupant| other.item.sender == item.sender || is_shareable;
        let mut occupants = self.occupants(slot, index);
        occupants.retain(is_present);
        let opens_slot = !self.is_owner(slot, item.sender);
        let mates = self.confined[item.sender].iter();
        let suited = mates.filter(|mate| mate.bases_in(slot) != 0).count();

        let mut candidates = Vec::new();
        for anchor in self.positions(slot, index, &occupants) {
            if let Some(driven_away) = moves_to_clear(self.problem, &self.occupant_at(&anchor), &occupants) {
                candidates.push(Candidate {
                    anchor,
                    moves: moves_of_others + driven_away,
                    opens_slot,
                    suited,
                });
            }
        }
        candidates
    }

    fn old_slots_at(&self, slot: u32) -> impl Iterator<Item = &Owned<'a>> {
        self.old_slots.get(&slot).into_iter().flatten()
    }

    fn anchors_at(&self, slot: u32) -> impl Iterator<Item = &Anchor> {
        self.anchors.get(&slot).into_iter().flatten()
    }

    fn old_slot_of(&self, sender: usize, slot: u32) -> Option<&'a OldSlot> {
        let own = self.old_slots_at(slot).find(|old| old.sender == sender);
        own.map(|old| old.slot)
    }

    fn has_anchor_in(&self, slot: u32, sender: usize) -> bool {
        self.anchors_at(slot)
            .any(|anchor| self.problem.items[anchor.item].sender == sender)
    }

    fn is_owner(&self, slot: u32, sender: usize) -> bool {
        self.has_anchor_in(slot, sender) || self.old_slot_of(sender, slot).is_some_and(|old| old.owned && !old.lost)
    }

    /// Where the item's sender has the slot once the item is in it.
    fn presence_in(&self, slot: u32, item: &Item) -> Presence {
        let old = self.old_slot_of(item.sender, slot);
        let channels = old.map_or(Channels::NONE, |old| old.channels).or(item.channels);
        self.problem.senders[item.sender].only(channels)
    }

    /// The moves of other senders that must give the slot id up. `None` if one of them cannot.
    fn moves_to_own(&self, slot: u32, item: &Item) -> Option<u32> {
        let items = &self.problem.items;
        let wanted = self.presence_in(slot, item);
        for other in self.anchors_at(slot).map(|anchor| &items[anchor.item]) {
            if other.sender != item.sender && self.presence_in(slot, other).meets(&wanted) {
                return None;
            }
        }

        let mut moves = 0;
        for rival in self.old_slots_at(slot) {
            let meets = self.problem.senders[rival.sender]
                .only(rival.slot.channels)
                .meets(&wanted);
            if rival.sender == item.sender || rival.slot.held || !meets {
                continue;
            }
            let theirs = || rival.slot.items.iter().map(|&index| &items[index]);
            if rival.slot.fixed.meets(&wanted) || theirs().any(|other| other.pinned && !other.older) {
                return None;
            }
            if rival.slot.owned && !rival.slot.lost && !self.has_anchor_in(slot, item.sender) {
                moves += theirs().map(|other| other.weight).sum::<u32>();
            }
        }
        Some(moves)
    }

    /// What is in the slot, the item itself aside.
    fn occupants(&self, slot: u32, index: usize) -> Vec<Occupant<'a>> {
        let items = &self.problem.items;
        let mut occupants: Vec<Occupant> = self.anchors_at(slot).map(|anchor| self.occupant_at(anchor)).collect();

        let old_items = self.old_slots_at(slot).flat_map(|old| &old.slot.items);
        for &other in old_items.filter(|&&other| other != index) {
            let item = &items[other];
            let Some(at) = item.baseline else { continue };
            // Its anchor stands for an item with a short window, but its released variants stay here in any case.
            let variants = if needs_anchor(item) && !self.is_waiting[other] {
                &item.released
            } else {
                &item.variants
            };
            occupants.push(Occupant {
                variants: variants.clone(),
                firm: if item.pinned { variants } else { &item.released }.clone(),
                ..Occupant::kept(item, &at)
            });
        }
        occupants
    }

    fn occupant_at(&self, anchor: &Anchor) -> Occupant<'a> {
        let item = &self.problem.items[anchor.item];
        if anchor.is_kept {
            return Occupant::kept(item, &anchor.at);
        }
        let variants = item.variants.minus(&item.released);
        Occupant {
            item,
            firm: variants.clone(),
            variants,
            spans: vec![body(&anchor.at, self.width_when_new(item))],
            is_kept: false,
        }
    }

    /// In whole columns.
    fn width_when_new(&self, item: &Item) -> u32 {
        let width = bits_when_new(self.problem, item).next_multiple_of(self.problem.alignment);
        width.min(self.problem.payload_bits)
    }

    /// The baseline position if it is in this slot, and new ones unless the slot is held.
    fn positions(&self, slot: u32, index: usize, occupants: &[Occupant]) -> Vec<Anchor> {
        let item = &self.problem.items[index];
        let mut positions = Vec::new();
        if let Some(at) = self.problem.usable_baseline(item).filter(|at| at.slot == slot) {
            positions.push(Anchor::kept(index, at));
        }

        let channels = self.presence_in(slot, item).channels();
        if self.problem.is_held(slot, channels) {
            return positions;
        }
        let offsets = self.offsets(item, occupants);
        for base_cycle in ones(item.bases_in(slot)) {
            for &bit_offset in &offsets {
                let at = Placement {
                    slot,
                    base_cycle,
                    repetition: item.repetition,
                    bit_offset,
                };
                positions.push(Anchor::new(index, at));
            }
        }
        positions
    }

    /// Those at either end of the payload, and right behind each of the sender's items.
    fn offsets(&self, item: &Item, occupants: &[Occupant]) -> Vec<u32> {
        let alignment = self.problem.alignment;
        let last = (self.problem.payload_bits - self.width_when_new(item)) / alignment * alignment;

        let mut offsets = vec![0, last];
        let own = occupants.iter().filter(|occupant| occupant.item.sender == item.sender);
        for span in own.flat_map(|occupant| &occupant.spans) {
            offsets.push((span.bit_offset + span.bits).next_multiple_of(alignment).min(last));
        }
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }
}
