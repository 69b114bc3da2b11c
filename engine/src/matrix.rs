//! The communication matrix: one CSV row for each signal at each of its positions.

use varislot_core::wire::{Cell, Entry, entries};
use varislot_core::{Channels, Cluster, CycleRule, FrameTiming, Network, VariantSet, is_routed, reach};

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
    if cell
        .trim_start_matches(' ')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
    {
        format!("'{cell}")
    } else {
        cell
    }
}

pub fn csv(networks: &[Network]) -> Result<Vec<u8>, csv::Error> {
    // The byte-order mark makes spreadsheets read the file as UTF-8.
    let mut writer = csv::Writer::from_writer(b"\xEF\xBB\xBF".to_vec());
    writer.write_record(HEADER)?;
    for network in networks {
        let mut rows = rows(network);
        rows.sort_by_key(|(at, _)| at.map_or((u32::MAX, 0, 0), |at| (at.slot, at.base, at.bit_offset)));
        rows.into_iter()
            .try_for_each(|(_, row)| writer.write_record(row.map(guarded)))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}

#[derive(Clone, Copy)]
struct At {
    slot: u32,
    base: u32,
    repetition: u32,
    bit_offset: u32,
    big_endian: bool,
}

fn rows(network: &Network) -> Vec<(Option<At>, [String; 16])> {
    let (all, carriers, mut rows) = (entries(network), network.carriers(), Vec::new());
    for (index, entry) in all.iter().enumerate().filter(|(_, entry)| is_routed(entry.routes)) {
        let signal = index.checked_sub(network.pdus.len());
        if signal.is_none() && !network.pdus[index].contents.is_empty() {
            continue;
        }
        let name = |pdu: Option<usize>| pdu.map_or("", |pdu| &all[pdu].label.name);
        for (position, channels, variants) in entry.places() {
            for cell in &position.cells {
                // A signal can be in several PDUs, as when a released variant keeps an older position.
                let holds = |&pdu: &usize| {
                    let own = network.pdus[pdu]
                        .contents
                        .iter()
                        .filter(|m| Some(m.signal) == signal && m.variants.intersects(&variants));
                    let is_at = |start: u32, theirs: &Cell| {
                        (theirs.slot, theirs.bit_offset.saturating_add(start)) == (cell.slot, cell.bit_offset)
                            && theirs.cycles & cell.cycles != 0
                    };
                    own.into_iter().any(|m| {
                        all[pdu]
                            .positions
                            .iter()
                            .flat_map(|p| &p.cells)
                            .any(|theirs| is_at(m.start, theirs))
                    })
                };
                let pdu = name(signal.and_then(|signal| carriers[signal].iter().copied().find(holds)));
                for (base, repetition) in timings(cell.cycles, &network.cluster) {
                    let at = Some(At {
                        slot: cell.slot,
                        base,
                        repetition,
                        bit_offset: cell.bit_offset,
                        big_endian: position.big_endian,
                    });
                    rows.push((at, row(network, entry, pdu, at, channels, &variants)));
                }
            }
        }
        if entry.positions.is_empty() {
            let wanted = reach(entry.routes);
            rows.push((
                None,
                row(
                    network,
                    entry,
                    name(entry.carrier),
                    None,
                    wanted.channels(),
                    &wanted.variants(),
                ),
            ));
        }
    }
    rows
}

/// Base cycles and repetitions that together give just these cycles.
fn timings(mut cycles: u64, cluster: &Cluster) -> Vec<(u32, u32)> {
    let mut found = Vec::new();
    while cycles != 0 {
        let base = cycles.trailing_zeros();
        let class = |repetition| {
            let timing = FrameTiming {
                slot: 1,
                cycles: CycleRule::Repeated { base, repetition },
            };
            Some((repetition, timing.cycle_mask(cluster))).filter(|(_, mask)| *mask != 0 && mask & !cycles == 0)
        };
        let (repetition, mask) = FrameTiming::REPETITIONS
            .into_iter()
            .find_map(class)
            .filter(|(_, mask)| mask.count_ones() > 1)
            .unwrap_or((cluster.cycle_count, 1 << base));
        found.push((base, repetition));
        cycles &= !mask;
    }
    found
}

fn row(
    network: &Network,
    entry: &Entry,
    pdu: &str,
    at: Option<At>,
    channels: Channels,
    variants: &VariantSet,
) -> [String; 16] {
    let number = |value: Option<u32>| value.map(|value| value.to_string()).unwrap_or_default();
    let milliseconds = |ns: Option<u64>| ns.map(|ns| (ns as f64 / 1e6).to_string()).unwrap_or_default();
    let ecus = |ecus: Vec<usize>| {
        ecus.into_iter()
            .map(|ecu| &*network.ecus[ecu].label.name)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let is_pdu = !entry.is_signal && network.framed;
    [
        network.cluster.label.name.clone(),
        channels.iter().map(|channel| channel.name()).collect(),
        number(at.map(|at| at.slot)),
        number(at.map(|at| at.base)),
        number(at.map(|at| at.repetition)),
        number(at.map(|at| at.bit_offset)),
        entry.bits.to_string(),
        at.filter(|_| !is_pdu)
            .map_or("", |at| if at.big_endian { "big" } else { "little" })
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
