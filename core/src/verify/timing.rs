//! Whether a PDU or signal is sent often enough, and in its window.

use super::occurrence::Occurrence;
use crate::short_window::MOST_RELEASES;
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
    /// The longest time between two occurrences, in whole cycles unless the period is below the cycle.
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

        let mut gap_ns = longest_gap(cluster, &cycles)? * cluster.cycle_ns;
        if cluster.is_fast(timing) {
            gap_ns = longest_gap_between_slots(cluster, occurrences)?;
        }
        Some(Self {
            network,
            label,
            timing,
            variants,
            gap_ns,
            cycles,
            occurrences,
            is_given: occurrences.iter().any(|occurrence| occurrence.is_given()),
        })
    }

    /// The longest wait for a slot. Something else in the same PDU may have asked for several in each cycle.
    pub fn wait_ns(&self) -> u64 {
        let between_slots = longest_gap_between_slots(&self.network.cluster, self.occurrences);
        between_slots.map_or(self.gap_ns, |gap_ns| gap_ns.min(self.gap_ns))
    }

    pub fn is_oversampled(&self) -> bool {
        self.timing
            .longest_gap_ns()
            .is_some_and(|allowed| allowed > self.gap_ns)
    }

    pub fn check_period(&self, found: &mut Vec<Diagnostic>) {
        let Some(period) = self.timing.period_ns else { return };
        if let Some(allowed_ns) = self.network.cluster.gap_within_cycle(self.timing) {
            self.check_gaps_within_cycle(period, allowed_ns, found);
        } else if period < self.gap_ns {
            let message = format!(
                "{} has a period of {} but is sent every {}",
                self.label.name,
                show_time(period),
                show_time(self.gap_ns)
            );
            found.push(self.finding("period", message));
        }
    }

    fn check_gaps_within_cycle(&self, period_ns: u64, allowed_ns: u64, found: &mut Vec<Diagnostic>) {
        if self.gap_ns <= allowed_ns {
            return;
        }
        let message = format!(
            "{} has a period of {}, so at most {} may pass from one of its slots to the next, but {} do",
            self.label.name,
            show_time(period_ns),
            show_time(allowed_ns),
            show_time(self.gap_ns)
        );
        let mut finding = self.finding("period", message);
        // No slots can mend that, and it may be the assumed length of a slot that is wrong.
        let cluster = &self.network.cluster;
        if cluster.stated_slot_ns().is_none() && cluster.gap_between_segments() > allowed_ns {
            finding.severity = Severity::Warning;
        }
        found.push(finding);
    }

    pub fn check_latency(&self, found: &mut Vec<Diagnostic>) {
        let Some(latency) = self.timing.latency_ns else { return };
        let wait_ns = self.wait_ns();
        if wait_ns <= latency {
            return;
        }
        let message = format!(
            "{} must not wait longer than {} but is sent every {}",
            self.label.name,
            show_time(latency),
            show_time(wait_ns)
        );
        let mut finding = self.finding("latency", message);
        // No repetition is faster than every cycle.
        if self.gap_ns <= self.network.cluster.cycle_ns {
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
        let period_says_all =
            self.network.cluster.is_fast(self.timing) && self.timing.deadline_ns == self.timing.period_ns;
        if release_ns == 0 && (self.timing.deadline_ns.is_none() || period_says_all) {
            return;
        }

        let end_ns = self.timing.deadline_ns.or(self.timing.period_ns).unwrap_or(u64::MAX);
        let is_met = |delay_ns: u64| {
            let (from_ns, to_ns) = (release_ns.saturating_add(delay_ns), end_ns.saturating_add(delay_ns));
            self.has_cycle_between(from_ns, to_ns) || self.has_slot_between(from_ns, to_ns)
        };
        if !self.delays_of_releases().into_iter().all(is_met) {
            let message = format!(
                "{} is not sent between its release date and its deadline",
                self.label.name
            );
            found.push(self.finding("window", message));
        } else if let Some(delay_ns) = self.drifting_delays().find(|&delay_ns| !is_met(delay_ns)) {
            let message = format!(
                "{} misses the deadline of its period that starts at {}{}, since its slots do not recur with that period",
                self.label.name,
                show_time(delay_ns),
                self.network.in_variants(self.variants)
            );
            found.push(Diagnostic::warning("deadline", &self.label.origin, message));
        }
    }

    /// The starts of the later periods, if they have a deadline and drift against the slots. Placement suits the first.
    fn drifting_delays(&self) -> impl Iterator<Item = u64> {
        let cluster = &self.network.cluster;
        let round_ns = u64::from(cluster.cycle_count) * cluster.cycle_ns;
        let has_deadline = self.timing.deadline_ns.is_some() && !cluster.is_fast(self.timing);
        let drifting = self
            .timing
            .period_ns
            .filter(|period_ns| has_deadline && !period_ns.is_multiple_of(self.gap_ns));
        let later = drifting
            .into_iter()
            .flat_map(|period_ns| (1..MOST_RELEASES).map(move |release| period_ns.saturating_mul(release)));
        later.take_while(move |delay_ns| !delay_ns.is_multiple_of(round_ns))
    }

    /// A period below the cycle has a window after each release, until they fall on the same times of a cycle again.
    fn delays_of_releases(&self) -> Vec<u64> {
        let cluster = &self.network.cluster;
        let mut delays = vec![0];
        if let Some(period_ns) = self.timing.period_ns.filter(|_| cluster.is_fast(self.timing)) {
            let round_ns = u64::from(cluster.cycle_count) * cluster.cycle_ns;
            let later = (1..MOST_RELEASES).map(|release| release * period_ns);
            delays.extend(later.take_while(|delay_ns| !delay_ns.is_multiple_of(round_ns)));
        }
        delays
    }

    /// Whether one of its cycles starts and ends between these times.
    fn has_cycle_between(&self, from_ns: u64, to_ns: u64) -> bool {
        let cluster = &self.network.cluster;
        let is_sent_in = |cycle: u64| self.cycles.contains(&(cycle % u64::from(cluster.cycle_count)));
        // After 64 cycles the counter has had every value.
        let cycles = from_ns.div_ceil(cluster.cycle_ns)..to_ns / cluster.cycle_ns;
        cycles.take(CYCLES as usize).any(is_sent_in)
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

    /// What varislot may not move is no reason to fail a build.
    fn finding(&self, code: &'static str, message: String) -> Diagnostic {
        let severity = if self.is_given {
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

/// From the start of one slot to the start of the next.
fn longest_gap_between_slots(cluster: &Cluster, occurrences: &[&Occurrence]) -> Option<u64> {
    let mut starts = Vec::new();
    for occurrence in occurrences {
        let in_cycle_ns = u64::from(occurrence.slot.saturating_sub(1)) * cluster.slot_ns();
        let cycles = ones(occurrence.cycles).filter(|&cycle| cycle < cluster.cycle_count);
        starts.extend(cycles.map(|cycle| u64::from(cycle) * cluster.cycle_ns + in_cycle_ns.min(cluster.cycle_ns)));
    }
    starts.sort_unstable();
    starts.push(starts.first()? + u64::from(cluster.cycle_count) * cluster.cycle_ns);
    starts.windows(2).map(|pair| pair[1].saturating_sub(pair[0])).max()
}
