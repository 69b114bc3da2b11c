//! One slot of a unit multischedule, as bit masks.
//!
//! A column is one bit (or one byte, for PDUs) of the payload, and its word has a bit for each cycle.

use crate::{Channels, Repetition, VariantSet};

/// An item that is looking for a place.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub item: usize,
    /// In columns.
    pub width: usize,
    pub repetition: Repetition,
    /// The base cycles that meet its window.
    pub bases: u64,
    pub variants: &'a VariantSet,
    pub channels: Channels,
    /// Whether it meets every other item of its sender, so that nothing can overlap it.
    pub solid: bool,
}

impl<'a> Piece<'a> {
    pub fn cells(&self) -> u64 {
        self.width as u64 * u64::from(self.repetition.occurrences())
    }

    pub fn at(&self, offset: usize, base: u32) -> Area<'a> {
        Area {
            offset: offset as u16,
            width: self.width as u16,
            cycles: self.repetition.cycles(base),
            variants: self.variants,
            channels: self.channels,
            solid: self.solid,
        }
    }
}

/// Cells that are taken in some variants.
#[derive(Clone, Copy, Debug)]
pub struct Area<'a> {
    pub offset: u16,
    pub width: u16,
    pub cycles: u64,
    pub variants: &'a VariantSet,
    pub channels: Channels,
    pub solid: bool,
}

impl Area<'_> {
    #[inline]
    pub fn blocks(&self, piece: &Piece) -> bool {
        self.variants.intersects(piece.variants) && self.channels.intersects(piece.channels)
    }

    #[inline]
    pub fn paint(&self, columns: &mut [u64]) {
        let start = usize::from(self.offset);
        for column in &mut columns[start..start + usize::from(self.width)] {
            *column |= self.cycles;
        }
    }
}

/// A position in a unit multischedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    /// Index into the unit's slots.
    pub slot: usize,
    pub offset: usize,
    pub base: u32,
}

impl Spot {
    /// The first position of the piece in a slot that has nothing else.
    pub fn in_empty_slot(slot: usize, piece: &Piece) -> Self {
        Self {
            slot,
            offset: 0,
            base: piece.bases.trailing_zeros(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Slot<'a> {
    /// `None` until slot scheduling gives it one.
    pub id: Option<u32>,
    pub channels: Channels,
    /// Whether it takes new items.
    pub open: bool,
    /// Whether another sender has the same slot id in other variants.
    pub shared: bool,
    /// The cells that any variant uses.
    pub used: Vec<u64>,
    /// The cells that are closed to every item.
    pub solid: Vec<u64>,
    /// The areas that are not solid.
    pub areas: Vec<Area<'a>>,
}

impl<'a> Slot<'a> {
    pub fn new(columns: usize, channels: Channels) -> Self {
        let empty = vec![0; columns];
        Self {
            id: None,
            channels,
            open: true,
            shared: false,
            used: empty.clone(),
            solid: empty,
            areas: Vec::new(),
        }
    }

    pub fn takes(&self, piece: &Piece) -> bool {
        self.open && self.channels.covers(piece.channels)
    }

    pub fn add(&mut self, area: Area<'a>) {
        area.paint(&mut self.used);
        if area.solid {
            area.paint(&mut self.solid);
        } else {
            self.areas.push(area);
        }
    }

    /// The cells that no variant uses.
    pub fn unused_cells(&self) -> u64 {
        self.used.iter().map(|column| u64::from(column.count_zeros())).sum()
    }

    /// Those of them that the piece would take at this position.
    #[inline]
    pub fn unused_cells_under(&self, piece: &Piece, offset: usize, cycles: u64) -> u64 {
        let columns = &self.used[offset..offset + piece.width];
        columns
            .iter()
            .map(|column| u64::from((cycles & !column).count_ones()))
            .sum()
    }

    /// Fills `blocked` with the cells that the piece may not take.
    pub fn blocked_for(&self, piece: &Piece, blocked: &mut Vec<u64>) {
        blocked.clear();
        if piece.solid {
            blocked.extend_from_slice(&self.used);
        } else {
            blocked.extend_from_slice(&self.solid);
            for area in &self.areas {
                if area.blocks(piece) {
                    area.paint(blocked);
                }
            }
        }
    }
}

/// Turns columns into windows: afterwards word `o` has the cycles taken anywhere in `o..o + width`.
#[inline]
pub fn widen(columns: &mut Vec<u64>, width: usize) {
    let mut covered = 1;
    while covered < width {
        let step = covered.min(width - covered);
        let count = columns.len() - step;
        for offset in 0..count {
            columns[offset] |= columns[offset + step];
        }
        columns.truncate(count);
        covered += step;
    }
}

/// The base cycles at which the piece fits a window with these cycles taken.
#[inline]
pub fn free_bases(piece: &Piece, taken: u64) -> u64 {
    if taken == u64::MAX {
        0
    } else {
        piece.bases & !piece.repetition.fold(taken)
    }
}
