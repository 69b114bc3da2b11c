//! The signals that a PDU maps. They are read apart from the network, so that many PDUs can be read at once.

use varislot_core::{Signal, VariantSet};
use varislot_xml_edit::ValueReader;

use super::signal_definitions;
use crate::index::{El, PathId};
use crate::mappings::is_big_endian;
use crate::model::{Model, Stated};

const LISTS: [&str; 2] = ["I-SIGNAL-TO-PDU-MAPPINGS/*", "I-SIGNAL-TO-I-PDU-MAPPINGS/*"];
const UPDATE_BIT: &str = "UPDATE-INDICATION-BIT-POSITION";

/// A signal at one position of a PDU.
pub struct Content {
    pub signal: Signal,
    pub position: Position,
    pub variants: VariantSet,
}

/// What one mapping element says.
#[derive(Clone, Copy, PartialEq)]
pub struct Position {
    pub signal: PathId,
    /// `None` for a signal group, whose own mapping takes no bits but its update bit.
    pub start: Option<u32>,
    pub big_endian: bool,
    pub update_bit: Option<u32>,
}

pub fn read(model: &Model, pdu: PathId) -> Vec<Content> {
    let mappings = LISTS.map(|list| model.members(pdu, list)).concat();
    let mut contents = Vec::with_capacity(mappings.len());
    for mapping in mappings {
        read_mapping(model, mapping, &mut contents);
    }
    contents
}

fn read_mapping(model: &Model, mapping: PathId, contents: &mut Vec<Content>) {
    let positions = Stated::read(model.instances(mapping), |el| match el.find("I-SIGNAL-REF") {
        Some(reference) => signal_position(model, reference),
        None => group_position(model, el),
    });
    model.demand_agreement("the signal mapping", &positions);

    for copies in positions.chunk_by(|one, other| one.value == other.value) {
        let position = copies[0].value;
        let has_notes = copies.iter().any(|copy| copy.el.node.child("ADMIN-DATA").is_some());
        let mut signal = signal_definitions::read(model, position.signal);
        signal.guest = position.start.is_some() && has_notes && !model.notes(mapping, "guest").is_empty();

        let live = VariantSet::union(copies.iter().map(|copy| model.live(copy.el)));
        contents.push(Content {
            signal,
            position,
            variants: model.listing.switched_on(position.signal, live),
        });
    }
}

/// `reference` is the I-SIGNAL-REF of one of a mapping's elements.
fn signal_position(model: &Model, reference: El) -> Option<Position> {
    let el = reference.parent();

    // Both are read before either can end the function, so that both faults are reported.
    let target = model.target(reference);
    let start = model.required_number(el, "START-POSITION");
    Some(Position {
        signal: target?,
        start: Some(start?),
        big_endian: is_big_endian(el),
        update_bit: model.optional_number(el, UPDATE_BIT),
    })
}

/// A group's update bit is kept clear as that of a signal of no length.
fn group_position(model: &Model, el: El) -> Option<Position> {
    Some(Position {
        signal: model.optional_target(el, "I-SIGNAL-GROUP-REF")?,
        start: None,
        big_endian: false,
        update_bit: Some(model.number(el.find(UPDATE_BIT)?)?),
    })
}
