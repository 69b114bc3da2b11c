//! New variation points, in the project's own style and from its own criteria.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use varislot_core::{VariantSet, identifier};
use varislot_xml_edit::{Content, Element};

use super::definitions::Variants;
use super::formula::Value;
use crate::elements::reference;
use crate::index::{El, Index, PathId};

/// One alternative. An element that needs several is written once for each, as twins.
#[derive(Clone)]
pub struct Point {
    pub variants: VariantSet,
    /// A wish for the SHORT-LABEL.
    pub label: String,
    /// Empty if the element needs no condition.
    pub conditions: Vec<Element>,
}

/// A criterion or system constant with one of its values.
struct Test<'v> {
    key: PathId,
    value: &'v Value,
    is_criterion: bool,
    /// The variants that it does not rule out.
    admits: VariantSet,
    is_defined_everywhere: bool,
}

/// Tests that must all pass, with the variants that pass them.
struct Term<'v> {
    tests: Vec<Test<'v>>,
    selected: VariantSet,
}

/// How the project writes the conditions on its triggerings, mappings and ports.
struct Habits {
    prefers_criteria: bool,
    binding_time: String,
    /// What those conditions refer to.
    in_use: BTreeSet<PathId>,
}

impl Habits {
    fn read(index: &Index) -> Self {
        let mut formulas = 0;
        let mut criteria = 0;
        let mut binding_time = None;
        let mut in_use = BTreeSet::new();
        let mut seen = FxHashSet::default();
        for point in index
            .landmarks
            .variation_points
            .iter()
            .filter(|point| is_on_bus(point.parent()))
        {
            let formula = point.node.child("SW-SYSCOND");
            formulas += usize::from(formula.is_some());
            criteria += usize::from(point.node.child("POST-BUILD-VARIANT-CONDITIONS").is_some());

            // A large project has the same few conditions many times over.
            if seen.insert(point.node.source()) {
                binding_time = binding_time.or_else(|| formula?.attribute("BINDING-TIME"));
                let references = point.node.descendants().filter(|node| node.name().ends_with("-REF"));
                in_use.extend(index.targets(references.map(|node| point.at(node))));
            }
        }

        Self {
            prefers_criteria: criteria >= formulas,
            binding_time: binding_time.as_deref().unwrap_or("SYSTEM-DESIGN-TIME").to_owned(),
            in_use,
        }
    }
}

fn is_on_bus(el: El) -> bool {
    ["TRIGGERING", "MAPPING", "REF-CONDITIONAL", "-PORT"]
        .iter()
        .any(|end| el.node.name().ends_with(end))
}

/// The variants of `context` that pass all the tests.
fn passing(tests: &[Test], context: &VariantSet) -> VariantSet {
    tests
        .iter()
        .fold(context.clone(), |passing, test| passing.and(&test.admits))
}

pub struct PointMaker<'p, 'a> {
    index: &'p Index<'a>,
    variants: &'p Variants,
    habits: Habits,
}

impl<'p, 'a> PointMaker<'p, 'a> {
    pub fn new(index: &'p Index<'a>, variants: &'p Variants) -> Self {
        Self {
            index,
            variants,
            habits: Habits::read(index),
        }
    }

    /// Exclusive alternatives that select just `wanted` among `context`, or `None` if the values cannot tell them apart.
    pub fn select(&self, wanted: &VariantSet, context: &VariantSet) -> Option<Vec<Point>> {
        if context.is_subset(wanted) {
            return Some(vec![Point {
                variants: context.clone(),
                label: String::new(),
                conditions: Vec::new(),
            }]);
        }

        let mut left = wanted.and(context);
        let mut terms = Vec::new();
        while let Some(variant) = left.first() {
            let term = self.term(variant, &left, context)?;
            left = left.minus(&term.selected);
            terms.push(term);
        }

        // A formula can join terms by `||`, but a list of criteria cannot, so each term with one needs its own twin.
        let (with_criteria, formulas): (Vec<Term>, Vec<Term>) = terms
            .into_iter()
            .partition(|term| term.tests.iter().any(|test| test.is_criterion));
        let mut points = Vec::new();
        if !formulas.is_empty() {
            points.push(self.point(&formulas));
        }
        for term in with_criteria {
            points.push(self.point(&[term]));
        }
        Some(points)
    }

