//! What the scheduler leaves alone: frames that it does not understand or own, and their slots.

use std::collections::{BTreeMap, BTreeSet};

use crate::wire::{Position, match_pdus};
use crate::{Channel, CycleRule, Diagnostic, Frame, FrameTiming, Hold, Network, Placement, Presence, Repetition, list};

pub struct Held {
    pub frames: Vec<bool>,
    pub pdus: Vec<bool>,
    pub holds: Vec<Hold>,
    /// The held frames of each slot, with their cycles.
    by_slot: BTreeMap<(Channel, u32), Vec<(usize, u64)>>,
}

impl Held {
    pub fn find(network: &Network, positions: &[Vec<Position>], fresh: bool) -> Self {
        let is_odd = |(index, positions): (usize, &Vec<Position>)| {
            let pdu = &network.pdus[index];
            // A new variant may have inherited only some of a PDU's frames. It gets the others too.
            let is_plain = |own: &Position| {
                positions
                    .iter()
                    .any(|whole| whole.placement().is_some() && own.is_part_of(whole))
            };
            let scattered = network.framed && !positions.iter().all(is_plain);
            match pdu.timing.period_ns {
                _ if positions.is_empty() => false,
                Some(period) if period >= network.cluster.cycle_ns => {
                    pdu.bits == 0 || (scattered && (!fresh || pdu.pinned))
                }
                Some(_) => true,
                None => pdu.bits == 0 || scattered,
            }
        };
        let mut pdus: Vec<bool> = positions.iter().enumerate().map(is_odd).collect();
        let mut frames: Vec<bool> = network.frames.iter().map(|frame| network.is_dynamic(frame)).collect();
        // A held PDU holds all its frames, and a held frame all its PDUs.
        loop {
            let mut grown = false;
            for (index, frame) in network.static_frames() {
                if !frames[index]
                    && (is_given(network, frame) || frame.mappings.iter().any(|mapping| pdus[mapping.pdu]))
                {
                    frame.mappings.iter().for_each(|mapping| pdus[mapping.pdu] = true);
                    (frames[index], grown) = (true, true);
                }
            }
            if !grown {
                break;
            }
        }
        let mut by_slot: BTreeMap<(Channel, u32), Vec<(usize, u64)>> = BTreeMap::new();
        for (index, frame) in network.static_frames().filter(|(index, _)| frames[*index]) {
            for timing in frame
                .timings
                .iter()
                .filter(|timing| (1..=network.cluster.static_slots).contains(&timing.slot))
            {
                by_slot
                    .entry((frame.channel, timing.slot))
                    .or_default()
                    .push((index, timing.cycle_mask(&network.cluster)));
            }
        }
        let in_use = by_slot
            .keys()
            .copied()
            .chain(shared_slots(network).into_iter().filter(|_| !fresh));
        let mut holds: Vec<Hold> = in_use
            .map(|(channel, slot)| Hold {
                slot,
                channels: channel.into(),
                in_use: true,
            })
            .collect();
        holds.extend(network.reserved.iter().map(|&(slot, channels)| Hold {
            slot,
            channels,
            in_use: false,
        }));
        Self {
            frames,
            pdus,
            holds,
            by_slot,
        }
    }

