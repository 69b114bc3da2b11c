//! One run through the paper's stages.

use rayon::prelude::*;

use super::error::SolveError;
use super::future::Future;
use super::options::{Options, Strategy};
use super::unit::{self, Unit};
use super::unit_schedule::UnitSchedule;
use super::{best, bound, paper, slot_conflicts, slot_ids};
use crate::{Control, Placement, Problem, Schedule};

pub fn solve_with_fewest_moves(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Schedule, SolveError> {
    let mut units = Unit::split(problem)?;
    slot_conflicts::resolve(problem, &mut units)?;

    let schedules = schedule_units(problem, &units, options, control);
    if control.is_cancelled() {
        return Err(SolveError::Cancelled);
    }

    let ids = slot_ids::assign(problem, &units, &schedules, options);
    let slots = ids
        .iter()
        .flatten()
        .copied()
        .fold(unit::highest_fixed_id(problem, &units), u32::max);
    let bounds = bound::of_units(problem, &units, slots, options.colouring());

    Ok(Schedule {
        placements: placements(problem, &schedules, &ids),
        kept: kept_items(problem, &schedules),
        slots,
        lower_bound: bounds.paper,
        tight_bound: bounds.tight,
        baseline_bound: bounds.with_fewest_moves,
        sender_slots: schedules.iter().map(|unit| unit.slots.len() as u32).collect(),
    })
}

fn schedule_units(problem: &Problem, units: &[Unit], options: &Options, control: &Control) -> Vec<UnitSchedule> {
    let future = Future::of(problem);
    units
        .par_iter()
        .map(|unit| {
            let schedule = match options.strategy {
                Strategy::Paper => paper::schedule(unit, &future, options),
                Strategy::Best => best::schedule(unit, &future, options, control),
            };
            control.advance();
            schedule
        })
        .collect()
}

/// Joins the unit multischedules into the final one. `ids` has the id of each slot of each unit.
fn placements(problem: &Problem, schedules: &[UnitSchedule], ids: &[Vec<u32>]) -> Vec<Placement> {
    let mut placements: Vec<Option<Placement>> = problem.items.iter().map(|item| item.baseline).collect();
    for (unit, ids) in schedules.iter().zip(ids) {
        for kept in &unit.kept {
            if let Some(at) = &mut placements[kept.item] {
                at.slot = ids[kept.slot];
            }
        }
        for placed in &unit.placed {
            placements[placed.item] = Some(Placement {
                slot: ids[placed.spot.slot],
                base_cycle: placed.spot.base,
                repetition: problem.items[placed.item].repetition,
                bit_offset: placed.spot.offset as u32 * problem.alignment,
            });
        }
    }
    placements
        .into_iter()
        .map(|at| at.expect("every item is kept or placed"))
        .collect()
}

fn kept_items(problem: &Problem, schedules: &[UnitSchedule]) -> Vec<bool> {
    let mut is_kept = vec![false; problem.items.len()];
    for kept in schedules.iter().flat_map(|unit| &unit.kept) {
        is_kept[kept.item] = true;
    }
    is_kept
}
