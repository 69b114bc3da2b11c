//! A MULTIDIMENSIONAL-TIME: a unit, given by its CSE code, and a factor.

use varislot_core::Diagnostic;
use varislot_xml_edit::{ValueReader, number};

use crate::index::El;
use crate::model::Model;

/// The nanoseconds of CSE codes 0 to 9.
const CSE_NS: [u64; 10] = [
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
    1_000_000_000,
    10_000_000_000,
    60_000_000_000,
    3_600_000_000_000,
];

/// From this code on the unit is an angle, a revolution or an event.
const FIRST_CODE_OF_NO_TIME: u64 = 100;

/// The constraint's child of this name, in nanoseconds. `None`, with a warning, if its unit is no time.
pub fn time(model: &Model, constraint: El, name: &str) -> Option<u64> {
    let time = constraint.find(name)?;
    let code = model.required(time, "CSE-CODE")?;
    if let Some(code @ FIRST_CODE_OF_NO_TIME..) = number::integer(&code.node.text()) {
        let constraint_name = model.index.name(model.index.path(constraint));
        let message =
            format!("the {name} of {constraint_name} has CSE-CODE {code}, which is no time, so it is not kept to");
        model.report(Diagnostic::warning("constraint", &model.origin(time), message));
        return None;
    }

    let unit_ns = model.parse(code, "a time unit (0 to 9)", parse_unit)?;
    let factor = model.required(time, "CSE-CODE-FACTOR")?;
    model.parse(factor, "a time", |text| number::nanoseconds(text, unit_ns))
}

fn parse_unit(text: &str) -> Option<u64> {
    let code = usize::try_from(number::integer(text)?).ok()?;
    CSE_NS.get(code).copied()
}
