//! Controllers, their key slots and their protocol, in both formats.

use varislot_tests::oracle::{Wire, arxml_wire, fibex_wire};
use varislot_tests::{ALL, Files, Project};

use crate::fibex_forms::{self, afresh, extend, fx};
use crate::sources::{flat, named, tag};

const CONTROLLER: &str = "FLEXRAY-COMMUNICATION-CONTROLLER";

fn slot_of(wire: &Wire, signal: &str) -> u32 {
    wire[signal].first().unwrap().1
}

/// Removes the first element of this name that has the text in it.
pub fn without(files: &Files, element: &str, inside: &str) -> Files {
    files.map(|text| {
        let (head, tail) = text.split_once(inside).unwrap();
        let (head, _) = head.rsplit_once(&format!("<{element}")).unwrap();
        let (_, tail) = tail.split_once(&format!("</{element}>")).unwrap();
        format!("{head}{tail}")
    })
}

/// `Clock` has key slot 1 and sends nothing.
fn with_clock() -> Project {
    Project::new(1)
        .ecu("Clock", ALL, Some(1))
        .pdu("Speed", "Brake", 8, 5, ALL)
}

#[test]
fn a_receiver_that_its_channel_does_not_list_has_its_key_slot() {
    let files = flat(&with_clock().with("Speed", |pdu| pdu.receivers.push("Clock".into())));
    let given = without(&files, "COMM-CONNECTORS", "/Ecus/Clock/ToA<");

    let ran = given.schedule().done();
    assert_eq!(
        (slot_of(&arxml_wire(&ran.files, 0), "Speed_S"), ran.messages()),
        (2, "")
    );
}

#[test]
fn the_key_slot_of_an_ecu_on_no_channel_is_kept_clear() {
    let warning = ["Clock has key slot 1 but is connected to no channel"];
    let arxml = without(
        &flat(&with_clock()),
        "COMMUNICATION-CONNECTOR-REF-CONDITIONAL",
        "/Ecus/Clock/ToA<",
    );
    assert_eq!(arxml.schedule().ends(0, &warning).slots(), 2);

    let fibex = fibex_forms::flat(&with_clock().frame(9, 0, 1, &[("Speed", 0)]), "3.1.0");
    let fibex = without(&fibex, "fx:CONNECTORS", "ID=\"cnClock\"");
    assert_eq!(afresh(&fibex).ends(0, &warning).slots(), 2);
}

#[test]
fn a_key_slot_with_a_leading_zero_is_octal() {
    let project = with_clock().frame(8, 0, 1, &[("Speed", 0)]);
    let given = flat(&project).replace("<KEY-SLOT-ID>1<", "<KEY-SLOT-ID>010<");
    let ran = given
        .schedule()
        .ends(0, &["`010`, which AUTOSAR reads as the octal number for 8"]);
    assert_eq!(ran.moved(), ["Speed"]);
}

#[test]
fn what_an_ecu_sends_in_key_slot_only_mode_stays_in_its_key_slot() {
    let project = Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .pdu("Alive", "Brake", 2, 20, ALL)
        .pdu("Speed", "Brake", 8, 5, ALL)
        .frame(1, 0, 4, &[("Alive", 0)])
        .frame(3, 0, 1, &[("Speed", 0)]);
    let note = ["Brake sends nothing but key slot 1"];

    let arxml = flat(&project).replace(
        "</KEY-SLOT-ID>",
        &format!("</KEY-SLOT-ID>{}", tag("KEY-SLOT-ONLY-ENABLED", true)),
    );
    assert_eq!(
        slot_of(&arxml_wire(&afresh(&arxml).ends(0, &note).files, 0), "Alive_S"),
        1
    );

    let flag = tag("flexray:SINGLE-SLOT-ENABLED", true);
    let fibex = extend(&fibex_forms::flat(&project, "3.1.0"), "ccBrake", &flag);
    assert_eq!(slot_of(&fibex_wire(&afresh(&fibex).ends(0, &note).files), "Alive_S"), 1);
}

#[test]
fn a_slot_is_shared_only_if_every_variant_has_flexray_3() {
    let project = || {
        Project::new(1)
            .pdu("Even", "Brake", 8, 10, ALL)
            .pdu("Odd", "Steer", 8, 10, ALL)
            .frame(1, 0, 2, &[("Even", 0)])
            .frame(1, 1, 2, &[("Odd", 0)])
    };
    let arxml = |version: &str| flat(&project()).replace(">2.1<", &format!(">{version}<")).text();
    let fibex = |version: &str| {
        let plain = fibex_forms::flat(&project(), "4.1.2");
        extend(&plain, "c", &fx("PROTOCOL-VERSION", version)).text()
    };
    type Writer<'w> = &'w dyn Fn(&str) -> String;
    let formats: [(&str, Writer); 2] = [("arxml", &arxml), ("xml", &fibex)];

    for (extension, file) in formats {
        let with_second = |version: &str| {
            Files::one(&format!("V1/bus.{extension}"), file("3.0")).and(&format!("V2/bus.{extension}"), file(version))
        };
        with_second("3.0").check().done();
        with_second("2.1").check().ends(1, &["slot 1 has two senders"]);
    }
}

