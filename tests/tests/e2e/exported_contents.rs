//! Which signals an export puts in a PDU, who receives them, and what it says of the rest.

use serde_json::json;
use varislot_tests::oracle::{assert_valid, fibex_wire};
use varislot_tests::{ALL, Files, Project, Signal};

use crate::sources::{container, extend, flat, multiplexer, named, only_in, retyped, tag};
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

#[test]
fn so_is_a_pdu_in_a_container_or_multiplexer() {
    let mut project = Project {
        payload_bytes: 16,
        ..Project::new(2)
    };
    project = project
        .pdu("Outer", "Brake", 16, 0, ALL)
        .with("Outer", |pdu| pdu.signals = Some(Vec::new()))
        .frame(1, 0, 1, &[("Outer", 0)]);
    for name in ["One", "Two", "Three"] {
        project = project.pdu(name, "Brake", 2, 20, ALL);
    }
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
