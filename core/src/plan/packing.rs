//! Gives every loose signal a PDU, and moves single signals out of varislot's own PDUs where they now conflict.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::baseline::{Baseline, Home, PduHistory};
use super::bins::{self, Bin, Bundle, Policy, Tenant};
use super::held::Held;
use super::{Failure, Rules, failure, items};
use crate::solve::SolveError;
use crate::solve::conflicts::Conflicts;
use crate::{Channel, Item, Label, Network, Pdu, PduKind, Route, SignalMapping, Timing, VariantSet, is_routed, reach};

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
    let bundles = bundles(network, baseline, held)?;
    if bundles.is_empty() {
        let stays = baseline.pdus[..network.pdus.len()].to_vec();
        let (changed, time) = Default::default();
        return Ok(Packed { network: network.clone(), stays, changed, placed_signals: 0, time });
    }
    let mut is_bundled = vec![false; network.signals.len()];
    bundles.iter().flat_map(|bundle| &bundle.signals).for_each(|&(signal, _)| is_bundled[signal] = true);
    let pdus: Vec<&Pdu> = network.pdus.iter().chain(&baseline.lost_pdus).collect();
    let (bin_of, older) = (vec![None; pdus.len()], vec![VariantSet::EMPTY; bundles.len()]);
    let mut packer = Packer { network, baseline, rules, pdus, bundles, is_bundled, bins: Vec::new(), bin_of, older };
    packer.open_bins(held);
    let mut homeless = packer.move_in();
    homeless.extend(packer.evict()?);
    let placed_signals = homeless.len();
    let mut by_sender: BTreeMap<Vec<usize>, Vec<(usize, VariantSet)>> = BTreeMap::new();
    homeless
        .into_iter()
        .for_each(|entry| by_sender.entry(packer.bundles[entry.0].senders.clone()).or_default().push(entry));
    for (senders, mut homeless) in by_sender {
        let own = (0..packer.bins.len()).filter(|&bin| packer.bins[bin].senders == senders).collect();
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
    Ok(Packed { network: target, stays, changed, placed_signals, time: started.elapsed() })
}

