//! The sections of a file, with its cluster, channels and frames.

use varislot_core::protocol::Configuration;
use varislot_core::{Channel, Frame, Mapping, identifier};
use varislot_xml_edit::Element;

use super::writer::{Writer, of_flexray};
use super::{codings, ecus, parameters, pdus, timings};
use crate::elements::{self, Anchor, FLEXRAY, FX, HO, identified, named, reference};

pub fn document(writer: &mut Writer, configuration: &Configuration, version: &str) -> Element {
    let variant = writer.variant;
    let network = variant.network;
    let channels: Vec<Element> = network.channels.iter().map(|name| channel(writer, name)).collect();
    let frames: Vec<Element> = variant.frames().map(|(index, own)| frame(writer, index, own)).collect();

    // The signals and groups are those that writing the PDUs has met.
    let content = Element::new("fx:ELEMENTS")
        .with(cluster(writer, configuration).inside(&["fx:CLUSTERS"]))
        .with(Element::list("fx:CHANNELS", channels))
        .with(Element::list("fx:ECUS", ecus::all(writer, configuration)))
        .with(Element::list("fx:PDUS", pdus::all(writer)))
        .with(Element::list("fx:FRAMES", frames))
        .with(Element::list("fx:SIGNALS", signals(writer)));
    let groups = Element::list("fx:SIGNAL-GROUPS", groups(writer));

    Element::new("fx:FIBEX")
        .attribute("xmlns:fx", FX)
        .attribute("xmlns:ho", HO)
        .attribute("xmlns:flexray", FLEXRAY)
        .attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .attribute("VERSION", version)
        .with(named(
            "fx:PROJECT",
            "Project",
            &identifier(&network.variants[variant.index]),
        ))
        .with(content)
        .with(codings::processing_information(&writer.signals, writer.losses))
        .with(groups.map(|groups| groups.inside(&["fx:REQUIREMENTS"])))
}

fn cluster(writer: &mut Writer, configuration: &Configuration) -> Element {
    let network = writer.variant.network;
    let channels = network
        .channels
        .iter()
        .map(|channel| reference("fx:CHANNEL-REF", &format!("Channel_{channel}")));
    let channels = Element::new("fx:CHANNEL-REFS").with_all(channels);
    let prose = writer.variant.cluster_prose();
    of_flexray(writer.described("fx:CLUSTER", "Cluster", &network.cluster.label, &prose)).with_all(
        parameters::of_cluster(&network.cluster, &configuration.cluster, channels),
    )
}

fn channel(writer: &mut Writer, channel: Channel) -> Element {
    let (variant, ids) = (writer.variant, writer.ids);
    let mut pdu_triggerings = Vec::new();
    for pdu in variant.pdus_on(channel) {
        let id = &ids.pdus[pdu];
        let triggering = identified("fx:PDU-TRIGGERING", &format!("{id}.{channel}"))
            .with(timings::of_pdu(writer, pdu))
            .with(reference("fx:PDU-REF", id));
        pdu_triggerings.push(triggering);
    }

    let mut frame_triggerings = Vec::new();
    for (index, frame) in variant.frames().filter(|(_, frame)| frame.channel == channel) {
        let id = &ids.frames[index];
        let timings = frame
            .timings
            .iter()
            .map(|timing| elements::typed(elements::timing(timing), "flexray:"));
        frame_triggerings.push(elements::frame_triggering(&format!("{id}.Triggering"), timings, id));
    }

    let name = format!("Channel_{channel}");
    of_flexray(named("fx:CHANNEL", &name, &name))
        .with(Element::list("fx:PDU-TRIGGERINGS", pdu_triggerings))
        .with(Element::list("fx:FRAME-TRIGGERINGS", frame_triggerings))
        .with(Element::text("flexray:FLEXRAY-CHANNEL-NAME", channel))
}

fn frame<'w>(writer: &mut Writer<'w>, index: usize, frame: &'w Frame) -> Element {
    let (variant, ids) = (writer.variant, writer.ids);
    let id = &ids.frames[index];
    let instance = |mapping: &Mapping| {
        let pdu = &ids.pdus[mapping.pdu];
        let instance = format!("{id}.{pdu}.{}", mapping.bit_offset);
        elements::pdu_instance(&instance, pdu, mapping, Anchor::LittleEndian)
    };
    let facts = variant.frame_facts(frame);
    let word = match &facts.purpose {
        Some(purpose) => writer.type_word("frame", &frame.label, purpose),
        None => crate::purposes::word(&variant.common_purpose(frame)).unwrap_or("OTHER"),
    };
    writer
        .described("fx:FRAME", id, &frame.label, &facts.prose)
        .with(Element::text("fx:BYTE-LENGTH", frame.bits.div_ceil(8)))
        .with(Element::text("fx:FRAME-TYPE", word))
        .with(Element::list("fx:PDU-INSTANCES", variant.mappings(frame).map(instance)))
}

fn signals(writer: &mut Writer) -> Vec<Element> {
    let mut elements = Vec::new();
    for (id, signal) in writer.signals.clone() {
        let element = writer
            .described("fx:SIGNAL", id, &signal.label, &signal.prose)
            .with(signal.initial.map(|value| Element::text("fx:DEFAULT-VALUE", value)))
            .with(reference("fx:CODING-REF", &format!("{id}.Coding")));
        elements.push(element);
    }
    elements
}

fn groups(writer: &mut Writer) -> Vec<Element> {
    let ids = writer.ids;
    let mut elements = Vec::new();
    for (id, group) in writer.groups.clone() {
        let members = group.members.iter().enumerate().map(|(index, key)| {
            Element::new("fx:ORDERED-SIGNAL")
                .with(Element::text("fx:SEQUENCE-NUMBER", index))
                .with(reference("fx:SIGNAL-REF", ids.signal(key)))
        });
        let element = writer.described("fx:SIGNAL-GROUP", id, &group.label, &group.prose);
        elements.push(element.with(Element::list("fx:ORDERED-SIGNALS", members)));
    }
    elements
}
