//! Votes of network management that the controllers count, which they do only in frames with the payload preamble.

use crate::Network;

/// Holds those of these PDUs that have no frame, since varislot makes none with the preamble. A baseline may have one.
pub fn hold_unframed_votes(network: &mut Network, votes: &[usize]) {
    if votes.is_empty() {
        return;
    }
    let framed = network.presence_in_frames();
    for &vote in votes {
        let pdu = &mut network.pdus[vote];
        pdu.needs_preamble = true;
        pdu.held |= framed[vote].variants().is_empty();
    }
}
