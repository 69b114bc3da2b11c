//! Derives the scheduling problem from a network whose signals all have PDUs.

use super::derived::{Derived, Source};
use super::failure::Failure;
use super::held::Held;
use super::history::{PduHistory, Stay};
use super::impossible::impossible;
use super::places::{self, Place};
use super::rules::{FreeRoom, Rules};
use super::senders::Senders;
use super::update_bits;
use crate::short_window::{bases_meeting, window_cycles};
use crate::{
    Channel, Channels, Diagnostic, Item, Network, Pdu, PduKind, Placement, Presence, Problem, Repetition, Route,
    ShortWindow, VariantSet, is_routed, reach,
};

/// Variants whose schedule is tried as the one that the others follow, when they disagree.
const LEADERS: usize = 16;

/// Where variants disagree on an item's position, that of the variant `leader` is preferred.
pub fn derive(
    network: &Network,
    histories: &[PduHistory],
    held: &Held,
    rules: &Rules,
    leader: Option<usize>,
) -> Result<Derived, Failure> {
    let ecu_presence = network.presence();
    let mut deriver = Deriver {
        network,
        held,
        rules,
        leader,
        derived: without_items(network, held, rules, &ecu_presence),
        disputed: VariantSet::EMPTY,
        errors: Vec::new(),
    };

    for (index, (pdu, history)) in network.pdus.iter().zip(histories).enumerate() {
        if is_routed(&pdu.routes) && !held.has_pdu(index) {
            deriver.add_pdu(index, history);
        }
    }
    deriver.add_room_to_keep_free(&ecu_presence);
    if !deriver.errors.is_empty() {
        return Err(Failure::BadInput(deriver.errors));
    }

    let mut derived = deriver.derived;
    derived.leaders = deriver.disputed.iter().take(LEADERS).collect();
    if network.framed && rules.add_update_bits {
        update_bits::make_room(network, &mut derived);
    }
    Ok(derived)
}

fn without_items(network: &Network, held: &Held, rules: &Rules, ecu_presence: &[Presence]) -> Derived {
    let senders = Senders::find(network, ecu_presence);
    let claims = senders.claims(network, rules, ecu_presence);
    let is_bit_layout = network.pdus.iter().any(|pdu| pdu.kind == PduKind::Bits);

    let problem = Problem {
        payload_bits: network.cluster.payload_bits,
        alignment: if is_bit_layout { 1 } else { u8::BITS },
        static_slots: network.cluster.static_slots,
        variants: network.variants.len(),
        senders: senders.presence,
        items: Vec::with_capacity(network.pdus.len()),
        claims,
        holds: held.holds.clone(),
        future: rules.future.clone(),
    };
    Derived {
        problem,
        sources: Vec::new(),
        members: senders.members,
        sender_of: senders.sender_of,
        leaders: Vec::new(),
    }
}

struct Deriver<'a> {
    network: &'a Network,
    held: &'a Held,
    rules: &'a Rules,
    leader: Option<usize>,
    derived: Derived,
    /// The variants that disagree on the position of some item.
    disputed: VariantSet,
    errors: Vec<Diagnostic>,
}

