//! The parts of a multiplexed PDU travel in it. They may have a triggering, but need no frame.

use std::collections::BTreeMap;

use varislot_core::{Expectation, InnerWait, Network, Presence, VariantSet, reach};

use crate::links::Links;

/// Each part binds its multiplexed PDU with its timing, and keeps its routes only where that does not send it.
pub fn take_out_parts(network: &mut Network, links: &Links) {
    let framed = network.presence_in_frames();
    for ((outer, inner), variants) in variants_of_parts(links) {
        let mut sent: Presence = reach(&network.pdus[outer].routes);
        sent.join(&framed[outer]);
        network.pdus[inner].leave_out(&sent.within(&variants), &framed[inner]);
        pass_on_expectations(network, outer, inner, &variants);
    }
}

/// Whoever waits for a part waits for its turn in the multiplexed PDU.
fn pass_on_expectations(network: &mut Network, outer: usize, inner: usize, variants: &VariantSet) {
    let mut own = network.pdus[inner].expectations.clone();
    own.retain(|expectation| expectation.inner.is_none());
    for expectation in own {
        network.pdus[outer].expectations.push(Expectation {
            inner: Some(InnerWait {
                pdu: inner,
                collected_ns: 0,
            }),
            variants: expectation.variants.and(variants),
            ..expectation
        });
    }
}

/// By multiplexed PDU and part, the variants whose files have the one in the other.
fn variants_of_parts(links: &Links) -> BTreeMap<(usize, usize), VariantSet> {
    let mut found: BTreeMap<(usize, usize), VariantSet> = BTreeMap::new();
    for (&variant, own) in &links.files {
        for (&outer, parts) in &own.parts {
            for &inner in parts.iter().filter(|&&inner| inner != outer) {
                found.entry((outer, inner)).or_default().insert(variant);
            }
        }
    }
    found
}
