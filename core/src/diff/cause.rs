//! Why an item had to move, as far as the two schedules show it.

use std::ops::Range;

use super::change::PLACED_ANEW;
use super::comparison::{Comparison, Pair, resized};
use crate::wire::{Cell, Entry, Position};
use crate::{Channels, Delay, Ecu, Frame, ShortWindow, VariantSet, reach, show_time};

/// The first explanation that holds.
pub fn cause(comparison: &Comparison, pair: Pair, from: &Position, to: &Position) -> String {
    let item = Move {
        comparison,
        pair,
        old: &comparison.old.entries[pair.before],
        new: &comparison.new.entries[pair.now],
        from: *from
            .cells
            .iter()
            .find(|cell| !to.cells.contains(cell))
            .unwrap_or(&from.cells[0]),
        old_cells: &from.cells,
        to,
    };

    item.remapped_by_user()
        .or_else(|| item.old_position_is_unfit())
        .or_else(|| comparison.new_sender(pair))
        .or_else(|| item.new_channels_or_size())
        .or_else(|| item.slot_is_key_slot())
        .or_else(|| item.slot_went_to_rival())
        .or_else(|| item.meets_other(Extent::Item))
        .or_else(|| item.meets_other(Extent::WholePdu))
        .or_else(|| item.had_several_positions())
        .or_else(|| item.does_not_lie_on_its_bytes())
        .or_else(|| item.old_pdu_is_unfit())
        .or_else(|| item.slot_is_taken())
        .unwrap_or_else(|| PLACED_ANEW.to_owned())
}

/// Which bits count as a signal's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Item,
    WholePdu,
}

struct Move<'a> {
    comparison: &'a Comparison<'a>,
    pair: Pair,
    old: &'a Entry<'a>,
    new: &'a Entry<'a>,
    /// The first cell of the old position that it has left.
    from: Cell,
    old_cells: &'a [Cell],
    to: &'a Position,
}

