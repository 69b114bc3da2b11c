//! Which signals an export puts in a PDU, who receives them, and what it says of the rest.

use serde_json::json;
use varislot_tests::oracle::{assert_valid, fibex_wire};
use varislot_tests::{ALL, Files, Project, Signal};

use crate::sources::{container, extend, flat, multiplexer, named, only_in, retyped, tag, triggering};
use crate::{fibex_forms, with_element};

/// `Body` has the signals `Left`, `Right` and `Rear`.
fn body(variants: usize) -> Project {
    let signal = |(name, start): (&str, u32)| Signal {
        name: name.into(),
        bits: 8,
        start,
        big_endian: false,
    };
    let signals = [("Left", 0), ("Right", 8), ("Rear", 16)].map(signal);
    Project::new(variants)
        .pdu("Body", "Brake", 4, 5, ALL)
        .with("Body", |pdu| pdu.signals = Some(signals.into()))
        .frame(1, 0, 1, &[("Body", 0)])
}

fn listed_in_first(files: &Files, path: &str) -> Files {
    let entry = format!(">{path}</FIBEX-ELEMENT-REF>");
    files.replace(&entry, &(entry.clone() + &only_in(1)))
}

/// The variants whose FIBEX export has the signal.
fn variants_with(files: &Files, signal: &str) -> Vec<&'static str> {
    let exported = files.export("fibex");
    let mut variants = vec!["V1", "V2"];
    variants.retain(|variant| exported.below(variant).text().contains(&tag("ho:SHORT-NAME", signal)));
    variants
}

#[test]
fn a_signal_that_the_system_lists_for_one_variant_is_exported_for_that() {
    let files = listed_in_first(&flat(&body(2)), "/Signals/Rear");
    assert_eq!(variants_with(&files, "Rear"), ["V1"]);
    assert!(fibex_wire(&files.export("fibex").below("V2")).contains_key("Left"));
}

/// `Outer` is empty and has a frame. `One`, `Two` and `Three` are ready to go into it.
fn with_outer_pdu(variants: usize) -> Project {
    let mut project = Project {
        payload_bytes: 16,
        ..Project::new(variants)
    };
    project = project
        .pdu("Outer", "Brake", 16, 0, ALL)
        .with("Outer", |pdu| pdu.signals = Some(Vec::new()))
        .frame(1, 0, 1, &[("Outer", 0)]);
    for name in ["One", "Two", "Three"] {
        project = project.pdu(name, "Brake", 2, 20, ALL);
    }
    project
}

#[test]
fn so_is_a_pdu_in_a_container_or_multiplexer() {
    let project = with_outer_pdu(2);
    let mut files = listed_in_first(&flat(&project), "/Pdus/Three");
    for (name, offset) in [("One", 0), ("Two", 2), ("Three", 4)] {
        files = extend(
            &files,
            "I-SIGNAL-I-PDU",
            name,
            &tag("CONTAINED-I-PDU-PROPS", tag("OFFSET", offset)),
        );
    }

    for (kind, contents) in [
        ("CONTAINER-I-PDU", container("NO-HEADER", &["One", "Two", "Three"])),
        ("MULTIPLEXED-I-PDU", multiplexer("One", &["Two", "Three"])),
    ] {
        let given = retyped(&files, "Outer", kind, &contents);
        assert_eq!(variants_with(&given, "Three_S"), ["V1"], "{kind}");
        assert_eq!(variants_with(&given, "Two_S"), ["V1", "V2"], "{kind}");
    }
}

