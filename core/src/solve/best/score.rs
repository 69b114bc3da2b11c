//! What a position costs, in rough units of future moves.
//!
//! The weights were fitted once, on product lines from `generate`, to the slots and moves after ten iterations.

use crate::solve::grid::{Area, Piece, Slot, free_bases, widen};
use crate::{Repetition, ones};

/// Base cycles of one offset that are scored. The others fit the tree of cycle classes no better.
const BASES: usize = 3;
/// Offsets of a wide slot that are compared at a time.
const STRETCH: usize = 64;
/// Columns to each side that count towards the size of a hole.
const HOLE_REACH: usize = 32;
/// For each doubling of the hole that a piece is put in, among unused cells and among other items.
const SLACK_UNUSED: f32 = 0.016;
const SLACK_OVER: f32 = 0.047;
/// For unused cells while the pieces still to come cannot all have some.
const CROWDING: f32 = 2.0;
/// Hardly any overlap costs less than this share of one between items of equal size.
const CHEAPEST_OVERLAP: f32 = 0.65;

#[derive(Clone, Copy)]
pub struct Prices {
    /// For a cell that no variant used before.
    cell: f32,
    /// For a cell of a larger free cycle class that the piece cuts into.
    split: f32,
    /// For overlapping an item at all, and for each variant that one of the two is in: a new variant
    /// derives from an old one, and brings the two together if that had either.
    overlap: f32,
    variant: f32,
    /// A reward for each cell and variant of what is overlapped. It keeps sparse stacks free for widely used items.
    fill: f32,
    /// For an item in a slot whose id another sender has too.
    shared: f32,
    variants: f32,
}

impl Prices {
    /// Prices for cells are relative to the size of an average item, so that they suit signals and PDUs alike.
    pub fn new(mean_cells: f64, variants: usize, for_the_future: bool) -> Self {
        let (cells, variants) = (mean_cells as f32, variants as f32);
        let prices = Self {
            cell: 0.12 / cells,
            split: 0.085 / cells,
            overlap: 0.3,
            variant: 0.8 / variants,
            fill: 0.18 / cells / variants,
            shared: 0.3,
            variants,
        };
        if for_the_future {
            prices
        } else {
            Self {
                overlap: 0.0,
                variant: 0.0,
                shared: 0.0,
                ..prices
            }
        }
    }

    /// Prices that risk more moves later in order to fit now.
    pub fn daring(self) -> Self {
        Self {
            overlap: self.overlap / 4.0,
            variant: self.variant / 4.0,
            ..self
        }
    }

    /// For a piece that would need a new slot.
    pub fn homeless(&self, piece: &Piece) -> f32 {
        0.8 + 11.0 * self.cell * piece.cells() as f32
    }
}

#[derive(Clone, Copy)]
pub struct Choice {
    pub offset: usize,
    pub base: u32,
    pub cost: f32,
}

pub struct Scorer<'a> {
    prices: Prices,
    /// Set while the pieces still to come cannot all have unused cells.
    pub crowded: bool,
    blocked: Vec<u64>,
    windows: Vec<u64>,
    /// The areas of the slot that the piece may overlap, and for each column their cycles and those that start there.
    under: Vec<Area<'a>>,
    touched: Vec<u64>,
    starts: Vec<u64>,
}

impl<'a> Scorer<'a> {
    pub fn new(prices: Prices) -> Self {
        let (blocked, windows, under, touched, starts) = Default::default();
        Self {
            prices,
            crowded: false,
            blocked,
            windows,
            under,
            touched,
            starts,
        }
    }

    fn unused_cost(&self, piece: &Piece, cells: u64) -> f32 {
        (self.prices.cell
            + if self.crowded {
                CROWDING / piece.cells() as f32
            } else {
                0.0
            })
            * cells as f32
    }

    fn split_cost(&self, piece: &Piece, class: Repetition) -> f32 {
        self.prices.split * (piece.width as u32 * (class.occurrences() - piece.repetition.occurrences())) as f32
    }

    fn slot_cost(&self, slot: &Slot) -> f32 {
        if slot.shared { self.prices.shared } else { 0.0 }
    }

    pub fn in_empty_slot(&self, piece: &Piece) -> f32 {
        let hole = log2((piece.width + HOLE_REACH) as f32 * 64.0 / piece.cells() as f32);
        self.unused_cost(piece, piece.cells()) + self.split_cost(piece, Repetition::EVERY_CYCLE) + SLACK_UNUSED * hole
    }

    pub fn least_overlap_cost(&self, piece: &Piece) -> f32 {
        CHEAPEST_OVERLAP * (self.prices.overlap + self.prices.variant * (piece.variants.len() + 1) as f32)
    }

    /// The best position among the cells that no variant uses, in the first stretch of the slot that has one.
    /// The search starts at column `from`, which it moves on to that stretch.
    pub fn in_unused_cells(&mut self, slot: &Slot, piece: &Piece, from: &mut usize) -> Option<Choice> {
        while *from + piece.width <= slot.used.len() {
            if let Some(choice) = self.in_stretch(slot, piece, *from) {
                return Some(choice);
            }
            *from += STRETCH;
        }
        None
    }

