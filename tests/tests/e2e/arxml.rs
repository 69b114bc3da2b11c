//! Scheduling a system description.

use serde_json::json;
use varislot_tests::oracle::{arxml_wire, assert_schedule, assert_valid, only_adds};
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

const UPDATE_BIT: &str = "<UPDATE-INDICATION-BIT-POSITION>";

#[test]
fn a_new_pdu_fills_free_room_and_a_fast_one_then_sits_in_several_frames() {
    let ran = small().files().schedule().done();
    assert_eq!(
        (ran.slots(), ran.moved().len(), &ran.result["proof"]),
        (2, 0, &json!("optimal"))
    );
    let result = ran.files.settled();
    assert_schedule(&small(), &result, 0);
    assert_valid(&result);
    assert_eq!(result.text().matches(">/Pdus/Speed</PDU-REF>").count(), 3);
    assert_eq!(
        arxml_wire(&result, 1)["Speed_S"],
        arxml_wire(&small().files(), 1)["Speed_S"]
    );
}

#[test]
fn frames_that_need_no_change_keep_their_bytes() {
    let project = small().with("Wear", |pdu| pdu.bits = 64);
    assert!(only_adds(&project.arxml(), &project.files().scheduled().text()));
}

#[test]
fn a_new_variant_forces_one_move_and_the_reason_is_given() {
    for formulas in [false, true] {
        let project = Project { formulas, ..clashing() };
        let ran = project.files().schedule().done();
        assert_eq!(ran.moved().len(), 1);
        let reason = ran.result["moved"][0]["reason"].as_str().unwrap();
        assert!(
            reason.starts_with("it meets ") && reason.ends_with(" in variant V3"),
            "{reason}"
        );
        assert_eq!(
            ran.files
                .text()
                .contains("<SW-SYSCOND BINDING-TIME=\"PRE-COMPILE-TIME\">"),
            formulas
        );
        assert_eq!(ran.files.text().contains("<POST-BUILD-VARIANT-CONDITION>"), !formulas);
        assert_schedule(&project, &ran.files.settled(), 0);
    }
}

#[test]
fn what_a_move_leaves_empty_is_removed() {
    let spread = Project::new(1)
        .pdu("X", "E", 2, 5, ALL)
        .pdu("Y", "E", 2, 5, ALL)
        .frame(7, 0, 1, &[("X", 0)])
        .frame(9, 0, 1, &[("Y", 0)]);
    let ran = spread.files().run("schedule", json!({"fresh": true})).done();
    assert_eq!(ran.slots(), 1);
    let text = ran.files.text();
    assert!(!text.contains("X_Frame") && !text.contains("Y_Frame"));
    assert_eq!(
        ["<FLEXRAY-FRAME>", "<FLEXRAY-FRAME-TRIGGERING>", "<FRAME-PORT>"].map(|tag| text.matches(tag).count()),
        [1, 1, 2]
    );
    assert_schedule(&spread, &ran.files, 0);
}

#[test]
fn ecus_that_come_to_meet_part_and_the_lighter_slot_moves() {
    let project = Project::new(3)
        .ecu("L", 0b101, None)
        .ecu("H", 0b110, None)
        .pdu("L1", "L", 8, 5, 0b101)
        .pdu("H1", "H", 4, 5, 0b110)
        .pdu("H2", "H", 4, 5, 0b110);
    let ran = project
        .clone()
        .frame(1, 0, 1, &[("L1", 0)])
        .frame(1, 0, 1, &[("H1", 0), ("H2", 4)])
        .files()
        .schedule()
        .done();
    assert_eq!(
        (ran.moved(), &ran.result["moved"][0]["reason"]),
        (vec!["L1"], &json!("L shared slot 1 with H and meets it in variant V3"))
    );
    assert!(
        ran.files.text().contains("L1_Frame_FT"),
        "a frame that moves whole keeps its name"
    );
    assert_schedule(&project, &ran.files.settled(), 0);
}

#[test]
fn an_update_bit_is_added_only_where_this_run_makes_a_pdu_share_its_frame() {
    let alone = Project {
        static_slots: 2,
        ..Project::new(1)
    }
    .ecu("Other", ALL, Some(2))
    .pdu("Slow", "E", 4, 7, ALL)
    .frame(1, 0, 1, &[("Slow", 0)]);
    assert_eq!(alone.files().scheduled(), alone.files());
    let joined = alone.pdu("New", "E", 2, 5, ALL);
    assert_eq!(joined.files().scheduled().text().matches(UPDATE_BIT).count(), 1);
    assert!(
        !joined
            .files()
            .and("varislot.toml", "update_bits = 'keep'")
            .schedule()
            .done()
            .files
            .text()
            .contains(UPDATE_BIT)
    );
    // The bit takes payload, so the four free bytes no longer hold four.
    joined
        .clone()
        .with("New", |pdu| pdu.bits = 32)
        .files()
        .schedule()
        .ends(1, &["found no schedule"]);
    let shared = Project {
        frames: Vec::new(),
        ..joined
    }
    .frame(1, 0, 1, &[("Slow", 0), ("New", 4)]);
    assert_eq!(shared.files().scheduled(), shared.files());
}

