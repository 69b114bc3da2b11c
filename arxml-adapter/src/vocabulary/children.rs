//! The children of each element that bears on the static segment: those that are used, and those that are harmless.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use varislot_xml_edit::Node;

/// Names are separated by blanks. A child that has an entry of its own is looked into.
struct Entry {
    elements: &'static str,
    used: &'static str,
    harmless: &'static str,
}

pub const PDU_KINDS: [&str; 13] = [
    "I-SIGNAL-I-PDU",
    "SECURED-I-PDU",
    "CONTAINER-I-PDU",
    "MULTIPLEXED-I-PDU",
    "NM-PDU",
    "N-PDU",
    "DCM-I-PDU",
    "GENERAL-PURPOSE-PDU",
    "GENERAL-PURPOSE-I-PDU",
    "USER-DEFINED-PDU",
    "USER-DEFINED-I-PDU",
    "XCP-PDU",
    "J-1939-DCM-I-PDU",
];

/// Where the search starts, besides the PDUs.
pub const ROOTS: [&str; 7] = [
    "FLEXRAY-CLUSTER",
    "FLEXRAY-COMMUNICATION-CONTROLLER",
    "FLEXRAY-COMMUNICATION-CONNECTOR",
    "FLEXRAY-FRAME",
    "I-SIGNAL",
    "I-SIGNAL-GROUP",
    "I-SIGNAL-I-PDU-GROUP",
];

/// What any element may have.
const COMMON: Entry = Entry {
    elements: "",
    used: "SHORT-NAME VARIATION-POINT ADMIN-DATA",
    harmless: "SHORT-NAME-FRAGMENTS LONG-NAME DESC CATEGORY INTRODUCTION ANNOTATIONS",
};

