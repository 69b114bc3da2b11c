//! A container that cannot hold all its PDUs at once must be sent more often than they are.

use varislot_core::{VariantSet, classes};

use super::reader::Reader;
use super::wrapping;
use crate::index::PathId;
use crate::model::Model;

/// A cyclic PDU in a container.
struct Parcel {
    /// With its header.
    bits: u32,
    period_ns: u64,
    variants: VariantSet,
}

/// Must run while the inner PDUs still have their lengths.
pub fn limit_waiting(reader: &mut Reader) {
    let model = reader.model;
    for &path in model.index.of_kind("CONTAINER-I-PDU") {
        let Some(container) = reader.known_pdu(path) else {
            continue;
        };
        let Some(header_bits) = header_bits(model, path) else {
            continue;
        };
        let room = reader.network.pdus[container].bits;
        let parcels = parcels(reader, path, header_bits);

        let by_variants = classes(parcels.iter().map(|parcel| &parcel.variants));
        let gaps = by_variants.into_iter().filter_map(|(_, members)| {
            let together: Vec<&Parcel> = members.into_iter().map(|member| &parcels[member]).collect();
            longest_gap_ns(room, &together)
        });
        reader.network.pdus[container].timing.latency_ns = gaps.min();
    }
}

/// `None` without headers, where each PDU has its own place.
fn header_bits(model: &Model, container: PathId) -> Option<u32> {
    match &*model.below(container, "HEADER-TYPE").first()?.node.text() {
        "SHORT-HEADER" => Some(32),
        "LONG-HEADER" => Some(64),
        _ => None,
    }
}

fn parcels(reader: &Reader, container: PathId, header_bits: u32) -> Vec<Parcel> {
    let model = reader.model;
    let mut parcels = Vec::new();
    for triggering in wrapping::contained_triggerings(model, container) {
        for path in model.targets_below(triggering, "I-PDU-REF") {
            if let Some(pdu) = reader.known_pdu(path).map(|pdu| &reader.network.pdus[pdu])
                && let Some(period_ns) = pdu.timing.period_ns
            {
                parcels.push(Parcel {
                    bits: pdu.bits.saturating_add(header_bits),
                    period_ns,
                    variants: model.live_path(triggering).and(&model.in_use(path)),
                });
            }
        }
    }
    parcels
}

/// `None` if all fit at once. Otherwise each takes the share of a container that it would among its like.
fn longest_gap_ns(room: u32, parcels: &[&Parcel]) -> Option<u64> {
    let total: u64 = parcels.iter().map(|parcel| u64::from(parcel.bits)).sum();
    if total <= u64::from(room) {
        return None;
    }
    let containers_per_ns: f64 = parcels
        .iter()
        .map(|parcel| {
            let fitting = (room / parcel.bits).max(1);
            1.0 / (f64::from(fitting) * parcel.period_ns as f64)
        })
        .sum();
    Some((1.0 / containers_per_ns).round() as u64)
}
