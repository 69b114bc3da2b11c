//! PDUs of every kind, with their triggerings and timing.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Pdu, PduKind, Shape, SignalMapping};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::triggerings::{Triggered, by_subject};
use super::wrapping::{self, Carried, Layer};
use super::{ecus, modes, orphans, signals};
use crate::index::{El, Index, PathId};
use crate::model::Model;
use crate::schema::is_first_release;

pub fn read_triggerings(reader: &mut Reader, channel: Channel, path: PathId) {
    let model = reader.model;
    let mut triggerings = model.members(path, "PDU-TRIGGERINGS/PDU-TRIGGERING");
    triggerings.extend(model.members(path, "I-PDU-TRIGGERINGS/I-PDU-TRIGGERING"));

    let mut pdus: Vec<PathId> = triggerings
        .iter()
        .flat_map(|&path| model.targets_below(path, "I-PDU-REF"))
        .collect();
    pdus.retain(|&pdu| reader.known_pdu(pdu).is_none());
    pdus.sort_unstable();
    pdus.dedup();
    signals::read_ahead(reader, &pdus);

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
    let within = reader.model.in_use(triggered.subject);
    let (route, faults) =
        model.deferring(|| ecus::route(reader, &triggered.elements, "I-PDU-PORT-REFS/*", channel, &within));
    reader.pdu_faults[pdu].extend(faults);
    let pdu = &mut reader.network.pdus[pdu];
    pdu.routes[channel.index()].join(&route);
    let twins = triggered.elements.iter();
    pdu.triggered_in.extend(twins.map(|&el| model.live(el).clone()));
    pdu.event_driven |= triggered
        .elements
        .iter()
        .any(|el| el.find("TRIGGER-I-PDU-SEND-CONDITIONS/*").is_some());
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
        older: model.older(path),
        ..Pdu::default()
    };
    for length in &lengths {
        pdu.add_length(length.value.next_multiple_of(8), model.live(length.el));
    }

    let nest = wrapping::walk(model, path, &mut reader.nested);
    for layer in nest.layers {
        read_layer(reader, layer, &mut pdu);
    }

    // A new mapping would reach only one twin. The gaps in and around a group may hold a protection header.
    let has_twins = model.instances(path).count() > 1 && model.has_below(path, "VARIATION-POINT");
    let has_group =
        pdu.kind != PduKind::Packed && model.has_below(path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-GROUP-REF");
    let length_varies = lengths.iter().any(|bits| bits.value != lengths[0].value);
    pdu.closed = has_twins
        || has_group
        || length_varies
        || pdu.can_stop
        || (pdu.kind != PduKind::Packed && orphans::is_any_signal_of(model, path))
        || has_dynamic_length(reader, path, &pdu)
        || reader.links.referrers.contains_key(&path);
    (pdu, nest.carried)
}

/// Such a PDU ends where its last signal does.
fn has_dynamic_length(reader: &Reader, path: PathId, pdu: &Pdu) -> bool {
    let model = reader.model;
    let is_dynamic = |mapping: &SignalMapping| reader.network.signals[mapping.signal].shape == Shape::DynamicLength;
    pdu.contents.iter().any(is_dynamic) || model.instances(path).any(|el| model.flag(el, "HAS-DYNAMIC-LENGTH"))
}

/// In bits. The network has none for a PDU that only travels in others.
pub fn greatest_length(model: &Model, pdu: PathId) -> u32 {
    let (lengths, _faults) = model.deferring(|| model.values(pdu, "LENGTH", |el| length_in_bits(model, el)));
    lengths.iter().map(|length| length.value).max().unwrap_or(0)
}

fn length_in_bits(model: &Model, length: El) -> Option<u32> {
    let unit = if is_first_release(length.node.document()) { 1 } else { 8 };
    Some(model.number(length)? * unit)
}

fn kind(model: &Model, path: PathId) -> PduKind {
    if model.kinds(path)[..] != ["I-SIGNAL-I-PDU"] {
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
    modes::read(model, layer.path, pdu);
    // The others have no timing of their own, and are sent when their module has something to say.
    let is_timed = |kind: &&str| ["I-SIGNAL-I-PDU", "SECURED-I-PDU"].contains(kind);
    pdu.sporadic |= !model.kinds(layer.path).iter().all(is_timed);

    if let Some(offset) = layer.offset {
        signals::add_mappings(reader, layer.path, offset, &layer.variants, pdu);
    }
    model.report_all(layer.faults);
}

/// A PDU that a gateway passes on is renewed only while its source is, and while its routing group runs.
pub fn mark_routed_pdus(reader: &mut Reader) {
    let model = reader.model;
    let index = &model.index;
    let mut routed = FxHashSet::default();
    for &reference in &index.landmarks.pdu_references {
        let is_routed =
            reference.node.is("TARGET-I-PDU-REF") || index.kind(index.path(reference)) == "PDUR-I-PDU-GROUP";
        if is_routed
            && let Ok(triggering) = index.resolve(reference)
            && reader.links.channels.contains(&Some(index.parent(triggering)))
        {
            routed.extend(triggered_pdus(model, reference).filter_map(|path| reader.known_pdu(path)));
        }
    }
    for (index, pdu) in reader.network.pdus.iter_mut().enumerate() {
        pdu.sporadic |= routed.contains(&index) || pdu.inner_pdus.iter().any(|inner| routed.contains(inner));
    }
}

/// What the triggering that a reference leads to is for, in the variants of the reference.
pub fn triggered_pdus(model: &Model, reference: El) -> impl Iterator<Item = PathId> {
    model
        .referents(reference)
        .filter_map(|triggering| model.optional_target(triggering, "I-PDU-REF"))
}

/// For each PDU, a reference to it or its triggering other than those that put it on this cluster.
pub fn referrers<'a>(model: &Model<'a>, cluster: PathId) -> FxHashMap<PathId, El<'a>> {
    let index = &model.index;
    let mut referrers = FxHashMap::default();
    for &reference in &index.landmarks.pdu_references {
        if !is_usual_reference(index, reference, cluster)
            && let Ok(target) = index.resolve(reference)
        {
            let mut pdus: Vec<PathId> = triggered_pdus(model, reference).collect();
            if pdus.is_empty() {
                // No variant may have the reference, or it may lead to the PDU itself.
                let first = index
                    .elements(target)
                    .find_map(|el| model.optional_target(el, "I-PDU-REF"));
                pdus.push(first.unwrap_or(target));
            }
            for pdu in pdus {
                let known = referrers.entry(pdu).or_insert(reference);
                if !relies_on_layout(index, *known) {
                    *known = reference;
                }
            }
        }
    }
    referrers
}

/// Whether one of the [`referrers`] takes the PDU's bytes as they are: a gateway, another bus or end-to-end protection.
pub fn relies_on_layout(index: &Index, reference: El) -> bool {
    let owners = ["GATEWAY", "END-TO-END-PROTECTION", "PDU-TRIGGERING", "I-PDU-TRIGGERING"];
    owners.contains(&index.kind(index.path(reference)))
}

fn is_usual_reference(index: &Index, reference: El, cluster: PathId) -> bool {
    let owner = index.path(reference);
    match index.kind(owner) {
        "PDU-TO-FRAME-MAPPING" | "I-SIGNAL-I-PDU-GROUP" => true,
        "PDU-TRIGGERING" | "I-PDU-TRIGGERING" => index.parent(index.parent(owner)) == cluster,
        kind => kind.ends_with("FRAME-TRIGGERING"),
    }
}
