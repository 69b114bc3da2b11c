//! Graph colouring with slot ids as the colours: slots whose senders meet in a variant need different ones.

use std::cmp::Reverse;

use rand::{SeedableRng, seq::SliceRandom};

use super::highs_run::Answer;
use super::options::Method;
use super::{ilp, mwis};
use crate::{Channel, Channels, Control, Presence, Problem, VariantSet};

/// Orders to try before HiGHS is asked.
const ORDERS: usize = 24;
/// Binary variables beyond which the greedy result stands.
const ILP_COLUMNS: usize = 6_000;

/// Slots that need an id, and the ids that are taken already.
#[derive(Default)]
pub struct Colouring {
    taken: TakenIds,
    groups: Vec<Group>,
}

/// Slots with the same presence are interchangeable, so they are only counted.
struct Group {
    presence: Presence,
    slots: usize,
}

/// Groups of which every two meet.
type Clique = Vec<usize>;

pub struct Coloured {
    /// The ids of each group.
    pub ids: Vec<Vec<u32>>,
    /// A lower bound on the highest id.
    pub bound: u32,
}

impl Colouring {
    /// Starts with the held slots.
    pub fn new(problem: &Problem) -> Self {
        let mut colouring = Self::default();
        let everywhere = VariantSet::all(problem.variants);
        for hold in &problem.holds {
            colouring.take(hold.slot, &Presence::new(hold.channels, &everywhere));
        }
        colouring
    }

    pub fn take(&mut self, id: u32, presence: &Presence) {
        self.taken.take(id, presence);
    }

    /// The channels on which the id was taken in any variant before colouring.
    pub fn taken_channels(&self, id: u32) -> Channels {
        self.taken.users(id).map_or(Channels::NONE, Presence::channels)
    }

    pub fn channels_of(&self, group: usize) -> Channels {
        self.groups[group].presence.channels()
    }

    /// Asks for `slots` more ids and returns their group.
    pub fn want(&mut self, presence: Presence, slots: usize) -> usize {
        if let Some(known) = self.groups.iter().position(|group| group.presence == presence) {
            self.groups[known].slots += slots;
            return known;
        }
        self.groups.push(Group { presence, slots });
        self.groups.len() - 1
    }

    /// Keeps the highest id low. Ids up to `floor` cost nothing.
    pub fn solve(&self, floor: u32, method: Method) -> Coloured {
        let highest = |ids: &[Vec<u32>]| ids.iter().flatten().copied().fold(floor, u32::max);

        let mut order = self.most_contested_first();
        let mut ids = self.greedy(&order);
        if highest(&ids) == floor {
            return Coloured { ids, bound: floor };
        }

        let mut cliques = self.variant_cliques();
        let mut bound = cliques.iter().map(|clique| self.bound(clique)).fold(floor, u32::max);
        if highest(&ids) > bound
            && let Some(clique) = self.heaviest_clique()
        {
            bound = bound.max(self.bound(&clique));
            cliques.push(clique);
        }

        let mut rng = rand_pcg::Pcg32::seed_from_u64(0);
        for _ in 0..ORDERS {
            if highest(&ids) == bound || matches!(method, Method::Exact(control) if control.is_cancelled()) {
                break;
            }
            order.shuffle(&mut rng);
            let shuffled = self.greedy(&order);
            if highest(&shuffled) < highest(&ids) {
                ids = shuffled;
            }
        }

        if let Method::Exact(control) = method
            && highest(&ids) > bound
            && let Some(answer) = self.by_ilp(cliques, bound, highest(&ids), control)
        {
            ids = answer.value;
            if answer.is_optimal {
                bound = highest(&ids);
            }
        }
        Coloured { ids, bound }
    }

    fn meet(&self, a: usize, b: usize) -> bool {
        self.groups[a].presence.meets(&self.groups[b].presence)
    }

    /// The groups that this one meets, itself included.
    fn neighbours(&self, group: usize) -> impl Iterator<Item = usize> {
        (0..self.groups.len()).filter(move |&other| self.meet(group, other))
    }

    fn slots_of(&self, groups: impl Iterator<Item = usize>) -> usize {
        groups.map(|group| self.groups[group].slots).sum()
    }

