//! PDUs that changed between the static and the dynamic segment, which the list of changes shows as new or removed.

use crate::wire::{VariantMap, match_pdus};
use crate::{Label, Network, VariantSet};

pub struct Crossing<'a> {
    pub label: &'a Label,
    pub was_dynamic: bool,
    /// In the new network.
    pub variants: VariantSet,
}

/// The variants that send a PDU in each segment.
#[derive(Clone, Default)]
struct Segments {
    in_static: VariantSet,
    in_dynamic: VariantSet,
}

impl Segments {
    fn only_static(&self) -> VariantSet {
        self.in_static.minus(&self.in_dynamic)
    }

    fn only_dynamic(&self) -> VariantSet {
        self.in_dynamic.minus(&self.in_static)
    }
}

fn segments_by_pdu(network: &Network) -> Vec<Segments> {
    let mut segments = vec![Segments::default(); network.pdus.len()];
    for frame in &network.frames {
        for mapping in &frame.mappings {
            if network.is_dynamic(frame) {
                segments[mapping.pdu].in_dynamic.add(&mapping.variants);
            } else {
                segments[mapping.pdu].in_static.add(&mapping.variants);
            }
        }
    }
    segments
}

pub fn crossings<'a>(old: &Network, new: &'a Network) -> Vec<Crossing<'a>> {
    let old_segments = segments_by_pdu(old);
    let new_segments = segments_by_pdu(new);
    let map = VariantMap::new(old, new);

    let mut found = Vec::new();
    for (pdu, partner) in match_pdus(old, new).into_iter().enumerate() {
        let Some(partner) = partner else { continue };
        let label = &new.pdus[pdu].label;
        let before = &old_segments[partner];
        let now = &new_segments[pdu];

        let variants = map.translate(&before.only_static()).and(&now.only_dynamic());
        if !variants.is_empty() {
            found.push(Crossing {
                label,
                was_dynamic: false,
                variants,
            });
        }

        let variants = map.translate(&before.only_dynamic()).and(&now.only_static());
        if !variants.is_empty() {
            found.push(Crossing {
                label,
                was_dynamic: true,
                variants,
            });
        }
    }
    found
}
