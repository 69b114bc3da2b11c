//! One slot of a unit multischedule, as bit masks.
//!
//! A column is one bit (or one byte, for PDUs) of the payload, and its word has a bit for each cycle.

use std::ops::Range;

use crate::{Channels, Repetition, VariantSet};

/// An item that is looking for a place.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub item: usize,
    /// In columns, with the spare byte.
    pub width: usize,
    /// Whether its last column is only there for its update bit, in case it finds no byte to share.
    pub has_spare_byte: bool,
    /// How many moves it counts for, and at least 1.
    pub weight: u16,
    pub repetition: Repetition,
    /// The base cycles that meet its window.
    pub bases: u64,
    pub variants: &'a VariantSet,
    /// Their number, which prices ask for in their inner loop.
    pub variant_count: u16,
    pub channels: Channels,
    /// Whether it meets every other item of its sender, so that nothing can overlap it.
    pub solid: bool,
}

impl<'a> Piece<'a> {
    /// The piece without its spare byte.
    pub fn body(&self) -> Self {
        Self {
            width: self.width - usize::from(self.has_spare_byte),
            has_spare_byte: false,
            ..*self
        }
    }

    pub fn cells(&self) -> u64 {
        self.width as u64 * u64::from(self.repetition.occurrences())
    }

    pub fn at(&self, offset: usize, base: u32) -> Area<'a> {
        Area {
            offset: offset as u16,
            width: self.width as u16,
            weight: self.weight,
            cycles: self.repetition.cycles(base),
            variants: self.variants,
            variant_count: self.variant_count,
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
    pub weight: u16,
    pub cycles: u64,
    pub variants: &'a VariantSet,
    /// Their number, which prices ask for in their inner loop.
    pub variant_count: u16,
    pub channels: Channels,
    pub solid: bool,
}

impl Area<'_> {
    pub fn cells(&self) -> u64 {
        u64::from(self.width) * u64::from(self.cycles.count_ones())
    }

    /// How many columns it has in common with another, if they have a cycle in common.
    #[inline]
    pub fn columns_shared_with(&self, other: &Area) -> u16 {
        if self.cycles & other.cycles == 0 {
            return 0;
        }
        let end = (self.offset + self.width).min(other.offset + other.width);
        end.saturating_sub(self.offset.max(other.offset))
    }

    #[inline]
    pub fn blocks(&self, piece: &Piece) -> bool {
        self.variants.intersects(piece.variants) && self.channels.intersects(piece.channels)
    }

    pub fn columns(&self) -> Range<usize> {
        usize::from(self.offset)..usize::from(self.offset + self.width)
    }

    #[inline]
    pub fn paint(&self, columns: &mut [u64]) {
        for column in &mut columns[self.columns()] {
            *column |= self.cycles;
        }
    }
}

/// One bit of a byte that up to eight update bits share.
#[derive(Clone, Copy, Debug)]
struct UpdateBit<'a> {
    /// In the payload.
    bit: u32,
    /// The whole byte.
    area: Area<'a>,
}

/// A position in a unit multischedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    /// Index into the unit's slots.
    pub slot: usize,
    pub offset: usize,
    pub base: u32,
    /// The bit of the payload for its update bit, once a piece with a spare byte has been given one.
    pub update_bit: Option<u32>,
}

impl Spot {
    pub fn new(slot: usize, offset: usize, base: u32) -> Self {
        Self {
            slot,
            offset,
            base,
            update_bit: None,
        }
    }

