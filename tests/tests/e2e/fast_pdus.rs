//! Periods below the cycle.

use serde_json::{Value, json};
use varislot_tests::oracle::{assert_schedule, assert_sound, assert_valid, fibex_wire, wire};
use varislot_tests::{ALL, Files, Project, fibex};

/// A control loop at 2.5 ms, and a slower PDU of the same ECU.
fn project(variants: usize) -> Project {
    Project::new(variants)
        .with_long_static_segment()
        .pdu("Loop", "Brake", 4, 5, ALL)
        .with("Loop", |pdu| pdu.period_us = Some(2500))
        .pdu("State", "Brake", 2, 20, ALL)
}

fn slots_of(project: &Project, files: &Files, signal: &str, variant: usize) -> Vec<u32> {
    let mut slots: Vec<u32> = wire(project, files, variant)[signal].iter().map(|bit| bit.1).collect();
    slots.dedup();
    slots
}

/// Slots of 80 µs in a cycle of 5 ms.
fn problem(static_slots: u32, items: &[Value]) -> Files {
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": static_slots, "slot_us": 80});
    let file = json!({"format": "varislot/1", "cluster": cluster, "items": items});
    Files::one("p.json", file.to_string())
}

fn item(name: &str, period_us: u32) -> Value {
    json!({"name": name, "sender": name, "bits": 16, "period_us": period_us})
}

fn first_item(files: &Files) -> Value {
    serde_json::from_str::<Value>(&files.text()).unwrap()["items"][0].take()
}

#[test]
fn a_fast_pdu_gets_two_slots_and_slower_ones_fill_them() {
    let project = project(2);
    let files = project.files().scheduled();
    assert_valid(&files);
    assert_schedule(&project, &files, 0);

    let slots = slots_of(&project, &files, "Loop_S", 0);
    assert_eq!(slots, [1, 32]);
    assert!(slots.contains(&slots_of(&project, &files, "State_S", 0)[0]));
}

#[test]
fn an_item_gets_as_few_slots_as_its_period_and_jitter_allow() {
    for (period_us, jitter_us, further) in [(2500, 0, 1), (2000, 0, 2), (1250, 0, 3), (2000, 500, 1), (4950, 0, 0)] {
        let mut fast = item("Fast", period_us);
        fast["jitter_us"] = json!(jitter_us);
        let placed = first_item(&problem(60, &[fast]).scheduled());
        let slots = placed["further_slots"].as_array().map_or(0, Vec::len);
        assert_eq!(slots, further, "{placed}");
    }
}

#[test]
fn a_short_static_segment_is_refused_with_the_numbers() {
    let ran = problem(20, &[item("Fast", 2500)]).schedule();
    ran.ends(1, &["Fast", "2.58 ms", "3.48 ms"]);
}

#[test]
fn jitter_in_the_settings_bridges_a_longer_gap() {
    let project = Project {
        static_slots: 20,
        ..project(1)
    };
    project.files().schedule().ends(1, &["Loop"]);
    let settings = "[[timing]]\nitem = 'Loop'\njitter = '1 ms'";
    let files = project.files().and("varislot.toml", settings).schedule().done().files;
    files.check().ends(1, &["Loop"]);
    files.and("varislot.toml", settings).check().done();
}

#[test]
fn slots_that_lie_too_close_are_a_violation_and_are_mended() {
    let project = project(1).frame(1, 0, 1, &[("Loop", 0)]).frame(5, 0, 1, &[("Loop", 0)]);
    let project = project.frame(7, 0, 4, &[("State", 0)]);
    project.files().check().ends(1, &["Loop"]);

    let ran = project.files().schedule().done();
    assert_eq!(ran.moved(), ["Loop"]);
    assert_schedule(&project, &ran.files.settled(), 0);
}

#[test]
fn a_fast_pdu_keeps_its_slots_against_a_baseline() {
    let first = project(1)
        .frame(3, 0, 1, &[("Loop", 0)])
        .frame(34, 0, 1, &[("Loop", 4)]);
    let old = first.files().scheduled();
    let next = project(2).pdu("Other", "Steer", 8, 5, ALL);
    let ran = next.files().schedule_after(&old, json!({})).done();
    assert_eq!(ran.moved(), [""; 0]);
    assert_eq!(wire(&next, &ran.files, 1)["Loop_S"], wire(&first, &old, 0)["Loop_S"]);
}

