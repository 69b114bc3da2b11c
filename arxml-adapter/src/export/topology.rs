//! The parameters of the cluster, and the ECUs' controllers and connectors.

use varislot_adapter::parameter_text;
use varislot_core::description::Losses;
use varislot_core::{Channel, Cluster, KeySlot, Label, Parameter, Values};
use varislot_xml_edit::Element;

use crate::elements::{named, reference};
use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, PS_PER_TIME_UNIT};

const CONTROLLER: &str = "FLEXRAY-COMMUNICATION-CONTROLLER";
const CONNECTOR: &str = "FLEXRAY-COMMUNICATION-CONNECTOR";

/// The FLEXRAY-CLUSTER-VARIANTS.
pub fn cluster_content(cluster: &Cluster, values: &Values, channels: Vec<Element>) -> Element {
    Element::new("FLEXRAY-CLUSTER-CONDITIONAL")
        .with(Element::list("PHYSICAL-CHANNELS", channels))
        .with(Element::text("PROTOCOL-NAME", "FlexRay"))
        .with(Element::text(
            "PROTOCOL-VERSION",
            if cluster.protocol_3 { "3.0" } else { "2.1" },
        ))
        .with(Element::text("CYCLE", cluster.cycle_ns as f64 / 1e9))
        .with(Element::text("CYCLE-COUNT-MAX", cluster.cycle_count - 1))
        .with(Element::text("NUMBER-OF-STATIC-SLOTS", cluster.static_slots))
        .with(Element::text(
            "PAYLOAD-LENGTH-STATIC",
            cluster.payload_bits.div_ceil(16),
        ))
        .with_all(parameters(OF_CLUSTER, values))
        .inside(&["FLEXRAY-CLUSTER-VARIANTS"])
}

fn parameters(names: &'static [(&str, Parameter)], values: &Values) -> impl Iterator<Item = Element> {
    names.iter().filter_map(|&(name, parameter)| {
        let text = parameter_text(parameter, values.get(parameter)?, PS_PER_TIME_UNIT);
        Some(Element::text(name, text))
    })
}

pub fn channel(channel: Channel) -> Element {
    named("FLEXRAY-PHYSICAL-CHANNEL", channel.name()).with(Element::text("CHANNEL-NAME", format!("CHANNEL-{channel}")))
}

/// The COMM-CONTROLLERS of an ECU. A second key slot has the role of the first.
pub fn controllers(ecu: &Label, key_slots: &[&KeySlot], values: &Values, losses: &mut Losses) -> Element {
    let first = key_slots.first();
    let second = key_slots
        .get(1)
        .filter(|second| first.is_some_and(|first| (first.startup, first.sync) == (second.startup, second.sync)));
    if key_slots.len() > 1 + second.iter().count() {
        losses.add("ECU", ecu, "a further key slot is not exported");
    }
    let settings = Element::new("FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL")
        .with(first.map(|key| Element::text("KEY-SLOT-ID", key.slot)))
        .with(Element::text(
            "KEY-SLOT-USED-FOR-START-UP",
            first.is_some_and(|key| key.startup),
        ))
        .with(Element::text(
            "KEY-SLOT-USED-FOR-SYNC",
            first.is_some_and(|key| key.sync),
        ))
        .with(second.map(|key| Element::text("SECOND-KEY-SLOT-ID", key.slot)))
        .with_all(parameters(OF_CONTROLLER, values));
    named(CONTROLLER, "Controller")
        .with(settings.inside(&["FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS"]))
        .inside(&["COMM-CONTROLLERS"])
}

pub fn connector_name(channel: Channel) -> String {
    format!("Connector{channel}")
}

pub fn connector(ecu_path: &str, channel: Channel, ports: Vec<Element>) -> Element {
    named(CONNECTOR, &connector_name(channel))
        .with(reference(
            "COMM-CONTROLLER-REF",
            CONTROLLER,
            &format!("{ecu_path}/Controller"),
        ))
        .with(Element::list("ECU-COMM-PORT-INSTANCES", ports))
}

/// An entry of a channel's COMM-CONNECTORS.
pub fn attachment(ecu_path: &str, channel: Channel) -> Element {
    let path = format!("{ecu_path}/{}", connector_name(channel));
    reference("COMMUNICATION-CONNECTOR-REF", CONNECTOR, &path).inside(&["COMMUNICATION-CONNECTOR-REF-CONDITIONAL"])
}
