//! One of the two schedules that are compared.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::change::{Change, ChangeKind, VariantNames};
use crate::wire::Entry;
use crate::{Network, PduKind, PerVariant, VariantSet, list};

pub struct Side<'a> {
    pub network: &'a Network,
    pub entries: Vec<Entry<'a>>,
    /// The index of each entry on the other side.
    pub partner: Vec<Option<usize>>,
    variant_names: Arc<[String]>,
}

/// The variants in which an entry is on the wire.
pub fn sent(entry: &Entry) -> VariantSet {
    VariantSet::union(entry.positions.iter().map(|position| &position.variants))
}

impl<'a> Side<'a> {
    pub fn new(network: &'a Network, entries: Vec<Entry<'a>>, partner: Vec<Option<usize>>) -> Self {
        Self {
            network,
            entries,
            partner,
            variant_names: network.variants[..].into(),
        }
    }

    pub fn is_sent(&self, index: usize) -> bool {
        !self.entries[index].positions.is_empty()
    }

    pub fn ecu_names(&self, ecus: impl IntoIterator<Item = usize>) -> BTreeSet<String> {
        ecus.into_iter()
            .map(|ecu| self.network.ecus[ecu].label.name.clone())
            .collect()
    }

    pub fn with_names(&self, set: VariantSet) -> VariantNames {
        VariantNames {
            set,
            names: self.variant_names.clone(),
        }
    }

    /// Adds the ECUs that send or receive an entry.
    pub fn add_ecus(&self, index: usize, names: &mut BTreeSet<String>) {
        let routes = self.entries[index].routes.iter();
        let ends = routes.flat_map(|route| [&route.senders, &route.receivers, &route.inherited]);
        for &ecu in ends.flat_map(PerVariant::values) {
            let name = &self.network.ecus[ecu].label.name;
            if !names.contains(name) {
                names.insert(name.clone());
            }
        }
    }

    /// Those of each channel in turn.
    pub fn sender_names(&self, index: usize) -> impl Iterator<Item = &String> {
        let routes = self.entries[index].routes.iter();
        let senders = routes.flat_map(|route| route.senders.values());
        senders.map(|&ecu| &self.network.ecus[ecu].label.name)
    }

    pub fn sender(&self, index: usize) -> String {
        let mut names: Vec<&String> = self.sender_names(index).collect();
        names.sort_unstable();
        names.dedup();
        list(names)
    }

    /// Whether each entry needs no mention when it comes or goes: wrappers around signals that speak for
    /// themselves, and signals that come or go with their PDU.
    pub fn implied_entries(&self, other: &Side) -> Vec<bool> {
        let first_signal = self.network.pdus.len();
        let mut is_implied: Vec<bool> = (0..first_signal).map(|pdu| self.is_mere_wrapper(pdu)).collect();

        for (index, entry) in self.entries.iter().enumerate().skip(first_signal) {
            let goes_with = |pdu: usize| !is_implied[pdu] && !self.is_news_in(other, index, pdu);
            let goes_with_pdu = !entry.is_item && entry.carrier.is_some_and(goes_with);
            is_implied.push(goes_with_pdu);
        }
        is_implied
    }

    /// Whether a PDU is no item, or only this side has it around signals that both have. Guests are not its own.
    fn is_mere_wrapper(&self, pdu: usize) -> bool {
        let first_signal = self.network.pdus.len();
        let is_on_both_sides =
            |signal: usize| self.partner[first_signal + signal].is_some() && !self.network.signals[signal].guest;
        let contents = &self.network.pdus[pdu].contents;

        !self.entries[pdu].is_item
            || (self.partner[pdu].is_none() && contents.iter().any(|mapping| is_on_both_sides(mapping.signal)))
    }

    /// With a PDU on both sides, a signal is news only if one side lacks it and both show the PDU's inside.
    fn is_news_in(&self, other: &Side, signal_entry: usize, pdu: usize) -> bool {
        let their_pdu = self.partner[pdu].and_then(|theirs| other.network.pdus.get(theirs));
        self.partner[signal_entry].is_none() && their_pdu.is_some_and(|pdu| pdu.kind != PduKind::Bits)
    }

    /// A change of an entry in all its variants, with no positions yet.
    pub fn change(&self, kind: ChangeKind, index: usize) -> Change {
        let entry = &self.entries[index];
        Change {
            kind,
            name: entry.label.name.clone(),
            origin: entry.label.origin.clone(),
            sender: self.sender(index),
            from: None,
            to: None,
            variants: self.with_names(sent(entry)),
            disturbed: VariantSet::EMPTY,
            reason: String::new(),
            joined: VariantSet::EMPTY,
            gained_update_bit: VariantSet::EMPTY,
            altered: VariantSet::EMPTY,
        }
    }

    /// The same for an entry of the new side, as if no variant had it before.
    pub fn arrival(&self, kind: ChangeKind, index: usize) -> Change {
        let entry = &self.entries[index];
        Change {
            to: entry.positions.first().cloned(),
            joined: sent(entry),
            ..self.change(kind, index)
        }
    }
}
