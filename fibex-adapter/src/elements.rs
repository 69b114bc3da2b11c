//! The FIBEX elements that both editing and export write, with their children in the order that tool exports have.

use varislot_core::{CycleRule, FrameTiming, Mapping};
use varislot_xml_edit::Element;

pub const FX: &str = "http://www.asam.net/xml/fbx";
pub const HO: &str = "http://www.asam.net/xml";
pub const FLEXRAY: &str = "http://www.asam.net/xml/fbx/flexray";

/// The order of the children that editing may have to add to.
const ORDERS: [(&str, &[&str]); 8] = [
    (
        "ELEMENTS",
        &[
            "CLUSTERS",
            "CHANNELS",
            "ECUS",
            "GATEWAYS",
            "PDUS",
            "FRAMES",
            "FUNCTIONS",
            "SIGNALS",
            "COMPOSITES",
        ],
    ),
    (
        "CHANNEL",
        &[
            "SHORT-NAME",
            "LONG-NAME",
            "DESC",
            "ELEMENT-REVISIONS",
            "PDU-TRIGGERINGS",
            "FRAME-TRIGGERINGS",
            "MANUFACTURER-EXTENSION",
            "FLEXRAY-CHANNEL-NAME",
        ],
    ),
    (
        "FRAME-TRIGGERING",
        &[
            "ELEMENT-REVISIONS",
            "TIMINGS",
            "IDENTIFIER",
            "FRAME-REF",
            "MANUFACTURER-EXTENSION",
        ],
    ),
    (
        "ABSOLUTELY-SCHEDULED-TIMING",
        &[
            "SLOT-ID",
            "CYCLE-COUNTER",
            "BASE-CYCLE",
            "CYCLE-REPETITION",
            "SEND-CONDITION",
        ],
    ),
    (
        "CONNECTOR",
        &[
            "ELEMENT-REVISIONS",
            "CHANNEL-REF",
            "CONTROLLER-REF",
            "INPUTS",
            "OUTPUTS",
            "MANUFACTURER-EXTENSION",
            "WAKE-UP-CHANNEL",
        ],
    ),
    (
        "FRAME",
        &[
            "SHORT-NAME",
            "LONG-NAME",
            "DESC",
            "ELEMENT-REVISIONS",
            "BYTE-LENGTH",
            "FRAME-TYPE",
            "PDU-INSTANCES",
            "MANUFACTURER-EXTENSION",
        ],
    ),
    (
        "PDU-INSTANCE",
        &[
            "ELEMENT-REVISIONS",
            "PDU-REF",
            "BIT-POSITION",
            "IS-HIGH-LOW-BYTE-ORDER",
            "PDU-UPDATE-BIT-POSITION",
            "MANUFACTURER-EXTENSION",
        ],
    ),
    (
        "INCLUDED-PDU",
        &["PDU-TRIGGERING-REF", "COMPLETE-PDU", "INCLUDED-SIGNALS"],
    ),
];

pub fn rank(parent: &str, child: &str) -> Option<usize> {
    ORDERS
        .iter()
        .find(|(name, _)| *name == parent)?
        .1
        .iter()
        .position(|name| *name == child)
}

pub fn identified(kind: &'static str, id: &str) -> Element {
    Element::new(kind).attribute("ID", id)
}

pub fn named(kind: &'static str, id: &str, name: &str) -> Element {
    identified(kind, id).with(Element::text("ho:SHORT-NAME", name))
}

pub fn reference(kind: &'static str, id: &str) -> Element {
    Element::new(kind).attribute("ID-REF", id)
}

pub fn timing(timing: &FrameTiming) -> Element {
    let slot = Element::new("fx:ABSOLUTELY-SCHEDULED-TIMING").with(Element::text("fx:SLOT-ID", timing.slot));
    match timing.cycles {
        CycleRule::Repeated { base, repetition } => slot
            .with(Element::text("fx:BASE-CYCLE", base))
            .with(Element::text("fx:CYCLE-REPETITION", repetition)),
        CycleRule::Counter(cycle) => slot.with(Element::text("fx:CYCLE-COUNTER", cycle)),
        CycleRule::Missing => slot,
    }
}

