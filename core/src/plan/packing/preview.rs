//! Shows the scheduler what a filling would ask of it, without making the PDUs.

use super::bins::Bin;
use super::fill::Filling;
use super::housing::Housing;
use super::pdus::is_stoppable;
use crate::plan::derived::Derived;
use crate::{Item, Problem};

/// The problem without the homeless bundles, to which fillings can be added.
pub struct Preview<'a> {
    housing: &'a Housing<'a>,
    derived: &'a Derived,
    /// For each bin, the item that its PDU has in the variants that are not at an older position.
    item_of_bin: Vec<Option<usize>>,
}

impl<'a> Preview<'a> {
    pub(super) fn new(housing: &'a Housing, pdu_of_bin: &[Option<usize>], derived: &'a Derived) -> Self {
        let mut item_of_pdu = vec![None; housing.pdus.len()];
        for (index, (item, source)) in derived.problem.items.iter().zip(&derived.sources).enumerate() {
            if let Some(pdu) = source.pdu.filter(|_| !item.older) {
                item_of_pdu[pdu] = Some(index);
            }
        }

        Self {
            housing,
            derived,
            item_of_bin: pdu_of_bin.iter().map(|&pdu| item_of_pdu[pdu?]).collect(),
        }
    }

    /// Good for counting slots, and not for a schedule: it knows nothing of short windows in new PDUs.
    pub fn with<'f>(&self, fillings: impl Iterator<Item = &'f Filling>) -> Problem {
        let mut problem = self.derived.problem.clone();
        for filling in fillings {
            for (index, bin) in &filling.joined {
                match self.item_of_bin[*index] {
                    Some(item) => self.add_newcomers(&mut problem.items[item], &self.housing.bins[*index], bin),
                    None => problem.items.push(self.new_item(bin)),
                }
            }
            problem
                .items
                .extend(filling.opened.iter().map(|bin| self.new_item(bin)));
        }
        problem
    }

    fn add_newcomers(&self, item: &mut Item, before: &Bin, after: &Bin) {
        item.window &= after.repetition.spread(after.bases);
        for tenant in &after.tenants[before.tenants.len()..] {
            item.weight += self.housing.bundles[tenant.bundle].members.len() as u32;
            if after.overlaps {
                item.variants.add(&tenant.variants);
            }
        }
    }

    fn new_item(&self, bin: &Bin) -> Item {
        let Housing {
            network,
            rules,
            bundles,
            ..
        } = self.housing;
        let sender = self.derived.sender_of[bin.senders[0]];
        let signals = bin.tenants.iter().map(|tenant| bundles[tenant.bundle].members.len());
        let has_update_bits = network.framed && rules.add_update_bits && bin.bits < network.cluster.payload_bits;

        Item {
            window: bin.repetition.spread(bin.bases),
            channels: bin.channels,
            weight: signals.sum::<usize>() as u32,
            baseline: bin.placed.first().copied(),
            needs_update_bit: has_update_bits && is_stoppable(network, bin),
            ..Item::new(sender, bin.bits, bin.repetition, bin.variants())
        }
    }
}
