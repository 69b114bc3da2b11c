//! The inside of each PDU, judged on the bits that its signals really cover.

use crate::{Diagnostic, Network, Pdu, is_routed};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)).for_each(|pdu| layout(network, pdu, found));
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
            mapping.bits(bits).chain(mapping.update_bit).take_while(|&bit| bit < limit).map(|bit| (bit, index)),
        );
        if covered.len() - before < bits as usize + usize::from(mapping.update_bit.is_some()) && limit == pdu.bits {
            let (signal, start) = (name(index), mapping.start);
            let message =
                format!("{signal} ({bits} bits at {start}) overflows {}, which has {} bits", pdu.label.name, pdu.bits);
            found.push(Diagnostic::violation("signal-overflow", &pdu.label.origin, message));
        }
    }
    covered.sort_unstable();
    let mut reported = vec![false; pdu.contents.len()];
    for users in covered.chunk_by(|a, b| a.0 == b.0).filter(|users| users.len() > 1) {
        for (position, &(bit, second)) in users.iter().enumerate() {
            let variants = &pdu.contents[second].variants;
            if !reported[second]
                && let Some(&(_, first)) =
                    users[..position].iter().find(|(_, first)| pdu.contents[*first].variants.intersects(variants))
            {
                reported[second] = true;
                let shared = network.in_variants(&variants.and(&pdu.contents[first].variants));
                let message =
                    format!("{} overlaps {} at bit {bit} of {}{shared}", name(second), name(first), pdu.label.name);
                found.push(Diagnostic::violation("signal-overlap", &pdu.label.origin, message));
            }
        }
    }
}
