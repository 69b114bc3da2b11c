//! One variant of a network together with its description, as the writers of exports see it.

use std::collections::BTreeSet;

use super::content::{Description, EcuFacts, FrameFacts, PduContent, Prose, Purpose};
use super::losses::Losses;
use crate::{Channel, Frame, KeySlot, Mapping, Network, PduKind, PerVariant};

#[derive(Clone, Copy)]
pub struct Variant<'v> {
    pub network: &'v Network,
    pub description: &'v Description,
    pub index: usize,
}

/// What an ECU takes of a frame that it receives.
pub enum Reception {
    WholeFrame,
    Pdus(BTreeSet<usize>),
}

impl<'v> Variant<'v> {
    pub fn all(network: &'v Network, description: &'v Description) -> impl Iterator<Item = Self> {
        (0..network.variants.len()).map(move |index| Self {
            network,
            description,
            index,
        })
    }

    fn own<T: PartialEq + Clone>(self, values: Option<&'v PerVariant<T>>) -> Option<&'v T> {
        let (value, _) = values?.iter().find(|(_, variants)| variants.contains(self.index))?;
        Some(value)
    }

    pub fn cluster_prose(self) -> Prose {
        self.own(Some(&self.description.cluster)).cloned().unwrap_or_default()
    }

    pub fn ecu_facts(self, ecu: usize) -> EcuFacts {
        let facts = self.description.ecus.get(&self.network.ecus[ecu].label.key);
        self.own(facts).cloned().unwrap_or_default()
    }

    pub fn frame_facts(self, frame: &Frame) -> FrameFacts {
        let facts = self.description.frames.get(&frame.label.key);
        self.own(facts).cloned().unwrap_or_default()
    }

    /// `None` if the variant does not have the PDU.
    pub fn content(self, pdu: usize) -> Option<&'v PduContent> {
        self.own(self.description.pdus.get(&self.network.pdus[pdu].label.key))
    }

    /// Of both segments, each with its index.
    pub fn frames(self) -> impl Iterator<Item = (usize, &'v Frame)> {
        let frames = self.network.frames.iter().enumerate();
        frames.filter(move |(_, frame)| frame.variants.contains(self.index))
    }

