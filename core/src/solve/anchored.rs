//! A problem in which some items are pinned at positions that were chosen beforehand, and the way back from its
//! schedules.

use crate::{Channels, Claim, Item, Mark, Placement, Problem, Schedule, VariantSet};

/// The position that an item is given beforehand.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub item: usize,
    pub at: Placement,
    /// Whether it is the baseline position, with the update bits that the item has there.
    pub is_kept: bool,
    /// As in [`Schedule::update_bits`].
    pub update_bit: Option<u32>,
}

impl Anchor {
    pub fn kept(item: usize, at: Placement) -> Self {
        Self {
            is_kept: true,
            ..Self::new(item, at)
        }
    }

    pub fn new(item: usize, at: Placement) -> Self {
        Self {
            item,
            at,
            is_kept: false,
            update_bit: None,
        }
    }

    pub fn as_in(schedule: &Schedule, item: usize) -> Self {
        Self {
            item,
            at: schedule.placements[item],
            is_kept: schedule.kept[item],
            update_bit: schedule.update_bits[item],
        }
    }
}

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

    /// Has an item without an anchor placed anew.
    pub fn free(&mut self, item: usize) {
        leave_baseline(&mut self.problem, item);
    }

    /// A schedule of the original problem as one of the anchored problem.
    pub fn adopt(&self, mut schedule: Schedule) -> Schedule {
        for anchor in &self.anchors {
            schedule.kept[anchor.item] = true;
            schedule.update_bits[anchor.item] = None;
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
            schedule.update_bits[anchor.item] = anchor.update_bit;
        }
        schedule
    }
}

/// The bits that an item takes at a new position, where its update bit lies right behind it.
pub fn bits_when_new(problem: &Problem, item: &Item) -> u32 {
    (item.bits + u32::from(item.needs_update_bit)).min(problem.payload_bits)
}

fn move_to_anchor(problem: &mut Problem, anchor: &Anchor) {
    leave_baseline(problem, anchor.item);
    let bits_with_update_bit = bits_when_new(problem, &problem.items[anchor.item]);

    let item = &mut problem.items[anchor.item];
    item.baseline = Some(anchor.at);
    item.needs_update_bit = false;
    match anchor.update_bit {
        Some(bit_offset) => item.marks.push(Mark {
            bit_offset,
            bits: 1,
            cycles: anchor.at.cycles(),
            in_use: true,
        }),
        None => item.bits = bits_with_update_bit,
    }
}

/// The item's released variants stay, as an item of their own.
fn leave_baseline(problem: &mut Problem, index: usize) {
    let item = &mut problem.items[index];
    let left_behind = item.left_behind();
    item.variants = item.variants.minus(&item.released);
    item.released = VariantSet::EMPTY;
    item.forget_baseline();
    problem.items.extend(left_behind);
}

/// A sender keeps or loses a slot that cannot be shared as a whole, so it must
/// hold the anchor's on every channel that it uses there.
fn claim_other_channel(problem: &mut Problem, anchor: &Anchor) {
    let Item { sender, channels, .. } = problem.items[anchor.item];
    let slot = anchor.at.slot;
    if channels.covers(problem.senders[sender].channels()) || problem.is_shareable(slot) {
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
