//! The constraints of FlexRay on a cluster's and a controller's parameters. Each judges only what is stated: a
//! missing value counts as the most favourable one.

use super::formulas::{self, MIN_MICROTICKS_PER_MACROTICK, PS_PER_SECOND, SAMPLES_PER_BIT, SPEEDS, rounded};
use crate::details::Values;
use crate::parameter::Parameter;

use crate::cluster::Cluster;
use crate::cycles::show_time;
use crate::diagnostic::Severity;

/// In microticks, how far two clocks may be said to drift apart in a cycle.
const DRIFT: std::ops::RangeInclusive<u64> = 2..=1923;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breach {
    /// The one to look at first.
    pub parameter: Parameter,
    pub severity: Severity,
    pub message: String,
}

impl Breach {
    /// `why` continues a sentence that gives the parameter's value.
    fn new(parameter: Parameter, value: u64, why: &str) -> Self {
        Self {
            parameter,
            severity: Severity::Violation,
            message: format!("the {} is {}{why}", parameter.words(), parameter.show(value)),
        }
    }

    /// A value that others determine. `basis` names them.
    fn unless_equal(parameter: Parameter, values: &Values, right: u64, basis: &str) -> Option<Self> {
        let value = values.get(parameter).filter(|value| *value != right)?;
        let why = format!(", but {basis} {}", parameter.show(right));
        Some(Self::new(parameter, value, &why))
    }
}

pub fn cluster_breaches(cluster: &Cluster, values: &Values) -> Vec<Breach> {
    let mut breaches = out_of_range(cluster, values);
    breaches.extend(speed(values));
    breaches.extend(macrotick(cluster, values));
    breaches.extend(static_slot(cluster, values));
    breaches.extend(segments(cluster, values));
    breaches.extend(minislot(values));
    breaches.extend(slot_ids(cluster, values));
    breaches.extend(offset_correction(cluster, values));
    breaches.extend(nm_vector(cluster, values));
    breaches
}

fn out_of_range(cluster: &Cluster, values: &Values) -> Vec<Breach> {
    let mut known = values.clone();
    if let Some(macrotick) = formulas::macrotick(values, cluster) {
        known.fill(Parameter::Macrotick, macrotick);
    }
    if let Some(count) = formulas::macroticks_per_cycle(values, cluster) {
        known.fill(Parameter::MacroticksPerCycle, count);
    }

    let has_no_minislots = values.get(Parameter::Minislots) == Some(0);
    let mut breaches = Vec::new();
    for parameter in known.parameters() {
        if has_no_minislots && matches!(parameter, Parameter::Minislot | Parameter::MinislotActionPointOffset) {
            continue;
        }
        if let Some(value) = known.get(parameter)
            && let Some(range) = formulas::range(parameter, cluster)
            && !range.contains(&value)
        {
            let (least, most) = (parameter.show(*range.start()), parameter.show(*range.end()));
            breaches.push(Breach::new(
                parameter,
                value,
                &format!("; FlexRay allows {least} to {most}"),
            ));
        }
    }
    breaches
}

fn speed(values: &Values) -> Vec<Breach> {
    let Some(speed) = formulas::speed(values).or(values.get(Parameter::Speed)) else {
        return Vec::new();
    };
    if !SPEEDS.contains(&speed) {
        return vec![Breach::new(
            Parameter::Speed,
            speed,
            "; FlexRay runs at 2.5, 5 or 10 Mbit/s",
        )];
    }
    let basis = "the speed gives";
    let breaches = [
        Breach::unless_equal(Parameter::Speed, values, speed, "the bit time gives"),
        Breach::unless_equal(Parameter::Bit, values, PS_PER_SECOND / speed, basis),
        Breach::unless_equal(Parameter::SamplePeriod, values, formulas::sample_period(speed), basis),
    ];
    breaches.into_iter().flatten().collect()
}

fn macrotick(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let macrotick = formulas::macrotick(values, cluster)?;
    let count = formulas::macroticks_per_cycle(values, cluster)?;

    // Files give the macrotick to a nanosecond, and the count is rounded.
    let tolerance = macrotick.max(500 * count);
    let total = macrotick.saturating_mul(count);
    if total.abs_diff(formulas::cycle_ps(cluster)) >= tolerance {
        let why = format!(
            ", but {count} of them take {} and the cycle has {}",
            show_time(total / 1000),
            show_time(cluster.cycle_ns)
        );
        return Some(Breach::new(Parameter::Macrotick, macrotick, &why));
    }

    // No microtick is shorter than a sample. Above 2.5 Mbit/s the range of the macrotick says the same.
    let speed = formulas::speed(values).filter(|speed| *speed == SPEEDS[0])?;
    let least = MIN_MICROTICKS_PER_MACROTICK * formulas::sample_period(speed);
    let why = format!(", but at this speed its 40 microticks take {}", show_time(least / 1000));
    (macrotick < least).then(|| Breach::new(Parameter::Macrotick, macrotick, &why))
}

