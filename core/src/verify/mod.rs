//! The verifier. It reads frames as they stand and shares no placement code with the scheduler.

mod bytes;
mod cluster;
mod excluded;
mod expectations;
mod frames;
mod items;
mod listeners;
mod occurrence;
mod overlaps;
mod owners;
mod pdus;
mod slot;
mod slots;
mod stale;
mod timing;

use crate::{Cluster, Diagnostic, EcuSlot, Network, Presence, count, list};

pub use excluded::sent_though_excluded;
pub use slots::key_slots_outside_static_segment;
pub use stale::unmarked_stops;

pub use cluster::cluster_faults;

/// A bus starts only if this many nodes send startup frames.
const COLDSTART_NODES: usize = 2;

/// Violations that no placement causes or mends: inside a PDU or frame, or in the key slots that ECUs declare.
pub const INNER_FAULTS: [&str; 10] = [
    "deleted-pdu",
    "key-slot",
    "signal-bytes",
    "signal-overflow",
    "signal-overlap",
    "signal-group",
    "byte-order",
    "nm-vector",
    "unlisted",
    "pdu-triggering",
];

/// Every violation of the scheduling rules, and warnings about what is legal but doubtful.
pub fn verify(network: &Network) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    frames::check(network, &mut found);
    slots::check(network, &mut found);
    pdus::check(network, &mut found);
    bytes::check(network, &mut found);
    items::check(network, &mut found);
    stale::check_groups(network, &mut found);
    check_slots_threshold(&network.cluster, &mut found);
    found
}

fn check_slots_threshold(cluster: &Cluster, found: &mut Vec<Diagnostic>) {
    let declared = cluster.static_slots;
    let fit = cluster.slots_threshold();
    if u64::from(declared) <= fit {
        return;
    }

    let mut message = format!("{declared} static slots are declared, but only {fit} fit the cycle");
    let assumed = cluster.parameters.with_defaults().assumed;
    if !assumed.is_empty() && cluster.parameters.static_slot_ns.is_none() {
        message += &format!(" (assuming {})", assumed.join(", "));
    }
    found.push(Diagnostic::warning("slots-threshold", &cluster.label.origin, message));
}

/// A violation for each frame that another ECU sends in a slot that is reserved for one.
pub fn reservations(network: &Network, reserved: &[EcuSlot]) -> Vec<Diagnostic> {
    if reserved.is_empty() {
        return Vec::new();
    }

    let presence = network.presence();
    let name = |ecu: usize| &network.ecus[ecu].label.name;
    let mut found = Vec::new();
    for &EcuSlot { ecu: owner, slot } in reserved {
        for (_, frame) in network.static_frames() {
            if !frame.timings.iter().any(|timing| timing.slot == slot) {
                continue;
            }

            let with_owner = presence[owner].on(frame.channel);
            let intruder = frame
                .senders
                .iter()
                .find(|&(&ecu, variants)| ecu != owner && with_owner.intersects(variants));
            if let Some((&sender, _)) = intruder {
                let message = format!(
                    "{} sends in slot {slot}, which is reserved for {}",
                    name(sender),
                    name(owner)
                );
                found.push(Diagnostic::violation("slot-owner", &frame.label.origin, message));
            }
        }
    }
    found
}

/// Warns of variants that could not start the bus.
pub fn coldstart(network: &Network) -> Option<Diagnostic> {
    if !network.framed {
        return None;
    }

    let presence = network.presence();
    let mut too_few = Vec::new();
    for (variant, name) in network.variants.iter().enumerate() {
        let nodes = coldstart_nodes(network, &presence, variant);
        if nodes < COLDSTART_NODES {
            too_few.push(format!("{name} has {}", count(nodes, "coldstart node")));
        }
    }
    if too_few.is_empty() {
        return None;
    }

    let message = format!("a bus needs two to start, but variant {}", list(too_few));
    Some(Diagnostic::warning("coldstart", &network.cluster.label.origin, message))
}

/// Each key slot for startup counts as a node.
fn coldstart_nodes(network: &Network, presence: &[Presence], variant: usize) -> usize {
    let mut nodes = 0;
    for (ecu, presence) in network.ecus.iter().zip(presence) {
        if presence.variants().contains(variant) {
            nodes += ecu
                .key_slots
                .iter()
                .filter(|key| key.startup && key.variants.contains(variant))
                .count();
        }
    }
    nodes
}

/// The highest static slot that a frame or a key slot uses.
pub fn highest_slot(network: &Network) -> u32 {
    let mut used = Vec::new();
    for (_, frame) in network.static_frames() {
        used.extend(frame.timings.iter().map(|timing| timing.slot));
    }
    for (ecu, presence) in network.ecus.iter().zip(&network.presence()) {
        used.extend(slots::key_slots_in_use(ecu, presence).map(|key| key.slot));
    }

    let is_static = |slot: &u32| *slot <= network.cluster.static_slots || !network.framed;
    used.into_iter().filter(is_static).max().unwrap_or(0)
}
