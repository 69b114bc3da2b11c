//! The values that one PREDEFINED-VARIANT gives to criteria and system constants.

use std::collections::{BTreeMap, BTreeSet};

use varislot_core::Diagnostic;

use super::formula::{Formula, Value, Values};
use crate::index::{El, Index, PathId};

/// How deep variants may include each other, and values be defined by other values.
const DEPTH: usize = 64;

/// The way from a variant to one kind of values.
struct ValueSetKind {
    /// From the variant to its references to sets.
    sets: &'static str,
    /// From a set to its entries.
    entries: &'static str,
    /// From an entry to its reference to what gets the value.
    key: &'static str,
}

const VALUE_SET_KINDS: [ValueSetKind; 2] = [
    ValueSetKind {
        sets: "POST-BUILD-VARIANT-CRITERION-VALUE-SET-REFS/*",
        entries: "POST-BUILD-VARIANT-CRITERION-VALUES/*",
        key: "VARIANT-CRITERION-REF",
    },
    ValueSetKind {
        sets: "SW-SYSTEMCONSTANT-VALUE-SET-REFS/*",
        entries: "SW-SYSTEMCONSTANT-VALUES/*",
        key: "SW-SYSTEMCONST-REF",
    },
];

/// A criterion or constant with a VALUE element for it.
struct Assignment<'a> {
    key: PathId,
    el: El<'a>,
}

pub fn read_values(
    index: &Index,
    variant: PathId,
    is_own_file: &dyn Fn(usize) -> bool,
    errors: &mut Vec<Diagnostic>,
) -> Values {
    let mut reader = VariantReader {
        index,
        variant,
        is_own_file,
        errors,
    };
    let mut included = BTreeSet::new();
    reader.include(variant, &mut Vec::new(), &mut included);

    let mut assignments = Vec::new();
    for part in included {
        for kind in &VALUE_SET_KINDS {
            assignments.extend(reader.assignments(part, kind));
        }
    }
    reader.settle(assignments)
}

struct VariantReader<'r, 'a> {
    index: &'r Index<'a>,
    variant: PathId,
    is_own_file: &'r dyn Fn(usize) -> bool,
    errors: &'r mut Vec<Diagnostic>,
}

impl<'a> VariantReader<'_, 'a> {
    /// Adds a variant and all that it includes to `found`. `trail` has those that led to it.
    fn include(&mut self, path: PathId, trail: &mut Vec<PathId>, found: &mut BTreeSet<PathId>) {
        found.insert(path);
        trail.push(path);
        for reference in self.below(path, "INCLUDED-VARIANT-REFS/*") {
            let Some(included) = self.target(reference) else {
                continue;
            };
            if trail.contains(&included) {
                self.error(reference, format!("{} includes itself", self.index.text(included)));
            } else if trail.len() == DEPTH {
                self.error(reference, format!("variants include each other more than {DEPTH} deep"));
            } else if !found.contains(&included) {
                self.include(included, trail, found);
            }
        }
        trail.pop();
    }

    fn assignments(&mut self, variant: PathId, kind: &ValueSetKind) -> Vec<Assignment<'a>> {
        let mut assignments = Vec::new();
        let mut seen = BTreeSet::new();
        for reference in self.below(variant, kind.sets) {
            let Some(set) = self.target(reference).filter(|&set| seen.insert(set)) else {
                continue;
            };
            for entry in self.below(set, kind.entries) {
                // A value for something that no file defines cannot be asked for either.
                if let Some(key) = entry.find(kind.key)
                    && let Ok(key) = self.index.resolve(key)
                    && let Some(el) = entry.find("VALUE")
                {
                    assignments.push(Assignment { key, el });
                }
            }
        }
        assignments
    }

    /// A value may be a formula over other constants, so they are settled in rounds.
    fn settle(&mut self, assignments: Vec<Assignment<'a>>) -> Values {
        let mut values = Values::new();
        let mut first_places = BTreeMap::new();
        let mut open = assignments;
        for _ in 0..DEPTH {
            let awaited: BTreeSet<PathId> = open.iter().map(|assignment| assignment.key).collect();
            let before = open.len();
            for assignment in std::mem::take(&mut open) {
                if self.waits(&assignment, &awaited, &values) {
                    open.push(assignment);
                } else if let Some(value) = self.value(assignment.el, &values) {
                    let first_place = *first_places.entry(assignment.key).or_insert(assignment.el);
                    let first_value = values.entry(assignment.key).or_insert_with(|| value.clone());
                    if !first_value.equals(&value) {
                        self.report_second_value(&assignment, first_place);
                    }
                }
            }
            if open.len() == before {
                break;
            }
        }
        // What is left has no value; a condition that needs it will say so.
        values
    }

    /// Whether the formula names a constant that may still get a value. Until then, `defined` would be wrong about it.
    fn waits(&self, assignment: &Assignment, awaited: &BTreeSet<PathId>, values: &Values) -> bool {
        let references = assignment.el.node.children().map(|node| assignment.el.at(node));
        let constants = self.index.targets(references);
        constants
            .iter()
            .any(|key| awaited.contains(key) && !values.contains_key(key))
    }

    /// A plain text that is no formula is a string.
    fn value(&self, el: El, values: &Values) -> Option<Value> {
        let text = el.node.text();
        match Formula::parse(self.index, el).and_then(|formula| formula.evaluate(values)) {
            Ok(Value::Undefined) => None,
            Ok(value) => Some(value),
            Err(_) if text.is_empty() || el.node.children().next().is_some() => None,
            Err(_) => Some(Value::Text(text.into_owned())),
        }
    }

    fn report_second_value(&mut self, second: &Assignment, first: El) {
        let variant = self.index.name(self.variant);
        let key = self.index.name(second.key);
        let other = self.index.origin(first);
        self.error(
            second.el,
            format!("variant {variant} gives {key} two values (see also {other})"),
        );
    }

    fn below(&self, path: PathId, steps: &str) -> Vec<El<'a>> {
        self.index
            .elements(path)
            .filter(|el| (self.is_own_file)(el.file))
            .flat_map(|el| el.find_all(steps))
            .collect()
    }

    fn target(&mut self, reference: El) -> Option<PathId> {
        match self.index.needed_target(reference) {
            Ok(target) => Some(target),
            Err(error) => {
                self.errors.push(error);
                None
            }
        }
    }

    fn error(&mut self, el: El, message: String) {
        self.errors
            .push(Diagnostic::error("variant-definition", &self.index.origin(el), message));
    }
}
