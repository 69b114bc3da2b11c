//! Runs packing and the solver, as often as there are choices to compare.

use std::time::{Duration, Instant};

use super::baseline::Baseline;
use super::derived::Derived;
use super::failure::Failure;
use super::held::Held;
use super::packing::{self, Packed, Policy};
use super::rules::Rules;
use super::{items, relax, solver_errors};
use crate::solve::solve;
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

pub struct Planner<'a> {
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub held: Held,
    pub warnings: Vec<Diagnostic>,
    pub solve_time: Duration,
    baselines: &'a [&'a Network],
    baseline: Baseline,
    control: &'a Control,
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
            baselines,
            baseline: Baseline::read(network, &positions, baselines, rules),
            control,
        }
    }

    /// Tries the ways to pack loose signals, and the ways to settle variants that disagree on positions.
    pub fn best_solution(&mut self) -> Result<Solved, Failure> {
        let mut policies = vec![Policy::ALL[0]; self.network.ecus.len()];
        let mut best = self.solve(None, &policies)?;
        if best.packed.placed_signals > 0 {
            policies = self.best_policies(&best)?;
            best = self.solve(None, &policies)?;
        }

        for leader in best.derived.leaders.clone() {
            let led = self.solve(Some(leader), &policies)?;
            if self.cost(&led) < self.cost(&best) {
                best = led;
            }
        }

        relax::loosen_bounds(
            &best.packed.network,
            &best.derived,
            &self.rules.options,
            &mut best.schedule,
        );
        Ok(best)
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
        let packed = packing::pack(self.network, &self.baseline, &self.held, self.rules, policies)?;
        let derived = items::derive(&packed.network, &packed.histories, &self.held, self.rules, leader)?;
        Ok((packed, derived))
    }

    fn solve(&mut self, leader: Option<usize>, policies: &[Policy]) -> Result<Solved, Failure> {
        let (packed, derived) = self.derive(leader, policies)?;

        self.control.begin("scheduling", derived.problem.senders.len());
        let started = Instant::now();
        let schedule = solve(&derived.problem, &self.rules.options, self.control);
        self.solve_time += started.elapsed() + packed.time;

        let schedule = schedule.map_err(|error| solver_errors::explain(&packed.network, &derived, &error))?;
        Ok(Solved {
            packed,
            derived,
            schedule,
        })
    }

    /// For each ECU, the earliest policy that gives it the fewest slots. `first` is the solution by the first policy.
    fn best_policies(&mut self, first: &Solved) -> Result<Vec<Policy>, Failure> {
        let ecus = self.network.ecus.len();
        let mut policies = vec![Policy::ALL[0]; ecus];
        let mut fewest: Vec<u32> = (0..ecus).map(|ecu| first.slots_of(ecu)).collect();

        for &policy in &Policy::ALL[1..] {
            let solved = self.solve(None, &vec![policy; ecus])?;
            for ecu in 0..ecus {
                if solved.slots_of(ecu) < fewest[ecu] {
                    policies[ecu] = policy;
                    fewest[ecu] = solved.slots_of(ecu);
                }
            }
        }
        Ok(policies)
    }

    fn cost(&self, solved: &Solved) -> Cost {
        Cost {
            overflows: !self.fits(solved),
            disturbance: solved.derived.disturbance(&solved.schedule),
            slots: solved.schedule.slots,
        }
    }
}
