//! The multischedule of one sender, before and after its items are placed. Its slots are known by their index.

use super::grid::{Piece, Slot, Spot};
use crate::Channels;

/// An item that keeps its cycle and offset.
#[derive(Clone, Copy)]
pub struct Kept {
    pub item: usize,
    pub slot: usize,
}

/// An item at a new position.
pub struct Placed {
    pub item: usize,
    pub spot: Spot,
}

/// A unit multischedule before new items are placed.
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
                .map(|(piece, spot)| Placed { item: piece.item, spot })
                .collect(),
        }
    }
}

pub struct UnitSlot {
    /// `None` if it still needs one.
    pub id: Option<u32>,
    pub channels: Channels,
}

pub struct UnitSchedule {
    pub slots: Vec<UnitSlot>,
    pub kept: Vec<Kept>,
    pub placed: Vec<Placed>,
}
