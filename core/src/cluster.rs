//! The parameters of a cluster.

use crate::bus_timing::WORD_BITS;
use crate::details::Details;
use crate::{CYCLES, Diagnostic, Label, Parameters, Repetition, Timing, show_time};

pub const MAX_STATIC_SLOTS: u32 = 1023;
pub const MAX_PAYLOAD_BITS: u32 = 127 * WORD_BITS;
pub const MAX_CYCLE_NS: u64 = 16_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    pub label: Label,
    pub cycle_ns: u64,
    pub payload_bits: u32,
    pub static_slots: u32,
    /// The cycles after which the cycle counter wraps.
    pub cycle_count: u32,
    /// FlexRay 3.0 allows further repetitions, and several senders in one slot.
    pub protocol_3: bool,
    pub nm_vector_bits: u32,
    pub parameters: Parameters,
    /// Every low-level parameter that the input states, in each variant.
    pub details: Details,
}

impl Cluster {
    pub fn new(label: Label, cycle_ns: u64, payload_bits: u32, static_slots: u32) -> Self {
        Self {
            label,
            cycle_ns,
            payload_bits,
            static_slots,
            cycle_count: CYCLES,
            protocol_3: false,
            nm_vector_bits: 0,
            parameters: Parameters::default(),
            details: Details::default(),
        }
    }

    /// An error for each parameter that is outside what FlexRay allows.
    pub fn range_errors(&self) -> Vec<Diagnostic> {
        let mut faults = Vec::new();
        if !(1..=MAX_CYCLE_NS).contains(&self.cycle_ns) {
            let cycle = show_time(self.cycle_ns);
            faults.push(format!("the cycle is {cycle}; FlexRay allows up to 16 ms, and not 0"));
        }
        if !(1..=MAX_PAYLOAD_BITS).contains(&self.payload_bits) {
            let bits = self.payload_bits;
            faults.push(format!(
                "the static payload is {bits} bits; it must be 1 to {MAX_PAYLOAD_BITS}"
            ));
        }
        if !(1..=MAX_STATIC_SLOTS).contains(&self.static_slots) {
            let slots = self.static_slots;
            faults.push(format!(
                "there are {slots} static slots; there must be 1 to {MAX_STATIC_SLOTS}"
            ));
        }
        if !(1..=CYCLES).contains(&self.cycle_count) {
            let cycles = self.cycle_count;
            faults.push(format!(
                "the cycle counter runs over {cycles} cycles; FlexRay allows up to 64"
            ));
        }
        if let Some(slot_ns) = self.parameters.static_slot_ns
            && !(1..=self.cycle_ns).contains(&slot_ns)
        {
            let slot = show_time(slot_ns);
            faults.push(format!(
                "a static slot takes {slot}; it must fit the cycle, and not be 0"
            ));
        }

        faults
            .into_iter()
            .map(|fault| Diagnostic::error("cluster-parameter", &self.label.origin, fault))
            .collect()
    }

    /// The largest repetition that survives the wrap of the cycle counter.
    pub fn slowest(&self) -> Repetition {
        Repetition::ALL[self.cycle_count.trailing_zeros().min(CYCLES.ilog2()) as usize]
    }

    /// The repetition for a period, or `None` if the period is below one cycle.
    pub fn repetition(&self, period_ns: u64) -> Option<Repetition> {
        Repetition::for_period(period_ns, self.cycle_ns).map(|repetition| repetition.min(self.slowest()))
    }

    /// Whether the timing's period is below the cycle.
    pub fn is_fast(&self, timing: &Timing) -> bool {
        timing.period_ns.is_some_and(|period_ns| period_ns < self.cycle_ns)
    }

    /// For a period below the cycle, the longest time that may pass from the start of one slot to that of the next.
    pub fn gap_within_cycle(&self, timing: &Timing) -> Option<u64> {
        let period_ns = timing.period_ns.filter(|_| self.is_fast(timing))?;
        Some((period_ns + self.slot_ns()).saturating_add(timing.jitter_ns.unwrap_or(0)))
    }

    /// The time from the start of the last static slot to the start of the first in the next cycle.
    pub fn gap_between_segments(&self) -> u64 {
        let slot_ns = self.slot_ns();
        let slots = u64::from(self.static_slots).min(self.cycle_ns / slot_ns);
        self.cycle_ns - slots.saturating_sub(1) * slot_ns
    }

    /// How long a static slot is, if the input says so.
    pub fn stated_slot_ns(&self) -> Option<u64> {
        let given = &self.parameters;
        let of_macroticks = || given.static_slot?.checked_mul(given.macrotick_ns?);
        let stated = given.static_slot_ns.or_else(of_macroticks);
        stated.filter(|slot_ns| (1..=self.cycle_ns).contains(slot_ns))
    }

    /// How long a static slot is: as stated, or else by the formula. Slot `s` starts `s - 1` of these into its cycle.
    pub fn slot_ns(&self) -> u64 {
        self.stated_slot_ns().unwrap_or_else(|| {
            let timing = self.parameters.with_defaults();
            let stated = self.parameters.static_slot.filter(|&macroticks| macroticks > 0);
            let macroticks = stated.unwrap_or_else(|| timing.static_slot(self.payload_bits));
            macroticks.saturating_mul(timing.macrotick_ns).min(MAX_CYCLE_NS)
        })
    }

    /// A note for results that rest on the time of a slot, if that is not stated.
    pub fn slot_time_note(&self) -> Option<Diagnostic> {
        if self.stated_slot_ns().is_some() {
            return None;
        }
        let message = format!(
            "{} does not state how long a static slot is; assuming {}",
            self.label.name,
            show_time(self.slot_ns())
        );
        Some(Diagnostic::note("slot-time", &self.label.origin, message))
    }

    /// The paper's slots threshold: how many static slots fit the cycle.
    pub fn slots_threshold(&self) -> u64 {
        if let Some(slot_ns) = self.parameters.static_slot_ns {
            return self.cycle_ns / slot_ns.max(1);
        }
        let timing = self.parameters.with_defaults();
        let static_slot = self
            .parameters
            .static_slot
            .unwrap_or_else(|| timing.static_slot(self.payload_bits));
        timing.slots_in(self.cycle_ns, static_slot)
    }
}
