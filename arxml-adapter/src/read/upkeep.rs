//! What varislot made around its own PDUs and its guests, and may have to tidy.

use varislot_core::{Channel, Pdu, PduKind};

use super::reader::Reader;
use crate::elements::Direction;
use crate::index::{El, PathId};

pub fn read(reader: &mut Reader) {
    for index in 0..reader.network.pdus.len() {
        let pdu = &reader.network.pdus[index];
        let has_guest = pdu
            .contents
            .iter()
            .any(|mapping| reader.network.signals[mapping.signal].guest);
        let triggerings: Vec<PathId> = Channel::BOTH
            .into_iter()
            .flat_map(|channel| reader.links.pdu_triggerings(index, channel))
            .copied()
            .collect();

        let own_receivers = own_receivers(reader, pdu, &triggerings);
        let has_remains = (pdu.kind == PduKind::Packed || has_guest)
            && triggerings
                .iter()
                .any(|&triggering| outlives_its_signals(reader, triggering));
        let pdu = &mut reader.network.pdus[index];
        pdu.own_receivers = own_receivers;
        pdu.has_remains = has_remains;
    }
}

/// The ECUs all of whose input ports for the PDU varislot made. Their names show it for its own PDUs, and a note for the user's.
fn own_receivers(reader: &Reader, pdu: &Pdu, triggerings: &[PathId]) -> Vec<usize> {
    let model = reader.model;
    let mut own = Vec::new();
    let mut foreign = Vec::new();
    for port in triggerings
        .iter()
        .flat_map(|&path| model.targets_below(path, "I-PDU-PORT-REFS/*"))
    {
        let is_output = |el: El| el.has_text(Direction::ELEMENT, Direction::Out.text());
        if model.instances(port).all(is_output) {
            continue;
        }
        let node = reader.links.nodes.get(&model.index.parent(port));
        let is_own = match pdu.kind {
            PduKind::Packed => reader
                .patterns
                .is_pdu_port_name(model.index.name(port), &pdu.label.name),
            _ => !model.notes(port, "guest").is_empty(),
        };
        if is_own {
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
