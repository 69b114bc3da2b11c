//! The frames that ECUs have: how they are counted, saved and limited.

use serde_json::{Value, json};
use varislot_tests::oracle::assert_schedule;
use varislot_tests::{ALL, Files, Project, Ran};

fn frames_of(ran: &Ran, name: &str) -> u64 {
    let ecus = ran.result["ecus"].as_array().unwrap();
    ecus.iter().find(|ecu| ecu["name"] == name).unwrap()["frames"]
        .as_u64()
        .unwrap()
}

fn all_frames(ran: &Ran) -> Vec<u64> {
    let ecus = ran.result["ecus"].as_array().unwrap();
    ecus.iter().map(|ecu| ecu["frames"].as_u64().unwrap()).collect()
}

fn with_settings(files: &Files, settings: &str) -> Files {
    files.clone().and("varislot.toml", settings)
}

/// PDUs that each have a frame of their own in slot 1.
fn one_frame_each(pdus: u32) -> Project {
    let mut project = Project {
        static_slots: 60,
        ..Project::new(1)
    };
    for index in 0..pdus {
        let name = format!("Pdu{index}");
        project = project
            .pdu(&name, "Brake", 1, 320, ALL)
            .frame(1 + index / 64, index % 64, 64, &[(&name, 0)]);
    }
    project
}

#[test]
fn schedule_and_check_count_the_frames_of_each_ecu_in_its_fullest_variant() {
    let files = Project::new(2)
        .pdu("Both", "Ecu10", 8, 10, ALL)
        .pdu("First", "Ecu10", 8, 10, 0b01)
        .pdu("Second", "Ecu2", 8, 5, 0b10)
        .frame(1, 0, 2, &[("Both", 0)])
        .frame(1, 1, 2, &[("First", 0)])
        .frame(2, 0, 1, &[("Second", 0)])
        .files();
    let ecu = |name: &str, slots: u32, frames: u32| json!({"name": name, "slots": slots, "frames": frames});
    let expected = Value::from([ecu("Ecu2", 1, 1), ecu("Ecu10", 1, 2), ecu("Gateway", 0, 2)]);

    for ran in [files.schedule().done(), files.check().done()] {
        assert_eq!(ran.result["ecus"], expected);
        assert!(
            ran.result
                .to_string()
                .contains("Frames per ECU: Ecu10 2, Gateway 2, Ecu2 1")
        );
    }
    assert!(
        files
            .run("report", json!({}))
            .done()
            .files
            .text()
            .contains("<h2>Frames</h2>")
    );
}

#[test]
fn more_frames_than_common_controllers_hold_get_a_warning_unless_a_limit_is_set() {
    const WARNING: &str = "Brake sends and receives 129 static frames";
    let files = one_frame_each(129).files();
    files.schedule().ends(0, &[WARNING]);
    files.check().ends(0, &[WARNING]);
    assert!(
        !with_settings(&files, "max_frames = 200")
            .check()
            .done()
            .messages()
            .contains(WARNING)
    );
    assert!(
        !one_frame_each(128)
            .files()
            .check()
            .done()
            .messages()
            .contains("static frames")
    );
}

#[test]
fn slow_pdus_are_sent_more_often_to_share_a_frame() {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    }
    .pdu("Fast", "Brake", 8, 5, ALL)
    .pdu("Slow", "Brake", 1, 100, ALL)
    .pdu("Slowest", "Brake", 1, 1000, ALL);
    let paper = project.files().run("schedule", json!({"strategy": "paper"})).done();
    let best = project.files().schedule().done();
    assert_eq!((best.slots(), paper.slots()), (1, 1));
    assert!(frames_of(&best, "Brake") <= 2 && frames_of(&paper, "Brake") >= 7);
    assert_schedule(&project, &best.files.settled(), 0);

    // Without update bits the further copies would pass as fresh.
    let kept = with_settings(&project.files(), "update_bits = \"keep\"")
        .schedule()
        .done();
    assert!(kept.files.text().contains("CYCLE-REPETITION-64"));
}

