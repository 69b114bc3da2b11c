//! Completes a cluster's parameters. A value that is given is never replaced.

use super::constraints::{Breach, cluster_breaches, other_slot_time};
use super::formulas::{
    self, FASTEST, LONGEST_MACROTICK_PS, MIN_MICROTICKS_PER_MACROTICK, PS_PER_SECOND, SPEEDS, rounded,
};
use super::segments::Cycle;
use crate::bus_timing::{DEFAULT_ACTION_POINT_OFFSET, DEFAULT_START_SEQUENCE_BITS, PROPAGATION_DELAY_NS, Wire};
use crate::cluster::Cluster;
use crate::details::Values;
use crate::diagnostic::Severity;
use crate::parameter::Parameter;

const MICROSECOND_PS: u64 = 1_000_000;

/// The low phase of a collision avoidance symbol, and the idle delimiter after it.
const SYMBOL_BITS: u64 = 30;
const IDLE_DELIMITER_BITS: u64 = 11;

/// What the rest of the bus asks of the cluster's parameters.
pub struct Needs<'n> {
    /// The stated values of each controller.
    pub controllers: &'n [Values],
    /// Of any frame, in the dynamic segment too.
    pub highest_slot: u32,
}

/// Satisfies FlexRay's constraints where the given values allow that.
pub fn complete_cluster(cluster: &Cluster, given: &Values, needs: &Needs) -> Values {
    let mut values = given.clone();
    let speed = formulas::speed(given)
        .or_else(|| needs.controllers.iter().find_map(speed_of_controller))
        .unwrap_or(FASTEST);
    fill_bit_timing(&mut values, speed);
    fill_wakeup(&mut values, speed);
    fill_policies(&mut values, cluster);

    let mut values = with_segments(cluster, values, needs, speed);
    let macroticks = values.get(Parameter::MacroticksPerCycle).unwrap_or(0);
    let idle_time = values.get(Parameter::IdleTime).unwrap_or(0);
    values.fill(
        Parameter::OffsetCorrectionStart,
        macroticks.saturating_sub(idle_time / 2),
    );
    values
}

fn speed_of_controller(controller: &Values) -> Option<u64> {
    let sample = controller.get(Parameter::Microtick)? / controller.positive(Parameter::SamplesPerMicrotick)?;
    SPEEDS
        .into_iter()
        .find(|&speed| formulas::sample_period(speed) == sample)
}

fn fill_bit_timing(values: &mut Values, speed: u64) {
    values.fill(Parameter::Speed, speed);
    values.fill(Parameter::Bit, rounded(PS_PER_SECOND, speed));
    values.fill(Parameter::SamplePeriod, formulas::sample_period(speed));
    values.fill(Parameter::ActionPointOffset, DEFAULT_ACTION_POINT_OFFSET);
    let minislot = values.get(Parameter::Minislot).unwrap_or(u64::MAX);
    values.fill(Parameter::MinislotActionPointOffset, (minislot / 2).clamp(1, 2));

    // Two symbols may follow each other, and transceivers stretch them by up to 0.8 µs.
    let start_sequence = values.fill(Parameter::StartSequence, DEFAULT_START_SEQUENCE_BITS);
    let stretch = (8 * speed).div_ceil(FASTEST);
    values.fill(Parameter::CasRxLowMax, 2 * (start_sequence + SYMBOL_BITS) + 1 + stretch);
}

/// A wakeup symbol lasts equally long at every speed. The receiver's limits are rounded in the sender's favour.
fn fill_wakeup(values: &mut Values, speed: u64) {
    values.fill(Parameter::WakeupTxIdle, (180 * speed).div_ceil(FASTEST));
    values.fill(Parameter::WakeupTxLow, (60 * speed).div_ceil(FASTEST));
    values.fill(Parameter::WakeupRxWindow, (301 * speed).div_ceil(FASTEST));
    values.fill(Parameter::WakeupRxIdle, 59 * speed / FASTEST);
    values.fill(Parameter::WakeupRxLow, 50 * speed / FASTEST);
}

/// Those that follow from nothing.
fn fill_policies(values: &mut Values, cluster: &Cluster) {
    values.fill(Parameter::ColdStartAttempts, 8);
    values.fill(Parameter::DynamicSlotIdlePhase, 1);
    values.fill(Parameter::ListenNoise, 2);
    values.fill(Parameter::SyncNodeMax, 15);
    values.fill(Parameter::NmVectorLength, u64::from(cluster.nm_vector_bits / u8::BITS));

    // The fatal limit is never below the passive one.
    let fatal = values.get(Parameter::MaxWithoutCorrectionFatal).unwrap_or(2);
    let passive = values.fill(Parameter::MaxWithoutCorrectionPassive, fatal.min(2));
    values.fill(Parameter::MaxWithoutCorrectionFatal, passive.max(2));
}