    /// The fewest tests that the variant passes and that nothing outside `allowed` does.
    fn term(&self, variant: usize, allowed: &VariantSet, context: &VariantSet) -> Option<Term<'p>> {
        // The least suitable tests are the first to be dropped.
        let mut tests = self.telling_tests(variant, context);
        tests.sort_by_key(|test| {
            (
                test.is_defined_everywhere,
                test.is_criterion == self.habits.prefers_criteria,
                self.habits.in_use.contains(&test.key),
            )
        });

        let mut position = 0;
        while position < tests.len() {
            let test = tests.remove(position);
            let is_needed = !passing(&tests, context).is_subset(allowed);
            if is_needed {
                tests.insert(position, test);
                position += 1;
            }
        }

        tests.sort_by_key(|test| test.key);
        let selected = passing(&tests, context);
        selected.is_subset(allowed).then_some(Term { tests, selected })
    }

    /// A test for each of the variant's values that rules out some variant of `context`.
    fn telling_tests(&self, variant: usize, context: &VariantSet) -> Vec<Test<'p>> {
        self.variants.values[variant]
            .iter()
            .map(|(&key, value)| self.test(key, value, context))
            .filter(|test| test.admits != *context)
            .collect()
    }

    fn test(&self, key: PathId, value: &'p Value, context: &VariantSet) -> Test<'p> {
        let values = &self.variants.values;
        let is_criterion = self.index.kind(key) == "POST-BUILD-VARIANT-CRITERION";
        // A formula can ask whether a constant is defined, but nothing rules out a variant that leaves a criterion open.
        let admitted = context.iter().filter(|&other| match values[other].get(&key) {
            Some(theirs) => theirs.equals(value),
            None => is_criterion,
        });
        Test {
            key,
            value,
            is_criterion,
            admits: admitted.collect(),
            is_defined_everywhere: context.iter().all(|other| values[other].contains_key(&key)),
        }
    }

    /// The point that holds where any of the terms does.
    fn point(&self, terms: &[Term]) -> Point {
        let variants = VariantSet::union(terms.iter().map(|term| &term.selected));
        let label = identifier(variants.first().map_or("", |variant| &self.variants.names[variant]));
        let conditions = [self.formula(terms), self.criteria(terms)]
            .into_iter()
            .flatten()
            .collect();
        Point {
            variants,
            label,
            conditions,
        }
    }

    /// The tests of system constants, if there are any.
    fn formula(&self, terms: &[Term]) -> Option<Element> {
        let mut formula = Element::new("SW-SYSCOND").attribute("BINDING-TIME", &self.habits.binding_time);
        for term in terms {
            let mut joint = " || ";
            for test in term.tests.iter().filter(|test| !test.is_criterion) {
                if !formula.content.is_empty() {
                    formula.content.push(Content::Text(joint.to_owned()));
                }
                formula.content.extend(self.comparison(test));
                joint = " && ";
            }
        }
        (!formula.content.is_empty()).then_some(formula)
    }

    /// The tests of criteria, if there are any.
    fn criteria(&self, terms: &[Term]) -> Option<Element> {
        let mut conditions = Vec::new();
        for test in terms
            .iter()
            .flat_map(|term| &term.tests)
            .filter(|test| test.is_criterion)
        {
            let path = self.index.text(test.key);
            let condition = Element::new("POST-BUILD-VARIANT-CONDITION")
                .with(reference(
                    "MATCHING-CRITERION-REF",
                    "POST-BUILD-VARIANT-CRITERION",
                    path,
                ))
                .with(Element::text("VALUE", test.value));
            conditions.push(condition);
        }
        Element::list("POST-BUILD-VARIANT-CONDITIONS", conditions)
    }

    fn comparison(&self, test: &Test) -> Vec<Content> {
        let operand = |name| Content::Element(reference(name, "SW-SYSTEMCONST", self.index.text(test.key)));
        let text = |text: &str| Content::Text(text.to_owned());
        let mut parts = if test.is_defined_everywhere {
            Vec::new()
        } else {
            vec![text("defined("), operand("SYSC-REF"), text(") && ")]
        };
        match test.value {
            Value::Text(string) => parts.extend([
                text("streqcs("),
                operand("SYSC-STRING-REF"),
                text(&format!(", \"{string}\")")),
            ]),
            number => parts.extend([operand("SYSC-REF"), text(&format!(" == {number}"))]),
        }
        parts
    }
}
