//! Items that are sent several times in each cycle.

use std::ops::Range;

use crate::{Item, Problem, ShortWindow, Spacing, VariantSet};

/// Something that needs slots with a certain spacing. Until they are chosen, any slot suits its items.
#[derive(Clone, Debug)]
pub struct Series {
    pub spacing: Spacing,
    /// One for each slot that it had, by rising id, or one without a baseline. They differ in nothing else.
    pub items: Range<usize>,
}

impl Series {
    pub(super) fn first_item<'p>(&self, problem: &'p Problem) -> &'p Item {
        &problem.items[self.items.start]
    }

    /// The slots that it had, if it can keep them all and needs no other.
    pub(super) fn slots_to_keep(&self, problem: &Problem) -> Option<Vec<u32>> {
        let items = problem.items[self.items.clone()].iter();
        let slots: Option<Vec<u32>> = items.map(|item| Some(problem.usable_baseline(item)?.slot)).collect();
        slots.filter(|slots| self.spacing.is_met_by(slots))
    }

    /// The item that had this slot, or else the first.
    pub(super) fn item_for(&self, problem: &Problem, slot: u32) -> usize {
        let had_slot = |&index: &usize| problem.items[index].baseline.is_some_and(|at| at.slot == slot);
        self.items.clone().find(had_slot).unwrap_or(self.items.start)
    }

    /// New items that ask no more than any choice of slots does.
    fn least_demands(&self, problem: &Problem) -> Vec<Item> {
        let item = self.first_item(problem);
        let within = |ids| Item {
            bits: item.least_bits(),
            needs_update_bit: false,
            short_windows: vec![ShortWindow::of_slots(ids)],
            baseline: None,
            marks: Vec::new(),
            pinned: false,
            released: VariantSet::EMPTY,
            ..item.clone()
        };
        self.spacing.needed_ranges().into_iter().map(within).collect()
    }
}

/// The items of a problem whose bounds hold for every choice of slots.
pub struct LeastDemands {
    pub items: Vec<Item>,
    /// For each, the item of the original problem that it stands for.
    pub origins: Vec<usize>,
}

impl LeastDemands {
    /// `series` must be in the order of their items.
    pub fn of(problem: &Problem, series: &[Series]) -> Self {
        let mut demands = Self {
            items: Vec::with_capacity(problem.items.len()),
            origins: Vec::with_capacity(problem.items.len()),
        };
        let mut next = 0;
        for each in series {
            demands.copy(problem, next..each.items.start);
            for item in each.least_demands(problem) {
                demands.items.push(item);
                demands.origins.push(each.items.start);
            }
            next = each.items.end;
        }
        demands.copy(problem, next..problem.items.len());
        demands
    }

    fn copy(&mut self, problem: &Problem, items: Range<usize>) {
        self.items.extend_from_slice(&problem.items[items.clone()]);
        self.origins.extend(items);
    }
}
