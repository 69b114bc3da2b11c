//! What a network puts on the wire, PDU by PDU and signal by signal.

mod entries;
mod matching;
mod parts;
mod positions;

pub use entries::{Entry, Place, entries};
pub use matching::{VariantMap, match_entries, match_labels, match_pdus};
pub use parts::join_parts;
pub use positions::{Cell, Position, UpdateBit, pdu_positions};
