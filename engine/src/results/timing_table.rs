//! The table in which a user fills in what the files lack.

use varislot_core::Timing;

pub struct TimingRow {
    /// Its short name, or its path where that is ambiguous.
    pub item: String,
    pub timing: Timing,
    pub sender: Option<String>,
    /// What the item is, and what it lacks.
    pub comment: String,
}
