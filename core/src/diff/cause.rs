//! Why an item had to move, as far as the two schedules show it.

use super::{Comparison, PLACED_ANEW, resized};
use crate::wire::{Cell, Entry, Position};
use crate::{Channels, VariantSet, reach, show_time};

impl Comparison<'_> {
    pub(super) fn cause(&self, before: usize, now: usize, from: &Position, to: &Position) -> String {
        let (old, new, network) = (&self.old.entries[before], &self.new.entries[now], self.new.network);
        if let Some(pdu) = new.carrier.filter(|_| !new.is_item) {
            let is_same = self.new.partner[pdu] == old.carrier;
            return format!(
                "it has {} {}",
                if is_same { "another place in" } else { "gone to" },
                network.pdus[pdu].label.name
            );
        }
        let cell = from.cells[0];
        let gap_ns = u64::from(64 / cell.cycles.count_ones()) * network.cluster.cycle_ns;
        if let Some(period) = new.timing.period_ns.filter(|period| *period < gap_ns) {
            return format!("its old position is too slow for its period of {}", show_time(period));
        }
        if cell.cycles & new.timing.window(network.cluster.cycle_ns) == 0 {
            return "its old position misses its window".to_owned();
        }
        if cell.slot > network.cluster.static_slots {
            return format!("slot {} is no longer a static slot", cell.slot);
        }
        let channels = |entry: &Entry| {
            entry
                .positions
                .iter()
                .map(|position| position.channel)
                .collect::<Channels>()
        };
        (self.new_sender(before, now))
            .or_else(|| (channels(old) != channels(new)).then(|| "its channels changed".to_owned()))
            .or_else(|| (new.bits > old.bits).then(|| resized(old, new)))
            .or_else(|| self.slot_cause(to, cell.slot))
            .or_else(|| self.meeting(before, now, &cell))
            .or_else(|| (old.places().len() > 1).then(|| "it had several positions, and now has one".to_owned()))
            .unwrap_or_else(|| PLACED_ANEW.to_owned())
    }

    /// Another ECU had the slot too and keeps it, now that both are in one variant.
    fn slot_cause(&self, to: &Position, slot: u32) -> Option<String> {
        let (network, sender) = (self.new.network, to.sender?);
        let rival = |ecu: usize| {
            let shared = self.presence[ecu]
                .on(to.channel)
                .and(self.presence[sender].on(to.channel));
            (ecu != sender && !shared.is_empty()).then(|| (&network.ecus[ecu].label.name, self.telling(&shared)))
        };
        let keyed =
            (0..network.ecus.len()).filter(|&ecu| network.ecus[ecu].key_slots.iter().any(|key| key.slot == slot));
        if let Some((ecu, _)) = keyed.filter_map(rival).next() {
            return Some(format!("slot {slot} is the key slot of {ecu}"));
        }
        let neighbours = self
            .by_slot
            .get(&slot)?
            .iter()
            .filter_map(|&other| self.old.partner[other]);
        let positions = neighbours.flat_map(|other| &self.new.entries[other].positions);
        let staying = positions.filter(|p| p.channel == to.channel && p.cells.iter().any(|cell| cell.slot == slot));
        let (ecu, variants) = staying.filter_map(|position| rival(position.sender?)).next()?;
        Some(format!(
            "{} shared slot {slot} with {ecu} and meets it{variants}",
            network.ecus[sender].label.name
        ))
    }

    /// Another item had the same bits, or a PDU on them, and the two are now in one variant.
    fn meeting(&self, before: usize, now: usize, cell: &Cell) -> Option<String> {
        let entry = &self.new.entries[now];
        let span = |index: usize, cell: &Cell, whole_pdu: bool| {
            let old = &self.old.entries[index];
            let pdu = old.carrier.filter(|_| whole_pdu).map(|pdu| &self.old.entries[pdu]);
            let around = pdu.and_then(|pdu| Some((pdu.positions.first()?.cells[0].bit_offset, pdu.bits)));
            let bits = self.old.partner[index].map_or(old.bits, |now| self.new.entries[now].bits);
            let (start, bits) = around.unwrap_or((cell.bit_offset, bits));
            start..start.saturating_add(bits)
        };
        let others = self.by_slot.get(&cell.slot)?;
        [false, true].into_iter().find_map(|whole_pdu| {
            let own = span(before, cell, whole_pdu);
            others
                .iter()
                .filter(|&&other| other != before && Some(other) != self.old.entries[before].carrier)
                .find_map(|&other| {
                    let (old, new) = (&self.old.entries[other], &self.new.entries[self.old.partner[other]?]);
                    let overlaps = old.positions.iter().flat_map(|position| &position.cells).any(|theirs| {
                        let bits = span(other, theirs, whole_pdu);
                        theirs.slot == cell.slot
                            && theirs.cycles & cell.cycles != 0
                            && bits.start < own.end
                            && own.start < bits.end
                    });
                    let same_pdu =
                        whole_pdu && old.carrier.is_some() && old.carrier == self.old.entries[before].carrier;
                    let shared = reach(new.routes).variants().and(&reach(entry.routes).variants());
                    (overlaps && !same_pdu && !shared.is_empty())
                        .then(|| format!("it meets {}{}", new.label.name, self.telling(&shared)))
                })
        })
    }

    /// Names the new ones among the variants, or all of them if none is new.
    fn telling(&self, variants: &VariantSet) -> String {
        let new = variants.minus(&self.variants.translate(&self.old.network.all_variants()));
        self.new
            .network
            .in_variants(if new.is_empty() { variants } else { &new })
    }
}
