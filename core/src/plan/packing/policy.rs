//! The ways to pack an ECU's signals.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    /// The size of a new PDU, unless its first signal is wider or the payload is narrower.
    pub(super) bits: u32,
    /// Whether a new PDU is cut where its bytes serve different variants, so that others can overlap the parts.
    pub(super) split: bool,
    /// Whether a signal may take spare bits of a faster PDU.
    pub(super) borrow: bool,
    /// A signal narrower than this overlaps no other, so that no later variant can make it move.
    pub(super) apart_below: u32,
}

impl Policy {
    /// Later policies save slots with more, or less regular, PDUs.
    pub const ALL: [Self; 8] = [
        Self::whole(u32::MAX),
        Self::whole(8),
        Self::whole(0),
        Self::split(Self::MEDIUM_BITS),
        Self::split(8),
        Self::borrowing(64),
        Self::borrowing(16),
        Self::borrowing(8),
    ];

    const MEDIUM_BITS: u32 = 32;

    /// The policy for estimates, in which only one is tried: PDUs of medium size, or of `bits` if that is less.
    pub fn at_most(bits: u32) -> Self {
        Self::split(bits.min(Self::MEDIUM_BITS))
    }

    /// PDUs of eight bytes that are not cut.
    const fn whole(apart_below: u32) -> Self {
        Self {
            bits: 64,
            split: false,
            borrow: false,
            apart_below,
        }
    }

    const fn split(bits: u32) -> Self {
        Self {
            bits,
            split: true,
            borrow: false,
            apart_below: 0,
        }
    }

    const fn borrowing(bits: u32) -> Self {
        Self {
            borrow: true,
            ..Self::split(bits)
        }
    }
}