    /// The first position of the piece in a slot that has nothing else.
    pub fn in_empty_slot(slot: usize, piece: &Piece) -> Self {
        Self::new(slot, 0, piece.bases.trailing_zeros())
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
    update_bits: Vec<UpdateBit<'a>>,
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
            update_bits: Vec::new(),
        }
    }

    pub fn takes(&self, piece: &Piece) -> bool {
        self.open && self.channels.covers(piece.channels)
    }

    pub fn add(&mut self, area: Area<'a>) {
        let solid_cycles = if area.solid { area.cycles } else { 0 };
        for (used, solid) in self.used[area.columns()]
            .iter_mut()
            .zip(&mut self.solid[area.columns()])
        {
            *used |= area.cycles;
            *solid |= solid_cycles;
        }
        if !area.solid {
            self.areas.push(area);
        }
    }

    /// `byte` is the column that has the bit.
    pub fn add_update_bit(&mut self, bit: u32, byte: Area<'a>) {
        byte.paint(&mut self.used);
        self.update_bits.push(UpdateBit { bit, area: byte });
    }

    /// Adds a piece at a spot that has its update bit already.
    pub fn put(&mut self, piece: &Piece<'a>, spot: Spot) {
        let body = piece.body().at(spot.offset, spot.base);
        self.add(body);
        if let Some(bit) = spot.update_bit {
            let offset = (bit / u8::BITS) as u16;
            self.add_update_bit(
                bit,
                Area {
                    offset,
                    width: 1,
                    ..body
                },
            );
        }
    }

    /// Adds a piece that fits the spot with its spare byte, and leaves that byte free if it can share another.
    /// Returns the spot with the update bit.
    pub fn settle(&mut self, piece: &Piece<'a>, mut spot: Spot) -> Spot {
        if piece.has_spare_byte {
            let own = (spot.offset + piece.width - 1) as u32 * u8::BITS;
            let free_own = self.free_bit_in(own / u8::BITS, piece.repetition.cycles(spot.base));
            spot.update_bit = self.shared_update_bit(piece, spot).or(free_own).or(Some(own));
        }
        self.put(piece, spot);
        spot
    }

    /// A free bit, for the piece at this spot, in a byte that has update bits in some of its cycles.
    pub fn shared_update_bit(&self, piece: &Piece, spot: Spot) -> Option<u32> {
        let body = piece.body().at(spot.offset, spot.base);
        let bytes = self
            .update_bits
            .iter()
            .filter(|other| other.area.cycles & body.cycles != 0);
        bytes.map(|other| other.area.offset).find_map(|offset| {
            let byte = Area {
                offset,
                width: 1,
                ..body
            };
            let bit = self.free_bit_in(offset.into(), body.cycles)?;
            (byte.columns_shared_with(&body) == 0 && self.is_clear_of_items(&byte, piece)).then_some(bit)
        })
    }

    /// The first bit of a byte that is no update bit in these cycles, in any variant.
    pub fn free_bit_in(&self, byte: u32, cycles: u64) -> Option<u32> {
        let mut taken = 0u8;
        for other in &self.update_bits {
            if u32::from(other.area.offset) == byte && other.area.cycles & cycles != 0 {
                taken |= 1 << (other.bit % u8::BITS);
            }
        }
        (taken != u8::MAX).then(|| byte * u8::BITS + taken.trailing_ones())
    }

    /// Whether the piece could have its update bit there, in the cycles of `byte`.
    pub fn has_room_for_update_bit(&self, bit: u32, byte: &Area, piece: &Piece) -> bool {
        let is_on_it = |other: &UpdateBit| other.bit == bit && other.area.cycles & byte.cycles != 0;
        self.is_clear_of_items(byte, piece) && !self.update_bits.iter().any(is_on_it)
    }

    fn is_clear_of_items(&self, byte: &Area, piece: &Piece) -> bool {
        let is_in_the_way = |area: &Area| area.columns_shared_with(byte) > 0 && (piece.solid || area.blocks(piece));
        self.solid[usize::from(byte.offset)] & byte.cycles == 0 && !self.areas.iter().any(is_in_the_way)
    }

    /// Closes the areas for which `is_closed` holds to every item.
    pub fn close_areas(&mut self, is_closed: impl Fn(&Area) -> bool) {
        for area in self.areas.extract_if(.., |area| is_closed(area)) {
            area.paint(&mut self.solid);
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
            for byte in self.update_bytes_blocking(piece) {
                byte.paint(blocked);
            }
        }
    }

    pub fn update_bytes_blocking(&self, piece: &Piece) -> impl Iterator<Item = &Area<'a>> {
        let bytes = self.update_bits.iter().map(|bit| &bit.area);
        bytes.filter(|byte| byte.solid || byte.blocks(piece))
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
    piece.bases & !piece.repetition.fold(taken)
}

/// The base cycles at which it fits any of the windows.
#[inline]
pub fn bases_with_room(piece: &Piece, windows: &[u64]) -> u64 {
    windows.iter().fold(0, |bases, &taken| bases | free_bases(piece, taken))
}
