//! What a schedule asks of each ECU. Every frame that an ECU sends or receives takes one of its message buffers.

use std::collections::BTreeMap;

use crate::{Diagnostic, Frame, Network, VariantSet};

/// The message buffers of common controllers.
const COMMON_BUFFERS: u32 = 128;

/// Each figure is that of the variant in which it is highest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    /// The slot ids that the ECU sends in or has as key slots.
    pub slots: u32,
    /// The static frames that it sends or receives, on both channels together.
    pub frames: u32,
}

/// The most frames that ECUs may have.
#[derive(Clone, Debug, Default)]
pub struct FrameLimits {
    pub for_all: Option<u32>,
    /// By the index of an ECU. These win over the limit for all.
    pub own: BTreeMap<usize, u32>,
}

impl FrameLimits {
    pub fn of(&self, ecu: usize) -> Option<u32> {
        self.own.get(&ecu).copied().or(self.for_all)
    }

    pub fn is_empty(&self) -> bool {
        self.for_all.is_none() && self.own.is_empty()
    }

    /// A violation for each ECU above its limit, and a warning for each that has none and more frames than is common.
    pub fn judge(&self, network: &Network, footprints: &[Footprint]) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (index, (ecu, Footprint { frames, .. })) in network.ecus.iter().zip(footprints).enumerate() {
            let fact = format!("{} sends and receives {frames} static frames", ecu.label.name);
            match self.of(index) {
                Some(limit) if *frames > limit => {
                    let message = format!("{fact}, but its max_frames is {limit}");
                    found.push(Diagnostic::violation("max-frames", &ecu.label.origin, message));
                }
                None if *frames > COMMON_BUFFERS => {
                    let message = format!(
                        "{fact}, and common controllers have {COMMON_BUFFERS} message buffers; \
                         the setting max_frames sets a limit"
                    );
                    found.push(Diagnostic::warning("many-frames", &ecu.label.origin, message));
                }
                _ => {}
            }
        }
        found
    }
}

/// The footprint of each ECU, if `frames` are the network's static frames.
pub(crate) fn of_frames<'f>(network: &Network, frames: impl Iterator<Item = &'f Frame>) -> Vec<Footprint> {
    let mut uses = vec![Uses::default(); network.ecus.len()];
    for frame in frames.filter(|frame| !frame.timings.is_empty()) {
        for (&ecu, sending) in frame.senders.iter() {
            uses[ecu].add_frame(sending.or(&frame.receivers.of(&ecu)));
            for timing in &frame.timings {
                uses[ecu].add_slot(timing.slot, sending);
            }
        }
        for (&ecu, receiving) in frame.receivers.iter() {
            if !frame.senders.values().any(|&sender| sender == ecu) {
                uses[ecu].add_frame(receiving.clone());
            }
        }
    }

    for (uses, ecu) in uses.iter_mut().zip(&network.ecus) {
        for key in &ecu.key_slots {
            uses.add_slot(key.slot, &key.variants);
        }
    }
    uses.iter().map(|uses| uses.footprint(network.variants.len())).collect()
}

#[derive(Clone, Default)]
struct Uses {
    /// How many frames the ECU has in just these variants.
    frames: BTreeMap<VariantSet, u32>,
    /// The variants in which it has each slot id.
    slots: BTreeMap<u32, VariantSet>,
}

impl Uses {
    fn add_frame(&mut self, variants: VariantSet) {
        *self.frames.entry(variants).or_default() += 1;
    }

    fn add_slot(&mut self, slot: u32, variants: &VariantSet) {
        self.slots.entry(slot).or_default().add(variants);
    }

    fn footprint(&self, variants: usize) -> Footprint {
        let mut by_variant = vec![Footprint::default(); variants];
        for (variants, count) in &self.frames {
            for variant in variants.iter() {
                by_variant[variant].frames += count;
            }
        }
        for variant in self.slots.values().flat_map(VariantSet::iter) {
            by_variant[variant].slots += 1;
        }

        Footprint {
            slots: by_variant.iter().map(|own| own.slots).max().unwrap_or(0),
            frames: by_variant.iter().map(|own| own.frames).max().unwrap_or(0),
        }
    }
}
