//! Slot scheduling: gives each slot of the unit multischedules an id, by graph colouring.

use std::cmp::Reverse;

use super::colouring::Colouring;
use super::options::{Options, Strategy};
use super::unit::{Unit, highest_fixed_id};
use super::unit_schedule::UnitSchedule;
use crate::Problem;

/// A slot that needs an id.
struct Request {
    /// Its group in the colouring.
    group: usize,
    sender: usize,
    /// Index into the sender's slots.
    slot: usize,
    /// The moves that it would cost to give the id up again.
    weight: u32,
}

/// The id of every slot of every unit.
pub fn assign(problem: &Problem, units: &[Unit], schedules: &[UnitSchedule], options: &Options) -> Vec<Vec<u32>> {
    let mut colouring = Colouring::new(problem);
    let mut requests = Vec::new();
    for (unit, schedule) in units.iter().zip(schedules) {
        enter_slots(unit, schedule, &mut colouring, &mut requests);
    }

    // A slot that needs an id has 0 until it gets one.
    let mut ids: Vec<Vec<u32>> = schedules
        .iter()
        .map(|unit| unit.slots.iter().map(|slot| slot.id.unwrap_or(0)).collect())
        .collect();
    let floor = ids
        .iter()
        .flatten()
        .copied()
        .fold(highest_fixed_id(problem, units), u32::max);

    let mut given = colouring.solve(floor, options.colouring()).ids;
    if options.strategy == Strategy::Best {
        let mut users = count_users(&colouring, &given, floor);
        unshare(&mut given, &mut users);
        leave_shared_ids_to_light_slots(&mut given, &mut requests, &users);
    }

    let mut given: Vec<_> = given.into_iter().map(Vec::into_iter).collect();
    for request in requests {
        let id = given[request.group]
            .next()
            .expect("each group has an id for each of its slots");
        ids[request.sender][request.slot] = id;
    }
    ids
}

/// Tells the colouring of the ids that the unit has, and requests those that it lacks.
fn enter_slots(unit: &Unit, schedule: &UnitSchedule, colouring: &mut Colouring, requests: &mut Vec<Request>) {
    for old in &unit.old_slots {
        colouring.take(old.id, &old.fixed);
    }

    let weights = slot_weights(unit.problem, schedule);
    for (index, slot) in schedule.slots.iter().enumerate() {
        let presence = unit.presence(slot.channels);
        match slot.id {
            Some(id) => colouring.take(id, &presence),
            None => requests.push(Request {
                group: colouring.want(presence, 1),
                sender: unit.sender,
                slot: index,
                weight: weights[index],
            }),
        }
    }
}

fn slot_weights(problem: &Problem, schedule: &UnitSchedule) -> Vec<u32> {
    let mut weights = vec![0; schedule.slots.len()];
    for placed in &schedule.placed {
        weights[placed.spot.slot] += problem.items[placed.item].weight;
    }
    for kept in &schedule.kept {
        weights[kept.slot] += problem.items[kept.item].weight;
    }
    weights
}

/// How many have each id up to the highest, indexed by id. All that had it before colouring count as one.
fn count_users(colouring: &Colouring, given: &[Vec<u32>], floor: u32) -> Vec<u32> {
    let highest = given.iter().flatten().copied().fold(floor, u32::max);
    let mut users = vec![0; highest as usize + 1];
    for id in 1..=highest {
        users[id as usize] = u32::from(colouring.is_taken(id));
    }
    for &id in given.iter().flatten() {
        users[id as usize] += 1;
    }
    users
}

/// Moves slots from shared ids to empty ones, so that an id is shared only where that lowers the highest id.
fn unshare(given: &mut [Vec<u32>], users: &mut [u32]) {
    let mut empty: Vec<usize> = (1..users.len()).rev().filter(|&id| users[id] == 0).collect();
    for id in given.iter_mut().flatten() {
        if users[*id as usize] > 1
            && let Some(lowest_empty) = empty.pop()
        {
            users[*id as usize] -= 1;
            users[lowest_empty] = 1;
            *id = lowest_empty as u32;
        }
    }
}

/// Orders both so that shared ids go to the slots that would cost the fewest moves if their senders met.
fn leave_shared_ids_to_light_slots(given: &mut [Vec<u32>], requests: &mut [Request], users: &[u32]) {
    let is_shared = |id: u32| users[id as usize] > 1;
    for ids in given.iter_mut() {
        ids.sort_by_key(|&id| (is_shared(id), id));
    }

    requests.sort_by_key(|request| {
        let has_shared_id = given[request.group].iter().any(|&id| is_shared(id));
        Reverse(if has_shared_id { request.weight } else { 0 })
    });
}
