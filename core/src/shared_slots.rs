//! The slots of a network in which ECUs take turns.

use std::collections::BTreeMap;

use crate::{Channel, Frame, Network, Presence};

/// One slot of one channel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChannelSlot {
    pub channel: Channel,
    pub slot: u32,
}

/// An ECU that sends a frame in some cycles of a slot.
pub struct SlotUser<'a> {
    pub ecu: usize,
    pub cycles: u64,
    frame: &'a Frame,
}

/// Slots that several ECUs of one variant use in different cycles, as FlexRay 3.0 allows.
pub fn shared_slots(network: &Network) -> Vec<ChannelSlot> {
    users_of_shared_slots(network).into_keys().collect()
}

pub fn users_of_shared_slots(network: &Network) -> BTreeMap<ChannelSlot, Vec<SlotUser<'_>>> {
    if !network.cluster.protocol_3 {
        return BTreeMap::new();
    }

    let mut slots: BTreeMap<ChannelSlot, Vec<SlotUser>> = BTreeMap::new();
    for (_, frame) in network.static_frames() {
        for timing in network.static_timings(frame) {
            let place = ChannelSlot {
                channel: frame.channel,
                slot: timing.slot,
            };
            let cycles = timing.cycle_mask(&network.cluster);
            for &ecu in frame.senders.values() {
                slots.entry(place).or_default().push(SlotUser { ecu, cycles, frame });
            }
        }
    }

    let presence = network.presence();
    slots.retain(|place, users| take_turns(users, place.channel, &presence) && !is_key_slot(network, place.slot));
    slots
}

/// Whether some two of the ECUs meet in a variant, and no two send at the same time.
fn take_turns(users: &[SlotUser], channel: Channel, presence: &[Presence]) -> bool {
    let mut meet = false;
    for a in users {
        for b in users.iter().filter(|b| b.ecu != a.ecu) {
            if a.cycles & b.cycles != 0 && a.frame.variants.intersects(&b.frame.variants) {
                return false;
            }
            meet |= presence[a.ecu].on(channel).intersects(presence[b.ecu].on(channel));
        }
    }
    meet
}

fn is_key_slot(network: &Network, slot: u32) -> bool {
    network
        .ecus
        .iter()
        .flat_map(|ecu| &ecu.key_slots)
        .any(|key| key.slot == slot)
}
