//! Slot scheduling: gives each slot of the unit multischedules an id, by graph colouring.

use std::cmp::Reverse;

use rand::{SeedableRng, seq::SliceRandom};

use super::unit::{Unit, UnitSchedule};
use super::{Options, Strategy, ilp, mwis};
use crate::{Channel, Presence, Problem, VariantSet};

/// Orders to try before HiGHS is asked.
const ORDERS: usize = 24;
/// Binary variables beyond which the greedy result stands.
const ILP_COLUMNS: usize = 6_000;

/// Slots that need an id, and the ids that are taken already.
#[derive(Default)]
pub struct Colouring {
    /// Who has each id, from id 1 on.
    taken: Vec<Presence>,
    /// Slots with the same presence are interchangeable, so they are only counted.
    groups: Vec<(Presence, usize)>,
}

impl Colouring {
    /// Starts with the held slots.
    pub fn new(problem: &Problem) -> Self {
        let mut colouring = Self::default();
        let everywhere = VariantSet::all(problem.variants);
        problem
            .holds
            .iter()
            .for_each(|hold| colouring.take(hold.slot, &Presence::new(hold.channels, &everywhere)));
        colouring
    }

    pub fn take(&mut self, id: u32, presence: &Presence) {
        take(&mut self.taken, id, presence);
    }

    /// Asks for `count` more ids and returns their group.
    pub fn want(&mut self, presence: Presence, count: usize) -> usize {
        let group = self
            .groups
            .iter()
            .position(|(known, _)| *known == presence)
            .unwrap_or_else(|| {
                self.groups.push((presence, 0));
                self.groups.len() - 1
            });
        self.groups[group].1 += count;
        group
    }

    /// The ids of each group, and a lower bound on the highest id. Ids up to `floor` cost nothing.
    /// HiGHS is asked only if `exact` and the greedy result misses the bound.
    pub fn solve(&self, floor: u32, exact: bool) -> (Vec<Vec<u32>>, u32) {
        let highest = |ids: &[Vec<u32>]| ids.iter().flatten().copied().fold(floor, u32::max);
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        order.sort_by_cached_key(|&group| {
            Reverse(self.neighbours(group).map(|other| self.groups[other].1).sum::<usize>())
        });
        let mut best = self.greedy(&order);
        if highest(&best) == floor {
            return (best, floor);
        }
        let mut cliques = self.variant_cliques();
        let mut bound = cliques.iter().map(|clique| self.bound(clique)).fold(floor, u32::max);
        if highest(&best) > bound {
            cliques.extend(self.heaviest_clique());
            bound = cliques.last().map_or(bound, |clique| bound.max(self.bound(clique)));
        }
        let mut rng = rand_pcg::Pcg32::seed_from_u64(0);
        for _ in 0..ORDERS {
            if highest(&best) == bound {
                return (best, bound);
            }
            order.shuffle(&mut rng);
            best = std::cmp::min_by_key(best, self.greedy(&order), |ids| highest(ids));
        }
        if exact
            && highest(&best) > bound
            && let Some((ids, optimal)) = self.by_ilp(cliques, bound, highest(&best))
        {
            bound = if optimal { highest(&ids) } else { bound };
            best = ids;
        }
        (best, bound)
    }

    /// The groups that this one meets, itself included.
    fn neighbours(&self, group: usize) -> impl Iterator<Item = usize> {
        (0..self.groups.len()).filter(move |&other| self.groups[group].0.meets(&self.groups[other].0))
    }

    fn greedy(&self, order: &[usize]) -> Vec<Vec<u32>> {
        let mut taken = self.taken.clone();
        let mut ids = vec![Vec::new(); self.groups.len()];
        for &group in order {
            let (presence, count) = &self.groups[group];
            ids[group] = (1..).filter(|&id| is_free(&taken, id, presence)).take(*count).collect();
            ids[group].iter().for_each(|&id| take(&mut taken, id, presence));
        }
        ids
    }

