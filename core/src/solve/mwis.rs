//! Maximum-weight independent sets: small components by branching on bit masks, large ones by HiGHS.

use petgraph::unionfind::UnionFind;

use super::ilp;

/// Branches after which a component goes to HiGHS instead.
const BRANCHES: u32 = 50_000;
/// The most nodes that a bit mask can stand for.
const MASK_NODES: usize = u128::BITS as usize;

/// Each two of the nodes `0..count`, the lower first.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|higher| (0..higher).map(move |lower| (lower, higher)))
}

/// Whether each node is in the set.
pub fn heaviest_independent_set(weights: &[u64], edges: &[(usize, usize)]) -> Vec<bool> {
    let mut components = UnionFind::new(weights.len());
    for &(a, b) in edges {
        components.union(a, b);
    }
    let component_of = components.into_labeling();

    let mut edges = edges.to_vec();
    edges.sort_unstable_by_key(|&(a, b)| (component_of[a], a, b));

    // A node without an edge is in the set.
    let mut chosen = vec![true; weights.len()];
    for component in edges.chunk_by(|&(a, _), &(b, _)| component_of[a] == component_of[b]) {
        choose_in_component(weights, component, &mut chosen);
    }
    chosen
}

/// Sets `chosen` for the nodes of these edges.
fn choose_in_component(weights: &[u64], edges: &[(usize, usize)], chosen: &mut [bool]) {
    let mut nodes: Vec<usize> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();
    nodes.sort_unstable();
    nodes.dedup();

    let local = |node: usize| nodes.partition_point(|&other| other < node);
    let edges: Vec<(usize, usize)> = edges.iter().map(|&(a, b)| (local(a), local(b))).collect();
    let weights: Vec<u64> = nodes.iter().map(|&node| weights[node]).collect();

    let solution = by_branching(&weights, &edges)
        .or_else(|| ilp::independent_set(&weights, &edges))
        .unwrap_or_else(|| greedily(&weights, &edges));
    for (&node, is_chosen) in nodes.iter().zip(solution) {
        chosen[node] = is_chosen;
    }
}

/// The heaviest set of nodes of which every two `meet`, or `None` if branching does not find it.
pub fn heaviest_clique(weights: &[u64], meet: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    let apart: Vec<(usize, usize)> = pairs(weights.len()).filter(|&(a, b)| !meet(a, b)).collect();
    let chosen = by_branching(weights, &apart)?;
    Some((0..weights.len()).filter(|&node| chosen[node]).collect())
}

/// The exact answer, or `None` if the graph is too large or too hard for this method.
fn by_branching(weights: &[u64], edges: &[(usize, usize)]) -> Option<Vec<bool>> {
    if weights.is_empty() || weights.len() > MASK_NODES {
        return None;
    }

    let mut neighbours = vec![0; weights.len()];
    for &(a, b) in edges {
        neighbours[a] |= 1 << b;
        neighbours[b] |= 1 << a;
    }

    let mut search = Search {
        weights,
        neighbours,
        branches_left: BRANCHES,
    };
    let best = search.best(u128::MAX >> (MASK_NODES - weights.len()))?;
    Some((0..weights.len()).map(|node| best.nodes >> node & 1 == 1).collect())
}

/// Keeps the schedule legal if HiGHS gives no answer.
fn greedily(weights: &[u64], edges: &[(usize, usize)]) -> Vec<bool> {
    let mut chosen = vec![true; weights.len()];
    for &(a, b) in edges {
        if chosen[a] && chosen[b] {
            let lighter = if weights[a] < weights[b] { a } else { b };
            chosen[lighter] = false;
        }
    }
    chosen
}

/// An independent set, as a bit mask.
#[derive(Clone, Copy, Default)]
struct Selection {
    nodes: u128,
    weight: u64,
}

impl Selection {
    fn add(&mut self, other: Self) {
        self.nodes |= other.nodes;
        self.weight += other.weight;
    }
}