    fn in_stretch(&mut self, slot: &Slot, piece: &Piece, first: usize) -> Option<Choice> {
        self.windows.clear();
        self.windows
            .extend_from_slice(&slot.used[first..slot.used.len().min(first + STRETCH + piece.width - 1)]);
        widen(&mut self.windows, piece.width);
        let (mut best, mut before): (Option<Choice>, u64) = (None, 0);
        for (offset, &taken) in (first..).zip(&self.windows) {
            let free = free_bases(piece, taken);
            let snug = free & !std::mem::replace(&mut before, free);
            if snug != 0 {
                let (bases, class) = tightest(piece, snug, taken);
                let base = bases.trailing_zeros();
                let cost = self.split_cost(piece, class) + SLACK_UNUSED * slack(&slot.used, piece, offset, base, class);
                best = best
                    .filter(|best| best.cost <= cost)
                    .or(Some(Choice { offset, base, cost }));
                if cost == 0.0 {
                    break;
                }
            }
        }
        best.map(|choice| Choice {
            cost: choice.cost + self.unused_cost(piece, piece.cells()) + self.slot_cost(slot),
            ..choice
        })
    }

    /// The best position that overlaps other items and costs less than `limit`.
    pub fn over_others(&mut self, slot: &Slot<'a>, piece: &Piece, mut limit: f32) -> Option<Choice> {
        if !self.survey(slot, piece) {
            return None;
        }
        let most_reward =
            self.prices.fill * piece.cells() as f32 * (self.prices.variants - piece.variants.len() as f32);
        let least = self.least_overlap_cost(piece) + self.slot_cost(slot) - most_reward;
        let (mut best, mut before) = (None, 0);
        for (offset, &taken) in self.windows.iter().enumerate() {
            let free = free_bases(piece, taken);
            let snug = free & !std::mem::replace(&mut before, free);
            if free == 0 {
                continue;
            }
            // Worth scoring are positions against something in the way, and those in line with something below.
            let candidates =
                snug & piece.repetition.fold(self.touched[offset]) | free & piece.repetition.fold(self.starts[offset]);
            if candidates == 0 {
                continue;
            }
            let (bases, class) = tightest(piece, candidates, taken);
            let split = self.split_cost(piece, class);
            for base in ones(bases).take(BASES) {
                let fit = split + SLACK_OVER * slack(&self.blocked, piece, offset, base, class);
                let cost = if fit + least < limit {
                    fit + self.overlap_cost(slot, piece, offset, piece.repetition.cycles(base))
                } else {
                    limit
                };
                if cost < limit {
                    (best, limit) = (Some(Choice { offset, base, cost }), cost);
                }
            }
        }
        best
    }

    /// Sorts the slot's areas into those in the piece's way and those that it may overlap. Returns whether there are any such.
    fn survey(&mut self, slot: &Slot<'a>, piece: &Piece) -> bool {
        self.under.clear();
        self.under.extend(slot.areas.iter().filter(|area| !area.blocks(piece)));
        if self.under.is_empty() {
            return false;
        }
        slot.blocked_for(piece, &mut self.blocked);
        self.windows.clone_from(&self.blocked);
        widen(&mut self.windows, piece.width);
        for columns in [&mut self.touched, &mut self.starts] {
            columns.clear();
            columns.resize(slot.used.len() + 1, 0);
        }
        for area in &self.under {
            area.paint(&mut self.touched);
            self.starts[usize::from(area.offset)] |= area.cycles;
        }
        widen(&mut self.touched, piece.width);
        true
    }

    fn overlap_cost(&self, slot: &Slot, piece: &Piece, offset: usize, cycles: u64) -> f32 {
        let end = offset + piece.width;
        let unused = slot.used[offset..end]
            .iter()
            .map(|column| u64::from((cycles & !column).count_ones()))
            .sum();
        let (own_variants, own_cells) = (piece.variants.len(), piece.cells() as f32);
        let mut cost = self.slot_cost(slot) + self.unused_cost(piece, unused);
        for area in &self.under {
            let columns = usize::from(area.offset + area.width)
                .min(end)
                .saturating_sub(usize::from(area.offset).max(offset));
            if columns > 0 && area.cycles & cycles != 0 {
                let (variants, cells) = (
                    area.variants.len(),
                    f32::from(area.width) * area.cycles.count_ones() as f32,
                );
                // Many small items under one large one are cheaper each, since one move parts them all.
                let likeness = (own_cells.min(cells) / own_cells.max(cells)).sqrt().sqrt().sqrt();
                cost += likeness * (self.prices.overlap + self.prices.variant * (own_variants + variants) as f32);
                cost -= self.prices.fill * (columns * variants) as f32 * (area.cycles & cycles).count_ones() as f32;
            }
        }
        cost
    }
}

/// Best fit in the tree of cycle classes: those of `bases` whose largest free class is smallest, and that class.
#[inline]
fn tightest(piece: &Piece, bases: u64, taken: u64) -> (u64, Repetition) {
    if taken != 0 {
        for pair in Repetition::ALL[..=piece.repetition.level()].windows(2).rev() {
            let (parent, class) = (pair[0], pair[1]);
            let tight = bases & parent.spread(parent.fold(taken));
            if tight != 0 {
                return (tight, class);
            }
        }
    }
    (bases, Repetition::EVERY_CYCLE)
}

/// How often the piece would have to double to fill the free rectangle around a position.
fn slack(columns: &[u64], piece: &Piece, offset: usize, base: u32, class: Repetition) -> f32 {
    let cycles = class.cycles(base % class.get());
    let is_free = |column: &&u64| *column & cycles == 0;
    let left = columns[..offset]
        .iter()
        .rev()
        .take(HOLE_REACH)
        .take_while(is_free)
        .count();
    let right = columns[offset + piece.width..]
        .iter()
        .take(HOLE_REACH)
        .take_while(is_free)
        .count();
    log2(((left + piece.width + right) as u32 * class.occurrences()) as f32 / piece.cells() as f32)
}

/// Piecewise linear, and unlike the library's the same on every machine.
fn log2(value: f32) -> f32 {
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32
}
