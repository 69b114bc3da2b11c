//! The paper's placement: each item takes the first position that fits.

use rustc_hash::FxHashMap;

use super::grid::{Piece, Slot, Spot, bases_with_room, widen};
use super::ordering::paper_key;
use crate::Control;

/// A position within a slot.
pub struct Fit {
    pub offset: usize,
    pub base: u32,
}

/// Sorts the pieces into the paper's order and places them, in new slots where they fit no other. After a
/// cancellation, the last ones get no spot.
pub fn place_all<'a>(
    slots: &mut Vec<Slot<'a>>,
    pieces: &mut [Piece<'a>],
    columns: usize,
    control: &Control,
) -> Vec<Spot> {
    pieces.sort_by_key(paper_key);

    // Slots only fill up, so a piece need not look where an equal one found nothing.
    let mut first_candidates = FxHashMap::default();
    let mut scratch = Vec::new();
    let mut spots = Vec::with_capacity(pieces.len());
    for piece in pieces.iter().take_while(|_| !control.is_cancelled()) {
        let kind = (
            piece.variants,
            piece.channels,
            piece.repetition,
            piece.width,
            piece.bases,
        );
        let first_candidate = first_candidates.entry(kind).or_insert(0);

        let spot = first_spot(slots, *first_candidate, piece, &mut scratch);
        if spot.slot == slots.len() {
            slots.push(Slot::new(columns, piece.channels));
        }
        let spot = slots[spot.slot].settle(piece, spot);

        *first_candidate = spot.slot;
        spots.push(spot);
    }
    spots
}

/// The first position in the slots from `first` on, or else in one that follows them.
fn first_spot(slots: &[Slot], first: usize, piece: &Piece, scratch: &mut Vec<u64>) -> Spot {
    for (index, slot) in slots.iter().enumerate().skip(first) {
        if let Some(Fit { offset, base }) = in_slot(slot, piece, scratch) {
            return Spot::new(index, offset, base);
        }
    }
    Spot::in_empty_slot(slots.len(), piece)
}

/// The earliest base cycle at which the piece fits the slot, and the lowest offset there.
pub fn in_slot(slot: &Slot, piece: &Piece, scratch: &mut Vec<u64>) -> Option<Fit> {
    if !slot.takes(piece) || (!piece.solid && is_barred_by_solid_cells(slot, piece, scratch)) {
        return None;
    }
    slot.blocked_for(piece, scratch);
    widen(scratch, piece.width);

    let bases = bases_with_room(piece, scratch);
    if bases == 0 {
        return None;
    }
    let base = bases.trailing_zeros();
    let cycles = piece.repetition.cycles(base);
    let offset = scratch.iter().position(|taken| taken & cycles == 0)?;
    Some(Fit { offset, base })
}

/// This spares most large pieces the look at each area.
fn is_barred_by_solid_cells(slot: &Slot, piece: &Piece, scratch: &mut Vec<u64>) -> bool {
    scratch.clone_from(&slot.solid);
    widen(scratch, piece.width);
    bases_with_room(piece, scratch) == 0
}
