//! Local search on one sender: takes the items of some cycles out, puts them back, and keeps what is cheaper.

use std::cmp::Reverse;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::insertion::{Attempt, Inserter, Offer};
use super::layout::Layout;
use super::slot_layout::{Resident, SlotLayout};
use super::tally::Tally;
use super::tariff;
use crate::solve::grid::Piece;
use crate::{Control, Repetition};

/// At the default effort: the steps for each item that may change its position, and the most for one sender.
const STEPS_PER_ITEM: usize = 4;
const MOST_STEPS: usize = 100;
const DEFAULT_EFFORT: u32 = 3;
/// The most items that a step takes out of one slot.
const MOST_TAKEN: usize = 16;
/// The further slots in which a step tries its items, unless it has only one item.
const OTHER_SLOTS: usize = 2;
/// Smaller gains are rounding errors.
const LEAST_GAIN: f32 = 1e-3;

/// The items that may change their position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Movable {
    New,
    /// Those of the baseline too, for the price of a move.
    All,
}

/// The limits that a search is to meet.
pub struct Pressure<'t> {
    pub tally: &'t mut Tally,
    /// For each frame beyond a limit.
    pub price: f32,
}

/// A slot as a step would leave it.
struct Draft<'a> {
    index: usize,
    slot: SlotLayout<'a>,
}

pub struct Search<'a, 's> {
    layout: &'s mut Layout<'a>,
    movable: Movable,
    pressure: Option<Pressure<'s>>,
    /// By ECU, with the pressure on those that are full.
    frame_prices: Vec<f32>,
    inserter: Inserter,
    rng: Pcg32,
}

impl<'a, 's> Search<'a, 's> {
    /// Searches with different `round`s take different steps.
    pub fn new(layout: &'s mut Layout<'a>, movable: Movable, round: u32) -> Self {
        Self {
            rng: Pcg32::seed_from_u64(u64::from(round) << u32::BITS | layout.unit.sender as u64),
            frame_prices: layout.tariff.frame.clone(),
            layout,
            movable,
            pressure: None,
            inserter: Inserter::default(),
        }
    }

    pub fn under(mut self, pressure: Pressure<'s>) -> Self {
        for (ecu, price) in self.frame_prices.iter_mut().enumerate() {
            if pressure.tally.is_full(ecu) {
                *price += pressure.price;
            }
        }
        self.pressure = Some(pressure);
        self
    }

    pub fn run(&mut self, effort: u32, control: &Control) {
        let slots = self.layout.slots.iter();
        let items: usize = slots.map(|slot| self.movable_in(slot).count()).sum();
        let usual = (items * STEPS_PER_ITEM).min(MOST_STEPS);
        let steps = (usual << effort >> DEFAULT_EFFORT).min(items * items);

        for _ in 0..steps {
            // A limit is a hard rule, which a time limit does not lift.
            if control.is_cancelled() || (self.pressure.is_none() && control.should_stop()) {
                return;
            }
            self.step();
        }
    }

