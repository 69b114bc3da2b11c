//! Signals and the PDUs that carry them.

use super::route::Route;
use crate::{Channel, Collection, Label, Origin, PerVariant, Presence, Timing, Transport, Turn, VariantSet, classes};

#[derive(Clone, Debug, Default)]
pub struct Signal {
    pub label: Label,
    /// Its greatest length.
    pub bits: u32,
    /// The length that the files give it in each variant. Empty if they were not read that way.
    pub lengths: PerVariant<u32>,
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

    pub fn add_length(&mut self, bits: u32, variants: &VariantSet) {
        self.lengths.add(bits, variants);
        self.bits = self.bits.max(bits);
    }

    pub fn is_array(&self) -> bool {
        self.shape != Shape::Number || self.bits > Self::WIDEST_NUMBER
    }
    pub(super) fn as_cargo(&self) -> Cargo<'_> {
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

/// How long someone waits for a PDU. It is no period, and placement does not follow it.
#[derive(Clone, Debug)]
pub struct Expectation {
    pub longest_gap_ns: u64,
    /// Whether the wait is from one renewed PDU to the next, so that a slot without one does not end it.
    pub is_between_renewals: bool,
    /// The PDU inside that is waited for, if that need not be in every transmission.
    pub inner: Option<InnerWait>,
    pub variants: VariantSet,
    /// What a message calls the element at `origin`.
    pub source: String,
    pub origin: Origin,
}

/// The signals of a PDU that one port lists.
#[derive(Clone, Debug)]
pub struct Selection {
    pub ecu: usize,
    pub channel: Channel,
    pub variants: VariantSet,
    /// Their names. None, if it takes the whole PDU.
    pub signals: Vec<String>,
}

/// A PDU in a container or a multiplexer.
#[derive(Clone, Copy, Debug)]
pub struct InnerWait {
    pub pdu: usize,
    /// How long containers may keep it before they ask to be sent.
    pub collected_ns: u64,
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
    pub expectations: Vec<Expectation>,
    /// Whether it is a vote for the network management vector.
    pub needs_preamble: bool,
    /// Whether network management has it in the dynamic segment.
    pub needs_dynamic_frame: bool,
    /// Whether it is left as it is, with its frames or with none, since something about it is not understood.
    pub held: bool,
    pub routes: [Route; 2],
    /// What the ports of its frames list of it, in a format that has ports on frames alone.
    pub selections: Vec<Selection>,
    pub contents: Vec<SignalMapping>,
    /// The PDUs that travel inside it, at any depth, and their signals. Their timing binds it too.
    pub inner_pdus: Vec<usize>,
    pub inner_signals: Vec<usize>,
    /// The sets of PDUs that share its transmissions in some variant.
    pub turns: Vec<Vec<Turn>>,
    /// If it is a container, how long it may keep the PDUs in it.
    pub collections: Vec<Collection>,
    /// The connections of a transport protocol that carry it.
    pub transports: Vec<Transport>,
    /// The variants in which a PDU group of its sender starts and stops it.
    pub in_group: VariantSet,
    /// The variants that ask for it and have no frame for it, while others send it in the dynamic segment alone.
    pub lacks_dynamic_frame: VariantSet,
    /// Whether its spare bits take no signal, since others may rely on what it holds.
    pub closed: bool,
    /// For each element that triggers it, the variants that have that. Empty if it was not read that way.
    pub triggered_in: Vec<VariantSet>,
    /// The receivers whose ports varislot made, and so may take away again.
    pub own_receivers: Vec<usize>,
    /// Whether its triggering refers to a signal that varislot placed, in variants that lack the signal.
    pub has_remains: bool,
    /// Whether it has a signal that varislot placed, and a channel on which it is sent has no triggering for it.
    pub lacks_triggering: bool,
    pub pinned: bool,
    /// Whether the settings keep it out of the static segment. It then has no routes.
    pub excluded: bool,
    /// Variants that keep an older position.
    pub older: VariantSet,
}

impl Pdu {
    pub(super) fn as_cargo(&self) -> Cargo<'_> {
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

    /// Its period in the one of these variants that renews it least often.
    pub fn longest_period_in(&self, variants: &VariantSet) -> Option<u64> {
        if self.periods.len() < 2 {
            return self.timing.period_ns;
        }
        let alike = classes(self.periods.iter().map(|(_, own)| own));
        let relevant = alike.iter().filter(|(class, _)| class.intersects(variants));
        let periods = relevant.filter_map(|(class, _)| self.timing_in(class).period_ns);
        periods.max().or(self.timing.period_ns)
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