struct Search<'a> {
    weights: &'a [u64],
    /// A bit mask for each node.
    neighbours: Vec<u128>,
    branches_left: u32,
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if set == 0 {
            return None;
        }
        let lowest = set.trailing_zeros() as usize;
        set &= set - 1;
        Some(lowest)
    })
}

impl Search<'_> {
    /// The heaviest independent set among the nodes `left`. `None` once the branches are used up.
    fn best(&mut self, mut left: u128) -> Option<Selection> {
        let mut best = Selection::default();
        while let Some(node) = self.dominant_node(left) {
            best.add(self.only(node));
            left &= !self.with_neighbours(node);
        }

        while left != 0 {
            let component = self.first_component(left);
            left &= !component;
            best.add(self.branch(component)?);
        }
        Some(best)
    }

    /// A node that outweighs all its neighbours together is in some best set.
    fn dominant_node(&self, within: u128) -> Option<usize> {
        members(within).find(|&node| {
            let around: u64 = members(self.neighbours[node] & within)
                .map(|other| self.weights[other])
                .sum();
            self.weights[node] >= around
        })
    }

    /// Solves a component with and without the node that has the most neighbours.
    fn branch(&mut self, component: u128) -> Option<Selection> {
        self.branches_left = self.branches_left.checked_sub(1)?;
        let node = members(component).max_by_key(|&node| (self.neighbours[node] & component).count_ones())?;

        let without = self.best(component & !(1 << node))?;
        let mut with = self.best(component & !self.with_neighbours(node))?;
        with.add(self.only(node));
        Some(if with.weight > without.weight { with } else { without })
    }

    fn only(&self, node: usize) -> Selection {
        Selection {
            nodes: 1 << node,
            weight: self.weights[node],
        }
    }

    fn with_neighbours(&self, node: usize) -> u128 {
        self.neighbours[node] | 1 << node
    }

    /// The nodes that the lowest one is connected to.
    fn first_component(&self, within: u128) -> u128 {
        let mut reached = 0;
        let mut frontier = within & within.wrapping_neg();
        while frontier != 0 {
            reached |= frontier;
            let next = members(frontier).fold(0, |all, node| all | self.neighbours[node]);
            frontier = next & within & !reached;
        }
        reached
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    fn weight(weights: &[u64], edges: &[(usize, usize)], chosen: &[bool]) -> Option<u64> {
        let independent = edges.iter().all(|&(a, b)| !(chosen[a] && chosen[b]));
        independent.then(|| {
            weights
                .iter()
                .zip(chosen)
                .filter(|(_, chosen)| **chosen)
                .map(|(weight, _)| weight)
                .sum()
        })
    }

    #[test]
    fn both_solvers_agree_with_brute_force() {
        let mut rng = rand_pcg::Pcg32::seed_from_u64(1);
        for _ in 0..60 {
            let weights: Vec<u64> = (0..11).map(|_| rng.random_range(1..20)).collect();
            let pairs = (0..11).flat_map(|a| (0..a).map(move |b| (a, b)));
            let edges: Vec<_> = pairs.filter(|_| rng.random_bool(0.3)).collect();
            let subsets = (0..1 << 11).map(|set| (0..11).map(|node| set >> node & 1 == 1).collect::<Vec<_>>());
            let best = subsets.filter_map(|chosen| weight(&weights, &edges, &chosen)).max();
            assert_eq!(
                weight(&weights, &edges, &heaviest_independent_set(&weights, &edges)),
                best
            );
            assert_eq!(
                weight(&weights, &edges, &ilp::independent_set(&weights, &edges).unwrap()),
                best
            );
            assert!(weight(&weights, &edges, &greedily(&weights, &edges)).is_some());
        }
    }

    #[test]
    fn a_component_beyond_the_bit_masks_is_solved_exactly() {
        let ring: Vec<_> = (0..201).map(|node| (node, (node + 1) % 201)).collect();
        assert_eq!(
            weight(&[1; 201], &ring, &heaviest_independent_set(&[1; 201], &ring)),
            Some(100)
        );
    }
}
