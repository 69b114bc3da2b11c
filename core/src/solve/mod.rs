//! The scheduler, in the stages of Dvořák and Hanzálek's algorithm (arXiv:1902.10493). `stages` runs them.

mod anchored;
mod best;
mod bound;
mod budget;
#[cfg(test)]
mod cancellation;
mod colouring;
pub(crate) mod conflicts;
mod error;
mod estimate;
mod extensibility;
mod extra_moves;
mod first_fit;
mod frames;
mod future;
pub(crate) mod grid;
mod highs_run;
mod ilp;
mod mwis;
mod needs;
mod options;
mod ordering;
mod paper;
mod prices;
mod risk;
mod sharing;
mod slot_conflicts;
mod slot_ids;
mod stages;
mod sweep;
mod unit;
mod unit_schedule;
mod windows;

use crate::{Control, Problem, Schedule};
pub(crate) use bound::bounds;
pub use bound::{lower_bound, quick_lower_bound};
pub use error::SolveError;
pub(crate) use estimate::{SenderSlots, slots_of_senders};
pub(crate) use frames::{meet_frame_limits, save_frames};
pub use needs::sender_needs;
pub use options::{Options, Strategy};
pub(crate) use risk::items_at_risk;
pub(crate) use sharing::{cycles_by_variant, hold_shared_slots};
pub(crate) use sweep::PayloadSweep;
pub use windows::Crowd;
pub(crate) use windows::{LeastDemands, Series};

/// Places every item. The result does not depend on the number of threads.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Schedule, SolveError> {
    let schedule = stages::solve_with_fewest_moves(problem, options, control)?;
    extra_moves::win_slots_back(problem, schedule, options, control)
}

/// For each series, the slots to send it in.
pub(crate) fn choose_slots(
    problem: &Problem,
    series: &[Series],
    options: &Options,
    control: &Control,
) -> Result<Vec<Vec<u32>>, SolveError> {
    let units = stages::read_baseline(problem, control)?;
    let free_ids = quick_lower_bound(problem).max(options.slot_budget);
    windows::choose_slots(problem, series, &units, free_ids, control)
}
