//! Windows that hold no whole cycle, and so are met only by certain slots.

use std::ops::RangeInclusive;

use crate::{CYCLES, Cluster, Repetition, Timing};

/// The releases of an item that are looked at, if its period is below the cycle and does not divide it.
pub(crate) const MOST_RELEASES: u64 = 4096;

/// The slots that lie wholly between a release date and a deadline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShortWindow {
    /// Two if the window spans the end of a cycle, and none if it holds no slot.
    pub stretches: Vec<Stretch>,
}

/// Consecutive slots of one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub cycle: u32,
    pub slots: RangeInclusive<u32>,
}

impl ShortWindow {
    /// `None` if a whole cycle lies in the timing's window.
    pub(crate) fn of(cluster: &Cluster, timing: &Timing) -> Option<Self> {
        if timing.window(cluster.cycle_ns) != 0 {
            return None;
        }
        let release_ns = timing.release_ns.unwrap_or(0);
        let deadline_ns = timing.deadline_ns.or(timing.period_ns)?;
        let slot_ns = cluster.slot_ns();

        let mut stretches = Vec::new();
        for cycle in (release_ns / cluster.cycle_ns..).take(2) {
            let start_ns = cycle.saturating_mul(cluster.cycle_ns);
            let too_early = release_ns.saturating_sub(start_ns).div_ceil(slot_ns);
            let in_time = deadline_ns.saturating_sub(start_ns).min(cluster.cycle_ns) / slot_ns;
            let last = in_time.min(cluster.static_slots.into());
            if too_early < last {
                stretches.push(Stretch {
                    cycle: (cycle % u64::from(CYCLES)) as u32,
                    slots: too_early as u32 + 1..=last as u32,
                });
            }
        }
        Some(Self { stretches })
    }

    /// A period below the cycle has a window for each release, until they fall on the same times of a cycle again.
    pub(crate) fn of_each_release(cluster: &Cluster, timing: &Timing) -> Vec<Self> {
        let mut windows = Vec::from_iter(Self::of(cluster, timing));
        let has_window = timing.window(cluster.cycle_ns) != u64::MAX;
        let Some(period_ns) = timing.period_ns.filter(|_| has_window && cluster.is_fast(timing)) else {
            return windows;
        };

        let delays = (1..MOST_RELEASES).map(|release| release * period_ns);
        for delay_ns in delays.take_while(|delay_ns| !delay_ns.is_multiple_of(cluster.cycle_ns)) {
            let later = Timing {
                release_ns: Some(timing.release_ns.unwrap_or(0).saturating_add(delay_ns)),
                deadline_ns: Some(timing.deadline_ns.unwrap_or(period_ns).saturating_add(delay_ns)),
                ..*timing
            };
            windows.extend(Self::of(cluster, &later));
        }
        windows
    }

    /// The window of just these slots, for an item that is sent in every cycle.
    pub(crate) fn of_slots(slots: RangeInclusive<u32>) -> Self {
        Self {
            stretches: vec![Stretch { cycle: 0, slots }],
        }
    }

    pub(crate) fn without_slots() -> Self {
        Self { stretches: Vec::new() }
    }

    /// Whether something that has these slots in every cycle meets it.
    pub(crate) fn has_any_of(&self, slots: &[u32]) -> bool {
        slots.iter().any(|&slot| self.cycles_of(slot) != 0)
    }

    /// The cycles in which this slot lies inside it.
    pub(crate) fn cycles_of(&self, slot: u32) -> u64 {
        let with_slot = self.stretches.iter().filter(|stretch| stretch.slots.contains(&slot));
        with_slot.fold(0, |cycles, stretch| cycles | 1 << stretch.cycle)
    }

    pub(crate) fn is_met_by(&self, slot: u32, cycles: u64) -> bool {
        self.cycles_of(slot) & cycles != 0
    }
}

/// The base cycles at which something in this slot meets all the windows.
pub(crate) fn bases_meeting(windows: &[ShortWindow], slot: u32, repetition: Repetition) -> u64 {
    let each = windows.iter().map(|window| repetition.fold(window.cycles_of(slot)));
    each.fold(repetition.bases(), |common, bases| common & bases)
}

/// The cycles that can meet a timing's window: the whole ones, or else those that have a slot inside it.
pub(crate) fn window_cycles(cluster: &Cluster, timing: &Timing) -> u64 {
    match ShortWindow::of(cluster, timing) {
        Some(short) => short.stretches.iter().fold(0, |all, stretch| all | 1 << stretch.cycle),
        None => timing.window(cluster.cycle_ns),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Label, Origin};

    /// On a cycle of 5 ms with 60 slots of 50 µs.
    fn stretches(release_us: u64, deadline_us: u64) -> Option<Vec<(u32, RangeInclusive<u32>)>> {
        let mut cluster = Cluster::new(Label::new("Bus", Origin::default()), 5_000_000, 64, 60);
        cluster.parameters.static_slot_ns = Some(50_000);
        let timing = Timing {
            release_ns: Some(1000 * release_us),
            deadline_ns: Some(1000 * deadline_us),
            ..Timing::periodic(20_000_000)
        };
        let stretches = ShortWindow::of(&cluster, &timing)?.stretches.into_iter();
        Some(stretches.map(|stretch| (stretch.cycle, stretch.slots)).collect())
    }

    #[test]
    fn only_whole_static_slots_count() {
        assert_eq!(stretches(1000, 1500), Some(vec![(0, 21..=30)]));
        assert_eq!(stretches(1001, 1499), Some(vec![(0, 22..=29)]));
        assert_eq!(stretches(7900, 10_100), Some(vec![(1, 59..=60), (2, 1..=2)]));
        assert_eq!(stretches(3000, 5000), Some(vec![]));
        assert_eq!(stretches(4000, 10_000), None);
    }
}
