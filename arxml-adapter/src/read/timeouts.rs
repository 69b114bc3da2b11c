//! The timeouts by which ECUs and their components supervise signals.

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Expectation, InnerWait, VariantSet};
use varislot_xml_edit::number;

use super::container_timeouts;
use super::reader::Reader;
use crate::data_mappings;
use crate::elements::Direction;
use crate::index::{El, PathId};
use crate::model::Model;

const STATIC_PART: &str = "STATIC-PARTS/*/I-PDU-REF";

#[derive(Clone, Copy)]
struct Timeout<'a> {
    ns: u64,
    el: El<'a>,
    /// A receiver's counts from one reception to the next, and a sender's from the request to the transmission.
    is_of_receiver: bool,
}

impl<'a> Timeout<'a> {
    /// A timeout of zero switches supervision off.
    fn read(el: El<'a>, is_of_receiver: bool) -> Option<Self> {
        let ns = number::nanoseconds(&el.node.text(), 1_000_000_000).filter(|&ns| ns > 0)?;
        Some(Self { ns, el, is_of_receiver })
    }
}

/// By the path of a signal's port, or of the signal.
type Timeouts<'a> = FxHashMap<PathId, Vec<Timeout<'a>>>;

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    let mut timeouts = of_ports(model);
    timeouts.extend(of_components(reader));
    if timeouts.is_empty() {
        return;
    }
    for pdu in 0..reader.network.pdus.len() {
        for Load { inner, signals } in loads(reader, pdu) {
            let paths = signals_and_ports(reader, &signals);
            let own = paths.iter().filter_map(|path| timeouts.get(path)).flatten();
            let (of_receivers, of_senders): (Vec<Timeout>, Vec<Timeout>) =
                own.partition(|timeout| timeout.is_of_receiver);
            for side in [of_receivers, of_senders] {
                reader.network.pdus[pdu]
                    .expectations
                    .extend(shortest(model, side, inner));
            }
        }
    }
}

/// Signals that come together.
struct Load {
    /// `None` if they are in each transmission.
    inner: Option<InnerWait>,
    signals: Vec<usize>,
}

/// All signals that travel in a PDU. A static part comes with its multiplexed PDU, and a payload with its secured one.
fn loads(reader: &Reader, outer: usize) -> Vec<Load> {
    let (model, paths) = (reader.model, &reader.links.pdus);
    let pdu = &reader.network.pdus[outer];
    let mut fixed: Vec<usize> = pdu.contents.iter().map(|mapping| mapping.signal).collect();
    let mut loads = Vec::new();
    if !pdu.inner_pdus.is_empty() {
        fixed.extend(signals_of_static_part(reader, paths[outer]));
        let waits = container_timeouts::waits_in(reader, outer);
        let inner_paths = pdu.inner_pdus.iter().map(|&inner| paths[inner]);
        let static_parts: Vec<PathId> = inner_paths
            .flat_map(|path| model.targets_below(path, STATIC_PART))
            .collect();

        for &inner in pdu
            .inner_pdus
            .iter()
            .filter(|&&inner| !static_parts.contains(&paths[inner]))
        {
            let mut signals = signals_of(reader, paths[inner]);
            signals.extend(signals_of_static_part(reader, paths[inner]));
            signals.retain(|signal| !fixed.contains(signal));
            let wait = InnerWait {
                pdu: inner,
                collected_ns: waits.get(&paths[inner]).copied().unwrap_or(0),
            };
            loads.push(Load {
                inner: Some(wait),
                signals,
            });
        }
    }
    loads.push(Load {
        inner: None,
        signals: fixed,
    });
    loads
}

fn signals_of_static_part(reader: &Reader, pdu: PathId) -> Vec<usize> {
    let parts = reader.model.targets_below(pdu, STATIC_PART).into_iter();
    parts.flat_map(|part| signals_of(reader, part)).collect()
}

/// Those that are directly in the PDU.
fn signals_of(reader: &Reader, pdu: PathId) -> Vec<usize> {
    let lists = [
        "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF",
        "I-SIGNAL-TO-I-PDU-MAPPINGS/*/I-SIGNAL-REF",
    ];
    let paths = lists
        .into_iter()
        .flat_map(|steps| reader.model.targets_below(pdu, steps));
    paths.filter_map(|path| reader.known_signal(path)).collect()
}

/// In each variant, only the shortest counts.
fn shortest(model: &Model, mut timeouts: Vec<Timeout>, inner: Option<InnerWait>) -> Vec<Expectation> {
    timeouts.sort_by_key(|timeout| timeout.ns);
    let mut expectations = Vec::new();
    let mut covered = VariantSet::EMPTY;
    for timeout in timeouts {
        let variants = model.live(timeout.el);
        if variants.is_subset(&covered) {
            continue;
        }
        expectations.push(Expectation {
            longest_gap_ns: timeout.ns,
            is_between_renewals: timeout.is_of_receiver,
            inner,
            variants: variants.minus(&covered),
            source: format!("this {} of {}", timeout.el.node.name(), owner(model, timeout.el)),
            origin: model.origin(timeout.el),
        });
        covered.add(variants);
    }
    expectations
}

