//! How the slots must lie of an item that is sent several times in each cycle.

use std::ops::RangeInclusive;

use crate::{Cluster, Network, Pdu, PduKind, ShortWindow, Timing, VariantSet};

/// Rising slot ids meet it if none is beyond the [furthest](Self::furthest_after) after the one before it, and the
/// first and the last [close](Self::closes) the cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spacing {
    /// The longest time from the start of one slot to the start of the next.
    pub gap_ns: u64,
    /// The most ids from one slot to the next.
    step: u32,
    /// The fewest ids from the first slot to the last, for the gap across the end of the cycle.
    span: u32,
    /// The highest id of a static slot that ends within the cycle.
    highest: u32,
    /// Each must have one of the slots.
    windows: Vec<RangeInclusive<u32>>,
    wrapping_windows: Vec<WrappingWindow>,
}

/// A window across the end of the cycle, which the last slot or the first must meet.
#[derive(Clone, Debug, PartialEq, Eq)]
struct WrappingWindow {
    last_from: u32,
    first_up_to: u32,
}

impl Spacing {
    /// What a PDU and all that is in it ask in some variants. `None` if they have no period below the cycle.
    pub(crate) fn of(network: &Network, pdu: &Pdu, variants: &VariantSet) -> Option<Self> {
        let cluster = &network.cluster;
        if !network.is_fast(pdu) {
            return None;
        }
        let own = pdu.timing_in(variants);
        let of_contents = network.timings_in(pdu, variants).map(|timing| Timing {
            period_ns: timing.period_ns.or(own.period_ns),
            ..timing.with_jitter_or(own.jitter_ns)
        });
        let mut timings: Vec<Timing> = of_contents.collect();
        if pdu.kind != PduKind::Packed {
            timings.push(own);
        } else if let Some(fast) = timings.iter().find(|timing| cluster.is_fast(timing)) {
            // Its signals may have slowed down since varislot made it, but it is renewed as often as before.
            timings.push(Timing {
                period_ns: own.period_ns,
                jitter_ns: fast.jitter_ns,
                ..Timing::default()
            });
        }

        let gap_ns = timings
            .iter()
            .filter_map(|timing| cluster.gap_within_cycle(timing))
            .min()?;
        Some(Self::new(cluster, gap_ns, timings.iter()))
    }

    /// For a PDU that needs no more than one slot, and has these: no gap is to grow, and its windows are to be met.
    pub(crate) fn as_good_as(network: &Network, pdu: &Pdu, slots: &[u32]) -> Self {
        let cluster = &network.cluster;
        let variants = network.all_variants();
        let gap_ns = longest_gap_ns(cluster, slots).max(cluster.gap_between_segments());
        Self::new(cluster, gap_ns, network.timings_in(pdu, &variants).chain([&pdu.timing]))
    }

