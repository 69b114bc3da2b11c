//! A scheduling problem, with what its items and senders stand for in the network.

use super::history::Stay;
use crate::solve::Series;
use crate::{Network, Pdu, Placement, Problem, Repetition, Schedule};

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
    /// How many more slots the PDU has in each cycle. Each is an item of its own.
    pub further_slots: u32,
    /// Whether the item's window is the one slot that was chosen for it.
    pub has_chosen_slot: bool,
}

impl Source {
    /// The same for one of the items of a PDU that has this many slots.
    pub fn in_series_of(&self, slots: u32) -> Self {
        Self {
            stays: self.stays.clone(),
            further_slots: slots - 1,
            ..*self
        }
    }

    pub fn pdu_in<'n>(&self, network: &'n Network) -> Option<&'n Pdu> {
        self.pdu.map(|pdu| &network.pdus[pdu])
    }

    /// How often the PDU is sent in 64 cycles, if the item has this repetition.
    pub fn occurrences(&self, repetition: Repetition) -> u32 {
        repetition.occurrences() * (1 + self.further_slots)
    }

    pub fn stays_at(&self, at: Placement) -> impl Iterator<Item = &Stay> {
        self.stays.iter().filter(move |stay| stay.placement == at)
    }
}

pub struct Derived {
    pub problem: Problem,
    /// One for each item of the problem.
    pub sources: Vec<Source>,
    /// The items that stand for the slots of one PDU in each cycle.
    pub series: Vec<Series>,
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
                if stay.counts && !stay.placements().contains(at) {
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
