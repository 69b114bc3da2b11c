//! PDUs of every kind, with their triggerings and timing.

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Pdu, PduKind};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::triggerings::{Triggered, by_subject, join};
use super::wrapping::{self, Carried, Layer};
use super::{ecus, signals};
use crate::index::{El, Index, PathId};
use crate::model::Model;
use crate::schema::is_first_release;

pub fn read_triggerings(reader: &mut Reader, channel: Channel, path: PathId) {
    let model = reader.model;
    let mut triggerings = model.members(path, "PDU-TRIGGERINGS/PDU-TRIGGERING");
    triggerings.extend(model.members(path, "I-PDU-TRIGGERINGS/I-PDU-TRIGGERING"));

    for triggering in triggerings {
        if !model.has_below(triggering, "I-PDU-REF") {
            for el in model.instances(triggering) {
                model.required(el, "I-PDU-REF");
            }
        }
        for triggered in by_subject(model, triggering, "I-PDU-REF") {
            add_route(reader, channel, &triggered);
            reader.links.add_triggering(triggered.subject, channel, triggering);
        }
    }
}

fn add_route(reader: &mut Reader, channel: Channel, triggered: &Triggered) {
    let model = reader.model;
    let pdu = index_of(reader, triggered.subject);
    let within = reader.in_use(triggered.subject);
    let (route, faults) =
        model.deferring(|| ecus::route(reader, &triggered.elements, "I-PDU-PORT-REFS/*", channel, &within));
    reader.pdu_faults[pdu].extend(faults);
    join(&mut reader.network.pdus[pdu].routes[channel.index()], &route);
}

/// The index of a PDU, which is read when it is first asked for.
pub fn index_of(reader: &mut Reader, path: PathId) -> usize {
    if let Some(known) = reader.known_pdu(path) {
        return known;
    }
    let model = reader.model;
    let ((pdu, carried), faults) = model.deferring(|| read_pdu(reader, path));

    let index = reader.links.pdus.len();
    reader.network.pdus.push(pdu);
    reader.pdu_faults.push(faults);
    reader.carried.push(carried);
    reader.links.pdus.push(path);
    reader.ids.insert(path, index);
    index
}

fn read_pdu(reader: &mut Reader, path: PathId) -> (Pdu, Carried) {
    let model = reader.model;
    let lengths = model.required_values(path, "LENGTH", |el| length_in_bits(model, el));
    let mut pdu = Pdu {
        kind: kind(model, path),
        label: model.label(path),
        // A length that differs between variants takes the room of the longest.
        bits: lengths
            .iter()
            .map(|bits| bits.value.next_multiple_of(8))
            .max()
            .unwrap_or(0),
        older: model.older(path),
        ..Pdu::default()
    };

    let nest = wrapping::walk(model, path, &mut reader.nested);
    for layer in nest.layers {
        read_layer(reader, layer, &mut pdu);
    }

    // A new mapping would reach only one twin. The gaps in and around a group may hold a protection header.
    let has_twins = model.instances(path).count() > 1 && model.has_below(path, "VARIATION-POINT");
    let has_group =
        pdu.kind != PduKind::Packed && model.has_below(path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-GROUP-REF");
    let length_varies = lengths.iter().any(|bits| bits.value != lengths[0].value);
    pdu.closed = has_twins || has_group || length_varies || reader.links.referrers.contains_key(&path);
    (pdu, nest.carried)
}

fn length_in_bits(model: &Model, length: El) -> Option<u32> {
    let unit = if is_first_release(length.node.document()) { 1 } else { 8 };
    Some(model.number(length)? * unit)
}

fn kind(model: &Model, path: PathId) -> PduKind {
    if model.index.kind(path) != "I-SIGNAL-I-PDU" {
        PduKind::Opaque
    } else if !model.notes(path, "packed").is_empty() {
        PduKind::Packed
    } else if model.has_below(path, "PDU-COUNTERS") || model.has_below(path, "PDU-REPLICATIONS") {
        PduKind::Opaque
    } else {
        PduKind::Signals
    }
}

/// Adds the layer's timing and, if it starts at a known offset, its signals.
fn read_layer(reader: &mut Reader, layer: Layer, pdu: &mut Pdu) {
    let model = reader.model;
    read_modes(model, layer.path, pdu);
    pdu.sporadic |= layer.varies;

    for list in ["I-SIGNAL-TO-PDU-MAPPINGS/*", "I-SIGNAL-TO-I-PDU-MAPPINGS/*"] {
        for mapping in model.members(layer.path, list) {
            if let Some(offset) = layer.offset {
                signals::read_mapping(reader, mapping, offset, pdu);
            }
        }
    }
    model.report_all(layer.faults);
}

/// The shortest period of any transmission mode. If the modes differ, the PDU is not always renewed that often.
fn read_modes(model: &Model, path: PathId, pdu: &mut Pdu) {
    for mode in ["TRANSMISSION-MODE-TRUE-TIMING", "TRANSMISSION-MODE-FALSE-TIMING"] {
        let steps = format!("I-PDU-TIMING-SPECIFICATIONS/I-PDU-TIMING/TRANSMISSION-MODE-DECLARATION/{mode}");
        let period_steps = format!("{steps}/CYCLIC-TIMING/TIME-PERIOD/VALUE");
        let mut periods = model.values(path, &period_steps, |el| model.seconds(el));
        periods.retain(|period| period.value > 0);

        let has_mode_without_period = model.below(path, &steps).len() > periods.len();
        pdu.sporadic |= has_mode_without_period;
        for period in periods {
            pdu.add_period(period.value);
        }
    }
}

/// For each PDU, a reference to it or its triggering other than those that put it on this cluster.
pub fn referrers<'a>(model: &Model<'a>, cluster: PathId) -> FxHashMap<PathId, El<'a>> {
    let index = &model.index;
    let mut referrers = FxHashMap::default();
    for &reference in &index.landmarks.pdu_references {
        if !is_usual_reference(index, reference, cluster)
            && let Ok(target) = index.resolve(reference)
        {
            let triggered = index
                .elements(target)
                .find_map(|triggering| model.optional_target(triggering, "I-PDU-REF"));
            referrers.insert(triggered.unwrap_or(target), reference);
        }
    }
    referrers
}

fn is_usual_reference(index: &Index, reference: El, cluster: PathId) -> bool {
    let owner = index.path(reference);
    match index.kind(owner) {
        "PDU-TO-FRAME-MAPPING" | "I-SIGNAL-I-PDU-GROUP" => true,
        "PDU-TRIGGERING" | "I-PDU-TRIGGERING" => index.parent(index.parent(owner)) == cluster,
        kind => kind.ends_with("FRAME-TRIGGERING"),
    }
}
