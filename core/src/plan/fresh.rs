//! The problem of placing everything anew, for estimates that need no schedule.

use super::derived::Derived;
use super::failure::Failure;
use super::packing::Policy;
use super::planner::Planner;
use super::relax::Relaxations;
use super::rules::Rules;
use crate::solve::{Options, Series, choose_slots, lower_bound, solve};
use crate::{Control, Item, Network, Presence, Problem, ShortWindow, VariantSet};

pub struct Fresh {
    /// The network in which loose signals have their PDUs.
    network: Network,
    derived: Derived,
}

impl Fresh {
    /// New PDUs have at most `pdu_bits`.
    pub fn new(network: &Network, rules: &Rules, pdu_bits: u32, control: &Control) -> Result<Self, Failure> {
        let rules = rules.afresh();
        let (packed, derived) = Planner::new(network, &[], &rules, control).derive(Policy::at_most(pdu_bits))?;
        Ok(Self {
            network: packed.network,
            derived,
        })
    }

    /// The paper's bound, for any packing of the loose signals.
    pub fn lower_bound(&self, control: &Control) -> u32 {
        match Relaxations::of(&self.network, &self.derived) {
            Some(relaxed) => lower_bound(&relaxed.given, control).max(lower_bound(&relaxed.dissolved, control)),
            None => lower_bound(&self.derived.problem, control),
        }
    }

    /// The slots of a schedule that has every item in every variant, if there is one.
    pub fn slots_as_one_variant(self, control: &Control) -> Option<u32> {
        let Derived { problem, series, .. } = self.derived;
        let series: Vec<Series> = series
            .into_iter()
            .map(|each| without_older_items(&problem, each))
            .collect();
        let mut problem = as_one_variant(problem);

        let options = Options::default();
        if !series.is_empty() {
            let slots = choose_slots(&problem, &series, &options, control).ok()?;
            // From the back, so that the items of the other series keep their indices.
            for (each, slots) in series.iter().zip(slots).rev() {
                let whole = problem.items[each.items.start].clone();
                let in_slot = |slot: u32| Item {
                    short_windows: vec![ShortWindow::of_slots(slot..=slot)],
                    ..whole.clone()
                };
                problem.items.splice(each.items.clone(), slots.into_iter().map(in_slot));
            }
        }
        Some(solve(&problem, &options, control).ok()?.slots)
    }

    pub fn into_problem(self) -> Problem {
        self.derived.problem
    }
}

/// The series with the indices that its items have once the older ones are gone.
fn without_older_items(problem: &Problem, series: Series) -> Series {
    let gone = problem.items[..series.items.start]
        .iter()
        .filter(|item| item.older)
        .count();
    Series {
        items: series.items.start - gone..series.items.end - gone,
        ..series
    }
}

/// The problem with all items and senders in one variant, and nothing in place but one claim on each slot.
fn as_one_variant(mut problem: Problem) -> Problem {
    let only = VariantSet::one(0);
    problem.variants = 1;

    problem.items.retain(|item| !item.older);
    for item in &mut problem.items {
        item.variants = only.clone();
        item.baseline = None;
        item.pinned = false;
        item.released = VariantSet::EMPTY;
    }

    for presence in &mut problem.senders {
        *presence = Presence::new(presence.channels(), &only);
    }

    problem.claims.sort_by_key(|claim| claim.slot);
    problem.claims.dedup_by_key(|claim| claim.slot);
    for claim in &mut problem.claims {
        claim.presence = Presence::new(claim.presence.channels(), &only);
    }
    problem
}