impl Deriver<'_> {
    /// Adds an item for each sender of the PDU.
    fn add_pdu(&mut self, index: usize, history: &PduHistory) {
        let network = self.network;
        let pdu = &network.pdus[index];
        let Some(demand) = Demand::of(network, pdu, &network.all_variants(), history.repetition) else {
            return;
        };
        let senders = self.senders_of(pdu);
        if senders.is_empty() {
            return;
        }
        if let Some(fault) = fault(network, pdu, &demand) {
            self.errors.push(fault);
            return;
        }

        let pinned = pdu.pinned || network.cargo_of(pdu).any(|cargo| cargo.pinned);
        for &sender in &senders {
            let (sent, stays) = if senders.len() == 1 {
                (sending(pdu), history.stays.clone())
            } else {
                (self.sent_by(pdu, sender), self.stays_of(history, sender))
            };
            if pinned && stays.is_empty() {
                let message = format!("{} is pinned, but has no position to stay at", pdu.label.name);
                self.errors
                    .push(Diagnostic::error("pinned", &pdu.label.origin, message));
            }

            let item = Item {
                window: demand.window,
                short_windows: demand.short_windows.clone(),
                channels: sent.channels(),
                weight: weight(network, pdu),
                pinned,
                ..Item::new(sender, width(network, pdu), demand.repetition, sent.variants())
            };
            let source = Source {
                pdu: Some(index),
                stays,
                had_update_bit: history.had_update_bit,
                spare_bit: None,
            };
            self.add_item(item, source, &history.older);
        }
    }

    fn senders_of(&self, pdu: &Pdu) -> Vec<usize> {
        let ecus = pdu.routes.iter().flat_map(|route| route.senders.values());
        let mut senders: Vec<usize> = ecus.map(|&ecu| self.derived.sender_of[ecu]).collect();
        senders.sort_unstable();
        senders.dedup();
        senders
    }

    /// Where one of a PDU's several senders sends it.
    fn sent_by(&self, pdu: &Pdu, sender: usize) -> Presence {
        let variants = |route: &Route| {
            let own = route
                .senders
                .iter()
                .filter(|(ecu, _)| self.derived.sender_of[**ecu] == sender);
            VariantSet::union(own.map(|(_, variants)| variants))
        };
        Presence(pdu.routes.each_ref().map(variants))
    }

    /// The stays that were not another sender's.
    fn stays_of(&self, history: &PduHistory, sender: usize) -> Vec<Stay> {
        let is_own = |stay: &&Stay| stay.sender.is_none_or(|ecu| self.derived.sender_of[ecu] == sender);
        history.stays.iter().filter(is_own).cloned().collect()
    }

    /// Picks the item's baseline among its old positions, and splits off those that released variants keep.
    /// `older` are the variants that an earlier run left at an older position.
    fn add_item(&mut self, mut item: Item, source: Source, older: &VariantSet) {
        let protected = self.protected_variants(&item, &source, older);
        let places = places::gather(&source.stays, &item.variants);
        let Some(main) = places::choose_main(&places, older, &protected, self.leader) else {
            self.push(item, source);
            return;
        };

        let elsewhere = places::variants_elsewhere(&places, main);
        if !elsewhere.is_subset(&protected) {
            self.disputed.add(&elsewhere.or(&main.variants));
        }

        let has_only_older_places =
            !main.variants.is_empty() && main.variants.is_subset(older) && item.variants.is_subset(&protected);
        let split = if has_only_older_places {
            protected.clone()
        } else {
            elsewhere
                .and(&protected)
                .or(&self.variants_that_ask_less(&item, &source, &protected))
        };
        for place in &places {
            self.add_older_item(&item, &source, place, &split);
        }

        item.variants = item.variants.minus(&split);
        item.released = protected.and(&main.variants).minus(&split);
        if !item.variants.is_empty() {
            self.set_baseline(&mut item, &source, main.placement);
            self.push(item, source);
        }
    }

    /// The item's variants that must keep the position they have.
    fn protected_variants(&self, item: &Item, source: &Source, older: &VariantSet) -> VariantSet {
        let counted = source.stays.iter().filter(|stay| stay.counts);
        let counted = VariantSet::union(counted.map(|stay| &stay.variants));
        self.rules.released.and(&counted).or(older).and(&item.variants)
    }

    /// Those of the protected variants in which the PDU is shorter or slower than in others. They keep their position
    /// even if it does not suit the rest.
    fn variants_that_ask_less(&self, whole: &Item, source: &Source, protected: &VariantSet) -> VariantSet {
        let asks_less = |variant: &usize| {
            let own = self.as_asked_in(whole, source, &VariantSet::one(*variant));
            own.bits < whole.bits
                || own.repetition != whole.repetition
                || own.window != whole.window
                || own.short_windows != whole.short_windows
        };
        protected.iter().filter(asks_less).collect()
    }

    /// The item with the size and timing that it has in these variants.
    fn as_asked_in(&self, whole: &Item, source: &Source, variants: &VariantSet) -> Item {
        let mut item = whole.clone();
        let Some(pdu) = source.pdu_in(self.network) else {
            return item;
        };
        if pdu.kind != PduKind::WholeFrame {
            item.bits = pdu.bits_in(variants);
        }
        if let Some(demand) = Demand::of(self.network, pdu, variants, Some(whole.repetition)) {
            item.repetition = demand.repetition;
            item.window = demand.window;
            item.short_windows = demand.short_windows;
        }
        item
    }

    /// Adds the part of `whole` that stays at `place` in the variants `split`, if there is one.
    fn add_older_item(&mut self, whole: &Item, source: &Source, place: &Place, split: &VariantSet) {
        let channels = place.channels.and(whole.channels);
        if !place.variants.intersects(split) || channels == Channels::NONE {
            return;
        }

        let variants = place.variants.and(split);
        let asked = self.as_asked_in(whole, source, &variants);
        let item = Item {
            baseline: Some(place.placement),
            released: variants.clone(),
            variants,
            channels,
            weight: 0,
            older: true,
            ..asked
        };
        let stays = source.stays_at(place.placement).cloned().collect();
        self.push(item, Source { stays, ..*source });
    }

    /// An item that held frames are in the way of gets no baseline, unless it may not move.
    fn set_baseline(&self, item: &mut Item, source: &Source, at: Placement) {
        item.pinned |= source.stays_at(at).any(|stay| stay.is_reserved(self.network));
        if !source.stays.iter().any(|stay| stay.counts) {
            item.weight = 0;
        }
        if item.must_stay() || self.is_clear_of_held_frames(item, &at) {
            item.baseline = Some(at);
        }
    }

    fn is_clear_of_held_frames(&self, item: &Item, at: &Placement) -> bool {
        if self.held.holds.is_empty() {
            return true;
        }
        let reach = Presence::new(item.channels, &item.variants);
        let ecus = &self.derived.members[item.sender];
        let presence = &self.derived.problem.senders[item.sender];
        self.held.tolerates(self.network, at, &reach, ecus, presence)
    }

    /// Room is kept free by an item without a PDU, on the first channel that its ECU has.
    fn add_room_to_keep_free(&mut self, ecu_presence: &[Presence]) {
        for &FreeRoom { ecu, bits, repetition } in &self.rules.keep_free {
            let presence = &ecu_presence[ecu];
            let Some(channel) = presence.channels().iter().next() else {
                continue;
            };
            let item = Item {
                channels: channel.into(),
                weight: 0,
                ..Item::new(self.derived.sender_of[ecu], bits, repetition, presence.variants())
            };
            self.push(item, Source::default());
        }
    }

    fn push(&mut self, mut item: Item, source: Source) {
        update_bits::mark_existing(&mut item, &source, self.network.cluster.payload_bits);
        item.needs_update_bit = source.had_update_bit && item.bits < self.network.cluster.payload_bits;
        self.derived.problem.items.push(item);
        self.derived.sources.push(source);
    }
}

