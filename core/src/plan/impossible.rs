//! Demands that no schedule can meet.

use crate::short_window::window_cycles;
use crate::{Diagnostic, Label, Network, Pdu, PduKind, Spacing, Timing, show_time};

/// An error if something new cannot be sent as it asks, whatever else is on the bus.
pub fn impossible(network: &Network, label: &Label, bits: u32, timing: &Timing) -> Option<Diagnostic> {
    let cluster = &network.cluster;
    let name = &label.name;
    let error = |code, message: String| Some(Diagnostic::error(code, &label.origin, message));

    if bits == 0 {
        return error("length", format!("{name} has no length"));
    }

    if bits > cluster.payload_bits {
        let message = format!(
            "{name} has {bits} bits, but the static payload has only {}",
            cluster.payload_bits
        );
        return error("too-wide", message);
    }

    if window_cycles(cluster, timing) == 0 {
        let cycle = show_time(cluster.cycle_ns);
        let slot = show_time(cluster.slot_ns());
        let message = format!(
            "no whole cycle of {cycle} lies between the release date and the deadline of {name}, \
             nor does one of the {} static slots of {slot}",
            cluster.static_slots
        );
        return error("window", message);
    }
    None
}

/// A violation if the part of the cycle without static slots lasts longer than the PDU may wait.
pub fn too_fast(network: &Network, pdu: &Pdu) -> Option<Diagnostic> {
    let cluster = &network.cluster;
    let spacing = Spacing::of(network, pdu, &network.all_variants())?;
    if spacing.can_bridge_the_rest_of_the_cycle() {
        return None;
    }

    let fastest_signal = network
        .cargo_of(pdu)
        .min_by_key(|cargo| cargo.timing.period_ns.unwrap_or(u64::MAX));
    let label = match fastest_signal {
        Some(signal) if pdu.kind == PduKind::Packed => signal.label,
        _ => &pdu.label,
    };
    let message = format!(
        "{} has a period of {}, so at most {} may pass from one of its slots to the next; but the static segment has \
         {} slots of {}{} in a cycle of {}, which leaves {} from its last slot to its first; lengthen the static \
         segment, or allow the item a `jitter` of {}",
        label.name,
        show_time(network.period_of(pdu)?),
        show_time(spacing.gap_ns),
        cluster.static_slots,
        show_time(cluster.slot_ns()),
        if cluster.stated_slot_ns().is_some() {
            ""
        } else {
            " (assumed)"
        },
        show_time(cluster.cycle_ns),
        show_time(cluster.gap_between_segments()),
        show_time(
            cluster
                .gap_between_segments()
                .saturating_sub(network.period_of(pdu)? + cluster.slot_ns())
        )
    );
    Some(Diagnostic::violation("period", &label.origin, message))
}
