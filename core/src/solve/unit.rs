//! Units: each sender is scheduled on its own, in slots that get their ids afterwards.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::conflicts::Conflicts;
use super::error::SolveError;
use super::grid::{Area, Piece, Slot};
use super::needs::Needs;
use super::unit_schedule::{Kept, Start};
use crate::{Channels, Claim, Control, Item, Mark, Oversampling, Presence, Problem, Repetition, VariantSet};

/// A slot that the sender has in the baseline, or by a claim.
#[derive(Default)]
pub struct OldSlot {
    pub id: u32,
    pub channels: Channels,
    /// The items whose baseline position is in it and still suits them.
    pub items: Vec<usize>,
    pub conflicts: Conflicts,
    must_leave: OnceLock<Vec<usize>>,
    /// The variants in which the sender cannot give the slot up.
    pub fixed: Presence,
    /// Whether the sender uses the slot wherever it is present, rather than only in `fixed`.
    pub owned: bool,
    /// Whether it takes nothing new.
    pub held: bool,
    /// Set when another sender keeps the slot id.
    pub lost: bool,
    /// Set when several senders keep the slot id, each in its own variants.
    pub shared: bool,
}

impl OldSlot {
    fn new(id: u32) -> Self {
        Self { id, ..Self::default() }
    }

    fn add_claim(&mut self, problem: &Problem, claim: &Claim) {
        self.channels = self.channels.or(claim.presence.channels());
        self.fixed.join(&claim.presence);
        self.owned |= self.fixed.covers(&problem.senders[claim.sender].only(self.channels));
    }

    fn add_item(&mut self, problem: &Problem, index: usize) {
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

    /// Items that leave even if the slot keeps its id, since they conflict with others in it.
    pub fn items_that_must_leave(&self, problem: &Problem, control: &Control) -> &[usize] {
        self.must_leave
            .get_or_init(|| self.conflicts.evict(&problem.items, &|_| 0, control))
    }
}

/// What becomes of a slot that lost its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LostSlots {
    /// It keeps its layout under a new id, unless some variant needs it under the old one.
    MoveWhole,
    /// Its items are placed anew, one by one.
    Dissolve,
}

pub struct Unit<'a> {
    pub problem: &'a Problem,
    pub control: &'a Control,
    pub sender: usize,
    pub old_slots: Vec<OldSlot>,
    pub needs: Needs,
    pub items: Vec<usize>,
    /// The items with no baseline position that suits them.
    unplaced: Vec<usize>,
    /// The variants and channels that the sender's items cover together.
    all_variants: VariantSet,
    all_channels: Channels,
    /// For items with released variants, the other variants.
    movable: BTreeMap<usize, VariantSet>,
}

impl<'a> Unit<'a> {
    /// Reads the original schedule into one unit for each sender.
    pub fn split(problem: &'a Problem, control: &'a Control) -> Result<Vec<Self>, SolveError> {
        let units: Vec<Result<Self, SolveError>> = problem
            .items_by_sender()
            .into_par_iter()
            .enumerate()
            .map(|(sender, items)| Self::read(problem, sender, items, control))
            .collect();
        // Collected in two steps, so that the error is the first sender's whichever thread is faster.
        units.into_iter().collect()
    }

    fn read(problem: &'a Problem, sender: usize, items: Vec<usize>, control: &'a Control) -> Result<Self, SolveError> {
        let mut unplaced = Vec::new();
        let (old_slots, needs) = rayon::join(
            || read_old_slots(problem, sender, &items, &mut unplaced, control),
            || Needs::of(problem, sender, &items),
        );

        let mut all_variants = VariantSet::EMPTY;
        let mut all_channels = Channels::NONE;
        let mut movable = BTreeMap::new();
        for &index in &items {
            let item = &problem.items[index];
            all_variants.add(&item.variants);
            all_channels = all_channels.or(item.channels);
            if !item.released.is_empty() {
                movable.insert(index, item.variants.minus(&item.released));
            }
        }

        Ok(Self {
            problem,
            control,
            sender,
            old_slots: old_slots?,
            needs,
            items,
            unplaced,
            all_variants,
            all_channels,
            movable,
        })
    }

