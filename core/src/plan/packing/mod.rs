//! Gives every loose signal a PDU: the one that the baseline had it in where possible, or else another.
//!
//! Signals form `bundles`, and PDUs are `bins`. Bundles `move_in` where they were, `eviction` takes out those that
//! now conflict, `fill` finds the homeless a place, and `pdus` turns the bins back into PDUs.

mod bins;
mod bundles;
mod eviction;
mod fill;
mod housing;
mod move_in;
mod pdus;
mod policy;
mod preview;
mod rooms;
mod routing;
mod survey;
mod trim;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::baseline::Baseline;
use super::derived::Derived;
use super::failure::Failure;
use super::held::Held;
use super::history::PduHistory;
use super::rules::Rules;
use crate::{Control, Network, Pdu, PduKind};
use bundles::Homeless;
pub use fill::Filling;
use fill::Queue;
use housing::Housing;
pub use policy::Policy;
pub use preview::Preview;

pub struct Packed {
    pub network: Network,
    /// One for each PDU of that network.
    pub histories: Vec<PduHistory>,
    /// The PDUs that are new or differ from the input's.
    pub changed: Vec<usize>,
    /// For each bin of the housing, its PDU in that network if it has tenants.
    pdu_of_bin: Vec<Option<usize>>,
}

/// The part of packing that all policies share: the bundles that can stay are in their bins, and the others wait.
pub struct Packing<'a> {
    housing: Housing<'a>,
    held: &'a Held,
    queues: Vec<Queue>,
    /// Whether there is no loose signal, and no PDU or PDU port of varislot's.
    pub is_idle: bool,
}

impl<'a> Packing<'a> {
    pub fn new(
        network: &'a Network,
        baseline: &'a Baseline,
        held: &'a Held,
        rules: &'a Rules,
        control: &Control,
    ) -> Result<Self, Failure> {
        let bundles = bundles::find(network, baseline, held)?;
        let dropped = bundles::dropped_signals(network, held);
        let is_idle = bundles.is_empty() && dropped.is_empty() && !has_upkeep(network, baseline);

        let mut housing = Housing::new(network, baseline, rules, bundles, &dropped);
        let mut homeless = Vec::new();
        if !is_idle {
            housing.add_empty_bins(held);
            homeless = move_in::move_in(&mut housing);
            homeless.extend(eviction::evict(&mut housing, control)?);
        }

        Ok(Self {
            queues: queues(&housing, homeless),
            housing,
            held,
            is_idle,
        })
    }

    /// For each queue of homeless bundles, the ECU whose policy it follows.
    pub fn waiting_ecus(&self) -> Vec<usize> {
        self.queues.iter().map(|queue| queue.senders[0]).collect()
    }

    pub fn fill(&self, queue: usize, policy: Policy, control: &Control) -> Filling {
        self.queues[queue].fill(&self.housing, policy, control)
    }

    /// The same for every queue.
    pub fn fill_all(&self, policy: Policy, control: &Control) -> Vec<Filling> {
        let queues = (0..self.queues.len()).into_par_iter();
        queues.map(|queue| self.fill(queue, policy, control)).collect()
    }

    /// The bundles of a queue that has no filling here get no PDU.
    pub fn finish(&self, fillings: &[&Filling]) -> Packed {
        let Housing { network, baseline, .. } = self.housing;
        if self.is_idle {
            return Packed {
                network: network.clone(),
                histories: baseline.pdus[..network.pdus.len()].to_vec(),
                changed: Vec::new(),
                pdu_of_bin: Vec::new(),
            };
        }

        let mut bins: Vec<_> = self.housing.bins.iter().collect();
        for filling in fillings {
            for (index, bin) in &filling.joined {
                bins[*index] = bin;
            }
            bins.extend(&filling.opened);
        }

        let mut target = pdus::from_bins(&self.housing, &bins);
        Packed {
            changed: routing::update_routes(&self.housing, self.held, &target.histories, &mut target.network),
            network: target.network,
            histories: target.histories,
            pdu_of_bin: target.pdu_of_bin,
        }
    }

    /// `unfilled` was finished with no filling, and `derived` is its problem.
    pub fn preview<'p>(&'p self, unfilled: &Packed, derived: &'p Derived) -> Preview<'p> {
        Preview::new(&self.housing, &unfilled.pdu_of_bin, derived)
    }
}

/// Whether varislot has made PDUs, guests or ports that may need to follow their signals.
fn has_upkeep(network: &Network, baseline: &Baseline) -> bool {
    let has_own_parts = |pdu: &Pdu| pdu.kind == PduKind::Packed || !pdu.own_receivers.is_empty();
    let had_own_ports = |history: &PduHistory| history.own_receivers.iter().any(|ecus| !ecus.is_empty());
    network.pdus.iter().any(has_own_parts)
        || network.signals.iter().any(|signal| signal.guest)
        || baseline.pdus.iter().any(had_own_ports)
}

fn queues(housing: &Housing, homeless: Vec<Homeless>) -> Vec<Queue> {
    let mut by_senders: BTreeMap<&[usize], Vec<Homeless>> = BTreeMap::new();
    for entry in homeless {
        let senders = &housing.bundles[entry.bundle].senders;
        by_senders.entry(senders).or_default().push(entry);
    }
    by_senders
        .into_par_iter()
        .map(|(senders, homeless)| Queue::new(housing, senders.into(), homeless))
        .collect()
}
