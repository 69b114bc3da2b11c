//! All that varislot knows about the FIBEX elements that bear on the static segment. What is on none of these lists
//! holds its item. No FIBEX schema was at hand, so the lists come from tool exports.

use varislot_xml_edit::Node;

use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, local};

/// Names are separated by blanks. A child that has an entry of its own is looked into.
struct Entry {
    elements: &'static str,
    used: &'static str,
    harmless: &'static str,
}

/// What any element may have.
const COMMON: &str = "SHORT-NAME LONG-NAME DESC ELEMENT-REVISIONS MANUFACTURER-EXTENSION PRODUCT-REF PRODUCT-REFS";

const ENTRIES: &[Entry] = &[
    // These two also have their low-level parameters. The harmless ones are for the wire, wake-up and the clock.
    Entry {
        elements: "CLUSTER",
        used: "IS-HIGH-LOW-BIT-ORDER BIT-COUNTING-POLICY PROTOCOL PROTOCOL-VERSION CHANNEL-REFS NUMBER-OF-CYCLES CYCLE \
               CYCLE-COUNT-MAX NUMBER-OF-STATIC-SLOTS PAYLOAD-LENGTH-STATIC WAKE-UP",
        harmless: "MEDIUM PHYSICAL PHYSICAL-VERSION MAX-FRAME-LENGTH MAX-PROPAGATION-DELAY MIN-PROPAGATION-DELAY \
                   IGNORE-AFTER-TX SYMBOL-WINDOW-ACTION-POINT-OFFSET SYNC-FRAME-ID-COUNT-MAX",
    },
    Entry {
        elements: "CONTROLLER",
        used: "KEY-SLOT-USAGE SECOND-KEY-SLOT-ID",
        harmless: "CHIP-NAME TWO-KEY-SLOT-MODE EXTERNAL-SYNC FALL-BACK-INTERNAL NM-VECTOR-EARLY-UPDATE \
                   MICRO-PER-MACRO-NOM WAKE-UP",
    },
    Entry {
        elements: "CHANNEL",
        used: "FLEXRAY-CHANNEL-NAME PDU-TRIGGERINGS FRAME-TRIGGERINGS",
        harmless: "",
    },
    // The identifier is for other buses.
    Entry {
        elements: "FRAME-TRIGGERING PDU-TRIGGERING",
        used: "TIMINGS FRAME-REF PDU-REF",
        harmless: "IDENTIFIER",
    },
    Entry {
        elements: "TIMINGS",
        used: "ABSOLUTELY-SCHEDULED-TIMING CYCLIC-TIMING EVENT-CONTROLLED-TIMING REQUEST-CONTROLLED-TIMING",
        harmless: "",
    },
    Entry {
        elements: "ABSOLUTELY-SCHEDULED-TIMING",
        used: "SLOT-ID BASE-CYCLE CYCLE-REPETITION CYCLE-COUNTER",
        harmless: "",
    },
    // The starting time counts from a condition, and not from a cycle.
    Entry {
        elements: "CYCLIC-TIMING",
        used: "REPEATING-TIME-RANGE ACTIVE-CONDITION START-CONDITION STOP-CONDITION FINAL-REPETITIONS",
        harmless: "STARTING-TIME-RANGE",
    },
    Entry {
        elements: "FRAME",
        used: "BYTE-LENGTH PDU-INSTANCES SIGNAL-INSTANCES MULTIPLEXER",
        harmless: "FRAME-TYPE",
    },
    Entry {
        elements: "PDU-INSTANCES PDU-INSTANCE",
        used: "PDU-INSTANCE PDU-REF BIT-POSITION IS-HIGH-LOW-BYTE-ORDER PDU-UPDATE-BIT-POSITION",
        harmless: "SEQUENCE-NUMBER",
    },
    // A PDU moves whole, so its signals are not looked into.
    Entry {
        elements: "PDU",
        used: "BYTE-LENGTH SIGNAL-INSTANCES MULTIPLEXER",
        harmless: "PDU-TYPE",
    },
    Entry {
        elements: "CONNECTOR",
        used: "CHANNEL-REF CONTROLLER-REF INPUTS OUTPUTS",
        harmless: "WAKE-UP-CHANNEL",
    },
    Entry {
        elements: "INPUT-PORT OUTPUT-PORT",
        used: "FRAME-TRIGGERING-REF COMPLETE-FRAME INCLUDED-PDUS",
        harmless: "SIGNAL-INSTANCE-REFS INCLUDED-SIGNALS",
    },
    // A PDU that changes its frame gets a new entry, which has these and no more.
    Entry {
        elements: "INCLUDED-PDUS INCLUDED-PDU INCLUDED-SIGNALS INCLUDED-SIGNAL",
        used: "INCLUDED-PDU PDU-TRIGGERING-REF COMPLETE-PDU INCLUDED-SIGNALS INCLUDED-SIGNAL SIGNAL-INSTANCE-REFS \
               SIGNAL-INSTANCE-REF",
        harmless: "",
    },
    Entry {
        elements: "KEY-SLOT-USAGE",
        used: "STARTUP-SYNC SYNC NONE",
        harmless: "",
    },
];

