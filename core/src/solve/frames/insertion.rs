//! Finds the cheapest position of an item in one slot, at its own repetition or a faster one.

use super::slot_layout::{Resident, Setting, SlotLayout};
use super::tariff::of_frame;
use crate::solve::grid::{Piece, Spot, bases_with_room, widen};
use crate::{Oversampling, Repetition, ones};

/// The offsets that are compared for one class of cycles.
const OFFSETS: usize = 4;

pub struct Offer<'a> {
    pub resident: Resident<'a>,
    pub cost: f32,
}

/// An item and the slot that it is tried in.
pub struct Attempt<'a, 's> {
    /// At the item's own repetition.
    pub piece: Piece<'a>,
    pub slot: &'s SlotLayout<'a>,
    pub setting: Setting<'a, 's>,
    /// The price of a frame, by ECU.
    pub frame_prices: &'s [f32],
}

/// What one of the slot's leaves costs.
#[derive(Clone, Copy)]
struct LeafPrice {
    /// For each further frame that it is cut into.
    copy: f32,
    /// For the ECUs that get it only because of the item.
    joining: f32,
}

/// Memory that one attempt after another uses.
#[derive(Default)]
pub struct Inserter {
    leaves: Vec<LeafPrice>,
    /// For each column, the cycles that are in the item's way.
    blocked: Vec<u64>,
    /// For each offset, the cycles that are in its way, and those that any variant uses, anywhere in `width`.
    blocked_windows: Vec<u64>,
    used_windows: Vec<u64>,
    width: usize,
}

impl Inserter {
    /// The cheapest new position that costs less than `limit`.
    pub fn cheapest<'a>(&mut self, attempt: &Attempt<'a, '_>, mut limit: f32) -> Option<Offer<'a>> {
        let Attempt {
            piece, slot, setting, ..
        } = attempt;
        let rent = if slot.residents.is_empty() {
            slot.rent(setting.tariff)
        } else {
            0.0
        };
        if rent >= limit || !(slot.is_blank() || slot.grid.takes(piece)) {
            return None;
        }
        self.price_leaves(attempt);
        slot.grid.blocked_for(piece, &mut self.blocked);
        self.width = 0;

        let mut best = None;
        for repetition in repetitions(attempt) {
            let piece = setting.unit.piece_sent_every(repetition, piece.item, piece.variants);
            let bases = slot.tree.distinct_bases(repetition, self.free_bases(slot, &piece));
            if bases == 0 && repetition < attempt.piece.repetition {
                break;
            }

            for base in ones(bases) {
                let class_cost = rent + self.class_cost(attempt, repetition, base);
                if class_cost >= limit {
                    continue;
                }
                for spot in self.spots(slot, &piece, base) {
                    let cost = class_cost + spot_cost(attempt, &piece, spot);
                    if cost < limit {
                        limit = cost;
                        let resident = Resident::New { piece, spot };
                        best = Some(Offer { resident, cost });
                    }
                }
            }
        }
        best
    }

    /// The item's baseline position, which must be in this slot, if it is still free.
    pub fn at_home<'a>(&mut self, attempt: &Attempt<'a, '_>) -> Option<Offer<'a>> {
        let unit = attempt.setting.unit;
        let item = attempt.piece.item;
        let at = unit.problem.items[item].baseline?;
        if !unit.can_return(&attempt.slot.grid, &attempt.piece) {
            return None;
        }

        self.price_leaves(attempt);
        Some(Offer {
            resident: Resident::Kept { item },
            cost: self.frames_cost(attempt, at.repetition, at.cycles()),
        })
    }

    fn price_leaves(&mut self, attempt: &Attempt) {
        let ecus = &attempt.setting.unit.problem.items[attempt.piece.item].ecus;
        self.leaves.clear();
        self.leaves
            .extend(attempt.slot.tree.leaves.iter().map(|leaf| LeafPrice {
                copy: of_frame(attempt.frame_prices, &leaf.ecus),
                joining: of_frame(attempt.frame_prices, &ecus.minus(&leaf.ecus)),
            }));
    }

