//! Finds the signals that need a PDU from varislot.

use std::collections::{BTreeMap, BTreeSet};

use super::bins::Bundle;
use super::{senders_of, sent};
use crate::plan::baseline::{Baseline, Home};
use crate::plan::held::Held;
use crate::plan::{Failure, items};
use crate::{Channels, Diagnostic, Network, Timing, VariantSet, reach};

/// The signals that varislot places, with each signal group as one bundle.
pub fn find(network: &Network, baseline: &Baseline, held: &Held) -> Result<Vec<Bundle>, Failure> {
    let carriers = network.carriers();
    let mut is_fixed: Vec<bool> = carriers
        .iter()
        .enumerate()
        .map(|(signal, pdus)| !network.is_loose(signal, pdus) || pdus.iter().any(|&pdu| held.pdus[pdu]))
        .collect();
    // A move would lose what the user added to a mapping.
    for mapping in network.pdus.iter().flat_map(|pdu| &pdu.contents) {
        is_fixed[mapping.signal] |= mapping.big_endian || mapping.update_bit.is_some();
    }
    let anchors: BTreeMap<usize, usize> = (0..is_fixed.len())
        .filter(|&signal| is_fixed[signal])
        .filter_map(|signal| Some((network.signals[signal].group?, signal)))
        .collect();
    let (mut bundles, mut errors) = (Vec::new(), Vec::new());
    let mut sets: BTreeMap<(Option<usize>, usize), Vec<usize>> = BTreeMap::new();
    for (index, signal) in network
        .signals
        .iter()
        .enumerate()
        .filter(|(i, s)| !is_fixed[*i] && !sent(&s.routes).is_empty())
    {
        match signal.group.and_then(|group| Some((group, *anchors.get(&group)?))) {
            None => sets
                .entry((signal.group, if signal.group.is_some() { 0 } else { index }))
                .or_default()
                .push(index),
            Some((group, other)) if carriers[index].is_empty() => {
                let message = format!(
                    "{} has no PDU, but its group {} is in {} already; map it there",
                    signal.label.name, network.signal_groups[group].name, network.pdus[carriers[other][0]].label.name
                );
                errors.push(Diagnostic::error("signal-group", &signal.label.origin, message));
            }
            Some(_) => {}
        }
    }
    for ((group, _), members) in sets {
        let (mut timing, mut signals, mut bits) = (Timing::default(), Vec::new(), 0u32);
        let (mut variants, mut senders, mut channels) = (VariantSet::EMPTY, BTreeSet::new(), Channels::NONE);
        for &index in &members {
            let signal = &network.signals[index];
            timing.tighten(&signal.timing);
            bits = if signal.bits > 64 {
                bits.next_multiple_of(8)
            } else {
                bits
            };
            signals.push((index, bits));
            bits = bits.saturating_add(signal.bits).min(1 << 30);
            variants.add(&sent(&signal.routes));
            senders.extend(senders_of(&signal.routes));
            channels = channels.or(reach(&signal.routes).channels());
        }
        let first = &network.signals[members[0]];
        let home_period = |home: &Home| {
            network
                .pdus
                .iter()
                .chain(&baseline.lost_pdus)
                .nth(home.pdu)?
                .timing
                .period_ns
        };
        let Some(period) = timing
            .period_ns
            .or_else(|| baseline.homes[members[0]].iter().find_map(home_period))
        else {
            continue;
        };
        let label = group.map_or(&first.label, |group| &network.signal_groups[group]);
        let fault = items::impossible(
            network,
            label,
            if bits == 0 { 0 } else { bits.next_multiple_of(8) },
            &timing,
        );
        match network.cluster.repetition(period).filter(|_| fault.is_none()) {
            None => errors.extend(fault),
            Some(repetition) => bundles.push(Bundle {
                signals,
                bits,
                byte_aligned: group.is_some() || bits > 64,
                senders: senders.into_iter().collect(),
                channels,
                period_ns: period,
                variants,
                repetition,
                window: timing.window(network.cluster.cycle_ns),
            }),
        }
    }
    if errors.is_empty() {
        Ok(bundles)
    } else {
        Err(Failure::BadInput(errors))
    }
}
