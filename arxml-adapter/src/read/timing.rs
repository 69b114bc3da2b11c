//! Periods, release dates and deadlines from the timing extensions.

use varislot_core::Timing;
use varislot_xml_edit::{ValueReader, number};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

/// The nanoseconds of CSE codes 0 to 9.
const CSE_NS: [u64; 10] = [
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
    1_000_000_000,
    10_000_000_000,
    60_000_000_000,
    3_600_000_000_000,
];

/// The sending or the reception of a signal or PDU of the network.
struct Event {
    subject: PathId,
    is_sending: bool,
}

pub fn read(reader: &mut Reader, cluster: PathId) {
    let index = &reader.model.index;
    for constraint in index.elements_of_kind("PERIODIC-EVENT-TRIGGERING") {
        read_period(reader, constraint);
    }
    for constraint in index.elements_of_kind("OFFSET-TIMING-CONSTRAINT") {
        read_offset(reader, constraint, cluster);
    }
    // These count from the release date, so they come last.
    for kind in ["LATENCY-TIMING-CONSTRAINT", "AGE-CONSTRAINT"] {
        for constraint in index.elements_of_kind(kind) {
            read_latency(reader, constraint);
        }
    }
}

fn read_period(reader: &mut Reader, constraint: El) {
    let Some(event) = event(reader, constraint, "EVENT-REF") else {
        return;
    };
    let period_ns = time(reader.model, constraint, "PERIOD").filter(|&period| period > 0);
    if let Some(timing) = timing_of(reader, event.subject) {
        timing.tighten(&Timing {
            period_ns,
            ..Timing::default()
        });
    }
}

/// An offset from the start of the cycle is a release date for a sending, and a deadline for a reception.
fn read_offset(reader: &mut Reader, constraint: El, cluster: PathId) {
    let Some(event) = event(reader, constraint, "TARGET-REF") else {
        return;
    };
    if !counts_from_cycle_start(reader.model, constraint, cluster) {
        return;
    }

    let offset_ns = time(reader.model, constraint, "MAXIMUM");
    let mut limit = Timing::default();
    if event.is_sending {
        limit.release_ns = offset_ns;
    } else {
        limit.deadline_ns = offset_ns;
    }
    if let Some(timing) = timing_of(reader, event.subject) {
        timing.tighten(&limit);
    }
}

fn counts_from_cycle_start(model: &Model, constraint: El, cluster: PathId) -> bool {
    let Some(source) = model.follow(constraint, "SOURCE-REF") else {
        return false;
    };
    source.node.is("TD-EVENT-FR-CLUSTER-CYCLE-START")
        && model
            .optional_target(source, "FR-CLUSTER-REF")
            .is_none_or(|path| path == cluster)
}

/// A limit on the time until a reception is a deadline.
fn read_latency(reader: &mut Reader, constraint: El) {
    let end = end_of_chain(reader, constraint).or_else(|| event(reader, constraint, "SCOPE-REF"));
    let Some(reception) = end.filter(|event| !event.is_sending) else {
        return;
    };

    let latency_ns = time(reader.model, constraint, "MAXIMUM");
    if let Some(timing) = timing_of(reader, reception.subject) {
        let deadline_ns = latency_ns.map(|latency| latency + timing.release_ns.unwrap_or(0));
        timing.tighten(&Timing {
            deadline_ns,
            ..Timing::default()
        });
    }
}

/// The response of the constraint's event chain, if that starts with the sending of the same signal or PDU.
fn end_of_chain(reader: &Reader, constraint: El) -> Option<Event> {
    let chain = reader.model.follow(constraint, "SCOPE-REF")?;
    let stimulus = event(reader, chain, "STIMULUS-REF");
    let response = event(reader, chain, "RESPONSE-REF")?;
    let stimulus = stimulus?;
    (stimulus.is_sending && stimulus.subject == response.subject).then_some(response)
}

/// The event that a `reference` of `owner` leads to, if it concerns this network.
fn event(reader: &Reader, owner: El, reference: &str) -> Option<Event> {
    let model = reader.model;
    let el = model.follow(owner, reference)?;
    let subject = match el.node.name() {
        "TD-EVENT-I-SIGNAL" => model.optional_target(el, "I-SIGNAL-REF")?,
        "TD-EVENT-I-PDU" => model.optional_target(el, "I-PDU-REF")?,
        _ => return None,
    };

    let channel = model.optional_target(el, "PHYSICAL-CHANNEL-REF");
    let is_on_cluster = channel.is_none() || reader.links.channels.contains(&channel);
    if !is_on_cluster || !reader.ids.contains_key(&subject) || model.live(owner).is_empty() {
        return None;
    }

    let is_sending = el
        .node
        .child("TD-EVENT-TYPE")
        .is_none_or(|kind| kind.text().contains("-SENT-"));
    Some(Event { subject, is_sending })
}

/// A time in nanoseconds, from its unit and factor.
fn time(model: &Model, constraint: El, name: &str) -> Option<u64> {
    let time = constraint.find(name)?;
    let unit_ns = model.parse(model.required(time, "CSE-CODE")?, "a time unit (0 to 9)", parse_unit)?;
    let factor = model.required(time, "CSE-CODE-FACTOR")?;
    model.parse(factor, "a time", |text| number::nanoseconds(text, unit_ns))
}

fn parse_unit(text: &str) -> Option<u64> {
    let code = usize::try_from(number::integer(text)?).ok()?;
    CSE_NS.get(code).copied()
}

fn timing_of<'r>(reader: &'r mut Reader, subject: PathId) -> Option<&'r mut Timing> {
    if let Some(signal) = reader.known_signal(subject) {
        return Some(&mut reader.network.signals[signal].timing);
    }
    let pdu = reader.known_pdu(subject)?;
    Some(&mut reader.network.pdus[pdu].timing)
}
