//! The multischedule of one sender, before and after its items are placed. Its slots are known by their index.

use super::grid::{Piece, Slot, Spot};
use crate::{Channels, Placement, Problem, Repetition};

/// An item that keeps its cycle and offset.
#[derive(Clone, Copy)]
pub struct Kept {
    pub item: usize,
    pub slot: usize,
}

/// An item at a new position.
#[derive(Clone, Copy)]
pub struct Placed {
    pub item: usize,
    pub spot: Spot,
    pub repetition: Repetition,
}

impl Placed {
    pub fn new(piece: &Piece, spot: Spot) -> Self {
        Self {
            item: piece.item,
            spot,
            repetition: piece.repetition,
        }
    }

    /// Its position, if its slot has this id.
    pub fn placement(&self, problem: &Problem, slot: u32) -> Placement {
        Placement {
            slot,
            base_cycle: self.spot.base,
            repetition: self.repetition,
            bit_offset: self.spot.offset as u32 * problem.alignment,
        }
    }
}

/// A unit multischedule before new items are placed.
#[derive(Clone)]
pub struct Start<'a> {
    pub slots: Vec<Slot<'a>>,
    pub kept: Vec<Kept>,
    /// What has to be placed.
    pub pieces: Vec<Piece<'a>>,
}

impl Start<'_> {
    pub fn is_mostly_new(&self) -> bool {
        self.kept.len() < self.pieces.len()
    }

    /// The same, but nothing may overlap an item with fewer cells than `threshold` for each move that it counts for.
    pub fn keeping_apart(&self, threshold: u64) -> Self {
        let is_small = |cells: u64, weight: u16| cells < threshold.saturating_mul(weight.into());
        let mut start = self.clone();
        for piece in &mut start.pieces {
            piece.solid |= is_small(piece.cells(), piece.weight);
        }
        for slot in &mut start.slots {
            slot.close_areas(|area| is_small(area.cells(), area.weight));
        }
        start
    }

    /// The schedule once `slots` hold the pieces, each at its spot.
    pub fn finish(self, spots: Vec<Spot>) -> UnitSchedule {
        UnitSchedule {
            slots: self
                .slots
                .iter()
                .map(|slot| UnitSlot {
                    id: slot.id,
                    channels: slot.channels,
                })
                .collect(),
            kept: self.kept,
            placed: self
                .pieces
                .iter()
                .zip(spots)
                .map(|(piece, spot)| Placed::new(piece, spot))
                .collect(),
        }
    }
}

#[derive(Clone)]
pub struct UnitSlot {
    /// `None` if it still needs one.
    pub id: Option<u32>,
    pub channels: Channels,
}

#[derive(Clone)]
pub struct UnitSchedule {
    pub slots: Vec<UnitSlot>,
    pub kept: Vec<Kept>,
    pub placed: Vec<Placed>,
}

impl UnitSchedule {
    /// For each slot, the moves that it would cost to give it up.
    pub fn slot_weights(&self, problem: &Problem) -> Vec<u32> {
        let mut weights = vec![0; self.slots.len()];
        for placed in &self.placed {
            weights[placed.spot.slot] += problem.items[placed.item].weight;
        }
        for kept in &self.kept {
            weights[kept.slot] += problem.items[kept.item].weight;
        }
        weights
    }
}
