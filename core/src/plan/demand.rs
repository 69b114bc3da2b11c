//! What a PDU and its contents together ask of their position.

use super::impossible::impossible;
use crate::short_window::{bases_meeting, window_cycles};
use crate::{Diagnostic, Network, Pdu, Repetition, ShortWindow, Spacing, VariantSet};

/// The repetition and window that suit a PDU and all its signals.
pub struct Demand {
    pub repetition: Repetition,
    /// Empty if nothing suits them all.
    pub window: u64,
    pub short_windows: Vec<ShortWindow>,
}

impl Demand {
    /// For some variants. `None` if nothing says how often to send the PDU, and it has no `old` repetition.
    pub fn of(network: &Network, pdu: &Pdu, variants: &VariantSet, old: Option<Repetition>) -> Option<Self> {
        if let Some(spacing) = Spacing::of(network, pdu, variants) {
            return Some(Self::of_series(&spacing));
        }

        let cluster = &network.cluster;
        let own = pdu.timing_in(variants);
        let timings = || network.timings_in(pdu, variants).chain([&own]);
        let repetition_within = |ns| cluster.repetition(ns).unwrap_or(Repetition::EVERY_CYCLE);
        let period = timings().filter_map(|timing| timing.period_ns).min();
        let mut slowest = period.map(repetition_within).or(old)?;
        if let Some(latency) = timings().filter_map(|timing| timing.latency_ns).min() {
            slowest = slowest.min(repetition_within(latency));
        }

        let short_windows: Vec<ShortWindow> = timings()
            .filter_map(|timing| ShortWindow::of(cluster, timing))
            .collect();

        // Windows that no one class meets are met by sending more often.
        for &repetition in Repetition::ALL[..=slowest.level()].iter().rev() {
            let mut window = u64::MAX;
            for timing in timings() {
                window &= repetition.spread(repetition.fold(window_cycles(cluster, timing)));
            }
            let meets_all = |slot| bases_meeting(&short_windows, slot, repetition) & window != 0;
            if (1..=cluster.static_slots).any(meets_all) {
                return Some(Self {
                    repetition,
                    window,
                    short_windows,
                });
            }
        }
        Some(Self {
            repetition: slowest,
            window: 0,
            short_windows,
        })
    }

    /// The spacing answers for the windows.
    fn of_series(spacing: &Spacing) -> Self {
        Self {
            repetition: Repetition::EVERY_CYCLE,
            window: if spacing.fewest_slots().is_some() { u64::MAX } else { 0 },
            short_windows: Vec::new(),
        }
    }
}

/// An error if the PDU cannot be sent as it asks, or if something in it leaves it no window.
pub fn fault(network: &Network, pdu: &Pdu, demand: &Demand) -> Option<Diagnostic> {
    let own = impossible(network, &pdu.label, pdu.bits, &pdu.timing);
    if own.is_some() || demand.window != 0 {
        return own;
    }
    // Only the timing of the contents is in question, so any legal length will do.
    let of_contents = network
        .cargo_of(pdu)
        .find_map(|cargo| impossible(network, cargo.label, 1, cargo.timing));
    of_contents.or_else(|| {
        let message = format!(
            "no slot lies inside all the windows of {} and its contents",
            pdu.label.name
        );
        Some(Diagnostic::error("window", &pdu.label.origin, message))
    })
}