    /// The groups of each variant and channel, and each group alone.
    fn variant_cliques(&self) -> Vec<Vec<usize>> {
        let groups = 0..self.groups.len();
        let mut cliques: Vec<Vec<usize>> = groups.clone().map(|group| vec![group]).collect();
        for channel in Channel::BOTH {
            for variant in VariantSet::union(self.groups.iter().map(|(presence, _)| presence.on(channel))).iter() {
                cliques.push(
                    groups
                        .clone()
                        .filter(|&g| self.groups[g].0.on(channel).contains(variant))
                        .collect(),
                );
            }
        }
        cliques.sort_unstable();
        cliques.dedup();
        cliques
    }

    fn heaviest_clique(&self) -> Option<Vec<usize>> {
        let weights: Vec<u64> = self.groups.iter().map(|(_, count)| *count as u64).collect();
        let apart: Vec<_> = self
            .pairs()
            .filter(|&(a, b)| !self.groups[a].0.meets(&self.groups[b].0))
            .collect();
        let chosen = mwis::by_branching(&weights, &apart)?;
        Some((0..weights.len()).filter(|&group| chosen[group]).collect())
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.groups.len()).flat_map(|a| (0..a).map(move |b| (b, a)))
    }

    /// The slots of a clique need distinct ids among those that are free for any of its members.
    fn bound(&self, clique: &[usize]) -> u32 {
        let count: usize = clique.iter().map(|&group| self.groups[group].1).sum();
        let usable = |id: &u32| {
            clique
                .iter()
                .any(|&group| is_free(&self.taken, *id, &self.groups[group].0))
        };
        count
            .checked_sub(1)
            .and_then(|last| (1..).filter(usable).nth(last))
            .unwrap_or(0)
    }

    fn by_ilp(&self, mut cliques: Vec<Vec<usize>>, bound: u32, top: u32) -> Option<(Vec<Vec<u32>>, bool)> {
        // A group that can share no id takes the lowest empty ones in some best colouring.
        let empty = Presence::default();
        let is_alone = |group: usize| {
            let presence = &self.groups[group].0;
            self.neighbours(group).count() == self.groups.len()
                && self.taken.iter().all(|other| *other == empty || other.meets(presence))
        };
        let (alone, sharing): (Vec<usize>, Vec<usize>) = (0..self.groups.len()).partition(|&group| is_alone(group));
        let mut allowed = self.greedy(&alone);
        let used: Vec<u32> = allowed.iter().flatten().copied().collect();
        for group in sharing {
            let free = |id: &u32| !used.contains(id) && is_free(&self.taken, *id, &self.groups[group].0);
            allowed[group] = (1..=top).filter(free).collect();
        }
        if allowed.iter().map(Vec::len).sum::<usize>() > ILP_COLUMNS {
            return None;
        }
        let edges: Vec<_> = self
            .pairs()
            .filter(|&(a, b)| self.groups[a].0.meets(&self.groups[b].0))
            .collect();
        if cliques.len() > edges.len() + self.groups.len() {
            cliques.retain(|clique| clique.len() == 1);
            cliques.extend(edges.iter().map(|&(a, b)| vec![a, b]));
        }
        let counts: Vec<usize> = self.groups.iter().map(|(_, count)| *count).collect();
        let (ids, optimal) = ilp::colouring(&counts, &allowed, &cliques, bound)?;
        let complete = ids.iter().zip(&counts).all(|(ids, count)| ids.len() == *count);
        let apart = edges.iter().all(|&(a, b)| ids[a].iter().all(|id| !ids[b].contains(id)));
        (complete && apart).then_some((ids, optimal))
    }
}

fn is_free(taken: &[Presence], id: u32, presence: &Presence) -> bool {
    taken.get(id as usize - 1).is_none_or(|other| !other.meets(presence))
}

fn take(taken: &mut Vec<Presence>, id: u32, presence: &Presence) {
    if taken.len() < id as usize {
        taken.resize(id as usize, Presence::default());
    }
    taken[id as usize - 1].join(presence);
}

/// The highest id that is in use whatever the scheduler does.
pub fn ids_in_use(problem: &Problem, units: &[Unit]) -> u32 {
    let held = problem.holds.iter().filter(|hold| hold.in_use).map(|hold| hold.slot);
    let fixed = units
        .iter()
        .flat_map(|unit| &unit.old_slots)
        .filter(|old| old.fixed != Presence::default());
    held.chain(fixed.map(|old| old.id)).max().unwrap_or(0)
}