#[test]
fn a_port_for_a_group_receives_its_members_unless_they_have_their_own() {
    let port = |signal: &str| {
        format!("<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Gateway/ToA/{signal}_SP</I-SIGNAL-PORT-REF>")
    };
    let member = |signal: &str| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{signal}</I-SIGNAL-REF>");
    let reference = "<I-SIGNAL-GROUP-REF DEST=\"I-SIGNAL-GROUP\">/Signals/Doors</I-SIGNAL-GROUP-REF>";
    let group = named(
        "I-SIGNAL-GROUP",
        "Doors",
        &tag("I-SIGNAL-REFS", member("Left") + &member("Right")),
    );
    let triggering = named(
        "I-SIGNAL-TRIGGERING",
        "Doors",
        &(tag("I-SIGNAL-PORT-REFS", port("Left")) + reference),
    );
    let mapping = named("I-SIGNAL-TO-I-PDU-MAPPING", "Doors", reference);
    let one_member = with_element(&flat(&body(1)), "Signals", &group)
        .replace(&port("Left"), "")
        .replace_after(
            "</COMM-CONNECTORS>",
            "</I-SIGNAL-TRIGGERING>",
            &format!("</I-SIGNAL-TRIGGERING>{triggering}"),
        )
        .replace(
            "</I-SIGNAL-TO-PDU-MAPPINGS>",
            &(mapping + "</I-SIGNAL-TO-PDU-MAPPINGS>"),
        );
    let received = |files: &Files| files.export("fibex").text().matches("<fx:SIGNAL-INSTANCE-REF").count();

    assert_eq!(received(&one_member), 2);
    let no_member = one_member.replace(&port("Right"), "").export("fibex").text();
    assert!(
        !no_member.contains("INCLUDED-SIGNALS"),
        "the gateway takes the whole PDU"
    );
}

#[test]
fn an_ecu_that_takes_a_whole_pdu_by_one_port_receives_all_its_signals() {
    let project = Project {
        frames: Vec::new(),
        ..body(1)
    };
    let project = project.frame(1, 0, 2, &[("Body", 0)]).frame(1, 1, 2, &[("Body", 0)]);
    let only_left = "<fx:INCLUDED-SIGNALS><fx:INCLUDED-SIGNAL ID=\"one\"><fx:SIGNAL-INSTANCE-REF ID-REF=\"siLeft\"/>\
        </fx:INCLUDED-SIGNAL></fx:INCLUDED-SIGNALS>";
    let files = fibex_forms::flat(&project, "3.1.0").replace_after("iGateway0Body", "<fx:COMPLETE-PDU/>", only_left);

    let exported = files.export("arxml");
    assert_valid(&exported);
    assert!(exported.text().contains("/Ecus/Gateway/ConnectorA/ST_Rear_Rx"));
}

#[test]
fn send_conditions_and_tolerances_are_named() {
    let conditions = tag("TRIGGER-I-PDU-SEND-CONDITIONS", "<TRIGGER-I-PDU-SEND-CONDITION/>");
    let tolerance = tag("TOLERANCE", tag("ABSOLUTE-TOLERANCE", tag("ABSOLUTE", 0.001)));
    let arxml = extend(&flat(&body(1)), "PDU-TRIGGERING", "Body_PT", &conditions)
        .replace("<TIME-PERIOD>", &format!("<TIME-PERIOD>{tolerance}"));
    let phrases = [
        "TRIGGER-I-PDU-SEND-CONDITIONS is not exported",
        "TOLERANCE is not exported",
    ];
    arxml.run("export", json!({"to": "fibex"})).ends(0, &phrases);

    let end = "</fx:REPEATING-TIME-RANGE>";
    let fibex =
        fibex_forms::flat(&body(1), "3.1.0").replace(end, &(fibex_forms::fx("TOLERANCE-MAX", "PT0.001S") + end));
    fibex
        .run("export", json!({"to": "arxml"}))
        .ends(0, &["TOLERANCE-MAX is not exported"]);
}

/// `Outer` has the static part `One` and the pages `Two` and `Three`, each of two bytes with a signal in its first.
fn multiplexed() -> Files {
    let project = with_outer_pdu(1);
    let parts = multiplexer("One", &["Two", "Three"]);
    retyped(&flat(&project), "Outer", "MULTIPLEXED-I-PDU", &parts)
}

fn in_one_line(files: &Files) -> String {
    files.text().lines().map(str::trim).collect()
}

#[test]
fn a_part_whose_signals_lie_outside_its_segments_is_copied_into_them() {
    let back = in_one_line(&multiplexed().export("fibex").export("arxml"));
    let start_of = |signal: &str| {
        let (_, mapping) = back.split_once(&tag("SHORT-NAME", format!("SM_{signal}"))).unwrap();
        let (_, position) = mapping.split_once("<START-POSITION>").unwrap();
        position.split_once('<').unwrap().0
    };
    assert_eq!(["One_S", "Two_S", "Three_S"].map(start_of), ["8", "48", "48"]);
}

