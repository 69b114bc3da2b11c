//! The network model that every format reads into. Elements refer to each other by index.

mod frame;
mod pdu;
mod route;

use std::sync::Arc;

use rayon::prelude::*;

use crate::description::Description;
use crate::interruption::checkpoint;
use crate::{
    Channel, Channels, Cluster, Details, Label, Origin, PerVariant, Presence, ReservedSlot, Timing, VariantSet, list,
};
pub use frame::{CycleRule, Frame, FrameDefinition, FrameTiming, Mapping};
pub use pdu::{Cargo, Expectation, InnerWait, Pdu, PduKind, Selection, Shape, Signal, SignalMapping};
pub use route::{Route, is_routed, reach};

/// Limits that keep bad input from exhausting time or memory.
pub const MAX_VARIANTS: usize = 4096;
pub const MAX_ITEMS: usize = 1_000_000;

/// The name of the only variant of a project that defines none.
pub const ONLY_VARIANT: &str = "default";

/// One FlexRay cluster with everything on it.
#[derive(Debug)]
pub struct Network {
    pub cluster: Cluster,
    pub variants: Vec<String>,
    /// A partition of the variants by the files that describe them. No frame spans two scopes.
    pub scopes: Vec<VariantSet>,
    pub channels: Channels,
    pub ecus: Vec<Ecu>,
    pub signals: Vec<Signal>,
    pub signal_groups: Vec<Label>,
    pub pdus: Vec<Pdu>,
    pub frames: Vec<Frame>,
    /// False where the format has positions but no frames. Each position is then a frame of its own,
    /// and frames may share a slot and cycle.
    pub framed: bool,
    /// Whether the format has no ports for PDUs, so that one without a frame has no sender or receiver.
    pub has_ports_on_frames_alone: bool,
    pub reserved: Vec<ReservedSlot>,
    /// Read only for an export, and only from formats that say more than the network holds.
    pub description: Option<Arc<Description>>,
}

impl Clone for Network {
    fn clone(&self) -> Self {
        Self {
            cluster: self.cluster.clone(),
            variants: self.variants.clone(),
            scopes: self.scopes.clone(),
            ecus: self.ecus.clone(),
            signals: copy_of_many(&self.signals),
            signal_groups: self.signal_groups.clone(),
            pdus: copy_of_many(&self.pdus),
            frames: copy_of_many(&self.frames),
            reserved: self.reserved.clone(),
            description: self.description.clone(),
            ..*self
        }
    }
}

/// On several threads, and so that a cancellation ends it.
fn copy_of_many<T: Clone + Send + Sync>(all: &[T]) -> Vec<T> {
    const PER_JOB: usize = 4096;
    let copy = |one: &T| {
        checkpoint();
        one.clone()
    };
    all.par_iter().with_min_len(PER_JOB).map(copy).collect()
}

#[derive(Clone, Debug, Default)]
pub struct Ecu {
    pub label: Label,
    pub attached: Presence,
    /// The variants whose files do not have it at all.
    pub absent: VariantSet,
    pub key_slots: Vec<KeySlot>,
    /// Whether it can stop some of its PDUs while others run, as it then can those that varislot makes.
    pub stops_pdus: bool,
    /// The steps in which it counts the periods of the PDUs that it sends.
    pub time_bases_ns: PerVariant<u64>,
    pub details: Details,
}

#[derive(Clone, Debug)]
pub struct KeySlot {
    pub slot: u32,
    pub variants: VariantSet,
    pub startup: bool,
    pub sync: bool,
    pub origin: Origin,
}

impl Network {
    /// An empty network on channel A.
    pub fn new(cluster: Cluster, variants: Vec<String>) -> Self {
        let scopes = vec![VariantSet::all(variants.len())];
        Self {
            cluster,
            variants,
            scopes,
            channels: Channels::A,
            ecus: Vec::new(),
            signals: Vec::new(),
            signal_groups: Vec::new(),
            pdus: Vec::new(),
            frames: Vec::new(),
            framed: true,
            has_ports_on_frames_alone: false,
            reserved: Vec::new(),
            description: None,
        }
    }

    pub fn all_variants(&self) -> VariantSet {
        VariantSet::all(self.variants.len())
    }

    /// All variants that share their files with one of these.
    pub fn scopes_of(&self, variants: &VariantSet) -> VariantSet {
        VariantSet::union(self.scopes.iter().filter(|scope| scope.intersects(variants)))
    }

    pub fn variant_names(&self, variants: &VariantSet) -> Vec<String> {
        variants.iter().map(|variant| self.variants[variant].clone()).collect()
    }

    /// ` in variant X`, or nothing if the project has one variant.
    pub fn in_variants(&self, variants: &VariantSet) -> String {
        if self.variants.len() == 1 || variants.is_empty() {
            return String::new();
        }
        if variants.len() == self.variants.len() {
            return " in all variants".to_owned();
        }
        let noun = if variants.len() > 1 { "variants" } else { "variant" };
        format!(" in {noun} {}", list(self.variant_names(variants)))
    }

    /// The same for a sentence with a negation.
    pub fn in_any_of(&self, variants: &VariantSet) -> String {
        let is_all = self.variants.len() > 1 && variants.len() == self.variants.len();
        if is_all {
            " in any variant".to_owned()
        } else {
            self.in_variants(variants)
        }
    }

