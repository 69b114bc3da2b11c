//! What a position costs, in rough units of future moves.
//!
//! The weights were fitted once, on product lines from `generate`, to the slots and moves after ten iterations.

use super::future::Future;
use super::grid::{Area, Piece};
use crate::Problem;

/// For each doubling of the hole that a piece is put in, among unused cells and among other items.
pub const SLACK_UNUSED: f32 = 0.016;
pub const SLACK_OVER: f32 = 0.047;
/// For unused cells while the pieces still to come cannot all have some.
pub const CROWDING: f32 = 2.0;
/// Hardly any overlap costs less than this share of one between items of equal size.
pub const CHEAPEST_OVERLAP: f32 = 0.65;

/// A daring attempt divides the prices of overlaps by this.
const DARING: f32 = 4.0;
/// For a piece that needs a new slot: a fixed part, and a multiple of the price of its cells.
const HOMELESS: f32 = 0.8;
const HOMELESS_CELLS: f32 = 11.0;

#[derive(Clone, Copy)]
pub struct Prices {
    /// For a cell that no variant used before.
    pub cell: f32,
    /// For a cell of a larger free cycle class that the piece cuts into.
    pub split: f32,
    /// For overlapping an item at all.
    pub overlap: f32,
    /// For each variant that one of two overlapping items is in: a new variant derives from an old one, and brings
    /// the two together if that had either.
    pub variant: f32,
    /// A reward for each cell and variant of what is overlapped. It keeps sparse stacks free for widely used items.
    pub fill: f32,
    /// For an item in a slot whose id another sender has too.
    pub shared: f32,
    /// How many variants the problem has.
    pub variants: f32,
    /// The moves that an average item counts for.
    mean_weight: f32,
}

impl Prices {
    /// Prices for cells are relative to the size of an average item, so that they suit signals and PDUs alike.
    pub fn new(problem: &Problem, future: &Future) -> Self {
        let cells = future.mean_cells as f32;
        let variants = problem.variants as f32;
        let weights: u64 = problem.items.iter().map(|item| u64::from(item.weight.max(1))).sum();
        Self {
            cell: 0.12 / cells,
            split: 0.085 / cells,
            overlap: 0.3,
            variant: 0.8 / variants,
            fill: 0.18 / cells / variants,
            shared: 0.3,
            variants,
            mean_weight: (weights as f32 / problem.items.len().max(1) as f32).max(1.0),
        }
    }

    /// Prices that give no thought to later variants.
    pub fn for_the_present(self) -> Self {
        Self {
            overlap: 0.0,
            variant: 0.0,
            shared: 0.0,
            ..self
        }
    }

    /// Prices that risk more moves later in order to fit now.
    pub fn daring(self) -> Self {
        Self {
            overlap: self.overlap / DARING,
            variant: self.variant / DARING,
            ..self
        }
    }

    /// Prices at which nothing overlaps as long as there is room.
    pub fn cautious(self) -> Self {
        Self {
            cell: 0.0,
            fill: 0.0,
            ..self
        }
    }

    /// What is at stake if something of this weight moves, in moves of an average item.
    #[inline]
    pub fn stake(&self, weight: u16) -> f32 {
        f32::from(weight) / self.mean_weight
    }

    /// For letting two items overlap.
    #[inline]
    pub fn risk(&self, a: &Area, b: &Area) -> f32 {
        let chance = self.overlap + self.variant * f32::from(a.variant_count + b.variant_count);
        likeness(a.cells() as f32, b.cells() as f32) * chance * self.stake(a.weight.min(b.weight))
    }

    /// For a piece that would need a new slot.
    pub fn homeless(&self, piece: &Piece) -> f32 {
        HOMELESS + HOMELESS_CELLS * self.cell * piece.cells() as f32
    }
}

/// The eighth root of the ratio of two sizes. Many small items under one large one are cheaper each, since one move
/// parts them all.
#[inline]
fn likeness(a: f32, b: f32) -> f32 {
    (a.min(b) / a.max(b)).sqrt().sqrt().sqrt()
}
