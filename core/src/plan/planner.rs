//! Runs packing and the solver, as often as there are choices to compare.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::baseline::Baseline;
use super::derived::Derived;
use super::failure::Failure;
use super::held::Held;
use super::items::Decided;
use super::packing::{Filling, Packed, Packing, Policy};
use super::policy_trials::Trials;
use super::rules::Rules;
use super::{frame_users, full_search, items, relax, solver_errors};
use crate::solve::{Options, choose_slots, save_frames, solve};
use crate::wire::pdu_positions;
use crate::{Control, Diagnostic, Network, Schedule};

/// A problem that has been solved, with what is needed to turn the solution into frames.
pub struct Solved {
    pub packed: Packed,
    pub derived: Derived,
    pub schedule: Schedule,
}

impl Solved {
    pub fn moves(&self) -> u32 {
        self.schedule.moves(&self.derived.problem)
    }
}

/// How solutions are ranked: by these fields in their order, the less the better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    overflows: bool,
    disturbance: usize,
    slots: u32,
}

/// What has to be decided before the solver runs.
struct Choice<'c> {
    packing: &'c Packing<'c>,
    fillings: Vec<&'c Filling>,
    /// The variant whose positions are preferred where variants disagree.
    leader: Option<usize>,
}

pub struct Planner<'a> {
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub held: Held,
    pub warnings: Vec<Diagnostic>,
    pub solve_time: Cell<Duration>,
    pub control: &'a Control,
    /// Those of the rules, with the slot budget as an id once the bound is known.
    pub options: Options,
    pub baselines: &'a [&'a Network],
    baseline: Baseline,
}

impl<'a> Planner<'a> {
    pub fn new(network: &'a Network, baselines: &'a [&'a Network], rules: &'a Rules, control: &'a Control) -> Self {
        let positions = pdu_positions(network);
        let mut held = Held::find(network, &positions, rules);

        let mut warnings = Vec::new();
        for old in baselines {
            held.add_shared_slots(network, old, rules);
            if let Some(warning) = held.add_foreign_slots(network, old) {
                warnings.push(warning);
            }
        }

        Self {
            network,
            rules,
            held,
            warnings,
            solve_time: Cell::default(),
            options: rules.options,
            baselines,
            baseline: Baseline::read(network, &positions, baselines, rules),
            control,
        }
    }

    /// The fewest moves, then the fewest slots beyond the budget, then few frames.
    pub fn best_solution(&mut self) -> Result<Solved, Failure> {
        let packing = self.timed(|| self.packing())?;
        let trials = self.try_policies(&packing);
        let mut choice = Choice {
            packing: &packing,
            fillings: trials.best(),
            leader: None,
        };
        let mut best = self.solve(&choice, &self.options)?;
        best = self.try_leaders(&mut choice, best)?;
        self.loosen_bounds(&mut best);

        let mut options = self.options;
        if let Some(budget) = self.rules.slot_budget {
            let highest_id = budget.highest_id(best.schedule.lower_bound);
            options.slot_budget = highest_id.min(self.network.cluster.static_slots);
            best = self.spend_budget(choice, &trials, &options, best)?;
        }
        self.options = options;

        best.schedule = self.timed(|| {
            let do_frames_count = best.derived.problem.alignment > 1 || !self.rules.frame_limits.is_empty();
            if do_frames_count {
                frame_users::describe(&best.packed.network, self.rules, &mut best.derived);
            }
            save_frames(&best.derived.problem, best.schedule, &options, self.control)
        });
        if self.control.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        Ok(best)
    }

    /// Counts the work as solving.
    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.solve_time.update(|time| time + started.elapsed());
        result
    }

