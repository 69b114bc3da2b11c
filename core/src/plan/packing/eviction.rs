//! Moves single signals out of varislot's own PDUs where they now conflict.

use std::collections::{BTreeMap, BTreeSet};

use super::bins::Tenant;
use super::{Packer, senders_of, sent};
use crate::plan::{Failure, failure};
use crate::solve::SolveError;
use crate::solve::conflicts::Conflicts;
use crate::{Channel, Item, PduKind, VariantSet};

impl Packer<'_> {
    /// Pairs of PDUs that the baseline has on the same bits of the wire.
    fn rival_pdus(&self) -> BTreeSet<(usize, usize)> {
        let mut slots: BTreeMap<(Channel, u32), Vec<_>> = BTreeMap::new();
        for (pdu, history) in self.baseline.pdus.iter().enumerate() {
            // An older position is a matter for the scheduler, which keeps it clear in its own variants.
            history
                .stays
                .iter()
                .filter(|stay| history.older.is_empty() || !stay.variants.is_subset(&history.older))
                .for_each(|stay| {
                    slots
                        .entry((stay.channel, stay.placement.slot))
                        .or_default()
                        .push((pdu, stay))
                });
        }
        let sender = |pdu: usize| {
            self.bin_of[pdu].map_or_else(
                || senders_of(&self.pdus[pdu].routes),
                |bin| self.bins[bin].senders.clone(),
            )
        };
        let mut pairs = BTreeSet::new();
        for stays in slots.values() {
            for (&(a, first), &(b, second)) in stays
                .iter()
                .flat_map(|a| stays.iter().map(move |b| (a, b)))
                .filter(|(a, b)| a.0 != b.0)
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
    pub(super) fn evict(&mut self) -> Result<Vec<(usize, VariantSet)>, Failure> {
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
            for (pdu, other) in [(a, b), (b, a)]
                .into_iter()
                .filter(|(pdu, _)| self.pdus[*pdu].kind == PduKind::Packed)
            {
                let Some(bin) = self.bin_of[pdu] else { continue };
                match self.bin_of[other].filter(|_| self.pdus[other].kind == PduKind::Packed) {
                    Some(rival) => {
                        self.bins[bin].rivals.push(rival);
                        let all = of_pdu[pdu]
                            .clone()
                            .flat_map(|x| of_pdu[other].clone().map(move |y| (x, y)));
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
                        nodes.push(Item::new(
                            0,
                            self.pdus[other].bits,
                            crate::Repetition::EVERY_CYCLE,
                            theirs,
                        ));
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
                format!(
                    "{} overlaps {}, and both are pinned or released",
                    label(a).name,
                    label(b).name
                ),
            ),
            _ => Failure::Cancelled,
        })?;
        let cells = |node: usize| u64::from(nodes[node].bits * nodes[node].repetition.occurrences());
        let mut homeless = Vec::new();
        for node in conflicts
            .evict(&nodes, &cells)
            .into_iter()
            .filter(|&node| node < owners.len())
        {
            let tenant = &mut self.bins[owners[node].0].tenants[owners[node].1];
            homeless.push((tenant.bundle, tenant.variants.minus(&nodes[node].released)));
            tenant.variants = nodes[node].released.clone();
            self.older[tenant.bundle].add(&tenant.variants);
        }
        self.bins
            .iter_mut()
            .for_each(|bin| bin.tenants.retain(|tenant| !tenant.variants.is_empty()));
        homeless.retain(|(_, variants)| !variants.is_empty());
        Ok(homeless)
    }

    fn node(&self, pdu: usize, tenant: &Tenant) -> Item {
        let bundle = &self.bundles[tenant.bundle];
        let homes = || {
            self.baseline.homes[bundle.signals[0].0]
                .iter()
                .filter(|home| (home.pdu, home.start) == (pdu, tenant.start))
        };
        Item {
            weight: bundle.signals.len() as u32 * u32::from(homes().any(|home| home.counts)),
            pinned: bundle
                .signals
                .iter()
                .any(|&(signal, _)| self.network.signals[signal].pinned),
            released: VariantSet::union(
                &homes()
                    .map(|home| self.protected(tenant.bundle, home))
                    .collect::<Vec<_>>(),
            )
            .and(&tenant.variants),
            ..Item::new(0, bundle.bits, bundle.repetition, tenant.variants.clone())
        }
    }
}
