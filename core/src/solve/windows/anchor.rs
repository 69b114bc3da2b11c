//! The positions that are chosen before all others.

use crate::{Item, Placement, Problem};

/// The position that an item with a short window is given.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub(super) item: usize,
    pub(super) at: Placement,
    /// Whether it is the baseline position, with the update bits that the item has there.
    pub(super) is_kept: bool,
}

/// Whether the item has a short window and may move. One that may not is held in place by the other stages already.
pub(super) fn needs_anchor(item: &Item) -> bool {
    !item.short_windows.is_empty() && !item.pinned && !item.variants.is_subset(&item.released)
}

/// Whether some item needs an anchor. None does in an anchored problem.
pub fn has_any(problem: &Problem) -> bool {
    problem.items.iter().any(needs_anchor)
}

/// The bits that an item takes at a new position, where its update bit lies right behind it.
pub(super) fn bits_when_new(problem: &Problem, item: &Item) -> u32 {
    (item.bits + u32::from(item.needs_update_bit)).min(problem.payload_bits)
}