    pub fn mappings(self, frame: &'v Frame) -> impl Iterator<Item = &'v Mapping> {
        let mappings = frame.mappings.iter();
        mappings.filter(move |mapping| mapping.variants.contains(self.index) && self.content(mapping.pdu).is_some())
    }

    /// Those in its frames, and those that still wait for one.
    pub fn pdus_on(self, channel: Channel) -> BTreeSet<usize> {
        let frames = self.frames().filter(|(_, frame)| frame.channel == channel);
        let framed = frames
            .flat_map(|(_, frame)| self.mappings(frame))
            .map(|mapping| mapping.pdu);
        let routed = (0..self.network.pdus.len()).filter(|&pdu| {
            let route = &self.network.pdus[pdu].routes[channel.index()];
            route.variants.contains(self.index) && self.content(pdu).is_some()
        });
        framed.chain(routed).collect()
    }

    pub fn pdus(self) -> BTreeSet<usize> {
        Channel::BOTH
            .into_iter()
            .flat_map(|channel| self.pdus_on(channel))
            .collect()
    }

    /// The variant's own, unless the network has one that the PDU states in no variant. A PDU that varislot made has
    /// its own whatever its signals ask for.
    pub fn period_ns(self, index: usize) -> Option<u64> {
        let pdu = &self.network.pdus[index];
        let own = pdu.timing.period_ns.filter(|_| pdu.kind == PduKind::Packed);
        let of_network = own.or_else(|| self.network.period_of(pdu));

        let contents = self.description.pdus.get(&pdu.label.key).into_iter();
        let stated = contents
            .flat_map(PerVariant::values)
            .filter_map(|content| content.period_ns);
        match self.content(index) {
            Some(content) if stated.min() == of_network => content.period_ns,
            _ => of_network,
        }
    }

    /// An export gives a period only to a PDU that is sent by itself.
    pub fn name_other_periods(self, pdu: usize, losses: &mut Losses) {
        let period = self.period_ns(pdu);
        for cargo in self.network.cargo_of(&self.network.pdus[pdu]) {
            if cargo.timing.period_ns.is_some() && cargo.timing.period_ns != period {
                losses.add(
                    "item",
                    cargo.label,
                    "the period is not exported, only that of the PDU around it",
                );
            }
        }
    }

    /// Those of the list that this variant has.
    pub fn ecus_in(self, ecus: &'v PerVariant<usize>) -> impl Iterator<Item = usize> {
        let present = ecus.iter().filter(move |(_, variants)| variants.contains(self.index));
        present.map(|(&ecu, _)| ecu)
    }

    /// The ECUs that are attached to the channel, or send or receive on it.
    pub fn ecus_on(self, channel: Channel) -> BTreeSet<usize> {
        let ecus = &self.network.ecus;
        let mut found: BTreeSet<usize> = (0..ecus.len())
            .filter(|&ecu| ecus[ecu].attached.on(channel).contains(self.index))
            .collect();
        for (_, frame) in self.frames().filter(|(_, frame)| frame.channel == channel) {
            found.extend(self.ecus_in(&frame.senders).chain(self.ecus_in(&frame.receivers)));
        }
        for route in self.network.pdus.iter().map(|pdu| &pdu.routes[channel.index()]) {
            found.extend(self.ecus_in(&route.senders).chain(self.ecus_in(&route.receivers)));
        }
        found
    }

    /// Those for startup first, then those for sync.
    pub fn key_slots(self, ecu: usize) -> Vec<&'v KeySlot> {
        let keys = self.network.ecus[ecu].key_slots.iter();
        let mut keys: Vec<&KeySlot> = keys.filter(|key| key.variants.contains(self.index)).collect();
        keys.sort_by_key(|key| (!key.startup, !key.sync));
        keys
    }

    /// A receiver that the source names on the frame alone gets the whole frame.
    pub fn reception(self, frame: &'v Frame, ecu: usize) -> Reception {
        let route = |pdu: usize| &self.network.pdus[pdu].routes[frame.channel.index()];
        let is_among = |ecus: &'v PerVariant<usize>| self.ecus_in(ecus).any(|other| other == ecu);
        // Only the PDUs of the static segment have routes.
        let key = &self.network.ecus[ecu].label.key;
        let is_dynamic = self.network.is_dynamic(frame);
        let names = |pdu: usize| match self.content(pdu) {
            Some(content) if is_dynamic => content.receivers.contains(key),
            _ => is_among(&route(pdu).receivers),
        };

        let all = self.mappings(frame).map(|mapping| mapping.pdu);
        let (named, others): (BTreeSet<usize>, BTreeSet<usize>) = all.partition(|&pdu| names(pdu));
        if named.is_empty() || others.is_empty() || others.iter().any(|&pdu| is_among(&route(pdu).inherited)) {
            Reception::WholeFrame
        } else {
            Reception::Pdus(named)
        }
    }

    /// Whether an ECU receives a static frame of which it takes no PDU in this variant.
    pub fn has_idle_receiver(self, frame: &'v Frame) -> bool {
        let mut takers = BTreeSet::new();
        for mapping in self.mappings(frame) {
            let route = &self.network.pdus[mapping.pdu].routes[frame.channel.index()];
            takers.extend(self.ecus_in(&route.receivers).chain(self.ecus_in(&route.inherited)));
        }
        !takers.is_empty() && self.ecus_in(&frame.receivers).any(|ecu| !takers.contains(&ecu))
    }

    /// The one that all PDUs of the frame have, or else that of an application.
    pub fn common_purpose(self, frame: &'v Frame) -> Purpose {
        let mut purposes = self
            .mappings(frame)
            .filter_map(|mapping| self.content(mapping.pdu))
            .map(|content| &content.purpose);
        let first = purposes.next().filter(|&first| purposes.all(|other| other == first));
        first.cloned().unwrap_or_default()
    }
}
