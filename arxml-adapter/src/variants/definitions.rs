//! Which variants a project has, with the values that each gives to criteria and system constants.

use std::collections::BTreeSet;

use varislot_core::{Diagnostic, MAX_VARIANTS, ONLY_VARIANT, VariantSet, list};

use super::formula::Values;
use super::values::read_values;
use crate::index::{El, Index, PathId};
use crate::source::Source;

const VARIANT: &str = "PREDEFINED-VARIANT";

#[derive(Default)]
pub struct Variants {
    pub names: Vec<String>,
    pub values: Vec<Values>,
    /// Names the PREDEFINED-VARIANTs that are not among them, although no set rejects them.
    pub note: Option<Diagnostic>,
}

impl Variants {
    /// The variants that the sources name, or else those that the files define.
    pub fn read(index: &Index, sources: &[Source]) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut variants = if sources.iter().any(|source| source.variant.is_some()) {
            Self::of_file_sets(index, sources, &mut errors)?
        } else {
            Self::predefined(index, &mut errors)?
        };
        if variants.names.is_empty() {
            variants.push(ONLY_VARIANT, Values::new());
        }
        if errors.is_empty() { Ok(variants) } else { Err(errors) }
    }

    /// The variants that a file describes.
    pub fn scope_of(&self, source: &Source) -> VariantSet {
        match source.variant {
            Some(own) => self.names.iter().position(|name| name == own).into_iter().collect(),
            None => VariantSet::all(self.names.len()),
        }
    }

    fn push(&mut self, name: &str, values: Values) {
        self.names.push(name.to_owned());
        self.values.push(values);
    }

    fn predefined(index: &Index, errors: &mut Vec<Diagnostic>) -> Result<Self, Vec<Diagnostic>> {
        let vehicles = vehicles(index, errors);
        check_count(index, &vehicles)?;

        let mut variants = Self {
            note: note_on_others(index, &vehicles),
            ..Self::default()
        };
        for &path in &vehicles {
            let is_ambiguous = vehicles
                .iter()
                .any(|&other| other != path && index.name(other) == index.name(path));
            let name = if is_ambiguous {
                index.text(path)
            } else {
                index.name(path)
            };
            variants.push(name, read_values(index, path, &|_| true, errors));
        }
        Ok(variants)
    }

    fn of_file_sets(index: &Index, sources: &[Source], errors: &mut Vec<Diagnostic>) -> Result<Self, Vec<Diagnostic>> {
        check_count(index, index.of_kind(VARIANT))?;

        let mut variants = Self::default();
        for name in sources.iter().filter_map(|source| source.variant) {
            if variants.names.iter().any(|known| known == name) {
                continue;
            }
            let is_own_file = |file: usize| sources[file].variant.is_none_or(|variant| variant == name);
            let values = match definition_of(index, name, &is_own_file) {
                Some(path) => read_values(index, path, &is_own_file, errors),
                None => Values::new(),
            };
            variants.push(name, values);
        }
        Ok(variants)
    }
}

fn check_count(index: &Index, defined: &[PathId]) -> Result<(), Vec<Diagnostic>> {
    let Some(one_too_many) = defined.get(MAX_VARIANTS).and_then(|&path| index.first(path)) else {
        return Ok(());
    };
    let message = format!("more than {MAX_VARIANTS} variants");
    Err(vec![Diagnostic::error("limit", &index.origin(one_too_many), message)])
}

/// Of the PREDEFINED-VARIANTs in a variant's files, the one with its name, or else the only one.
fn definition_of(index: &Index, name: &str, is_own_file: &dyn Fn(usize) -> bool) -> Option<PathId> {
    let mut own = index.of_kind(VARIANT).to_vec();
    own.retain(|&path| index.elements(path).any(|el| is_own_file(el.file)));
    match own[..] {
        [only] => Some(only),
        _ => own.into_iter().find(|&path| index.name(path) == name),
    }
}

