//! Frames, with their timings and the PDUs that they map.

use crate::{Channel, Cluster, FrameDetails, Label, PerVariant, Repetition, VariantSet};
/// A frame together with one of its triggerings.
#[derive(Clone, Debug)]
pub struct Frame {
    pub label: Label,
    pub channel: Channel,
    pub variants: VariantSet,
    pub timings: Vec<FrameTiming>,
    pub bits: u32,
    pub senders: PerVariant<usize>,
    pub receivers: PerVariant<usize>,
    /// Whether the payload starts with the network management vector.
    pub preamble: bool,
    /// Whether it has content that the model cannot express.
    pub foreign: bool,
    pub mappings: Vec<Mapping>,
    /// `None` for a frame that was not read from a definition.
    pub definition: Option<FrameDefinition>,
    pub details: FrameDetails,
}

/// The element that gives a frame its length and PDUs. Several triggerings may send the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameDefinition {
    /// The same for all frames of the network that share the definition.
    pub id: usize,
    /// The place of this frame's triggering among those that share it, in the order of the files.
    pub rank: usize,
    /// Whether anything but the network's frames refers to it, such as a triggering of another cluster.
    pub has_other_users: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FrameTiming {
    pub slot: u32,
    pub cycles: CycleRule,
}

/// The cycles of a timing, as written and not yet checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CycleRule {
    Missing,
    Repeated { base: u32, repetition: u32 },
    Counter(u32),
}

impl FrameTiming {
    /// Those that are no power of two need FlexRay 3.0.
    pub const REPETITIONS: [u32; 12] = [1, 2, 4, 5, 8, 10, 16, 20, 32, 40, 50, 64];

    pub fn new(slot: u32, base: u32, repetition: Repetition) -> Self {
        Self {
            slot,
            cycles: CycleRule::Repeated {
                base,
                repetition: repetition.get(),
            },
        }
    }

    /// The cycles in which it sends. None, if the rule is faulty.
    pub fn cycle_mask(&self, cluster: &Cluster) -> u64 {
        let (base, step) = match self.cycles {
            CycleRule::Missing => return 0,
            CycleRule::Repeated { repetition, .. } if !FrameTiming::REPETITIONS.contains(&repetition) => return 0,
            CycleRule::Repeated { base, repetition } => (base, repetition),
            CycleRule::Counter(cycle) => (cycle, cluster.cycle_count),
        };
        if base >= step || self.slot == 0 {
            return 0;
        }

        match Repetition::new(step) {
            Some(repetition) if repetition <= cluster.slowest() => repetition.cycles(base),
            _ => (base..cluster.cycle_count)
                .step_by(step as usize)
                .fold(0, |mask, cycle| mask | 1 << cycle),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mapping {
    /// The lowest bit that the PDU covers, whatever its byte order.
    pub bit_offset: u32,
    pub pdu: usize,
    pub update_bit: Option<u32>,
    pub variants: VariantSet,
    pub big_endian: bool,
}

impl Frame {
    pub fn new(label: Label, channel: Channel, variants: VariantSet, bits: u32) -> Self {
        Self {
            label,
            channel,
            variants,
            timings: Vec::new(),
            bits,
            senders: PerVariant::default(),
            receivers: PerVariant::default(),
            preamble: false,
            foreign: false,
            mappings: Vec::new(),
            definition: None,
            details: FrameDetails::default(),
        }
    }

    /// The frame as these variants have it.
    pub fn within(&self, variants: &VariantSet) -> Self {
        let narrowed = |mapping: &Mapping| Mapping {
            variants: mapping.variants.and(variants),
            ..*mapping
        };
        let mut part = Self {
            variants: self.variants.and(variants),
            senders: PerVariant::default(),
            receivers: PerVariant::default(),
            mappings: self.mappings.iter().map(narrowed).collect(),
            ..self.clone()
        };
        part.mappings.retain(|mapping| !mapping.variants.is_empty());
        part.senders.merge(&self.senders, variants);
        part.receivers.merge(&self.receivers, variants);
        part
    }

    /// Adds what another frame at the same time has in other variants.
    pub fn join(&mut self, other: &Self) {
        self.variants.add(&other.variants);
        self.senders.merge(&other.senders, &other.variants);
        self.receivers.merge(&other.receivers, &other.variants);
        self.mappings.extend(other.mappings.iter().cloned());
    }
}
