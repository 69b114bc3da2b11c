//! Demands that no schedule can meet.

use crate::short_window::window_cycles;
use crate::{Diagnostic, Label, Network, Timing, show_time};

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

    if let Some(period) = timing.period_ns
        && period < cluster.cycle_ns
    {
        let period = show_time(period);
        let cycle = show_time(cluster.cycle_ns);
        let message =
            format!("{name} has a period of {period}, but a static slot comes only once in a cycle of {cycle}");
        return error("period", message);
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
