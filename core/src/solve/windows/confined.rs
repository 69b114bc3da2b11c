//! The items whose positions are chosen before all others.

use crate::solve::anchored::{Anchor, Anchored};
use crate::{Item, Problem, Schedule};

/// Whether the item has a short window and may move. One that may not is held in place by the other stages already.
pub(super) fn needs_anchor(item: &Item) -> bool {
    !item.short_windows.is_empty() && !item.pinned && !item.is_wholly_released()
}

/// Whether some item needs an anchor. None does in an anchored problem.
pub fn has_any(problem: &Problem) -> bool {
    problem.items.iter().any(needs_anchor)
}

/// The problem with those items anchored where one of its schedules has them.
pub fn anchored_as_in<'a>(problem: &'a Problem, schedule: &Schedule) -> Anchored<'a> {
    let items = (0..problem.items.len()).filter(|&item| needs_anchor(&problem.items[item]));
    Anchored::new(problem, items.map(|item| Anchor::as_in(schedule, item)).collect())
}
