//! Units: each sender is scheduled on its own, in slots that get their ids afterwards.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::conflicts::Conflicts;
use super::grid::{Area, Piece, Slot, Spot};
use super::{SolveError, bound, colouring};
use crate::{Channels, Item, Placement, Presence, Problem, Schedule, VariantSet};

/// A slot that the sender has in the baseline, or by a claim.
pub struct OldSlot {
    pub id: u32,
    pub channels: Channels,
    /// The items whose baseline position is in it and still suits them.
    pub items: Vec<usize>,
    pub conflicts: Conflicts,
    /// The variants in which the sender cannot give the slot up.
    pub fixed: Presence,
    /// Whether the sender uses the slot wherever it is present, rather than only in `fixed`.
    pub owned: bool,
    pub held: bool,
    /// Set when another sender keeps the slot id.
    pub lost: bool,
    pub shared: bool,
}

pub struct Unit<'a> {
    pub problem: &'a Problem,
    pub sender: usize,
    pub items: Vec<usize>,
    pub old_slots: Vec<OldSlot>,
    /// The items with no baseline position that suits them.
    pub unplaced: Vec<usize>,
    /// No schedule gives the sender fewer slots on each channel.
    pub needs: [u32; 2],
    /// The same by stronger arguments than the paper's.
    pub tight_needs: [u32; 2],
    /// What the sender's items cover together.
    everywhere: (VariantSet, Channels),
    /// For items with released variants, the other variants.
    movable: BTreeMap<usize, VariantSet>,
}

/// A unit multischedule before new items are placed.
#[derive(Clone)]
pub struct Start<'a> {
    pub slots: Vec<Slot<'a>>,
    /// The items that keep cycle and offset, with the index of their slot.
    pub kept: Vec<(usize, usize)>,
    pub pieces: Vec<Piece<'a>>,
}

pub struct UnitSchedule {
    /// Id, if it has one already, and channels of each slot.
    pub slots: Vec<(Option<u32>, Channels)>,
    pub kept: Vec<(usize, usize)>,
    pub placed: Vec<(usize, Spot)>,
}

impl UnitSchedule {
    pub fn new(slots: &[Slot], kept: Vec<(usize, usize)>, placed: Vec<(usize, Spot)>) -> Self {
        Self {
            slots: slots.iter().map(|slot| (slot.id, slot.channels)).collect(),
            kept,
            placed,
        }
    }
}

impl<'a> Unit<'a> {
    /// Reads the original schedule into one unit for each sender.
    pub fn split(problem: &'a Problem) -> Result<Vec<Self>, SolveError> {
        let mut items = vec![Vec::new(); problem.senders.len()];
        for (index, item) in problem.items.iter().enumerate() {
            items[item.sender].push(index);
        }
        let units: Vec<_> = items
            .into_par_iter()
            .enumerate()
            .map(|(sender, items)| Self::read(problem, sender, items))
            .collect();
        units.into_iter().collect()
    }

    fn read(problem: &'a Problem, sender: usize, items: Vec<usize>) -> Result<Self, SolveError> {
        let mut slots: BTreeMap<u32, OldSlot> = BTreeMap::new();
        let (mut unplaced, mut movable) = (Vec::new(), BTreeMap::new());
        let mut everywhere = (VariantSet::EMPTY, Channels::NONE);
        for claim in problem.claims.iter().filter(|claim| claim.sender == sender) {
            let slot = slots.entry(claim.slot).or_insert_with(|| OldSlot::new(claim.slot));
            slot.channels = slot.channels.or(claim.presence.channels());
            slot.fixed.join(&claim.presence);
            slot.owned |= slot.fixed.covers(&problem.senders[sender].only(slot.channels));
        }
        for &index in &items {
            let item = &problem.items[index];
            everywhere.0.add(&item.variants);
            everywhere.1 = everywhere.1.or(item.channels);
            if item.bits == 0 || item.bits > problem.payload_bits || item.window == 0 {
                return Err(SolveError::Unplaceable(index));
            }
            match item.baseline.filter(|at| problem.allows(item, at)) {
                Some(at) => slots
                    .entry(at.slot)
                    .or_insert_with(|| OldSlot::new(at.slot))
                    .add(problem, index),
                None if item.pinned || !item.released.is_empty() => return Err(SolveError::BadPin(index)),
                None => unplaced.push(index),
            }
            if !item.released.is_empty() {
                movable.insert(index, item.variants.minus(&item.released));
            }
        }
        for slot in slots.values_mut() {
            slot.conflicts = Conflicts::find(problem, &slot.items)?;
            slot.held = problem
                .holds
                .iter()
                .any(|hold| hold.slot == slot.id && hold.channels.intersects(slot.channels));
        }
        let (needs, tight_needs) = bound::unit_needs(problem, sender, &items);
        let old_slots = slots.into_values().collect();
        Ok(Self {
            problem,
            sender,
            items,
            old_slots,
            unplaced,
            needs,
            tight_needs,
            everywhere,
            movable,
        })
    }

    pub fn columns(&self) -> usize {
        (self.problem.payload_bits / self.problem.alignment) as usize
    }

