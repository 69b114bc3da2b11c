//! Finds an anchor for every item with a short window, by backtracking.

use std::cmp::Reverse;

use super::candidates::Bus;
use super::crowding::{Crowd, id_range, overfull};
use super::{Anchor, needs_anchor};
use crate::solve::error::SolveError;
use crate::solve::unit::Unit;
use crate::{Control, Problem};

/// How often one attempt may take an anchor back.
const RETREATS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// Items that can stay go first, and each takes the position that moves least.
    FewMoves,
    /// Each item takes the lowest id, which leaves most room to those whose windows end later.
    AnyFit,
}

/// `units` have the problem's baseline.
pub fn place(problem: &Problem, units: &[Unit], control: &Control) -> Result<Vec<Anchor>, SolveError> {
    let stuck = match attempt(problem, units, Aim::FewMoves, control) {
        Ok(anchors) => return Ok(anchors),
        Err(stuck) => stuck,
    };
    if let Some(crowd) = overfull(problem) {
        return Err(SolveError::CrowdedWindows(crowd));
    }

    let anchors = attempt(problem, units, Aim::AnyFit, control);
    if control.is_cancelled() {
        return Err(SolveError::Cancelled);
    }
    anchors.map_err(|_| SolveError::CrowdedWindows(Crowd::around(problem, stuck)))
}

/// The error is the last item that the search got to.
fn attempt(problem: &Problem, units: &[Unit], aim: Aim, control: &Control) -> Result<Vec<Anchor>, usize> {
    let order = order(problem, aim);
    let mut bus = Bus::new(problem, units);
    let mut chosen: Vec<Anchor> = Vec::new();
    // For each item up to the one in hand, its untried positions with the best last.
    let mut untried: Vec<Vec<Anchor>> = Vec::new();
    let mut furthest = 0;
    let mut retreats = 0;

    while let Some(&item) = order.get(chosen.len()) {
        furthest = furthest.max(chosen.len());
        if untried.len() == chosen.len() {
            untried.push(best_last(&bus, item, aim));
        }
        if let Some(anchor) = untried[chosen.len()].pop() {
            bus.add(anchor);
            chosen.push(anchor);
            continue;
        }

        untried.pop();
        retreats += 1;
        match chosen.pop() {
            Some(anchor) if retreats <= RETREATS && !control.is_cancelled() => bus.take_back(anchor),
            _ => return Err(order[furthest]),
        }
    }
    Ok(chosen)
}

/// The window that ends first goes first, then the fast item and the wide one.
fn order(problem: &Problem, aim: Aim) -> Vec<usize> {
    let mut order: Vec<usize> = (0..problem.items.len())
        .filter(|&index| needs_anchor(&problem.items[index]))
        .collect();
    order.sort_by_cached_key(|&index| {
        let item = &problem.items[index];
        let can_stay = aim == Aim::FewMoves && problem.usable_baseline(item).is_some();
        let last_id = id_range(problem, item).map(|ids| *ids.end());
        (!can_stay, last_id, item.repetition, Reverse(item.bits))
    });
    order
}

fn best_last(bus: &Bus, item: usize, aim: Aim) -> Vec<Anchor> {
    let mut candidates = bus.candidates(item);
    match aim {
        Aim::FewMoves => {
            candidates.sort_by_key(|each| (each.moves, !each.anchor.is_kept, each.opens_slot, Reverse(each.suited)))
        }
        Aim::AnyFit => candidates.sort_by_key(|each| (each.anchor.at.slot, each.moves)),
    }
    candidates.iter().rev().map(|candidate| candidate.anchor).collect()
}
