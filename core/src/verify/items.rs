//! Each PDU and signal: that it is sent, often enough, in its window, and in one place.

use std::collections::BTreeMap;

use super::occurrence::{self, Occurrence};
use super::timing::Sending;
use super::{expectations, listeners};
use crate::interruption::checkpoint;
use crate::{
    Cargo, Channel, Diagnostic, Label, Network, Pdu, PduKind, Route, Severity, Signal, SignalMapping, Timing,
    VariantSet, classes, count, list, show_time,
};

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    let occurrences = occurrence::by_pdu(network);
    let mut checker = Checker {
        network,
        found,
        oversampled: Vec::new(),
        delayed_events: Vec::new(),
    };

    for (pdu, occurrences) in network.pdus.iter().zip(&occurrences) {
        checker.check_pdu(pdu, occurrences);
    }
    for (signal, carried) in network.signals.iter().zip(carriage_by_signal(network, &occurrences)) {
        let is_left_out = signal.held && carried.occurrences.is_empty();
        let subject = Subject {
            label: &signal.label,
            timing: signal.timing.with_jitter_or(carried.jitter_ns),
            routes: &signal.routes,
            older: carried.older,
            is_item: !carried.in_users_pdu && !is_left_out,
            pdu: None,
        };
        checker.check(&subject, &carried.occurrences);
    }
    checker.note_oversampling();
    checker.note_delayed_events();
    checker.note_assumed_slot_time();
}

/// What a signal has from the PDUs that map it.
struct Carriage<'a> {
    /// Left out where the signal asks nothing that its PDU does not.
    occurrences: Vec<Occurrence<'a>>,
    /// The variants in which it, or its PDU, keeps an older position.
    older: VariantSet,
    /// Whether the user mapped it.
    in_users_pdu: bool,
    jitter_ns: Option<u64>,
}

fn carriage_by_signal<'a>(network: &Network, by_pdu: &[Vec<Occurrence<'a>>]) -> Vec<Carriage<'a>> {
    let uncarried = |signal: &Signal| Carriage {
        occurrences: Vec::new(),
        older: signal.older.clone(),
        in_users_pdu: false,
        jitter_ns: None,
    };
    let mut carriages: Vec<Carriage> = network.signals.iter().map(uncarried).collect();

    for (pdu, occurrences) in network.pdus.iter().zip(by_pdu) {
        for mapping in &pdu.contents {
            let signal = &network.signals[mapping.signal];
            let is_placed_by_varislot = pdu.kind == PduKind::Packed || signal.guest;

            let carriage = &mut carriages[mapping.signal];
            carriage.in_users_pdu |= !is_placed_by_varislot;
            carriage.older.add(&pdu.older);
            carriage.jitter_ns = carriage.jitter_ns.max(pdu.timing.jitter_ns);
            if is_placed_by_varislot || signal.timing != Timing::default() {
                carriage
                    .occurrences
                    .extend(occurrences.iter().map(|occurrence| occurrence.of_signal(mapping)));
            }
        }
    }
    carriages
}

/// A PDU or signal, and what it asks.
struct Subject<'a> {
    label: &'a Label,
    timing: Timing,
    routes: &'a [Route; 2],
    /// The variants that may have another position than the rest.
    older: VariantSet,
    /// Whether the scheduler answers for its being sent, and sent in one place.
    is_item: bool,
    /// The subject, if it is a PDU in a frame. Its timing can differ between variants.
    pdu: Option<&'a Pdu>,
}

struct Checker<'a> {
    network: &'a Network,
    found: &'a mut Vec<Diagnostic>,
    /// The names of the items that are sent more often than they ask.
    oversampled: Vec<&'a str>,
    /// The names of the PDUs that an event sends, and that do not have a slot in every cycle.
    delayed_events: Vec<&'a str>,
}

impl<'a> Checker<'a> {
    fn check_pdu(&mut self, pdu: &'a Pdu, occurrences: &[Occurrence]) {
        let network = self.network;
        let routes = &pdu.routes;
        let subject = Subject {
            label: &pdu.label,
            timing: pdu.timing,
            routes,
            older: pdu.older.clone(),
            // The reader has said why a held PDU is left out.
            is_item: !(pdu.held && occurrences.is_empty()),
            pdu: Some(pdu),
        };
        self.check(&subject, occurrences);
        expectations::check(network, pdu, occurrences, self.found);
        listeners::check(network, pdu, occurrences, self.found);
        if !pdu.lacks_dynamic_frame.is_empty() {
            let message = format!(
                "{} has no frame{}; its others are dynamic, so it gets no static one",
                pdu.label.name,
                network.in_any_of(&pdu.lacks_dynamic_frame)
            );
            self.found
                .push(Diagnostic::warning("segment", &pdu.label.origin, message));
        }

        for Cargo { label, timing, .. } in network.inside(pdu) {
            if *timing != pdu.timing {
                let inner = Subject {
                    label,
                    timing: timing.with_jitter_or(pdu.timing.jitter_ns),
                    routes,
                    older: VariantSet::EMPTY,
                    is_item: false,
                    pdu: None,
                };
                self.check(&inner, occurrences);
            }
        }

        if network.framed && !occurrences.is_empty() {
            for mapping in &pdu.contents {
                self.check_renewal(pdu, mapping);
            }
        }
    }

