//! What the scheduler leaves alone: frames that it does not understand or own, and their slots.

use std::collections::{BTreeMap, BTreeSet};

use super::rules::Rules;
use super::{key_slots, odd_pdus};
use crate::shared_slots::{ChannelSlot, shared_slots};
use crate::wire::{Position, match_pdus};
use crate::{
    CycleRule, Diagnostic, Frame, FrameTiming, Hold, Network, PerVariant, Placement, Presence, Repetition,
    ReservedSlot, list,
};

/// A frame in some cycles of a slot.
struct Transmission {
    frame: usize,
    cycles: u64,
}

pub struct Held {
    /// For each frame of the network, whether it is held.
    pub frames: Vec<bool>,
    pub holds: Vec<Hold>,
    pdus: Vec<bool>,
    /// What the held frames send in each slot.
    by_slot: BTreeMap<ChannelSlot, Vec<Transmission>>,
    /// Key slots that several ECUs declare. They keep the frames of one of those, and take no others.
    disputed: BTreeSet<u32>,
    /// The slots in which the ECUs of a baseline take turns. They go on doing so, unless they come to collide.
    pub shared_in_baseline: BTreeSet<u32>,
}

impl Held {
    /// For each frame of the network, whether it is held. One that it has gained since is not.
    pub fn frames_of(&self, network: &Network) -> Vec<bool> {
        let mut held = self.frames.clone();
        held.resize(network.frames.len(), false);
        held
    }

    pub fn find(network: &Network, positions: &[Vec<Position>], rules: &Rules) -> Self {
        let is_odd = odd_pdus::find(network, positions, rules);
        let pdus = network.pdus.iter().zip(is_odd);
        let mut held = Self {
            frames: network.frames.iter().map(|frame| network.is_dynamic(frame)).collect(),
            holds: Vec::new(),
            pdus: pdus.map(|(pdu, is_odd)| pdu.held || is_odd).collect(),
            by_slot: BTreeMap::new(),
            disputed: key_slots::disputed(network, &network.presence()),
            shared_in_baseline: BTreeSet::new(),
        };
        held.hold_pdus_in_disputed_slots(network);
        held.spread(network);
        held.index_by_slot(network);
        held.hold_slots(network, rules);
        held
    }

    /// A PDU that packing added to the network is never held.
    pub fn has_pdu(&self, pdu: usize) -> bool {
        self.pdus.get(pdu) == Some(&true)
    }

    fn hold_pdus_in_disputed_slots(&mut self, network: &Network) {
        for &slot in &self.disputed {
            let Some(user) = key_slots::user_of(network, slot) else {
                continue;
            };
            for (_, frame) in network.static_frames() {
                let is_in_slot = frame.timings.iter().any(|timing| timing.slot == slot);
                if is_in_slot && frame.senders.values().any(|&sender| sender == user) {
                    for mapping in &frame.mappings {
                        self.pdus[mapping.pdu] = true;
                    }
                }
            }
        }
    }

    /// A held PDU holds all its frames, and a held frame all its PDUs.
    fn spread(&mut self, network: &Network) {
        let mut grown = true;
        while grown {
            grown = false;
            for (index, frame) in network.static_frames() {
                if self.frames[index] {
                    continue;
                }
                if is_given(network, frame) || frame.mappings.iter().any(|mapping| self.pdus[mapping.pdu]) {
                    self.frames[index] = true;
                    for mapping in &frame.mappings {
                        self.pdus[mapping.pdu] = true;
                    }
                    grown = true;
                }
            }
        }
    }

    fn index_by_slot(&mut self, network: &Network) {
        for (index, frame) in network.static_frames() {
            if !self.frames[index] {
                continue;
            }
            for timing in network.static_timings(frame) {
                let place = ChannelSlot {
                    channel: frame.channel,
                    slot: timing.slot,
                };
                let cycles = timing.cycle_mask(&network.cluster);
                self.by_slot
                    .entry(place)
                    .or_default()
                    .push(Transmission { frame: index, cycles });
            }
        }
    }

    fn hold_slots(&mut self, network: &Network, rules: &Rules) {
        let mut in_use: Vec<ChannelSlot> = self.by_slot.keys().copied().collect();
        if !rules.fresh && !rules.share_slots {
            in_use.extend(shared_slots(network));
        }

        for ChannelSlot { channel, slot } in in_use {
            self.holds.push(Hold {
                slot,
                channels: channel.into(),
                in_use: true,
            });
        }
        for &slot in &self.disputed {
            self.holds.push(Hold {
                slot,
                channels: network.channels,
                in_use: true,
            });
        }
        for &ReservedSlot { slot, channels } in &network.reserved {
            self.holds.push(Hold {
                slot,
                channels,
                in_use: false,
            });
        }
    }

    pub fn add_shared_slots(&mut self, network: &Network, old: &Network, rules: &Rules) {
        if network.cluster.protocol_3 && !rules.share_slots && !rules.fresh {
            let slots = shared_slots(old).into_iter().map(|place| place.slot);
            self.shared_in_baseline.extend(slots);
        }
    }

