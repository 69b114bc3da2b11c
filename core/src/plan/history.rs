//! The past of one PDU or signal, in the network's own indices and variants.

use crate::wire::UpdateBit;
use crate::{Channel, Network, PerVariant, Placement, Repetition, VariantSet};

/// A position that a PDU had, or one slot of it.
#[derive(Clone, Debug)]
pub struct Stay {
    pub channel: Channel,
    /// May be empty, if the baseline's variants are gone.
    pub variants: VariantSet,
    /// The sender in the network, if the baseline names one that it has.
    pub sender: Option<usize>,
    pub placement: Placement,
    /// If the position had several slots in each cycle, all of them. Each has a stay of its own.
    pub series: Vec<Placement>,
    pub update_bits: Vec<UpdateBit>,
    /// Whether the PDU was renewed for each occurrence then, and so needed no update bit.
    pub was_always_fresh: bool,
    /// Whether leaving it counts as a move. A position in the input does not when a baseline is given.
    pub counts: bool,
}

impl Stay {
    /// The whole position that it belongs to.
    pub fn placements(&self) -> &[Placement] {
        if self.series.is_empty() {
            std::slice::from_ref(&self.placement)
        } else {
            &self.series
        }
    }

    pub fn is_reserved(&self, network: &Network) -> bool {
        let is_in = |slot: u32| self.placements().iter().any(|at| at.slot == slot);
        network
            .reserved
            .iter()
            .any(|reserved| is_in(reserved.slot) && reserved.channels.has(self.channel))
    }

    /// The cycles in which some variant sends the PDU without an update bit.
    pub fn cycles_without_update_bit(&self) -> u64 {
        let mut covered = cycles_of(self.update_bits.iter());
        for variant in self.variants.iter() {
            covered &= cycles_of(self.update_bits.iter().filter(|bit| bit.variants.contains(variant)));
        }
        self.placement.cycles() & !covered
    }
}

fn cycles_of<'a>(bits: impl Iterator<Item = &'a UpdateBit>) -> u64 {
    bits.fold(0, |cycles, bit| cycles | bit.cycles)
}

#[derive(Clone, Debug, Default)]
pub struct PduHistory {
    pub stays: Vec<Stay>,
    /// How often it was sent, for a PDU without a period.
    pub repetition: Option<Repetition>,
    pub had_update_bit: bool,
    /// Variants that keep an older position.
    pub older: VariantSet,
    /// The ECUs that had an input port for it. Empty if no release has ports for PDUs.
    pub receivers: Vec<usize>,
    /// For each channel, those whose ports varislot made in a baseline, with the variants that had them.
    pub own_receivers: [PerVariant<usize>; 2],
}

/// A place that a signal had in a PDU.
#[derive(Clone, Debug)]
pub struct Home {
    /// Index into the network's PDUs, continued by the baseline's lost ones.
    pub pdu: usize,
    pub start: u32,
    pub big_endian: bool,
    pub variants: VariantSet,
    /// Whether leaving it counts as a move.
    pub counts: bool,
}

impl Home {
    pub fn is_at(&self, pdu: usize, start: u32) -> bool {
        self.pdu == pdu && self.start == start
    }
}
