//! What a network puts on the wire, PDU by PDU and signal by signal.

use rustc_hash::FxHashMap;

use crate::{
    Channel, Channels, Label, Network, ONLY_VARIANT, PduKind, Placement, Repetition, Route, Timing, VariantSet,
    classes, is_routed,
};

/// The occurrences of something at one offset of one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub slot: u32,
    pub bit_offset: u32,
    pub cycles: u64,
}

/// Everywhere that one sender sends something, on one channel, in some variants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub channel: Channel,
    pub variants: VariantSet,
    pub sender: Option<usize>,
    /// Sorted, with one entry for each slot and offset.
    pub cells: Vec<Cell>,
    /// For a signal, whether its offset is that of its most significant bit.
    pub big_endian: bool,
    /// For a PDU, its update bits with their cycles and variants.
    pub update_bits: Vec<(u32, u64, VariantSet)>,
}

impl Position {
    /// The position as the scheduler knows it, if it is one cycle class at one offset.
    pub fn placement(&self) -> Option<Placement> {
        let [cell] = self.cells[..] else { return None };
        let (base_cycle, repetition) = Repetition::class_of(cell.cycles)?;
        Some(Placement {
            slot: cell.slot,
            base_cycle,
            repetition,
            bit_offset: cell.bit_offset,
        })
    }

    pub fn is_at(&self, other: &Self) -> bool {
        self.cells == other.cells && self.big_endian == other.big_endian
    }

    /// Whether it has some of the other's occurrences and no more.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let covers = |theirs: &Cell, own: &Cell| {
            (theirs.slot, theirs.bit_offset) == (own.slot, own.bit_offset) && own.cycles & !theirs.cycles == 0
        };
        self.cells
            .iter()
            .all(|own| other.cells.iter().any(|theirs| covers(theirs, own)))
    }

    pub fn describe(&self) -> String {
        let cell = |cell: &Cell| match Repetition::class_of(cell.cycles) {
            Some((base, repetition)) => {
                format!("slot {}, cycle {base}/{repetition}, bit {}", cell.slot, cell.bit_offset)
            }
            None => format!(
                "slot {}, {} cycles, bit {}",
                cell.slot,
                cell.cycles.count_ones(),
                cell.bit_offset
            ),
        };
        self.cells.iter().map(cell).collect::<Vec<_>>().join(" + ")
    }
}

/// Joins pieces of one cell each into positions.
fn positions(pieces: &[Position]) -> Vec<Position> {
    if let [only] = pieces {
        return vec![only.clone()];
    }
    let mut keys: Vec<_> = pieces
        .iter()
        .map(|piece| (piece.channel, piece.sender, piece.big_endian))
        .collect();
    keys.sort_unstable();
    keys.dedup();
    let mut positions: Vec<Position> = Vec::new();
    for (channel, sender, big_endian) in keys {
        let own: Vec<_> = pieces
            .iter()
            .filter(|p| (p.channel, p.sender, p.big_endian) == (channel, sender, big_endian))
            .collect();
        let first = positions.len();
        for (variants, members) in classes(own.iter().map(|piece| &piece.variants)) {
            let mut cells: Vec<Cell> = members
                .iter()
                .flat_map(|&piece| own[piece].cells.iter().copied())
                .collect();
            cells.sort_unstable();
            cells.dedup_by(|next, kept| {
                let same = (next.slot, next.bit_offset) == (kept.slot, kept.bit_offset);
                kept.cycles |= if same { next.cycles } else { 0 };
                same
            });
            let bits = members.iter().flat_map(|&piece| &own[piece].update_bits);
            let update_bits: Vec<_> = bits.map(|(bit, cycles, _)| (*bit, *cycles, variants.clone())).collect();
            if let Some(known) = positions[first..].iter_mut().find(|known| known.cells == cells) {
                known.variants.add(&variants);
                known.update_bits.extend(update_bits);
            } else {
                positions.push(Position {
                    channel,
                    variants,
                    sender,
                    cells,
                    big_endian,
                    update_bits,
                });
            }
        }
    }
    positions
}

