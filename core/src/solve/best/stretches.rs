//! A wide slot is searched a stretch at a time, so that a search costs no more than in a narrow one.

use std::ops::Range;

use crate::solve::grid::{Area, Slot};

/// The offsets that are compared at a time.
pub const STRETCH: usize = 64;

/// The part of a slot that a piece at the offsets of one stretch can touch.
pub struct Stretch<'s, 'a> {
    pub slot: &'s Slot<'a>,
    pub columns: Range<usize>,
    /// Those with one of the columns, and perhaps others.
    pub areas: &'s [Area<'a>],
}

/// The areas of each slot by where they are.
#[derive(Default)]
pub struct AreaIndex<'a> {
    slots: Vec<SlotIndex<'a>>,
    /// The areas of the last stretch.
    gathered: Vec<Area<'a>>,
}

#[derive(Default)]
struct SlotIndex<'a> {
    /// For each `STRETCH` columns, the areas that have one of them.
    groups: Vec<Vec<Area<'a>>>,
    /// How many of the slot's areas have been entered. A slot only gains areas while it is packed.
    entered: usize,
}

impl<'a> AreaIndex<'a> {
    /// Stretch `number` of slot `index`, for a piece that fits the payload from its first offset on.
    pub fn stretch<'s>(
        &'s mut self,
        slots: &'s [Slot<'a>],
        index: usize,
        number: usize,
        width: usize,
    ) -> Stretch<'s, 'a> {
        let slot = &slots[index];
        let first = number * STRETCH;
        let columns = first..slot.used.len().min(first + STRETCH + width - 1);
        if columns.len() == slot.used.len() {
            let areas = &slot.areas;
            return Stretch { slot, columns, areas };
        }

        self.slots.resize_with(slots.len(), SlotIndex::default);
        self.slots[index].catch_up(slot);
        let groups = &self.slots[index].groups;

        self.gathered.clone_from(&groups[number]);
        for later in groups_of(&columns).skip(1) {
            let starts_there = |area: &&Area| (later * STRETCH..columns.end).contains(&area.offset.into());
            self.gathered.extend(groups[later].iter().filter(starts_there));
        }
        let areas = &self.gathered;
        Stretch { slot, columns, areas }
    }
}

impl<'a> SlotIndex<'a> {
    fn catch_up(&mut self, slot: &Slot<'a>) {
        self.groups.resize(slot.used.len().div_ceil(STRETCH), Vec::new());
        for area in &slot.areas[self.entered..] {
            for group in groups_of(&area.columns()) {
                self.groups[group].push(*area);
            }
        }
        self.entered = slot.areas.len();
    }
}

fn groups_of(columns: &Range<usize>) -> Range<usize> {
    columns.start / STRETCH..columns.end.div_ceil(STRETCH)
}

impl Stretch<'_, '_> {
    /// Adds the area's cycles to `columns`, which are the stretch's.
    #[inline]
    pub fn paint(&self, area: &Area, columns: &mut [u64]) {
        let own = area.columns();
        let start = own.start.saturating_sub(self.columns.start);
        let end = own.end.saturating_sub(self.columns.start).min(columns.len());
        for column in &mut columns[start.min(end)..end] {
            *column |= area.cycles;
        }
    }
}
