//! How full a schedule is: load, headroom, and what it saves.

use std::collections::{BTreeMap, BTreeSet};

use crate::footprint::{self, Footprint};
use crate::plan::framing::frames_for;
use crate::plan::{Fresh, Rules};
use crate::shared_slots::shared_slots;
use crate::shared_slots::{ChannelSlot, users_of_shared_slots};
use crate::wire::{Position, UpdateBit, pdu_positions};
use crate::{CYCLES, Channel, Control, Network, Pdu, PduKind, Presence, Repetition, ones};

#[derive(Clone, Debug, Default)]
pub struct EcuLoad {
    /// The slots that it owns, counted on the channel where it has most.
    pub slots: u32,
    /// For each variant, the volume that it sends in slots, on the channel where that is most.
    pub volume: Vec<f64>,
    /// For each repetition, the bits of the widest item that fits its slots in all its variants.
    pub headroom: [u32; Repetition::ALL.len()],
}

#[derive(Clone, Debug, Default)]
pub struct Load {
    pub ecus: Vec<EcuLoad>,
    /// For each variant, the slots that its ECUs own.
    pub variant_slots: Vec<u32>,
    /// `None` if the network cannot be scheduled anew, and after a cancellation.
    pub bounds: Option<SlotBounds>,
}

#[derive(Clone, Copy, Debug)]
pub struct SlotBounds {
    /// The paper's bound.
    pub lower: u32,
    /// The slots of one schedule with every item in every variant.
    pub common: u32,
}

pub fn load(network: &Network, rules: &Rules, control: &Control) -> Load {
    let presence = network.presence();
    let usage = usage_by_ecu(network, &presence);

    let is_bit_layout = network.pdus.iter().any(|pdu| pdu.kind == PduKind::Bits);
    let alignment = if is_bit_layout { 1 } else { u8::BITS as usize };

    let variants = 0..network.variants.len();
    Load {
        ecus: usage.iter().map(|usage| ecu_load(network, usage, alignment)).collect(),
        variant_slots: variants
            .map(|variant| slots_in_variant(&usage, &presence, variant))
            .collect(),
        bounds: bounds(network, rules, control),
    }
}

/// One for each ECU. A network that has only positions is counted with the frames that an export would give it.
pub fn footprints(network: &Network) -> Vec<Footprint> {
    if network.framed {
        footprint::of_frames(network, network.static_frames().map(|(_, frame)| frame))
    } else {
        footprint::of_frames(network, frames_for(network).iter())
    }
}

/// What one ECU uses of one channel.
#[derive(Clone)]
struct Usage {
    payload_bits: usize,
    /// For each variant, the bits that it sends in 64 cycles.
    volumes: Vec<u64>,
    /// For each slot that it owns, the cycles in which any variant uses each bit.
    slots: BTreeMap<u32, Vec<u64>>,
}

impl Usage {
    fn new(network: &Network) -> Self {
        Self {
            payload_bits: network.cluster.payload_bits as usize,
            volumes: vec![0; network.variants.len()],
            slots: BTreeMap::new(),
        }
    }

    /// The payload of a slot, which the ECU owns from now on.
    fn own(&mut self, slot: u32) -> &mut [u64] {
        self.slots.entry(slot).or_insert_with(|| vec![0; self.payload_bits])
    }

    fn add(&mut self, pdu: &Pdu, position: &Position) {
        let width = if pdu.kind == PduKind::WholeFrame {
            self.payload_bits
        } else {
            pdu.bits as usize
        };
        for cell in &position.cells {
            let volume = u64::from(pdu.bits) * u64::from(cell.cycles.count_ones());
            for variant in position.variants.iter() {
                self.volumes[variant] += volume;
            }

            let payload = self.own(cell.slot);
            for used in payload.iter_mut().skip(cell.bit_offset as usize).take(width) {
                *used |= cell.cycles;
            }
            for UpdateBit { bit, cycles, .. } in position.update_bits_in(cell.slot) {
                if let Some(used) = payload.get_mut(*bit as usize) {
                    *used |= cycles;
                }
            }
        }
    }
}

