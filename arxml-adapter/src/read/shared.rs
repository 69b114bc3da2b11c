//! What all clusters of a project have in common.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::VariantSet;

use crate::index::{Index, PathId};
use crate::model::Model;
use crate::schema::is_extract;
use crate::variants::Conditions;

pub struct Shared {
    /// The variants in which a SYSTEM lists each element.
    pub listed: FxHashMap<PathId, VariantSet>,
    /// The variants whose files have a list at all.
    pub has_list: VariantSet,
    /// The PDU that maps each signal.
    pub mapped: FxHashMap<PathId, PathId>,
    /// Frames and triggerings that something other than a frame triggering refers to.
    pub entangled: FxHashSet<PathId>,
    pub has_extracts: bool,
}

impl Shared {
    pub fn read(model: &Model) -> Self {
        let Model {
            index,
            conditions,
            file_scopes,
            ..
        } = model;
        let (lists, mapped) = rayon::join(
            || read_system_lists(index, conditions, file_scopes),
            || pdus_by_signal(index),
        );
        Self {
            listed: lists.listed,
            has_list: lists.variants,
            mapped,
            entangled: entangled(index),
            has_extracts: index.elements_of_kind("SYSTEM").any(|system| is_extract(system.node)),
        }
    }
}

#[derive(Default)]
struct SystemLists {
    listed: FxHashMap<PathId, VariantSet>,
    /// Those whose files have a list.
    variants: VariantSet,
}

fn read_system_lists(index: &Index, conditions: &Conditions, file_scopes: &[VariantSet]) -> SystemLists {
    let mut lists = SystemLists::default();
    for system in index.elements_of_kind("SYSTEM") {
        system.node.visit("FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF", &mut |node| {
            let entry = system.at(node);
            lists.variants.add(&file_scopes[system.file]);
            if let Ok(path) = index.resolve(entry) {
                lists
                    .listed
                    .entry(path)
                    .or_default()
                    .add(conditions.of_entry(entry, file_scopes));
            }
        });
    }
    lists
}

fn pdus_by_signal(index: &Index) -> FxHashMap<PathId, PathId> {
    let mut pdus = FxHashMap::default();
    for mapping in index.elements_of_kind("I-SIGNAL-TO-I-PDU-MAPPING") {
        if let Some(reference) = mapping.find("I-SIGNAL-REF")
            && let Ok(signal) = index.resolve(reference)
        {
            pdus.insert(signal, index.parent(index.path(mapping)));
        }
    }
    pdus
}

fn entangled(index: &Index) -> FxHashSet<PathId> {
    let references = index.landmarks.frame_references.iter().copied();
    let unusual = references.filter(|&reference| !index.kind(index.path(reference)).ends_with("FRAME-TRIGGERING"));
    index.targets(unusual).into_iter().collect()
}
