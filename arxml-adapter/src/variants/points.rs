//! New variation points, in the project's own style and from its own criteria.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use varislot_core::{VariantSet, identifier};
use varislot_xml_edit::{Content, Element};

use super::Variants;
use super::formula::Value;
use crate::index::{El, Index, PathId};
use crate::write::reference;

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
#[derive(Clone)]
struct Test<'v> {
    key: PathId,
    value: &'v Value,
    is_criterion: bool,
    /// The variants that it does not rule out.
    admits: VariantSet,
    is_defined_everywhere: bool,
}

pub struct PointMaker<'p, 'a> {
    index: &'p Index<'a>,
    variants: &'p Variants,
    prefers_criteria: bool,
    binding_time: String,
    /// What the project's conditions already refer to.
    in_use: BTreeSet<PathId>,
}

impl<'p, 'a> PointMaker<'p, 'a> {
    pub fn new(index: &'p Index<'a>, variants: &'p Variants) -> Self {
        const ON_THE_BUS: [&str; 4] = ["TRIGGERING", "MAPPING", "REF-CONDITIONAL", "-PORT"];
        let is_on_bus = |point: &&El| ON_THE_BUS.iter().any(|end| point.parent().node.name().ends_with(end));
        let (mut formulas, mut criteria, mut binding_time, mut references) = (0, 0, None, Vec::new());
        let mut seen = FxHashSet::default();
        for point in index.variation_points.iter().filter(is_on_bus) {
            let formula = point.node.child("SW-SYSCOND");
            formulas += usize::from(formula.is_some());
            criteria += usize::from(point.node.child("POST-BUILD-VARIANT-CONDITIONS").is_some());
            // A large project has the same few conditions many times over.
            if seen.insert(point.node.source()) {
                binding_time = binding_time.or_else(|| formula?.attribute("BINDING-TIME"));
                references.extend(
                    point
                        .node
                        .descendants()
                        .filter(|node| node.name().ends_with("-REF"))
                        .map(|node| point.at(node)),
                );
            }
        }
        Self {
            index,
            variants,
            prefers_criteria: criteria >= formulas,
            binding_time: binding_time.as_deref().unwrap_or("SYSTEM-DESIGN-TIME").to_owned(),
            in_use: references
                .into_iter()
                .filter_map(|reference| index.resolve(reference).ok())
                .collect(),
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
        let (mut left, mut terms) = (wanted.and(context), Vec::new());
        while let Some(variant) = left.first() {
            let (tests, selected) = self.term(variant, &left, context)?;
            left = left.minus(&selected);
            terms.push((tests, selected));
        }
        let (formulas, twins): (Vec<_>, Vec<_>) = terms
            .into_iter()
            .partition(|(tests, _)| tests.iter().all(|test| !test.is_criterion));
        let joined = (!formulas.is_empty()).then(|| {
            let variants = VariantSet::union(formulas.iter().map(|(_, selected)| selected));
            self.point(
                variants,
                &formulas.iter().map(|(tests, _)| &tests[..]).collect::<Vec<_>>(),
            )
        });
        Some(
            joined
                .into_iter()
                .chain(
                    twins
                        .into_iter()
                        .map(|(tests, selected)| self.point(selected, &[&tests])),
                )
                .collect(),
        )
    }

    /// The fewest tests that the variant passes and that nothing outside `allowed` does, with all that pass them.
    fn term(&self, variant: usize, allowed: &VariantSet, context: &VariantSet) -> Option<(Vec<Test<'p>>, VariantSet)> {
        let all = &self.variants.values;
        let test = |(&key, value): (&PathId, &'p Value)| {
            let is_criterion = self.index.kind(key) == "POST-BUILD-VARIANT-CRITERION";
            let admits = context
                .iter()
                .filter(|&other| all[other].get(&key).map_or(is_criterion, |theirs| theirs.equals(value)))
                .collect();
            Test {
                key,
                value,
                is_criterion,
                admits,
                is_defined_everywhere: context.iter().all(|other| all[other].contains_key(&key)),
            }
        };
        let mut tests: Vec<Test> = all[variant]
            .iter()
            .filter(|(_, value)| **value != Value::Undefined)
            .map(test)
            .collect();
        tests.retain(|test| test.admits != *context);
        // The least suitable tests are the first to be dropped.
        tests.sort_by_key(|test| {
            (
                test.is_defined_everywhere,
                test.is_criterion == self.prefers_criteria,
                self.in_use.contains(&test.key),
            )
        });
        let passing = |tests: &[Test]| {
            tests
                .iter()
                .fold(context.clone(), |passing, test| passing.and(&test.admits))
        };
        let mut position = 0;
        while position < tests.len() {
            let test = tests.remove(position);
            if !passing(&tests).is_subset(allowed) {
                tests.insert(position, test);
                position += 1;
            }
        }
        let selected = passing(&tests);
        tests.sort_by_key(|test| test.key);
        selected.is_subset(allowed).then_some((tests, selected))
    }

    fn point(&self, variants: VariantSet, terms: &[&[Test]]) -> Point {
        let mut formula = Element::new("SW-SYSCOND").attribute("BINDING-TIME", &self.binding_time);
        for tests in terms {
            for (position, test) in tests.iter().filter(|test| !test.is_criterion).enumerate() {
                let joint = if position > 0 { " && " } else { " || " };
                formula
                    .content
                    .extend((!formula.content.is_empty()).then(|| Content::Text(joint.to_owned())));
                formula.content.extend(self.comparison(test));
            }
        }
        let criteria = terms
            .iter()
            .copied()
            .flatten()
            .filter(|test| test.is_criterion)
            .map(|test| {
                let criterion = reference(
                    "MATCHING-CRITERION-REF",
                    "POST-BUILD-VARIANT-CRITERION",
                    self.index.text(test.key),
                );
                Element::new("POST-BUILD-VARIANT-CONDITION")
                    .with(criterion)
                    .with(Element::text("VALUE", test.value))
            });
        let conditions = (!formula.content.is_empty())
            .then_some(formula)
            .into_iter()
            .chain(Element::list("POST-BUILD-VARIANT-CONDITIONS", criteria));
        let label = identifier(variants.first().map_or("", |variant| &self.variants.names[variant]));
        Point {
            variants,
            label,
            conditions: conditions.collect(),
        }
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
