//! PDUs that are new or have other signals, with their triggerings.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Diagnostic, Namespace, Pdu, PduKind, PerVariant, VariantSet, reach};
use varislot_xml_edit::Element;

use super::lists::Wanted;
use super::triggerings::Triggering;
use super::{Job, Writer, elements, named, reference};
use crate::index::{El, PathId};

/// A signal with its start position and length, or a signal group.
type Content = (PathId, Option<(u32, u32)>);

/// The signals of a PDU that varislot places, and their groups.
fn contents(job: Job, pdu: &Pdu) -> PerVariant<Content> {
    let mut contents = PerVariant::default();
    for mapping in pdu.contents.iter().filter(|mapping| is_placed(job, mapping.signal)) {
        let signal = &job.plan.network.signals[mapping.signal];
        signal
            .group
            .into_iter()
            .for_each(|group| contents.add((job.links.groups[group], None), &mapping.variants));
        contents.add(
            (job.links.signals[mapping.signal], Some((mapping.start, signal.bits))),
            &mapping.variants,
        );
    }
    contents
}

/// Only the signals that varislot places have senders of their own in the network.
fn is_placed(job: Job, signal: usize) -> bool {
    job.before.signals[signal]
        .routes
        .iter()
        .any(|route| !route.senders.is_empty())
}

