//! Raises the price of frames beyond a limit until there are none. So the cheapest means are used first: room in the
//! slots that the senders have, then further slots, then moves.

use std::collections::BTreeSet;

use super::layout::Layout;
use super::search::{Movable, Pressure, Search};
use super::slot_layout::Tenure;
use super::tally::Tally;
use super::tariff::{MOVE, SLOT};
use crate::solve::options::Options;
use crate::{Control, Problem, Schedule};

/// The price of a frame beyond a limit grows by this from round to round.
const GROWTH: f32 = 1.6;
/// The rounds in a row without progress at the highest price after which a stage gives up.
const PATIENCE: u32 = 3;
/// The rounds that win back what was spent without need, and the price that keeps them within the limits.
const POLISHING_ROUNDS: u32 = 3;
const PROHIBITIVE: f32 = 1e7;

struct Stage {
    movable: Movable,
    opens_slots: bool,
    first_price: f32,
    highest_price: f32,
}

const STAGES: [Stage; 3] = [
    Stage {
        movable: Movable::New,
        opens_slots: false,
        first_price: 0.5,
        highest_price: SLOT,
    },
    Stage {
        movable: Movable::New,
        opens_slots: true,
        first_price: SLOT / 16.0,
        highest_price: SLOT * 8.0,
    },
    Stage {
        movable: Movable::All,
        opens_slots: true,
        first_price: MOVE / 16.0,
        highest_price: MOVE * 64.0,
    },
];

/// How many static slots nobody has.
pub fn free_ids(problem: &Problem, schedule: &Schedule) -> usize {
    let mut taken: BTreeSet<u32> = schedule.placements.iter().map(|at| at.slot).collect();
    taken.extend(problem.holds.iter().map(|hold| hold.slot));
    taken.extend(problem.claims.iter().map(|claim| claim.slot));
    let released = problem.items.iter().filter(|item| item.must_stay());
    taken.extend(released.filter_map(|item| item.baseline).map(|at| at.slot));
    (1..=problem.static_slots).filter(|id| !taken.contains(id)).count()
}

pub fn meet(
    problem: &Problem,
    layouts: &mut [Layout],
    margins: &[Option<i64>],
    free_ids: usize,
    options: &Options,
    control: &Control,
) {
    let trees = layouts.iter().flat_map(|layout| &layout.slots).map(|slot| &slot.tree);
    let mut rounds = Rounds {
        tally: Tally::new(trees, margins, problem.variants),
        layouts,
        free_ids,
        effort: options.effort.max(Options::default().effort),
        control,
        count: 0,
    };

    for stage in &STAGES {
        rounds.run(stage);
        if rounds.is_done() {
            rounds.polish(stage.movable);
            return;
        }
    }
}

struct Rounds<'a, 'l> {
    layouts: &'l mut [Layout<'a>],
    tally: Tally,
    /// The ids that further slots can get.
    free_ids: usize,
    effort: u32,
    control: &'l Control,
    count: u32,
}

impl Rounds<'_, '_> {
    fn is_done(&self) -> bool {
        self.tally.excess() == 0.0 || self.control.is_cancelled()
    }

    fn run(&mut self, stage: &Stage) {
        let mut price = stage.first_price;
        let mut fruitless = 0;
        while fruitless < PATIENCE {
            let excess = self.tally.excess();
            for sender in 0..self.layouts.len() {
                if self.is_done() {
                    return;
                }
                if stage.opens_slots {
                    self.offer_a_slot(sender);
                }
                self.search(sender, stage.movable, price);
                self.take_unused_slot_back(sender);
            }

            if self.tally.excess() < excess {
                fruitless = 0;
            } else if price == stage.highest_price {
                fruitless += 1;
            }
            price = (price * GROWTH).min(stage.highest_price);
        }
    }

    fn polish(&mut self, movable: Movable) {
        for _ in 0..POLISHING_ROUNDS {
            for sender in 0..self.layouts.len() {
                self.search(sender, movable, PROHIBITIVE);
            }
        }
    }

    fn search(&mut self, sender: usize, movable: Movable, price: f32) {
        self.count += 1;
        let tally = &mut self.tally;
        Search::new(&mut self.layouts[sender], movable, self.count)
            .under(Pressure { tally, price })
            .run(self.effort, self.control);
    }

    fn offer_a_slot(&mut self, sender: usize) {
        if self.free_ids > 0 {
            self.free_ids -= 1;
            self.layouts[sender].add_blank_slot();
        }
    }

    fn take_unused_slot_back(&mut self, sender: usize) {
        let layout = &mut self.layouts[sender];
        if layout
            .slots
            .last()
            .is_some_and(|slot| slot.tenure == Tenure::New && slot.is_blank())
        {
            layout.remove_last_slot();
            self.free_ids += 1;
        }
    }
}
