//! Room for update bits.
//!
//! A frame goes out when any of its PDUs was renewed, and a receiver takes a PDU without an update bit
//! as fresh. So a PDU that is not renewed for each occurrence needs one as soon as it shares a frame.

use std::collections::BTreeMap;

use super::Rules;
use super::baseline::Stay;
use super::items::Derived;
use crate::{Cluster, Item, Mark, Network, Pdu, PduKind, Repetition};

/// Whether the PDU, sent with this repetition, would carry stale data in some occurrence.
pub fn is_needed(pdu: &Pdu, repetition: Repetition, cluster: &Cluster) -> bool {
    let every_time = pdu.timing.period_ns == Some(u64::from(repetition.get()) * cluster.cycle_ns) && !pdu.sporadic;
    !every_time && pdu.kind != PduKind::WholeFrame && pdu.bits < cluster.payload_bits
}

/// Marks the update bits that the item has at its baseline position. One outside the payload or inside
/// the item itself makes that position unusable.
pub fn mark_existing(item: &mut Item, stays: &[Stay], payload_bits: u32) {
    let Some(at) = item.baseline else { return };
    for &(bit, cycles, _) in stays
        .iter()
        .filter(|stay| stay.placement == at)
        .flat_map(|stay| &stay.update_bits)
    {
        match item.marks.iter_mut().find(|mark| mark.bit_offset == bit) {
            Some(mark) => mark.cycles |= cycles,
            None => item.marks.push(Mark {
                bit_offset: bit,
                bits: 1,
                cycles,
                in_use: true,
            }),
        }
    }
    let is_bad =
        |mark: &Mark| mark.bit_offset >= payload_bits || mark.bit_offset.wrapping_sub(at.bit_offset) < item.bits;
    if item.marks.iter().any(is_bad) {
        (item.baseline, item.marks) = (None, Vec::new());
    }
}

/// Gives each item that may come to need an update bit the room for one. Where there is none, or a released
/// variant forbids one, the item's frames are closed to newcomers instead.
pub fn make_room(network: &Network, derived: &mut Derived, rules: &Rules) {
    if !rules.add_update_bits {
        return;
    }
    let (cluster, problem) = (&network.cluster, &derived.problem);
    let placed: Vec<_> = problem
        .items
        .iter()
        .map(|item| item.baseline.filter(|at| problem.allows(item, at)))
        .collect();
    let mut taken: BTreeMap<u32, Vec<u64>> = BTreeMap::new();
    for (item, at) in problem
        .items
        .iter()
        .zip(&placed)
        .filter_map(|(item, at)| Some((item, (*at)?)))
    {
        let bits = taken
            .entry(at.slot)
            .or_insert_with(|| vec![0; cluster.payload_bits as usize]);
        bits[at.bit_offset as usize..][..item.bits as usize]
            .iter_mut()
            .for_each(|cycles| *cycles |= at.cycles());
        item.marks
            .iter()
            .for_each(|mark| bits[mark.bit_offset as usize] |= mark.cycles);
    }
    for ((item, source), at) in derived.problem.items.iter_mut().zip(&mut derived.sources).zip(placed) {
        let Some(pdu) = source.pdu.map(|pdu| &network.pdus[pdu]) else {
            continue;
        };
        item.tail |= u32::from(is_needed(pdu, item.repetition, cluster));
        let Some(at) = at.filter(|at| is_needed(pdu, at.repetition, cluster)) else {
            continue;
        };
        let own = || source.stays.iter().filter(|stay| stay.placement == at);
        // The cycles in which some variant sends it without an update bit.
        let lacking = |stay: &Stay| {
            let covered = |variant| {
                stay.update_bits
                    .iter()
                    .filter(|bit| bit.2.contains(variant))
                    .fold(0, |all, bit| all | bit.1)
            };
            let anywhere = stay.update_bits.iter().fold(0, |all, bit| all | bit.1);
            at.cycles()
                & !stay
                    .variants
                    .iter()
                    .map(covered)
                    .fold(anywhere, |all, cycles| all & cycles)
        };
        let cycles = own().fold(0, |all, stay| all | lacking(stay));
        let Some(bits) = taken.get_mut(&at.slot).filter(|_| cycles != 0) else {
            continue;
        };
        let free = bits
            .iter()
            .position(|taken| taken & cycles == 0)
            .filter(|_| item.released.is_empty() && !item.pinned);
        source.spare_bit = free.map(|bit| bit as u32);
        free.iter().for_each(|&bit| bits[bit] |= cycles);
        let (bit_offset, bits) = source.spare_bit.map_or((0, cluster.payload_bits), |bit| (bit, 1));
        item.marks.push(Mark {
            bit_offset,
            bits,
            cycles,
            in_use: false,
        });
    }
}
