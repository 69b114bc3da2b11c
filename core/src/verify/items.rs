//! Each PDU and signal: that it is sent, often enough, in its window, and in one place.

use std::collections::BTreeMap;

use crate::{
    Channel, CycleRule, Diagnostic, Frame, Label, Network, PduKind, Route, Timing, VariantSet, classes, count, list,
    ones, show_time,
};

/// One frame timing that carries an item.
#[derive(Clone)]
struct Occurrence<'a> {
    frame: &'a Frame,
    variants: VariantSet,
    slot: u32,
    cycles: u64,
    bit: u32,
}

struct Subject<'a> {
    label: &'a Label,
    timing: &'a Timing,
    routes: &'a [Route; 2],
    older: VariantSet,
    /// Whether the scheduler answers for its being sent, and sent in one place.
    is_item: bool,
}

pub fn check(network: &Network, found: &mut Vec<Diagnostic>) {
    let mut of_pdus: Vec<Vec<Occurrence>> = vec![Vec::new(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        for (mapping, timing) in frame
            .mappings
            .iter()
            .flat_map(|m| frame.timings.iter().map(move |t| (m, t)))
        {
            let (variants, cycles) = (mapping.variants.clone(), timing.cycle_mask(&network.cluster));
            of_pdus[mapping.pdu].push(Occurrence {
                frame,
                variants,
                slot: timing.slot,
                cycles,
                bit: mapping.bit_offset,
            });
        }
    }
    let mut of_signals: Vec<Vec<Occurrence>> = vec![Vec::new(); network.signals.len()];
    let mut older: Vec<VariantSet> = network.signals.iter().map(|signal| signal.older.clone()).collect();
    let mut in_users_pdu = vec![false; network.signals.len()];
    let mut oversampled = Vec::new();
    for (pdu, occurrences) in network.pdus.iter().zip(&of_pdus) {
        let subject = Subject {
            label: &pdu.label,
            timing: &pdu.timing,
            routes: &pdu.routes,
            older: pdu.older.clone(),
            is_item: true,
        };
        if subject.check(network, occurrences, found) {
            oversampled.push(&pdu.label.name);
        }
        for (label, timing, _) in network.inside(pdu).filter(|(_, timing, _)| **timing != pdu.timing) {
            Subject {
                label,
                timing,
                routes: &pdu.routes,
                older: VariantSet::EMPTY,
                is_item: false,
            }
            .check(network, occurrences, found);
        }
        for mapping in &pdu.contents {
            let signal = &network.signals[mapping.signal];
            let periods = signal
                .timing
                .period_ns
                .zip(pdu.timing.period_ns)
                .filter(|_| network.framed && !occurrences.is_empty());
            if let Some((own, renewal)) = periods.filter(|(own, renewal)| own < renewal) {
                let (name, own, renewal) = (&signal.label.name, show_time(own), show_time(renewal));
                let message = format!(
                    "{name} has a period of {own}, but its PDU {} is renewed only every {renewal}",
                    pdu.label.name
                );
                found.push(Diagnostic::warning("period", &signal.label.origin, message));
            }
            in_users_pdu[mapping.signal] |= pdu.kind != PduKind::Packed && !signal.guest;
            older[mapping.signal].add(&pdu.older);
            if pdu.kind == PduKind::Packed || signal.guest || signal.timing != Timing::default() {
                of_signals[mapping.signal].extend(occurrences.iter().map(|occurrence| Occurrence {
                    variants: occurrence.variants.and(&mapping.variants),
                    bit: occurrence.bit.saturating_add(mapping.start),
                    ..*occurrence
                }));
            }
        }
    }
    for (index, (signal, older)) in network.signals.iter().zip(older).enumerate() {
        let is_item = !in_users_pdu[index];
        let subject = Subject {
            label: &signal.label,
            timing: &signal.timing,
            routes: &signal.routes,
            older,
            is_item,
        };
        if subject.check(network, &of_signals[index], found) && is_item {
            oversampled.push(&signal.label.name);
        }
    }
    if !oversampled.is_empty() {
        let message = format!(
            "{} sent more often than the period asks: {}",
            count(oversampled.len(), "item"),
            list(oversampled)
        );
        found.push(Diagnostic::note("oversampling", &network.cluster.label.origin, message));
    }
}

impl Subject<'_> {
    /// Returns whether it is oversampled.
    fn check(&self, network: &Network, occurrences: &[Occurrence], found: &mut Vec<Diagnostic>) -> bool {
        let (mut oversampled, first) = (false, found.len());
        let mut places = Places::new();
        for channel in Channel::BOTH {
            let here: Vec<&Occurrence> = occurrences.iter().filter(|o| o.frame.channel == channel).collect();
            if self.is_item {
                self.check_sent(network, channel, &here, found);
            }
            for (variants, members) in classes(here.iter().map(|occurrence| &occurrence.variants)) {
                let sent: Vec<&Occurrence> = members.iter().map(|&member| here[member]).collect();
                // A faulty timing is reported with its frame.
                if sent.iter().all(|occurrence| occurrence.cycles != 0) {
                    oversampled |= self.check_timing(network, &sent, &variants, found);
                    self.note_places(channel, &sent, &variants, &mut places);
                }
            }
        }
        for places in places.values().filter(|_| self.is_item) {
            if let Some((channel, variants, _)) = places.iter().find(|place| place.2 != places[0].2) {
                let side = |channel, variants| format!("on channel {channel}{}", network.in_variants(variants));
                let (a, b) = (side(places[0].0, &places[0].1), side(*channel, variants));
                let message = format!("{} has one position {a} and another {b}", self.label.name);
                found.push(Diagnostic::violation("position", &self.label.origin, message));
            }
        }
        // One finding of each kind is enough for an item.
        let mut seen = Vec::new();
        let own = found.split_off(first);
        found.extend(own.into_iter().filter(|finding| {
            !seen.contains(&finding.code) && {
                seen.push(finding.code);
                true
            }
        }));
        oversampled
    }

    fn check_sent(&self, network: &Network, channel: Channel, here: &[&Occurrence], found: &mut Vec<Diagnostic>) {
        let (route, name, origin) = (&self.routes[channel.index()], &self.label.name, &self.label.origin);
        let mut missing = route
            .variants
            .minus(&VariantSet::union(here.iter().map(|occurrence| &occurrence.variants)));
        for (sender, variants) in route.senders.iter() {
            let by = |o: &&&Occurrence| o.frame.senders.is_empty() || o.frame.senders.values().any(|ecu| ecu == sender);
            missing.add(&variants.and(&route.variants).minus(&VariantSet::union(
                here.iter().filter(by).map(|occurrence| &occurrence.variants),
            )));
        }
        if missing.is_empty() {
            return;
        }
        let variants = network.in_any_of(&missing);
        found.push(if !missing.intersects(&route.senders.variants()) {
            Diagnostic::warning(
                "no-sender",
                origin,
                format!("{name} has no sender{variants} and so is not scheduled"),
            )
        } else if self.timing.period_ns.is_none() && here.is_empty() {
            let how = "give it a cyclic timing, or a period in a [[timing]] entry of the settings";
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
        });
    }

    fn check_timing(
        &self,
        network: &Network,
        sent: &[&Occurrence],
        variants: &VariantSet,
        found: &mut Vec<Diagnostic>,
    ) -> bool {
        let (cluster, name) = (&network.cluster, &self.label.name);
        let cycles = sent.iter().fold(0, |all, occurrence| all | occurrence.cycles);
        let cycles: Vec<u64> = ones(cycles)
            .filter(|&cycle| cycle < cluster.cycle_count)
            .map(u64::from)
            .collect();
        let (Some(first), Some(last)) = (cycles.first(), cycles.last()) else {
            return false;
        };
        let gap = cycles
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(first + u64::from(cluster.cycle_count) - last, u64::max);
        // What varislot may not move is no reason to fail a build.
        let is_given = sent.iter().any(|occurrence| is_given(occurrence.frame));
        let mut report = |code, tolerated: bool, message: String| {
            let make = if tolerated {
                Diagnostic::warning
            } else {
                Diagnostic::violation
            };
            found.push(make(
                code,
                &self.label.origin,
                format!("{message}{}", network.in_variants(variants)),
            ));
        };
        if let Some(period) = self.timing.period_ns.filter(|period| *period < gap * cluster.cycle_ns) {
            let (period_text, gap_text) = (show_time(period), show_time(gap * cluster.cycle_ns));
            if period >= cluster.cycle_ns {
                report(
                    "period",
                    is_given,
                    format!("{name} has a period of {period_text} but is sent every {gap_text}"),
                );
            } else {
                let cycle = show_time(cluster.cycle_ns);
                report(
                    "period",
                    true,
                    format!("{name} has a period of {period_text}, below the cycle of {cycle}; it stays as it is"),
                );
            }
        }
        if self.timing.release_ns.is_some_and(|release| release > 0) || self.timing.deadline_ns.is_some() {
            let from = self.timing.release_ns.unwrap_or(0).div_ceil(cluster.cycle_ns);
            let until = self
                .timing
                .deadline_ns
                .or(self.timing.period_ns)
                .map_or(u64::MAX, |end| end / cluster.cycle_ns);
            if !(from..until)
                .take(64)
                .any(|cycle| cycles.contains(&(cycle % u64::from(cluster.cycle_count))))
            {
                let tolerated = is_given || self.timing.period_ns.is_some_and(|period| period < cluster.cycle_ns);
                report(
                    "window",
                    tolerated,
                    format!("{name} is not sent between its release date and its deadline"),
                );
            }
        }
        self.timing
            .period_ns
            .is_some_and(|period| period > gap * cluster.cycle_ns)
    }

    /// Collects, for each sender, the cycles at each slot and bit.
    fn note_places(&self, channel: Channel, sent: &[&Occurrence], variants: &VariantSet, places: &mut Places) {
        let mut by_sender: BTreeMap<usize, (VariantSet, Cells)> = BTreeMap::new();
        for occurrence in sent {
            for (&sender, sending) in occurrence.frame.senders.iter() {
                let current = variants.and(sending).minus(&self.older);
                if !current.is_empty() {
                    let (all, cells) = by_sender.entry(sender).or_default();
                    all.add(&current);
                    *cells.entry((occurrence.slot, occurrence.bit)).or_default() |= occurrence.cycles;
                }
            }
        }
        for (sender, (variants, cells)) in by_sender {
            places.entry(sender).or_default().push((channel, variants, cells));
        }
    }
}

/// The cycles at each slot and bit.
type Cells = BTreeMap<(u32, u32), u64>;
type Places = BTreeMap<usize, Vec<(Channel, VariantSet, Cells)>>;

fn is_given(frame: &Frame) -> bool {
    let plain = matches!(frame.timings[..], [t] if matches!(t.cycles, CycleRule::Repeated { repetition, .. } if repetition.is_power_of_two()));
    !plain || frame.senders.is_empty()
}
