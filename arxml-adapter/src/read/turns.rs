//! Which PDUs take turns in a wrapper: those of a container that cannot hold them all, the alternatives of a
//! multiplexed PDU, and the payload of an authenticator that is sent apart.

use varislot_core::{PerVariant, Turn, VariantSet, classes};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use super::wrapping;
use crate::index::PathId;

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

/// The size of a container, and of each header in it.
#[derive(Clone, Copy, PartialEq)]
struct Capacity {
    bits: u32,
    header_bits: u32,
}

fn in_container(reader: &Reader, container: usize) -> Vec<Vec<Turn>> {
    let network = &reader.network;
    let contained = wrapping::contained_triggerings(reader.model, reader.links.pdus[container]);
    let triggerings: Vec<PathId> = contained.values().copied().collect();

    let mut turns = Vec::new();
    for (capacity, variants) in capacities(reader, container).iter() {
        let bits = |pdu: usize| network.pdus[pdu].bits_in(variants).saturating_add(capacity.header_bits);
        let overflows =
            |pdus: &&Vec<usize>| pdus.iter().map(|&pdu| u64::from(bits(pdu))).sum::<u64>() > u64::from(capacity.bits);
        let turn = |&pdu: &usize| Turn::new(network, pdu, (capacity.bits / bits(pdu)).max(1));

        let mut own = parcels(reader, &triggerings, "I-PDU-REF");
        for parcel in &mut own {
            parcel.variants = parcel.variants.and(variants);
        }
        for pdus in met_in_a_variant(&own).iter().filter(overflows) {
            turns.push(pdus.iter().map(turn).collect());
        }
    }
    turns
}

/// A container without headers has none, since each PDU has its own place in it.
fn capacities(reader: &Reader, container: usize) -> PerVariant<Capacity> {
    let model = reader.model;
    let mut capacities = PerVariant::default();
    for header in model.below(reader.links.pdus[container], "HEADER-TYPE") {
        let header_bits = match &*header.node.text() {
            "SHORT-HEADER" => 32,
            "LONG-HEADER" => 64,
            _ => continue,
        };
        for (&bits, variants) in reader.network.pdus[container].lengths.iter() {
            capacities.add(Capacity { bits, header_bits }, &variants.and(model.live(header)));
        }
    }
    capacities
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
