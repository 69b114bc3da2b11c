//! A PDU on both channels has two ports in an ECU, and one entry in its PDU group.

use varislot_tests::{ALL, Files, Project};

use crate::sources::flat;

fn scheduled() -> Files {
    let project = Project {
        both_channels: true,
        ..Project::new(1)
    };
    flat(&project.signal("Level", "Brake", 8, 5, ALL)).scheduled()
}

fn group_entries(files: &Files) -> usize {
    files.text().matches("</I-SIGNAL-I-PDU-REF>").count()
}

fn without_reception(files: &Files, channel: char) -> Files {
    let reference = "I-SIGNAL-PORT-REF";
    files.replace(
        &format!("<{reference} DEST=\"I-SIGNAL-PORT\">/Ecus/Gateway/To{channel}/Level_SP</{reference}>"),
        "",
    )
}

#[test]
fn a_new_pdu_joins_the_groups_of_its_sender_and_receiver_once() {
    assert_eq!(group_entries(&scheduled()), 2);
}

#[test]
fn a_receiver_keeps_the_pdu_in_its_group_until_it_leaves_the_last_channel() {
    let on_one = without_reception(&scheduled(), 'B').scheduled();
    assert!(!on_one.text().contains("/Ecus/Gateway/ToB/PP_"));
    assert_eq!(group_entries(&on_one), 2);

    assert_eq!(group_entries(&without_reception(&on_one, 'A').scheduled()), 1);
}

#[test]
fn a_pdu_that_is_in_one_of_an_ecus_groups_joins_no_other_for_a_second_channel() {
    let reference = "<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Brake/ToB/Level_SP</I-SIGNAL-PORT-REF>";
    let on_one = without_reception(&scheduled(), 'B').scheduled();
    let on_one = on_one.map(|text| text.lines().map(str::trim).collect());
    let in_a_mode = on_one.replace(
        "<SHORT-NAME>Gateway_Chassis_Rx</SHORT-NAME>",
        "<SHORT-NAME>Gateway_Chassis_Rx</SHORT-NAME><COMMUNICATION-MODE>Driving</COMMUNICATION-MODE>",
    );
    let on_both = in_a_mode.replace(reference, &(reference.replace("Brake", "Gateway") + reference));

    let result = on_both.scheduled();
    assert!(result.text().contains("/Ecus/Gateway/ToB/PP_"));
    assert_eq!(group_entries(&result), 2);
}
