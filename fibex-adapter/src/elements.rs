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
    let (_, children) = ORDERS.iter().find(|(name, _)| *name == parent)?;
    children.iter().position(|name| *name == child)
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

/// Which bit of a PDU its BIT-POSITION names.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    LittleEndian,
    /// The lowest bit of a big-endian PDU's first byte.
    BigEndianByte,
    /// The highest bit of that byte.
    BigEndianBit,
}

impl Anchor {
    /// Tools differ in how they place a big-endian PDU, and the position shows which way it is.
    pub fn big_endian_at(position: u32) -> Self {
        if position % 8 == 7 {
            Self::BigEndianBit
        } else {
            Self::BigEndianByte
        }
    }

    /// How far the position is beyond the lowest bit that the PDU covers.
    pub fn shift(self) -> u32 {
        match self {
            Self::LittleEndian | Self::BigEndianByte => 0,
            Self::BigEndianBit => 7,
        }
    }
}

pub fn pdu_instance(id: &str, pdu: &str, mapping: &Mapping, anchor: Anchor) -> Element {
    let update_bit = mapping
        .update_bit
        .map(|bit| Element::text("fx:PDU-UPDATE-BIT-POSITION", bit));
    identified("fx:PDU-INSTANCE", id)
        .with(reference("fx:PDU-REF", pdu))
        .with(Element::text("fx:BIT-POSITION", mapping.bit_offset + anchor.shift()))
        .with(Element::text(
            "fx:IS-HIGH-LOW-BYTE-ORDER",
            anchor != Anchor::LittleEndian,
        ))
        .with(update_bit)
}

pub fn frame(id: &str, name: &str, bits: u32, kind: &str, instances: Vec<Element>) -> Element {
    named("fx:FRAME", id, name)
        .with(Element::text("fx:BYTE-LENGTH", bits.div_ceil(8)))
        .with(Element::text("fx:FRAME-TYPE", kind))
        .with(Element::list("fx:PDU-INSTANCES", instances))
}

/// Which way a port goes, as its ECU sees it.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    /// The connector's list for such ports.
    pub fn port_list(self) -> &'static str {
        match self {
            Self::In => "fx:INPUTS",
            Self::Out => "fx:OUTPUTS",
        }
    }
}

/// With no `list` of PDUs or signals it takes the whole frame.
pub fn port(direction: Direction, id: &str, triggering: &str, list: Option<Element>) -> Element {
    let kind = match direction {
        Direction::In => "fx:INPUT-PORT",
        Direction::Out => "fx:OUTPUT-PORT",
    };
    let content = list.unwrap_or_else(|| Element::new("fx:COMPLETE-FRAME"));
    identified(kind, id)
        .with(reference("fx:FRAME-TRIGGERING-REF", triggering))
        .with(content)
}

pub fn included_signal(id: &str, instance: &str) -> Element {
    identified("fx:INCLUDED-SIGNAL", id).with(reference("fx:SIGNAL-INSTANCE-REF", instance))
}

/// With no `signals` it takes the whole PDU.
pub fn included_pdu(id: &str, triggering: &str, signals: Vec<Element>) -> Element {
    let content = Element::list("fx:INCLUDED-SIGNALS", signals).unwrap_or_else(|| Element::new("fx:COMPLETE-PDU"));
    identified("fx:INCLUDED-PDU", id)
        .with(reference("fx:PDU-TRIGGERING-REF", triggering))
        .with(content)
}
