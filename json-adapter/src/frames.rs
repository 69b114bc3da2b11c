//! Gives the network the PDUs and frames that the items' placements stand for.

use rustc_hash::FxHashMap;
use varislot_core::{
    Channel, CycleRule, Diagnostic, Frame, FrameTiming, Label, Mapping, Network, Pdu, PduKind, Signal, SignalMapping,
    Timing, VariantSet,
};

use crate::entries::{FurtherSlot, Micros, PduEntry, PlacementEntry, Whole};

/// Where an item is in some of its variants.
pub struct Place<'i> {
    pub variants: VariantSet,
    pub at: PlacementEntry,
    pub further_slots: &'i [FurtherSlot],
    pub update_bit: Option<Whole>,
    pub pdu: Option<&'i PduEntry>,
}

impl Place<'_> {
    /// The part of it that lies in one of its further slots.
    pub fn in_slot(&self, further: &FurtherSlot) -> Self {
        Self {
            variants: self.variants.clone(),
            at: PlacementEntry {
                slot: further.slot,
                bit_offset: further.bit_offset,
                ..self.at
            },
            further_slots: &[],
            update_bit: further.update_bit,
            pdu: self.pdu,
        }
    }
}

/// A PDU of the network at its offset in the frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Carrier {
    pub pdu: usize,
    pub bit_offset: u32,
}

#[derive(Default)]
pub struct Frames {
    pdus: FxHashMap<String, usize>,
    frames: FxHashMap<(Carrier, Channel, FrameTiming), usize>,
}

impl Frames {
    pub fn reserve(&mut self, network: &mut Network, frames: usize) {
        network.frames.reserve(frames);
        self.frames.reserve(frames);
    }

    /// Puts a signal into the PDU that its place names.
    pub fn add_to_pdu(
        &mut self,
        network: &mut Network,
        signal: usize,
        place: &Place,
        findings: &mut Vec<Diagnostic>,
    ) -> Carrier {
        let entry = place
            .pdu
            .cloned()
            .unwrap_or_else(|| pdu_of_its_own(&network.signals[signal], &place.at));
        let carrier = Carrier {
            pdu: self.pdu_index(network, signal, &entry, &place.at),
            bit_offset: entry.bit_offset.0,
        };
        let pdu = &mut network.pdus[carrier.pdu];
        let own = &network.signals[signal];

        let start = place.at.bit_offset.0.saturating_sub(carrier.bit_offset);
        let is_outside = place.at.bit_offset.0 < carrier.bit_offset
            || place.further_slots.iter().any(|further| further.bit_offset.0 < start);
        if pdu.bits != entry.bits.0 || !pdu.bits.is_multiple_of(8) || is_outside {
            let message = format!(
                "the PDU {} must be whole bytes, the same for all its items, and around this one (see also {})",
                entry.name, pdu.label.origin
            );
            findings.push(Diagnostic::error("bad-value", &own.label.origin, message));
        }

        pdu.contents
            .push(SignalMapping::plain(signal, start, place.variants.clone()));
        pdu.older.add(&own.older.and(&place.variants));
        share_routes(pdu, own, &place.variants);
        carrier
    }

    fn pdu_index(&mut self, network: &mut Network, signal: usize, entry: &PduEntry, at: &PlacementEntry) -> usize {
        if let Some(&known) = self.pdus.get(&entry.name) {
            return known;
        }
        let sent_every_ns = u64::from(at.repetition.0.clamp(1, 64)) * network.cluster.cycle_ns;
        let fast_period = entry
            .period_us
            .filter(|period| (1..network.cluster.cycle_ns).contains(&period.ns));
        let period_ns = fast_period.map_or(sent_every_ns, |period| period.ns);
        network.pdus.push(Pdu {
            label: Label::new(&entry.name, network.signals[signal].label.origin.clone()),
            kind: PduKind::Packed,
            bits: entry.bits.0,
            timing: Timing::periodic(period_ns),
            ..Pdu::default()
        });
        self.pdus.insert(entry.name.clone(), network.pdus.len() - 1);
        network.pdus.len() - 1
    }

    /// The format has no frames, so each PDU at each position gets one.
    pub fn add_frame(&mut self, network: &mut Network, channel: Channel, carrier: Carrier, place: &Place) {
        let cycles = CycleRule::Repeated {
            base: place.at.base_cycle.0,
            repetition: place.at.repetition.0,
        };
        let timing = FrameTiming {
            slot: place.at.slot.0,
            cycles,
        };
        let pdu = &network.pdus[carrier.pdu];

        let index = *self
            .frames
            .entry((carrier, channel, timing))
            .or_insert(network.frames.len());
        if index == network.frames.len() {
            let mut frame = Frame::new(
                pdu.label.clone(),
                channel,
                VariantSet::EMPTY,
                network.cluster.payload_bits,
            );
            frame.timings = vec![timing];
            frame.mappings = vec![Mapping {
                bit_offset: carrier.bit_offset,
                pdu: carrier.pdu,
                update_bit: place.update_bit.map(|bit| bit.0),
                variants: VariantSet::EMPTY,
                big_endian: false,
            }];
            network.frames.push(frame);
        }

        let frame = &mut network.frames[index];
        frame.variants.add(&place.variants);
        frame.mappings[0].variants.add(&place.variants);
        for &sender in pdu.routes[channel.index()].senders.values() {
            frame.senders.add(sender, &place.variants);
        }
    }
}

/// A signal that names no PDU has the bytes around it to itself.
fn pdu_of_its_own(signal: &Signal, at: &PlacementEntry) -> PduEntry {
    PduEntry {
        name: format!("Pdu_{}", signal.label.name),
        bit_offset: Whole(at.bit_offset.0 / 8 * 8),
        bits: Whole((at.bit_offset.0 % 8 + signal.bits).next_multiple_of(8)),
        period_us: signal.timing.period_ns.map(|ns| Micros { ns }),
    }
}

/// A PDU has one sender. An item of another is then not sent, and moves out.
fn share_routes(pdu: &mut Pdu, signal: &Signal, variants: &VariantSet) {
    for (route, own) in pdu.routes.iter_mut().zip(&signal.routes) {
        if route.senders.is_empty() || route.senders.values().eq(own.senders.values()) {
            route.variants.add(&own.variants.and(variants));
            route.senders.merge(&own.senders, variants);
            route.receivers.merge(&own.receivers, variants);
        }
    }
}