fn static_slot(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let slot = values.get(Parameter::StaticSlot)?;
    let least = shortest_static_slot(cluster, values);
    let bytes = cluster.payload_bits.div_ceil(u8::BITS);
    let why = format!(", but a frame with a payload of {bytes} bytes needs {least} MT");
    (slot < least).then(|| Breach::new(Parameter::StaticSlot, slot, &why))
}

/// A static slot in macroticks that is not the one which the cluster states as a time.
pub fn other_slot_time(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let stated_ns = cluster.parameters.static_slot_ns?;
    let slot_ps = values.get(Parameter::StaticSlot)? * values.get(Parameter::Macrotick)?;
    (slot_ps != 1000 * stated_ns).then(|| Breach {
        parameter: Parameter::StaticSlot,
        severity: Severity::Violation,
        message: format!("no whole macroticks make a static slot of {}", show_time(stated_ns)),
    })
}

/// With no propagation delay, which the files do not state. FlexRay 3.0 needs the action point offset only once.
fn shortest_static_slot(cluster: &Cluster, values: &Values) -> u64 {
    let wire = formulas::wire(values, cluster, 0);
    let offsets = if cluster.protocol_3 { 1 } else { 2 };
    let offset = values.get(Parameter::ActionPointOffset).unwrap_or(1);
    wire.macroticks_of_frame(cluster.payload_bits)
        .saturating_add(offsets * offset)
}

/// Constraint 18: the segments fill the cycle.
fn segments(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let stated = formulas::macroticks_per_cycle(values, cluster);
    // No macrotick is shorter than a microsecond.
    let available = stated.unwrap_or(cluster.cycle_ns / 1000);
    let slot = values.get(Parameter::StaticSlot);
    if stated.is_none() && slot.is_none() {
        return None;
    }

    let least_slot = slot.unwrap_or_else(|| shortest_static_slot(cluster, values));
    let dynamic = formulas::dynamic_segment(values);
    let symbol_window = values.get(Parameter::SymbolWindow);
    let idle_time = values.get(Parameter::IdleTime);
    let taken = least_slot
        .saturating_mul(u64::from(cluster.static_slots))
        .saturating_add(dynamic.unwrap_or(0) + symbol_window.unwrap_or(0) + idle_time.unwrap_or(2));

    let is_complete = [stated, slot, dynamic, symbol_window, idle_time]
        .iter()
        .all(Option::is_some);
    if taken == available || (taken < available && !is_complete) {
        return None;
    }
    let (at_least, at_most) = (
        if is_complete { "" } else { "at least " },
        if stated.is_some() { "" } else { "at most " },
    );
    Some(Breach {
        parameter: Parameter::MacroticksPerCycle,
        severity: Severity::Violation,
        message: format!(
            "the static slots, the dynamic segment, the symbol window and the idle time take {at_least}{taken} MT, \
             but the cycle has {at_most}{available}"
        ),
    })
}

fn minislot(values: &Values) -> Option<Breach> {
    values.positive(Parameter::Minislots)?;
    let minislot = values.get(Parameter::Minislot)?;
    let offset = values.get(Parameter::MinislotActionPointOffset)?;
    let why = format!(", but its action point comes after {offset} MT");
    (minislot <= offset).then(|| Breach::new(Parameter::Minislot, minislot, &why))
}

/// Such a bus runs, but not every tool takes it.
fn slot_ids(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let minislots = values.get(Parameter::Minislots)?;
    let ids = u64::from(cluster.static_slots) + minislots;
    let why = format!(
        ", which gives slot ids up to {ids}; FlexRay has {}",
        formulas::MAX_SLOT_ID
    );
    (ids > formulas::MAX_SLOT_ID).then(|| Breach {
        severity: Severity::Warning,
        ..Breach::new(Parameter::Minislots, minislots, &why)
    })
}

