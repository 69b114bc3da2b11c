//! Gathers the communication matrix: one row for each signal at each of its positions.

use varislot_core::Diagnostic;
use varislot_core::description::{Fact, Losses, name_missing};
use varislot_core::wire::{Cell, Entry, Place, entries};
use varislot_core::{Channels, Cluster, CycleRule, FrameTiming, Network, VariantSet, is_routed, reach};

use super::delays::delay_at;
use crate::results::{MatrixPlace, MatrixRow};

/// What the matrix has no column for.
const MISSING: [Fact; 24] = [
    Fact::Jitter,
    Fact::Latencies,
    Fact::Dimensions,
    Fact::LowLevelParameters,
    Fact::ProtocolVersion,
    Fact::CycleCount,
    Fact::KeySlots,
    Fact::Wakeup,
    Fact::ReservedSlots,
    Fact::Pins,
    Fact::Frames,
    Fact::DynamicFrames,
    Fact::Preambles,
    Fact::PduUpdateBits,
    Fact::SignalUpdateBits,
    Fact::Purposes,
    Fact::Transmission,
    Fact::Multiplexers,
    Fact::WrappedSignals,
    Fact::Excluded,
    Fact::Groups,
    Fact::Codings,
    Fact::InitialValues,
    Fact::Prose,
];

/// Warnings of all that the network has, and the matrix cannot hold. Also a note if its delays rest on an assumption.
pub fn losses(network: &Network) -> Vec<Diagnostic> {
    let mut losses = Losses::default();
    name_missing(network, &MISSING, &mut losses);
    let mut findings = losses.warnings();
    findings.extend(network.cluster.slot_time_note());
    findings
}

/// In the order of the bus. What has no position comes last.
pub fn rows(network: &Network) -> Vec<MatrixRow> {
    let matrix = Matrix {
        network,
        entries: entries(network),
        carriers: network.carriers(),
    };
    let mut rows = Vec::new();
    for (index, entry) in matrix.entries.iter().enumerate() {
        let has_signals = network.pdus.get(index).is_some_and(|pdu| !pdu.contents.is_empty());
        if !is_routed(entry.routes) || has_signals {
            continue;
        }
        if entry.positions.is_empty() {
            let wanted = reach(entry.routes);
            rows.push(matrix.row(entry, entry.carrier, wanted.channels(), &wanted.variants()));
        } else {
            matrix.add_placed(index, &mut rows);
        }
    }
    rows.sort_by_key(|row| {
        row.place
            .map_or((u32::MAX, 0, 0), |at| (at.slot, at.base_cycle, at.bit_offset))
    });
    rows
}

struct Matrix<'n> {
    network: &'n Network,
    entries: Vec<Entry<'n>>,
    carriers: Vec<Vec<usize>>,
}

impl Matrix<'_> {
    fn add_placed(&self, index: usize, rows: &mut Vec<MatrixRow>) {
        let entry = &self.entries[index];
        let signal = index.checked_sub(self.network.pdus.len());
        for Place {
            position,
            channels,
            variants,
        } in entry.places()
        {
            for cell in &position.cells {
                let pdu = signal.and_then(|signal| self.carrier_at(signal, cell, &variants));
                let timed_pdu = if entry.is_signal { pdu } else { Some(index) };
                let delay = delay_at(self.network, entry, timed_pdu, position);
                for class in cycle_classes(cell.cycles, &self.network.cluster) {
                    let place = MatrixPlace {
                        slot: cell.slot,
                        base_cycle: class.base,
                        repetition: class.repetition,
                        bit_offset: cell.bit_offset,
                        big_endian: position.big_endian,
                    };
                    rows.push(MatrixRow {
                        place: Some(place),
                        delay,
                        ..self.row(entry, pdu, channels, &variants)
                    });
                }
            }
        }
    }

    /// A signal can be in several PDUs, as when a released variant keeps an older position.
    fn carrier_at(&self, signal: usize, cell: &Cell, variants: &VariantSet) -> Option<usize> {
        for &pdu in &self.carriers[signal] {
            for mapping in &self.network.pdus[pdu].contents {
                if mapping.signal == signal
                    && mapping.variants.intersects(variants)
                    && self.is_at(pdu, mapping.start, cell)
                {
                    return Some(pdu);
                }
            }
        }
        None
    }

    /// Whether this bit of the PDU is sent in the cell.
    fn is_at(&self, pdu: usize, bit: u32, cell: &Cell) -> bool {
        let mut cells = self.entries[pdu].positions.iter().flat_map(|position| &position.cells);
        cells.any(|own| {
            own.slot == cell.slot
                && own.bit_offset.saturating_add(bit) == cell.bit_offset
                && own.cycles & cell.cycles != 0
        })
    }

    fn row(&self, entry: &Entry, carrier: Option<usize>, channels: Channels, variants: &VariantSet) -> MatrixRow {
        let network = self.network;
        let ecu_names = |ecus: Vec<usize>| {
            ecus.into_iter()
                .map(|ecu| network.ecus[ecu].label.name.clone())
                .collect()
        };
        let name = Some(entry.label.name.clone());
        let is_pdu = !entry.is_signal && network.framed;
        MatrixRow {
            cluster: network.cluster.label.name.clone(),
            channels,
            place: None,
            bits: entry.bits,
            signal: if is_pdu { None } else { name.clone() },
            pdu: if is_pdu {
                name
            } else {
                carrier.map(|pdu| network.pdus[pdu].label.name.clone())
            },
            senders: ecu_names(entry.senders_in(variants)),
            receivers: ecu_names(entry.receivers()),
            timing: entry.timing,
            variants: network.variant_names(variants),
            delay: None,
        }
    }
}

struct CycleClass {
    base: u32,
    repetition: u32,
    cycles: u64,
}

/// Base cycles and repetitions that together give just these cycles.
fn cycle_classes(mut cycles: u64, cluster: &Cluster) -> Vec<CycleClass> {
    let mut classes = Vec::new();
    while cycles != 0 {
        let class = largest_first_class(cycles, cluster);
        cycles &= !class.cycles;
        classes.push(class);
    }
    classes
}

/// The largest class within the cycles that has the first of them.
fn largest_first_class(cycles: u64, cluster: &Cluster) -> CycleClass {
    let base = cycles.trailing_zeros();
    let mut classes = FrameTiming::REPETITIONS.into_iter().map(|repetition| {
        let timing = FrameTiming {
            slot: 1,
            cycles: CycleRule::Repeated { base, repetition },
        };
        CycleClass {
            base,
            repetition,
            cycles: timing.cycle_mask(cluster),
        }
    });
    match classes.find(|class| class.cycles != 0 && class.cycles & !cycles == 0) {
        Some(class) if class.cycles.count_ones() > 1 => class,
        _ => CycleClass {
            base,
            repetition: cluster.cycle_count,
            cycles: 1 << base,
        },
    }
}
