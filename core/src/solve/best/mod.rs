//! The `best` strategy: layouts that need few slots now and age well.
//!
//! Every overlap of two items is a move waiting for the variant that has both. An overlap of two large
//! items saves much room for that risk, one of small items hardly any. So room that no variant uses has a
//! price, overlaps have a price, and each item takes its cheapest position.

mod leads;
mod packer;
mod prospect;
mod score;
mod stretches;

use std::cmp::Reverse;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;

use super::first_fit;
use super::options::Options;
use super::prices::Prices;
use super::unit::{LostSlots, Unit};
use super::unit_schedule::{Start, UnitSchedule};
use crate::{Channels, Control, Repetition};
use packer::{NewSlot, Packer};
use prospect::Prospect;

/// What it is worth to keep an item in place is counted in hundredths of a move.
const KEEP_PER_MOVE: f32 = 100.0;
/// How much more an item is worth keeping in place each time that it finds no room.
const HOMELESS_BONUS: u64 = 90;
/// The probes for an overlap at the lowest effort. One is about the search of a small slot.
const LEAST_PROBES: usize = 8;
/// The size of sender up to which every attempt of an effort level is made.
const ATTEMPT_PIECES: usize = 2_500;
/// The attempt that is the paper's first fit, when most items are new.
const FIRST_FIT_ROUND: u32 = 7;
/// From this attempt on, a piece counts as being in more variants than it is, by a random number below `NOISE`.
const FIRST_NOISY_ROUND: u32 = 3;
const NOISE: usize = 3;

/// Makes attempts until one needs no more slots than the sender does anyway, or the effort is spent. Up to the default
/// effort, it also ends once there is no prospect of saving a slot.
pub fn schedule(unit: &Unit, prices: Prices, options: &Options, control: &Control) -> UnitSchedule {
    let prices = if options.extensibility {
        prices
    } else {
        prices.for_the_present()
    };
    let mut search = Search::new(unit, prices, options);
    let start = search.first_start();
    let target = least_slots(unit, &start);

    let is_mostly_new = start.is_mostly_new();
    let rounds = later_rounds(options.effort, start.pieces.len());
    let mut best = search.attempt(start, target, 0);
    let mut overflow = std::mem::take(&mut best.overflow);
    for (made, round) in (1..).zip(rounds) {
        let is_in_vain = options.effort <= Options::default().effort && best.prospect.is_gone_after(made);
        if best.schedule.slots.len() <= target || is_in_vain || control.should_stop() {
            break;
        }
        search.favour(&overflow);

        let start = search.start();
        let mut attempt = if round == FIRST_FIT_ROUND && is_mostly_new {
            search.first_fit(start)
        } else {
            search.attempt(start, target, round)
        };
        overflow = std::mem::take(&mut attempt.overflow);
        if attempt.is_better_than(&best) {
            best = attempt;
        }
    }
    best.schedule
}

/// Schedules with as few moves that keep more and more items from overlapping, whatever slots that takes. Each of
/// `thresholds` is the cells, for each move that an item counts for, below which it overlaps nothing.
pub fn cautious_schedules(unit: &Unit, prices: Prices, thresholds: &[u64], options: &Options) -> Vec<UnitSchedule> {
    let mut search = Search::new(unit, prices, options);
    let start = search.first_start();
    let target = least_slots(unit, &start);
    search.prices = prices.cautious();

    let mut schedules = Vec::new();
    for &threshold in thresholds.iter().take_while(|_| !unit.control.is_cancelled()) {
        let start = start.keeping_apart(threshold);
        let dense = search.attempt(start.clone(), target, 0).schedule;
        // With the slots that the small items opened, fewer large ones need overlap.
        if dense.slots.len() > target {
            schedules.push(search.attempt(start, dense.slots.len(), 0).schedule);
        }
        schedules.push(dense);
    }
    schedules
}

/// A schedule with as few moves in which no new item overlaps another or enters a shared slot.
pub fn safest_schedule(unit: &Unit, prices: Prices, options: &Options) -> UnitSchedule {
    let mut search = Search::new(unit, prices, options);
    let mut start = search.first_start().keeping_apart(u64::MAX);
    for slot in &mut start.slots {
        slot.open &= !slot.shared;
    }
    let target = least_slots(unit, &start);
    search.attempt(start, target, 0).schedule
}

fn least_slots(unit: &Unit, start: &Start) -> usize {
    let [on_a, on_b] = unit.needs.tight;
    start.slots.len().max(on_a.max(on_b) as usize)
}

/// The items with a conflict in which either side may stay.
fn contested_items(unit: &Unit) -> Vec<usize> {
    let slots = unit.old_slots.iter().filter(|old| !old.lost);
    slots.flat_map(|old| &old.conflicts.nodes).copied().collect()
}

/// The attempts that may follow attempt 0. A very large sender gets fewer, so that time grows with size and no
/// faster. Those are all daring.
fn later_rounds(effort: u32, pieces: usize) -> impl Iterator<Item = u32> {
    let rounds = 1u32 << effort;
    let affordable = ((ATTEMPT_PIECES << effort) / pieces.max(1)).max(2);
    let step = if affordable < rounds as usize { 2 } else { 1 };
    (step..rounds).step_by(step as usize).take(affordable - 1)
}

fn is_daring(round: u32) -> bool {
    round > 0 && round.is_multiple_of(2)
}

