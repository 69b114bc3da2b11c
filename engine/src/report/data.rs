//! What the page's script needs to draw the grid. `report.js` declares the same shapes.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use varislot_core::wire::entries;
use varislot_core::{VariantSet, show_time};

use super::Cluster;

pub fn of(cluster: &Cluster) -> Value {
    let network = cluster.network;
    // Few distinct sets serve many items, so each is written once.
    let mut sets: FxHashMap<VariantSet, usize> = FxHashMap::default();
    let mut set = |variants: &VariantSet| {
        let next = sets.len();
        *sets.entry(variants.clone()).or_insert(next)
    };
    let marks: FxHashMap<&str, &str> = cluster
        .changes
        .iter()
        .flatten()
        .map(|change| (&*change.origin.path, change.kind.name()))
        .collect();
    let (all, carriers) = (entries(network), network.carriers());
    let mut items = Vec::new();
    for (index, entry) in all.iter().enumerate().filter(|(_, entry)| !entry.positions.is_empty()) {
        let pdus = index.checked_sub(network.pdus.len()).map(|signal| {
            carriers[signal]
                .iter()
                .map(|&pdu| &all[pdu].label.name)
                .collect::<Vec<_>>()
        });
        let mut places = Vec::new();
        for (position, cell) in entry
            .positions
            .iter()
            .flat_map(|position| position.cells.iter().map(move |cell| (position, cell)))
        {
            let update_bit = position.update_bits.first().map(|bit| bit.0);
            let cycles = format!("{:x}", cell.cycles);
            places.push(json!([
                position.channel.index(),
                cell.slot,
                cycles,
                cell.bit_offset,
                set(&position.variants),
                position.sender,
                position.big_endian,
                update_bit
            ]));
        }
        items.push(json!({
            "name": entry.label.name,
            "bits": entry.bits,
            "period": entry.timing.period_ns.map(show_time),
            "pdus": pdus,
            "mark": marks.get(&*entry.label.origin.path),
            "places": places,
        }));
    }
    let mut frames = Vec::new();
    for (_, frame) in network.static_frames().filter(|_| network.framed) {
        for timing in frame
            .timings
            .iter()
            .filter(|timing| timing.slot <= network.cluster.static_slots)
        {
            let cycles = format!("{:x}", timing.cycle_mask(&network.cluster));
            frames.push(json!([
                frame.channel.index(),
                timing.slot,
                cycles,
                frame.label.name,
                set(&frame.variants),
                frame.senders.values().next()
            ]));
        }
    }
    let mut keys = Vec::new();
    for (index, (ecu, presence)) in network.ecus.iter().zip(network.presence()).enumerate() {
        for (key, channel) in ecu
            .key_slots
            .iter()
            .flat_map(|key| presence.channels().iter().map(move |channel| (key, channel)))
        {
            keys.push(json!([
                channel.index(),
                key.slot,
                index,
                set(&key.variants.and(presence.on(channel)))
            ]));
        }
    }
    let mut sets: Vec<(VariantSet, usize)> = sets.into_iter().collect();
    sets.sort_by_key(|(_, index)| *index);
    json!({
        "variants": network.variants,
        "ecus": network.ecus.iter().map(|ecu| &ecu.label.name).collect::<Vec<_>>(),
        "channels": network.channels.iter().map(|channel| channel.index()).collect::<Vec<_>>(),
        "slots": varislot_core::verify::highest_slot(network).min(varislot_core::MAX_STATIC_SLOTS),
        "cycles": network.cluster.cycle_count,
        "payload": network.cluster.payload_bits,
        "reserved": network.reserved.iter().map(|(slot, _)| slot).collect::<Vec<_>>(),
        "sets": sets.iter().map(|(variants, _)| variants.iter().collect::<Vec<_>>()).collect::<Vec<_>>(),
        "keys": keys,
        "frames": frames,
        "items": items,
    })
}
