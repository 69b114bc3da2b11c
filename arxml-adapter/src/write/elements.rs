//! The elements that varislot writes, with their children in schema order.

use varislot_core::{CycleRule, FrameTiming, Mapping};
use varislot_xml_edit::Element;

use crate::read::MARKER;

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
    Some(group.with_all(notes))
        .filter(|group| !group.content.is_empty())
        .map(|group| admin_data.with(groups.with(group)))
}

pub fn note(key: &str, value: &str) -> Element {
    Element::text("SD", value).attribute("GID", key)
}

pub fn port(kind: &'static str, name: &str, is_sender: bool) -> Element {
    named(kind, name).with(direction(is_sender))
}

pub fn direction(is_sender: bool) -> Element {
    Element::text("COMMUNICATION-DIRECTION", if is_sender { "OUT" } else { "IN" })
}

fn byte_order(order: &str) -> Element {
    Element::text("PACKING-BYTE-ORDER", order)
}

pub fn start_position(bit_offset: u32, big_endian: bool) -> u32 {
    bit_offset + if big_endian { 7 } else { 0 }
}

pub fn pdu_mapping(name: &str, pdu: Element, mapping: &Mapping, big_endian: bool) -> Element {
    named("PDU-TO-FRAME-MAPPING", name)
        .with(byte_order(if big_endian {
            "MOST-SIGNIFICANT-BYTE-FIRST"
        } else {
            "MOST-SIGNIFICANT-BYTE-LAST"
        }))
        .with(pdu)
        .with(Element::text(
            "START-POSITION",
            start_position(mapping.bit_offset, big_endian),
        ))
        .with(
            mapping
                .update_bit
                .map(|bit| Element::text("UPDATE-INDICATION-BIT-POSITION", bit)),
        )
}

/// The mapping of a signal at a start position, or of a signal group.
pub fn signal_mapping(name: &str, path: &str, place: Option<(u32, u32)>, is_guest: bool) -> Element {
    let mapping = named("I-SIGNAL-TO-I-PDU-MAPPING", name).with(notes(is_guest.then(|| note("guest", "true"))));
    let mapping = match place {
        Some((start, bits)) => mapping
            .with(reference("I-SIGNAL-REF", "I-SIGNAL", path))
            .with(byte_order(if bits > 64 {
                "OPAQUE"
            } else {
                "MOST-SIGNIFICANT-BYTE-LAST"
            }))
            .with(Element::text("START-POSITION", start)),
        None => mapping.with(reference("I-SIGNAL-GROUP-REF", "I-SIGNAL-GROUP", path)),
    };
    mapping.with(Element::text("TRANSFER-PROPERTY", "PENDING"))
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

/// The names around PDU triggerings, which release 4.0.1 spells differently.
pub struct PduTriggeringNames {
    pub list: &'static str,
    pub kind: &'static str,
    pub conditional: &'static str,
    pub reference: &'static str,
}

pub fn pdu_triggering_names(is_first_release: bool) -> PduTriggeringNames {
    let [list, kind, conditional, reference] = match is_first_release {
        true => [
            "I-PDU-TRIGGERINGS",
            "I-PDU-TRIGGERING",
            "I-PDU-TRIGGERING-REF-CONDITIONAL",
            "I-PDU-TRIGGERING-REF",
        ],
        false => [
            "PDU-TRIGGERINGS",
            "PDU-TRIGGERING",
            "PDU-TRIGGERING-REF-CONDITIONAL",
            "PDU-TRIGGERING-REF",
        ],
    };
    PduTriggeringNames {
        list,
        kind,
        conditional,
        reference,
    }
}
