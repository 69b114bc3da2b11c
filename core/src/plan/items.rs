//! Derives the scheduling problem from a network whose signals all have PDUs.

use std::cmp::Reverse;

use super::baseline::{PduHistory, Stay, is_reserved};
use super::held::Held;
use super::{Failure, Rules, update_bits};
use crate::{
    Channel, Channels, Claim, Diagnostic, Item, Label, Network, Pdu, PduKind, Placement, Presence, Problem, Repetition,
    Schedule, Timing, VariantSet, is_routed, reach, show_time,
};

/// Variants whose schedule is tried as the one that the others follow, when they disagree.
const LEADERS: usize = 16;

/// What an item of the problem stands for.
pub struct Source {
    /// `None` for room that is kept free.
    pub pdu: Option<usize>,
    /// The baseline positions that the item's variants had.
    pub stays: Vec<Stay>,
    pub had_update_bit: bool,
    /// A bit that is kept clear in case the item comes to need an update bit where it is.
    pub spare_bit: Option<u32>,
}

pub struct Derived {
    pub problem: Problem,
    pub sources: Vec<Source>,
    /// The ECUs behind each sender. ECUs that never meet and send the same PDU are one sender.
    pub members: Vec<Vec<usize>>,
    pub sender_of: Vec<usize>,
    /// Variants in which some item is not where most variants have it.
    pub leaders: Vec<usize>,
}

impl Derived {
    /// How many pairs of item and variant change position.
    pub fn disturbance(&self, schedule: &Schedule) -> usize {
        let left = |(source, at): (&Source, &Placement)| -> usize {
            source
                .stays
                .iter()
                .filter(|stay| stay.counts && stay.placement != *at)
                .map(|stay| stay.variants.len())
                .sum()
        };
        self.sources.iter().zip(&schedule.placements).map(left).sum()
    }
}

struct Deriver<'a> {
    network: &'a Network,
    held: &'a Held,
    rules: &'a Rules,
    leader: Option<usize>,
    derived: Derived,
    disputed: VariantSet,
    errors: Vec<Diagnostic>,
}

pub fn derive(
    network: &Network,
    histories: &[PduHistory],
    held: &Held,
    rules: &Rules,
    leader: Option<usize>,
) -> Result<Derived, Failure> {
    let presence = network.presence();
    let (members, sender_of, senders) = senders(network, &presence);
    let problem = Problem {
        payload_bits: network.cluster.payload_bits,
        alignment: if network.pdus.iter().any(|pdu| pdu.kind == PduKind::Bits) {
            1
        } else {
            8
        },
        static_slots: network.cluster.static_slots,
        variants: network.variants.len(),
        senders,
        items: Vec::with_capacity(network.pdus.len()),
        claims: claims(network, rules, &presence, &sender_of),
        holds: held.holds.clone(),
        future: rules.future.clone(),
    };
    let derived = Derived {
        problem,
        sources: Vec::new(),
        members,
        sender_of,
        leaders: Vec::new(),
    };
    let mut deriver = Deriver {
        network,
        held,
        rules,
        leader,
        derived,
        disputed: VariantSet::EMPTY,
        errors: Vec::new(),
    };
    for (index, (pdu, history)) in network.pdus.iter().zip(histories).enumerate() {
        if is_routed(&pdu.routes) && held.pdus.get(index) != Some(&true) {
            deriver.add_pdu(index, pdu, history);
        }
    }
    for &(ecu, bits, repetition) in rules
        .keep_free
        .iter()
        .filter(|(ecu, ..)| presence[*ecu] != Presence::default())
    {
        let item = Item::new(
            deriver.derived.sender_of[ecu],
            bits,
            repetition,
            presence[ecu].variants(),
        );
        let channels = presence[ecu].channels().iter().take(1).collect();
        deriver.push(
            Item {
                channels,
                weight: 0,
                ..item
            },
            None,
            Vec::new(),
            false,
        );
    }
    let Deriver {
        mut derived,
        disputed,
        errors,
        ..
    } = deriver;
    if !errors.is_empty() {
        return Err(Failure::BadInput(errors));
    }
    derived.leaders = disputed.iter().take(LEADERS).collect();
    if network.framed {
        update_bits::make_room(network, &mut derived, rules);
    }
    Ok(derived)
}

fn senders(network: &Network, presence: &[Presence]) -> (Vec<Vec<usize>>, Vec<usize>, Vec<Presence>) {
    let mut members: Vec<Vec<usize>> = (0..network.ecus.len()).map(|ecu| vec![ecu]).collect();
    let (mut sender_of, mut joint): (Vec<usize>, _) = ((0..network.ecus.len()).collect(), presence.to_vec());
    for route in network
        .pdus
        .iter()
        .flat_map(|pdu| &pdu.routes)
        .filter(|route| route.senders.len() > 1)
    {
        for (&a, &b) in route.senders.values().zip(route.senders.values().skip(1)) {
            let (a, b) = (sender_of[a], sender_of[b]);
            if a != b && !joint[a].variants().intersects(&joint[b].variants()) {
                let (absorbed, moved) = (std::mem::take(&mut joint[b]), std::mem::take(&mut members[b]));
                joint[a].join(&absorbed);
                moved.iter().for_each(|&ecu| sender_of[ecu] = a);
                members[a].extend(moved);
            }
        }
    }
    (members, sender_of, joint)
}

