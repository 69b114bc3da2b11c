//! Turns plans into edits of the files that a project was read from.

mod elements;
mod frames;
mod groups;
mod lists;
mod parts;
mod pdus;
mod system;
mod triggerings;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::plan::Plan;
use varislot_core::{Channel, Diagnostic, NamePatterns, Namespace, Network, VariantSet};
use varislot_xml_edit::{Editor, Element};

use crate::index::{El, PathId};
use crate::read::Links;
use crate::variants::{Point, PointMaker};
use crate::{Project, Reading, schema};
pub use elements::{named, port, reference};
use parts::Part;

/// One cluster's share of the work.
#[derive(Clone, Copy)]
struct Job<'j, 'a> {
    before: &'j Network,
    plan: &'j Plan,
    links: &'j Links<'a>,
}

struct Writer<'p, 'a> {
    project: &'p Project<'a>,
    patterns: &'p NamePatterns,
    parts: &'p [Part],
    editors: Vec<Editor<'a>>,
    maker: PointMaker<'p, 'a>,
    points: FxHashMap<(VariantSet, VariantSet), Vec<Point>>,
    /// The names in use below a path, for each scope.
    names: FxHashMap<(usize, String), Namespace>,
    /// By part.
    listed: FxHashMap<usize, Vec<system::Listing<'a>>>,
    /// New ports by part, triggering and ECU.
    ports: FxHashMap<(usize, String, PathId), String>,
    /// The paths of new PDUs by scope, and of their triggerings by part and channel.
    new_pdus: FxHashMap<(usize, usize), String>,
    pdu_triggerings: FxHashMap<(usize, usize, Channel), (String, VariantSet)>,
    /// The PDU group for each part, ECU and direction.
    groups: FxHashMap<(usize, PathId, bool), groups::Group<'a>>,
    /// Elements that this run removes.
    removed: FxHashSet<(usize, u32)>,
    /// Ports, by part, that a new triggering element took over from its twins.
    reused_ports: FxHashSet<(usize, PathId)>,
}

impl<'a> Project<'a> {
    /// The new bytes of each file, or `None` where nothing changes. There is one plan for each network that was read.
    pub fn write(
        &self,
        reading: &Reading<'a>,
        plans: &[Option<&Plan>],
        patterns: &NamePatterns,
    ) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        let parts = parts::of(self);
        let (points, names, listed, ports, new_pdus, pdu_triggerings, groups, removed, reused_ports) =
            Default::default();
        let editors = self
            .index
            .documents
            .iter()
            .map(|document| Editor::new(document))
            .collect();
        let maker = PointMaker::new(&self.index, &self.variants);
        let mut writer = Writer {
            project: self,
            patterns,
            parts: &parts,
            editors,
            maker,
            points,
            names,
            listed,
            ports,
            new_pdus,
            pdu_triggerings,
            groups,
            removed,
            reused_ports,
        };
        let mut packed = FxHashMap::default();
        for ((before, links), plan) in reading.networks.iter().zip(&reading.links).zip(plans) {
            let Some(plan) = plan else { continue };
            let job = Job { before, plan, links };
            writer.refuse_second_pdu(job, &mut packed);
            writer.write_pdus(job);
            writer.write_frames(job);
            writer.write_notes(job);
            writer.new_pdus.clear();
            writer.pdu_triggerings.clear();
        }
        writer.write_new_groups();
        self.take_findings()?;
        let finish = |(editor, document): (Editor, &&_)| {
            let version = schema::version(document);
            (!editor.is_unchanged()).then(|| editor.finish(&|parent, child| schema::rank(version, parent, child)))
        };
        Ok(writer
            .editors
            .into_iter()
            .zip(&self.index.documents)
            .map(finish)
            .collect())
    }
}

