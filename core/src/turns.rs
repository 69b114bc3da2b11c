//! PDUs that take turns in a wrapper, which must then be sent often enough for all of them together.

use crate::wire::{Position, pdu_positions};
use crate::{CYCLES, Channel, Diagnostic, Network, Pdu, Timing, list, show_time};

/// A PDU that needs some of its wrapper's transmissions.
#[derive(Clone, Debug)]
pub struct Turn {
    pub pdu: usize,
    /// How many PDUs of its size one transmission holds.
    pub per_transmission: u32,
    /// Whether it is sent by itself, and the wrapper has only its authentication.
    pub is_apart: bool,
    /// The signals and PDUs in it at any depth, whose limits are its own.
    signals: Vec<usize>,
    inner_pdus: Vec<usize>,
}

impl Turn {
    pub fn new(network: &Network, pdu: usize, per_transmission: u32) -> Self {
        let own = &network.pdus[pdu];
        let mapped = own.contents.iter().map(|mapping| mapping.signal);
        Self {
            pdu,
            per_transmission,
            is_apart: false,
            signals: mapped.chain(own.inner_signals.iter().copied()).collect(),
            inner_pdus: own.inner_pdus.clone(),
        }
    }

    /// The tightest limits of the PDU and all that is in it.
    pub fn timing(&self, network: &Network) -> Timing {
        let mut timing = network.pdus[self.pdu].timing;
        for &signal in &self.signals {
            timing.tighten(&network.signals[signal].timing);
        }
        for &pdu in &self.inner_pdus {
            timing.tighten(&network.pdus[pdu].timing);
        }
        timing
    }
}

/// Limits how long each such wrapper may wait, and warns of the deadlines that this does not meet.
pub fn limit_wrappers(network: &mut Network) -> Vec<Diagnostic> {
    // A wrapper inside another has fewer PDUs in it, and so gets its limit before the outer one needs that.
    let mut wrappers: Vec<usize> = (0..network.pdus.len()).collect();
    wrappers.retain(|&pdu| !network.pdus[pdu].turns.is_empty());
    wrappers.sort_by_key(|&pdu| depth_of_turns(&network.pdus[pdu]));

    if wrappers.is_empty() {
        return Vec::new();
    }
    for &wrapper in &wrappers {
        follow_payloads(network, wrapper);
    }
    let deadlines = wrappers
        .iter()
        .filter_map(|&pdu| unmet_deadlines(network, &network.pdus[pdu]));
    let mut warnings: Vec<Diagnostic> = deadlines.collect();

    let positions = pdu_positions(network);
    for wrapper in wrappers {
        let turns = network.pdus[wrapper].turns.iter();
        let Some(gap_ns) = turns.filter_map(|turns| longest_gap_ns(network, turns)).min() else {
            continue;
        };
        // The user may know that the PDUs do not all run at once, so frames that they have given it stay.
        if present_gap_ns(network, &positions[wrapper]).is_some_and(|present| present > gap_ns) {
            warnings.push(too_rare(&network.pdus[wrapper], gap_ns));
            continue;
        }
        // Only a period gets a PDU several slots in a cycle.
        let period_ns = network.period_of(&network.pdus[wrapper]);
        if gap_ns < network.cluster.cycle_ns && period_ns.is_none_or(|period_ns| period_ns > gap_ns) {
            warnings.push(too_rare(&network.pdus[wrapper], gap_ns));
        }
        let latency = &mut network.pdus[wrapper].timing.latency_ns;
        *latency = Some(latency.map_or(gap_ns, |known| known.min(gap_ns)));
    }
    warnings
}

/// An authenticator that is sent apart is due with its payload, and goes to the same ECUs.
fn follow_payloads(network: &mut Network, authenticator: usize) {
    let mut turns = network.pdus[authenticator].turns.concat();
    turns.retain(|turn| turn.is_apart);
    for turn in turns {
        let timing = turn.timing(network);
        let routes = network.pdus[turn.pdu].routes.clone();

        let own = &mut network.pdus[authenticator];
        own.timing.tighten(&timing);
        for channel in Channel::BOTH {
            let route = &mut own.routes[channel.index()];
            route
                .inherited
                .merge(&routes[channel.index()].receivers, &route.variants);
        }
    }
}