/// The positions of each PDU in the static segment.
pub fn pdu_positions(network: &Network) -> Vec<Vec<Position>> {
    let mut pieces = vec![Vec::new(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        let mut senders: Vec<_> = frame
            .senders
            .iter()
            .map(|(&ecu, variants)| (Some(ecu), variants.clone()))
            .collect();
        senders.push((None, frame.variants.minus(&frame.senders.variants())));
        for timing in frame
            .timings
            .iter()
            .filter(|timing| timing.slot <= network.cluster.static_slots || !network.framed)
        {
            let cycles = timing.cycle_mask(&network.cluster);
            for (mapping, (sender, sending)) in frame.mappings.iter().flat_map(|m| senders.iter().map(move |s| (m, s)))
            {
                if cycles != 0 && mapping.variants.intersects(sending) {
                    let variants = mapping.variants.and(sending);
                    pieces[mapping.pdu].push(Position {
                        channel: frame.channel,
                        sender: *sender,
                        cells: vec![Cell {
                            slot: timing.slot,
                            bit_offset: mapping.bit_offset,
                            cycles,
                        }],
                        big_endian: false,
                        update_bits: mapping
                            .update_bit
                            .map(|bit| (bit, cycles, variants.clone()))
                            .into_iter()
                            .collect(),
                        variants,
                    });
                }
            }
        }
    }
    pieces.iter().map(|pieces| positions(pieces)).collect()
}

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

    pub fn receivers(&self) -> Vec<usize> {
        distinct(
            self.routes
                .iter()
                .flat_map(|route| route.receivers.values().chain(route.inherited.values()).copied()),
        )
    }

    /// Its positions, with those that are the same on both channels and for several senders joined.
    pub fn places(&self) -> Vec<(&Position, Channels, VariantSet)> {
        let mut places: Vec<(&Position, Channels, VariantSet)> = Vec::new();
        for position in &self.positions {
            match places.iter_mut().find(|(known, ..)| known.is_at(position)) {
                Some((_, channels, variants)) => {
                    *channels = channels.or(position.channel.into());
                    variants.add(&position.variants);
                }
                None => places.push((position, position.channel.into(), position.variants.clone())),
            }
        }
        places
    }
}

fn distinct(values: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// An entry for each PDU, then one for each signal, in the network's order.
pub fn entries(network: &Network) -> Vec<Entry<'_>> {
    let mut pieces = vec![Vec::new(); network.signals.len()];
    let mut entries = Vec::with_capacity(network.pdus.len() + network.signals.len());
    for (pdu, positions) in network.pdus.iter().zip(pdu_positions(network)) {
        for (mapping, position) in pdu.contents.iter().flat_map(|m| positions.iter().map(move |p| (m, p))) {
            if mapping.variants.intersects(&position.variants) {
                let shifted = |cell: &Cell| Cell {
                    bit_offset: cell.bit_offset.saturating_add(mapping.start),
                    ..*cell
                };
                pieces[mapping.signal].push(Position {
                    variants: mapping.variants.and(&position.variants),
                    cells: position.cells.iter().map(shifted).collect(),
                    big_endian: mapping.big_endian,
                    update_bits: Vec::new(),
                    ..*position
                });
            }
        }
        entries.push(Entry {
            label: &pdu.label,
            is_signal: false,
            is_item: pdu.kind != PduKind::Packed && is_routed(&pdu.routes),
            carrier: None,
            bits: pdu.bits,
            timing: pdu.timing,
            routes: &pdu.routes,
            older: &pdu.older,
            pinned: pdu.pinned,
            positions,
        });
    }
    for (index, ((signal, pieces), carriers)) in network.signals.iter().zip(pieces).zip(network.carriers()).enumerate()
    {
        let carrier = carriers.first().map(|&pdu| &network.pdus[pdu]);
        let is_item = network.is_loose(index, &carriers) && is_routed(&signal.routes);
        let mut timing = signal.timing;
        timing.period_ns = timing.period_ns.or(carrier.and_then(|pdu| pdu.timing.period_ns));
        let has_own_ports = signal.routes.iter().any(|route| !route.senders.is_empty());
        entries.push(Entry {
            label: &signal.label,
            is_signal: true,
            is_item,
            carrier: carriers.first().copied(),
            bits: signal.bits,
            timing,
            routes: carrier
                .filter(|_| !has_own_ports)
                .map_or(&signal.routes, |pdu| &pdu.routes),
            older: &signal.older,
            pinned: signal.pinned,
            positions: positions(&pieces),
        });
    }
    entries
}

