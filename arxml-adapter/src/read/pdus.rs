//! PDUs of every kind, with their triggerings, timing and signal mappings.

use varislot_core::{Channel, Pdu, PduKind, Route, SignalMapping};

use super::Reader;
use super::nesting::Wrapping;
use crate::index::{El, PathId};
use crate::schema::is_first_release;

/// How deep PDUs may be packed into each other.
pub(super) const NESTING: usize = 8;

impl<'a> Reader<'_, 'a> {
    pub(super) fn read_pdu_triggerings(&mut self, channel: Channel, path: PathId) {
        let project = self.project;
        let mut triggerings = self.members(path, "PDU-TRIGGERINGS/PDU-TRIGGERING");
        triggerings.extend(self.members(path, "I-PDU-TRIGGERINGS/I-PDU-TRIGGERING"));
        for triggering in triggerings {
            for el in project
                .instances(triggering)
                .filter(|_| project.below(triggering, "I-PDU-REF").is_empty())
            {
                project.required(el, "I-PDU-REF");
            }
            for (target, elements) in self.by_target(triggering, "I-PDU-REF") {
                let pdu = self.pdu(target);
                let within = self.in_use(target);
                let (route, faults) =
                    project.deferring(|| self.route(&elements, "I-PDU-PORT-REFS/*", channel, &within));
                self.pdu_faults[pdu].extend(faults);
                join(&mut self.network.pdus[pdu].routes[channel.index()], &route);
                self.links
                    .triggerings
                    .entry((target, channel))
                    .or_default()
                    .push(triggering);
            }
        }
    }

    /// The elements of a triggering, by what they trigger. One that does not say belongs to all.
    pub(super) fn by_target(&self, triggering: PathId, reference: &str) -> Vec<(PathId, Vec<El<'a>>)> {
        let project = self.project;
        let targets = project.values(triggering, reference, |el| project.target(el));
        let mut paths: Vec<PathId> = targets.iter().map(|(path, _)| *path).collect();
        paths.sort_unstable();
        paths.dedup();
        let belongs = |el: El, path: PathId| {
            !targets
                .iter()
                .any(|(other, reference)| reference.parent() == el && *other != path)
        };
        paths
            .into_iter()
            .map(|path| {
                (
                    path,
                    project.instances(triggering).filter(|&el| belongs(el, path)).collect(),
                )
            })
            .collect()
    }

    /// The index of a PDU, which is read when it is first asked for.
    pub(super) fn pdu(&mut self, path: PathId) -> usize {
        if let Some(&known) = self
            .ids
            .get(&path)
            .filter(|&&known| self.links.pdus.get(known) == Some(&path))
        {
            return known;
        }
        let project = self.project;
        let (pdu, faults) = project.deferring(|| self.read_pdu(path));
        self.network.pdus.push(pdu);
        self.pdu_faults.push(faults);
        self.links.pdus.push(path);
        self.ids.insert(path, self.links.pdus.len() - 1);
        self.links.pdus.len() - 1
    }

    fn read_pdu(&mut self, path: PathId) -> Pdu {
        let project = self.project;
        let bits = |el: El| Some(project.number(el)? * if is_first_release(el.node.document()) { 1 } else { 8 });
        let lengths = project.values(path, "LENGTH", bits);
        if let Some(el) = project.instances(path).next().filter(|_| lengths.is_empty()) {
            project.required(el, "LENGTH");
        }
        let kind = match project.index.kind(path) {
            "I-SIGNAL-I-PDU" if !project.noted(path, "packed").is_empty() => PduKind::Packed,
            "I-SIGNAL-I-PDU"
                if ["PDU-COUNTERS", "PDU-REPLICATIONS"]
                    .iter()
                    .all(|name| project.below(path, name).is_empty()) =>
            {
                PduKind::Signals
            }
            _ => PduKind::Opaque,
        };
        // A length that differs between variants takes the room of the longest.
        let bits = lengths
            .iter()
            .map(|(bits, _)| bits.next_multiple_of(8))
            .max()
            .unwrap_or(0);
        let mut pdu = Pdu {
            label: project.label(path),
            kind,
            bits,
            older: project.older(path),
            ..Pdu::default()
        };
        self.read_inside(path, &mut pdu, Some(0), NESTING);
        // A new mapping would reach only one twin. The gaps in and around a group may hold a protection header.
        let has_twins = project.instances(path).count() > 1 && !project.below(path, "VARIATION-POINT").is_empty();
        let has_group = kind != PduKind::Packed
            && !project
                .below(path, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-GROUP-REF")
                .is_empty();
        pdu.closed = has_twins
            || has_group
            || lengths.iter().any(|(own, _)| *own != lengths[0].0)
            || self.links.referrers.contains_key(&path);
        pdu
    }

    /// Adds the timing of `path` and, if it starts at a known `offset`, its signals; then those of the PDUs in it.
    fn read_inside(&mut self, path: PathId, pdu: &mut Pdu, offset: Option<u32>, depth: usize) {
        let project = self.project;
        self.read_modes(path, pdu);
        for list in ["I-SIGNAL-TO-PDU-MAPPINGS/*", "I-SIGNAL-TO-I-PDU-MAPPINGS/*"] {
            for (mapping, offset) in self
                .members(path, list)
                .into_iter()
                .filter_map(|mapping| Some((mapping, offset?)))
            {
                self.read_signal_mapping(mapping, offset, pdu);
            }
        }
        let Some(Wrapping {
            inner,
            header_bits,
            is_apart,
        }) = project.wrapping(path)
        else {
            return;
        };
        pdu.sporadic |= project.index.kind(path) != "SECURED-I-PDU";
        let inner_offset = offset.zip(header_bits).map(|(offset, header)| offset + header);
        for (inner, _) in inner {
            // Each is entered once, so PDUs that contain each other cost no more than others.
            let is_new = is_apart || self.nested.insert(inner) || depth + 2 > NESTING;
            if depth > 0 && is_new {
                self.read_inside(inner, pdu, inner_offset, depth - 1);
            }
        }
    }

    /// The shortest period of any transmission mode. If the modes differ, the PDU is not always renewed that often.
    fn read_modes(&self, path: PathId, pdu: &mut Pdu) {
        let project = self.project;
        for mode in ["TRANSMISSION-MODE-TRUE-TIMING", "TRANSMISSION-MODE-FALSE-TIMING"] {
            let steps = format!("I-PDU-TIMING-SPECIFICATIONS/I-PDU-TIMING/TRANSMISSION-MODE-DECLARATION/{mode}");
            let periods = project.values(path, &format!("{steps}/CYCLIC-TIMING/TIME-PERIOD/VALUE"), |el| {
                project.seconds(el)
            });
            pdu.sporadic |=
                project.below(path, &steps).len() > periods.iter().filter(|(period, _)| *period > 0).count();
            for (period, _) in periods.into_iter().filter(|(period, _)| *period > 0) {
                pdu.add_period(period);
            }
        }
    }

    fn read_signal_mapping(&mut self, mapping: PathId, offset: u32, pdu: &mut Pdu) {
        let project = self.project;
        let mut found = Vec::new();
        for el in project.instances(mapping) {
            let Some(reference) = el.find("I-SIGNAL-REF") else {
                // A signal group's own mapping takes no bits but its update bit, which is kept clear as a signal of no length.
                let group = project
                    .optional_target(el, "I-SIGNAL-GROUP-REF")
                    .zip(el.find("UPDATE-INDICATION-BIT-POSITION"));
                found.extend(group.and_then(|(group, bit)| {
                    Some(((self.signal(group), 0, false, Some(offset + project.number(bit)?)), el))
                }));
                continue;
            };
            let (Some(signal), Some(start)) = (
                project.target(reference),
                project.required(el, "START-POSITION").and_then(|el| project.number(el)),
            ) else {
                continue;
            };
            let update_bit = el
                .find("UPDATE-INDICATION-BIT-POSITION")
                .and_then(|el| project.number(el))
                .map(|bit| offset + bit);
            let signal = self.signal(signal);
            self.network.signals[signal].guest |=
                el.node.child("ADMIN-DATA").is_some() && !project.noted(mapping, "guest").is_empty();
            found.push((
                (
                    signal,
                    offset + start,
                    el.has_text("PACKING-BYTE-ORDER", "MOST-SIGNIFICANT-BYTE-FIRST"),
                    update_bit,
                ),
                el,
            ));
        }
        project.demand_agreement("the signal mapping", &found, false);
        for ((signal, start, big_endian, update_bit), el) in found {
            pdu.add_mapping(SignalMapping {
                signal,
                start,
                big_endian,
                update_bit,
                variants: project.live(el).clone(),
            });
        }
    }
}

pub(super) fn join(route: &mut Route, other: &Route) {
    route.variants.add(&other.variants);
    route.senders.merge(&other.senders, &other.variants);
    route.receivers.merge(&other.receivers, &other.variants);
}
