//! A problem in which the items with a short window are pinned at their anchors, and the way back from its schedules.

use super::anchor::{Anchor, bits_when_new, needs_anchor};
use crate::{Channels, Claim, Item, Problem, Schedule, VariantSet};

pub struct Anchored<'a> {
    /// Its items are the original ones, followed by the parts that released variants keep of those that moved.
    pub problem: Problem,
    original: &'a Problem,
    anchors: Vec<Anchor>,
}

impl<'a> Anchored<'a> {
    pub fn new(original: &'a Problem, anchors: Vec<Anchor>) -> Self {
        let mut problem = original.clone();
        for anchor in &anchors {
            if !anchor.is_kept {
                move_to_anchor(&mut problem, anchor);
            }
            problem.items[anchor.item].pinned = true;
        }
        for anchor in &anchors {
            claim_other_channel(&mut problem, anchor);
        }
        Self {
            problem,
            original,
            anchors,
        }
    }

    /// With the anchors that a schedule of the original problem has.
    pub fn as_in(original: &'a Problem, schedule: &Schedule) -> Self {
        let anchor = |item: usize| Anchor {
            item,
            at: schedule.placements[item],
            is_kept: schedule.kept[item],
        };
        let items = (0..original.items.len()).filter(|&item| needs_anchor(&original.items[item]));
        Self::new(original, items.map(anchor).collect())
    }

    /// A schedule of the original problem as one of the anchored problem.
    pub fn adopt(&self, mut schedule: Schedule) -> Schedule {
        for anchor in &self.anchors {
            schedule.kept[anchor.item] = true;
        }
        let left_behind = &self.problem.items[self.original.items.len()..];
        for at in left_behind.iter().filter_map(|item| item.baseline) {
            schedule.placements.push(at);
            schedule.kept.push(false);
            schedule.update_bits.push(None);
        }
        schedule
    }

    /// A schedule of the anchored problem as one of the original problem.
    pub fn restore(&self, mut schedule: Schedule) -> Schedule {
        let items = self.original.items.len();
        schedule.placements.truncate(items);
        schedule.kept.truncate(items);
        schedule.update_bits.truncate(items);
        for anchor in &self.anchors {
            schedule.kept[anchor.item] = anchor.is_kept;
        }
        schedule
    }
}

fn move_to_anchor(problem: &mut Problem, anchor: &Anchor) {
    let old = problem.items[anchor.item].clone();
    problem.items[anchor.item] = Item {
        bits: bits_when_new(problem, &old),
        needs_update_bit: false,
        variants: old.variants.minus(&old.released),
        released: VariantSet::EMPTY,
        baseline: Some(anchor.at),
        marks: Vec::new(),
        ..old.clone()
    };

    if !old.released.is_empty() {
        problem.items.push(Item {
            variants: old.released.clone(),
            weight: 0,
            older: true,
            ..old
        });
    }
}

/// A sender keeps or loses a slot as a whole, so it must hold the anchor's on every channel that it uses there.
fn claim_other_channel(problem: &mut Problem, anchor: &Anchor) {
    let Item { sender, channels, .. } = problem.items[anchor.item];
    let slot = anchor.at.slot;
    if channels.covers(problem.senders[sender].channels()) {
        return;
    }

    let is_in_slot =
        |item: &&Item| item.sender == sender && problem.usable_baseline(item).is_some_and(|at| at.slot == slot);
    let in_slot = problem.items.iter().filter(is_in_slot);
    let used = in_slot.fold(Channels::NONE, |all, item| all.or(item.channels));
    if !channels.covers(used) {
        let presence = problem.senders[sender].only(used);
        problem.claims.push(Claim { slot, sender, presence });
    }
}
