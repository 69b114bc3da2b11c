//! The paper's placement: each item takes the first position that fits.

use rustc_hash::FxHashMap;

use super::extensibility::{self, Future};
use super::grid::{Piece, Slot, Spot, free_bases, widen};
use super::ordering::paper_key;
use super::unit::{Start, Unit, UnitSchedule};

pub fn schedule(unit: &Unit, future: Option<&Future>) -> UnitSchedule {
    let occurrences = |item: usize| u64::from(unit.problem.items[item].repetition.occurrences());
    let Start {
        mut slots,
        kept,
        mut pieces,
    } = unit.start(&occurrences, true);
    pieces.sort_by_key(paper_key);
    let original = future.map(|future| (future, slots.clone()));
    let mut spots = place_all(&mut slots, &pieces, unit.columns());
    if let Some((future, original)) = original {
        extensibility::optimise(future, original, &slots, &pieces, &mut spots, unit.sender);
    }
    UnitSchedule::new(&slots, kept, pieces.iter().map(|piece| piece.item).zip(spots).collect())
}

/// Places the pieces in their order, in new slots where they fit no other.
pub fn place_all<'a>(slots: &mut Vec<Slot<'a>>, pieces: &[Piece<'a>], columns: usize) -> Vec<Spot> {
    // Slots only fill up, so a piece need not look where an equal one found nothing.
    let mut first_candidate = FxHashMap::default();
    let mut scratch = Vec::new();
    let place = |piece: &Piece<'a>| {
        let key = (
            piece.variants,
            piece.channels,
            piece.repetition,
            piece.width,
            piece.bases,
        );
        let from = first_candidate.entry(key).or_insert(0);
        let found = (*from..slots.len()).find_map(|slot| {
            position(&slots[slot], piece, &mut scratch).map(|(offset, base)| Spot { slot, offset, base })
        });
        let spot = found.unwrap_or_else(|| {
            slots.push(Slot::new(columns, piece.channels));
            Spot {
                slot: slots.len() - 1,
                offset: 0,
                base: piece.bases.trailing_zeros(),
            }
        });
        slots[spot.slot].add(piece.at(spot.offset, spot.base));
        *from = spot.slot;
        spot
    };
    pieces.iter().map(place).collect()
}

/// The earliest base cycle at which the piece fits the slot, and the lowest offset there.
pub fn position(slot: &Slot, piece: &Piece, scratch: &mut Vec<u64>) -> Option<(usize, u32)> {
    if !slot.takes(piece) {
        return None;
    }
    slot.blocked_for(piece, scratch);
    widen(scratch, piece.width);
    let (mut best, mut earlier) = (None, piece.bases);
    for (offset, &taken) in scratch.iter().enumerate() {
        let free = free_bases(piece, taken) & earlier;
        if free != 0 {
            best = Some((offset, free.trailing_zeros()));
            earlier &= (1 << free.trailing_zeros()) - 1;
            if earlier == 0 {
                break;
            }
        }
    }
    best
}
