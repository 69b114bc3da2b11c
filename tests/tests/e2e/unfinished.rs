//! Projects that lack a part: a variant's definition, a key slot's id, a dynamic segment, a wrapper's triggering.

use varislot_tests::{ALL, Files, Project};

use crate::fibex_forms::{self, afresh};
use crate::sources::{container, flat, multiplexer, named, retyped, tag, triggering};
use crate::with_element;

/// `Wear` shares a frame with `Rare`, which only `V3` has.
fn with_third_variant(is_defined: bool) -> Files {
    let project = Project::new(3)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .pdu("Rare", "Brake", 2, 5, 0b100)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(9, 0, 1, &[("Wear", 0), ("Rare", 2)]);
    if is_defined {
        return flat(&project);
    }
    flat(&project).map(|text| {
        let (head, rest) = text.split_once("<PREDEFINED-VARIANT><SHORT-NAME>V3<").unwrap();
        format!("{head}{}", rest.split_once("</PREDEFINED-VARIANT>").unwrap().1)
    })
}

#[test]
fn what_no_variant_has_is_named_and_does_not_go_without_a_warning() {
    let given = with_third_variant(false);
    let ran = given.schedule().ends(0, &["note", "1 element in none of the variants"]);
    assert_eq!(ran.files, given);

    afresh(&given).ends(0, &["warning", "remove 1 element that none of the variants has"]);
    assert_eq!(afresh(&with_third_variant(true)).messages(), "");
}

#[test]
fn a_sync_node_without_a_key_slot_is_named() {
    let project = Project::new(1)
        .ecu("Brake", ALL, Some(3))
        .pdu("Speed", "Brake", 2, 5, ALL);
    let files = flat(&project);
    assert_eq!(files.schedule().done().messages(), "");
    for id in [String::new(), tag("KEY-SLOT-ID", 0)] {
        let given = files.replace(&tag("KEY-SLOT-ID", 3), &id);
        given
            .schedule()
            .ends(0, &["warning", "Brake uses a key slot but names none"]);
    }
}

#[test]
fn a_frame_beyond_both_segments_is_named() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(25, 0, 1, &[("Wear", 0)]);
    for (minislots, is_named) in [(0, true), (4, true), (40, false)] {
        let next = "<NUMBER-OF-STATIC-SLOTS>";
        let arxml = flat(&project).replace(next, &(tag("NUMBER-OF-MINISLOTS", minislots) + next));
        let parameter = tag("flexray:NUMBER-OF-MINISLOTS", minislots);
        let fibex = fibex_forms::extend(&fibex_forms::flat(&project, "3.1.0"), "c", &parameter);
        for given in [arxml, fibex] {
            let ran = given.schedule().done();
            assert_eq!(ran.messages().contains("slot 25 never comes"), is_named);
        }
    }
}

#[test]
fn a_payload_whose_wrapper_is_not_triggered_is_named() {
    let project = Project::new(1).pdu("Speed", "Brake", 2, 5, ALL);
    for (kind, content) in [
        ("SECURED-I-PDU", triggering("PAYLOAD-REF", "Speed")),
        ("CONTAINER-I-PDU", container("SHORT-HEADER", &["Speed"])),
        ("MULTIPLEXED-I-PDU", multiplexer("Speed", &[])),
    ] {
        let wrapper = named(kind, "Outer", &(tag("LENGTH", 8) + &content));
        let warning = "Speed is sent by itself, since its wrapper Outer has no PDU-TRIGGERING";
        let ran = with_element(&flat(&project), "Pdus", &wrapper).schedule();
        assert_eq!(ran.ends(0, &[warning]).files.schedule().done().messages(), "");
    }
}

#[test]
fn a_vote_that_the_hardware_counts_gets_no_plain_frame() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Awake", "Brake", 2, 5, ALL)
        .with("Awake", |pdu| pdu.signals = Some(Vec::new()))
        .frame(1, 0, 1, &[("Speed", 0)]);
    let settings = "[[timing]]\nitem = 'Awake'\nperiod = '5 ms'\nsender = 'Brake'";
    let warning = "needs a frame with the payload preamble";

    for is_counted in [true, false] {
        let switch = tag("FLEXRAY-NM-ECU", tag("NM-HW-VOTE-ENABLED", is_counted));
        let ecu = named("NM-ECU", "Brake", &tag("BUS-DEPENDENT-NM-ECUS", switch));
        let sent = "<TX-NM-PDU-REF DEST=\"NM-PDU\">/Pdus/Awake</TX-NM-PDU-REF>";
        let owner = "<NM-IF-ECU-REF DEST=\"NM-ECU\">/Ecus/Nm/Brake</NM-IF-ECU-REF>";
        let node = named(
            "FLEXRAY-NM-NODE",
            "Brake",
            &(owner.to_owned() + &tag("TX-NM-PDU-REFS", sent)),
        );
        let cluster = named("FLEXRAY-NM-CLUSTER", "Chassis", &tag("NM-NODES", node));
        let management = named(
            "NM-CONFIG",
            "Nm",
            &(tag("NM-CLUSTERS", cluster) + &tag("NM-IF-ECUS", ecu)),
        );
        let arxml = retyped(&flat(&project), "Awake", "NM-PDU", &tag("NM-VOTE-INFORMATION", true));
        let arxml = with_element(&arxml, "Ecus", &management);

        let vector = tag("flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH", 2 * u32::from(is_counted));
        let fibex = fibex_forms::extend(&fibex_forms::flat(&project, "3.1.0"), "c", &vector);
        let fibex = fibex_forms::extend(&fibex, "pAwake", &tag("fx:PDU-TYPE", "NM"));

        for given in [arxml, fibex] {
            let given = given.and("varislot.toml", settings);
            let ran = given.schedule().done();
            assert_eq!(ran.messages().contains(warning), is_counted, "{}", ran.messages());
            assert_eq!(given.text().contains(&ran.files.text()), is_counted);
        }
    }
}

#[test]
fn the_bits_of_a_signal_that_no_variant_has_take_no_guest() {
    let project = Project::new(2)
        .pdu("Tank", "Brake", 1, 20, ALL)
        .signal("Level", "Brake", 8, 20, ALL);
    let criterion = "<MATCHING-CRITERION-REF>/Variants/Model</MATCHING-CRITERION-REF><VALUE>3</VALUE>";
    let conditions = tag(
        "POST-BUILD-VARIANT-CONDITIONS",
        tag("POST-BUILD-VARIANT-CONDITION", criterion),
    );
    let end = "</I-SIGNAL-TO-I-PDU-MAPPING>";
    let given = flat(&project).replace(end, &(tag("VARIATION-POINT", conditions) + end));
    assert!(!given.scheduled().text().contains("\"guest\""));
}
