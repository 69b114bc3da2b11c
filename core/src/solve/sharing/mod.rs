//! FlexRay 3.0: senders that meet may own different cycles of one slot.
//!
//! The other stages give out whole slots, so they get a `separated` problem, in which the shared slots are held as
//! they are. Before that, `repair` ends the conflicts between senders that have the same cycle, and the `allocator` hands out
//! cycles to some of the items.

mod allocator;
mod bound;
mod repair;
mod separated;

use std::collections::BTreeMap;

use super::error::SolveError;
use super::options::Options;
use crate::{Control, Problem, Schedule};
pub use bound::{cycles_by_variant, least_slots};
pub use repair::contested_slots;
use separated::{has_left_baseline, separated};
pub use separated::{hold_shared_slots, separated_as_in};

/// Solves a problem in which no slot may be shared.
pub type Solver<'a> = &'a dyn Fn(&Problem) -> Result<Schedule, SolveError>;

/// A slot is newly shared only if that lowers the highest id, and it is above the budget.
pub fn solve(problem: &Problem, solver: Solver, options: &Options, control: &Control) -> Result<Schedule, SolveError> {
    let repaired = separated(problem, Vec::new(), &repair::evicted(problem, control)?);
    let in_whole_slots = repaired.restore(solver(&repaired.problem)?);

    let placed_anew: Vec<usize> = (0..problem.items.len())
        .filter(|&item| has_left_baseline(problem, &in_whole_slots, item))
        .collect();
    let remainders = remainders(problem, &in_whole_slots, &placed_anew);
    let enough = least_slots(problem).max(options.slot_budget);

    let mut best = in_whole_slots;
    for taking_turns in [&remainders, &placed_anew] {
        if best.slots <= enough || taking_turns.is_empty() {
            continue;
        }
        let anchors = allocator::hand_out(problem, &placed_anew, taking_turns, control)?;
        let shared = separated(problem, anchors, &placed_anew);
        let schedule = shared.restore(solver(&shared.problem)?);
        if schedule.slots < best.slots {
            best = schedule;
        }
    }
    Ok(best)
}

/// The items in each sender's emptiest slot, of those that have only items that were placed anew.
fn remainders(problem: &Problem, schedule: &Schedule, placed_anew: &[usize]) -> Vec<usize> {
    let mut remainders = Vec::new();
    for items in problem.items_by_sender() {
        let mut slots: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for item in items {
            slots.entry(schedule.placements[item].slot).or_default().push(item);
        }

        let is_new = |items: &Vec<usize>| items.iter().all(|item| placed_anew.binary_search(item).is_ok());
        let volume = |items: &Vec<usize>| items.iter().map(|&item| problem.items[item].cells()).sum::<u64>();
        remainders.extend(
            slots
                .into_values()
                .filter(is_new)
                .min_by_key(volume)
                .unwrap_or_default(),
        );
    }
    remainders
}