    pub fn columns(&self) -> usize {
        self.problem.columns()
    }

    /// Where the sender is on the given channels.
    pub fn presence(&self, channels: Channels) -> Presence {
        self.problem.senders[self.sender].only(channels)
    }

    /// Repairs the original schedule. `keep` ranks items for staying when equally few move either way.
    pub fn start(&self, keep: &dyn Fn(usize) -> u64, lost_slots: LostSlots) -> Start<'_> {
        let mut start = Start {
            slots: Vec::new(),
            kept: Vec::with_capacity(self.items.len()),
            pieces: self.pieces(&self.unplaced).collect(),
        };

        for old in self.old_slots.iter().filter(|old| old.owned) {
            let may_move_whole = lost_slots == LostSlots::MoveWhole && old.fixed.is_empty();
            if old.lost && !may_move_whole {
                start.pieces.extend(self.pieces(&old.items));
            } else {
                self.restore(old, keep, &mut start);
            }
        }
        start
    }

    /// Adds an old slot with the items that can stay in it. The others become pieces.
    fn restore<'s>(&'s self, old: &OldSlot, keep: &dyn Fn(usize) -> u64, start: &mut Start<'s>) {
        let mut slot = Slot::new(self.columns(), old.channels);
        slot.open = !old.held;
        if !old.lost {
            slot.id = Some(old.id);
            slot.shared = old.shared;
        }
        slot.areas.reserve(old.items.len());

        let evicted = old.conflicts.evict(&self.problem.items, keep, self.control);
        for &index in &old.items {
            let item = &self.problem.items[index];
            if evicted.binary_search(&index).is_err() {
                self.occupy(&mut slot, item, &item.variants);
                start.kept.push(Kept {
                    item: index,
                    slot: start.slots.len(),
                });
                continue;
            }

            if !item.released.is_empty() {
                self.occupy(&mut slot, item, &item.released);
            }
            if let Some(piece) = self.piece(index) {
                start.pieces.push(piece);
            }
        }
        start.slots.push(slot);
    }

    pub fn pieces(&self, items: &[usize]) -> impl Iterator<Item = Piece<'_>> {
        items.iter().filter_map(|&index| self.piece(index))
    }

    /// The part of an item that can be placed anew, if it has any.
    pub fn piece(&self, index: usize) -> Option<Piece<'_>> {
        let item = &self.problem.items[index];
        let variants = self.movable.get(&index).unwrap_or(&item.variants);
        if variants.is_empty() {
            return None;
        }

        Some(self.piece_sent_every(item.repetition, index, variants))
    }

    /// The item as a piece with a repetition that may be faster than its own.
    pub fn piece_sent_every<'s>(&self, repetition: Repetition, index: usize, variants: &'s VariantSet) -> Piece<'s> {
        let item = &self.problem.items[index];
        let needs_update_bit =
            item.needs_update_bit || (repetition < item.repetition && item.oversampling == Oversampling::WithUpdateBit);
        let columns = |bits: u32| (bits.div_ceil(self.problem.alignment) as usize).min(self.columns());
        let width = columns(item.bits + u32::from(needs_update_bit));

        Piece {
            item: index,
            width,
            has_spare_byte: self.has_byte_columns() && width > columns(item.bits),
            weight: weight_of(item),
            repetition,
            bases: repetition.fold(item.window),
            variants,
            variant_count: variants.len() as u16,
            channels: item.channels,
            solid: self.is_solid(variants, item.channels),
        }
    }

    fn has_byte_columns(&self) -> bool {
        self.problem.alignment == u8::BITS
    }

    fn is_solid(&self, variants: &VariantSet, channels: Channels) -> bool {
        channels == self.all_channels && self.all_variants.is_subset(variants)
    }

    /// Takes the cells of the item's baseline position and of its marks, in these variants.
    pub fn occupy<'s>(&self, slot: &mut Slot<'s>, item: &Item, variants: &'s VariantSet) {
        let Some(body) = body_at_baseline(item) else { return };
        slot.add(self.area(&body, item, variants));
        for mark in &item.marks {
            let area = self.area(mark, item, variants);
            if self.is_in_shared_byte(mark, &area) {
                slot.add_update_bit(mark.bit_offset, area);
            } else {
                slot.add(area);
            }
        }
    }

    /// Whether a piece that has been taken from its baseline position in the slot can go back there.
    pub fn can_return(&self, slot: &Slot, piece: &Piece) -> bool {
        let item = &self.problem.items[piece.item];
        let mut blocked = Vec::new();
        slot.blocked_for(piece, &mut blocked);

        body_at_baseline(item).iter().chain(&item.marks).all(|bits| {
            let area = self.area(bits, item, piece.variants);
            if self.is_in_shared_byte(bits, &area) && bits.bits < item.bits {
                return slot.has_room_for_update_bit(bits.bit_offset, &area, piece);
            }
            let columns = &blocked[area.offset.into()..][..area.width.into()];
            columns.iter().all(|taken| taken & area.cycles == 0)
        })
    }

    fn is_in_shared_byte(&self, mark: &Mark, area: &Area) -> bool {
        self.has_byte_columns() && mark.bits == 1 && area.width == 1
    }

    /// The columns that some bits of an item lie in.
    fn area<'s>(&self, bits: &Mark, item: &Item, variants: &'s VariantSet) -> Area<'s> {
        let alignment = self.problem.alignment;
        let end = (bits.bit_offset + bits.bits)
            .div_ceil(alignment)
            .min(self.columns() as u32);
        let offset = (bits.bit_offset / alignment).min(end);
        Area {
            offset: offset as u16,
            width: (end - offset) as u16,
            weight: weight_of(item),
            cycles: bits.cycles,
            variants,
            variant_count: variants.len() as u16,
            channels: item.channels,
            solid: self.is_solid(variants, item.channels),
        }
    }
}

