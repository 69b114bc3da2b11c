//! Places pieces one by one at their cheapest position.

use super::score::{Choice, Prices, Scorer};
use crate::CYCLES;
use crate::solve::grid::{Piece, Slot, Spot};

/// Fruitless searches in a row after which pieces of that kind begin to go without.
const PATIENCE: u32 = 32;

/// The items in a typical slot, to turn a number of slots to search into an amount of work.
const SLOT_ITEMS: usize = 40;

/// Width, repetition level and base cycles.
type Shape = (usize, usize, u64);

pub struct Packer<'a> {
    pub slots: Vec<Slot<'a>>,
    columns: usize,
    scorer: Scorer<'a>,
    /// For each slot and repetition, a width from which on nothing fits its unused cells.
    too_wide: Vec<[usize; 7]>,
    /// For each slot, the last shape that was looked for there, and the column before which it does not fit.
    resume: Vec<(Shape, usize)>,
    /// How many typical slots are searched for an overlap while the piece has somewhere else to go.
    /// If it has not, four times as many are.
    probes: usize,
    /// Where the next such search starts, so that all slots get their turn.
    cursor: usize,
    /// For each repetition and rough number of variants: searches in a row that found no overlap, and how many
    /// pieces go without one now. With hundreds of variants nearly every two items meet, and searching is wasted.
    fruitless: [[(u32, u32); 16]; 7],
}

impl<'a> Packer<'a> {
    pub fn new(slots: Vec<Slot<'a>>, columns: usize, prices: Prices, probes: usize) -> Self {
        let too_wide = vec![[usize::MAX; 7]; slots.len()];
        Self {
            resume: vec![Default::default(); slots.len()],
            slots,
            columns,
            scorer: Scorer::new(prices),
            too_wide,
            probes,
            cursor: 0,
            fruitless: Default::default(),
        }
    }

    /// Returns the positions, the items that opened a slot beyond `target`, and the total cost.
    pub fn place_all(&mut self, pieces: &[Piece<'a>], target: usize) -> (Vec<Spot>, Vec<usize>, f32) {
        let capacity = self.columns as u64 * u64::from(CYCLES);
        let mut unused: u64 = self.slots.iter().filter(|slot| slot.open).map(Slot::unused_cells).sum();
        let mut wanted: u64 = pieces.iter().map(Piece::cells).sum();
        let (mut spots, mut overflow, mut total) = (Vec::with_capacity(pieces.len()), Vec::new(), 0.0);
        for piece in pieces {
            let spare_slots = target.saturating_sub(self.slots.len()) as u64;
            self.scorer.crowded = wanted > unused + spare_slots * capacity;
            let (spot, cost) = self.cheapest(piece, spare_slots > 0).unwrap_or_else(|| {
                overflow.push(piece.item);
                self.in_new_slot(piece)
            });
            if spot.slot == self.slots.len() {
                self.slots.push(Slot::new(self.columns, piece.channels));
                self.too_wide.push([usize::MAX; 7]);
                self.resume.push(Default::default());
                unused += capacity;
            }
            let (slot, area) = (&mut self.slots[spot.slot], piece.at(spot.offset, spot.base));
            let columns = &slot.used[spot.offset..spot.offset + piece.width];
            unused -= columns
                .iter()
                .map(|column| u64::from((area.cycles & !column).count_ones()))
                .sum::<u64>();
            slot.add(area);
            wanted -= piece.cells();
            total += cost;
            spots.push(spot);
        }
        (spots, overflow, total)
    }

    fn in_new_slot(&self, piece: &Piece) -> (Spot, f32) {
        (
            Spot {
                slot: self.slots.len(),
                offset: 0,
                base: piece.bases.trailing_zeros(),
            },
            self.scorer.in_empty_slot(piece),
        )
    }

    /// The cheapest position, which is in a new slot only if `may_open`.
    pub fn cheapest(&mut self, piece: &Piece<'a>, may_open: bool) -> Option<(Spot, f32)> {
        let mut best = self
            .in_unused_cells(piece)
            .or_else(|| may_open.then(|| self.in_new_slot(piece)));
        if piece.solid || best.is_some_and(|(_, cost)| cost <= self.scorer.least_overlap_cost(piece)) {
            return best;
        }
        let (misses, pause) =
            &mut self.fruitless[piece.repetition.level()][piece.variants.len().max(1).ilog2() as usize % 16];
        if best.is_some() && *pause > 0 {
            *pause -= 1;
            return best;
        }
        let (count, without) = (self.slots.len(), best);
        let mut work = 0;
        for index in (self.cursor..count).chain(0..self.cursor) {
            if work >= self.probes * SLOT_ITEMS * if best.is_some() { 1 } else { 4 } {
                self.cursor = index;
                break;
            }
            work += self.slots[index].areas.len() + 4;
            if self.slots[index].takes(piece) {
                let limit = best.map_or(f32::MAX, |(_, cost)| cost);
                best = self
                    .scorer
                    .over_others(&self.slots[index], piece, limit)
                    .map(|choice| at(index, choice))
                    .or(best);
            }
        }
        *misses = if best == without { *misses + 1 } else { 0 };
        *pause = misses.saturating_sub(PATIENCE);
        best
    }

    fn in_unused_cells(&mut self, piece: &Piece) -> Option<(Spot, f32)> {
        let level = piece.repetition.level();
        let (mut best, mut found): (Option<(Spot, f32)>, usize) = (None, 0);
        for (index, slot) in self.slots.iter().enumerate() {
            if piece.width >= self.too_wide[index][level] || !slot.takes(piece) {
                continue;
            }
            let anywhere = Piece {
                bases: piece.repetition.bases(),
                ..*piece
            };
            let (shape, from) = &mut self.resume[index];
            if *shape != (piece.width, level, piece.bases) {
                (*shape, *from) = ((piece.width, level, piece.bases), 0);
            }
            match self.scorer.in_unused_cells(slot, piece, from) {
                Some(choice) => {
                    best = best
                        .filter(|(_, cost)| *cost <= choice.cost)
                        .or(Some(at(index, choice)));
                    found += 1;
                }
                None if piece.bases == anywhere.bases
                    || self.scorer.in_unused_cells(slot, &anywhere, &mut 0).is_none() =>
                {
                    self.too_wide[index][level] = piece.width;
                }
                None => {}
            }
            if found * 8 >= self.probes {
                break;
            }
        }
        best
    }
}

fn at(slot: usize, choice: Choice) -> (Spot, f32) {
    (
        Spot {
            slot,
            offset: choice.offset,
            base: choice.base,
        },
        choice.cost,
    )
}