/// The id of every slot of every unit. Under `Best`, an id is shared only where that lowers
/// the highest id, and by the slots that would cost the fewest moves if their senders met.
pub fn assign_slot_ids(problem: &Problem, units: &[Unit], placed: &[UnitSchedule], options: &Options) -> Vec<Vec<u32>> {
    let mut colouring = Colouring::new(problem);
    let mut floor = ids_in_use(problem, units);
    let mut ids: Vec<Vec<u32>> = placed.iter().map(|unit| vec![0; unit.slots.len()]).collect();
    let mut wanting = Vec::new();
    for (unit, schedule) in units.iter().zip(placed) {
        unit.old_slots.iter().for_each(|old| colouring.take(old.id, &old.fixed));
        let mut weights = vec![0; schedule.slots.len()];
        let contents = schedule
            .placed
            .iter()
            .map(|(item, spot)| (*item, spot.slot))
            .chain(schedule.kept.iter().copied());
        contents.for_each(|(item, slot)| weights[slot] += problem.items[item].weight);
        for (index, &(id, channels)) in schedule.slots.iter().enumerate() {
            if let Some(id) = id {
                colouring.take(id, &unit.presence(channels));
                (ids[unit.sender][index], floor) = (id, floor.max(id));
            } else {
                wanting.push((
                    colouring.want(unit.presence(channels), 1),
                    unit.sender,
                    index,
                    weights[index],
                ));
            }
        }
    }
    let (mut given, _) = colouring.solve(floor, options.is_exact());
    if options.strategy == Strategy::Best {
        let users = unshare(&colouring, &mut given, floor);
        given
            .iter_mut()
            .for_each(|ids| ids.sort_by_key(|&id| (users[id as usize] > 1, id)));
        let shares = |group: usize| given[group].iter().any(|&id| users[id as usize] > 1);
        wanting.sort_by_key(|&(group, _, _, weight)| Reverse(if shares(group) { weight } else { 0 }));
    }
    let mut given: Vec<_> = given.into_iter().map(Vec::into_iter).collect();
    for (group, sender, index, _) in wanting {
        ids[sender][index] = given[group].next().expect("each group has an id for each of its slots");
    }
    ids
}

/// Moves slots from shared ids to empty ones below the highest. Returns the number of users of each id.
fn unshare(colouring: &Colouring, given: &mut [Vec<u32>], floor: u32) -> Vec<u32> {
    let top = given.iter().flatten().copied().fold(floor, u32::max);
    let is_taken = |id: u32| {
        id == 0
            || colouring
                .taken
                .get(id as usize - 1)
                .is_some_and(|p| *p != Presence::default())
    };
    let mut users: Vec<u32> = (0..=top).map(|id| u32::from(is_taken(id))).collect();
    given.iter().flatten().for_each(|&id| users[id as usize] += 1);
    let mut empty: Vec<u32> = (1..=top).rev().filter(|&id| users[id as usize] == 0).collect();
    for id in given.iter_mut().flatten() {
        if users[*id as usize] > 1
            && let Some(other) = empty.pop()
        {
            users[*id as usize] -= 1;
            (*id, users[other as usize]) = (other, 1);
        }
    }
    users
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Channels;

    fn colouring(senders: &[&[usize]], slots_each: usize) -> Colouring {
        let mut colouring = Colouring::default();
        for variants in senders {
            colouring.want(
                Presence::new(Channels::A, &variants.iter().copied().collect()),
                slots_each,
            );
        }
        colouring
    }

    #[test]
    fn the_papers_example_4_takes_three_slots() {
        let (ids, bound) = colouring(&[&[0, 1, 2], &[0], &[0, 1], &[1, 2], &[2]], 1).solve(0, true);
        assert_eq!((ids.iter().flatten().max(), bound), (Some(&3), 3));
    }

    #[test]
    fn highs_closes_the_gap_on_a_ring_of_five() {
        // No variant has more than 8 slots, but an id serves at most two of the 20.
        let ring = colouring(&[&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4, 0]], 4);
        let (greedy, clique) = ring.solve(0, false);
        assert_eq!((greedy.iter().flatten().max(), clique), (Some(&12), 8));
        let (ids, bound) = ring.solve(0, true);
        assert_eq!((ids.iter().flatten().max(), bound), (Some(&10), 10));
    }
}
