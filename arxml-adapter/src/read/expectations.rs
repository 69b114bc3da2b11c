//! How long others will wait for a PDU: ECUs that supervise it, network management and transport protocols.

use varislot_core::{Channel, Expectation, InnerWait};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::timeouts;
use crate::index::{El, PathId};
use crate::model::{Model, Stated};

/// The timeouts of a transport protocol for the N-PDUs with its data, and for those that answer them.
const DATA_TIMEOUTS: [&str; 3] = ["TIMEOUT-AS", "TIMEOUT-CR", "TIMEOUT-CS"];
const FLOW_CONTROL_TIMEOUTS: [&str; 3] = ["TIMEOUT-AR", "TIMEOUT-BS", "TIMEOUT-BR"];

pub fn read(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    // These only give warnings, so what cannot be read is no reason to fail.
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
        read_transport(reader);
        for management in model.index.elements_of_kind("FLEXRAY-NM-CLUSTER") {
            if model.optional_target(management, "COMMUNICATION-CLUSTER-REF") == Some(cluster) {
                read_management(reader, management);
            }
        }
    });
}

/// A limit on the time from one slot to the next, which `el` states.
fn stated_by(model: &Model, el: El, longest_gap_ns: u64) -> Expectation {
    Expectation {
        longest_gap_ns,
        is_between_renewals: false,
        inner: None,
        variants: model.live(el).clone(),
        source: format!("this {}", el.node.name()),
        origin: model.origin(el),
    }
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
                let inner = InnerWait {
                    pdu: layer,
                    collected_ns: 0,
                };
                found.push(Expectation {
                    is_between_renewals: true,
                    inner: (layer != pdu).then_some(inner),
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
    let mut paths: Vec<PathId> = layers(reader, pdu).map(|layer| reader.links.pdus[layer]).collect();
    paths.retain(|&path| model.kinds(path).contains(&"SECURED-I-PDU"));

    let mut found = Vec::new();
    for path in paths {
        let triggerings = Channel::BOTH
            .map(|channel| reader.links.triggerings_of(path, channel))
            .concat();
        let ports = triggerings
            .into_iter()
            .flat_map(|triggering| model.targets_below(triggering, "I-PDU-PORT-REFS/*"));
        for window in ports.flat_map(|port| model.below(port, "TIMESTAMP-RX-ACCEPTANCE-WINDOW")) {
            if let Some(longest_gap_ns @ 1..) = model.seconds(window) {
                found.push(stated_by(model, window, longest_gap_ns));
            }
        }
    }
    found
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
                variants: model.live(reference).clone(),
                ..stated_by(model, limit, u64::from(cycles) * reader.network.cluster.cycle_ns)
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

/// A transport protocol gives up if an N-PDU is not sent within a timeout of the request, or of the one before.
fn read_transport(reader: &mut Reader) {
    let model = reader.model;
    for configuration in model.index.elements_of_kind("FLEXRAY-TP-CONFIG") {
        for connection in configuration.find_all("TP-CONNECTIONS/*") {
            for (pool, timeouts) in [
                ("TX-PDU-POOL-REF", DATA_TIMEOUTS),
                ("RX-PDU-POOL-REF", FLOW_CONTROL_TIMEOUTS),
            ] {
                if let Some(pool) = model.follow(connection, pool)
                    && let Some(control) = model.follow(connection, "TP-CONNECTION-CONTROL-REF")
                {
                    limit_pool(reader, pool, control, &timeouts);
                }
            }
        }
    }
    for configuration in model.index.elements_of_kind("FLEXRAY-AR-TP-CONFIG") {
        for channel in configuration.find_all("TP-CHANNELS/*") {
            limit_pool(
                reader,
                channel,
                channel,
                &[DATA_TIMEOUTS, FLOW_CONTROL_TIMEOUTS].concat(),
            );
        }
    }
}

/// Applies the shortest of the `timeouts` that `control` has.
fn limit_pool(reader: &mut Reader, pool: El, control: El, timeouts: &[&str]) {
    let model = reader.model;
    let stated = Stated::read(timeouts.iter().filter_map(|name| control.find(name)), |el| {
        model.seconds(el)
    });
    let running = stated.into_iter().filter(|timeout| timeout.value > 0);
    let Some(shortest) = running.min_by_key(|timeout| timeout.value) else {
        return;
    };
    for path in model.index.targets(pool.find_all("N-PDU-REFS/*")) {
        if let Some(pdu) = reader.known_pdu(path) {
            add_once(
                &mut reader.network.pdus[pdu].expectations,
                stated_by(model, shortest.el, shortest.value),
            );
        }
    }
}

/// Many connections may share a pool and a timeout, which then counts once.
fn add_once(known: &mut Vec<Expectation>, new: Expectation) {
    match known
        .iter_mut()
        .find(|other| other.longest_gap_ns == new.longest_gap_ns)
    {
        Some(same) => same.variants.add(&new.variants),
        None => known.push(new),
    }
}
