//! What others expect of a PDU: that it reaches them, how long they will wait for it, and that they learn its length.

mod protocols;
mod receivers;
mod stated;

use varislot_core::{Channel, Expectation, is_routed};
use varislot_xml_edit::ValueReader;

use super::container_timeouts::wait_inside;
use super::reader::Reader;
use super::timeouts;
use crate::index::{El, PathId};
use crate::model::Model;
use stated::stated_by;

/// The kinds of PDU whose contents need not tell their length.
const UNMEASURED: [&str; 5] = [
    "USER-DEFINED-PDU",
    "USER-DEFINED-I-PDU",
    "GENERAL-PURPOSE-PDU",
    "GENERAL-PURPOSE-I-PDU",
    "DCM-I-PDU",
];

pub fn read(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    // No place depends on these, so what cannot be read is no reason to fail.
    model.deferring(|| {
        timeouts::read(reader);
        for pdu in 0..reader.network.pdus.len() {
            let own = [
                repetitions(reader, pdu),
                tolerances(reader, pdu),
                acceptance_windows(reader, pdu),
            ];
            reader.network.pdus[pdu].expectations.extend(own.into_iter().flatten());
        }
        protocols::read(reader, cluster);
        receivers::read(reader);
    });
    warn_of_dynamic_lengths(reader);
}

/// The PDU and those that travel in it.
fn layers(reader: &Reader, pdu: usize) -> impl Iterator<Item = usize> {
    [pdu]
        .into_iter()
        .chain(reader.network.pdus[pdu].inner_pdus.iter().copied())
}

/// The repetitions of an event overwrite each other while they wait for a slot.
fn repetitions(reader: &Reader, pdu: usize) -> Vec<Expectation> {
    let model = reader.model;
    let steps = "I-PDU-TIMING-SPECIFICATIONS/*/TRANSMISSION-MODE-DECLARATION/*/EVENT-CONTROLLED-TIMING";
    let mut found = Vec::new();
    for timing in layers(reader, pdu).flat_map(|layer| model.below(reader.links.pdus[layer], steps)) {
        if let Some(1..) = model.optional_number(timing, "NUMBER-OF-REPETITIONS")
            && let Some(period) = timing.find("REPETITION-PERIOD/VALUE")
            && let Some(longest_gap_ns @ 1..) = model.seconds(period)
        {
            found.push(stated_by(model, period.parent(), longest_gap_ns));
        }
    }
    found
}

/// How late a cyclic PDU may come. A tolerance of zero counts as none.
fn tolerances(reader: &Reader, pdu: usize) -> Vec<Expectation> {
    let model = reader.model;
    let steps = "I-PDU-TIMING-SPECIFICATIONS/*/TRANSMISSION-MODE-DECLARATION/*/CYCLIC-TIMING/TIME-PERIOD/TOLERANCE";
    let mut found = Vec::new();
    for layer in layers(reader, pdu) {
        for tolerance in model.below(reader.links.pdus[layer], steps) {
            if let Some(period_ns @ 1..) = tolerance.parent().find("VALUE").and_then(|el| model.seconds(el))
                && let Some(deviation_ns @ 1..) = deviation_ns(model, tolerance, period_ns)
            {
                found.push(Expectation {
                    is_between_renewals: true,
                    inner: wait_inside(reader, pdu, layer),
                    ..stated_by(model, tolerance, period_ns.saturating_add(deviation_ns))
                });
            }
        }
    }
    found
}

fn deviation_ns(model: &Model, tolerance: El, period_ns: u64) -> Option<u64> {
    match tolerance.find("RELATIVE-TOLERANCE/RELATIVE") {
        Some(percent) => Some((period_ns / 100).saturating_mul(model.number(percent)?.into())),
        None => model.seconds(tolerance.find("ABSOLUTE-TOLERANCE/ABSOLUTE")?),
    }
}

/// A receiver rejects a secured PDU whose timestamp has grown too old while it waited for a slot.
fn acceptance_windows(reader: &Reader, pdu: usize) -> Vec<Expectation> {
    let model = reader.model;
    let is_secured = |layer: &usize| model.kinds(reader.links.pdus[*layer]).contains(&"SECURED-I-PDU");

    let mut found = Vec::new();
    for layer in layers(reader, pdu).filter(is_secured) {
        let path = reader.links.pdus[layer];
        let triggerings = Channel::BOTH
            .map(|channel| reader.links.triggerings_of(path, channel))
            .concat();
        let ports = triggerings
            .into_iter()
            .flat_map(|triggering| model.targets_below(triggering, "I-PDU-PORT-REFS/*"));
        for window in ports.flat_map(|port| model.below(port, "TIMESTAMP-RX-ACCEPTANCE-WINDOW")) {
            if let Some(longest_gap_ns @ 1..) = model.seconds(window) {
                found.push(Expectation {
                    inner: wait_inside(reader, pdu, layer),
                    ..stated_by(model, window, longest_gap_ns)
                });
            }
        }
    }
    found
}

/// Names each PDU of a dynamic length that is about to get a frame.
fn warn_of_dynamic_lengths(reader: &Reader) {
    let model = reader.model;
    let is_dynamic = |el: El| {
        UNMEASURED.contains(&el.node.name())
            && (el.has_text("HAS-DYNAMIC-LENGTH", "true") || el.has_text("HAS-DYNAMIC-LENGTH", "1"))
    };
    let mut dynamic: Vec<usize> = (0..reader.network.pdus.len()).collect();
    dynamic.retain(|&pdu| model.instances(reader.links.pdus[pdu]).any(is_dynamic));
    if dynamic.is_empty() {
        return;
    }

    let framed = reader.network.presence_in_frames();
    for index in dynamic {
        let pdu = &reader.network.pdus[index];
        if is_routed(&pdu.routes) && framed[index].is_empty() {
            let message = format!(
                "{} has a dynamic length, which a static frame does not convey; its receivers see all {} bits",
                pdu.label.name, pdu.bits
            );
            reader.warn(&pdu.label, "dynamic-length", message);
        }
    }
}
