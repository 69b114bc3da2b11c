//! How a signal's raw values map to physical ones. Nothing here is needed for scheduling, so faults are passed over.

use varislot_core::Coding;
use varislot_xml_edit::{Node, number};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

pub fn read_all(reader: &mut Reader) {
    for (signal, &path) in reader.network.signals.iter_mut().zip(&reader.links.signals) {
        signal.coding = read(reader.model, path).map(Box::new);
    }
}

fn read(model: &Model, signal: PathId) -> Option<Coding> {
    let properties = properties(model, model.index.first(signal)?);
    let property = |reference: &str| {
        let target = properties.iter().find_map(|&el| model.optional_target(el, reference))?;
        model.index.first(target)
    };

    let method = property("COMPU-METHOD-REF");
    let unit = method
        .and_then(|method| model.follow(method, "UNIT-REF"))
        .or_else(|| property("UNIT-REF"));
    let encoding = property("BASE-TYPE-REF").and_then(|base_type| base_type.node.text_at("BASE-TYPE-ENCODING"));
    let scales = match method {
        Some(method) => method.node.find_all("COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/COMPU-SCALE"),
        None => Vec::new(),
    };

    let coding = Coding {
        signed: encoding.as_deref() == Some("2C"),
        float: encoding.as_deref() == Some("IEEE754"),
        linear: scales.iter().copied().find_map(line),
        unit: unit.and_then(unit_name),
        texts: scales.iter().copied().filter_map(text_entry).collect(),
    };
    (coding != Coding::default()).then_some(coding)
}

/// The signal's own properties, then those of its system signal.
fn properties<'a>(model: &Model<'a>, signal: El<'a>) -> Vec<El<'a>> {
    let own = signal.find("NETWORK-REPRESENTATION-PROPS/*/*");
    let physical = model
        .follow(signal, "SYSTEM-SIGNAL-REF")
        .and_then(|el| el.find("PHYSICAL-PROPS/*/*"));
    own.into_iter().chain(physical).collect()
}

fn unit_name(unit: El) -> Option<String> {
    unit.node
        .text_at("DISPLAY-NAME")
        .or_else(|| unit.node.text_at("SHORT-NAME"))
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
