//! Votes of network management that the controllers count, which they do only in frames with the payload preamble.

use crate::{Diagnostic, Network, is_routed};

/// Gives no frame to those of these PDUs that have none, since varislot makes no frame with the preamble.
pub fn hold_unframed_votes(network: &mut Network, votes: &[usize]) -> Vec<Diagnostic> {
    if votes.is_empty() {
        return Vec::new();
    }
    let framed = network.presence_in_frames();
    let mut warnings = Vec::new();
    for &vote in votes {
        let pdu = &mut network.pdus[vote];
        if !pdu.held && is_routed(&pdu.routes) && framed[vote].variants().is_empty() {
            pdu.held = true;
            let message = format!(
                "{} is for the network management vector and needs a frame with the payload preamble; \
                 it gets no place until you give it one",
                pdu.label.name
            );
            warnings.push(Diagnostic::warning("held", &pdu.label.origin, message));
        }
    }
    warnings
}
