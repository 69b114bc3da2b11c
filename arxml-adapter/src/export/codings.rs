//! Base types, computation methods, units and constraints.

use varislot_adapter::{Spelling, word_of_encoding};
use varislot_core::description::{Domain, Encoding, Limit, Meaning, Ratio, Scale, SignalFacts, Validity};
use varislot_core::identifier;
use varislot_xml_edit::Element;

use super::builder::Builder;
use super::catalog::Place;
use crate::elements::{named, reference};

const SPELLING: Spelling = Spelling::Autosar;

pub fn properties(name: &'static str, references: Vec<Element>) -> Option<Element> {
    let conditional = Element::list("SW-DATA-DEF-PROPS-CONDITIONAL", references)?;
    Some(conditional.inside(&[name, "SW-DATA-DEF-PROPS-VARIANTS"]))
}

/// Adds an element to a package in which its name is unique, and returns a reference to it.
fn add(builder: &mut Builder, package: &str, name: &str, element: Element, referred_as: &'static str) -> Element {
    let place = Place {
        package: package.to_owned(),
        name: name.to_owned(),
        tag: name.to_owned(),
    };
    let reference = reference(referred_as, element.name, &place.path());
    builder.add(&place, element);
    reference
}

/// The reference to the signal's base type. That of an array is the type of its elements.
pub fn base_type(builder: &mut Builder, signal: &SignalFacts) -> Element {
    let encoding = &signal.coding.encoding;
    let word = match encoding {
        Encoding::Float => "IEEE754",
        _ => word_of_encoding(encoding).unwrap_or("NONE"),
    };
    let size = match word {
        "UCS-2" | "UTF-16" => 16,
        _ if encoding.is_array() => 8,
        _ => signal.bits.max(8).next_power_of_two(),
    };
    let name = identifier(&format!("Type{size}_{word}"));
    let element = named("SW-BASE-TYPE", &name)
        .with(Element::text("CATEGORY", "FIXED_LENGTH"))
        .with(Element::text("BASE-TYPE-SIZE", size))
        .with(Element::text("BASE-TYPE-ENCODING", word));
    add(builder, "BaseTypes", &name, element, "BASE-TYPE-REF")
}

/// The references to the signal's method, constraints and unit. `name` is one that no other signal has.
pub fn meaning(builder: &mut Builder, signal: &SignalFacts, name: &str) -> Vec<Element> {
    let unit = signal.coding.unit.as_ref().map(|unit| {
        let place = builder
            .catalogs
            .units
            .place("Units", &identifier(&format!("Unit_{unit}")), unit.clone());
        builder.add(
            &place,
            named("UNIT", &place.name).with(Element::text("DISPLAY-NAME", unit)),
        );
        reference("UNIT-REF", "UNIT", &place.path())
    });

    let mut references = Vec::new();
    if let Some(method) = method(builder, signal, name, unit.clone()) {
        references.push(add(builder, "CompuMethods", name, method, "COMPU-METHOD-REF"));
    }
    if let Some(constraint) = constraint(builder, signal, name) {
        references.push(add(builder, "DataConstraints", name, constraint, "DATA-CONSTR-REF"));
    }
    references.extend(unit);
    references
}

fn method(builder: &mut Builder, signal: &SignalFacts, name: &str, unit: Option<Element>) -> Option<Element> {
    let coding = &signal.coding;
    let (texts, mut numeric): (Vec<Scale>, Vec<Scale>) = coding
        .scales
        .iter()
        .cloned()
        .partition(|scale| matches!(scale.meaning, Meaning::Text(_)));
    if numeric.iter().any(|scale| matches!(scale.meaning, Meaning::Formula(_))) {
        let what = "AUTOSAR has no formulas, so the scaling is not exported";
        builder.losses.add("signal", &signal.label, what);
        numeric.clear();
    }
    if texts.is_empty() && numeric.is_empty() && coding.otherwise.is_none() && unit.is_none() {
        return None;
    }

    let is_table = texts.is_empty()
        && numeric
            .iter()
            .all(|scale| matches!(scale.meaning, Meaning::Constant(_)));
    if !is_table {
        numeric.iter_mut().for_each(constant_to_line);
    }
    // A text wins over a number whose scale covers the same raw value, so it comes first.
    let scales: Vec<&Scale> = texts.iter().chain(&numeric).collect();
    let method = named("COMPU-METHOD", name)
        .with(Element::text("CATEGORY", category(&texts, &numeric)))
        .with(unit)
        .with(SPELLING.conversion(&scales, coding.otherwise.as_ref()));
    Some(method)
}

/// Only a table of nothing else may have numerical constants.
fn constant_to_line(scale: &mut Scale) {
    if let Meaning::Constant(value) = scale.meaning {
        scale.meaning = Meaning::Ratio(Ratio::line(value.as_real(), 0.0));
    }
}

fn category(texts: &[Scale], numeric: &[Scale]) -> &'static str {
    let is_curved = |scale: &Scale| matches!(&scale.meaning, Meaning::Ratio(ratio) if !ratio.is_line());
    let has_curve = numeric.iter().any(is_curved);
    match (texts, numeric) {
        ([], []) => "IDENTICAL",
        (_, []) => "TEXTTABLE",
        ([], [first, ..]) if matches!(first.meaning, Meaning::Constant(_)) => "TAB_NOINTP",
        ([], [_]) if has_curve => "RAT_FUNC",
        ([], [_]) => "LINEAR",
        ([], _) if has_curve => "SCALE_RAT_FUNC",
        ([], _) => "SCALE_LINEAR",
        _ if has_curve => "SCALE_RATIONAL_AND_TEXTTABLE",
        _ => "SCALE_LINEAR_AND_TEXTTABLE",
    }
}

fn constraint(builder: &mut Builder, signal: &SignalFacts, name: &str) -> Option<Element> {
    let mut limits = signal.coding.limits.clone();
    for limit in &mut limits {
        if matches!(limit.validity, Validity::Error | Validity::Other) {
            let what = "a range of error or other values is exported as one of values that are not valid";
            builder.losses.add("signal", &signal.label, what);
            limit.validity = Validity::NotValid;
        }
    }
    let domains = [
        limits_in("PHYS-CONSTRS", &limits, Domain::Physical),
        limits_in("INTERNAL-CONSTRS", &limits, Domain::Raw),
    ];
    let rule = Element::list("DATA-CONSTR-RULE", domains.into_iter().flatten())?;
    Some(named("DATA-CONSTR", name).with(rule.inside(&["DATA-CONSTR-RULES"])))
}

/// One valid range is the plain limits. Any other range is listed.
fn limits_in(name: &'static str, limits: &[Limit], domain: Domain) -> Option<Element> {
    let limits: Vec<&Limit> = limits.iter().filter(|limit| limit.domain == domain).collect();
    if let [only] = limits[..]
        && only.validity == Validity::Valid
    {
        return Element::list(name, SPELLING.limits(only.range));
    }
    let listed = limits
        .iter()
        .map(|limit| SPELLING.constraint(limit.range, limit.validity));
    Some(Element::list("SCALE-CONSTRS", listed)?.inside(&[name]))
}
