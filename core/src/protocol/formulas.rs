//! The relations and ranges of FlexRay 2.1A that both checking and deriving rest on.

use std::ops::RangeInclusive;

use crate::bus_timing::Wire;
use crate::cluster::Cluster;
use crate::details::Values;
use crate::parameter::Parameter;

pub const SPEEDS: [u64; 3] = [2_500_000, 5_000_000, 10_000_000];
pub const FASTEST: u64 = 10_000_000;
pub const PS_PER_SECOND: u64 = 1_000_000_000_000;
pub const SAMPLES_PER_BIT: u64 = 8;
pub const MIN_MICROTICKS_PER_MACROTICK: u64 = 40;
pub const LONGEST_MACROTICK_PS: u64 = 6_000_000;
pub const MAX_SLOT_ID: u64 = 2047;

/// The values that FlexRay allows, where it is known to limit them.
pub fn range(parameter: Parameter, cluster: &Cluster) -> Option<RangeInclusive<u64>> {
    let (in_2_1, in_3_0) = match parameter {
        Parameter::Macrotick => (1_000_000..=LONGEST_MACROTICK_PS, None),
        Parameter::MacroticksPerCycle => (10..=16_000, Some(8..=16_000)),
        Parameter::StaticSlot => (4..=661, Some(3..=664)),
        Parameter::ActionPointOffset => (1..=63, None),
        Parameter::StartSequence => (3..=15, Some(1..=15)),
        Parameter::IdleTime => (2..=805, Some(2..=15_978)),
        Parameter::SymbolWindow => (0..=142, Some(0..=162)),
        Parameter::Minislot => (2..=63, None),
        Parameter::MinislotActionPointOffset => (1..=31, None),
        Parameter::SyncNodeMax => (2..=15, None),
        Parameter::NmVectorLength => (0..=12, None),
        _ => return None,
    };
    Some(in_3_0.filter(|_| cluster.protocol_3).unwrap_or(in_2_1))
}

pub fn allows(parameter: Parameter, value: u64, cluster: &Cluster) -> bool {
    range(parameter, cluster).is_none_or(|range| range.contains(&value))
}

pub fn cycle_ps(cluster: &Cluster) -> u64 {
    1000 * cluster.cycle_ns
}

/// The quotient, to the nearest whole number.
pub fn rounded(dividend: u64, divisor: u64) -> u64 {
    (dividend + divisor / 2) / divisor.max(1)
}

/// As stated, or else as the bit time or the sample clock gives it.
pub fn speed(values: &Values) -> Option<u64> {
    let of_samples = values.positive(Parameter::SamplePeriod).map(|ps| SAMPLES_PER_BIT * ps);
    let bit = values.positive(Parameter::Bit).or(of_samples);
    let speed = values.positive(Parameter::Speed);
    speed.or(bit.map(|ps| rounded(PS_PER_SECOND, ps).max(1)))
}

pub fn sample_period(speed: u64) -> u64 {
    rounded(PS_PER_SECOND, SAMPLES_PER_BIT * speed).max(1)
}

/// As stated, or else as the number of macroticks in a cycle gives it.
pub fn macrotick(values: &Values, cluster: &Cluster) -> Option<u64> {
    let of_count = values
        .positive(Parameter::MacroticksPerCycle)
        .map(|count| rounded(cycle_ps(cluster), count).max(1));
    values.positive(Parameter::Macrotick).or(of_count)
}

/// As stated, or else as the macrotick gives it.
pub fn macroticks_per_cycle(values: &Values, cluster: &Cluster) -> Option<u64> {
    let of_macrotick = values
        .positive(Parameter::Macrotick)
        .map(|ps| rounded(cycle_ps(cluster), ps));
    values.get(Parameter::MacroticksPerCycle).or(of_macrotick)
}

/// As the controller states it, or else as its samples or its microticks in a cycle give it.
pub fn microtick(controller: &Values, speed: Option<u64>, cluster: &Cluster) -> Option<u64> {
    let samples = controller.positive(Parameter::SamplesPerMicrotick);
    let of_samples = samples
        .zip(speed)
        .and_then(|(samples, speed)| samples.checked_mul(sample_period(speed)));
    let of_count = controller
        .positive(Parameter::MicroticksPerCycle)
        .map(|count| rounded(cycle_ps(cluster), count).max(1));
    controller.positive(Parameter::Microtick).or(of_samples).or(of_count)
}

/// Two samples at 10 Mbit/s, and one below: 25 ns, or 50 ns at 2.5 Mbit/s.
pub fn usual_microtick(speed: u64) -> u64 {
    let samples = if speed >= FASTEST { 2 } else { 1 };
    samples * sample_period(speed)
}

/// Constraint 32: the start sequence, the frame start sequence and half a byte start sequence, then a strobe offset
/// of five samples and a voting delay of two.
pub fn decoding_correction(start_sequence: u64, samples_per_microtick: u64) -> u64 {
    rounded((start_sequence + 2) * SAMPLES_PER_BIT + 5 + 2, samples_per_microtick)
}

/// The macroticks by which the first minislot is put off, so that it keeps the static slots' action point.
pub fn dynamic_lead(action_point_offset: u64, minislot_action_point_offset: u64) -> u64 {
    action_point_offset.saturating_sub(minislot_action_point_offset)
}

/// A value that is missing counts as the one that makes a frame take the fewest macroticks.
pub fn wire(values: &Values, cluster: &Cluster, delay_ns: u64) -> Wire {
    Wire {
        bits_per_second: speed(values).unwrap_or(FASTEST),
        macrotick_ps: macrotick(values, cluster).unwrap_or(LONGEST_MACROTICK_PS),
        start_sequence_bits: values.get(Parameter::StartSequence).unwrap_or(1),
        delay_ns,
    }
}

/// Its macroticks, if all is stated that they depend on.
pub fn dynamic_segment(values: &Values) -> Option<u64> {
    let minislots = values.get(Parameter::Minislots)?;
    if minislots == 0 {
        return Some(0);
    }
    let lead = dynamic_lead(
        values.get(Parameter::ActionPointOffset)?,
        values.get(Parameter::MinislotActionPointOffset)?,
    );
    Some(lead + minislots * values.get(Parameter::Minislot)?)
}

/// The macroticks of the segments together, if all but the symbol window are stated.
pub fn all_segments(values: &Values, cluster: &Cluster) -> Option<u64> {
    let static_segment = values.get(Parameter::StaticSlot)? * u64::from(cluster.static_slots);
    let symbol_window = values.get(Parameter::SymbolWindow).unwrap_or(0);
    Some(static_segment + dynamic_segment(values)? + symbol_window + values.get(Parameter::IdleTime)?)
}
