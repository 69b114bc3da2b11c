//! Scales and limits, which AUTOSAR and FIBEX both spell as ASAM's harmonised data objects do.

use varislot_core::description::{Bound, Meaning, Number, Range, Ratio, Scale, Validity};
use varislot_xml_edit::{Element, Node, number};

/// Something that the files say, but in a way that has no meaning.
#[derive(Clone, Copy, Debug)]
pub struct Unreadable;

const VALIDITIES: [(&str, Validity); 6] = [
    ("VALID", Validity::Valid),
    ("NOT-VALID", Validity::NotValid),
    ("NOT-AVAILABLE", Validity::NotAvailable),
    ("NOT-DEFINED", Validity::NotDefined),
    ("ERROR", Validity::Error),
    ("OTHER", Validity::Other),
];

/// An element with children is a formula, and its text only a part of that.
pub fn read_number(node: Node, spelling: Spelling) -> Result<Number, Unreadable> {
    if node.children().next().is_some() {
        return Err(Unreadable);
    }
    let text = node.text();
    let octal = number::octal(&text).filter(|_| spelling == Spelling::Autosar);
    let whole = octal
        .map(i128::from)
        .or_else(|| text.parse().ok())
        .or_else(|| number::integer_or_boolean(&text).map(i128::from));
    whole
        .map(Number::Whole)
        .or_else(|| number::real(&text).map(Number::Real))
        .ok_or(Unreadable)
}

/// Of an element with a LOWER-LIMIT and an UPPER-LIMIT.
pub fn read_range(node: Node, spelling: Spelling) -> Result<Range, Unreadable> {
    Ok(Range {
        lower: read_bound(node.child("LOWER-LIMIT"), spelling)?,
        upper: read_bound(node.child("UPPER-LIMIT"), spelling)?,
    })
}

fn read_bound(limit: Option<Node>, spelling: Spelling) -> Result<Option<Bound>, Unreadable> {
    let Some(limit) = limit else {
        return Ok(None);
    };
    let kind = limit.attribute("INTERVAL-TYPE").unwrap_or_default();
    let is_formula = limit.children().next().is_some();
    if kind == "INFINITE" || (!is_formula && matches!(&*limit.text(), "" | "INF" | "-INF")) {
        return Ok(None);
    }
    Ok(Some(Bound {
        value: read_number(limit, spelling)?,
        is_open: kind == "OPEN",
    }))
}

/// Of a SCALE-CONSTR.
pub fn read_validity(node: Node) -> Validity {
    let Some(word) = node.attribute("VALIDITY") else {
        return Validity::Valid;
    };
    let known = VALIDITIES.iter().find(|(known, _)| *known == word);
    known.map_or(Validity::Other, |(_, validity)| *validity)
}

/// A COMPU-SCALE. A constant with one limit stands for that one value.
pub fn read_scale(node: Node, spelling: Spelling) -> Result<Scale, Unreadable> {
    let meaning = read_meaning(node, spelling)?;
    let mut range = read_range(node, spelling)?;
    if matches!(meaning, Meaning::Text(_) | Meaning::Constant(_)) && node.child("UPPER-LIMIT").is_none() {
        range.upper = range.lower;
    }
    Ok(Scale { range, meaning })
}

fn read_meaning(scale: Node, spelling: Spelling) -> Result<Meaning, Unreadable> {
    if let Some(coefficients) = scale.child("COMPU-RATIONAL-COEFFS") {
        let reals = |path: &str| -> Result<Vec<f64>, Unreadable> {
            let values = coefficients.find_all(path).into_iter();
            values
                .map(|value| Ok(read_number(value, spelling)?.as_real()))
                .collect()
        };
        let ratio = Ratio::new(reals("COMPU-NUMERATOR/V")?, reals("COMPU-DENOMINATOR/V")?);
        return ratio.map(Meaning::Ratio).ok_or(Unreadable);
    }
    if let Some(formula) = scale.text_at("COMPU-GENERIC-MATH") {
        return Ok(Meaning::Formula(formula));
    }
    match scale.child("COMPU-CONST") {
        Some(constant) => read_constant(constant, spelling),
        None => {
            let label = scale.text_at("SHORT-LABEL").or_else(|| scale.text_at("SYMBOL"));
            label.map(Meaning::Text).ok_or(Unreadable)
        }
    }
}

