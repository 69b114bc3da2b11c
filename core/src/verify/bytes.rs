//! Signals that COM copies as whole bytes: arrays, signals of dynamic length, and groups that are transformed.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::{Diagnostic, Network, Pdu, Shape, SignalMapping, is_routed};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    for pdu in network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)) {
        let mut faults = Vec::new();
        for mapping in &pdu.contents {
            faults.extend(off_byte(network, mapping));
            faults.extend(behind_dynamic_length(network, pdu, mapping));
        }
        for (group, bytes) in bytes_of_array_groups(network, pdu) {
            faults.extend(stranger_in_group(network, pdu, group, &bytes));
        }

        for fault in faults {
            let message = format!("{fault} in {}", pdu.label.name);
            found.push(Diagnostic::violation("signal-bytes", &pdu.label.origin, message));
        }
    }
}

/// The first and the last byte of the PDU that a signal has bits in.
fn bytes_of(network: &Network, mapping: &SignalMapping) -> RangeInclusive<u32> {
    let length = network.signals[mapping.signal].bits;
    let first = first_bit(mapping);
    first / u8::BITS..=first.saturating_add(length.saturating_sub(1)) / u8::BITS
}

/// Counted in the order in which the signal's own byte order fills the bytes.
fn first_bit(mapping: &SignalMapping) -> u32 {
    if mapping.big_endian {
        mapping.start ^ 7
    } else {
        mapping.start
    }
}

fn off_byte(network: &Network, mapping: &SignalMapping) -> Option<String> {
    let signal = &network.signals[mapping.signal];
    let is_on_byte = first_bit(mapping).is_multiple_of(u8::BITS) || mapping.start.is_multiple_of(u8::BITS);
    if signal.shape == Shape::Number || is_on_byte {
        return None;
    }
    Some(format!(
        "{} is an array of bytes, but starts at bit {}",
        signal.label.name, mapping.start
    ))
}

fn behind_dynamic_length(network: &Network, pdu: &Pdu, dynamic: &SignalMapping) -> Option<String> {
    let signal = &network.signals[dynamic.signal];
    if signal.shape != Shape::DynamicLength {
        return None;
    }
    let is_behind = |other: &&SignalMapping| {
        network.signals[other.signal].bits > 0
            && other.start / u8::BITS > dynamic.start / u8::BITS
            && other.variants.intersects(&dynamic.variants)
    };
    let other = pdu.contents.iter().find(is_behind)?;
    Some(format!(
        "{} lies behind {}, whose length is dynamic,",
        network.signals[other.signal].label.name, signal.label.name
    ))
}

fn bytes_of_array_groups(network: &Network, pdu: &Pdu) -> BTreeMap<usize, RangeInclusive<u32>> {
    let mut groups: BTreeMap<usize, RangeInclusive<u32>> = BTreeMap::new();
    for mapping in &pdu.contents {
        let signal = &network.signals[mapping.signal];
        if let Some(group) = signal.group
            && signal.array_rank.is_some()
        {
            let own = bytes_of(network, mapping);
            let known = groups.entry(group).or_insert(own.clone());
            *known = *known.start().min(own.start())..=*known.end().max(own.end());
        }
    }
    groups
}

fn stranger_in_group(network: &Network, pdu: &Pdu, group: usize, bytes: &RangeInclusive<u32>) -> Option<String> {
    let is_member = |mapping: &SignalMapping| network.signals[mapping.signal].group == Some(group);
    let meets_group = |mapping: &SignalMapping| {
        pdu.contents
            .iter()
            .any(|member| is_member(member) && member.variants.intersects(&mapping.variants))
    };
    let stranger = pdu.contents.iter().find(|mapping| {
        let own = bytes_of(network, mapping);
        let is_inside = own.start() <= bytes.end() && bytes.start() <= own.end();
        network.signals[mapping.signal].bits > 0 && !is_member(mapping) && is_inside && meets_group(mapping)
    })?;
    Some(format!(
        "{} lies in the bytes of the group {}, which is copied whole,",
        network.signals[stranger.signal].label.name, network.signal_groups[group].name
    ))
}
