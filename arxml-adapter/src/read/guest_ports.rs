//! The ports that the user's PDUs got for the sake of guests.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::VariantSet;

use super::reader::Reader;
use crate::index::PathId;
use crate::links::SparePort;
use crate::model::Model;

/// Notes those of the `ports` that nothing in their set of files refers to, as after the user has replaced the PDU's triggering.
pub fn note_spare(reader: &mut Reader, ports: &FxHashSet<PathId>) {
    if ports.is_empty() {
        return;
    }
    let model = reader.model;
    let in_use = scopes_that_refer(model);
    for el in model.index.elements_of_kind("I-PDU-PORT") {
        let port = model.index.path(el);
        let is_in_use = |scopes: &VariantSet| scopes.intersects(&model.file_scopes[el.file]);
        if ports.contains(&port)
            && !in_use.get(&port).is_some_and(is_in_use)
            && let Some(ecu) = reader.links.receiver_at(model, port)
            && let Some(pdu) = pdu_by_name(reader, port)
        {
            reader.links.spare_ports.push(SparePort { el, ecu, pdu });
        }
    }
}

/// For each PDU port, the variants whose files refer to it.
fn scopes_that_refer(model: &Model) -> FxHashMap<PathId, VariantSet> {
    let mut scopes: FxHashMap<PathId, VariantSet> = FxHashMap::default();
    for reference in model.index.possible_references_to_pdu_ports() {
        if let Ok(port) = model.index.resolve(reference) {
            scopes.entry(port).or_default().add(&model.file_scopes[reference.file]);
        }
    }
    scopes
}

/// A port's name may end in a number, so of the PDUs that fit, the one with the longest name is meant.
fn pdu_by_name(reader: &Reader, port: PathId) -> Option<usize> {
    let name = |pdu: usize| &reader.network.pdus[pdu].label.name;
    let port = reader.model.index.name(port);
    (0..reader.network.pdus.len())
        .filter(|&pdu| reader.patterns.is_pdu_port_name(port, name(pdu)))
        .max_by_key(|&pdu| name(pdu).len())
}
