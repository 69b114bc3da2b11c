//! The inside of each PDU, judged on the bits that its signals really cover.

use crate::{Diagnostic, Network, Pdu, VariantSet, is_routed, reach};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    network
        .pdus
        .iter()
        .filter(|pdu| is_routed(&pdu.routes))
        .for_each(|pdu| layout(network, pdu, found));
    groups(network, found);
}

/// Members of a signal group that are sent in one variant share a PDU.
fn groups(network: &Network, found: &mut Vec<Diagnostic>) {
    let mut members: Vec<Vec<(&Pdu, usize, VariantSet)>> = vec![Vec::new(); network.signal_groups.len()];
    for pdu in &network.pdus {
        for (mapping, group) in pdu
            .contents
            .iter()
            .filter_map(|m| Some((m, network.signals[m.signal].group?)))
        {
            members[group].push((
                pdu,
                mapping.signal,
                mapping.variants.and(&reach(&pdu.routes).variants()),
            ));
        }
    }
    for (label, members) in network.signal_groups.iter().zip(&members) {
        let is_in = |pdu: &Pdu, signal: usize| pdu.contents.iter().any(|mapping| mapping.signal == signal);
        let mut pairs = members.iter().flat_map(|a| members.iter().map(move |b| (a, b)));
        if let Some((a, b)) = pairs.find(|(a, b)| !std::ptr::eq(a.0, b.0) && a.2.intersects(&b.2) && !is_in(a.0, b.1)) {
            let message = format!(
                "the signal group {} is split over {} and {}",
                label.name, a.0.label.name, b.0.label.name
            );
            found.push(Diagnostic::violation("signal-group", &label.origin, message));
        }
    }
}

fn layout(network: &Network, pdu: &Pdu, found: &mut Vec<Diagnostic>) {
    let name = |mapping: usize| &network.signals[pdu.contents[mapping].signal].label.name;
    // A PDU too long for any frame is reported elsewhere, and its far end is of no interest.
    let limit = pdu.bits.min(1 << 16);
    let mut covered: Vec<(u32, usize)> = Vec::new();
    for (index, mapping) in pdu.contents.iter().enumerate() {
        let bits = network.signals[mapping.signal].bits;
        let before = covered.len();
        covered.extend(
            mapping
                .bits(bits)
                .chain(mapping.update_bit)
                .take_while(|&bit| bit < limit)
                .map(|bit| (bit, index)),
        );
        if covered.len() - before < bits as usize + usize::from(mapping.update_bit.is_some()) && limit == pdu.bits {
            let (signal, start) = (name(index), mapping.start);
            let message = format!(
                "{signal} ({bits} bits at {start}) overflows {}, which has {} bits",
                pdu.label.name, pdu.bits
            );
            found.push(Diagnostic::violation("signal-overflow", &pdu.label.origin, message));
        }
    }
    covered.sort_unstable();
    let mut reported = vec![false; pdu.contents.len()];
    for users in covered.chunk_by(|a, b| a.0 == b.0).filter(|users| users.len() > 1) {
        for (position, &(bit, second)) in users.iter().enumerate() {
            let variants = &pdu.contents[second].variants;
            if !reported[second]
                && let Some(&(_, first)) = users[..position]
                    .iter()
                    .find(|(_, first)| pdu.contents[*first].variants.intersects(variants))
            {
                reported[second] = true;
                let shared = network.in_variants(&variants.and(&pdu.contents[first].variants));
                let message = format!(
                    "{} overlaps {} at bit {bit} of {}{shared}",
                    name(second),
                    name(first),
                    pdu.label.name
                );
                found.push(Diagnostic::violation("signal-overlap", &pdu.label.origin, message));
            }
        }
    }
}
