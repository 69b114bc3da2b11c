//! How long others will wait for a PDU: ECUs that supervise its signals, network management and transport protocols.

use varislot_core::Expectation;
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::timeouts;
use crate::index::{El, PathId};
use crate::model::Model;

pub fn read(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    // These only give warnings, so what cannot be read is no reason to fail.
    model.deferring(|| {
        timeouts::read(reader);
        read_repetitions(reader);
        read_transport(reader);
        for management in model.index.elements_of_kind("FLEXRAY-NM-CLUSTER") {
            if model.optional_target(management, "COMMUNICATION-CLUSTER-REF") == Some(cluster) {
                read_management(reader, management);
            }
        }
    });
}

/// The repetitions of an event overwrite each other while they wait for a slot.
fn read_repetitions(reader: &mut Reader) {
    let model = reader.model;
    let steps = "I-PDU-TIMING-SPECIFICATIONS/*/TRANSMISSION-MODE-DECLARATION/*/EVENT-CONTROLLED-TIMING";
    for (index, pdu) in reader.network.pdus.iter_mut().enumerate() {
        let layers = [&index].into_iter().chain(&pdu.inner_pdus);
        for timing in layers.flat_map(|&layer| model.below(reader.links.pdus[layer], steps)) {
            if let Some(1..) = model.optional_number(timing, "NUMBER-OF-REPETITIONS")
                && let Some(period) = timing.find("REPETITION-PERIOD/VALUE")
                && let Some(longest_gap_ns @ 1..) = model.seconds(period)
            {
                pdu.expectations.push(Expectation {
                    longest_gap_ns,
                    is_between_renewals: false,
                    inner: None,
                    variants: model.live(period).clone(),
                    source: "this REPETITION-PERIOD".to_owned(),
                    origin: model.origin(period),
                });
            }
        }
    }
}

/// Each node must have voted within a voting cycle, and sent its data within a data cycle.
fn read_management(reader: &mut Reader, management: El) {
    let model = reader.model;
    for reference in management.find_all("NM-NODES/*/TX-NM-PDU-REFS/*") {
        if let Ok(path) = model.index.resolve(reference)
            && let Some(pdu) = reader.known_pdu(path)
            && let Some(limit) = management.find(cycle_for(model, path))
            && let Some(cycles @ 1..) = model.number(limit)
        {
            let expectation = Expectation {
                longest_gap_ns: u64::from(cycles) * reader.network.cluster.cycle_ns,
                is_between_renewals: false,
                inner: None,
                variants: model.live(reference).clone(),
                source: format!("this {}", limit.node.name()),
                origin: model.origin(limit),
            };
            reader.network.pdus[pdu].expectations.push(expectation);
        }
    }
}

/// The parameter that binds an NM-PDU.
fn cycle_for(model: &Model, pdu: PathId) -> &'static str {
    if model.instances(pdu).any(|el| model.flag(el, "NM-VOTE-INFORMATION")) {
        "NM-VOTING-CYCLE"
    } else {
        "NM-DATA-CYCLE"
    }
}

/// A transport protocol gives up if an N-PDU is not sent within a timeout of the request.
fn read_transport(reader: &mut Reader) {
    let model = reader.model;
    for configuration in model.index.elements_of_kind("FLEXRAY-TP-CONFIG") {
        for connection in configuration.find_all("TP-CONNECTIONS/*") {
            for (pool, timeout) in [("TX-PDU-POOL-REF", "TIMEOUT-AS"), ("RX-PDU-POOL-REF", "TIMEOUT-AR")] {
                if let Some(pool) = model.follow(connection, pool)
                    && let Some(control) = model.follow(connection, "TP-CONNECTION-CONTROL-REF")
                    && let Some(timeout) = control.find(timeout)
                {
                    limit_pool(reader, pool, timeout);
                }
            }
        }
    }
    for configuration in model.index.elements_of_kind("FLEXRAY-AR-TP-CONFIG") {
        for timeout in configuration.find_all("TP-CHANNELS/*/TIMEOUT-AS") {
            limit_pool(reader, timeout.parent(), timeout);
        }
    }
}

/// Many connections may share a pool and a timeout, which then counts once.
fn limit_pool(reader: &mut Reader, pool: El, timeout: El) {
    let model = reader.model;
    let Some(longest_gap_ns @ 1..) = model.seconds(timeout) else {
        return;
    };
    for path in model.index.targets(pool.find_all("N-PDU-REFS/*")) {
        let Some(pdu) = reader.known_pdu(path) else { continue };
        let known = &mut reader.network.pdus[pdu].expectations;
        if let Some(same) = known.iter_mut().find(|other| other.longest_gap_ns == longest_gap_ns) {
            same.variants.add(model.live(timeout));
        } else {
            known.push(Expectation {
                longest_gap_ns,
                is_between_renewals: false,
                inner: None,
                variants: model.live(timeout).clone(),
                source: format!("this {}", timeout.node.name()),
                origin: model.origin(timeout),
            });
        }
    }
}
