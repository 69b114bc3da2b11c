//! What the user has set on a PDU of varislot's. A PDU that takes its place does not have that.

use rustc_hash::FxHashSet;
use varislot_xml_edit::Node;

use super::ownership::is_annotation;
use crate::index::{El, Index, PathId};

const HOLDERS: [&str; 4] = ["I-SIGNAL-I-PDU", "PDU-TRIGGERING", "I-PDU-TRIGGERING", "I-PDU-PORT"];
/// What varislot writes into those, and other elements whose insides do not bear on the bus or are judged elsewhere.
const PLAIN: [&str; 13] = [
    "SHORT-NAME",
    "SHORT-NAME-FRAGMENTS",
    "CATEGORY",
    "ADMIN-DATA",
    "VARIATION-POINT",
    "LENGTH",
    "VALUE",
    "UNUSED-BIT-PATTERN",
    "I-SIGNAL-TO-PDU-MAPPINGS",
    "COMMUNICATION-DIRECTION",
    "I-PDU-PORT-REFS",
    "I-PDU-REF",
    "I-SIGNAL-TRIGGERINGS",
];
/// The way from a PDU to its period.
const TIMING: [&str; 6] = [
    "I-PDU-TIMING-SPECIFICATIONS",
    "I-PDU-TIMING",
    "TRANSMISSION-MODE-DECLARATION",
    "TRANSMISSION-MODE-TRUE-TIMING",
    "CYCLIC-TIMING",
    "TIME-PERIOD",
];

/// The first setting in an element that goes, as a message calls it. The `special` groups can sleep.
pub fn first_in(index: &Index, removed: El, special: &FxHashSet<PathId>) -> Option<String> {
    let mut nodes = [removed.node].into_iter().chain(removed.node.descendants());
    nodes.find_map(|node| {
        let el = removed.at(node);
        if HOLDERS.contains(&node.name()) {
            return added_child(node).map(|child| child.name().to_owned());
        }
        let is_entry = node.is("I-SIGNAL-I-PDU-REF") && special.contains(&index.path(el));
        let pdu = is_entry.then(|| index.resolve(el).ok()).flatten()?;
        Some(format!(
            "entry for {} in {}",
            index.name(pdu),
            index.name(index.path(el))
        ))
    })
}

fn added_child(parent: Node<'_>) -> Option<Node<'_>> {
    let mut unusual = parent
        .children()
        .filter(|&child| !PLAIN.contains(&child.name()) && !is_annotation(child));
    unusual.find_map(|child| {
        if TIMING.contains(&child.name()) {
            added_child(child)
        } else {
            Some(child)
        }
    })
}
