//! Finds the signals that need a PDU from varislot.

use std::collections::BTreeMap;

use rayon::prelude::*;
use smallvec::SmallVec;

use crate::plan::baseline::Baseline;
use crate::plan::failure::Failure;
use crate::plan::held::Held;
use crate::plan::impossible::impossible;
use crate::short_window::window_cycles;
use crate::{
    Channels, Diagnostic, Network, Presence, Repetition, Route, Shape, ShortWindow, Signal, Timing, VariantSet, reach,
};

/// Sizes stop growing here, far beyond any payload, so that bad input cannot make them overflow.
const SIZE_LIMIT: u32 = 1 << 30;

/// Most bundles have one signal and few ECUs, and then need no allocation.
pub type Members = SmallVec<[Member; 1]>;
pub type Ecus = SmallVec<[usize; 2]>;

/// Signals that are placed as one: a single signal, or a signal group.
#[derive(Clone, Debug)]
pub struct Bundle {
    /// Never empty.
    pub members: Members,
    pub bits: u32,
    pub byte_aligned: bool,
    /// Whether it ends with a signal of dynamic length, so that nothing can lie behind it.
    pub is_open_ended: bool,
    /// The ECUs that send it, sorted.
    pub senders: Ecus,
    pub receivers: Ecus,
    pub channels: Channels,
    pub variants: VariantSet,
    /// The longest time that may pass between two transmissions.
    pub period_ns: u64,
    pub repetition: Repetition,
    pub window: u64,
    pub short_window: Option<ShortWindow>,
    /// Its timing, if its period is below the cycle. That then stands for its windows too.
    pub pace: Option<Timing>,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub signal: usize,
    /// From the start of the bundle.
    pub offset: u32,
}

impl Bundle {
    /// The signal at offset 0, whose past stands for the bundle's.
    pub fn first_signal(&self) -> usize {
        self.members[0].signal
    }
}

/// A bundle that needs a place in some variants.
pub struct Homeless {
    pub bundle: usize,
    pub variants: VariantSet,
}

/// The ECUs that send something on either channel, sorted.
pub fn senders_of(routes: &[Route; 2]) -> Ecus {
    distinct_senders(routes.iter())
}

fn distinct_senders<'r>(routes: impl Iterator<Item = &'r Route>) -> Ecus {
    let mut senders: Ecus = routes.flat_map(|route| route.senders.values().copied()).collect();
    senders.sort_unstable();
    senders.dedup();
    senders
}

/// The same for its receivers.
pub fn receivers_of(routes: &[Route; 2]) -> impl Iterator<Item = usize> {
    routes.iter().flat_map(|route| route.receivers.values().copied())
}

/// The variants in which something has a sender on either channel.
pub fn sent(routes: &[Route; 2]) -> VariantSet {
    routes[0].senders.variants().or(&routes[1].senders.variants())
}

/// The signals that varislot places, with each signal group as one bundle.
pub fn find(network: &Network, baseline: &Baseline, held: &Held) -> Result<Vec<Bundle>, Failure> {
    let mut errors = Vec::new();
    let sets = sets_to_place(network, held, &mut errors);
    let results: Vec<_> = sets
        .par_iter()
        .map(|signals| bundle(network, baseline, signals))
        .collect();
    let mut bundles = Vec::with_capacity(results.len());
    for result in results {
        match result {
            Ok(Some(bundle)) => bundles.push(bundle),
            Ok(None) => {}
            Err(error) => errors.push(error),
        }
    }

    if errors.is_empty() {
        Ok(bundles)
    } else {
        Err(Failure::BadInput(errors))
    }
}

/// The signals that varislot once gave a place, and that are to leave it since the settings exclude them.
pub fn dropped_signals(network: &Network, held: &Held) -> Vec<usize> {
    if !network.signals.iter().any(|signal| signal.excluded) {
        return Vec::new();
    }
    let is_fixed = fixed_signals(network, held, &network.carriers());
    (0..network.signals.len())
        .filter(|&signal| network.signals[signal].excluded && !is_fixed[signal])
        .collect()
}

/// The signals of each bundle: first the single ones, then the groups.
fn sets_to_place(network: &Network, held: &Held, errors: &mut Vec<Diagnostic>) -> Vec<Vec<usize>> {
    let carriers = network.carriers();
    let is_fixed = fixed_signals(network, held, &carriers);
    let anchors = anchors(network, &is_fixed);

    let mut sets = Vec::new();
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, signal) in network.signals.iter().enumerate() {
        if is_fixed[index] || sent(&signal.routes).is_empty() {
            continue;
        }
        let Some(group) = signal.group else {
            sets.push(vec![index]);
            continue;
        };
        match anchors.get(&group) {
            None => groups.entry(group).or_default().push(index),
            Some(&anchor) if carriers[index].is_empty() && !carriers[anchor].is_empty() => {
                errors.push(apart_from_group(network, signal, group, carriers[anchor][0]));
            }
            Some(_) => {}
        }
    }

    sets.extend(groups.into_values());
    sets
}

/// For each signal, whether it has to stay as it is mapped.
fn fixed_signals(network: &Network, held: &Held, carriers: &[Vec<usize>]) -> Vec<bool> {
    let mut is_fixed: Vec<bool> = carriers
        .iter()
        .enumerate()
        .map(|(signal, pdus)| {
            network.signals[signal].held || !network.is_loose(signal, pdus) || pdus.iter().any(|&pdu| held.has_pdu(pdu))
        })
        .collect();

    // A move would lose what the user added to a mapping.
    for mapping in network.pdus.iter().flat_map(|pdu| &pdu.contents) {
        is_fixed[mapping.signal] |= mapping.big_endian || mapping.update_bit.is_some();
    }
    is_fixed
}

