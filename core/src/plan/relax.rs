//! Bounds for networks with loose signals or series. A bound on the PDUs that varislot made and the slots that it chose
//! says nothing about other ways to do so, so it proves neither that a schedule is optimal nor that none exists.

use super::derived::Derived;
use crate::solve::{LeastDemands, Options, bounds};
use crate::{Control, Item, Network, Pdu, PduKind, Problem, Schedule};

/// Problems that need no more slots than any packing and any choice of slots.
pub struct Relaxations {
    /// The user's PDUs alone.
    pub given: Problem,
    /// All signals bit by bit, for the senders that have loose ones.
    pub dissolved: Problem,
}

impl Relaxations {
    /// `None` if varislot made no PDU, and there is no series.
    pub fn of(network: &Network, derived: &Derived) -> Option<Self> {
        let packs = senders_with_packed_pdus(network, derived);
        if !packs.contains(&true) && derived.series.is_empty() {
            return None;
        }

        let mut given = Vec::new();
        let mut dissolved = Vec::new();
        let LeastDemands { items, origins } = LeastDemands::of(&derived.problem, &derived.series);
        for (item, origin) in items.into_iter().zip(origins) {
            let pdu = derived.sources[origin].pdu_in(network);
            if !pdu.is_some_and(is_packed) {
                given.push(item.clone());
            }
            match pdu {
                Some(pdu) if packs[item.sender] && matches!(pdu.kind, PduKind::Packed | PduKind::Signals) => {
                    if !item.older {
                        add_signals(network, pdu, &item, &mut dissolved);
                    }
                }
                _ => dissolved.push(item),
            }
        }

        let with_items = |items| Problem {
            items,
            ..derived.problem.clone()
        };
        Some(Self {
            given: with_items(given),
            dissolved: with_items(dissolved),
        })
    }
}

fn is_packed(pdu: &Pdu) -> bool {
    pdu.kind == PduKind::Packed
}

fn senders_with_packed_pdus(network: &Network, derived: &Derived) -> Vec<bool> {
    let mut packs = vec![false; derived.problem.senders.len()];
    for (item, source) in derived.problem.items.iter().zip(&derived.sources) {
        packs[item.sender] |= source.pdu_in(network).is_some_and(is_packed);
    }
    packs
}

/// Adds an item for each signal of the PDU that `item` stands for.
fn add_signals(network: &Network, pdu: &Pdu, item: &Item, items: &mut Vec<Item>) {
    for mapping in &pdu.contents {
        let signal = &network.signals[mapping.signal];
        let variants = mapping.variants.and(&item.variants);
        if signal.bits == 0 || variants.is_empty() {
            continue;
        }

        // Only a signal that varislot packed could have gone into a slower PDU.
        let repetition = match signal.timing.period_ns {
            Some(period) if is_packed(pdu) => network.cluster.repetition(period).unwrap_or(item.repetition),
            _ => item.repetition,
        };
        let is_fast = network.cluster.is_fast(&signal.timing);
        items.push(Item {
            channels: item.channels,
            short_windows: if is_fast {
                item.short_windows.clone()
            } else {
                Vec::new()
            },
            ..Item::new(item.sender, signal.bits.min(item.bits), repetition, variants)
        });
    }
}

/// Makes the schedule's bounds hold for every packing.
pub fn loosen_bounds(
    network: &Network,
    derived: &Derived,
    options: &Options,
    schedule: &mut Schedule,
    control: &Control,
) {
    let Some(relaxed) = Relaxations::of(network, derived) else {
        return;
    };

    schedule.lower_bound = 0;
    schedule.tight_bound = 0;
    for problem in [&relaxed.given, &relaxed.dissolved] {
        if let Some(found) = bounds(problem, schedule.slots, options, control) {
            schedule.lower_bound = schedule.lower_bound.max(found.paper);
            schedule.tight_bound = schedule.tight_bound.max(found.tight);
        }
    }
}
