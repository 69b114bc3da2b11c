//! What an I-SIGNAL says about itself: its length and its shape.

use varislot_adapter::encoding_of_word;
use varislot_core::description::Encoding;
use varislot_core::{Shape, Signal};
use varislot_xml_edit::{ValueReader, number};

use crate::index::{El, PathId};
use crate::model::Model;

pub fn read(model: &Model, path: PathId) -> Signal {
    let lengths = model.values(path, "LENGTH", |el| model.number(el));
    if let Some(el) = model
        .instances(path)
        .find(|el| lengths.is_empty() && !el.node.is("I-SIGNAL-GROUP"))
    {
        model.required(el, "LENGTH");
    }

    let mut signal = Signal {
        label: model.label(path),
        shape: shape(model, path),
        older: model.older(path),
        ..Signal::default()
    };
    for length in &lengths {
        signal.add_length(length.value, model.live(length.el));
    }
    signal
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
