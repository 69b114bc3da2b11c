//! Carries out a plan's frame edits: names each frame, and writes or removes it in each part.

use rustc_hash::FxHashSet;
use varislot_core::plan::FrameEdit;
use varislot_core::plan::framing::{Claim, Twin};
use varislot_core::{Channel, Frame, Mapping, Network};

use super::frame_definitions::{self, NamedFrame};
use super::job::{Job, WrittenPdus};
use super::names::{package_of, parent_path, short_name};
use super::output::Output;
use super::{frame_triggerings, system};
use crate::index::{El, PathId};
use crate::parts::Part;

pub fn write<'a>(output: &mut Output<'a>, job: Job<'a>, pdus: &WrittenPdus) {
    let definitions = job.links.frames.iter().map(|link| link.definition);
    let mut writer = FrameWriter {
        output,
        job,
        pdus,
        package: package_of(&job.model.index, definitions, "Frames"),
        prefers_big_endian: is_mostly_big_endian(job.before),
        written: vec![FxHashSet::default(); job.parts.len()],
        claimed: vec![FxHashSet::default(); job.parts.len()],
    };

    let paths = writer.definition_paths();
    for (edit, path) in job.plan.frames.iter().zip(paths) {
        let named = edit
            .wanted
            .as_ref()
            .zip(path)
            .map(|(frame, path)| writer.name(edit, frame, path));
        for part in job.parts.iter().filter(|part| part.scope == edit.scope) {
            writer.edit_part(part, edit, named.as_ref());
        }
    }

    writer.remove_unused_definitions();
    writer.remove_unused_ports();
}

fn is_mostly_big_endian(network: &Network) -> bool {
    let mappings = network.frames.iter().flat_map(|frame| &frame.mappings);
    let big_endian = mappings.clone().filter(|mapping| mapping.big_endian).count();
    2 * big_endian > mappings.count()
}

struct FrameWriter<'w, 'a> {
    output: &'w mut Output<'a>,
    job: Job<'a>,
    pdus: &'w WrittenPdus,
    /// Where new frames go.
    package: String,
    prefers_big_endian: bool,
    /// For each part, the paths of the definitions that have been written.
    written: Vec<FxHashSet<String>>,
    /// For each part, the old definitions that go unless they are written again.
    claimed: Vec<FxHashSet<PathId>>,
}

