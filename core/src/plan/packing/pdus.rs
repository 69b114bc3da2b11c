//! Turns filled bins into PDUs.

use std::collections::{BTreeMap, BTreeSet};

use super::bins::Bin;
use super::{Packer, sent};
use crate::plan::baseline::PduHistory;
use crate::{Label, Network, Pdu, PduKind, PerVariant, SignalMapping, Timing};

impl Packer<'_> {
    /// The network with the bins as its PDUs, their histories, and the PDUs that differ from the input's.
    pub(super) fn into_network(self) -> (Network, Vec<PduHistory>, Vec<usize>) {
        let (mut target, known) = (self.network.clone(), self.network.pdus.len());
        let mut stays = self.baseline.pdus[..known].to_vec();
        let mut names: BTreeSet<String> = self.pdus.iter().map(|pdu| pdu.label.name.to_lowercase()).collect();
        let mut numbers: BTreeMap<_, u32> = BTreeMap::new();
        target
            .pdus
            .iter_mut()
            .for_each(|pdu| pdu.contents.retain(|mapping| !self.is_bundled[mapping.signal]));
        target
            .signals
            .iter_mut()
            .zip(&self.is_bundled)
            .for_each(|(signal, is_bundled)| signal.guest &= !is_bundled);
        for bin in self.bins.iter().filter(|bin| !bin.tenants.is_empty()) {
            let index = bin.pdu.filter(|&pdu| pdu < known).unwrap_or_else(|| {
                stays.push(bin.pdu.map(|pdu| self.baseline.pdus[pdu].clone()).unwrap_or_default());
                target.pdus.push(match bin.pdu {
                    Some(lost) => self.pdus[lost].clone(),
                    None => self.new_pdu(
                        bin,
                        numbers.entry((bin.senders[0], bin.repetition)).or_default(),
                        &mut names,
                    ),
                });
                target.pdus.len() - 1
            });
            for tenant in &bin.tenants {
                for &(signal, offset) in &self.bundles[tenant.bundle].signals {
                    let variants = tenant.variants.and(&sent(&self.network.signals[signal].routes));
                    target.signals[signal].older = self.older[tenant.bundle].clone();
                    target.signals[signal].guest |= !bin.overlaps;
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
                pdu.contents
                    .iter()
                    .map(|m| (m.signal, m.start, m.variants.clone()))
                    .collect::<BTreeSet<_>>()
            };
            let is_same = before.is_some_and(|before| sorted(before) == sorted(pdu));
            let old_routes = pdu.routes.clone();
            self.route(pdu, !is_same);
            changed.extend((!is_same || pdu.routes != old_routes).then_some(index));
        }
        (target, stays, changed)
    }

    /// A PDU goes wherever its signals go. One of varislot's own goes nowhere else.
    fn route(&self, pdu: &mut Pdu, has_changed: bool) {
        let bundled = || pdu.contents.iter().filter(|mapping| self.is_bundled[mapping.signal]);
        let is_remade = has_changed && pdu.kind == PduKind::Packed && bundled().count() == pdu.contents.len();
        for (channel, route) in pdu.routes.iter_mut().enumerate() {
            let old = if is_remade {
                std::mem::take(route)
            } else {
                route.clone()
            };
            let mut wanted = PerVariant::default();
            for mapping in bundled() {
                let own = &self.network.signals[mapping.signal].routes[channel];
                route.variants.add(&own.variants.and(&mapping.variants));
                route.senders.merge(&own.senders, &mapping.variants);
                wanted.merge(&own.receivers, &mapping.variants);
            }
            // Ports that a PDU has are never taken away.
            if is_remade && self.network.framed {
                wanted.merge(&old.receivers, &route.variants);
            }
            // A reference to a port has no condition of its own, so a new receiver is one wherever its files have the PDU.
            for (&ecu, variants) in wanted.iter() {
                if !variants.is_subset(&route.receivers.of(&ecu)) {
                    let scopes = self.network.scopes_of(variants);
                    route.receivers.add(
                        ecu,
                        &route
                            .variants
                            .and(&scopes)
                            .minus(&self.network.ecus[ecu].absent)
                            .or(variants),
                    );
                }
            }
        }
    }

    fn new_pdu(&self, bin: &Bin, number: &mut u32, names: &mut BTreeSet<String>) -> Pdu {
        let (ecu, cluster) = (&self.network.ecus[bin.senders[0]].label.name, &self.network.cluster);
        let pattern = self.rules.pdu_name.replace("{repetition}", &bin.repetition.to_string());
        let pattern = if pattern.contains("{n}") {
            pattern
        } else {
            pattern + "_{n}"
        };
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
