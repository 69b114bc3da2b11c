//! Value specifications, such as that of an initial value.

use varislot_adapter::{Spelling, read_number};
use varislot_core::Label;
use varislot_core::description::{Coding, Meaning, Number, Range};
use varislot_xml_edit::Node;

use super::view::View;
use crate::index::El;

/// How many constants may refer to each other.
const MAX_REFERENCES: usize = 8;

/// The raw value that a specification gives, if it is one number.
pub fn raw<'a>(view: &mut View<'_, 'a>, mut value: El<'a>, coding: &Coding, signal: &Label) -> Option<Number> {
    for _ in 0..MAX_REFERENCES {
        if value.node.is("CONSTANT-REFERENCE") {
            let constant = view.model.optional_target(value, "CONSTANT-REF")?;
            value = view.find(constant, "VALUE-SPEC/*")?;
        }
    }
    view.name_octal_numbers(value, signal);
    let node = value.node;
    match node.name() {
        "NUMERICAL-VALUE-SPECIFICATION" => number(node.child("VALUE")?),
        "TEXT-VALUE-SPECIFICATION" => of_text(&node.text_at("VALUE")?, coding),
        "APPLICATION-VALUE-SPECIFICATION" => {
            let content = value.find("SW-VALUE-CONT")?;
            match content.node.find_all("SW-VALUES-PHYS/*")[..] {
                [text] if text.is("VT") => of_text(&text.text(), coding),
                [only] if !view.is_in_other_unit(content, coding) => of_physical(number(only)?, coding),
                _ => None,
            }
        }
        // Only zeros are the same number in every byte order.
        "ARRAY-VALUE-SPECIFICATION" => {
            let is_zero = |value: Node| number(value).is_some_and(|byte| byte.as_real() == 0.0);
            let mut bytes = node.find_all("ELEMENTS/*").into_iter();
            let are_zeros = bytes.all(|byte| byte.child("VALUE").is_some_and(is_zero));
            are_zeros.then_some(Number::Whole(0))
        }
        _ => None,
    }
}

fn number(node: Node) -> Option<Number> {
    read_number(node, Spelling::Autosar).ok()
}

/// Only where the text stands for one raw value.
fn of_text(text: &str, coding: &Coding) -> Option<Number> {
    let mut scales = coding.scales.iter();
    let scale = scales.find(|scale| matches!(&scale.meaning, Meaning::Text(own) if own == text))?;
    let value = scale.range.lower?.value;
    (scale.range == Range::point(value)).then_some(value)
}

/// Only where one line, or none, leads from raw values to physical ones.
fn of_physical(physical: Number, coding: &Coding) -> Option<Number> {
    let mut numeric = coding
        .scales
        .iter()
        .filter(|scale| !matches!(scale.meaning, Meaning::Text(_)));
    match (numeric.next().map(|scale| &scale.meaning), numeric.next()) {
        (None, _) => Some(physical),
        (Some(Meaning::Ratio(line)), None) if line.is_line() => {
            let raw = (physical.as_real() - line.numerator[0]) / line.numerator[1];
            ((raw - raw.round()).abs() < 1e-6).then(|| Number::Whole(raw.round() as i128))
        }
        _ => None,
    }
}
