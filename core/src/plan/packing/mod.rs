//! Gives every loose signal a PDU: the one that the baseline had it in where possible, or else another.

mod bins;
mod bundles;
mod eviction;
mod pdus;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::baseline::{Baseline, Home, PduHistory};
use super::held::Held;
use super::{Failure, Rules};
use crate::{Network, Pdu, PduKind, Route, VariantSet, is_routed, reach};
pub use bins::Policy;
use bins::{Bin, Bundle, Tenant};

pub struct Packed {
    pub network: Network,
    /// One for each PDU of that network.
    pub stays: Vec<PduHistory>,
    pub changed: Vec<usize>,
    /// How many bundles had to find a new place.
    pub placed_signals: usize,
    pub time: Duration,
}

struct Packer<'a> {
    network: &'a Network,
    baseline: &'a Baseline,
    rules: &'a Rules,
    /// The network's PDUs, then the lost ones.
    pdus: Vec<&'a Pdu>,
    bundles: Vec<Bundle>,
    is_bundled: Vec<bool>,
    bins: Vec<Bin>,
    bin_of: Vec<Option<usize>>,
    /// For each bundle, the variants that keep an older place.
    older: Vec<VariantSet>,
}

pub fn pack(
    network: &Network,
    baseline: &Baseline,
    held: &Held,
    rules: &Rules,
    policies: &[Policy],
) -> Result<Packed, Failure> {
    let started = Instant::now();
    let bundles = bundles::find(network, baseline, held)?;
    if bundles.is_empty() {
        let stays = baseline.pdus[..network.pdus.len()].to_vec();
        let (changed, time) = Default::default();
        return Ok(Packed {
            network: network.clone(),
            stays,
            changed,
            placed_signals: 0,
            time,
        });
    }
    let mut is_bundled = vec![false; network.signals.len()];
    bundles
        .iter()
        .flat_map(|bundle| &bundle.signals)
        .for_each(|&(signal, _)| is_bundled[signal] = true);
    let pdus: Vec<&Pdu> = network.pdus.iter().chain(&baseline.lost_pdus).collect();
    let (bin_of, older) = (vec![None; pdus.len()], vec![VariantSet::EMPTY; bundles.len()]);
    let mut packer = Packer {
        network,
        baseline,
        rules,
        pdus,
        bundles,
        is_bundled,
        bins: Vec::new(),
        bin_of,
        older,
    };
    packer.open_bins(held);
    let mut homeless = packer.move_in();
    homeless.extend(packer.evict()?);
    let placed_signals = homeless.len();
    let mut by_sender: BTreeMap<Vec<usize>, Vec<(usize, VariantSet)>> = BTreeMap::new();
    homeless.into_iter().for_each(|entry| {
        by_sender
            .entry(packer.bundles[entry.0].senders.clone())
            .or_default()
            .push(entry)
    });
    for (senders, mut homeless) in by_sender {
        let own = (0..packer.bins.len())
            .filter(|&bin| packer.bins[bin].senders == senders)
            .collect();
        bins::fill(
            &mut packer.bins,
            own,
            &packer.bundles,
            &mut homeless,
            policies[senders[0]],
            network.cluster.payload_bits,
        );
    }
    let (target, stays, changed) = packer.into_network();
    Ok(Packed {
        network: target,
        stays,
        changed,
        placed_signals,
        time: started.elapsed(),
    })
}