#[test]
fn a_released_variant_keeps_one_slot_when_the_next_wants_two() {
    let mut slow = item("Loop", 5000);
    slow["variants"] = json!(["Old"]);
    let with_variants =
        |files: Files, variants: &str| files.replace("\"items\"", &format!("\"variants\":{variants},\"items\""));
    let old = with_variants(problem(60, &[slow]), r#"["Old"]"#).scheduled();

    let next = with_variants(problem(60, &[item("Loop", 2500)]), r#"["Old","New"]"#);
    let ran = next.schedule_after(&old, json!({"released": ["Old"]}));
    ran.ends(1, &["Loop", "Old"]);
    let ran = next.schedule_after(&old, json!({})).done();
    assert_eq!(ran.moved(), ["Loop"]);
}

#[test]
fn loose_signals_get_a_fast_pdu() {
    let mut project = Project::new(1).with_long_static_segment();
    for name in ["Left", "Right"] {
        let with_signal = project.signal(name, "Brake", 12, 5, ALL);
        project = with_signal.with(name, |signal| signal.period_us = Some(2500));
    }
    let files = project.files().scheduled();
    assert_schedule(&project, &files, 0);
    assert_eq!(
        slots_of(&project, &files, "Left", 0),
        slots_of(&project, &files, "Right", 0)
    );
}

#[test]
fn a_fast_pdu_is_scheduled_in_fibex() {
    let project = project(1);
    let settings = "[[timing]]\nitem = '*'\nsender = 'Brake'\nreceivers = ['Gateway']";
    let given = fibex::files(&project, "3.1.0").and("varislot.toml", settings);
    let files = given.schedule().done().files.settled();
    assert_sound(&project, &fibex_wire(&files), 0);
}

#[test]
fn every_export_keeps_both_slots() {
    let project = project(1);
    let files = project.files().scheduled();
    assert_sound(&project, &fibex_wire(&files.export("fibex").settled()), 0);
    let matrix = files.export("csv").text();
    assert_eq!(
        matrix.lines().filter(|line| line.contains("Loop_S")).count(),
        2,
        "{matrix}"
    );

    let json = problem(60, &[item("Fast", 2500)]).scheduled();
    let back = json.export("arxml").settled().export("json").settled();
    for key in ["placement", "further_slots", "period_us"] {
        assert_eq!(first_item(&back)[key], first_item(&json)[key], "{key}");
    }
}

fn placed(mut item: Value, slots: [u32; 2], bit_offset: u32) -> Value {
    item["placement"] = json!({"slot": slots[0], "base_cycle": 0, "repetition": 1, "bit_offset": bit_offset});
    item["further_slots"] = json!([{"slot": slots[1], "bit_offset": bit_offset}]);
    item
}

#[test]
fn a_fast_item_that_must_move_does_not_drive_another_away() {
    let half = |name: &str| json!({"name": name, "sender": "Brake", "bits": 8, "period_us": 2500});
    let items = [
        placed(half("First"), [1, 32], 0),
        placed(half("Second"), [1, 32], 0),
        placed(half("Third"), [1, 32], 8),
    ];
    assert_eq!(problem(60, &items).schedule().done().moved().len(), 1);
}

#[test]
fn a_pdu_of_varislots_keeps_its_pace_when_it_moves_after_its_signal_has_slowed_down() {
    let old = problem(60, &[item("Fast", 2000)]).run("schedule", json!({"layout": "pdu"}));
    let key_slot = r#""ecus":[{"name":"Fast"},{"name":"Sync","key_slots":[1]}],"items""#;
    let next = problem(60, &[item("Fast", 2500)]).replace("\"items\"", key_slot);
    let ran = next.schedule_after(&old.done().files, json!({"layout": "pdu"})).done();
    assert_eq!(ran.moved(), ["Fast"]);
    ran.files.export("fibex").check().done();
}

#[test]
fn the_report_names_a_fast_pdu_and_counts_its_slots_in_the_common_schedule() {
    let files = project(2).files().scheduled();
    let page = files.run("report", json!({})).done().files.text();
    assert!(page.contains("Several times in each cycle: Loop (2.5 ms, slots 1, 32)"));
    assert!(page.contains("needs 32 slots"));
}
