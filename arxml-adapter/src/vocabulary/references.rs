//! The references that can point at something which bears on the static segment.

use autosar_data_specification::{AttributeName, CharacterDataSpec, ElementType, EnumItem};
use varislot_xml_edit::Node;

use crate::schema::element_type;

/// The references that the reader follows, each with the element that holds it. The most frequent come first.
const FOLLOWED: &[(&str, &str)] = &[
    ("I-SIGNAL-PORT-REFS", "I-SIGNAL-PORT-REF"),
    ("FIBEX-ELEMENT-REF-CONDITIONAL", "FIBEX-ELEMENT-REF"),
    ("I-SIGNAL-TO-I-PDU-MAPPING", "I-SIGNAL-REF"),
    ("I-SIGNAL-TRIGGERING", "I-SIGNAL-REF"),
    ("I-SIGNAL-TRIGGERING-REF-CONDITIONAL", "I-SIGNAL-TRIGGERING-REF"),
    ("I-SIGNAL", "SYSTEM-SIGNAL-REF"),
    ("POST-BUILD-VARIANT-CONDITION", "MATCHING-CRITERION-REF"),
    ("SW-SYSCOND", "SYSC-REF"),
    ("I-PDU-PORT-REFS", "I-PDU-PORT-REF"),
    ("FRAME-PORT-REFS", "FRAME-PORT-REF"),
    ("PDU-TO-FRAME-MAPPING", "PDU-REF"),
    ("PDU-TRIGGERING-REF-CONDITIONAL", "PDU-TRIGGERING-REF"),
    ("PDU-TRIGGERING", "I-PDU-REF"),
    ("FLEXRAY-FRAME-TRIGGERING", "FRAME-REF"),
    ("I-SIGNAL-I-PDU-REF-CONDITIONAL", "I-SIGNAL-I-PDU-REF"),
    ("I-SIGNAL-REFS", "I-SIGNAL-REF"),
    ("I-SIGNAL-TO-I-PDU-MAPPING", "I-SIGNAL-GROUP-REF"),
    ("I-SIGNAL-TRIGGERING", "I-SIGNAL-GROUP-REF"),
    ("I-PDU-TRIGGERING", "I-PDU-REF"),
    ("I-PDU-TRIGGERING-REF-CONDITIONAL", "I-PDU-TRIGGERING-REF"),
    ("TD-EVENT-I-SIGNAL", "I-SIGNAL-REF"),
    ("TD-EVENT-I-PDU", "I-PDU-REF"),
    ("SECURED-I-PDU", "PAYLOAD-REF"),
    ("CONTAINED-PDU-TRIGGERING-REFS", "CONTAINED-PDU-TRIGGERING-REF"),
    ("CONTAINED-I-PDU-PROPS", "CONTAINED-PDU-TRIGGERING-REF"),
    ("STATIC-PART", "I-PDU-REF"),
    ("DYNAMIC-PART-ALTERNATIVE", "I-PDU-REF"),
    ("FLEXRAY-TP-CONNECTION", "DIRECT-TP-SDU-REF"),
    ("FLEXRAY-TP-CONNECTION", "REVERSED-TP-SDU-REF"),
    ("FLEXRAY-AR-TP-CONNECTION", "DIRECT-TP-SDU-REF"),
    ("FLEXRAY-AR-TP-CONNECTION", "REVERSED-TP-SDU-REF"),
    ("END-TO-END-PROTECTION-I-SIGNAL-I-PDU", "I-SIGNAL-GROUP-REF"),
    ("COMMUNICATION-CONNECTOR-REF-CONDITIONAL", "COMMUNICATION-CONNECTOR-REF"),
    ("FLEXRAY-COMMUNICATION-CONNECTOR", "COMM-CONTROLLER-REF"),
    ("ASSOCIATED-COM-I-PDU-GROUP-REFS", "ASSOCIATED-COM-I-PDU-GROUP-REF"),
    (
        "CONTAINED-I-SIGNAL-I-PDU-GROUP-REFS",
        "CONTAINED-I-SIGNAL-I-PDU-GROUP-REF",
    ),
    ("TARGET-I-PDU", "TARGET-I-PDU-REF"),
    ("PNC-GROUP-REFS", "PNC-GROUP-REF"),
    (
        "DYNAMIC-PNC-MAPPING-PDU-GROUP-REFS",
        "DYNAMIC-PNC-MAPPING-PDU-GROUP-REF",
    ),
];

