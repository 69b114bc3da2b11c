//! What a wrapper must follow besides the periods of what it carries. This runs once the timing has been read.

use varislot_core::show_time;
use varislot_xml_edit::number;

use super::reader::Reader;

pub fn read(reader: &mut Reader) {
    for wrapper in 0..reader.network.pdus.len() {
        match reader.model.index.kind(reader.links.pdus[wrapper]) {
            "SECURED-I-PDU" => stop_with_payload(reader, wrapper),
            "CONTAINER-I-PDU" => warn_of_timeout(reader, wrapper),
            _ => {}
        }
    }
}

/// An authenticator that is sent apart is renewed only when its payload is.
fn stop_with_payload(reader: &mut Reader, secured: usize) {
    let pdus = &mut reader.network.pdus;
    for turn in pdus[secured].turns.concat() {
        pdus[secured].sporadic |= pdus[turn.pdu].sporadic;
        pdus[secured].can_stop |= pdus[turn.pdu].can_stop;
    }
}

/// A PDU can wait in its container until the timeout, whatever the schedule.
fn warn_of_timeout(reader: &Reader, container: usize) {
    let pdu = &reader.network.pdus[container];
    let timeouts = reader.model.below(reader.links.pdus[container], "CONTAINER-TIMEOUT");
    let timeouts = timeouts
        .iter()
        .filter_map(|el| number::nanoseconds(&el.node.text(), 1_000_000_000));
    let Some(timeout_ns) = timeouts.max() else {
        return;
    };

    let mut cargo = reader.network.inside(pdu);
    if let Some(late) = cargo.find(|cargo| cargo.timing.latency_ns.is_some_and(|limit| limit < timeout_ns)) {
        let message = format!(
            "{} may wait {} for the CONTAINER-TIMEOUT of {}, which is beyond its latency limit",
            late.label.name,
            show_time(timeout_ns),
            pdu.label.name
        );
        reader.warn(&pdu.label, "constraint", message);
    }
}
