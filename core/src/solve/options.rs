//! How hard, and to what end, the scheduler searches.

use crate::Control;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Scores positions by how well they will age.
    #[default]
    Best,
    /// The published algorithm.
    Paper,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub strategy: Strategy,
    /// From 0 to [`Options::MAX_EFFORT`]. Each step about doubles the search of `Best`.
    pub effort: u32,
    /// Whether to leave room in a shape that future items can use.
    pub extensibility: bool,
    /// Moves that may be spent, beyond the unavoidable ones, to lower the highest slot.
    pub max_extra_moves: u32,
    /// No move is spent on getting below this many slots.
    pub stop_at_slots: u32,
    /// Slots up to this id cost nothing, and are spent on avoiding later moves.
    pub slot_budget: u32,
}

impl Options {
    pub const MAX_EFFORT: u32 = 9;

    pub(super) fn colouring<'c>(&self, control: &'c Control) -> Method<'c> {
        if self.strategy == Strategy::Paper || self.effort > 0 {
            Method::Exact(control)
        } else {
            Method::Greedy
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::Best,
            effort: 3,
            extensibility: true,
            max_extra_moves: 0,
            stop_at_slots: 0,
            slot_budget: 0,
        }
    }
}

/// How slots are coloured.
#[derive(Clone, Copy, Debug)]
pub enum Method<'c> {
    Greedy,
    /// HiGHS is asked where the greedy result misses the bound.
    Exact(&'c Control),
}
