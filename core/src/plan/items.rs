//! Derives the scheduling problem from a network whose signals all have PDUs.

use super::asked;
use super::demand::{Demand, fault};
use super::derived::{Derived, Source};
use super::failure::Failure;
use super::full_search;
use super::held::Held;
use super::history::{PduHistory, Stay};
use super::impossible::too_fast;
use super::places::{self, Place};
use super::rules::{FreeRoom, Rules};
use super::senders::Senders;
use super::update_bits;
use crate::interruption::checkpoint;
use crate::solve::{Series, hold_shared_slots};
use crate::{
    Channel, Channels, Diagnostic, Item, Network, Pdu, PduKind, Placement, Presence, Problem, Repetition, Route,
    ShortWindow, Spacing, VariantSet, is_routed, reach,
};

/// Variants whose schedule is tried as the one that the others follow, when they disagree.
const LEADERS: usize = 16;

/// What has been decided before the solver runs.
#[derive(Clone, Copy, Default)]
pub struct Decided<'a> {
    /// The variant whose position is preferred where variants disagree on an item's.
    pub leader: Option<usize>,
    /// The slots of each series, once they have been chosen.
    pub slots: &'a [Vec<u32>],
    /// Whether it has come to the full search.
    pub searches_all: bool,
}

pub fn derive(
    network: &Network,
    histories: &[PduHistory],
    held: &Held,
    rules: &Rules,
    decided: Decided,
) -> Result<Derived, Failure> {
    let ecu_presence = network.presence();
    let mut deriver = Deriver {
        network,
        held,
        rules,
        decided,
        derived: without_items(network, held, rules, &ecu_presence),
        disputed: VariantSet::EMPTY,
        series_seen: 0,
        errors: Vec::new(),
        too_fast: Vec::new(),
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
    if !deriver.too_fast.is_empty() {
        return Err(Failure::Infeasible {
            proved: true,
            best: None,
            diagnostics: deriver.too_fast,
        });
    }

    let mut derived = deriver.derived;
    hold_shared_slots(&mut derived.problem, &held.shared_in_baseline);
    if decided.searches_all {
        full_search::confine_new_items(&mut derived.problem);
    }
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
        shares_slots: rules.share_slots,
        future: rules.future.clone(),
    };
    Derived {
        problem,
        sources: Vec::with_capacity(network.pdus.len()),
        series: Vec::new(),
        members: senders.members,
        sender_of: senders.sender_of,
        leaders: Vec::new(),
    }
}

struct Deriver<'a> {
    network: &'a Network,
    held: &'a Held,
    rules: &'a Rules,
    decided: Decided<'a>,
    derived: Derived,
    /// The variants that disagree on the position of some item.
    disputed: VariantSet,
    series_seen: usize,
    errors: Vec<Diagnostic>,
    too_fast: Vec<Diagnostic>,
}