impl<'a> Writer<'_, 'a> {
    /// A signal is in one PDU, so it cannot be packed for two clusters.
    pub(super) fn refuse_second_pdu(&self, job: Job, packed: &mut FxHashMap<PathId, String>) {
        let cluster = &job.before.cluster.label.name;
        for mapping in job
            .plan
            .changed_pdus
            .iter()
            .flat_map(|&pdu| &job.plan.network.pdus[pdu].contents)
            .filter(|m| is_placed(job, m.signal))
        {
            let other = packed
                .entry(job.links.signals[mapping.signal])
                .or_insert_with(|| cluster.clone());
            if other != cluster {
                let label = &job.before.signals[mapping.signal].label;
                let message = format!(
                    "{} has no PDU and is triggered on both {other} and {cluster}; give each cluster an I-SIGNAL of its own",
                    label.name
                );
                self.project
                    .report(Diagnostic::error("two-clusters", &label.origin, message));
            }
        }
    }

    pub(super) fn write_pdus(&mut self, job: Job<'_, 'a>) {
        let project = self.project;
        let package = self.package_of(job.links.pdus.iter().copied(), "Pdus");
        let placed = (0..job.before.signals.len()).filter(|&signal| is_placed(job, signal));
        let ours: FxHashSet<PathId> = placed
            .flat_map(|s| {
                [
                    Some(job.links.signals[s]),
                    job.before.signals[s].group.map(|g| job.links.groups[g]),
                ]
            })
            .flatten()
            .collect();
        let mut emptied = vec![FxHashSet::default(); self.parts.len()];
        for &index in &job.plan.changed_pdus {
            let (pdu, known) = (&job.plan.network.pdus[index], job.links.pdus.get(index).copied());
            let all = contents(job, pdu);
            for (part, emptied) in emptied.iter_mut().enumerate() {
                let (scope, variants) = (self.parts[part].scope, &self.parts[part].variants);
                let shows = |path: PathId| !self.parts[part].is_partial || !self.in_part(part, path).is_empty();
                let visible: PerVariant<Content> = all
                    .iter()
                    .filter(|((path, _), _)| shows(*path))
                    .map(|(content, set)| (*content, set.and(variants)))
                    .collect();
                let is_there = known.is_some_and(|path| !self.in_part(part, path).is_empty());
                let has_others =
                    pdu.kind != PduKind::Packed || pdu.contents.iter().any(|mapping| !is_placed(job, mapping.signal));
                if visible.is_empty() && !(is_there && (has_others || all.variants().intersects(variants))) {
                    emptied.extend(known.filter(|_| is_there));
                    continue;
                }
                let path = known
                    .map(|path| project.index.text(path).to_owned())
                    .or_else(|| self.new_pdus.get(&(scope, index)).cloned());
                let path = path.unwrap_or_else(|| self.new_pdu_path(index, &package, pdu));
                self.new_pdus.insert((scope, index), path.clone());
                self.write_pdu(part, job, index, &path, (&all, &visible), &ours);
                for channel in reach(&pdu.routes).channels().iter() {
                    self.write_pdu_triggering(part, job, (index, channel), &path, &visible, &ours);
                }
            }
        }
        emptied
            .iter()
            .enumerate()
            .for_each(|(part, pdus)| self.remove_pdus(part, job, pdus));
    }

    /// A new PDU has one path in all sets of files, since that is what makes it the same PDU.
    fn new_pdu_path(&mut self, index: usize, package: &str, pdu: &Pdu) -> String {
        let chosen = self
            .parts
            .iter()
            .find_map(|part| self.new_pdus.get(&(part.scope, index)))
            .cloned();
        chosen.unwrap_or_else(|| format!("{package}/{}", self.unique(0, package, &pdu.label.name)))
    }

    fn write_pdu(
        &mut self,
        part: usize,
        job: Job<'_, 'a>,
        index: usize,
        path: &str,
        contents: (&PerVariant<Content>, &PerVariant<Content>),
        ours: &FxHashSet<PathId>,
    ) {
        let (project, pdu, (all, visible)) = (self.project, &job.plan.network.pdus[index], contents);
        let known = project.index.get(path);
        let mappings = known
            .map(|path| project.below(path, "I-SIGNAL-TO-PDU-MAPPINGS/*"))
            .unwrap_or_default();
        let mut names = Namespace::new(mappings.iter().map(|&el| project.index.name(project.index.path(el))));
        let content_of = |el: El<'a>| {
            let target = project
                .optional_target(el, "I-SIGNAL-REF")
                .or_else(|| project.optional_target(el, "I-SIGNAL-GROUP-REF"));
            Some((
                target.filter(|target| ours.contains(target))?,
                el.find("START-POSITION").and_then(|start| project.number(start)),
                el,
            ))
        };
        let mappings: Vec<_> = mappings.into_iter().filter_map(content_of).collect();
        let mut wanted = Vec::new();
        for content @ &(target, place) in all.values() {
            let same = mappings.iter().filter(|(other, start, _)| {
                *other == target && (place.is_none() || *start == place.map(|(start, _)| start))
            });
            let same: Vec<El> = same.map(|(.., el)| *el).collect();
            let wish = self.patterns.mapping.replace("{name}", project.index.name(target));
            let name = same.first().map_or_else(
                || names.unique(&wish),
                |&el| project.index.name(project.index.path(el)).to_owned(),
            );
            let existing = same
                .into_iter()
                .filter(|el| self.parts[part].files.contains(&el.file))
                .collect();
            wanted.push(Wanted {
                variants: visible.of(content),
                element: elements::signal_mapping(
                    &name,
                    project.index.text(target),
                    place,
                    place.is_some() && pdu.kind != PduKind::Packed,
                ),
                existing,
            });
        }
        let scope = &self.parts[part].variants;
        if let Some(holder) = known.and_then(|path| self.holder(part, path, "I-SIGNAL-TO-PDU-MAPPINGS")) {
            let is_unwanted = |el: &El| {
                self.parts[part].files.contains(&el.file) && !wanted.iter().any(|entry| entry.existing.contains(el))
            };
            let unwanted: Vec<El> = mappings.into_iter().map(|(.., el)| el).filter(is_unwanted).collect();
            return self.sync(holder, "I-SIGNAL-TO-PDU-MAPPINGS", wanted, &unwanted, scope);
        }
        let Some(near) = job
            .links
            .channels
            .iter()
            .flatten()
            .find_map(|&channel| self.in_part(part, channel).first().copied())
        else {
            return;
        };
        let (package, name) = path.rsplit_once('/').unwrap_or_default();
        let notes = (pdu.kind == PduKind::Packed)
            .then(|| elements::note("packed", "true"))
            .into_iter();
        let notes = notes.chain(
            pdu.older
                .iter()
                .map(|variant| elements::note("released", &job.before.variants[variant])),
        );

        let element = named("I-SIGNAL-I-PDU", name)
            .with(elements::notes(notes))
            .with(Element::text(
                "LENGTH",
                if self.is_first_release(part, job) {
                    pdu.bits
                } else {
                    pdu.bits / 8
                },
            ))
            .with(self.declared_period(known, pdu).map(elements::cyclic_timing))
            .with(Element::list("I-SIGNAL-TO-PDU-MAPPINGS", self.entries(wanted, scope)))
            .with(Element::text("UNUSED-BIT-PATTERN", 0));
        self.add_to_package(part, package, near, element);
        self.enlist(part, job, "I-SIGNAL-I-PDU", path, &VariantSet::EMPTY);
    }

    /// The user's PDU gets no timing in a receiver's extract, where a copy could disagree with the original.
    fn declared_period(&self, known: Option<PathId>, pdu: &Pdu) -> Option<u64> {
        pdu.timing
            .period_ns
            .filter(|_| known.is_none() || pdu.kind == PduKind::Packed)
    }

    fn write_pdu_triggering(
        &mut self,
        part: usize,
        job: Job<'_, 'a>,
        (index, channel): (usize, Channel),
        path: &str,
        visible: &PerVariant<Content>,
        ours: &FxHashSet<PathId>,
    ) {
        let (project, pdu) = (self.project, &job.plan.network.pdus[index]);
        let (Some(channel_path), route) = (job.links.channels[channel.index()], &pdu.routes[channel.index()]) else {
            return;
        };
        let triggerings_of = |path: PathId| {
            job.links
                .triggerings
                .get(&(path, channel))
                .into_iter()
                .flatten()
                .copied()
        };
        let live = |path: PathId| VariantSet::union(self.in_part(part, path).into_iter().map(|el| project.live(el)));
        let inner = visible
            .iter()
            .flat_map(|(&(content, _), set)| triggerings_of(content).map(move |path| (path, set)));
        let inner: PerVariant<String> = inner
            .map(|(path, set)| (project.index.text(path).to_owned(), set.and(&live(path))))
            .collect();
        let known: Vec<PathId> = job
            .links
            .pdus
            .get(index)
            .into_iter()
            .flat_map(|&pdu| triggerings_of(pdu))
            .collect();
        let known = known
            .iter()
            .find(|&&path| !live(path).is_empty())
            .or(known.first())
            .copied();
        let mut variants = route.variants.and(&self.parts[part].variants);
        // Where the user's PDU has several triggerings, each keeps its own variants.
        if let Some(own) = known
            .map(live)
            .filter(|own| pdu.kind != PduKind::Packed && !own.is_empty())
        {
            variants = own.or(&visible.variants().and(&variants));
        }
        let (pdu_name, parent) = (
            path.rsplit('/').next().unwrap_or_default(),
            project.index.text(channel_path),
        );
        let chosen = (0..self.parts.len()).find_map(|other| {
            Some(
                self.pdu_triggerings
                    .get(&(other, index, channel))?
                    .0
                    .rsplit('/')
                    .next()?
                    .to_owned(),
            )
        });
        let name = known.map(|path| project.index.name(path).to_owned()).or(chosen);
        let name =
            name.unwrap_or_else(|| self.unique(0, parent, &self.patterns.pdu_triggering.replace("{pdu}", pdu_name)));
        let names = elements::pdu_triggering_names(self.is_first_release(part, job));
        let make = |name: &str, [ports, inner, point]: [Option<Element>; 3]| {
            named(names.kind, name)
                .with(ports)
                .with(reference("I-PDU-REF", "I-SIGNAL-I-PDU", path))
                .with(inner)
                .with(point)
        };
        let triggers_ours = |path: PathId| {
            let targets = |el| ["I-SIGNAL-REF", "I-SIGNAL-GROUP-REF"].map(|name| project.optional_target(el, name));
            project
                .index
                .elements(path)
                .flat_map(targets)
                .flatten()
                .any(|target| ours.contains(&target))
        };
        let triggering = Triggering {
            channel,
            name: name.clone(),
            variants: variants.clone(),
            relevant: self.parts[part].variants.clone(),
            existing: known.map(|path| self.in_part(part, path)).unwrap_or_default(),
            list: names.list,
            port_names: ["I-PDU-PORT", "I-PDU-PORT-REF", "I-PDU-PORT-REFS"],
            port_name: self.patterns.pdu_port.replace("{pdu}", pdu_name),
            senders: &route.senders,
            receivers: &route.receivers,
            inner_names: [
                "I-SIGNAL-TRIGGERINGS",
                "I-SIGNAL-TRIGGERING-REF-CONDITIONAL",
                "I-SIGNAL-TRIGGERING-REF",
                "I-SIGNAL-TRIGGERING",
            ],
            inner: inner
                .iter()
                .map(|(path, variants)| (path.clone(), variants.clone()))
                .collect(),
            is_stale: &triggers_ours,
            make: &make,
            pdu: Some(path),
        };
        self.write_triggering(part, job, &triggering);
        self.pdu_triggerings
            .insert((part, index, channel), (format!("{parent}/{name}"), variants));
    }

    /// Removes PDUs of varislot's own that have no signal left in the part.
    fn remove_pdus(&mut self, part: usize, job: Job<'_, 'a>, pdus: &FxHashSet<PathId>) {
        if pdus.is_empty() {
            return;
        }
        for (&pdu, &reference) in pdus.iter().filter_map(|pdu| job.links.referrers.get_key_value(pdu)) {
            let name = self.project.index.name(pdu);
            let message = format!(
                "all signals must leave {name}, which would be removed, but this refers to it; remove the reference first"
            );
            self.project.error(reference, "in-use", message);
        }
        let mut ports = Vec::new();
        for ((subject, _), triggerings) in &job.links.triggerings {
            for el in triggerings
                .iter()
                .flat_map(|&path| self.in_part(part, path))
                .collect::<Vec<_>>()
            {
                ports.extend(el.find_all("I-PDU-PORT-REFS/*"));
                if pdus.contains(subject) {
                    self.remove(el);
                }
            }
        }
        self.remove_unused_ports(&ports);
        self.remove_from_system(part, pdus);
        self.delist(
            part,
            pdus,
            "I-SIGNAL-I-PDU-GROUP",
            "I-SIGNAL-I-PDUS/*/I-SIGNAL-I-PDU-REF",
        );
    }
}
