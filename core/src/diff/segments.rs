//! PDUs that changed between the static and the dynamic segment, which the list of changes shows as new or removed.

use crate::wire::{VariantMap, match_pdus};
use crate::{Label, Network, VariantSet};

pub struct Crossing<'a> {
    pub label: &'a Label,
    pub was_dynamic: bool,
    /// In the new network.
    pub variants: VariantSet,
}

/// For each PDU, the variants that send it in the static and in the dynamic segment.
fn segments(network: &Network) -> Vec<[VariantSet; 2]> {
    let mut segments = vec![[VariantSet::EMPTY; 2]; network.pdus.len()];
    for frame in &network.frames {
        let segment = usize::from(network.is_dynamic(frame));
        frame
            .mappings
            .iter()
            .for_each(|mapping| segments[mapping.pdu][segment].add(&mapping.variants));
    }
    segments
}

pub fn crossings<'a>(old: &Network, new: &'a Network) -> Vec<Crossing<'a>> {
    let (before, map, mut found) = (segments(old), VariantMap::new(old, new), Vec::new());
    for ((pdu, now), partner) in new.pdus.iter().zip(segments(new)).zip(match_pdus(old, new)) {
        let Some(then) = partner.map(|partner| &before[partner]) else {
            continue;
        };
        for (from, to) in [(0, 1), (1, 0)] {
            let variants = map
                .translate(&then[from].minus(&then[to]))
                .and(&now[to].minus(&now[from]));
            found.extend((!variants.is_empty()).then_some(Crossing {
                label: &pdu.label,
                was_dynamic: from == 1,
                variants,
            }));
        }
    }
    found
}