/// These ask nothing of the time or place at which a PDU or signal is sent: they are for gateways, other buses,
/// network management, diagnostics, services, time bases and packaging, or name the N-PDUs of a transport protocol.
const HARMLESS: &str = "\
    ALL-CHANNELS-REF CALL-SIGNAL-TRIGGERING-REF CHANNEL-REF COM-MANAGEMENT-GROUP-REF COMM-CONTROLLER-REF \
    COMMUNICATION-CLUSTER-REF COMMUNICATION-CONNECTOR-REF COMMUNICATION-CONTROLLER-REF CONNECTOR-REF \
    CONTAINED-AR-ELEMENT-REF CONTAINED-PACKAGE-ELEMENT-REF CONTROLLER-REF DATA-PDU-REF DDS-EVENT-REF \
    DDS-OPERATION-REQUEST-TRIGGERING-REF DDS-OPERATION-RESPONSE-TRIGGERING-REF DIRECT-PDU-REF EVENT-TRIGGERING-REF \
    FLOW-CONTROL-PDU-REF FLOW-CONTROL-REF FR-CLUSTER-REF FRAME-REF GETTER-CALL-SIGNAL-REF GETTER-RETURN-SIGNAL-REF \
    GLOBAL-TIME-PDU-REF GLOBAL-TIME-PDU-TRIGGERING-REF I-SIGNAL-I-PDU-REF I-SIGNAL-IN-I-PDU-REF I-SIGNAL-PORT-REF \
    I-SIGNAL-REF I-SIGNAL-TRIGGERING-REF LIN-TP-N-SDU-REF MANAGED-PHYSICAL-CHANNEL-REF N-PDU-REF NM-PDU-REF \
    NOTIFIER-SIGNAL-TRIGGERING-REF OPERATION-REQUEST-TRIGGERING-REF OPERATION-RESPONSE-TRIGGERING-REF PDU-REF \
    PDU-TRIGGERING-REF PERIODIC-RESPONSE-UUDT-REF PHYSICAL-CHANNEL-REF REPLICA-PDUS-REF REQUIRED-AR-ELEMENT-REF \
    REQUIRED-DESIGN-ELEMENT-REF REQUIRED-PACKAGE-ELEMENT-REF RESPONSE-ERROR-REF RETURN-SIGNAL-TRIGGERING-REF \
    RX-NM-PDU-REF RX-PDU-TRIGGERING-REF SDU-REF SETTER-CALL-SIGNAL-REF SETTER-RETURN-SIGNAL-REF SOURCE-FRAME-REF \
    SOURCE-I-PDU-REF SOURCE-SIGNAL-REF SPECIFIC-CHANNEL-REF SUB-NODE-CHANNEL-REF TARGET-FRAME-REF TARGET-I-PDU-REF \
    TARGET-SIGNAL-REF TD-PDU-TRIGGERING-FILTER-REF TP-SDU-REF TRANSMIT-PDU-REF TRANSPORT-PDU-REF TX-NM-PDU-REF \
    TX-PDU-TRIGGERING-REF WAKEUP-FRAME-REF";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// All that it needs is that its target stays.
    Harmless,
    Unknown,
}

pub fn is_followed(reference: Node) -> bool {
    let Some(holder) = reference.parent() else {
        return false;
    };
    !reference.is_hidden()
        && FOLLOWED
            .iter()
            .any(|(parent, name)| reference.is(name) && holder.is(parent))
}

/// For a reference that the reader does not follow. One in a vendor's own namespace is no part of AUTOSAR's model.
pub fn standing(reference: Node) -> Standing {
    let is_known = |kind| is_harmless(reference.name(), kind);
    if reference.is_hidden() || element_type(reference).is_some_and(is_known) {
        Standing::Harmless
    } else {
        Standing::Unknown
    }
}

fn is_harmless(name: &str, kind: ElementType) -> bool {
    HARMLESS.split_whitespace().any(|known| known == name) || is_general(kind)
}

/// Whether it can point at nearly anything, as those of collections, documentation and special data can.
fn is_general(kind: ElementType) -> bool {
    can_point_at(kind, EnumItem::FlexrayFrame) && can_point_at(kind, EnumItem::EcuInstance)
}

fn can_point_at(reference: ElementType, target: EnumItem) -> bool {
    match reference.find_attribute_spec(AttributeName::Dest).map(|dest| dest.spec) {
        Some(CharacterDataSpec::Enum { items }) => items.iter().any(|(item, _)| *item == target),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::schema::all_element_types;
    use crate::vocabulary::PDU_KINDS;

    const TARGETS: &str = "FLEXRAY-CLUSTER FLEXRAY-PHYSICAL-CHANNEL FLEXRAY-COMMUNICATION-CONTROLLER \
        FLEXRAY-COMMUNICATION-CONNECTOR FLEXRAY-FRAME FLEXRAY-FRAME-TRIGGERING FRAME-PORT PDU-TO-FRAME-MAPPING \
        PDU-TRIGGERING I-PDU-PORT I-SIGNAL I-SIGNAL-GROUP I-SIGNAL-TRIGGERING I-SIGNAL-PORT I-SIGNAL-TO-I-PDU-MAPPING \
        I-SIGNAL-I-PDU-GROUP";

    #[test]
    fn every_reference_that_a_schema_has_is_followed_or_harmless() {
        let targets: Vec<EnumItem> = TARGETS
            .split_whitespace()
            .chain(PDU_KINDS)
            .map(|name| name.parse().unwrap())
            .collect();

        let mut references = all_element_types();
        references.retain(|found| found.kind.is_ref() && targets.iter().any(|&to| can_point_at(found.kind, to)));
        assert!(references.len() > FOLLOWED.len());

        let unlisted: BTreeSet<String> = references
            .iter()
            .filter(|found| !FOLLOWED.contains(&(found.parent, found.name)) && !is_harmless(found.name, found.kind))
            .map(|found| format!("{}/{}", found.parent, found.name))
            .collect();
        assert!(unlisted.is_empty(), "on neither list: {unlisted:#?}");
    }
}
