//! From a network to the edits that give it a schedule.
//!
//! The stages: what stays untouched (`held`), what the baseline had (`baseline`), PDUs for loose signals (`packing`),
//! the problem (`items`), its solution (`planner`), update bits (`occupants`), frames (`framing`).

mod asked;
mod baseline;
#[cfg(test)]
mod cancellation;
mod debris;
mod demand;
mod derived;
mod does_not_fit;
mod failure;
mod frame_limits;
mod frame_users;
pub mod framing;
mod fresh;
mod full_search;
mod held;
mod history;
mod impossible;
mod inheritance;
mod items;
mod key_slots;
mod occupants;
mod odd_pdus;
mod packing;
mod places;
mod planner;
mod policy_trials;
mod relax;
mod rules;
mod senders;
mod slot_demand;
mod solver_errors;
mod update_bits;

use std::time::Duration;

use rayon::prelude::*;

use crate::solve::items_at_risk;
use crate::{Control, Diagnostic, Network, Schedule, VariantSet};
pub use failure::Failure;
pub use framing::FrameEdit;
pub(crate) use fresh::Fresh;
use planner::{Planner, Solved};
pub use rules::{FreeRoom, Rules, SlotBudget};

/// Fewer are not worth handing to another thread.
const OCCUPANTS_PER_JOB: usize = 4096;

pub struct Plan {
    /// The network with its PDUs as they should be. New ones follow those that were read.
    /// Its frames are the held ones and one for each position, which says what must be on the wire but not how.
    pub network: Network,
    /// The PDUs that are new or have other signals. One without a route is to be removed.
    pub changed_pdus: Vec<usize>,
    pub frames: Vec<FrameEdit>,
    /// The variants that must not see what is made for the others.
    pub released: VariantSet,
    pub schedule: Schedule,
    /// The items that this run put over others or into a shared slot, so that a later variant may make them move.
    pub items_at_risk: usize,
    pub solve_time: Duration,
    pub diagnostics: Vec<Diagnostic>,
}

/// Schedules the network. With no `baselines`, its own frames are the baseline.
pub fn plan(network: &Network, baselines: &[&Network], rules: &Rules, control: &Control) -> Result<Plan, Failure> {
    let planned = plan_once(network, baselines, rules, control);
    let misses_frame_limits = matches!(
        planned,
        Err(Failure::Infeasible {
            best: None,
            proved: false,
            ..
        })
    );
    if !misses_frame_limits || !rules.share_slots || rules.frame_limits.is_empty() {
        return planned;
    }

    // What is in a shared slot cannot be sent more often, which is how frames are saved.
    let in_whole_slots = Rules {
        share_slots: false,
        ..rules.clone()
    };
    plan_once(network, baselines, &in_whole_slots, control).or(planned)
}

fn plan_once(network: &Network, baselines: &[&Network], rules: &Rules, control: &Control) -> Result<Plan, Failure> {
    let mut diagnostics = Vec::new();
    let unproved_before = control.unproved_choices();
    let completed = inheritance::before_planning(network, baselines, rules, &mut diagnostics);
    let mut planner = Planner::new(&completed, baselines, rules, control);
    let solved = planner.best_solution()?;
    if !planner.fits(&solved) {
        return Err(does_not_fit::explain(&planner, &solved));
    }
    let Solved {
        packed,
        derived,
        mut schedule,
    } = frame_limits::meet(&mut planner, solved, network.frames.len())?;

    diagnostics.append(&mut planner.warnings);
    if control.unproved_choices() > unproved_before {
        schedule.baseline_bound = 0;
        diagnostics.push(unproved_moves_note(network));
    }
    let mut target = packed.network;
    let (occupants, items_at_risk) = rayon::join(
        || occupants::of(&mut target, &derived, &schedule, rules, &mut diagnostics),
        || items_at_risk(&derived.problem, &schedule),
    );
    let mut frames = Vec::new();
    if target.framed {
        frames = inheritance::frame_edits(&planner, &mut target, network.frames.len(), &occupants);
    }
    let held = planner.held.frames_of(&target);
    if target.framed {
        diagnostics.extend(debris::findings(&target, &held, &frames));
    }

    let solve_time = planner.solve_time.get();
    // In a large project, the frames below then take no further memory.
    drop((planner, derived, packed.histories));

    let mut is_held = held.iter();
    target.frames.retain(|_| is_held.next() == Some(&true));
    let positions = occupants.par_iter().with_min_len(OCCUPANTS_PER_JOB);
    target
        .frames
        .par_extend(positions.map(|occupant| occupant.as_frame(network.cluster.payload_bits)));

    Ok(Plan {
        network: target,
        changed_pdus: packed.changed,
        frames,
        items_at_risk,
        released: rules.released.clone(),
        schedule,
        solve_time,
        diagnostics,
    })
}

fn unproved_moves_note(network: &Network) -> Diagnostic {
    let message = "the search for the fewest moves ran out of steps or time, so a schedule with fewer may exist";
    Diagnostic::note("not-proved", &network.cluster.label.origin, message)
}
