//! The problem of placing everything anew, for estimates that need no schedule.

use super::derived::Derived;
use super::failure::Failure;
use super::packing::Policy;
use super::planner::Planner;
use super::relax::Relaxations;
use super::rules::Rules;
use crate::solve::lower_bound;
use crate::{Control, Network, Problem};

pub struct Fresh {
    /// The network in which loose signals have their PDUs.
    network: Network,
    derived: Derived,
}

impl Fresh {
    /// New PDUs have at most `pdu_bits`.
    pub fn new(network: &Network, rules: &Rules, pdu_bits: u32, control: &Control) -> Result<Self, Failure> {
        let rules = rules.afresh();
        let (packed, derived) = Planner::new(network, &[], &rules, control).derive(Policy::at_most(pdu_bits))?;
        Ok(Self {
            network: packed.network,
            derived,
        })
    }

    /// The paper's bound, for any packing of the loose signals.
    pub fn lower_bound(&self, control: &Control) -> u32 {
        match Relaxations::of(&self.network, &self.derived) {
            Some(relaxed) => lower_bound(&relaxed.given, control).max(lower_bound(&relaxed.dissolved, control)),
            None => lower_bound(&self.derived.problem, control),
        }
    }

    pub fn into_problem(self) -> Problem {
        self.derived.problem
    }
}