    /// However often a PDU is sent, its signals are no fresher than the PDU's own period makes them.
    fn check_renewal(&mut self, pdu: &Pdu, mapping: &SignalMapping) {
        let signal = &self.network.signals[mapping.signal];
        let Some(renewal) = pdu.longest_period_in(&mapping.variants) else {
            return;
        };
        let demand = match signal.timing {
            Timing {
                period_ns: Some(period),
                ..
            } if period < renewal => format!("has a period of {}", show_time(period)),
            Timing {
                latency_ns: Some(latency),
                ..
            } if latency < renewal && !pdu.event_driven => format!("must not wait longer than {}", show_time(latency)),
            _ => return,
        };
        let message = format!(
            "{} {demand}, but its PDU {} is renewed only every {}",
            signal.label.name,
            pdu.label.name,
            show_time(renewal)
        );
        self.found
            .push(Diagnostic::warning("period", &signal.label.origin, message));
    }

    fn check(&mut self, subject: &Subject<'a>, occurrences: &[Occurrence]) {
        checkpoint();
        let mut check = SubjectCheck {
            network: self.network,
            subject,
            found: Vec::new(),
            places: BTreeMap::new(),
            is_oversampled: false,
            skips_cycles: false,
        };
        for channel in Channel::BOTH {
            check.on_channel(channel, occurrences);
        }
        if subject.is_item {
            check.one_place_per_sender();
            if check.is_oversampled {
                self.oversampled.push(&subject.label.name);
            }
        }

        if subject.pdu.is_some_and(|pdu| pdu.event_driven) && check.skips_cycles {
            self.delayed_events.push(&subject.label.name);
        }

        // One finding of each kind is enough for an item, but a warning does not stand for a violation.
        check
            .found
            .sort_by_key(|finding| finding.severity != Severity::Violation);
        let first = self.found.len();
        for finding in check.found {
            if !self.found[first..].iter().any(|earlier| earlier.code == finding.code) {
                self.found.push(finding);
            }
        }
    }

    fn note_delayed_events(&mut self) {
        if self.delayed_events.is_empty() {
            return;
        }
        let message = format!(
            "{} also sent on events, which wait for the next slot of the period: {}; \
             a shorter period in the settings shortens the wait",
            count(self.delayed_events.len(), "PDU"),
            list(&self.delayed_events)
        );
        let origin = &self.network.cluster.label.origin;
        self.found.push(Diagnostic::note("events", origin, message));
    }

    /// The time of a slot decides about each period below the cycle, and each window that holds no whole cycle.
    fn note_assumed_slot_time(&mut self) {
        let Network {
            cluster, pdus, signals, ..
        } = self.network;
        let of_signals = signals.iter().map(|signal| &signal.timing);
        let mut timings = pdus.iter().map(|pdu| &pdu.timing).chain(of_signals);
        if timings.any(|timing| cluster.is_fast(timing) || timing.window(cluster.cycle_ns) == 0) {
            self.found.extend(cluster.slot_time_note());
        }
    }

    fn note_oversampling(&mut self) {
        if self.oversampled.is_empty() {
            return;
        }
        let items = count(self.oversampled.len(), "item");
        let message = format!(
            "{items} sent more often than the period asks: {}",
            list(&self.oversampled)
        );
        self.found.push(Diagnostic::note(
            "oversampling",
            &self.network.cluster.label.origin,
            message,
        ));
    }
}

/// Where a PDU of varislot's is faster than the cycle, its signals say how its slots must lie.
fn asked_by(network: &Network, pdu: &Pdu, variants: &VariantSet) -> Timing {
    let timing = pdu.timing_in(variants);
    if pdu.kind == PduKind::Packed && network.cluster.is_fast(&timing) {
        return Timing::periodic(network.cluster.cycle_ns);
    }
    timing
}

/// Where one sender has an item, on one channel and in some variants.
struct Place {
    channel: Channel,
    variants: VariantSet,
    /// The cycles at each slot and bit.
    cells: BTreeMap<(u32, u32), u64>,
}

