//! Slot conflicts: senders that shared a slot id and now meet in a variant.

use std::collections::BTreeMap;

use super::error::SolveError;
use super::mwis::{heaviest_independent_set, pairs};
use super::unit::{OldSlot, Unit};
use crate::{Control, Presence, Problem};

/// Indices of a unit and of one of its old slots.
struct Address {
    sender: usize,
    slot: usize,
}

/// One of the slots that have the same id.
struct Contender<'a> {
    sender: usize,
    slot: &'a OldSlot,
    /// Where it takes the id if it keeps it.
    wanted: Presence,
}

/// Marks the slots that give up their id, so that the fewest items move.
pub fn resolve(problem: &Problem, units: &mut [Unit], control: &Control) -> Result<(), SolveError> {
    for users in users_of_each_id(problem, units)
        .values()
        .filter(|users| users.len() > 1)
    {
        let contenders: Vec<Contender> = users.iter().map(|user| Contender::new(units, user)).collect();
        let stays = choose(problem, &contenders, control)?;

        let shared = stays.iter().filter(|stays| **stays).count() > 1;
        for (user, stays) in users.iter().zip(stays) {
            let slot = &mut units[user.sender].old_slots[user.slot];
            slot.lost = slot.owned && !stays;
            slot.shared = shared;
        }
    }
    Ok(())
}

/// Held slots are left out, since they stay as they are, and so are those whose senders may take turns.
fn users_of_each_id(problem: &Problem, units: &[Unit]) -> BTreeMap<u32, Vec<Address>> {
    let mut users: BTreeMap<u32, Vec<Address>> = BTreeMap::new();
    for unit in units {
        for (index, slot) in unit.old_slots.iter().enumerate() {
            if !slot.held && !problem.is_shareable(slot.id) {
                users.entry(slot.id).or_default().push(Address {
                    sender: unit.sender,
                    slot: index,
                });
            }
        }
    }
    users
}

impl<'a> Contender<'a> {
    fn new(units: &'a [Unit], address: &Address) -> Self {
        let unit = &units[address.sender];
        let slot = &unit.old_slots[address.slot];
        Self {
            sender: address.sender,
            slot,
            wanted: unit.presence(slot.channels),
        }
    }

    /// A slot weighs as much as the items that would move only because it does.
    fn weight(&self, problem: &Problem, control: &Control) -> u64 {
        let total = |items: &[usize]| -> u64 { items.iter().map(|&item| u64::from(problem.items[item].weight)).sum() };
        total(&self.slot.items) - total(self.slot.items_that_must_leave(problem, control))
    }
}

/// Whether each contender keeps the id.
fn choose(problem: &Problem, contenders: &[Contender], control: &Control) -> Result<Vec<bool>, SolveError> {
    let may_stay = clear_of_fixed_uses(contenders)?;
    let edges: Vec<(usize, usize)> = pairs(contenders.len())
        .filter(|&(a, b)| may_stay[a] && may_stay[b] && contenders[a].wanted.meets(&contenders[b].wanted))
        .collect();
    if edges.is_empty() {
        return Ok(may_stay);
    }

    let weights: Vec<u64> = contenders
        .iter()
        .map(|contender| contender.weight(problem, control))
        .collect();
    let chosen = heaviest_independent_set(&weights, &edges, control);
    Ok(may_stay
        .into_iter()
        .zip(chosen)
        .map(|(may_stay, chosen)| may_stay && chosen)
        .collect())
}

/// Whether each contender owns its slot and meets no other in a variant in which that one cannot give the id up.
fn clear_of_fixed_uses(contenders: &[Contender]) -> Result<Vec<bool>, SolveError> {
    let mut is_clear: Vec<bool> = contenders.iter().map(|contender| contender.slot.owned).collect();
    for (a, b) in pairs(contenders.len()) {
        let first = &contenders[a];
        let second = &contenders[b];
        if first.slot.fixed.meets(&second.slot.fixed) {
            return Err(SolveError::SendersCollide(first.slot.id, first.sender, second.sender));
        }
        is_clear[a] &= !first.wanted.meets(&second.slot.fixed);
        is_clear[b] &= !second.wanted.meets(&first.slot.fixed);
    }
    Ok(is_clear)
}
