//! Each frame by itself: its timing, its length and its ports.

use crate::interruption::checkpoint;
use crate::{CycleRule, Diagnostic, Frame, FrameTiming, Mapping, Network, PduKind, count};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    for (_, frame) in network.static_frames() {
        checkpoint();
        let mut check = FrameCheck { network, frame, found };
        check.timings();
        check.length();
        for mapping in &frame.mappings {
            check.position(mapping);
        }
        check.byte_order();
        for mapping in &frame.mappings {
            check.senders(mapping);
            check.receivers(mapping);
        }
        check.has_sender();
    }
}

struct FrameCheck<'a> {
    network: &'a Network,
    frame: &'a Frame,
    found: &'a mut Vec<Diagnostic>,
}

impl FrameCheck<'_> {
    fn violation(&mut self, code: &'static str, message: impl Into<String>) {
        self.found
            .push(Diagnostic::violation(code, &self.frame.label.origin, message));
    }

    fn timings(&mut self) {
        if self.frame.timings.is_empty() && self.could_have_a_slot() {
            self.violation("timing", "the frame has no slot");
        }
        for timing in &self.frame.timings {
            if let Some(fault) = timing_fault(self.network, timing) {
                self.violation("timing", fault);
            }
        }
    }

    /// Without a period or a sender there is nothing to choose a slot by, and the warnings say so.
    fn could_have_a_slot(&self) -> bool {
        let has_period = |mapping: &Mapping| self.network.pdus[mapping.pdu].timing.period_ns.is_some();
        !self.frame.senders.is_empty() && !self.frame.mappings.is_empty() && self.frame.mappings.iter().all(has_period)
    }

    fn length(&mut self) {
        let bits = self.frame.bits;
        let payload = self.network.cluster.payload_bits;
        if bits > payload {
            self.violation(
                "frame-length",
                format!("the frame has {bits} bits, but the static payload has {payload}"),
            );
        }
    }

    fn position(&mut self, mapping: &Mapping) {
        let pdu = &self.network.pdus[mapping.pdu];
        let name = &pdu.label.name;
        let length = self.frame.bits;

        let end = u64::from(mapping.bit_offset) + u64::from(pdu.bits_in(&mapping.variants));
        if end > u64::from(length) {
            let message = format!(
                "{name} ends at bit {end}, but the frame has {}",
                count(length as usize, "bit")
            );
            self.violation("pdu-overflow", message);
        }

        if let Some(bit) = mapping.update_bit
            && bit >= length
        {
            let message = format!("the update bit of {name} is bit {bit}, but the frame has {length} bits");
            self.violation("pdu-overflow", message);
        }

        if pdu.kind != PduKind::Bits && !mapping.bit_offset.is_multiple_of(u8::BITS) {
            self.violation("alignment", format!("{name} does not start on a byte"));
        }

        let is_on_nm_vector = self.frame.preamble && mapping.bit_offset < self.network.cluster.nm_vector_bits;
        if is_on_nm_vector && pdu.kind == PduKind::Signals {
            self.violation("nm-vector", format!("{name} lies on the network management vector"));
        }
    }

    fn byte_order(&mut self) {
        let mappings = &self.frame.mappings;
        let clash = |a: &Mapping, b: &Mapping| a.big_endian != b.big_endian && a.variants.intersects(&b.variants);
        if mappings.iter().any(|a| mappings.iter().any(|b| clash(a, b))) {
            self.violation("byte-order", "its PDUs are mapped in both byte orders; a frame has one");
        }
    }

    /// Whoever sends the frame sends the PDU, wherever that names a sender.
    fn senders(&mut self, mapping: &Mapping) {
        let network = self.network;
        let pdu = &network.pdus[mapping.pdu];
        let pdu_senders = &pdu.routes[self.frame.channel.index()].senders;

        for (sender, variants) in self.frame.senders.iter() {
            let wrong = variants
                .and(&mapping.variants)
                .and(&pdu_senders.variants())
                .minus(&pdu_senders.of(sender));
            if !wrong.is_empty() {
                let ecu = &network.ecus[*sender].label.name;
                let message = format!(
                    "{ecu} sends the frame but not {}{}",
                    pdu.label.name,
                    network.in_variants(&wrong)
                );
                self.violation("sender", message);
            }
        }
    }

    /// Whoever receives the PDU receives the frame.
    fn receivers(&mut self, mapping: &Mapping) {
        let network = self.network;
        let frame = self.frame;
        // An unknown sender's frame is not varislot's to change, and may be one side of a larger picture.
        if !network.framed || frame.senders.is_empty() {
            return;
        }

        let pdu = &network.pdus[mapping.pdu];
        for (receiver, variants) in pdu.routes[frame.channel.index()].receivers.iter() {
            let deaf = variants.and(&mapping.variants).minus(&frame.receivers.of(receiver));
            if !deaf.is_empty() {
                let message = format!(
                    "{} receives {} but has no port for this frame{}",
                    network.ecus[*receiver].label.name,
                    pdu.label.name,
                    network.in_any_of(&deaf)
                );
                self.violation("receiver", message);
            }
        }
    }

    fn has_sender(&mut self) {
        let unsent = self.frame.variants.minus(&self.frame.senders.variants());
        if !unsent.is_empty() {
            let message = format!(
                "no sender{}; its slot is held for an unknown owner",
                self.network.in_any_of(&unsent)
            );
            self.found
                .push(Diagnostic::warning("no-sender", &self.frame.label.origin, message));
        }
    }
}

fn timing_fault(network: &Network, timing: &FrameTiming) -> Option<String> {
    let cluster = &network.cluster;
    let slot = timing.slot;
    if slot == 0 || (slot > cluster.static_slots && !network.framed) {
        return Some(format!(
            "slot {slot} is not one of the static slots 1 to {}",
            cluster.static_slots
        ));
    }

    let fault = match timing.cycles {
        CycleRule::Missing => format!("slot {slot} has no cycle"),
        CycleRule::Counter(cycle) if cycle >= cluster.cycle_count => {
            format!(
                "cycle {cycle} in slot {slot} never comes; the counter ends at {}",
                cluster.cycle_count - 1
            )
        }
        CycleRule::Repeated { repetition, .. } if !FrameTiming::REPETITIONS.contains(&repetition) => {
            format!("repetition {repetition} in slot {slot} is not a FlexRay repetition")
        }
        CycleRule::Repeated { base, repetition } if base >= repetition => {
            format!("base cycle {base} is not below repetition {repetition} in slot {slot}")
        }
        CycleRule::Repeated { repetition, .. } if !repetition.is_power_of_two() && !cluster.protocol_3 => {
            format!("repetition {repetition} in slot {slot} needs FlexRay 3.0")
        }
        CycleRule::Counter(_) | CycleRule::Repeated { .. } => return None,
    };
    Some(fault)
}
