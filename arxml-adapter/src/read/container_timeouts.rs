//! A PDU can wait in its container until a timeout or another PDU sends that, whatever the schedule.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Collection, InnerWait, Pdu, VariantSet, classes};
use varislot_xml_edit::number;

use super::reader::Reader;
use super::{modes, wrapping};
use crate::index::{El, PathId};
use crate::model::Model;

/// A PDU in a container.
struct Stay<'a> {
    pdu: PathId,
    variants: VariantSet,
    wait: Option<Wait<'a>>,
}

impl Stay<'_> {
    fn wait_ns(&self) -> u64 {
        self.wait.map_or(0, |wait| wait.ns)
    }
}

#[derive(Clone, Copy)]
struct Wait<'a> {
    ns: u64,
    end: End<'a>,
}

/// What sends the container.
#[derive(Clone, Copy)]
enum End<'a> {
    Timeout(El<'a>),
    /// Another PDU in it.
    Mate(PathId),
    Full,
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
    let stays = stays(reader.model, container).into_iter();
    stays
        .filter_map(|stay| Some(collection(reader, stay.pdu, stay.wait?)))
        .collect()
}

fn collection(reader: &Reader, pdu: PathId, wait: Wait) -> Collection {
    let model = reader.model;
    let layers = wrapping::walk(model, pdu, &mut FxHashSet::default()).layers;
    let signals = layers
        .iter()
        .flat_map(|layer| model.targets_below(layer.path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF"));
    let source = match wait.end {
        End::Timeout(el) => format!("the {} of {}", el.node.name(), model.index.name(model.index.path(el))),
        End::Mate(mate) => format!("{} to send its container", model.index.name(mate)),
        End::Full => "its container to fill".to_owned(),
    };
    Collection {
        pdus: layers.iter().filter_map(|layer| reader.known_pdu(layer.path)).collect(),
        signals: signals.filter_map(|path| reader.known_signal(path)).collect(),
        wait_ns: wait.ns,
        source,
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
        for stay in stays(model, container) {
            let carried = wrapping::walk(model, stay.pdu, &mut FxHashSet::default()).carried;
            for path in carried.into_keys().chain([stay.pdu]) {
                let wait = waits.entry(path).or_default();
                *wait = wait.saturating_add(stay.wait_ns());
            }
        }
    }
    waits
}

/// A PDU that has neither a trigger nor a timeout goes out with the first other that has.
fn stays<'a>(model: &Model<'a>, container: PathId) -> Vec<Stay<'a>> {
    let mut stays = Vec::new();
    for (&triggering, variants) in wrapping::contained_triggerings(model, container).iter() {
        for pdu in model.targets_below(triggering, "I-PDU-REF") {
            stays.push(Stay {
                pdu,
                variants: variants.and(&model.live_path(triggering)).and(&model.in_use(pdu)),
                wait: longest_wait(model, container, triggering, pdu, variants),
            });
        }
    }

    let (mut passive, mut active): (Vec<Stay>, Vec<Stay>) = stays
        .into_iter()
        .partition(|stay| stay.wait_ns() == Collection::ENDLESS);
    if !passive.is_empty() {
        let mates: Vec<(&Stay, Wait)> = active
            .iter()
            .filter_map(|mate| Some((mate, wait_for_mate(model, mate)?)))
            .collect();
        for stay in &mut passive {
            stay.wait = wait_for_first(&stay.variants, &mates).or(stay.wait);
        }
    }
    active.append(&mut passive);
    active
}

/// In the variant in which that is longest. `None` if one has no such mate.
fn wait_for_first<'a>(variants: &VariantSet, mates: &[(&Stay, Wait<'a>)]) -> Option<Wait<'a>> {
    let mut sorted = mates.to_vec();
    sorted.sort_by_key(|(_, wait)| wait.ns);
    let mut served = VariantSet::EMPTY;
    sorted.into_iter().find_map(|(mate, wait)| {
        served.add(&mate.variants);
        variants.is_subset(&served).then_some(wait)
    })
}

/// The longest time from one request of the mate's to the next. `None` unless it is cyclic in all its modes.
fn wait_for_mate<'a>(model: &Model<'a>, mate: &Stay) -> Option<Wait<'a>> {
    let mut timed = Pdu::default();
    for layer in wrapping::walk(model, mate.pdu, &mut FxHashSet::default()).layers {
        modes::read(model, layer.path, &mut timed);
    }
    let period_ns = timed.periods.values().max().filter(|_| !timed.sporadic)?;
    Some(Wait {
        ns: period_ns.saturating_add(mate.wait_ns()),
        end: End::Mate(mate.pdu),
    })
}

/// The longest in any of the variants `within`. There is none if the first PDU in the container sends it.
fn longest_wait<'a>(
    model: &Model<'a>,
    container: PathId,
    triggering: PathId,
    pdu: PathId,
    within: &VariantSet,
) -> Option<Wait<'a>> {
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
fn wait<'a>(model: &Model<'a>, container: PathId, stated: Vec<El<'a>>) -> Option<Wait<'a>> {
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
    let is_passive = properties.iter().any(|el| el.has_text("TRIGGER", "NEVER"));
    let until_full = is_passive.then_some(Wait {
        ns: Collection::ENDLESS,
        end: End::Full,
    });
    [own, common, until_full]
        .into_iter()
        .flatten()
        .min_by_key(|wait| wait.ns)
}

/// A timeout of zero is none.
fn longest<'a>(elements: impl IntoIterator<Item = El<'a>>) -> Option<Wait<'a>> {
    let timeout = |el: El<'a>| {
        let ns = number::nanoseconds(&el.node.text(), 1_000_000_000).filter(|&ns| ns > 0)?;
        Some(Wait {
            ns,
            end: End::Timeout(el),
        })
    };
    elements
        .into_iter()
        .filter_map(timeout)
        .max_by_key(|timeout| timeout.ns)
}
