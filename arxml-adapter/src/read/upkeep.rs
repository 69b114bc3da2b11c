//! What varislot made around its own PDUs and its guests, and may have to tidy.

use varislot_core::{Channel, PduKind};

use super::reader::Reader;
use crate::index::PathId;

pub fn read(reader: &mut Reader) {
    for index in 0..reader.network.pdus.len() {
        let pdu = &reader.network.pdus[index];
        let has_guest = pdu
            .contents
            .iter()
            .any(|mapping| reader.network.signals[mapping.signal].guest);
        if pdu.kind != PduKind::Packed && !has_guest {
            continue;
        }
        let triggerings: Vec<PathId> = Channel::BOTH
            .into_iter()
            .flat_map(|channel| reader.links.pdu_triggerings(index, channel))
            .copied()
            .collect();

        let own_receivers = own_receivers(reader, &pdu.label.name, &triggerings);
        let has_remains = triggerings
            .iter()
            .any(|&triggering| outlives_its_signals(reader, triggering));
        let pdu = &mut reader.network.pdus[index];
        pdu.own_receivers = own_receivers;
        pdu.has_remains = has_remains;
    }
}

/// The ECUs all of whose ports for the PDU have the names that varislot gives.
fn own_receivers(reader: &Reader, pdu: &str, triggerings: &[PathId]) -> Vec<usize> {
    let model = reader.model;
    let mut own = Vec::new();
    let mut foreign = Vec::new();
    for port in triggerings
        .iter()
        .flat_map(|&path| model.targets_below(path, "I-PDU-PORT-REFS/*"))
    {
        let node = reader.links.nodes.get(&model.index.parent(port));
        if reader.patterns.is_pdu_port_name(model.index.name(port), pdu) {
            own.extend(node);
        } else {
            foreign.extend(node);
        }
    }
    own.retain(|ecu| !foreign.contains(ecu));
    own
}

/// Whether it refers to the triggering of a signal that varislot placed, in a variant which lacks that.
fn outlives_its_signals(reader: &Reader, triggering: PathId) -> bool {
    let model = reader.model;
    let is_of_placed_signal = |target: PathId| {
        let signals = model.targets_below(target, "I-SIGNAL-REF").into_iter();
        let mut signals = signals.filter_map(|signal| reader.known_signal(signal));
        signals.any(|signal| {
            reader.network.signals[signal]
                .routes
                .iter()
                .any(|route| !route.senders.is_empty())
        })
    };
    model
        .below(triggering, "I-SIGNAL-TRIGGERINGS/*/I-SIGNAL-TRIGGERING-REF")
        .into_iter()
        .any(|reference| {
            model.index.resolve(reference).is_ok_and(|target| {
                !model.live(reference).is_subset(&model.live_path(target)) && is_of_placed_signal(target)
            })
        })
}
