//! Gathers the slots and cycles that a page draws.

use rustc_hash::FxHashMap;
use varislot_core::diff::Change;
use varislot_core::verify::highest_slot;
use varislot_core::wire::Entry;
use varislot_core::{MAX_STATIC_SLOTS, Network, VariantSet, show_time};

use crate::results::{Grid, GridFrame, GridItem, GridKeySlot, GridPlace};

/// Numbers each distinct set of variants.
#[derive(Default)]
struct Sets {
    numbers: FxHashMap<VariantSet, usize>,
    members: Vec<Vec<usize>>,
}

impl Sets {
    fn number(&mut self, variants: &VariantSet) -> usize {
        if let Some(&known) = self.numbers.get(variants) {
            return known;
        }
        self.numbers.insert(variants.clone(), self.members.len());
        self.members.push(variants.iter().collect());
        self.members.len() - 1
    }
}

pub fn grid(network: &Network, entries: &[Entry], changes: &[Change]) -> Grid {
    let mut sets = Sets::default();
    let items = items(network, entries, changes, &mut sets);
    let frames = if network.framed {
        frames(network, &mut sets)
    } else {
        Vec::new()
    };
    let keys = key_slots(network, &mut sets);
    Grid {
        variants: network.variants.clone(),
        ecus: network.ecus.iter().map(|ecu| ecu.label.name.clone()).collect(),
        channels: network.channels.iter().map(|channel| channel.index()).collect(),
        slots: highest_slot(network).min(MAX_STATIC_SLOTS),
        cycles: network.cluster.cycle_count,
        payload: network.cluster.payload_bits,
        reserved: network.reserved.iter().map(|reserved| reserved.slot).collect(),
        sets: sets.members,
        keys,
        frames,
        items,
    }
}

fn items(network: &Network, entries: &[Entry], changes: &[Change], sets: &mut Sets) -> Vec<GridItem> {
    let marks: FxHashMap<&str, &str> = changes
        .iter()
        .map(|change| (&*change.origin.path, change.kind.name()))
        .collect();
    let carriers = network.carriers();
    let pdu_names = |signal: usize| {
        carriers[signal]
            .iter()
            .map(|&pdu| network.pdus[pdu].label.name.clone())
            .collect()
    };

    let mut items = Vec::new();
    for (index, entry) in entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| !entry.positions.is_empty())
    {
        items.push(GridItem {
            name: entry.label.name.clone(),
            bits: entry.bits,
            period: entry.timing.period_ns.map(show_time),
            pdus: index.checked_sub(network.pdus.len()).map(pdu_names),
            mark: marks.get(&*entry.label.origin.path).copied(),
            places: places(entry, sets),
        });
    }
    items
}

fn places(entry: &Entry, sets: &mut Sets) -> Vec<GridPlace> {
    let mut places = Vec::new();
    for position in &entry.positions {
        for cell in &position.cells {
            places.push(GridPlace {
                channel: position.channel.index(),
                slot: cell.slot,
                cycles: cell.cycles,
                bit_offset: cell.bit_offset,
                set: sets.number(&position.variants),
                sender: position.sender,
                big_endian: position.big_endian,
                update_bit: position.update_bits_in(cell.slot).next().map(|update| update.bit),
            });
        }
    }
    places
}

fn frames(network: &Network, sets: &mut Sets) -> Vec<GridFrame> {
    let mut frames = Vec::new();
    for (_, frame) in network.static_frames() {
        for timing in frame
            .timings
            .iter()
            .filter(|timing| timing.slot <= network.cluster.static_slots)
        {
            frames.push(GridFrame {
                channel: frame.channel.index(),
                slot: timing.slot,
                cycles: timing.cycle_mask(&network.cluster),
                name: frame.label.name.clone(),
                set: sets.number(&frame.variants),
                sender: frame.senders.values().next().copied(),
            });
        }
    }
    frames
}

fn key_slots(network: &Network, sets: &mut Sets) -> Vec<GridKeySlot> {
    let mut keys = Vec::new();
    for (ecu, presence) in network.presence().iter().enumerate() {
        for key in &network.ecus[ecu].key_slots {
            for channel in presence.channels().iter() {
                let set = sets.number(&key.variants.and(presence.on(channel)));
                keys.push(GridKeySlot {
                    channel: channel.index(),
                    slot: key.slot,
                    ecu,
                    set,
                });
            }
        }
    }
    keys
}
