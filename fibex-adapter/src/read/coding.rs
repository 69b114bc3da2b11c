//! How a signal's raw values map to physical ones.

use varislot_core::Coding;
use varislot_xml_edit::{Node, number};

use crate::file::File;

/// `None` if the CODING says no more than the length.
pub fn read<'a>(file: &File<'a>, node: Node<'a>) -> Option<Coding> {
    let base_type = node
        .child("CODED-TYPE")
        .and_then(|coded| coded.attribute("BASE-DATA-TYPE"))
        .unwrap_or_default();
    let scales = node.find_all("COMPU-METHODS/COMPU-METHOD/COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/COMPU-SCALE");
    let unit = file.optional_target(node, "COMPU-METHODS/COMPU-METHOD/UNIT-REF");

    let coding = Coding {
        signed: base_type.starts_with("A_INT"),
        float: base_type.starts_with("A_FLOAT"),
        linear: scales.iter().copied().find_map(line),
        unit: unit
            .and_then(|unit| unit.text_at("DISPLAY-NAME"))
            .filter(|name| !name.is_empty()),
        texts: scales.iter().copied().filter_map(text_entry).collect(),
    };
    (coding != Coding::default()).then_some(coding)
}

/// Offset and factor, if the scale is a line.
fn line(scale: Node) -> Option<(f64, f64)> {
    let numerator = reals(scale, "COMPU-RATIONAL-COEFFS/COMPU-NUMERATOR/V")?;
    let denominator = reals(scale, "COMPU-RATIONAL-COEFFS/COMPU-DENOMINATOR/V")?;
    Coding::line(&numerator, &denominator)
}

fn reals(scale: Node, path: &str) -> Option<Vec<f64>> {
    scale
        .find_all(path)
        .iter()
        .map(|value| number::real(&value.text()))
        .collect()
}

/// Lowest and highest raw value, and their text.
fn text_entry(scale: Node) -> Option<(String, String, String)> {
    let lowest = scale.text_at("LOWER-LIMIT")?;
    let highest = scale.text_at("UPPER-LIMIT").unwrap_or_else(|| lowest.clone());
    Some((lowest, highest, scale.text_at("COMPU-CONST/VT")?))
}
