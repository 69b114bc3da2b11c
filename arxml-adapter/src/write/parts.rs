//! Parts: sets of files that are a complete model by themselves, so that each needs its own copy of a frame.
//!
//! A system description, however it is split, is one part. Each ECU extract is another, and so is each
//! variant's set of files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use varislot_core::VariantSet;

use crate::Project;
use crate::read::is_extract;

pub struct Part {
    pub scope: usize,
    pub variants: VariantSet,
    pub files: BTreeSet<usize>,
    /// Whether it shows only what its own ECUs send and receive.
    pub is_partial: bool,
}

pub fn of(project: &Project) -> Vec<Part> {
    let index = &project.index;
    let files_with = |kind: &str, test: &dyn Fn(crate::index::El) -> bool| -> BTreeSet<usize> {
        index
            .of_kind(kind)
            .iter()
            .flat_map(|&path| index.elements(path))
            .filter(|&el| test(el))
            .map(|el| el.file)
            .collect()
    };
    let extracts = files_with("SYSTEM", &is_extract);
    // Without a category, a file is an extract if it has ECUs and repeats the cluster's parameters.
    let complete =
        &files_with("FLEXRAY-CLUSTER", &|el| el.find("*/*/CYCLE").is_some()) & &files_with("ECU-INSTANCE", &|_| true);
    let all = VariantSet::all(project.variants.names.len());
    let is_per_variant = project.file_scopes.iter().any(|scope| *scope != all);
    let scopes: Vec<VariantSet> = if is_per_variant {
        all.iter().map(VariantSet::one).collect()
    } else {
        vec![all]
    };
    let folder = |file: usize| Path::new(&**index.documents[file].name()).parent();
    let has_channel = files_with("FLEXRAY-PHYSICAL-CHANNEL", &|_| true);
    let mut parts = Vec::new();
    for (scope, variants) in scopes.into_iter().enumerate() {
        let files: Vec<usize> = (0..index.documents.len())
            .filter(|&file| project.file_scopes[file] == variants)
            .collect();
        let anchors: Vec<usize> = files
            .iter()
            .copied()
            .filter(|file| extracts.contains(file) || complete.contains(file))
            .collect();
        let mut groups: BTreeMap<Option<usize>, BTreeSet<usize>> = BTreeMap::new();
        for &file in &files {
            let neighbours: Vec<usize> = anchors
                .iter()
                .copied()
                .filter(|&anchor| folder(anchor) == folder(file))
                .collect();
            let anchor = if anchors.contains(&file) {
                Some(file)
            } else {
                neighbours.first().copied().filter(|_| neighbours.len() == 1)
            };
            groups.entry(anchor).or_default().insert(file);
        }
        // Anchors without a channel are pieces of one model, not models of their own.
        if groups.values().filter(|files| !files.is_disjoint(&has_channel)).count() < 2 || anchors.len() < 2 {
            groups = [(None, files.into_iter().collect())].into();
        }
        let is_partial = groups.len() > 1;
        parts.extend(groups.into_values().map(|files| Part {
            scope,
            variants: variants.clone(),
            files,
            is_partial,
        }));
    }
    parts
}
