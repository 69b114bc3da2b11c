//! The state that the steps of packing hand on: which bundle is in which bin.

use std::collections::BTreeMap;

use super::bins::Bin;
use super::bundles::{Bundle, has_dynamic_length, receivers_of, senders_of, sent};
use crate::plan::baseline::Baseline;
use crate::plan::held::Held;
use crate::plan::history::Home;
use crate::plan::rules::Rules;
use crate::short_window::window_cycles;
use crate::{Network, Pdu, PduKind, Repetition, ShortWindow, SignalMapping, Timing, VariantSet, is_routed, reach};

pub struct Housing<'a> {
    pub network: &'a Network,
    pub baseline: &'a Baseline,
    pub rules: &'a Rules,
    /// The network's PDUs, then the lost ones.
    pub pdus: Vec<&'a Pdu>,
    pub bundles: Vec<Bundle>,
    /// For each signal, whether packing decides on its place: it is in a bundle, or is to have none.
    pub is_bundled: Vec<bool>,
    pub bins: Vec<Bin>,
    /// The bin of each PDU that can hold signals.
    pub bin_of: Vec<Option<usize>>,
    /// By PDU, the places that the baseline had a signal of dynamic length at.
    pub open_ends: BTreeMap<usize, Vec<&'a Home>>,
    /// For each bundle, the variants that keep an older place.
    pub older: Vec<VariantSet>,
}

impl<'a> Housing<'a> {
    /// Starts without bins.
    pub fn new(
        network: &'a Network,
        baseline: &'a Baseline,
        rules: &'a Rules,
        bundles: Vec<Bundle>,
        dropped: &[usize],
    ) -> Self {
        let mut is_bundled = vec![false; network.signals.len()];
        for &signal in dropped {
            is_bundled[signal] = true;
        }
        for member in bundles.iter().flat_map(|bundle| &bundle.members) {
            is_bundled[member.signal] = true;
        }

        Self {
            network,
            baseline,
            rules,
            pdus: network.pdus.iter().chain(&baseline.lost_pdus).collect(),
            older: vec![VariantSet::EMPTY; bundles.len()],
            bundles,
            is_bundled,
            bins: Vec::new(),
            bin_of: vec![None; baseline.pdus.len()],
            open_ends: open_ends(network, baseline),
        }
    }

    /// One for each PDU that can hold signals.
    pub fn add_empty_bins(&mut self, held: &Held) {
        for pdu in 0..self.pdus.len() {
            if !held.has_pdu(pdu)
                && let Some(bin) = self.empty_bin(pdu)
            {
                self.bin_of[pdu] = Some(self.bins.len());
                self.bins.push(bin);
            }
        }
    }

    /// The places that the baseline had a bundle at.
    pub fn homes(&self, bundle: usize) -> &'a [Home] {
        &self.baseline.homes[self.bundles[bundle].first_signal()]
    }

    /// The variants in which a bundle must stay at this home.
    pub fn protected(&self, bundle: usize, home: &Home) -> VariantSet {
        let bundle = &self.bundles[bundle];
        let mut protected = self.baseline.older_signals[bundle.first_signal()].clone();
        if home.counts {
            protected.add(&self.rules.released);
        }
        protected.and(&home.variants).and(&bundle.variants)
    }

    fn empty_bin(&self, index: usize) -> Option<Bin> {
        let pdu = self.pdus[index];
        let cluster = &self.network.cluster;
        let is_ours = pdu.kind == PduKind::Packed;
        let takes_signals = is_ours || (pdu.kind == PduKind::Signals && is_routed(&pdu.routes));
        if !takes_signals || pdu.bits > cluster.payload_bits {
            return None;
        }

        let period_ns = pdu.timing.period_ns?;
        let repetition = cluster.repetition(period_ns).unwrap_or(Repetition::EVERY_CYCLE);
        let is_fast = cluster.is_fast(&pdu.timing);
        let stays = &self.baseline.pdus[index].stays;
        Some(Bin {
            pdu: Some(index),
            bits: pdu.bits,
            senders: senders_of(&pdu.routes),
            channels: reach(&pdu.routes).channels(),
            repetition,
            period_ns: if is_ours {
                period_ns.min(cluster.cycle_ns)
            } else {
                period_ns
            },
            pace: is_fast.then_some(pdu.timing),
            closed: pdu.closed || (!is_ours && (pdu.pinned || pdu.sporadic || is_fast)),
            frozen_receivers: self.frozen_receivers(index),
            bases: self.possible_bases(pdu, repetition),
            placed: stays.iter().map(|stay| stay.placement).collect(),
            short_windows: self
                .fixed_timings(pdu)
                .filter_map(|timing| ShortWindow::of(cluster, timing))
                .collect(),
            open_to: if is_ours {
                self.network.all_variants()
            } else {
                sent(&pdu.routes)
            },
            overlaps: is_ours,
            rivals: Vec::new(),
            blocked: self.fixed_bits(pdu),
            tenants: Vec::new(),
        })
    }

    /// A PDU that only the baseline has gets its receivers from the signals that it had in released variants.
    fn frozen_receivers(&self, index: usize) -> Option<Vec<usize>> {
        let released = &self.rules.released;
        let stays = &self.baseline.pdus[index].stays;
        if !self.network.framed || !stays.iter().any(|stay| stay.variants.intersects(released)) {
            return None;
        }
        let mut receivers: Vec<usize> = receivers_of(&self.pdus[index].routes).collect();
        for (position, bundle) in self.bundles.iter().enumerate() {
            let was_here = |home: &Home| home.pdu == index && home.variants.intersects(released);
            if self.homes(position).iter().any(was_here) {
                receivers.extend(&bundle.receivers);
            }
        }
        Some(receivers)
    }

    /// The mappings of signals that varislot does not place.
    fn fixed_mappings(&self, pdu: &'a Pdu) -> impl Iterator<Item = &'a SignalMapping> {
        pdu.contents.iter().filter(|mapping| !self.is_bundled[mapping.signal])
    }

    fn fixed_bits(&self, pdu: &'a Pdu) -> Vec<u32> {
        let mut bits = Vec::new();
        for mapping in self.fixed_mappings(pdu) {
            let length = self.network.signals[mapping.signal].bits.min(pdu.bits);
            bits.extend(mapping.bits(length));
            if let Some(bit) = mapping.update_bit {
                bits.push(bit);
            }
        }
        bits.retain(|&bit| bit < pdu.bits);
        bits
    }

    /// The timings of the PDU and of its fixed signals.
    fn fixed_timings(&self, pdu: &'a Pdu) -> impl Iterator<Item = &'a Timing> {
        let signals = self
            .fixed_mappings(pdu)
            .map(|mapping| &self.network.signals[mapping.signal].timing);
        signals.chain([&pdu.timing])
    }

    /// The base cycles that meet the windows of the PDU and of its fixed signals.
    fn possible_bases(&self, pdu: &'a Pdu, repetition: Repetition) -> u64 {
        let mut bases = repetition.bases();
        for timing in self.fixed_timings(pdu) {
            bases &= repetition.fold(window_cycles(&self.network.cluster, timing));
        }
        bases
    }
}

fn open_ends<'a>(network: &Network, baseline: &'a Baseline) -> BTreeMap<usize, Vec<&'a Home>> {
    let mut by_pdu: BTreeMap<usize, Vec<&Home>> = BTreeMap::new();
    for signal in (0..network.signals.len()).filter(|&signal| has_dynamic_length(network, signal)) {
        for home in &baseline.homes[signal] {
            by_pdu.entry(home.pdu).or_default().push(home);
        }
    }
    by_pdu
}