fn claims(network: &Network, rules: &Rules, presence: &[Presence], sender_of: &[usize]) -> Vec<Claim> {
    let all = network.all_variants();
    let keys = network
        .ecus
        .iter()
        .enumerate()
        .flat_map(|(ecu, node)| node.key_slots.iter().map(move |k| (ecu, k.slot, &k.variants)));
    keys.chain(rules.ecu_slots.iter().map(|&(ecu, slot)| (ecu, slot, &all)))
        .map(|(ecu, slot, variants)| Claim {
            slot,
            sender: sender_of[ecu],
            presence: presence[ecu].within(variants),
        })
        .filter(|claim| {
            claim.presence != Presence::default() && (1..=network.cluster.static_slots).contains(&claim.slot)
        })
        .collect()
}

/// An error if something new cannot be sent as it asks, whatever else is on the bus.
pub fn impossible(network: &Network, label: &Label, bits: u32, timing: &Timing) -> Option<Diagnostic> {
    let (cluster, name) = (&network.cluster, &label.name);
    let (code, message) = if bits == 0 {
        ("length", format!("{name} has no length"))
    } else if bits > cluster.payload_bits {
        (
            "too-wide",
            format!(
                "{name} has {bits} bits, but the static payload has only {}",
                cluster.payload_bits
            ),
        )
    } else if let Some(period) = timing.period_ns.filter(|period| *period < cluster.cycle_ns) {
        let (period, cycle) = (show_time(period), show_time(cluster.cycle_ns));
        (
            "period",
            format!("{name} has a period of {period}, but a static slot comes only once in a cycle of {cycle}"),
        )
    } else if timing.window(cluster.cycle_ns) == 0 {
        (
            "window",
            format!(
                "no whole cycle of {} lies between the release date and the deadline of {name}",
                show_time(cluster.cycle_ns)
            ),
        )
    } else {
        return None;
    };
    Some(Diagnostic::error(code, &label.origin, message))
}

