//! Signals and signal groups, and who sends those that varislot places.

use varislot_core::{Channel, PduKind, Signal, VariantSet, count, is_routed, list, reach};

use super::pdus::join;
use super::{Reader, coding};
use crate::index::PathId;

impl Reader<'_, '_> {
    /// The index of a signal, which is read when it is first asked for.
    pub(super) fn signal(&mut self, path: PathId) -> usize {
        if let Some(known) = self.known_signal(path) {
            return known;
        }
        let project = self.project;
        let lengths = project.values(path, "LENGTH", |el| project.number(el));
        if let Some(el) = project
            .instances(path)
            .find(|el| lengths.is_empty() && !el.node.is("I-SIGNAL-GROUP"))
        {
            project.required(el, "LENGTH");
        }
        self.network.signals.push(Signal {
            label: project.label(path),
            bits: lengths.iter().map(|(bits, _)| *bits).max().unwrap_or(0),
            older: project.older(path),
            coding: self
                .codings
                .then(|| project.deferring(|| coding::read(project, path)).0)
                .flatten()
                .map(Box::new),
            ..Signal::default()
        });
        self.links.signals.push(path);
        self.ids.insert(path, self.links.signals.len() - 1);
        self.links.signals.len() - 1
    }

    pub(super) fn known_signal(&self, path: PathId) -> Option<usize> {
        self.ids
            .get(&path)
            .copied()
            .filter(|&known| self.links.signals.get(known) == Some(&path))
    }

    /// A signal whose PDU has since been wrapped, or has left the static segment, goes with that PDU.
    pub(super) fn settle_guests(&mut self) {
        for pdu in self
            .network
            .pdus
            .iter()
            .filter(|pdu| pdu.kind == PduKind::Opaque || !is_routed(&pdu.routes))
        {
            let signals = pdu
                .contents
                .iter()
                .map(|mapping| mapping.signal)
                .chain(pdu.inner_signals.iter().copied());
            signals.for_each(|signal| self.network.signals[signal].guest = false);
        }
    }

    pub(super) fn read_signal_triggerings(&mut self, channel: Channel, path: PathId) {
        let project = self.project;
        let carriers = self.network.carriers();
        for triggering in self.members(path, "I-SIGNAL-TRIGGERINGS/I-SIGNAL-TRIGGERING") {
            for (target, elements) in [
                self.by_target(triggering, "I-SIGNAL-REF"),
                self.by_target(triggering, "I-SIGNAL-GROUP-REF"),
            ]
            .concat()
            {
                self.links
                    .triggerings
                    .entry((target, channel))
                    .or_default()
                    .push(triggering);
                let members = self.members_of(target);
                let pdus = |path| {
                    self.known_signal(path)
                        .and_then(|signal| carriers.get(signal))
                        .into_iter()
                        .flatten()
                };
                let is_placed = |&path: &PathId| {
                    !self.shared.mapped.contains_key(&path)
                        || self
                            .known_signal(path)
                            .is_some_and(|signal| self.network.signals[signal].guest)
                        || pdus(path).any(|&pdu| self.network.pdus[pdu].kind == PduKind::Packed)
                };
                let is_placed = members.iter().all(is_placed);
                if members
                    .iter()
                    .any(|&member| pdus(member).next().is_none() && self.shared.mapped.contains_key(&member))
                {
                    self.explain_absence(target);
                } else if is_placed {
                    let within = self.in_use(target);
                    let route = self.route(&elements, "I-SIGNAL-PORT-REFS/*", channel, &within);
                    let group = (project.index.kind(target) == "I-SIGNAL-GROUP").then(|| self.group(target));
                    for member in members {
                        let signal = self.signal(member);
                        let signal = &mut self.network.signals[signal];
                        signal.group = signal.group.or(group);
                        join(&mut signal.routes[channel.index()], &route);
                    }
                } else if let Some(signal) = self.known_signal(target) {
                    let variants =
                        VariantSet::union(elements.iter().map(|&el| project.live(el))).and(&self.in_use(target));
                    self.network.signals[signal].routes[channel.index()]
                        .variants
                        .add(&variants);
                }
            }
        }
        // A group stays together even if only its members are triggered.
        for &group in project.index.of_kind("I-SIGNAL-GROUP") {
            let members: Vec<usize> = project
                .deferring(|| self.members_of(group))
                .0
                .into_iter()
                .filter_map(|path| self.known_signal(path))
                .collect();
            let id = (!members.is_empty()).then(|| self.group(group));
            members
                .into_iter()
                .for_each(|member| self.network.signals[member].group = self.network.signals[member].group.or(id));
        }
    }

    /// The signals of a group, or the signal itself.
    fn members_of(&self, path: PathId) -> Vec<PathId> {
        if self.project.index.kind(path) != "I-SIGNAL-GROUP" {
            return vec![path];
        }
        self.project
            .below(path, "I-SIGNAL-REFS/*")
            .into_iter()
            .filter_map(|reference| self.project.target(reference))
            .collect()
    }

    fn group(&mut self, path: PathId) -> usize {
        self.links
            .groups
            .iter()
            .position(|known| *known == path)
            .unwrap_or_else(|| {
                self.network.signal_groups.push(self.project.label(path));
                self.links.groups.push(path);
                self.links.groups.len() - 1
            })
    }

    /// For a triggered signal whose PDU the network does not show.
    fn explain_absence(&self, signal: PathId) {
        if let Some(&pdu) = self
            .shared
            .mapped
            .get(&signal)
            .filter(|pdu| !self.nested.contains(pdu) && !self.ids.contains_key(pdu))
        {
            let (label, pdu) = (self.project.label(signal), self.project.index.text(pdu));
            self.warn(
                &label,
                "untriggered-pdu",
                format!(
                    "{} is left out: it is in {pdu}, which has no PDU-TRIGGERING on this cluster",
                    label.name
                ),
            );
        }
    }

    /// The inside of the user's PDUs is theirs, so a signal that is wanted in more variants than they send it in is only
    /// named. Many projects leave all signal triggerings unconditional, so those share one warning.
    pub(super) fn report_unmapped_variants(&self) {
        let network = &self.network;
        let mut sent = vec![None; network.signals.len()];
        for pdu in network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)) {
            let routed = reach(&pdu.routes).variants();
            for mapping in &pdu.contents {
                sent[mapping.signal]
                    .get_or_insert(VariantSet::EMPTY)
                    .add(&mapping.variants.and(&routed));
            }
        }
        let (mut unconditional, all) = (Vec::new(), network.all_variants());
        for (index, (sent, carriers)) in sent.into_iter().zip(network.carriers()).enumerate() {
            let (label, wanted) = (
                &network.signals[index].label,
                reach(&network.signals[index].routes).variants(),
            );
            match sent
                .map(|sent| wanted.minus(&sent))
                .filter(|missing| !missing.is_empty() && !network.is_loose(index, &carriers))
            {
                Some(_) if wanted == all => unconditional.push(label),
                Some(missing) => {
                    let message = format!(
                        "{} is triggered{}, but its PDU does not send it there",
                        label.name,
                        network.in_variants(&missing)
                    );
                    self.warn(label, "unmapped-signal", message);
                }
                None => {}
            }
        }
        if let Some(first) = unconditional.first() {
            let (number, names) = (
                count(unconditional.len(), "signal"),
                list(unconditional.iter().map(|label| &label.name)),
            );
            self.warn(
                first,
                "unmapped-signal",
                format!("{number} triggered in all variants but sent only in some: {names}"),
            );
        }
    }
}
