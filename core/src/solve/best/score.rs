//! Finds the cheapest position of a piece in one slot.

use super::stretches::{STRETCH, Stretch};
use crate::solve::grid::{Area, Piece, Slot, bases_with_room, free_bases, widen};
use crate::solve::prices::{CHEAPEST_OVERLAP, CROWDING, Prices, SLACK_OVER, SLACK_UNUSED};
use crate::{CYCLES, Repetition, ones};

/// Base cycles of one offset that are scored. The others fit the tree of cycle classes no better.
const BASES: usize = 3;
/// Columns to each side that count towards the size of a hole.
const HOLE_REACH: usize = 32;

/// A position within a slot, and its cost.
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
    /// How many positions over other items have been scored.
    pub scored: usize,
    /// For each column, the cycles that are in the piece's way.
    blocked: Vec<u64>,
    /// For each offset, the cycles that are in its way anywhere in its width.
    windows: Vec<u64>,
    /// The areas of the slot that the piece may overlap.
    under: Vec<Area<'a>>,
    /// For each offset, the cycles that any variant uses anywhere in its width.
    touched: Vec<u64>,
    /// For each column, the cycles in which an area that it may overlap starts there.
    starts: Vec<u64>,
}

impl<'a> Scorer<'a> {
    pub fn new(prices: Prices) -> Self {
        Self {
            prices,
            crowded: false,
            scored: 0,
            blocked: Vec::new(),
            windows: Vec::new(),
            under: Vec::new(),
            touched: Vec::new(),
            starts: Vec::new(),
        }
    }

    fn unused_cost(&self, piece: &Piece, cells: u64) -> f32 {
        let crowding = if self.crowded {
            CROWDING / piece.cells() as f32
        } else {
            0.0
        };
        (self.prices.cell + crowding) * cells as f32
    }

    fn split_cost(&self, piece: &Piece, class: Repetition) -> f32 {
        self.prices.split * (piece.width as u32 * (class.occurrences() - piece.repetition.occurrences())) as f32
    }

    fn slot_cost(&self, slot: &Slot) -> f32 {
        if slot.shared { self.prices.shared } else { 0.0 }
    }

    pub fn in_empty_slot(&self, piece: &Piece) -> f32 {
        let hole = log2((piece.width + HOLE_REACH) as f32 * CYCLES as f32 / piece.cells() as f32);
        self.unused_cost(piece, piece.cells()) + self.split_cost(piece, Repetition::EVERY_CYCLE) + SLACK_UNUSED * hole
    }

    pub fn least_overlap_cost(&self, piece: &Piece) -> f32 {
        let chance = self.prices.overlap + self.prices.variant * f32::from(piece.variant_count + 1);
        CHEAPEST_OVERLAP * chance * self.prices.stake(1)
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
        let end = slot.used.len().min(first + STRETCH + piece.width - 1);
        self.windows.clear();
        self.windows.extend_from_slice(&slot.used[first..end]);
        widen(&mut self.windows, piece.width);
        if bases_with_room(piece, &self.windows) == 0 {
            return None;
        }

        let mut best: Option<Choice> = None;
        let mut free_before = 0;
        for (offset, &taken) in (first..).zip(&self.windows) {
            // Only positions with something to their left are scored.
            let free = free_bases(piece, taken);
            let snug = free & !free_before;
            free_before = free;
            if snug == 0 {
                continue;
            }

            let Tightest { bases, class } = tightest(piece, snug, taken);
            let base = bases.trailing_zeros();
            let cost = self.split_cost(piece, class) + SLACK_UNUSED * slack(&slot.used, piece, offset, base, class);
            if best.is_none_or(|best| cost < best.cost) {
                best = Some(Choice { offset, base, cost });
            }
            if cost == 0.0 {
                break;
            }
        }

        let best = best?;
        let cost = best.cost + self.unused_cost(piece, piece.cells()) + self.slot_cost(slot);
        Some(Choice { cost, ..best })
    }