/// The name of the ECU or component whose port has the timeout.
fn owner<'m>(model: &'m Model, timeout: El) -> &'m str {
    let index = &model.index;
    let port = index.path(timeout);
    if index.kind(port) == "I-SIGNAL-PORT" {
        index.name(index.ecu_of_port(port))
    } else {
        index.name(index.parent(port))
    }
}

/// A port has one for each of its twins.
fn of_ports<'a>(model: &Model<'a>) -> Timeouts<'a> {
    let mut timeouts = Timeouts::default();
    for port in model.index.elements_of_kind("I-SIGNAL-PORT") {
        for el in port
            .node
            .children()
            .filter(|node| node.is("TIMEOUT") || node.is("FIRST-TIMEOUT"))
        {
            // A receiver's first timeout runs from the start of its own PDU group, so only the wait for a slot is known.
            let is_of_receiver = !Direction::Out.is_stated_by(port) && el.is("TIMEOUT");
            let own = Timeout::read(port.at(el), is_of_receiver);
            timeouts.entry(model.index.path(port)).or_default().extend(own);
        }
    }
    timeouts
}

/// A component may get a system signal by any of its I-SIGNALs, so only those count that have no other.
fn of_components<'a>(reader: &Reader<'_, 'a>) -> Timeouts<'a> {
    let model = reader.model;
    let by_system_signal = of_system_signals(model);
    if by_system_signal.is_empty() {
        return by_system_signal;
    }
    let mut signals: FxHashMap<PathId, Vec<PathId>> = FxHashMap::default();
    for &signal in model.index.of_kind("I-SIGNAL") {
        if let Some(&system_signal) = model.targets_below(signal, "SYSTEM-SIGNAL-REF").first() {
            signals.entry(system_signal).or_default().push(signal);
        }
    }
    let mut timeouts = Timeouts::default();
    for (system_signal, own) in by_system_signal {
        if let Some(&[only]) = signals.get(&system_signal).map(Vec::as_slice) {
            timeouts.insert(only, own);
        }
    }
    timeouts
}

fn of_system_signals<'a>(model: &Model<'a>) -> Timeouts<'a> {
    let mut timeouts = Timeouts::default();
    for mapping in data_mappings::all(&model.index) {
        let stated = port_timeouts(model, mapping);
        if stated.is_empty() {
            continue;
        }
        for system_signal in data_mappings::system_signals(&model.index, mapping) {
            timeouts.entry(system_signal).or_default().extend(&stated);
        }
    }
    timeouts
}

/// What the port of a data mapping states for its data element.
fn port_timeouts<'a>(model: &Model<'a>, mapping: El<'a>) -> Vec<Timeout<'a>> {
    let (Some(port), Some(element)) = (
        mapping.find("DATA-ELEMENT-IREF/CONTEXT-PORT-REF"),
        model.optional_target(mapping, "DATA-ELEMENT-IREF/TARGET-DATA-PROTOTYPE-REF"),
    ) else {
        return Vec::new();
    };
    let specifications = model.referents(port).flat_map(|port| {
        ["REQUIRED-COM-SPECS/*", "PROVIDED-COM-SPECS/*"]
            .map(|steps| port.find_all(steps))
            .concat()
    });
    let mut timeouts = Vec::new();
    for own in specifications.filter(|&el| model.optional_target(el, "DATA-ELEMENT-REF") == Some(element)) {
        let of_receiver = ["ALIVE-TIMEOUT", "RECEPTION-PROPS/TIMEOUT"].into_iter();
        timeouts.extend(of_receiver.filter_map(|steps| Timeout::read(own.find(steps)?, true)));
        timeouts.extend(
            own.find("TRANSMISSION-ACKNOWLEDGE/TIMEOUT")
                .and_then(|el| Timeout::read(el, false)),
        );
    }
    timeouts
}

/// The signals, their groups, and the ports of both.
fn signals_and_ports(reader: &Reader, signals: &[usize]) -> Vec<PathId> {
    let links = &reader.links;
    let mut subjects = Vec::new();
    for &signal in signals {
        subjects.push(links.signals[signal]);
        subjects.extend(reader.network.signals[signal].group.map(|group| links.groups[group]));
    }

    let mut ports = Vec::new();
    for &subject in &subjects {
        for channel in Channel::BOTH {
            for &triggering in links.triggerings_of(subject, channel) {
                ports.extend(reader.model.targets_below(triggering, "I-SIGNAL-PORT-REFS/*"));
            }
        }
    }
    [subjects, ports].concat()
}