    /// Keeps clear the slots in which a baseline had an unknown sender, and warns of those that nothing else holds.
    pub fn add_foreign_slots(&mut self, network: &Network, old: &Network) -> Option<Diagnostic> {
        let now = match_pdus(network, old);
        let mut slots = BTreeSet::new();
        for (_, frame) in old.static_frames().filter(|(_, frame)| frame.senders.is_empty()) {
            let has_sender = |pdu: usize| !network.pdus[pdu].routes[frame.channel.index()].senders.is_empty();
            if frame
                .mappings
                .iter()
                .any(|mapping| now[mapping.pdu].is_some_and(has_sender))
            {
                continue;
            }
            for slot in frame
                .timings
                .iter()
                .map(|t| t.slot)
                .filter(|slot| (1..=network.cluster.static_slots).contains(slot))
            {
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
                    slots.insert(slot);
                }
            }
        }
        (!slots.is_empty()).then(|| {
            let message = format!(
                "the baseline has an unknown sender in slot {}, which the input does not show; nothing new goes there in \
                 this run, and reserved_slots in the settings keeps it so in later ones",
                list(slots.iter().map(u32::to_string))
            );
            Diagnostic::warning("baseline", &network.cluster.label.origin, message)
        })
    }

    /// Whether an item that `senders` send where `reach` says can stay at `at` beside the held frames.
    pub fn tolerates(
        &self,
        network: &Network,
        at: &Placement,
        reach: &Presence,
        senders: &[usize],
        presence: &Presence,
    ) -> bool {
        reach.channels().iter().all(|channel| {
            self.by_slot
                .get(&(channel, at.slot))
                .into_iter()
                .flatten()
                .all(|&(index, cycles)| {
                    let frame = &network.frames[index];
                    let collides = cycles & at.cycles() != 0 && frame.variants.intersects(reach.on(channel));
                    let is_rival =
                        |(ecu, variants)| !senders.contains(ecu) && presence.on(channel).intersects(variants);
                    !collides && (network.cluster.protocol_3 || !frame.senders.iter().any(is_rival))
                })
        })
    }
}

fn is_given(network: &Network, frame: &Frame) -> bool {
    let is_plain = match frame.timings[..] {
        [] => true,
        [timing] => match timing.cycles {
            CycleRule::Missing => true,
            CycleRule::Counter(_) => false,
            CycleRule::Repeated { repetition, .. } => {
                !network.framed
                    || !FrameTiming::REPETITIONS.contains(&repetition)
                    || Repetition::new(repetition).is_some_and(|repetition| repetition <= network.cluster.slowest())
            }
        },
        _ => false,
    };
    let has_rivals = |senders: &crate::PerVariant<usize>| {
        senders
            .iter()
            .any(|(a, in_a)| senders.iter().any(|(b, in_b)| a != b && in_a.intersects(in_b)))
    };
    // Two senders can only be told apart if each PDU names its own.
    let is_ambiguous = has_rivals(&frame.senders)
        && frame
            .mappings
            .iter()
            .any(|mapping| has_rivals(&network.pdus[mapping.pdu].routes[frame.channel.index()].senders));
    let is_unsent = !frame.variants.is_subset(&frame.senders.variants());
    // With neither a repetition nor a period there is nothing to place a PDU by.
    let has_repetition = matches!(frame.timings[..], [timing] if matches!(timing.cycles, CycleRule::Repeated { repetition, .. } if Repetition::new(repetition).is_some()));
    let is_undated = !has_repetition
        && frame
            .mappings
            .iter()
            .any(|mapping| network.pdus[mapping.pdu].timing.period_ns.is_none());
    !is_plain || is_undated || is_ambiguous || is_unsent || frame.preamble || frame.foreign || frame.mappings.is_empty()
}

/// Slots that several ECUs of one variant use in different cycles, as FlexRay 3.0 allows.
fn shared_slots(network: &Network) -> Vec<(Channel, u32)> {
    if !network.cluster.protocol_3 {
        return Vec::new();
    }
    let presence = network.presence();
    let mut slots: BTreeMap<_, Vec<(usize, u64, &Frame)>> = BTreeMap::new();
    for (_, frame) in network.static_frames() {
        for (timing, &ecu) in frame
            .timings
            .iter()
            .flat_map(|t| frame.senders.values().map(move |ecu| (t, ecu)))
        {
            slots.entry((frame.channel, timing.slot)).or_default().push((
                ecu,
                timing.cycle_mask(&network.cluster),
                frame,
            ));
        }
    }
    slots.retain(|&(channel, slot), users| {
        let pairs = || {
            users
                .iter()
                .flat_map(|a| users.iter().map(move |b| (a, b)))
                .filter(|(a, b)| a.0 != b.0)
        };
        let is_key = network
            .ecus
            .iter()
            .any(|ecu| ecu.key_slots.iter().any(|key| key.slot == slot));
        let meet = pairs().any(|(a, b)| presence[a.0].on(channel).intersects(presence[b.0].on(channel)));
        let collide = pairs().any(|(a, b)| a.1 & b.1 != 0 && a.2.variants.intersects(&b.2.variants));
        meet && !collide && !is_key && (1..=network.cluster.static_slots).contains(&slot)
    });
    slots.into_keys().collect()
}
