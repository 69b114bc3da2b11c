//! Slots that are spent on avoiding later moves.

use serde_json::{Value, json};
use varislot_tests::{Files, Project};

/// Two full PDUs of one ECU and one each of two further ECUs, in the variants of `first` and `second`.
fn options(variants: usize, first: u32, second: u32) -> Files {
    Project::new(variants)
        .ecu("Tow", first, None)
        .ecu("Wing", second, None)
        .pdu("Hitch", "Body", 8, 5, first)
        .pdu("Spoiler", "Body", 8, 5, second)
        .pdu("Sway", "Tow", 8, 5, first)
        .pdu("Lift", "Wing", 8, 5, second)
        .files()
}

fn apart() -> Files {
    options(2, 0b01, 0b10)
}

fn combined() -> Files {
    options(3, 0b101, 0b110)
}

#[test]
fn each_slot_of_the_budget_avoids_a_later_move() {
    let budgets = [
        (Value::Null, 2, 2),
        (json!(1), 2, 2),
        (json!(3), 3, 1),
        (json!("150%"), 3, 1),
        (json!("4"), 4, 0),
        (json!("all"), 4, 0),
    ];
    for (budget, slots, moves) in budgets {
        let first = apart().run("schedule", json!({"slot_budget": budget})).done();
        let second = combined().schedule_after(&first.files, json!({})).done();
        assert_eq!((first.slots(), second.moved().len()), (slots, moves), "{budget}");
    }
}

#[test]
fn no_budget_moves_what_is_in_place() {
    let tight = apart().scheduled();
    assert_eq!(tight.run("schedule", json!({"slot_budget": "all"})).done().files, tight);

    let wide = apart().and("varislot.toml", "slot_budget = \"all\"").schedule().done();
    assert_eq!(wide.slots(), 4);
    assert_eq!(
        wide.files.run("schedule", json!({"slot_budget": 2})).done().files,
        wide.files
    );
}

#[test]
fn the_summary_suggests_a_budget_only_where_one_would_help() {
    let suggests = |files: &Files, budget: Value| {
        let ran = files.run("schedule", json!({"slot_budget": budget})).done();
        ran.result.to_string().contains("--slot-budget could keep 4 items")
    };
    assert!(suggests(&apart(), Value::Null));
    assert!(!suggests(&apart(), json!(2)));
    assert!(!suggests(&combined(), Value::Null));
}

#[test]
fn a_faulty_budget_is_refused() {
    for budget in ["most", "-5%", "%", "1.5"] {
        apart()
            .run("schedule", json!({"slot_budget": budget}))
            .ends(2, &["is no slot budget"]);
    }
    let settings = apart().and("varislot.toml", "\nslot_budget = \"lots\"");
    settings.schedule().ends(2, &["varislot.toml:2", "is no slot budget"]);
}

#[test]
fn saving_frames_does_not_give_back_a_slot_that_the_budget_has_bought() {
    let project = Project::new(2)
        .pdu("Sport", "Brake", 8, 5, 0b01)
        .pdu("Electric", "Brake", 8, 5, 0b10);
    let files = project.files();
    assert_eq!(files.schedule().done().slots(), 1);
    assert_eq!(files.run("schedule", json!({"slot_budget": "all"})).done().slots(), 2);
}

#[test]
fn parting_two_ecus_takes_one_slot_of_the_budget() {
    let mut project = Project::new(2)
        .ecu("Tow", 0b01, None)
        .ecu("Wing", 0b10, None)
        .pdu("Hitch", "Body", 8, 5, 0b01)
        .pdu("Spoiler", "Body", 8, 5, 0b10);
    for number in 0..4 {
        project =
            project
                .pdu(&format!("Load{number}"), "Tow", 2, 5, 0b01)
                .pdu(&format!("Angle{number}"), "Wing", 2, 5, 0b10);
    }
    assert_eq!(project.files().schedule().done().slots(), 2);
    assert_eq!(
        project
            .files()
            .run("schedule", json!({"slot_budget": 4}))
            .done()
            .slots(),
        4
    );
}
