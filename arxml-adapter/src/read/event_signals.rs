//! Signals for which each reception counts: calls, triggers and queued data. A cyclic PDU would repeat them.

use rustc_hash::FxHashSet;
use varislot_core::{Diagnostic, is_routed};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

/// Each with its references to the triggerings of such signals.
const SERVICE_MAPPINGS: [(&str, &[&str]); 4] = [
    (
        "SIGNAL-BASED-METHOD-TO-I-SIGNAL-TRIGGERING-MAPPING",
        &["CALL-SIGNAL-TRIGGERING-REF", "RETURN-SIGNAL-TRIGGERING-REF"],
    ),
    (
        "SIGNAL-BASED-FIRE-AND-FORGET-METHOD-TO-I-SIGNAL-TRIGGERING-MAPPING",
        &["I-SIGNAL-TRIGGERING-REF"],
    ),
    (
        "SIGNAL-BASED-TRIGGER-TO-I-SIGNAL-TRIGGERING-MAPPING",
        &["I-SIGNAL-TRIGGERING-REF"],
    ),
    (
        "SIGNAL-BASED-FIELD-TO-I-SIGNAL-TRIGGERING-MAPPING",
        &[
            "GETTER-CALL-SIGNAL-REF",
            "GETTER-RETURN-SIGNAL-REF",
            "SETTER-CALL-SIGNAL-REF",
            "SETTER-RETURN-SIGNAL-REF",
        ],
    ),
];

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    let of_events = system_signals_of_events(model);
    let of_services = signals_of_services(model);
    if of_events.is_empty() && of_services.is_empty() {
        return;
    }

    for (index, carriers) in reader.network.carriers().into_iter().enumerate() {
        let signal = &reader.network.signals[index];
        let is_ours = is_routed(&signal.routes) && !signal.held && reader.network.is_loose(index, &carriers);
        let system_signals = model.targets_below(reader.links.signals[index], "SYSTEM-SIGNAL-REF");
        let carries_events = of_services.contains(&reader.links.signals[index])
            || system_signals.iter().any(|path| of_events.contains(path));
        if !is_ours || !carries_events {
            continue;
        }

        let fate = if carriers.is_empty() {
            "so it gets no PDU; map it into one yourself"
        } else {
            "as its own does; give its mapping an update bit"
        };
        let name = &signal.label.name;
        let message = format!("{name} carries events, which a cyclic PDU repeats, {fate}");
        model.report(Diagnostic::warning("held", &signal.label.origin, message));
        if carriers.is_empty() {
            hold_with_group(reader, index);
        }
    }
}

fn hold_with_group(reader: &mut Reader, index: usize) {
    let signals = &mut reader.network.signals;
    signals[index].held = true;
    if let Some(group) = signals[index].group {
        for member in signals.iter_mut().filter(|signal| signal.group == Some(group)) {
            member.held = true;
        }
    }
}

fn system_signals_of_events(model: &Model) -> FxHashSet<PathId> {
    let mut found = FxHashSet::default();
    for owner in model.index.elements_of_kind("SYSTEM-MAPPING") {
        for mapping in owner.find_all("DATA-MAPPINGS/*") {
            if is_for_events(model, mapping) {
                let references = mapping
                    .node
                    .descendants()
                    .filter(|node| node.name().ends_with("SIGNAL-REF"));
                found.extend(model.index.targets(references.map(|node| mapping.at(node))));
            }
        }
    }
    found
}

/// The signals for the methods, triggers and field accesses of services.
fn signals_of_services(model: &Model) -> FxHashSet<PathId> {
    let mut found = FxHashSet::default();
    for (kind, names) in SERVICE_MAPPINGS {
        for mapping in model.index.elements_of_kind(kind) {
            for triggering in names.iter().filter_map(|name| model.optional_target(mapping, name)) {
                found.extend(model.targets_below(triggering, "I-SIGNAL-REF"));
            }
        }
    }
    found
}

fn is_for_events(model: &Model, mapping: El) -> bool {
    let kind = mapping.node.name();
    let element = model.follow(mapping, "DATA-ELEMENT-IREF/TARGET-DATA-PROTOTYPE-REF");
    let is_queued = element.is_some_and(|el| el.has_text("SW-DATA-DEF-PROPS/*/*/SW-IMPL-POLICY", "QUEUED"));
    kind.starts_with("CLIENT-SERVER-") || kind.starts_with("TRIGGER-") || is_queued
}
