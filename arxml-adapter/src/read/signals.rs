//! Signals, and their mappings to PDUs.

use varislot_adapter::encoding_of_word;
use varislot_core::description::Encoding;
use varislot_core::{Network, Pdu, PduKind, Shape, Signal, SignalMapping, VariantSet, is_routed};
use varislot_xml_edit::{ValueReader, number};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::mappings::is_big_endian;
use crate::model::{Model, Stated};

const UPDATE_BIT: &str = "UPDATE-INDICATION-BIT-POSITION";

/// The index of a signal, which is read when it is first asked for.
pub fn index_of(reader: &mut Reader, path: PathId) -> usize {
    if let Some(known) = reader.known_signal(path) {
        return known;
    }
    let model = reader.model;
    let lengths = model.values(path, "LENGTH", |el| model.number(el));
    if let Some(el) = model
        .instances(path)
        .find(|el| lengths.is_empty() && !el.node.is("I-SIGNAL-GROUP"))
    {
        model.required(el, "LENGTH");
    }

    let index = reader.links.signals.len();
    let mut signal = Signal {
        label: model.label(path),
        shape: shape(model, path),
        older: model.older(path),
        ..Signal::default()
    };
    for length in &lengths {
        signal.add_length(length.value, model.live(length.el));
    }
    reader.network.signals.push(signal);
    reader.links.signals.push(path);
    reader.ids.insert(path, index);
    index
}

/// What a transformer has made of a value is an array too.
fn shape(model: &Model, signal: PathId) -> Shape {
    let is_set = |el: El| el.has_text("DYNAMIC-LENGTH", "true") || el.has_text("DYNAMIC-LENGTH", "1");
    let mut shape = Shape::Number;
    // Each file's copy of the signal may name the same one.
    let mut last_seen = None;
    for el in model.instances(signal) {
        if let Some(system_signal) = model.optional_target(el, "SYSTEM-SIGNAL-REF")
            && last_seen.replace(system_signal) != Some(system_signal)
            && model.index.elements(system_signal).any(is_set)
        {
            return Shape::DynamicLength;
        }
        if is_array(model, el) || el.find("DATA-TRANSFORMATIONS/*").is_some() {
            shape = Shape::Bytes;
        }
    }
    shape
}

/// I-SIGNAL-TYPE is optional, and early releases lack it. Then the initial value or the base type tells.
fn is_array(model: &Model, signal: El) -> bool {
    if let Some(kind) = signal.find("I-SIGNAL-TYPE") {
        return kind.node.text() == "ARRAY";
    }
    let constant = model.follow(signal, "INIT-VALUE/CONSTANT-REFERENCE/CONSTANT-REF");
    let value = constant.map_or_else(|| signal.find("INIT-VALUE/*"), |constant| constant.find("VALUE-SPEC/*"));
    let base_type = model.follow(signal, "NETWORK-REPRESENTATION-PROPS/*/*/BASE-TYPE-REF");
    let word = base_type.and_then(|base_type| base_type.find("BASE-TYPE-ENCODING"));
    let encoding = word.and_then(|word| encoding_of_word(&word.node.text()));

    value.is_some_and(|value| value.node.is("ARRAY-VALUE-SPECIFICATION"))
        || base_type.is_some_and(|base_type| is_several_bytes_of(signal, base_type))
        || matches!(encoding, Some(Encoding::Text { .. }))
}

/// Whether the base type is a byte, and the signal several of them.
fn is_several_bytes_of(signal: El, base_type: El) -> bool {
    let bits = |el: El, name: &str| number::integer(&el.find(name)?.node.text());
    bits(base_type, "BASE-TYPE-SIZE") == Some(8) && bits(signal, "LENGTH").is_some_and(|bits| bits > 8 && bits % 8 == 0)
}

/// What one mapping element says, counted from the start of the outermost PDU.
#[derive(PartialEq)]
struct Position {
    signal: usize,
    start: u32,
    big_endian: bool,
    update_bit: Option<u32>,
}

/// Adds a mapping of a PDU that starts at `offset` in `pdu`, in the variants `within`.
pub fn read_mapping(reader: &mut Reader, mapping: PathId, offset: u32, within: &VariantSet, pdu: &mut Pdu) {
    let model = reader.model;
    let positions = Stated::read(model.instances(mapping), |el| match el.find("I-SIGNAL-REF") {
        Some(reference) => signal_position(reader, mapping, reference, offset),
        None => group_position(reader, el, offset),
    });
    model.demand_agreement("the signal mapping", &positions);

    for Stated { value: position, el } in positions {
        pdu.add_mapping(SignalMapping {
            signal: position.signal,
            start: position.start,
            big_endian: position.big_endian,
            update_bit: position.update_bit,
            variants: model
                .listing
                .switched_on(reader.links.signals[position.signal], model.live(el).and(within)),
        });
    }
}

/// `reference` is the I-SIGNAL-REF of one of the mapping's elements.
fn signal_position(reader: &mut Reader, mapping: PathId, reference: El, offset: u32) -> Option<Position> {
    let model = reader.model;
    let el = reference.parent();

    // Both are read before either can end the function, so that both faults are reported.
    let target = model.target(reference);
    let start = model.required_number(el, "START-POSITION");
    let target = target?;
    let start = start?;
    let update_bit = model.optional_number(el, UPDATE_BIT);

    let signal = index_of(reader, target);
    if el.node.child("ADMIN-DATA").is_some() && !model.notes(mapping, "guest").is_empty() {
        reader.network.signals[signal].guest = true;
    }
    Some(Position {
        signal,
        start: offset + start,
        big_endian: is_big_endian(el),
        update_bit: update_bit.map(|bit| offset + bit),
    })
}

/// A signal group's own mapping takes no bits but its update bit, which is kept clear as a signal of no length.
fn group_position(reader: &mut Reader, el: El, offset: u32) -> Option<Position> {
    let model = reader.model;
    let group = model.optional_target(el, "I-SIGNAL-GROUP-REF")?;
    let update_bit = el.find(UPDATE_BIT)?;
    Some(Position {
        signal: index_of(reader, group),
        start: 0,
        big_endian: false,
        update_bit: Some(offset + model.number(update_bit)?),
    })
}

/// A signal whose PDU has since been wrapped, or has left the static segment, goes with that PDU.
pub fn settle_guests(network: &mut Network) {
    for pdu in &network.pdus {
        if pdu.kind != PduKind::Opaque && is_routed(&pdu.routes) {
            continue;
        }
        let own = pdu.contents.iter().map(|mapping| &mapping.signal);
        for &signal in own.chain(&pdu.inner_signals) {
            network.signals[signal].guest = false;
        }
    }
}
