//! What varislot made around its own PDUs and its guests, and may have to tidy.

use rustc_hash::FxHashSet;
use varislot_core::{Channel, Network, Pdu, PduKind, reach};

use super::reader::Reader;
use crate::index::{El, PathId};

pub fn read(reader: &mut Reader, guest_ports: &FxHashSet<PathId>) {
    for index in 0..reader.network.pdus.len() {
        let pdu = &reader.network.pdus[index];
        let has_placed_signals = has_placed_signals(&reader.network, pdu);
        // A port may outlive the guest that it was made for.
        if !has_placed_signals && guest_ports.is_empty() {
            continue;
        }

        let triggerings = Channel::BOTH.map(|channel| reader.links.pdu_triggerings(index, channel));
        let mut channels = reach(&pdu.routes).channels().iter();
        let lacks_triggering = has_placed_signals && channels.any(|channel| triggerings[channel.index()].is_empty());
        let triggerings = triggerings.concat();
        let own_receivers = own_receivers(reader, pdu, &triggerings, guest_ports);
        let has_remains = has_placed_signals && outlive_a_placed_signal(reader, &triggerings);

        let pdu = &mut reader.network.pdus[index];
        pdu.own_receivers = own_receivers;
        pdu.has_remains = has_remains;
        pdu.lacks_triggering = lacks_triggering;
    }
}

fn has_placed_signals(network: &Network, pdu: &Pdu) -> bool {
    let mut mappings = pdu.contents.iter();
    pdu.kind == PduKind::Packed || mappings.any(|mapping| network.signals[mapping.signal].guest)
}

/// The ECUs all of whose input ports for the PDU varislot made. Their names show it for its own PDUs, and a note for
/// the user's.
fn own_receivers(reader: &Reader, pdu: &Pdu, triggerings: &[PathId], guest_ports: &FxHashSet<PathId>) -> Vec<usize> {
    let model = reader.model;
    let mut own = Vec::new();
    let mut foreign = Vec::new();
    for port in triggerings
        .iter()
        .flat_map(|&path| model.targets_below(path, "I-PDU-PORT-REFS/*"))
    {
        let Some(ecu) = reader.links.receiver_at(model, port) else {
            continue;
        };
        let is_own = match pdu.kind {
            PduKind::Packed => reader
                .patterns
                .is_pdu_port_name(model.index.name(port), &pdu.label.name),
            _ => guest_ports.contains(&port),
        };
        if is_own {
            own.push(ecu);
        } else {
            foreign.push(ecu);
        }
    }
    if !own.is_empty() && pdu.kind != PduKind::Packed {
        foreign.extend(receivers_of_users_signals(reader, pdu));
    }
    own.retain(|ecu| !foreign.contains(ecu));
    own
}

/// A guest that has lost its note is the user's, and so is the need for the ports that it brought.
fn receivers_of_users_signals(reader: &Reader, pdu: &Pdu) -> Vec<usize> {
    let Reader {
        model, links, network, ..
    } = reader;
    let mut subjects = Vec::new();
    for mapping in &pdu.contents {
        let signal = &network.signals[mapping.signal];
        if !signal.guest {
            subjects.push(links.signals[mapping.signal]);
            subjects.extend(signal.group.map(|group| links.groups[group]));
        }
    }

    let triggerings = subjects
        .into_iter()
        .flat_map(|subject| Channel::BOTH.map(|channel| links.triggerings_of(subject, channel)));
    let ports = triggerings
        .flatten()
        .flat_map(|&path| model.targets_below(path, "I-SIGNAL-PORT-REFS/*"));
    ports.filter_map(|port| links.receiver_at(model, port)).collect()
}

/// Whether one of the PDU triggerings refers to that of a signal which varislot placed, in a variant that lacks it.
fn outlive_a_placed_signal(reader: &Reader, triggerings: &[PathId]) -> bool {
    let model = reader.model;
    let outlives = |reference: El| {
        let Ok(target) = model.index.resolve(reference) else {
            return false;
        };
        !model.live(reference).is_subset(&model.live_path(target)) && triggers_placed_signal(reader, target)
    };
    triggerings
        .iter()
        .flat_map(|&path| model.below(path, "I-SIGNAL-TRIGGERINGS/*/I-SIGNAL-TRIGGERING-REF"))
        .any(outlives)
}

/// Only the signals that varislot places have senders of their own.
fn triggers_placed_signal(reader: &Reader, triggering: PathId) -> bool {
    let paths = reader.model.targets_below(triggering, "I-SIGNAL-REF");
    let signals = paths.into_iter().filter_map(|path| reader.known_signal(path));
    let mut routes = signals.flat_map(|signal| &reader.network.signals[signal].routes);
    routes.any(|route| !route.senders.is_empty())
}
