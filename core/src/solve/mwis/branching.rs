//! The exact answer for a small graph, by branching on bit masks.

/// Branches after which a component goes to HiGHS instead.
const BRANCHES: u32 = 50_000;
/// The most nodes that a bit mask can stand for.
pub const MASK_NODES: usize = u128::BITS as usize;

/// The exact answer, or `None` if the graph is too large or too hard for this method.
pub fn solve(weights: &[u64], edges: &[(usize, usize)]) -> Option<Vec<bool>> {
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
