//! The file as a whole, and its cluster, ECUs and frames.

use rustc_hash::FxHashSet;
use varislot_adapter::Known;
use varislot_core::description::{EcuFacts, FrameFacts};
use varislot_core::{Channel, Label, Network};
use varislot_xml_edit::Node;

use super::describer::{Describer, prose};
use crate::file::{id, origin, short_name};
use crate::links::{FileLinks, Links};
use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, local};
use crate::purposes;

const FILE: Known = Known {
    noun: "file",
    children: "CLUSTERS CHANNELS ECUS PDUS FRAMES SIGNALS UNIT-SPEC CODINGS SIGNAL-GROUPS",
};
const CLUSTER: Known = Known {
    noun: "cluster",
    children: "LONG-NAME DESC IS-HIGH-LOW-BIT-ORDER=true BIT-COUNTING-POLICY PROTOCOL PROTOCOL-VERSION CHANNEL-REFS \
               MEDIUM=ELECTRICAL NUMBER-OF-CYCLES WAKE-UP CYCLE NUMBER-OF-STATIC-SLOTS PAYLOAD-LENGTH-STATIC",
};
const CHANNEL: Known = Known {
    noun: "channel",
    children: "PDU-TRIGGERINGS FRAME-TRIGGERINGS FLEXRAY-CHANNEL-NAME",
};
const ECU: Known = Known {
    noun: "ECU",
    children: "LONG-NAME DESC CONTROLLERS CONNECTORS CHANNEL-REF CONTROLLER-REF INPUTS OUTPUTS WAKE-UP-CHANNEL \
               KEY-SLOT-USAGE",
};
const FRAME: Known = Known {
    noun: "frame",
    children: "LONG-NAME DESC BYTE-LENGTH FRAME-TYPE PDU-INSTANCES TIMINGS FRAME-REF SLOT-ID BASE-CYCLE \
               CYCLE-REPETITION CYCLE-COUNTER PDU-REF BIT-POSITION IS-HIGH-LOW-BYTE-ORDER PDU-UPDATE-BIT-POSITION",
};

/// Names what the file has beside its FlexRay clusters.
pub fn describe_file(describer: &mut Describer, network: &Network) {
    let file = describer.file;
    let label = Label::new(file.root.document().name(), origin(file.root));
    for section in ["ELEMENTS", "PROCESSING-INFORMATION", "REQUIREMENTS"] {
        for node in file.root.find_all(section) {
            describer.name_rest(node, &FILE, &label);
        }
    }
    if file.counting.is_doubtful {
        let what = "the big-endian signals fit more than one way of counting bits, so have a tool check one";
        describer.lose("file", &label, what);
    }

    for cluster in file.root.find_all("ELEMENTS/CLUSTERS/CLUSTER") {
        let label = file.label(cluster);
        if label.key == network.cluster.label.key {
            describer.description.cluster.add(prose(cluster), &file.variants);
            let rest = cluster.children().filter(|child| !is_parameter(*child, OF_CLUSTER));
            CLUSTER.name_rest(rest, &label, &mut describer.description.losses);
        } else if cluster.child("NUMBER-OF-STATIC-SLOTS").is_none() {
            describer.lose("cluster", &label, "nothing is exported, since it is no FlexRay cluster");
        }
    }
    name_unused(describer);
}

fn is_parameter<T>(node: Node, names: &[(&str, T)]) -> bool {
    names.iter().any(|(name, _)| node.is(local(name)))
}

fn name_unused(describer: &mut Describer) {
    let file = describer.file;
    let used: FxHashSet<_> = file
        .root
        .descendants()
        .filter_map(|node| node.attribute("ID-REF"))
        .collect();
    for (noun, path) in [("frame", "FRAMES/*"), ("PDU", "PDUS/*"), ("signal", "SIGNALS/*")] {
        for node in file.root.find_all(&format!("ELEMENTS/{path}")) {
            if !used.contains(&*id(node)) {
                describer.lose(
                    noun,
                    &file.label(node),
                    "nothing is exported, since it is on no channel",
                );
            }
        }
    }
    for ecu in file.root.find_all("ELEMENTS/ECUS/ECU") {
        if ecu.find("CONNECTORS/CONNECTOR").is_none() {
            describer.lose(
                "ECU",
                &file.label(ecu),
                "nothing is exported, since it is on no channel",
            );
        }
    }
}

