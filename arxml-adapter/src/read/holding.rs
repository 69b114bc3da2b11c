//! What the reader does not understand, it leaves alone and says so.

use rustc_hash::FxHashMap;
use varislot_core::holding::{Holder, Part};
use varislot_core::{Diagnostic, Label, Severity};

use super::reader::Reader;
use crate::index::PathId;
use crate::model::Model;
use crate::strangers::{Relation, Stranger};

pub fn hold_for_strangers(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    let strangers = reader.shared.strangers(&model.index);
    if strangers.is_empty() {
        return;
    }
    let parts = parts_by_path(reader, cluster);
    let mut holder = Holder::new(&mut reader.network);

    for stranger in strangers.iter().filter(|stranger| is_in_some_variant(model, stranger)) {
        for &part in parts.get(&stranger.subject).into_iter().flatten() {
            if stranger.relation == Relation::UnknownChild {
                holder.note_uncopied(part, Label::new(stranger.el.node.name(), model.origin(stranger.el)));
            }
            let consequence = match stranger.relation {
                Relation::Anchor => holder.anchor(part),
                Relation::UnknownChild | Relation::UnknownReference => holder.hold(part),
            };
            if let Some(consequence) = consequence {
                model.report(finding(model, stranger, &consequence));
            }
        }
    }
}

/// A condition on it that cannot be evaluated is no reason to pass it over, and none to fail.
fn is_in_some_variant(model: &Model, stranger: &Stranger) -> bool {
    !model.conditions.of_entry(stranger.el, &model.file_scopes).is_empty()
}

fn finding(model: &Model, stranger: &Stranger, consequence: &str) -> Diagnostic {
    let element = stranger.el.node.name();
    let subject = model.index.text(stranger.subject);
    let (severity, cause) = match stranger.relation {
        Relation::UnknownChild => (
            Severity::Warning,
            format!("varislot does not know {element} in {subject}"),
        ),
        Relation::UnknownReference => (
            Severity::Warning,
            format!("varislot does not know what this {element} to {subject} asks"),
        ),
        Relation::Anchor => (Severity::Note, format!("this {element} refers to {subject}")),
    };
    let message = format!("{cause}, so {consequence}");
    Diagnostic::new(severity, "held", &model.origin(stranger.el), message)
}

/// For each named element of the cluster, the parts of the network that it belongs to.
fn parts_by_path(reader: &Reader, cluster: PathId) -> FxHashMap<PathId, Vec<Part>> {
    let mut parts: FxHashMap<PathId, Vec<Part>> = FxHashMap::default();
    let mut add = |paths: Vec<PathId>, part: Part| {
        for path in paths {
            parts.entry(path).or_default().push(part);
        }
    };

    add(paths_of_bus(reader, cluster), Part::Bus);
    for frame in 0..reader.links.frames.len() {
        add(paths_of_frame(reader, frame), Part::Frame(frame));
    }
    for (pdu, &path) in reader.links.pdus.iter().enumerate() {
        add(with_triggerings(reader, path, "I-PDU-PORT-REFS/*"), Part::Pdu(pdu));
        for mapping in signal_mappings(reader.model, path) {
            let signals = reader.model.targets_below(mapping, "I-SIGNAL-REF");
            let signal = signals.first().and_then(|&signal| reader.known_signal(signal));
            add(vec![mapping], signal.map_or(Part::Pdu(pdu), Part::Signal));
        }
    }
    for (index, &path) in reader.links.signals.iter().enumerate() {
        let group = reader.network.signals[index].group;
        for subject in [path].into_iter().chain(group.map(|group| reader.links.groups[group])) {
            add(
                with_triggerings(reader, subject, "I-SIGNAL-PORT-REFS/*"),
                Part::Signal(index),
            );
        }
    }
    parts
}

/// The cluster, its channels, and the connectors, controllers and PDU groups of its ECUs.
fn paths_of_bus(reader: &Reader, cluster: PathId) -> Vec<PathId> {
    let mut paths = vec![cluster];
    paths.extend(reader.links.channels.iter().flatten());
    for &connector in reader.links.nodes.keys() {
        paths.push(connector);
        paths.extend(reader.model.targets_below(connector, "COMM-CONTROLLER-REF"));
    }
    for &ecu in &reader.links.ecus {
        paths.extend(reader.model.targets_below(ecu, "ASSOCIATED-COM-I-PDU-GROUP-REFS/*"));
    }
    paths.sort_unstable();
    paths.dedup();
    paths
}

fn paths_of_frame(reader: &Reader, frame: usize) -> Vec<PathId> {
    let model = reader.model;
    let link = &reader.links.frames[frame];
    let triggering = model.index.path(link.triggerings[0]);
    let mut paths = vec![link.definition, triggering];
    paths.extend(model.members(link.definition, "PDU-TO-FRAME-MAPPINGS/*"));
    paths.extend(model.targets_below(triggering, "FRAME-PORT-REFS/*"));
    paths
}

/// A PDU, signal or group with its triggerings on the cluster, and the `ports` of those.
fn with_triggerings(reader: &Reader, subject: PathId, ports: &str) -> Vec<PathId> {
    let mut paths = vec![subject];
    for channel in reader.network.channels.iter() {
        for &triggering in reader.links.triggerings_of(subject, channel) {
            paths.push(triggering);
            paths.extend(reader.model.targets_below(triggering, ports));
        }
    }
    paths
}

fn signal_mappings(model: &Model, pdu: PathId) -> Vec<PathId> {
    let mut mappings = model.members(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*");
    mappings.extend(model.members(pdu, "I-SIGNAL-TO-I-PDU-MAPPINGS/*"));
    mappings
}