/// For each ECU and channel.
fn usage_by_ecu(network: &Network, presence: &[Presence]) -> Vec<[Usage; 2]> {
    let mut usage = vec![Channel::BOTH.map(|_| Usage::new(network)); network.ecus.len()];
    for (index, ecu) in network.ecus.iter().enumerate() {
        for key in &ecu.key_slots {
            for channel in presence[index].channels().iter() {
                usage[index][channel.index()].own(key.slot);
            }
        }
    }

    for (pdu, positions) in network.pdus.iter().zip(pdu_positions(network)) {
        for position in &positions {
            if let Some(ecu) = position.sender {
                usage[ecu][position.channel.index()].add(pdu, position);
            }
        }
    }
    close_cycles_of_others(&mut usage, network, presence);
    usage
}

/// In a shared slot, an ECU has no room in the cycles of those that it meets.
fn close_cycles_of_others(usage: &mut [[Usage; 2]], network: &Network, presence: &[Presence]) {
    for (ChannelSlot { channel, slot }, users) in users_of_shared_slots(network) {
        let meet = |a: usize, b: usize| a != b && presence[a].on(channel).intersects(presence[b].on(channel));
        for ecu in users.iter().map(|user| user.ecu) {
            let rivals = users.iter().filter(|user| meet(ecu, user.ecu));
            let closed = rivals.fold(0, |cycles, rival| cycles | rival.cycles);
            for used in usage[ecu][channel.index()].slots.get_mut(&slot).into_iter().flatten() {
                *used |= closed;
            }
        }
    }
}

fn ecu_load(network: &Network, usage: &[Usage; 2], alignment: usize) -> EcuLoad {
    let [on_a, on_b] = usage;
    let slot_volume = f64::from(network.cluster.payload_bits) * f64::from(CYCLES);
    let volumes = on_a.volumes.iter().zip(&on_b.volumes);

    EcuLoad {
        slots: on_a.slots.len().max(on_b.slots.len()) as u32,
        volume: volumes.map(|(a, b)| *a.max(b) as f64 / slot_volume).collect(),
        headroom: Repetition::ALL.map(|repetition| headroom(network, usage, repetition, alignment)),
    }
}

/// The widest gap in any of the ECU's slots that are not reserved.
fn headroom(network: &Network, usage: &[Usage; 2], repetition: Repetition, alignment: usize) -> u32 {
    let mut widest = 0;
    for (slot, payload) in usage.iter().flat_map(|channel| &channel.slots) {
        if !network.reserved.iter().any(|reserved| reserved.slot == *slot) {
            widest = widest.max(widest_gap(payload, repetition, alignment));
        }
    }
    widest
}

/// The longest run of bits, in whole steps of `alignment`, that is free in some class of the repetition.
fn widest_gap(payload: &[u64], repetition: Repetition, alignment: usize) -> u32 {
    let mut runs_by_base = [0; CYCLES as usize];
    let mut widest = 0;
    for column in payload.chunks_exact(alignment) {
        let taken_bases = repetition.fold(column.iter().fold(0, |all, cycles| all | cycles));
        for base in ones(repetition.bases()) {
            let run = &mut runs_by_base[base as usize];
            *run = if taken_bases >> base & 1 == 1 {
                0
            } else {
                *run + alignment as u32
            };
            widest = widest.max(*run);
        }
    }
    widest
}

/// The slots that the variant's ECUs own, on the channel where those are most.
fn slots_in_variant(usage: &[[Usage; 2]], presence: &[Presence], variant: usize) -> u32 {
    let mut most = 0;
    for channel in Channel::BOTH {
        let ecus = (0..usage.len()).filter(|&ecu| presence[ecu].on(channel).contains(variant));
        let slots: BTreeSet<&u32> = ecus.flat_map(|ecu| usage[ecu][channel.index()].slots.keys()).collect();
        most = most.max(slots.len());
    }
    most as u32
}

fn bounds(network: &Network, rules: &Rules, control: &Control) -> Option<SlotBounds> {
    let rules = Rules {
        share_slots: rules.share_slots || !shared_slots(network).is_empty(),
        ..rules.clone()
    };
    let fresh = Fresh::new(network, &rules, network.cluster.payload_bits, control).ok()?;
    Some(SlotBounds {
        lower: fresh.lower_bound(control),
        common: fresh.slots_as_one_variant(control)?,
    })
}
