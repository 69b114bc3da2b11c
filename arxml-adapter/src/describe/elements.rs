//! The cluster, its ECUs and frames, and what else in the files bears on the bus.

use rustc_hash::FxHashSet;
use varislot_adapter::Known;
use varislot_core::description::{EcuFacts, FrameFacts, Losses, Prose};
use varislot_core::{Channel, Label, Network};
use varislot_xml_edit::Node;

use super::receivers::pdu_triggerings;
use super::view::View;
use crate::index::PathId;
use crate::model::Model;
use crate::parameters::{OF_CLUSTER, OF_CONTROLLER};

const CLUSTER: Known = Known {
    noun: "cluster",
    children: "LONG-NAME DESC FLEXRAY-CLUSTER-VARIANTS PHYSICAL-CHANNELS PROTOCOL-NAME PROTOCOL-VERSION SPEED CYCLE \
               CYCLE-COUNT-MAX NUMBER-OF-STATIC-SLOTS PAYLOAD-LENGTH-STATIC",
};
const ECU: Known = Known {
    noun: "ECU",
    children: "LONG-NAME DESC COMM-CONTROLLERS CONNECTORS COMM-CONTROLLER-REF ECU-COMM-PORT-INSTANCES WAKE-UP-CHANNEL \
               COMMUNICATION-DIRECTION KEY-SLOT-ID SECOND-KEY-SLOT-ID KEY-SLOT-USED-FOR-START-UP KEY-SLOT-USED-FOR-SYNC",
};
const FRAME: Known = Known {
    noun: "frame",
    children: "LONG-NAME DESC FRAME-LENGTH PDU-TO-FRAME-MAPPINGS FRAME-PORT-REFS FRAME-REF PDU-TRIGGERINGS \
               I-PDU-TRIGGERINGS ABSOLUTELY-SCHEDULED-TIMINGS ALLOW-DYNAMIC-L-SDU-LENGTH=false \
               PAYLOAD-PREAMBLE-INDICATOR",
};

const PDU_TRIGGERING: Known = Known {
    noun: "PDU triggering",
    children: "LONG-NAME DESC ADMIN-DATA VARIATION-POINT I-PDU-PORT-REFS I-PDU-REF I-SIGNAL-TRIGGERINGS",
};

/// Elements about communication that no other format has.
const OTHER_KINDS: [&str; 9] = [
    "CAN-CLUSTER",
    "LIN-CLUSTER",
    "ETHERNET-CLUSTER",
    "GATEWAY",
    "NM-CONFIG",
    "FLEXRAY-TP-CONFIG",
    "FLEXRAY-AR-TP-CONFIG",
    "END-TO-END-PROTECTION-SET",
    "GLOBAL-TIME-DOMAIN",
];

pub fn cluster(view: &mut View, path: PathId) -> Prose {
    let label = view.model.label(path);
    view.name_rest(path, &CLUSTER, &label);
    for conditional in view.all(path, "FLEXRAY-CLUSTER-VARIANTS/*") {
        let rest = conditional
            .node
            .children()
            .filter(|&node| !is_parameter(node, OF_CLUSTER));
        view.name_nodes(rest, &CLUSTER, &label);
    }
    view.prose(path, &label)
}

fn is_parameter<T>(node: Node, names: &[(&str, T)]) -> bool {
    names.iter().any(|(name, _)| node.is(name))
}

pub fn ecu(view: &mut View, path: PathId, channels: &[PathId]) -> EcuFacts {
    let label = view.model.label(path);
    view.name_rest(path, &ECU, &label);
    let mut facts = EcuFacts {
        prose: view.prose(path, &label),
        ..EcuFacts::default()
    };

    let mut controllers = FxHashSet::default();
    for (position, &channel) in channels.iter().enumerate() {
        let letter = match view.text(channel, "CHANNEL-NAME").as_deref() {
            Some("CHANNEL-B") => Channel::B,
            None if position > 0 => Channel::B,
            _ => Channel::A,
        };
        for connector in connectors(view.model, path, channel) {
            let wakes = &mut facts.wakes[letter.index()];
            *wakes = view.flag(connector, "WAKE-UP-CHANNEL").max(*wakes);
            controllers.extend(view.target(connector, "COMM-CONTROLLER-REF"));
            view.name_rest(connector, &ECU, &label);
            for port in view.model.below(connector, "ECU-COMM-PORT-INSTANCES/*") {
                view.name_rest_of(port, &ECU, &label);
            }
        }
    }

    if controllers.len() > 1 {
        view.lose(
            "ECU",
            &label,
            "its controllers become one, with the parameters of the first",
        );
    }
    for controller in controllers {
        for conditional in view.all(controller, "FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS/*") {
            let rest = conditional
                .node
                .children()
                .filter(|&node| !is_parameter(node, OF_CONTROLLER));
            view.name_nodes(rest, &ECU, &label);
        }
    }
    facts
}

/// Those of the ECU that the channel lists. If it lists none, all that the ECU has for FlexRay.
fn connectors(model: &Model, ecu: PathId, channel: PathId) -> Vec<PathId> {
    let listed = model.targets_below(channel, "COMM-CONNECTORS/*/COMMUNICATION-CONNECTOR-REF");
    let mut own = model.members(ecu, "CONNECTORS/FLEXRAY-COMMUNICATION-CONNECTOR");
    own.retain(|connector| listed.is_empty() || listed.contains(connector));
    own
}

pub fn frame(view: &mut View, triggering: PathId, label: &Label) -> FrameFacts {
    view.name_rest(triggering, &FRAME, label);
    let Some(definition) = view.target(triggering, "FRAME-REF") else {
        return FrameFacts::default();
    };
    view.name_rest(definition, &FRAME, label);
    for mapping in view.members(definition, "PDU-TO-FRAME-MAPPINGS/*") {
        let has_pdu = view.model.optional_target(mapping, "PDU-REF").is_some();
        if !has_pdu {
            view.lose("frame", label, "a PDU mapping leads nowhere, and is not exported");
        } else if view.number(mapping.find("START-POSITION")).is_none() {
            view.lose(
                "frame",
                label,
                "a PDU mapping has no position, and is exported at bit 0",
            );
        }
    }
    FrameFacts {
        prose: view.prose(definition, label),
        purpose: None,
    }
}

pub fn name_others(model: &Model, network: &Network, channels: &[PathId], losses: &mut Losses) {
    for kind in OTHER_KINDS {
        for &path in model.index.of_kind(kind) {
            losses.add("element", &model.label(path), &format!("the {kind} is not exported"));
        }
    }

    let read: FxHashSet<&str> = network.frames.iter().map(|frame| &*frame.label.key).collect();
    for &channel in channels {
        for triggering in pdu_triggerings(model, channel) {
            let label = model.label(model.index.path(triggering));
            PDU_TRIGGERING.name_rest(triggering.node.children(), &label, losses);
        }
        for triggering in model.members(channel, "FRAME-TRIGGERINGS/*") {
            let has_frame = !model.targets_below(triggering, "FRAME-REF").is_empty();
            if !has_frame && !read.contains(model.index.text(triggering)) {
                let what = "nothing is exported, since its frame is missing";
                losses.add("frame triggering", &model.label(triggering), what);
            }
        }
    }
}
