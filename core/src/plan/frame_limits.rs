//! Keeps each ECU within its `max_frames`.
//!
//! The scheduler's count of frames is an estimate: it knows nothing of held frames, or of how existing ones are cut.
//! So the frames are made here and counted, and the scheduler is told how many more or fewer each ECU may have.

use std::time::Instant;

use super::failure::Failure;
use super::planner::{Planner, Solved};
use super::{framing, inheritance, occupants};
use crate::footprint::{self, Footprint};
use crate::solve::meet_frame_limits;
use crate::{Diagnostic, Frame, Network, Problem, Schedule, count};

/// How often the scheduler's estimate is corrected.
const ROUNDS: usize = 5;

/// A solution that is within the limits already stays as it is. `own_frames` counts those that are not inherited.
pub fn meet(planner: &mut Planner, mut solved: Solved, own_frames: usize) -> Result<Solved, Failure> {
    if planner.rules.frame_limits.is_empty() {
        return Ok(solved);
    }
    let mut margins = margins_of(planner, &solved, own_frames);
    if excess(&margins) == 0 {
        return Ok(solved);
    }

    let started = Instant::now();
    let unlimited = solved.schedule.clone();
    let mut closest = margins.clone();
    for _ in 0..ROUNDS {
        let problem = &solved.derived.problem;
        let schedule = meet_frame_limits(problem, &solved.schedule, &margins, &planner.options, planner.control);
        if planner.control.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        if schedule == solved.schedule || schedule.slots > problem.static_slots {
            break;
        }

        solved.schedule = schedule;
        margins = margins_of(planner, &solved, own_frames);
        if excess(&margins) == 0 {
            planner.solve_time.update(|time| time + started.elapsed());
            let note = cost_note(planner.network, &solved, &unlimited);
            planner.warnings.push(note);
            return Ok(solved);
        }
        if excess(&margins) < excess(&closest) {
            closest.clone_from(&margins);
        }
    }
    Err(failure(planner, &closest))
}

/// For each ECU with a limit, the frames that it has to spare. Below 0 it has too many.
fn margins_of(planner: &Planner, solved: &Solved, own_frames: usize) -> Vec<Option<i64>> {
    let margin = |(ecu, footprint): (usize, &Footprint)| {
        let limit = planner.rules.frame_limits.of(ecu)?;
        Some(i64::from(limit) - i64::from(footprint.frames))
    };
    footprints(planner, solved, own_frames)
        .iter()
        .enumerate()
        .map(margin)
        .collect()
}

fn excess(margins: &[Option<i64>]) -> i64 {
    margins.iter().flatten().map(|margin| (-margin).max(0)).sum()
}

/// The footprints that the ECUs will have once the solution is written.
fn footprints(planner: &Planner, solved: &Solved, own_frames: usize) -> Vec<Footprint> {
    let mut network = solved.packed.network.clone();
    let occupants = occupants::of(
        &mut network,
        &solved.derived,
        &solved.schedule,
        planner.rules,
        &mut Vec::new(),
    );

    if !network.framed {
        let mut is_held = planner.held.frames.iter();
        network.frames.retain(|_| is_held.next() == Some(&true));
        let payload_bits = network.cluster.payload_bits;
        network
            .frames
            .extend(occupants.iter().map(|occupant| occupant.as_frame(payload_bits)));
        return footprint::of_frames(&network, framing::frames_for(&network).iter());
    }

    let edits = inheritance::frame_edits(planner, &mut network, own_frames, &occupants);
    let mut stays = vec![true; network.frames.len()];
    let mut written = Vec::new();
    for edit in edits {
        if let Some(existing) = edit.existing {
            stays[existing] = false;
        }
        if let Some(frame) = edit.wanted {
            written.push(with_ports(&network, frame));
        }
    }
    let untouched = network.static_frames().filter(|(index, _)| stays[*index]);
    footprint::of_frames(&network, untouched.map(|(_, frame)| frame).chain(&written))
}

/// A reference to a port has no condition of its own, so a receiver has the frame wherever the frame is.
fn with_ports(network: &Network, mut frame: Frame) -> Frame {
    let receivers: Vec<usize> = frame.receivers.values().copied().collect();
    for ecu in receivers {
        frame
            .receivers
            .add(ecu, &frame.variants.minus(&network.ecus[ecu].absent));
    }
    frame
}

fn cost_note(network: &Network, solved: &Solved, unlimited: &Schedule) -> Diagnostic {
    let problem = &solved.derived.problem;
    let limited = &solved.schedule;
    let slots = limited.slots.saturating_sub(unlimited.slots);
    let moves = limited.moves(problem).saturating_sub(unlimited.moves(problem));
    let faster = oversampled(problem, limited).saturating_sub(oversampled(problem, unlimited));

    let message = format!(
        "keeping to max_frames cost {} and {}, and {} sent more often",
        count(slots as usize, "slot"),
        count(moves as usize, "move"),
        if faster == 1 {
            "1 more PDU is".to_owned()
        } else {
            format!("{faster} more PDUs are")
        }
    );
    Diagnostic::note("max-frames", &network.cluster.label.origin, message)
}

fn oversampled(problem: &Problem, schedule: &Schedule) -> usize {
    let items = problem.items.iter().zip(&schedule.placements);
    items.filter(|(item, at)| at.repetition < item.repetition).count()
}

fn failure(planner: &Planner, margins: &[Option<i64>]) -> Failure {
    let mut diagnostics = Vec::new();
    for (index, (ecu, margin)) in planner.network.ecus.iter().zip(margins).enumerate() {
        if let (Some(limit), Some(margin @ ..0)) = (planner.rules.frame_limits.of(index), *margin) {
            let message = format!(
                "found no schedule that keeps {} within its max_frames of {limit}: the least that was reached is {}",
                ecu.label.name,
                i64::from(limit) - margin
            );
            diagnostics.push(Diagnostic::violation("max-frames", &ecu.label.origin, message));
        }
    }
    Failure::Infeasible {
        proved: false,
        best: None,
        diagnostics,
    }
}