#[test]
fn a_new_pdu_leaves_the_frames_of_other_ecus_as_they_are() {
    let old = Project::new(1)
        .ecu("Steer", ALL, None)
        .pdu("Angle", "Brake", 4, 5, ALL)
        .with("Angle", |pdu| pdu.receivers = vec!["Steer".into()])
        .frame(1, 0, 1, &[("Angle", 0)]);
    let ran = old.pdu("Wear", "Brake", 2, 80, ALL).files().schedule().done();
    assert_eq!((ran.slots(), frames_of(&ran, "Steer"), ran.moved().len()), (1, 1, 0));
}

#[test]
fn limits_are_kept_in_any_form_of_project_and_the_result_is_stable() {
    for seed in 0..4 {
        let project = Project {
            both_channels: seed == 3,
            ..Project::random(seed, 50, 10, 3)
        };
        let files = project.split(seed == 1, seed == 2);
        let most = all_frames(&files.schedule().done()).into_iter().max().unwrap();
        let limit = most * 9 / 10;
        let settings = format!("max_frames = {limit}");

        let ran = with_settings(&files, &settings)
            .schedule()
            .ends(0, &["keeping to max_frames cost"]);
        assert!(all_frames(&ran).iter().all(|&frames| frames <= limit), "seed {seed}");
        assert_schedule(&project, &ran.files, 0);
        let again = with_settings(&ran.files, &settings);
        again.check().done();
        assert_eq!(again.schedule().done().files, ran.files, "seed {seed}");
    }
}

#[test]
fn a_schedule_above_the_limit_is_a_violation_that_few_moves_mend() {
    let files = with_settings(
        &one_frame_each(10).files(),
        "max_frames = 20\n[ecus.Gateway]\nmax_frames = 8",
    );
    files.check().ends(
        1,
        &["Gateway sends and receives 10 static frames, but its max_frames is 8"],
    );

    let ran = files.schedule().ends(0, &["cost 0 slots and 2 moves"]);
    assert_eq!((frames_of(&ran, "Gateway"), ran.moved().len()), (8, 2));
    assert!(
        ran.result["moved"][0]["reason"]
            .as_str()
            .unwrap()
            .contains("max_frames")
    );
}

#[test]
fn a_limit_that_cannot_be_met_names_the_ecu_and_the_least_that_was_reached() {
    let mut project = Project::new(1);
    for name in ["A", "B", "C"] {
        project = project.pdu(name, "Brake", 8, 20, ALL);
    }
    let too_few = with_settings(&project.files(), "[ecus.Brake]\nmax_frames = 2").schedule();
    too_few.ends(
        1,
        &[
            "keeps Brake within its max_frames of 2",
            "the least that was reached is 3",
        ],
    );

    let pinned = with_settings(&one_frame_each(3).files(), "max_frames = 2\npinned = [\"*\"]");
    pinned.schedule().ends(1, &["the least that was reached is 3"]);
    with_settings(&project.files(), "max_frames = 0")
        .schedule()
        .ends(2, &["varislot.toml:1"]);
}

#[test]
fn a_pdu_triggering_that_loses_its_frame_is_named() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 20, ALL)
        .frame(3, 1, 4, &[("Speed", 0)])
        .frame(5, 2, 4, &[("Speed", 0)]);
    let files = crate::sources::flat(&project);
    let text = files.text();
    let start = text.find("<PDU-TRIGGERING>").unwrap();
    let first = &text[start..text.find("</PDU-TRIGGERING>").unwrap()];
    let both = format!("{}</PDU-TRIGGERING>{first}", first.replace("Speed_PT", "Speed_Odd"));
    let given = files
        .replace(first, &both)
        .replace_after("Speed_Frame_5_2_FT<", "/Speed_PT<", "/Speed_Odd<");
    assert!(!given.check().done().messages().contains("no frame triggering refers"));

    let ran = given.run("schedule", json!({"fresh": true}));
    let result = ran.ends(0, &["Speed leaves the frames that refer to Speed_"]).files;
    result.check().ends(0, &["no frame triggering refers to Speed_"]);
}
