//! Carries out a plan's changes to PDUs: names each, and writes or removes it in each part.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Diagnostic, Pdu, PduKind, PerVariant, Route, reach};
use varislot_xml_edit::ValueReader;

use super::job::{Job, WrittenPdus};
use super::names::package_of;
use super::output::Output;
use super::pdu_definitions::{self, Content, NamedPdu};
use super::{groups, pdu_triggerings, system};
use crate::elements::Place;
use crate::index::{El, PathId};
use crate::parts::Part;

/// A signal is in one PDU, so it cannot be packed for two clusters.
pub fn refuse_second_pdu(job: Job, cluster_of_signal: &mut FxHashMap<PathId, String>) {
    let cluster = &job.before.cluster.label.name;
    let mappings = job
        .plan
        .changed_pdus
        .iter()
        .flat_map(|&pdu| &job.plan.network.pdus[pdu].contents);
    for mapping in mappings.filter(|mapping| job.places(mapping.signal)) {
        let other = cluster_of_signal
            .entry(job.links.signals[mapping.signal])
            .or_insert_with(|| cluster.clone());
        if other != cluster {
            let label = &job.before.signals[mapping.signal].label;
            let message = format!(
                "{} has no PDU and is triggered on both {other} and {cluster}; give each cluster an I-SIGNAL of its own",
                label.name
            );
            job.model
                .report(Diagnostic::error("two-clusters", &label.origin, message));
        }
    }
}

pub fn write<'a>(output: &mut Output<'a>, job: Job<'a>) -> WrittenPdus {
    let mut writer = PduWriter {
        output,
        job,
        package: package_of(&job.model.index, job.links.pdus.iter().copied(), "Pdus"),
        placed: placed_paths(job),
        written: WrittenPdus::default(),
        emptied: vec![FxHashSet::default(); job.parts.len()],
    };

    for &index in &job.plan.changed_pdus {
        let contents = contents(job, &job.plan.network.pdus[index]);
        for part in job.parts {
            writer.edit_part(part, index, &contents);
        }
    }

    for (part, emptied) in job.parts.iter().zip(&writer.emptied) {
        if !emptied.is_empty() {
            refuse_removal_of_used(job, emptied);
            remove(writer.output, job, part, emptied);
        }
    }
    if !job.plan.changed_pdus.is_empty() {
        remove_unused_ports(writer.output, job);
    }
    writer.written
}

fn remove_unused_ports<'a>(output: &mut Output<'a>, job: Job<'a>) {
    let triggerings = job.links.triggerings.values().flatten();
    let elements = triggerings.flat_map(|&path| job.model.instances(path));
    let references: Vec<El> = elements.flat_map(|el| el.find_all("I-PDU-PORT-REFS/*")).collect();
    output.ports.remove_unused(&mut output.draft, job.parts, &references);
}

struct PduWriter<'w, 'a> {
    output: &'w mut Output<'a>,
    job: Job<'a>,
    /// Where new PDUs go.
    package: String,
    placed: FxHashSet<PathId>,
    written: WrittenPdus,
    /// For each part, the PDUs of varislot's own that have no signal left in it.
    emptied: Vec<FxHashSet<PathId>>,
}

impl<'a> PduWriter<'_, 'a> {
    fn edit_part(&mut self, part: &Part<'a>, index: usize, contents: &PerVariant<Content>) {
        let job = self.job;
        let pdu = &job.plan.network.pdus[index];

        let visible = visible_contents(part, contents);
        let in_part = job.links.pdus.get(index).copied().filter(|&path| part.has(path));
        if visible.is_empty() && !restores_released_port(job, part, index) {
            let Some(path) = in_part else { return };
            if !has_users_content(job, pdu) && !contents.variants().intersects(&part.variants) {
                self.emptied[part.id].insert(path);
                return;
            }
        }

        let path = self.path(index, pdu);
        self.written.paths.insert((part.scope, index), path.clone());
        let named = NamedPdu {
            index,
            pdu,
            path,
            contents,
            visible,
            placed: &self.placed,
        };
        pdu_definitions::write(self.output, job, part, &named);
        for channel in reach(&pdu.routes).channels().iter() {
            pdu_triggerings::write(self.output, job, part, &mut self.written, &named, channel);
        }
    }

    /// A new PDU has one path in all sets of files, since that is what makes it the same PDU.
    fn path(&mut self, index: usize, pdu: &Pdu) -> String {
        if let Some(&known) = self.job.links.pdus.get(index) {
            return self.job.model.index.text(known).to_owned();
        }
        for part in self.job.parts {
            if let Some(chosen) = self.written.paths.get(&(part.scope, index)) {
                return chosen.clone();
            }
        }
        self.output.draft.names.unique_path(0, &self.package, &pdu.label.name)
    }
}

