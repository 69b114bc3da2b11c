//! The conflict graph of one slot: baseline items that overlap and now share a variant.

use super::SolveError;
use super::mwis::heaviest_independent_set;
use crate::{Item, Problem};

#[derive(Default)]
pub struct Conflicts {
    /// Items that must move whatever else does, because what they overlap cannot.
    forced: Vec<usize>,
    /// The other items with a conflict, sorted.
    pub nodes: Vec<usize>,
    /// Pairs of indices into `nodes`.
    edges: Vec<(usize, usize)>,
}

impl Conflicts {
    pub fn find(problem: &Problem, items: &[usize]) -> Result<Self, SolveError> {
        Self::between(&problem.items, overlapping_pairs(problem, items))
    }

    /// The graph with these pairs of items as its edges.
    pub fn between(items: &[Item], pairs: Vec<(usize, usize)>) -> Result<Self, SolveError> {
        let mut forced = Vec::new();
        for &(a, b) in &pairs {
            let immovable = |index: usize| {
                let item = &items[index];
                if item.pinned { &item.variants } else { &item.released }
            };
            if immovable(a).intersects(immovable(b)) {
                return Err(SolveError::ItemsCollide(a, b));
            }
            for (stays, moves) in [(a, b), (b, a)] {
                if immovable(stays).intersects(&items[moves].variants) {
                    forced.push(moves);
                }
            }
        }
        forced.sort_unstable();
        forced.dedup();
        let open = || {
            pairs
                .iter()
                .filter(|(a, b)| forced.binary_search(a).is_err() && forced.binary_search(b).is_err())
        };
        let mut nodes: Vec<usize> = open().flat_map(|&(a, b)| [a, b]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let node = |item: &usize| nodes.partition_point(|other| other < item);
        let edges = open().map(|(a, b)| (node(a), node(b))).collect();
        Ok(Self { forced, nodes, edges })
    }

    /// The fewest items whose removal ends all conflicts, sorted. Among equally few, those with a high `keep` stay.
    pub fn evict(&self, items: &[Item], keep: &dyn Fn(usize) -> u64) -> Vec<usize> {
        let mut evicted = self.forced.clone();
        if !self.nodes.is_empty() {
            let ties: Vec<u64> = self.nodes.iter().map(|&item| keep(item)).collect();
            let one_move = ties.iter().sum::<u64>() + 1;
            let weight = |(&item, tie): (&usize, &u64)| u64::from(items[item].weight) * one_move + tie;
            let weights: Vec<u64> = self.nodes.iter().zip(&ties).map(weight).collect();
            let stays = heaviest_independent_set(&weights, &self.edges);
            evicted.extend(
                self.nodes
                    .iter()
                    .zip(stays)
                    .filter(|(_, stays)| !stays)
                    .map(|(item, _)| item),
            );
            evicted.sort_unstable();
        }
        evicted
    }
}

/// A sweep along the payload, so that only items on the same bits are compared.
fn overlapping_pairs(problem: &Problem, items: &[usize]) -> Vec<(usize, usize)> {
    let mut areas = Vec::with_capacity(items.len());
    for &index in items {
        let item = &problem.items[index];
        areas.extend(
            item.baseline
                .map(|at| (at.bit_offset, at.bit_offset + item.bits, at.cycles(), index)),
        );
        let marks = item.marks.iter().filter(|mark| mark.in_use);
        areas.extend(marks.map(|mark| (mark.bit_offset, mark.bit_offset + mark.bits, mark.cycles, index)));
    }
    areas.sort_unstable_by_key(|area| area.0);
    let mut pairs = Vec::new();
    for (position, &(_, end, cycles, a)) in areas.iter().enumerate() {
        for &(_, _, other_cycles, b) in areas[position + 1..].iter().take_while(|area| area.0 < end) {
            if cycles & other_cycles != 0 && a != b {
                let (first, second) = (&problem.items[a], &problem.items[b]);
                if first.variants.intersects(&second.variants) && first.channels.intersects(second.channels) {
                    pairs.push((a.min(b), a.max(b)));
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
