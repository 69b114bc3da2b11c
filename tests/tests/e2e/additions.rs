//! What the user adds to the PDUs and mappings that varislot made. Later runs must not undo it.

use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project};

use crate::fibex_forms::afresh;
use crate::real_forms::{in_partial_network, members, with_group, without};
use crate::sources::{named, tag};
use crate::with_element;

/// `Level` and `Range` share a PDU of varislot's, which has spare bits.
fn pair() -> Project {
    Project::new(1)
        .signal("Level", "Brake", 3, 20, ALL)
        .signal("Range", "Brake", 3, 20, ALL)
}

/// The name of the PDU that maps the signal.
fn pdu_of(files: &Files, signal: &str) -> String {
    let text = files.text();
    let (before, _) = text.split_once(&format!("<SHORT-NAME>M_{signal}<")).unwrap();
    let (_, pdu) = before.rsplit_once("<I-SIGNAL-I-PDU>").unwrap();
    let (_, name) = pdu.split_once("<SHORT-NAME>").unwrap();
    name.split_once('<').unwrap().0.to_owned()
}

/// Asks for `Level` more often than its PDU is sent.
fn hurried(files: &Files) -> Files {
    let settings = "[[timing]]\nitem = 'Level'\nperiod = '5 ms'";
    files.clone().and("varislot.toml", settings)
}

#[test]
fn a_signal_stays_in_a_pdu_that_a_gateway_forwards_or_that_is_protected() {
    let first = pair().files().scheduled();
    let pdu = pdu_of(&first, "Level");
    assert_ne!(pdu_of(&hurried(&first).schedule().done().files, "Level"), pdu);

    let source = format!("<SOURCE-I-PDU-REF DEST=\"PDU-TRIGGERING\">/Topology/Chassis/A/PT_{pdu}</SOURCE-I-PDU-REF>");
    let gateway = named(
        "GATEWAY",
        "Router",
        &tag("I-PDU-MAPPINGS", tag("I-PDU-MAPPING", source)),
    );
    let subject = format!("<I-SIGNAL-I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/{pdu}</I-SIGNAL-I-PDU-REF>");
    let entry = tag("END-TO-END-PROTECTION-I-SIGNAL-I-PDU", subject);
    let protection = named(
        "END-TO-END-PROTECTION",
        "Crc",
        &tag("END-TO-END-PROTECTION-I-SIGNAL-I-PDUS", entry),
    );
    let protections = named(
        "END-TO-END-PROTECTION-SET",
        "Safe",
        &tag("END-TO-END-PROTECTIONS", protection),
    );

    for user in [gateway, protections] {
        let given = with_element(&first, "Ecus", &user);
        let ran = hurried(&given)
            .schedule()
            .ends(0, &["relies on what is in", "is renewed only every 20 ms"]);
        assert_eq!(pdu_of(&ran.files, "Level"), pdu);
        assert_eq!(pdu_of(&afresh(&given).files, "Level"), pdu);
    }
}

#[test]
fn a_transfer_property_of_the_users_is_not_lost_by_a_move() {
    let first = pair().files().scheduled();
    let given = first.replace_after("<SHORT-NAME>M_Level<", ">PENDING<", ">TRIGGERED<");

    for result in [hurried(&given).schedule().done().files, afresh(&given).files] {
        assert!(result.text().contains(">TRIGGERED<"));
    }
}

