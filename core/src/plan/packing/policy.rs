//! The ways to pack an ECU's signals.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    /// The size of a new PDU, unless its first signal is wider or the payload is narrower.
    pub(super) bits: u32,
    /// Whether a new PDU is cut where its bytes serve different variants, so that others can overlap the parts.
    pub(super) split: bool,
    /// Whether a signal may take spare bits of a faster PDU.
    pub(super) borrow: bool,
    /// The bits in 64 cycles that an overlap must save to be worth the risk of one move. `None` if none is.
    pub(super) cells_per_move: Option<u32>,
}

impl Policy {
    /// Later policies save slots with more overlaps, and with more, or less regular, PDUs.
    pub const ALL: [Self; 7] = [
        Self::PLAIN,
        Self::dense(32, 20),
        Self::dense(8, 8),
        Self::dense(32, 4),
        Self::dense(16, 2),
        Self::dense(64, 1),
        Self::dense(8, 1),
    ];

    /// PDUs of eight bytes that are not cut, and in which nothing overlaps.
    pub const PLAIN: Self = Self {
        bits: 64,
        split: false,
        borrow: false,
        cells_per_move: None,
    };

    const MEDIUM_BITS: u32 = 32;

    /// The policy for estimates, in which only one is tried: PDUs of medium size, or of `bits` if that is less.
    pub fn at_most(bits: u32) -> Self {
        Self {
            borrow: false,
            ..Self::dense(bits.min(Self::MEDIUM_BITS), 1)
        }
    }

    const fn dense(bits: u32, cells_per_move: u32) -> Self {
        Self {
            bits,
            split: true,
            borrow: true,
            cells_per_move: Some(cells_per_move),
        }
    }
}