const ENTRIES: &[Entry] = &[
    Entry {
        elements: "FLEXRAY-CLUSTER FLEXRAY-CLUSTER-VARIANTS",
        used: "FLEXRAY-CLUSTER-VARIANTS FLEXRAY-CLUSTER-CONDITIONAL",
        harmless: "",
    },
    // The harmless ones are for wake-up, start-up, clock correction and the dynamic segment.
    Entry {
        elements: "FLEXRAY-CLUSTER-CONDITIONAL",
        used: "BAUDRATE SPEED BIT PHYSICAL-CHANNELS PROTOCOL-VERSION CYCLE CYCLE-COUNT-MAX MACRO-PER-CYCLE \
               MACROTICK-DURATION ACTION-POINT-OFFSET MINISLOT-ACTION-POINT-OFFSET MINISLOT-DURATION NETWORK-IDLE-TIME \
               NETWORK-MANAGEMENT-VECTOR-LENGTH NUMBER-OF-MINISLOTS NUMBER-OF-STATIC-SLOTS PAYLOAD-LENGTH-STATIC \
               STATIC-SLOT-DURATION SYMBOL-WINDOW SYNC-FRAME-ID-COUNT-MAX TRANSMISSION-START-SEQUENCE-DURATION",
        harmless: "PROTOCOL-NAME CAS-RX-LOW-MAX COLD-START-ATTEMPTS DETECT-NIT-ERROR DYNAMIC-SLOT-IDLE-PHASE \
                   IGNORE-AFTER-TX LISTEN-NOISE MAX-WITHOUT-CLOCK-CORRECTION-FATAL MAX-WITHOUT-CLOCK-CORRECTION-PASSIVE \
                   OFFSET-CORRECTION-START SAFETY-MARGIN SAMPLE-CLOCK-PERIOD SYMBOL-WINDOW-ACTION-POINT-OFFSET \
                   TRANCEIVER-STANDBY-DELAY WAKEUP-RX-IDLE WAKEUP-RX-LOW WAKEUP-RX-WINDOW WAKEUP-TX-ACTIVE WAKEUP-TX-IDLE \
                   WAKEUP-SYMBOL-RX-WINDOW SYNC-NODE-MAX",
    },
    // The schema lets any cluster have any bus's channel, which then is no part of FlexRay.
    Entry {
        elements: "PHYSICAL-CHANNELS",
        used: "FLEXRAY-PHYSICAL-CHANNEL",
        harmless: "CAN-PHYSICAL-CHANNEL ETHERNET-PHYSICAL-CHANNEL LIN-PHYSICAL-CHANNEL TTCAN-PHYSICAL-CHANNEL \
                   USER-DEFINED-PHYSICAL-CHANNEL",
    },
    Entry {
        elements: "FLEXRAY-PHYSICAL-CHANNEL",
        used: "COMM-CONNECTORS FRAME-TRIGGERINGS I-SIGNAL-TRIGGERINGS PDU-TRIGGERINGS I-PDU-TRIGGERINGS CHANNEL-NAME",
        harmless: "MANAGED-PHYSICAL-CHANNEL-REFS",
    },
    Entry {
        elements: "COMM-CONNECTORS COMMUNICATION-CONNECTOR-REF-CONDITIONAL",
        used: "COMMUNICATION-CONNECTOR-REF-CONDITIONAL COMMUNICATION-CONNECTOR-REF",
        harmless: "",
    },
    Entry {
        elements: "FRAME-TRIGGERINGS",
        used: "FLEXRAY-FRAME-TRIGGERING",
        harmless: "CAN-FRAME-TRIGGERING ETHERNET-FRAME-TRIGGERING LIN-FRAME-TRIGGERING",
    },
    Entry {
        elements: "FLEXRAY-FRAME-TRIGGERING",
        used: "FRAME-PORT-REFS FRAME-REF PDU-TRIGGERINGS I-PDU-TRIGGERINGS ABSOLUTELY-SCHEDULED-TIMINGS \
               PAYLOAD-PREAMBLE-INDICATOR ALLOW-DYNAMIC-L-SDU-LENGTH MESSAGE-ID",
        harmless: "",
    },
    Entry {
        elements: "ABSOLUTELY-SCHEDULED-TIMINGS",
        used: "FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING",
        harmless: "",
    },
    Entry {
        elements: "FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING",
        used: "COMMUNICATION-CYCLE SLOT-ID",
        harmless: "",
    },
    Entry {
        elements: "COMMUNICATION-CYCLE CYCLE-COUNTER",
        used: "CYCLE-COUNTER CYCLE-REPETITION",
        harmless: "",
    },
    Entry {
        elements: "CYCLE-REPETITION",
        used: "BASE-CYCLE CYCLE-REPETITION",
        harmless: "",
    },
    Entry {
        elements: "PDU-TRIGGERINGS I-PDU-TRIGGERINGS",
        used: "PDU-TRIGGERING I-PDU-TRIGGERING PDU-TRIGGERING-REF-CONDITIONAL I-PDU-TRIGGERING-REF-CONDITIONAL",
        harmless: "",
    },
    Entry {
        elements: "PDU-TRIGGERING I-PDU-TRIGGERING",
        used: "I-PDU-PORT-REFS I-PDU-REF I-SIGNAL-TRIGGERINGS TRIGGER-I-PDU-SEND-CONDITIONS",
        harmless: "SEC-OC-CRYPTO-MAPPING-REF SEC-OC-CRYPTO-SERVICE-MAPPINGS",
    },
    Entry {
        elements: "I-SIGNAL-TRIGGERINGS",
        used: "I-SIGNAL-TRIGGERING I-SIGNAL-TRIGGERING-REF-CONDITIONAL",
        harmless: "",
    },
    Entry {
        elements: "I-SIGNAL-TRIGGERING",
        used: "I-SIGNAL-REF I-SIGNAL-GROUP-REF I-SIGNAL-PORT-REFS",
        harmless: "",
    },
    Entry {
        elements: "FRAME-PORT-REFS I-PDU-PORT-REFS I-SIGNAL-PORT-REFS",
        used: "FRAME-PORT-REF I-PDU-PORT-REF I-SIGNAL-PORT-REF",
        harmless: "",
    },
    Entry {
        elements: "FLEXRAY-COMMUNICATION-CONTROLLER FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS",
        used: "FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL",
        harmless: "",
    },
    // The harmless ones are for the clock, start-up and the dynamic segment.
    Entry {
        elements: "FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL",
        used: "KEY-SLOT-ID KEY-SLOT-ONLY-ENABLED KEY-SLOT-USED-FOR-START-UP KEY-SLOT-USED-FOR-SYNC \
            SECOND-KEY-SLOT-ID TWO-KEY-SLOT-MODE FLEXRAY-FIFOS",
        harmless: "WAKE-UP-BY-CONTROLLER-SUPPORTED ACCEPTED-STARTUP-RANGE ALLOW-HALT-DUE-TO-CLOCK \
            ALLOW-PASSIVE-TO-ACTIVE CLUSTER-DRIFT-DAMPING DECODING-CORRECTION DELAY-COMPENSATION-A \
            DELAY-COMPENSATION-B EXTERN-OFFSET-CORRECTION EXTERN-RATE-CORRECTION EXTERNAL-SYNC \
            FALL-BACK-INTERNAL LATEST-TX LISTEN-TIMEOUT MACRO-INITIAL-OFFSET-A MACRO-INITIAL-OFFSET-B \
            MAXIMUM-DYNAMIC-PAYLOAD-LENGTH MICRO-INITIAL-OFFSET-A MICRO-INITIAL-OFFSET-B MICRO-PER-CYCLE \
            MICROTICK-DURATION NM-VECTOR-EARLY-UPDATE OFFSET-CORRECTION-OUT RATE-CORRECTION-OUT \
            SAMPLES-PER-MICROTICK WAKE-UP-PATTERN",
    },
    // The harmless ones are for wake-up and network management.
    Entry {
        elements: "FLEXRAY-COMMUNICATION-CONNECTOR",
        used: "COMM-CONTROLLER-REF ECU-COMM-PORT-INSTANCES",
        harmless: "CREATE-ECU-WAKEUP-SOURCE DYNAMIC-PNC-TO-CHANNEL-MAPPING-ENABLED PNC-FILTER-ARRAY-MASKS \
                   PNC-GATEWAY-TYPE NM-READY-SLEEP-TIME PNC-FILTER-DATA-MASK WAKE-UP-CHANNEL \
                   EXPLICIT-WAKEUP-CHANNELS EXPLICIT-WAKEUP-PNCS",
    },
    Entry {
        elements: "ECU-COMM-PORT-INSTANCES",
        used: "FRAME-PORT I-PDU-PORT I-SIGNAL-PORT",
        harmless: "",
    },
    // The harmless ones say what an ECU does with the data.
    Entry {
        elements: "FRAME-PORT I-PDU-PORT I-SIGNAL-PORT",
        used: "COMMUNICATION-DIRECTION TIMEOUT FIRST-TIMEOUT TIMESTAMP-RX-ACCEPTANCE-WINDOW",
        harmless: "I-PDU-SIGNAL-PROCESSING KEY-ID RX-SECURITY-VERIFICATION USE-AUTH-DATA-FRESHNESS DATA-FILTER \
            DDS-QOS-PROFILE-REF HANDLE-INVALID",
    },
    Entry {
        elements: "FLEXRAY-FRAME PDU-TO-FRAME-MAPPINGS",
        used: "FRAME-LENGTH PDU-TO-FRAME-MAPPINGS PDU-TO-FRAME-MAPPING",
        harmless: "",
    },
    Entry {
        elements: "PDU-TO-FRAME-MAPPING",
        used: "PACKING-BYTE-ORDER PDU-REF START-POSITION UPDATE-INDICATION-BIT-POSITION",
        harmless: "",
    },
    // A PDU moves whole, so what only describes its inside is harmless.
    Entry {
        elements: "I-SIGNAL-I-PDU NM-PDU N-PDU DCM-I-PDU GENERAL-PURPOSE-PDU GENERAL-PURPOSE-I-PDU USER-DEFINED-PDU \
                   USER-DEFINED-I-PDU XCP-PDU J-1939-DCM-I-PDU",
        used: "LENGTH HAS-DYNAMIC-LENGTH I-PDU-TIMING-SPECIFICATIONS I-SIGNAL-TO-PDU-MAPPINGS \
            I-SIGNAL-TO-I-PDU-MAPPINGS PDU-COUNTERS PDU-REPLICATIONS NM-VOTE-INFORMATION",
        harmless: "META-DATA-LENGTH CONTAINED-I-PDU-PROPS UNUSED-BIT-PATTERN NM-DATA-INFORMATION DIAG-PDU-TYPE \
            CDD-TYPE DIAGNOSTIC-MESSAGE-TYPE",
    },
    Entry {
        elements: "SECURED-I-PDU",
        used: "LENGTH HAS-DYNAMIC-LENGTH PAYLOAD-REF USE-AS-CRYPTOGRAPHIC-I-PDU USE-SECURED-PDU-HEADER",
        harmless: "META-DATA-LENGTH CONTAINED-I-PDU-PROPS AUTHENTICATION-PROPS-REF DYNAMIC-RUNTIME-LENGTH-HANDLING \
                   FRESHNESS-PROPS-REF SECURE-COMMUNICATION-PROPS",
    },
    // A container counts as renewed at any time, so what triggers it is harmless.
    Entry {
        elements: "CONTAINER-I-PDU",
        used: "LENGTH HAS-DYNAMIC-LENGTH CONTAINED-I-PDU-TRIGGERING-PROPSS CONTAINED-PDU-TRIGGERING-REFS HEADER-TYPE",
        harmless: "META-DATA-LENGTH CONTAINED-I-PDU-PROPS CONTAINER-TIMEOUT CONTAINER-TRIGGER THRESHOLD-SIZE \
                   MINIMUM-RX-CONTAINER-QUEUE-SIZE MINIMUM-TX-CONTAINER-QUEUE-SIZE RX-ACCEPT-CONTAINED-I-PDU \
                   UNUSED-BIT-PATTERN",
    },
    Entry {
        elements: "MULTIPLEXED-I-PDU",
        used: "LENGTH HAS-DYNAMIC-LENGTH DYNAMIC-PARTS STATIC-PARTS",
        harmless: "META-DATA-LENGTH CONTAINED-I-PDU-PROPS SELECTOR-FIELD-BYTE-ORDER SELECTOR-FIELD-LENGTH \
                   SELECTOR-FIELD-START-POSITION TRIGGER-MODE UNUSED-BIT-PATTERN",
    },
    Entry {
        elements: "I-PDU-TIMING-SPECIFICATIONS I-PDU-TIMING",
        used: "I-PDU-TIMING MINIMUM-DELAY TRANSMISSION-MODE-DECLARATION",
        harmless: "",
    },
    Entry {
        elements: "TRANSMISSION-MODE-DECLARATION",
        used: "MODE-DRIVEN-FALSE-CONDITIONS MODE-DRIVEN-TRUE-CONDITIONS TRANSMISSION-MODE-CONDITIONS \
               TRANSMISSION-MODE-FALSE-TIMING TRANSMISSION-MODE-TRUE-TIMING",
        harmless: "",
    },
    Entry {
        elements: "TRANSMISSION-MODE-FALSE-TIMING TRANSMISSION-MODE-TRUE-TIMING",
        used: "CYCLIC-TIMING EVENT-CONTROLLED-TIMING",
        harmless: "",
    },
    // The offset counts from the start of the PDU's group, and not from a cycle.
    Entry {
        elements: "CYCLIC-TIMING",
        used: "TIME-PERIOD",
        harmless: "TIME-OFFSET",
    },
    Entry {
        elements: "TIME-PERIOD",
        used: "VALUE TOLERANCE",
        harmless: "",
    },
    Entry {
        elements: "I-SIGNAL-TO-PDU-MAPPINGS I-SIGNAL-TO-I-PDU-MAPPINGS",
        used: "I-SIGNAL-TO-I-PDU-MAPPING",
        harmless: "",
    },
    Entry {
        elements: "I-SIGNAL-TO-I-PDU-MAPPING",
        used: "I-SIGNAL-REF I-SIGNAL-GROUP-REF PACKING-BYTE-ORDER START-POSITION UPDATE-INDICATION-BIT-POSITION \
            TRANSFER-PROPERTY",
        harmless: "",
    },
    // The harmless ones are about the value, and not about where it lies.
    Entry {
        elements: "I-SIGNAL",
        used: "LENGTH I-SIGNAL-TYPE SYSTEM-SIGNAL-REF DATA-TRANSFORMATIONS INIT-VALUE \
            NETWORK-REPRESENTATION-PROPS",
        harmless: "DATA-TYPE-POLICY I-SIGNAL-PROPS TIMEOUT-SUBSTITUTION-VALUE RECEPTION-DEFAULT-VALUES \
            TRANSFORMATION-I-SIGNAL-PROPSS",
    },
    Entry {
        elements: "I-SIGNAL-GROUP",
        used: "I-SIGNAL-REFS COM-BASED-SIGNAL-GROUP-TRANSFORMATIONS TRANSFORMATION-I-SIGNAL-PROPSS",
        harmless: "SYSTEM-SIGNAL-GROUP-REF",
    },
    Entry {
        elements: "I-SIGNAL-I-PDU-GROUP",
        used: "COMMUNICATION-DIRECTION CONTAINED-I-SIGNAL-I-PDU-GROUP-REFS I-SIGNAL-I-PDUS COMMUNICATION-MODE",
        harmless: "NM-PDUS",
    },
];