pub fn describe_topology<'a>(describer: &mut Describer<'_, 'a>, network: &Network, own: &FileLinks<'a>) {
    let file = describer.file;
    for &channel in own.channels.iter().flatten() {
        describer.name_rest(channel, &CHANNEL, &file.label(channel));
    }

    for (index, ecu) in network.ecus.iter().enumerate() {
        let mut facts = None::<EcuFacts>;
        let mut controllers = FxHashSet::default();
        for channel in Channel::BOTH {
            let Some(&connector) = own.connectors.get(&(index, channel)) else {
                continue;
            };
            let facts = facts.get_or_insert_default();
            facts.wakes[channel.index()] = connector
                .child("WAKE-UP-CHANNEL")
                .map(|_| describer.flag(connector, "WAKE-UP-CHANNEL"));
            describer.name_rest(connector, &ECU, &ecu.label);

            if let Some(node) = connector.ancestors().find(|node| node.is("ECU")) {
                facts.prose = prose(node);
                describer.name_rest(node, &ECU, &ecu.label);
            }
            if let Some(controller) = file.optional_target(connector, "CONTROLLER-REF") {
                controllers.insert(controller.id());
                let rest = controller
                    .children()
                    .filter(|child| !is_parameter(*child, OF_CONTROLLER));
                ECU.name_rest(rest, &ecu.label, &mut describer.description.losses);
            }
        }
        if controllers.len() > 1 {
            describer.lose(
                "ECU",
                &ecu.label,
                "its controllers become one, with the parameters of the first",
            );
        }
        if let Some(facts) = facts {
            let known = describer.description.ecus.entry(ecu.label.key.clone()).or_default();
            known.add(facts, &file.variants);
        }
    }
}

pub fn describe_frames<'a>(describer: &mut Describer<'_, 'a>, network: &Network, links: &Links<'a>) {
    let file = describer.file;
    let mut described = FxHashSet::default();
    for (frame, link) in network.frames.iter().zip(&links.frames) {
        if !std::ptr::eq(link.triggering.document(), file.root.document()) || !frame.variants.intersects(&file.variants)
        {
            continue;
        }
        described.insert(link.triggering.id());
        let facts = FrameFacts {
            prose: prose(link.definition),
            purpose: link.definition.text_at("FRAME-TYPE").map(|word| purposes::parse(&word)),
        };
        let known = describer.description.frames.entry(frame.label.key.clone()).or_default();
        known.add(facts, &file.variants);

        let instances = link.definition.find_all("PDU-INSTANCES/PDU-INSTANCE");
        if instances.len() > frame.mappings.len() {
            describer.lose("frame", &frame.label, "a PDU instance is faulty, and is not exported");
        }
        // A frame without PDUs is described as a PDU.
        let definition = Some(link.definition).filter(|_| !instances.is_empty() || frame.mappings.is_empty());
        let timings = link.triggering.find_all("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING");
        for node in [link.triggering]
            .into_iter()
            .chain(definition)
            .chain(timings)
            .chain(instances)
        {
            describer.name_rest(node, &FRAME, &frame.label);
        }
    }

    let channels = links
        .files
        .get(&file.scope)
        .into_iter()
        .flat_map(|own| own.channels)
        .flatten();
    for triggering in channels.flat_map(|channel| channel.find_all("FRAME-TRIGGERINGS/FRAME-TRIGGERING")) {
        if !described.contains(&triggering.id()) {
            let label = Label::new(&short_name(triggering), origin(triggering));
            describer.lose(
                "frame triggering",
                &label,
                "nothing is exported, since its frame is missing",
            );
        }
    }
}
