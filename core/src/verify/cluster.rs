//! The cluster's own faults, which no placement causes and none can mend.

use std::collections::BTreeSet;

use crate::protocol::{Breach, cluster_breaches, controller_breaches};
use crate::{
    CYCLES, Cluster, CycleRule, Details, Diagnostic, FrameTiming, KeySlot, Network, Origin, Parameter, PerVariant,
    Presence, Values, VariantSet, show_time,
};

/// Each of the two startup frames needs one.
const MIN_STATIC_SLOTS: u32 = 2;
const MAX_SLOT_ID: u32 = 2047;
const MAX_SYNC_NODES: u64 = 15;
const MIN_CYCLES: u32 = 8;

/// What keeps the cluster from running, whatever is scheduled on it.
pub fn cluster_faults(network: &Network) -> Vec<Diagnostic> {
    let cluster = &network.cluster;
    let mut found = Vec::new();
    found.extend(too_few_slots(cluster));
    found.extend(too_short_cycle(cluster));
    match cycle_count(cluster) {
        Some(fault) => found.push(fault),
        None => found.extend(repetitions_that_wrap(network)),
    }
    found.extend(slot_ids(network));

    let presence = network.presence();
    let mut by_variant = PerVariant::default();
    for variant in 0..network.variants.len() {
        for fault in faults_in(network, &presence, variant) {
            by_variant.add(fault, &VariantSet::one(variant));
        }
    }
    for (fault, variants) in by_variant.iter() {
        let mut fault = fault.clone();
        if *variants != network.all_variants() {
            fault.message += &format!(",{}", network.in_variants(variants));
        }
        found.push(fault);
    }
    found
}

fn too_few_slots(cluster: &Cluster) -> Option<Diagnostic> {
    let message = "the cluster has one static slot, but it needs two for the frames that start the bus";
    (cluster.static_slots < MIN_STATIC_SLOTS)
        .then(|| Diagnostic::violation("cluster-parameter", &cluster.label.origin, message))
}

fn too_short_cycle(cluster: &Cluster) -> Option<Diagnostic> {
    let shortest_ns = if cluster.protocol_3 { 24_000 } else { 10_000 };
    let message = format!(
        "the cycle is {}; FlexRay needs at least {}",
        show_time(cluster.cycle_ns),
        show_time(shortest_ns)
    );
    (cluster.cycle_ns < shortest_ns).then(|| Diagnostic::violation("cluster-parameter", &cluster.label.origin, message))
}

fn cycle_count(cluster: &Cluster) -> Option<Diagnostic> {
    let count = cluster.cycle_count;
    let allowed = if !cluster.protocol_3 && count != CYCLES {
        "FlexRay 2.1 always counts 64"
    } else if count < MIN_CYCLES || !count.is_multiple_of(2) {
        "FlexRay 3.0 counts an even number from 8 to 64"
    } else {
        return None;
    };
    let message = format!(
        "the cycle count is {count} (0 to {}), but {allowed}; the slowest repetition that it leaves is {}",
        count - 1,
        cluster.slowest().get()
    );
    Some(Diagnostic::violation("cycle-count", &cluster.label.origin, message))
}

/// Repetitions that FlexRay does not have at all are the frame's fault.
fn repetitions_that_wrap(network: &Network) -> Vec<Diagnostic> {
    let count = network.cluster.cycle_count;
    let mut found = Vec::new();
    for frame in network.frames.iter().filter(|_| network.cluster.protocol_3) {
        for timing in &frame.timings {
            if let CycleRule::Repeated { repetition, .. } = timing.cycles
                && FrameTiming::REPETITIONS.contains(&repetition)
                && !count.is_multiple_of(repetition)
            {
                let message = format!(
                    "repetition {repetition} in slot {} does not divide the {count} cycles, \
                     so its period breaks where the counter wraps",
                    timing.slot
                );
                found.push(Diagnostic::violation("cycle-count", &frame.label.origin, message));
            }
        }
    }
    found
}