fn senders_of(routes: &[Route; 2]) -> Vec<usize> {
    routes
        .iter()
        .flat_map(|route| route.senders.values().copied())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// Where a route has a sender.
fn sent(routes: &[Route; 2]) -> VariantSet {
    routes[0].senders.variants().or(&routes[1].senders.variants())
}

impl Packer<'_> {
    /// A bin for each PDU that can hold signals.
    fn open_bins(&mut self, held: &Held) {
        let cluster = &self.network.cluster;
        for (index, pdu) in self.pdus.iter().enumerate() {
            let is_usable = pdu.kind == PduKind::Packed || (pdu.kind == PduKind::Signals && is_routed(&pdu.routes));
            let repetition = pdu.timing.period_ns.and_then(|period| cluster.repetition(period));
            let Some(repetition) = repetition
                .filter(|_| is_usable && pdu.bits <= cluster.payload_bits && held.pdus.get(index) != Some(&true))
            else {
                continue;
            };
            let fixed = pdu.contents.iter().filter(|mapping| !self.is_bundled[mapping.signal]);
            let blocked = fixed.clone().flat_map(|m| {
                m.bits(self.network.signals[m.signal].bits.min(pdu.bits))
                    .chain(m.update_bit)
            });
            let windows = fixed
                .map(|mapping| &self.network.signals[mapping.signal].timing)
                .chain([&pdu.timing]);
            let bases = windows.fold(repetition.bases(), |all, timing| {
                all & repetition.fold(timing.window(cluster.cycle_ns))
            });

            let overlaps = pdu.kind == PduKind::Packed;
            self.bin_of[index] = Some(self.bins.len());
            self.bins.push(Bin {
                pdu: Some(index),
                bits: pdu.bits,
                senders: senders_of(&pdu.routes),
                channels: reach(&pdu.routes).channels(),
                repetition,
                period_ns: pdu.timing.period_ns.filter(|_| !overlaps).unwrap_or(0),
                closed: pdu.closed || (!overlaps && (pdu.pinned || pdu.sporadic)),
                bases,
                placed: self.baseline.pdus[index]
                    .stays
                    .iter()
                    .map(|stay| stay.placement.cycles())
                    .collect(),
                open_to: if overlaps {
                    self.network.all_variants()
                } else {
                    sent(&pdu.routes)
                },
                overlaps,
                rivals: Vec::new(),
                blocked: blocked.filter(|&bit| bit < pdu.bits).collect(),
                tenants: Vec::new(),
            });
        }
    }

    /// The variants in which a bundle must stay at this home.
    fn protected(&self, bundle: usize, home: &Home) -> VariantSet {
        let signal = self.bundles[bundle].signals[0].0;
        let released = if home.counts {
            self.rules.released.clone()
        } else {
            VariantSet::EMPTY
        };
        released
            .or(&self.baseline.older_signals[signal])
            .and(&home.variants)
            .and(&self.bundles[bundle].variants)
    }

    /// Puts each bundle back where the baseline had it, if that still suits it. Returns the others.
    fn move_in(&mut self) -> Vec<(usize, VariantSet)> {
        self.adopt_senders();
        let mut homeless = Vec::new();
        for index in 0..self.bundles.len() {
            let bundle = &self.bundles[index];
            let mut homes: Vec<Home> = Vec::new();
            for home in &self.baseline.homes[bundle.signals[0].0] {
                match homes
                    .iter_mut()
                    .find(|known| (known.pdu, known.start) == (home.pdu, home.start))
                {
                    Some(known) => known.variants.add(&home.variants),
                    None => homes.push(home.clone()),
                }
            }
            homes.retain(|home| self.is_habitable(bundle, home));
            if bundle.variants.is_subset(
                &homes
                    .iter()
                    .fold(VariantSet::EMPTY, |all, home| all.or(&self.protected(index, home))),
            ) {
                homes.retain(|home| !self.protected(index, home).is_empty());
            }
            // The home that most free variants have comes last and takes all variants that no other must keep.
            homes.sort_by_key(|home| {
                (
                    home.variants.minus(&self.protected(index, home)).len(),
                    home.variants.len(),
                )
            });
            let mut left = bundle.variants.clone();
            for (position, home) in homes.iter().enumerate() {
                let Some(bin) = self.bin_of[home.pdu] else { continue };
                let is_main = position + 1 == homes.len() && left.is_subset(&self.bins[bin].open_to);
                let variants = if is_main {
                    left.clone()
                } else {
                    self.protected(index, home).and(&left)
                };
                if !variants.is_empty() && self.bins[bin].suits(bundle) {
                    left = left.minus(&variants);
                    if !is_main {
                        self.older[index].add(&variants);
                    }
                    self.bins[bin].admit(
                        Tenant {
                            bundle: index,
                            start: home.start,
                            variants,
                        },
                        bundle,
                    );
                }
            }
            homeless.extend((!left.is_empty()).then_some((index, left)));
        }
        homeless
    }

    /// A PDU that only the baseline has, or that is just a grouping of items, follows most of its signals. Those
    /// that may not move count before all others.
    fn adopt_senders(&mut self) {
        let mut votes: BTreeMap<usize, BTreeMap<_, (usize, usize)>> = BTreeMap::new();
        for (index, bundle) in self.bundles.iter().enumerate() {
            for home in self.baseline.homes[bundle.signals[0].0]
                .iter()
                .filter(|home| home.pdu >= self.network.pdus.len() || !self.network.framed)
            {
                let (bound, all) = votes
                    .entry(home.pdu)
                    .or_default()
                    .entry((&bundle.senders, bundle.channels))
                    .or_default();
                *bound += usize::from(
                    !self.protected(index, home).is_empty() || self.network.signals[bundle.signals[0].0].pinned,
                );
                *all += 1;
            }
        }
        for (pdu, votes) in votes {
            if let (Some(bin), Some(((senders, channels), _))) =
                (self.bin_of[pdu], votes.into_iter().max_by_key(|(_, count)| *count))
            {
                (self.bins[bin].senders, self.bins[bin].channels) = (senders.clone(), channels);
            }
        }
    }

    fn is_habitable(&self, bundle: &Bundle, home: &Home) -> bool {
        let Some(bin) = self.bin_of[home.pdu].map(|bin| &self.bins[bin]) else {
            return false;
        };
        let span = home.start..home.start.saturating_add(bundle.bits);
        let is_there = |&(signal, offset): &(usize, u32)| {
            let homes = &self.baseline.homes[signal];
            homes.is_empty()
                || homes
                    .iter()
                    .any(|other| (other.pdu, other.start) == (home.pdu, home.start + offset) && !other.big_endian)
        };
        let is_inside = || {
            self.pdus[home.pdu]
                .contents
                .iter()
                .any(|mapping| mapping.signal == bundle.signals[0].0)
        };
        span.end <= bin.bits
            && (!self.pdus[home.pdu].closed || is_inside())
            && bin.suits(bundle)
            && bundle.signals.iter().all(is_there)
            && !bin.blocked.iter().any(|bit| span.contains(bit))
    }
}
