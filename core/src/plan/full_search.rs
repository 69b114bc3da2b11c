//! The last resort for a small problem in which the slots chosen for short windows leave the other items no room:
//! every new item goes through the search that backtracks, with all static slots as its window.

use crate::{Item, Problem, Schedule, ShortWindow};

/// The search takes exponential time, and gives up long before it has tried all positions of more.
const MOST_NEW_ITEMS: usize = 16;

pub fn is_worth_trying(problem: &Problem, schedule: &Schedule) -> bool {
    let is_new = |item: &&Item| problem.usable_baseline(item).is_none();
    schedule.slots > problem.static_slots
        && problem.items.iter().any(|item| !item.short_windows.is_empty())
        && problem.items.iter().filter(is_new).count() <= MOST_NEW_ITEMS
}

pub fn confine_new_items(problem: &mut Problem) {
    for index in 0..problem.items.len() {
        let item = &problem.items[index];
        if item.short_windows.is_empty() && problem.usable_baseline(item).is_none() {
            problem.items[index].short_windows = vec![ShortWindow::of_slots(1..=problem.static_slots)];
        }
    }
}
