//! Baseline items of different senders that have the same cycle of a slot, and now meet in a variant.

use std::collections::BTreeMap;

use crate::solve::conflicts::{Conflicts, meet, overlapping_pairs};
use crate::solve::error::SolveError;
use crate::{Control, Problem};

/// An item and the cycles of its baseline position.
struct Turn {
    item: usize,
    cycles: u64,
}

/// The fewest items that must leave the slots with such a conflict, sorted.
pub fn evicted(problem: &Problem, control: &Control) -> Result<Vec<usize>, SolveError> {
    let mut evicted = Vec::new();
    for turns in turns_by_slot(problem).values() {
        let mut pairs = rival_pairs(problem, turns);
        if pairs.is_empty() {
            continue;
        }

        let items: Vec<usize> = turns.iter().map(|turn| turn.item).collect();
        pairs.extend(overlapping_pairs(problem, &items, control)?);
        pairs.sort_unstable();
        pairs.dedup();
        evicted.extend(Conflicts::between(&problem.items, &pairs)?.evict(&problem.items, &|_| 0, control));
    }
    evicted.sort_unstable();
    Ok(evicted)
}

/// The slots that have such a conflict.
pub fn contested_slots(problem: &Problem) -> Vec<u32> {
    let mut slots = turns_by_slot(problem);
    slots.retain(|_, turns| !rival_pairs(problem, turns).is_empty());
    slots.into_keys().collect()
}

/// For each slot that nobody has a claim on, in the order of the items.
fn turns_by_slot(problem: &Problem) -> BTreeMap<u32, Vec<Turn>> {
    let mut slots: BTreeMap<u32, Vec<Turn>> = BTreeMap::new();
    for (index, item) in problem.items.iter().enumerate() {
        if let Some(at) = problem.usable_baseline(item) {
            slots.entry(at.slot).or_default().push(Turn {
                item: index,
                cycles: at.cycles(),
            });
        }
    }
    slots.retain(|&slot, _| !problem.is_claimed(slot));
    slots
}

fn rival_pairs(problem: &Problem, turns: &[Turn]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (position, a) in turns.iter().enumerate() {
        for b in turns[position + 1..].iter().filter(|b| a.cycles & b.cycles != 0) {
            let first = &problem.items[a.item];
            let second = &problem.items[b.item];
            if first.sender != second.sender && meet(first, second) {
                pairs.push((a.item, b.item));
            }
        }
    }
    pairs
}
