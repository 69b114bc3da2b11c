//! Whether a PDU or signal is sent often enough, and in its window.

use super::occurrence::Occurrence;
use crate::{CYCLES, Cluster, Diagnostic, Label, Network, Severity, Timing, VariantSet, ones, show_time};

/// Something that is sent in the same cycles in some variants.
pub struct Sending<'a> {
    network: &'a Network,
    label: &'a Label,
    timing: &'a Timing,
    variants: &'a VariantSet,
    /// Rising.
    cycles: Vec<u64>,
    occurrences: &'a [&'a Occurrence<'a>],
    /// The longest time between two occurrences.
    gap_ns: u64,
    is_given: bool,
}

impl<'a> Sending<'a> {
    /// `None` if none of the cycles ever comes.
    pub fn new(
        network: &'a Network,
        label: &'a Label,
        timing: &'a Timing,
        variants: &'a VariantSet,
        occurrences: &'a [&'a Occurrence<'a>],
    ) -> Option<Self> {
        let cluster = &network.cluster;
        let mask = occurrences.iter().fold(0, |all, occurrence| all | occurrence.cycles);
        let cycles: Vec<u64> = ones(mask)
            .filter(|&cycle| cycle < cluster.cycle_count)
            .map(u64::from)
            .collect();

        Some(Self {
            network,
            label,
            timing,
            variants,
            gap_ns: longest_gap(cluster, &cycles)? * cluster.cycle_ns,
            cycles,
            occurrences,
            is_given: occurrences.iter().any(|occurrence| occurrence.is_given()),
        })
    }

    pub fn is_oversampled(&self) -> bool {
        self.timing
            .longest_gap_ns()
            .is_some_and(|allowed| allowed > self.gap_ns)
    }

    pub fn check_period(&self, found: &mut Vec<Diagnostic>) {
        let Some(period) = self.timing.period_ns else { return };
        if period >= self.gap_ns {
            return;
        }

        let name = &self.label.name;
        let period = show_time(period);
        let message = if self.is_faster_than_the_cycle() {
            let cycle = show_time(self.network.cluster.cycle_ns);
            format!("{name} has a period of {period}, below the cycle of {cycle}; it stays as it is")
        } else {
            format!(
                "{name} has a period of {period} but is sent every {}",
                show_time(self.gap_ns)
            )
        };
        found.push(self.finding("period", message));
    }

    pub fn check_latency(&self, found: &mut Vec<Diagnostic>) {
        let Some(latency) = self.timing.latency_ns.filter(|&latency| latency < self.gap_ns) else {
            return;
        };
        let message = format!(
            "{} must not wait longer than {} but is sent every {}",
            self.label.name,
            show_time(latency),
            show_time(self.gap_ns)
        );
        let mut finding = self.finding("latency", message);
        // No repetition is faster than every cycle.
        if self.gap_ns == self.network.cluster.cycle_ns {
            finding.severity = Severity::Warning;
        }
        found.push(finding);
    }

    /// Whether more than a cycle can pass without an occurrence.
    pub fn skips_cycles(&self) -> bool {
        self.gap_ns > self.network.cluster.cycle_ns
    }

    pub fn check_window(&self, found: &mut Vec<Diagnostic>) {
        let release_ns = self.timing.release_ns.unwrap_or(0);
        if release_ns == 0 && self.timing.deadline_ns.is_none() {
            return;
        }

        let cluster = &self.network.cluster;
        let first = release_ns.div_ceil(cluster.cycle_ns);
        let end_ns = self.timing.deadline_ns.or(self.timing.period_ns);
        let end = end_ns.map_or(u64::MAX, |end_ns| end_ns / cluster.cycle_ns);

        // After 64 cycles the counter has had every value.
        let is_sent_in = |cycle: u64| self.cycles.contains(&(cycle % u64::from(cluster.cycle_count)));
        let has_whole_cycle = (first..end).take(CYCLES as usize).any(is_sent_in);
        if !has_whole_cycle && !self.has_slot_between(release_ns, end_ns.unwrap_or(u64::MAX)) {
            let message = format!(
                "{} is not sent between its release date and its deadline",
                self.label.name
            );
            found.push(self.finding("window", message));
        }
    }

    /// Whether one of its slots starts and ends between these times. One that overruns its cycle does not count.
    fn has_slot_between(&self, from_ns: u64, to_ns: u64) -> bool {
        let cluster = &self.network.cluster;
        let slot_ns = cluster.slot_ns();
        let is_between = |cycle: u64, occurrence: &Occurrence| {
            let end_in_cycle = u64::from(occurrence.slot) * slot_ns;
            let end_ns = cycle.saturating_mul(cluster.cycle_ns).saturating_add(end_in_cycle);
            occurrence.cycles >> (cycle % u64::from(cluster.cycle_count)) & 1 == 1
                && end_in_cycle <= cluster.cycle_ns
                && from_ns.saturating_add(slot_ns) <= end_ns
                && end_ns <= to_ns
        };

        let mut cycles = (from_ns / cluster.cycle_ns..).take(CYCLES as usize + 1);
        cycles.any(|cycle| self.occurrences.iter().any(|occurrence| is_between(cycle, occurrence)))
    }

    fn is_faster_than_the_cycle(&self) -> bool {
        self.timing
            .period_ns
            .is_some_and(|period| period < self.network.cluster.cycle_ns)
    }

    /// What varislot may not move is no reason to fail a build.
    fn finding(&self, code: &'static str, message: String) -> Diagnostic {
        let is_tolerated = self.is_given || self.is_faster_than_the_cycle();
        let severity = if is_tolerated {
            Severity::Warning
        } else {
            Severity::Violation
        };
        Diagnostic::new(
            severity,
            code,
            &self.label.origin,
            message + &self.network.in_variants(self.variants),
        )
    }
}

/// In cycles, the gap across the wrap of the counter included.
fn longest_gap(cluster: &Cluster, cycles: &[u64]) -> Option<u64> {
    let across_wrap = cycles.first()? + u64::from(cluster.cycle_count) - cycles.last()?;
    Some(
        cycles
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(across_wrap, u64::max),
    )
}
