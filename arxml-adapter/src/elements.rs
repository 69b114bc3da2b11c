//! The elements that varislot writes, with their children in schema order.

use varislot_core::{CycleRule, FrameTiming, Mapping};
use varislot_xml_edit::Element;

use crate::index::El;

/// The GID of the special data in which varislot notes what a later run must know.
pub const MARKER: &str = "varislot";

/// The note on a frame port whose ECU has no port for any of the frame's PDUs, and wants the frame all the same.
pub const LISTENER_NOTE: &str = "listener";

/// Which way a port or PDU group goes, as its ECU sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    pub const ELEMENT: &str = "COMMUNICATION-DIRECTION";

    pub fn parse(text: &str) -> Option<Self> {
        [Self::In, Self::Out]
            .into_iter()
            .find(|direction| direction.text() == text)
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::In => "IN",
            Self::Out => "OUT",
        }
    }

    pub fn is_stated_by(self, el: El) -> bool {
        el.has_text(Self::ELEMENT, self.text())
    }

    pub fn element(self) -> Element {
        Element::text(Self::ELEMENT, self.text())
    }
}

pub fn named(kind: &'static str, name: &str) -> Element {
    Element::new(kind).with(Element::text("SHORT-NAME", name))
}

pub fn reference(name: &'static str, kind: &str, path: &str) -> Element {
    Element::text(name, path).attribute("DEST", kind)
}

/// What a note stands in, outermost first.
pub fn note_wrappers() -> [Element; 3] {
    [
        Element::new("ADMIN-DATA"),
        Element::new("SDGS"),
        Element::new("SDG").attribute("GID", MARKER),
    ]
}

/// The ADMIN-DATA of a new element, if it has notes.
pub fn notes(notes: impl IntoIterator<Item = Element>) -> Option<Element> {
    let [admin_data, groups, group] = note_wrappers();
    let group = group.with_all(notes);
    if group.content.is_empty() {
        return None;
    }
    Some(admin_data.with(groups.with(group)))
}

pub fn note(key: &str, value: &str) -> Element {
    Element::text("SD", value).attribute("GID", key)
}

pub fn port(kind: &'static str, name: &str, direction: Direction) -> Element {
    named(kind, name).with(direction.element())
}

/// A big-endian PDU is named by its most significant bit.
pub fn start_position(mapping: &Mapping) -> u32 {
    mapping.bit_offset + if mapping.big_endian { 7 } else { 0 }
}

pub fn pdu_mapping(name: &str, pdu: Element, mapping: &Mapping) -> Element {
    let byte_order = if mapping.big_endian {
        "MOST-SIGNIFICANT-BYTE-FIRST"
    } else {
        "MOST-SIGNIFICANT-BYTE-LAST"
    };
    let update_bit = mapping
        .update_bit
        .map(|bit| Element::text("UPDATE-INDICATION-BIT-POSITION", bit));
    named("PDU-TO-FRAME-MAPPING", name)
        .with(Element::text("PACKING-BYTE-ORDER", byte_order))
        .with(pdu)
        .with(Element::text("START-POSITION", start_position(mapping)))
        .with(update_bit)
}

/// Where a signal is in its PDU.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub start: u32,
    /// Whether it is an array of bytes, which has no byte order.
    pub is_array: bool,
}

pub fn signal_mapping(name: &str, admin_data: Option<Element>, signal: &str, place: Place) -> Element {
    let byte_order = if place.is_array {
        "OPAQUE"
    } else {
        "MOST-SIGNIFICANT-BYTE-LAST"
    };
    named("I-SIGNAL-TO-I-PDU-MAPPING", name)
        .with(admin_data)
        .with(reference("I-SIGNAL-REF", "I-SIGNAL", signal))
        .with(Element::text("PACKING-BYTE-ORDER", byte_order))
        .with(Element::text("START-POSITION", place.start))
        .with(Element::text("TRANSFER-PROPERTY", "PENDING"))
}

pub fn signal_group_mapping(name: &str, group: &str) -> Element {
    named("I-SIGNAL-TO-I-PDU-MAPPING", name)
        .with(reference("I-SIGNAL-GROUP-REF", "I-SIGNAL-GROUP", group))
        .with(Element::text("TRANSFER-PROPERTY", "PENDING"))
}

pub fn cyclic_timing(period_ns: u64) -> Element {
    Element::text("VALUE", period_ns as f64 / 1e9).inside(&[
        "I-PDU-TIMING-SPECIFICATIONS",
        "I-PDU-TIMING",
        "TRANSMISSION-MODE-DECLARATION",
        "TRANSMISSION-MODE-TRUE-TIMING",
        "CYCLIC-TIMING",
        "TIME-PERIOD",
    ])
}

/// Base cycle and the name of the repetition.
pub fn cycle_values(timing: &FrameTiming) -> (u32, String) {
    match timing.cycles {
        CycleRule::Repeated { base, repetition } => (base, format!("CYCLE-REPETITION-{repetition}")),
        CycleRule::Counter(cycle) => (cycle, "CYCLE-REPETITION-64".to_owned()),
        CycleRule::Missing => (0, "CYCLE-REPETITION-1".to_owned()),
    }
}

pub fn communication_cycle(timing: &FrameTiming) -> Element {
    let (base, repetition) = cycle_values(timing);
    let cycle = Element::new("CYCLE-REPETITION")
        .with(Element::text("BASE-CYCLE", base))
        .with(Element::text("CYCLE-REPETITION", repetition));
    cycle.inside(&["COMMUNICATION-CYCLE"])
}

pub fn frame_timing(timing: &FrameTiming) -> Element {
    Element::new("FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING")
        .with(communication_cycle(timing))
        .with(Element::text("SLOT-ID", timing.slot))
}