fn weight_of(item: &Item) -> u16 {
    item.weight.clamp(1, u16::MAX.into()) as u16
}

/// The item's own bits at its baseline position.
fn body_at_baseline(item: &Item) -> Option<Mark> {
    item.baseline.map(|at| Mark {
        bit_offset: at.bit_offset,
        bits: item.bits,
        cycles: at.cycles(),
        in_use: true,
    })
}

/// The sender's slots in the order of their ids. Items that have no place in them are added to `unplaced`.
fn read_old_slots(
    problem: &Problem,
    sender: usize,
    items: &[usize],
    unplaced: &mut Vec<usize>,
    control: &Control,
) -> Result<Vec<OldSlot>, SolveError> {
    let mut slots: BTreeMap<u32, OldSlot> = BTreeMap::new();
    for claim in problem.claims.iter().filter(|claim| claim.sender == sender) {
        slots
            .entry(claim.slot)
            .or_insert_with(|| OldSlot::new(claim.slot))
            .add_claim(problem, claim);
    }

    for &index in items {
        let item = &problem.items[index];
        if item.bits == 0 || item.bits > problem.payload_bits || item.window == 0 {
            return Err(SolveError::Unplaceable(index));
        }
        match problem.usable_baseline(item) {
            Some(at) => slots
                .entry(at.slot)
                .or_insert_with(|| OldSlot::new(at.slot))
                .add_item(problem, index),
            None if item.must_stay() => return Err(SolveError::BadPin(index)),
            None => unplaced.push(index),
        }
    }

    for slot in slots.values_mut() {
        slot.conflicts = Conflicts::find(problem, &slot.items, control)?;
        slot.held = problem.is_held(slot.id, slot.channels);
    }
    Ok(slots.into_values().collect())
}

/// The highest id that is in use whatever the scheduler does.
pub fn highest_fixed_id(problem: &Problem, units: &[Unit]) -> u32 {
    let held = problem.holds.iter().filter(|hold| hold.in_use).map(|hold| hold.slot);
    let old_slots = units.iter().flat_map(|unit| &unit.old_slots);
    let fixed = old_slots.filter(|old| !old.fixed.is_empty()).map(|old| old.id);
    held.chain(fixed).max().unwrap_or(0)
}