struct SubjectCheck<'a> {
    network: &'a Network,
    subject: &'a Subject<'a>,
    found: Vec<Diagnostic>,
    /// By sender.
    places: BTreeMap<usize, Vec<Place>>,
    is_oversampled: bool,
    skips_cycles: bool,
}

impl SubjectCheck<'_> {
    fn on_channel(&mut self, channel: Channel, occurrences: &[Occurrence]) {
        let subject = self.subject;
        let here: Vec<&Occurrence> = occurrences
            .iter()
            .filter(|occurrence| occurrence.frame.channel == channel)
            .collect();
        if subject.is_item {
            self.sent_wherever_routed(channel, &here);
        }

        for (variants, members) in classes(here.iter().map(|occurrence| &occurrence.variants)) {
            let sent: Vec<&Occurrence> = members.iter().map(|&member| here[member]).collect();
            // A faulty timing is reported with its frame.
            if sent.iter().any(|occurrence| occurrence.cycles == 0) {
                continue;
            }

            let timing = subject
                .pdu
                .map_or(subject.timing, |pdu| asked_by(self.network, pdu, &variants));
            if let Some(sending) = Sending::new(self.network, subject.label, &timing, &variants, &sent) {
                sending.check_period(&mut self.found);
                sending.check_latency(&mut self.found);
                sending.check_window(&mut self.found);
                self.skips_cycles |= sending.skips_cycles();
                self.is_oversampled |= sending.is_oversampled();
            }
            self.note_places(channel, &sent, &variants);
        }
    }

    fn sent_wherever_routed(&mut self, channel: Channel, here: &[&Occurrence]) {
        let route = &self.subject.routes[channel.index()];
        let missing = unsent_variants(route, here);
        if missing.is_empty() {
            return;
        }

        let Label { name, origin, .. } = self.subject.label;
        let variants = self.network.in_any_of(&missing);
        let finding = if !missing.intersects(&route.senders.variants()) {
            Diagnostic::warning(
                "no-sender",
                origin,
                format!("{name} has no sender{variants} and so is not scheduled"),
            )
        } else if self.subject.timing.period_ns.is_none() && here.is_empty() {
            let how = "give it a cyclic timing, or in the settings a [[timing]] entry, whose item may be a pattern, or \
                       `exclude` it; `export --to timing` writes a table to fill in";
            Diagnostic::warning(
                "no-period",
                origin,
                format!("{name} has no period and is left out; {how}"),
            )
        } else {
            Diagnostic::violation(
                "not-sent",
                origin,
                format!("{name} is not sent on channel {channel}{variants}"),
            )
        };
        self.found.push(finding);
    }

    /// Adds the place that each sender has the subject at in these variants.
    fn note_places(&mut self, channel: Channel, sent: &[&Occurrence], variants: &VariantSet) {
        let mut by_sender: BTreeMap<usize, Place> = BTreeMap::new();
        for occurrence in sent {
            for (&sender, sending) in occurrence.frame.senders.iter() {
                let current = variants.and(sending).minus(&self.subject.older);
                if current.is_empty() {
                    continue;
                }

                let nowhere = Place {
                    channel,
                    variants: VariantSet::EMPTY,
                    cells: BTreeMap::new(),
                };
                let place = by_sender.entry(sender).or_insert(nowhere);
                place.variants.add(&current);
                *place.cells.entry((occurrence.slot, occurrence.bit)).or_default() |= occurrence.cycles;
            }
        }

        for (sender, place) in by_sender {
            self.places.entry(sender).or_default().push(place);
        }
    }

    fn one_place_per_sender(&mut self) {
        let label = self.subject.label;
        let describe = |place: &Place| {
            format!(
                "on channel {}{}",
                place.channel,
                self.network.in_variants(&place.variants)
            )
        };

        for places in self.places.values() {
            let first = &places[0];
            if let Some(other) = places.iter().find(|place| place.cells != first.cells) {
                let message = format!(
                    "{} has one position {} and another {}",
                    label.name,
                    describe(first),
                    describe(other)
                );
                self.found
                    .push(Diagnostic::violation("position", &label.origin, message));
            }
        }
    }
}

/// The variants of a route in which no frame carries the subject, or none of some sender's does.
fn unsent_variants(route: &Route, occurrences: &[&Occurrence]) -> VariantSet {
    let sent = VariantSet::union(occurrences.iter().map(|occurrence| &occurrence.variants));
    let mut unsent = route.variants.minus(&sent);

    for (&sender, variants) in route.senders.iter() {
        let own = occurrences
            .iter()
            .filter(|occurrence| occurrence.may_be_sent_by(sender));
        let sent = VariantSet::union(own.map(|occurrence| &occurrence.variants));
        unsent.add(&variants.and(&route.variants).minus(&sent));
    }
    unsent
}
