//! A network's positions as the position fields of items.

use std::cmp::Reverse;

use varislot_core::wire::{Entry, Position, entries};
use varislot_core::{Network, PduKind, Placement, VariantSet};

use crate::entries::{FurtherSlot, ItemEntry, Micros, PduEntry, PlacementEntry, ReleasedEntry, Whole};

/// The position is neither one class of cycles at one offset nor a series, so the format cannot hold it.
pub struct Irregular;

pub struct Positions<'n> {
    network: &'n Network,
    /// The PDUs, then the signals.
    pub entries: Vec<Entry<'n>>,
    carriers: Vec<Vec<usize>>,
}

/// One position of an item, and the variants that have it.
struct Place {
    variants: VariantSet,
    placement: PlacementEntry,
    further_slots: Option<Vec<FurtherSlot>>,
    update_bit: Option<Whole>,
    pdu: Option<PduEntry>,
}

/// The PDU of varislot's own that a signal is in.
#[derive(Clone, Copy)]
struct Packed {
    pdu: usize,
    start: u32,
}

impl<'n> Positions<'n> {
    pub fn of(network: &'n Network) -> Self {
        Self {
            network,
            entries: entries(network),
            carriers: network.carriers(),
        }
    }

    /// Sets an item's position fields from an entry, as far as `sender` sends it.
    pub fn fill(&self, item: &mut ItemEntry, index: usize, sender: Option<usize>) -> Result<(), Irregular> {
        let older = self.older_variants(index);
        let mut places = self.places(index, sender)?;
        places.sort_by_key(|place| (place.variants.is_subset(&older), Reverse(place.variants.len())));

        let main = places.first();
        item.placement = main.map(|place| place.placement);
        item.further_slots = main.and_then(|place| place.further_slots.clone());
        item.update_bit = main.and_then(|place| place.update_bit);
        item.pdu = main.and_then(|place| place.pdu.clone());

        let mut released = Vec::new();
        for (rank, place) in places.into_iter().enumerate() {
            if rank > 0 || place.variants.is_subset(&older) {
                released.push(ReleasedEntry {
                    variants: self.network.variant_names(&place.variants),
                    placement: place.placement,
                    further_slots: place.further_slots,
                    update_bit: place.update_bit,
                    pdu: place.pdu,
                });
            }
        }
        item.released_placements = if released.is_empty() { None } else { Some(released) };
        Ok(())
    }

    fn older_variants(&self, index: usize) -> VariantSet {
        let entry = &self.entries[index];
        match entry.carrier {
            Some(pdu) => entry.older.or(self.entries[pdu].older),
            None => entry.older.clone(),
        }
    }

    fn places(&self, index: usize, sender: Option<usize>) -> Result<Vec<Place>, Irregular> {
        let mut places: Vec<Place> = Vec::new();
        for position in &self.entries[index].positions {
            if sender.is_some() && position.sender != sender {
                continue;
            }
            let place = self.place(index, position)?;
            let is_same =
                |known: &&mut Place| known.placement == place.placement && known.further_slots == place.further_slots;
            match places.iter_mut().find(is_same) {
                Some(known) => known.variants.add(&place.variants),
                None => places.push(place),
            }
        }
        Ok(places)
    }

    fn place(&self, index: usize, position: &Position) -> Result<Place, Irregular> {
        let mut placements = position.placements();
        let at = placements.next().ok_or(Irregular)?;
        let packed = self.packed_pdu(index, &position.variants);
        let further_slots = placements.map(|at| FurtherSlot {
            slot: Whole(at.slot),
            bit_offset: Whole(at.bit_offset),
            update_bit: self.update_bit(position, at, packed),
        });
        Ok(Place {
            variants: position.variants.clone(),
            placement: PlacementEntry {
                slot: Whole(at.slot),
                base_cycle: Whole(at.base_cycle),
                repetition: Whole(at.repetition.get()),
                bit_offset: Whole(at.bit_offset),
            },
            further_slots: position.is_series().then(|| further_slots.collect()),
            update_bit: self.update_bit(position, at, packed),
            pdu: packed.map(|packed| self.pdu_entry(packed, at)),
        })
    }

    /// `at` is the placement of the signal.
    fn pdu_entry(&self, packed: Packed, at: Placement) -> PduEntry {
        let pdu = &self.network.pdus[packed.pdu];
        let fast_period = pdu
            .timing
            .period_ns
            .filter(|_| self.network.cluster.is_fast(&pdu.timing));
        PduEntry {
            name: pdu.label.name.clone(),
            bit_offset: Whole(at.bit_offset - packed.start),
            bits: Whole(pdu.bits),
            period_us: fast_period.map(|ns| Micros { ns }),
        }
    }

    fn packed_pdu(&self, index: usize, variants: &VariantSet) -> Option<Packed> {
        let signal = index.checked_sub(self.network.pdus.len())?;
        let candidates = self.entries[index]
            .carrier
            .iter()
            .chain(&self.carriers[signal])
            .copied();
        candidates
            .filter(|&pdu| self.network.pdus[pdu].kind == PduKind::Packed)
            .find_map(|pdu| {
                let mut mappings = self.network.pdus[pdu].contents.iter();
                let mapping =
                    mappings.find(|mapping| mapping.signal == signal && mapping.variants.intersects(variants))?;
                Some(Packed {
                    pdu,
                    start: mapping.start,
                })
            })
    }

    /// A packed signal has the update bit of its PDU.
    fn update_bit(&self, position: &Position, at: Placement, packed: Option<Packed>) -> Option<Whole> {
        let of_pdu = packed.and_then(|packed| {
            self.entries[packed.pdu]
                .positions
                .iter()
                .find(|own| own.variants.intersects(&position.variants))
        });
        of_pdu
            .unwrap_or(position)
            .update_bits_in(at.slot)
            .find(|update| update.cycles == at.cycles())
            .map(|update| Whole(update.bit))
    }
}
