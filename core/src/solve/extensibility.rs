//! Extensibility optimisation: lays each slot out again together with dummy signals, so that its
//! free room has a shape that future signals can use.

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::first_fit;
use super::future::Future;
use super::grid::{Piece, Slot, Spot};
use super::ordering::paper_key;
use super::unit::Unit;
use crate::{CYCLES, Channels, VariantSet};

/// In place of an item's index.
const DUMMY: usize = usize::MAX;
/// Draws in a row that may be too large before the dummy set counts as complete.
const MISSES: u32 = 4;
/// The paper's step: each time that the dummies do not fit, the used volume counts as this much of itself.
const GROWTH_PERCENT: u64 = 105;

/// The new position of a real piece within its slot.
struct Shift {
    piece: usize,
    spot: Spot,
}

/// Changes `spots` within their slots. `original` has the slots as they were before the pieces came.
pub fn optimise<'a>(
    future: &Future,
    mut original: Vec<Slot<'a>>,
    filled: &[Slot<'a>],
    pieces: &[Piece<'a>],
    spots: &mut [Spot],
    unit: &Unit,
) {
    for new in &filled[original.len()..] {
        original.push(Slot::new(new.used.len(), new.channels));
    }

    // From here on, a piece's `item` is its index in `pieces`.
    let mut members: Vec<Vec<Piece>> = vec![Vec::new(); filled.len()];
    for (index, (piece, spot)) in pieces.iter().zip(spots.iter()).enumerate() {
        members[spot.slot].push(Piece { item: index, ..*piece });
    }

    let mut rng = Pcg32::seed_from_u64(unit.sender as u64);
    for (slot, members) in members.iter().enumerate().filter(|(_, members)| !members.is_empty()) {
        if unit.control.is_cancelled() {
            return;
        }
        for shift in rearrange(future, &original[slot], &filled[slot], members, &mut rng) {
            spots[shift.piece] = Spot { slot, ..shift.spot };
        }
    }
}

/// Tries fewer and fewer dummies until they fit the slot together with its members. Empty if none ever do.
fn rearrange<'a>(
    future: &Future,
    original: &Slot<'a>,
    filled: &Slot,
    members: &[Piece<'a>],
    rng: &mut Pcg32,
) -> Vec<Shift> {
    let capacity = filled.used.len() as u64 * u64::from(CYCLES);
    let mut free = filled.unused_cells();
    while free > 0 {
        let mut pieces = members.to_vec();
        add_dummies(future, free, filled.channels, rng, &mut pieces);
        if pieces.len() > members.len()
            && let Some(shifts) = lay_out(original.clone(), &mut pieces)
        {
            return shifts;
        }

        let used = ((capacity - free) * GROWTH_PERCENT).div_ceil(100);
        free = capacity.saturating_sub(used);
    }
    Vec::new()
}

/// Appends dummies that take about `cells`, and no more.
fn add_dummies(future: &Future, mut cells: u64, channels: Channels, rng: &mut Pcg32, pieces: &mut Vec<Piece>) {
    // A solid piece overlaps nothing, so its variants do not matter.
    static ANY: VariantSet = VariantSet::EMPTY;

    let mut misses = 0;
    while misses < MISSES
        && let Some(size) = future.draw(rng)
    {
        let dummy = Piece {
            item: DUMMY,
            width: size.width,
            has_spare_byte: false,
            weight: 1,
            repetition: size.repetition,
            bases: size.repetition.bases(),
            variants: &ANY,
            variant_count: 0,
            channels,
            solid: true,
        };
        if dummy.cells() <= cells {
            cells -= dummy.cells();
            misses = 0;
            pieces.push(dummy);
        } else {
            misses += 1;
        }
    }
}

/// Where the real pieces go, if all pieces fit the one slot.
fn lay_out<'a>(mut slot: Slot<'a>, pieces: &mut [Piece<'a>]) -> Option<Vec<Shift>> {
    pieces.sort_by_key(paper_key);

    let mut shifts = Vec::new();
    let mut scratch = Vec::new();
    for piece in pieces {
        let first_fit::Fit { offset, base } = first_fit::in_slot(&slot, piece, &mut scratch)?;
        let spot = slot.settle(piece, Spot::new(0, offset, base));
        if piece.item != DUMMY {
            shifts.push(Shift {
                piece: piece.item,
                spot,
            });
        }
    }
    Some(shifts)
}