fn senders_of(routes: &[Route; 2]) -> Vec<usize> {
    routes.iter().flat_map(|route| route.senders.values().copied()).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Where a route has a sender.
fn sent(routes: &[Route; 2]) -> VariantSet {
    routes[0].senders.variants().or(&routes[1].senders.variants())
}

/// The signals that varislot places, with each signal group as one bundle.
fn bundles(network: &Network, baseline: &Baseline, held: &Held) -> Result<Vec<Bundle>, Failure> {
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

impl Packer<'_> {
    /// A bin for each PDU that can hold signals.
    fn open_bins(&mut self, held: &Held) {
        let cluster = &self.network.cluster;
        for (index, pdu) in self.pdus.iter().enumerate() {
            let is_usable =
                pdu.kind == PduKind::Packed || (pdu.kind == PduKind::Signals && is_routed(&pdu.routes) && !pdu.pinned);
            let repetition = pdu.timing.period_ns.and_then(|period| cluster.repetition(period));
            let Some(repetition) = repetition
                .filter(|_| is_usable && pdu.bits <= cluster.payload_bits && held.pdus.get(index) != Some(&true))
            else {
                continue;
            };
            let fixed = pdu.contents.iter().filter(|mapping| !self.is_bundled[mapping.signal]);
            let blocked = fixed
                .clone()
                .flat_map(|m| m.bits(self.network.signals[m.signal].bits.min(pdu.bits)).chain(m.update_bit));
            let windows = fixed.map(|mapping| &self.network.signals[mapping.signal].timing).chain([&pdu.timing]);
            let bases =
                windows.fold(repetition.bases(), |all, timing| all & repetition.fold(timing.window(cluster.cycle_ns)));

            let overlaps = pdu.kind == PduKind::Packed;
            self.bin_of[index] = Some(self.bins.len());
            self.bins.push(Bin {
                pdu: Some(index),
                bits: pdu.bits,
                senders: senders_of(&pdu.routes),
                channels: reach(&pdu.routes).channels(),
                repetition,
                bases,
                placed: self.baseline.pdus[index].stays.iter().map(|stay| stay.placement.cycles()).collect(),
                open_to: if overlaps { self.network.all_variants() } else { sent(&pdu.routes) },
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
        let released = if home.counts { self.rules.released.clone() } else { VariantSet::EMPTY };
        released.or(&self.baseline.older_signals[signal]).and(&home.variants).and(&self.bundles[bundle].variants)
    }

    /// Puts each bundle back where the baseline had it, if that still suits it. Returns the others.
    fn move_in(&mut self) -> Vec<(usize, VariantSet)> {
        self.adopt_senders();
        let mut homeless = Vec::new();
        for index in 0..self.bundles.len() {
            let bundle = &self.bundles[index];
            let mut homes: Vec<Home> = Vec::new();
            for home in &self.baseline.homes[bundle.signals[0].0] {
                match homes.iter_mut().find(|known| (known.pdu, known.start) == (home.pdu, home.start)) {
                    Some(known) => known.variants.add(&home.variants),
                    None => homes.push(home.clone()),
                }
            }
            homes.retain(|home| self.is_habitable(bundle, home));
            // The home that most free variants have comes last and takes all variants that no other must keep.
            homes.sort_by_key(|home| (home.variants.minus(&self.protected(index, home)).len(), home.variants.len()));
            let mut left = bundle.variants.clone();
            for (position, home) in homes.iter().enumerate() {
                let Some(bin) = self.bin_of[home.pdu] else { continue };
                let is_main = position + 1 == homes.len() && left.is_subset(&self.bins[bin].open_to);
                let variants = if is_main { left.clone() } else { self.protected(index, home).and(&left) };
                if !variants.is_empty() && self.bins[bin].suits(bundle) {
                    left = left.minus(&variants);
                    if !is_main {
                        self.older[index].add(&variants);
                    }
                    self.bins[bin].admit(Tenant { bundle: index, start: home.start, variants }, bundle);
                }
            }
            homeless.extend((!left.is_empty()).then_some((index, left)));
        }
        homeless
    }

    /// A PDU that only the baseline has belongs to whoever now sends most of its signals.
    fn adopt_senders(&mut self) {
        let mut votes: BTreeMap<usize, BTreeMap<_, usize>> = BTreeMap::new();
        for bundle in &self.bundles {
            for home in
                self.baseline.homes[bundle.signals[0].0].iter().filter(|home| home.pdu >= self.network.pdus.len())
            {
                *votes.entry(home.pdu).or_default().entry((&bundle.senders, bundle.channels)).or_default() += 1;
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
        let Some(bin) = self.bin_of[home.pdu].map(|bin| &self.bins[bin]) else { return false };
        let span = home.start..home.start.saturating_add(bundle.bits);
        let is_there = |&(signal, offset): &(usize, u32)| {
            let homes = &self.baseline.homes[signal];
            homes.is_empty()
                || homes
                    .iter()
                    .any(|other| (other.pdu, other.start) == (home.pdu, home.start + offset) && !other.big_endian)
        };
        span.end <= bin.bits
            && bin.suits(bundle)
            && bundle.signals.iter().all(is_there)
            && !bin.blocked.iter().any(|bit| span.contains(bit))
    }

    /// Pairs of PDUs that the baseline has on the same bits of the wire.
    fn rival_pdus(&self) -> BTreeSet<(usize, usize)> {
        let mut slots: BTreeMap<(Channel, u32), Vec<_>> = BTreeMap::new();
        for (pdu, history) in self.baseline.pdus.iter().enumerate() {
            // An older position is a matter for the scheduler, which keeps it clear in its own variants.
            history
                .stays
                .iter()
                .filter(|stay| history.older.is_empty() || !stay.variants.is_subset(&history.older))
                .for_each(|stay| slots.entry((stay.channel, stay.placement.slot)).or_default().push((pdu, stay)));
        }
        let sender = |pdu: usize| {
            self.bin_of[pdu].map_or_else(|| senders_of(&self.pdus[pdu].routes), |bin| self.bins[bin].senders.clone())
        };
        let mut pairs = BTreeSet::new();
        for stays in slots.values() {
            for (&(a, first), &(b, second)) in
                stays.iter().flat_map(|a| stays.iter().map(move |b| (a, b))).filter(|(a, b)| a.0 != b.0)
            {
                let (one, other) = (first.placement, second.placement);
                let covers = |bit: u32| bit.wrapping_sub(one.bit_offset) < self.pdus[a].bits;
                let hit = covers(other.bit_offset) || second.update_bits.iter().any(|bit| covers(bit.0));
                if hit && one.cycles() & other.cycles() != 0 && sender(a) == sender(b) {
                    pairs.insert((a.min(b), a.max(b)));
                }
            }
        }
        pairs
    }

    /// Takes the fewest signals out so that no two overlap, and no two PDUs do because of a signal.
    fn evict(&mut self) -> Result<Vec<(usize, VariantSet)>, Failure> {
        let (mut nodes, mut owners, mut of_pdu) = (Vec::new(), Vec::new(), vec![0..0; self.pdus.len()]);
        let mut pairs = Vec::new();
        for (index, bin) in self.bins.iter().enumerate() {
            let (first, pdu) = (nodes.len(), bin.pdu.unwrap_or_default());
            for (position, tenant) in bin.tenants.iter().enumerate() {
                let end = |tenant: &Tenant| tenant.start + self.bundles[tenant.bundle].bits;
                let hits = |other: &Tenant| {
                    other.start < end(tenant)
                        && tenant.start < end(other)
                        && other.variants.intersects(&tenant.variants)
                };
                pairs.extend(
                    (0..position)
                        .filter(|&other| hits(&bin.tenants[other]))
                        .map(|other| (first + other, first + position)),
                );
                nodes.push(self.node(pdu, tenant));
                owners.push((index, position));
            }
            of_pdu[pdu] = first..nodes.len();
        }
        for (a, b) in self.rival_pdus() {
            let elsewhere = self.baseline.pdus[a].older.or(&self.baseline.pdus[b].older);
            for (pdu, other) in [(a, b), (b, a)].into_iter().filter(|(pdu, _)| self.pdus[*pdu].kind == PduKind::Packed)
            {
                let Some(bin) = self.bin_of[pdu] else { continue };
                match self.bin_of[other].filter(|_| self.pdus[other].kind == PduKind::Packed) {
                    Some(rival) => {
                        self.bins[bin].rivals.push(rival);
                        let all = of_pdu[pdu].clone().flat_map(|x| of_pdu[other].clone().map(move |y| (x, y)));
                        pairs.extend(all.filter(|&(x, y)| {
                            x < y && nodes[x].variants.minus(&elsewhere).intersects(&nodes[y].variants)
                        }));
                    }
                    // The user's PDU is one item, so at most one signal gives way to it. Otherwise it moves itself.
                    None => {
                        let theirs = sent(&self.pdus[other].routes).minus(&elsewhere);
                        self.bins[bin].open_to = self.bins[bin].open_to.minus(&theirs);
                        pairs.extend(
                            of_pdu[pdu]
                                .clone()
                                .filter(|&x| nodes[x].variants.intersects(&theirs))
                                .map(|x| (x, nodes.len())),
                        );
                        nodes.push(Item::new(0, self.pdus[other].bits, crate::Repetition::EVERY_CYCLE, theirs));
                    }
                }
            }
        }
        let label = |node: usize| {
            &self.network.signals[self.bundles[self.bins[owners[node].0].tenants[owners[node].1].bundle].signals[0].0]
                .label
        };
        let conflicts = Conflicts::between(&nodes, pairs).map_err(|error| match error {
            SolveError::ItemsCollide(a, b) => failure::conflict(
                &label(a).origin,
                format!("{} overlaps {}, and both are pinned or released", label(a).name, label(b).name),
            ),
            _ => Failure::Cancelled,
        })?;
        let cells = |node: usize| u64::from(nodes[node].bits * nodes[node].repetition.occurrences());
        let mut homeless = Vec::new();
        for node in conflicts.evict(&nodes, &cells).into_iter().filter(|&node| node < owners.len()) {
            let tenant = &mut self.bins[owners[node].0].tenants[owners[node].1];
            homeless.push((tenant.bundle, tenant.variants.minus(&nodes[node].released)));
            tenant.variants = nodes[node].released.clone();
            self.older[tenant.bundle].add(&tenant.variants);
        }
        self.bins.iter_mut().for_each(|bin| bin.tenants.retain(|tenant| !tenant.variants.is_empty()));
        homeless.retain(|(_, variants)| !variants.is_empty());
        Ok(homeless)
    }

    fn node(&self, pdu: usize, tenant: &Tenant) -> Item {
        let bundle = &self.bundles[tenant.bundle];
        let homes = || {
            self.baseline.homes[bundle.signals[0].0].iter().filter(|home| (home.pdu, home.start) == (pdu, tenant.start))
        };
        Item {
            weight: bundle.signals.len() as u32 * u32::from(homes().any(|home| home.counts)),
            pinned: bundle.signals.iter().any(|&(signal, _)| self.network.signals[signal].pinned),
            released: VariantSet::union(&homes().map(|home| self.protected(tenant.bundle, home)).collect::<Vec<_>>())
                .and(&tenant.variants),
            ..Item::new(0, bundle.bits, bundle.repetition, tenant.variants.clone())
        }
    }

    /// The network with the bins as its PDUs, their histories, and the PDUs that differ from the input's.
    fn into_network(self) -> (Network, Vec<PduHistory>, Vec<usize>) {
        let (mut target, known) = (self.network.clone(), self.network.pdus.len());
        let mut stays = self.baseline.pdus[..known].to_vec();
        let mut names: BTreeSet<String> = self.pdus.iter().map(|pdu| pdu.label.name.to_lowercase()).collect();
        let mut numbers: BTreeMap<_, u32> = BTreeMap::new();
        target.pdus.iter_mut().for_each(|pdu| pdu.contents.retain(|mapping| !self.is_bundled[mapping.signal]));
        for bin in self.bins.iter().filter(|bin| !bin.tenants.is_empty()) {
            let index = bin.pdu.filter(|&pdu| pdu < known).unwrap_or_else(|| {
                stays.push(bin.pdu.map(|pdu| self.baseline.pdus[pdu].clone()).unwrap_or_default());
                target.pdus.push(match bin.pdu {
                    Some(lost) => self.pdus[lost].clone(),
                    None => self.new_pdu(bin, numbers.entry((bin.senders[0], bin.repetition)).or_default(), &mut names),
                });
                target.pdus.len() - 1
            });
            for tenant in &bin.tenants {
                for &(signal, offset) in &self.bundles[tenant.bundle].signals {
                    let variants = tenant.variants.and(&sent(&self.network.signals[signal].routes));
                    target.signals[signal].older = self.older[tenant.bundle].clone();
                    target.pdus[index].contents.extend(
                        (!variants.is_empty()).then(|| SignalMapping::plain(signal, tenant.start + offset, variants)),
                    );
                }
            }
        }
        let mut changed = Vec::new();
        for (index, pdu) in target.pdus.iter_mut().enumerate() {
            let before = self.network.pdus.get(index);
            let sorted = |pdu: &Pdu| {
                pdu.contents.iter().map(|m| (m.signal, m.start, m.variants.clone())).collect::<BTreeSet<_>>()
            };
            let is_same = before.is_some_and(|before| sorted(before) == sorted(pdu));
            let old_routes = pdu.routes.clone();
            self.route(pdu, !is_same);
            let has_new_ports = Channel::BOTH
                .map(|c| c.index())
                .iter()
                .any(|&c| pdu.routes[c].receivers.len() > old_routes[c].receivers.len());
            changed.extend((!is_same || has_new_ports).then_some(index));
        }
        (target, stays, changed)
    }

    /// A PDU goes wherever its signals go. One of varislot's own goes nowhere else.
    fn route(&self, pdu: &mut Pdu, has_changed: bool) {
        if has_changed
            && pdu.kind == PduKind::Packed
            && pdu.contents.iter().all(|mapping| self.is_bundled[mapping.signal])
        {
            pdu.routes = Default::default();
        }
        for mapping in pdu.contents.iter().filter(|mapping| self.is_bundled[mapping.signal]) {
            for (route, own) in pdu.routes.iter_mut().zip(&self.network.signals[mapping.signal].routes) {
                route.variants.add(&own.variants.and(&mapping.variants));
                route.senders.merge(&own.senders, &mapping.variants);
                route.receivers.merge(&own.receivers, &mapping.variants);
            }
        }
    }

    fn new_pdu(&self, bin: &Bin, number: &mut u32, names: &mut BTreeSet<String>) -> Pdu {
        let (ecu, cluster) = (&self.network.ecus[bin.senders[0]].label.name, &self.network.cluster);
        let pattern = self.rules.pdu_name.replace("{repetition}", &bin.repetition.to_string());
        let pattern = if pattern.contains("{n}") { pattern } else { pattern + "_{n}" };
        let name = loop {
            *number += 1;
            let name = pattern.replace("{n}", &number.to_string()).replace("{ecu}", ecu);
            if names.insert(name.to_lowercase()) {
                break name;
            }
        };
        let timing = Timing::periodic(u64::from(bin.repetition.get()) * cluster.cycle_ns);
        Pdu {
            label: Label::new(&name, cluster.label.origin.clone()),
            kind: PduKind::Packed,
            bits: bin.bits,
            timing,
            ..Pdu::default()
        }
    }
}
