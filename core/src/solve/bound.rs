//! Lower bounds on the highest slot id.

use super::colouring::Colouring;
use super::needs::{Needs, sender_needs, with_claims};
use super::options::{Method, Options};
use super::unit::{OldSlot, Unit, highest_fixed_id};
use super::{sharing, windows};
use crate::{Channel, Control, Problem};

pub struct Bounds {
    /// The paper's, which ignores the baseline.
    pub paper: u32,
    /// The tightest known for any schedule.
    pub tight: u32,
    /// A further one for schedules with the fewest moves, or 0.
    pub with_fewest_moves: u32,
}

/// The paper's bound: the slots that each sender needs, coloured.
pub fn lower_bound(problem: &Problem, control: &Control) -> u32 {
    by_volume(problem, Method::Exact(control))
}

/// The same without asking HiGHS to tighten it.
pub fn quick_lower_bound(problem: &Problem) -> u32 {
    by_volume(problem, Method::Greedy)
}

fn by_volume(problem: &Problem, method: Method) -> u32 {
    if problem.shares_slots {
        sharing::least_slots(problem)
    } else {
        coloured(problem, &sender_needs(problem), method)
    }
}

/// The bounds of a problem that some schedule solves in `slots`.
pub fn bounds(problem: &Problem, slots: u32, options: &Options, control: &Control) -> Option<Bounds> {
    let units = Unit::split(problem, control).ok()?;
    Some(of_units(problem, &units, slots, options, control))
}

/// The same for a problem that has been split already.
pub fn of_units(problem: &Problem, units: &[Unit], slots: u32, options: &Options, control: &Control) -> Bounds {
    if problem.shares_slots {
        return with_shared_slots(problem, units, slots, control);
    }
    let volume_needs = needs_with_claims(problem, units, |needs| needs.by_volume);
    let tight_needs = needs_with_claims(problem, units, |needs| needs.tight);
    let paper = coloured(problem, &volume_needs, options.colouring(control)).min(slots);

    let mut tight = paper.max(around_fixed_slots(problem, units, &tight_needs));
    tight = tight.max(windows::least_highest_id(problem, control));
    if tight_needs != volume_needs && paper < slots {
        tight = tight.max(coloured(problem, &tight_needs, Method::Greedy));
    }

    Bounds {
        paper,
        tight: tight.min(slots),
        with_fewest_moves: highest_kept_id(problem, units, control).min(slots),
    }
}

fn with_shared_slots(problem: &Problem, units: &[Unit], slots: u32, control: &Control) -> Bounds {
    let by_cycles = sharing::least_slots(problem);
    let tight = by_cycles
        .max(highest_fixed_id(problem, units))
        .max(windows::least_highest_id(problem, control));
    let with_fewest_moves = if sharing::contested_slots(problem).is_empty() {
        highest_kept_id(problem, units, control)
    } else {
        0
    };

    Bounds {
        paper: by_cycles.min(slots),
        tight: tight.min(slots),
        with_fewest_moves: with_fewest_moves.min(slots),
    }
}

fn needs_with_claims(problem: &Problem, units: &[Unit], pick: fn(&Needs) -> [u32; 2]) -> Vec<[u32; 2]> {
    units
        .iter()
        .map(|unit| with_claims(problem, unit.sender, pick(&unit.needs)))
        .collect()
}

/// A bound on the ids that it takes to give each sender its `needs` on each channel.
fn coloured(problem: &Problem, needs: &[[u32; 2]], method: Method) -> u32 {
    let mut colouring = Colouring::default();
    for (presence, needs) in problem.senders.iter().zip(needs) {
        for channel in Channel::BOTH {
            let count = needs[channel.index()] as usize;
            if count > 0 {
                colouring.want(presence.only(channel.into()), count);
            }
        }
    }
    colouring.solve(0, method).bound
}

/// Key slots and held slots have their ids whatever else moves.
fn around_fixed_slots(problem: &Problem, units: &[Unit], needs: &[[u32; 2]]) -> u32 {
    let floor = highest_fixed_id(problem, units);
    if floor == 0 && problem.holds.is_empty() {
        return 0;
    }

    let mut colouring = Colouring::new(problem);
    for (unit, needs) in units.iter().zip(needs) {
        let mut fixed_slots = 0;
        for old in unit.old_slots.iter().filter(|old| old.held || !old.fixed.is_empty()) {
            colouring.take(old.id, &old.fixed);
            fixed_slots += 1;
        }

        for channel in Channel::BOTH {
            let more = (needs[channel.index()] as usize).saturating_sub(fixed_slots);
            if more > 0 {
                colouring.want(unit.presence(channel.into()), more);
            }
        }
    }
    colouring.solve(floor, Method::Greedy).bound
}

/// A slot that no other sender contests keeps at least one item in every schedule with the fewest moves.
fn highest_kept_id(problem: &Problem, units: &[Unit], control: &Control) -> u32 {
    // An item with a short window may contest any slot.
    if windows::has_any(problem) {
        return 0;
    }
    let keeps_an_item =
        |old: &&OldSlot| old.owned && !old.lost && old.items_that_must_leave(problem, control).len() < old.items.len();
    let highest_of_each = units
        .iter()
        .filter_map(|unit| unit.old_slots.iter().rfind(keeps_an_item));
    highest_of_each.map(|old| old.id).max().unwrap_or(0)
}