    /// The best position that overlaps other items and costs less than `limit`.
    pub fn over_others(&mut self, stretch: &Stretch<'_, 'a>, piece: &Piece, mut limit: f32) -> Option<Choice> {
        if !self.survey(stretch, piece) {
            return None;
        }
        let slot = stretch.slot;
        let other_variants = self.prices.variants - f32::from(piece.variant_count);
        let most_reward = self.prices.fill * piece.cells() as f32 * other_variants;
        let least_overlap = self.least_overlap_cost(piece) + self.slot_cost(slot) - most_reward;

        let mut best = None;
        let mut free_before = 0;
        for (column, &taken) in self.windows.iter().enumerate() {
            let free = free_bases(piece, taken);
            let snug = free & !free_before;
            free_before = free;

            // Worth scoring are positions against something in the way, and those in line with something below.
            let against = snug & piece.repetition.fold(self.touched[column]);
            let in_line = free & piece.repetition.fold(self.starts[column]);
            if against | in_line == 0 {
                continue;
            }

            let offset = stretch.columns.start + column;
            let Tightest { bases, class } = tightest(piece, against | in_line, taken);
            let split = self.split_cost(piece, class);
            if split + least_overlap >= limit {
                continue;
            }
            for base in ones(bases).take(BASES) {
                self.scored += 1;
                let fit = split + SLACK_OVER * slack(&self.blocked, piece, column, base, class);
                if fit + least_overlap < limit {
                    let cost = fit + self.overlap_cost(slot, piece, &piece.at(offset, base));
                    if cost < limit {
                        best = Some(Choice { offset, base, cost });
                        limit = cost;
                    }
                }
            }
        }
        best
    }

    /// Sorts the areas into those in the piece's way and those that it may overlap. Returns whether it may overlap
    /// any and has room.
    fn survey(&mut self, stretch: &Stretch<'_, 'a>, piece: &Piece) -> bool {
        let Stretch { slot, columns, areas } = stretch;
        let Some(first_under) = areas.iter().position(|area| !area.blocks(piece)) else {
            return false;
        };

        self.blocked.clear();
        self.blocked.extend_from_slice(&slot.solid[columns.clone()]);
        // This spares most large pieces the look at each area.
        if !self.has_room(piece) {
            return false;
        }

        self.under.clear();
        for area in areas[..first_under].iter().chain(slot.update_bytes_blocking(piece)) {
            stretch.paint(area, &mut self.blocked);
        }
        for area in &areas[first_under..] {
            if area.blocks(piece) {
                stretch.paint(area, &mut self.blocked);
            } else {
                self.under.push(*area);
            }
        }
        if !self.has_room(piece) {
            return false;
        }

        self.touched.clear();
        self.touched.extend_from_slice(&slot.used[columns.clone()]);
        widen(&mut self.touched, piece.width);

        self.starts.clear();
        self.starts.resize(columns.len(), 0);
        for area in self.under.iter().filter(|area| columns.contains(&area.offset.into())) {
            self.starts[usize::from(area.offset) - columns.start] |= area.cycles;
        }
        true
    }

    /// Turns `blocked` into `windows`.
    fn has_room(&mut self, piece: &Piece) -> bool {
        self.windows.clone_from(&self.blocked);
        widen(&mut self.windows, piece.width);
        bases_with_room(piece, &self.windows) != 0
    }

    fn overlap_cost(&self, slot: &Slot, piece: &Piece, own: &Area) -> f32 {
        let unused = slot.unused_cells_under(piece, own.offset.into(), own.cycles);
        let mut cost = self.slot_cost(slot) + self.unused_cost(piece, unused);
        for area in &self.under {
            let columns = usize::from(area.columns_shared_with(own));
            if columns > 0 {
                let cycles = (area.cycles & own.cycles).count_ones();
                cost += self.prices.risk(own, area);
                cost -= self.prices.fill * (columns * usize::from(area.variant_count)) as f32 * cycles as f32;
            }
        }
        cost
    }
}

/// Base cycles, and the largest free cycle class that each of them lies in.
struct Tightest {
    bases: u64,
    class: Repetition,
}

/// Best fit in the tree of cycle classes: those of `bases` whose largest free class is smallest.
#[inline]
fn tightest(piece: &Piece, bases: u64, taken: u64) -> Tightest {
    if taken != 0 {
        for pair in Repetition::ALL[..=piece.repetition.level()].windows(2).rev() {
            let parent = pair[0];
            let in_taken_parent = bases & parent.spread(parent.fold(taken));
            if in_taken_parent != 0 {
                return Tightest {
                    bases: in_taken_parent,
                    class: pair[1],
                };
            }
        }
    }
    Tightest {
        bases,
        class: Repetition::EVERY_CYCLE,
    }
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

    let hole_cells = (left + piece.width + right) as u32 * class.occurrences();
    log2(hole_cells as f32 / piece.cells() as f32)
}

/// Piecewise linear, and unlike the library's the same on every machine.
fn log2(value: f32) -> f32 {
    // The bits of a float, read as a number with its point after the exponent, grow by one with each doubling.
    const ONE_DOUBLING: i32 = 1 << (f32::MANTISSA_DIGITS - 1);
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / ONE_DOUBLING as f32
}
