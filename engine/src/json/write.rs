//! Fills placements into the text of a varislot/1 file, and keeps every other byte.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::value::RawValue;
use varislot_core::wire::{Entry, entries};
use varislot_core::{Network, PduKind, VariantSet};

use super::{ItemEntry, Older, PduEntry, PlacementEntry, Reading, Whole, one_line};
use crate::request::Layout;

/// Sets an item's position fields from an entry, as far as `sender` sends it. Returns false if they cannot hold it.
pub(super) fn fill(
    item: &mut ItemEntry,
    network: &Network,
    all: &[Entry],
    index: usize,
    sender: Option<usize>,
) -> bool {
    let (entry, mut places) = (&all[index], Vec::<(VariantSet, Older)>::new());
    for position in entry
        .positions
        .iter()
        .filter(|position| sender.is_none() || position.sender == sender)
    {
        let Some(at) = position.placement() else { return false };
        let placement = PlacementEntry {
            slot: Whole(at.slot),
            base_cycle: Whole(at.base_cycle),
            repetition: Whole(at.repetition.get()),
            bit_offset: Whole(at.bit_offset),
        };
        let signal = index.checked_sub(network.pdus.len());
        let maps = |pdu: &usize| {
            network.pdus[*pdu]
                .contents
                .iter()
                .find(|m| Some(m.signal) == signal && m.variants.intersects(&position.variants))
        };
        let candidates = entry
            .carrier
            .into_iter()
            .chain((0..network.pdus.len()).filter(|_| signal.is_some()));
        let carrier = candidates
            .filter(|&pdu| network.pdus[pdu].kind == PduKind::Packed)
            .find_map(|pdu| Some((pdu, maps(&pdu)?.start)));
        let pdu = carrier.map(|(pdu, start)| PduEntry {
            name: network.pdus[pdu].label.name.clone(),
            bit_offset: Whole(at.bit_offset - start),
            bits: Whole(network.pdus[pdu].bits),
        });
        let marked = carrier
            .and_then(|(pdu, _)| {
                all[pdu]
                    .positions
                    .iter()
                    .find(|own| own.variants.intersects(&position.variants))
            })
            .unwrap_or(position);
        let update_bit = marked
            .update_bits
            .iter()
            .find(|bit| bit.1 == at.cycles())
            .map(|bit| Whole(bit.0));
        match places.iter_mut().find(|(_, place)| place.placement == placement) {
            Some((variants, _)) => variants.add(&position.variants),
            None => places.push((
                position.variants.clone(),
                Older {
                    variants: Vec::new(),
                    placement,
                    update_bit,
                    pdu,
                },
            )),
        }
    }
    let older = entry
        .older
        .or(entry.carrier.map_or(&VariantSet::EMPTY, |pdu| all[pdu].older));
    places.sort_by_key(|(variants, _)| (variants.is_subset(&older), std::cmp::Reverse(variants.len())));
    let main = places.first().map(|(_, place)| place.clone());
    let released = places
        .into_iter()
        .enumerate()
        .filter(|(rank, (variants, _))| *rank > 0 || variants.is_subset(&older));
    let released: Vec<Older> = released
        .map(|(_, (variants, place))| Older {
            variants: network.variant_names(&variants),
            ..place
        })
        .collect();
    (item.placement, item.update_bit, item.pdu) = main.map_or((None, None, None), |main| {
        (Some(main.placement), main.update_bit, main.pdu)
    });
    item.released_placements = Some(released).filter(|released| !released.is_empty());
    true
}

impl Reading<'_> {
    /// The file with the positions that `network` has, or `None` if it has them already.
    pub fn write(&self, network: &Network) -> Option<Vec<u8>> {
        let (all, first) = (
            entries(network),
            if self.layout == Layout::Pdu {
                network.pdus.len()
            } else {
                0
            },
        );
        let (mut out, mut copied) = (String::with_capacity(self.text.len() * 3 / 2), 0);
        for (index, (raw, old)) in self.items.iter().enumerate() {
            let mut new = old.clone();
            if all[first + index].positions.is_empty() || !fill(&mut new, network, &all, first + index, None) {
                continue;
            }
            let changes = [
                (
                    "placement",
                    (new.placement != old.placement).then(|| one_line(&new.placement)),
                ),
                (
                    "update_bit",
                    (new.update_bit != old.update_bit).then(|| one_line(&new.update_bit)),
                ),
                ("pdu", (new.pdu != old.pdu).then(|| one_line(&new.pdu))),
                (
                    "released_placements",
                    (new.released_placements != old.released_placements).then(|| one_line(&new.released_placements)),
                ),
            ];
            let start = raw.as_ptr().addr() - self.text.as_ptr().addr();
            for (range, text) in splices(
                raw,
                changes
                    .into_iter()
                    .filter_map(|(key, value)| Some((key, value?)))
                    .collect(),
            ) {
                out.extend([&self.text[copied..start + range.start], &text]);
                copied = start + range.end;
            }
        }
        (copied > 0).then(|| self.encoding.encode(out + &self.text[copied..]))
    }
}

/// Replaces the values of members that the object has, and adds the others at its end, in its own manner.
fn splices(object: &str, changes: Vec<(&str, String)>) -> Vec<(Range<usize>, String)> {
    if changes.is_empty() {
        return Vec::new();
    }
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(object).unwrap_or_default();
    let gap = &object[1..object.len() - object[1..].trim_start().len()];
    let (gap, end) = (
        if gap.contains('\n') { gap } else { " " },
        object[..object.len() - 1].trim_end().len(),
    );
    let splice = |(key, value): (&str, String)| match members.get(key) {
        Some(old) => {
            let start = old.get().as_ptr().addr() - object.as_ptr().addr();
            (start..start + old.get().len(), value)
        }
        None => (end..end, format!(",{gap}\"{key}\": {value}")),
    };
    let mut splices: Vec<_> = changes.into_iter().map(splice).collect();
    splices.sort_by_key(|(range, _)| range.start);
    splices
}
