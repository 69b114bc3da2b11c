//! The parameters of a cluster and of a controller.

use varislot_adapter::parameter_text;
use varislot_core::Cluster;
use varislot_core::{Parameter, Values};
use varislot_xml_edit::Element;

use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, PS_PER_TIME_UNIT};

/// The children of a CLUSTER that follow its name and description.
pub fn of_cluster(cluster: &Cluster, values: &Values, channels: Element) -> Vec<Element> {
    let mut elements = Vec::new();
    for &(name, parameter) in OF_CLUSTER {
        let element = element(name, parameter, values);
        if !name.contains("WAKE-UP") {
            elements.extend(element);
        }
        // What is no low-level parameter lies between them.
        match parameter {
            Parameter::Speed => elements.extend(protocol(cluster, channels.clone())),
            Parameter::StartSequence => elements.push(wake_up(values)),
            Parameter::Minislots => {
                elements.push(Element::text("flexray:NUMBER-OF-STATIC-SLOTS", cluster.static_slots))
            }
            Parameter::OffsetCorrectionStart => {
                let words = cluster.payload_bits.div_ceil(16);
                elements.push(Element::text("flexray:PAYLOAD-LENGTH-STATIC", words));
            }
            Parameter::Bit => elements.push(Element::text("flexray:CYCLE", cluster.cycle_ns as f64 / 1e3)),
            _ => {}
        }
    }
    elements
}

pub fn of_controller(values: &Values) -> impl Iterator<Item = Element> {
    OF_CONTROLLER
        .iter()
        .filter_map(|&(name, parameter)| element(name, parameter, values))
}

fn protocol(cluster: &Cluster, channels: Element) -> [Element; 7] {
    [
        Element::text("fx:IS-HIGH-LOW-BIT-ORDER", true),
        Element::text("fx:BIT-COUNTING-POLICY", "SAWTOOTH"),
        Element::text("fx:PROTOCOL", "FlexRay").attribute("xsi:type", "flexray:PROTOCOL-TYPE"),
        Element::text("fx:PROTOCOL-VERSION", if cluster.protocol_3 { "3.0" } else { "2.1" }),
        channels,
        Element::text("fx:MEDIUM", "ELECTRICAL"),
        Element::text("fx:NUMBER-OF-CYCLES", cluster.cycle_count),
    ]
}

fn wake_up(values: &Values) -> Element {
    let names = OF_CLUSTER.iter().filter(|(name, _)| name.contains("WAKE-UP"));
    Element::new("flexray:WAKE-UP").with_all(names.filter_map(|&(name, parameter)| element(name, parameter, values)))
}

fn element(name: &'static str, parameter: Parameter, values: &Values) -> Option<Element> {
    let text = parameter_text(parameter, values.get(parameter)?, PS_PER_TIME_UNIT);
    Some(Element::text(name, text))
}
