//! The network model that every format reads into. Elements refer to each other by index.

use std::sync::Arc;

use crate::description::Description;
use crate::{
    Channel, Channels, Cluster, Details, FrameDetails, Label, Origin, PerVariant, Presence, Repetition, ReservedSlot,
    Timing, Turn, VariantSet, list,
};

/// Limits that keep bad input from exhausting time or memory.
pub const MAX_VARIANTS: usize = 4096;
pub const MAX_ITEMS: usize = 1_000_000;

/// The name of the only variant of a project that defines none.
pub const ONLY_VARIANT: &str = "default";

/// One FlexRay cluster with everything on it.
#[derive(Clone, Debug)]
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

#[derive(Clone, Debug, Default)]
pub struct Ecu {
    pub label: Label,
    pub attached: Presence,
    /// The variants whose files do not have it at all.
    pub absent: VariantSet,
    pub key_slots: Vec<KeySlot>,
    /// Whether it can stop some of its PDUs while others run, as it then can those that varislot makes.
    pub stops_pdus: bool,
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

/// Who sends and receives something on one channel.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Route {
    pub variants: VariantSet,
    pub senders: PerVariant<usize>,
    pub receivers: PerVariant<usize>,
    /// Receivers that only the frames name.
    pub inherited: PerVariant<usize>,
}

impl Route {
    /// Adds the route of one more triggering.
    pub fn join(&mut self, other: &Self) {
        self.variants.add(&other.variants);
        self.senders.merge(&other.senders, &other.variants);
        self.receivers.merge(&other.receivers, &other.variants);
    }

