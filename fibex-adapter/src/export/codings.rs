//! Codings and units.

use std::collections::BTreeMap;

use varislot_core::{Coding, Namespace, Signal, identifier};
use varislot_xml_edit::Element;

use crate::elements::{named, reference};

/// A coding for each signal, whose id is the signal's with `.Coding`.
pub fn processing_information(signals: &[(&Signal, &str)]) -> Option<Element> {
    let mut units: BTreeMap<&str, String> = signals
        .iter()
        .filter_map(|(signal, _)| signal.coding.as_ref()?.unit.as_deref())
        .map(|unit| (unit, String::new()))
        .collect();
    let mut ids = Namespace::default();
    units
        .iter_mut()
        .for_each(|(unit, id)| *id = ids.unique(&format!("Unit_{unit}")));
    let coding = |(signal, id): &(&Signal, &str)| {
        let (plain, name) = (Coding::default(), identifier(&signal.label.name));
        let coding = signal.coding.as_deref().unwrap_or(&plain);
        let unit = coding
            .unit
            .as_deref()
            .map(|unit| reference("ho:UNIT-REF", &units[unit]));
        named("fx:CODING", &format!("{id}.Coding"), &name)
            .with(coded_type(signal.bits, coding))
            .with(Element::list("ho:COMPU-METHODS", methods(&name, coding, unit)))
    };
    let codings = Element::list("fx:CODINGS", signals.iter().map(coding))?;
    let units = units
        .iter()
        .map(|(unit, id)| named("ho:UNIT", id, id).with(Element::text("ho:DISPLAY-NAME", unit)));
    Some(
        Element::new("fx:PROCESSING-INFORMATION")
            .with(Element::list("ho:UNITS", units).map(|units| units.inside(&["ho:UNIT-SPEC"])))
            .with(codings),
    )
}

fn coded_type(bits: u32, coding: &Coding) -> Element {
    let size = bits.max(8).next_power_of_two();
    let (base, encoding) = match (size, coding.float, coding.signed) {
        (65.., ..) => ("A_BYTEFIELD".to_owned(), None),
        (32 | 64, true, _) => (format!("A_FLOAT{size}"), Some("IEEE-FLOATING-TYPE")),
        (_, _, true) => (format!("A_INT{size}"), Some("2C")),
        _ => (format!("A_UINT{size}"), Some("UNSIGNED")),
    };
    let coded = Element::new("ho:CODED-TYPE")
        .attribute("ho:BASE-DATA-TYPE", base)
        .attribute("CATEGORY", "STANDARD-LENGTH-TYPE");
    encoding
        .into_iter()
        .fold(coded, |coded, encoding| coded.attribute("ENCODING", encoding))
        .with(Element::text("ho:BIT-LENGTH", bits))
}

fn methods(name: &str, coding: &Coding, unit: Option<Element>) -> Vec<Element> {
    let method = |category: &str, unit: Option<Element>, scales: Vec<Element>| {
        Element::new("ho:COMPU-METHOD")
            .with(Element::text("ho:SHORT-NAME", format!("{name}_{category}")))
            .with(Element::text("ho:CATEGORY", category))
            .with(unit)
            .with(Element::list("ho:COMPU-SCALES", scales).map(|scales| scales.inside(&["ho:COMPU-INTERNAL-TO-PHYS"])))
    };
    let line = coding.linear.map(|(offset, factor)| {
        let numerator =
            Element::new("ho:COMPU-NUMERATOR").with_all([offset, factor].map(|value| Element::text("ho:V", value)));
        let coefficients = Element::new("ho:COMPU-RATIONAL-COEFFS")
            .with(numerator)
            .with(Element::text("ho:V", 1).inside(&["ho:COMPU-DENOMINATOR"]));
        coefficients.inside(&["ho:COMPU-SCALE"])
    });
    let texts = coding.texts.iter().map(|(lowest, highest, text)| {
        let limits = [
            Element::text("ho:LOWER-LIMIT", lowest),
            Element::text("ho:UPPER-LIMIT", highest),
        ];
        Element::new("ho:COMPU-SCALE")
            .with_all(limits)
            .with(Element::text("ho:VT", text).inside(&["ho:COMPU-CONST"]))
    });
    let numeric = match line {
        Some(line) => Some(method("LINEAR", unit, vec![line])),
        None => unit.map(|unit| method("IDENTICAL", Some(unit), Vec::new())),
    };
    numeric
        .into_iter()
        .chain((!coding.texts.is_empty()).then(|| method("TEXTTABLE", None, texts.collect())))
        .collect()
}
