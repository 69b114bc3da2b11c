//! Rearranges a finished schedule so that ECUs have fewer frames, and fewer of them change.
//!
//! A slot's items cut it into a `tree` of frames. The `search` takes some items out of a sender's `layout` and puts
//! each back by `insertion`, which may send it more often, and keeps the result if the `tariff` finds it cheaper.
//! `limits` raises the price of frames until every ECU is within its limit. Items with a short window or in a
//! shared slot stay where they are.

mod insertion;
mod layout;
mod limits;
mod search;
mod slot_layout;
mod tally;
mod tariff;
mod tree;

use rayon::prelude::*;

use super::anchored::Anchored;
use super::options::{Options, Strategy};
use super::stages::{join, read_baseline};
use super::unit::Unit;
use super::{sharing, windows};
use crate::{Control, Problem, Schedule};
use layout::Layout;
use search::{Movable, Search};
use tariff::Tariff;

/// Changes the positions of newly placed PDUs, within the slots that their senders have.
pub fn save_frames(problem: &Problem, schedule: Schedule, options: &Options, control: &Control) -> Schedule {
    let is_pdu_layout = problem.alignment > 1;
    if options.strategy != Strategy::Best || !is_pdu_layout || !schedule.kept.contains(&false) {
        return schedule;
    }
    if let Some(anchored) = anchored_as_in(problem, &schedule) {
        return anchored.restore(save_frames(
            &anchored.problem,
            anchored.adopt(schedule),
            options,
            control,
        ));
    }
    let Ok(units) = read_baseline(problem, control) else {
        return schedule;
    };
    let mut tariff = Tariff::new(problem, &schedule, options);
    if schedule.slots <= options.slot_budget {
        tariff.rent = 0.0;
    }

    let mut layouts = Layout::of_each(&units, &schedule, &tariff);
    layouts.par_iter_mut().for_each(|layout| {
        Search::new(layout, Movable::New, 0).run(options.effort, control);
    });

    let saving = finish(problem, &units, layouts, &schedule, options, control);
    if saving.slots <= schedule.slots {
        saving
    } else {
        schedule
    }
}

/// Spends room, then slots, then moves, until no ECU has too many frames or nothing helps. `margins` has, for each ECU
/// with a limit, the frames that it may have beyond those in `schedule`.
pub fn meet_frame_limits(
    problem: &Problem,
    schedule: &Schedule,
    margins: &[Option<i64>],
    options: &Options,
    control: &Control,
) -> Schedule {
    if let Some(anchored) = anchored_as_in(problem, schedule) {
        let adopted = anchored.adopt(schedule.clone());
        return anchored.restore(meet_frame_limits(
            &anchored.problem,
            &adopted,
            margins,
            options,
            control,
        ));
    }
    let Ok(units) = read_baseline(problem, control) else {
        return schedule.clone();
    };
    let tariff = Tariff::new(problem, schedule, options);

    let mut layouts = Layout::of_each(&units, schedule, &tariff);
    let free_ids = limits::free_ids(problem, schedule);
    limits::meet(problem, &mut layouts, margins, free_ids, options, control);

    // That bound holds only for schedules with the fewest moves.
    let mut limited = finish(problem, &units, layouts, schedule, options, control);
    if limited.kept != schedule.kept {
        limited.baseline_bound = 0;
    }
    limited
}

/// The problem with the items that have a short window pinned, or else those in shared slots. `None` without either.
fn anchored_as_in<'a>(problem: &'a Problem, schedule: &Schedule) -> Option<Anchored<'a>> {
    if windows::has_any(problem) {
        Some(windows::anchored_as_in(problem, schedule))
    } else if problem.shares_slots {
        Some(sharing::separated_as_in(problem, schedule))
    } else {
        None
    }
}

/// The schedule of the layouts, with the bounds of the one that they were made from.
fn finish(
    problem: &Problem,
    units: &[Unit],
    mut layouts: Vec<Layout>,
    before: &Schedule,
    options: &Options,
    control: &Control,
) -> Schedule {
    if layouts.iter().any(Layout::has_other_slots) {
        for layout in &mut layouts {
            layout.give_up_new_ids();
        }
    }

    let schedules: Vec<_> = layouts.iter().map(Layout::to_schedule).collect();
    let joined = join(problem, units, &schedules, options, control);
    Schedule {
        lower_bound: before.lower_bound.min(joined.slots),
        tight_bound: before.tight_bound.min(joined.slots),
        baseline_bound: before.baseline_bound.min(joined.slots),
        ..joined
    }
}