/// The repetition and window that suit a PDU and all its signals.
struct Demand {
    repetition: Repetition,
    /// Empty if nothing suits them all.
    window: u64,
    short_windows: Vec<ShortWindow>,
}

impl Demand {
    /// For some variants. `None` if nothing says how often to send the PDU, and it has no `old` repetition.
    fn of(network: &Network, pdu: &Pdu, variants: &VariantSet, old: Option<Repetition>) -> Option<Self> {
        let cluster = &network.cluster;
        let own = pdu.timing_in(variants);
        let timings = || {
            let mappings = pdu
                .contents
                .iter()
                .filter(|mapping| mapping.variants.intersects(variants));
            let signals = mappings.map(|mapping| &network.signals[mapping.signal].timing);
            signals
                .chain(network.inside(pdu).map(|cargo| cargo.timing))
                .chain([&own])
        };
        let repetition_within = |ns| cluster.repetition(ns).unwrap_or(Repetition::EVERY_CYCLE);
        let period = timings().filter_map(|timing| timing.period_ns).min();
        let mut slowest = period.map(repetition_within).or(old)?;
        if let Some(latency) = timings().filter_map(|timing| timing.latency_ns).min() {
            slowest = slowest.min(repetition_within(latency));
        }

        let short_windows: Vec<ShortWindow> = timings()
            .filter_map(|timing| ShortWindow::of(cluster, timing))
            .collect();

        // Windows that no one class meets are met by sending more often.
        for &repetition in Repetition::ALL[..=slowest.level()].iter().rev() {
            let mut window = u64::MAX;
            for timing in timings() {
                window &= repetition.spread(repetition.fold(window_cycles(cluster, timing)));
            }
            let meets_all = |slot| bases_meeting(&short_windows, slot, repetition) & window != 0;
            if (1..=cluster.static_slots).any(meets_all) {
                return Some(Self {
                    repetition,
                    window,
                    short_windows,
                });
            }
        }
        Some(Self {
            repetition: slowest,
            window: 0,
            short_windows,
        })
    }
}

/// An error if the PDU cannot be sent as it asks, or if something in it leaves it no window.
fn fault(network: &Network, pdu: &Pdu, demand: &Demand) -> Option<Diagnostic> {
    let own = impossible(network, &pdu.label, pdu.bits, &pdu.timing);
    if own.is_some() || demand.window != 0 {
        return own;
    }
    // Only the timing of the contents is in question, so any legal length will do.
    let of_contents = network
        .cargo_of(pdu)
        .find_map(|cargo| impossible(network, cargo.label, 1, cargo.timing));
    of_contents.or_else(|| {
        let message = format!(
            "no slot lies inside all the windows of {} and its contents",
            pdu.label.name
        );
        Some(Diagnostic::error("window", &pdu.label.origin, message))
    })
}

/// The moves that a move of the PDU counts for: one for the user's PDU, and one for each signal that varislot placed.
fn weight(network: &Network, pdu: &Pdu) -> u32 {
    if pdu.kind == PduKind::Packed {
        return pdu.contents.len() as u32;
    }
    let guests = pdu
        .contents
        .iter()
        .filter(|mapping| network.signals[mapping.signal].guest);
    1 + guests.count() as u32
}

fn width(network: &Network, pdu: &Pdu) -> u32 {
    if pdu.kind == PduKind::WholeFrame {
        network.cluster.payload_bits
    } else {
        pdu.bits
    }
}

/// Where a PDU has a sender.
fn sending(pdu: &Pdu) -> Presence {
    let routed = reach(&pdu.routes);
    Presence(Channel::BOTH.map(|channel| pdu.routes[channel.index()].senders.variants().and(routed.on(channel))))
}