    /// Keeps clear the slots in which a baseline had an unknown sender, and warns of those that nothing else holds.
    pub fn add_foreign_slots(&mut self, network: &Network, old: &Network) -> Option<Diagnostic> {
        let current_pdus = match_pdus(network, old);
        let mut added = BTreeSet::new();
        for (_, frame) in old.static_frames() {
            if !has_unknown_sender(network, frame, &current_pdus) {
                continue;
            }
            for &FrameTiming { slot, .. } in network.static_timings(frame) {
                if !self
                    .holds
                    .iter()
                    .any(|hold| hold.slot == slot && hold.channels.has(frame.channel))
                {
                    self.holds.push(Hold {
                        slot,
                        channels: frame.channel.into(),
                        in_use: false,
                    });
                    added.insert(slot);
                }
            }
        }
        if added.is_empty() {
            return None;
        }

        let message = format!(
            "the baseline has an unknown sender in slot {}, which the input does not show; nothing new goes there in \
             this run, and reserved_slots in the settings keeps it so in later ones",
            list(added)
        );
        Some(Diagnostic::warning("baseline", &network.cluster.label.origin, message))
    }

    /// Whether an item can stay at `at` beside the held frames. It is sent where `reach` says, by the ECUs `senders`,
    /// which are where `presence` says.
    pub fn tolerates(
        &self,
        network: &Network,
        at: &Placement,
        reach: &Presence,
        senders: &[usize],
        presence: &Presence,
    ) -> bool {
        let declares_slot = |&ecu: &usize| network.ecus[ecu].key_slots.iter().any(|key| key.slot == at.slot);
        if self.disputed.contains(&at.slot) && !senders.iter().any(declares_slot) {
            return false;
        }

        for channel in reach.channels().iter() {
            let Some(transmissions) = self.by_slot.get(&ChannelSlot { channel, slot: at.slot }) else {
                continue;
            };
            for held in transmissions {
                let frame = &network.frames[held.frame];
                if held.cycles & at.cycles() != 0 && frame.variants.intersects(reach.on(channel)) {
                    return false;
                }

                // Before FlexRay 3.0, a slot belongs to one ECU in all cycles.
                let is_rival = |(ecu, variants)| !senders.contains(ecu) && presence.on(channel).intersects(variants);
                if !network.cluster.protocol_3 && frame.senders.iter().any(is_rival) {
                    return false;
                }
            }
        }
        true
    }
}

/// Whether a baseline's frame names no sender, and the network names none for its PDUs either.
fn has_unknown_sender(network: &Network, frame: &Frame, current_pdus: &[Option<usize>]) -> bool {
    let has_sender = |pdu: usize| !network.pdus[pdu].routes[frame.channel.index()].senders.is_empty();
    frame.senders.is_empty()
        && !frame
            .mappings
            .iter()
            .any(|mapping| current_pdus[mapping.pdu].is_some_and(has_sender))
}

/// Whether the frame has to be taken as it is, whatever holds for the other frames of its PDUs.
fn is_given(network: &Network, frame: &Frame) -> bool {
    let is_unsent = !frame.variants.is_subset(&frame.senders.variants());
    is_unsent
        || frame.preamble
        || frame.foreign
        || (frame.mappings.is_empty() && !frame.details.is_own && !frame.details.has_remains)
        || !has_plain_timing(network, frame)
        || is_undated(network, frame)
        || has_ambiguous_senders(network, frame)
}

/// Whether the scheduler could have made the timing. One that is missing or faulty counts too, as it is to be repaired.
fn has_plain_timing(network: &Network, frame: &Frame) -> bool {
    let timing = match frame.timings[..] {
        [] => return true,
        [timing] => timing,
        _ => return false,
    };
    match timing.cycles {
        CycleRule::Missing => true,
        CycleRule::Counter(_) => false,
        CycleRule::Repeated { repetition, .. } => {
            !network.framed
                || !FrameTiming::REPETITIONS.contains(&repetition)
                || Repetition::new(repetition).is_some_and(|repetition| repetition <= network.cluster.slowest())
        }
    }
}

/// With neither a repetition nor a period there is nothing to place a PDU by.
fn is_undated(network: &Network, frame: &Frame) -> bool {
    if let [timing] = frame.timings[..]
        && let CycleRule::Repeated { repetition, .. } = timing.cycles
        && Repetition::new(repetition).is_some()
    {
        return false;
    }
    frame
        .mappings
        .iter()
        .any(|mapping| network.pdus[mapping.pdu].timing.period_ns.is_none())
}

/// Two senders can only be told apart if each PDU names its own.
fn has_ambiguous_senders(network: &Network, frame: &Frame) -> bool {
    let senders_of = |pdu: usize| &network.pdus[pdu].routes[frame.channel.index()].senders;
    has_rivals(&frame.senders) && frame.mappings.iter().any(|mapping| has_rivals(senders_of(mapping.pdu)))
}

/// Whether some variant has two of the senders.
fn has_rivals(senders: &PerVariant<usize>) -> bool {
    senders
        .iter()
        .any(|(a, in_a)| senders.iter().any(|(b, in_b)| a != b && in_a.intersects(in_b)))
}
