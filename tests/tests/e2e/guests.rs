//! Loose signals in spare bits of the user's PDUs.

use serde_json::json;
use varislot_tests::frames::frames;
use varislot_tests::oracle::{arxml_wire, assert_schedule, assert_valid};
use varislot_tests::{ALL, Files, Project};

use crate::with_element;

/// `Host` has three spare bytes.
fn project(host: u32, guest: u32) -> Project {
    Project {
        formulas: true,
        ..Project::new(2)
    }
    .pdu("Host", "E", 4, 10, host)
    .signal("Guest", "E", 8, 10, guest)
}

fn has_own_pdu(files: &Files) -> bool {
    files.text().contains("<SHORT-NAME>Pdu_")
}

#[test]
fn a_guest_follows_its_triggering_in_later_runs() {
    let also_v2 = " == 1 || <SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF> == 2<";
    for (host, moves) in [(ALL, 0), (0b01, 1)] {
        let first = project(host, 0b01).files().schedule().done();
        assert!(!has_own_pdu(&first.files) && first.result["added"] == 2);
        let grown = first.files.replace_after("<SHORT-NAME>Guest_ST<", " == 1<", also_v2);
        grown.check().ends(1, &["Guest is not sent on channel A in variant V2"]);
        let ran = grown.schedule().done();
        assert_eq!((ran.moved().len(), has_own_pdu(&ran.files)), (moves, moves > 0));
        assert_valid(&ran.files);
        assert_schedule(&project(host, ALL), &ran.files.settled(), 0);
    }
}

#[test]
fn a_pdu_that_others_rely_on_or_that_is_renewed_too_seldom_takes_no_guest() {
    assert!(!has_own_pdu(&project(ALL, ALL).files().scheduled()));
    let protection = "<END-TO-END-PROTECTION-SET><SHORT-NAME>Safe</SHORT-NAME><I-SIGNAL-I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/Host</I-SIGNAL-I-PDU-REF></END-TO-END-PROTECTION-SET>";
    // Both are sent every second cycle.
    let seldom = project(ALL, ALL).with("Host", |pdu| pdu.period_us = Some(15_000));
    for given in [
        with_element(&project(ALL, ALL).files(), "Pdus", protection),
        seldom.files(),
    ] {
        assert!(has_own_pdu(&given.scheduled()));
    }
    let hasty = seldom
        .files()
        .and("varislot.toml", "[[timing]]\nitem = 'Host_S'\nperiod = '10 ms'");
    hasty.schedule().ends(
        0,
        &["Host_S has a period of 10 ms, but its PDU Host is renewed only every 15 ms"],
    );
}

#[test]
fn a_new_receiver_in_one_variant_gets_the_ports_of_every_frame_twin() {
    let project = Project::new(3)
        .ecu("R", ALL, None)
        .pdu("Host", "E", 4, 10, ALL)
        .pdu("Slow", "E", 4, 20, 0b001);
    let project = project.pdu("Other", "E", 4, 20, 0b110).frame(1, 0, 2, &[("Host", 0)]);
    let project = project
        .signal("Guest", "E", 8, 10, 0b010)
        .with("Guest", |signal| signal.receivers = vec!["R".into()]);
    let twins = project.files().map(|text| {
        let (start, end) = (text.find("<FLEXRAY-FRAME-TRIGGERING>").unwrap(), text.find("</FRAME-TRIGGERINGS>").unwrap());
        let twin = |value: u32| {
            let criterion = "<MATCHING-CRITERION-REF DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Model</MATCHING-CRITERION-REF>";
            let point = format!("<VARIATION-POINT><SHORT-LABEL>V{value}</SHORT-LABEL><POST-BUILD-VARIANT-CONDITIONS><POST-BUILD-VARIANT-CONDITION>{criterion}<VALUE>{value}</VALUE></POST-BUILD-VARIANT-CONDITION></POST-BUILD-VARIANT-CONDITIONS></VARIATION-POINT>");
            text[start..end].replace("</PDU-TRIGGERINGS>", &format!("</PDU-TRIGGERINGS>{point}"))
        };
        format!("{}{}{}", &text[..start], [1, 2, 3].map(twin).concat(), &text[end..])
    });
    assert_schedule(&project, &twins.scheduled(), 0);
}

