//! PDUs that a transport protocol cuts into N-PDUs. They have a triggering, but need no frame.

use varislot_core::{Piece, Presence, Transport, VariantSet, reach};

use super::pdus::{self, triggered_pdus};
use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

const CONFIGURATIONS: [&str; 3] = ["FLEXRAY-TP-CONFIG", "FLEXRAY-AR-TP-CONFIG", "SOMEIP-TP-CONFIG"];
/// The ISO and SOME/IP protocols have their connections in the configuration, and AUTOSAR's in channels.
const CONNECTIONS: [&str; 2] = ["TP-CONNECTIONS/*", "TP-CHANNELS/*/TP-CONNECTIONS/*"];
/// The way from a pool of the ISO protocol to its N-PDUs.
pub const POOL_PIECES: &str = "N-PDU-REFS/*";
/// Those from a channel of AUTOSAR's. In early releases each of its connections has its own.
const CHANNEL_PIECES: [&str; 3] = ["N-PDU-REFS/*", "TRANSMIT-PDU-REFS/*", "FLOW-CONTROL-PDU-REF"];

pub fn take_out_carried_pdus(reader: &mut Reader, cluster: PathId) {
    let carried = carried_pdus(reader, cluster);
    if carried.is_empty() {
        return;
    }
    let framed = reader.network.presence_in_frames();
    for one in &carried {
        let whole = &mut reader.network.pdus[one.pdu];
        let senders = whole.routes.iter().flat_map(|route| route.senders.values());
        // A PDU that only its connection names is in all variants of that.
        let triggered = reach(&whole.routes).variants();
        let variants = if triggered.is_empty() {
            one.variants.clone()
        } else {
            one.variants.and(&triggered)
        };
        whole.transports.push(Transport {
            pieces: one.pieces.clone(),
            senders: senders.copied().collect(),
            variants,
        });
    }

    for Carried { pdu, variants, .. } in carried {
        let covered = Presence::new(reader.network.channels, &variants);
        reader.network.pdus[pdu].leave_out(&covered, &framed[pdu]);

        let label = &reader.network.pdus[pdu].label;
        if reader.network.pdus[pdu]
            .routes
            .iter()
            .any(|route| route.variants.intersects(&variants))
        {
            let message = format!(
                "{} travels over the transport protocol, and has a static frame too; `exclude` takes it out of that",
                label.name
            );
            reader.warn(label, "transport", message);
        }
    }
}

struct Carried {
    pdu: usize,
    /// The N-PDUs of its connection, in both directions.
    pieces: Vec<Piece>,
    variants: VariantSet,
}

fn carried_pdus(reader: &Reader, cluster: PathId) -> Vec<Carried> {
    let model = reader.model;
    let mut configurations: Vec<PathId> = CONFIGURATIONS
        .into_iter()
        .flat_map(|kind| model.index.of_kind(kind))
        .copied()
        .collect();
    configurations.retain(|&path| {
        let clusters = model.targets_below(path, "COMMUNICATION-CLUSTER-REF");
        clusters.is_empty() || clusters.contains(&cluster)
    });

    let mut carried = Vec::new();
    for configuration in configurations {
        let connections = CONNECTIONS
            .into_iter()
            .flat_map(|steps| model.below(configuration, steps));
        for connection in connections {
            let variants = model.live(connection).and(&model.in_use(configuration));
            for pdu in sdus(reader, connection)
                .into_iter()
                .filter_map(|path| reader.known_pdu(path))
            {
                let pieces = pieces(model, connection).into_iter();
                carried.push(Carried {
                    pdu,
                    pieces: pieces.flat_map(|path| with_wrappers(reader, path)).collect(),
                    variants: variants.clone(),
                });
            }
        }
    }
    carried
}

/// A piece by itself, and in each PDU that wraps it.
fn with_wrappers(reader: &Reader, path: PathId) -> Vec<Piece> {
    let Some(piece) = reader.known_pdu(path) else {
        return Vec::new();
    };
    let bits = pdus::greatest_length(reader.model, path);
    let wrappers = reader.wrappers_of(piece).map(|(outer, _)| outer);
    wrappers.chain([piece]).map(|carrier| Piece { carrier, bits }).collect()
}

/// Each protocol names them in its own way.
pub fn pieces(model: &Model, connection: El) -> Vec<PathId> {
    let mut references = Vec::new();
    for name in ["TX-PDU-POOL-REF", "RX-PDU-POOL-REF"] {
        references.extend(
            model
                .follow(connection, name)
                .into_iter()
                .flat_map(|pool| pool.find_all(POOL_PIECES)),
        );
    }
    if connection.node.is("FLEXRAY-AR-TP-CONNECTION") {
        let channel = connection.parent().parent();
        for owner in [channel, connection] {
            references.extend(CHANNEL_PIECES.into_iter().flat_map(|steps| owner.find_all(steps)));
        }
    }

    let mut pieces = model.index.targets(references);
    if let Some(segments) = connection.find("TRANSPORT-PDU-REF") {
        pieces.extend(triggered_pdus(model, segments));
    }
    pieces.sort_unstable();
    pieces.dedup();
    pieces
}

/// Those of a channel of AUTOSAR's protocol, and of all its connections.
pub fn pieces_of_channel(model: &Model, channel: El) -> Vec<PathId> {
    let owners = channel.find_all("TP-CONNECTIONS/*").into_iter().chain([channel]);
    let references = owners.flat_map(|owner| CHANNEL_PIECES.map(|steps| owner.find_all(steps)).concat());
    model.index.targets(references)
}

/// The FlexRay protocols name the PDUs that they carry, and SOME/IP names a triggering, which may be on another bus.
fn sdus(reader: &Reader, connection: El) -> Vec<PathId> {
    let model = reader.model;
    let direct = ["DIRECT-TP-SDU-REF", "REVERSED-TP-SDU-REF"].map(|name| model.optional_target(connection, name));
    let mut sdus: Vec<PathId> = direct.into_iter().flatten().collect();
    if let Some(reference) = connection.find("TP-SDU-REF")
        && let Ok(triggering) = model.index.resolve(reference)
        && reader.links.channels.contains(&Some(model.index.parent(triggering)))
    {
        sdus.extend(triggered_pdus(model, reference));
    }
    sdus
}