/// The mean time between two transmissions, where that is longest. `None` for a PDU without frames.
fn present_gap_ns(network: &Network, positions: &[Position]) -> Option<u64> {
    let fewest = positions
        .iter()
        .map(Position::occurrences)
        .filter(|&count| count > 0)
        .min()?;
    Some(u64::from(CYCLES) * network.cluster.cycle_ns / u64::from(fewest))
}

fn too_rare(wrapper: &Pdu, gap_ns: u64) -> Diagnostic {
    let message = format!(
        "the PDUs in {} take turns and together need it every {}, but it is sent less often; give it that period to move it",
        wrapper.label.name,
        show_time(gap_ns)
    );
    Diagnostic::warning("period", &wrapper.label.origin, message)
}

/// How many of a wrapper's transmissions the others may take before a PDU in it, at any depth, has its turn.
pub fn turns_before(network: &Network, wrapper: &Pdu, inner: usize) -> u64 {
    let has_it = |turn: &Turn| turn.pdu == inner || turn.inner_pdus.contains(&inner);
    let taken_by_others = |turns: &Vec<Turn>| {
        let others = turns.iter().filter(|turn| !has_it(turn));
        others
            .map(|turn| 1.0 / f64::from(turn.per_transmission))
            .sum::<f64>()
            .ceil() as u64
    };
    let most_in = |layer: &Pdu| {
        let sets = layer.turns.iter().filter(|turns| turns.iter().any(has_it));
        sets.map(taken_by_others).max().unwrap_or(0)
    };
    let layers = wrapper.inner_pdus.iter().map(|&pdu| &network.pdus[pdu]);
    layers.chain([wrapper]).map(most_in).sum()
}

/// A number that is higher for a wrapper than for any wrapper in it.
fn depth_of_turns(wrapper: &Pdu) -> usize {
    let counts = wrapper.turns.iter().flatten().map(|turn| turn.inner_pdus.len());
    counts.max().unwrap_or(0)
}

/// `None` if none of the PDUs is cyclic.
fn longest_gap_ns(network: &Network, turns: &[Turn]) -> Option<u64> {
    let mut transmissions_per_ns = 0.0;
    for turn in turns {
        if let Some(gap_ns) = turn.timing(network).longest_gap_ns() {
            transmissions_per_ns += 1.0 / (f64::from(turn.per_transmission) * gap_ns as f64);
        }
    }
    (transmissions_per_ns > 0.0).then(|| (1.0 / transmissions_per_ns).round() as u64)
}

/// Only the sum of the rates is kept to, so a PDU may still wait for its turn beyond a deadline.
fn unmet_deadlines(network: &Network, wrapper: &Pdu) -> Option<Diagnostic> {
    let has_deadline = |turn: &&Turn| {
        let timing = turn.timing(network);
        let own = &network.pdus[turn.pdu];
        let period_ns = match own.periods.len() {
            0 | 1 => timing.period_ns,
            _ => own.longest_period_in(&network.all_variants()),
        };
        timing
            .deadline_ns
            .is_some_and(|deadline| period_ns.is_none_or(|period| deadline < period))
    };
    let contested = wrapper.turns.iter().filter(|turns| turns.len() > 1).flatten();
    let mut names: Vec<&str> = contested
        .filter(has_deadline)
        .map(|turn| &*network.pdus[turn.pdu].label.name)
        .collect();
    names.sort_unstable();
    names.dedup();
    if names.is_empty() {
        return None;
    }
    let message = format!(
        "the PDUs in {} take turns, so the deadline of {} is not guaranteed",
        wrapper.label.name,
        list(names)
    );
    Some(Diagnostic::warning("constraint", &wrapper.label.origin, message))
}
