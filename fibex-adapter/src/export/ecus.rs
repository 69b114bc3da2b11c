//! ECUs with their controllers, connectors and ports.

use std::collections::BTreeSet;

use varislot_core::description::{Description, Prose, Reception, Variant};
use varislot_core::protocol::Configuration;
use varislot_core::{Channel, Diagnostic, Frame, Network, count, list};
use varislot_xml_edit::Element;

use super::parameters;
use super::pdus::instance_id;
use super::writer::{Writer, of_flexray};
use crate::elements::{self, Direction, identified, reference};

pub fn all(writer: &mut Writer, configuration: &Configuration) -> Vec<Element> {
    let (variant, ids) = (writer.variant, writer.ids);
    let on_channel = Channel::BOTH.map(|channel| variant.ecus_on(channel));
    let mut elements = Vec::new();
    for (index, ecu) in variant.network.ecus.iter().enumerate() {
        let channels = variant.network.channels.iter();
        let channels = channels.filter(|channel| on_channel[channel.index()].contains(&index));
        let connectors: Vec<Element> = channels.map(|channel| connector(writer, index, channel)).collect();
        let Some(connectors) = Element::list("fx:CONNECTORS", connectors) else {
            continue;
        };

        let id = &ids.ecus[index];
        let controller = writer.described(
            "fx:CONTROLLER",
            &format!("{id}.Controller"),
            &ecu.label,
            &Prose::default(),
        );
        let controller = of_flexray(controller)
            .with(key_slot_usage(writer, index).inside(&["flexray:KEY-SLOT-USAGE"]))
            .with_all(parameters::of_controller(&configuration.controllers[index]));
        let element = writer.described("fx:ECU", id, &ecu.label, &variant.ecu_facts(index).prose);
        elements.push(element.with(controller.inside(&["fx:CONTROLLERS"])).with(connectors));
    }
    elements
}

/// FIBEX has one key slot for each controller, and only for a sync frame.
fn key_slot_usage(writer: &mut Writer, ecu: usize) -> Element {
    let label = &writer.variant.network.ecus[ecu].label;
    let keys = writer.variant.key_slots(ecu);
    if keys.len() > 1 {
        let what = "only the first key slot is exported, which may leave too few startup frames";
        writer.losses.add("ECU", label, what);
    }
    match keys.first() {
        Some(key) if key.startup => Element::text("flexray:STARTUP-SYNC", key.slot),
        Some(key) if key.sync => Element::text("flexray:SYNC", key.slot),
        Some(_) => {
            writer
                .losses
                .add("ECU", label, "the key slot carries no sync frame, and is not exported");
            Element::new("flexray:NONE")
        }
        None => Element::new("flexray:NONE"),
    }
}

fn connector(writer: &mut Writer, ecu: usize, channel: Channel) -> Element {
    let (variant, ids) = (writer.variant, writer.ids);
    let id = &ids.ecus[ecu];
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for (index, frame) in variant.frames().filter(|(_, frame)| frame.channel == channel) {
        let name = &ids.frames[index];
        let triggering = || format!("{name}.Triggering");
        if variant.ecus_in(&frame.receivers).any(|receiver| receiver == ecu) {
            let port = format!("{id}.Rx.{name}");
            let included = Element::list("fx:INCLUDED-PDUS", included_pdus(writer, &port, frame, ecu));
            inputs.push(elements::port(Direction::In, &port, &triggering(), included));
        }
        if variant.ecus_in(&frame.senders).any(|sender| sender == ecu) {
            let port = format!("{id}.Tx.{name}");
            outputs.push(elements::port(Direction::Out, &port, &triggering(), None));
        }
    }

    let wakes = variant.ecu_facts(ecu).wakes[channel.index()].unwrap_or(false);
    of_flexray(identified("fx:CONNECTOR", &format!("{id}.{channel}")))
        .with(reference("fx:CHANNEL-REF", &format!("Channel_{channel}")))
        .with(reference("fx:CONTROLLER-REF", &format!("{id}.Controller")))
        .with(Element::list("fx:INPUTS", inputs))
        .with(Element::list("fx:OUTPUTS", outputs))
        .with(Element::text("flexray:WAKE-UP-CHANNEL", wakes))
}

/// None, if the ECU takes all of the frame.
fn included_pdus<'w>(writer: &mut Writer<'w>, port: &str, frame: &'w Frame, ecu: usize) -> Vec<Element> {
    let (variant, ids) = (writer.variant, writer.ids);
    let (pdus, mut is_whole): (BTreeSet<usize>, bool) = match variant.reception(frame, ecu) {
        Reception::WholeFrame => (variant.mappings(frame).map(|mapping| mapping.pdu).collect(), true),
        Reception::Pdus(pdus) => (pdus, false),
    };
    let mut included = Vec::new();
    for pdu in pdus {
        let id = format!("{port}.{}", ids.pdus[pdu]);
        let signals = included_signals(writer, &id, pdu, ecu);
        is_whole &= signals.is_empty();
        let triggering = format!("{}.{}", ids.pdus[pdu], frame.channel);
        included.push(elements::included_pdu(&id, &triggering, signals));
    }
    if is_whole { Vec::new() } else { included }
}

/// None, if the ECU takes all of the PDU.
fn included_signals(writer: &mut Writer, owner: &str, pdu: usize, ecu: usize) -> Vec<Element> {
    let (variant, ids) = (writer.variant, writer.ids);
    let key = &variant.network.ecus[ecu].label.key;
    let Some(content) = variant.content(pdu) else {
        return Vec::new();
    };
    let mut multiplexed = content.with_parts().skip(1).flat_map(|part| &part.signals);
    if content.has_signal_named_by(key) && multiplexed.any(|placed| !placed.receivers.contains(key)) {
        let what = "which receiver takes which multiplexed signal is not exported";
        writer.losses.add("PDU", &content.label, what);
    }

    let taken = content.signals_for(key);
    if taken.len() == content.signals.len() {
        return Vec::new();
    }
    let entries = taken.into_iter().map(|placed| {
        let instance = instance_id(ids, &ids.pdus[pdu], placed);
        elements::included_signal(&instance_id(ids, owner, placed), &instance)
    });
    entries.collect()
}

/// A port takes some of a frame's PDUs or all, but never none.
pub fn whole_frames_note(network: &Network, description: &Description) -> Option<Diagnostic> {
    let mut names = BTreeSet::new();
    for variant in Variant::all(network, description) {
        let frames = variant.frames().filter(|(_, frame)| variant.has_idle_receiver(frame));
        names.extend(frames.map(|(_, frame)| &frame.label.name));
    }
    let message = format!(
        "for {}, a receiver that takes none of the PDUs in some variant gets the whole frame there: {}",
        count(names.len(), "frame"),
        list(&names)
    );
    (!names.is_empty()).then(|| Diagnostic::note("assumed", &network.cluster.label.origin, message))
}

/// FIBEX says of each connector whether it may wake its channel.
pub fn wakeup_note(network: &Network, description: &Description) -> Option<Diagnostic> {
    let mut facts = description.ecus.values().flat_map(|facts| facts.values());
    let is_unsaid = !network.ecus.is_empty() && facts.all(|facts| facts.wakes == [None, None]);
    let message = "the source does not say which ECUs may wake the bus, so WAKE-UP-CHANNEL is false for all";
    is_unsaid.then(|| Diagnostic::note("derived-parameters", &network.cluster.label.origin, message))
}
