//! Each slot: who owns it, and what lies on the same bits.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Channel, Diagnostic, Frame, Network, Origin, Presence, VariantSet};

type Sent<'a> = (&'a Frame, u64);

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    let presence = network.presence();
    let mut slots: BTreeMap<(Channel, u32), Vec<Sent>> = BTreeMap::new();
    for (_, frame) in network.static_frames() {
        for timing in frame
            .timings
            .iter()
            .filter(|timing| timing.slot <= network.cluster.static_slots)
        {
            slots
                .entry((frame.channel, timing.slot))
                .or_default()
                .push((frame, timing.cycle_mask(&network.cluster)));
        }
    }
    for (ecu, presence) in network.ecus.iter().zip(&presence) {
        for key in ecu
            .key_slots
            .iter()
            .filter(|key| key.variants.intersects(&presence.variants()))
        {
            if key.slot > network.cluster.static_slots {
                let message = format!("key slot {} of {} is not a static slot", key.slot, ecu.label.name);
                found.push(Diagnostic::violation("key-slot", &key.origin, message));
            }
            presence
                .channels()
                .iter()
                .for_each(|channel| slots.entry((channel, key.slot)).or_default().extend(None::<Sent>));
        }
    }
    for (&(channel, slot), frames) in &slots {
        let place = if network.channels.iter().count() > 1 {
            format!("slot {slot} on channel {channel}")
        } else {
            format!("slot {slot}")
        };
        owners(network, &presence, (channel, slot, &place), frames, found);
        if network.framed {
            collisions(network, &place, frames, found);
        }
        overlaps(network, &place, frames, found);
    }
}

struct Owner<'a> {
    ecu: usize,
    variants: VariantSet,
    is_key: bool,
    origin: &'a Origin,
}

fn owners(
    network: &Network,
    presence: &[Presence],
    at: (Channel, u32, &str),
    frames: &[Sent],
    found: &mut Vec<Diagnostic>,
) {
    let (channel, slot, place) = at;
    let mut owners: Vec<Owner> = Vec::new();
    for (ecu, node) in network.ecus.iter().enumerate() {
        for key in node.key_slots.iter().filter(|key| key.slot == slot) {
            owners.push(Owner {
                ecu,
                variants: key.variants.and(presence[ecu].on(channel)),
                is_key: true,
                origin: &key.origin,
            });
        }
    }
    for (frame, _) in frames {
        // A frame that only keeps older positions for released variants gives no claim beyond them.
        let is_older = |m: &crate::Mapping| m.variants.is_subset(&network.pdus[m.pdu].older);
        let only_older = !frame.mappings.is_empty() && frame.mappings.iter().all(is_older);
        for (&ecu, sending) in frame.senders.iter() {
            let variants = if only_older { sending } else { presence[ecu].on(channel) };
            match owners.iter_mut().find(|owner| owner.ecu == ecu && !owner.is_key) {
                Some(owner) => owner.variants.add(variants),
                None => owners.push(Owner {
                    ecu,
                    variants: variants.clone(),
                    is_key: false,
                    origin: &frame.label.origin,
                }),
            }
        }
        let met =
            |(a, in_a): (&usize, &VariantSet)| frame.senders.iter().any(|(b, in_b)| a != b && in_a.intersects(in_b));
        if network.cluster.protocol_3 && frame.senders.iter().any(met) {
            found.push(Diagnostic::violation(
                "slot-owner",
                &frame.label.origin,
                format!("a frame in {place} has two senders"),
            ));
        }
    }
    let mut reported = BTreeSet::new();
    for (index, second) in owners.iter().enumerate() {
        for first in owners[..index].iter().filter(|first| first.ecu != second.ecu) {
            let shared = first.variants.and(&second.variants);
            let may_share = network.cluster.protocol_3 && !first.is_key && !second.is_key;
            if shared.is_empty()
                || may_share
                || !reported.insert((first.ecu.min(second.ecu), first.ecu.max(second.ecu)))
            {
                continue;
            }
            let (a, b) = (
                &network.ecus[first.ecu].label.name,
                &network.ecus[second.ecu].label.name,
            );
            let (code, what) = match (first.is_key, second.is_key) {
                (true, true) => ("key-slot", format!("{place} is the key slot of both {a} and {b}")),
                (true, false) => (
                    "slot-owner",
                    format!("{b} sends in {place}, which is the key slot of {a}"),
                ),
                _ => ("slot-owner", format!("{place} has two senders, {a} and {b}")),
            };
            let message = format!("{what}{} (see also {})", network.in_variants(&shared), first.origin);
            found.push(Diagnostic::violation(code, second.origin, message));
        }
    }
}

fn collisions(network: &Network, place: &str, frames: &[Sent], found: &mut Vec<Diagnostic>) {
    for (index, (second, cycles)) in frames.iter().enumerate() {
        let hits = |(first, theirs): &&Sent| cycles & theirs != 0 && first.variants.intersects(&second.variants);
        if let Some((first, theirs)) = frames[..index].iter().find(hits) {
            let (cycle, variants) = (
                (cycles & theirs).trailing_zeros(),
                network.in_variants(&first.variants.and(&second.variants)),
            );
            let message = format!(
                "two frames are sent in {place}, cycle {cycle}{variants} (see also {})",
                first.label.origin
            );
            found.push(Diagnostic::violation("frame-collision", &second.label.origin, message));
        }
    }
}

struct Area<'a> {
    start: u64,
    end: u64,
    cycles: u64,
    variants: &'a VariantSet,
    pdu: usize,
    is_update_bit: bool,
    frame: usize,
}

fn overlaps(network: &Network, place: &str, frames: &[Sent], found: &mut Vec<Diagnostic>) {
    let mut areas = Vec::new();
    for (index, &(frame, cycles)) in frames.iter().enumerate() {
        for mapping in &frame.mappings {
            let area = |start: u32, bits: u32, is_update_bit| {
                let (start, end) = (u64::from(start), u64::from(start) + u64::from(bits));
                Area {
                    start,
                    end,
                    cycles,
                    variants: &mapping.variants,
                    pdu: mapping.pdu,
                    is_update_bit,
                    frame: index,
                }
            };
            areas.push(area(mapping.bit_offset, network.pdus[mapping.pdu].bits, false));
            areas.extend(mapping.update_bit.map(|bit| area(bit, 1, true)));
        }
    }
    areas.retain(|area| area.start < area.end);
    areas.sort_by_key(|area| area.start);
    for (index, first) in areas.iter().enumerate() {
        let mut later = areas[index + 1..].iter().take_while(|second| second.start < first.end);
        // Between real frames, a collision says it all.
        let together = |second: &Area| {
            if network.framed {
                second.frame == first.frame
            } else {
                second.cycles & first.cycles != 0
            }
        };
        if let Some(second) = later.find(|second| together(second) && second.variants.intersects(first.variants)) {
            let name = |area: &Area| {
                format!(
                    "{}{}",
                    if area.is_update_bit { "the update bit of " } else { "" },
                    network.pdus[area.pdu].label.name
                )
            };
            let variants = network.in_variants(&first.variants.and(second.variants));
            let message = format!(
                "{} overlaps {} at bit {} of {place}{variants}",
                name(second),
                name(first),
                second.start
            );
            found.push(Diagnostic::violation(
                "overlap",
                &frames[second.frame].0.label.origin,
                message,
            ));
        }
    }
}