fn offset_correction(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let start = values.get(Parameter::OffsetCorrectionStart)?;
    let end = formulas::macroticks_per_cycle(values, cluster)?;
    let idle_from = end.saturating_sub(values.get(Parameter::IdleTime)?);
    let why = format!(", but it must lie in the network idle time, from {idle_from} to {end} MT");
    (!(idle_from..=end).contains(&start)).then(|| Breach::new(Parameter::OffsetCorrectionStart, start, &why))
}

fn nm_vector(cluster: &Cluster, values: &Values) -> Option<Breach> {
    let bytes = values.get(Parameter::NmVectorLength)?;
    let payload = u64::from(cluster.payload_bits / u8::BITS);
    let why = format!(", but the static payload has {payload}");
    (bytes > payload).then(|| Breach::new(Parameter::NmVectorLength, bytes, &why))
}

/// `of_cluster` has the cluster's values, and `own` the controller's.
pub fn controller_breaches(cluster: &Cluster, of_cluster: &Values, own: &Values) -> Vec<Breach> {
    let speed = formulas::speed(of_cluster).filter(|speed| SPEEDS.contains(speed));
    let mut breaches = Vec::new();
    if let Some(microtick) = formulas::microtick(own, speed, cluster) {
        breaches.extend(samples(own, microtick, speed));
        breaches.extend(microticks_in_macrotick(
            microtick,
            formulas::macrotick(of_cluster, cluster),
        ));
        // Constraint 19.
        let count = rounded(formulas::cycle_ps(cluster), microtick);
        let basis = "the cycle and the microtick give";
        breaches.extend(Breach::unless_equal(Parameter::MicroticksPerCycle, own, count, basis));
        breaches.extend(listen_timeout(own, count));
    }
    breaches.extend(decoding_correction(of_cluster, own));
    breaches
}

fn samples(own: &Values, microtick: u64, speed: Option<u64>) -> Option<Breach> {
    const SAMPLES: [u64; 3] = [1, 2, 4];
    let stated = own.get(Parameter::SamplesPerMicrotick);
    if let Some(samples) = stated.filter(|samples| !SAMPLES.contains(samples)) {
        return Some(Breach::new(
            Parameter::SamplesPerMicrotick,
            samples,
            "; FlexRay allows 1, 2 or 4",
        ));
    }

    let sample = formulas::sample_period(speed?);
    let fits = |samples: &u64| stated.is_none_or(|stated| stated == *samples) && samples * sample == microtick;
    let samples = stated.map_or("1, 2 or 4".to_owned(), |samples| samples.to_string());
    let why = format!(
        ", which is not {samples} samples of {}",
        Parameter::SamplePeriod.show(sample)
    );
    (!SAMPLES.iter().any(fits)).then(|| Breach::new(Parameter::Microtick, microtick, &why))
}

/// Constraint 6.
fn microticks_in_macrotick(microtick: u64, macrotick: Option<u64>) -> Option<Breach> {
    let count = macrotick? / microtick;
    let why = format!(", so a macrotick has {count}; it needs {MIN_MICROTICKS_PER_MACROTICK}");
    (count < MIN_MICROTICKS_PER_MACROTICK).then(|| Breach::new(Parameter::Microtick, microtick, &why))
}

/// Constraint 31.
fn listen_timeout(own: &Values, microticks: u64) -> Option<Breach> {
    if let Some(drift) = own.get(Parameter::MaxDrift) {
        let basis = "twice the cycle and the maximum drift is";
        return Breach::unless_equal(Parameter::ListenTimeout, own, 2 * (microticks + drift), basis);
    }
    let timeout = own.get(Parameter::ListenTimeout)?;
    let (least, most) = (2 * (microticks + DRIFT.start()), 2 * (microticks + DRIFT.end()));
    let why = format!(", but twice the cycle and the drift is {least} to {most}");
    (!(least..=most).contains(&timeout)).then(|| Breach::new(Parameter::ListenTimeout, timeout, &why))
}

/// Constraint 32. An error of less than a bit is one that clock synchronisation takes up, and gets only a note.
fn decoding_correction(of_cluster: &Values, own: &Values) -> Option<Breach> {
    let samples = own.positive(Parameter::SamplesPerMicrotick)?;
    let right = formulas::decoding_correction(of_cluster.get(Parameter::StartSequence)?, samples);
    let basis = "the transmission start sequence gives";
    let mut breach = Breach::unless_equal(Parameter::DecodingCorrection, own, right, basis)?;
    if own.get(Parameter::DecodingCorrection)?.abs_diff(right) * samples < SAMPLES_PER_BIT {
        breach.severity = Severity::Note;
    }
    Some(breach)
}
