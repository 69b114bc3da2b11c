//! Whether further attempts may do without the last slot of an earlier one.

use crate::CYCLES;
use crate::solve::grid::Slot;
use crate::solve::unit_schedule::Start;

/// Among old items, a last slot of which more than this part is in use is hardly ever saved by a late attempt.
const WELL_FILLED: f32 = 0.35;
/// The attempts that are not late.
const EARLY_ATTEMPTS: u32 = 3;
/// By how much of itself another attempt might raise the volume that overlaps.
const FURTHER_OVERLAP: f32 = 0.25;
/// With fewer pieces than this, chance decides more than volume does.
const MANY_PIECES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    Open,
    /// Worth the early attempts alone.
    Slight,
    /// The last slot holds more than all gaps and further overlaps could take.
    Gone,
}

impl Prospect {
    /// `packed` has its pieces in its slots.
    pub fn of(packed: &Start, overlapping_cells: u64) -> Self {
        let Some((last, others)) = packed.slots.split_last() else {
            return Self::Open;
        };
        let capacity = last.used.len() as f32 * CYCLES as f32;
        let in_last = capacity - last.unused_cells() as f32;
        if !packed.is_mostly_new() {
            let is_well_filled = in_last > WELL_FILLED * capacity;
            return if is_well_filled { Self::Slight } else { Self::Open };
        }

        let gaps: u64 = others.iter().map(Slot::unused_cells).sum();
        let leeway = gaps as f32 + FURTHER_OVERLAP * overlapping_cells as f32;
        if packed.pieces.len() >= MANY_PIECES && in_last > leeway {
            Self::Gone
        } else {
            Self::Open
        }
    }

    pub fn is_gone_after(self, attempts: u32) -> bool {
        match self {
            Self::Open => false,
            Self::Slight => attempts >= EARLY_ATTEMPTS,
            Self::Gone => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::first_fit;
    use crate::solve::stages::read_baseline;
    use crate::solve::unit::LostSlots;
    use crate::{Control, Item, Placement, Problem, Repetition, VariantSet};

    /// Of slots with 100 bits, after `new` items of one bit have joined `old` ones.
    fn prospect(old: u32, new: u32, overlapping_cells: u64) -> Prospect {
        let item = |index: u32| Item {
            baseline: (index < old).then_some(Placement {
                slot: index / 100 + 1,
                base_cycle: 0,
                repetition: Repetition::EVERY_CYCLE,
                bit_offset: index % 100,
            }),
            ..Item::new(0, 1, Repetition::EVERY_CYCLE, VariantSet::one(0))
        };
        let problem = Problem::of_items(100, 10, 1, (0..old + new).map(item).collect());
        let control = Control::default();
        let units = read_baseline(&problem, &control).unwrap();
        let mut start = units[0].start(&|_| 0, LostSlots::Dissolve);
        first_fit::place_all(&mut start.slots, &mut start.pieces, 100, &control);
        Prospect::of(&start, overlapping_cells)
    }

    #[test]
    fn a_new_layout_without_gaps_can_gain_only_by_overlaps() {
        assert_eq!(prospect(0, 310, 0), Prospect::Gone);
        assert_eq!(prospect(0, 310, 100 * 64), Prospect::Open);
        assert_eq!(prospect(0, 110, 0), Prospect::Open);
    }

    #[test]
    fn among_old_items_a_well_filled_last_slot_gets_the_early_attempts() {
        assert_eq!(prospect(200, 10, 0), Prospect::Open);
        let slight = prospect(200, 60, 0);
        assert!(!slight.is_gone_after(2) && slight.is_gone_after(3));
    }
}
