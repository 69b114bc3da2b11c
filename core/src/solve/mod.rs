//! The scheduler, in the stages of Dvořák and Hanzálek's algorithm (arXiv:1902.10493).

mod best;
mod bound;
mod colouring;
pub(crate) mod conflicts;
mod extensibility;
mod extra_moves;
mod first_fit;
pub(crate) mod grid;
mod ilp;
mod mwis;
mod ordering;
mod slot_conflicts;
mod unit;

use rayon::prelude::*;

use crate::{Control, Problem, Schedule};
pub use bound::{lower_bound, sender_needs};
use unit::{Unit, UnitSchedule};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Scores positions by how well they will age.
    #[default]
    Best,
    /// The published algorithm.
    Paper,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub strategy: Strategy,
    /// From 0 to [`Options::MAX_EFFORT`]. Each step about doubles the search of `Best`.
    pub effort: u32,
    /// Whether to leave room in a shape that future items can use.
    pub extensibility: bool,
    /// Moves that may be spent, beyond the unavoidable ones, to lower the highest slot.
    pub max_extra_moves: u32,
    /// No move is spent on getting below this many slots.
    pub stop_at_slots: u32,
}

impl Options {
    pub const MAX_EFFORT: u32 = 9;

    /// Whether slot colouring may call HiGHS.
    fn is_exact(&self) -> bool {
        self.strategy == Strategy::Paper || self.effort > 0
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::Best,
            effort: 3,
            extensibility: true,
            max_extra_moves: 0,
            stop_at_slots: 0,
        }
    }
}

/// Numbers are indices into the problem's items and senders.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    #[error("the run was cancelled")]
    Cancelled,
    #[error("item {0} is wider than the payload or has an empty window")]
    Unplaceable(usize),
    #[error("item {0} must stay at a position that does not suit it")]
    BadPin(usize),
    #[error("items {0} and {1} overlap and neither may move")]
    ItemsCollide(usize, usize),
    #[error("senders {1} and {2} both must keep slot {0}")]
    SendersCollide(u32, usize, usize),
}

/// Places every item. The result does not depend on the number of threads.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Schedule, SolveError> {
    let schedule = solve_with_fewest_moves(problem, options, control)?;
    extra_moves::win_slots_back(problem, schedule, options, control)
}

/// The paper's bound and the tightest known, for a problem that some schedule solves in `slots`.
pub(crate) fn bounds(problem: &Problem, slots: u32, options: &Options) -> Option<(u32, u32)> {
    let (paper, tight, _) = bound::of_units(problem, &Unit::split(problem).ok()?, slots, options.is_exact());
    Some((paper, tight))
}

fn solve_with_fewest_moves(problem: &Problem, options: &Options, control: &Control) -> Result<Schedule, SolveError> {
    let mut units = Unit::split(problem)?;
    slot_conflicts::resolve(problem, &mut units)?;
    let future = extensibility::Future::of(problem);
    let placed: Vec<UnitSchedule> = units
        .par_iter()
        .map(|unit| {
            let placed = match options.strategy {
                Strategy::Paper => first_fit::schedule(unit, options.extensibility.then_some(&future)),
                Strategy::Best => best::schedule(unit, &future, options, control),
            };
            control.advance();
            placed
        })
        .collect();
    if control.is_cancelled() {
        return Err(SolveError::Cancelled);
    }
    let ids = colouring::assign_slot_ids(problem, &units, &placed, options);
    Ok(unit::merge(problem, &units, &placed, &ids, options.is_exact()))
}
