//! The kinds of facts that a format may have no place for, and the elements of a network that have each.

use std::collections::BTreeSet;

use super::coding::Coding;
use super::content::{Description, PduContent, Prose, Purpose, Transmission};
use super::losses::Losses;
use crate::{CYCLES, Details, Label, Network, Timing, is_routed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// The cycle, the static payload and the number of static slots.
    Dimensions,
    LowLevelParameters,
    ProtocolVersion,
    CycleCount,
    KeySlots,
    KeySlotRoles,
    /// Key slots that an ECU has in only some of its variants.
    KeySlotVariants,
    Wakeup,
    ReservedSlots,
    Pins,
    Windows,
    Latencies,
    Jitter,
    /// Names and lengths.
    Frames,
    DynamicFrames,
    Preambles,
    PduUpdateBits,
    SignalUpdateBits,
    Purposes,
    Transmission,
    Multiplexers,
    /// The signals in a PDU that moves whole.
    InnerSignals,
    /// Signals that travel in a PDU within a PDU, at a place that scheduling does not follow.
    WrappedSignals,
    /// Signals that are to be sent, and are in no PDU.
    UnplacedSignals,
    /// PDUs that the settings keep out of the static segment, and that are in no frame.
    Excluded,
    Groups,
    Codings,
    InitialValues,
    Prose,
}

/// Adds each element that has one of the facts to the losses.
pub fn name_missing(network: &Network, facts: &[Fact], losses: &mut Losses) {
    let mut search = Search { facts, losses };
    search.cluster(network);
    search.ecus(network);
    search.frames(network);
    search.items(network);
    if let Some(description) = &network.description {
        search.description(network, description);
    }
}

struct Search<'s> {
    facts: &'s [Fact],
    losses: &'s mut Losses,
}

/// An element, with the noun that counts it.
#[derive(Clone, Copy)]
struct Subject<'l>(&'static str, &'l Label);

impl Search<'_> {
    /// Notes those facts of the subject that are looked for. Each comes with whether the subject has it.
    fn note(&mut self, Subject(noun, label): Subject, candidates: &[(Fact, bool)]) {
        for &(fact, holds) in candidates {
            if holds && self.facts.contains(&fact) {
                self.losses.add(noun, label, fact.loss());
            }
        }
    }

    fn cluster(&mut self, network: &Network) {
        let cluster = &network.cluster;
        let candidates = [
            (Fact::Dimensions, true),
            (Fact::LowLevelParameters, cluster.details != Details::default()),
            (Fact::ProtocolVersion, cluster.protocol_3),
            (Fact::CycleCount, cluster.cycle_count != CYCLES),
            // With frames, reserved slots and pins come from the settings, which serve the export too.
            (Fact::ReservedSlots, !network.framed && !network.reserved.is_empty()),
        ];
        self.note(Subject("cluster", &cluster.label), &candidates);
    }

    fn ecus(&mut self, network: &Network) {
        for ecu in &network.ecus {
            // A key slot without a stated role is read as one for startup.
            let has_other_role = ecu.key_slots.iter().any(|key| !key.startup || !key.sync);
            let candidates = [
                (Fact::LowLevelParameters, ecu.details != Details::default()),
                (Fact::KeySlots, !ecu.key_slots.is_empty()),
                (Fact::KeySlotRoles, has_other_role),
                (
                    Fact::KeySlotVariants,
                    ecu.key_slots
                        .iter()
                        .any(|key| !ecu.attached.variants().is_subset(&key.variants)),
                ),
            ];
            self.note(Subject("ECU", &ecu.label), &candidates);
        }
    }

    fn frames(&mut self, network: &Network) {
        for frame in &network.frames {
            let candidates = [
                (Fact::Frames, network.framed && !network.is_dynamic(frame)),
                (Fact::DynamicFrames, network.is_dynamic(frame)),
                (Fact::Preambles, frame.preamble),
            ];
            self.note(Subject("frame", &frame.label), &candidates);
            for mapping in &frame.mappings {
                let subject = Subject("PDU", &network.pdus[mapping.pdu].label);
                self.note(subject, &[(Fact::PduUpdateBits, mapping.update_bit.is_some())]);
            }
        }
    }

    fn items(&mut self, network: &Network) {
        let has_window = |timing: &Timing| timing.window(network.cluster.cycle_ns) != u64::MAX;
        let mappings = network.frames.iter().flat_map(|frame| &frame.mappings);
        let framed: BTreeSet<usize> = mappings.map(|mapping| mapping.pdu).collect();
        for (index, pdu) in network.pdus.iter().enumerate() {
            let candidates = [
                (Fact::Windows, has_window(&pdu.timing)),
                (Fact::Latencies, pdu.timing.latency_ns.is_some()),
                (Fact::Jitter, pdu.timing.jitter_ns.is_some()),
                (Fact::Pins, !network.framed && pdu.pinned),
                (Fact::Excluded, pdu.excluded && !framed.contains(&index)),
            ];
            self.note(Subject("item", &pdu.label), &candidates);
            for &signal in &pdu.inner_signals {
                let is_unplaced = pdu.contents.iter().all(|mapping| mapping.signal != signal);
                self.note(
                    Subject("signal", &network.signals[signal].label),
                    &[(Fact::WrappedSignals, is_unplaced)],
                );
            }
        }
        let carriers = network.carriers();
        for (index, signal) in network.signals.iter().enumerate() {
            let is_unplaced = carriers[index].is_empty() && (is_routed(&signal.routes) || signal.excluded);
            let candidates = [
                (Fact::Windows, has_window(&signal.timing)),
                (Fact::Latencies, signal.timing.latency_ns.is_some()),
                (Fact::Jitter, signal.timing.jitter_ns.is_some()),
                (Fact::Pins, !network.framed && signal.pinned),
                (Fact::UnplacedSignals, is_unplaced),
            ];
            self.note(Subject("item", &signal.label), &candidates);
            let is_inside = !network.is_loose(index, &carriers[index]) && signal.bits > 0;
            self.note(Subject("signal", &signal.label), &[(Fact::InnerSignals, is_inside)]);
        }
    }

    fn description(&mut self, network: &Network, description: &Description) {
        let has_prose = description.cluster.values().any(is_said);
        self.note(Subject("element", &network.cluster.label), &[(Fact::Prose, has_prose)]);
        for ecu in &network.ecus {
            for facts in description
                .ecus
                .get(&ecu.label.key)
                .iter()
                .flat_map(|facts| facts.values())
            {
                self.note(
                    Subject("ECU", &ecu.label),
                    &[(Fact::Wakeup, facts.wakes.contains(&Some(true)))],
                );
                self.note(Subject("element", &ecu.label), &[(Fact::Prose, is_said(&facts.prose))]);
            }
        }
        for frame in &network.frames {
            for facts in description
                .frames
                .get(&frame.label.key)
                .iter()
                .flat_map(|facts| facts.values())
            {
                let has_type = facts.purpose.iter().any(|purpose| *purpose != Purpose::Application);
                self.note(Subject("frame", &frame.label), &[(Fact::Purposes, has_type)]);
                self.note(
                    Subject("element", &frame.label),
                    &[(Fact::Prose, is_said(&facts.prose))],
                );
            }
        }
        let contents = description.pdus.values().flat_map(|contents| contents.values());
        for content in contents.flat_map(PduContent::with_parts) {
            self.content(content);
        }
    }

    fn content(&mut self, content: &PduContent) {
        let candidates = [
            (Fact::Purposes, content.purpose != Purpose::Application),
            (Fact::Transmission, content.transmission != Transmission::default()),
            (Fact::Multiplexers, content.multiplexer.is_some()),
        ];
        self.note(Subject("PDU", &content.label), &candidates);
        self.note(
            Subject("element", &content.label),
            &[(Fact::Prose, is_said(&content.prose))],
        );
        for group in &content.groups {
            self.note(Subject("signal group", &group.label), &[(Fact::Groups, true)]);
        }
        for placed in &content.signals {
            let signal = &placed.signal;
            let candidates = [
                (Fact::Codings, signal.coding != Coding::default()),
                (Fact::InitialValues, signal.initial.is_some()),
                (Fact::SignalUpdateBits, placed.update_bit.is_some()),
            ];
            self.note(Subject("signal", &signal.label), &candidates);
            self.note(
                Subject("element", &signal.label),
                &[(Fact::Prose, is_said(&signal.prose))],
            );
        }
    }
}

