//! The inside of each PDU, judged on the bits that its signals really cover.

use crate::{Diagnostic, Network, Pdu, SignalMapping, VariantSet, is_routed, reach};

/// A PDU too long for any frame is reported elsewhere, and its bits from here on are of no interest.
const MAX_CHECKED_BITS: u32 = 1 << 16;

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    for pdu in network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)) {
        let covered = cover(network, pdu, found);
        check_overlaps(network, pdu, covered, found);
    }
    check_groups(network, found);
}

/// A bit of a PDU that a signal or its update bit is on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Covered {
    bit: u32,
    /// Index into the PDU's contents.
    mapping: usize,
}

/// The bits that the PDU's signals cover. Reports the signals that reach beyond its end.
fn cover(network: &Network, pdu: &Pdu, found: &mut Vec<Diagnostic>) -> Vec<Covered> {
    let limit = pdu.bits.min(MAX_CHECKED_BITS);
    let mut covered = Vec::new();
    for (index, mapping) in pdu.contents.iter().enumerate() {
        let length = network.signals[mapping.signal].bits;
        for bit in mapping
            .bits(length)
            .chain(mapping.update_bit)
            .take_while(|&bit| bit < limit)
        {
            covered.push(Covered { bit, mapping: index });
        }

        let inside = covered
            .iter()
            .rev()
            .take_while(|covered| covered.mapping == index)
            .count();
        let wanted = length as usize + usize::from(mapping.update_bit.is_some());
        if inside < wanted && pdu.bits <= MAX_CHECKED_BITS {
            found.push(overflow(network, pdu, mapping));
        }
    }
    covered
}

fn overflow(network: &Network, pdu: &Pdu, mapping: &SignalMapping) -> Diagnostic {
    let signal = &network.signals[mapping.signal];
    let message = format!(
        "{} ({} bits at {}) overflows {}, which has {} bits",
        signal.label.name, signal.bits, mapping.start, pdu.label.name, pdu.bits
    );
    Diagnostic::violation("signal-overflow", &pdu.label.origin, message)
}

/// Reports each signal once, at the lowest bit on which it meets an earlier one.
fn check_overlaps(network: &Network, pdu: &Pdu, mut covered: Vec<Covered>, found: &mut Vec<Diagnostic>) {
    covered.sort_unstable();

    let mut is_reported = vec![false; pdu.contents.len()];
    for users in covered.chunk_by(|a, b| a.bit == b.bit) {
        for (position, user) in users.iter().enumerate().skip(1) {
            let second = &pdu.contents[user.mapping];
            let mut earlier = users[..position].iter().map(|other| &pdu.contents[other.mapping]);
            if !is_reported[user.mapping]
                && let Some(first) = earlier.find(|first| first.variants.intersects(&second.variants))
            {
                is_reported[user.mapping] = true;
                found.push(overlap(network, pdu, first, second, user.bit));
            }
        }
    }
}

fn overlap(network: &Network, pdu: &Pdu, first: &SignalMapping, second: &SignalMapping, bit: u32) -> Diagnostic {
    let message = format!(
        "{} overlaps {} at bit {bit} of {}{}",
        network.signals[second.signal].label.name,
        network.signals[first.signal].label.name,
        pdu.label.name,
        network.in_variants(&second.variants.and(&first.variants))
    );
    Diagnostic::violation("signal-overlap", &pdu.label.origin, message)
}

/// A signal of a group in one PDU.
#[derive(Clone)]
struct Member<'a> {
    pdu: &'a Pdu,
    signal: usize,
    /// Those in which it is sent there.
    variants: VariantSet,
}

impl Member<'_> {
    /// Whether the other is sent in one of this one's variants, and this one's PDU lacks it.
    fn is_apart_from(&self, other: &Self) -> bool {
        !std::ptr::eq(self.pdu, other.pdu)
            && self.variants.intersects(&other.variants)
            && !self.pdu.contents.iter().any(|mapping| mapping.signal == other.signal)
    }
}

/// Members of a signal group that are sent in one variant share a PDU.
fn check_groups(network: &Network, found: &mut Vec<Diagnostic>) {
    for (label, members) in network.signal_groups.iter().zip(members_by_group(network)) {
        let mut pairs = members.iter().flat_map(|a| members.iter().map(move |b| (a, b)));
        if let Some((a, b)) = pairs.find(|(a, b)| a.is_apart_from(b)) {
            let message = format!(
                "the signal group {} is split over {} and {}",
                label.name, a.pdu.label.name, b.pdu.label.name
            );
            found.push(Diagnostic::violation("signal-group", &label.origin, message));
        }
    }
}

fn members_by_group(network: &Network) -> Vec<Vec<Member<'_>>> {
    let mut members = vec![Vec::new(); network.signal_groups.len()];
    for pdu in &network.pdus {
        for mapping in &pdu.contents {
            if let Some(group) = network.signals[mapping.signal].group {
                let variants = mapping.variants.and(&reach(&pdu.routes).variants());
                members[group].push(Member {
                    pdu,
                    signal: mapping.signal,
                    variants,
                });
            }
        }
    }
    members
}
