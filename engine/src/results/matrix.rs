//! The communication matrix.

use varislot_core::{Channels, Delay, Timing};

/// One signal at one of its positions, or a PDU whose inside is not known.
pub struct MatrixRow {
    pub cluster: String,
    pub channels: Channels,
    /// `None` if it has no position yet.
    pub place: Option<MatrixPlace>,
    pub bits: u32,
    /// `None` for a whole PDU.
    pub signal: Option<String>,
    pub pdu: Option<String>,
    pub senders: Vec<String>,
    pub receivers: Vec<String>,
    pub timing: Timing,
    pub variants: Vec<String>,
    /// With all the slots and cycles of its position.
    pub delay: Option<Delay>,
}

#[derive(Clone, Copy)]
pub struct MatrixPlace {
    pub slot: u32,
    pub base_cycle: u32,
    pub repetition: u32,
    pub bit_offset: u32,
    pub big_endian: bool,
}
