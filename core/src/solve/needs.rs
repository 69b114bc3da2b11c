//! Lower bounds on the slots of one sender.

use super::mwis;
use crate::{CYCLES, Channel, Item, Problem, VariantSet};

/// Distinct variant sets of one sender beyond which the clique argument is not tried.
const CLIQUE_SETS: usize = 32;

/// No schedule gives the sender fewer slots on each channel.
#[derive(Default)]
pub struct Needs {
    /// By the paper's argument: the volume of the fullest variant.
    pub by_volume: [u32; 2],
    /// By all arguments that are known.
    pub tight: [u32; 2],
}

impl Needs {
    pub fn of(problem: &Problem, sender: usize, items: &[usize]) -> Self {
        let capacity = u64::from(problem.payload_bits * CYCLES).max(1);
        let mut needs = Self::default();
        for channel in problem.senders[sender].channels().iter() {
            let items = items
                .iter()
                .map(|&index| &problem.items[index])
                .filter(|item| item.channels.has(channel));

            let volume = most_in_a_variant(problem, items.clone(), Item::cells);
            let meeting_volume = heaviest_meeting(items.clone()).unwrap_or(0).max(volume);
            let tight = meeting_volume
                .div_ceil(capacity)
                .max(slots_for_wide_items(problem, items));

            needs.by_volume[channel.index()] = volume.div_ceil(capacity) as u32;
            needs.tight[channel.index()] = tight as u32;
        }
        needs
    }
}

/// The slots that each sender needs on each channel by volume, and at least those that it has a claim on.
pub fn sender_needs(problem: &Problem) -> Vec<[u32; 2]> {
    let mut needs = Vec::new();
    for (sender, items) in problem.items_by_sender().iter().enumerate() {
        needs.push(with_claims(
            problem,
            sender,
            Needs::of(problem, sender, items).by_volume,
        ));
    }
    needs
}

/// Raises a sender's needs to the slots that it has a claim on.
pub fn with_claims(problem: &Problem, sender: usize, needs: [u32; 2]) -> [u32; 2] {
    Channel::BOTH.map(|channel| needs[channel.index()].max(claimed_slots(problem, sender, channel)))
}

/// How many slots belong to the sender in all variants that have it on the channel.
pub fn claimed_slots(problem: &Problem, sender: usize, channel: Channel) -> u32 {
    let presence = problem.senders[sender].on(channel);
    if presence.is_empty() {
        return 0;
    }

    let mut slots: Vec<u32> = problem
        .claims
        .iter()
        .filter(|claim| claim.sender == sender && presence.is_subset(claim.presence.on(channel)))
        .map(|claim| claim.slot)
        .collect();
    slots.sort_unstable();
    slots.dedup();
    slots.len() as u32
}

/// The largest total of `amount` over the items of any one variant.
fn most_in_a_variant<'a>(
    problem: &Problem,
    items: impl Iterator<Item = &'a Item>,
    amount: impl Fn(&Item) -> u64,
) -> u64 {
    let mut in_all_variants = 0;
    let mut totals = vec![0; problem.variants];
    for item in items {
        let amount = amount(item);
        if item.variants.len() == problem.variants {
            in_all_variants += amount;
        } else {
            // Internal iteration is faster over the words of a set, and this is the inner loop of every bound.
            item.variants.iter().for_each(|variant| totals[variant] += amount);
        }
    }
    in_all_variants + totals.into_iter().max().unwrap_or(0)
}

fn slots_for_wide_items<'a>(problem: &Problem, items: impl Iterator<Item = &'a Item>) -> u64 {
    let wide = items.filter(|item| problem.is_wide(item));
    let frames = most_in_a_variant(problem, wide, |item| item.repetition.occurrences().into());
    frames.div_ceil(CYCLES.into())
}

/// The largest volume of items that meet pairwise, though no one variant need have them all.
fn heaviest_meeting<'a>(items: impl Iterator<Item = &'a Item>) -> Option<u64> {
    let mut sets: Vec<&VariantSet> = Vec::new();
    let mut volumes: Vec<u64> = Vec::new();
    for item in items {
        match sets.iter().position(|set| **set == item.variants) {
            Some(index) => volumes[index] += item.cells(),
            None if sets.len() == CLIQUE_SETS => return None,
            None => {
                sets.push(&item.variants);
                volumes.push(item.cells());
            }
        }
    }

    let clique = mwis::heaviest_clique(&volumes, |a, b| sets[a].intersects(sets[b]))?;
    Some(clique.iter().map(|&set| volumes[set]).sum())
}
