//! Runs packing and the solver, as often as there are choices to compare.

use std::time::{Duration, Instant};

use super::baseline::Baseline;
use super::derived::Derived;
use super::failure::Failure;
use super::held::Held;
use super::packing::{self, Packed, Policy};
use super::rules::Rules;
use super::{frame_users, items, relax, solver_errors};
use crate::solve::{Options, save_frames, solve};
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

    fn slots_of(&self, ecu: usize) -> u32 {
        self.schedule.sender_slots[self.derived.sender_of[ecu]]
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
#[derive(Clone)]
struct Choice {
    /// One for each ECU.
    policies: Vec<Policy>,
    /// The variant whose positions are preferred where variants disagree.
    leader: Option<usize>,
}

/// The slots that each ECU needs under one policy.
struct Trial {
    policy: Policy,
    slots: Vec<u32>,
}

pub struct Planner<'a> {
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub held: Held,
    pub warnings: Vec<Diagnostic>,
    pub solve_time: Duration,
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
            if let Some(warning) = held.add_foreign_slots(network, old) {
                warnings.push(warning);
            }
        }

        Self {
            network,
            rules,
            held,
            warnings,
            solve_time: Duration::ZERO,
            options: rules.options,
            baselines,
            baseline: Baseline::read(network, &positions, baselines, rules),
            control,
        }
    }

    /// The fewest moves, then the fewest slots beyond the budget, then few frames.
    pub fn best_solution(&mut self) -> Result<Solved, Failure> {
        let ecus = self.network.ecus.len();
        let mut choice = Choice {
            policies: vec![Policy::ALL[0]; ecus],
            leader: None,
        };
        let mut best = self.solve(&choice)?;

        let trials = self.try_policies(&best)?;
        let policies = plainest_with_fewest_slots(&trials, ecus);
        if policies != choice.policies {
            choice.policies = policies;
            best = self.solve(&choice)?;
        }
        best = self.try_leaders(&mut choice, best)?;
        self.loosen_bounds(&mut best);

        if let Some(budget) = self.rules.slot_budget {
            let highest_id = budget.highest_id(best.schedule.lower_bound);
            self.options.slot_budget = highest_id.min(self.network.cluster.static_slots);
            best = self.spend_budget(choice, &trials, best)?;
        }

        let started = Instant::now();
        frame_users::describe(&best.packed.network, self.rules, &mut best.derived);
        best.schedule = save_frames(&best.derived.problem, best.schedule, &self.options, self.control);
        self.solve_time += started.elapsed();
        Ok(best)
    }

    /// Tries the ways to settle variants that disagree on positions.
    fn try_leaders(&mut self, choice: &mut Choice, mut best: Solved) -> Result<Solved, Failure> {
        for leader in best.derived.leaders.clone() {
            let led = Choice {
                leader: Some(leader),
                ..choice.clone()
            };
            let solved = self.solve(&led)?;
            if self.cost(&solved) < self.cost(&best) {
                best = solved;
                *choice = led;
            }
        }
        Ok(best)
    }

    /// Solves again within the budget, with the plainest policies that it leaves room for.
    fn spend_budget(&mut self, mut choice: Choice, trials: &[Trial], tightest: Solved) -> Result<Solved, Failure> {
        let ceiling = self.options.slot_budget.max(tightest.schedule.slots);
        for allowed in 1..=trials.len() {
            choice.policies = plainest_with_fewest_slots(&trials[..allowed], choice.policies.len());
            let mut solved = self.solve(&choice)?;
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

    /// Gives loose signals their PDUs, with one policy for each ECU, and states the problem of placing all PDUs.
    pub fn derive(&self, leader: Option<usize>, policies: &[Policy]) -> Result<(Packed, Derived), Failure> {
        let packed = packing::pack(
            self.network,
            &self.baseline,
            &self.held,
            self.rules,
            policies,
            self.control,
        )?;
        let derived = items::derive(&packed.network, &packed.histories, &self.held, self.rules, leader)?;
        Ok((packed, derived))
    }

    fn solve(&mut self, choice: &Choice) -> Result<Solved, Failure> {
        let (packed, derived) = self.derive(choice.leader, &choice.policies)?;

        self.control.begin("scheduling", derived.problem.senders.len());
        let started = Instant::now();
        let schedule = solve(&derived.problem, &self.options, self.control);
        self.solve_time += started.elapsed() + packed.time;

        let schedule = schedule.map_err(|error| solver_errors::explain(&packed.network, &derived, &error))?;
        Ok(Solved {
            packed,
            derived,
            schedule,
        })
    }

    /// `first` is the solution by the first policy. The others are tried only if there are signals to place.
    fn try_policies(&mut self, first: &Solved) -> Result<Vec<Trial>, Failure> {
        let ecus = self.network.ecus.len();
        let trial = |policy: Policy, solved: &Solved| Trial {
            policy,
            slots: (0..ecus).map(|ecu| solved.slots_of(ecu)).collect(),
        };

        let mut trials = vec![trial(Policy::ALL[0], first)];
        if first.packed.placed_signals > 0 {
            for &policy in &Policy::ALL[1..] {
                let choice = Choice {
                    policies: vec![policy; ecus],
                    leader: None,
                };
                trials.push(trial(policy, &self.solve(&choice)?));
            }
        }
        Ok(trials)
    }

    fn cost(&self, solved: &Solved) -> Cost {
        Cost {
            overflows: !self.fits(solved),
            disturbance: solved.derived.disturbance(&solved.schedule),
            slots: solved.schedule.slots,
        }
    }
}

/// For each ECU, the earliest of the policies that give it the fewest slots.
fn plainest_with_fewest_slots(trials: &[Trial], ecus: usize) -> Vec<Policy> {
    let policy_of = |ecu: usize| {
        let best = trials.iter().min_by_key(|trial| trial.slots[ecu]);
        best.map_or(Policy::ALL[0], |trial| trial.policy)
    };
    (0..ecus).map(policy_of).collect()
}
