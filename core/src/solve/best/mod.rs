//! The `best` strategy: layouts that need few slots now and age well.
//!
//! Every overlap of two items is a move waiting for the variant that has both. An overlap of two large
//! items saves much room for that risk, one of small items hardly any. So room that no variant uses has a
//! price, overlaps have a price, and each item takes its cheapest position.

mod packer;
mod score;

use std::cmp::Reverse;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::FxHashMap;

use super::extensibility::Future;
use super::grid::{Piece, Spot};
use super::ordering::paper_key;
use super::unit::{Start, Unit, UnitSchedule};
use super::{Options, first_fit};
use crate::Control;
use packer::Packer;
use score::Prices;

/// How much more an item is worth keeping in place each time that it finds no room, in hundredths of a move.
const HOMELESS_BONUS: u64 = 90;
/// The size of sender up to which every attempt of an effort level is made.
const ATTEMPT_PIECES: usize = 2_500;
/// The attempt that is the paper's first fit, when most items are new.
const FIRST_FIT_ROUND: u32 = 7;

struct Attempt {
    schedule: UnitSchedule,
    /// The pieces that found no room in the slots that the sender needs anyway.
    overflow: Vec<usize>,
    cost: f32,
}

impl Attempt {
    fn is_better_than(&self, other: &Self) -> bool {
        (self.schedule.slots.len(), self.cost) < (other.schedule.slots.len(), other.cost)
    }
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

pub fn schedule(unit: &Unit, future: &Future, options: &Options, control: &Control) -> UnitSchedule {
    let mut search = Search {
        unit,
        prices: Prices::new(future.mean_cells, unit.problem.variants, options.extensibility),
        keep: FxHashMap::default(),
        urgency: FxHashMap::default(),
        probes: 8 << options.effort,
        rng: Pcg32::seed_from_u64(unit.sender as u64),
    };
    let mut start = search.start();
    let target = start
        .slots
        .len()
        .max(unit.tight_needs[0].max(unit.tight_needs[1]) as usize);
    if search.price_evictions(&start) {
        start = search.start();
    }
    let fresh = start.kept.len() < start.pieces.len();
    // A very large sender gets fewer attempts, so that time grows with size and no faster. Those are all daring.
    let rounds = 1u32 << options.effort;
    let affordable = ((ATTEMPT_PIECES << options.effort) / start.pieces.len().max(1)).max(2);
    let (first, step) = if affordable < rounds as usize { (2, 2) } else { (1, 1) };
    let mut best = search.attempt(start, target, 0);
    let mut overflow = best.overflow.clone();
    for round in (first..rounds).step_by(step).take(affordable - 1) {
        if best.schedule.slots.len() <= target || control.should_stop() {
            break;
        }
        for item in overflow {
            *search.urgency.entry(item).or_default() += 1;
            search.keep.entry(item).and_modify(|keep| *keep += HOMELESS_BONUS);
        }
        let start = search.start();
        let attempt = if round == FIRST_FIT_ROUND && fresh {
            search.first_fit(start)
        } else {
            search.attempt(start, target, round)
        };
        overflow = attempt.overflow.clone();
        if attempt.is_better_than(&best) {
            best = attempt;
        }
    }
    best.schedule
}

impl<'a> Search<'a> {
    fn start(&self) -> Start<'a> {
        let cells = |item| self.unit.piece(item).map_or(0, |piece| piece.cells());
        self.unit.start(
            &|item| self.keep.get(&item).copied().unwrap_or_else(|| cells(item)),
            false,
        )
    }

    /// Finds out where each item with a conflict could go, so that the one that is easier to place moves.
    fn price_evictions(&mut self, start: &Start<'a>) -> bool {
        let slots = self.unit.old_slots.iter().filter(|old| !old.lost);
        let nodes: Vec<usize> = slots.flat_map(|old| &old.conflicts.nodes).copied().collect();
        if nodes.is_empty() {
            return false;
        }
        let mut packer = Packer::new(start.slots.clone(), self.unit.columns(), self.prices, self.probes);
        for piece in nodes.into_iter().filter_map(|item| self.unit.piece(item)) {
            let cost = packer
                .cheapest(&piece, false)
                .map_or(self.prices.homeless(&piece), |(_, cost)| cost);
            self.keep.insert(piece.item, (cost * 100.0) as u64);
        }
        true
    }

    fn attempt(&mut self, start: Start<'a>, target: usize, round: u32) -> Attempt {
        let Start {
            slots,
            kept,
            mut pieces,
        } = start;
        let (is_fresh, noise) = (kept.len() < pieces.len(), if round > 2 { 3 } else { 1 });
        // From scratch, fast items go first and the cycle classes pack without gaps. Among old items, the large go first.
        pieces.sort_by_cached_key(|piece| {
            let urgency = self.urgency.get(&piece.item).copied().unwrap_or(0);
            let size = if is_fresh {
                u64::from(piece.repetition.occurrences()) << 16 | piece.width as u64
            } else {
                piece.cells()
            };
            let spread = piece.variants.len() + self.rng.random_range(0..noise);
            let (bases, late) = (piece.bases.count_ones(), (piece.repetition, Reverse(spread)));
            (
                Reverse((piece.channels, urgency, size)),
                if is_fresh { 0 } else { bases },
                late,
                bases,
            )
        });
        let prices = if round > 0 && round.is_multiple_of(2) {
            self.prices.daring()
        } else {
            self.prices
        };
        let mut packer = Packer::new(slots, self.unit.columns(), prices, self.probes);
        let (spots, overflow, cost) = packer.place_all(&pieces, target);
        Attempt {
            schedule: UnitSchedule::new(&packer.slots, kept, placed(&pieces, spots)),
            overflow,
            cost,
        }
    }

    /// The paper's placement, which ages badly but now and then saves a slot.
    fn first_fit(&self, start: Start<'a>) -> Attempt {
        let Start {
            mut slots,
            kept,
            mut pieces,
        } = start;
        pieces.sort_by_key(paper_key);
        let spots = first_fit::place_all(&mut slots, &pieces, self.unit.columns());
        Attempt {
            schedule: UnitSchedule::new(&slots, kept, placed(&pieces, spots)),
            overflow: Vec::new(),
            cost: f32::MAX,
        }
    }
}

fn placed(pieces: &[Piece], spots: Vec<Spot>) -> Vec<(usize, Spot)> {
    pieces.iter().map(|piece| piece.item).zip(spots).collect()
}
