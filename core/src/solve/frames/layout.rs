//! The slots of one sender, from a schedule and back.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::slot_layout::{Past, Resident, Setting, SlotLayout, Tenure};
use super::tariff::Tariff;
use crate::solve::grid::{Slot, Spot};
use crate::solve::unit::{OldSlot, Unit};
use crate::solve::unit_schedule::{Kept, Placed, UnitSchedule, UnitSlot};
use crate::{Channels, Schedule};

pub struct Layout<'a> {
    pub unit: &'a Unit<'a>,
    pub tariff: &'a Tariff,
    pub slots: Vec<SlotLayout<'a>>,
    /// One for each slot.
    pasts: Vec<Past>,
    /// The slot of each item that the schedule kept.
    pub homes: FxHashMap<usize, usize>,
}

impl<'a> Layout<'a> {
    pub fn of_each(units: &'a [Unit<'a>], schedule: &Schedule, tariff: &'a Tariff) -> Vec<Self> {
        units.par_iter().map(|unit| Self::new(unit, schedule, tariff)).collect()
    }

    fn new(unit: &'a Unit<'a>, schedule: &Schedule, tariff: &'a Tariff) -> Self {
        let mut layout = Self {
            unit,
            tariff,
            slots: Vec::new(),
            pasts: Vec::new(),
            homes: FxHashMap::default(),
        };
        for (id, residents) in residents_by_id(unit, schedule) {
            layout.add_slot(id, residents);
        }
        layout
    }

    fn add_slot(&mut self, id: u32, mut residents: Vec<Resident<'a>>) {
        let items = &self.unit.problem.items;
        let index = self.slots.len();
        let is_kept = |resident: &&Resident| matches!(resident, Resident::Kept { .. });
        let kept: Vec<usize> = residents.iter().filter(is_kept).map(Resident::item).collect();
        self.homes.extend(kept.iter().map(|&item| (item, index)));
        self.pasts.push(Past::of(kept.iter().map(|&item| &items[item])));

        let old = self.unit.old_slots.iter().find(|old| old.id == id);
        let is_inherited = kept
            .iter()
            .any(|&item| items[item].baseline.is_some_and(|at| at.slot == id));
        let tenure = if old.is_some_and(is_claimed) {
            Tenure::Claimed
        } else if is_inherited {
            Tenure::Inherited
        } else {
            Tenure::New
        };

        let mut grid = Slot::new(self.unit.columns(), Channels::NONE);
        grid.id = Some(id);
        for resident in &residents {
            grid.channels = grid.channels.or(items[resident.item()].channels);
        }
        if let Some(old) = old.filter(|_| tenure != Tenure::New) {
            grid.channels = grid.channels.or(old.channels);
            grid.open = !old.held;
            grid.shared = old.shared;
        }

        // Only a new resident is charged for an overlap, so those come last.
        residents.sort_by_key(|resident| matches!(resident, Resident::New { .. }));
        let mut slot = SlotLayout::new(grid, tenure);
        for resident in residents {
            slot.add(resident, self.setting(index));
        }
        self.slots.push(slot);
    }

    pub fn setting(&self, slot: usize) -> Setting<'a, '_> {
        Setting {
            unit: self.unit,
            tariff: self.tariff,
            past: &self.pasts[slot],
        }
    }

    /// Adds a slot that has neither items nor an id.
    pub fn add_blank_slot(&mut self) {
        let grid = Slot::new(self.unit.columns(), Channels::NONE);
        self.slots.push(SlotLayout::new(grid, Tenure::New));
        self.pasts.push(Past::of(std::iter::empty()));
    }

    pub fn remove_last_slot(&mut self) {
        self.slots.pop();
        self.pasts.pop();
    }

    /// Whether a slot has been opened or emptied.
    pub fn has_other_slots(&self) -> bool {
        self.slots.iter().any(|slot| slot.is_needed() != slot.grid.id.is_some())
    }

    pub fn give_up_new_ids(&mut self) {
        for slot in self.slots.iter_mut().filter(|slot| slot.tenure == Tenure::New) {
            slot.grid.id = None;
        }
    }

    pub fn to_schedule(&self) -> UnitSchedule {
        let mut schedule = UnitSchedule {
            slots: Vec::new(),
            kept: Vec::new(),
            placed: Vec::new(),
        };
        for (slot, layout) in self.slots.iter().filter(|slot| slot.is_needed()).enumerate() {
            schedule.slots.push(UnitSlot {
                id: layout.grid.id,
                channels: layout.grid.channels,
            });
            for resident in &layout.residents {
                match *resident {
                    Resident::Kept { item } => schedule.kept.push(Kept { item, slot }),
                    Resident::New { piece, spot } => schedule.placed.push(Placed::new(&piece, Spot { slot, ..spot })),
                    Resident::LeftBehind { .. } => {}
                }
            }
        }
        schedule
    }
}

fn is_claimed(old: &OldSlot) -> bool {
    old.owned && !old.lost && !old.fixed.is_empty()
}

/// The items in each slot that the sender has in all its variants.
fn residents_by_id<'a>(unit: &'a Unit<'a>, schedule: &Schedule) -> BTreeMap<u32, Vec<Resident<'a>>> {
    let claimed = unit.old_slots.iter().filter(|old| is_claimed(old));
    let mut slots: BTreeMap<u32, Vec<Resident>> = claimed.map(|old| (old.id, Vec::new())).collect();

    for &index in &unit.items {
        let item = &unit.problem.items[index];
        let at = schedule.placements[index];
        if schedule.kept[index] {
            slots.entry(at.slot).or_default().push(Resident::Kept { item: index });
            continue;
        }

        if let Some(whole) = unit.piece(index) {
            let spot = Spot {
                update_bit: schedule.update_bits[index],
                ..Spot::new(0, (at.bit_offset / unit.problem.alignment) as usize, at.base_cycle)
            };
            let piece = unit.piece_sent_every(at.repetition, index, whole.variants);
            slots.entry(at.slot).or_default().push(Resident::New { piece, spot });
        }
        if let Some(old) = item.baseline.filter(|_| !item.released.is_empty())
            && unit.old_slots.iter().any(|own| own.id == old.slot && is_claimed(own))
        {
            slots
                .entry(old.slot)
                .or_default()
                .push(Resident::LeftBehind { item: index });
        }
    }
    slots
}
