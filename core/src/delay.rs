//! How long a value can take from its release to the end of its slot.

use crate::wire::Cell;
use crate::{Cluster, Timing, ones};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay {
    /// From a release, or from any moment if there is no release date, to the end of the slot that sends the value.
    pub worst_ns: u64,
    /// The least time from the end of that slot to the deadline, which is the period's end unless one is given.
    /// Negative if the slot ends too late, and `None` with neither deadline nor period.
    pub slack_ns: Option<i64>,
}

impl Delay {
    /// Of something that is sent in these cells. `None` if none of their cycles ever comes.
    pub fn of(cluster: &Cluster, timing: &Timing, cells: &[Cell]) -> Option<Self> {
        let timetable = Timetable::new(cluster, cells)?;
        let release_ns = timing.release_ns.unwrap_or(0);
        let after_release = timetable.longest_wait(release_ns, timing.period_ns) + timetable.slot_ns;

        let worst_ns = match timing.release_ns {
            Some(_) => after_release,
            None => timetable.longest_gap() + timetable.slot_ns,
        };
        let deadline_ns = timing.deadline_ns.or(timing.period_ns);
        let done_ns = release_ns.saturating_add(after_release);
        Some(Self {
            worst_ns,
            slack_ns: deadline_ns.map(|deadline_ns| signed(deadline_ns) - signed(done_ns)),
        })
    }

    /// The longest time from the start of one of the cells' slots to the start of the next.
    pub(crate) fn longest_gap_ns(cluster: &Cluster, cells: &[Cell]) -> Option<u64> {
        Timetable::new(cluster, cells).map(|timetable| timetable.longest_gap())
    }
}

fn signed(ns: u64) -> i64 {
    i64::try_from(ns).unwrap_or(i64::MAX)
}

/// The times at which something's slots start, in one round of the cycle counter.
struct Timetable {
    /// Rising. The last is the first of the next round.
    starts: Vec<u64>,
    round_ns: u64,
    slot_ns: u64,
}

impl Timetable {
    fn new(cluster: &Cluster, cells: &[Cell]) -> Option<Self> {
        let slot_ns = cluster.slot_ns();
        let round_ns = u64::from(cluster.cycle_count) * cluster.cycle_ns;

        let mut starts = Vec::new();
        for cell in cells {
            let in_cycle = u64::from(cell.slot.saturating_sub(1)).saturating_mul(slot_ns);
            for cycle in ones(cell.cycles).filter(|&cycle| cycle < cluster.cycle_count) {
                let start = in_cycle.saturating_add(u64::from(cycle) * cluster.cycle_ns);
                starts.push(start.checked_rem(round_ns)?);
            }
        }
        starts.sort_unstable();
        starts.push(starts.first()? + round_ns);
        Some(Self {
            starts,
            round_ns,
            slot_ns,
        })
    }

    fn longest_gap(&self) -> u64 {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
    }

    /// The longest time from a release to the next start. Releases come once a period, so over many rounds they fall
    /// on every multiple of `step` after the first. The worst in each gap is the first that misses a start.
    fn longest_wait(&self, release_ns: u64, period_ns: Option<u64>) -> u64 {
        let step = greatest_common_divisor(self.round_ns, period_ns.unwrap_or(0));
        let mut longest = 0;
        for pair in self.starts.windows(2) {
            let too_late = pair[0] + 1;
            let release = too_late + (release_ns % step + step - too_late % step) % step;
            longest = longest.max(pair[1].saturating_sub(release));
        }
        longest
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Label, Origin, Repetition};

    const US: u64 = 1000;

    /// Delay and slack in µs, on a cycle of 5 ms with slots of 50 µs.
    fn delay(period_us: u64, release_us: Option<u64>, slots: &[u32], repetition: u32) -> (u64, i64) {
        let mut cluster = Cluster::new(Label::new("Bus", Origin::default()), 5000 * US, 64, 60);
        cluster.parameters.static_slot_ns = Some(50 * US);
        let timing = Timing {
            release_ns: release_us.map(|us| us * US),
            ..Timing::periodic(period_us * US)
        };
        let cell = |&slot: &u32| Cell {
            slot,
            bit_offset: 0,
            cycles: Repetition::new(repetition).unwrap().cycles(0),
        };
        let delay = Delay::of(&cluster, &timing, &slots.iter().map(cell).collect::<Vec<_>>()).unwrap();
        (delay.worst_ns / US, delay.slack_ns.unwrap() / US as i64)
    }

    #[test]
    fn a_release_at_the_start_of_the_slot_catches_it_and_a_later_one_does_not() {
        assert_eq!(delay(5000, Some(1000), &[21], 1), (50, 3950));
        assert_eq!(delay(5000, Some(1001), &[21], 1), (5049, -1050));
    }

    #[test]
    fn without_a_release_date_the_longest_gap_counts() {
        assert_eq!(delay(10_000, None, &[3], 2), (10_050, 9850));
        assert_eq!(delay(2500, None, &[1, 41], 1), (3050, -50));
    }

    #[test]
    fn the_worst_period_counts_where_releases_drift_against_the_slot() {
        assert_eq!(delay(15_000, Some(0), &[1], 2), (5050, 9950));
    }
}
