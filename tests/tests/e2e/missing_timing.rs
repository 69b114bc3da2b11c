//! Projects whose files do not say when their items are sent: the table to fill in, patterns, and `exclude`.

use serde_json::json;
use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project, Ran, fibex};

/// `Speed` has a period. The other PDUs and the signal `Level` have none.
fn untimed() -> Project {
    let mut project = Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .ecu("Steer", ALL, Some(2))
        .pdu("Speed", "Brake", 4, 5, ALL)
        .pdu("DiagA", "Brake", 4, 5, ALL)
        .pdu("DiagB", "Steer", 4, 5, ALL)
        .signal("Level", "Brake", 8, 5, ALL);
    for name in ["DiagA", "DiagB", "Level"] {
        project = project.with(name, |message| message.period_us = None);
    }
    project
}

fn with_settings(files: &Files, command: &str, settings: &str, table: &str) -> Ran {
    let files = files.clone().and("varislot.toml", settings).and("timing.csv", table);
    files.run(command, json!({}))
}

/// In how many of the 64 cycles a loose signal, or the one signal of a PDU, is sent.
fn occurrences(files: &Files, name: &str) -> usize {
    let wire = arxml_wire(files, 0);
    let bits = wire.get(name).or(wire.get(&format!("{name}_S")));
    bits.map_or(0, |bits| bits.len() / 8)
}

#[test]
fn the_warning_about_a_missing_period_names_the_ways_out() {
    untimed()
        .files()
        .schedule()
        .ends(0, &["DiagA has no period", "export --to timing", "pattern", "exclude"]);
}

#[test]
fn the_exported_table_has_a_row_for_each_lack_and_serves_once_filled_in() {
    let files = untimed().files();
    let table = files.export("timing").text();
    let rows: Vec<&str> = table.lines().skip(1).collect();
    assert_eq!(
        rows,
        [
            "DiagA,,,,Brake,,PDU of 4 bytes that lacks a period",
            "DiagB,,,,Steer,,PDU of 4 bytes that lacks a period",
            "Level,,,,Brake,,signal of 8 bits that lacks a period",
        ]
    );

    let filled = table.replace(",,,,", ",20,,,");
    let ran = with_settings(&files, "schedule", "timing_table = 'timing.csv'", &filled).done();
    assert!(!ran.messages().contains("no period"), "{}", ran.messages());
    assert_eq!(
        ["DiagA", "DiagB", "Level"].map(|name| occurrences(&ran.files, name)),
        [16; 3]
    );
}

#[test]
fn a_project_that_lacks_nothing_gets_no_table() {
    let ran = crate::small()
        .files()
        .run("export", json!({"to": "timing"}))
        .ends(0, &["no table to fill in"]);
    assert!(ran.files.0.is_empty());
}

#[test]
fn an_exact_name_wins_over_a_pattern_wherever_it_stands() {
    let exact = "[[timing]]\nitem = 'DiagA'\nperiod = '40 ms'\n";
    let patterns = "[[timing]]\nitem = 'Diag?'\nperiod = '10 ms'\n[[timing]]\nitem = 'L*'\nperiod = '20 ms'\n";
    for settings in [format!("{exact}{patterns}"), format!("{patterns}{exact}")] {
        let ran = with_settings(&untimed().files(), "schedule", &settings, "").done();
        assert_eq!(
            ["DiagA", "DiagB", "Level", "Speed"].map(|name| occurrences(&ran.files, name)),
            [8, 32, 16, 64]
        );
    }
}

#[test]
fn a_pattern_that_slows_an_item_or_matches_none_is_named() {
    let files = untimed().files();
    let table = |item: &str| format!("item;period (ms)\n{item};20\n");
    with_settings(&files, "schedule", "timing_table = 'timing.csv'", &table("*"))
        .ends(0, &["`*` gives 1 item a longer period than the files do: Speed"]);
    with_settings(&files, "schedule", "timing_table = 'timing.csv'", &table("diag*")).done();
    with_settings(&files, "schedule", "timing_table = 'timing.csv'", &table("Door*"))
        .ends(2, &["timing.csv:2", "`Door*` matches no PDU"]);
}

#[test]
fn excluded_items_get_no_frame_and_no_warning() {
    let ran = with_settings(&untimed().files(), "schedule", "exclude = ['Diag*', 'Level']", "").done();
    assert!(!ran.messages().contains("warning"), "{}", ran.messages());
    assert_eq!(
        ["DiagA", "Level", "Speed"].map(|name| occurrences(&ran.files, name)),
        [0, 0, 64]
    );
}

#[test]
fn an_item_that_is_excluded_later_leaves_its_frame_in_every_format() {
    let project = crate::small();
    let arxml = project.clone().signal("Level", "Brake", 8, 5, ALL).files().scheduled();
    let fibex = fibex::files(&project, "3.1.0").scheduled();
    let both = "exclude = ['Speed', 'Level']";
    for (files, settings) in [
        (&arxml, both),
        (&arxml.export("json"), both),
        (&fibex, "exclude = ['Speed']"),
    ] {
        with_settings(files, "check", settings, "").ends(1, &["Speed is excluded, but is in a static frame"]);
        let ran = with_settings(files, "schedule", settings, "").ends(0, &["Speed is excluded, and so leaves"]);
        with_settings(&ran.files, "check", settings, "").done();
    }
}

#[test]
fn a_signal_in_the_users_pdu_cannot_be_excluded() {
    with_settings(&untimed().files(), "schedule", "exclude = ['Speed_S']", "")
        .ends(2, &["varislot.toml:1", "travels in Speed"]);
}
