//! Bounds for networks with loose signals. A bound on the PDUs that varislot made says nothing about other ways to
//! pack the signals, so it proves neither that a schedule is optimal nor that none exists.

use super::items::{Derived, Source};
use crate::solve::{Options, bounds};
use crate::{Item, Network, Pdu, PduKind, Problem, Schedule};

/// Problems that need no more slots than any packing: the user's PDUs alone, and all signals bit by bit.
/// `None` if varislot made no PDU.
pub fn relaxations(network: &Network, derived: &Derived) -> Option<[Problem; 2]> {
    let pdu = |source: &Source| source.pdu.map(|pdu| &network.pdus[pdu]);
    let items = || derived.problem.items.iter().zip(derived.sources.iter().map(pdu));
    let is_packed = |pdu: Option<&Pdu>| pdu.is_some_and(|pdu| pdu.kind == PduKind::Packed);
    let mut packs = vec![false; derived.problem.senders.len()];
    items().for_each(|(item, pdu)| packs[item.sender] |= is_packed(pdu));
    if !packs.contains(&true) {
        return None;
    }
    let given = items()
        .filter(|(_, pdu)| !is_packed(*pdu))
        .map(|(item, _)| item.clone())
        .collect();
    let mut dissolved = Vec::new();
    for (item, pdu) in items() {
        match pdu.filter(|pdu| packs[item.sender] && matches!(pdu.kind, PduKind::Packed | PduKind::Signals)) {
            Some(_) if item.older => {}
            Some(pdu) => dissolved.extend(signals(network, pdu, item)),
            None => dissolved.push(item.clone()),
        }
    }
    Some([given, dissolved].map(|items| Problem {
        items,
        ..derived.problem.clone()
    }))
}

fn signals<'a>(network: &'a Network, pdu: &'a Pdu, item: &'a Item) -> impl Iterator<Item = Item> + 'a {
    pdu.contents.iter().filter_map(move |mapping| {
        let (signal, variants) = (&network.signals[mapping.signal], mapping.variants.and(&item.variants));
        let period = signal.timing.period_ns.filter(|_| pdu.kind == PduKind::Packed);
        let repetition = period
            .and_then(|period| network.cluster.repetition(period))
            .unwrap_or(item.repetition);
        (signal.bits > 0 && !variants.is_empty()).then(|| Item {
            channels: item.channels,
            ..Item::new(item.sender, signal.bits.min(item.bits), repetition, variants)
        })
    })
}

/// Makes the schedule's bounds hold for every packing.
pub fn loosen_bounds(network: &Network, derived: &Derived, options: &Options, schedule: &mut Schedule) {
    if let Some(problems) = relaxations(network, derived) {
        let found = problems
            .iter()
            .filter_map(|problem| bounds(problem, schedule.slots, options));
        (schedule.lower_bound, schedule.tight_bound) = found.fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    }
}
