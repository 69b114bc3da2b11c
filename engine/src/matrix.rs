//! The communication matrix: one CSV row for each signal at each of its positions.

use varislot_core::wire::{Entry, Position, entries};
use varislot_core::{Channels, Network, VariantSet, is_routed, reach};

const HEADER: [&str; 16] = [
    "cluster",
    "channels",
    "slot",
    "base_cycle",
    "repetition",
    "start_bit",
    "bits",
    "byte_order",
    "signal",
    "pdu",
    "sender",
    "receivers",
    "period_ms",
    "release_ms",
    "deadline_ms",
    "variants",
];

/// A spreadsheet takes a cell that starts like a formula for one, unless an apostrophe comes first.
fn guarded(cell: String) -> String {
    if cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell }
}

pub fn csv(networks: &[Network]) -> Result<Vec<u8>, csv::Error> {
    // The byte-order mark makes spreadsheets read the file as UTF-8.
    let mut writer = csv::Writer::from_writer(b"\xEF\xBB\xBF".to_vec());
    writer.write_record(HEADER)?;
    for network in networks {
        let all = entries(network);
        let is_row = |(index, entry): &(usize, &Entry)| {
            is_routed(entry.routes) && (entry.is_signal || network.pdus[*index].contents.is_empty())
        };
        let mut rows = Vec::new();
        for (_, entry) in all.iter().enumerate().filter(is_row) {
            let (pdu, unplaced) = (entry.carrier.map_or("", |pdu| &all[pdu].label.name), reach(entry.routes));
            let places = entry.places();
            for (position, channels, variants) in &places {
                rows.extend(
                    position.cells.iter().map(|cell| {
                        (Some(*cell), row(network, entry, pdu, Some((position, cell)), *channels, variants))
                    }),
                );
            }
            rows.extend(
                places
                    .is_empty()
                    .then(|| (None, row(network, entry, pdu, None, unplaced.channels(), &unplaced.variants()))),
            );
        }
        rows.sort_by_key(|(cell, _)| {
            cell.map_or((u32::MAX, 0, 0), |cell| (cell.slot, cell.cycles.trailing_zeros(), cell.bit_offset))
        });
        rows.into_iter().try_for_each(|(_, row)| writer.write_record(row.map(guarded)))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

fn row(
    network: &Network,
    entry: &Entry,
    pdu: &str,
    at: Option<(&Position, &varislot_core::wire::Cell)>,
    channels: Channels,
    variants: &VariantSet,
) -> [String; 16] {
    let number = |value: Option<u32>| value.map(|value| value.to_string()).unwrap_or_default();
    let milliseconds = |ns: Option<u64>| ns.map(|ns| (ns as f64 / 1e6).to_string()).unwrap_or_default();
    let ecus =
        |ecus: Vec<usize>| ecus.into_iter().map(|ecu| &*network.ecus[ecu].label.name).collect::<Vec<_>>().join(" ");
    let (cell, is_pdu) = (at.map(|(_, cell)| cell), !entry.is_signal && network.framed);
    let step = |cycles: u64| {
        (cycles & (cycles - 1))
            .trailing_zeros()
            .checked_sub(cycles.trailing_zeros())
            .filter(|_| cycles.count_ones() > 1)
    };
    [
        network.cluster.label.name.clone(),
        channels.iter().map(|channel| channel.name()).collect(),
        number(cell.map(|cell| cell.slot)),
        number(cell.map(|cell| cell.cycles.trailing_zeros())),
        number(cell.map(|cell| step(cell.cycles).unwrap_or(network.cluster.cycle_count))),
        number(cell.map(|cell| cell.bit_offset)),
        entry.bits.to_string(),
        at.filter(|_| !is_pdu)
            .map_or("", |(position, _)| if position.big_endian { "big" } else { "little" })
            .to_owned(),
        if is_pdu { "" } else { &entry.label.name }.to_owned(),
        if is_pdu { &entry.label.name } else { pdu }.to_owned(),
        ecus(entry.senders()),
        ecus(entry.receivers()),
        milliseconds(entry.timing.period_ns),
        milliseconds(entry.timing.release_ns),
        milliseconds(entry.timing.deadline_ns),
        network.variant_names(variants).join(" "),
    ]
}