impl<'a> FrameWriter<'_, 'a> {
    fn name(&mut self, edit: &FrameEdit, frame: &'a Frame, path: String) -> NamedFrame<'a> {
        let old = edit.existing.map(|index| &self.job.before.frames[index]);

        NamedFrame {
            frame,
            old,
            triggering: self.triggering_name(edit, frame, &path),
            path,
            big_endian: frame.details.big_endian.unwrap_or(self.prefers_big_endian),
        }
    }

    /// For each edit, the path of the FLEXRAY-FRAME that its wanted frame has.
    fn definition_paths(&mut self) -> Vec<Option<String>> {
        let edits = &self.job.plan.frames;
        let mut paths: Vec<Option<String>> = edits.iter().map(|edit| self.own_definition_path(edit)).collect();
        for (index, edit) in edits.iter().enumerate() {
            if let Some(Twin::Edit(twin)) = edit.twin {
                paths[index] = paths[twin].clone();
            }
        }
        paths
    }

    fn own_definition_path(&mut self, edit: &FrameEdit) -> Option<String> {
        let job = self.job;
        let frame = edit.wanted.as_ref()?;
        let path_of = |old: usize| job.model.index.text(job.links.frames[old].definition).to_owned();
        match (edit.twin, edit.existing) {
            (Some(Twin::Edit(_)), _) => None,
            (Some(Twin::Frame(twin)), _) => Some(path_of(twin)),
            (None, Some(old)) if edit.claim == Claim::Keeps => Some(path_of(old)),
            (None, _) => Some(self.new_definition_path(edit, frame)),
        }
    }

    /// A baseline in another format gives the name, but no package.
    fn new_definition_path(&mut self, edit: &FrameEdit, frame: &Frame) -> String {
        let index = &self.job.model.index;
        let names = &mut self.output.draft.names;
        if edit.inherited_frame().is_none() {
            let wish = self.job.patterns.frame_name(self.job.before, frame);
            return names.unique_path(edit.scope, &self.package, &wish);
        }
        let package = parent_path(&frame.details.definition);
        let is_package =
            package.starts_with('/') && index.get(package).is_none_or(|path| index.kind(path) == "AR-PACKAGE");
        names.unique_path(
            edit.scope,
            if is_package { package } else { &self.package },
            &frame.label.name,
        )
    }

    fn triggering_name(&mut self, edit: &FrameEdit, frame: &Frame, definition: &str) -> String {
        let job = self.job;
        let index = &job.model.index;
        if let Some(old) = edit.existing {
            let triggering = job.links.frames[old].triggerings[0];
            return index.name(index.path(triggering)).to_owned();
        }
        let channel = job.links.channel(frame.channel).map_or("", |path| index.text(path));
        let wish = match edit.inherited_frame() {
            Some(frame) => short_name(&frame.label.key).to_owned(),
            None => job.patterns.frame_triggering.replace("{frame}", short_name(definition)),
        };
        self.output.draft.names.unique(edit.scope, channel, &wish)
    }

    fn edit_part(&mut self, part: &Part<'a>, edit: &FrameEdit, named: Option<&NamedFrame<'a>>) {
        let mut existing = Vec::new();
        if let Some(old) = edit.existing {
            let link = &self.job.links.frames[old];
            existing = part.own(&link.triggerings);
            if edit.claim != Claim::None {
                self.claimed[part.id].insert(link.definition);
            }
        }

        let Some(named) = named else {
            self.output.draft.remove_all(existing);
            return;
        };
        let visible = self.visible_mappings(part, named.frame, &existing);
        if visible.is_empty() {
            self.output.draft.remove_all(existing);
            return;
        }

        // Triggerings that share a definition want the same content, so the first writes it for all.
        if self.written[part.id].insert(named.path.clone()) {
            frame_definitions::write(self.output, self.job, part, self.pdus, named, &visible);
        }
        frame_triggerings::write(self.output, self.job, part, self.pdus, named, &visible, existing);
    }

    /// The mappings of a frame that a part shows: in an extract, those of the PDUs that it has.
    fn visible_mappings(&self, part: &Part, frame: &'a Frame, existing: &[El]) -> Vec<&'a Mapping> {
        let mut ecus = frame.senders.values().chain(frame.receivers.values());
        let is_involved = !existing.is_empty() || ecus.any(|&ecu| part.has(self.job.links.ecus[ecu]));
        frame
            .mappings
            .iter()
            .filter(|mapping| !part.is_partial || (is_involved && self.has_pdu(part, mapping.pdu, frame.channel)))
            .collect()
    }

    /// Whether the part triggers the PDU on the channel or, if no part does, has the PDU itself.
    fn has_pdu(&self, part: &Part, pdu: usize, channel: Channel) -> bool {
        if self.pdus.triggerings.contains_key(&(part.id, pdu, channel)) {
            return true;
        }
        let Some(&path) = self.job.links.pdus.get(pdu) else {
            return false;
        };
        match self.job.links.triggerings_of(path, channel) {
            [] => part.has(path),
            triggerings => triggerings.iter().any(|&triggering| part.has(triggering)),
        }
    }

    fn remove_unused_definitions(&mut self) {
        let index = &self.job.model.index;
        for part in self.job.parts {
            let unused = &mut self.claimed[part.id];
            unused.retain(|&path| !self.written[part.id].contains(index.text(path)));
            system::remove_members(&mut self.output.draft, part, unused);
        }
    }

    fn remove_unused_ports(&mut self) {
        let mut references = self.job.model.index.landmarks.frame_references.clone();
        references.retain(|el| el.node.is("FRAME-PORT-REF"));
        self.output
            .ports
            .remove_unused(&mut self.output.draft, self.job.parts, &references);
    }
}
