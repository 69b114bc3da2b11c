//! Lower bounds on the highest slot id.

use super::colouring::{Colouring, ids_in_use};
use super::mwis;
use super::unit::Unit;
use crate::{CYCLES, Channel, Item, Presence, Problem, VariantSet};

/// Distinct variant sets of one sender beyond which the clique argument is not tried.
const CLIQUE_SETS: usize = 32;

fn cells(item: &Item) -> u64 {
    u64::from(item.bits) * u64::from(item.repetition.occurrences())
}

/// The largest total that any variant has.
fn most_in_a_variant<'a>(variants: usize, amounts: impl Iterator<Item = (&'a VariantSet, u64)>) -> u64 {
    let (mut common, mut totals) = (0, vec![0; variants]);
    for (set, amount) in amounts {
        if set.len() == variants {
            common += amount;
        } else {
            set.iter().for_each(|variant| totals[variant] += amount);
        }
    }
    common + totals.into_iter().max().unwrap_or(0)
}

/// The slots that a sender needs on each channel: by the paper's volume argument, and by all that are known.
pub fn unit_needs(problem: &Problem, sender: usize, items: &[usize]) -> ([u32; 2], [u32; 2]) {
    let capacity = u64::from(problem.payload_bits * CYCLES).max(1);
    let (mut needs, mut tight) = ([0; 2], [0; 2]);
    for channel in problem.senders[sender].channels().iter() {
        let items = || {
            items
                .iter()
                .map(|&index| &problem.items[index])
                .filter(|item| item.channels.has(channel))
        };
        let volume = most_in_a_variant(problem.variants, items().map(|item| (&item.variants, cells(item))));
        needs[channel.index()] = volume.div_ceil(capacity) as u32;
        // Two items wider than half the payload never share a frame.
        let wide = items().filter(|item| 2 * item.bits > problem.payload_bits);
        let frames = most_in_a_variant(
            problem.variants,
            wide.map(|i| (&i.variants, i.repetition.occurrences().into())),
        );
        let meeting = heaviest_meeting(items()).unwrap_or(0).max(volume);
        tight[channel.index()] = meeting.div_ceil(capacity).max(frames.div_ceil(CYCLES.into())) as u32;
    }
    (needs, tight)
}

/// The largest volume of items that meet pairwise, though no one variant need have them all.
fn heaviest_meeting<'a>(items: impl Iterator<Item = &'a Item>) -> Option<u64> {
    let (mut sets, mut weights): (Vec<&VariantSet>, Vec<u64>) = Default::default();
    for item in items {
        match sets.iter().position(|set| **set == item.variants) {
            Some(index) => weights[index] += cells(item),
            None if sets.len() == CLIQUE_SETS => return None,
            None => {
                sets.push(&item.variants);
                weights.push(cells(item));
            }
        }
    }
    let pairs = (0..sets.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let apart: Vec<_> = pairs.filter(|&(a, b)| !sets[a].intersects(sets[b])).collect();
    let chosen = mwis::by_branching(&weights, &apart)?;
    Some(
        weights
            .iter()
            .zip(chosen)
            .filter(|(_, chosen)| *chosen)
            .map(|(weight, _)| weight)
            .sum(),
    )
}

/// The slots that each sender needs on each channel by volume, and at least those that it has a claim on.
pub fn sender_needs(problem: &Problem) -> Vec<[u32; 2]> {
    let mut items = vec![Vec::new(); problem.senders.len()];
    problem
        .items
        .iter()
        .enumerate()
        .for_each(|(index, item)| items[item.sender].push(index));
    let needs =
        |(sender, items): (usize, &Vec<usize>)| with_claims(problem, sender, unit_needs(problem, sender, items).0);
    items.iter().enumerate().map(needs).collect()
}

fn with_claims(problem: &Problem, sender: usize, needs: [u32; 2]) -> [u32; 2] {
    Channel::BOTH.map(|channel| {
        let presence = problem.senders[sender].on(channel);
        let claims = problem
            .claims
            .iter()
            .filter(|claim| claim.sender == sender && !presence.is_empty());
        let mut slots: Vec<u32> = claims
            .filter(|c| presence.is_subset(c.presence.on(channel)))
            .map(|c| c.slot)
            .collect();
        slots.sort_unstable();
        slots.dedup();
        needs[channel.index()].max(slots.len() as u32)
    })
}

/// The paper's bound: the slots that each sender needs, coloured. Unless `exact`, HiGHS is not asked to tighten it.
pub fn lower_bound(problem: &Problem, exact: bool) -> u32 {
    coloured(problem, &sender_needs(problem), exact)
}

fn coloured(problem: &Problem, needs: &[[u32; 2]], exact: bool) -> u32 {
    let mut colouring = Colouring::default();
    for (presence, needs) in problem.senders.iter().zip(needs) {
        for channel in Channel::BOTH.into_iter().filter(|channel| needs[channel.index()] > 0) {
            colouring.want(presence.only(channel.into()), needs[channel.index()] as usize);
        }
    }
    colouring.solve(0, exact).1
}

/// The paper's bound, the tightest for any schedule, and one for schedules with the fewest moves.
pub fn of_units(problem: &Problem, units: &[Unit], slots: u32, exact: bool) -> (u32, u32, u32) {
    let all = |needs: &dyn Fn(&Unit) -> [u32; 2]| -> Vec<[u32; 2]> {
        units
            .iter()
            .map(|unit| with_claims(problem, unit.sender, needs(unit)))
            .collect()
    };
    let (by_volume, by_all) = (all(&|unit| unit.needs), all(&|unit| unit.tight_needs));
    let paper = coloured(problem, &by_volume, exact).min(slots);
    let tighter = if by_all == by_volume || paper == slots {
        0
    } else {
        coloured(problem, &by_all, false)
    };
    let tight = paper
        .max(tighter)
        .max(around_fixed_slots(problem, units, &by_all))
        .min(slots);
    // A slot that no other sender contests keeps at least one item in every schedule with the fewest moves.
    let ids = || {
        units
            .iter()
            .flat_map(|unit| &unit.old_slots)
            .filter(|old| old.owned && !old.lost)
    };
    let kept = ids()
        .filter(|old| old.conflicts.evict(&problem.items, &|_| 0).len() < old.items.len())
        .map(|old| old.id)
        .max();
    (paper, tight, kept.unwrap_or(0).min(slots))
}

/// Key slots and held slots have their ids whatever else moves.
fn around_fixed_slots(problem: &Problem, units: &[Unit], needs: &[[u32; 2]]) -> u32 {
    let floor = ids_in_use(problem, units);
    if floor == 0 && problem.holds.is_empty() {
        return 0;
    }
    let mut colouring = Colouring::new(problem);
    for (unit, needs) in units.iter().zip(needs) {
        let fixed = || {
            unit.old_slots
                .iter()
                .filter(|old| old.held || old.fixed != Presence::default())
        };
        fixed().for_each(|old| colouring.take(old.id, &old.fixed));
        for channel in Channel::BOTH {
            let more = (needs[channel.index()] as usize).saturating_sub(fixed().count());
            if more > 0 {
                colouring.want(unit.presence(channel.into()), more);
            }
        }
    }
    colouring.solve(floor, false).1
}
