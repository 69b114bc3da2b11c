//! The network's signals, and their mappings to PDUs.

use varislot_core::{Network, Pdu, PduKind, Signal, SignalMapping, VariantSet, is_routed};

use super::contents::{self, Content};
use super::reader::Reader;
use super::signal_definitions;
use crate::index::PathId;

/// The index of a signal, which is read when it is first asked for.
pub fn index_of(reader: &mut Reader, path: PathId) -> usize {
    match reader.known_signal(path) {
        Some(known) => known,
        None => add(reader, path, signal_definitions::read(reader.model, path)),
    }
}

fn add(reader: &mut Reader, path: PathId, signal: Signal) -> usize {
    if let Some(known) = reader.known_signal(path) {
        reader.network.signals[known].guest |= signal.guest;
        return known;
    }
    let index = reader.links.signals.len();
    reader.network.signals.push(signal);
    reader.links.signals.push(path);
    reader.ids.insert(path, index);
    index
}

/// Reads the contents of PDUs that will soon be needed.
pub fn read_ahead(reader: &mut Reader, pdus: &[PathId]) {
    let all = reader.model.read_each(pdus, contents::read);
    let count = all.iter().map(|(contents, _)| contents.len()).sum();
    reader.network.signals.reserve(count);
    reader.ids.reserve(count);
    reader.read_ahead.extend(pdus.iter().copied().zip(all));
}

/// Adds the mappings of the PDU at `path`, which starts at `offset` in `pdu`, in the variants `within`.
pub fn add_mappings(reader: &mut Reader, path: PathId, offset: u32, within: &VariantSet, pdu: &mut Pdu) {
    let model = reader.model;
    let known = reader.read_ahead.remove(&path);
    let (contents, faults) = known.unwrap_or_else(|| model.deferring(|| contents::read(model, path)));
    model.report_all(faults);

    for Content {
        signal,
        position,
        variants,
    } in contents
    {
        pdu.add_mapping(SignalMapping {
            signal: add(reader, position.signal, signal),
            start: position.start.map_or(0, |start| offset + start),
            big_endian: position.big_endian,
            update_bit: position.update_bit.map(|bit| offset + bit),
            variants: variants.and(within),
        });
    }
}

/// A signal whose PDU has since been wrapped, or has left the static segment, goes with that PDU.
pub fn settle_guests(network: &mut Network) {
    for pdu in &network.pdus {
        if pdu.kind != PduKind::Opaque && is_routed(&pdu.routes) {
            continue;
        }
        let own = pdu.contents.iter().map(|mapping| &mapping.signal);
        for &signal in own.chain(&pdu.inner_signals) {
            network.signals[signal].guest = false;
        }
    }
}