/// Takes the first macrotick at which the segments fill the cycle. If there is none, the first at all.
fn with_segments(cluster: &Cluster, values: Values, needs: &Needs, speed: u64) -> Values {
    let attempts = macroticks(cluster, &values, needs, speed)
        .into_iter()
        .map(|macrotick| with_macrotick(cluster, &values, needs, macrotick));
    let mut first = None;
    for attempt in attempts {
        if added_breach(cluster, &values, &attempt).is_none() {
            return attempt;
        }
        first.get_or_insert(attempt);
    }
    first.unwrap_or(values)
}

/// A violation that the completed values have, and the given ones do not.
pub fn added_breach(cluster: &Cluster, given: &Values, completed: &Values) -> Option<Breach> {
    let known = cluster_breaches(cluster, given);
    cluster_breaches(cluster, completed)
        .into_iter()
        .chain(other_slot_time(cluster, completed))
        .find(|breach| breach.severity == Severity::Violation && !known.contains(breach))
}

/// The macroticks to try: those that divide the cycle, whole microseconds first, then the one that the segments imply.
fn macroticks(cluster: &Cluster, values: &Values, needs: &Needs, speed: u64) -> Vec<u64> {
    if let Some(given) = formulas::macrotick(values, cluster) {
        return vec![given];
    }
    let stated = needs
        .controllers
        .iter()
        .filter_map(|controller| formulas::microtick(controller, Some(speed), cluster));
    let microtick = stated.fold(formulas::usual_microtick(speed), u64::max);
    let shortest = microtick.saturating_mul(MIN_MICROTICKS_PER_MACROTICK);
    let shortest = shortest.clamp(MICROSECOND_PS, LONGEST_MACROTICK_PS);

    let cycle = formulas::cycle_ps(cluster);
    let counts = cycle.div_ceil(LONGEST_MACROTICK_PS).max(1)..=cycle / shortest;
    let exact = counts.clone().rev().filter(|&count| cycle.is_multiple_of(count));
    let mut macroticks: Vec<u64> = exact.map(|count| cycle / count).collect();
    macroticks.sort_by_key(|macrotick| !macrotick.is_multiple_of(MICROSECOND_PS));

    let of_segments = formulas::all_segments(values, cluster).filter(|count| counts.contains(count));
    macroticks.extend(of_segments.map(|count| cycle.div_ceil(count)));
    macroticks.push(shortest);
    macroticks
}

fn with_macrotick(cluster: &Cluster, given: &Values, needs: &Needs, macrotick: u64) -> Values {
    let given = &with_stated_slot(cluster, given, macrotick);
    let mut values = given.clone();
    values.fill(Parameter::Macrotick, macrotick);
    let macroticks = values.fill(
        Parameter::MacroticksPerCycle,
        rounded(formulas::cycle_ps(cluster), macrotick),
    );

    let wire = formulas::wire(&values, cluster, PROPAGATION_DELAY_NS);
    let offsets = 2 * given.get(Parameter::ActionPointOffset).unwrap_or(0);
    let latest = needs
        .controllers
        .iter()
        .filter_map(|controller| controller.get(Parameter::LatestTx));
    let dynamic_slots = needs.highest_slot.saturating_sub(cluster.static_slots);
    let cycle = Cycle {
        cluster,
        given,
        macroticks,
        shortest_static_slot: offsets + wire.macroticks_of_frame(cluster.payload_bits),
        shortest_symbol_window: offsets + symbol(&wire),
        fewest_minislots: latest.fold(u64::from(dynamic_slots), u64::max),
    };

    let segments = cycle.divide().unwrap_or_else(|| cycle.unfitted());
    values.fill(Parameter::StaticSlot, segments.static_slot);
    values.fill(Parameter::Minislots, segments.minislots);
    values.fill(Parameter::Minislot, segments.minislot);
    values.fill(Parameter::SymbolWindow, segments.symbol_window);
    values.fill(Parameter::IdleTime, segments.idle_time);
    values
}

/// Adds a static slot that the cluster states as a time, to the nearest macrotick.
fn with_stated_slot(cluster: &Cluster, given: &Values, macrotick: u64) -> Values {
    let mut values = given.clone();
    if let Some(slot_ns) = cluster.parameters.static_slot_ns {
        values.fill(Parameter::StaticSlot, rounded(1000 * slot_ns, macrotick));
    }
    values
}

fn symbol(wire: &Wire) -> u64 {
    wire.macroticks_of(wire.start_sequence_bits + SYMBOL_BITS + IDLE_DELIMITER_BITS)
}
