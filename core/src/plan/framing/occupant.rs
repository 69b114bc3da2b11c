//! What a slot carries, before it is cut into frames.

use std::collections::BTreeMap;

use crate::interruption::checkpoint;
use crate::{Channel, Frame, FrameTiming, Label, Mapping, Network, Repetition, ones};

/// The occupants of each channel and slot.
pub type Slots = BTreeMap<(Channel, u32), Vec<Occupant>>;

/// A PDU at one offset of a slot, in some cycles and variants.
#[derive(Clone, Debug)]
pub struct Occupant {
    pub channel: Channel,
    pub slot: u32,
    pub sender: usize,
    pub cycles: u64,
    pub mapping: Mapping,
}

impl Occupant {
    /// A frame with nothing else in it.
    pub(crate) fn as_frame(&self, bits: u32) -> Frame {
        checkpoint();
        let mut frame = Frame::new(Label::default(), self.channel, self.mapping.variants.clone(), bits);
        frame.timings = self.timings();
        frame.senders.add(self.sender, &self.mapping.variants);
        frame.mappings.push(self.mapping.clone());
        frame
    }

    /// One timing if its cycles are a class, or else one for each cycle.
    fn timings(&self) -> Vec<FrameTiming> {
        if let Some((base, repetition)) = Repetition::class_of(self.cycles) {
            return vec![FrameTiming::new(self.slot, base, repetition)];
        }
        let once_in_64 = Repetition::ALL[6];
        ones(self.cycles)
            .map(|cycle| FrameTiming::new(self.slot, cycle, once_in_64))
            .collect()
    }
}

pub fn in_cycle<'o>(occupants: &[&'o Occupant], cycle: u32) -> impl Iterator<Item = &'o Mapping> {
    occupants
        .iter()
        .filter(move |occupant| occupant.cycles >> cycle & 1 == 1)
        .map(|&occupant| &occupant.mapping)
}

/// The mappings in a form that can be compared: sorted, with equal ones joined, and without byte order.
pub fn content(mappings: impl Iterator<Item = Mapping>) -> Vec<Mapping> {
    let mut content: Vec<Mapping> = mappings.filter(|mapping| !mapping.variants.is_empty()).collect();
    for mapping in &mut content {
        mapping.big_endian = false;
    }

    content.sort_unstable();
    content.dedup_by(|next, kept| {
        let is_same = next.bit_offset == kept.bit_offset && next.pdu == kept.pdu && next.update_bit == kept.update_bit;
        if is_same {
            kept.variants.add(&next.variants);
        }
        is_same
    });
    content
}

/// How long a frame must be, in bits of whole bytes, to hold the PDU and its update bit.
pub fn bits_needed(network: &Network, mapping: &Mapping) -> u32 {
    let pdu_end = mapping.bit_offset + network.pdus[mapping.pdu].bits_in(&mapping.variants);
    let update_bit_end = mapping.update_bit.map_or(0, |bit| bit + 1);
    pdu_end.max(update_bit_end).next_multiple_of(8)
}
