//! The packages of one variant: its cluster with the channels, its ECUs, and all that these refer to.

use std::collections::{BTreeMap, BTreeSet};

use varislot_core::Channel;
use varislot_core::description::Reception;
use varislot_core::protocol::Configuration;
use varislot_xml_edit::Element;

use super::builder::{Builder, Ends, described};
use super::document::{listed, package, system};
use super::frames::Frames;
use super::pdus::{self, Triggerings, WrittenPdu};
use super::timing::Extensions;
use super::topology;

/// The AR-PACKAGES.
pub fn packages(mut builder: Builder, configuration: &Configuration) -> Element {
    let variant = builder.variant;
    let mut pdus = BTreeMap::new();
    let mut timing = Extensions::default();
    for pdu in variant.pdus() {
        if let Some(content) = variant.content(pdu) {
            variant.name_other_periods(pdu, builder.losses);
            pdus.insert(
                pdu,
                pdus::write(&mut builder, content, variant.period_ns(pdu), &mut timing),
            );
        }
    }

    let mut frames = Frames::default();
    let channels = variant.network.channels.iter();
    let channels = channels
        .map(|name| channel(&mut builder, name, &pdus, &mut frames))
        .collect();
    let content = topology::cluster_content(&variant.network.cluster, &configuration.cluster, channels);
    let cluster = described("FLEXRAY-CLUSTER", &builder.cluster_name, &variant.cluster_prose()).with(content);
    add_ecus(&mut builder, configuration);

    let entries = [listed(cluster.name, &format!("/Topology/{}", builder.cluster_name))];
    let fixed = [
        package("System", [system(entries.into_iter().chain(builder.listed))]),
        package("Topology", [cluster]),
        package("Timing", timing.finish()),
    ];
    let others = builder
        .packages
        .into_iter()
        .map(|(name, elements)| package(&name, elements));
    Element::new("AR-PACKAGES").with_all(fixed.into_iter().chain(others).flatten())
}

fn channel<'b>(
    builder: &mut Builder<'b>,
    channel: Channel,
    pdus: &BTreeMap<usize, WrittenPdu>,
    frames: &mut Frames,
) -> Element {
    let variant = builder.variant;
    let mut triggerings = Triggerings::default();
    for (pdu, ends) in ends_of_pdus(builder, channel) {
        triggerings.add(builder, channel, &pdus[&pdu], &ends);
    }
    let frame_triggerings = frames.triggerings(builder, channel, pdus);

    let ecus = variant.ecus_on(channel).into_iter();
    let attachments = ecus.map(|ecu| topology::attachment(&builder.ecus[ecu].path(), channel));
    topology::channel(channel)
        .with(Element::list("COMM-CONNECTORS", attachments))
        .with(Element::list("FRAME-TRIGGERINGS", frame_triggerings))
        .with(Element::list("I-SIGNAL-TRIGGERINGS", triggerings.of_signals))
        .with(Element::list("PDU-TRIGGERINGS", triggerings.of_pdus))
}

/// By their routes, and in the dynamic segment, where they have none, by their frames.
fn ends_of_pdus(builder: &Builder, channel: Channel) -> BTreeMap<usize, Ends> {
    let variant = builder.variant;
    let mut all: BTreeMap<usize, Ends> = BTreeMap::new();
    for pdu in variant.pdus_on(channel) {
        let route = &variant.network.pdus[pdu].routes[channel.index()];
        let ends = Ends {
            senders: variant.ecus_in(&route.senders).collect(),
            receivers: variant.ecus_in(&route.inherited).collect(),
        };
        all.insert(pdu, ends);
    }
    keep_those_that_hear_every_frame(builder, channel, &mut all);
    for (&pdu, ends) in &mut all {
        let route = &variant.network.pdus[pdu].routes[channel.index()];
        ends.receivers.extend(variant.ecus_in(&route.receivers));
    }

    let frames = variant.frames().map(|(_, frame)| frame);
    for frame in frames.filter(|frame| frame.channel == channel && variant.network.is_dynamic(frame)) {
        for mapping in variant.mappings(frame) {
            let takes_it = |ecu: &usize| match variant.reception(frame, *ecu) {
                Reception::WholeFrame => true,
                Reception::Pdus(pdus) => pdus.contains(&mapping.pdu),
            };
            let ends = all.entry(mapping.pdu).or_default();
            ends.senders.extend(variant.ecus_in(&frame.senders));
            ends.receivers
                .extend(variant.ecus_in(&frame.receivers).filter(takes_it));
        }
    }
    all
}

/// An ECU that only receives frames gets a port for a PDU if it receives all that carry it.
fn keep_those_that_hear_every_frame(builder: &Builder, channel: Channel, ends: &mut BTreeMap<usize, Ends>) {
    let variant = builder.variant;
    for (_, frame) in variant.frames().filter(|(_, frame)| frame.channel == channel) {
        let hearing: BTreeSet<usize> = variant.ecus_in(&frame.receivers).collect();
        for mapping in variant.mappings(frame) {
            if let Some(ends) = ends.get_mut(&mapping.pdu) {
                ends.receivers.retain(|ecu| hearing.contains(ecu));
            }
        }
    }
}

fn add_ecus(builder: &mut Builder, configuration: &Configuration) {
    let variant = builder.variant;
    let on_channel = Channel::BOTH.map(|channel| variant.ecus_on(channel));
    let present: BTreeSet<usize> = on_channel.iter().flatten().copied().collect();
    for ecu in present {
        let place = builder.ecus[ecu].clone();
        let facts = variant.ecu_facts(ecu);
        let mut connectors = Vec::new();
        for channel in Channel::BOTH
            .into_iter()
            .filter(|channel| on_channel[channel.index()].contains(&ecu))
        {
            let ports = builder.ports.remove(&(ecu, channel)).unwrap_or_default();
            let wakes = facts.wakes[channel.index()].map(|wakes| Element::text("WAKE-UP-CHANNEL", wakes));
            connectors.push(topology::connector(&place.path(), channel, ports).with(wakes));
        }

        let label = &variant.network.ecus[ecu].label;
        let values = &configuration.controllers[ecu];
        let element = described("ECU-INSTANCE", &place.name, &facts.prose)
            .with(topology::controllers(
                label,
                &variant.key_slots(ecu),
                values,
                builder.losses,
            ))
            .with(Element::list("CONNECTORS", connectors));
        builder.add_listed(&place, element);
    }
}
