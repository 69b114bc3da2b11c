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
    /// The variants whose files have entries for an element, and none whose condition they meet.
    switched_off: FxHashMap<PathId, VariantSet>,
}

impl Listing {
    pub fn read(index: &Index, conditions: &Conditions, file_scopes: &[VariantSet]) -> Self {
        let mut listing = Self::default();
        for system in index.elements_of_kind("SYSTEM") {
            system.node.visit("FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF", &mut |node| {
                let entry = system.at(node);
                listing.has_list.add(&file_scopes[system.file]);
                if let Ok(path) = index.resolve(entry) {
                    let variants = conditions.of_entry(entry, file_scopes);
                    listing.listed.entry(path).or_default().add(variants);
                    let scope = &file_scopes[system.file];
                    if variants != scope {
                        listing
                            .switched_off
                            .entry(path)
                            .or_default()
                            .add(&scope.minus(variants));
                    }
                }
            });
        }
        for (path, variants) in &mut listing.switched_off {
            *variants = variants.minus(&listing.listed[path]);
        }
        listing.has_entry_for_none = listing.listed.values().any(VariantSet::is_empty);
        listing
    }

    /// Those of the variants that do not switch the element off. Files that never list it say nothing about it.
    pub fn switched_on(&self, path: PathId, variants: VariantSet) -> VariantSet {
        match self.switched_off.get(&path) {
            Some(off) => variants.minus(off),
            None => variants,
        }
    }
}