/// The variants of the approved sets. Without such a set, all that are not rejected and not just building blocks.
fn vehicles(index: &Index, errors: &mut Vec<Diagnostic>) -> Vec<PathId> {
    let mut approved = BTreeSet::new();
    for reference in evaluated(index, "APPROVED") {
        match index.needed_target(reference) {
            Ok(variant) => _ = approved.insert(variant),
            Err(error) => errors.push(error),
        }
    }

    let mut vehicles = index.of_kind(VARIANT).to_vec();
    if !approved.is_empty() {
        vehicles.retain(|path| approved.contains(path));
        return vehicles;
    }

    let rejected: BTreeSet<PathId> = index.targets(evaluated(index, "REJECTED")).into_iter().collect();
    vehicles.retain(|path| !rejected.contains(path));
    if vehicles.len() <= MAX_VARIANTS {
        drop_building_blocks(index, &mut vehicles);
    }
    vehicles
}

/// Beside an approved set, a variant that another includes needs no word.
fn note_on_others(index: &Index, vehicles: &[PathId]) -> Option<Diagnostic> {
    let mut explained: BTreeSet<PathId> = vehicles.iter().copied().collect();
    explained.extend(index.targets(evaluated(index, "REJECTED")));
    let reason = if evaluated(index, "APPROVED").is_empty() {
        "they seem to be building blocks of others; an approved EVALUATED-VARIANT-SET can name them"
    } else {
        explained.extend(included_by(index, index.of_kind(VARIANT)));
        "no approved EVALUATED-VARIANT-SET names them"
    };

    let mut others = index.of_kind(VARIANT).to_vec();
    others.retain(|path| !explained.contains(path));
    let origin = index.origin(index.first(*others.first()?)?);
    let names = list(others.iter().map(|&path| index.name(path)));
    let message = format!("these variants are left out, as {reason}: {names}");
    Some(Diagnostic::note("no-variant", &origin, message))
}

fn included_by(index: &Index, variants: &[PathId]) -> BTreeSet<PathId> {
    let elements = variants.iter().flat_map(|&path| index.elements(path));
    let references = elements.flat_map(|el| el.find_all("INCLUDED-VARIANT-REFS/*"));
    index.targets(references).into_iter().collect()
}

/// The references to variants in the sets with this approval status.
fn evaluated<'a>(index: &Index<'a>, status: &str) -> Vec<El<'a>> {
    index
        .elements_of_kind("EVALUATED-VARIANT-SET")
        .filter(|set| set.has_text("APPROVAL-STATUS", status) && is_about_the_network(index, *set))
        .flat_map(|set| set.find_all("EVALUATED-VARIANT-REFS/*"))
        .collect()
}

/// A set's status applies to the elements that it names, and to all in them. One that names none is about everything.
fn is_about_the_network(index: &Index, set: El) -> bool {
    let references = set.find_all("EVALUATED-ELEMENT-REFS/*");
    let mut evaluated = index.targets(references.iter().copied());
    for collection in evaluated.clone() {
        let members = index.elements(collection).flat_map(|el| el.find_all("ELEMENT-REFS/*"));
        evaluated.extend(index.targets(members));
    }

    let is_in_evaluated = |&path: &PathId| {
        let mut around = std::iter::successors(Some(path), |&path| (path != PathId::ROOT).then(|| index.parent(path)));
        around.any(|path| evaluated.contains(&path))
    };
    let mut wholes = ["SYSTEM", "FLEXRAY-CLUSTER"]
        .into_iter()
        .flat_map(|kind| index.of_kind(kind));
    references.is_empty() || wholes.any(is_in_evaluated)
}

/// An included variant that leaves open what all others decide is a building block, not a vehicle.
fn drop_building_blocks(index: &Index, variants: &mut Vec<PathId>) {
    let included = included_by(index, variants);
    if included.is_empty() {
        return;
    }

    let decided_by_all = variants
        .iter()
        .filter(|path| !included.contains(path))
        .map(|&path| decided(index, path))
        .reduce(|common, keys| &common & &keys);
    if let Some(common) = decided_by_all {
        variants.retain(|&path| !included.contains(&path) || common.is_subset(&decided(index, path)));
    }
}

/// The criteria and constants that a variant gives a value.
fn decided(index: &Index, variant: PathId) -> BTreeSet<PathId> {
    read_values(index, variant, &|_| true, &mut Vec::new())
        .into_keys()
        .collect()
}
