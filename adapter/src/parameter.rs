//! Low-level parameters as the text of an element.

use varislot_core::{Details, Parameter, Unit};
use varislot_xml_edit::number;

/// `None` for an empty text. The error continues a sentence that starts with the element's name.
pub fn parameter_value(parameter: Parameter, text: &str, ps_per_time_unit: f64) -> Result<Option<u64>, String> {
    if text.is_empty() {
        return Ok(None);
    }
    let value = match parameter.unit() {
        Unit::Picoseconds => number::real(text)
            .filter(|time| *time >= 0.0)
            .map(|time| (time * ps_per_time_unit).round() as u64),
        Unit::Flag => number::boolean(text).map(u64::from),
        _ => number::integer(text),
    };
    match value {
        Some(value) if Details::can_hold(parameter, value) => Ok(Some(value)),
        _ => {
            let shown: String = text.chars().take(60).collect();
            Err(format!(
                "is `{shown}`, which is no value for it; it counts as not given"
            ))
        }
    }
}

pub fn parameter_text(parameter: Parameter, value: u64, ps_per_time_unit: f64) -> String {
    match parameter.unit() {
        Unit::Picoseconds => (value as f64 / ps_per_time_unit).to_string(),
        Unit::Flag => (value != 0).to_string(),
        _ => value.to_string(),
    }
}