impl Deriver<'_> {
    /// Adds an item for each sender of the PDU.
    fn add_pdu(&mut self, index: usize, history: &PduHistory) {
        checkpoint();
        let network = self.network;
        let pdu = &network.pdus[index];
        let Some(demand) = Demand::of(network, pdu, &network.all_variants(), history.repetition) else {
            return;
        };
        let senders = self.senders_of(pdu);
        if senders.is_empty() {
            return;
        }
        if let Some(violation) = too_fast(network, pdu) {
            self.too_fast.push(violation);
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
                ..Source::default()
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
        let Some(main) = places::choose_main(&places, older, &protected, self.decided.leader) else {
            self.push_whole(item, source, &[]);
            return;
        };

        let elsewhere = places::variants_elsewhere(&places, main);
        if !elsewhere.is_subset(&protected) {
            self.disputed.add(&elsewhere.or(&main.variants));
        }

        let has_only_older_places =
            !main.variants.is_empty() && main.variants.is_subset(older) && item.variants.is_subset(&protected);
        let mut split = if has_only_older_places {
            protected.clone()
        } else {
            elsewhere
                .and(&protected)
                .or(&asked::variants_that_ask_less(self.network, &item, &source, &protected))
        };
        let is_left = !item.variants.is_subset(&split);
        if is_left && self.gets_other_slots(&source, main.placements) {
            split = protected.clone();
        }
        for place in &places {
            self.add_older_items(&item, &source, place, &split);
        }

        item.variants = item.variants.minus(&split);
        item.released = protected.and(&main.variants).minus(&split);
        if is_left {
            let old = main.placements.to_vec();
            self.push_whole(item, source, &old);
        }
    }

    /// Whether it is a series for which other slots have been chosen than the `old` ones.
    fn gets_other_slots(&self, source: &Source, old: &[Placement]) -> bool {
        let Some(slots) = self.decided.slots.get(self.series_seen) else {
            return false;
        };
        asked::spacing(self.network, source, old).is_some() && !old.iter().map(|at| at.slot).eq(slots.iter().copied())
    }

    /// Adds the item, or one for each slot if it is a series. `old` is its baseline position.
    fn push_whole(&mut self, mut item: Item, source: Source, old: &[Placement]) {
        let Some(spacing) = asked::spacing(self.network, &source, old) else {
            if let Some(&at) = old.first() {
                self.set_baseline(&mut item, &source, at);
            }
            self.push(item, source);
            return;
        };

        let first = self.derived.problem.items.len();
        match self.decided.slots.get(self.series_seen) {
            Some(slots) => self.push_in_chosen_slots(&item, &source, old, slots),
            None => self.push_in_any_slots(&item, &source, old, &spacing),
        }
        let items = first..self.derived.problem.items.len();
        self.derived.series.push(Series { spacing, items });
        self.series_seen += 1;
    }

    fn push_in_any_slots(&mut self, whole: &Item, source: &Source, old: &[Placement], spacing: &Spacing) {
        let window = ShortWindow::of_slots(1..=self.network.cluster.static_slots);
        let slots = spacing.fewest_slots().unwrap_or(1).max(old.len() as u32);
        for index in 0..old.len().max(1) {
            self.push_in_window(whole, source.in_series_of(slots), window.clone(), old.get(index));
        }
    }

    fn push_in_chosen_slots(&mut self, whole: &Item, source: &Source, old: &[Placement], slots: &[u32]) {
        for &slot in slots {
            let source = Source {
                has_chosen_slot: true,
                ..source.in_series_of(slots.len() as u32)
            };
            let at = old.iter().find(|at| at.slot == slot);
            self.push_in_window(whole, source, ShortWindow::of_slots(slot..=slot), at);
        }
    }

    fn push_in_window(&mut self, whole: &Item, source: Source, window: ShortWindow, old: Option<&Placement>) {
        let mut item = Item {
            repetition: Repetition::EVERY_CYCLE,
            window: u64::MAX,
            short_windows: vec![window],
            ..whole.clone()
        };
        if let Some(&at) = old {
            self.set_baseline(&mut item, &source, at);
        }
        self.push(item, source);
    }

    /// The item's variants that must keep the position they have.
    fn protected_variants(&self, item: &Item, source: &Source, older: &VariantSet) -> VariantSet {
        let counted = source.stays.iter().filter(|stay| stay.counts);
        let counted = VariantSet::union(counted.map(|stay| &stay.variants));
        self.rules.released.and(&counted).or(older).and(&item.variants)
    }

    /// Adds the part of `whole` that stays at `place` in the variants `split`, if there is one.
    fn add_older_items(&mut self, whole: &Item, source: &Source, place: &Place, split: &VariantSet) {
        let channels = place.channels.and(whole.channels);
        if !place.variants.intersects(split) || channels == Channels::NONE {
            return;
        }

        let variants = place.variants.and(split);
        let mut part = asked::as_asked_in(self.network, whole, source, &variants);
        let slots: Vec<u32> = place.placements.iter().map(|at| at.slot).collect();
        match asked::spacing_in(self.network, source, &variants) {
            // No position meets this window, so that the solver reports the item as one that must move and may not.
            Some(spacing) if !spacing.is_met_by(&slots) => part.short_windows = vec![ShortWindow::without_slots()],
            // One of the slots is enough for each window.
            _ if slots.len() > 1 => part.short_windows.retain(|window| !window.has_any_of(&slots)),
            _ => {}
        }

        for &at in place.placements {
            let item = Item {
                baseline: Some(at),
                released: variants.clone(),
                variants: variants.clone(),
                channels,
                weight: 0,
                older: true,
                ..part.clone()
            };
            let source = Source {
                stays: source.stays_at(at).cloned().collect(),
                further_slots: slots.len() as u32 - 1,
                ..*source
            };
            self.push(item, source);
        }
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
