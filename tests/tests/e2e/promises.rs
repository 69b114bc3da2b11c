//! The edges of the manual's promises for later releases, which a drawn life seldom or never reaches.

use serde_json::json;
use varislot_tests::frames::frames;
use varislot_tests::merge::edited;
use varislot_tests::oracle::fibex_wire;
use varislot_tests::{ALL, Files, Project, fibex};
use varislot_xml_edit::{Document, Editor};

fn pair() -> Project {
    Project::new(2)
        .pdu("Yaw", "Brake", 4, 10, ALL)
        .pdu("Roll", "Brake", 4, 10, ALL)
}

fn framed_pair() -> Project {
    pair().frame(5, 0, 2, &[("Yaw", 0), ("Roll", 4)])
}

fn released() -> serde_json::Value {
    json!({"released": ["V1"]})
}

fn folders(project: &Project) -> Files {
    project.split(false, true)
}

/// V1's folder from one project, and V2's from another.
fn mixed(first: &Project, second: &Project) -> Files {
    let mut files = folders(first).below("V1/");
    files.0.extend(folders(second).below("V2/").0);
    files
}

#[test]
fn a_pdu_may_change_in_any_way_in_the_other_variants_alone() {
    let old = folders(&framed_pair());
    for changed in [
        pair().with("Yaw", |pdu| pdu.bits = 64),
        pair().with("Yaw", |pdu| pdu.period_us = Some(5000)),
        pair().with("Yaw", |pdu| pdu.sender = "Gateway".into()),
    ] {
        let ran = mixed(&pair(), &changed).schedule_after(&old, released()).done();
        assert!(!ran.messages().contains("released variant V1"), "{}", ran.messages());
        assert_eq!(frames(&ran.files, 0), frames(&old, 0));
        assert_eq!(ran.files.run("schedule", released()).done().files, ran.files);
        ran.files.settled();
    }
}

#[test]
fn a_refusal_names_the_item_the_variant_and_the_way_out() {
    let changed = pair()
        .ecu("Steer", ALL, None)
        .with("Yaw", |pdu| pdu.sender = "Steer".into());
    let ran = changed.files().schedule_after(&framed_pair().files(), released());
    ran.ends(1, &["Yaw", "V1", "make it in a new variant"]);
}

#[test]
fn a_frame_that_the_input_changes_in_a_released_variant_is_named() {
    let changed = pair()
        .ecu("Steer", ALL, None)
        .with("Yaw", |pdu| pdu.receivers.push("Steer".into()));
    let ran = changed.files().schedule_after(&framed_pair().files(), released());
    ran.ends(
        0,
        &["released variant V1 has other names, timings, mappings or ports in 1 frame: Yaw_Frame"],
    );
}

#[test]
fn pdus_in_several_slots_and_dynamic_ones_are_inherited() {
    let old = pair()
        .frame(1, 0, 1, &[("Yaw", 0)])
        .frame(9, 0, 1, &[("Yaw", 0)])
        .frame(25, 0, 1, &[("Roll", 0)])
        .files();
    let result = pair().files().schedule_after(&old, json!({})).done().files.settled();
    assert_eq!(frames(&result, 0), frames(&old, 0));
}

#[test]
fn a_fibex_export_without_frames_inherits_them_with_their_ports() {
    let old = fibex::files(&framed_pair(), "3.1.0");
    let result = fibex::files(&pair(), "3.1.0")
        .schedule_after(&old, json!({}))
        .done()
        .files
        .settled();
    assert_eq!(fibex_wire(&result), fibex_wire(&old));
    for id in ["ID=\"ft0\"", "ID=\"f0\"", "ID=\"o0\"", "ID=\"iGateway0\""] {
        assert!(result.text().contains(id), "{id}");
    }
}

#[test]
fn a_json_baseline_knows_a_pdu_with_two_senders() {
    let other = pair()
        .ecu("Steer", ALL, None)
        .with("Yaw", |pdu| pdu.sender = "Steer".into());
    let export = mixed(&pair().ecu("Steer", ALL, None), &other);
    let baseline = export.scheduled().export("json");
    assert!(baseline.text().contains("Yaw@Steer"));
    let ran = export.schedule_after(&baseline, json!({})).done();
    assert_eq!([&ran.result["added"], &ran.result["removed"]], [0, 0]);
}

#[test]
fn an_export_against_its_own_result_gives_the_same_bytes() {
    let export = pair()
        .signal("Narrow", "Steer", 8, 10, ALL)
        .signal("Wide", "Steer", 16, 10, ALL)
        .files();
    let first = export.scheduled();
    assert!(export.schedule_after(&first, json!({})).done().files == first);
}

#[test]
fn a_deleted_host_does_not_come_back_and_its_guest_stays() {
    let guest = Project::new(1).signal("Level", "Brake", 8, 10, ALL);
    let old = guest.clone().pdu("Host", "Brake", 4, 10, ALL).files().scheduled();
    let ran = guest.files().schedule_after(&old, json!({})).done();
    assert!(ran.moved().is_empty() && !ran.files.text().contains(">Host<"));
    assert_eq!(ran.result["removed"], 1);
}

