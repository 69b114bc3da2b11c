//! Items that the settings keep out of the static segment.

use crate::{Label, Network};

/// The excluded PDUs and signals that a static frame carries all the same.
pub fn sent_though_excluded(network: &Network) -> Vec<&Label> {
    let mut is_sent = vec![false; network.pdus.len()];
    for (_, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            is_sent[mapping.pdu] = true;
        }
    }

    let mut labels = Vec::new();
    for (pdu, _) in network.pdus.iter().zip(is_sent).filter(|(_, is_sent)| *is_sent) {
        if pdu.excluded {
            labels.push(&pdu.label);
        }
        let signals = pdu.contents.iter().map(|mapping| &network.signals[mapping.signal]);
        labels.extend(signals.filter(|signal| signal.excluded).map(|signal| &signal.label));
    }
    labels.dedup();
    labels
}