/// The children that an element may have, each with whether it has an entry itself.
type Children = FxHashMap<&'static str, bool>;

static CHILDREN: LazyLock<FxHashMap<&'static str, Children>> = LazyLock::new(|| {
    let elements = || ENTRIES.iter().flat_map(|entry| entry.elements.split_whitespace());
    let mut table = FxHashMap::default();
    for entry in ENTRIES {
        let lists = [entry.used, entry.harmless, COMMON.used, COMMON.harmless];
        let names = lists.into_iter().flat_map(str::split_whitespace);
        let children: Children = names
            .map(|name| (name, elements().any(|element| element == name)))
            .collect();
        for element in entry.elements.split_whitespace() {
            table.insert(element, children.clone());
        }
    }
    table
});

/// The elements at any depth below `root` that are on no list.
pub fn unknown_children<'a>(root: Node<'a>, found: &mut Vec<Node<'a>>) {
    let mut open: smallvec::SmallVec<[Node; 16]> = smallvec::smallvec![root];
    while let Some(parent) = open.pop() {
        let Some(known) = CHILDREN.get(parent.name()) else {
            continue;
        };
        for child in parent.children() {
            match known.get(child.name()) {
                None => found.push(child),
                Some(true) => open.push(child),
                Some(false) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::schema::all_element_types;

    #[test]
    fn every_child_that_a_schema_has_is_used_or_harmless() {
        let is_root = |name: &str| ROOTS.contains(&name) || PDU_KINDS.contains(&name);
        let mut open = all_element_types();
        open.retain(|found| is_root(found.name));
        assert!(open.len() >= ROOTS.len() + PDU_KINDS.len());

        let mut open: Vec<_> = open.into_iter().map(|found| (found.name, found.kind)).collect();
        let mut unlisted = BTreeSet::new();
        while let Some((parent, kind)) = open.pop() {
            for (child, child_kind, ..) in kind.sub_element_spec_iter() {
                match CHILDREN[parent].get(child.to_str()) {
                    None => _ = unlisted.insert(format!("{parent}/{child}")),
                    Some(true) => open.push((child.to_str(), child_kind)),
                    Some(false) => {}
                }
            }
        }
        assert!(unlisted.is_empty(), "on neither list: {unlisted:#?}");
    }
}
