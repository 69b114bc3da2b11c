//! Evaluates every variation point once, for all variants at the same time.

use rustc_hash::FxHashMap;
use varislot_core::{Diagnostic, ONLY_VARIANT, VariantSet};

use super::definitions::Variants;
use super::formula::{Formula, Values};
use crate::index::{El, Index, PathId};

/// What is known of an element. A project has few different ones, so its nodes share them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    variants: VariantSet,
    /// The fault in a condition that the variants depend on, as an index into the faults.
    fault: Option<usize>,
}

#[derive(Default)]
pub struct Conditions {
    /// For each node of each file, its index into `states`.
    nodes: Vec<Vec<u32>>,
    states: Vec<State>,
    faults: Vec<Diagnostic>,
}

impl Conditions {
    pub fn evaluate(index: &Index, variants: &Variants, file_scopes: &[VariantSet]) -> Self {
        let mut evaluator = Evaluator {
            index,
            variants,
            conditions: Self::default(),
            state_ids: FxHashMap::default(),
            outcomes: FxHashMap::default(),
        };

        // The variation points are in the order of their files.
        let mut points = &index.landmarks.variation_points[..];
        for (file, scope) in file_scopes.iter().enumerate() {
            let (own, rest) = points.split_at(points.partition_point(|point| point.file == file));
            evaluator.add_file(file, scope, own.to_vec());
            points = rest;
        }
        evaluator.conditions
    }

    /// The variants in which a list entry counts. A condition that cannot be evaluated must not switch its element off.
    pub fn of_entry<'s>(&'s self, el: El, file_scopes: &'s [VariantSet]) -> &'s VariantSet {
        let (variants, fault) = self.of(el);
        if fault.is_some() {
            &file_scopes[el.file]
        } else {
            variants
        }
    }

    /// The variants that have the element, and the fault in a condition on it or around it.
    pub fn of(&self, el: El) -> (&VariantSet, Option<&Diagnostic>) {
        let state = &self.states[self.nodes[el.file][el.node.id() as usize] as usize];
        (&state.variants, state.fault.map(|fault| &self.faults[fault]))
    }
}

struct Evaluator<'e, 'a> {
    index: &'e Index<'a>,
    variants: &'e Variants,
    conditions: Conditions,
    state_ids: FxHashMap<State, u32>,
    /// By the text of the variation point.
    outcomes: FxHashMap<&'a str, Outcome>,
}

impl<'a> Evaluator<'_, 'a> {
    /// Each node has the state of its parent, narrowed by its own variation points.
    fn add_file(&mut self, file: usize, scope: &VariantSet, mut points: Vec<El<'a>>) {
        points.sort_by_key(|point| point.parent().node.id());
        let mut points = points.into_iter().peekable();

        let root = self.index.root(file).node;
        let root_state = self.intern(State {
            variants: scope.clone(),
            fault: None,
        });
        let mut nodes = vec![root_state; root.document().element_count()];
        for node in root.descendants() {
            let mut state = node.parent().map_or(0, |parent| nodes[parent.id() as usize]);
            while let Some(point) = points.next_if(|point| point.parent().node.id() <= node.id()) {
                state = self.narrow(state, point);
            }
            nodes[node.id() as usize] = state;
        }
        self.conditions.nodes.push(nodes);
    }

    fn narrow(&mut self, outer: u32, point: El<'a>) -> u32 {
        let outcome = self.outcome(point);
        let outer = &self.conditions.states[outer as usize];
        let mut state = State {
            variants: outer.variants.and(&outcome.holds),
            fault: outer.fault,
        };

        if state.fault.is_none() && outcome.unknown.intersects(&outer.variants) {
            state.fault = Some(self.conditions.faults.len());
            let fault = Diagnostic::error("variation-point", &self.index.origin(point), outcome.reason);
            self.conditions.faults.push(fault);
        }
        self.intern(state)
    }

    /// The same text means the same, unless a reference in it is relative.
    fn outcome(&mut self, point: El<'a>) -> Outcome {
        if let Some(known) = self.outcomes.get(point.node.source()) {
            return known.clone();
        }
        let outcome = Outcome::of(self.index, self.variants, point);
        let mut references = point.node.descendants().filter(|node| node.name().ends_with("-REF"));
        if references.all(|reference| reference.text().starts_with('/')) {
            self.outcomes.insert(point.node.source(), outcome.clone());
        }
        outcome
    }

    fn intern(&mut self, state: State) -> u32 {
        let states = &mut self.conditions.states;
        *self.state_ids.entry(state).or_insert_with_key(|state| {
            states.push(state.clone());
            states.len() as u32 - 1
        })
    }
}

