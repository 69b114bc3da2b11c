//! `diff`, `report` and `explore`. The pages themselves are tested in a browser.

use serde_json::json;
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

fn diff(old: &Files, new: &Files, markdown: bool) -> varislot_tests::Ran {
    new.run_with(old, "diff", json!({"inputs": ["old", "in"], "markdown": markdown}))
        .done()
}

#[test]
fn diff_lists_changes_and_the_ecus_to_regenerate() {
    let old = small().pdu("Gone", "Aux", 1, 5, ALL).files().scheduled();
    let new = Project {
        frames: Vec::new(),
        ..clashing()
    }
    .pdu("Fresh", "Steer", 1, 80, ALL)
    .files()
    .schedule_after(&old, json!({}))
    .done()
    .files;
    let ran = diff(&old, &new, false);
    assert_eq!(
        (
            ran.moved().len(),
            &ran.result["added"][0]["name"],
            &ran.result["removed"][0]["name"]
        ),
        (1, &json!("Fresh"), &json!("Gone"))
    );
    assert_eq!(
        (&ran.result["regenerate"], &ran.result["untouched"]),
        (&json!(["Aux", "Gateway", "Steer"]), &json!(["Brake"]))
    );
    assert!(
        diff(&old, &new, true).result["text"]
            .as_str()
            .unwrap()
            .contains("| added | Fresh | Steer |")
    );
}

#[test]
fn one_schedule_in_different_formats_has_no_difference() {
    let arxml = Project::random(2, 20, 0, 1).files().scheduled();
    for (old, new) in [
        (&arxml, &arxml.export("fibex")),
        (&arxml.export("json"), &arxml.export("fibex")),
    ] {
        let ran = diff(old, new, false);
        assert_eq!(
            [
                &ran.result["moved"],
                &ran.result["added"],
                &ran.result["removed"],
                &ran.result["regenerate"]
            ],
            [&json!([]); 4],
            "{}",
            ran.result["text"]
        );
    }
}

#[test]
fn the_report_has_the_figures_and_keeps_names_as_text() {
    let page = clashing()
        .files()
        .run("schedule", json!({"report": "page.html"}))
        .done()
        .files
        .below("page")
        .text();
    [
        "<strong>2 of 20</strong>",
        "<strong>1 item</strong>",
        " in variant V3</td>",
        "<h2>Headroom</h2>",
    ]
    .iter()
    .for_each(|part| assert!(page.contains(part), "{part}"));
    // Brake has 4 bytes left beside Speed, less the 2 of Wear in one cycle of four.
    assert!(page.contains("<th scope=\"row\">Brake</th><td>16</td><td>32</td>"));
    let hostile = small()
        .files()
        .scheduled()
        .export("json")
        .replace("Brake", "</script><img src=x>")
        .run("report", json!({}))
        .done()
        .files
        .text();
    assert!(!hostile.contains("<img") && hostile.contains("&lt;img"));
}

#[test]
fn explore_lists_only_cycles_with_room_for_a_static_segment() {
    let dynamic_segment_of_2_ms =
        "<MINISLOT-DURATION>10</MINISLOT-DURATION><NUMBER-OF-MINISLOTS>200</NUMBER-OF-MINISLOTS>";
    let files = Project::new(1).pdu("Speed", "Brake", 8, 10, ALL).files().replace(
        "<NUMBER-OF-STATIC-SLOTS>",
        &format!("{dynamic_segment_of_2_ms}<NUMBER-OF-STATIC-SLOTS>"),
    );
    let ran = files.run("explore", json!({})).done();
    let points = ran.result["points"].as_array().unwrap();
    let mut cycles: Vec<f64> = points.iter().map(|point| point["cycle_us"].as_f64().unwrap()).collect();
    cycles.dedup();
    assert_eq!(cycles, [10_000.0, 5_000.0, 2_500.0]);
}

#[test]
fn explore_tries_every_payload_and_recommends_the_least_share() {
    let project = (0..12).fold(Project::new(1), |project, n| {
        project.pdu(&format!("P{n}"), "E", 8, 10, ALL)
    });
    let ran = project
        .files()
        .run("explore", json!({}))
        .ends(0, &["gives up any existing schedule", "assuming"]);
    let points = ran.result["points"].as_array().unwrap();
    assert_eq!(points.len(), 7 * 124);
    // One slot for all 96 bytes: 2 + ceil(((9 + 83 + 960 + 11) * 0.1 * 1.0015 + 0.4) / 0.9985) macroticks.
    let best = &ran.result["recommended"];
    assert_eq!(
        [
            &best["cycle_us"],
            &best["payload_bits"],
            &best["slots"],
            &best["static_slot_mt"]
        ],
        [&json!(10000.0), &json!(768), &json!(1), &json!(110)]
    );
    assert!(points.iter().any(|point| point["oversampled"] == 12) && ran.files.text().contains("<svg"));
    let dynamic = project.files().replace("<NUMBER-OF-STATIC-SLOTS>", "<MINISLOT-DURATION>10</MINISLOT-DURATION><NUMBER-OF-MINISLOTS>480</NUMBER-OF-MINISLOTS><NUMBER-OF-STATIC-SLOTS>");
    assert_eq!(
        dynamic.run("explore", json!({})).done().result["current"]["available_slots"],
        7
    );
}

#[test]
fn explore_is_not_bound_by_pdus_outside_the_static_segment() {
    let project = Project::new(1)
        .pdu("Small", "E", 8, 5, ALL)
        .pdu("Bulk", "E", 200, 20, ALL)
        .frame(25, 0, 4, &[("Bulk", 0)]);
    assert_eq!(
        project.files().run("explore", json!({})).done().result["recommended"]["payload_bits"],
        64
    );
}
