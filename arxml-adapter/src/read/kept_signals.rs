//! Signals that varislot placed, and that must stay where they are because of what the user has added since.

use varislot_core::{Diagnostic, PduKind};

use super::pdus::relies_on_layout;
use super::reader::Reader;
use crate::index::{El, PathId};

pub fn read(reader: &mut Reader) {
    keep_authenticated(reader);
    for pdu in 0..reader.network.pdus.len() {
        let placed = placed_signals(reader, pdu);
        if !placed.is_empty() {
            keep_for_referrer(reader, pdu, &placed);
            keep_edited_mappings(reader, pdu, &placed);
        }
    }
}

fn placed_signals(reader: &Reader, pdu: usize) -> Vec<usize> {
    let network = &reader.network;
    let pdu = &network.pdus[pdu];
    let signals = pdu.contents.iter().map(|mapping| mapping.signal);
    signals
        .filter(|&signal| pdu.kind == PduKind::Packed || network.signals[signal].guest)
        .collect()
}

/// A signal that left the payload of an authenticator which is sent apart would lose its protection.
fn keep_authenticated(reader: &mut Reader) {
    for authenticator in 0..reader.network.pdus.len() {
        for turn in reader.network.pdus[authenticator].turns.concat() {
            let placed = placed_signals(reader, turn.pdu);
            if !turn.is_apart || placed.is_empty() {
                continue;
            }
            for signal in placed {
                reader.network.signals[signal].held = true;
            }
            let [own, payload] = [authenticator, turn.pdu].map(|pdu| &reader.network.pdus[pdu].label);
            let message = format!("{} authenticates {}, so its signals stay in it", own.name, payload.name);
            reader.model.report(Diagnostic::note("held", &own.origin, message));
        }
    }
}

fn keep_for_referrer(reader: &mut Reader, pdu: usize, placed: &[usize]) {
    let model = reader.model;
    let referrer = reader.links.referrers.get(&reader.links.pdus[pdu]);
    let Some(&reference) = referrer.filter(|&&reference| relies_on_layout(&model.index, reference)) else {
        return;
    };
    for &signal in placed {
        reader.network.signals[signal].held = true;
    }
    let message = format!(
        "this {} relies on what is in {}, so its signals stay in it",
        reference.node.name(),
        reader.network.pdus[pdu].label.name
    );
    model.report(Diagnostic::note("held", &model.origin(reference), message));
}

/// A signal that moves gets a new mapping, which would lack what the user has set.
fn keep_edited_mappings(reader: &mut Reader, pdu: usize, placed: &[usize]) {
    let mappings = reader.model.below(reader.links.pdus[pdu], "I-SIGNAL-TO-PDU-MAPPINGS/*");
    for mapping in mappings.into_iter().filter(|&mapping| is_edited(mapping)) {
        for path in mapped_signals(reader, mapping) {
            if let Some(signal) = reader.known_signal(path).filter(|signal| placed.contains(signal)) {
                reader.network.signals[signal].held = true;
            }
        }
    }
}

fn is_edited(mapping: El) -> bool {
    let transfer = mapping.find("TRANSFER-PROPERTY");
    let triggers = transfer.is_some_and(|transfer| transfer.node.text() != "PENDING");
    triggers || mapping.find("UPDATE-INDICATION-BIT-POSITION").is_some()
}

/// The mapping's signal, or the members of its group.
fn mapped_signals(reader: &Reader, mapping: El) -> Vec<PathId> {
    let model = reader.model;
    match model.optional_target(mapping, "I-SIGNAL-GROUP-REF") {
        Some(group) => model.targets_below(group, "I-SIGNAL-REFS/*"),
        None => model.optional_target(mapping, "I-SIGNAL-REF").into_iter().collect(),
    }
}
