//! From a network to the edits that give it a schedule.
//!
//! The stages: what stays untouched, what the baseline had, PDUs for loose signals, the problem,
//! its solution, update bits, frames.

mod baseline;
mod failure;
pub mod framing;
mod held;
mod items;
mod occupants;
mod packing;
mod relax;
mod update_bits;

use std::time::{Duration, Instant};

use crate::solve::{Options, lower_bound, solve};
use crate::{Control, Diagnostic, Expected, Network, Problem, Repetition, Schedule, VariantSet};
use baseline::Baseline;
pub use failure::Failure;
pub use framing::FrameEdit;
use held::Held;
use items::Derived;
use packing::Policy;

/// What the user asks for beyond the network itself.
#[derive(Clone, Debug)]
pub struct Rules {
    pub options: Options,
    /// Whether to place everything anew that may move.
    pub fresh: bool,
    pub released: VariantSet,
    pub add_update_bits: bool,
    /// Slots that belong to an ECU as a key slot does: ECU and slot.
    pub ecu_slots: Vec<(usize, u32)>,
    /// Items that each ECU must still be able to add: ECU, bits and repetition.
    pub keep_free: Vec<(usize, u32, Repetition)>,
    pub future: Vec<Expected>,
    /// The name of a new PDU, with `{ecu}`, `{repetition}` and `{n}`.
    pub pdu_name: String,
}

impl Default for Rules {
    fn default() -> Self {
        let (options, released, ecu_slots, keep_free, future) = Default::default();
        let pdu_name = "Pdu_{ecu}_{repetition}_{n}".to_owned();
        Self {
            options,
            fresh: false,
            released,
            add_update_bits: true,
            ecu_slots,
            keep_free,
            future,
            pdu_name,
        }
    }
}

pub struct Plan {
    /// The network with its PDUs as they should be. New ones follow those that were read.
    /// Its frames are the held ones and one for each position, which says what must be on the wire but not how.
    pub network: Network,
    /// The PDUs that are new or have other signals. One without a route is to be removed.
    pub changed_pdus: Vec<usize>,
    pub frames: Vec<FrameEdit>,
    pub schedule: Schedule,
    pub solve_time: Duration,
    pub diagnostics: Vec<Diagnostic>,
}

/// A problem that has been solved, with what is needed to turn the solution into frames.
struct Solved {
    packed: packing::Packed,
    derived: Derived,
    schedule: Schedule,
}

struct Planner<'a> {
    network: &'a Network,
    rules: &'a Rules,
    held: Held,
    baseline: Baseline,
    control: &'a Control,
    warnings: Vec<Diagnostic>,
    solve_time: Duration,
}

/// Schedules the network. With no `baselines`, its own frames are the baseline.
pub fn plan(network: &Network, baselines: &[&Network], rules: &Rules, control: &Control) -> Result<Plan, Failure> {
    let mut planner = Planner::new(network, baselines, rules, control);
    let Solved {
        packed,
        derived,
        schedule,
    } = planner.best_solution()?;
    if schedule.slots > network.cluster.static_slots {
        return Err(failure::does_not_fit(
            &packed.network,
            network,
            &derived,
            &schedule,
            baselines,
            rules,
            control,
        ));
    }
    let mut diagnostics = std::mem::take(&mut planner.warnings);
    let mut target = packed.network;
    let occupants = occupants::of(&mut target, &derived, &schedule, rules, &mut diagnostics);
    let frames = if target.framed {
        framing::edits(&target, &planner.held.frames, &occupants)
    } else {
        Vec::new()
    };
    let mut is_held = planner.held.frames.iter();
    target.frames.retain(|_| is_held.next() == Some(&true));
    target.frames.extend(
        occupants
            .iter()
            .map(|occupant| occupant.as_frame(network.cluster.payload_bits)),
    );
    Ok(Plan {
        network: target,
        changed_pdus: packed.changed,
        frames,
        schedule,
        solve_time: planner.solve_time,
        diagnostics,
    })
}

/// The problem of placing everything anew, with the network in which loose signals have their PDUs.
pub(crate) struct Fresh(Network, Derived);