#[test]
fn a_group_that_is_partly_in_a_pdu_is_not_split() {
    let members: String = ["Host_S", "Guest"]
        .map(|name| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{name}</I-SIGNAL-REF>"))
        .concat();
    let group = format!(
        "<I-SIGNAL-GROUP><SHORT-NAME>Both</SHORT-NAME><I-SIGNAL-REFS>{members}</I-SIGNAL-REFS></I-SIGNAL-GROUP>"
    );
    let given = project(ALL, ALL)
        .with("Guest", |signal| signal.period_us = Some(5000))
        .files();
    with_element(&given, "Signals", &group)
        .schedule()
        .ends(2, &["Guest has no PDU, but its group Both is in Host"]);
    let split = with_element(&given.scheduled(), "Signals", &group);
    split.check().ends(1, &["the signal group Both is split over"]);
    assert!(arxml_wire(&split, 0).contains_key("Guest"));
}

#[test]
fn a_signal_that_the_users_own_mapping_does_not_send_in_some_variant_is_named() {
    let first = project(0b01, 0b01)
        .files()
        .scheduled()
        .replace("GID=\"guest\"", "GID=\"other\"");
    let grown = first.replace_after("<SHORT-NAME>Guest_ST<", " == 1<", " &gt; 0<");
    grown
        .schedule()
        .ends(0, &["1 signal triggered in all variants but sent only in some: Guest"]);
}

#[test]
fn a_guest_that_moves_with_its_pdu_is_listed() {
    let first = project(ALL, ALL).files().scheduled();
    let ran = first.replace("<VALUE>0.01<", "<VALUE>0.005<").schedule().done();
    assert_eq!(ran.moved(), ["Host", "Guest"]);
}

#[test]
fn a_guest_with_a_new_receiver_leaves_a_host_that_a_released_variant_has() {
    let before = project(ALL, 0b10).ecu("Rear", ALL, None);
    let after = before
        .clone()
        .with("Guest", |guest| guest.receivers.push("Rear".to_owned()));
    let first = before.files().scheduled();
    assert!(!has_own_pdu(&first));

    let ran = after.files().schedule_after(&first, json!({"released": ["V1"]})).done();
    assert_eq!(frames(&ran.files, 0), frames(&first, 0));
    let reason = &ran.result["moved"][0]["reason"];
    assert_eq!(reason, "its PDU Host does not reach its new receivers");

    let unreleased = after.files().schedule_after(&first, json!({})).done();
    assert!(unreleased.moved().is_empty());
}

#[test]
fn a_host_that_lacks_pdu_ports_joins_no_group_with_them() {
    let given = crate::real_forms::without(&project(ALL, ALL).files(), "I-PDU-PORT-REFS");
    let result = given.scheduled();
    assert!(!has_own_pdu(&result) && !result.text().contains("<I-SIGNAL-I-PDU-GROUP>"));
}

#[test]
fn a_guest_that_has_become_dynamic_leaves_its_place_before_the_users_signals() {
    let project = project(ALL, ALL).with("Host", |pdu| pdu.signals.as_mut().unwrap()[0].start = 24);
    let files = crate::sources::flat(&project);
    let old = files.scheduled();
    assert!(!has_own_pdu(&old));

    let dynamic = crate::sources::extend(
        &files,
        "SYSTEM-SIGNAL",
        "Guest",
        "<DYNAMIC-LENGTH>true</DYNAMIC-LENGTH>",
    );
    assert!(has_own_pdu(
        &dynamic.schedule_after(&old, json!({})).done().files.settled()
    ));
}

#[test]
fn a_guest_that_has_lost_its_note_keeps_the_port_that_it_brought() {
    let project = project(ALL, ALL).ecu("Body", ALL, None);
    let result = project
        .with("Guest", |guest| guest.receivers.push("Body".into()))
        .files()
        .scheduled();
    let adopted = result.replace_after("<SHORT-NAME>M_Guest<", "GID=\"guest\"", "GID=\"other\"");
    assert!(adopted.text().contains(">/Ecus/Body/ToA/PP_Host<"));
    adopted.settled();
}
