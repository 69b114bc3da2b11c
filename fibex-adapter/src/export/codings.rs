//! Codings and units.

use std::collections::BTreeMap;

use varislot_adapter::{Spelling, word_of_encoding};
use varislot_core::description::{Coding, Domain, Encoding, Losses, Meaning, Scale, SignalFacts};
use varislot_core::{Namespace, identifier};
use varislot_xml_edit::Element;

use crate::elements::{named, reference};

const SPELLING: Spelling = Spelling::Fibex;

/// A coding for each signal, whose id is the signal's with `.Coding`.
pub fn processing_information(signals: &BTreeMap<&str, &SignalFacts>, losses: &mut Losses) -> Option<Element> {
    let unit_ids = unit_ids(signals);
    let mut codings = Vec::new();
    for (id, signal) in signals {
        name_doubts(signal, losses);
        let name = identifier(&signal.label.name);
        let unit = signal.coding.unit.as_deref().map(|unit| &*unit_ids[unit]);
        let coding = named("fx:CODING", &format!("{id}.Coding"), &name)
            .with(coded_type(signal))
            .with(Element::list("ho:COMPU-METHODS", methods(&name, &signal.coding, unit)));
        codings.push(coding);
    }

    let units = unit_ids
        .iter()
        .map(|(unit, id)| named("ho:UNIT", id, id).with(Element::text("ho:DISPLAY-NAME", unit)));
    let units = Element::list("ho:UNITS", units).map(|units| units.inside(&["ho:UNIT-SPEC"]));
    let codings = Element::list("fx:CODINGS", codings)?;
    Some(Element::new("fx:PROCESSING-INFORMATION").with(units).with(codings))
}

fn unit_ids<'s>(signals: &BTreeMap<&str, &'s SignalFacts>) -> BTreeMap<&'s str, String> {
    let units = signals.values().filter_map(|signal| signal.coding.unit.as_deref());
    let mut unit_ids: BTreeMap<&str, String> = units.map(|unit| (unit, String::new())).collect();
    let mut ids = Namespace::default();
    for (unit, id) in &mut unit_ids {
        *id = ids.unique(&format!("Unit_{unit}"));
    }
    unit_ids
}

/// What is written as it is, but has no word of its own in FIBEX.
fn name_doubts(signal: &SignalFacts, losses: &mut Losses) {
    if signal.coding.encoding == Encoding::Float && !matches!(signal.bits, 32 | 64) {
        let what = "FIBEX has no float of this length, so a tool may not decode it";
        losses.add("signal", &signal.label, what);
    }
    let is_curved = |scale: &Scale| matches!(&scale.meaning, Meaning::Ratio(ratio) if !ratio.is_line());
    if signal.coding.scales.iter().any(is_curved) {
        let what = "FIBEX has no category for its rational function, so a tool may not decode it";
        losses.add("signal", &signal.label, what);
    }
}

fn coded_type(signal: &SignalFacts) -> Element {
    let encoding = &signal.coding.encoding;
    let size = signal.bits.max(8).next_power_of_two();
    let base = match encoding {
        Encoding::Text { character_set } if matches!(&**character_set, "UCS-2" | "UTF-16") => "A_UNICODE2STRING".into(),
        Encoding::Text { .. } => "A_ASCIISTRING".into(),
        _ if size > 64 => "A_BYTEFIELD".into(),
        Encoding::Bytes => "A_BYTEFIELD".into(),
        Encoding::Float => format!("A_FLOAT{}", size.max(32)),
        Encoding::Unsigned | Encoding::PackedDecimal | Encoding::UnpackedDecimal => format!("A_UINT{size}"),
        Encoding::TwosComplement | Encoding::OnesComplement | Encoding::SignAndMagnitude | Encoding::Fractional => {
            format!("A_INT{size}")
        }
    };
    let word = match encoding {
        Encoding::Float => Some("IEEE-FLOATING-TYPE"),
        Encoding::Unsigned if size <= 64 => Some("UNSIGNED"),
        _ => word_of_encoding(encoding),
    };

    let mut coded = Element::new("ho:CODED-TYPE")
        .attribute("ho:BASE-DATA-TYPE", base)
        .attribute("CATEGORY", "STANDARD-LENGTH-TYPE");
    if let Some(word) = word {
        coded = coded.attribute("ENCODING", word);
    }
    coded.with(Element::text("ho:BIT-LENGTH", signal.bits))
}

/// A COMPU-METHOD has scales of one kind.
struct Method<'c> {
    category: &'static str,
    scales: Vec<&'c Scale>,
}

/// The first has the unit and the limits, and the last says what other raw values mean.
fn methods(name: &str, coding: &Coding, unit: Option<&str>) -> Vec<Element> {
    let methods = by_category(coding);
    let mut elements = Vec::new();
    for (index, Method { category, scales }) in methods.iter().enumerate() {
        let mut element = Element::new("ho:COMPU-METHOD")
            .with(Element::text(
                "ho:SHORT-NAME",
                identifier(&format!("{name}_{category}")),
            ))
            .with(Element::text("ho:CATEGORY", category));
        if index == 0 {
            element = element
                .with(unit.map(|id| reference("ho:UNIT-REF", id)))
                .with(constraints("ho:PHYS-CONSTRS", coding, Domain::Physical))
                .with(constraints("ho:INTERNAL-CONSTRS", coding, Domain::Raw));
        }
        let otherwise = coding.otherwise.as_ref().filter(|_| index == methods.len() - 1);
        elements.push(element.with(SPELLING.conversion(scales, otherwise)));
    }
    elements
}

fn by_category(coding: &Coding) -> Vec<Method<'_>> {
    let mut methods = Vec::new();
    for category in ["LINEAR", "FORMULA", "TAB-NOINTP", "TEXTTABLE"] {
        let scales = coding.scales.iter().filter(|scale| category_of(scale) == category);
        let scales: Vec<&Scale> = scales.collect();
        let is_piecewise = category == "LINEAR" && scales.len() > 1;
        if !scales.is_empty() {
            let category = if is_piecewise { "SCALE-LINEAR" } else { category };
            methods.push(Method { category, scales });
        }
    }
    if methods.is_empty() && (coding.unit.is_some() || coding.otherwise.is_some() || !coding.limits.is_empty()) {
        methods.push(Method {
            category: "IDENTICAL",
            scales: Vec::new(),
        });
    }
    methods
}

fn category_of(scale: &Scale) -> &'static str {
    match &scale.meaning {
        Meaning::Ratio(ratio) if ratio.is_line() => "LINEAR",
        Meaning::Ratio(_) | Meaning::Formula(_) => "FORMULA",
        Meaning::Constant(_) => "TAB-NOINTP",
        Meaning::Text(_) => "TEXTTABLE",
    }
}

fn constraints(name: &'static str, coding: &Coding, domain: Domain) -> Option<Element> {
    let limits = coding.limits.iter().filter(|limit| limit.domain == domain);
    Element::list(
        name,
        limits.map(|limit| SPELLING.constraint(limit.range, limit.validity)),
    )
}