/// Where a variation point holds, and where it cannot be told, with the first reason.
#[derive(Clone, Default)]
struct Outcome {
    holds: VariantSet,
    unknown: VariantSet,
    reason: String,
}

impl Outcome {
    fn of(index: &Index, variants: &Variants, point: El) -> Self {
        let conditions = Condition::all_of(index, point);
        let mut outcome = Self::default();
        for (variant, values) in variants.values.iter().enumerate() {
            match all_hold(index, &conditions, values) {
                Ok(true) => outcome.holds.insert(variant),
                Ok(false) => {}
                Err(why) => {
                    if outcome.unknown.is_empty() {
                        outcome.reason = explain(&variants.names[variant], &why);
                    }
                    outcome.unknown.insert(variant);
                }
            }
        }
        outcome
    }
}

/// One condition that is false settles it, even if others cannot be evaluated.
fn all_hold(index: &Index, conditions: &[Condition], values: &Values) -> Result<bool, String> {
    let mut first_fault = None;
    for condition in conditions {
        match condition.holds(index, values) {
            Ok(true) => {}
            Ok(false) => return Ok(false),
            Err(why) => first_fault = first_fault.or(Some(why)),
        }
    }
    first_fault.map_or(Ok(true), Err)
}

fn explain(variant: &str, why: &str) -> String {
    if variant == ONLY_VARIANT {
        format!("cannot evaluate the condition: {why}; add the file with the PREDEFINED-VARIANTs")
    } else {
        format!("cannot evaluate the condition for variant {variant}: {why}")
    }
}

enum Condition {
    /// The formula is true.
    Formula(Formula),
    /// The criterion has the value.
    Criterion { key: PathId, value: Formula },
    /// It cannot be read, for this reason.
    Faulty(String),
}

impl Condition {
    fn all_of(index: &Index, point: El) -> Vec<Self> {
        let mut conditions = Vec::new();
        if let Some(formula) = point.find("SW-SYSCOND") {
            conditions.push(Formula::parse(index, formula).map_or_else(Self::Faulty, Self::Formula));
        }
        for condition in point.find_all("POST-BUILD-VARIANT-CONDITIONS/*") {
            conditions.push(Self::criterion(index, condition).unwrap_or_else(Self::Faulty));
        }
        conditions
    }

    fn criterion(index: &Index, condition: El) -> Result<Self, String> {
        let reference = condition
            .find("MATCHING-CRITERION-REF")
            .ok_or("a condition has no MATCHING-CRITERION-REF")?;
        let value = condition.find("VALUE").ok_or("a condition has no VALUE")?;
        let value = Formula::parse(index, value)?;
        let key = index.resolve(reference)?;
        Ok(Self::Criterion { key, value })
    }

    fn holds(&self, index: &Index, values: &Values) -> Result<bool, String> {
        match self {
            Self::Formula(formula) => formula.evaluate(values)?.truth(),
            Self::Criterion { key, value } => {
                let actual = values
                    .get(key)
                    .ok_or_else(|| format!("{} has no value", index.text(*key)))?;
                Ok(actual.equals(&value.evaluate(values)?))
            }
            Self::Faulty(why) => Err(why.clone()),
        }
    }
}
