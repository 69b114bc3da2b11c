//! Maximum-weight independent sets: small components by branching, large ones by reduction and then HiGHS.

mod branching;
mod graph;

use petgraph::unionfind::UnionFind;

use super::ilp;
use crate::Control;
use graph::Graph;

/// Each two of the nodes `0..count`, the lower first.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|higher| (0..higher).map(move |lower| (lower, higher)))
}

/// Whether each node is in the set. Where the search ends before it has a proof, `control` is told. After a
/// cancellation the set is empty.
pub fn heaviest_independent_set(weights: &[u64], edges: &[(usize, usize)], control: &Control) -> Vec<bool> {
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
        if control.is_cancelled() {
            return vec![false; weights.len()];
        }
        choose_in_component(weights, component, &mut chosen, control);
    }
    chosen
}

/// Sets `chosen` for the nodes of these edges.
fn choose_in_component(weights: &[u64], edges: &[(usize, usize)], chosen: &mut [bool], control: &Control) {
    let mut nodes: Vec<usize> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();
    nodes.sort_unstable();
    nodes.dedup();

    let local = |node: usize| nodes.partition_point(|&other| other < node);
    let edges: Vec<(usize, usize)> = edges.iter().map(|&(a, b)| (local(a), local(b))).collect();
    let weights: Vec<u64> = nodes.iter().map(|&node| weights[node]).collect();

    let solution = branching::solve(&weights, &edges).unwrap_or_else(|| by_reducing(&weights, &edges, control));
    for (&node, is_chosen) in nodes.iter().zip(solution) {
        chosen[node] = is_chosen;
    }
}

/// Solves what is left without the dominated nodes, which may fall apart into small components.
fn by_reducing(weights: &[u64], edges: &[(usize, usize)], control: &Control) -> Vec<bool> {
    let mut graph = Graph::new(weights, edges);
    if !graph.remove_dominated(control) {
        return by_highs(&graph, weights, control);
    }
    while graph.remove_dominated(control) {}

    let left: Vec<(usize, usize)> = edges
        .iter()
        .copied()
        .filter(|&(a, b)| graph.has(a) && graph.has(b))
        .collect();
    let chosen = heaviest_independent_set(weights, &left, control);
    (0..weights.len()).map(|node| chosen[node] && graph.has(node)).collect()
}

/// Without a proof from HiGHS, the better of its answer and the greedy one.
fn by_highs(graph: &Graph, weights: &[u64], control: &Control) -> Vec<bool> {
    let cliques = graph.covering_cliques(ilp::MOST_ENTRIES);
    let answer = cliques.and_then(|cliques| ilp::independent_set(weights, &cliques, control));
    let found = match answer {
        Some(answer) if answer.is_optimal => return answer.value,
        answer => answer.map(|answer| answer.value),
    };

    control.count_unproved_choice();
    let total = |chosen: &[bool]| -> u64 {
        (0..weights.len())
            .filter(|&node| chosen[node])
            .map(|node| weights[node])
            .sum()
    };
    let greedy = graph.greedy_set();
    found.filter(|found| total(found) >= total(&greedy)).unwrap_or(greedy)
}

/// The heaviest set of nodes of which every two `meet`, or `None` if branching does not find it.
pub fn heaviest_clique(weights: &[u64], meet: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    if weights.len() > branching::MASK_NODES {
        return None;
    }
    let apart: Vec<(usize, usize)> = pairs(weights.len()).filter(|&(a, b)| !meet(a, b)).collect();
    let chosen = branching::solve(weights, &apart)?;
    Some((0..weights.len()).filter(|&node| chosen[node]).collect())
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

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
                weight(
                    &weights,
                    &edges,
                    &heaviest_independent_set(&weights, &edges, &Control::default())
                ),
                best
            );
            let control = Control::default();
            let graph = Graph::new(&weights, &edges);
            assert_eq!(weight(&weights, &edges, &by_highs(&graph, &weights, &control)), best);
            assert_eq!(weight(&weights, &edges, &by_reducing(&weights, &edges, &control)), best);
            assert_eq!(control.unproved_choices(), 0);
        }
    }

    #[test]
    fn items_at_one_position_need_no_search() {
        let control = Control::default();
        control.stop_improving_at(Instant::now());
        let weights: Vec<u64> = (0..300).map(|node| node * 7 % 300).collect();
        let edges: Vec<_> = pairs(300).collect();

        let chosen = heaviest_independent_set(&weights, &edges, &control);
        assert_eq!(
            (weight(&weights, &edges, &chosen), control.unproved_choices()),
            (Some(299), 0)
        );
    }

    #[test]
    fn a_stopped_search_gives_a_legal_set_and_says_that_it_is_not_proved() {
        let control = Control::default();
        control.stop_improving_at(Instant::now());
        let ring: Vec<_> = (0..201).map(|node| (node, (node + 1) % 201)).collect();

        let chosen = heaviest_independent_set(&[1; 201], &ring, &control);
        assert!(weight(&[1; 201], &ring, &chosen) >= Some(67));
        assert_eq!(control.unproved_choices(), 1);
    }

    #[test]
    fn a_component_beyond_the_bit_masks_is_solved_exactly() {
        let ring: Vec<_> = (0..201).map(|node| (node, (node + 1) % 201)).collect();
        assert_eq!(
            weight(
                &[1; 201],
                &ring,
                &heaviest_independent_set(&[1; 201], &ring, &Control::default())
            ),
            Some(100)
        );
    }
}
