//! Finds the signals that need a PDU from varislot.

use std::collections::{BTreeMap, BTreeSet};

use super::bins::Bundle;
use super::{senders_of, sent};
use crate::plan::baseline::{Baseline, Home};
use crate::plan::held::Held;
use crate::plan::{Failure, items};
use crate::{Network, PduKind, Timing, VariantSet, reach};

/// The signals that varislot places, with each signal group as one bundle.
pub fn find(network: &Network, baseline: &Baseline, held: &Held) -> Result<Vec<Bundle>, Failure> {
    let carriers = network.carriers();
    let is_free = |signal: usize| {
        carriers[signal].iter().all(|&pdu| network.pdus[pdu].kind == PduKind::Packed && !held.pdus[pdu])
    };
    let mut sets: BTreeMap<(Option<usize>, usize), Vec<usize>> = BTreeMap::new();
    for (index, signal) in
        network.signals.iter().enumerate().filter(|(i, s)| is_free(*i) && !sent(&s.routes).is_empty())
    {
        sets.entry((signal.group, if signal.group.is_some() { 0 } else { index })).or_default().push(index);
    }
    let (mut bundles, mut errors) = (Vec::new(), Vec::new());
    for ((group, _), members) in sets {
        let (mut timing, mut signals, mut bits) = (Timing::default(), Vec::new(), 0u32);
        let (mut variants, mut senders) = (VariantSet::EMPTY, BTreeSet::new());
        for &index in &members {
            let signal = &network.signals[index];
            timing.tighten(&signal.timing);
            bits = if signal.bits > 64 { bits.next_multiple_of(8) } else { bits };
            signals.push((index, bits));
            bits = bits.saturating_add(signal.bits).min(1 << 30);
            variants.add(&sent(&signal.routes));
            senders.extend(senders_of(&signal.routes));
        }
        let first = &network.signals[members[0]];
        let home_period = |home: &Home| network.pdus.iter().chain(&baseline.lost_pdus).nth(home.pdu)?.timing.period_ns;
        let Some(period) = timing.period_ns.or_else(|| baseline.homes[members[0]].iter().find_map(home_period)) else {
            continue;
        };
        let label = group.map_or(&first.label, |group| &network.signal_groups[group]);
        let fault = items::impossible(network, label, if bits == 0 { 0 } else { bits.next_multiple_of(8) }, &timing);
        match network.cluster.repetition(period).filter(|_| fault.is_none()) {
            None => errors.extend(fault),
            Some(repetition) => bundles.push(Bundle {
                signals,
                bits,
                byte_aligned: group.is_some() || bits > 64,
                senders: senders.into_iter().collect(),
                channels: reach(&first.routes).channels(),
                variants,
                repetition,
                window: timing.window(network.cluster.cycle_ns),
            }),
        }
    }
    if errors.is_empty() { Ok(bundles) } else { Err(Failure::BadInput(errors)) }
}
