//! The conflict graph of one slot: baseline items that overlap and now share a variant.

use super::error::SolveError;
use super::mwis::heaviest_independent_set;
use crate::{Control, Item, Problem, VariantSet};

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
    pub fn find(problem: &Problem, items: &[usize], control: &Control) -> Result<Self, SolveError> {
        Self::between(&problem.items, &overlapping_pairs(problem, items, control)?)
    }

    /// The graph with these pairs of items as its edges.
    pub fn between(items: &[Item], pairs: &[(usize, usize)]) -> Result<Self, SolveError> {
        let forced = forced_to_move(items, pairs)?;
        let is_forced = |item: &usize| forced.binary_search(item).is_ok();
        let undecided = pairs.iter().filter(|(a, b)| !is_forced(a) && !is_forced(b));

        let mut nodes: Vec<usize> = undecided.clone().flat_map(|&(a, b)| [a, b]).collect();
        nodes.sort_unstable();
        nodes.dedup();

        let node_of = |item: &usize| nodes.partition_point(|other| other < item);
        let edges = undecided.map(|(a, b)| (node_of(a), node_of(b))).collect();
        Ok(Self { forced, nodes, edges })
    }

    /// The fewest items whose removal ends all conflicts, sorted. Among equally few, those with a high `keep` stay.
    pub fn evict(&self, items: &[Item], keep: &dyn Fn(usize) -> u64, control: &Control) -> Vec<usize> {
        let mut evicted = self.forced.clone();
        if self.nodes.is_empty() {
            return evicted;
        }

        let stays = heaviest_independent_set(&self.weights(items, keep), &self.edges, control);
        for (&item, stays) in self.nodes.iter().zip(stays) {
            if !stays {
                evicted.push(item);
            }
        }
        evicted.sort_unstable();
        evicted
    }

    /// One move outweighs the `keep` of all nodes together, so that `keep` only breaks ties.
    fn weights(&self, items: &[Item], keep: &dyn Fn(usize) -> u64) -> Vec<u64> {
        let mut weights: Vec<u64> = self.nodes.iter().map(|&item| keep(item)).collect();
        let one_move = weights.iter().sum::<u64>() + 1;
        for (weight, &item) in weights.iter_mut().zip(&self.nodes) {
            *weight += u64::from(items[item].weight) * one_move;
        }
        weights
    }
}

/// The variants in which the item may not move.
fn immovable(item: &Item) -> &VariantSet {
    if item.pinned { &item.variants } else { &item.released }
}

/// The items that overlap another in a variant in which that one may not move, sorted.
fn forced_to_move(items: &[Item], pairs: &[(usize, usize)]) -> Result<Vec<usize>, SolveError> {
    let mut forced = Vec::new();
    for &(a, b) in pairs {
        if immovable(&items[a]).intersects(immovable(&items[b])) {
            return Err(SolveError::ItemsCollide(a, b));
        }
        for (stays, moves) in [(a, b), (b, a)] {
            if immovable(&items[stays]).intersects(&items[moves].variants) {
                forced.push(moves);
            }
        }
    }
    forced.sort_unstable();
    forced.dedup();
    Ok(forced)
}

/// Bits that an item has on the wire in some cycles.
struct Span {
    item: usize,
    start: u32,
    end: u32,
    cycles: u64,
}

/// The baseline positions of the items, and their update bits.
fn spans(problem: &Problem, items: &[usize]) -> Vec<Span> {
    let mut spans = Vec::with_capacity(items.len());
    for &index in items {
        let item = &problem.items[index];
        if let Some(at) = item.baseline {
            spans.push(Span {
                item: index,
                start: at.bit_offset,
                end: at.bit_offset + item.bits,
                cycles: at.cycles(),
            });
        }
        for mark in item.marks.iter().filter(|mark| mark.in_use) {
            spans.push(Span {
                item: index,
                start: mark.bit_offset,
                end: mark.bit_offset + mark.bits,
                cycles: mark.cycles,
            });
        }
    }
    spans
}

/// A sweep along the payload, so that only items on the same bits are compared.
pub fn overlapping_pairs(
    problem: &Problem,
    items: &[usize],
    control: &Control,
) -> Result<Vec<(usize, usize)>, SolveError> {
    let mut spans = spans(problem, items);
    spans.sort_unstable_by_key(|span| span.start);

    let mut pairs = Vec::new();
    for (position, a) in spans.iter().enumerate() {
        if control.is_cancelled() {
            return Err(SolveError::Cancelled);
        }
        for b in spans[position + 1..].iter().take_while(|b| b.start < a.end) {
            if a.cycles & b.cycles != 0 && a.item != b.item && meet(&problem.items[a.item], &problem.items[b.item]) {
                pairs.push((a.item.min(b.item), a.item.max(b.item)));
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

pub fn meet(a: &Item, b: &Item) -> bool {
    a.variants.intersects(&b.variants) && a.channels.intersects(b.channels)
}