#[test]
fn a_pdu_that_moves_keeps_its_update_bit() {
    let given = small().files().replace_after(
        "<SHORT-NAME>Speed_Frame</SHORT-NAME>",
        "7</START-POSITION>",
        &format!("7</START-POSITION>{UPDATE_BIT}40</UPDATE-INDICATION-BIT-POSITION>"),
    );
    for fresh in [false, true] {
        let text = given
            .run("schedule", json!({"fresh": fresh}))
            .done()
            .files
            .settled()
            .text();
        let mappings = text.split("</PDU-TO-FRAME-MAPPING>");
        let of_speed: Vec<&str> = mappings
            .filter(|mapping| mapping.contains(">/Pdus/Speed</PDU-REF>"))
            .collect();
        assert!(!of_speed.is_empty() && of_speed.iter().all(|mapping| mapping.contains(UPDATE_BIT)));
    }
}

#[test]
fn a_schedule_that_does_not_fit_names_variant_and_ecus() {
    let project = (0..3).fold(
        Project {
            static_slots: 3,
            ..small()
        },
        |project, n| project.pdu(&format!("Big{n}"), "Steer", 8, 5, 0b10),
    );
    let ran = project.files().schedule().ends(
        1,
        &["no schedule exists", "variant V2 needs 5 slots", "Steer 4, Brake 1"],
    );
    assert_eq!(ran.result["proof"], "infeasible");
}

#[test]
fn every_release_gets_its_own_spelling() {
    for schema in ["4-0-3", "4-2-2", "00046", "00054"] {
        assert_valid(
            &Project { schema, ..clashing() }
                .signal("Loose", "Brake", 9, 40, 0b011)
                .files()
                .scheduled(),
        );
    }
    let first = Project {
        schema: "4-0-1",
        ..small()
    }
    .files()
    .replace("PDU-TRIGGERING", "I-PDU-TRIGGERING")
    .replace("<LENGTH>4<", "<LENGTH>32<")
    .replace("<LENGTH>2<", "<LENGTH>16<");
    let ran = first.schedule().done();
    assert_eq!(ran.slots(), 2);
    assert_valid(&ran.files.settled());
}

#[test]
fn an_item_on_both_channels_has_one_position() {
    let project = Project {
        both_channels: true,
        ..clashing()
    };
    let result = project.files().scheduled();
    assert_schedule(&project, &result, 0);
    assert_valid(&result);
    for bits in arxml_wire(&result, 2).values() {
        assert!(bits.iter().all(
            |&(_, slot, cycle, bit, value)| bits.contains(&('A', slot, cycle, bit, value))
                && bits.contains(&('B', slot, cycle, bit, value))
        ));
    }
    let apart = Project {
        both_channels: true,
        ..small()
    }
    .files()
    .scheduled()
    .replace_after("CHANNEL-A<", "<SLOT-ID>1<", "<SLOT-ID>5<");
    apart.check().ends(1, &["Speed has one position on channel A"]);
}

#[test]
fn several_clusters_are_scheduled_together_or_by_name() {
    let rename = |text: &str| {
        ["Topology", "Ecus", "Frames", "Pdus", "Signals", "System"].iter().fold(
            text.replace("Chassis", "Body"),
            |text, package| {
                text.replace(&format!(">/{package}/"), &format!(">/Body{package}/"))
                    .replace(&format!("NAME>{package}<"), &format!("NAME>Body{package}<"))
            },
        )
    };
    let both = small().files().and("body.arxml", rename(&small().arxml()));
    assert_eq!(both.schedule().done().result["clusters"].as_array().unwrap().len(), 2);
    let one = both.run("schedule", json!({"cluster": "Body"})).done().files;
    assert_eq!(
        (one.below("system"), one.below("body") == both.below("body")),
        (small().files(), false)
    );
    both.run("schedule", json!({"cluster": "Powertrain"}))
        .ends(2, &["Body, Chassis"]);
}