impl Move<'_> {
    fn remapped_by_user(&self) -> Option<String> {
        if self.new.is_item {
            return None;
        }
        let pdu = self.new.carrier?;
        let name = &self.comparison.new.network.pdus[pdu].label.name;
        if self.comparison.new.partner[pdu] == self.old.carrier {
            Some(format!("it has another place in {name}"))
        } else {
            Some(format!("it has gone to {name}"))
        }
    }

    fn old_position_is_unfit(&self) -> Option<String> {
        let cluster = &self.comparison.new.network.cluster;
        let gap_ns = Delay::longest_gap_ns(cluster, self.old_cells)?;

        if let Some(period) = self.new.timing.period_ns
            && cluster.gap_within_cycle(&self.new.timing).unwrap_or(period) < gap_ns
        {
            Some(format!(
                "its old position is too slow for its period of {}",
                show_time(period)
            ))
        } else if let Some(latency) = self.new.timing.latency_ns.filter(|&latency| latency < gap_ns) {
            Some(format!(
                "its old position is too slow for its latency of {}",
                show_time(latency)
            ))
        } else if self.from.bit_offset.saturating_add(self.old.bits) > cluster.payload_bits {
            Some("its old position lies beyond the static payload".to_owned())
        } else if self.old_position_misses_window() {
            Some("its old position misses its window".to_owned())
        } else if self.from.slot > cluster.static_slots {
            Some(format!("slot {} is no longer a static slot", self.from.slot))
        } else {
            None
        }
    }

    fn old_position_misses_window(&self) -> bool {
        let cluster = &self.comparison.new.network.cluster;
        let timing = &self.new.timing;
        let is_met = |short: &ShortWindow| {
            self.old_cells
                .iter()
                .any(|cell| short.is_met_by(cell.slot, cell.cycles))
        };
        match &ShortWindow::of_each_release(cluster, timing)[..] {
            [] => self.from.cycles & timing.window(cluster.cycle_ns) == 0,
            windows => !windows.iter().all(is_met),
        }
    }

    fn new_channels_or_size(&self) -> Option<String> {
        if channels(self.old) != channels(self.new) {
            Some("its channels changed".to_owned())
        } else if self.new.bits > self.old.bits {
            Some(resized(self.old, self.new))
        } else {
            None
        }
    }

    fn ecu(&self, index: usize) -> &Ecu {
        &self.comparison.new.network.ecus[index]
    }

    /// The variants in which another ECU is on the item's channel together with its sender, if there are any.
    fn rivalry(&self, sender: usize, other: usize) -> Option<VariantSet> {
        let presence = &self.comparison.presence;
        let shared = presence[other]
            .on(self.to.channel)
            .and(presence[sender].on(self.to.channel));
        (other != sender && !shared.is_empty()).then_some(shared)
    }

    fn slot_is_key_slot(&self) -> Option<String> {
        let sender = self.to.sender?;
        let slot = self.from.slot;
        for (index, ecu) in self.comparison.new.network.ecus.iter().enumerate() {
            if ecu.key_slots.iter().any(|key| key.slot == slot) && self.rivalry(sender, index).is_some() {
                return Some(format!("slot {slot} is the key slot of {}", ecu.label.name));
            }
        }
        None
    }

    /// Another ECU had the slot too and keeps it, now that both are in one variant.
    fn slot_went_to_rival(&self) -> Option<String> {
        let sender = self.to.sender?;
        let slot = self.from.slot;
        for neighbour in self.comparison.items_once_in(slot) {
            for position in &self.comparison.new.entries[neighbour.now].positions {
                if self.is_in_old_place(position)
                    && let Some(rival) = position.sender
                    && let Some(variants) = self.rivalry(sender, rival)
                {
                    return Some(format!(
                        "{} shared slot {slot} with {} and meets it{}",
                        self.ecu(sender).label.name,
                        self.ecu(rival).label.name,
                        self.in_newest_of(&variants)
                    ));
                }
            }
        }
        None
    }

    /// Whether the position has the item's old slot. ECUs that still share that must have a cycle of it in common.
    fn is_in_old_place(&self, position: &Position) -> bool {
        let shared = &self.comparison.shared_slots;
        let is_shared = shared.iter().any(|place| place.slot == self.from.slot);
        let cycles = if is_shared { self.from.cycles } else { u64::MAX };
        let is_there = |cell: &Cell| cell.slot == self.from.slot && cell.cycles & cycles != 0;
        position.channel == self.to.channel && position.cells.iter().any(is_there)
    }

    /// Another item had the same bits, or a PDU on them, and the two are now in one variant.
    fn meets_other(&self, extent: Extent) -> Option<String> {
        let own_bits = self.bits_at(self.pair, &self.from, extent);
        for other in self.comparison.items_once_in(self.from.slot) {
            if self.is_own(other, extent) || !self.overlapped(other, &own_bits, extent) {
                continue;
            }

            let other = &self.comparison.new.entries[other.now];
            let shared = reach(other.routes).variants().and(&reach(self.new.routes).variants());
            if !shared.is_empty() {
                return Some(format!("it meets {}{}", other.label.name, self.in_newest_of(&shared)));
            }
        }
        None
    }

    /// Whether the other is this item, its PDU or, where whole PDUs are compared, in its PDU.
    fn is_own(&self, other: Pair, extent: Extent) -> bool {
        let carrier = self.old.carrier;
        let is_in_same_pdu = carrier.is_some() && self.comparison.old.entries[other.before].carrier == carrier;
        other.before == self.pair.before
            || Some(other.before) == carrier
            || (extent == Extent::WholePdu && is_in_same_pdu)
    }

    /// Whether the other was on some of `own_bits` in the item's old slot and cycles.
    fn overlapped(&self, other: Pair, own_bits: &Range<u32>, extent: Extent) -> bool {
        let positions = &self.comparison.old.entries[other.before].positions;
        positions
            .iter()
            .flat_map(|position| &position.cells)
            .filter(|cell| cell.slot == self.from.slot && cell.cycles & self.from.cycles != 0)
            .map(|cell| self.bits_at(other, cell, extent))
            .any(|bits| bits.start < own_bits.end && own_bits.start < bits.end)
    }

    /// The bits that an item of its new size would take at an old cell, or those that its PDU took.
    fn bits_at(&self, item: Pair, cell: &Cell, extent: Extent) -> Range<u32> {
        let old_entries = &self.comparison.old.entries;
        if extent == Extent::WholePdu
            && let Some(pdu) = old_entries[item.before].carrier
            && let Some(position) = old_entries[pdu].positions.first()
        {
            return span(&position.cells[0], old_entries[pdu].bits);
        }
        // Where several new entries match one old one, the size is that of the one that it is paired with.
        let now = self.comparison.old.partner[item.before].unwrap_or(item.now);
        span(cell, self.comparison.new.entries[now].bits)
    }

    fn had_several_positions(&self) -> Option<String> {
        (self.old.places().len() > 1).then(|| "it had several positions, and now has one".to_owned())
    }

    fn does_not_lie_on_its_bytes(&self) -> Option<String> {
        let network = self.comparison.new.network;
        let signal = network.signals.get(self.pair.now.checked_sub(network.pdus.len())?)?;
        if signal.is_array() && !self.from.bit_offset.is_multiple_of(u8::BITS) {
            return Some("it is an array, and did not start on a byte".to_owned());
        }
        let group = &network.signal_groups[signal.group?];
        Some(format!("it moves with its group {}", group.name))
    }

    /// For a signal that has left its PDU, what has become of that.
    fn old_pdu_is_unfit(&self) -> Option<String> {
        let carrier = self.old.carrier?;
        let before = &self.comparison.old.entries[carrier];
        let name = &before.label.name;
        let now = self.comparison.old.partner[carrier].map(|now| &self.comparison.new.entries[now]);
        let Some(now) = now.filter(|now| !now.positions.is_empty()) else {
            return before.is_item.then(|| format!("its PDU {name} is gone"));
        };
        if self.new.carrier == self.comparison.old.partner[carrier] {
            return None;
        }

        let unsent = reach(self.new.routes).variants().minus(&reach(now.routes).variants());
        let fate = if before.is_item && !unsent.is_empty() {
            format!("is not sent{}", self.comparison.new.network.in_variants(&unsent))
        } else if now.senders() != self.new.senders() {
            "has another sender".to_owned()
        } else if now.timing.period_ns > self.new.timing.period_ns {
            "is renewed too seldom for it".to_owned()
        } else if now.bits < before.bits {
            "has become shorter".to_owned()
        } else if self.has_new_receiver_beyond(now) {
            "does not reach its new receivers".to_owned()
        } else if before.is_item {
            "no longer has spare bits there".to_owned()
        } else {
            return None;
        };
        Some(format!("its PDU {name} {fate}"))
    }

    fn has_new_receiver_beyond(&self, pdu: &Entry) -> bool {
        let Comparison { old, new, .. } = self.comparison;
        let mut reached = old.ecu_names(self.old.receivers());
        reached.extend(new.ecu_names(pdu.receivers()));
        !new.ecu_names(self.new.receivers()).is_subset(&reached)
    }

    /// By a frame that varislot may not move.
    fn slot_is_taken(&self) -> Option<String> {
        let network = self.comparison.new.network;
        let is_held = |frame: &&Frame| frame.foreign || frame.senders.is_empty() || frame.timings.len() > 1;
        let is_in_slot = |frame: &&Frame| {
            frame.channel == self.to.channel && frame.timings.iter().any(|timing| timing.slot == self.from.slot)
        };
        let held = network.frames.iter().filter(is_in_slot).find(is_held)?;
        Some(format!("slot {} is held for {}", self.from.slot, held.label.name))
    }

    /// Names the new ones among the variants, or all of them if none is new.
    fn in_newest_of(&self, variants: &VariantSet) -> String {
        let new = variants.minus(&self.comparison.known_variants);
        self.comparison
            .new
            .network
            .in_variants(if new.is_empty() { variants } else { &new })
    }
}

fn channels(entry: &Entry) -> Channels {
    entry.positions.iter().map(|position| position.channel).collect()
}

fn span(cell: &Cell, bits: u32) -> Range<u32> {
    cell.bit_offset..cell.bit_offset.saturating_add(bits)
}