impl Deriver<'_> {
    /// The repetition and window that suit the PDU and all its signals.
    fn demand(&self, pdu: &Pdu, history: &PduHistory) -> Option<(Repetition, u64)> {
        let cluster = &self.network.cluster;
        let timings = || {
            carried(self.network, pdu)
                .map(|(_, timing, _)| timing)
                .chain([&pdu.timing])
        };
        let period = timings().filter_map(|timing| timing.period_ns).min();
        let slowest = period
            .map(|period| cluster.repetition(period).unwrap_or(Repetition::EVERY_CYCLE))
            .or(history.repetition)?;
        let window = |repetition: Repetition| {
            timings().fold(u64::MAX, |all, timing| {
                all & repetition.spread(repetition.fold(timing.window(cluster.cycle_ns)))
            })
        };
        // Windows that no one class meets are met by sending more often.
        let mut faster = Repetition::ALL[..=slowest.level()]
            .iter()
            .rev()
            .map(|&repetition| (repetition, window(repetition)));
        Some(faster.find(|(_, window)| *window != 0).unwrap_or((slowest, 0)))
    }

    fn add_pdu(&mut self, index: usize, pdu: &Pdu, history: &PduHistory) {
        let Some((repetition, window)) = self.demand(pdu, history) else {
            return;
        };
        let mut senders: Vec<usize> = pdu
            .routes
            .iter()
            .flat_map(|r| r.senders.values())
            .map(|&e| self.derived.sender_of[e])
            .collect();
        senders.sort_unstable();
        senders.dedup();
        let fault = impossible(self.network, &pdu.label, pdu.bits, &pdu.timing).or_else(|| {
            carried(self.network, pdu)
                .filter(|_| window == 0)
                .find_map(|(label, timing, _)| impossible(self.network, label, 1, timing))
        });
        if let Some(fault) = fault.filter(|_| !senders.is_empty()) {
            self.errors.push(fault);
            return;
        }
        let pinned = pdu.pinned || carried(self.network, pdu).any(|(.., pinned)| pinned);
        let guests = pdu
            .contents
            .iter()
            .filter(|mapping| self.network.signals[mapping.signal].guest)
            .count();
        let weight = if pdu.kind == PduKind::Packed {
            pdu.contents.len()
        } else {
            1 + guests
        } as u32;
        let bits = if pdu.kind == PduKind::WholeFrame {
            self.network.cluster.payload_bits
        } else {
            pdu.bits
        };
        for &sender in &senders {
            let own = |route: &crate::Route| {
                VariantSet::union(
                    route
                        .senders
                        .iter()
                        .filter(|(e, _)| self.derived.sender_of[**e] == sender)
                        .map(|(_, set)| set),
                )
            };
            let sent = if senders.len() == 1 {
                sending(pdu)
            } else {
                Presence([own(&pdu.routes[0]), own(&pdu.routes[1])])
            };
            let is_own = |stay: &&Stay| {
                senders.len() == 1 || stay.sender.is_none_or(|ecu| self.derived.sender_of[ecu] == sender)
            };
            let stays: Vec<Stay> = history.stays.iter().filter(is_own).cloned().collect();
            let item = Item {
                window,
                channels: sent.channels(),
                weight,
                pinned,
                ..Item::new(sender, bits, repetition, sent.variants())
            };
            if pinned && stays.is_empty() {
                let message = format!("{} is pinned, but has no position to stay at", pdu.label.name);
                self.errors
                    .push(Diagnostic::error("pinned", &pdu.label.origin, message));
            }
            self.add_item(index, item, stays, history);
        }
    }

    /// Picks the item's baseline among its old positions, and splits off those that released variants keep.
    fn add_item(&mut self, pdu: usize, mut item: Item, stays: Vec<Stay>, history: &PduHistory) {
        let counted = VariantSet::union(stays.iter().filter(|stay| stay.counts).map(|stay| &stay.variants));
        let protected = self.rules.released.and(&counted).or(&history.older).and(&item.variants);
        let mut places: Vec<(Placement, Channels, VariantSet)> = Vec::new();
        for stay in &stays {
            let variants = stay.variants.and(&item.variants);
            match places.iter_mut().find(|place| place.0 == stay.placement) {
                Some(place) => (place.1, place.2) = (place.1.or(stay.channel.into()), place.2.or(&variants)),
                None => places.push((stay.placement, stay.channel.into(), variants)),
            }
        }
        let rank = |(_, _, variants): &&(Placement, Channels, VariantSet)| {
            let leads = self.leader.is_some_and(|leader| variants.contains(leader));
            Reverse((
                !variants.is_subset(&history.older),
                leads,
                variants.minus(&protected).len(),
                variants.len(),
            ))
        };
        let Some((main, _, had)) = places.iter().min_by_key(rank).cloned() else {
            return self.push(item, Some(pdu), stays, history.had_update_bit);
        };
        let elsewhere = VariantSet::union(places.iter().filter(|place| place.0 != main).map(|place| &place.2));
        if !elsewhere.is_subset(&protected) {
            self.disputed.add(&elsewhere.or(&had));
        }
        let main_is_older = !had.is_empty() && had.is_subset(&history.older) && item.variants.is_subset(&protected);
        let split = if main_is_older {
            protected.clone()
        } else {
            elsewhere.and(&protected)
        };
        for (placement, channels, variants) in places.iter().filter(|place| place.2.intersects(&split)) {
            let (variants, channels) = (variants.and(&split), channels.and(item.channels));
            let own = stays
                .iter()
                .filter(|stay| stay.placement == *placement)
                .cloned()
                .collect();
            let older = Item {
                baseline: Some(*placement),
                released: variants.clone(),
                variants,
                channels,
                older: true,
                ..item.clone()
            };
            if channels != Channels::NONE {
                self.push(Item { weight: 0, ..older }, Some(pdu), own, history.had_update_bit);
            }
        }
        item.variants = item.variants.minus(&split);
        item.released = protected.and(&had).minus(&split);
        item.pinned |= stays
            .iter()
            .any(|stay| stay.placement == main && is_reserved(self.network, stay));
        item.weight *= u32::from(stays.iter().any(|stay| stay.counts));
        let (members, presence) = (
            &self.derived.members[item.sender],
            &self.derived.problem.senders[item.sender],
        );
        let is_clear = self.held.holds.is_empty()
            || self.held.tolerates(
                self.network,
                &main,
                &Presence::new(item.channels, &item.variants),
                members,
                presence,
            );
        item.baseline = (is_clear || item.pinned || !item.released.is_empty()).then_some(main);
        if !item.variants.is_empty() {
            self.push(item, Some(pdu), stays, history.had_update_bit);
        }
    }

    fn push(&mut self, mut item: Item, pdu: Option<usize>, stays: Vec<Stay>, had_update_bit: bool) {
        update_bits::mark_existing(&mut item, &stays, self.network.cluster.payload_bits);
        item.tail = u32::from(had_update_bit);
        self.derived.problem.items.push(item);
        self.derived.sources.push(Source {
            pdu,
            stays,
            had_update_bit,
            spare_bit: None,
        });
    }
}

/// The label, timing and pin of all that is in a PDU.
fn carried<'n>(network: &'n Network, pdu: &'n Pdu) -> impl Iterator<Item = (&'n Label, &'n Timing, bool)> {
    let signals = pdu.contents.iter().map(|mapping| &network.signals[mapping.signal]);
    signals
        .map(|signal| (&signal.label, &signal.timing, signal.pinned))
        .chain(network.inside(pdu))
}

/// Where a PDU has a sender.
fn sending(pdu: &Pdu) -> Presence {
    let routed = reach(&pdu.routes);
    Presence(Channel::BOTH.map(|channel| pdu.routes[channel.index()].senders.variants().and(routed.on(channel))))
}
