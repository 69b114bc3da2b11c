//! How far the time between two transmissions may be from a PDU's period.

use varislot_core::{Expectation, Pdu};
use varislot_xml_edit::{Node, number};

use crate::file::{File, origin};

/// Adds the tolerance of a REPEATING-TIME-RANGE. Both channels may state it, and it counts once.
pub fn read(file: &File, range: Node, period_ns: u64, pdu: &mut Pdu) {
    let Some(tolerance) = range.child("TOLERANCE") else {
        return;
    };
    let Some(deviation_ns @ 1..) = deviation_ns(tolerance, period_ns) else {
        return;
    };
    let longest_gap_ns = period_ns.saturating_add(deviation_ns);
    let is_same = |known: &Expectation| known.longest_gap_ns == longest_gap_ns && known.variants == file.variants;
    if !pdu.expectations.iter().any(is_same) {
        pdu.expectations.push(Expectation {
            longest_gap_ns,
            is_between_renewals: true,
            inner: None,
            variants: file.variants.clone(),
            source: "this TOLERANCE".to_owned(),
            origin: origin(tolerance),
        });
    }
}

/// A relative tolerance is a percentage of the period, and any other a duration.
fn deviation_ns(tolerance: Node, period_ns: u64) -> Option<u64> {
    let value = tolerance.descendants().last().unwrap_or(tolerance);
    if tolerance.descendants().any(|node| node.name().starts_with("RELATIVE")) {
        let percent = number::real(&value.text())?;
        return Some((period_ns as f64 * percent / 100.0).round() as u64);
    }
    number::nanoseconds(&value.text(), 1_000_000_000)
}
