//! The sets of slots that a series can take, the cheapest first.
//!
//! A set is a path from a first slot through rising ids to one that closes the cycle. The cost of the best way on from
//! each slot is worked out backwards, so that following the most promising path yields the sets in order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

use crate::Spacing;
use crate::solve::anchored::Anchor;

/// How sets are ranked: by these fields in their order, the less the better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub slots: u32,
    pub moves: u32,
    /// By how much the ids exceed the highest that is in use anyway.
    pub overshoot: u32,
    pub new_positions: u32,
    /// Slots in which the sender has nothing else.
    pub opened_slots: u32,
    pub id_sum: u32,
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            slots: self.slots + other.slots,
            moves: self.moves.saturating_add(other.moves),
            overshoot: self.overshoot + other.overshoot,
            new_positions: self.new_positions + other.new_positions,
            opened_slots: self.opened_slots + other.opened_slots,
            id_sum: self.id_sum + other.id_sum,
        }
    }
}

/// The best position that a series can have in one slot.
#[derive(Clone, Copy)]
pub struct Offer {
    pub anchor: Anchor,
    pub cost: Cost,
}

/// The start of a set.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    /// With the best way to complete it.
    total: Cost,
    /// Among equals the longest goes on, so that one is completed before others are begun.
    length: Reverse<usize>,
    slots: Vec<u32>,
    spent: Cost,
}

pub struct SlotSets<'a> {
    spacing: &'a Spacing,
    /// By slot id.
    offers: Vec<Option<Offer>>,
    most_slots: u32,
    paths: BinaryHeap<Reverse<Path>>,
}

impl<'a> SlotSets<'a> {
    /// `offers` has an entry for each id from 0 to that of the last static slot.
    pub fn new(spacing: &'a Spacing, offers: Vec<Option<Offer>>, most_slots: u32) -> Self {
        let mut sets = Self {
            spacing,
            offers,
            most_slots,
            paths: BinaryHeap::new(),
        };
        for first in spacing.firsts() {
            if sets.offer(first).is_some() {
                let costs = sets.costs_from(first);
                sets.extend(&[], Cost::default(), first, &costs);
            }
        }
        sets
    }

    /// The cost of the set that comes next.
    pub fn least_cost(&self) -> Option<Cost> {
        self.paths.peek().map(|Reverse(path)| path.total)
    }

    fn offer(&self, slot: u32) -> Option<&Offer> {
        self.offers[slot as usize].as_ref()
    }

    /// For each id, the least cost of that slot and those that must follow it, in a set that starts at `first`.
    fn costs_from(&self, first: u32) -> Vec<Option<Cost>> {
        let mut costs = vec![None; self.offers.len()];
        let mut ahead: BinaryHeap<Reverse<(Cost, u32)>> = BinaryHeap::new();
        for slot in (first..=self.spacing.highest_id()).rev() {
            let furthest = self.spacing.furthest_after(slot);
            while ahead.peek().is_some_and(|Reverse((_, next))| *next > furthest) {
                ahead.pop();
            }

            let rest = if self.spacing.closes(first, slot) {
                Some(Cost::default())
            } else {
                ahead.peek().map(|Reverse((cost, _))| *cost)
            };
            if let (Some(offer), Some(rest)) = (self.offer(slot), rest) {
                costs[slot as usize] = Some(offer.cost + rest);
                ahead.push(Reverse((offer.cost + rest, slot)));
            }
        }
        costs
    }

    /// Adds the path of `slots` and `next`, if it leads to a set.
    fn extend(&mut self, slots: &[u32], spent: Cost, next: u32, costs: &[Option<Cost>]) {
        let (Some(offer), Some(rest)) = (self.offer(next), costs[next as usize]) else {
            return;
        };
        let path = Path {
            total: spent + rest,
            length: Reverse(slots.len() + 1),
            slots: [slots, &[next]].concat(),
            spent: spent + offer.cost,
        };
        if path.total.slots <= self.most_slots {
            self.paths.push(Reverse(path));
        }
    }
}

impl Iterator for SlotSets<'_> {
    type Item = Vec<Anchor>;

    fn next(&mut self) -> Option<Vec<Anchor>> {
        loop {
            let Reverse(Path { slots, spent, .. }) = self.paths.pop()?;
            let (first, last) = (*slots.first()?, *slots.last()?);
            if self.spacing.closes(first, last) {
                return slots.iter().map(|&slot| Some(self.offer(slot)?.anchor)).collect();
            }

            let costs = self.costs_from(first);
            for next in last + 1..=self.spacing.furthest_after(last) {
                self.extend(&slots, spent, next, &costs);
            }
        }
    }
}
