//! What a baseline shows beyond the positions of its items.

use serde_json::json;
use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project};

use crate::{fibex_forms, small, sources};

fn unframed() -> Project {
    Project {
        frames: Vec::new(),
        ..small()
    }
}

fn check_after(files: &Files, old: &Files) -> varislot_tests::Ran {
    files.run_with(old, "check", json!({"baselines": ["old"]}))
}

#[test]
fn the_slot_of_an_unknown_sender_stays_clear() {
    let project = Project::new(1)
        .pdu("Heard", "Far", 8, 5, ALL)
        .pdu("Own", "Gateway", 8, 5, ALL)
        .with("Own", |pdu| pdu.receivers.clear());
    let extract = |project: &Project| project.split(true, false).below("Gateway");
    let old = extract(
        &Project::new(1)
            .pdu("Heard", "Far", 8, 5, ALL)
            .frame(1, 0, 1, &[("Heard", 0)]),
    );
    let ran = extract(&project)
        .schedule_after(&old, json!({}))
        .ends(0, &["the baseline has an unknown sender in slot 1"]);
    assert_eq!(arxml_wire(&ran.files, 0)["Own_S"].first().unwrap().1, 2);
}

#[test]
fn another_segment_cycle_or_payload_is_named_and_refused_in_a_released_variant() {
    let old = small().frame(25, 0, 4, &[("Wear", 0)]).files().scheduled();
    let wider = Project {
        payload_bytes: 16,
        ..small().frame(25, 0, 4, &[("Wear", 0)])
    };
    for (given, phrase) in [
        (
            small().frame(9, 0, 4, &[("Wear", 0)]).files(),
            "Wear was in the dynamic segment and comes to the static one",
        ),
        (
            wider.files(),
            "the static payload was 64 bits in the baseline and is 128 bits now",
        ),
        (
            old.replace("<CYCLE>0.005<", "<CYCLE>0.0025<"),
            "the cycle was 5 ms in the baseline and is 2.5 ms now",
        ),
    ] {
        given.schedule_after(&old, json!({})).ends(0, &[phrase]);
        given
            .schedule_after(&old, json!({"released": ["V1"]}))
            .ends(1, &[phrase]);
    }
}

#[test]
fn what_a_released_variant_loses_is_named() {
    let given = unframed()
        .with("Wear", |pdu| pdu.variants = 0b10)
        .with("Sport", |pdu| pdu.bits = 16);
    let ran = given
        .files()
        .schedule_after(&small().files().scheduled(), json!({"released": ["V1"]}));
    ran.ends(0, &["released variant V1 loses or changes 2 items: Sport, Wear"]);
}

#[test]
fn an_unrelated_baseline_does_not_pass_a_check() {
    let (old, new) = (
        Project::new(1).pdu("Alien", "E", 1, 5, ALL).files().scheduled(),
        small().files().scheduled(),
    );
    check_after(&new, &old).ends(2, &["no PDU or signal of the baseline is in the input"]);
    new.schedule_after(&old, json!({}))
        .ends(0, &["no PDU or signal of the baseline is in the input"]);
}

#[test]
fn an_exported_fibex_folder_is_a_baseline() {
    let old = small().files().scheduled();
    let ran = unframed()
        .files()
        .schedule_after(&old.export("fibex"), json!({}))
        .done();
    (0..2).for_each(|variant| assert_eq!(arxml_wire(&ran.files, variant), arxml_wire(&old, variant)));
    check_after(&old, &old.export("fibex")).done();
}

#[test]
fn what_a_new_frame_cannot_take_from_the_baseline_is_named() {
    let bare = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL);
    let fibex = |project: &Project| fibex_forms::flat(project, "3.1.0");
    for slot in [3, 25] {
        let framed = bare
            .clone()
            .frame(slot, 0, 1, &[("Speed", 0)])
            .frame(1, 0, 1, &[("Wear", 0)]);
        let flag = "<v:XNET-PREAMBLE>true</v:XNET-PREAMBLE>";
        let event = "<fx:EVENT-CONTROLLED-TIMING/><fx:ABSOLUTELY-SCHEDULED-TIMING>";
        let unknown = "<FUTURE-FLAG>true</FUTURE-FLAG>";
        for (given, old, element) in [
            (
                fibex(&bare),
                fibex(&framed).replace("<v:SLOT-ID>99</v:SLOT-ID>", flag),
                "XNET-PREAMBLE",
            ),
            (
                fibex(&bare),
                fibex(&framed).replace("<fx:ABSOLUTELY-SCHEDULED-TIMING>", event),
                "EVENT-CONTROLLED-TIMING",
            ),
            (
                bare.files(),
                sources::extend(&sources::flat(&framed), "FLEXRAY-FRAME", "Speed_Frame", unknown),
                "FUTURE-FLAG",
            ),
        ] {
            let warning = format!("{element} of the baseline's Speed_Frame is not inherited");
            given.schedule_after(&old, json!({})).ends(0, &[&warning]);
            assert!(
                !old.schedule_after(&old, json!({}))
                    .done()
                    .messages()
                    .contains("not inherited")
            );
        }
        let ran = fibex(&bare).schedule_after(&fibex(&framed), json!({})).done();
        assert!(!ran.messages().contains("not inherited"));
    }
}