/// Gives a timing's values the `xsi:type`s that some tools write.
pub fn typed(mut timing: Element, prefix: &str) -> Element {
    for part in &mut timing.content {
        if let varislot_xml_edit::Content::Element(value) = part {
            let kind = match value.name {
                "fx:SLOT-ID" => "SLOT-ID-TYPE",
                "fx:CYCLE-REPETITION" => "CYCLE-REPETITION-TYPE",
                _ => "CYCLE-COUNTER-TYPE",
            };
            value.attributes.push(("xsi:type", format!("{prefix}{kind}")));
        }
    }
    timing
}

pub fn frame_triggering(id: &str, timings: impl IntoIterator<Item = Element>, frame: &str) -> Element {
    identified("fx:FRAME-TRIGGERING", id)
        .with(Element::list("fx:TIMINGS", timings))
        .with(reference("fx:FRAME-REF", frame))
}

/// `high_low` is how far into its first byte a big-endian instance is placed, or `None` for little endian.
pub fn pdu_instance(id: &str, pdu: &str, mapping: &Mapping, high_low: Option<u32>) -> Element {
    identified("fx:PDU-INSTANCE", id)
        .with(reference("fx:PDU-REF", pdu))
        .with(Element::text(
            "fx:BIT-POSITION",
            mapping.bit_offset + high_low.unwrap_or(0),
        ))
        .with(Element::text("fx:IS-HIGH-LOW-BYTE-ORDER", high_low.is_some()))
        .with(
            mapping
                .update_bit
                .map(|bit| Element::text("fx:PDU-UPDATE-BIT-POSITION", bit)),
        )
}

pub fn frame(id: &str, name: &str, bits: u32, instances: Vec<Element>) -> Element {
    named("fx:FRAME", id, name)
        .with(Element::text("fx:BYTE-LENGTH", bits.div_ceil(8)))
        .with(Element::text("fx:FRAME-TYPE", "APPLICATION"))
        .with(Element::list("fx:PDU-INSTANCES", instances))
}

/// The list that a port goes in, and the port. With no `included` PDUs it takes the whole frame.
pub fn port(is_sender: bool, id: &str, triggering: &str, included: Vec<Element>) -> (&'static str, Element) {
    let (list, kind) = if is_sender {
        ("fx:OUTPUTS", "fx:OUTPUT-PORT")
    } else {
        ("fx:INPUTS", "fx:INPUT-PORT")
    };
    let content = Element::list("fx:INCLUDED-PDUS", included).unwrap_or_else(|| Element::new("fx:COMPLETE-FRAME"));
    (
        list,
        identified(kind, id)
            .with(reference("fx:FRAME-TRIGGERING-REF", triggering))
            .with(content),
    )
}

/// With no `signals` it takes the whole PDU.
pub fn included_pdu(id: &str, triggering: &str, signals: Vec<Element>) -> Element {
    let content = Element::list("fx:INCLUDED-SIGNALS", signals).unwrap_or_else(|| Element::new("fx:COMPLETE-PDU"));
    identified("fx:INCLUDED-PDU", id)
        .with(reference("fx:PDU-TRIGGERING-REF", triggering))
        .with(content)
}

/// Parameters that FIBEX and AUTOSAR name differently: FIBEX's name, then AUTOSAR's.
pub const RENAMED: [(&str, &str); 8] = [
    ("SYNC-NODE-MAX", "SYNC-FRAME-ID-COUNT-MAX"),
    ("WAKE-UP-SYMBOL-RX-IDLE", "WAKEUP-RX-IDLE"),
    ("WAKE-UP-SYMBOL-RX-LOW", "WAKEUP-RX-LOW"),
    ("WAKE-UP-SYMBOL-RX-WINDOW", "WAKEUP-RX-WINDOW"),
    ("WAKE-UP-SYMBOL-TX-IDLE", "WAKEUP-TX-IDLE"),
    ("WAKE-UP-SYMBOL-TX-LOW", "WAKEUP-TX-ACTIVE"),
    ("MAX-DYNAMIC-PAYLOAD-LENGTH", "MAXIMUM-DYNAMIC-PAYLOAD-LENGTH"),
    ("SINGLE-SLOT-ENABLED", "KEY-SLOT-ONLY-ENABLED"),
];

pub fn autosar_name(name: &str) -> &str {
    RENAMED
        .iter()
        .find(|(fibex, _)| *fibex == name)
        .map_or(name, |(_, autosar)| autosar)
}