    /// Gives each variant that has no sender the candidate, if it has just one.
    pub fn supply_only_sender(&mut self, candidates: &PerVariant<usize>) {
        let unsent = self.variants.minus(&self.senders.variants());
        for (&ecu, variants) in candidates.iter() {
            let rivals = candidates.iter().filter(|(other, _)| **other != ecu);
            let disputed = VariantSet::union(rivals.map(|(_, variants)| variants));
            self.senders.add(ecu, &variants.and(&unsent).minus(&disputed));
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Signal {
    pub label: Label,
    pub bits: u32,
    pub timing: Timing,
    /// Empty for a signal that is only known as the content of a PDU.
    pub routes: [Route; 2],
    pub shape: Shape,
    pub group: Option<usize>,
    /// Its place in its group's list, if that group is copied as an array of whole bytes.
    pub array_rank: Option<u32>,
    /// Whether it is left as it is, in its PDU or in none.
    pub held: bool,
    /// Whether varislot put it in spare bits of a user's PDU, and so still answers for it.
    pub guest: bool,
    pub pinned: bool,
    /// Whether the settings keep it out of the static segment. It then has no routes.
    pub excluded: bool,
    /// Variants that keep an older position.
    pub older: VariantSet,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Number,
    /// An array, which lies on whole bytes.
    Bytes,
    /// An array whose end is that of its PDU.
    DynamicLength,
}

impl Signal {
    /// No number has more bits.
    const WIDEST_NUMBER: u32 = 64;

    pub fn is_array(&self) -> bool {
        self.shape != Shape::Number || self.bits > Self::WIDEST_NUMBER
    }
    fn as_cargo(&self) -> Cargo<'_> {
        Cargo {
            label: &self.label,
            timing: &self.timing,
            pinned: self.pinned,
        }
    }
}

/// A signal or PDU that travels in a PDU.
pub struct Cargo<'n> {
    pub label: &'n Label,
    pub timing: &'n Timing,
    pub pinned: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PduKind {
    /// Moves whole, and its spare bits may take signals.
    Signals,
    /// Made by varislot. Its signals are the items.
    Packed,
    /// Moves whole, and its inside is left alone.
    #[default]
    Opaque,
    /// A frame in a format without PDUs. It shares its cycles with nothing.
    WholeFrame,
    /// An item of the bit layout.
    Bits,
}

#[derive(Clone, Debug, Default)]
pub struct Pdu {
    pub label: Label,
    pub kind: PduKind,
    /// Its greatest length and its strictest timing, which its one position in all variants must suit.
    pub bits: u32,
    pub timing: Timing,
    /// The lengths and periods that the files give it in each variant. Empty if they were not read that way.
    pub lengths: PerVariant<u32>,
    pub periods: PerVariant<u64>,
    /// Whether there are times at which it is not renewed every period: in some mode or variant, or while it is stopped.
    pub sporadic: bool,
    /// Whether it can fall silent for good, in a mode or with its group. It is then sporadic too.
    pub can_stop: bool,
    /// Whether an event sends it too, between its periods.
    pub event_driven: bool,
    /// Whether it is left as it is, with its frames or with none, since something about it is not understood.
    pub held: bool,
    pub routes: [Route; 2],
    pub contents: Vec<SignalMapping>,
    /// The PDUs that travel inside it, at any depth, and their signals. Their timing binds it too.
    pub inner_pdus: Vec<usize>,
    pub inner_signals: Vec<usize>,
    /// The sets of PDUs that share its transmissions in some variant.
    pub turns: Vec<Vec<Turn>>,
    /// Whether a PDU group of its sender starts and stops it.
    pub is_in_group: bool,
    /// The variants that ask for it and have no frame for it, while others send it in the dynamic segment alone.
    pub lacks_dynamic_frame: VariantSet,
    /// Whether its spare bits take no signal, since others may rely on what it holds.
    pub closed: bool,
    /// The receivers whose ports varislot made, and so may take away again.
    pub own_receivers: Vec<usize>,
    /// Whether its triggering refers to a signal that varislot placed, in variants that lack the signal.
    pub has_remains: bool,
    pub pinned: bool,
    /// Whether the settings keep it out of the static segment. It then has no routes.
    pub excluded: bool,
    /// Variants that keep an older position.
    pub older: VariantSet,
}

impl Pdu {
    fn as_cargo(&self) -> Cargo<'_> {
        Cargo {
            label: &self.label,
            timing: &self.timing,
            pinned: self.pinned,
        }
    }
    /// Takes the shortest of its periods. If they differ, it is not always renewed that often.
    pub fn add_period(&mut self, period_ns: u64, variants: &VariantSet) {
        self.periods.add(period_ns, variants);
        self.sporadic |= self.timing.period_ns.is_some_and(|known| known != period_ns);
        self.timing.tighten(&Timing::periodic(period_ns));
    }

    /// Its greatest length in any of these variants.
    pub fn bits_in(&self, variants: &VariantSet) -> u32 {
        if self.lengths.len() < 2 {
            return self.bits;
        }
        let own = self.lengths.iter().filter(|(_, own)| own.intersects(variants));
        own.map(|(&bits, _)| bits).max().unwrap_or(self.bits)
    }

    /// Its strictest timing in any of these variants. A period that is not the files' own holds for all.
    pub fn timing_in(&self, variants: &VariantSet) -> Timing {
        if self.periods.len() < 2 || self.periods.values().min() != self.timing.period_ns.as_ref() {
            return self.timing;
        }
        let own = self.periods.iter().filter(|(_, own)| own.intersects(variants));
        Timing {
            period_ns: own.map(|(&period, _)| period).min().or(self.timing.period_ns),
            ..self.timing
        }
    }

    pub fn add_length(&mut self, bits: u32, variants: &VariantSet) {
        self.lengths.add(bits, variants);
        self.bits = self.bits.max(bits);
    }

    /// Takes away its routes where something else has it `covered`, unless it is `framed` there by itself.
    pub fn leave_out(&mut self, covered: &Presence, framed: &Presence) {
        for (channel, route) in Channel::BOTH.into_iter().zip(&mut self.routes) {
            let only_covered = covered.on(channel).minus(framed.on(channel));
            let old = std::mem::take(route);
            route.variants = old.variants.minus(&only_covered);
            route.senders.merge(&old.senders, &route.variants);
            route.receivers.merge(&old.receivers, &route.variants);
            route.inherited.merge(&old.inherited, &route.variants);
        }
    }

    /// Adds a mapping, or its variants to the one that is otherwise the same.
    pub fn add_mapping(&mut self, mapping: SignalMapping) {
        let place = |m: &SignalMapping| (m.signal, m.start, m.big_endian, m.update_bit);
        match self.contents.iter_mut().find(|known| place(known) == place(&mapping)) {
            Some(known) => known.variants.add(&mapping.variants),
            None => self.contents.push(mapping),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignalMapping {
    pub signal: usize,
    /// The least significant bit, or for big endian the most significant, as AUTOSAR counts.
    pub start: u32,
    pub big_endian: bool,
    pub update_bit: Option<u32>,
    pub variants: VariantSet,
}

impl SignalMapping {
    pub fn plain(signal: usize, start: u32, variants: VariantSet) -> Self {
        Self {
            signal,
            start,
            big_endian: false,
            update_bit: None,
            variants,
        }
    }

    /// The PDU bits that a signal of this length covers.
    pub fn bits(&self, length: u32) -> impl Iterator<Item = u32> + use<> {
        let flip = if self.big_endian { 7 } else { 0 };
        let first = self.start ^ flip;
        (first..first.saturating_add(length)).map(move |bit| bit ^ flip)
    }
}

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

pub fn is_routed(routes: &[Route; 2]) -> bool {
    routes.iter().any(|route| !route.variants.is_empty())
}

/// The variants and channels that a pair of routes covers.
pub fn reach(routes: &[Route; 2]) -> Presence {
    Presence([routes[0].variants.clone(), routes[1].variants.clone()])
}
