//! What frames, room, slots and moves cost, in the units of the `best` strategy's prices.

use crate::solve::future::Future;
use crate::solve::grid::{Area, Slot};
use crate::solve::options::Options;
use crate::solve::prices::Prices;
use crate::{EcuSet, Problem, Repetition, Schedule};

/// These three follow the order of the aims: each outweighs what the later ones can usually gain.
pub const MOVE: f32 = 500.0;
pub const SLOT: f32 = 50.0;
const BYSTANDER: f32 = 2.0;

/// For a frame of the ECU that has the most items.
const FRAME: f32 = 0.018;
/// The part of that which a frame costs for any ECU.
const LEAST_FRAME: f32 = 0.2;
/// For taking the room of an average item from later ones.
const ROOM: f32 = 0.3;
/// How much more a risk costs if slots have been spent on avoiding risks.
const CAUTION: f32 = 200.0;

const LEVELS: usize = Repetition::ALL.len();

pub struct Tariff {
    prices: Prices,
    caution: f32,
    /// For a slot that the sender did not have.
    pub rent: f32,
    /// For a frame, by ECU.
    pub frame: Vec<f32>,
    /// For each repetition, the price of a column's class that items of that repetition can no longer have.
    room: [f32; LEVELS],
    /// The ECUs that use a newly placed item, and so change anyway.
    affected: EcuSet,
}

impl Tariff {
    pub fn new(problem: &Problem, schedule: &Schedule, options: &Options) -> Self {
        let future = Future::of(problem);
        let prices = Prices::new(problem, &future);
        let cell = f64::from(ROOM) / future.mean_cells;

        let items = problem.items.iter().zip(&schedule.kept);
        let placed = items.filter(|(_, kept)| !**kept).map(|(item, _)| &item.ecus);
        Self {
            prices: if options.extensibility {
                prices
            } else {
                prices.for_the_present()
            },
            caution: if options.slot_budget > 0 { CAUTION } else { 1.0 },
            rent: SLOT,
            frame: frame_prices(problem),
            room: Repetition::ALL
                .map(|repetition| (cell * future.shares[repetition.level()]) as f32 * repetition.occurrences() as f32),
            affected: EcuSet::union(placed),
        }
    }

    /// For changing the frames of these ECUs.
    pub fn disturbance(&self, ecus: &EcuSet) -> f32 {
        BYSTANDER * ecus.minus(&self.affected).len() as f32
    }

    /// For the room that later items lose in a column with these cycles taken.
    pub fn room(&self, mut taken: u64) -> f32 {
        let mut cost = 0.0;
        for repetition in Repetition::ALL.into_iter().rev() {
            cost += self.room[repetition.level()] * (taken & repetition.bases()).count_ones() as f32;
            taken |= taken >> (repetition.get() / 2);
        }
        cost
    }

    /// For the moves that later variants may cause if the area is added to the slot.
    pub fn risk(&self, slot: &Slot, area: &Area) -> f32 {
        let mut risk = if slot.shared {
            self.prices.shared * self.prices.stake(area.weight)
        } else {
            0.0
        };
        for other in &slot.areas {
            if other.columns_shared_with(area) > 0 && other.channels.intersects(area.channels) {
                risk += self.prices.risk(area, other);
            }
        }
        self.caution * risk
    }
}

/// The price of one frame that all these ECUs have, given the price for each.
pub fn of_frame(prices: &[f32], ecus: &EcuSet) -> f32 {
    ecus.iter().map(|ecu| prices[ecu]).sum()
}

/// The more items an ECU has, the likelier it is to be the one with the most frames.
fn frame_prices(problem: &Problem) -> Vec<f32> {
    let mut items = vec![0u32; problem.senders.len()];
    for ecu in problem.items.iter().flat_map(|item| item.ecus.iter()) {
        items[ecu] += 1;
    }

    let most = items.iter().copied().max().unwrap_or(0).max(1) as f32;
    let price = |own: &u32| {
        let share = *own as f32 / most;
        FRAME * (LEAST_FRAME + (1.0 - LEAST_FRAME) * share * share)
    };
    items.iter().map(price).collect()
}