#[test]
fn a_controller_on_both_channels_is_told_from_one_that_joins_it_on_the_second() {
    let project = Project {
        both_channels: true,
        ..Project::new(1)
    };
    let project = project
        .ecu("Brake", ALL, Some(1))
        .pdu("Speed", "Brake", 8, 5, ALL)
        .pdu("Wear", "Brake", 8, 5, ALL);
    let settings = tag(&format!("{CONTROLLER}-CONDITIONAL"), tag("KEY-SLOT-ID", 2));
    let controller = named(CONTROLLER, "Other", &tag(&format!("{CONTROLLER}-VARIANTS"), settings));
    let reference = format!("<COMM-CONTROLLER-REF DEST=\"{CONTROLLER}\">/Ecus/Brake/Other</COMM-CONTROLLER-REF>");
    let connector = named("FLEXRAY-COMMUNICATION-CONNECTOR", "Extra", &reference);
    let entry = tag(
        "COMMUNICATION-CONNECTOR-REF-CONDITIONAL",
        "<COMMUNICATION-CONNECTOR-REF DEST=\"FLEXRAY-COMMUNICATION-CONNECTOR\">/Ecus/Brake/Extra</COMMUNICATION-CONNECTOR-REF>",
    );
    let result = flat(&project)
        .replace_after(
            "<SHORT-NAME>Brake<",
            "</COMM-CONTROLLERS>",
            &(controller + "</COMM-CONTROLLERS>"),
        )
        .replace_after("<SHORT-NAME>Brake<", "</CONNECTORS>", &(connector + "</CONNECTORS>"))
        .replace_after(
            "/Ecus/Brake/ToB<",
            "</COMM-CONNECTORS>",
            &(entry + "</COMM-CONNECTORS>"),
        )
        .scheduled();

    let wire = arxml_wire(&result, 0);
    assert!(["Speed_S", "Wear_S"].iter().all(|signal| slot_of(&wire, signal) != 2));
    assert!(!result.text().contains("/Ecus/Brake/Extra/"));
}

/// Gives Brake a second controller with key slot 2. Its connector to the channel with this id comes first.
fn with_second_controller(files: &Files, channel: &str) -> Files {
    let usage = tag("flexray:KEY-SLOT-USAGE", tag("flexray:SYNC", 2));
    let controller = format!("<fx:CONTROLLER ID=\"other\">{usage}</fx:CONTROLLER></fx:CONTROLLERS>");
    let connector = format!(
        "<fx:CONNECTORS><fx:CONNECTOR ID=\"extra\"><fx:CHANNEL-REF ID-REF=\"{channel}\"/>\
         <fx:CONTROLLER-REF ID-REF=\"other\"/></fx:CONNECTOR>"
    );
    files
        .replace_after("ID=\"eBrake\"", "</fx:CONTROLLERS>", &controller)
        .replace_after("ID=\"eBrake\"", "<fx:CONNECTORS>", &connector)
}

#[test]
fn each_controller_of_a_fibex_ecu_has_its_key_slot_to_itself() {
    let project = Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .pdu("Speed", "Brake", 8, 5, ALL)
        .pdu("Wear", "Brake", 8, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(9, 0, 1, &[("Wear", 0)]);
    let one_channel = fibex_forms::flat(&project, "3.1.0");
    let to_b = "<fx:CONNECTOR ID=\"toB\"><fx:CHANNEL-REF ID-REF=\"b\"/><fx:CONTROLLER-REF ID-REF=\"ccBrake\"/>\
        </fx:CONNECTOR></fx:CONNECTORS>";
    let two_channels = one_channel
        .replace("</fx:CHANNEL-REFS>", "<fx:CHANNEL-REF ID-REF=\"b\"/></fx:CHANNEL-REFS>")
        .replace("</fx:CHANNELS>", "<fx:CHANNEL ID=\"b\"/></fx:CHANNELS>")
        .replace_after("ID=\"eBrake\"", "</fx:CONNECTORS>", to_b);

    let ran = afresh(&with_second_controller(&one_channel, "a"));
    assert_eq!((ran.slots(), ran.messages()), (3, ""));
    let checked = with_second_controller(&two_channels, "b").check();
    assert_eq!(checked.ends(0, &["has 1 coldstart node"]).messages().lines().count(), 1);
}