/// The references that the reader follows, each with the element that holds it.
const FOLLOWED: [(&str, &str); 10] = [
    ("SIGNAL-INSTANCE", "SIGNAL-REF"),
    ("SIGNAL", "CODING-REF"),
    ("INCLUDED-PDU", "PDU-TRIGGERING-REF"),
    ("INPUT-PORT", "FRAME-TRIGGERING-REF"),
    ("OUTPUT-PORT", "FRAME-TRIGGERING-REF"),
    ("PDU-INSTANCE", "PDU-REF"),
    ("PDU-TRIGGERING", "PDU-REF"),
    ("FRAME-TRIGGERING", "FRAME-REF"),
    ("SWITCHED-PDU-INSTANCE", "PDU-REF"),
    ("STATIC-PDU-INSTANCE", "PDU-REF"),
];

/// References in these ask nothing of the time or place at which their target is sent.
const HARMLESS_HOLDERS: [&str; 5] = [
    "GATEWAYS",
    "FUNCTIONS",
    "VARIANTS",
    "MANUFACTURER-EXTENSION",
    "SIGNAL-GROUPS",
];

fn has(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// The elements at any depth below `root` that are on no list.
pub fn unknown_children(root: Node<'_>) -> Vec<Node<'_>> {
    let mut unknown = misplaced_timings(root);
    let mut open = vec![root];
    while let Some(parent) = open.pop() {
        let Some(entry) = ENTRIES.iter().find(|entry| has(entry.elements, parent.name())) else {
            continue;
        };
        for child in parent.children() {
            if has(entry.used, child.name()) {
                open.push(child);
            } else if !has(entry.harmless, child.name()) && !has(COMMON, child.name()) && !is_parameter(parent, child) {
                unknown.push(child);
            }
        }
    }
    unknown
}

/// The lists of a file that may ask something of the schedule without pointing at a frame or a PDU.
pub fn unread_sections(root: Node<'_>) -> Vec<Node<'_>> {
    let mut sections = root.find_all("REQUIREMENTS/*");
    sections.retain(|section| !section.is("SIGNAL-GROUPS") && !has(COMMON, section.name()));
    sections.extend(root.find_all("PROCESSING-INFORMATION/VARIANTS"));
    sections.retain(|section| section.children().next().is_some());
    sections
}

/// Timings in places where the reader does not look for them: a slot for a PDU, or anything for a part of a multiplexer.
fn misplaced_timings(root: Node<'_>) -> Vec<Node<'_>> {
    if root.is("PDU-TRIGGERING") {
        return root.find_all("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING");
    }
    let inside = root.child("MULTIPLEXER").into_iter().flat_map(Node::descendants);
    inside.filter(|node| node.name().ends_with("-TIMING")).collect()
}

fn is_parameter(parent: Node, child: Node) -> bool {
    let mut parameters = OF_CLUSTER.iter().chain(OF_CONTROLLER);
    (parent.is("CLUSTER") || parent.is("CONTROLLER")) && parameters.any(|(name, _)| child.is(local(name)))
}

pub fn is_followed(reference: Node) -> bool {
    let is_pair = |holder: Node| FOLLOWED.contains(&(holder.name(), reference.name()));
    !reference.is_hidden() && reference.parent().is_some_and(is_pair)
}

/// For a reference that the reader does not follow: whether all that it needs is that its target stays.
pub fn is_harmless(reference: Node) -> bool {
    reference.is_hidden()
        || reference
            .ancestors()
            .any(|holder| HARMLESS_HOLDERS.contains(&holder.name()))
}
