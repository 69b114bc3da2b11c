//! Completes a controller's parameters. A value that is given is never replaced.

use super::formulas::{self, FASTEST, rounded};
use crate::bus_timing::{PROPAGATION_DELAY_NS, WORD_BITS};
use crate::cluster::Cluster;
use crate::details::Values;
use crate::parameter::Parameter;

/// `of_cluster` is complete. `dynamic_bits` is the longest payload that the controller sends in the dynamic segment.
pub fn complete_controller(cluster: &Cluster, of_cluster: &Values, given: &Values, dynamic_bits: u32) -> Values {
    let mut own = given.clone();
    let speed = formulas::speed(of_cluster).unwrap_or(FASTEST);
    let microtick = formulas::microtick(given, Some(speed), cluster).unwrap_or(formulas::usual_microtick(speed));

    own.fill(Parameter::Microtick, microtick);
    let samples = own.fill(
        Parameter::SamplesPerMicrotick,
        rounded(microtick, formulas::sample_period(speed)),
    );
    let start_sequence = of_cluster.get(Parameter::StartSequence).unwrap_or(0);
    let decoding = own.fill(
        Parameter::DecodingCorrection,
        formulas::decoding_correction(start_sequence, samples),
    );

    fill_drift(&mut own, rounded(formulas::cycle_ps(cluster), microtick));
    fill_initial_offsets(&mut own, of_cluster, microtick, decoding);
    fill_dynamic_segment(&mut own, cluster, of_cluster, dynamic_bits);
    fill_policies(&mut own, of_cluster);
    own
}

fn fill_drift(own: &mut Values, microticks: u64) {
    let microticks = own.fill(Parameter::MicroticksPerCycle, microticks);
    let of_timeout = own
        .get(Parameter::ListenTimeout)
        .and_then(|timeout| (timeout / 2).checked_sub(microticks));
    // Two clocks may be 1,500 ppm off each, in opposite directions.
    let worst = (30 * microticks).div_ceil(9985).max(2);
    let drift = of_timeout.or(own.get(Parameter::RateCorrectionOut)).unwrap_or(worst);

    let drift = own.fill(Parameter::MaxDrift, drift);
    own.fill(Parameter::RateCorrectionOut, drift);
    own.fill(Parameter::ListenTimeout, 2 * (microticks + drift));
}

/// From the start of a slot to the first macrotick after a frame's time reference, and how far after it that is.
fn fill_initial_offsets(own: &mut Values, of_cluster: &Values, microtick: u64, decoding: u64) {
    use Parameter::{
        DelayCompensationA, DelayCompensationB, MacroInitialOffsetA, MacroInitialOffsetB, MicroInitialOffsetA,
        MicroInitialOffsetB,
    };
    let per_macrotick = rounded(of_cluster.get(Parameter::Macrotick).unwrap_or(0), microtick).max(1);
    let action_point = of_cluster.get(Parameter::ActionPointOffset).unwrap_or(0);
    for [delay, in_macroticks, in_microticks] in [
        [DelayCompensationA, MacroInitialOffsetA, MicroInitialOffsetA],
        [DelayCompensationB, MacroInitialOffsetB, MicroInitialOffsetB],
    ] {
        let reference = decoding + own.fill(delay, 0);
        own.fill(in_macroticks, action_point + reference.div_ceil(per_macrotick));
        own.fill(in_microticks, reference.next_multiple_of(per_macrotick) - reference);
    }
}

/// The longest frame and the idle phase after it must end within the dynamic segment.
fn fill_dynamic_segment(own: &mut Values, cluster: &Cluster, of_cluster: &Values, dynamic_bits: u32) {
    let words = own.fill(
        Parameter::MaxDynamicPayload,
        u64::from(dynamic_bits.div_ceil(WORD_BITS)),
    );
    let wire = formulas::wire(of_cluster, cluster, PROPAGATION_DELAY_NS);
    let frame = wire.macroticks_of_frame(WORD_BITS * words as u32);

    let value = |parameter| of_cluster.get(parameter).unwrap_or(0);
    let taken = frame.div_ceil(value(Parameter::Minislot).max(1)) + value(Parameter::DynamicSlotIdlePhase);
    own.fill(Parameter::LatestTx, value(Parameter::Minislots).saturating_sub(taken));
}

/// Those that follow from nothing.
fn fill_policies(own: &mut Values, of_cluster: &Values) {
    let damping = of_cluster.get(Parameter::ClusterDriftDamping).unwrap_or(2);
    own.fill(Parameter::ClusterDriftDamping, damping);
    own.fill(Parameter::AcceptedStartupRange, 212);
    own.fill(Parameter::AllowHaltDueToClock, 1);
    own.fill(Parameter::AllowPassiveToActive, 0);
    own.fill(Parameter::ExternOffsetCorrection, 0);
    own.fill(Parameter::ExternRateCorrection, 0);
    own.fill(Parameter::KeySlotOnly, 0);
    own.fill(Parameter::OffsetCorrectionOut, 127);
    own.fill(Parameter::WakeupPattern, 33);
}