    fn packing(&self) -> Result<Packing<'_>, Failure> {
        Packing::new(self.network, &self.baseline, &self.held, self.rules, self.control)
    }

    /// What makes a trial fail is left for the real run to find and explain.
    fn try_policies(&self, packing: &Packing) -> Trials {
        let mut trials = None;
        if !packing.waiting_ecus().is_empty() {
            let unfilled = self.timed(|| packing.finish(&[]));
            if let Ok(derived) = self.problem_of(&unfilled, Decided::default()) {
                trials = self.timed(|| {
                    let preview = packing.preview(&unfilled, &derived);
                    Trials::run(packing, &preview, &derived.sender_of, &self.options, self.control)
                });
            }
        }
        trials.unwrap_or_else(|| self.timed(|| Trials::untried(packing, self.control)))
    }

    /// Tries the ways to settle variants that disagree on positions.
    fn try_leaders(&self, choice: &mut Choice, mut best: Solved) -> Result<Solved, Failure> {
        let mut best_leader = None;
        for leader in best.derived.leaders.clone() {
            choice.leader = Some(leader);
            let solved = self.solve(choice, &self.options)?;
            if self.cost(&solved) < self.cost(&best) {
                best = solved;
                best_leader = choice.leader;
            }
        }
        choice.leader = best_leader;
        Ok(best)
    }

    /// Solves again within the budget, with the plainest policies that it leaves room for.
    fn spend_budget<'c>(
        &self,
        mut choice: Choice<'c>,
        trials: &'c Trials,
        options: &Options,
        tightest: Solved,
    ) -> Result<Solved, Failure> {
        let ceiling = options.slot_budget.max(tightest.schedule.slots);
        for rank in trials.useful_ranks() {
            choice.fillings = trials.best_up_to(rank);
            let mut solved = self.solve(&choice, options)?;
            if solved.schedule.slots <= ceiling {
                self.loosen_bounds(&mut solved);
                return Ok(solved);
            }
        }
        Ok(tightest)
    }

    fn loosen_bounds(&self, solved: &mut Solved) {
        relax::loosen_bounds(
            &solved.packed.network,
            &solved.derived,
            &self.options,
            &mut solved.schedule,
            self.control,
        );
    }

    /// The best solution of the same input under other rules, if there is one.
    pub fn retry(&self, rules: &Rules) -> Option<Solved> {
        Planner::new(self.network, self.baselines, rules, self.control)
            .best_solution()
            .ok()
    }

    pub fn fits(&self, solved: &Solved) -> bool {
        solved.schedule.slots <= self.network.cluster.static_slots
    }

    /// Gives loose signals their PDUs by one policy, and states the problem of placing all PDUs.
    pub fn derive(&self, policy: Policy) -> Result<(Packed, Derived), Failure> {
        let packing = self.packing()?;
        let fillings = packing.fill_all(policy, self.control);
        let packed = packing.finish(&fillings.iter().collect::<Vec<_>>());
        let derived = self.problem_of(&packed, Decided::default())?;
        Ok((packed, derived))
    }

    fn problem_of(&self, packed: &Packed, decided: Decided) -> Result<Derived, Failure> {
        if self.control.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        items::derive(&packed.network, &packed.histories, &self.held, self.rules, decided)
    }

    fn solve(&self, choice: &Choice, options: &Options) -> Result<Solved, Failure> {
        let packed = if choice.packing.is_idle {
            choice.packing.finish(&[])
        } else {
            self.timed(|| choice.packing.finish(&choice.fillings))
        };
        let mut decided = Decided {
            leader: choice.leader,
            ..Decided::default()
        };
        let (mut derived, mut schedule) = self.place(&packed, decided, options)?;

        decided.searches_all = full_search::is_worth_trying(&derived.problem, &schedule);
        if decided.searches_all
            && let Ok((searched, found)) = self.place(&packed, decided, options)
            && found.slots <= searched.problem.static_slots
            && found.moves(&searched.problem) <= schedule.moves(&derived.problem)
        {
            derived = searched;
            schedule = found;
        }
        Ok(Solved {
            packed,
            derived,
            schedule,
        })
    }

    /// Each series first gets its slots, and then an item for each of them.
    fn place(&self, packed: &Packed, decided: Decided, options: &Options) -> Result<(Derived, Schedule), Failure> {
        let mut derived = self.problem_of(packed, decided)?;
        if !derived.series.is_empty() {
            let slots = self
                .timed(|| choose_slots(&derived.problem, &derived.series, options, self.control))
                .map_err(|error| solver_errors::explain(&packed.network, &derived, &error))?;
            derived = self.problem_of(
                packed,
                Decided {
                    slots: &slots,
                    ..decided
                },
            )?;
        }

        self.control.begin("scheduling", derived.problem.senders.len());
        let schedule = self.timed(|| solve(&derived.problem, options, self.control));
        let schedule = schedule.map_err(|error| solver_errors::explain(&packed.network, &derived, &error))?;
        Ok((derived, schedule))
    }

    fn cost(&self, solved: &Solved) -> Cost {
        Cost {
            overflows: !self.fits(solved),
            disturbance: solved.derived.disturbance(&solved.schedule),
            slots: solved.schedule.slots,
        }
    }
}