    /// The PDUs that travel inside this one, and their signals.
    pub fn inside<'n>(&'n self, pdu: &'n Pdu) -> impl Iterator<Item = Cargo<'n>> {
        let pdus = pdu.inner_pdus.iter().map(|&inner| self.pdus[inner].as_cargo());
        let signals = pdu.inner_signals.iter().map(|&inner| self.signals[inner].as_cargo());
        pdus.chain(signals)
    }

    /// All that is in a PDU, at any depth.
    pub fn cargo_of<'n>(&'n self, pdu: &'n Pdu) -> impl Iterator<Item = Cargo<'n>> {
        let signals = pdu
            .contents
            .iter()
            .map(|mapping| self.signals[mapping.signal].as_cargo());
        signals.chain(self.inside(pdu))
    }

    /// The shortest period that a PDU or anything in it has.
    pub fn period_of(&self, pdu: &Pdu) -> Option<u64> {
        let inner = self.cargo_of(pdu).filter_map(|cargo| cargo.timing.period_ns);
        inner.chain(pdu.timing.period_ns).min()
    }

    /// Whether that period is below the cycle.
    pub fn is_fast(&self, pdu: &Pdu) -> bool {
        self.period_of(pdu).is_some_and(|period| period < self.cluster.cycle_ns)
    }

    /// The timings of all that a PDU carries in any of these variants.
    pub(crate) fn timings_in<'n>(&'n self, pdu: &'n Pdu, variants: &'n VariantSet) -> impl Iterator<Item = &'n Timing> {
        let mappings = pdu
            .contents
            .iter()
            .filter(|mapping| mapping.variants.intersects(variants));
        let signals = mappings.map(|mapping| &self.signals[mapping.signal].timing);
        signals.chain(self.inside(pdu).map(|cargo| cargo.timing))
    }

    /// Whether varislot chooses the place of a signal that these PDUs map.
    pub fn is_loose(&self, signal: usize, carriers: &[usize]) -> bool {
        self.signals[signal].guest || carriers.iter().all(|&pdu| self.pdus[pdu].kind == PduKind::Packed)
    }

    /// Whether all of the frame's timings lie beyond the static segment.
    pub fn is_dynamic(&self, frame: &Frame) -> bool {
        self.framed && !frame.timings.is_empty() && frame.timings.iter().all(|t| t.slot > self.cluster.static_slots)
    }

    pub fn static_frames(&self) -> impl Iterator<Item = (usize, &Frame)> {
        self.frames
            .iter()
            .enumerate()
            .filter(|(_, frame)| !self.is_dynamic(frame))
    }

    /// The frame's timings that lie in the static segment.
    pub(crate) fn static_timings<'f>(&self, frame: &'f Frame) -> impl Iterator<Item = &'f FrameTiming> + use<'f> {
        let slots = 1..=self.cluster.static_slots;
        frame.timings.iter().filter(move |timing| slots.contains(&timing.slot))
    }

    /// Whether one of the frame's PDUs has the ECU as a receiver by a port of its own.
    pub fn is_named_receiver(&self, frame: &Frame, ecu: usize) -> bool {
        frame.mappings.iter().any(|mapping| {
            let receivers = &self.pdus[mapping.pdu].routes[frame.channel.index()].receivers;
            receivers.values().any(|&receiver| receiver == ecu)
        })
    }

    /// Where each ECU is: attached to a channel, or sending on it.
    pub fn presence(&self) -> Vec<Presence> {
        let mut presence: Vec<Presence> = self.ecus.iter().map(|ecu| ecu.attached.clone()).collect();
        let mut add_senders = |channel: Channel, senders: &PerVariant<usize>| {
            for (&ecu, variants) in senders.iter() {
                presence[ecu].add(channel.into(), variants);
            }
        };

        let pdu_routes = self.pdus.iter().map(|pdu| &pdu.routes);
        let signal_routes = self.signals.iter().map(|signal| &signal.routes);
        for routes in pdu_routes.chain(signal_routes) {
            for channel in Channel::BOTH {
                add_senders(channel, &routes[channel.index()].senders);
            }
        }
        for frame in &self.frames {
            add_senders(frame.channel, &frame.senders);
        }
        presence
    }

    /// For each PDU, where a frame of either segment maps it.
    pub fn presence_in_frames(&self) -> Vec<Presence> {
        let mut framed = vec![Presence::default(); self.pdus.len()];
        for frame in &self.frames {
            for mapping in &frame.mappings {
                framed[mapping.pdu].add(frame.channel.into(), &mapping.variants);
            }
        }
        framed
    }

    /// For each signal, the PDUs that map it.
    pub fn carriers(&self) -> Vec<Vec<usize>> {
        let mut carriers = vec![Vec::new(); self.signals.len()];
        for (index, pdu) in self.pdus.iter().enumerate() {
            for mapping in &pdu.contents {
                if carriers[mapping.signal].last() != Some(&index) {
                    carriers[mapping.signal].push(index);
                }
            }
        }
        carriers
    }

    /// Whether the static segment carries anything or is asked to.
    pub fn has_traffic(&self) -> bool {
        let loose = self
            .signals
            .iter()
            .zip(self.carriers())
            .any(|(s, carriers)| carriers.is_empty() && is_routed(&s.routes));
        loose || self.static_frames().next().is_some() || self.pdus.iter().any(|pdu| is_routed(&pdu.routes))
    }
}
