//! Cycle arithmetic. A set of cycles is a `u64` with bit `c` for cycle `c`.

use std::fmt;

/// The cycles after which a FlexRay 2.1 schedule repeats.
pub const CYCLES: u32 = 64;

/// How many cycles lie between two occurrences: a power of two up to 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Repetition(u8);

/// The level of the slowest repetition. A repetition is stored as its level, the binary logarithm.
const MAX_LEVEL: u8 = CYCLES.ilog2() as u8;

/// For each level, the cycles of the class that starts at cycle 0.
const EVERY: [u64; 7] = [
    u64::MAX,
    0x5555_5555_5555_5555,
    0x1111_1111_1111_1111,
    0x0101_0101_0101_0101,
    0x0001_0001_0001_0001,
    1 << 32 | 1,
    1,
];

impl Repetition {
    pub const EVERY_CYCLE: Self = Self(0);
    pub const ALL: [Self; 7] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5), Self(6)];

    pub fn new(cycles: u32) -> Option<Self> {
        (cycles.is_power_of_two() && cycles <= CYCLES).then(|| Self(cycles.trailing_zeros() as u8))
    }

    /// The largest repetition that meets the period, or `None` if the period is below one cycle.
    pub fn for_period(period_ns: u64, cycle_ns: u64) -> Option<Self> {
        let level = period_ns.checked_div(cycle_ns)?.checked_ilog2()?;
        Some(Self(level.min(MAX_LEVEL.into()) as u8))
    }

    pub fn get(self) -> u32 {
        1 << self.0
    }

    /// 0 for every cycle, up to 6 for one cycle in 64.
    pub fn level(self) -> usize {
        usize::from(self.0)
    }

    /// Occurrences in 64 cycles.
    pub fn occurrences(self) -> u32 {
        CYCLES >> self.0
    }

    /// The cycles of the class that starts at `base`, which must be below the repetition.
    #[inline]
    pub fn cycles(self, base: u32) -> u64 {
        EVERY[self.level()] << base
    }

    /// Every base cycle of this repetition.
    #[inline]
    pub fn bases(self) -> u64 {
        u64::MAX >> (CYCLES - self.get())
    }

    /// The base cycles whose class has one of `cycles`.
    #[inline]
    pub fn fold(self, mut cycles: u64) -> u64 {
        // A distance below the repetition becomes 0, so that there is no branch and loops over columns vectorise.
        for distance in [32, 16, 8, 4, 2, 1] {
            cycles |= cycles >> (distance & self.get().wrapping_neg());
        }
        cycles & self.bases()
    }

    /// The cycles of all the classes that start at one of `bases`.
    #[inline]
    pub fn spread(self, bases: u64) -> u64 {
        bases.wrapping_mul(EVERY[self.level()])
    }

    /// Base cycle and repetition of a cycle set that is exactly one class.
    pub fn class_of(cycles: u64) -> Option<(u32, Self)> {
        let repetition = Self::new(CYCLES.checked_div(cycles.count_ones())?)?;
        let base = cycles.trailing_zeros();
        (base < repetition.get() && repetition.cycles(base) == cycles).then_some((base, repetition))
    }
}

impl fmt::Display for Repetition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// What an item asks of the schedule. Times count from the start of cycle 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    pub period_ns: Option<u64>,
    pub release_ns: Option<u64>,
    pub deadline_ns: Option<u64>,
    /// The longest that a value may wait for its slot, if it can come at any moment.
    pub latency_ns: Option<u64>,
    /// By how much a gap may exceed a period below the cycle, beyond the one slot that it always may.
    pub jitter_ns: Option<u64>,
}

impl Timing {
    pub fn periodic(period_ns: u64) -> Self {
        Self {
            period_ns: Some(period_ns),
            ..Self::default()
        }
    }

    /// The longest time that may pass between two transmissions. `None` if it has no period.
    pub fn longest_gap_ns(&self) -> Option<u64> {
        let period = self.period_ns?;
        Some(self.latency_ns.map_or(period, |latency| latency.min(period)))
    }

    /// The cycles that lie wholly between release and deadline. Later cycles wrap, as the counter does.
    pub fn window(&self, cycle_ns: u64) -> u64 {
        if self.release_ns.unwrap_or(0) == 0 && self.deadline_ns.is_none_or(|end| Some(end) == self.period_ns) {
            return u64::MAX;
        }
        let first = self.release_ns.unwrap_or(0).div_ceil(cycle_ns);
        let end = self
            .deadline_ns
            .or(self.period_ns)
            .map_or(u64::MAX, |end| end / cycle_ns);
        let count = end.saturating_sub(first);
        if count >= u64::from(CYCLES) {
            return u64::MAX;
        }
        ((1u64 << count) - 1).rotate_left((first % u64::from(CYCLES)) as u32)
    }

    /// With that of the PDU around it, if it has none of its own.
    pub(crate) fn with_jitter_or(&self, jitter_ns: Option<u64>) -> Self {
        Self {
            jitter_ns: self.jitter_ns.or(jitter_ns),
            ..*self
        }
    }

    /// Makes this at least as strict as `other`.
    pub fn tighten(&mut self, other: &Self) {
        let least = |a: Option<u64>, b: Option<u64>| a.into_iter().chain(b).min();
        self.period_ns = least(self.period_ns, other.period_ns);
        self.deadline_ns = least(self.deadline_ns, other.deadline_ns);
        self.latency_ns = least(self.latency_ns, other.latency_ns);
        self.jitter_ns = least(self.jitter_ns, other.jitter_ns);
        self.release_ns = self.release_ns.max(other.release_ns);
    }
}

/// A time in the unit that reads best, such as `2.5 ms`.
pub fn show_time(ns: u64) -> String {
    match ns {
        1_000_000_000.. => format!("{} s", ns as f64 / 1e9),
        1_000_000.. => format!("{} ms", ns as f64 / 1e6),
        _ => format!("{} µs", ns as f64 / 1e3),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: u64 = 1_000_000;

    #[test]
    fn periods_round_down_to_a_power_of_two() {
        let repetition = |ms| Repetition::for_period(ms * MS, 5 * MS).map(Repetition::get);
        assert_eq!(
            [2, 5, 50, 100, 1000].map(repetition),
            [None, Some(1), Some(8), Some(16), Some(64)]
        );
    }

    #[test]
    fn windows_round_inwards_and_wrap() {
        let window = |release, deadline| {
            Timing {
                period_ns: Some(1000 * MS),
                release_ns: Some(release * MS),
                deadline_ns: Some(deadline * MS),
                ..Timing::default()
            }
            .window(5 * MS)
        };
        assert_eq!(window(5, 15), 0b110);
        assert_eq!(window(6, 19), 0b100);
        assert_eq!(window(6, 14), 0);
        assert_eq!(window(315, 325), 1 << 63 | 1);
    }

    #[test]
    fn classes_are_recognised() {
        for repetition in Repetition::ALL {
            for base in 0..repetition.get() {
                assert_eq!(Repetition::class_of(repetition.cycles(base)), Some((base, repetition)));
                assert_eq!(repetition.fold(repetition.cycles(base)), 1 << base);
                assert_eq!(repetition.spread(1 << base), repetition.cycles(base));
            }
        }
        assert_eq!([0, 0b11, 0b111].map(Repetition::class_of), [None; 3]);
    }
}
