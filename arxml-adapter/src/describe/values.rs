//! Value specifications, such as that of an initial value.

use varislot_adapter::read_number;
use varislot_core::description::{Coding, Meaning, Number};

use super::view::View;
use crate::index::El;

/// How many constants may refer to each other.
const MAX_REFERENCES: usize = 8;

/// The raw value that a specification gives, if it is one number.
pub fn raw<'a>(view: &mut View<'_, 'a>, mut value: El<'a>, coding: &Coding) -> Option<Number> {
    for _ in 0..MAX_REFERENCES {
        if value.node.is("CONSTANT-REFERENCE") {
            let constant = view.model.optional_target(value, "CONSTANT-REF")?;
            value = view.find(constant, "VALUE-SPEC/*")?;
        }
    }
    let node = value.node;
    match node.name() {
        "NUMERICAL-VALUE-SPECIFICATION" => read_number(&node.text_at("VALUE")?).ok(),
        "TEXT-VALUE-SPECIFICATION" => of_text(&node.text_at("VALUE")?, coding),
        "APPLICATION-VALUE-SPECIFICATION" => match node.text_at("SW-VALUE-CONT/SW-VALUES-PHYS/VT") {
            Some(text) => of_text(&text, coding),
            None => of_physical(
                read_number(&node.text_at("SW-VALUE-CONT/SW-VALUES-PHYS/V")?).ok()?,
                coding,
            ),
        },
        // Only zeros are the same number in every byte order.
        "ARRAY-VALUE-SPECIFICATION" => {
            let is_zero = |text: String| read_number(&text).is_ok_and(|byte| byte.as_real() == 0.0);
            let mut bytes = node.find_all("ELEMENTS/*").into_iter();
            let are_zeros = bytes.all(|byte| byte.text_at("VALUE").is_some_and(is_zero));
            are_zeros.then_some(Number::Whole(0))
        }
        _ => None,
    }
}

fn of_text(text: &str, coding: &Coding) -> Option<Number> {
    let mut scales = coding.scales.iter();
    let scale = scales.find(|scale| matches!(&scale.meaning, Meaning::Text(own) if own == text))?;
    scale
        .range
        .lower
        .filter(|bound| !bound.is_open)
        .map(|bound| bound.value)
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
