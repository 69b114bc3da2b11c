//! Each kind of fault is planted, caught by `check`, and then repaired or refused by `schedule`.

use serde_json::json;
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

fn sound() -> Project {
    small().frame(3, 1, 4, &[("Wear", 0)])
}

fn wear(from: &str, to: &str) -> Files {
    sound().files().replace_after("<SHORT-NAME>Wear_Frame_FT<", from, to)
}

#[track_caller]
fn caught(files: &Files, code: &str, phrase: &str) {
    let ran = files.check().ends(1, &[phrase]);
    let violation = ran.result["violations"]
        .as_array()
        .unwrap()
        .iter()
        .find(|violation| violation["code"] == code)
        .unwrap();
    assert!(
        violation["file"] == "in/system.arxml"
            && violation["line"].as_u64() > Some(1)
            && violation["path"].as_str().unwrap().starts_with('/'),
        "{violation}"
    );
}

#[test]
fn the_sound_project_passes() {
    assert_eq!(
        sound().files().run("check", json!({"strict": true})).done().messages(),
        ""
    );
}

#[test]
fn moving_repairs_these() {
    let frames = |change: fn(&mut Vec<varislot_tests::Frame>)| {
        let mut project = sound();
        change(&mut project.frames);
        project.files()
    };
    for (files, code, phrase) in [
        (
            small().files(),
            "not-sent",
            "Wear is not sent on channel A in variant V1",
        ),
        (clashing().files(), "overlap", "at bit 0 of slot 2 in variant V3"),
        (
            frames(|frames| frames[2].slot = 1),
            "frame-collision",
            "slot 1, cycle 1",
        ),
        (
            frames(|frames| frames[2].slot = 2),
            "slot-owner",
            "Brake sends in slot 2, which is the key slot of Steer",
        ),
        (
            frames(|frames| frames[1].slot = 3),
            "slot-owner",
            "slot 3 has two senders",
        ),
        (
            frames(|frames| frames[2].base = 4),
            "timing",
            "base cycle 4 is not below repetition 4",
        ),
        (
            frames(|frames| frames[2].slot = 0),
            "timing",
            "slot 0 is not one of the static slots",
        ),
        (
            frames(|frames| frames[2].repetition = 8),
            "period",
            "Wear has a period of 20 ms but is sent every 40 ms",
        ),
        (
            frames(|frames| frames[2].pdus[0].1 = 7),
            "pdu-overflow",
            "Wear ends at bit 72",
        ),
        (
            frames(|frames| frames[0].pdus.push(("Sport".into(), 4))),
            "sender",
            "Brake sends the frame but not Sport",
        ),
        (wear("<BASE-CYCLE>1</BASE-CYCLE>", ""), "timing", "slot 3 has no cycle"),
        (
            wear(
                "<FRAME-PORT-REF DEST=\"FRAME-PORT\">/Ecus/Gateway/ToA/Wear_Frame_Port</FRAME-PORT-REF>",
                "",
            ),
            "receiver",
            "Gateway receives Wear but has no port",
        ),
        (
            sound()
                .files()
                .replace_after("<SHORT-NAME>Wear_Frame</", "<START-POSITION>7<", "<START-POSITION>11<"),
            "alignment",
            "does not start on a byte",
        ),
        (
            sound().files().replace("<FRAME-LENGTH>8<", "<FRAME-LENGTH>10<"),
            "frame-length",
            "the static payload has 64",
        ),
        (
            sound().files().replace(
                "7</START-POSITION>",
                "7</START-POSITION><UPDATE-INDICATION-BIT-POSITION>3</UPDATE-INDICATION-BIT-POSITION>",
            ),
            "overlap",
            "the update bit of",
        ),
    ] {
        caught(&files, code, phrase);
        files.scheduled();
    }
}

#[test]
fn moving_cannot_repair_these() {
    for (files, code, phrase) in [
        (
            sound().ecu("Third", ALL, Some(21)).files(),
            "key-slot",
            "key slot 21 of Third is not a static slot",
        ),
        (wear("REPETITION-4", "REPETITION-5"), "timing", "needs FlexRay 3.0"),
    ] {
        caught(&files, code, phrase);
        files.schedule().ends(1, &["slot"]);
    }
}

#[test]
fn a_fault_inside_a_pdu_or_frame_is_named_but_does_not_block_saving() {
    let second = |start, big_endian| {
        let signal = varislot_tests::Signal {
            name: "Odd".into(),
            bits: 13,
            start,
            big_endian,
        };
        small()
            .with("Speed", |pdu| pdu.signals.as_mut().unwrap().push(signal))
            .files()
    };
    // Thirteen bits from bit 20 end in byte 3 if they are big endian, and in byte 4 if not.
    second(20, true).scheduled();
    let unlisted = small().files().replace(
        "<FIBEX-ELEMENT-REF DEST=\"FLEXRAY-FRAME\">/Frames/Sport_Frame<",
        "<FIBEX-ELEMENT-REF DEST=\"FLEXRAY-FRAME\">/Frames/Speed_Frame<",
    );
    for (files, code, phrase) in [
        (
            second(20, false),
            "signal-overflow",
            "Odd (13 bits at 20) overflows Speed",
        ),
        (second(4, true), "signal-overlap", "Speed_S overlaps Odd"),
        (
            unlisted,
            "unlisted",
            "/Frames/Sport_Frame is missing from the system's FIBEX-ELEMENTS",
        ),
        (
            small().files().replace("A/Eco_PT<", "A/Sport_PT<"),
            "pdu-triggering",
            "has Eco but no PDU triggering",
        ),
    ] {
        caught(&files, code, phrase);
        files.schedule().ends(0, &[phrase, "left as it is"]);
    }
}

#[test]
fn a_missed_window_is_caught() {
    let project = Project::new(1)
        .signal("Late", "E", 8, 40, ALL)
        .with("Late", |signal| signal.window_us = Some((10_000, 15_000)));
    let moved = project.files().scheduled().replace("<BASE-CYCLE>2<", "<BASE-CYCLE>3<");
    caught(
        &moved,
        "window",
        "Late is not sent between its release date and its deadline",
    );
    assert_eq!(moved.scheduled().text().matches("<BASE-CYCLE>2<").count(), 1);
}

#[test]
fn warnings_do_not_fail_a_check() {
    let one_starter = sound().ecu("Steer", ALL, None).files();
    one_starter.check().ends(0, &["variant V1 has 1 coldstart node"]);
    Project {
        static_slots: 400,
        ..sound()
    }
    .files()
    .check()
    .ends(0, &["400 static slots are declared, but only 235 fit"]);
}

#[test]
fn strict_holds_a_file_to_its_schema() {
    let files = sound()
        .files()
        .replace("<PROTOCOL-NAME>", "<COLOUR>red</COLOUR><PROTOCOL-NAME>");
    files.check().done();
    files.run("check", json!({"strict": true})).ends(1, &["COLOUR"]);
}

#[test]
fn a_move_fails_a_check_against_the_baseline() {
    let (old, options) = (sound().files(), json!({"baselines": ["old"]}));
    old.run_with(&old, "check", options.clone()).done();
    let ran = wear("<SLOT-ID>3<", "<SLOT-ID>4<")
        .run_with(&old, "check", options)
        .ends(1, &["Wear moved: slot 3, cycle 1/4, bit 0 -> slot 4"]);
    assert_eq!(ran.moved(), ["Wear"]);
}