    /// No gap is longer than `gap_ns`, and the timings' windows are met.
    fn new<'t>(cluster: &Cluster, gap_ns: u64, timings: impl Iterator<Item = &'t Timing>) -> Self {
        let slot_ns = cluster.slot_ns();
        let ids = |count: u64| count.min(u64::from(cluster.static_slots)) as u32;
        let mut spacing = Self {
            gap_ns,
            step: ids(gap_ns / slot_ns),
            span: ids(cluster.cycle_ns.saturating_sub(gap_ns).div_ceil(slot_ns)),
            highest: ids(cluster.cycle_ns / slot_ns),
            windows: Vec::new(),
            wrapping_windows: Vec::new(),
        };
        for timing in timings {
            for window in ShortWindow::of_each_release(cluster, timing) {
                spacing.add_window(&window);
            }
        }
        spacing
    }

    fn add_window(&mut self, window: &ShortWindow) {
        match &window.stretches[..] {
            [late, early] => self.wrapping_windows.push(WrappingWindow {
                last_from: *late.slots.start(),
                first_up_to: *early.slots.end(),
            }),
            [only] if self.windows.contains(&only.slots) => {}
            [only] => self.windows.push(only.slots.clone()),
            // No slot lies inside it, and none lies between these two ids.
            _ => self.windows.push(RangeInclusive::new(1, 0)),
        }
    }

    /// Whether the part of the cycle that has no static slot is short enough.
    pub(crate) fn can_bridge_the_rest_of_the_cycle(&self) -> bool {
        self.span < self.highest
    }

    pub(crate) fn highest_id(&self) -> u32 {
        self.highest
    }

    /// The ids that the first slot can have.
    pub(crate) fn firsts(&self) -> RangeInclusive<u32> {
        let before_all_windows = self.windows.iter().map(|window| *window.end());
        1..=before_all_windows.fold(self.highest.saturating_sub(self.span), u32::min)
    }

    /// The highest id that may follow this one.
    pub(crate) fn furthest_after(&self, slot: u32) -> u32 {
        let ahead = self.windows.iter().filter(|window| *window.start() > slot);
        let in_reach = self.highest.min(slot + self.step);
        ahead.map(|window| *window.end()).fold(in_reach, u32::min)
    }

    /// Whether no further slot is needed after `last`.
    pub(crate) fn closes(&self, first: u32, last: u32) -> bool {
        let is_met = |window: &WrappingWindow| last >= window.last_from || first <= window.first_up_to;
        last >= first + self.span
            && self.windows.iter().all(|window| *window.start() <= last)
            && self.wrapping_windows.iter().all(is_met)
    }

    /// The slots must rise.
    pub(crate) fn is_met_by(&self, slots: &[u32]) -> bool {
        let (Some(&first), Some(&last)) = (slots.first(), slots.last()) else {
            return false;
        };
        self.firsts().contains(&first)
            && slots.windows(2).all(|pair| pair[1] <= self.furthest_after(pair[0]))
            && self.closes(first, last)
    }

    /// The fewest slots that meet it on an empty bus. `None` if none do.
    pub(crate) fn fewest_slots(&self) -> Option<u32> {
        self.firsts().filter_map(|first| self.fewest_slots_from(first)).min()
    }

    fn fewest_slots_from(&self, first: u32) -> Option<u32> {
        let mut last = first;
        let mut slots = 1;
        while !self.closes(first, last) {
            last = Some(self.furthest_after(last)).filter(|&next| next > last)?;
            slots += 1;
        }
        Some(slots)
    }

    /// Ranges of ids in each of which the item has a slot of its own, however it is placed.
    pub(crate) fn needed_ranges(&self) -> Vec<RangeInclusive<u32>> {
        let mut ranges = vec![self.firsts()];
        if let Some(slots @ 2..) = self.fewest_slots() {
            ranges.resize(slots as usize - 1, 2..=self.highest - 1);
            ranges.push(1 + self.span..=self.highest);
        }
        ranges
    }
}

/// The longest time from the start of one of these slots to the start of the next, if they are sent in every cycle.
/// They must rise.
pub(crate) fn longest_gap_ns(cluster: &Cluster, slots: &[u32]) -> u64 {
    let between = |from: u32, to: u32| u64::from(to - from) * cluster.slot_ns();
    let (Some(&first), Some(&last)) = (slots.first(), slots.last()) else {
        return u64::MAX;
    };
    let across_the_end = cluster.cycle_ns.saturating_sub(between(first, last));
    let within = slots.windows(2).map(|pair| between(pair[0], pair[1]));
    within.fold(across_the_end, u64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Label, Origin};

    const US: u64 = 1000;

    /// On a cycle of 5 ms with slots of 50 µs.
    fn spacing(static_slots: u32, timing: Timing) -> Spacing {
        let mut cluster = Cluster::new(Label::new("Bus", Origin::default()), 5000 * US, 64, static_slots);
        cluster.parameters.static_slot_ns = Some(50 * US);
        Spacing::new(
            &cluster,
            cluster.gap_within_cycle(&timing).unwrap(),
            [&timing].into_iter(),
        )
    }

    #[test]
    fn a_gap_may_be_one_slot_longer_than_the_period() {
        let half = spacing(60, Timing::periodic(2500 * US));
        let met = [49, 50, 51, 52, 53].map(|last| half.is_met_by(&[1, last]));
        assert_eq!(met, [false, true, true, true, false]);
        assert_eq!(half.needed_ranges(), [1..=11, 50..=60]);
    }

    #[test]
    fn the_rest_of_the_cycle_limits_the_period() {
        let fewest = |period_us, slots| spacing(slots, Timing::periodic(period_us * US)).fewest_slots();
        assert_eq!([fewest(2000, 60), fewest(1999, 60)], [Some(3), None]);
        assert_eq!([fewest(1250, 100), fewest(4950, 1)], [Some(4), Some(1)]);
    }

    #[test]
    fn a_window_recurs_with_the_period() {
        let timing = Timing {
            release_ns: Some(100 * US),
            deadline_ns: Some(200 * US),
            ..Timing::periodic(2500 * US)
        };
        let met = [[3, 53], [3, 52], [2, 53], [4, 54]].map(|slots| spacing(60, timing).is_met_by(&slots));
        assert_eq!(met, [true, false, false, true]);
        assert_eq!(spacing(52, timing).fewest_slots(), None);
    }
}
