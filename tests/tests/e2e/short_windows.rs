//! Windows that hold no whole cycle.

use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use varislot_tests::oracle::{assert_schedule, wire};
use varislot_tests::{ALL, Files, Project};

/// Sixty slots of 50 µs in a cycle of 5 ms.
fn problem(items: &[Value]) -> Files {
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 60, "slot_us": 50});
    let file = json!({"format": "varislot/1", "cluster": cluster, "items": items});
    Files::one("p.json", file.to_string())
}

/// It fills a slot, and has a sender of its own.
fn item(name: &str, release_us: u32, deadline_us: u32) -> Value {
    json!({"name": name, "sender": name, "bits": 16, "period_us": 5000, "release_us": release_us, "deadline_us": deadline_us})
}

fn in_slot(mut item: Value, slot: u32) -> Value {
    item["placement"] = json!({"slot": slot, "base_cycle": 0, "repetition": 1, "bit_offset": 0});
    item
}

fn slots(files: &Files) -> Vec<u64> {
    let file: Value = serde_json::from_str(&files.text()).unwrap();
    let items = file["items"].as_array().unwrap().iter();
    items.map(|item| item["placement"]["slot"].as_u64().unwrap()).collect()
}

#[test]
fn each_item_gets_a_slot_inside_its_window() {
    let items = [
        item("Wide", 1000, 1100),
        item("Narrow", 1000, 1050),
        item("Free", 0, 5000),
        item("Wraps", 4000, 5050),
    ];
    let ran = problem(&items).schedule().done();
    assert_eq!(ran.result["tight_bound"], 22);
    assert_eq!(slots(&ran.files.settled()), [22, 21, 2, 1]);
}

#[test]
fn check_accepts_just_the_slots_inside_the_window() {
    for (slot, status) in [(20, 1), (21, 0), (30, 0), (31, 1)] {
        problem(&[in_slot(item("A", 1000, 1500), slot)])
            .check()
            .ends(status, &[]);
    }
    let beside_a_whole_cycle = problem(&[in_slot(item("A", 1000, 10_000), 21)]);
    let slow = beside_a_whole_cycle.replace("\"period_us\":5000", "\"period_us\":20000");
    slow.replace("\"repetition\":1", "\"repetition\":4").check().done();
}

#[test]
fn another_sender_makes_way_only_if_the_window_has_no_free_slot() {
    let old = in_slot(item("Old", 0, 5000), 21);
    let beside = problem(&[old.clone(), item("New", 1000, 1100)]).scheduled();
    assert_eq!(slots(&beside), [21, 22]);
    let instead = problem(&[old, item("New", 1000, 1050)]).scheduled();
    assert_eq!(slots(&instead), [1, 21]);
}

#[test]
fn a_pinned_item_does_not_make_way() {
    let mut old = in_slot(item("Old", 0, 5000), 21);
    old["pinned"] = json!(true);
    let ran = problem(&[old, item("New", 1000, 1050)]).schedule();
    ran.ends(1, &["no room for New in slots 21 to 21"]);
}

#[test]
fn too_many_senders_for_a_window_are_named() {
    let items = ["A", "B", "C"].map(|name| item(name, 1000, 1100));
    let ran = problem(&items).schedule();
    ran.ends(
        1,
        &["no schedule exists", "hold only slots 21 to 22, but they need 3 slots"],
    );
}

#[test]
fn a_window_outside_the_static_segment_is_refused() {
    let ran = problem(&[item("A", 3000, 4000)]).schedule();
    ran.ends(2, &["nor does one of the 60 static slots of 50 µs"]);
}

#[test]
fn signals_with_different_windows_get_different_pdus() {
    let project = Project::new(1)
        .signal("Early", "E", 8, 5, ALL)
        .signal("Late", "E", 8, 5, ALL)
        .with("Early", |signal| signal.window_us = Some((0, 100)))
        .with("Late", |signal| signal.window_us = Some((200, 300)));
    let ran = project.files().schedule().ends(0, &["assuming 21 µs"]);
    assert_schedule(&project, &ran.files.settled(), 0);
}

/// A random project in which each third loose signal has a window of 300 µs. A name always gets the same one.
fn random(seed: u64, variants: usize) -> Project {
    let mut project = Project::random(seed, 10 * variants, 10 * variants, variants);
    project.both_channels = seed.is_multiple_of(5);
    for message in project.messages.iter_mut().filter(|message| message.signals.is_none()) {
        let of_name = message
            .name
            .bytes()
            .fold(seed, |hash, byte| hash.wrapping_mul(31) + u64::from(byte));
        let mut rng = rand_pcg::Pcg32::seed_from_u64(of_name);
        if rng.random_ratio(1, 3) {
            let release_us = rng.random_range(0..500);
            message.window_us = Some((release_us, release_us + 300));
        }
    }
    project
}

#[test]
fn a_project_with_short_windows_grows_soundly() {
    for seed in 0..std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap()) {
        let mut old = random(seed, 2).files().scheduled();
        for variants in [3, 4] {
            let project = random(seed, variants);
            let released = if seed & 1 == 0 { 0 } else { variants - 2 };
            let strategy = if seed & 2 == 0 { "best" } else { "paper" };
            let options = json!({"released": project.variants[..released], "strategy": strategy});
            let ran = project.files().schedule_after(&old, options).done();
            assert_schedule(&project, &ran.files, released);
            ran.files.check().done();

            let again = ran.files.schedule().done().files;
            for variant in 0..variants {
                let is_same = wire(&project, &again, variant) == wire(&project, &ran.files, variant);
                assert!(is_same, "seed {seed}: a second run changes variant {variant}");
            }
            old = ran.files;
        }
    }
}

#[test]
fn a_frame_limit_is_met_without_leaving_the_windows() {
    let mut project = Project::new(1)
        .signal("Timed", "E", 8, 5, ALL)
        .with("Timed", |signal| signal.window_us = Some((200, 300)));
    for (name, period_ms) in [("Slow", 20), ("Slower", 40), ("Slowest", 80)] {
        project = project.pdu(name, "E", 1, period_ms, ALL);
    }
    let files = project.files().and("varislot.toml", "max_frames = 1");
    let ran = files.run("schedule", json!({"strategy": "paper"})).done();
    assert_schedule(&project, &ran.files, 0);
    ran.files.and("varislot.toml", "max_frames = 1").check().done();
}