#[test]
fn alternative_ecus_send_one_pdu_in_one_place() {
    let project = Project::new(2)
        .ecu("Petrol", 0b01, None)
        .ecu("Diesel", 0b10, None)
        .pdu("Other", "Diesel", 8, 5, 0b10)
        .pdu("Torque", "Petrol", 8, 5, ALL);
    let [petrol, diesel] = [(0, "Petrol"), (1, "Diesel")].map(|(variant, ecu)| {
        project
            .clone()
            .with("Torque", |pdu| pdu.sender = ecu.into())
            .view(varislot_tests::View {
                ecu: None,
                variant: Some(variant),
            })
    });
    let result = Files::one("V1/system.arxml", petrol)
        .and("V2/system.arxml", diesel)
        .scheduled();
    assert_eq!(
        arxml_wire(&result.below("V1"), 0)["Torque_S"],
        arxml_wire(&result.below("V2"), 1)["Torque_S"]
    );
}

#[test]
fn a_pdu_that_leaves_a_variant_leaves_its_frames_there() {
    let project = small();
    let before = project.files().scheduled();
    let point = project
        .arxml()
        .split_once("<SHORT-NAME>Wear_PT<")
        .unwrap()
        .1
        .split_once("<VARIATION-POINT>")
        .unwrap()
        .1
        .split_once("</PDU-TRIGGERING>")
        .unwrap()
        .0
        .to_owned();
    let given = before.replace_after(
        "<SHORT-NAME>Speed_PT<",
        "</PDU-TRIGGERING>",
        &format!("<VARIATION-POINT>{point}</PDU-TRIGGERING>"),
    );
    let result = given.scheduled();
    assert_valid(&result);
    assert_eq!(
        (arxml_wire(&result, 0), arxml_wire(&result, 1).contains_key("Speed_S")),
        (arxml_wire(&before, 0), false)
    );
}

#[test]
fn a_new_variant_that_inherits_only_some_frames_of_a_pdu_gets_the_others() {
    let project = Project {
        formulas: true,
        ..Project::new(2)
    }
    .pdu("Fast", "E", 4, 5, ALL);
    let project = (0..4).fold(project, |project, base| project.frame(1, base, 4, &[("Fast", 0)]));
    let point = "</PDU-TRIGGERINGS><VARIATION-POINT><SW-SYSCOND BINDING-TIME=\"PRE-COMPILE-TIME\"><SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF> == 1</SW-SYSCOND></VARIATION-POINT>";
    let given = project
        .files()
        .replace_after("<SHORT-NAME>Fast_Frame_1_3_FT<", "</PDU-TRIGGERINGS>", point);
    assert_schedule(&project, &given.scheduled(), 0);
}

#[test]
fn a_frame_is_in_the_variants_whose_system_lists_it() {
    let point = "<VARIATION-POINT><SW-SYSCOND BINDING-TIME=\"PRE-COMPILE-TIME\"><SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF> == ";
    let only = |files: Files, path: &str, value: u32| {
        let entry = format!("{path}</FIBEX-ELEMENT-REF>");
        files.replace(&entry, &format!("{entry}{point}{value}</SW-SYSCOND></VARIATION-POINT>"))
    };
    let project = Project {
        formulas: true,
        ..Project::new(2)
    }
    .pdu("P", "E", 8, 5, ALL)
    .pdu("Q", "E", 8, 5, ALL);
    let given = project.frame(1, 0, 1, &[("P", 0)]).frame(1, 0, 1, &[("Q", 0)]).files();
    let given = only(
        only(only(given, "/Frames/P_Frame", 1), "/Frames/Q_Frame", 2),
        "/Pdus/Q",
        2,
    );
    only(given.clone(), "/Pdus/P", 1).settled();
    // Wanted in both variants, P or Q must move, and the frame that has P must be listed in both.
    assert_eq!(given.scheduled().check().slots(), 2);
}

#[test]
fn a_frame_on_both_channels_lives_on_when_only_one_changes_it() {
    let project = Project {
        both_channels: true,
        ..Project::new(1)
    }
    .pdu("Old", "E", 4, 5, ALL)
    .frame(1, 0, 1, &[("Old", 0)]);
    let given = project
        .pdu("OnA", "E", 4, 5, ALL)
        .pdu("OnB", "E", 4, 5, ALL)
        .files()
        .map(|text| {
            let without = |text: String, pdu: &str, channel: &str| {
                let from = text.find(&format!("<SHORT-NAME>{channel}<")).unwrap();
                let name = from + text[from..].find(&format!("<SHORT-NAME>{pdu}_PT<")).unwrap();
                let (start, end) = (
                    text[..name].rfind("<PDU-TRIGGERING>").unwrap(),
                    name + text[name..].find("</PDU-TRIGGERING>").unwrap(),
                );
                format!("{}{}", &text[..start], &text[end + "</PDU-TRIGGERING>".len()..])
            };
            without(without(text.to_owned(), "OnA", "B"), "OnB", "A")
        });
    let ran = given.schedule().done();
    assert_eq!(ran.slots(), 1);
    assert_eq!(
        ran.files
            .settled()
            .text()
            .matches("/Frames/Old_Frame</FRAME-REF>")
            .count(),
        1
    );
}