#[test]
fn a_group_stays_with_the_update_bit_that_the_user_gave_it() {
    let references =
        ["Level", "Range"].map(|name| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{name}</I-SIGNAL-REF>"));
    let group = named("I-SIGNAL-GROUP", "Tank", &tag("I-SIGNAL-REFS", references.concat()));
    let first = with_element(&pair().files(), "Signals", &group).scheduled();
    let bit = tag("UPDATE-INDICATION-BIT-POSITION", 7);
    let given = first.replace_after(
        "<SHORT-NAME>M_Tank<",
        "</TRANSFER-PROPERTY>",
        &format!("</TRANSFER-PROPERTY>{bit}"),
    );

    let result = hurried(&given).schedule().done().files;
    assert_eq!(pdu_of(&result, "Level"), pdu_of(&first, "Level"));
    assert!(result.text().contains(&bit));
}

#[test]
fn a_pdu_of_varislots_that_can_sleep_takes_no_new_signal() {
    let files = pair().signal("Late", "Brake", 2, 20, ALL).files();
    let without_late = files.clone().and("varislot.toml", "exclude = ['Late']");
    let first = Files::one("bus.arxml", without_late.schedule().done().files.text());
    let pdu = pdu_of(&first, "Level");
    assert_eq!(pdu_of(&first.scheduled(), "Late"), pdu);

    let in_towing = |ecu: &str, direction: &str| {
        let ungrouped = first.map(|text| text.replace("ASSOCIATED-COM-I-PDU-GROUP-REF", "FORMER-GROUP-REF"));
        let ungrouped = without(&ungrouped, "FORMER-GROUP-REFS");
        in_partial_network(
            &with_group(&ungrouped, ecu, "Towing", direction, &members(&[&pdu])),
            "Towing",
        )
    };
    let condition = tag(
        "MODE-DRIVEN-TRUE-CONDITIONS",
        "<MODE-DRIVEN-TRANSMISSION-MODE-CONDITION/>",
    );
    let timing = "<TRANSMISSION-MODE-TRUE-TIMING>";
    let by_mode = first.replace(timing, &(condition + timing));

    let in_diagnosis = without(&in_towing("Gateway", "IN"), "MAPPINGS").replace_after(
        "<SHORT-NAME>Towing<",
        "</COMMUNICATION-DIRECTION>",
        "</COMMUNICATION-DIRECTION><COMMUNICATION-MODE>diagnosis</COMMUNICATION-MODE>",
    );

    for given in [
        in_towing("Brake", "OUT"),
        in_towing("Gateway", "IN"),
        by_mode,
        in_diagnosis,
    ] {
        let result = given.scheduled();
        assert_ne!(pdu_of(&result, "Late"), pdu);
        assert_eq!(arxml_wire(&result, 0)["Level"], arxml_wire(&first, 0)["Level"]);
    }
}

#[test]
fn a_signal_that_stays_in_its_pdu_reaches_a_new_receiver() {
    let as_guest = Project::new(1)
        .pdu("Tank", "Brake", 2, 20, ALL)
        .signal("Level", "Brake", 3, 20, ALL);
    for (project, spare_bit) in [(pair(), 7), (as_guest, 15)] {
        let project = project.ecu("Steer", ALL, None);
        let heard = project
            .clone()
            .with("Level", |signal| signal.receivers.push("Steer".into()));
        let first = project.files().scheduled();
        let edited = varislot_tests::merge::edited(&first, &project.files(), &heard.files());
        let bit = tag("UPDATE-INDICATION-BIT-POSITION", spare_bit);
        let given = edited.replace_after(
            "<SHORT-NAME>M_Level<",
            "</TRANSFER-PROPERTY>",
            &format!("</TRANSFER-PROPERTY>{bit}"),
        );

        let result = given.scheduled();
        let frames = varislot_tests::frames::frames(&result, 0);
        assert!(frames.values().any(|frame| frame.ecus().contains("Steer")));
        assert!(result.text().contains(&bit));
    }
}

#[test]
fn a_new_receiver_of_a_signal_gets_its_frame_or_is_named() {
    let mapped = Project::new(1).pdu("Tank", "Brake", 2, 20, ALL);
    for (project, signal) in [(pair(), "Level"), (mapped, "Tank_S")] {
        let first = project.ecu("Steer", ALL, None).files().scheduled();
        let port = named("I-SIGNAL-PORT", "Ear", &tag("COMMUNICATION-DIRECTION", "IN"));
        let end = "</FLEXRAY-COMMUNICATION-CONNECTOR>";
        let reference = "<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Steer/ToA/Ear</I-SIGNAL-PORT-REF>";
        let heard = first
            .replace_after("<SHORT-NAME>Steer<", end, &(tag("ECU-COMM-PORT-INSTANCES", port) + end))
            .replace_after(
                &format!("<SHORT-NAME>{signal}_ST<"),
                "<I-SIGNAL-PORT-REFS>",
                &format!("<I-SIGNAL-PORT-REFS>{reference}"),
            );
        let ran = heard.schedule().done();
        let frames = varislot_tests::frames::frames(&ran.files, 0);
        let is_served = frames.values().any(|frame| frame.ecus().contains("Steer"));
        assert_eq!(is_served, signal == "Level");
        assert_eq!(ran.messages().contains("has no port for"), !is_served);

        let held = heard.replace("PREAMBLE-INDICATOR>false<", "PREAMBLE-INDICATOR>true<");
        held.schedule().ends(0, &["warning", "Steer", "has no port for"]);
    }
}