    /// The base cycles at which the piece has room at some offset, its update bit aside.
    fn free_bases(&mut self, slot: &SlotLayout, piece: &Piece) -> u64 {
        let width = piece.body().width;
        if width != self.width {
            self.width = width;
            self.blocked_windows.clone_from(&self.blocked);
            self.used_windows.clone_from(&slot.grid.used);
            widen(&mut self.blocked_windows, width);
            widen(&mut self.used_windows, width);
        }
        bases_with_room(piece, &self.blocked_windows)
    }

    /// What the item costs in these cycles, whatever its offset.
    fn class_cost(&self, attempt: &Attempt, repetition: Repetition, base: u32) -> f32 {
        let Setting { tariff, past, .. } = attempt.setting;
        let cycles = repetition.cycles(base);
        let disturbed = past.disturbed_by(cycles, attempt.piece.variants);
        self.frames_cost(attempt, repetition, cycles) + tariff.disturbance(&disturbed)
    }

    /// An item that is slower than a frame cuts it once for each halving.
    fn frames_cost(&self, attempt: &Attempt, repetition: Repetition, cycles: u64) -> f32 {
        let mut cost = 0.0;
        for (leaf, price) in attempt.slot.tree.leaves.iter().zip(&self.leaves) {
            if leaf.cycles & cycles != 0 {
                let cuts = repetition.level().saturating_sub(leaf.repetition.level());
                cost += price.joining + price.copy * cuts as f32;
            }
        }
        cost
    }

    /// The first few free positions that have something to their left, each with an update bit if it needs one.
    fn spots<'s>(&'s self, slot: &'s SlotLayout, piece: &'s Piece, base: u32) -> impl Iterator<Item = Spot> {
        let cycles = piece.repetition.cycles(base);
        let starts_a_gap = move |windows: &[u64], offset: usize| {
            windows[offset] & cycles == 0 && (offset == 0 || windows[offset - 1] & cycles != 0)
        };
        (0..self.blocked_windows.len())
            .filter(move |&offset| {
                starts_a_gap(&self.blocked_windows, offset) || starts_a_gap(&self.used_windows, offset)
            })
            .filter_map(move |offset| self.with_update_bit(slot, piece, Spot::new(0, offset, base)))
            .take(OFFSETS)
    }

    /// A new byte for update bits is the last that is free, so that it cuts no gap in two.
    fn with_update_bit(&self, slot: &SlotLayout, piece: &Piece, spot: Spot) -> Option<Spot> {
        if !piece.has_spare_byte {
            return Some(spot);
        }
        let cycles = piece.repetition.cycles(spot.base);
        let body = spot.offset..spot.offset + self.width;
        let in_new_byte = || {
            let is_free = |column: &usize| self.blocked[*column] & cycles == 0 && !body.contains(column);
            let column = (0..self.blocked.len()).rev().find(is_free)?;
            slot.grid.free_bit_in(column as u32, cycles)
        };

        let bit = slot.grid.shared_update_bit(piece, spot).or_else(in_new_byte)?;
        Some(Spot {
            update_bit: Some(bit),
            ..spot
        })
    }
}

/// The item's own repetition, then the faster ones if it may have them.
fn repetitions(attempt: &Attempt) -> impl Iterator<Item = Repetition> + use<> {
    let own = attempt.piece.repetition.level();
    let fastest = match attempt.setting.unit.problem.items[attempt.piece.item].oversampling {
        Oversampling::Forbidden => own,
        Oversampling::Allowed | Oversampling::WithUpdateBit => 0,
    };
    (fastest..=own).rev().map(|level| Repetition::ALL[level])
}

/// The room that the piece and its update bit take, and the risk of what it overlaps.
fn spot_cost(attempt: &Attempt, piece: &Piece, spot: Spot) -> f32 {
    let tariff = attempt.setting.tariff;
    let grid = &attempt.slot.grid;
    let body = piece.body().at(spot.offset, spot.base);

    let update_byte = spot.update_bit.map(|bit| (bit / u8::BITS) as usize);
    let mut cost = tariff.risk(grid, &body);
    for column in (spot.offset..spot.offset + usize::from(body.width)).chain(update_byte) {
        let used = grid.used[column];
        cost += tariff.room(used | body.cycles) - tariff.room(used);
    }
    cost
}
