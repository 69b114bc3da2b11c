//! What a wrapper must follow besides the periods of what it carries. This runs once the timing has been read.

use varislot_core::{Channel, Timing, show_time};
use varislot_xml_edit::number;

use super::reader::Reader;

pub fn read(reader: &mut Reader) {
    for wrapper in 0..reader.network.pdus.len() {
        match reader.model.index.kind(reader.links.pdus[wrapper]) {
            "SECURED-I-PDU" => follow_payload(reader, wrapper),
            "CONTAINER-I-PDU" => warn_of_timeout(reader, wrapper),
            _ => {}
        }
    }
}

/// An authenticator that is sent apart stops with its payload, is due with it, and goes to the same ECUs.
fn follow_payload(reader: &mut Reader, secured: usize) {
    let network = &mut reader.network;
    for turn in network.pdus[secured].turns.concat() {
        let payload = network.pdus[turn.pdu].clone();
        let timing = turn.timing(network);

        let own = &mut network.pdus[secured];
        own.sporadic |= payload.sporadic;
        own.can_stop |= payload.can_stop;
        own.timing.tighten(&Timing {
            period_ns: None,
            ..timing
        });
        for channel in Channel::BOTH {
            let route = &mut own.routes[channel.index()];
            route
                .inherited
                .merge(&payload.routes[channel.index()].receivers, &route.variants);
        }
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
