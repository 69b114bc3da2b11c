//! The timeouts of network management, transport protocols and time synchronisation.

use varislot_core::Expectation;
use varislot_xml_edit::ValueReader;

use super::stated::stated_by;
use crate::index::{El, PathId};
use crate::model::{Model, Stated};
use crate::read::container_timeouts::wait_inside;
use crate::read::pdus::triggered_pdus;
use crate::read::reader::Reader;
use crate::read::transport::{POOL_PIECES, pieces_of_channel};

/// The timeouts of a transport protocol for the N-PDUs with its data, and for those that answer them.
const DATA_TIMEOUTS: [&str; 3] = ["TIMEOUT-AS", "TIMEOUT-CR", "TIMEOUT-CS"];
const FLOW_CONTROL_TIMEOUTS: [&str; 3] = ["TIMEOUT-AR", "TIMEOUT-BS", "TIMEOUT-BR"];

const SENT_BY_NODES: &str = "NM-NODES/*/TX-NM-PDU-REFS/*";

pub fn read(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    read_transport(reader);
    read_segmentation(reader);
    read_time_domains(reader);
    for management in model.index.elements_of_kind("FLEXRAY-NM-CLUSTER") {
        if model.optional_target(management, "COMMUNICATION-CLUSTER-REF") == Some(cluster) {
            read_management(reader, management);
            let sent = model.index.targets(management.find_all(SENT_BY_NODES));
            limit(reader, sent, management, &["NM-MESSAGE-TIMEOUT-TIME"]);
        }
    }
}

/// Each node must have voted within a voting cycle, and sent its data within a data cycle.
fn read_management(reader: &mut Reader, management: El) {
    let model = reader.model;
    for reference in management.find_all(SENT_BY_NODES) {
        if let Ok(path) = model.index.resolve(reference)
            && let Some(pdu) = reader.known_pdu(path)
            && let Some(limit) = management.find(cycle_for(model, path))
            && let Some(cycles @ 1..) = model.number(limit)
        {
            let expectation = Expectation {
                variants: model.live(reference).clone(),
                ..stated_by(model, limit, u64::from(cycles) * reader.network.cluster.cycle_ns)
            };
            expect(reader, pdu, expectation);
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
                    limit(
                        reader,
                        model.index.targets(pool.find_all(POOL_PIECES)),
                        control,
                        &timeouts,
                    );
                }
            }
        }
    }
    for configuration in model.index.elements_of_kind("FLEXRAY-AR-TP-CONFIG") {
        for channel in configuration.find_all("TP-CHANNELS/*") {
            let pieces = pieces_of_channel(model, channel);
            limit(
                reader,
                pieces,
                channel,
                &[DATA_TIMEOUTS, FLOW_CONTROL_TIMEOUTS].concat(),
            );
        }
    }
}

/// A receiver drops a SOME/IP message whose next segment does not come in time.
fn read_segmentation(reader: &mut Reader) {
    let model = reader.model;
    for configuration in model.index.elements_of_kind("SOMEIP-TP-CONFIG") {
        for connection in configuration.find_all("TP-CONNECTIONS/*") {
            if let Some(channel) = model.follow(connection, "TP-CHANNEL-REF") {
                let segments = triggered_on_cluster(reader, connection.find_all("TRANSPORT-PDU-REF"));
                limit(reader, segments, channel, &["RX-TIMEOUT-TIME"]);
            }
        }
    }
}

/// A time slave loses its synchronisation if its master's PDU stays away.
fn read_time_domains(reader: &mut Reader) {
    let model = reader.model;
    for domain in model.index.elements_of_kind("GLOBAL-TIME-DOMAIN") {
        limit(reader, time_pdus(reader, domain), domain, &["SYNC-LOSS-TIMEOUT"]);
    }
}

/// Releases differ in how a time domain names its PDUs.
pub fn time_pdus(reader: &Reader, domain: El) -> Vec<PathId> {
    let ways = ["PDU-TRIGGERINGS/*/PDU-TRIGGERING-REF", "GLOBAL-TIME-PDU-TRIGGERING-REF"];
    let mut pdus = triggered_on_cluster(reader, ways.map(|steps| domain.find_all(steps)).concat());
    pdus.extend(reader.model.optional_target(domain, "GLOBAL-TIME-PDU-REF"));
    pdus
}

/// The PDUs of those triggerings among the targets that are not on another bus.
pub fn triggered_on_cluster(reader: &Reader, references: Vec<El>) -> Vec<PathId> {
    let model = reader.model;
    let mut pdus = Vec::new();
    for reference in references {
        if let Ok(triggering) = model.index.resolve(reference)
            && reader.links.channels.contains(&Some(model.index.parent(triggering)))
        {
            pdus.extend(triggered_pdus(model, reference));
        }
    }
    pdus
}

/// Applies the shortest of the `timeouts` that `control` has.
fn limit(reader: &mut Reader, pdus: Vec<PathId>, control: El, timeouts: &[&str]) {
    let model = reader.model;
    let stated = Stated::read(timeouts.iter().filter_map(|name| control.find(name)), |el| {
        model.seconds(el)
    });
    let running = stated.into_iter().filter(|timeout| timeout.value > 0);
    let Some(shortest) = running.min_by_key(|timeout| timeout.value) else {
        return;
    };
    for path in pdus {
        if let Some(pdu) = reader.known_pdu(path) {
            expect(reader, pdu, stated_by(model, shortest.el, shortest.value));
        }
    }
}

/// Whoever waits for a PDU waits for its wrappers.
fn expect(reader: &mut Reader, pdu: usize, expectation: Expectation) {
    let mut of_wrappers = Vec::new();
    for (outer, variants) in reader.wrappers_of(pdu) {
        let own = Expectation {
            inner: wait_inside(reader, outer, pdu),
            variants: expectation.variants.and(variants),
            ..expectation.clone()
        };
        of_wrappers.push((outer, own));
    }
    for (carrier, own) in of_wrappers.into_iter().chain([(pdu, expectation)]) {
        add_once(&mut reader.network.pdus[carrier].expectations, own);
    }
}

/// Many connections may share a pool and a timeout, which then counts once.
fn add_once(known: &mut Vec<Expectation>, new: Expectation) {
    let awaited = |expectation: &Expectation| expectation.inner.map(|inner| inner.pdu);
    let is_same =
        |other: &&mut Expectation| other.longest_gap_ns == new.longest_gap_ns && awaited(other) == awaited(&new);
    match known.iter_mut().find(is_same) {
        Some(same) => same.variants.add(&new.variants),
        None => known.push(new),
    }
}
