//! How full a schedule is: load, headroom, and what it saves.

use std::collections::BTreeMap;

use crate::plan::{Fresh, Rules};
use crate::solve::{Options, solve};
use crate::wire::pdu_positions;
use crate::{CYCLES, Channel, Control, Network, PduKind, Presence, Repetition, VariantSet, ones};

#[derive(Clone, Debug, Default)]
pub struct EcuLoad {
    /// The slots that it owns, counted on the channel where it has most.
    pub slots: u32,
    /// For each variant, the volume that it sends in slots, on the channel where that is most.
    pub volume: Vec<f64>,
    /// For each repetition, the bits of the widest item that fits its slots in all its variants.
    pub headroom: [u32; 7],
}

#[derive(Clone, Debug, Default)]
pub struct Load {
    pub ecus: Vec<EcuLoad>,
    /// For each variant, the slots that its ECUs own.
    pub variant_slots: Vec<u32>,
    /// The paper's bound, and the slots of one schedule with every item in every variant. `None` if the
    /// network cannot be scheduled anew.
    pub bounds: Option<(u32, u32)>,
}

pub fn load(network: &Network, rules: &Rules) -> Load {
    let (payload, presence) = (network.cluster.payload_bits as usize, network.presence());
    let mut volumes = vec![[(); 2].map(|()| vec![0u64; network.variants.len()]); network.ecus.len()];
    // For each ECU, channel and slot: the cycles in which any variant uses each bit.
    let mut slots: BTreeMap<(usize, Channel, u32), Vec<u64>> = BTreeMap::new();
    for (ecu, node) in network.ecus.iter().enumerate() {
        for (key, channel) in node
            .key_slots
            .iter()
            .flat_map(|key| presence[ecu].channels().iter().map(move |channel| (key, channel)))
        {
            slots.insert((ecu, channel, key.slot), vec![0; payload]);
        }
    }
    for (pdu, positions) in network.pdus.iter().zip(pdu_positions(network)) {
        for (position, cell) in positions
            .iter()
            .flat_map(|position| position.cells.iter().map(move |cell| (position, cell)))
        {
            let Some(ecu) = position.sender else { continue };
            let volume = u64::from(pdu.bits) * u64::from(cell.cycles.count_ones());
            position
                .variants
                .iter()
                .for_each(|variant| volumes[ecu][position.channel.index()][variant] += volume);
            let bits = slots
                .entry((ecu, position.channel, cell.slot))
                .or_insert_with(|| vec![0; payload]);
            let width = if pdu.kind == PduKind::WholeFrame {
                payload
            } else {
                pdu.bits as usize
            };
            bits.iter_mut()
                .skip(cell.bit_offset as usize)
                .take(width)
                .for_each(|cycles| *cycles |= cell.cycles);
            position
                .update_bits
                .iter()
                .filter(|bit| (bit.0 as usize) < payload)
                .for_each(|(bit, cycles, _)| bits[*bit as usize] |= cycles);
        }
    }
    let owned = |ecu: usize, channel: Channel| slots.range((ecu, channel, 0)..=(ecu, channel, u32::MAX));
    let step = if network.pdus.iter().any(|pdu| pdu.kind == PduKind::Bits) {
        1
    } else {
        8
    };
    let ecu_load = |(ecu, volumes): (usize, [Vec<u64>; 2])| {
        let open = || {
            Channel::BOTH
                .into_iter()
                .flat_map(|channel| owned(ecu, channel))
                .filter(|(key, _)| network.reserved.iter().all(|r| r.0 != key.2))
        };
        EcuLoad {
            slots: Channel::BOTH
                .map(|channel| owned(ecu, channel).count() as u32)
                .into_iter()
                .max()
                .unwrap_or(0),
            volume: volumes[0]
                .iter()
                .zip(&volumes[1])
                .map(|(a, b)| *a.max(b) as f64 / (payload as f64 * f64::from(CYCLES)))
                .collect(),
            headroom: Repetition::ALL.map(|repetition| {
                open()
                    .map(|(_, bits)| widest_gap(bits, repetition, step))
                    .max()
                    .unwrap_or(0)
            }),
        }
    };
    let in_variant = |variant: usize, channel: Channel| -> u32 {
        (0..network.ecus.len())
            .filter(|&ecu| presence[ecu].on(channel).contains(variant))
            .map(|ecu| owned(ecu, channel).count() as u32)
            .sum()
    };
    Load {
        ecus: volumes.into_iter().enumerate().map(ecu_load).collect(),
        variant_slots: (0..network.variants.len())
            .map(|v| in_variant(v, Channel::A).max(in_variant(v, Channel::B)))
            .collect(),
        bounds: bounds(network, rules),
    }
}

/// The longest run of bits, in whole steps, that is free in some class of the repetition.
fn widest_gap(bits: &[u64], repetition: Repetition, step: usize) -> u32 {
    let (mut runs, mut widest) = ([0; 64], 0);
    for column in bits.chunks_exact(step) {
        let taken = repetition.fold(column.iter().fold(0, |all, cycles| all | cycles));
        for base in ones(repetition.bases()) {
            runs[base as usize] = if taken >> base & 1 == 1 {
                0
            } else {
                runs[base as usize] + step as u32
            };
            widest = widest.max(runs[base as usize]);
        }
    }
    widest
}

fn bounds(network: &Network, rules: &Rules) -> Option<(u32, u32)> {
    let fresh = Fresh::new(network, rules, network.cluster.payload_bits).ok()?;
    let (bound, mut problem, one) = (fresh.lower_bound(), fresh.into_problem(), VariantSet::one(0));
    let flat = |presence: &Presence| Presence::new(presence.channels(), &one);
    problem.items.retain(|item| !item.older);
    problem.items.iter_mut().for_each(|item| {
        *item = crate::Item {
            variants: one.clone(),
            baseline: None,
            pinned: false,
            released: VariantSet::EMPTY,
            ..item.clone()
        }
    });
    problem
        .senders
        .iter_mut()
        .for_each(|presence| *presence = flat(presence));
    problem.claims.sort_by_key(|claim| claim.slot);
    problem.claims.dedup_by_key(|claim| claim.slot);
    problem
        .claims
        .iter_mut()
        .for_each(|claim| claim.presence = flat(&claim.presence));
    problem.variants = 1;
    Some((
        bound,
        solve(&problem, &Options::default(), &Control::default()).ok()?.slots,
    ))
}
