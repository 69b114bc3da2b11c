//! A PDU can wait in its container until a timeout, whatever the schedule.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Collection, InnerWait, VariantSet, classes};
use varislot_xml_edit::number;

use super::reader::Reader;
use super::wrapping;
use crate::index::{El, PathId};
use crate::model::Model;

struct Timeout<'a> {
    ns: u64,
    el: El<'a>,
}

/// Notes how long the container may keep each of its PDUs.
pub fn read(reader: &mut Reader, container: usize) {
    // Faults in the container are reported with it.
    let (found, _faults) = reader
        .model
        .deferring(|| collections(reader, reader.links.pdus[container]));
    reader.network.pdus[container].collections = found;
}

fn collections(reader: &Reader, container: PathId) -> Vec<Collection> {
    let model = reader.model;
    let mut found = Vec::new();
    for (&triggering, variants) in wrapping::contained_triggerings(model, container).iter() {
        for pdu in model.targets_below(triggering, "I-PDU-REF") {
            if let Some(timeout) = longest_wait(model, container, triggering, pdu, variants) {
                found.push(collection(reader, pdu, &timeout));
            }
        }
    }
    found
}

fn collection(reader: &Reader, pdu: PathId, timeout: &Timeout) -> Collection {
    let model = reader.model;
    let layers = wrapping::walk(model, pdu, &mut FxHashSet::default()).layers;
    let signals = layers
        .iter()
        .flat_map(|layer| model.targets_below(layer.path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF"));
    let owner = model.index.name(model.index.path(timeout.el));
    Collection {
        pdus: layers.iter().filter_map(|layer| reader.known_pdu(layer.path)).collect(),
        signals: signals.filter_map(|path| reader.known_signal(path)).collect(),
        wait_ns: timeout.ns,
        source: format!("the {} of {owner}", timeout.el.node.name()),
    }
}

/// `None` for the outer PDU itself.
pub fn wait_inside(reader: &Reader, outer: usize, layer: usize) -> Option<InnerWait> {
    if layer == outer {
        return None;
    }
    let waits = waits_in(reader, outer);
    Some(InnerWait {
        pdu: layer,
        collected_ns: waits.get(&reader.links.pdus[layer]).copied().unwrap_or(0),
    })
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

/// The longest in any of the variants `within`. There is none if the first PDU in the container sends it.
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

    let mut triggers = model.below(container, "CONTAINER-TRIGGER");
    triggers.retain(|el| el.node.text() == "FIRST-CONTAINED-TRIGGER");
    let collecting = within.minus(&model.live_any(&triggers));

    let mut alike = classes(stated.iter().map(|&el| model.live(el)));
    alike.retain(|(variants, _)| variants.intersects(&collecting));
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
