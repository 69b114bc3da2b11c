//! How a signal's raw values map to physical ones. Nothing here is needed for scheduling, so faults are passed over.

use varislot_core::Coding;
use varislot_xml_edit::number;

use crate::Project;
use crate::index::{El, PathId};

pub fn read(project: &Project, signal: PathId) -> Option<Coding> {
    let first = |path: PathId| project.index.elements(path).next();
    let signal = first(signal)?;
    let system_signal = project.optional_target(signal, "SYSTEM-SIGNAL-REF").and_then(first);
    let properties = [
        signal.find("NETWORK-REPRESENTATION-PROPS/*/*"),
        system_signal.and_then(|el| el.find("PHYSICAL-PROPS/*/*")),
    ];
    let target = |name: &str| {
        properties
            .iter()
            .flatten()
            .find_map(|&el| project.optional_target(el, name))
            .and_then(first)
    };
    let (method, base_type) = (target("COMPU-METHOD-REF"), target("BASE-TYPE-REF"));
    let text = |el: El, path: &str| el.node.find(path).map(|node| node.text().into_owned());
    let unit = method
        .and_then(|method| project.optional_target(method, "UNIT-REF"))
        .and_then(first)
        .or_else(|| target("UNIT-REF"));
    let encoding = base_type
        .and_then(|el| text(el, "BASE-TYPE-ENCODING"))
        .unwrap_or_default();
    let scales = method
        .map(|method| method.find_all("COMPU-INTERNAL-TO-PHYS/COMPU-SCALES/COMPU-SCALE"))
        .unwrap_or_default();
    let linear = |scale: &El| {
        let numbers = |part: &str| {
            scale
                .find_all(&format!("COMPU-RATIONAL-COEFFS/{part}/V"))
                .iter()
                .map(|v| number::real(&v.node.text()))
                .collect::<Option<Vec<f64>>>()
        };
        Coding::line(&numbers("COMPU-NUMERATOR")?, &numbers("COMPU-DENOMINATOR")?)
    };
    let entry = |&scale: &El| {
        let lowest = text(scale, "LOWER-LIMIT")?;
        Some((
            lowest.clone(),
            text(scale, "UPPER-LIMIT").unwrap_or(lowest),
            text(scale, "COMPU-CONST/VT")?,
        ))
    };
    let coding = Coding {
        signed: encoding == "2C",
        float: encoding == "IEEE754",
        linear: scales.iter().find_map(linear),
        unit: unit.and_then(|unit| text(unit, "DISPLAY-NAME").or_else(|| text(unit, "SHORT-NAME"))),
        texts: scales.iter().filter_map(entry).collect(),
    };
    (coding != Coding::default()).then_some(coding)
}
