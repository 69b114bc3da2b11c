//! What a conversion does not carry over, gathered by kind so that each kind makes one warning.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, count, list};
use crate::label::Label;
use crate::names::identifier;

#[derive(Clone, Debug, Default)]
pub struct Losses {
    /// The elements of each kind, by their keys.
    kinds: BTreeMap<Kind, BTreeMap<String, Label>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    noun: &'static str,
    what: String,
}

impl Losses {
    /// The warning reads: for 2 `noun`s, `what`: their names.
    pub fn add(&mut self, noun: &'static str, label: &Label, what: &str) {
        let kind = Kind {
            noun,
            what: what.to_owned(),
        };
        let elements = self.kinds.entry(kind).or_default();
        elements.entry(label.key.clone()).or_insert_with(|| label.clone());
    }

    /// The label's name as ARXML and FIBEX allow it. A change is a loss.
    pub fn legal_name(&mut self, label: &Label) -> String {
        let name = identifier(&label.name);
        if name != label.name {
            self.add("element", label, "the name is changed to a legal short name");
        }
        name
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (Kind { noun, what }, elements) in &self.kinds {
            let Some(first) = elements.values().next() else {
                continue;
            };
            let names = list(elements.values().map(|label| &label.name));
            let message = format!("for {}, {what}: {names}", count(elements.len(), noun));
            warnings.push(Diagnostic::warning("not-exported", &first.origin, message));
        }
        warnings
    }
}
