//! PDUs that can fall silent in a frame which goes on.

use crate::{Diagnostic, Network, Pdu, PduKind};

/// A receiver takes a PDU without an update bit as fresh, so one that can stop needs the bit wherever it has a mate.
pub fn unmarked_stops(network: &Network) -> Vec<Diagnostic> {
    unmarked(network, |pdu, _mate| pdu.can_stop)
}

/// Stopping all PDU groups leaves the PDUs that are not COM's running. Placement does not look at such pairs.
pub(super) fn check_groups(network: &Network, found: &mut Vec<Diagnostic>) {
    found.extend(unmarked(network, |pdu, mate| {
        pdu.is_in_group && !pdu.can_stop && !mate.is_in_group && mate.kind == PduKind::Opaque
    }));
}

/// A warning for each PDU that has no update bit in a frame with a mate that it `can_stop_beside`.
fn unmarked(network: &Network, can_stop_beside: fn(&Pdu, &Pdu) -> bool) -> Vec<Diagnostic> {
    let mut is_reported = vec![false; network.pdus.len()];
    let mut warnings = Vec::new();
    for (_, frame) in network.static_frames() {
        for mapping in frame.mappings.iter().filter(|mapping| mapping.update_bit.is_none()) {
            let pdu = &network.pdus[mapping.pdu];
            if is_reported[mapping.pdu] || !(pdu.can_stop || pdu.is_in_group) {
                continue;
            }
            let others = frame.mappings.iter();
            let mates = others.filter(|other| other.pdu != mapping.pdu && other.variants.intersects(&mapping.variants));
            if let Some(mate) = mates
                .map(|mate| &network.pdus[mate.pdu])
                .find(|mate| can_stop_beside(pdu, mate))
            {
                is_reported[mapping.pdu] = true;
                let message = format!(
                    "{} can stop while {} goes on in {}, and has no update bit to show it",
                    pdu.label.name, mate.label.name, frame.label.name
                );
                warnings.push(Diagnostic::warning("update-bit", &pdu.label.origin, message));
            }
        }
    }
    warnings
}