struct Attempt {
    schedule: UnitSchedule,
    /// The pieces that found no room in the slots that the sender needs anyway.
    overflow: Vec<usize>,
    cost: f32,
    prospect: Prospect,
}

impl Attempt {
    fn is_better_than(&self, other: &Self) -> bool {
        (self.schedule.slots.len(), self.cost) < (other.schedule.slots.len(), other.cost)
    }
}

/// The order in which pieces are placed: by these fields in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    /// A slot keeps the channels of the item that opens it.
    channels: Reverse<Channels>,
    urgency: Reverse<u32>,
    size: Reverse<u64>,
    /// Among old items a narrow window counts early, since few holes suit it. Otherwise 0.
    bases_among_old: u32,
    repetition: Repetition,
    variants: Reverse<usize>,
    bases: u32,
}

struct Search<'a> {
    unit: &'a Unit<'a>,
    prices: Prices,
    /// How much each item with a conflict would cost elsewhere.
    keep: FxHashMap<usize, u64>,
    /// Items that go first because they found no room in an earlier attempt.
    urgency: FxHashMap<usize, u32>,
    probes: usize,
    rng: Pcg32,
}

impl<'a> Search<'a> {
    fn new(unit: &'a Unit<'a>, prices: Prices, options: &Options) -> Self {
        Self {
            unit,
            prices,
            keep: FxHashMap::default(),
            urgency: FxHashMap::default(),
            probes: LEAST_PROBES << options.effort,
            rng: Pcg32::seed_from_u64(unit.sender as u64),
        }
    }

    /// Also decides which items give way in a conflict.
    fn first_start(&mut self) -> Start<'a> {
        let contested = contested_items(self.unit);
        if !contested.is_empty() {
            self.price_evictions(&contested, self.start());
        }
        self.start()
    }

    fn start(&self) -> Start<'a> {
        self.unit
            .start(&|item| self.worth_of_keeping(item), LostSlots::Dissolve)
    }

    /// An item that has not been priced is worth its size.
    fn worth_of_keeping(&self, item: usize) -> u64 {
        match self.keep.get(&item) {
            Some(&worth) => worth,
            None => self.unit.piece(item).map_or(0, |piece| piece.cells()),
        }
    }

    /// Finds out where each item with a conflict could go, so that the one that is easier to place moves.
    fn price_evictions(&mut self, items: &[usize], mut start: Start<'a>) {
        let mut packer = Packer::new(
            &mut start.slots,
            self.unit.columns(),
            self.prices,
            self.probes,
            self.unit.control,
        );
        for piece in self
            .unit
            .pieces(items)
            .take_while(|_| !self.unit.control.is_cancelled())
        {
            let cost = match packer.cheapest(&piece, NewSlot::Forbidden) {
                Some(offer) => offer.cost,
                None => self.prices.homeless(&piece),
            };
            self.keep.insert(piece.item, (cost * KEEP_PER_MOVE) as u64);
        }
    }

    /// Lets items that found no room go earlier next time, and stay in place if they have the choice.
    fn favour(&mut self, items: &[usize]) {
        for &item in items {
            *self.urgency.entry(item).or_default() += 1;
            if let Some(worth) = self.keep.get_mut(&item) {
                *worth += HOMELESS_BONUS;
            }
        }
    }

    fn attempt(&mut self, mut start: Start<'a>, target: usize, round: u32) -> Attempt {
        self.sort_pieces(&mut start, round);

        let prices = if is_daring(round) {
            self.prices.daring()
        } else {
            self.prices
        };
        let mut packer = Packer::new(
            &mut start.slots,
            self.unit.columns(),
            prices,
            self.probes,
            self.unit.control,
        );
        let packing = packer.place_all(&start.pieces, target);

        Attempt {
            prospect: Prospect::of(&start, packing.overlapping_cells),
            schedule: start.finish(packing.spots),
            overflow: packing.overflow,
            cost: packing.cost,
        }
    }

    /// From scratch, fast items go first and the cycle classes pack without gaps. Among old items, the large go first.
    fn sort_pieces(&mut self, start: &mut Start, round: u32) {
        let is_mostly_new = start.is_mostly_new();
        let noise = if round >= FIRST_NOISY_ROUND { NOISE } else { 1 };

        start.pieces.sort_by_cached_key(|piece| {
            let speed_then_width = u64::from(piece.repetition.occurrences()) << u16::BITS | piece.width as u64;
            let bases = piece.bases.count_ones();
            Turn {
                channels: Reverse(piece.channels),
                urgency: Reverse(self.urgency.get(&piece.item).copied().unwrap_or(0)),
                size: Reverse(if is_mostly_new { speed_then_width } else { piece.cells() }),
                bases_among_old: if is_mostly_new { 0 } else { bases },
                repetition: piece.repetition,
                variants: Reverse(usize::from(piece.variant_count) + self.rng.random_range(0..noise)),
                bases,
            }
        });
    }

    /// The paper's placement, which ages badly but now and then saves a slot.
    fn first_fit(&self, mut start: Start<'a>) -> Attempt {
        let spots = first_fit::place_all(
            &mut start.slots,
            &mut start.pieces,
            self.unit.columns(),
            self.unit.control,
        );
        Attempt {
            schedule: start.finish(spots),
            overflow: Vec::new(),
            cost: f32::MAX,
            prospect: Prospect::Open,
        }
    }
}
