//! What the SYSTEMs list. A condition on an entry switches the element that it lists.

use rustc_hash::FxHashMap;
use varislot_core::VariantSet;

use crate::index::{Index, PathId};
use crate::variants::Conditions;

#[derive(Default)]
pub struct Listing {
    /// The variants in which a SYSTEM lists each element.
    pub listed: FxHashMap<PathId, VariantSet>,
    /// The variants whose files have a list at all.
    pub has_list: VariantSet,
    /// Whether it lists some element for none of the variants, which is rare.
    pub has_entry_for_none: bool,
    /// Whether each variant has files of its own, and so its own list.
    has_file_sets: bool,
}

impl Listing {
    pub fn read(index: &Index, conditions: &Conditions, file_scopes: &[VariantSet]) -> Self {
        let mut listing = Self {
            has_file_sets: file_scopes.iter().any(|scope| *scope != file_scopes[0]),
            ..Self::default()
        };
        for system in index.elements_of_kind("SYSTEM") {
            system.node.visit("FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF", &mut |node| {
                let entry = system.at(node);
                listing.has_list.add(&file_scopes[system.file]);
                if let Ok(path) = index.resolve(entry) {
                    let variants = conditions.of_entry(entry, file_scopes);
                    listing.listed.entry(path).or_default().add(variants);
                }
            });
        }
        listing.has_entry_for_none = listing.listed.values().any(VariantSet::is_empty);
        listing
    }

    /// Those of the variants that do not switch the element off. Files that never list it say nothing about it.
    pub fn switched_on(&self, path: PathId, variants: VariantSet) -> VariantSet {
        match self.listed.get(&path) {
            Some(listed) if !self.has_file_sets => variants.and(listed),
            _ => variants,
        }
    }
}