    fn most_contested_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        order.sort_by_cached_key(|&group| Reverse(self.slots_of(self.neighbours(group))));
        order
    }

    /// Gives the groups in `order` the lowest ids that are free for them, and the others none.
    fn greedy(&self, order: &[usize]) -> Vec<Vec<u32>> {
        let mut taken = self.taken.clone();
        let mut ids = vec![Vec::new(); self.groups.len()];
        for &group in order {
            let Group { presence, slots } = &self.groups[group];
            ids[group] = (1..).filter(|&id| taken.is_free(id, presence)).take(*slots).collect();
            for &id in &ids[group] {
                taken.take(id, presence);
            }
        }
        ids
    }

    /// The groups of each variant and channel, and each group alone.
    fn variant_cliques(&self) -> Vec<Clique> {
        let groups = 0..self.groups.len();
        let mut cliques: Vec<Clique> = groups.clone().map(|group| vec![group]).collect();
        for channel in Channel::BOTH {
            let variants_of = |group: usize| self.groups[group].presence.on(channel);
            for variant in VariantSet::union(groups.clone().map(variants_of)).iter() {
                cliques.push(
                    groups
                        .clone()
                        .filter(|&group| variants_of(group).contains(variant))
                        .collect(),
                );
            }
        }
        cliques.sort_unstable();
        cliques.dedup();
        cliques
    }

    fn heaviest_clique(&self) -> Option<Clique> {
        let weights: Vec<u64> = self.groups.iter().map(|group| group.slots as u64).collect();
        mwis::heaviest_clique(&weights, |a, b| self.meet(a, b))
    }

    /// The slots of a clique need distinct ids among those that are free for any of its members.
    fn bound(&self, clique: &[usize]) -> u32 {
        let slots = self.slots_of(clique.iter().copied());
        let is_usable = |&id: &u32| {
            clique
                .iter()
                .any(|&group| self.taken.is_free(id, &self.groups[group].presence))
        };
        (1..).filter(is_usable).take(slots).last().unwrap_or(0)
    }

    /// The best colouring with ids up to `top`, unless the program is too large or HiGHS gives no valid answer.
    fn by_ilp(
        &self,
        mut cliques: Vec<Clique>,
        bound: u32,
        top: u32,
        control: &Control,
    ) -> Option<Answer<Vec<Vec<u32>>>> {
        let allowed = self.allowed_ids(top);
        if allowed.iter().map(Vec::len).sum::<usize>() > ILP_COLUMNS {
            return None;
        }

        // Cliques and edges state the same constraints, so the program gets whichever are fewer.
        let edges: Vec<(usize, usize)> = mwis::pairs(self.groups.len())
            .filter(|&(a, b)| self.meet(a, b))
            .collect();
        if cliques.len() > edges.len() + self.groups.len() {
            cliques.retain(|clique| clique.len() == 1);
            cliques.extend(edges.iter().map(|&(a, b)| vec![a, b]));
        }

        let counts: Vec<usize> = self.groups.iter().map(|group| group.slots).collect();
        let answer = ilp::colouring(&counts, &allowed, &cliques, bound, control)?;

        let ids = &answer.value;
        let is_complete = ids.iter().zip(&counts).all(|(ids, count)| ids.len() == *count);
        let is_proper = edges.iter().all(|&(a, b)| ids[a].iter().all(|id| !ids[b].contains(id)));
        (is_complete && is_proper).then_some(answer)
    }

    /// The ids that each group may choose from. One that can share no id takes the lowest empty ones in some best
    /// colouring, so it gets no choice.
    fn allowed_ids(&self, top: u32) -> Vec<Vec<u32>> {
        let (alone, sharing): (Vec<usize>, Vec<usize>) =
            (0..self.groups.len()).partition(|&group| self.can_share_no_id(group));

        let mut allowed = self.greedy(&alone);
        let used: Vec<u32> = allowed.iter().flatten().copied().collect();
        for group in sharing {
            let presence = &self.groups[group].presence;
            allowed[group] = (1..=top)
                .filter(|&id| !used.contains(&id) && self.taken.is_free(id, presence))
                .collect();
        }
        allowed
    }

    fn can_share_no_id(&self, group: usize) -> bool {
        let presence = &self.groups[group].presence;
        self.neighbours(group).count() == self.groups.len()
            && self
                .taken
                .by_id
                .iter()
                .all(|users| users.is_empty() || users.meets(presence))
    }
}

#[derive(Clone, Default)]
struct TakenIds {
    /// Where each id is in use, from id 1 on.
    by_id: Vec<Presence>,
}

impl TakenIds {
    fn users(&self, id: u32) -> Option<&Presence> {
        self.by_id.get(id as usize - 1)
    }

    fn is_free(&self, id: u32, presence: &Presence) -> bool {
        self.users(id).is_none_or(|users| !users.meets(presence))
    }

    fn take(&mut self, id: u32, presence: &Presence) {
        if self.by_id.len() < id as usize {
            self.by_id.resize(id as usize, Presence::default());
        }
        self.by_id[id as usize - 1].join(presence);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let exact =
            colouring(&[&[0, 1, 2], &[0], &[0, 1], &[1, 2], &[2]], 1).solve(0, Method::Exact(&Control::default()));
        assert_eq!((exact.ids.iter().flatten().max(), exact.bound), (Some(&3), 3));
    }

    #[test]
    fn highs_closes_the_gap_on_a_ring_of_five() {
        // No variant has more than 8 slots, but an id serves at most two of the 20.
        let ring = colouring(&[&[0, 1], &[1, 2], &[2, 3], &[3, 4], &[4, 0]], 4);
        let greedy = ring.solve(0, Method::Greedy);
        assert_eq!((greedy.ids.iter().flatten().max(), greedy.bound), (Some(&12), 8));
        let exact = ring.solve(0, Method::Exact(&Control::default()));
        assert_eq!((exact.ids.iter().flatten().max(), exact.bound), (Some(&10), 10));
    }
}
