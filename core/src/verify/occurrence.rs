//! The frame timings that carry each PDU.

use crate::{CycleRule, Frame, Network, SignalMapping, VariantSet};

/// One frame timing that carries a PDU or signal.
#[derive(Clone)]
pub struct Occurrence<'a> {
    pub frame: &'a Frame,
    pub variants: VariantSet,
    pub slot: u32,
    /// None, if the timing is faulty.
    pub cycles: u64,
    pub bit: u32,
}

pub fn by_pdu(network: &Network) -> Vec<Vec<Occurrence<'_>>> {
    let mut occurrences = vec![Vec::new(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            for timing in &frame.timings {
                occurrences[mapping.pdu].push(Occurrence {
                    frame,
                    variants: mapping.variants.clone(),
                    slot: timing.slot,
                    cycles: timing.cycle_mask(&network.cluster),
                    bit: mapping.bit_offset,
                });
            }
        }
    }
    occurrences
}

impl Occurrence<'_> {
    /// The occurrence of a signal in this one of its PDU.
    pub fn of_signal(&self, mapping: &SignalMapping) -> Self {
        Self {
            variants: self.variants.and(&mapping.variants),
            bit: self.bit.saturating_add(mapping.start),
            ..*self
        }
    }

    /// Whether varislot may not move it, as its frame has no sender, something foreign, or a timing that varislot does not make.
    pub fn is_given(&self) -> bool {
        let [timing] = self.frame.timings[..] else { return true };
        let CycleRule::Repeated { repetition, .. } = timing.cycles else {
            return true;
        };
        !repetition.is_power_of_two() || self.frame.senders.is_empty() || self.frame.foreign
    }

    /// A frame without a sender may be anyone's.
    pub fn may_be_sent_by(&self, ecu: usize) -> bool {
        self.frame.senders.is_empty() || self.frame.senders.values().any(|&sender| sender == ecu)
    }
}
