//! No variant has two PDUs or update bits on the same bits of a slot.

use super::slot::Slot;
use crate::{Diagnostic, Network, VariantSet};

/// The bits of a PDU, or its update bit.
#[derive(Clone, Copy)]
struct Area<'a> {
    start: u64,
    end: u64,
    cycles: u64,
    variants: &'a VariantSet,
    pdu: usize,
    is_update_bit: bool,
    /// Index into the slot's frames.
    frame: usize,
}

pub fn check(network: &Network, slot: &Slot, found: &mut Vec<Diagnostic>) {
    let mut areas = areas(network, slot);
    areas.retain(|area| area.start < area.end);
    areas.sort_by_key(|area| area.start);

    for (index, first) in areas.iter().enumerate() {
        let mut on_same_bits = areas[index + 1..].iter().take_while(|second| second.start < first.end);
        let Some(second) = on_same_bits.find(|second| are_sent_together(network, first, second)) else {
            continue;
        };

        let message = format!(
            "{} overlaps {} at bit {} of {}{}",
            name(network, second),
            name(network, first),
            second.start,
            slot.name,
            network.in_variants(&first.variants.and(second.variants))
        );
        found.push(Diagnostic::violation(
            "overlap",
            &slot.frames[second.frame].frame.label.origin,
            message,
        ));
    }
}

fn areas<'a>(network: &Network, slot: &Slot<'a>) -> Vec<Area<'a>> {
    let mut areas = Vec::new();
    for (index, sent) in slot.frames.iter().enumerate() {
        for mapping in &sent.frame.mappings {
            let start = u64::from(mapping.bit_offset);
            let of_pdu = Area {
                start,
                end: start + u64::from(network.pdus[mapping.pdu].bits_in(&mapping.variants)),
                cycles: sent.cycles,
                variants: &mapping.variants,
                pdu: mapping.pdu,
                is_update_bit: false,
                frame: index,
            };
            areas.push(of_pdu);

            if let Some(bit) = mapping.update_bit {
                let start = u64::from(bit);
                areas.push(Area {
                    start,
                    end: start + 1,
                    is_update_bit: true,
                    ..of_pdu
                });
            }
        }
    }
    areas
}

fn are_sent_together(network: &Network, a: &Area, b: &Area) -> bool {
    // Between real frames, a collision says it all.
    let at_same_time = if network.framed {
        a.frame == b.frame
    } else {
        a.cycles & b.cycles != 0
    };
    at_same_time && a.variants.intersects(b.variants)
}

fn name(network: &Network, area: &Area) -> String {
    let pdu = &network.pdus[area.pdu].label.name;
    if area.is_update_bit {
        format!("the update bit of {pdu}")
    } else {
        pdu.clone()
    }
}
