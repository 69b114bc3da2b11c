//! Variants in production.

use serde_json::json;
use varislot_tests::oracle::{assert_schedule, assert_valid, wire};
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

#[test]
fn an_item_that_must_move_gets_a_second_position_which_later_runs_keep() {
    let (old, options) = (small().files().scheduled(), json!({"released": ["V1", "V2"]}));
    let (with_frames, without) = (
        clashing().frame(3, 0, 4, &[("Wear", 0)]),
        Project {
            frames: Vec::new(),
            ..clashing()
        },
    );
    for (ran, before) in [
        (without.files().schedule_after(&old, options.clone()), old.clone()),
        (
            without
                .split(false, true)
                .schedule_after(&small().split(false, true).scheduled(), options),
            old,
        ),
    ] {
        let result = ran.done().files.settled();
        assert_valid(&result);
        assert_schedule(&without, &result, 2);
        (0..2).for_each(|variant| assert_eq!(wire(&without, &result, variant), wire(&without, &before, variant)));
    }
    // In place, the baseline has V3 already, so only the clash in V3 is to be resolved.
    let result = with_frames
        .files()
        .run("schedule", json!({"released": ["V1", "V2"]}))
        .done()
        .files
        .settled();
    assert_schedule(&with_frames, &result, 2);
    (0..2).for_each(|variant| {
        assert_eq!(
            wire(&with_frames, &result, variant),
            wire(&with_frames, &with_frames.files(), variant)
        )
    });
}

#[test]
fn a_released_variant_keeps_a_slot_that_its_ecu_loses_elsewhere() {
    let ecus = |both: u32| {
        Project::new(3)
            .ecu("L", 0b001 | both, None)
            .ecu("H", 0b010 | both, None)
    };
    let project = |both: u32| {
        ecus(both)
            .pdu("L1", "L", 4, 5, 0b001 | both)
            .pdu("L2", "L", 4, 5, 0b001)
            .pdu("H1", "H", 8, 5, 0b010 | both)
    };
    let old = project(0).files().scheduled();
    let ran = project(0b100)
        .files()
        .schedule_after(&old, json!({"released": ["V1", "V2"]}))
        .done();
    assert_eq!(ran.slots(), 2);
    let result = ran.files.settled();
    assert_schedule(&project(0b100), &result, 2);
    (0..2).for_each(|variant| assert_eq!(wire(&project(0), &result, variant), wire(&project(0), &old, variant)));
}

#[test]
fn a_new_item_takes_free_room_with_a_warning_and_causes_no_update_bit() {
    let project = Project::new(2)
        .pdu("Slow", "E", 2, 7, ALL)
        .frame(1, 0, 1, &[("Slow", 0)])
        .pdu("New", "E", 2, 5, ALL);
    assert_eq!(project.files().schedule().done().slots(), 1);
    let ran = project
        .files()
        .run("schedule", json!({"released": ["V1"]}))
        .ends(0, &["released variant V1 gains 1 item: New"]);
    assert!(ran.slots() == 2 && !ran.files.text().contains("UPDATE-INDICATION"));
}

#[test]
fn what_a_released_variant_cannot_keep_is_refused() {
    let old = small().files().scheduled();
    let faster = Project {
        frames: Vec::new(),
        ..small()
    }
    .with("Sport", |pdu| pdu.period_us = Some(5000));
    faster
        .files()
        .schedule_after(&old, json!({"released": ["V1"]}))
        .ends(1, &["Sport is released in variant V1"]);
    old.run("schedule", json!({"released": ["v1"]}))
        .ends(2, &["did you mean `V1`?"]);
    let fresh = old.run("schedule", json!({"released": ["V1"], "fresh": true})).done();
    assert_eq!(wire(&small(), &fresh.files, 0), wire(&small(), &old, 0));
}

#[test]
fn the_note_of_an_older_position_goes_when_no_other_is_left() {
    let given = Files::one("system.arxml", include_str!("../../stored/0.1/arxml/network.arxml"));
    let criterion = "<VALUE>3</VALUE>";
    let text = given
        .replace_after("Launch</I-SIGNAL-REF>", criterion, "<VALUE>9</VALUE>")
        .scheduled()
        .text();
    assert!(!text.contains("\"released\"") && text.matches("<SDGS>").count() == text.matches("<SD ").count());
}
