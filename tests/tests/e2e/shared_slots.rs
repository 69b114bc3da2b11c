//! FlexRay 3.0 slots in which ECUs take turns.

use serde_json::{Value, json};
use varislot_tests::oracle::{assert_schedule, wire};
use varislot_tests::{ALL, Files, Project, Ran};

/// Each sensor has one full frame every 40 ms.
fn sensors(count: u32) -> Project {
    let mut project = Project {
        protocol: "3.0",
        ..Project::new(2)
    };
    for number in 0..count {
        project = project.pdu(&format!("Value{number}"), &format!("Sensor{number}"), 8, 40, ALL);
    }
    project
}

fn sharing() -> Value {
    json!({"share_slots": true})
}

#[track_caller]
fn shared(project: &Project) -> Ran {
    let ran = project.files().run("schedule", sharing()).done();
    assert_schedule(project, &ran.files, 0);
    assert_eq!(ran.files.run("schedule", sharing()).done().files, ran.files);
    ran.files.clone().settled();
    ran
}

#[test]
fn eight_slow_ecus_take_turns_in_one_slot() {
    let ran = shared(&sensors(8));
    assert_eq!((ran.slots(), &ran.result["lower_bound"]), (1, &json!(1)));
    assert_eq!(shared(&sensors(9)).slots(), 2);
    assert_eq!(sensors(8).files().schedule().done().slots(), 8);
}

#[test]
fn flexray_2_1_is_refused() {
    let files = Project::new(1).pdu("Value", "Sensor", 8, 40, ALL).files();
    files.run("schedule", sharing()).ends(2, &["only in FlexRay 3.0"]);
    let by_settings = files.and("varislot.toml", "share_slots = true");
    by_settings.schedule().ends(2, &["only in FlexRay 3.0"]);
}

#[test]
fn a_key_slot_is_not_shared() {
    let project = sensors(3).ecu("Sensor0", ALL, Some(1));
    assert_eq!(shared(&project).slots(), 2);
}

#[test]
fn a_slot_is_shared_only_to_keep_the_budget() {
    let options = json!({"share_slots": true, "slot_budget": 4});
    assert_eq!(sensors(4).files().run("schedule", options.clone()).done().slots(), 4);
    assert!(sensors(5).files().run("schedule", options).done().slots() <= 4);
}

#[test]
fn a_new_ecu_takes_free_cycles_and_nothing_moves() {
    let old = shared(&sensors(5)).files;
    let next = sensors(8);
    let ran = next.files().schedule_after(&old, sharing()).done();
    assert_schedule(&next, &ran.files, 0);
    assert_eq!((ran.slots(), ran.moved().len()), (1, 0));
}

#[test]
fn without_the_flag_a_baseline_keeps_its_shared_slots_and_gains_none() {
    let old = shared(&sensors(5)).files;
    let ran = sensors(7).files().schedule_after(&old, json!({})).done();
    assert_eq!((ran.slots(), ran.moved().len()), (3, 0));
}

/// Eight sensors fill a slot in each of the first two variants, where the last two are alternatives.
fn with_alternatives(variants: usize) -> Project {
    let mut project = sensors(9);
    project.variants = Project::new(variants).variants;
    for (number, fitted) in [(7, 0b101), (8, 0b110)] {
        project = project
            .ecu(&format!("Sensor{number}"), fitted, None)
            .with(&format!("Value{number}"), |pdu| pdu.variants = fitted);
    }
    project
}

#[test]
fn of_two_ecus_that_come_to_meet_in_a_cycle_one_moves() {
    let first = with_alternatives(2);
    let old = shared(&first);
    assert_eq!(old.slots(), 1);

    let next = with_alternatives(3);
    let ran = next.files().schedule_after(&old.files, sharing()).done();
    assert_schedule(&next, &ran.files, 0);
    assert_eq!((ran.slots(), ran.moved().len()), (2, 1));
    assert!(ran.result["moved"].to_string().contains("shared slot 1 with"));

    let options = json!({"share_slots": true, "released": ["V1", "V2"]});
    let ran = next.files().schedule_after(&old.files, options).done();
    assert_schedule(&next, &ran.files, 2);
    for variant in 0..2 {
        assert_eq!(wire(&next, &ran.files, variant), wire(&first, &old.files, variant));
    }
}

#[test]
fn a_cluster_that_is_too_small_is_told_so_in_cycles_or_advised_to_share() {
    let project = Project {
        static_slots: 2,
        ..sensors(17)
    };
    let ran = project.files().run("schedule", sharing());
    ran.ends(1, &["at least 3 slots are needed", "in cycles of a slot: Sensor0 8"]);

    let project = Project {
        static_slots: 2,
        ..sensors(16)
    };
    project
        .files()
        .schedule()
        .ends(1, &["--share-slots would make it fit, in 2 slots"]);
}

#[test]
fn a_frame_limit_comes_before_sharing() {
    let project = sensors(2)
        .pdu("Fast", "Brake", 2, 10, ALL)
        .pdu("Slow", "Brake", 2, 80, ALL);
    let files = project.files().and("varislot.toml", "ecus.Brake.max_frames = 1");
    let ran = files.run("schedule", sharing()).done();
    assert_schedule(&project, &ran.files, 0);
}

#[test]
fn json_states_the_protocol_and_is_checked_cycle_by_cycle() {
    let item = |name: &str, bit_offset: u32| {
        let placement = json!({"slot": 1, "base_cycle": 0, "repetition": 2, "bit_offset": bit_offset});
        json!({"name": name, "sender": name, "bits": 8, "period_us": 10_000, "placement": placement})
    };
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 4, "protocol": "3.0"});
    let file = json!({"format": "varislot/1", "cluster": cluster, "items": [item("A", 0), item("B", 8)]});
    let files = Files::one("p.json", file.to_string());
    files.check().ends(1, &["two frames are sent in slot 1"]);

    let unknown = files.replace("\"3.0\"", "\"FlexRay\"").schedule();
    assert_eq!(unknown.ends(0, &["assuming 2.1"]).slots(), 2);

    let ran = files.run("schedule", sharing()).done();
    assert_eq!((ran.slots(), ran.moved().len()), (1, 1));
    let arxml = ran.files.settled().export("arxml");
    assert_eq!(arxml.export("json").settled().check().slots(), 1);
}

#[test]
fn random_projects_grow_soundly_in_no_more_slots() {
    for seed in 0..std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap()) {
        let random = |variants: usize| Project {
            protocol: "3.0",
            both_channels: seed % 5 == 0,
            ..Project::random(seed, 8 * variants, 8 * variants, variants)
        };
        let first = shared(&random(2));
        assert!(
            first.slots() <= random(2).files().schedule().done().slots(),
            "seed {seed}"
        );

        let mut old = first.files;
        for variants in [3, 4] {
            let project = random(variants);
            let released = if seed & 1 == 0 { 0 } else { variants - 2 };
            let options = json!({"share_slots": true, "released": project.variants[..released]});
            old = project.files().schedule_after(&old, options).done().files;
            assert_schedule(&project, &old, released);
        }
    }
}
