//! Slot conflicts: senders that shared a slot id and now meet in a variant.

use std::collections::BTreeMap;

use super::SolveError;
use super::mwis::heaviest_independent_set;
use super::unit::{OldSlot, Unit};
use crate::Problem;

/// Marks the slots that give up their id, so that the fewest items move.
pub fn resolve(problem: &Problem, units: &mut [Unit]) -> Result<(), SolveError> {
    let mut users: BTreeMap<u32, Vec<(usize, usize)>> = BTreeMap::new();
    for unit in units.iter() {
        for (index, slot) in unit.old_slots.iter().enumerate().filter(|(_, slot)| !slot.held) {
            users.entry(slot.id).or_default().push((unit.sender, index));
        }
    }
    for users in users.values().filter(|users| users.len() > 1) {
        let slots: Vec<(&Unit, &OldSlot)> = users
            .iter()
            .map(|&(s, i)| (&units[s], &units[s].old_slots[i]))
            .collect();
        let stays = choose(problem, &slots)?;
        let shared = stays.iter().filter(|stays| **stays).count() > 1;
        for (&(sender, index), stays) in users.iter().zip(stays) {
            let slot = &mut units[sender].old_slots[index];
            (slot.lost, slot.shared) = (slot.owned && !stays, shared);
        }
    }
    Ok(())
}

fn choose(problem: &Problem, slots: &[(&Unit, &OldSlot)]) -> Result<Vec<bool>, SolveError> {
    let wanted: Vec<_> = slots.iter().map(|(unit, slot)| unit.presence(slot.channels)).collect();
    let mut may_stay: Vec<bool> = slots.iter().map(|(_, slot)| slot.owned).collect();
    let pairs = || (0..slots.len()).flat_map(|a| (0..a).map(move |b| (b, a)));
    for (a, b) in pairs() {
        let (first, second) = (slots[a].1, slots[b].1);
        if first.fixed.meets(&second.fixed) {
            return Err(SolveError::SendersCollide(
                first.id,
                slots[a].0.sender,
                slots[b].0.sender,
            ));
        }
        may_stay[a] &= !wanted[a].meets(&second.fixed);
        may_stay[b] &= !wanted[b].meets(&first.fixed);
    }
    let edges: Vec<_> = pairs()
        .filter(|&(a, b)| may_stay[a] && may_stay[b] && wanted[a].meets(&wanted[b]))
        .collect();
    if edges.is_empty() {
        return Ok(may_stay);
    }
    // A slot weighs as much as the items that would move only because it does.
    let weight = |(_, slot): &(&Unit, &OldSlot)| {
        let total = |items: &[usize]| {
            items
                .iter()
                .map(|&item| u64::from(problem.items[item].weight))
                .sum::<u64>()
        };
        total(&slot.items) - total(&slot.conflicts.evict(&problem.items, &|_| 0))
    };
    let chosen = heaviest_independent_set(&slots.iter().map(weight).collect::<Vec<_>>(), &edges);
    Ok(may_stay
        .iter()
        .zip(chosen)
        .map(|(may, chosen)| *may && chosen)
        .collect())
}
