//! Cluster parameters and the FlexRay 2.1A timing formula.

use crate::{CYCLES, Diagnostic, Label, Repetition, show_time};

pub const MAX_STATIC_SLOTS: u32 = 1023;
pub const MAX_PAYLOAD_BITS: u32 = 127 * 16;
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
    pub details: Details,
}

/// Protocol parameters that scheduling does not use but an export passes on, by their AUTOSAR names.
pub type Details = std::collections::BTreeMap<String, u64>;

/// Low-level parameters, as far as the input gives them. Durations without a unit are macroticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    pub bits_per_second: Option<u64>,
    pub macrotick_ns: Option<u64>,
    pub action_point_offset: Option<u64>,
    pub start_sequence_bits: Option<u64>,
    pub static_slot: Option<u64>,
    pub minislots: Option<u64>,
    pub minislot: Option<u64>,
    pub minislot_action_point_offset: Option<u64>,
    pub symbol_window: Option<u64>,
    pub idle_time: Option<u64>,
}

/// The same with a default wherever the input has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BusTiming {
    pub bits_per_second: u64,
    pub macrotick_ns: u64,
    pub action_point_offset: u64,
    pub start_sequence_bits: u64,
    pub minislots: u64,
    pub minislot: u64,
    pub minislot_action_point_offset: u64,
    pub symbol_window: u64,
    pub idle_time: u64,
    /// The defaults that were used, in words.
    pub assumed: Vec<String>,
}

impl Parameters {
    pub fn with_defaults(&self) -> BusTiming {
        let mut assumed = Vec::new();
        let mut or = |given: Option<u64>, least: u64, default: u64, name: &str, unit: &str| {
            // No legal value comes near this cap, which keeps the arithmetic below from overflowing.
            given
                .filter(|value| (least..=1_000_000_000).contains(value))
                .unwrap_or_else(|| {
                    assumed.push(format!("{name} {default}{unit}"));
                    default
                })
        };
        let minislots = or(self.minislots, 0, 0, "minislots", "");
        let (minislot, minislot_action_point_offset) = match minislots {
            0 => (
                self.minislot.unwrap_or(6).min(63),
                self.minislot_action_point_offset.unwrap_or(2).min(31),
            ),
            _ => (
                or(self.minislot, 1, 6, "minislot", " MT"),
                or(
                    self.minislot_action_point_offset,
                    0,
                    2,
                    "minislot action point offset",
                    " MT",
                ),
            ),
        };
        BusTiming {
            bits_per_second: or(self.bits_per_second, 1000, 10_000_000, "speed", " bit/s"),
            macrotick_ns: or(self.macrotick_ns, 1, 1000, "macrotick", " ns"),
            action_point_offset: or(self.action_point_offset, 0, 1, "action point offset", " MT"),
            start_sequence_bits: or(self.start_sequence_bits, 0, 9, "transmission start sequence", " bits"),
            symbol_window: or(self.symbol_window, 0, 0, "symbol window", " MT"),
            idle_time: or(self.idle_time, 0, 50, "network idle time", " MT"),
            minislots,
            minislot,
            minislot_action_point_offset,
            assumed,
        }
    }
}

impl BusTiming {
    /// The shortest static slot for a payload, in macroticks, with 0.4 µs of propagation delay.
    pub fn static_slot(&self, payload_bits: u32) -> u64 {
        let frame_bits = self.start_sequence_bits + 1 + 80 + 20 * u64::from(payload_bits.div_ceil(16)) + 2;
        let on_wire_ns = (frame_bits + 11) as f64 * 1e9 / self.bits_per_second as f64 * 1.0015 + 400.0;
        2 * self.action_point_offset + (on_wire_ns / (self.macrotick_ns as f64 * 0.9985)).ceil() as u64
    }

    /// Macroticks of a cycle that the dynamic segment and the symbol window take.
    pub fn dynamic_part(&self) -> u64 {
        let lead = self
            .action_point_offset
            .saturating_sub(self.minislot_action_point_offset);
        self.symbol_window
            + if self.minislots == 0 {
                0
            } else {
                lead + self.minislots * self.minislot
            }
    }

    /// How many static slots of this duration fit a cycle.
    pub fn slots_in(&self, cycle_ns: u64, static_slot: u64) -> u64 {
        (cycle_ns / self.macrotick_ns).saturating_sub(self.dynamic_part() + self.idle_time) / static_slot.max(1)
    }
}

impl Cluster {
    pub fn new(label: Label, cycle_ns: u64, payload_bits: u32, static_slots: u32) -> Self {
        let (parameters, details) = Default::default();
        Self {
            label,
            cycle_ns,
            payload_bits,
            static_slots,
            cycle_count: CYCLES,
            protocol_3: false,
            nm_vector_bits: 0,
            parameters,
            details,
        }
    }

    /// An error for each parameter that is outside what FlexRay allows.
    pub fn range_errors(&self) -> Vec<Diagnostic> {
        let faults = [
            (!(1..=MAX_CYCLE_NS).contains(&self.cycle_ns)).then(|| {
                format!(
                    "the cycle is {}; FlexRay allows up to 16 ms, and not 0",
                    show_time(self.cycle_ns)
                )
            }),
            (!(1..=MAX_PAYLOAD_BITS).contains(&self.payload_bits)).then(|| {
                format!(
                    "the static payload is {} bits; it must be 1 to {MAX_PAYLOAD_BITS}",
                    self.payload_bits
                )
            }),
            (!(1..=MAX_STATIC_SLOTS).contains(&self.static_slots)).then(|| {
                format!(
                    "there are {} static slots; there must be 1 to {MAX_STATIC_SLOTS}",
                    self.static_slots
                )
            }),
            (!(1..=CYCLES).contains(&self.cycle_count)).then(|| {
                format!(
                    "the cycle counter runs over {} cycles; FlexRay allows up to 64",
                    self.cycle_count
                )
            }),
        ];
        faults
            .into_iter()
            .flatten()
            .map(|fault| Diagnostic::error("cluster-parameter", &self.label.origin, fault))
            .collect()
    }

    /// The largest repetition that survives the wrap of the cycle counter.
    pub fn slowest(&self) -> Repetition {
        Repetition::ALL[self.cycle_count.trailing_zeros().min(6) as usize]
    }

    /// The repetition for a period, or `None` if the period is below one cycle.
    pub fn repetition(&self, period_ns: u64) -> Option<Repetition> {
        Repetition::for_period(period_ns, self.cycle_ns).map(|repetition| repetition.min(self.slowest()))
    }

    /// The paper's slots threshold: how many static slots fit the cycle.
    pub fn slots_threshold(&self) -> u64 {
        let timing = self.parameters.with_defaults();
        let static_slot = self
            .parameters
            .static_slot
            .unwrap_or_else(|| timing.static_slot(self.payload_bits));
        timing.slots_in(self.cycle_ns, static_slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn static_slots_follow_the_protocol_formula() {
        let timing = Parameters {
            action_point_offset: Some(4),
            ..Parameters::default()
        }
        .with_defaults();
        assert_eq!(
            [1, 8, 16, 127].map(|words| timing.static_slot(16 * words)),
            [21, 35, 51, 274]
        );
        assert_eq!(timing.slots_in(5_000_000, 51), 97);
        let dynamic = BusTiming {
            minislots: 100,
            minislot: 10,
            ..timing
        };
        assert_eq!(dynamic.slots_in(5_000_000, 51), 77);
    }
}
