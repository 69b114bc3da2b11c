//! Parts: sets of files that are a complete model by themselves, so that each needs its own copy of a frame.
//!
//! A system description, however it is split, is one part. Each ECU extract is another, and so is each
//! variant's set of files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use varislot_core::VariantSet;

use crate::file_sets::FileSet;
use crate::index::{El, Index, PathId};
use crate::model::Model;
use crate::schema::is_extract;

type Files = BTreeSet<usize>;

pub struct Part<'a> {
    model: &'a Model<'a>,
    /// Its index among the parts.
    pub id: usize,
    pub scope: usize,
    pub variants: VariantSet,
    files: Files,
    /// The files of all parts of its scope.
    pub file_set: FileSet,
    /// Whether it shows only what its own ECUs send and receive.
    pub is_partial: bool,
}

impl<'a> Part<'a> {
    pub fn contains(&self, el: El) -> bool {
        self.files.contains(&el.file)
    }

    /// How many of the files are its own.
    pub fn count_among(&self, files: &Files) -> usize {
        self.files.intersection(files).count()
    }

    /// Those of the elements that are in the part's files.
    pub fn own(&self, elements: &[El<'a>]) -> Vec<El<'a>> {
        elements.iter().copied().filter(|&el| self.contains(el)).collect()
    }

    /// The elements of a path that the part has.
    pub fn elements(&self, path: PathId) -> Vec<El<'a>> {
        let (Some(&first), Some(&last)) = (self.files.first(), self.files.last()) else {
            return Vec::new();
        };
        let near = self
            .model
            .index
            .elements_from(path, first)
            .take_while(|el| el.file <= last);
        near.filter(|&el| self.contains(el) && !self.model.live(el).is_empty())
            .collect()
    }

    pub fn has(&self, path: PathId) -> bool {
        !self.elements(path).is_empty()
    }

    /// The variants in which the part has the path.
    pub fn live(&self, path: PathId) -> VariantSet {
        self.model.live_any(&self.elements(path))
    }

    /// The variants in which the part has the triggering for `subject`. Others may use its name for something else.
    pub fn triggers(&self, triggering: PathId, subject: PathId) -> VariantSet {
        self.model.triggering_variants(self.elements(triggering), subject)
    }

    /// The elements of a triggering that the part has for `subject`.
    pub fn triggering_elements(&self, triggering: PathId, subject: PathId) -> Vec<El<'a>> {
        let mut elements = self.elements(triggering);
        elements.retain(|&el| !self.model.triggers_other(el, subject));
        elements
    }

    /// A path's elements in the part, with those first that have the list already.
    pub fn holders(&self, path: PathId, list: &str) -> Vec<El<'a>> {
        let mut elements = self.elements(path);
        elements.sort_by_key(|el| el.node.child(list).is_none());
        elements
    }

    pub fn holder(&self, path: PathId, list: &str) -> Option<El<'a>> {
        self.holders(path, list).first().copied()
    }
}

pub fn of<'a>(model: &'a Model<'a>) -> Vec<Part<'a>> {
    let anchors = anchors(&model.index);
    let with_channel = files_with(&model.index, "FLEXRAY-PHYSICAL-CHANNEL", |_| true);

    let mut parts = Vec::new();
    for (scope, variants) in scopes(model).into_iter().enumerate() {
        let files: Files = (0..model.file_scopes.len())
            .filter(|&file| model.file_scopes[file] == variants)
            .collect();
        let groups = split(&model.index, files, &anchors, &with_channel);
        let is_partial = groups.len() > 1;
        for files in groups {
            parts.push(Part {
                model,
                id: parts.len(),
                scope,
                variants: variants.clone(),
                files,
                file_set: FileSet::of_scope(&variants),
                is_partial,
            });
        }
    }
    parts
}

/// One scope for each variant if any has files of its own, or else one for all.
fn scopes(model: &Model) -> Vec<VariantSet> {
    let all = VariantSet::all(model.variants.names.len());
    if model.file_scopes.iter().all(|scope| *scope == all) {
        return vec![all];
    }
    all.iter().map(VariantSet::one).collect()
}

/// The files that may each be the heart of an extract.
fn anchors(index: &Index) -> Files {
    let declared = declared_extracts(index);

    // Without a category, a file is an extract if it has ECUs and repeats the cluster's parameters.
    let with_parameters = files_with(index, "FLEXRAY-CLUSTER", |cluster| cluster.find("*/*/CYCLE").is_some());
    let with_ecus = files_with(index, "ECU-INSTANCE", |_| true);
    let mut undeclared = &(&with_parameters & &with_ecus) - &declared;

    // An extract may have its SYSTEM in one file, and its cluster and ECU in another beside it.
    let with_cluster = files_with(index, "FLEXRAY-CLUSTER", |_| true);
    undeclared.retain(|&file| {
        let neighbour = only(&declared, |other| folder(index, other) == folder(index, file));
        neighbour.is_none_or(|neighbour| with_cluster.contains(&neighbour))
    });
    &declared | &undeclared
}

/// The files whose SYSTEM says that it is an extract.
pub fn declared_extracts(index: &Index) -> Files {
    files_with(index, "SYSTEM", |system| is_extract(system.node))
}

fn files_with(index: &Index, kind: &str, test: impl Fn(El) -> bool) -> Files {
    index
        .elements_of_kind(kind)
        .filter(|&el| test(el))
        .map(|el| el.file)
        .collect()
}

/// The files of one scope, as one set for each model among them.
fn split(index: &Index, files: Files, anchors: &Files, with_channel: &Files) -> Vec<Files> {
    let anchors = anchors & &files;
    let mut groups: BTreeMap<Option<usize>, Files> = BTreeMap::new();
    for &file in &files {
        groups.entry(anchor_of(index, file, &anchors)).or_default().insert(file);
    }

    // Anchors without a channel are pieces of one model, not models of their own.
    let models = groups.values().filter(|group| !group.is_disjoint(with_channel)).count();
    if models < 2 || anchors.len() < 2 {
        return vec![files];
    }
    groups.into_values().collect()
}

/// The file itself if it is an anchor, or the only anchor in its folder, or the only one below a folder around it.
fn anchor_of(index: &Index, file: usize, anchors: &Files) -> Option<usize> {
    if anchors.contains(&file) {
        return Some(file);
    }
    let own = folder(index, file);
    let only_below = |outer: &Path| only(anchors, |anchor| folder(index, anchor).starts_with(outer));
    only(anchors, |anchor| folder(index, anchor) == own).or_else(|| own.ancestors().find_map(only_below))
}

fn folder<'i>(index: &'i Index, file: usize) -> &'i Path {
    let path = Path::new(&**index.documents[file].name());
    path.parent().unwrap_or(path)
}

/// The file that passes the test, if just one does.
fn only(files: &Files, test: impl Fn(usize) -> bool) -> Option<usize> {
    let mut passing = files.iter().copied().filter(|&file| test(file));
    passing.next().filter(|_| passing.next().is_none())
}
