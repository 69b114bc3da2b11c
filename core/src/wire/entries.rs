//! PDUs and signals in one list, each with its positions.

use super::positions::{self, Cell, Position, pdu_positions};
use crate::interruption::checkpoint;
use crate::{Channels, Label, Network, Pdu, PduKind, PerVariant, Route, SignalMapping, Timing, VariantSet, is_routed};

/// A PDU or signal with its positions.
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    pub label: &'a Label,
    pub is_signal: bool,
    /// Whether the scheduler places it by itself, rather than as part of something else.
    pub is_item: bool,
    /// The index of the PDU, which is also that of its entry.
    pub carrier: Option<usize>,
    pub bits: u32,
    /// For a PDU whose length differs between variants, each length with its variants.
    pub lengths: Option<&'a PerVariant<u32>>,
    pub timing: Timing,
    /// Its own, or those of its PDU.
    pub routes: &'a [Route; 2],
    pub older: &'a VariantSet,
    pub pinned: bool,
    pub positions: Vec<Position>,
}

impl Entry<'_> {
    pub fn senders(&self) -> Vec<usize> {
        distinct(self.routes.iter().flat_map(|route| route.senders.values().copied()))
    }

    /// All of them, if none sends it in these variants.
    pub fn senders_in(&self, variants: &VariantSet) -> Vec<usize> {
        let mut senders = self.senders();
        let sends = |ecu: &usize| {
            self.routes
                .iter()
                .any(|route| route.senders.of(ecu).intersects(variants))
        };
        if senders.iter().any(sends) {
            senders.retain(sends);
        }
        senders
    }

    pub fn receivers(&self) -> Vec<usize> {
        distinct(
            self.routes
                .iter()
                .flat_map(|route| route.receivers.values().chain(route.inherited.values()).copied()),
        )
    }

    /// Its positions, with those that are the same on both channels and for several senders joined.
    pub fn places(&self) -> Vec<Place<'_>> {
        let mut places: Vec<Place> = Vec::new();
        for position in &self.positions {
            match places.iter_mut().find(|known| known.position.is_at(position)) {
                Some(known) => {
                    known.channels = known.channels.or(position.channel.into());
                    known.variants.add(&position.variants);
                }
                None => places.push(Place {
                    position,
                    channels: position.channel.into(),
                    variants: position.variants.clone(),
                }),
            }
        }
        places
    }
}

/// All positions of an entry that have the same cells.
pub struct Place<'a> {
    /// The first of them.
    pub position: &'a Position,
    pub channels: Channels,
    pub variants: VariantSet,
}

fn distinct(values: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// An entry for each PDU, then one for each signal, in the network's order.
pub fn entries(network: &Network) -> Vec<Entry<'_>> {
    let mut entries = Vec::with_capacity(network.pdus.len() + network.signals.len());
    let mut signal_pieces = vec![Vec::new(); network.signals.len()];
    for (pdu, positions) in network.pdus.iter().zip(pdu_positions(network)) {
        checkpoint();
        for mapping in &pdu.contents {
            for position in positions
                .iter()
                .filter(|position| mapping.variants.intersects(&position.variants))
            {
                positions::add_piece(&mut signal_pieces[mapping.signal], signal_position(mapping, position));
            }
        }
        entries.push(pdu_entry(pdu, positions));
    }

    for (signal, (pieces, carriers)) in signal_pieces.into_iter().zip(network.carriers()).enumerate() {
        entries.push(signal_entry(network, signal, &carriers, positions::join(pieces)));
    }
    entries
}

/// Where a signal is when its PDU is at `pdu_position`.
fn signal_position(mapping: &SignalMapping, pdu_position: &Position) -> Position {
    let shifted = |cell: &Cell| Cell {
        bit_offset: cell.bit_offset.saturating_add(mapping.start),
        ..*cell
    };
    Position {
        variants: mapping.variants.and(&pdu_position.variants),
        cells: pdu_position.cells.iter().map(shifted).collect(),
        big_endian: mapping.big_endian,
        update_bits: Vec::new(),
        ..*pdu_position
    }
}

fn pdu_entry(pdu: &Pdu, positions: Vec<Position>) -> Entry<'_> {
    Entry {
        label: &pdu.label,
        is_signal: false,
        is_item: pdu.kind != PduKind::Packed && is_routed(&pdu.routes),
        carrier: None,
        bits: pdu.bits,
        lengths: Some(&pdu.lengths).filter(|lengths| lengths.len() > 1),
        timing: pdu.timing,
        routes: &pdu.routes,
        older: &pdu.older,
        pinned: pdu.pinned,
        positions,
    }
}

/// A signal without a period or a sender of its own has its first PDU's.
fn signal_entry<'a>(network: &'a Network, index: usize, carriers: &[usize], positions: Vec<Position>) -> Entry<'a> {
    let signal = &network.signals[index];
    let carrier = carriers.first().copied();

    let mut timing = signal.timing;
    let mut routes = &signal.routes;
    if let Some(pdu) = carrier {
        let pdu = &network.pdus[pdu];
        timing.period_ns = timing.period_ns.or(pdu.timing.period_ns);
        if routes.iter().all(|route| route.senders.is_empty()) {
            routes = &pdu.routes;
        }
    }

    Entry {
        label: &signal.label,
        is_signal: true,
        is_item: network.is_loose(index, carriers) && is_routed(&signal.routes),
        carrier,
        bits: signal.bits,
        lengths: None,
        timing,
        routes,
        older: &signal.older,
        pinned: signal.pinned,
        positions,
    }
}
