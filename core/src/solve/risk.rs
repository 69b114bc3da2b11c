//! What later variants could make move: items that overlap, and slots that senders share.

use rustc_hash::FxHashMap;

use super::unit::Unit;
use super::unit_schedule::UnitSchedule;
use crate::{Item, Placement, Problem, Schedule};

/// How likely two senders are to meet, against two items of one sender.
pub const SHARING: f32 = 0.5;

struct Entry<'a> {
    index: usize,
    item: &'a Item,
    at: Placement,
    is_new: bool,
}

impl<'a> Entry<'a> {
    fn old(problem: &'a Problem, index: usize, at: Placement) -> Self {
        Self {
            index,
            item: &problem.items[index],
            at,
            is_new: false,
        }
    }

    fn new(problem: &'a Problem, index: usize, at: Placement) -> Self {
        Self {
            is_new: true,
            ..Self::old(problem, index, at)
        }
    }
}

/// The moves that the sender's newly placed items put at stake.
pub fn of_unit(unit: &Unit, schedule: &UnitSchedule) -> f32 {
    let problem = unit.problem;
    let is_shared = |slot: usize| {
        let id = schedule.slots[slot].id;
        unit.old_slots.iter().any(|old| old.shared && Some(old.id) == id)
    };

    // Slots have no ids yet, so their indices serve.
    let mut entries = Vec::new();
    for kept in &schedule.kept {
        if let Some(at) = problem.items[kept.item].baseline {
            let slot = kept.slot as u32;
            entries.push(Entry::old(problem, kept.item, Placement { slot, ..at }));
        }
    }
    let mut risk = 0.0;
    for placed in &schedule.placed {
        let at = placed.placement(problem, placed.spot.slot as u32);
        entries.push(Entry::new(problem, placed.item, at));
        if is_shared(placed.spot.slot) {
            risk += SHARING * problem.items[placed.item].weight as f32;
        }
    }

    for_each_new_overlap(entries, |a, b| risk += a.item.weight.min(b.item.weight).max(1) as f32);
    risk
}

/// How many of the newly placed items overlap another, or are in a slot that another sender has too.
pub fn items_at_risk(problem: &Problem, schedule: &Schedule) -> usize {
    let mut entries = Vec::new();
    let mut senders: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, (item, &at)) in problem.items.iter().zip(&schedule.placements).enumerate() {
        entries.push(Entry {
            is_new: item.weight > 0 && item.baseline != Some(at),
            ..Entry::old(problem, index, at)
        });
        for channel in item.channels.iter() {
            let known = senders.entry((at.slot, channel)).or_default();
            if !known.contains(&item.sender) {
                known.push(item.sender);
            }
        }
    }

    let mut is_at_risk = vec![false; entries.len()];
    for entry in entries.iter().filter(|entry| entry.is_new) {
        let mut channels = entry.item.channels.iter();
        is_at_risk[entry.index] = channels.any(|channel| senders[&(entry.at.slot, channel)].len() > 1);
    }
    for_each_new_overlap(entries, |a, b| {
        is_at_risk[a.index] |= a.is_new;
        is_at_risk[b.index] |= b.is_new;
    });
    is_at_risk.into_iter().filter(|is_at_risk| *is_at_risk).count()
}

/// Visits each two entries that have a cell in common, unless both are old.
fn for_each_new_overlap(mut entries: Vec<Entry>, mut visit: impl FnMut(&Entry, &Entry)) {
    entries.sort_unstable_by_key(|entry| (entry.at.slot, entry.at.bit_offset, entry.index));
    for (position, a) in entries.iter().enumerate() {
        let starts_inside = |b: &&Entry| b.at.slot == a.at.slot && b.at.bit_offset < a.at.bit_offset + a.item.bits;
        for b in entries[position + 1..].iter().take_while(starts_inside) {
            let meets = a.at.cycles() & b.at.cycles() != 0 && a.item.channels.intersects(b.item.channels);
            if meets && (a.is_new || b.is_new) {
                visit(a, b);
            }
        }
    }
}