/// For each signal group with a fixed signal, the last such. It fixes the whole group.
fn anchors(network: &Network, is_fixed: &[bool]) -> BTreeMap<usize, usize> {
    let mut anchors = BTreeMap::new();
    for (index, signal) in network.signals.iter().enumerate() {
        if let Some(group) = signal.group
            && is_fixed[index]
        {
            anchors.insert(group, index);
        }
    }
    anchors
}

fn apart_from_group(network: &Network, signal: &Signal, group: usize, pdu: usize) -> Diagnostic {
    let message = format!(
        "{} has no PDU, but its group {} is in {} already; map it there",
        signal.label.name, network.signal_groups[group].name, network.pdus[pdu].label.name
    );
    Diagnostic::error("signal-group", &signal.label.origin, message)
}

/// `None` if nothing says how often to send the signals.
fn bundle(network: &Network, baseline: &Baseline, signals: &[usize]) -> Result<Option<Bundle>, Diagnostic> {
    let mut timing = Timing::default();
    let mut variants = VariantSet::EMPTY;
    let mut channels = Channels::NONE;
    for &index in signals {
        let signal = &network.signals[index];
        timing.tighten(&signal.timing);
        variants.add(&sent(&signal.routes));
        channels = channels.or(channels_of(network, baseline, index));
    }

    let Some(period_ns) = timing
        .period_ns
        .or_else(|| period_of_old_pdu(network, baseline, signals[0]))
    else {
        return Ok(None);
    };

    let (members, bits) = lay_out(network, &in_layout_order(network, baseline, signals));
    let first = &network.signals[signals[0]];
    let label = first.group.map_or(&first.label, |group| &network.signal_groups[group]);
    if let Some(fault) = impossible(network, label, bits.next_multiple_of(u8::BITS), &timing) {
        return Err(fault);
    }

    let period_ns = match timing.latency_ns {
        Some(latency) => period_ns.min(latency.max(network.cluster.cycle_ns)),
        None => period_ns,
    };
    let pace = network.cluster.is_fast(&timing).then_some(timing);
    let windows = if pace.is_some() { Timing::default() } else { timing };
    Ok(Some(Bundle {
        members,
        bits,
        byte_aligned: first.group.is_some() || first.is_array(),
        is_open_ended: signals.iter().any(|&signal| has_dynamic_length(network, signal)),
        senders: distinct_senders(signals.iter().flat_map(|&signal| &network.signals[signal].routes)),
        receivers: signals
            .iter()
            .flat_map(|&signal| receivers_of(&network.signals[signal].routes))
            .collect(),
        channels,
        variants,
        period_ns,
        repetition: network.cluster.repetition(period_ns).unwrap_or(Repetition::EVERY_CYCLE),
        window: window_cycles(&network.cluster, &windows),
        short_window: ShortWindow::of(&network.cluster, &windows),
        pace,
    }))
}

/// Those on which the signal has a sender. It also stays on one where it is triggered and only its PDU has a sender.
fn channels_of(network: &Network, baseline: &Baseline, signal: usize) -> Channels {
    let routes = &network.signals[signal].routes;
    let with_sender =
        |routes: &[Route; 2]| Presence(routes.each_ref().map(|route| route.senders.variants())).channels();
    let (own, triggered) = (with_sender(routes), reach(routes).channels());
    if own == triggered {
        return own;
    }
    let homes = baseline.homes[signal].iter();
    let of_homes = homes.map(|home| with_sender(&baseline.pdu(network, home.pdu).routes));
    of_homes.fold(own, Channels::or).and(triggered)
}

pub fn has_dynamic_length(network: &Network, signal: usize) -> bool {
    network.signals[signal].shape == Shape::DynamicLength
}

/// Members keep the order that they had, new ones follow in their group's, and one of dynamic length comes last.
fn in_layout_order(network: &Network, baseline: &Baseline, signals: &[usize]) -> Vec<usize> {
    let mut ordered = signals.to_vec();
    ordered.sort_by_key(|&signal| {
        let old_start = baseline.homes[signal].first().map_or(u32::MAX, |home| home.start);
        (
            has_dynamic_length(network, signal),
            old_start,
            network.signals[signal].array_rank,
        )
    });
    ordered
}

/// Puts the signals one after another. Also returns the bits that they take together.
fn lay_out(network: &Network, signals: &[usize]) -> (Members, u32) {
    let mut members = Members::new();
    let mut end: u32 = 0;
    for &index in signals {
        let signal = &network.signals[index];
        let offset = if signal.is_array() {
            end.next_multiple_of(u8::BITS)
        } else {
            end
        };
        members.push(Member { signal: index, offset });
        end = offset.saturating_add(signal.bits).min(SIZE_LIMIT);
    }

    let takes_whole_bytes = |&index: &usize| {
        let signal = &network.signals[index];
        signal.shape != Shape::Number || signal.array_rank.is_some()
    };
    if signals.iter().any(takes_whole_bytes) {
        end = end.next_multiple_of(u8::BITS);
    }
    (members, end)
}

fn period_of_old_pdu(network: &Network, baseline: &Baseline, signal: usize) -> Option<u64> {
    baseline.homes[signal]
        .iter()
        .find_map(|home| baseline.pdu(network, home.pdu).timing.period_ns)
}
