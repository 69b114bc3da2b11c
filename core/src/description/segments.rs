//! A part of a multiplexed PDU, and the segments that it has there.

use super::content::{Field, PduContent};

impl PduContent {
    /// Whether it is no longer than the segments together, in whole bytes.
    pub fn fits_in(&self, segments: &[Field]) -> bool {
        let room: u64 = segments.iter().map(|segment| u64::from(segment.bits)).sum();
        u64::from(self.bits) <= room.next_multiple_of(8)
    }

    /// Whether each signal, where it is, starts and ends in a byte of a segment.
    pub fn lies_in(&self, segments: &[Field]) -> bool {
        let is_in_segments = |byte: u32| segments.iter().any(|segment| segment.bytes().contains(&byte));
        let mut runs = self.signals.iter().map(|placed| placed.field().bytes());
        runs.all(|bytes| is_in_segments(bytes.start) && is_in_segments(bytes.end - 1))
    }

    /// Moves its signals to where they are once its bits fill the segments one after the other. `None` if that tears
    /// one apart.
    pub fn copy_into(&mut self, segments: &[Field]) -> Option<()> {
        for placed in &mut self.signals {
            placed.start = spread(placed.field(), segments)?;
            if let Some(start) = placed.update_bit {
                let bit = Field {
                    start,
                    bits: 1,
                    big_endian: false,
                };
                placed.update_bit = Some(spread(bit, segments)?);
            }
        }
        Some(())
    }
}

/// Where a field of a part starts in the multiplexed PDU. `None` if its bits do not stay together there.
fn spread(field: Field, segments: &[Field]) -> Option<u32> {
    let first = position(field.first(), field, segments)?;
    let last = position(field.first() + field.bits - 1, field, segments)?;
    let flip = if field.big_endian { 7 } else { 0 };
    (last.checked_sub(first)? == field.bits - 1).then_some(first ^ flip)
}

/// Bits are counted in the direction in which the field runs. Within a byte, that must be the segment's too.
fn position(mut bit: u32, field: Field, segments: &[Field]) -> Option<u32> {
    for segment in segments {
        let is_whole_bytes = segment.first().is_multiple_of(8) && segment.bits.is_multiple_of(8);
        if !is_whole_bytes && segment.big_endian != field.big_endian {
            return None;
        }
        if bit < segment.bits {
            return Some(segment.first() + bit);
        }
        bit -= segment.bits;
    }
    None
}
