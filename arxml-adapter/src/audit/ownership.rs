//! The elements that scheduling owns, and so may change or remove.

use varislot_xml_edit::{Difference, Node};

use crate::elements::MARKER;

/// These may go whole, or get another condition. The wiring shows whether anyone needed them.
const ENTRIES: [&str; 13] = [
    "FLEXRAY-FRAME",
    "FLEXRAY-FRAME-TRIGGERING",
    "FRAME-PORT",
    "FRAME-PORT-REF",
    "PDU-TO-FRAME-MAPPING",
    "PDU-TRIGGERING",
    "I-PDU-TRIGGERING",
    "PDU-TRIGGERING-REF-CONDITIONAL",
    "I-PDU-TRIGGERING-REF-CONDITIONAL",
    "I-PDU-PORT",
    "I-PDU-PORT-REF",
    "I-SIGNAL-TRIGGERING-REF-CONDITIONAL",
    "I-SIGNAL-I-PDU-REF-CONDITIONAL",
];

/// The values that scheduling sets, each with the element that has it.
const VALUES: [(&str, &str); 5] = [
    ("FLEXRAY-FRAME", "FRAME-LENGTH"),
    ("FLEXRAY-FRAME-TRIGGERING", "FRAME-REF"),
    ("FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING", "SLOT-ID"),
    ("FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING", "COMMUNICATION-CYCLE"),
    ("PDU-TO-FRAME-MAPPING", "UPDATE-INDICATION-BIT-POSITION"),
];

pub fn is_owned(difference: Difference) -> bool {
    match difference {
        Difference::Removed(node) => is_in_owned_value(node) || is_removable(node),
        Difference::Changed(node) => is_in_owned_value(node) || is_in_unnamed_entry(node),
        // Nothing is lost by an addition, unless it is a condition.
        Difference::Extended { parent, child } => !child.is("VARIATION-POINT") || is_entry(parent),
    }
}

/// The element that the difference removes or gives another condition.
pub fn narrowed_element(difference: Difference<'_>) -> Option<Node<'_>> {
    let (Difference::Removed(node) | Difference::Changed(node) | Difference::Extended { parent: node, .. }) =
        difference;
    if let Some(point) = with_ancestors(node).find(|node| node.is("VARIATION-POINT")) {
        return point.parent();
    }
    match difference {
        Difference::Removed(node) => Some(node),
        Difference::Extended { parent, child } if child.is("VARIATION-POINT") => Some(parent),
        Difference::Changed(_) | Difference::Extended { .. } => None,
    }
}

/// The variation point that the difference changes, or else the element that it removes with all those in it.
pub fn touched_conditions(difference: Difference<'_>) -> Option<Node<'_>> {
    let (Difference::Removed(node) | Difference::Changed(node) | Difference::Extended { parent: node, .. }) =
        difference;
    let point = with_ancestors(node).find(|node| node.is("VARIATION-POINT"));
    point.or(matches!(difference, Difference::Removed(_)).then_some(node))
}

pub fn is_annotation(node: Node) -> bool {
    let is_text = ["DESC", "LONG-NAME", "INTRODUCTION", "ANNOTATIONS", "DOC-REVISIONS"].contains(&node.name());
    is_text || node.is_hidden() || (node.is("SDG") && !is_own_data(node))
}

fn with_ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    [node].into_iter().chain(node.ancestors())
}

/// An entry, or a list that has nothing but entries.
fn is_removable(node: Node) -> bool {
    let is_list = node.child("SHORT-NAME").is_none() && node.all_children().next().is_some();
    !node.is_hidden() && (is_entry(node) || (is_list && node.all_children().all(is_removable)))
}

fn is_entry(node: Node) -> bool {
    match node.name() {
        "I-SIGNAL-I-PDU" => has_note(node, "packed"),
        "I-SIGNAL-TO-I-PDU-MAPPING" => is_placed_mapping(node),
        "FIBEX-ELEMENT-REF-CONDITIONAL" => node.child("FIBEX-ELEMENT-REF").is_some_and(lists_frame_or_pdu),
        "SD" => node.parent().is_some_and(is_own_data),
        name => ENTRIES.contains(&name),
    }
}

/// A group's own mapping has no note, but it goes with those of its signals.
fn is_placed_mapping(mapping: Node) -> bool {
    let is_for_guests = || {
        let mut siblings = mapping.parent().into_iter().flat_map(Node::children);
        mapping.child("I-SIGNAL-GROUP-REF").is_some() && siblings.any(|sibling| has_note(sibling, "guest"))
    };
    has_note(mapping, "guest") || mapping.ancestors().any(|pdu| has_note(pdu, "packed")) || is_for_guests()
}

fn lists_frame_or_pdu(reference: Node) -> bool {
    let kind = reference.attribute("DEST").unwrap_or_default();
    kind.ends_with("FRAME") || kind.ends_with("PDU")
}

fn has_note(node: Node, key: &str) -> bool {
    let notes = node.find_all("ADMIN-DATA/SDGS/SDG/SD");
    notes
        .into_iter()
        .any(|note| note.attribute("GID").is_some_and(|gid| gid == key) && note.parent().is_some_and(is_own_data))
}

fn is_own_data(group: Node) -> bool {
    group.attribute("GID").is_some_and(|gid| gid == MARKER)
}

/// Whether it is, or lies in, a value that scheduling sets or the condition or position of an entry.
fn is_in_owned_value(node: Node) -> bool {
    let is_owned_value = |value: Node| {
        value.parent().is_some_and(|holder| {
            let is_of_any_entry = value.is("VARIATION-POINT") || value.is("START-POSITION");
            VALUES.contains(&(holder.name(), value.name())) || (is_of_any_entry && is_entry(holder))
        })
    };
    !node.is_hidden() && with_ancestors(node).any(is_owned_value)
}

/// Where one entry without a name takes the place of another, the two look like one that changed.
fn is_in_unnamed_entry(node: Node) -> bool {
    let mut unnamed = with_ancestors(node).take_while(|node| node.child("SHORT-NAME").is_none());
    !node.is_hidden() && unnamed.any(is_entry)
}