    /// The indices of the slot's residents that may change their position.
    fn movable_in<'l>(&'l self, slot: &'l SlotLayout) -> impl Iterator<Item = usize> {
        (0..slot.residents.len()).filter(|&index| match slot.residents[index] {
            Resident::New { .. } => true,
            Resident::Kept { item } => {
                self.movable == Movable::All && slot.grid.open && !self.layout.unit.problem.items[item].must_stay()
            }
            Resident::LeftBehind { .. } => false,
        })
    }

    fn step(&mut self) {
        let slots = &self.layout.slots;
        let mut sources: Vec<usize> = (0..slots.len())
            .filter(|&index| self.movable_in(&slots[index]).next().is_some())
            .collect();
        sources.shuffle(&mut self.rng);
        sources.truncate(self.rng.random_range(1..=2));

        let mut pieces = Vec::new();
        let mut drafts: Vec<Draft> = sources
            .into_iter()
            .map(|index| self.take_out(index, &mut pieces))
            .collect();
        let targets = self.targets(&drafts, pieces.len());

        self.sort(&mut pieces);
        if pieces.iter().all(|piece| self.put_back(piece, &targets, &mut drafts)) {
            self.accept_if_cheaper(drafts);
        }
    }

    /// Takes the items out of a class of cycles around a random one.
    fn take_out(&mut self, index: usize, pieces: &mut Vec<Piece<'a>>) -> Draft<'a> {
        let unit = self.layout.unit;
        let slot = &self.layout.slots[index];
        let mut taken: Vec<usize> = self.movable_in(slot).collect();

        let cycles_of = |resident: usize| slot.residents[resident].cycles(unit);
        let around = taken
            .choose(&mut self.rng)
            .map_or(u64::MAX, |&resident| cycles_of(resident));
        let class = Repetition::ALL[self
            .rng
            .random_range(0..=(u64::BITS / around.count_ones()).ilog2() as usize)];
        let cycles = class.spread(class.fold(around));
        let spares_faster = self.rng.random_bool(0.5);
        taken.retain(|&resident| {
            let own = cycles_of(resident);
            own & cycles != 0 && !(spares_faster && own & !cycles != 0)
        });
        taken.shuffle(&mut self.rng);
        taken.truncate(MOST_TAKEN);

        let mut rest = slot.emptied();
        for (position, resident) in slot.residents.iter().enumerate() {
            if taken.contains(&position) {
                pieces.extend(unit.piece(resident.item()));
            } else {
                rest.add(*resident, self.layout.setting(index));
            }
        }
        Draft { index, slot: rest }
    }

    /// The slots to try: those that lost items, the empty ones and a few others.
    fn targets(&mut self, drafts: &[Draft], pieces: usize) -> Vec<usize> {
        let slots = &self.layout.slots;
        let is_certain =
            |index: &usize| slots[*index].residents.is_empty() || drafts.iter().any(|draft| draft.index == *index);
        let (mut targets, mut others): (Vec<usize>, Vec<usize>) = (0..slots.len()).partition(is_certain);
        if pieces > 1 {
            others.shuffle(&mut self.rng);
            others.truncate(OTHER_SLOTS);
        }
        targets.extend(others);
        targets
    }

    /// Fast items go first, so that slow ones find frames to join. Among equally fast ones, mostly the wide.
    fn sort(&mut self, pieces: &mut [Piece]) {
        pieces.sort_by_cached_key(|piece| {
            let width = piece.width * self.rng.random_range(1..=4);
            (Reverse(piece.channels), piece.repetition, Reverse(width))
        });
    }

    /// Returns whether the piece found a place.
    fn put_back(&mut self, piece: &Piece<'a>, targets: &[usize], drafts: &mut Vec<Draft<'a>>) -> bool {
        let layout = &*self.layout;
        let home = layout.homes.get(&piece.item).copied();
        let attempt_in = |index: usize| Attempt {
            piece: *piece,
            slot: match drafts.iter().find(|draft| draft.index == index) {
                Some(draft) => &draft.slot,
                None => &layout.slots[index],
            },
            setting: layout.setting(index),
            frame_prices: &self.frame_prices,
        };

        let mut best: Option<(usize, Resident)> = None;
        let mut limit = f32::MAX;
        if let Some(index) = home
            && let Some(Offer { resident, cost }) = self.inserter.at_home(&attempt_in(index))
        {
            best = Some((index, resident));
            limit = cost - move_price(piece);
        }
        for &index in targets {
            if let Some(Offer { resident, cost }) = self.inserter.cheapest(&attempt_in(index), limit) {
                best = Some((index, resident));
                limit = cost;
            }
        }

        let Some((index, resident)) = best else { return false };
        let position = drafts.iter().position(|draft| draft.index == index).unwrap_or_else(|| {
            let slot = layout.slots[index].clone();
            drafts.push(Draft { index, slot });
            drafts.len() - 1
        });
        drafts[position].slot.add(resident, layout.setting(index));
        true
    }

    fn accept_if_cheaper(&mut self, drafts: Vec<Draft<'a>>) {
        let slots = &self.layout.slots;
        let mut gain: f32 = drafts
            .iter()
            .map(|draft| self.cost(&slots[draft.index]) - self.cost(&draft.slot))
            .sum();

        if let Some(Pressure { tally, price }) = &mut self.pressure {
            let excess = tally.excess();
            for draft in &drafts {
                tally.replace(&slots[draft.index].tree, &draft.slot.tree);
            }
            gain += *price * (excess - tally.excess());
            if gain <= LEAST_GAIN {
                for draft in &drafts {
                    tally.replace(&draft.slot.tree, &slots[draft.index].tree);
                }
            }
        }

        if gain > LEAST_GAIN {
            for Draft { index, slot } in drafts {
                self.layout.slots[index] = slot;
            }
        }
    }

    fn cost(&self, slot: &SlotLayout) -> f32 {
        let mut cost = slot.cost(self.layout.tariff);
        for resident in &slot.residents {
            if let Resident::New { piece, .. } = resident
                && self.layout.homes.contains_key(&piece.item)
            {
                cost += move_price(piece);
            }
        }
        cost
    }
}

fn move_price(piece: &Piece) -> f32 {
    tariff::MOVE * f32::from(piece.weight)
}
