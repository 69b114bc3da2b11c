//! A problem with shared slots as one for the stages that give out whole slots.

use std::collections::{BTreeMap, BTreeSet};

use super::repair::contested_slots;
use crate::solve::anchored::{Anchor, Anchored};
use crate::{Channels, Hold, Item, Placement, Presence, Problem, Schedule};

/// The problem in which the items that are `leaving` their baseline are at their anchor, or else are placed anew.
/// The slots that are then shared take nothing more.
pub fn separated<'a>(problem: &'a Problem, anchors: Vec<Anchor>, leaving: &[usize]) -> Anchored<'a> {
    let anchored_items: BTreeSet<usize> = anchors.iter().map(|anchor| anchor.item).collect();
    let highest_anchor = anchors.iter().map(|anchor| anchor.at.slot).max().unwrap_or(0);
    let mut separated = Anchored::new(problem, anchors);
    for &item in leaving.iter().filter(|item| !anchored_items.contains(item)) {
        separated.free(item);
    }

    let inner = &mut separated.problem;
    // A schedule that does not fit is finished too, so that its size can be reported.
    inner.static_slots = inner.static_slots.max(highest_anchor);
    inner.holds.extend(shared_in_baseline(inner));
    inner.shares_slots = false;
    separated
}

/// The problem with the items of the shared slots anchored where one of its schedules has them.
pub fn separated_as_in<'a>(problem: &'a Problem, schedule: &Schedule) -> Anchored<'a> {
    let leaving: Vec<usize> = (0..problem.items.len())
        .filter(|&item| !schedule.kept[item] && has_left_baseline(problem, schedule, item))
        .collect();

    let left_behind: Vec<Item> = leaving
        .iter()
        .filter_map(|&item| problem.items[item].left_behind())
        .collect();
    let staying = left_behind.iter().filter_map(|item| Some((item, item.baseline?)));
    let placed = problem.items.iter().zip(schedule.placements.iter().copied());
    let shared = shared_slots(problem, placed.chain(staying));

    let is_anchored = |&item: &usize| {
        let is_shared = shared.iter().any(|hold| hold.slot == schedule.placements[item].slot);
        is_shared && !problem.items[item].is_wholly_released()
    };
    let anchored_items = (0..problem.items.len()).filter(is_anchored);
    let anchors = anchored_items.map(|item| Anchor::as_in(schedule, item)).collect();
    separated(problem, anchors, &leaving)
}

/// For a problem in which nothing is newly shared: holds those of the `slots` whose senders can go on taking turns.
pub fn hold_shared_slots(problem: &mut Problem, slots: &BTreeSet<u32>) {
    if slots.is_empty() {
        return;
    }
    let contested = contested_slots(problem);
    let mut holds = shared_in_baseline(problem);
    holds.retain(|hold| slots.contains(&hold.slot) && !contested.contains(&hold.slot));
    problem.holds.extend(holds);
}

fn shared_in_baseline(problem: &Problem) -> Vec<Hold> {
    let items = problem.items.iter();
    shared_slots(
        problem,
        items.filter_map(|item| Some((item, problem.usable_baseline(item)?))),
    )
}

/// Whether some variant of the item is not at a baseline position in the schedule.
pub fn has_left_baseline(problem: &Problem, schedule: &Schedule, index: usize) -> bool {
    let item = &problem.items[index];
    let stays = schedule.kept[index] && item.baseline == Some(schedule.placements[index]);
    !stays && !item.is_wholly_released()
}

/// A hold for each slot that has two senders which meet.
fn shared_slots<'a>(problem: &Problem, positions: impl Iterator<Item = (&'a Item, Placement)>) -> Vec<Hold> {
    let mut slots: BTreeMap<u32, BTreeMap<usize, Presence>> = BTreeMap::new();
    for (item, at) in positions {
        let presence = slots.entry(at.slot).or_default().entry(item.sender).or_default();
        if item.older {
            presence.add(item.channels, &item.variants);
        } else {
            presence.join(&problem.senders[item.sender].only(item.channels));
        }
    }

    let mut holds = Vec::new();
    for (&slot, senders) in slots.iter().filter(|(slot, _)| !problem.is_claimed(**slot)) {
        let channels = senders.values().fold(Channels::NONE, |all, own| all.or(own.channels()));
        if have_a_meeting(senders) {
            holds.push(Hold {
                slot,
                channels,
                in_use: true,
            });
        }
    }
    holds
}

fn have_a_meeting(senders: &BTreeMap<usize, Presence>) -> bool {
    let mut earlier = Presence::default();
    for presence in senders.values() {
        if earlier.meets(presence) {
            return true;
        }
        earlier.join(presence);
    }
    false
}
