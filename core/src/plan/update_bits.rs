//! Room for update bits.
//!
//! A frame goes out when any of its PDUs was renewed, and a receiver takes a PDU without an update bit
//! as fresh. So a PDU that is not renewed for each occurrence needs one as soon as it shares a frame.

use std::collections::BTreeMap;

use super::derived::{Derived, Source};
use crate::{CYCLES, Cluster, Item, Mark, Network, Pdu, PduKind, Placement, Problem};

/// Whether the PDU, sent this often in 64 cycles, would carry stale data in some occurrence.
pub fn is_needed(pdu: &Pdu, occurrences: u32, cluster: &Cluster) -> bool {
    // A shorter period from the settings or a constraint gives it more slots, and does not renew it more often.
    let renewal_ns = pdu.periods.values().max().copied().or(pdu.timing.period_ns);
    let gap_ns = u64::from(CYCLES) * cluster.cycle_ns / u64::from(occurrences);
    let every_time = renewal_ns.is_some_and(|renewal| renewal <= gap_ns) && !pdu.sporadic;
    !every_time && can_share_a_frame(pdu, cluster)
}

pub fn can_share_a_frame(pdu: &Pdu, cluster: &Cluster) -> bool {
    pdu.kind != PduKind::WholeFrame && pdu.bits < cluster.payload_bits
}

/// Whether the network shows that the PDU needs no update bit. One without frames does not say what is sporadic.
pub fn is_known_to_be_fresh(network: &Network, pdu: usize, occurrences: u32) -> bool {
    network.framed && !is_needed(&network.pdus[pdu], occurrences, &network.cluster)
}

/// Marks the update bits that the item has at its baseline position. One outside the payload or inside
/// the item itself makes that position unusable.
pub fn mark_existing(item: &mut Item, source: &Source, payload_bits: u32) {
    let Some(at) = item.baseline else { return };

    for update in source.stays_at(at).flat_map(|stay| &stay.update_bits) {
        match item.marks.iter_mut().find(|mark| mark.bit_offset == update.bit) {
            Some(mark) => mark.cycles |= update.cycles,
            None => item.marks.push(Mark {
                bit_offset: update.bit,
                bits: 1,
                cycles: update.cycles,
                in_use: true,
            }),
        }
    }

    let is_inside_item = |bit: u32| bit.wrapping_sub(at.bit_offset) < item.bits;
    if item
        .marks
        .iter()
        .any(|mark| mark.bit_offset >= payload_bits || is_inside_item(mark.bit_offset))
    {
        item.forget_baseline();
    }
}

/// Gives each item that may come to need an update bit the room for one. Where there is none, or a released
/// variant forbids one, the item's frames are closed to newcomers instead.
pub fn make_room(network: &Network, derived: &mut Derived) {
    let cluster = &network.cluster;
    let problem = &mut derived.problem;
    let positions: Vec<Option<Placement>> = problem.items.iter().map(|item| problem.usable_baseline(item)).collect();
    let mut taken = taken_cycles(problem, &positions);

    for ((item, source), at) in problem.items.iter_mut().zip(&mut derived.sources).zip(positions) {
        let Some(pdu) = source.pdu_in(network) else {
            continue;
        };
        item.needs_update_bit |= is_needed(pdu, source.occurrences(item.repetition), cluster);
        if let Some(at) = at
            && is_needed(pdu, source.occurrences(at.repetition), cluster)
            && let Some(payload) = taken.get_mut(&at.slot)
        {
            reserve_bit(item, source, at, payload);
        }
    }
}

/// For each slot and each bit of its payload, the cycles in which some item at its baseline position has it.
fn taken_cycles(problem: &Problem, positions: &[Option<Placement>]) -> BTreeMap<u32, Vec<u64>> {
    let mut taken: BTreeMap<u32, Vec<u64>> = BTreeMap::new();
    for (item, at) in problem.items.iter().zip(positions) {
        let Some(at) = at else { continue };
        let payload = taken
            .entry(at.slot)
            .or_insert_with(|| vec![0; problem.payload_bits as usize]);
        for cycles in &mut payload[at.bit_offset as usize..][..item.bits as usize] {
            *cycles |= at.cycles();
        }
        for mark in &item.marks {
            payload[mark.bit_offset as usize] |= mark.cycles;
        }
    }
    taken
}

/// Keeps one bit clear in the cycles in which the item has no update bit, or else the whole payload.
fn reserve_bit(item: &mut Item, source: &mut Source, at: Placement, payload: &mut [u64]) {
    let cycles = source
        .stays_at(at)
        .fold(0, |all, stay| all | stay.cycles_without_update_bit());
    if cycles == 0 {
        return;
    }

    let mut mark = Mark {
        bit_offset: 0,
        bits: payload.len() as u32,
        cycles,
        in_use: false,
    };
    let may_change = item.released.is_empty() && !item.pinned;
    if may_change && let Some(bit) = payload.iter().position(|taken| taken & cycles == 0) {
        payload[bit] |= cycles;
        source.spare_bit = Some(bit as u32);
        mark.bit_offset = bit as u32;
        mark.bits = 1;
    }
    item.marks.push(mark);
}
