//! The description of a network whose format says no more than where its signals are.

use super::content::{Description, PduContent, PlacedSignal, SignalFacts};
use crate::{Network, Pdu, PduKind, SignalMapping, VariantSet};

/// Items of the bit layout are no PDUs, and are left out.
pub fn of_contents(network: &Network) -> Description {
    let mut description = Description::default();
    for pdu in network.pdus.iter().filter(|pdu| pdu.kind != PduKind::Bits) {
        let contents = description.pdus.entry(pdu.label.key.clone()).or_default();
        for variant in 0..network.variants.len() {
            contents.add(content(network, pdu, variant), &VariantSet::one(variant));
        }
    }
    description
}

fn content(network: &Network, pdu: &Pdu, variant: usize) -> PduContent {
    let mappings = pdu.contents.iter().filter(|mapping| mapping.variants.contains(variant));
    PduContent {
        label: pdu.label.clone(),
        bits: pdu.bits,
        signals: mappings.map(|mapping| placed(network, mapping, variant)).collect(),
        ..PduContent::default()
    }
}

fn placed(network: &Network, mapping: &SignalMapping, variant: usize) -> PlacedSignal {
    let signal = &network.signals[mapping.signal];
    let receivers = signal.routes.iter().flat_map(|route| route.receivers.iter());
    PlacedSignal {
        signal: SignalFacts {
            label: signal.label.clone(),
            bits: signal.bits,
            ..SignalFacts::default()
        },
        start: mapping.start,
        big_endian: mapping.big_endian,
        update_bit: mapping.update_bit,
        receivers: receivers
            .filter(|(_, variants)| variants.contains(variant))
            .map(|(&ecu, _)| network.ecus[ecu].label.key.clone())
            .collect(),
    }
}
