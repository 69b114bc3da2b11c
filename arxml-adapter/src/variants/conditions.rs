//! Evaluates every variation point once, for all variants at the same time.

use rustc_hash::FxHashMap;
use varislot_core::{Diagnostic, ONLY_VARIANT, VariantSet};

use super::Variants;
use super::formula::Formula;
use crate::index::{El, Index};
use crate::project::origin;

/// A set of variants, and the fault in a condition that it depends on.
type State = (VariantSet, Option<usize>);

pub struct Conditions {
    /// For each node of each file, its index into `states`.
    nodes: Vec<Vec<u32>>,
    states: Vec<State>,
    faults: Vec<Diagnostic>,
}

/// Where a variation point holds, and where it cannot be told, with the first reason.
#[derive(Clone, Default)]
struct Outcome {
    holds: VariantSet,
    unknown: VariantSet,
    reason: String,
}

impl Conditions {
    pub fn evaluate(index: &Index, variants: &Variants, scopes: &[VariantSet]) -> Self {
        let mut conditions = Self {
            nodes: Vec::new(),
            states: Vec::new(),
            faults: Vec::new(),
        };
        let mut ids: FxHashMap<State, u32> = FxHashMap::default();
        let mut known: FxHashMap<&str, Outcome> = FxHashMap::default();
        let mut points = index.variation_points.iter().copied().peekable();
        for (file, scope) in scopes.iter().enumerate() {
            let mut own: Vec<El> = std::iter::from_fn(|| points.next_if(|point| point.file == file)).collect();
            own.sort_by_key(|point| point.parent().node.id());
            let mut own = own.into_iter().peekable();
            let root = index.root(file).node;
            let mut nodes = vec![conditions.intern(&mut ids, (scope.clone(), None)); root.document().element_count()];
            for node in root.descendants() {
                let mut state = node.parent().map_or(0, |parent| nodes[parent.id() as usize]);
                while let Some(point) = own.next_if(|point| point.parent().node.id() <= node.id()) {
                    // The same text means the same, unless a reference in it is relative.
                    let outcome = known.get(point.node.source()).cloned().unwrap_or_else(|| {
                        let outcome = evaluate(index, variants, point);
                        if point
                            .node
                            .descendants()
                            .all(|inner| !inner.name().ends_with("-REF") || inner.text().starts_with('/'))
                        {
                            known.insert(point.node.source(), outcome.clone());
                        }
                        outcome
                    });
                    let (outer, mut fault) = conditions.states[state as usize].clone();
                    if fault.is_none() && outcome.unknown.intersects(&outer) {
                        fault = Some(conditions.faults.len());
                        conditions.faults.push(Diagnostic::error(
                            "variation-point",
                            &origin(index, point),
                            outcome.reason,
                        ));
                    }
                    state = conditions.intern(&mut ids, (outer.and(&outcome.holds), fault));
                }
                nodes[node.id() as usize] = state;
            }
            conditions.nodes.push(nodes);
        }
        conditions
    }

    fn intern(&mut self, ids: &mut FxHashMap<State, u32>, state: State) -> u32 {
        *ids.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() as u32 - 1
        })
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

    pub fn of(&self, el: El) -> (&VariantSet, Option<&Diagnostic>) {
        let (variants, fault) = &self.states[self.nodes[el.file][el.node.id() as usize] as usize];
        (variants, fault.map(|fault| &self.faults[fault]))
    }
}

/// An element exists where its formula is true and every criterion has its value.
fn evaluate(index: &Index, variants: &Variants, point: El) -> Outcome {
    let formula = point.find("SW-SYSCOND").map(|formula| Formula::parse(index, formula));
    let criterion = |condition: El| {
        let reference = condition
            .find("MATCHING-CRITERION-REF")
            .ok_or("a condition has no MATCHING-CRITERION-REF")?;
        let value = Formula::parse(index, condition.find("VALUE").ok_or("a condition has no VALUE")?)?;
        Ok::<_, String>((index.resolve(reference)?, value))
    };
    let criteria: Vec<_> = point
        .find_all("POST-BUILD-VARIANT-CONDITIONS/*")
        .into_iter()
        .map(criterion)
        .collect();
    let mut outcome = Outcome::default();
    for (variant, values) in variants.values.iter().enumerate() {
        let by_formula = formula
            .iter()
            .map(|formula| formula.as_ref().map_err(String::clone)?.evaluate(values)?.truth());
        let by_criteria = criteria.iter().map(|criterion| {
            let (key, wanted) = criterion.as_ref().map_err(String::clone)?;
            let actual = values
                .get(key)
                .ok_or_else(|| format!("{} has no value", index.text(*key)))?;
            Ok(actual.equals(&wanted.evaluate(values)?))
        });
        let answers: Vec<Result<bool, String>> = by_formula.chain(by_criteria).collect();
        if answers.contains(&Ok(false)) {
            continue;
        }
        match answers.into_iter().find_map(Result::err) {
            None => outcome.holds.insert(variant),
            Some(why) if outcome.unknown.is_empty() => {
                outcome.unknown.insert(variant);
                outcome.reason = match &*variants.names[variant] {
                    ONLY_VARIANT => {
                        format!("cannot evaluate the condition: {why}; add the file with the PREDEFINED-VARIANTs")
                    }
                    name => format!("cannot evaluate the condition for variant {name}: {why}"),
                };
            }
            Some(_) => outcome.unknown.insert(variant),
        }
    }
    outcome
}
