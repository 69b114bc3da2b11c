//! The FlexRay 2.1A timing formula: how long a static slot is, and how many fit a cycle.

/// A payload is a whole number of these words.
pub const WORD_BITS: u32 = 16;

/// A frame on the wire, in which each byte takes ten bits.
const FRAME_START_BITS: u64 = 1;
const HEADER_AND_TRAILER_BITS: u64 = 80;
const BITS_PER_WORD: u64 = 20;
const FRAME_END_BITS: u64 = 2;
const IDLE_DELIMITER_BITS: u64 = 11;

pub const PROPAGATION_DELAY_NS: u64 = 400;
/// A clock may be off by 0.15 %. In the worst case bits are that much longer, and macroticks shorter.
const LONGEST_BIT: f64 = 1.0015;
const SHORTEST_MACROTICK: f64 = 0.9985;

pub const DEFAULT_START_SEQUENCE_BITS: u64 = 9;
/// In macroticks.
pub const DEFAULT_ACTION_POINT_OFFSET: u64 = 1;
const DEFAULT_MINISLOT: u64 = 6;
const MAX_MINISLOT: u64 = 63;
const DEFAULT_MINISLOT_OFFSET: u64 = 2;
const MAX_MINISLOT_OFFSET: u64 = 31;

/// No legal value comes near this cap, which keeps the formula from overflowing.
const MAX_PARAMETER: u64 = 1_000_000_000;

/// Low-level parameters, as far as the input gives them. Durations without a unit are macroticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    pub bits_per_second: Option<u64>,
    pub macrotick_ns: Option<u64>,
    pub action_point_offset: Option<u64>,
    pub start_sequence_bits: Option<u64>,
    pub static_slot: Option<u64>,
    /// The same as a time, from a format that has no macroticks.
    pub static_slot_ns: Option<u64>,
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

/// The defaults that have been used so far, in words.
#[derive(Default)]
struct Assumptions {
    made: Vec<String>,
}

impl Assumptions {
    /// The given value, or else the default, which is noted.
    fn value_or(&mut self, given: Option<u64>, name: &str, default: u64, unit: &str) -> u64 {
        if let Some(value) = given
            && value <= MAX_PARAMETER
        {
            return value;
        }
        self.made.push(format!("{name} {default}{unit}"));
        default
    }
}

/// A smaller value counts as not given.
fn at_least(least: u64, given: Option<u64>) -> Option<u64> {
    given.filter(|value| *value >= least)
}

impl Parameters {
    pub fn with_defaults(&self) -> BusTiming {
        let mut assume = Assumptions::default();
        let minislots = assume.value_or(self.minislots, "minislots", 0, "");

        // Without a dynamic segment these two do not matter, so nothing is said to be assumed.
        let mut minislot = self.minislot.unwrap_or(DEFAULT_MINISLOT).min(MAX_MINISLOT);
        let given_offset = self.minislot_action_point_offset;
        let mut offset = given_offset.unwrap_or(DEFAULT_MINISLOT_OFFSET).min(MAX_MINISLOT_OFFSET);
        if minislots > 0 {
            minislot = assume.value_or(at_least(1, self.minislot), "minislot", DEFAULT_MINISLOT, " MT");
            offset = assume.value_or(
                given_offset,
                "minislot action point offset",
                DEFAULT_MINISLOT_OFFSET,
                " MT",
            );
        }

        let bits_per_second = assume.value_or(at_least(1000, self.bits_per_second), "speed", 10_000_000, " bit/s");
        // A macrotick has at least 40 microticks, which at 2.5 Mbit/s take 50 ns each.
        let shortest_macrotick_ns = if bits_per_second <= 2_500_000 { 2000 } else { 1000 };
        BusTiming {
            bits_per_second,
            macrotick_ns: assume.value_or(
                at_least(1, self.macrotick_ns),
                "macrotick",
                shortest_macrotick_ns,
                " ns",
            ),
            action_point_offset: assume.value_or(
                self.action_point_offset,
                "action point offset",
                DEFAULT_ACTION_POINT_OFFSET,
                " MT",
            ),
            start_sequence_bits: assume.value_or(
                self.start_sequence_bits,
                "transmission start sequence",
                DEFAULT_START_SEQUENCE_BITS,
                " bits",
            ),
            symbol_window: assume.value_or(self.symbol_window, "symbol window", 0, " MT"),
            idle_time: assume.value_or(self.idle_time, "network idle time", 50, " MT"),
            minislots,
            minislot,
            minislot_action_point_offset: offset,
            assumed: assume.made,
        }
    }
}

/// What decides how long a transmission takes.
pub struct Wire {
    pub bits_per_second: u64,
    pub macrotick_ps: u64,
    pub start_sequence_bits: u64,
    pub delay_ns: u64,
}

impl Wire {
    /// A frame and the idle delimiter after it.
    pub fn macroticks_of_frame(&self, payload_bits: u32) -> u64 {
        let payload = BITS_PER_WORD * u64::from(payload_bits.div_ceil(WORD_BITS));
        let frame = self.start_sequence_bits + FRAME_START_BITS + HEADER_AND_TRAILER_BITS + payload + FRAME_END_BITS;
        self.macroticks_of(frame + IDLE_DELIMITER_BITS)
    }

    /// The most that these bits take.
    pub fn macroticks_of(&self, bits: u64) -> u64 {
        let nominal_ns = bits as f64 * 1e9 / self.bits_per_second as f64;
        let longest_ns = nominal_ns * LONGEST_BIT + self.delay_ns as f64;
        let macroticks = longest_ns / (self.macrotick_ps as f64 / 1e3 * SHORTEST_MACROTICK);
        (macroticks.ceil() as u64).min(MAX_PARAMETER)
    }
}

impl BusTiming {
    /// The shortest static slot for a payload, in macroticks.
    pub fn static_slot(&self, payload_bits: u32) -> u64 {
        let wire = Wire {
            bits_per_second: self.bits_per_second,
            macrotick_ps: 1000 * self.macrotick_ns,
            start_sequence_bits: self.start_sequence_bits,
            delay_ns: PROPAGATION_DELAY_NS,
        };
        2 * self.action_point_offset + wire.macroticks_of_frame(payload_bits)
    }

    /// Macroticks of a cycle that the dynamic segment and the symbol window take.
    pub fn dynamic_part(&self) -> u64 {
        if self.minislots == 0 {
            return self.symbol_window;
        }
        let lead = self
            .action_point_offset
            .saturating_sub(self.minislot_action_point_offset);
        self.symbol_window + lead + self.minislots * self.minislot
    }

    /// How many static slots of this duration fit a cycle.
    pub fn slots_in(&self, cycle_ns: u64, static_slot: u64) -> u64 {
        (cycle_ns / self.macrotick_ns).saturating_sub(self.dynamic_part() + self.idle_time) / static_slot.max(1)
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
