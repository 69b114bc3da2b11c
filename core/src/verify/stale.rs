//! PDUs that can fall silent in a frame which goes on.

use crate::{Diagnostic, Frame, Mapping, Network};

/// A receiver takes a PDU without an update bit as fresh, so one that can stop needs the bit wherever it has a mate.
pub fn unmarked_stops(network: &Network) -> Vec<Diagnostic> {
    let mut is_reported = vec![false; network.pdus.len()];
    let mut warnings = Vec::new();
    for (_, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            let pdu = &network.pdus[mapping.pdu];
            if !pdu.can_stop || mapping.update_bit.is_some() || is_reported[mapping.pdu] {
                continue;
            }
            if let Some(mate) = mate_of(frame, mapping) {
                is_reported[mapping.pdu] = true;
                let message = format!(
                    "{} can stop while {} goes on in {}, and has no update bit to show it",
                    pdu.label.name, network.pdus[mate.pdu].label.name, frame.label.name
                );
                warnings.push(Diagnostic::warning("update-bit", &pdu.label.origin, message));
            }
        }
    }
    warnings
}

fn mate_of<'f>(frame: &'f Frame, mapping: &Mapping) -> Option<&'f Mapping> {
    frame
        .mappings
        .iter()
        .find(|other| other.pdu != mapping.pdu && other.variants.intersects(&mapping.variants))
}