#[test]
fn a_receiver_of_some_pages_does_not_become_one_of_all() {
    let port = "<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Gateway/ToA/Three_S_SP</I-SIGNAL-PORT-REF>";
    let to_fibex = |files: &Files| files.run("export", json!({"to": "fibex"})).done();
    let warning = "which receiver takes which multiplexed signal";
    to_fibex(&multiplexed().replace(port, "")).ends(0, &[warning]);

    let whole = to_fibex(&multiplexed());
    assert!(!whole.messages().contains(warning));
    let text = in_one_line(&whole.files);
    let (_, page) = text.split_once(&tag("ho:SHORT-NAME", "Two")).unwrap();
    let (_, instance) = page.split_once("<fx:SIGNAL-INSTANCE ID=\"").unwrap();
    let entry = format!(
        "<fx:INCLUDED-PDUS><fx:INCLUDED-PDU ID=\"i\"><fx:PDU-TRIGGERING-REF ID-REF=\"Pdu_Outer.A\"/><fx:INCLUDED-SIGNALS>\
         <fx:INCLUDED-SIGNAL ID=\"s\"><fx:SIGNAL-INSTANCE-REF ID-REF=\"{}\"/></fx:INCLUDED-SIGNAL></fx:INCLUDED-SIGNALS>\
         </fx:INCLUDED-PDU></fx:INCLUDED-PDUS>",
        instance.split_once('"').unwrap().0
    );
    let one_page = Files::one("bus.xml", text).replace_after("<fx:INPUT-PORT", "<fx:COMPLETE-FRAME/>", &entry);
    let received = |files: &Files| {
        let text = files.export("arxml").text();
        ["Two_S", "Three_S"].map(|signal| text.contains(&format!("/Ecus/Gateway/ConnectorA/ST_{signal}_Rx")))
    };
    assert_eq!(
        [received(&one_page), received(&whole.files)],
        [[true, false], [true, true]]
    );
}

#[test]
fn the_events_of_a_page_with_a_triggering_of_its_own_are_named() {
    let triggering = "<fx:PDU-TRIGGERING ID=\"page\"><fx:TIMINGS><fx:EVENT-CONTROLLED-TIMING/></fx:TIMINGS>\
        <fx:PDU-REF ID-REF=\"Pdu_Outer.Dynamic.Two\"/></fx:PDU-TRIGGERING></fx:PDU-TRIGGERINGS>";
    let given = multiplexed()
        .export("fibex")
        .replace("</fx:PDU-TRIGGERINGS>", triggering);
    Files::one("bus.xml", given.text())
        .run("export", json!({"to": "arxml"}))
        .ends(0, &["its own timing is not exported"]);
}

#[test]
fn a_pdu_whose_triggerings_differ_in_period_is_named() {
    let slow = fibex_forms::fx("REPEATING-TIME-RANGE", fibex_forms::fx("VALUE", "PT0.02S"));
    let second = format!(
        "<fx:PDU-TRIGGERING ID=\"slow\"><fx:TIMINGS><fx:CYCLIC-TIMING>{slow}</fx:CYCLIC-TIMING></fx:TIMINGS>\
         <fx:PDU-REF ID-REF=\"pBody\"/></fx:PDU-TRIGGERING></fx:PDU-TRIGGERINGS>"
    );
    fibex_forms::flat(&body(1), "3.1.0")
        .replace("</fx:PDU-TRIGGERINGS>", &second)
        .run("export", json!({"to": "arxml"}))
        .ends(0, &["only the shortest of its periods"]);
}

/// `Left` and `Right` are the group `Doors`.
fn grouped_in_fibex(update_bits: &[(&str, u32)]) -> Files {
    let members = "<fx:SIGNAL-REF ID-REF=\"sLeft\"/><fx:SIGNAL-REF ID-REF=\"sRight\"/>";
    let group = format!("<fx:SIGNAL-GROUP ID=\"g\"><ho:SHORT-NAME>Doors</ho:SHORT-NAME>{members}</fx:SIGNAL-GROUP>");
    let groups = fibex_forms::fx("REQUIREMENTS", fibex_forms::fx("SIGNAL-GROUPS", group));
    let mut files = fibex_forms::flat(&body(1), "3.1.0").replace("</fx:FIBEX>", &(groups + "</fx:FIBEX>"));
    for (signal, bit) in update_bits {
        let position = fibex_forms::fx("SIGNAL-UPDATE-BIT-POSITION", bit);
        files = fibex_forms::extend(&files, &format!("si{signal}"), &position);
    }
    files
}

