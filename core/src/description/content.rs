//! The inside of PDUs, and what else the files say about the elements of a network.

use std::collections::{BTreeMap, BTreeSet};

use super::coding::{Coding, Number};
use super::losses::Losses;
use crate::label::Label;
use crate::variants::PerVariant;

/// Elements go by the key of their label in the network.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub cluster: PerVariant<Prose>,
    pub ecus: BTreeMap<String, PerVariant<EcuFacts>>,
    pub frames: BTreeMap<String, PerVariant<FrameFacts>>,
    pub pdus: BTreeMap<String, PerVariant<PduContent>>,
    /// What the files have, and this has no place for.
    pub losses: Losses,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prose {
    pub long_name: Option<String>,
    pub description: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EcuFacts {
    pub prose: Prose,
    /// Whether it may wake each channel, where the files say.
    pub wakes: [Option<bool>; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameFacts {
    pub prose: Prose,
    /// `None` where it follows from the frame's PDUs.
    pub purpose: Option<Purpose>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Application,
    NetworkManagement,
    Transport,
    DiagnosticRequest,
    DiagnosticResponse,
    /// With the word that the source has for it, which may be empty.
    Other(String),
}

/// Positions count from the start of the outermost PDU, in the parts of a multiplexed one too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PduContent {
    pub label: Label,
    pub prose: Prose,
    pub purpose: Purpose,
    pub bits: u32,
    /// As this variant's files state it. The network has the shortest of all variants, or that of the settings.
    pub period_ns: Option<u64>,
    pub transmission: Transmission,
    /// The keys of the ECUs that name it as one that they receive.
    pub receivers: BTreeSet<String>,
    /// None if it has a multiplexer.
    pub signals: Vec<PlacedSignal>,
    pub groups: Vec<Group>,
    pub multiplexer: Option<Box<Multiplexer>>,
}

/// When a PDU is handed to the bus, apart from its period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transmission {
    pub offset_ns: Option<u64>,
    pub on_event: bool,
    pub minimum_delay_ns: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlacedSignal {
    pub signal: SignalFacts,
    /// The least significant bit, or for big endian the most significant, as AUTOSAR counts.
    pub start: u32,
    pub big_endian: bool,
    pub update_bit: Option<u32>,
    /// The keys of the ECUs that name it as one that they receive.
    pub receivers: BTreeSet<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SignalFacts {
    pub label: Label,
    pub prose: Prose,
    pub bits: u32,
    pub coding: Coding,
    /// A raw value.
    pub initial: Option<Number>,
}

/// Signals of one PDU that belong together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub label: Label,
    pub prose: Prose,
    /// Their keys.
    pub members: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Multiplexer {
    pub selector: Field,
    pub selector_name: Option<String>,
    pub dynamic_segments: Vec<Field>,
    pub alternatives: Vec<Alternative>,
    pub static_segments: Vec<Field>,
    pub static_part: Option<PduContent>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub code: u64,
    /// Whether it is the one that is sent first.
    pub is_initial: bool,
    pub content: PduContent,
}

/// A run of bits, placed as a signal is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub start: u32,
    pub bits: u32,
    pub big_endian: bool,
}

impl Field {
    /// How many bits come before it, in the direction in which it runs.
    pub fn first(self) -> u32 {
        if self.big_endian { self.start ^ 7 } else { self.start }
    }

    /// The bytes that it touches.
    pub fn bytes(self) -> std::ops::Range<u32> {
        self.first() / 8..(self.first() + self.bits).div_ceil(8)
    }
}

impl PlacedSignal {
    pub fn field(&self) -> Field {
        Field {
            start: self.start,
            bits: self.signal.bits,
            big_endian: self.big_endian,
        }
    }
}

impl Multiplexer {
    pub fn parts(&self) -> impl Iterator<Item = &PduContent> {
        let dynamic = self.alternatives.iter().map(|alternative| &alternative.content);
        dynamic.chain(&self.static_part)
    }
}

impl PduContent {
    /// The PDU itself, and the parts of its multiplexer.
    pub fn with_parts(&self) -> impl Iterator<Item = &Self> {
        let parts = self.multiplexer.iter().flat_map(|multiplexer| multiplexer.parts());
        [self].into_iter().chain(parts)
    }

    /// The signals that an ECU takes of a PDU that it receives: those that it names, or all if it names none.
    pub fn signals_for(&self, ecu: &str) -> Vec<&PlacedSignal> {
        let names = |placed: &&PlacedSignal| placed.receivers.contains(ecu);
        if self.signals.iter().any(|placed| names(&placed)) {
            self.signals.iter().filter(names).collect()
        } else {
            self.signals.iter().collect()
        }
    }

    /// Whether the ECU names any signal of the PDU or of its parts.
    pub fn has_signal_named_by(&self, ecu: &str) -> bool {
        let mut signals = self.with_parts().flat_map(|part| &part.signals);
        signals.any(|placed| placed.receivers.contains(ecu))
    }

    /// Moves all that is in it by whole bytes.
    pub fn shift(&mut self, bits: u32) {
        for placed in &mut self.signals {
            placed.start += bits;
            placed.update_bit = placed.update_bit.map(|bit| bit + bits);
        }
        let Some(multiplexer) = &mut self.multiplexer else {
            return;
        };
        let segments = multiplexer
            .dynamic_segments
            .iter_mut()
            .chain(&mut multiplexer.static_segments);
        for field in segments.chain([&mut multiplexer.selector]) {
            field.start += bits;
        }
        let dynamic = multiplexer
            .alternatives
            .iter_mut()
            .map(|alternative| &mut alternative.content);
        for part in dynamic.chain(&mut multiplexer.static_part) {
            part.shift(bits);
        }
    }

    /// Makes signals that lie beside a multiplexer a part of its static part.
    pub fn move_signals_to_static_part(&mut self) {
        let Some(multiplexer) = self.multiplexer.as_mut().filter(|_| !self.signals.is_empty()) else {
            return;
        };
        let part = multiplexer.static_part.get_or_insert_with(|| Self {
            label: Label {
                name: format!("{}_Static", self.label.name),
                key: format!("{}_Static", self.label.key),
                origin: self.label.origin.clone(),
            },
            ..Self::default()
        });
        multiplexer
            .static_segments
            .extend(self.signals.iter().map(PlacedSignal::field));
        part.bits = self.bits;
        part.signals.append(&mut self.signals);
        part.groups.append(&mut self.groups);
    }
}
