//! FIBEX, read and written in place.

use serde_json::json;
use varislot_tests::fibex::files;
use varislot_tests::oracle::{arxml_wire, assert_sound, fibex_wire};
use varislot_tests::{ALL, Files, Project};

const VERSIONS: [&str; 5] = ["2.0.0d", "2.0.1", "3.0.0", "3.1.0", "4.1.2"];

fn spread() -> Project {
    let project = Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .pdu("Speed", "Brake", 4, 10, ALL)
        .pdu("Wear", "Brake", 2, 20, ALL)
        .pdu("Event", "Steer", 2, 0, ALL);
    project
        .with("Wear", |pdu| pdu.receivers = vec!["Steer".into()])
        .frame(4, 0, 2, &[("Speed", 0)])
        .frame(6, 1, 4, &[("Wear", 0)])
        .frame(8, 5, 8, &[("Event", 0)])
}

#[test]
fn a_valid_schedule_comes_back_byte_for_byte() {
    VERSIONS
        .iter()
        .for_each(|version| assert_eq!(files(&spread(), version).scheduled(), files(&spread(), version)));
}

#[test]
fn fresh_passes_check_in_every_version_and_ports_follow() {
    for version in VERSIONS {
        let ran = files(&spread(), version).run("schedule", json!({"fresh": true})).done();
        assert_eq!(ran.slots(), 2, "{version}");
        let result = ran.files.settled();
        let (wire, rows) = (fibex_wire(&result), result.export("csv").text());
        assert_sound(&spread(), &wire, 0);
        assert_eq!(
            wire["Event_S"].len(),
            8 * 8,
            "a frame without a period keeps its repetition"
        );
        assert!(
            rows.lines().any(|row| row.contains("Wear_S") && row.contains("Steer"))
                && rows
                    .lines()
                    .any(|row| row.contains("Speed_S") && row.contains("Gateway"))
        );
        assert!(
            result.text().starts_with('\u{FEFF}')
                && result.text().contains("<v:SLOT-ID>99<")
                && !result.text().contains("<fx:SLOT-ID>")
        );
    }
}

#[test]
fn a_pdu_without_a_frame_gets_its_sender_from_the_settings() {
    let project = spread().pdu("New", "Brake", 2, 5, ALL);
    files(&project, "3.1.0")
        .schedule()
        .ends(0, &["pNew: New has no sender"]);
    let ran = files(&project, "3.1.0")
        .and(
            "varislot.toml",
            "[[timing]]\nitem = 'New'\nsender = 'Brake'\nreceivers = ['Gateway']",
        )
        .schedule()
        .done();
    assert_sound(&project, &fibex_wire(&ran.files.settled()), 0);
}

#[test]
fn variant_files_get_one_common_schedule_unless_released() {
    for version in ["2.0.1", "3.1.0"] {
        let mut other = spread();
        other.frames[0].slot = 5;
        let given =
            Files::one("V1/bus.xml", files(&spread(), version).text()).and("V2/bus.xml", files(&other, version).text());
        given.check().ends(1, &["one position"]);
        let result = given.scheduled();
        assert_eq!(fibex_wire(&result.below("V1")), fibex_wire(&result.below("V2")));
        let kept = given.run("schedule", json!({"released": ["V2"]})).done().files;
        assert_eq!(kept.below("V2"), given.below("V2"));
        given
            .run("schedule", json!({"variant_folders": false}))
            .ends(2, &["--variant"]);
    }
}

#[test]
fn a_fibex_file_is_the_baseline_of_an_arxml_project_and_of_fibex() {
    let old = files(&spread(), "3.1.0");
    let result = Project {
        frames: Vec::new(),
        ..spread()
    }
    .files()
    .schedule_after(&old, json!({}))
    .done()
    .files;
    assert_eq!(arxml_wire(&result, 0), fibex_wire(&old));
    let repacked = old.run("schedule", json!({"fresh": true})).done().files;
    assert_eq!(
        fibex_wire(&repacked.schedule_after(&old, json!({})).done().files),
        fibex_wire(&old)
    );
}

#[test]
fn several_slots_on_one_triggering_are_held_and_faults_have_their_id() {
    let more = "<fx:ABSOLUTELY-SCHEDULED-TIMING><fx:SLOT-ID>2</fx:SLOT-ID><fx:CYCLE-COUNTER>3</fx:CYCLE-COUNTER></fx:ABSOLUTELY-SCHEDULED-TIMING></fx:TIMINGS>";
    let given = files(&spread(), "3.1.0").replace_after("ID=\"ft1\"", "</fx:TIMINGS>", more);
    let ran = given.run("schedule", json!({"fresh": true})).done();
    assert!(ran.slots() == 6 && ran.files.text().contains(more) && ran.moved() == ["Speed", "Event"]);
    given.replace("ID-REF=\"f1\"", "ID-REF=\"f9\"").schedule().ends(
        2,
        &["in/bus.xml:", "ft1: FRAME-REF leads nowhere: no FRAME has the id f9"],
    );
    let overflowing = given.replace("<ho:BIT-LENGTH>8<", "<ho:BIT-LENGTH>17<");
    overflowing
        .check()
        .ends(1, &["pWear: Wear_S (17 bits at 0) overflows Wear"]);
}

#[test]
fn a_frame_of_two_triggerings_lives_on_when_they_come_to_differ() {
    let project = Project::new(1)
        .pdu("Fast", "E", 4, 5, ALL)
        .pdu("X", "E", 4, 10, ALL)
        .pdu("Y", "E", 4, 10, ALL);
    let project = project.frame(1, 0, 2, &[("Fast", 0)]).frame(1, 1, 2, &[("Fast", 0)]);
    let senders = "[[timing]]\nitem = 'X'\nsender = 'E'\n[[timing]]\nitem = 'Y'\nsender = 'E'";
    let given = files(&project, "3.1.0")
        .replace("FRAME-REF ID-REF=\"f1\"", "FRAME-REF ID-REF=\"f0\"")
        .replace_after(
            "<fx:FRAME ID=\"f0\">",
            "</ho:SHORT-NAME>",
            "</ho:SHORT-NAME><ho:DESC>Reviewed</ho:DESC>",
        );
    let ran = given.and("varislot.toml", senders).schedule().done();
    assert_eq!(ran.slots(), 1);
    let result = ran.files.settled();
    assert_sound(&project, &fibex_wire(&result), 0);
    assert!(
        result.text().contains("<ho:DESC>Reviewed<"),
        "the frame's description is lost"
    );
}