#[test]
fn the_update_bit_of_a_groups_members_is_the_groups_in_arxml_or_is_named() {
    let common = grouped_in_fibex(&[("Left", 24), ("Right", 24)]).export("arxml");
    assert_valid(&common);
    let text = in_one_line(&common);
    let (_, of_group) = text.split_once(&tag("SHORT-NAME", "GM_Doors")).unwrap();
    let bit = tag("UPDATE-INDICATION-BIT-POSITION", 24);
    assert!(of_group.contains(&bit) && text.matches(&bit).count() == 1);

    grouped_in_fibex(&[("Left", 24), ("Right", 25)])
        .run("export", json!({"to": "arxml"}))
        .ends(0, &["in AUTOSAR a group has one for all its signals"]);
}

#[test]
fn an_update_bit_that_autosar_ignores_is_not_exported() {
    let name = tag("SHORT-NAME", "SM_Left");
    let arxml = Files::one("system.arxml", in_one_line(&grouped_in_fibex(&[]).export("arxml")));
    let given = arxml.replace(&name, &(name.clone() + &tag("UPDATE-INDICATION-BIT-POSITION", 24)));
    let ran = given
        .run("export", json!({"to": "fibex"}))
        .ends(0, &["AUTOSAR ignores it"]);
    assert!(!ran.files.text().contains("UPDATE-BIT"));
}

#[test]
fn a_bound_file_has_no_page_or_group_that_the_system_does_not_list() {
    let mut project = Project {
        payload_bytes: 16,
        ..Project::new(2)
    };
    for name in ["Outer", "One", "Two", "Three"] {
        project = project.pdu(name, "Brake", 2, 20, ALL);
    }
    let group = named("I-SIGNAL-GROUP", "Doors", "");
    let mapping = named(
        "I-SIGNAL-TO-I-PDU-MAPPING",
        "Doors",
        &tag("I-SIGNAL-GROUP-REF", "/Signals/Doors"),
    );
    let entry = tag(
        "FIBEX-ELEMENT-REF-CONDITIONAL",
        tag("FIBEX-ELEMENT-REF", "/Signals/Doors") + &only_in(1),
    );
    let list = "<I-SIGNAL-TO-PDU-MAPPINGS>";
    let files = with_element(&listed_in_first(&flat(&project), "/Pdus/Three"), "Signals", &group)
        .replace("</FIBEX-ELEMENTS>", &(entry + "</FIBEX-ELEMENTS>"))
        .replace_after("<I-SIGNAL-I-PDU><SHORT-NAME>One<", list, &format!("{list}{mapping}"));
    let bound = retyped(
        &files,
        "Outer",
        "MULTIPLEXED-I-PDU",
        &multiplexer("One", &["Two", "Three"]),
    )
    .export("arxml");

    let counts = |variant: &str| {
        let text = bound.below(variant).text();
        ["<DYNAMIC-PART-ALTERNATIVE>", "<I-SIGNAL-GROUP-REF>"].map(|element| text.matches(element).count())
    };
    assert_eq!([counts("V1"), counts("V2")], [[2, 1], [1, 0]]);

    let properties = |pdu| tag("CONTAINED-I-PDU-PROPS", triggering("CONTAINED-PDU-TRIGGERING-REF", pdu));
    let contents = tag(
        "CONTAINED-I-PDU-TRIGGERING-PROPSS",
        properties("Two") + &properties("Three"),
    );
    let bound = retyped(&files, "Outer", "CONTAINER-I-PDU", &contents).export("arxml");
    let count = |variant: &str| bound.below(variant).text().matches("<CONTAINED-I-PDU-PROPS>").count();
    assert_eq!([count("V1"), count("V2")], [2, 1]);
}