/// The signals that varislot places, and their groups.
fn placed_paths(job: Job) -> FxHashSet<PathId> {
    let mut paths = FxHashSet::default();
    for (index, signal) in job.before.signals.iter().enumerate() {
        if job.places(index) {
            paths.insert(job.links.signals[index]);
            if let Some(group) = signal.group {
                paths.insert(job.links.groups[group]);
            }
        }
    }
    paths
}

/// The signals of a PDU that varislot places, and their groups.
fn contents(job: Job, pdu: &Pdu) -> PerVariant<Content> {
    let mut contents = PerVariant::default();
    for mapping in pdu.contents.iter().filter(|mapping| job.places(mapping.signal)) {
        let signal = &job.plan.network.signals[mapping.signal];
        if let Some(group) = signal.group {
            let content = Content {
                path: job.links.groups[group],
                place: None,
            };
            contents.add(content, &mapping.variants.and(&job.model.live_path(content.path)));
        }
        let content = Content {
            path: job.links.signals[mapping.signal],
            place: Some(Place {
                start: mapping.start,
                is_array: signal.is_array(),
            }),
        };
        contents.add(content, &mapping.variants);
    }
    contents
}

/// What a part shows of them: in an extract, only the signals that it has.
fn visible_contents(part: &Part, contents: &PerVariant<Content>) -> PerVariant<Content> {
    let mut visible = PerVariant::default();
    for (&content, variants) in contents.iter() {
        if !part.is_partial || part.has(content.path) {
            visible.add(content, &variants.and(&part.variants));
        }
    }
    visible
}

/// Whether an ECU of the part is to get a port for the PDU that no signal needs, but a released variant has had.
fn restores_released_port(job: Job, part: &Part, index: usize) -> bool {
    let network = &job.plan.network;
    let pdu = &network.pdus[index];
    let released = job.plan.released.and(&part.variants);
    let is_restored = |channel: usize, ecu: usize| {
        let names_ecu = |routes: &[Route; 2]| routes[channel].receivers.of(&ecu).intersects(&released);
        let mut signals = pdu.contents.iter().map(|mapping| &network.signals[mapping.signal]);
        names_ecu(&pdu.routes)
            && !job.before.pdus.get(index).is_some_and(|old| names_ecu(&old.routes))
            && !signals.any(|signal| names_ecu(&signal.routes))
            && part.has(job.links.ecus[ecu])
    };
    let mut routes = pdu.routes.iter().enumerate();
    routes.any(|(channel, route)| route.receivers.values().any(|&ecu| is_restored(channel, ecu)))
}

/// Whether the PDU is the user's, or holds a signal that is.
fn has_users_content(job: Job, pdu: &Pdu) -> bool {
    pdu.kind != PduKind::Packed || pdu.contents.iter().any(|mapping| !job.places(mapping.signal))
}

fn refuse_removal_of_used(job: Job, pdus: &FxHashSet<PathId>) {
    for &pdu in pdus {
        if let Some(&reference) = job.links.referrers.get(&pdu) {
            let name = job.model.index.name(pdu);
            let message = format!(
                "all signals must leave {name}, which would be removed, but this refers to it; remove the reference first"
            );
            job.model.error(reference, "in-use", message);
        }
    }
}

/// Removes PDUs from a part, with their triggerings and the entries that list them.
fn remove<'a>(output: &mut Output<'a>, job: Job<'a>, part: &Part<'a>, pdus: &FxHashSet<PathId>) {
    let draft = &mut output.draft;
    for ((subject, _), triggerings) in &job.links.triggerings {
        if pdus.contains(subject) {
            draft.remove_all(
                triggerings
                    .iter()
                    .flat_map(|&path| part.triggering_elements(path, *subject))
                    .collect(),
            );
        }
    }
    system::remove_members(draft, part, pdus);
    groups::remove_members(draft, part, pdus);
}