    /// Repairs the original schedule. `keep` ranks items for staying when equally few move either way.
    /// A slot that lost its id keeps its layout if `move_slots_whole`, and is dissolved otherwise.
    pub fn start(&self, keep: &dyn Fn(usize) -> u64, move_slots_whole: bool) -> Start<'_> {
        let mut start = Start {
            slots: Vec::new(),
            kept: Vec::with_capacity(self.items.len()),
            pieces: Vec::new(),
        };
        start
            .pieces
            .extend(self.unplaced.iter().filter_map(|&index| self.piece(index)));
        for old in self.old_slots.iter().filter(|old| old.owned) {
            if old.lost && !(move_slots_whole && old.fixed == Presence::default()) {
                start
                    .pieces
                    .extend(old.items.iter().filter_map(|&index| self.piece(index)));
                continue;
            }
            let mut slot = Slot::new(self.columns(), old.channels);
            (slot.id, slot.open, slot.shared) = ((!old.lost).then_some(old.id), !old.held, old.shared && !old.lost);
            slot.areas.reserve(old.items.len());
            let evicted = old.conflicts.evict(&self.problem.items, keep);
            for &index in &old.items {
                let item = &self.problem.items[index];
                if evicted.binary_search(&index).is_err() {
                    self.occupy(&mut slot, item, &item.variants);
                    start.kept.push((index, start.slots.len()));
                    continue;
                }
                if !item.released.is_empty() {
                    self.occupy(&mut slot, item, &item.released);
                }
                start.pieces.extend(self.piece(index));
            }
            start.slots.push(slot);
        }
        start
    }

    /// The part of an item that can be placed anew, if it has any.
    pub fn piece(&self, index: usize) -> Option<Piece<'_>> {
        let item = &self.problem.items[index];
        let variants = self.movable.get(&index).unwrap_or(&item.variants);
        (!variants.is_empty()).then(|| Piece {
            item: index,
            width: ((item.bits + item.tail).div_ceil(self.problem.alignment) as usize).min(self.columns()),
            repetition: item.repetition,
            bases: item.repetition.fold(item.window),
            variants,
            channels: item.channels,
            solid: self.is_solid(variants, item.channels),
        })
    }

    fn is_solid(&self, variants: &VariantSet, channels: Channels) -> bool {
        channels == self.everywhere.1 && self.everywhere.0.is_subset(variants)
    }

    fn occupy<'s>(&self, slot: &mut Slot<'s>, item: &Item, variants: &'s VariantSet) {
        let Some(at) = item.baseline else { return };
        let (alignment, solid) = (self.problem.alignment, self.is_solid(variants, item.channels));
        let marks = item.marks.iter().map(|mark| (mark.bit_offset, mark.bits, mark.cycles));
        for (start, bits, cycles) in [(at.bit_offset, item.bits, at.cycles())].into_iter().chain(marks) {
            let end = (start + bits).div_ceil(alignment).min(self.columns() as u32);
            let offset = (start / alignment).min(end);
            let (offset, width) = (offset as u16, (end - offset) as u16);
            slot.add(Area {
                offset,
                width,
                cycles,
                variants,
                channels: item.channels,
                solid,
            });
        }
    }

    /// Where the sender is on the given channels.
    pub fn presence(&self, channels: Channels) -> Presence {
        self.problem.senders[self.sender].only(channels)
    }
}

impl OldSlot {
    fn new(id: u32) -> Self {
        let (channels, items, conflicts, fixed) = Default::default();
        Self {
            id,
            channels,
            items,
            conflicts,
            fixed,
            owned: false,
            held: false,
            lost: false,
            shared: false,
        }
    }

    fn add(&mut self, problem: &Problem, index: usize) {
        let item = &problem.items[index];
        self.items.push(index);
        self.channels = self.channels.or(item.channels);
        self.owned |= !item.older;
        if item.pinned && !item.older {
            self.fixed.join(&problem.senders[item.sender].only(item.channels));
        } else if !item.released.is_empty() {
            self.fixed.add(item.channels, &item.released);
        }
    }
}

/// Joins the unit multischedules into the final one.
pub fn merge(problem: &Problem, units: &[Unit], placed: &[UnitSchedule], ids: &[Vec<u32>], exact: bool) -> Schedule {
    let mut placements: Vec<Option<Placement>> = problem.items.iter().map(|item| item.baseline).collect();
    let mut kept = vec![false; placements.len()];
    for (unit, ids) in placed.iter().zip(ids) {
        for &(index, slot) in &unit.kept {
            kept[index] = true;
            placements[index] = placements[index].map(|at| Placement { slot: ids[slot], ..at });
        }
        for &(index, spot) in &unit.placed {
            placements[index] = Some(Placement {
                slot: ids[spot.slot],
                base_cycle: spot.base,
                repetition: problem.items[index].repetition,
                bit_offset: spot.offset as u32 * problem.alignment,
            });
        }
    }
    let placements = placements
        .into_iter()
        .map(|at| at.expect("every item is kept or placed"))
        .collect();
    let in_use = colouring::ids_in_use(problem, units);
    let slots = ids.iter().flatten().copied().fold(in_use, u32::max);
    let (lower_bound, tight_bound, baseline_bound) = bound::of_units(problem, units, slots, exact);
    let sender_slots = placed.iter().map(|unit| unit.slots.len() as u32).collect();
    Schedule {
        placements,
        kept,
        slots,
        lower_bound,
        tight_bound,
        baseline_bound,
        sender_slots,
    }
}
