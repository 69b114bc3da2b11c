//! Slot scheduling: gives each slot of the unit multischedules an id, by graph colouring.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::colouring::Colouring;
use super::options::{Options, Strategy};
use super::unit::{Unit, highest_fixed_id};
use super::unit_schedule::UnitSchedule;
use crate::{Channels, Control, Problem};

pub struct Numbering {
    /// The id of every slot of every unit.
    pub ids: Vec<Vec<u32>>,
    /// The highest id in use.
    pub highest: u32,
    /// How many ids up to the highest, or else up to the budget, nobody has.
    pub unused_ids: usize,
    /// The weight of each slot that was given an id which another has too.
    pub sharing: Vec<u32>,
    /// The further ids that it would take for none of those to be shared.
    pub ids_to_unshare: usize,
}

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

pub fn assign(
    problem: &Problem,
    units: &[Unit],
    schedules: &[UnitSchedule],
    options: &Options,
    control: &Control,
) -> Numbering {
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
    let floor = highest_of(&ids).max(highest_fixed_id(problem, units));
    let free_up_to = floor.max(options.slot_budget);

    let mut given = colouring.solve(free_up_to, options.colouring(control)).ids;
    let mut users = Users::count(&colouring, &given, free_up_to);
    if options.strategy == Strategy::Best || options.slot_budget > 0 {
        unshare(&colouring, &mut given, &mut users);
        leave_shared_ids_to_light_slots(&colouring, &mut given, &mut requests, &users);
    }

    let mut sharing = Vec::new();
    let mut shared_ids = BTreeSet::new();
    let mut given: Vec<_> = given.into_iter().map(Vec::into_iter).collect();
    for request in requests {
        let id = given[request.group]
            .next()
            .expect("each group has an id for each of its slots");
        ids[request.sender][request.slot] = id;
        if users.on(id, colouring.channels_of(request.group)) > 1 {
            sharing.push(request.weight);
            shared_ids.insert(id);
        }
    }

    // One of the slots could keep each id that nobody had before.
    shared_ids.retain(|&id| colouring.taken_channels(id) == Channels::NONE);
    Numbering {
        highest: highest_of(&ids).max(floor),
        ids,
        unused_ids: users.ids().filter(|&id| users.on(id, Channels::BOTH) == 0).count(),
        ids_to_unshare: sharing.len() - shared_ids.len(),
        sharing,
    }
}

fn highest_of(ids: &[Vec<u32>]) -> u32 {
    ids.iter().flatten().copied().max().unwrap_or(0)
}

/// Tells the colouring of the ids that the unit has, and requests those that it lacks.
fn enter_slots(unit: &Unit, schedule: &UnitSchedule, colouring: &mut Colouring, requests: &mut Vec<Request>) {
    for old in &unit.old_slots {
        colouring.take(old.id, &old.fixed);
    }

    let weights = schedule.slot_weights(unit.problem);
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

/// How many have each id on each channel. All that had it before colouring count as one.
struct Users {
    by_id: Vec<[i32; 2]>,
}

impl Users {
    /// Covers the ids up to the highest that was given, and at least up to `least`.
    fn count(colouring: &Colouring, given: &[Vec<u32>], least: u32) -> Self {
        let mut users = Self {
            by_id: vec![[0; 2]; highest_of(given).max(least) as usize + 1],
        };
        for id in users.ids() {
            users.add(id, colouring.taken_channels(id), 1);
        }
        for (group, ids) in given.iter().enumerate() {
            for &id in ids {
                users.add(id, colouring.channels_of(group), 1);
            }
        }
        users
    }

    fn ids(&self) -> std::ops::Range<u32> {
        1..self.by_id.len() as u32
    }

    fn add(&mut self, id: u32, channels: Channels, number: i32) {
        for channel in channels.iter() {
            self.by_id[id as usize][channel.index()] += number;
        }
    }

    /// On the one of these channels that has most.
    fn on(&self, id: u32, channels: Channels) -> i32 {
        let counts = channels.iter().map(|channel| self.by_id[id as usize][channel.index()]);
        counts.max().unwrap_or(0)
    }
}

/// Moves slots from shared ids to empty ones, so that an id is shared only where that lowers the highest id or keeps
/// it within the budget.
fn unshare(colouring: &Colouring, given: &mut [Vec<u32>], users: &mut Users) {
    for (group, ids) in given.iter_mut().enumerate() {
        let channels = colouring.channels_of(group);
        let mut candidates = users.ids();
        for id in ids {
            if users.on(*id, channels) > 1
                && let Some(empty) = candidates.find(|&other| users.on(other, channels) == 0)
            {
                users.add(*id, channels, -1);
                users.add(empty, channels, 1);
                *id = empty;
            }
        }
    }
}

/// Orders both so that shared ids go to the slots that would cost the fewest moves if their senders met.
fn leave_shared_ids_to_light_slots(
    colouring: &Colouring,
    given: &mut [Vec<u32>],
    requests: &mut [Request],
    users: &Users,
) {
    let is_shared = |group: usize, id: u32| users.on(id, colouring.channels_of(group)) > 1;
    for (group, ids) in given.iter_mut().enumerate() {
        ids.sort_by_key(|&id| (is_shared(group, id), id));
    }

    requests.sort_by_key(|request| {
        let has_shared_id = given[request.group].iter().any(|&id| is_shared(request.group, id));
        Reverse(if has_shared_id { request.weight } else { 0 })
    });
}
