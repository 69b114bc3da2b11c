//! Spends the slots of the budget where they avoid the most later moves.
//!
//! Each sender offers schedules with more slots and less risk. The offers that avoid most for each slot are taken
//! first, and ids are left over for the slots that are better not shared.

use rayon::prelude::*;

use super::future::Future;
use super::options::Options;
use super::prices::Prices;
use super::slot_ids::{self, Numbering};
use super::unit::Unit;
use super::unit_schedule::UnitSchedule;
use super::{best, risk};
use crate::{Control, Problem};

/// The sizes below which items are kept apart, as multiples of the average item's.
const THRESHOLDS: [f64; 7] = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

struct Offer {
    schedule: UnitSchedule,
    risk: f32,
}

/// What one sender offers, and which of that has been taken.
struct Offers {
    all: Vec<Offer>,
    taken: usize,
}

/// The change from one offer of a sender to a safer one.
struct Step {
    sender: usize,
    offer: usize,
    slots: usize,
    /// The risk that it avoids for each slot.
    gain: f32,
}

/// `tightest` are the schedules with the fewest slots. The result moves as few items.
pub fn spend(
    problem: &Problem,
    units: &[Unit],
    tightest: Vec<UnitSchedule>,
    future: &Future,
    options: &Options,
    control: &Control,
) -> Vec<UnitSchedule> {
    let prices = Prices::new(problem, future);
    let without_budget = Options {
        slot_budget: 0,
        ..*options
    };
    let mut numbering = slot_ids::assign(problem, units, &tightest, &without_budget, control);
    let ceiling = numbering.highest.max(options.slot_budget);
    numbering.unused_ids += (ceiling - numbering.highest) as usize;

    let mut offers: Vec<Offers> = units
        .par_iter()
        .zip(&tightest)
        .map(|(unit, schedule)| Offers::extremes(unit, schedule, prices, options))
        .collect();
    let wanted: usize = offers.iter().map(Offers::slots_to_safest).sum();
    if wanted + numbering.ids_to_unshare <= numbering.unused_ids {
        // There are ids for everything, so none has to be held back.
        numbering.sharing.clear();
    } else {
        let thresholds = THRESHOLDS.map(|factor| (factor * future.mean_cells * f64::from(prices.stake(1))) as u64);
        offers.par_iter_mut().zip(units).for_each(|(offers, unit)| {
            offers.add_compromises(unit, prices, &thresholds, options);
        });
    }
    take_best_offers(&mut offers, &numbering);

    let safer: Vec<UnitSchedule> = offers.into_iter().map(Offers::into_taken).collect();
    // Colouring is not always exact, so it may miss the ids that were counted on.
    if slot_ids::assign(problem, units, &safer, options, control).highest <= ceiling {
        safer
    } else {
        tightest
    }
}

fn take_best_offers(offers: &mut [Offers], numbering: &Numbering) {
    let mut unused_ids = numbering.unused_ids;
    loop {
        let is_affordable = |step: &Step| {
            let is_better_spent = |weight: &&u32| risk::SHARING * **weight as f32 > step.gain;
            step.slots == 0 || step.slots + numbering.sharing.iter().filter(is_better_spent).count() <= unused_ids
        };
        let steps = offers.iter().enumerate().flat_map(|(sender, own)| own.steps(sender));
        let Some(step) = steps.filter(is_affordable).max_by(|a, b| a.gain.total_cmp(&b.gain)) else {
            return;
        };
        unused_ids -= step.slots;
        offers[step.sender].taken = step.offer;
    }
}

impl Offers {
    /// The schedule with the fewest slots and, if that has a risk, the safest.
    fn extremes(unit: &Unit, tightest: &UnitSchedule, prices: Prices, options: &Options) -> Self {
        let mut offers = Self {
            all: Vec::new(),
            taken: 0,
        };
        offers.add(unit, tightest.clone());
        if offers.has_risk() {
            offers.add(unit, best::safest_schedule(unit, prices, options));
        }
        offers
    }

    fn add_compromises(&mut self, unit: &Unit, prices: Prices, thresholds: &[u64], options: &Options) {
        if self.slots_to_safest() > 0 {
            for schedule in best::cautious_schedules(unit, prices, thresholds, options) {
                self.add(unit, schedule);
            }
        }
    }

    fn add(&mut self, unit: &Unit, schedule: UnitSchedule) {
        let risk = risk::of_unit(unit, &schedule);
        self.all.push(Offer { schedule, risk });
    }

    fn has_risk(&self) -> bool {
        self.all[self.taken].risk > 0.0
    }

    fn slots_to(&self, offer: &Offer) -> usize {
        let taken = &self.all[self.taken].schedule;
        offer.schedule.slots.len().saturating_sub(taken.slots.len())
    }

    fn slots_to_safest(&self) -> usize {
        self.all.iter().map(|offer| self.slots_to(offer)).max().unwrap_or(0)
    }

    fn steps(&self, sender: usize) -> impl Iterator<Item = Step> {
        let risk = self.all[self.taken].risk;
        let safer = self.all.iter().enumerate().filter(move |(_, offer)| offer.risk < risk);
        safer.map(move |(index, offer)| Step {
            sender,
            offer: index,
            slots: self.slots_to(offer),
            gain: (risk - offer.risk) / self.slots_to(offer) as f32,
        })
    }

    fn into_taken(mut self) -> UnitSchedule {
        self.all.swap_remove(self.taken).schedule
    }
}
