//! The verifier. It reads frames as they stand and shares no placement code with the scheduler.

mod frames;
mod items;
mod pdus;
mod slots;

use crate::{Diagnostic, Network, count, list};

/// Violations inside a PDU or frame that no placement causes or depends on.
pub const INNER_FAULTS: [&str; 7] = [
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
    items::check(network, &mut found);
    let (cluster, fit) = (&network.cluster, network.cluster.slots_threshold());
    if u64::from(cluster.static_slots) > fit {
        let assumed = cluster.parameters.with_defaults().assumed;
        let basis = if assumed.is_empty() {
            String::new()
        } else {
            format!(" (assuming {})", assumed.join(", "))
        };
        let message = format!(
            "{} static slots are declared, but only {fit} fit the cycle{basis}",
            cluster.static_slots
        );
        found.push(Diagnostic::warning("slots-threshold", &cluster.label.origin, message));
    }
    found
}

/// A violation for each frame that another ECU sends in a slot that is reserved for one: ECU and slot.
pub fn reservations(network: &Network, reserved: &[(usize, u32)]) -> Vec<Diagnostic> {
    let (presence, mut found) = (
        if reserved.is_empty() {
            Vec::new()
        } else {
            network.presence()
        },
        Vec::new(),
    );
    for &(owner, slot) in reserved {
        for (_, frame) in network
            .static_frames()
            .filter(|(_, frame)| frame.timings.iter().any(|t| t.slot == slot))
        {
            let meets = |(ecu, variants): &(&usize, &_)| {
                **ecu != owner && presence[owner].on(frame.channel).intersects(variants)
            };
            found.extend(frame.senders.iter().find(meets).map(|(&ecu, _)| {
                let [sender, owner] = [ecu, owner].map(|ecu| &network.ecus[ecu].label.name);
                Diagnostic::violation(
                    "slot-owner",
                    &frame.label.origin,
                    format!("{sender} sends in slot {slot}, which is reserved for {owner}"),
                )
            }));
        }
    }
    found
}

/// Warns of variants that could not start the bus.
pub fn coldstart(network: &Network) -> Option<Diagnostic> {
    let presence = network.presence();
    let nodes = |variant: usize| {
        let starts = |ecu: &usize| {
            network.ecus[*ecu]
                .key_slots
                .iter()
                .filter(|key| key.startup && key.variants.contains(variant))
                .count()
        };
        (0..network.ecus.len())
            .filter(|&ecu| presence[ecu].variants().contains(variant))
            .map(|ecu| starts(&ecu))
            .sum::<usize>()
    };
    let short: Vec<usize> = (0..network.variants.len())
        .filter(|&variant| nodes(variant) < 2)
        .collect();
    (network.framed && !short.is_empty()).then(|| {
        let counts = list(
            short
                .iter()
                .map(|&v| format!("{} has {}", network.variants[v], count(nodes(v), "coldstart node"))),
        );
        Diagnostic::warning(
            "coldstart",
            &network.cluster.label.origin,
            format!("a bus needs two to start, but variant {counts}"),
        )
    })
}

/// The highest static slot that a frame or a key slot uses.
pub fn highest_slot(network: &Network) -> u32 {
    let presence = network.presence();
    let sent = network
        .static_frames()
        .flat_map(|(_, frame)| &frame.timings)
        .map(|timing| timing.slot);
    let keys = network.ecus.iter().zip(&presence).flat_map(|(ecu, presence)| {
        ecu.key_slots
            .iter()
            .filter(|key| key.variants.intersects(&presence.variants()))
            .map(|key| key.slot)
    });
    sent.chain(keys)
        .filter(|&slot| slot <= network.cluster.static_slots || !network.framed)
        .max()
        .unwrap_or(0)
}
