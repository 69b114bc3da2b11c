//! Where a very large sender looks for overlaps.
//!
//! It cannot search a fair share of its slots for each piece. But pieces come in the order of their size, so the ones
//! that suit a piece best were placed shortly before it.

use std::collections::VecDeque;

use crate::VariantSet;
use crate::solve::grid::Piece;

/// How many are remembered.
const MOST_LEADS: usize = 2_048;

/// A piece that took unused cells, which later ones may share.
struct Lead<'a> {
    variants: &'a VariantSet,
    stretch: usize,
}

#[derive(Default)]
pub struct Leads<'a> {
    /// The newest first.
    leads: VecDeque<Lead<'a>>,
}

impl<'a> Leads<'a> {
    pub fn add(&mut self, piece: &Piece<'a>, stretch: usize) {
        self.leads.truncate(MOST_LEADS - 1);
        self.leads.push_front(Lead {
            variants: piece.variants,
            stretch,
        });
    }

    /// The rank and the stretch of the newest lead that the piece may overlap, from rank `first` on.
    pub fn next_for(&self, piece: &Piece, first: usize) -> Option<(usize, usize)> {
        let mut leads = (first..).zip(self.leads.range(first..));
        let (rank, lead) = leads.find(|(_, lead)| !lead.variants.intersects(piece.variants))?;
        Some((rank, lead.stretch))
    }

    pub fn remove(&mut self, rank: usize) {
        self.leads.remove(rank);
    }
}
