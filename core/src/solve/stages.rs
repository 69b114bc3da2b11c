//! One run through the paper's stages.

use rayon::prelude::*;

use super::anchored::Anchored;
use super::error::SolveError;
use super::future::Future;
use super::options::{Options, Strategy};
use super::prices::Prices;
use super::unit::Unit;
use super::unit_schedule::UnitSchedule;
use super::{best, bound, budget, paper, sharing, slot_conflicts, slot_ids, windows};
use crate::{Control, Placement, Problem, Schedule};

pub fn solve_with_fewest_moves(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Schedule, SolveError> {
    let units = read_baseline(problem, control)?;
    let schedule = if windows::has_any(problem) {
        let anchored = Anchored::new(problem, windows::place(problem, &units, control)?);
        let anchored_units = read_baseline(&anchored.problem, control)?;
        anchored.restore(place_all(&anchored.problem, &anchored_units, options, control)?)
    } else {
        place_all(problem, &units, options, control)?
    };

    let bounds = bound::of_units(problem, &units, schedule.slots, options, control);
    Ok(Schedule {
        lower_bound: bounds.paper,
        tight_bound: bounds.tight,
        baseline_bound: bounds.with_fewest_moves,
        ..schedule
    })
}

/// A schedule without bounds, of a problem in which no item needs an anchor.
fn place_all(problem: &Problem, units: &[Unit], options: &Options, control: &Control) -> Result<Schedule, SolveError> {
    if problem.shares_slots {
        let in_whole_slots = |inner: &Problem| place_all(inner, &read_baseline(inner, control)?, options, control);
        return sharing::solve(problem, &in_whole_slots, options, control);
    }
    let future = Future::of(problem);

    let mut schedules = schedule_units(problem, units, &future, options, control);
    if options.slot_budget > 0 && !control.is_cancelled() {
        schedules = budget::spend(problem, units, schedules, &future, options, control);
    }
    // The schedules may then lack items.
    if control.is_cancelled() {
        return Err(SolveError::Cancelled);
    }
    Ok(join(problem, units, &schedules, options, control))
}

/// One unit for each sender, in which the slots that lose their id are marked.
pub fn read_baseline<'a>(problem: &'a Problem, control: &'a Control) -> Result<Vec<Unit<'a>>, SolveError> {
    let mut units = Unit::split(problem, control)?;
    slot_conflicts::resolve(problem, &mut units, control)?;
    Ok(units)
}

fn schedule_units(
    problem: &Problem,
    units: &[Unit],
    future: &Future,
    options: &Options,
    control: &Control,
) -> Vec<UnitSchedule> {
    let prices = Prices::new(problem, future);
    units
        .par_iter()
        .map(|unit| {
            let schedule = match options.strategy {
                Strategy::Paper => paper::schedule(unit, future, options),
                Strategy::Best => best::schedule(unit, prices, options, control),
            };
            control.advance();
            schedule
        })
        .collect()
}

/// Gives the slots their ids and joins the unit multischedules into one, which has no bounds yet.
pub fn join(
    problem: &Problem,
    units: &[Unit],
    schedules: &[UnitSchedule],
    options: &Options,
    control: &Control,
) -> Schedule {
    let numbering = slot_ids::assign(problem, units, schedules, options, control);

    let mut placements: Vec<Option<Placement>> = problem.items.iter().map(|item| item.baseline).collect();
    let mut is_kept = vec![false; problem.items.len()];
    let mut update_bits = vec![None; problem.items.len()];
    for (unit, ids) in schedules.iter().zip(&numbering.ids) {
        for kept in &unit.kept {
            is_kept[kept.item] = true;
            if let Some(at) = &mut placements[kept.item] {
                at.slot = ids[kept.slot];
            }
        }
        for placed in &unit.placed {
            placements[placed.item] = Some(placed.placement(problem, ids[placed.spot.slot]));
            update_bits[placed.item] = placed.spot.update_bit;
        }
    }

    Schedule {
        placements: placements
            .into_iter()
            .map(|at| at.expect("every item is kept or placed"))
            .collect(),
        kept: is_kept,
        update_bits,
        slots: numbering.highest,
        lower_bound: 0,
        tight_bound: 0,
        baseline_bound: 0,
        sender_slots: schedules.iter().map(|unit| unit.slots.len() as u32).collect(),
    }
}
