//! Frames and their triggerings.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::plan::FrameEdit;
use varislot_core::{Frame, FrameTiming, Mapping, Namespace, VariantSet};
use varislot_xml_edit::Element;

use super::lists::Wanted;
use super::triggerings::Triggering;
use super::{Job, Writer, elements, named, reference};
use crate::index::{El, PathId};
use crate::read::frames::TIMINGS;
use crate::schema::is_first_release;

/// A wanted frame with the names that it has in all parts.
struct Named<'e> {
    frame: &'e Frame,
    existing: Option<usize>,
    /// The path of the FLEXRAY-FRAME.
    path: String,
    triggering: String,
    big_endian: bool,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn write_frames(&mut self, job: Job<'_, 'a>) {
        let (project, links) = (self.project, job.links);
        let package = self.package_of(links.frames.iter().map(|(path, _)| *path), "Frames");
        let mappings = || job.before.frames.iter().flat_map(|frame| &frame.mappings);
        let mostly_big_endian = 2 * mappings().filter(|mapping| mapping.big_endian).count() > mappings().count();
        let users = self.frame_users();
        let edit_of: FxHashMap<_, _> = job
            .plan
            .frames
            .iter()
            .filter_map(|edit| Some((edit.existing?, edit)))
            .flat_map(|(index, edit)| links.frames[index].1.iter().map(move |el| (el.key(), edit)))
            .collect();
        let (mut written, mut abandoned) = (FxHashSet::default(), vec![FxHashSet::default(); self.parts.len()]);
        for edit in &job.plan.frames {
            let old = edit
                .existing
                .map(|index| (&job.before.frames[index], links.frames[index].0));
            // A frame that other triggerings send too may only change if they all change. The first keeps it, with
            // those that need the same content.
            let others = |path: PathId| {
                users
                    .get(&path)
                    .into_iter()
                    .flatten()
                    .filter(|el| project.file_scopes[el.file] == job.before.scopes[edit.scope])
            };
            let content = |edit: &FrameEdit| edit.wanted.as_ref().map(|frame| (frame.bits, frame.mappings.clone()));
            let keeps = |path: PathId| {
                let edits: Option<Vec<_>> = others(path).map(|el| edit_of.get(&el.key())).collect();
                edits.is_some_and(|edits| edits.into_iter().find_map(|other| content(other)) == content(edit))
            };
            let named = edit.wanted.as_ref().map(|frame| {
                let path = old
                    .filter(|(_, path)| keeps(*path))
                    .map(|(_, path)| project.index.text(path).to_owned());
                let path = path.unwrap_or_else(|| {
                    format!(
                        "{package}/{}",
                        self.unique(edit.scope, &package, &self.patterns.frame_name(job.before, frame))
                    )
                });
                let big_endian = old
                    .and_then(|(old, _)| old.mappings.first())
                    .map_or(mostly_big_endian, |mapping| mapping.big_endian);
                Named {
                    frame,
                    existing: edit.existing,
                    triggering: self.triggering_name(job, edit, frame, &path),
                    path,
                    big_endian,
                }
            });
            for part in (0..self.parts.len()).filter(|&part| self.parts[part].scope == edit.scope) {
                let existing = edit
                    .existing
                    .iter()
                    .flat_map(|&index| &links.frames[index].1)
                    .filter(|el| self.parts[part].files.contains(&el.file));
                let existing: Vec<El> = existing.copied().collect();
                let visible = named
                    .as_ref()
                    .map(|named| self.visible(part, job, named.frame, &existing))
                    .unwrap_or_default();
                match named.as_ref().filter(|_| !visible.is_empty()) {
                    Some(named) => {
                        if written.insert((part, named.path.clone())) {
                            self.write_frame(part, job, named, &visible);
                        }
                        self.write_frame_triggering(part, job, named, &visible, existing);
                    }
                    None => existing.into_iter().for_each(|el| self.remove(el)),
                }
                abandoned[part].extend(
                    old.map(|(_, path)| path)
                        .filter(|&path| others(path).all(|el| edit_of.contains_key(&el.key()))),
                );
            }
        }
        for (part, mut paths) in abandoned.into_iter().enumerate() {
            paths.retain(|&path| !written.contains(&(part, project.index.text(path).to_owned())));
            self.remove_from_system(part, &paths);
        }
        let ports: Vec<El> = project
            .index
            .frame_references
            .iter()
            .filter(|el| el.node.is("FRAME-PORT-REF"))
            .copied()
            .collect();
        self.remove_unused_ports(&ports);
    }

    /// The triggering elements, of any cluster and variant, that refer to each frame.
    fn frame_users(&self) -> FxHashMap<PathId, Vec<El<'a>>> {
        let (index, mut users) = (&self.project.index, FxHashMap::<PathId, Vec<El>>::default());
        for &el in index.frame_references.iter().filter(|el| el.node.is("FRAME-REF")) {
            index
                .resolve(el)
                .into_iter()
                .for_each(|frame| users.entry(frame).or_default().push(el.parent()));
        }
        users
    }

    fn triggering_name(&mut self, job: Job, edit: &FrameEdit, frame: &Frame, path: &str) -> String {
        let index = &self.project.index;
        if let Some(existing) = edit.existing {
            return index.name(index.path(job.links.frames[existing].1[0])).to_owned();
        }
        let channel = job.links.channels[frame.channel.index()].map_or("", |channel| index.text(channel));
        self.unique(
            edit.scope,
            channel,
            &self
                .patterns
                .frame_triggering
                .replace("{frame}", path.rsplit('/').next().unwrap_or(path)),
        )
    }

    /// The mappings of a frame that a part shows: in an extract, those of the PDUs that it has.
    fn visible<'f>(&self, part: usize, job: Job<'_, 'a>, frame: &'f Frame, existing: &[El]) -> Vec<&'f Mapping> {
        let has = |path: PathId| !self.in_part(part, path).is_empty();
        let is_involved = !existing.is_empty()
            || frame
                .senders
                .values()
                .chain(frame.receivers.values())
                .any(|&ecu| has(job.links.ecus[ecu]));
        let shows = |mapping: &&Mapping| match job.links.pdus.get(mapping.pdu) {
            _ if self.pdu_triggerings.contains_key(&(part, mapping.pdu, frame.channel)) => true,
            Some(&pdu) => job
                .links
                .triggerings
                .get(&(pdu, frame.channel))
                .map_or(has(pdu), |paths| paths.iter().copied().any(has)),
            None => false,
        };
        frame
            .mappings
            .iter()
            .filter(|mapping| !self.parts[part].is_partial || (is_involved && shows(mapping)))
            .collect()
    }

    /// The element name and path of a PDU.
    fn pdu_target(&self, part: usize, job: Job, pdu: usize) -> (&'a str, String) {
        let index = &self.project.index;
        match job.links.pdus.get(pdu) {
            Some(&path) => (index.kind(path), index.text(path).to_owned()),
            None => (
                "I-SIGNAL-I-PDU",
                self.new_pdus
                    .get(&(self.parts[part].scope, pdu))
                    .cloned()
                    .unwrap_or_default(),
            ),
        }
    }

    fn write_frame(&mut self, part: usize, job: Job<'_, 'a>, named_frame: &Named, visible: &[&Mapping]) {
        let (project, frame) = (self.project, named_frame.frame);
        let path = project.index.get(&named_frame.path);
        let relevant = named_frame.existing.map_or(frame.variants.clone(), |index| {
            job.before.frames[index].variants.or(&frame.variants)
        });
        let everywhere = path
            .map(|path| project.below(path, "PDU-TO-FRAME-MAPPINGS/*"))
            .unwrap_or_default();
        let everywhere: Vec<El> = everywhere
            .into_iter()
            .filter(|&el| project.live(el).intersects(&relevant))
            .collect();
        let mut names = Namespace::new(
            path.into_iter()
                .flat_map(|path| project.index.elements(path))
                .flat_map(|el| el.node.find_all("PDU-TO-FRAME-MAPPINGS/*/SHORT-NAME"))
                .map(|name| name.text()),
        );
        // Names are chosen from all of the frame's mappings and all files, so that every extract gets the same.
        let (mut wanted, mut matched) = (Vec::new(), Vec::new());
        for mapping in &frame.mappings {
            let (kind, pdu) = self.pdu_target(part, job, mapping.pdu);
            let is_it = |el: &&El<'a>| {
                let (Some((target, offset, update_bit, _)), live) =
                    (project.frame_mapping(**el), project.live(**el).and(&frame.variants))
                else {
                    return false;
                };
                let is_there = (offset, update_bit) == (mapping.bit_offset, mapping.update_bit);
                project.index.text(target) == pdu
                    && !matched.contains(*el)
                    && live.intersects(&mapping.variants)
                    && (is_there || live.is_subset(&mapping.variants))
            };
            let same: Vec<El> = everywhere.iter().filter(is_it).copied().collect();
            let wish = self
                .patterns
                .mapping
                .replace("{name}", pdu.rsplit('/').next().unwrap_or_default());
            let name = same.first().map_or_else(
                || names.unique(&wish),
                |&el| project.index.name(project.index.path(el)).to_owned(),
            );
            if visible.contains(&mapping) {
                let existing: Vec<El> = same
                    .iter()
                    .copied()
                    .filter(|el| self.parts[part].files.contains(&el.file))
                    .collect();
                existing.iter().for_each(|&el| self.adjust_mapping(el, mapping));
                let element =
                    elements::pdu_mapping(&name, reference("PDU-REF", kind, &pdu), mapping, named_frame.big_endian);
                wanted.push(Wanted {
                    variants: mapping.variants.clone(),
                    element,
                    existing,
                });
                self.enlist(part, job, kind, &pdu, &mapping.variants);
            }
            matched.extend(same);
        }
        self.enlist(part, job, "FLEXRAY-FRAME", &named_frame.path, &frame.variants);
        if let Some((path, holder)) =
            path.and_then(|path| Some((path, self.holder(part, path, "PDU-TO-FRAME-MAPPINGS")?)))
        {
            let is_unwanted = |el: &El| {
                self.parts[part].files.contains(&el.file) && !wanted.iter().any(|entry| entry.existing.contains(el))
            };
            let unwanted: Vec<El> = everywhere.into_iter().filter(is_unwanted).collect();
            self.sync(holder, "PDU-TO-FRAME-MAPPINGS", wanted, &unwanted, &relevant);
            for length in self
                .in_part(part, path)
                .into_iter()
                .filter_map(|el| el.find("FRAME-LENGTH"))
            {
                self.set_number(length, frame.bits / 8);
            }
        } else if let Some(near) = job.links.channels[frame.channel.index()]
            .and_then(|channel| self.holder(part, channel, "FRAME-TRIGGERINGS"))
        {
            let (package, name) = named_frame.path.rsplit_once('/').unwrap_or_default();
            let mappings = Element::list(
                "PDU-TO-FRAME-MAPPINGS",
                self.entries(wanted, &self.parts[part].variants),
            );
            self.add_to_package(
                part,
                package,
                near,
                named("FLEXRAY-FRAME", name)
                    .with(Element::text("FRAME-LENGTH", frame.bits / 8))
                    .with(mappings),
            );
        }
    }

    /// Leaves a number that is right in its own spelling.
    fn set_number(&mut self, el: El<'a>, value: u32) {
        if self.project.number(el) != Some(value) {
            self.editors[el.file].set_text(el.node, &value.to_string());
        }
    }

    fn adjust_mapping(&mut self, el: El<'a>, wanted: &Mapping) {
        let Some((_, offset, update_bit, big_endian)) = self.project.frame_mapping(el) else {
            return;
        };
        let editor = &mut self.editors[el.file];
        if offset != wanted.bit_offset {
            editor.set_child(
                el.node,
                "START-POSITION",
                elements::start_position(wanted.bit_offset, big_endian),
            );
        }
        match wanted.update_bit {
            bit if bit == update_bit => {}
            Some(bit) => editor.set_child(el.node, "UPDATE-INDICATION-BIT-POSITION", bit),
            None => el
                .node
                .child("UPDATE-INDICATION-BIT-POSITION")
                .into_iter()
                .for_each(|node| editor.remove(node)),
        }
    }

    /// The PDU triggerings that cover a mapping's variants, first those that the frame triggering names already, then
    /// the sender's own.
    fn inner_triggerings(
        &self,
        part: usize,
        job: Job,
        frame: &Frame,
        mapping: &Mapping,
        present: &[PathId],
    ) -> Vec<(String, VariantSet)> {
        let (project, mut left) = (self.project, mapping.variants.clone());
        let mut known = job
            .links
            .pdus
            .get(mapping.pdu)
            .and_then(|&pdu| job.links.triggerings.get(&(pdu, frame.channel)))
            .cloned()
            .unwrap_or_default();
        let is_senders = |path: PathId| {
            let ports = project
                .below(path, "I-PDU-PORT-REFS/*")
                .into_iter()
                .filter_map(|el| project.index.resolve(el).ok());
            let mut outputs = ports.filter(|&port| {
                project
                    .instances(port)
                    .any(|el| el.has_text("COMMUNICATION-DIRECTION", "OUT"))
            });
            outputs.any(|port| {
                frame
                    .senders
                    .values()
                    .any(|&ecu| job.links.ecus[ecu] == project.index.parent(project.index.parent(port)))
            })
        };
        known.sort_by_key(|path| (!present.contains(path), !is_senders(*path)));
        let live = |path: PathId| VariantSet::union(self.in_part(part, path).into_iter().map(|el| project.live(el)));
        let written = self.pdu_triggerings.get(&(part, mapping.pdu, frame.channel)).cloned();
        let candidates = written.into_iter().chain(
            known
                .into_iter()
                .map(|path| (project.index.text(path).to_owned(), live(path))),
        );
        let covering = candidates.map(|(path, live)| {
            let variants = left.and(&live);
            left = left.minus(&live);
            (path, variants)
        });
        covering.filter(|(_, variants)| !variants.is_empty()).collect()
    }

    fn write_frame_triggering(
        &mut self,
        part: usize,
        job: Job<'_, 'a>,
        named_frame: &Named,
        visible: &[&Mapping],
        existing: Vec<El<'a>>,
    ) {
        let (project, frame) = (self.project, named_frame.frame);
        let present: Vec<PathId> = existing
            .iter()
            .flat_map(|&el| project.triggered_pdus(el))
            .filter_map(|el| project.index.resolve(el).ok())
            .collect();
        let inner: varislot_core::PerVariant<String> = visible
            .iter()
            .flat_map(|mapping| self.inner_triggerings(part, job, frame, mapping, &present))
            .collect();
        let names = elements::pdu_triggering_names(self.is_first_release(part, job));
        let make = |name: &str, [ports, inner, point]: [Option<Element>; 3]| {
            named("FLEXRAY-FRAME-TRIGGERING", name)
                .with(ports)
                .with(reference("FRAME-REF", "FLEXRAY-FRAME", &named_frame.path))
                .with(inner)
                .with(point)
                .with(Element::list(
                    "ABSOLUTELY-SCHEDULED-TIMINGS",
                    frame.timings.iter().map(elements::frame_timing),
                ))
                .with(Element::text("ALLOW-DYNAMIC-L-SDU-LENGTH", false))
                .with(Element::text("PAYLOAD-PREAMBLE-INDICATOR", false))
        };
        let triggering = Triggering {
            channel: frame.channel,
            name: named_frame.triggering.clone(),
            variants: VariantSet::union(visible.iter().map(|mapping| &mapping.variants)),
            relevant: self.parts[part].variants.clone(),
            existing,
            list: "FRAME-TRIGGERINGS",
            port_names: ["FRAME-PORT", "FRAME-PORT-REF", "FRAME-PORT-REFS"],
            port_name: self
                .patterns
                .frame_port
                .replace("{frame}", named_frame.path.rsplit('/').next().unwrap_or_default()),
            senders: &frame.senders,
            receivers: &frame.receivers,
            inner_names: [names.list, names.conditional, names.reference, names.kind],
            inner: inner
                .iter()
                .map(|(path, variants)| (path.clone(), variants.clone()))
                .collect(),
            is_stale: &|_| true,
            make: &make,
            pdu: None,
        };
        for el in self.write_triggering(part, job, &triggering) {
            let Some(target) = el.find("FRAME-REF") else { continue };
            if project
                .index
                .resolve(target)
                .is_ok_and(|path| project.index.text(path) != named_frame.path)
            {
                self.editors[el.file].replace(target.node, reference("FRAME-REF", "FLEXRAY-FRAME", &named_frame.path));
            }
            frame.timings.iter().for_each(|timing| self.set_timing(el, timing));
        }
    }

    pub(super) fn is_first_release(&self, part: usize, job: Job) -> bool {
        let channels = job
            .links
            .channels
            .iter()
            .flatten()
            .flat_map(|&channel| self.in_part(part, channel));
        channels.take(1).any(|el| is_first_release(el.node.document()))
    }

    fn set_timing(&mut self, triggering: El<'a>, timing: &FrameTiming) {
        let Some(old) = triggering.find(TIMINGS) else {
            return self.append(
                triggering,
                "ABSOLUTELY-SCHEDULED-TIMINGS",
                elements::frame_timing(timing),
            );
        };
        old.find("SLOT-ID")
            .into_iter()
            .for_each(|slot| self.set_number(slot, timing.slot));
        let (base, repetition) = elements::cycle_values(timing);
        let cycle = old.find("COMMUNICATION-CYCLE");
        match (
            cycle,
            ["BASE-CYCLE", "CYCLE-REPETITION"].map(|name| cycle?.find("CYCLE-REPETITION")?.find(name)),
        ) {
            (_, [Some(old_base), Some(old_repetition)]) => {
                self.set_number(old_base, base);
                self.editors[old.file].set_text(old_repetition.node, &repetition);
            }
            (Some(cycle), _) => self.editors[old.file].replace(cycle.node, elements::communication_cycle(timing)),
            (None, _) => self.editors[old.file].append(old.node, &[], elements::communication_cycle(timing)),
        }
    }
}
