//! PDUs that can fall silent in a frame which goes on.

use crate::{Diagnostic, Mapping, Network, Pdu, PduKind, VariantSet};

/// A receiver takes a PDU without an update bit as fresh, so one that can stop needs the bit wherever it has a mate.
pub fn unmarked_stops(network: &Network) -> Vec<Diagnostic> {
    unmarked(network, |pdu, _mate, _together| pdu.can_stop)
}

/// Stopping all PDU groups leaves the PDUs that are not COM's running. Placement does not look at such pairs.
pub(super) fn check_groups(network: &Network, found: &mut Vec<Diagnostic>) {
    found.extend(unmarked(network, |pdu, mate, together| {
        let stopped_alone = pdu.in_group.minus(&mate.in_group);
        !pdu.can_stop && mate.kind == PduKind::Opaque && stopped_alone.intersects(together)
    }));
}

/// A warning for each PDU that has no update bit in a frame with a mate that it `can_stop_beside`, in the
/// variants that have the two together.
fn unmarked(network: &Network, can_stop_beside: fn(&Pdu, &Pdu, &VariantSet) -> bool) -> Vec<Diagnostic> {
    let mut is_reported = vec![false; network.pdus.len()];
    let mut warnings = Vec::new();
    for (_, frame) in network.static_frames() {
        for mapping in frame.mappings.iter().filter(|mapping| mapping.update_bit.is_none()) {
            let pdu = &network.pdus[mapping.pdu];
            if is_reported[mapping.pdu] || (!pdu.can_stop && pdu.in_group.is_empty()) {
                continue;
            }
            let others = frame.mappings.iter();
            let mut mates =
                others.filter(|other| other.pdu != mapping.pdu && other.variants.intersects(&mapping.variants));
            let goes_on =
                |mate: &&Mapping| can_stop_beside(pdu, &network.pdus[mate.pdu], &mate.variants.and(&mapping.variants));
            if let Some(mate) = mates.find(goes_on) {
                let mate = &network.pdus[mate.pdu];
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
