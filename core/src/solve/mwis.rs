//! Maximum-weight independent sets: small components by branching on bit masks, large ones by HiGHS.

use petgraph::unionfind::UnionFind;

use super::ilp;

/// Branches after which a component goes to HiGHS instead.
const BRANCHES: u32 = 50_000;

/// Whether each node is in the set.
pub fn heaviest_independent_set(weights: &[u64], edges: &[(usize, usize)]) -> Vec<bool> {
    let mut components = UnionFind::new(weights.len());
    for &(a, b) in edges {
        components.union(a, b);
    }
    let labels = components.into_labeling();
    let mut edges = edges.to_vec();
    edges.sort_unstable_by_key(|&(a, b)| (labels[a], a, b));
    let mut chosen = vec![true; weights.len()];
    for edges in edges.chunk_by(|x, y| labels[x.0] == labels[y.0]) {
        let mut nodes: Vec<usize> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let local = |node: usize| nodes.partition_point(|&other| other < node);
        let edges: Vec<_> = edges.iter().map(|&(a, b)| (local(a), local(b))).collect();
        let weights: Vec<u64> = nodes.iter().map(|&node| weights[node]).collect();
        let solved = by_branching(&weights, &edges).or_else(|| ilp::independent_set(&weights, &edges));
        for (&node, taken) in nodes.iter().zip(solved.unwrap_or_else(|| greedily(&weights, &edges))) {
            chosen[node] = taken;
        }
    }
    chosen
}

/// The exact answer, or `None` if the graph is too large or too hard for this method.
pub fn by_branching(weights: &[u64], edges: &[(usize, usize)]) -> Option<Vec<bool>> {
    if weights.is_empty() || weights.len() > 128 {
        return None;
    }
    let mut search = Search {
        weights,
        neighbours: vec![0; weights.len()],
        branches: BRANCHES,
    };
    for &(a, b) in edges {
        search.neighbours[a] |= 1 << b;
        search.neighbours[b] |= 1 << a;
    }
    let (_, set) = search.best(u128::MAX >> (128 - weights.len()))?;
    Some((0..weights.len()).map(|node| set >> node & 1 == 1).collect())
}

/// Keeps the schedule legal if HiGHS gives no answer.
fn greedily(weights: &[u64], edges: &[(usize, usize)]) -> Vec<bool> {
    let mut chosen = vec![true; weights.len()];
    for &(a, b) in edges {
        if chosen[a] && chosen[b] {
            chosen[if weights[a] < weights[b] { a } else { b }] = false;
        }
    }
    chosen
}

struct Search<'a> {
    weights: &'a [u64],
    neighbours: Vec<u128>,
    branches: u32,
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let node = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        node
    })
}

impl Search<'_> {
    fn best(&mut self, mut left: u128) -> Option<(u64, u128)> {
        let (mut weight, mut set) = (0, 0);
        // A node that outweighs all its neighbours together is in some best set.
        loop {
            let around = |node: usize| {
                members(self.neighbours[node] & left)
                    .map(|n| self.weights[n])
                    .sum::<u64>()
            };
            let Some(node) = members(left).find(|&node| self.weights[node] >= around(node)) else {
                break;
            };
            (weight, set) = (weight + self.weights[node], set | 1 << node);
            left &= !(self.neighbours[node] | 1 << node);
        }
        while left != 0 {
            self.branches = self.branches.checked_sub(1)?;
            let component = self.component(left);
            left &= !component;
            let node = members(component).max_by_key(|&node| (self.neighbours[node] & component).count_ones())?;
            let without = self.best(component & !(1 << node))?;
            let rest = self.best(component & !(self.neighbours[node] | 1 << node))?;
            let with = (rest.0 + self.weights[node], rest.1 | 1 << node);
            let better = if with.0 > without.0 { with } else { without };
            (weight, set) = (weight + better.0, set | better.1);
        }
        Some((weight, set))
    }

    fn component(&self, within: u128) -> u128 {
        let (mut reached, mut fresh) = (0, within & within.wrapping_neg());
        while fresh != 0 {
            reached |= fresh;
            fresh = members(fresh).fold(0, |all, node| all | self.neighbours[node]) & within & !reached;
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