fn is_said(prose: &Prose) -> bool {
    *prose != Prose::default()
}

impl Fact {
    fn loss(self) -> &'static str {
        match self {
            Self::Dimensions => "the cycle, the static payload and the number of static slots are not exported",
            Self::LowLevelParameters => "the speed and other low-level parameters are not exported",
            Self::ProtocolVersion => "the protocol version is not exported",
            Self::CycleCount => "the cycle count is not exported",
            Self::KeySlots => "the key slot and its role in startup and sync are not exported",
            Self::KeySlotRoles => "the key slot is not for startup, and its role is not exported",
            Self::KeySlotVariants => "a key slot of some variants is exported for all",
            Self::Wakeup => "the right to wake the bus is not exported",
            Self::ReservedSlots => "the reserved slots are not exported",
            Self::Pins => "the pin is not exported",
            Self::Windows => {
                "the release date and deadline are not exported; the schedule meets them, but rescheduling the export \
                 may not"
            }
            Self::Latencies => "the latency limit is not exported",
            Self::Jitter => "the jitter is not exported; without it in the settings, the gaps may count as too long",
            Self::Frames => "the name and length are not exported",
            Self::DynamicFrames => "the place in the dynamic segment is not exported",
            Self::Preambles => "the payload preamble indicator is not exported",
            Self::PduUpdateBits | Self::SignalUpdateBits => "the update bit is not exported",
            Self::Purposes => "the type is not exported",
            Self::Transmission => "the offset, event timing and minimum delay are not exported",
            Self::Multiplexers => "the multiplexer and its signals are not exported",
            Self::InnerSignals | Self::WrappedSignals => "only the PDU around it is exported",
            Self::UnplacedSignals => "nothing is exported, since no PDU carries it",
            Self::Excluded => "nothing is exported, since the settings exclude it and no frame carries it",
            Self::Groups => "the grouping is not exported",
            Self::Codings => "the coding, scaling, unit and limits are not exported",
            Self::InitialValues => "the initial value is not exported",
            Self::Prose => "the description and long name are not exported",
        }
    }
}