/// For each new label the index of the old one with its key or, failing that, the only other one with its short name.
pub fn match_labels(old: &[&Label], new: &[&Label]) -> Vec<Option<usize>> {
    let by_key: FxHashMap<&str, usize> = old
        .iter()
        .enumerate()
        .map(|(index, label)| (&*label.key, index))
        .collect();
    let mut matches: Vec<Option<usize>> = new.iter().map(|label| by_key.get(&*label.key).copied()).collect();
    let mut taken = vec![false; old.len()];
    matches.iter().flatten().for_each(|&index| taken[index] = true);
    let mut by_name: FxHashMap<&str, (Vec<usize>, Vec<usize>)> = FxHashMap::default();
    for (index, label) in new.iter().enumerate().filter(|(index, _)| matches[*index].is_none()) {
        by_name.entry(&label.name).or_default().1.push(index);
    }
    for (index, label) in old.iter().enumerate().filter(|(index, _)| !taken[*index]) {
        by_name.entry(&label.name).and_modify(|(olds, _)| olds.push(index));
    }
    for (olds, news) in by_name.values() {
        if let ([old], [new]) = (&olds[..], &news[..]) {
            matches[*new] = Some(*old);
        }
    }
    matches
}

/// For each PDU of the new network, the old one's.
pub fn match_pdus(old: &Network, new: &Network) -> Vec<Option<usize>> {
    let [olds, news] = [old, new].map(|side| side.pdus.iter().map(|pdu| &pdu.label).collect::<Vec<_>>());
    match_labels(&olds, &news)
}

/// Matches PDUs with PDUs and signals with signals, then items of the bit layout with signals.
pub fn match_entries(old: &[Entry], new: &[Entry]) -> Vec<Option<usize>> {
    let mut matches = vec![None; new.len()];
    let mut taken = vec![false; old.len()];
    for (old_signals, new_signals) in [(false, false), (true, true), (false, true), (true, false)] {
        let olds: Vec<usize> = (0..old.len())
            .filter(|&i| old[i].is_signal == old_signals && !taken[i])
            .collect();
        let news: Vec<usize> = (0..new.len())
            .filter(|&i| new[i].is_signal == new_signals && matches[i].is_none())
            .collect();
        let found = match_labels(
            &olds.iter().map(|&i| old[i].label).collect::<Vec<_>>(),
            &news.iter().map(|&i| new[i].label).collect::<Vec<_>>(),
        );
        for (index, found) in news.into_iter().zip(found) {
            if let Some(found) = found {
                (matches[index], taken[olds[found]]) = (Some(olds[found]), true);
            }
        }
    }
    matches
}

/// Translates variant sets of an old network into those of a new one, by name.
/// A project without variants stands for all of the other's.
pub struct VariantMap(Vec<VariantSet>);

impl VariantMap {
    pub fn new(old: &Network, new: &Network) -> Self {
        let is_plain = |network: &Network| network.variants == [ONLY_VARIANT];
        let same = |name: &String| {
            (0..new.variants.len())
                .filter(|&index| new.variants[index] == *name)
                .collect()
        };
        Self(
            old.variants
                .iter()
                .map(|name| {
                    if is_plain(old) || is_plain(new) {
                        new.all_variants()
                    } else {
                        same(name)
                    }
                })
                .collect(),
        )
    }

    pub fn translate(&self, variants: &VariantSet) -> VariantSet {
        VariantSet::union(variants.iter().map(|variant| &self.0[variant]))
    }
}
