//! The inside of each PDU, judged on the bits that its signals really cover.

use crate::{Diagnostic, Network, Pdu, SignalMapping, VariantSet, is_routed, reach};

/// A PDU too long for any frame is reported elsewhere, and its bits from here on are of no interest.
const MAX_CHECKED_BITS: u32 = 1 << 16;

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    for pdu in network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)) {
        let spans = spans(network, pdu);
        found.extend(spans.iter().filter_map(|span| overflow(network, pdu, span)));
        check_overlaps(network, pdu, &spans, found);
    }
    check_groups(network, found);
}

/// A mapping in the variants in which its signal has one length.
struct Span<'a> {
    mapping: &'a SignalMapping,
    length: u32,
    variants: VariantSet,
}

impl Span<'_> {
    /// The bits of the signal, then its update bit.
    fn bits(&self) -> impl Iterator<Item = u32> {
        self.mapping.bits(self.length).chain(self.mapping.update_bit)
    }
}

fn spans<'a>(network: &Network, pdu: &'a Pdu) -> Vec<Span<'a>> {
    let mut spans = Vec::with_capacity(pdu.contents.len());
    for mapping in &pdu.contents {
        let signal = &network.signals[mapping.signal];
        let span = |length, variants| Span {
            mapping,
            length,
            variants,
        };
        if signal.lengths.len() < 2 {
            spans.push(span(signal.bits, mapping.variants.clone()));
            continue;
        }
        for (&length, variants) in signal.lengths.iter() {
            if variants.intersects(&mapping.variants) {
                spans.push(span(length, variants.and(&mapping.variants)));
            }
        }
    }
    spans
}

/// The least length that the PDU has in any of these variants.
fn least_bits(pdu: &Pdu, variants: &VariantSet) -> u32 {
    if pdu.lengths.len() < 2 {
        return pdu.bits;
    }
    let own = pdu.lengths.iter().filter(|(_, own)| own.intersects(variants));
    own.map(|(&bits, _)| bits).min().unwrap_or(pdu.bits)
}

fn overflow(network: &Network, pdu: &Pdu, span: &Span) -> Option<Diagnostic> {
    let room = least_bits(pdu, &span.variants);
    if room > MAX_CHECKED_BITS || (span.length <= room && span.bits().all(|bit| bit < room)) {
        return None;
    }
    let message = format!(
        "{} ({} bits at {}) overflows {}, which has {room} bits",
        network.signals[span.mapping.signal].label.name, span.length, span.mapping.start, pdu.label.name
    );
    Some(Diagnostic::violation("signal-overflow", &pdu.label.origin, message))
}

/// A bit of a PDU that a signal or its update bit is on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Covered {
    bit: u32,
    /// Index into the PDU's spans.
    span: usize,
}

/// The bits within the PDU that its signals cover, in rising order.
fn cover(pdu: &Pdu, spans: &[Span]) -> Vec<Covered> {
    let limit = pdu.bits.min(MAX_CHECKED_BITS);
    let mut covered = Vec::new();
    for (index, span) in spans.iter().enumerate() {
        let inside = span.bits().take_while(|&bit| bit < limit);
        covered.extend(inside.map(|bit| Covered { bit, span: index }));
    }
    covered.sort_unstable();
    covered
}

/// Reports each signal once, at the lowest bit on which it meets an earlier one.
fn check_overlaps(network: &Network, pdu: &Pdu, spans: &[Span], found: &mut Vec<Diagnostic>) {
    let mut is_reported = vec![false; spans.len()];
    for users in cover(pdu, spans).chunk_by(|a, b| a.bit == b.bit) {
        for (position, user) in users.iter().enumerate().skip(1) {
            let second = &spans[user.span];
            let mut earlier = users[..position].iter().map(|other| &spans[other.span]);
            if !is_reported[user.span]
                && let Some(first) = earlier.find(|first| first.variants.intersects(&second.variants))
            {
                is_reported[user.span] = true;
                found.push(overlap(network, pdu, first, second, user.bit));
            }
        }
    }
}

fn overlap(network: &Network, pdu: &Pdu, first: &Span, second: &Span, bit: u32) -> Diagnostic {
    let message = format!(
        "{} overlaps {} at bit {bit} of {}{}",
        network.signals[second.mapping.signal].label.name,
        network.signals[first.mapping.signal].label.name,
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
