//! Bounds from short windows: items that are confined to some slot ids need enough of those.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::solve::bound::quick_lower_bound;
use crate::{Control, Item, Problem};

/// Items that compete for a range of slot ids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crowd {
    pub ids: RangeInclusive<u32>,
    /// Never empty.
    pub items: Vec<usize>,
    /// How many of the ids they need at least, if that is more than there are.
    pub needed: Option<u32>,
}

impl Crowd {
    /// An item for which no position was found, then the others that could use its ids.
    pub(super) fn around(problem: &Problem, stuck: usize) -> Self {
        let ids = id_range(problem, &problem.items[stuck]).unwrap_or(1..=problem.static_slots);
        let mut items = vec![stuck];
        for other in confined(problem) {
            if other.item != stuck && other.first <= *ids.end() && *ids.start() <= other.last {
                items.push(other.item);
            }
        }
        Self {
            ids,
            items,
            needed: None,
        }
    }
}

/// An item with the lowest and the highest id that it can have.
struct Confined {
    item: usize,
    first: u32,
    last: u32,
}

/// From the lowest id that meets the item's windows to the highest.
pub fn id_range(problem: &Problem, item: &Item) -> Option<RangeInclusive<u32>> {
    let mut ids = (1..=problem.static_slots).filter(|&slot| item.bases_in(slot) != 0);
    let first = ids.next()?;
    Some(first..=ids.next_back().unwrap_or(first))
}

/// An older position is left out, since it gives its sender no claim to the slot in other variants.
fn confined(problem: &Problem) -> Vec<Confined> {
    let mut confined = Vec::new();
    for (index, item) in problem.items.iter().enumerate() {
        if !item.short_windows.is_empty()
            && !item.older
            && let Some(ids) = id_range(problem, item)
        {
            confined.push(Confined {
                item: index,
                first: *ids.start(),
                last: *ids.end(),
            });
        }
    }
    confined
}

fn within(confined: &[Confined], first: u32, last: u32) -> Vec<usize> {
    let inside = confined.iter().filter(|each| first <= each.first && each.last <= last);
    inside.map(|each| each.item).collect()
}

/// A bound on the ids that these items need, were they alone on the bus.
fn ids_needed(problem: &Problem, items: &[usize]) -> u32 {
    quick_lower_bound(&Problem {
        senders: problem.senders.clone(),
        items: items.iter().map(|&index| problem.items[index].clone()).collect(),
        claims: Vec::new(),
        holds: Vec::new(),
        future: Vec::new(),
        ..*problem
    })
}

/// A bound on the highest id of any schedule, or 0 without short windows.
pub fn least_highest_id(problem: &Problem, control: &Control) -> u32 {
    let confined = confined(problem);
    let firsts: BTreeSet<u32> = confined.iter().map(|each| each.first).collect();
    let highest_from = |first: u32| first - 1 + ids_needed(problem, &within(&confined, first, u32::MAX));
    firsts
        .into_iter()
        .take_while(|_| !control.is_cancelled())
        .map(highest_from)
        .max()
        .unwrap_or(0)
}

/// A range with fewer ids than the items that are confined to it need, which proves that there is no schedule.
pub fn overfull(problem: &Problem, control: &Control) -> Option<Crowd> {
    let confined = confined(problem);
    let firsts: BTreeSet<u32> = confined.iter().map(|each| each.first).collect();
    let lasts: BTreeSet<u32> = confined.iter().map(|each| each.last).collect();

    for &last in &lasts {
        for &first in firsts.range(..=last).rev() {
            if control.is_cancelled() {
                return None;
            }
            let items = within(&confined, first, last);
            let ids = last - first + 1;
            if items.len() <= ids as usize {
                continue;
            }
            let needed = ids_needed(problem, &items);
            if needed > ids {
                return Some(Crowd {
                    ids: first..=last,
                    items,
                    needed: Some(needed),
                });
            }
        }
    }
    None
}
