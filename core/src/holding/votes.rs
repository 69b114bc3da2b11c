//! PDUs of network management that need a frame which varislot does not make.

use crate::{Network, Pdu};

/// For votes that the controllers count, which they do only in frames with the payload preamble.
pub fn hold_unframed_votes(network: &mut Network, votes: &[usize]) {
    hold_unframed(network, votes, |pdu| pdu.needs_preamble = true);
}

pub fn hold_for_dynamic_segment(network: &mut Network, pdus: &[usize]) {
    hold_unframed(network, pdus, |pdu| pdu.needs_dynamic_frame = true);
}

/// Marks these PDUs, and holds those that have no frame. A baseline may have one.
fn hold_unframed(network: &mut Network, pdus: &[usize], mark: fn(&mut Pdu)) {
    if pdus.is_empty() {
        return;
    }
    let framed = network.presence_in_frames();
    for &index in pdus {
        let pdu = &mut network.pdus[index];
        mark(pdu);
        pdu.held |= framed[index].variants().is_empty();
    }
}
