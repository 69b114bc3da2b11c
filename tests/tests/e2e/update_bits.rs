//! Update bits: which PDUs get one, and the room that they take.

use serde_json::json;
use varislot_tests::oracle::assert_schedule;
use varislot_tests::{ALL, Files, Project};

fn update_bits(files: &Files) -> usize {
    files.text().matches("<UPDATE-INDICATION-BIT-POSITION>").count()
}

/// Two PDUs in one frame that is sent every 10 ms.
fn pair(bytes: u32, period_of_second_ms: u32) -> Files {
    Project::new(1)
        .pdu("Speed", "Brake", bytes, 10, ALL)
        .pdu("Wear", "Brake", bytes, period_of_second_ms, ALL)
        .frame(1, 0, 2, &[("Speed", 0), ("Wear", bytes)])
        .files()
}

#[test]
fn a_pdu_that_was_slowed_since_the_baseline_gets_an_update_bit_where_it_is() {
    let ran = pair(2, 100).schedule_after(&pair(2, 10), json!({})).done();
    assert_eq!((update_bits(&ran.files), ran.moved().len()), (1, 0));
    assert!(!ran.messages().contains("update bit"), "{}", ran.messages());
    assert!(!ran.files.settled().schedule().messages().contains("update bit"));
}

#[test]
fn a_slowed_pdu_without_room_or_in_a_released_variant_gets_a_warning_instead() {
    for (bytes, options) in [(4, json!({})), (2, json!({"released": ["default"]}))] {
        let ran = pair(bytes, 100)
            .schedule_after(&pair(bytes, 10), options)
            .ends(0, &["Wear", "cannot be given the update bit"]);
        assert_eq!(update_bits(&ran.files), 0);
    }
}

#[test]
fn an_unchanged_frame_that_lacks_an_update_bit_stays_with_a_warning() {
    let given = pair(2, 100);
    for ran in [given.schedule(), given.schedule_after(&given, json!({}))] {
        assert_eq!(
            ran.ends(0, &["Wear shares a frame with Speed", "lacks an update bit"])
                .files,
            given
        );
    }
}

/// PDUs of three bytes whose period of 7 ms is no multiple of the cycle.
fn oversampled(pdus: usize, payload_bytes: u32) -> Project {
    let mut project = Project {
        payload_bytes,
        ..Project::new(1)
    };
    for index in 0..pdus {
        project = project.pdu(&format!("Pdu{index}"), "Brake", 3, 7, ALL);
    }
    project
}

#[test]
fn update_bits_share_bytes() {
    for strategy in ["best", "paper"] {
        let project = oversampled(12, 40);
        let ran = project.files().run("schedule", json!({"strategy": strategy})).done();
        assert_eq!((ran.slots(), update_bits(&ran.files)), (1, 12));
        assert_schedule(&project, &ran.files.settled(), 0);
    }
}

#[test]
fn a_new_pdu_takes_the_last_bytes_and_a_bit_beside_the_old_update_bits() {
    let old = oversampled(4, 16).files().scheduled();
    let ran = oversampled(5, 16).files().schedule_after(&old, json!({})).done();
    assert_eq!((ran.slots(), update_bits(&ran.files), ran.moved().len()), (1, 5, 0));
}

#[test]
fn the_bounds_count_update_bits() {
    let ran = oversampled(4, 12).files().schedule().done();
    assert_eq!((ran.slots(), &ran.result["lower_bound"]), (2, &json!(2)));
}
