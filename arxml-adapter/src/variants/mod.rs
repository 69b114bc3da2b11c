//! The project's variants, with the values that each gives to criteria and system constants.

mod conditions;
mod formula;
mod points;

use std::collections::{BTreeMap, BTreeSet};

use varislot_core::{Diagnostic, MAX_VARIANTS, ONLY_VARIANT, VariantSet};

use crate::Source;
use crate::index::{El, Index, PathId};
use crate::project::origin;
pub use conditions::Conditions;
use formula::Value;
pub use points::{Point, PointMaker};

/// How deep variants may include each other, and values be defined by other values.
const DEPTH: usize = 64;

/// Criteria and system constants by path.
pub type Values = BTreeMap<PathId, Value>;

pub struct Variants {
    pub names: Vec<String>,
    pub values: Vec<Values>,
}

impl Variants {
    /// Also returns the variants that each file describes.
    pub fn read(index: &Index, sources: &[Source]) -> Result<(Self, Vec<VariantSet>), Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut named: Vec<&str> = Vec::new();
        named.extend(sources.iter().filter_map(|source| source.variant).filter({
            let mut seen = BTreeSet::new();
            move |name| seen.insert(*name)
        }));
        let defined = if named.is_empty() {
            vehicles(index, &mut errors)
        } else {
            index.of_kind("PREDEFINED-VARIANT").to_vec()
        };
        let mut variants = Self {
            names: Vec::new(),
            values: Vec::new(),
        };
        if let Some(el) = defined.get(MAX_VARIANTS).and_then(|&path| index.elements(path).next()) {
            return Err(vec![Diagnostic::error(
                "limit",
                &origin(index, el),
                format!("more than {MAX_VARIANTS} variants"),
            )]);
        }
        for &path in defined.iter().filter(|_| named.is_empty()) {
            let is_ambiguous = defined
                .iter()
                .any(|&other| other != path && index.name(other) == index.name(path));
            variants.names.push(
                if is_ambiguous {
                    index.text(path)
                } else {
                    index.name(path)
                }
                .to_owned(),
            );
            variants.values.push(
                Reader {
                    index,
                    files: &|_| true,
                    errors: &mut errors,
                }
                .values(path),
            );
        }
        for &name in &named {
            let files = |file: usize| sources[file].variant.is_none_or(|variant| variant == name);
            let own: Vec<PathId> = defined
                .iter()
                .copied()
                .filter(|&path| index.elements(path).any(|el| files(el.file)))
                .collect();
            let path = own
                .iter()
                .find(|&&path| index.name(path) == name)
                .or(own.first().filter(|_| own.len() == 1));
            variants.names.push(name.to_owned());
            variants.values.push(
                path.map(|&path| {
                    Reader {
                        index,
                        files: &files,
                        errors: &mut errors,
                    }
                    .values(path)
                })
                .unwrap_or_default(),
            );
        }
        if variants.names.is_empty() {
            variants = Self {
                names: vec![ONLY_VARIANT.to_owned()],
                values: vec![Values::new()],
            };
        }
        let scope = |source: &Source| match source.variant {
            Some(name) => named.iter().position(|other| *other == name).into_iter().collect(),
            None => VariantSet::all(variants.names.len()),
        };
        let scopes = sources.iter().map(scope).collect();
        if errors.is_empty() {
            Ok((variants, scopes))
        } else {
            Err(errors)
        }
    }
}

fn target(index: &Index, reference: El, errors: &mut Vec<Diagnostic>) -> Option<PathId> {
    let error = |why| {
        Diagnostic::error(
            "dangling-reference",
            &origin(index, reference),
            format!("{} leads nowhere: {why}", reference.node.name()),
        )
    };
    index.resolve(reference).map_err(|why| errors.push(error(why))).ok()
}

