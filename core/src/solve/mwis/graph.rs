//! A large conflict graph as bit sets: how to shrink it, how to state it for HiGHS, and a good answer without HiGHS.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use crate::Control;

pub struct Graph<'a> {
    weights: &'a [u64],
    /// For each node, itself and its neighbours. Empty for a node that was removed.
    around: Vec<FixedBitSet>,
}

impl<'a> Graph<'a> {
    pub fn new(weights: &'a [u64], edges: &[(usize, usize)]) -> Self {
        let mut around = vec![FixedBitSet::with_capacity(weights.len()); weights.len()];
        for (node, own) in around.iter_mut().enumerate() {
            own.insert(node);
        }
        for &(a, b) in edges {
            around[a].insert(b);
            around[b].insert(a);
        }
        Self { weights, around }
    }

    pub fn has(&self, node: usize) -> bool {
        self.around[node].contains(node)
    }

    fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.around[node].ones().filter(move |&other| other != node)
    }

    /// Removes each node that has a neighbour as heavy which is in the way of nothing else, since some best set does
    /// without it. Of items at one position, that leaves one. Returns whether any went.
    pub fn remove_dominated(&mut self, control: &Control) -> bool {
        let mut has_removed = false;
        for node in (0..self.weights.len()).take_while(|_| !control.is_cancelled()) {
            for other in self.neighbours(node).collect::<Vec<_>>() {
                if self.weights[other] <= self.weights[node] && self.around[node].is_subset(&self.around[other]) {
                    self.remove(other);
                    has_removed = true;
                }
            }
        }
        has_removed
    }

    fn remove(&mut self, node: usize) {
        for other in self.neighbours(node).collect::<Vec<_>>() {
            self.around[other].remove(node);
        }
        self.around[node].clear();
    }

    /// Cliques that have every edge between them, or `None` if they come to more than `most_members` members.
    pub fn covering_cliques(&self, most_members: usize) -> Option<Vec<Vec<usize>>> {
        let mut uncovered = self.around.clone();
        let mut cliques = Vec::new();
        let mut members = 0;
        for node in 0..self.weights.len() {
            uncovered[node].remove(node);
            while let Some(other) = uncovered[node].minimum() {
                let clique = self.maximal_clique(node, other);
                for member in clique.ones() {
                    uncovered[member].difference_with(&clique);
                }
                members += clique.count_ones(..);
                if members > most_members {
                    return None;
                }
                cliques.push(clique.ones().collect());
            }
        }
        Some(cliques)
    }

    /// Grows an edge until no further node meets all members.
    fn maximal_clique(&self, a: usize, b: usize) -> FixedBitSet {
        let mut clique = &self.around[a] & &self.around[b];
        for node in clique.ones().collect::<Vec<_>>() {
            if clique.contains(node) {
                clique.intersect_with(&self.around[node]);
            }
        }
        clique
    }

    /// Takes first the nodes that are heavy for their number of neighbours.
    pub fn greedy_set(&self) -> Vec<bool> {
        let mut order: Vec<usize> = (0..self.weights.len()).collect();
        order.sort_by_cached_key(|&node| {
            let crowd = self.around[node].count_ones(..).max(1) as u128;
            Reverse((u128::from(self.weights[node]) << u32::BITS) / crowd)
        });

        let mut chosen = vec![false; self.weights.len()];
        for node in order {
            chosen[node] = !self.neighbours(node).any(|other| chosen[other]);
        }
        chosen
    }
}