impl<'a> Writer<'_, 'a> {
    /// The elements of a path that the part has.
    fn in_part(&self, part: usize, path: PathId) -> Vec<El<'a>> {
        self.project
            .instances(path)
            .filter(|el| self.parts[part].files.contains(&el.file))
            .collect()
    }

    /// Of a path's elements in the part, the one that has the list already, or else the first.
    fn holder(&self, part: usize, path: PathId, list: &str) -> Option<El<'a>> {
        let elements = self.in_part(part, path);
        elements
            .iter()
            .find(|el| el.node.child(list).is_some())
            .or(elements.first())
            .copied()
    }

    fn append(&mut self, parent: El<'a>, list: &'static str, element: Element) {
        self.editors[parent.file].append(parent.node, &[Element::new(list)], element);
    }

    fn remove(&mut self, el: El<'a>) {
        self.removed.insert(el.key());
        self.editors[el.file].remove_entry(el.node);
    }

    /// A name that nothing below `parent` has.
    fn unique(&mut self, scope: usize, parent: &str, wish: &str) -> String {
        let index = &self.project.index;
        let known = || Namespace::new(index.get(parent).into_iter().flat_map(|parent| index.names_in(parent)));
        self.names
            .entry((scope, parent.to_owned()))
            .or_insert_with(known)
            .unique(wish)
    }

    /// The package that most of `siblings` are in, or else the top-level package `fallback`.
    fn package_of(&self, siblings: impl Iterator<Item = PathId>, fallback: &str) -> String {
        let (index, mut counts) = (&self.project.index, FxHashMap::<PathId, usize>::default());
        siblings.for_each(|path| *counts.entry(index.parent(path)).or_default() += 1);
        let most = counts
            .into_iter()
            .filter(|(path, _)| index.kind(*path) == "AR-PACKAGE")
            .max_by_key(|&(path, count)| (count, index.text(path)));
        most.map_or_else(|| format!("/{fallback}"), |(path, _)| index.text(path).to_owned())
    }

    /// Adds an element to a package, which is made in the file of `near` if the part lacks it.
    fn add_to_package(&mut self, part: usize, package: &str, near: El<'a>, element: Element) {
        let candidates = self
            .project
            .index
            .get(package)
            .map(|path| self.in_part(part, path))
            .unwrap_or_default();
        let has_kin = |el: &&El| {
            el.node
                .child("ELEMENTS")
                .is_some_and(|list| list.child(element.name).is_some())
        };
        if let Some(&existing) = candidates.iter().find(has_kin).or(candidates.first()) {
            return self.append(existing, "ELEMENTS", element);
        }
        let steps = package
            .split('/')
            .skip(1)
            .flat_map(|name| [Element::new("AR-PACKAGES"), named("AR-PACKAGE", name)]);
        let steps: Vec<Element> = steps.chain([Element::new("ELEMENTS")]).collect();
        self.editors[near.file].append(self.project.index.root(near.file).node, &steps, element);
    }

    /// Notes on PDUs and signals which variants keep an older position, so that later runs and checks know.
    fn write_notes(&mut self, job: Job<'_, 'a>) {
        let (before, after) = (job.before, &job.plan.network);
        let pdus = job
            .links
            .pdus
            .iter()
            .zip(&before.pdus)
            .zip(&after.pdus)
            .map(|((path, old), new)| (path, &old.older, &new.older));
        let signals = job
            .links
            .signals
            .iter()
            .zip(&before.signals)
            .zip(&after.signals)
            .map(|((path, old), new)| (path, &old.older, &new.older));
        for (&path, old, new) in pdus.chain(signals).filter(|(_, old, new)| old != new) {
            let is_stale = |note: &El| !new.iter().any(|variant| after.variants[variant] == note.node.text());
            let stale: Vec<El> = self
                .project
                .noted(path, "released")
                .into_iter()
                .filter(is_stale)
                .collect();
            for &note in &stale {
                // The last note takes its wrappers along.
                let mut outer = note;
                while new.is_empty()
                    && !outer.node.is("ADMIN-DATA")
                    && outer
                        .parent()
                        .node
                        .children()
                        .all(|node| outer.at(node) == outer || stale.contains(&outer.at(node)))
                {
                    outer = outer.parent();
                }
                self.editors[note.file].remove(outer.node);
            }
            // The files of a released variant stay as they are, unless no others have the element.
            let mut elements: Vec<El> = self.project.instances(path).collect();
            if elements
                .iter()
                .any(|el| !self.project.file_scopes[el.file].is_subset(new))
            {
                elements.retain(|el| !self.project.file_scopes[el.file].is_subset(new));
            }
            for (el, variant) in elements.into_iter().flat_map(|el| {
                new.minus(old)
                    .iter()
                    .map(move |variant| (el, variant))
                    .collect::<Vec<_>>()
            }) {
                self.editors[el.file].append(
                    el.node,
                    &elements::note_wrappers(),
                    elements::note("released", &after.variants[variant]),
                );
            }
        }
    }
}
