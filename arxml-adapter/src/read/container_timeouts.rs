//! A PDU can wait in its container until a timeout, whatever the schedule.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Label, Timing, VariantSet, classes, show_time};
use varislot_xml_edit::number;

use super::reader::Reader;
use super::wrapping;
use crate::index::{El, PathId};
use crate::model::Model;

struct Timeout<'a> {
    ns: u64,
    el: El<'a>,
}

/// Names the first PDU or signal in the container that a timeout can keep beyond its limit.
pub fn check(reader: &Reader, container: usize) {
    // This only gives a warning, and faults in the container are reported with it.
    let (message, _faults) = reader
        .model
        .deferring(|| first_late(reader, reader.links.pdus[container]));
    if let Some(message) = message {
        reader.warn(&reader.network.pdus[container].label, "constraint", message);
    }
}

fn first_late(reader: &Reader, container: PathId) -> Option<String> {
    let model = reader.model;
    for (&triggering, variants) in wrapping::contained_triggerings(model, container).iter() {
        for pdu in model.targets_below(triggering, "I-PDU-REF") {
            let Some(Timeout { ns, el }) = longest_wait(model, container, triggering, pdu, variants) else {
                continue;
            };
            let mut cargo = cargo(reader, pdu).into_iter();
            if let Some((label, _)) = cargo.find(|(_, timing)| allowed_wait_ns(timing).is_some_and(|limit| limit < ns))
            {
                return Some(format!(
                    "{} may wait {} for the {} of {}, which is beyond its latency limit",
                    label.name,
                    show_time(ns),
                    el.node.name(),
                    model.index.name(model.index.path(el))
                ));
            }
        }
    }
    None
}

/// How long the containers in a PDU, and the PDU itself if it is one, may keep each PDU that they carry.
pub fn waits_in(reader: &Reader, outer: usize) -> FxHashMap<PathId, u64> {
    let model = reader.model;
    let layers = reader.network.pdus[outer].inner_pdus.iter().chain([&outer]);
    let mut waits: FxHashMap<PathId, u64> = FxHashMap::default();
    for container in layers.map(|&layer| reader.links.pdus[layer]) {
        for (&triggering, variants) in wrapping::contained_triggerings(model, container).iter() {
            for pdu in model.targets_below(triggering, "I-PDU-REF") {
                let ns = longest_wait(model, container, triggering, pdu, variants).map_or(0, |timeout| timeout.ns);
                let carried = wrapping::walk(model, pdu, &mut FxHashSet::default()).carried;
                for path in carried.into_keys().chain([pdu]) {
                    let wait = waits.entry(path).or_default();
                    *wait = wait.saturating_add(ns);
                }
            }
        }
    }
    waits
}

/// The longest in any of the variants `within`.
fn longest_wait<'a>(
    model: &Model<'a>,
    container: PathId,
    triggering: PathId,
    pdu: PathId,
    within: &VariantSet,
) -> Option<Timeout<'a>> {
    let mut stated = model.below(container, "CONTAINED-I-PDU-TRIGGERING-PROPSS/*");
    stated.retain(|&el| model.optional_target(el, "CONTAINED-PDU-TRIGGERING-REF") == Some(triggering));
    stated.extend(model.below(pdu, "CONTAINED-I-PDU-PROPS"));
    stated.extend(model.below(container, "CONTAINER-TIMEOUT"));

    let mut alike = classes(stated.iter().map(|&el| model.live(el)));
    alike.retain(|(variants, _)| variants.intersects(within));
    let waits = alike.into_iter().filter_map(|(_, members)| {
        let own = members.into_iter().map(|member| stated[member]);
        wait(model, container, own.collect())
    });
    waits.max_by_key(|timeout| timeout.ns)
}

/// By what one variant has `stated`. The container goes out with the first of the two timeouts, or at once if the PDU
/// triggers it.
fn wait<'a>(model: &Model<'a>, container: PathId, stated: Vec<El<'a>>) -> Option<Timeout<'a>> {
    let (timeouts, mut properties): (Vec<El>, Vec<El>) =
        stated.into_iter().partition(|el| el.node.is("CONTAINER-TIMEOUT"));
    // Later releases have the properties in the container.
    let is_in_container = |el: &El| model.index.path(*el) == container;
    if properties.iter().any(is_in_container) {
        properties.retain(is_in_container);
    }
    if !properties.is_empty() && properties.iter().all(|el| el.has_text("TRIGGER", "ALWAYS")) {
        return None;
    }

    let own = longest(properties.iter().filter_map(|el| el.find("TIMEOUT")));
    let common = longest(timeouts);
    own.into_iter().chain(common).min_by_key(|timeout| timeout.ns)
}

/// A timeout of zero is none.
fn longest<'a>(elements: impl IntoIterator<Item = El<'a>>) -> Option<Timeout<'a>> {
    let timeout = |el: El<'a>| {
        let ns = number::nanoseconds(&el.node.text(), 1_000_000_000).filter(|&ns| ns > 0)?;
        Some(Timeout { ns, el })
    };
    elements
        .into_iter()
        .filter_map(timeout)
        .max_by_key(|timeout| timeout.ns)
}

/// The PDU, and the PDUs and signals in it at any depth.
fn cargo<'r>(reader: &'r Reader, pdu: PathId) -> Vec<(&'r Label, &'r Timing)> {
    let (model, network) = (reader.model, &reader.network);
    let mut cargo = Vec::new();
    for layer in wrapping::walk(model, pdu, &mut FxHashSet::default()).layers {
        if let Some(index) = reader.known_pdu(layer.path) {
            cargo.push((&network.pdus[index].label, &network.pdus[index].timing));
        }
        let signals = model.targets_below(layer.path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF");
        for index in signals.into_iter().filter_map(|path| reader.known_signal(path)) {
            cargo.push((&network.signals[index].label, &network.signals[index].timing));
        }
    }
    cargo
}

fn allowed_wait_ns(timing: &Timing) -> Option<u64> {
    let release_ns = timing.release_ns.unwrap_or(0);
    let window_ns = timing.deadline_ns.map(|deadline| deadline.saturating_sub(release_ns));
    timing.latency_ns.or(window_ns)
}
