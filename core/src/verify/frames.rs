//! Each frame by itself: its timing, its length and its ports.

use crate::{CycleRule, Diagnostic, Frame, FrameTiming, Mapping, Network, PduKind, count};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    for (_, frame) in network.static_frames() {
        let mut violation = |code, message| found.push(Diagnostic::violation(code, &frame.label.origin, message));
        // Without a period or a sender there is nothing to choose a slot by, and the warnings say so.
        let is_due = |mapping: &Mapping| network.pdus[mapping.pdu].timing.period_ns.is_some();
        if frame.timings.is_empty()
            && !frame.senders.is_empty()
            && !frame.mappings.is_empty()
            && frame.mappings.iter().all(is_due)
        {
            violation("timing", "the frame has no slot".to_owned());
        }
        frame
            .timings
            .iter()
            .filter_map(|timing| timing_fault(network, timing))
            .for_each(|fault| violation("timing", fault));
        if frame.bits > network.cluster.payload_bits {
            let payload = network.cluster.payload_bits;
            violation(
                "frame-length",
                format!(
                    "the frame has {} bits, but the static payload has {payload}",
                    frame.bits
                ),
            );
        }
        contents(network, frame, &mut violation);
        ports(network, frame, &mut violation);
        let unsent = frame.variants.minus(&frame.senders.variants());
        if !unsent.is_empty() {
            let message = format!(
                "no sender{}; its slot is held for an unknown owner",
                network.in_any_of(&unsent)
            );
            found.push(Diagnostic::warning("no-sender", &frame.label.origin, message));
        }
    }
}

fn timing_fault(network: &Network, timing: &FrameTiming) -> Option<String> {
    let (cluster, slot) = (&network.cluster, timing.slot);
    if slot == 0 || (slot > cluster.static_slots && !network.framed) {
        return Some(format!(
            "slot {slot} is not one of the static slots 1 to {}",
            cluster.static_slots
        ));
    }
    match timing.cycles {
        CycleRule::Missing => Some(format!("slot {slot} has no cycle")),
        CycleRule::Counter(cycle) => (cycle >= cluster.cycle_count).then(|| {
            format!(
                "cycle {cycle} in slot {slot} never comes; the counter ends at {}",
                cluster.cycle_count - 1
            )
        }),
        CycleRule::Repeated { base, repetition } => {
            if !FrameTiming::REPETITIONS.contains(&repetition) {
                Some(format!(
                    "repetition {repetition} in slot {slot} is not a FlexRay repetition"
                ))
            } else if base >= repetition {
                Some(format!(
                    "base cycle {base} is not below repetition {repetition} in slot {slot}"
                ))
            } else {
                (!repetition.is_power_of_two() && !cluster.protocol_3)
                    .then(|| format!("repetition {repetition} in slot {slot} needs FlexRay 3.0"))
            }
        }
    }
}

fn contents(network: &Network, frame: &Frame, violation: &mut impl FnMut(&'static str, String)) {
    for mapping in &frame.mappings {
        let pdu = &network.pdus[mapping.pdu];
        let (name, end) = (&pdu.label.name, u64::from(mapping.bit_offset) + u64::from(pdu.bits));
        if end > u64::from(frame.bits) {
            violation(
                "pdu-overflow",
                format!(
                    "{name} ends at bit {end}, but the frame has {}",
                    count(frame.bits as usize, "bit")
                ),
            );
        }
        if let Some(bit) = mapping.update_bit.filter(|bit| *bit >= frame.bits) {
            violation(
                "pdu-overflow",
                format!(
                    "the update bit of {name} is bit {bit}, but the frame has {} bits",
                    frame.bits
                ),
            );
        }
        if pdu.kind != PduKind::Bits && !mapping.bit_offset.is_multiple_of(8) {
            violation("alignment", format!("{name} does not start on a byte"));
        }
        if frame.preamble && mapping.bit_offset < network.cluster.nm_vector_bits && pdu.kind == PduKind::Signals {
            violation("nm-vector", format!("{name} lies on the network management vector"));
        }
    }
    let pairs = frame
        .mappings
        .iter()
        .flat_map(|a| frame.mappings.iter().map(move |b| (a, b)));
    if pairs
        .into_iter()
        .any(|(a, b)| a.big_endian != b.big_endian && a.variants.intersects(&b.variants))
    {
        violation(
            "byte-order",
            "its PDUs are mapped in both byte orders; a frame has one".to_owned(),
        );
    }
}

fn ports(network: &Network, frame: &Frame, violation: &mut impl FnMut(&'static str, String)) {
    let ecu = |index: usize| &network.ecus[index].label.name;
    for mapping in &frame.mappings {
        let pdu = &network.pdus[mapping.pdu];
        let (name, route) = (&pdu.label.name, &pdu.routes[frame.channel.index()]);
        for (sender, variants) in frame.senders.iter() {
            let wrong = variants
                .and(&mapping.variants)
                .and(&route.senders.variants())
                .minus(&route.senders.of(sender));
            if !wrong.is_empty() {
                violation(
                    "sender",
                    format!(
                        "{} sends the frame but not {name}{}",
                        ecu(*sender),
                        network.in_variants(&wrong)
                    ),
                );
            }
        }
        // An unknown sender's frame is not varislot's to change, and may be one side of a larger picture.
        for (receiver, variants) in route
            .receivers
            .iter()
            .filter(|_| network.framed && !frame.senders.is_empty())
        {
            let deaf = variants
                .and(&mapping.variants)
                .minus(&frame.receivers.of(receiver))
                .minus(&frame.senders.of(receiver));
            if !deaf.is_empty() {
                violation(
                    "receiver",
                    format!(
                        "{} receives {name} but has no port for this frame{}",
                        ecu(*receiver),
                        network.in_any_of(&deaf)
                    ),
                );
            }
        }
    }
}
