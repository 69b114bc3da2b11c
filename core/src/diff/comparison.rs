//! Two schedules, with their entries and variants matched.

use std::collections::BTreeMap;

use super::side::Side;
use crate::shared_slots::{ChannelSlot, shared_slots};
use crate::wire::{Entry, VariantMap, entries, match_entries};
use crate::{Network, PerVariant, Presence, VariantSet};

/// The indices of the same PDU or signal among the old entries and the new.
#[derive(Clone, Copy)]
pub struct Pair {
    pub before: usize,
    pub now: usize,
}

pub struct Comparison<'a> {
    pub old: Side<'a>,
    pub new: Side<'a>,
    pub variants: VariantMap,
    /// The variants of the new network that the old one has too.
    pub known_variants: VariantSet,
    /// Where each ECU of the new network is.
    pub presence: Vec<Presence>,
    /// Those of the new network.
    pub shared_slots: Vec<ChannelSlot>,
    old_items_by_slot: BTreeMap<u32, Vec<usize>>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Network, new: &'a Network) -> Self {
        let (old_entries, new_entries) = rayon::join(|| entries(old), || entries(new));

        let partners_of_new = match_entries(&old_entries, &new_entries);
        let mut partners_of_old = vec![None; old_entries.len()];
        for (now, before) in partners_of_new.iter().enumerate() {
            if let Some(before) = *before {
                partners_of_old[before] = Some(now);
            }
        }

        let variants = VariantMap::new(old, new);
        Self {
            old_items_by_slot: items_by_slot(&old_entries),
            old: Side::new(old, old_entries, partners_of_old),
            new: Side::new(new, new_entries, partners_of_new),
            known_variants: variants.translate(&old.all_variants()),
            variants,
            presence: new.presence(),
            shared_slots: shared_slots(new),
        }
    }

    /// The items that the old schedule had in a slot and the new network still has.
    pub fn items_once_in(&self, slot: u32) -> impl Iterator<Item = Pair> {
        let items = self.old_items_by_slot.get(&slot).into_iter().flatten();
        items.filter_map(|&before| {
            Some(Pair {
                before,
                now: self.old.partner[before]?,
            })
        })
    }

    /// The variants in which something has another size.
    pub fn resized_variants(&self, pair: Pair) -> VariantSet {
        let sizes = |entry: &Entry, network: &Network| match entry.lengths {
            Some(lengths) => lengths.clone(),
            None => [(entry.bits, network.all_variants())].into_iter().collect(),
        };
        let before: PerVariant<u32> = sizes(&self.old.entries[pair.before], self.old.network);
        let now = sizes(&self.new.entries[pair.now], self.new.network);

        let mut resized = VariantSet::EMPTY;
        for (bits, variants) in before.iter() {
            resized.add(&self.variants.translate(variants).minus(&now.of(bits)));
        }
        resized.and(&now.variants())
    }

    /// The variants in which both sides know the sender of something, and it is another.
    pub fn variants_with_new_sender(&self, pair: Pair) -> VariantSet {
        let senders = |side: &Side, entry: usize| {
            let mut senders = PerVariant::default();
            for position in &side.entries[entry].positions {
                if let Some(ecu) = position.sender {
                    senders.add(side.network.ecus[ecu].label.name.clone(), &position.variants);
                }
            }
            senders
        };
        let now = senders(&self.new, pair.now);
        let mut changed = VariantSet::EMPTY;
        for (name, variants) in senders(&self.old, pair.before).iter() {
            changed.add(&self.variants.translate(variants).minus(&now.of(name)));
        }
        changed.and(&now.variants())
    }

    /// Says so if the sender differs, and both sides know it.
    pub fn new_sender(&self, pair: Pair) -> Option<String> {
        if self.old.sender_names(pair.before).eq(self.new.sender_names(pair.now)) {
            return None;
        }
        let was = self.old.sender(pair.before);
        let is = self.new.sender(pair.now);
        (was != is && !was.is_empty() && !is.is_empty()).then(|| format!("its sender changed from {was} to {is}"))
    }
}

pub fn resized(old: &Entry, new: &Entry) -> String {
    format!("its size changed from {} to {} bits", old.bits, new.bits)
}

/// The entries in each slot that are not just part of another.
fn items_by_slot(entries: &[Entry]) -> BTreeMap<u32, Vec<usize>> {
    let mut by_slot: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.is_item) {
        let cells = entry.positions.iter().flat_map(|position| &position.cells);
        for cell in cells {
            let items = by_slot.entry(cell.slot).or_default();
            if items.last() != Some(&index) {
                items.push(index);
            }
        }
    }
    by_slot
}
