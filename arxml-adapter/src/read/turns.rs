//! Which PDUs take turns in a wrapper: those of a container that cannot hold them all, the alternatives of a
//! multiplexed PDU, and the payload of an authenticator that is sent apart.

use varislot_core::{Turn, VariantSet, classes};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::wrapping;
use crate::index::PathId;
use crate::model::Model;

/// A PDU in a wrapper.
struct Parcel {
    pdu: usize,
    variants: VariantSet,
}

/// Must run while the inner PDUs still have their lengths.
pub fn read(reader: &mut Reader) {
    for wrapper in 0..reader.network.pdus.len() {
        let path = reader.links.pdus[wrapper];
        for kind in reader.model.kinds(path) {
            let turns = match kind {
                "CONTAINER-I-PDU" => in_container(reader, wrapper),
                "MULTIPLEXED-I-PDU" => alternatives(reader, path),
                "SECURED-I-PDU" => authenticated(reader, path),
                _ => continue,
            };
            reader.network.pdus[wrapper].turns.extend(turns);
        }
    }
}

fn in_container(reader: &Reader, container: usize) -> Vec<Vec<Turn>> {
    let path = reader.links.pdus[container];
    let Some(header_bits) = header_bits(reader.model, path) else {
        return Vec::new();
    };
    let room = reader.network.pdus[container].bits;
    let bits = |pdu: usize| reader.network.pdus[pdu].bits.saturating_add(header_bits);
    let turn = |&pdu: &usize| Turn::new(&reader.network, pdu, (room / bits(pdu)).max(1));

    let triggerings = wrapping::contained_triggerings(reader.model, path);
    let mut sets = met_in_a_variant(&parcels(reader, &triggerings, "I-PDU-REF"));
    sets.retain(|pdus| pdus.iter().map(|&pdu| u64::from(bits(pdu))).sum::<u64>() > u64::from(room));
    sets.iter().map(|pdus| pdus.iter().map(turn).collect()).collect()
}

/// `None` without headers, where each PDU has its own place.
fn header_bits(model: &Model, container: PathId) -> Option<u32> {
    match &*model.below(container, "HEADER-TYPE").first()?.node.text() {
        "SHORT-HEADER" => Some(32),
        "LONG-HEADER" => Some(64),
        _ => None,
    }
}

fn alternatives(reader: &Reader, multiplexed: PathId) -> Vec<Vec<Turn>> {
    one_at_a_time(
        reader,
        &parcels(
            reader,
            &[multiplexed],
            "DYNAMIC-PARTS/*/DYNAMIC-PART-ALTERNATIVES/*/I-PDU-REF",
        ),
    )
}

fn authenticated(reader: &Reader, secured: PathId) -> Vec<Vec<Turn>> {
    let model = reader.model;
    if !model
        .instances(secured)
        .any(|el| model.flag(el, "USE-AS-CRYPTOGRAPHIC-I-PDU"))
    {
        return Vec::new();
    }
    let payloads = parcels(reader, &model.targets_below(secured, "PAYLOAD-REF"), "I-PDU-REF");
    let mut turns = one_at_a_time(reader, &payloads);
    for turn in turns.iter_mut().flatten() {
        turn.is_apart = true;
    }
    turns
}

fn one_at_a_time(reader: &Reader, parcels: &[Parcel]) -> Vec<Vec<Turn>> {
    let turn = |pdu| Turn::new(&reader.network, pdu, 1);
    let sets = met_in_a_variant(parcels).into_iter();
    sets.map(|pdus| pdus.into_iter().map(turn).collect()).collect()
}

/// The PDUs that the references at `steps` below the `owners` lead to.
fn parcels(reader: &Reader, owners: &[PathId], steps: &str) -> Vec<Parcel> {
    let model = reader.model;
    let mut parcels = Vec::new();
    for reference in owners.iter().flat_map(|&owner| model.below(owner, steps)) {
        if let Ok(path) = model.index.resolve(reference)
            && let Some(pdu) = reader.known_pdu(path)
        {
            let variants = model.live(reference).and(&model.in_use(path));
            parcels.push(Parcel { pdu, variants });
        }
    }
    parcels
}

/// Each set of PDUs that some variant has together.
fn met_in_a_variant(parcels: &[Parcel]) -> Vec<Vec<usize>> {
    let mut sets = Vec::new();
    for (_, members) in classes(parcels.iter().map(|parcel| &parcel.variants)) {
        let mut pdus: Vec<usize> = members.into_iter().map(|member| parcels[member].pdu).collect();
        pdus.sort_unstable();
        pdus.dedup();
        sets.push(pdus);
    }
    sets
}
