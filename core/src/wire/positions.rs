//! Where each PDU is on the wire.

use crate::interruption::checkpoint;
use crate::{Channel, Frame, Network, Placement, Repetition, VariantSet, classes};

/// The occurrences of something at one offset of one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub slot: u32,
    pub bit_offset: u32,
    pub cycles: u64,
}

impl Cell {
    /// `None` if its cycles are not one class.
    fn placement(&self) -> Option<Placement> {
        let (base_cycle, repetition) = Repetition::class_of(self.cycles)?;
        Some(Placement {
            slot: self.slot,
            base_cycle,
            repetition,
            bit_offset: self.bit_offset,
        })
    }

    fn is_at_same_bit(&self, other: &Self) -> bool {
        self.slot == other.slot && self.bit_offset == other.bit_offset
    }

    fn describe(&self) -> String {
        let cycles = match Repetition::class_of(self.cycles) {
            Some((base, repetition)) => format!("cycle {base}/{repetition}"),
            None => format!("{} cycles", self.cycles.count_ones()),
        };
        format!("slot {}, {cycles}, bit {}", self.slot, self.bit_offset)
    }
}

/// Everywhere that one sender sends something, on one channel, in some variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub channel: Channel,
    pub variants: VariantSet,
    pub sender: Option<usize>,
    /// Sorted, with one entry for each slot and offset.
    pub cells: Vec<Cell>,
    /// For a signal, whether its offset is that of its most significant bit.
    pub big_endian: bool,
    /// Only a PDU has any.
    pub update_bits: Vec<UpdateBit>,
}

/// A bit of the frame that is a PDU's update bit in some cycles and variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UpdateBit {
    pub slot: u32,
    pub bit: u32,
    pub cycles: u64,
    pub variants: VariantSet,
}

impl Position {
    /// The position as the scheduler knows it, if it is one cycle class at one offset.
    pub fn placement(&self) -> Option<Placement> {
        let [cell] = self.cells[..] else { return None };
        cell.placement()
    }

    /// Whether it is in several slots, and at one offset of each in every cycle.
    pub fn is_series(&self) -> bool {
        self.cells.len() > 1
            && self.cells.iter().all(|cell| cell.cycles == u64::MAX)
            && self.cells.windows(2).all(|pair| pair[0].slot < pair[1].slot)
    }

    /// Its one placement, or one for each slot of a series. None if the scheduler could not have made it.
    pub fn placements(&self) -> impl Iterator<Item = Placement> {
        let is_regular = self.cells.len() == 1 || self.is_series();
        let cells = self.cells.iter().filter(move |_| is_regular);
        cells.filter_map(Cell::placement)
    }

    /// Its update bits in one of its slots.
    pub fn update_bits_in(&self, slot: u32) -> impl Iterator<Item = &UpdateBit> {
        self.update_bits.iter().filter(move |update| update.slot == slot)
    }

    /// How often it is sent in 64 cycles.
    pub fn occurrences(&self) -> u32 {
        self.cells.iter().map(|cell| cell.cycles.count_ones()).sum()
    }

    pub fn is_at(&self, other: &Self) -> bool {
        self.cells == other.cells && self.big_endian == other.big_endian
    }

    /// Whether it has some of the other's occurrences and no more.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let covers = |theirs: &Cell, own: &Cell| theirs.is_at_same_bit(own) && own.cycles & !theirs.cycles == 0;
        self.cells
            .iter()
            .all(|own| other.cells.iter().any(|theirs| covers(theirs, own)))
    }

    pub fn describe(&self) -> String {
        self.cells.iter().map(Cell::describe).collect::<Vec<_>>().join(" + ")
    }
}

/// The positions of each PDU in the static segment.
pub fn pdu_positions(network: &Network) -> Vec<Vec<Position>> {
    let mut pieces = vec![Vec::new(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        add_pieces(network, frame, &mut pieces);
    }
    pieces.into_iter().map(join).collect()
}

/// Adds to each PDU of the frame a position of one cell for each timing and sender.
fn add_pieces(network: &Network, frame: &Frame, pieces: &mut [Vec<Position>]) {
    checkpoint();
    let unsent = frame.variants.minus(&frame.senders.variants());
    let senders = || {
        frame
            .senders
            .iter()
            .map(|(&ecu, variants)| (Some(ecu), variants))
            .chain([(None, &unsent)])
    };

    for timing in &frame.timings {
        let cycles = timing.cycle_mask(&network.cluster);
        let is_dynamic = network.framed && timing.slot > network.cluster.static_slots;
        if cycles == 0 || is_dynamic {
            continue;
        }

        for mapping in &frame.mappings {
            for (sender, sending) in senders().filter(|(_, sending)| mapping.variants.intersects(sending)) {
                let variants = mapping.variants.and(sending);
                let update_bits = match mapping.update_bit {
                    Some(bit) => vec![UpdateBit {
                        slot: timing.slot,
                        bit,
                        cycles,
                        variants: variants.clone(),
                    }],
                    None => Vec::new(),
                };
                let own = &mut pieces[mapping.pdu];
                add_piece(
                    own,
                    Position {
                        channel: frame.channel,
                        variants,
                        sender,
                        cells: vec![Cell {
                            slot: timing.slot,
                            bit_offset: mapping.bit_offset,
                            cycles,
                        }],
                        big_endian: false,
                        update_bits,
                    },
                );
            }
        }
    }
}

/// Most PDUs and signals have just one, so the first gets no room for more.
pub(super) fn add_piece(pieces: &mut Vec<Position>, piece: Position) {
    if pieces.is_empty() {
        pieces.reserve_exact(1);
    }
    pieces.push(piece);
}

/// What pieces must have in common to be one position.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    channel: Channel,
    sender: Option<usize>,
    big_endian: bool,
}

impl Kind {
    fn of(piece: &Position) -> Self {
        Self {
            channel: piece.channel,
            sender: piece.sender,
            big_endian: piece.big_endian,
        }
    }
}

/// Joins pieces into positions, so that each variant has one for each channel and sender.
pub(super) fn join(pieces: Vec<Position>) -> Vec<Position> {
    if pieces.len() < 2 {
        return pieces;
    }

    let mut pieces: Vec<&Position> = pieces.iter().collect();
    pieces.sort_by_key(|piece| Kind::of(piece));

    let mut positions: Vec<Position> = Vec::new();
    for alike in pieces.chunk_by(|a, b| Kind::of(a) == Kind::of(b)) {
        let first = positions.len();
        for (variants, members) in classes(alike.iter().map(|piece| &piece.variants)) {
            let position = union(alike, &members, variants);
            match positions[first..]
                .iter_mut()
                .find(|known| known.cells == position.cells)
            {
                Some(known) => {
                    known.variants.add(&position.variants);
                    known.update_bits.extend(position.update_bits);
                }
                None => positions.push(position),
            }
        }
    }
    positions
}

/// The position that some of the pieces, which are of one kind, make up in `variants`.
fn union(pieces: &[&Position], members: &[usize], variants: VariantSet) -> Position {
    let mut cells = Vec::new();
    let mut update_bits = Vec::new();
    for &member in members {
        cells.extend_from_slice(&pieces[member].cells);
        for update in &pieces[member].update_bits {
            update_bits.push(UpdateBit {
                variants: variants.clone(),
                ..*update
            });
        }
    }

    cells.sort_unstable();
    cells.dedup_by(|next, kept| {
        let is_same = next.is_at_same_bit(kept);
        if is_same {
            kept.cycles |= next.cycles;
        }
        is_same
    });
    Position {
        variants,
        cells,
        update_bits,
        ..*pieces[0]
    }
}