fn slot_ids(network: &Network) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for frame in network.frames.iter().filter(|frame| network.is_dynamic(frame)) {
        for timing in frame.timings.iter().filter(|timing| timing.slot > MAX_SLOT_ID) {
            let message = format!("slot {} does not exist; the ids end at {MAX_SLOT_ID}", timing.slot);
            found.push(Diagnostic::violation("cluster-parameter", &frame.label.origin, message));
        }
    }
    found
}

/// Each dynamic slot takes at least one minislot. Frames are left beyond them when the static segment is shortened.
fn slots_that_never_come(network: &Network, values: &Values, variant: usize) -> Vec<Diagnostic> {
    let Some(minislots) = values.get(Parameter::Minislots) else {
        return Vec::new();
    };
    let static_slots = network.cluster.static_slots;
    let never_comes = |slot: u32| u64::from(slot) > u64::from(static_slots) + minislots && slot <= MAX_SLOT_ID;

    let mut found = Vec::new();
    for frame in network.frames.iter().filter(|frame| frame.variants.contains(variant)) {
        if let Some(timing) = frame
            .timings
            .iter()
            .find(|timing| network.framed && never_comes(timing.slot))
        {
            let message = format!(
                "slot {} never comes, since the cycle has {static_slots} static slots and {minislots} minislots",
                timing.slot
            );
            found.push(Diagnostic::warning("segment", &frame.label.origin, message));
        }
    }
    found
}

fn faults_in(network: &Network, presence: &[Presence], variant: usize) -> Vec<Diagnostic> {
    let cluster = &network.cluster;
    let values = cluster.details.of(variant);
    let mut found = Vec::new();
    for breach in cluster_breaches(cluster, &values) {
        let origin = origin_of(&breach, &cluster.details, variant).unwrap_or(&cluster.label.origin);
        found.push(Diagnostic::new(
            breach.severity,
            "cluster-parameter",
            origin,
            breach.message,
        ));
    }

    found.extend(slots_that_never_come(network, &values, variant));

    let mut key_slots = Vec::new();
    for (ecu, presence) in network.ecus.iter().zip(presence) {
        if !presence.variants().contains(variant) {
            continue;
        }
        for breach in controller_breaches(cluster, &values, &ecu.details.of(variant)) {
            let origin = origin_of(&breach, &ecu.details, variant).unwrap_or(&ecu.label.origin);
            let message = format!("at {}, {}", ecu.label.name, breach.message);
            found.push(Diagnostic::new(
                breach.severity,
                "controller-parameter",
                origin,
                message,
            ));
        }
        key_slots.extend(ecu.key_slots.iter().filter(|key| key.variants.contains(variant)));
    }

    // A format without frames does not say what a key slot is for.
    if network.framed {
        found.extend(key_slots.iter().filter_map(|key| startup_without_sync(key)));
        found.extend(too_many_sync_nodes(cluster, &values, &key_slots));
    }
    found
}

fn origin_of<'d>(breach: &Breach, details: &'d Details, variant: usize) -> Option<&'d Origin> {
    details.origin(breach.parameter, variant)
}

fn startup_without_sync(key: &KeySlot) -> Option<Diagnostic> {
    let message = format!(
        "key slot {} is used for startup, so it must be used for sync too",
        key.slot
    );
    (key.startup && !key.sync).then(|| Diagnostic::violation("sync-nodes", &key.origin, message))
}

fn too_many_sync_nodes(cluster: &Cluster, values: &Values, key_slots: &[&KeySlot]) -> Option<Diagnostic> {
    let slots: BTreeSet<u32> = key_slots
        .iter()
        .filter(|key| key.sync || key.startup)
        .map(|key| key.slot)
        .collect();
    let (most, judge) = match values.get(Parameter::SyncNodeMax) {
        Some(stated) if stated < MAX_SYNC_NODES => (stated, "the cluster"),
        _ => (MAX_SYNC_NODES, "FlexRay"),
    };
    let message = format!("{} key slots carry sync frames, but {judge} allows {most}", slots.len());
    (slots.len() as u64 > most).then(|| Diagnostic::violation("sync-nodes", &cluster.label.origin, message))
}
