//! A scheduling problem, with what its items and senders stand for in the network.

use super::history::Stay;
use crate::{Network, Pdu, Placement, Problem, Schedule};

/// What an item of the problem stands for.
#[derive(Default)]
pub struct Source {
    /// `None` for room that is kept free.
    pub pdu: Option<usize>,
    /// The baseline positions that the item's variants had.
    pub stays: Vec<Stay>,
    pub had_update_bit: bool,
    /// A bit that is kept clear in case the item comes to need an update bit where it is.
    pub spare_bit: Option<u32>,
}

impl Source {
    pub fn pdu_in<'n>(&self, network: &'n Network) -> Option<&'n Pdu> {
        self.pdu.map(|pdu| &network.pdus[pdu])
    }

    pub fn stays_at(&self, at: Placement) -> impl Iterator<Item = &Stay> {
        self.stays.iter().filter(move |stay| stay.placement == at)
    }
}

pub struct Derived {
    pub problem: Problem,
    /// One for each item of the problem.
    pub sources: Vec<Source>,
    /// The ECUs behind each sender. ECUs that never meet and send the same PDU are one sender.
    pub members: Vec<Vec<usize>>,
    /// The sender of each ECU.
    pub sender_of: Vec<usize>,
    /// Variants in which some item is not where most variants have it.
    pub leaders: Vec<usize>,
}

impl Derived {
    /// How many pairs of item and variant change position.
    pub fn disturbance(&self, schedule: &Schedule) -> usize {
        let mut pairs = 0;
        for (source, at) in self.sources.iter().zip(&schedule.placements) {
            for stay in &source.stays {
                if stay.counts && stay.placement != *at {
                    pairs += stay.variants.len();
                }
            }
        }
        pairs
    }

    pub fn sender_name(&self, network: &Network, sender: usize) -> String {
        let names: Vec<&str> = self.members[sender]
            .iter()
            .map(|&ecu| &*network.ecus[ecu].label.name)
            .collect();
        names.join("/")
    }
}
