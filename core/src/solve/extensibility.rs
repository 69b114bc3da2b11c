//! Extensibility optimisation: lays each slot out again together with dummy signals, so that its
//! free room has a shape that future signals can use.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::first_fit::position;
use super::grid::{Piece, Slot, Spot};
use super::ordering::paper_key;
use crate::{CYCLES, Problem, Repetition, VariantSet};

const DUMMY: usize = usize::MAX;
/// Draws in a row that may be too large before the dummy set counts as complete.
const MISSES: u32 = 4;

/// The distribution of future items over width and repetition.
pub struct Future {
    /// Width in columns, repetition, and the weight up to and including this row.
    rows: Vec<(usize, Repetition, f64)>,
    /// The cells of an average item.
    pub mean_cells: f64,
}

impl Future {
    /// The user's distribution, or that of the items.
    pub fn of(problem: &Problem) -> Self {
        let columns = (problem.payload_bits / problem.alignment) as usize;
        let mut table = vec![[0.0; 7]; columns + 1];
        let mut count = |bits: u32, repetition: Repetition, weight: f64| {
            table[(bits.div_ceil(problem.alignment) as usize).min(columns)][repetition.level()] += weight;
        };
        problem
            .future
            .iter()
            .for_each(|row| count(row.bits, row.repetition, row.weight));
        if problem.future.is_empty() {
            problem
                .items
                .iter()
                .for_each(|item| count(item.bits, item.repetition, 1.0));
        }
        let (mut rows, mut total, mut cells) = (Vec::new(), 0.0, 0.0);
        for (width, weights) in table.iter().enumerate().skip(1) {
            for (repetition, weight) in Repetition::ALL
                .into_iter()
                .zip(weights)
                .filter(|(_, weight)| **weight > 0.0)
            {
                total += weight;
                cells += weight * width as f64 * f64::from(repetition.occurrences());
                rows.push((width, repetition, total));
            }
        }
        Self {
            mean_cells: if rows.is_empty() { 1.0 } else { cells / total },
            rows,
        }
    }

    /// Appends dummies that take about `cells`, and no more.
    fn dummies<'a>(&self, mut cells: u64, like: &Piece<'a>, rng: &mut Pcg32, out: &mut Vec<Piece<'a>>) {
        static ANY: VariantSet = VariantSet::EMPTY;
        let Some(&(_, _, total)) = self.rows.last() else { return };
        let mut misses = 0;
        while misses < MISSES {
            let draw = rng.random::<f64>() * total;
            let (width, repetition, _) = self.rows[self.rows.partition_point(|row| row.2 < draw)];
            let bases = repetition.bases();
            let dummy = Piece {
                item: DUMMY,
                width,
                repetition,
                bases,
                variants: &ANY,
                solid: true,
                ..*like
            };
            if let Some(left) = cells.checked_sub(dummy.cells()) {
                (cells, misses) = (left, 0);
                out.push(dummy);
            } else {
                misses += 1;
            }
        }
    }
}

/// Changes `spots` within their slots. `original` has the slots as they were before the pieces came.
pub fn optimise<'a>(
    future: &Future,
    mut original: Vec<Slot<'a>>,
    filled: &[Slot<'a>],
    pieces: &[Piece<'a>],
    spots: &mut [Spot],
    seed: usize,
) {
    let mut rng = Pcg32::seed_from_u64(seed as u64);
    let mut members: Vec<Vec<Piece>> = vec![Vec::new(); filled.len()];
    for (index, (piece, spot)) in pieces.iter().zip(spots.iter()).enumerate() {
        members[spot.slot].push(Piece { item: index, ..*piece });
    }
    original.extend(
        filled[original.len()..]
            .iter()
            .map(|slot| Slot::new(slot.used.len(), slot.channels)),
    );
    for ((members, original), filled) in members.iter().zip(&original).zip(filled) {
        let Some(first) = members.first() else { continue };
        let like = Piece {
            channels: filled.channels,
            ..*first
        };
        let capacity = filled.used.len() as u64 * u64::from(CYCLES);
        let mut free = filled.unused_cells();
        while free > 0 {
            let mut all = members.clone();
            future.dummies(free, &like, &mut rng, &mut all);
            if all.len() > members.len()
                && let Some(layout) = lay_out(original.clone(), &mut all)
            {
                layout.into_iter().for_each(|(index, (offset, base))| {
                    spots[index] = Spot {
                        offset,
                        base,
                        ..spots[index]
                    }
                });
                break;
            }
            // The paper's step: count the used volume 5 % larger.
            free = capacity.saturating_sub(((capacity - free) * 105).div_ceil(100));
        }
    }
}

/// The offsets and base cycles of the real pieces, if all pieces fit the one slot.
fn lay_out<'a>(mut slot: Slot<'a>, pieces: &mut [Piece<'a>]) -> Option<Vec<(usize, (usize, u32))>> {
    pieces.sort_by_key(paper_key);
    let (mut layout, mut scratch) = (Vec::new(), Vec::new());
    for piece in pieces {
        let (offset, base) = position(&slot, piece, &mut scratch)?;
        slot.add(piece.at(offset, base));
        if piece.item != DUMMY {
            layout.push((piece.item, (offset, base)));
        }
    }
    Some(layout)
}