/// The variants of the approved sets. Without such a set, all that are not rejected and not just building blocks.
fn vehicles(index: &Index, errors: &mut Vec<Diagnostic>) -> Vec<PathId> {
    let sets = || {
        index
            .of_kind("EVALUATED-VARIANT-SET")
            .iter()
            .flat_map(|&set| index.elements(set))
    };
    let members = |status: &'static str| {
        sets()
            .filter(move |set| set.has_text("APPROVAL-STATUS", status))
            .flat_map(|set| set.find_all("EVALUATED-VARIANT-REFS/*"))
    };
    let approved: BTreeSet<PathId> = members("APPROVED")
        .filter_map(|reference| target(index, reference, errors))
        .collect();
    let rejected: BTreeSet<PathId> = members("REJECTED")
        .filter_map(|reference| index.resolve(reference).ok())
        .collect();
    let is_vehicle = |path: &PathId| {
        if approved.is_empty() {
            !rejected.contains(path)
        } else {
            approved.contains(path)
        }
    };
    let mut vehicles: Vec<PathId> = index
        .of_kind("PREDEFINED-VARIANT")
        .iter()
        .copied()
        .filter(is_vehicle)
        .collect();
    if approved.is_empty() && vehicles.len() <= MAX_VARIANTS {
        // An included variant that leaves open what others decide is a building block, not a vehicle.
        let includes = vehicles
            .iter()
            .flat_map(|&path| index.elements(path))
            .flat_map(|el| el.find_all("INCLUDED-VARIANT-REFS/*"));
        let included: BTreeSet<PathId> = includes.filter_map(|reference| index.resolve(reference).ok()).collect();
        let decided = |path: PathId| {
            Reader {
                index,
                files: &|_| true,
                errors: &mut Vec::new(),
            }
            .values(path)
            .into_keys()
            .collect::<BTreeSet<_>>()
        };
        let mut all = vehicles
            .iter()
            .filter(|path| !included.contains(path))
            .map(|&path| decided(path));
        if let Some(first) = all.next().filter(|_| !included.is_empty()) {
            let common = all.fold(first, |common, keys| &common & &keys);
            vehicles.retain(|path| !included.contains(path) || common.is_subset(&decided(*path)));
        }
    }
    vehicles
}

struct Reader<'r, 'a> {
    index: &'r Index<'a>,
    files: &'r dyn Fn(usize) -> bool,
    errors: &'r mut Vec<Diagnostic>,
}

impl<'a> Reader<'_, 'a> {
    fn below(&self, path: PathId, steps: &str) -> Vec<El<'a>> {
        self.index
            .elements(path)
            .filter(|el| (self.files)(el.file))
            .flat_map(|el| el.find_all(steps))
            .collect()
    }

    fn error(&mut self, el: El, message: String) {
        self.errors.push(Diagnostic::error(
            "variant-definition",
            &origin(self.index, el),
            message,
        ));
    }

    /// The variant and all that it includes.
    fn closure(&mut self, path: PathId, trail: &mut Vec<PathId>, found: &mut BTreeSet<PathId>) {
        found.insert(path);
        trail.push(path);
        for reference in self.below(path, "INCLUDED-VARIANT-REFS/*") {
            match target(self.index, reference, self.errors) {
                Some(included) if trail.contains(&included) => {
                    self.error(reference, format!("{} includes itself", self.index.text(included)))
                }
                Some(_) if trail.len() == DEPTH => {
                    self.error(reference, format!("variants include each other more than {DEPTH} deep"))
                }
                Some(included) if !found.contains(&included) => self.closure(included, trail, found),
                _ => {}
            }
        }
        trail.pop();
    }

    fn values(&mut self, variant: PathId) -> Values {
        let (mut closure, mut open) = (BTreeSet::new(), Vec::new());
        self.closure(variant, &mut Vec::new(), &mut closure);
        let kinds = [
            (
                "POST-BUILD-VARIANT-CRITERION-VALUE-SET-REFS/*",
                "POST-BUILD-VARIANT-CRITERION-VALUES/*",
                "VARIANT-CRITERION-REF",
            ),
            (
                "SW-SYSTEMCONSTANT-VALUE-SET-REFS/*",
                "SW-SYSTEMCONSTANT-VALUES/*",
                "SW-SYSTEMCONST-REF",
            ),
        ];
        for (part, (sets, entries, key)) in closure.into_iter().flat_map(|part| kinds.map(|kind| (part, kind))) {
            for reference in self.below(part, sets) {
                for entry in target(self.index, reference, self.errors)
                    .map(|set| self.below(set, entries))
                    .unwrap_or_default()
                {
                    // A value for something that no file defines cannot be asked for either.
                    open.extend(
                        entry
                            .find(key)
                            .and_then(|key| self.index.resolve(key).ok())
                            .zip(entry.find("VALUE")),
                    );
                }
            }
        }
        // A value may be a formula over other constants, so they are settled in rounds.
        let (mut values, mut places) = (Values::new(), BTreeMap::new());
        for _ in 0..DEPTH {
            let before = open.len();
            open.retain(|&(key, el)| {
                let Ok(value) = formula::Formula::parse(self.index, el).and_then(|formula| formula.evaluate(&values))
                else {
                    return true;
                };
                let first = *places.entry(key).or_insert(el);
                if !values.entry(key).or_insert_with(|| value.clone()).equals(&value) {
                    let (variant, key, other) = (
                        self.index.name(variant),
                        self.index.name(key),
                        origin(self.index, first),
                    );
                    self.error(
                        el,
                        format!("variant {variant} gives {key} two values (see also {other})"),
                    );
                }
                false
            });
            if open.len() == before {
                break;
            }
        }
        // What is left is a string, or has no value; a condition that needs it will say so.
        values.extend(
            open.into_iter()
                .filter(|(_, el)| el.node.children().next().is_none())
                .map(|(key, el)| (key, Value::Text(el.node.text().into_owned()))),
        );
        values
    }
}
