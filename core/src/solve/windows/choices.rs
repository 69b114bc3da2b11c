//! What the search can do with an item or a series, in the order in which it tries that.

use std::cmp::Reverse;

use super::candidates::{Bus, Candidate};
use super::series::Series;
use super::slot_sets::{Cost, Offer, SlotSets};
use crate::Problem;
use crate::solve::anchored::Anchor;

/// Each has one anchor, or one for each slot of a series.
pub type Choices<'a> = Box<dyn Iterator<Item = Vec<Anchor>> + 'a>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Items that can stay go first, and each takes the position that moves least.
    FewMoves,
    /// Each item takes the lowest id, which leaves most room to those whose windows end later.
    AnyFit,
    /// The same, and a series may take more slots than it would need on an empty bus.
    AnyNumberOfSlots,
}

pub struct Chooser<'a> {
    pub problem: &'a Problem,
    pub aim: Aim,
    /// Ids up to this one will be in use, or cost nothing.
    pub free_ids: u32,
}

impl<'a> Chooser<'a> {
    pub fn for_item(&self, bus: &Bus, index: usize) -> Choices<'a> {
        let slots = 1..=self.problem.static_slots;
        let mut candidates: Vec<Candidate> = slots.flat_map(|slot| bus.candidates(slot, index)).collect();

        let moves = |candidate: &Candidate| {
            let own = if candidate.anchor.is_kept {
                0
            } else {
                self.own_move(index)
            };
            candidate.moves + own
        };
        if self.aim == Aim::FewMoves {
            candidates.sort_by_key(|each| (moves(each), !each.anchor.is_kept, each.opens_slot, Reverse(each.suited)));
        } else {
            candidates.sort_by_key(|each| (each.anchor.at.slot, moves(each)));
        }
        Box::new(candidates.into_iter().map(|candidate| vec![candidate.anchor]))
    }

    /// The slots that it had come first, unless other slots cause fewer moves.
    pub fn for_series(&self, bus: &Bus, series: &'a Series) -> Choices<'a> {
        let most_slots = match self.aim {
            Aim::AnyNumberOfSlots => u32::MAX,
            Aim::FewMoves | Aim::AnyFit => series.spacing.fewest_slots().unwrap_or(0),
        };
        let sets = SlotSets::new(&series.spacing, self.offers(bus, series), most_slots);
        let Some(kept) = self.kept_whole(bus, series) else {
            return Box::new(sets);
        };

        let moves_if_kept: u32 = kept.iter().map(|candidate| candidate.moves).sum();
        let own_move = self.own_move(series.items.start);
        let moving_is_cheaper = sets
            .least_cost()
            .is_some_and(|cost| cost.moves.saturating_add(own_move) < moves_if_kept);
        let kept = std::iter::once(kept.iter().map(|candidate| candidate.anchor).collect());
        if moving_is_cheaper {
            Box::new(sets.chain(kept))
        } else {
            Box::new(kept.chain(sets))
        }
    }

    fn own_move(&self, index: usize) -> u32 {
        let item = &self.problem.items[index];
        if item.baseline.is_some() { item.weight } else { 0 }
    }

    /// The baseline position in each of its slots, if it can keep them all.
    fn kept_whole(&self, bus: &Bus, series: &Series) -> Option<Vec<Candidate>> {
        let slots = series.slots_to_keep(self.problem)?;
        let kept_in = |(slot, index)| {
            let mut candidates = bus.candidates(slot, index).into_iter();
            candidates.find(|candidate| candidate.anchor.is_kept)
        };
        slots.into_iter().zip(series.items.clone()).map(kept_in).collect()
    }

    /// By slot id.
    fn offers(&self, bus: &Bus, series: &Series) -> Vec<Option<Offer>> {
        let free_ids = self.free_ids.max(bus.highest_id());
        let best_in = |slot: u32| {
            let candidates = bus.candidates(slot, series.item_for(self.problem, slot));
            let offers = candidates.iter().map(|candidate| Offer {
                anchor: candidate.anchor,
                cost: self.cost(candidate, free_ids),
            });
            offers.min_by_key(|offer| offer.cost)
        };
        (0..=self.problem.static_slots).map(best_in).collect()
    }

    fn cost(&self, candidate: &Candidate, free_ids: u32) -> Cost {
        let slot = candidate.anchor.at.slot;
        let of_any_fit = Cost {
            slots: 1,
            opened_slots: candidate.opens_slot.into(),
            id_sum: slot,
            ..Cost::default()
        };
        if self.aim != Aim::FewMoves {
            return of_any_fit;
        }
        Cost {
            moves: candidate.moves,
            overshoot: slot.saturating_sub(free_ids),
            new_positions: u32::from(!candidate.anchor.is_kept),
            ..of_any_fit
        }
    }
}