/// A COMPU-CONST or a COMPU-DEFAULT-VALUE.
pub fn read_constant(node: Node, spelling: Spelling) -> Result<Meaning, Unreadable> {
    if let Some(text) = node.text_at("VT") {
        return Ok(Meaning::Text(text));
    }
    let value = node.child("V").or_else(|| node.child("VF")).ok_or(Unreadable)?;
    read_number(value, spelling).map(Meaning::Constant)
}

/// How one format spells these elements.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// With `ho:`.
    Fibex,
    /// A whole number with a leading zero is octal.
    Autosar,
}

impl Spelling {
    fn name(self, name: &'static str) -> &'static str {
        match self {
            Self::Fibex => name,
            Self::Autosar => name.trim_start_matches("ho:"),
        }
    }

    /// The LOWER-LIMIT and the UPPER-LIMIT, or none if both are infinite.
    pub fn limits(self, range: Range) -> Vec<Element> {
        if range == Range::default() {
            return Vec::new();
        }
        vec![
            self.bound("ho:LOWER-LIMIT", range.lower, "-INF"),
            self.bound("ho:UPPER-LIMIT", range.upper, "INF"),
        ]
    }

    fn bound(self, name: &'static str, bound: Option<Bound>, infinity: &str) -> Element {
        let name = self.name(name);
        match bound {
            Some(Bound { value, is_open: true }) => Element::text(name, value).attribute("INTERVAL-TYPE", "OPEN"),
            Some(Bound { value, is_open: false }) => Element::text(name, value).attribute("INTERVAL-TYPE", "CLOSED"),
            None => Element::text(name, infinity).attribute("INTERVAL-TYPE", "INFINITE"),
        }
    }

    pub fn constraint(self, range: Range, validity: Validity) -> Element {
        let word = VALIDITIES.iter().find(|(_, known)| *known == validity);
        Element::new(self.name("ho:SCALE-CONSTR"))
            .attribute("VALIDITY", word.map_or("OTHER", |(word, _)| word))
            .with_all(self.limits(range))
    }

    /// A COMPU-INTERNAL-TO-PHYS, unless it would be empty.
    pub fn conversion(self, scales: &[&Scale], otherwise: Option<&Meaning>) -> Option<Element> {
        let scales = Element::list(
            self.name("ho:COMPU-SCALES"),
            scales.iter().map(|scale| self.scale(scale)),
        );
        let otherwise = otherwise.map(|meaning| self.meaning("ho:COMPU-DEFAULT-VALUE", meaning));
        Element::list(
            self.name("ho:COMPU-INTERNAL-TO-PHYS"),
            scales.into_iter().chain(otherwise),
        )
    }

    fn scale(self, scale: &Scale) -> Element {
        Element::new(self.name("ho:COMPU-SCALE"))
            .with_all(self.limits(scale.range))
            .with(self.meaning("ho:COMPU-CONST", &scale.meaning))
    }

    /// `constant` is the name of the element around a text or a number.
    fn meaning(self, constant: &'static str, meaning: &Meaning) -> Element {
        let constant = Element::new(self.name(constant));
        match meaning {
            Meaning::Text(text) => constant.with(Element::text(self.name("ho:VT"), text)),
            Meaning::Constant(value) => constant.with(Element::text(self.name("ho:V"), value)),
            Meaning::Formula(formula) => Element::text(self.name("ho:COMPU-GENERIC-MATH"), formula),
            Meaning::Ratio(ratio) => Element::new(self.name("ho:COMPU-RATIONAL-COEFFS"))
                .with(self.polynomial("ho:COMPU-NUMERATOR", &ratio.numerator))
                .with(self.polynomial("ho:COMPU-DENOMINATOR", &ratio.denominator)),
        }
    }

    fn polynomial(self, name: &'static str, coefficients: &[f64]) -> Element {
        let values = coefficients
            .iter()
            .map(|&value| Element::text(self.name("ho:V"), Number::Real(value)));
        Element::new(self.name(name)).with_all(values)
    }
}