impl Fresh {
    /// New PDUs have at most `pdu_bits`.
    pub fn new(network: &Network, rules: &Rules, pdu_bits: u32) -> Result<Self, Failure> {
        let (rules, control) = (
            Rules {
                fresh: true,
                ..rules.clone()
            },
            Control::default(),
        );
        let planner = Planner::new(network, &[], &rules, &control);
        let (packed, derived) = planner.derive(None, &vec![Policy::at_most(pdu_bits); network.ecus.len()])?;
        Ok(Self(packed.network, derived))
    }

    /// The paper's bound, for any packing of the loose signals.
    pub fn lower_bound(&self) -> u32 {
        match relax::relaxations(&self.0, &self.1) {
            Some([given, dissolved]) => lower_bound(&given, true).max(lower_bound(&dissolved, true)),
            None => lower_bound(&self.1.problem, true),
        }
    }

    pub fn into_problem(self) -> Problem {
        self.1.problem
    }
}

impl<'a> Planner<'a> {
    fn new(network: &'a Network, baselines: &[&Network], rules: &'a Rules, control: &'a Control) -> Self {
        let own = crate::wire::pdu_positions(network);
        let mut held = Held::find(network, &own, rules.fresh);
        let warnings = baselines
            .iter()
            .filter_map(|old| held.add_foreign_slots(network, old))
            .collect();
        let baseline = Baseline::read(network, own, baselines, rules);
        Self {
            network,
            rules,
            held,
            baseline,
            control,
            warnings,
            solve_time: Duration::ZERO,
        }
    }

    fn derive(&self, leader: Option<usize>, policies: &[Policy]) -> Result<(packing::Packed, Derived), Failure> {
        let packed = packing::pack(self.network, &self.baseline, &self.held, self.rules, policies)?;
        let derived = items::derive(&packed.network, &packed.stays, &self.held, self.rules, leader)?;
        Ok((packed, derived))
    }

    fn solve(&mut self, leader: Option<usize>, policies: &[Policy]) -> Result<Solved, Failure> {
        let (packed, derived) = self.derive(leader, policies)?;
        self.control.begin("scheduling", derived.problem.senders.len());
        let started = Instant::now();
        let schedule = solve(&derived.problem, &self.rules.options, self.control);
        self.solve_time += started.elapsed() + packed.time;
        let schedule = schedule.map_err(|error| failure::from_solver(&packed.network, &derived, &error))?;
        Ok(Solved {
            packed,
            derived,
            schedule,
        })
    }

    /// Tries the ways to pack loose signals, and the ways to settle variants that disagree on positions.
    fn best_solution(&mut self) -> Result<Solved, Failure> {
        let mut policies = vec![Policy::ALL[0]; self.network.ecus.len()];
        let mut best = self.solve(None, &policies)?;
        if best.packed.placed_signals > 0 {
            let slots = |solved: &Solved, ecu: usize| solved.schedule.sender_slots[solved.derived.sender_of[ecu]];
            let mut fewest: Vec<u32> = (0..policies.len()).map(|ecu| slots(&best, ecu)).collect();
            for &policy in &Policy::ALL[1..] {
                let solved = self.solve(None, &vec![policy; policies.len()])?;
                for ecu in (0..policies.len())
                    .filter(|&ecu| slots(&solved, ecu) < fewest[ecu])
                    .collect::<Vec<_>>()
                {
                    (policies[ecu], fewest[ecu]) = (policy, slots(&solved, ecu));
                }
            }
            best = self.solve(None, &policies)?;
        }
        let limit = self.network.cluster.static_slots;
        let cost = |Solved { derived, schedule, .. }: &Solved| {
            (schedule.slots > limit, derived.disturbance(schedule), schedule.slots)
        };
        for leader in best.derived.leaders.clone() {
            best = std::cmp::min_by_key(best, self.solve(Some(leader), &policies)?, cost);
        }
        relax::loosen_bounds(
            &best.packed.network,
            &best.derived,
            &self.rules.options,
            &mut best.schedule,
        );
        Ok(best)
    }
}
