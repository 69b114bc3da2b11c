//! The order in which items are placed.

use std::cmp::Reverse;

use super::grid::Piece;

/// The paper's three stable sorts as one key: period, then window, then falling width.
/// Items on both channels come first, because a slot keeps the channels of the item that opens it.
pub fn paper_key(piece: &Piece) -> impl Ord + use<> {
    (
        Reverse(piece.channels),
        piece.repetition,
        piece.bases.count_ones(),
        Reverse(piece.width),
    )
}
