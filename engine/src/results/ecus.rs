//! What a schedule asks of each ECU.

use serde::Serialize;
use varislot_core::Network;
use varislot_core::footprint::{Footprint, FrameLimits};

use super::name_order::name_order;

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "ecu"))]
pub struct EcuFigures {
    pub name: String,
    /// The slot ids that it has, in the variant where those are most.
    pub slots: u32,
    /// The static frames that it sends or receives, in the variant where those are most.
    pub frames: u32,
    #[serde(skip)]
    pub max_frames: Option<u32>,
}

impl EcuFigures {
    /// In the order of their names.
    pub fn of_each(network: &Network, footprints: &[Footprint], limits: &FrameLimits) -> Vec<Self> {
        let mut ecus = Vec::new();
        for (index, (ecu, footprint)) in network.ecus.iter().zip(footprints).enumerate() {
            ecus.push(Self {
                name: ecu.label.name.clone(),
                slots: footprint.slots,
                frames: footprint.frames,
                max_frames: limits.of(index),
            });
        }
        ecus.sort_by(|a, b| name_order(&a.name, &b.name));
        ecus
    }

    /// Each ECU once, with its highest figures. It has a controller of its own on each cluster.
    pub fn highest<'e>(on_clusters: impl Iterator<Item = &'e Self>) -> Vec<Self> {
        let mut ecus: Vec<Self> = on_clusters.cloned().collect();
        ecus.sort_by(|a, b| name_order(&a.name, &b.name));
        ecus.dedup_by(|next, kept| {
            let is_same = next.name == kept.name;
            if is_same {
                kept.slots = kept.slots.max(next.slots);
                kept.frames = kept.frames.max(next.frames);
            }
            is_same
        });
        ecus
    }
}