#[test]
fn deleting_a_pdu_and_its_triggering_is_enough() {
    let (old, mut project) = (pair().files(), pair());
    project.messages.pop();
    let given = edited(&old.scheduled(), &old, &project.files());
    given
        .check()
        .ends(1, &["maps /Pdus/Roll, which is in none of the files"]);
    let result = given
        .schedule()
        .ends(0, &["a PDU that the files no longer have"])
        .files
        .settled();
    assert!(!result.text().contains("Roll"));

    let gone = fibex::files(&framed_pair(), "3.1.0").map(|text| {
        let without = |text: &str, start: &str, end: &str| {
            let (head, rest) = text.split_once(start).unwrap();
            format!("{head}{}", rest.split_once(end).unwrap().1)
        };
        let text = without(text, "<fx:PDU-TRIGGERING ID=\"ptRoll\"", "</fx:PDU-TRIGGERING>");
        without(&text, "<fx:PDU ID=\"pRoll\"", "</fx:PDU>")
    });
    assert!(!gone.scheduled().text().contains("ID-REF=\"pRoll\""));
}

#[test]
fn an_empty_frame_of_the_users_stays_and_is_named() {
    let given = framed_pair()
        .pdu("Old", "Brake", 1, 0, ALL)
        .frame(9, 0, 1, &[("Old", 0)])
        .files()
        .map(|text| {
            let (head, frame) = text.split_once("<SHORT-NAME>Old_Frame<").unwrap();
            let (length, rest) = frame.split_once("<PDU-TO-FRAME-MAPPINGS>").unwrap();
            format!(
                "{head}<SHORT-NAME>Old_Frame<{length}{}",
                rest.split_once("</PDU-TO-FRAME-MAPPINGS>").unwrap().1
            )
        });
    given.schedule().ends(0, &["Old_Frame has no PDU, and holds slot 9"]);
}

#[test]
fn placing_anew_never_lowers_a_rate() {
    let given = pair()
        .frame(1, 0, 1, &[("Yaw", 0)])
        .frame(9, 0, 1, &[("Yaw", 0)])
        .frame(7, 0, 1, &[("Roll", 0)])
        .files();
    let result = given.run("schedule", json!({"fresh": true})).done().files;
    let occurrences = |pdu: &str| -> u32 {
        let own = frames(&result, 0)
            .into_values()
            .filter(|frame| frame.pdus().contains(&pdu));
        own.map(|frame| 64 / frame.timings[0][2]).sum()
    };
    assert_eq!([occurrences("Yaw"), occurrences("Roll")], [128, 64]);
}

#[test]
fn an_ecu_with_a_port_on_the_frame_alone_gets_both_halves_of_it_and_keeps_them() {
    let port = |kind: &str, name: &str| format!("<{kind}-REF DEST=\"{kind}\">/Ecus/Steer/ToA/{name}</{kind}-REF>");
    let project = Project::new(1)
        .ecu("Steer", ALL, None)
        .pdu("Pressure", "Brake", 2, 5, ALL)
        .with("Pressure", |pdu| pdu.receivers.push("Steer".into()))
        .frame(1, 0, 1, &[("Pressure", 0)])
        .pdu("Slow", "Brake", 2, 10, ALL);
    let given = project
        .files()
        .replace(&port("I-PDU-PORT", "Pressure_PP"), "")
        .replace(&port("I-SIGNAL-PORT", "Pressure_S_SP"), "");

    let files = given
        .run("schedule", json!({"strategy": "paper"}))
        .done()
        .files
        .settled();
    assert!(files.text().contains("GID=\"listener\""));
    let halves = frames(&files, 0);
    assert_eq!(halves.len(), 2);
    assert!(halves.values().all(|frame| frame.ecus().contains("Steer")));
}

/// The files without any element of this name.
fn without(files: &Files, name: &str) -> Files {
    files.map(|text| {
        let document = Document::parse("x", text.into()).unwrap();
        let mut editor = Editor::new(&document);
        for node in document.root().descendants().filter(|node| node.is(name)) {
            editor.remove(node);
        }
        String::from_utf8(editor.finish(&|_, _| None)).unwrap()
    })
}

#[test]
fn an_own_pdu_gets_its_deleted_triggering_back_in_one_run() {
    let heard = Project::new(2).signal("Angle", "Brake", 8, 20, ALL);
    let unheard = heard.clone().with("Angle", |signal| signal.receivers.clear());
    for project in [heard, unheard] {
        let untriggered = without(&project.files().scheduled(), "PDU-TRIGGERING");
        let untimed = without(&untriggered, "FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING");
        for given in [untriggered, untimed] {
            let mended = given.schedule().done().files;
            assert_eq!(mended.text().matches("<PDU-TRIGGERING>").count(), 1);
            mended.settled();
        }
    }
}
