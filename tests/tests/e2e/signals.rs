//! Signals that have no PDU yet.

use serde_json::json;
use varislot_tests::oracle::{arxml_wire, assert_schedule, assert_valid};
use varislot_tests::{ALL, Project};

use crate::{small, with_element};

/// One slot of two bytes, in which `X` and `Y` can only fit by overlapping.
fn tight(variants: usize, both: u32) -> Project {
    let project = Project {
        payload_bytes: 2,
        ..Project::new(variants)
    };
    project
        .signal("Base1", "E", 4, 5, ALL)
        .signal("Base2", "E", 4, 5, ALL)
        .signal("X", "E", 8, 5, 0b01 | both)
        .signal("Y", "E", 8, 5, 0b10 | both)
}

#[test]
fn new_pdus_have_all_that_a_tool_needs() {
    let project = small()
        .signal("Angle", "Steer", 13, 40, 0b01)
        .signal("Torque", "Steer", 9, 40, ALL)
        .with("Torque", |signal| signal.window_us = Some((15_000, 20_000)));
    let result = project.files().scheduled();
    assert_schedule(&project, &result, 0);
    assert_valid(&result);
    for part in [
        "<SHORT-NAME>Pdu_Steer_8_1<",
        "<VALUE>0.04<",
        "/Ecus/Gateway/ToA/PP_Pdu_Steer_8_1<",
        "A/Angle_ST</I-SIGNAL-TRIGGERING-REF>",
        "/Pdus/Pdu_Steer_8_1</FIBEX-ELEMENT-REF>",
        "/Pdus/Pdu_Steer_8_1</I-SIGNAL-I-PDU-REF>",
        "/Gateway_Chassis_Rx</ASSOCIATED-COM-I-PDU-GROUP-REF>",
    ] {
        assert!(result.text().contains(part), "{part}");
    }
}

#[test]
fn a_signal_takes_spare_bits_of_a_fitting_pdu_also_for_a_new_receiver() {
    let project = small()
        .signal("Slip", "Brake", 20, 5, 0b10)
        .with("Slip", |signal| signal.receivers = vec!["Steer".into()]);
    for given in [project.files(), project.split(true, false), project.split(false, true)] {
        let result = given.scheduled();
        assert_schedule(&project, &result, 0);
        assert_valid(&result);
        assert!(!result.text().contains("Pdu_Brake") && result.text().contains("/Ecus/Steer/ToA/PP_Speed<"));
    }
}

#[test]
fn a_new_variant_moves_one_signal_and_not_its_pdu() {
    let first = tight(2, 0).files().schedule().done();
    assert_eq!(first.slots(), 1);
    let next = tight(3, 0b100).files().schedule_after(&first.files, json!({})).done();
    assert!(matches!(next.moved()[..], ["X"] | ["Y"]), "{:?}", next.moved());
    assert_schedule(&tight(3, 0b100), &next.files.settled(), 0);
    let released = tight(3, 0b100)
        .files()
        .schedule_after(&first.files, json!({"released": ["V1", "V2"]}))
        .done()
        .files
        .settled();
    assert_schedule(&tight(3, 0b100), &released, 2);
    (0..2).for_each(|variant| assert_eq!(arxml_wire(&released, variant), arxml_wire(&first.files, variant)));
}

#[test]
fn signals_that_come_to_meet_are_parted_in_place() {
    let first = Project {
        formulas: true,
        ..tight(2, 0)
    }
    .files()
    .scheduled();
    let ran = first
        .replace_after(
            "<SHORT-NAME>Y_ST<",
            " == 2<",
            " == 2 || <SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF> == 1<",
        )
        .schedule()
        .done();
    assert_eq!(ran.moved().len(), 1);
    assert_valid(&ran.files);
    assert_schedule(
        &tight(2, 0).with("Y", |signal| signal.variants = ALL),
        &ran.files.settled(),
        0,
    );
}

#[test]
fn a_pdu_that_loses_its_last_signal_is_removed() {
    let first = Project::new(1).signal("Only", "E", 8, 40, ALL).files().scheduled();
    let result = first.replace("FACTOR>40000<", "FACTOR>10000<").scheduled();
    assert!(!result.text().contains("Pdu_E_8_1") && result.text().contains("Pdu_E_2_1"));
    assert_schedule(&Project::new(1).signal("Only", "E", 8, 10, ALL), &result, 0);
}

#[test]
fn a_signal_group_stays_together() {
    let project = Project::new(1)
        .signal("Crc", "E", 8, 5, ALL)
        .signal("Between", "E", 8, 5, ALL)
        .signal("Data", "E", 12, 40, ALL);
    let members: String = ["Crc", "Data"]
        .map(|name| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{name}</I-SIGNAL-REF>"))
        .concat();
    let group = format!(
        "<ELEMENTS><I-SIGNAL-GROUP><SHORT-NAME>Safe</SHORT-NAME><I-SIGNAL-REFS>{members}</I-SIGNAL-REFS></I-SIGNAL-GROUP>"
    );
    let result = project
        .files()
        .replace_after("<SHORT-NAME>Signals<", "<ELEMENTS>", &group)
        .scheduled();
    let wire = arxml_wire(&result, 0);
    let (crc, data) = (wire["Crc"].first().unwrap(), wire["Data"].first().unwrap());
    assert_eq!(
        (crc.1, crc.3 % 8, crc.3 + 8, wire["Data"].len()),
        (data.1, 0, data.3, 12 * 64)
    );
    assert!(
        result
            .text()
            .contains("<I-SIGNAL-GROUP-REF DEST=\"I-SIGNAL-GROUP\">/Signals/Safe<")
    );
}

#[test]
fn impossible_signals_are_all_named() {
    let project = Project::new(1)
        .signal("Wide", "E", 65, 5, ALL)
        .signal("Brief", "E", 8, 20, ALL)
        .with("Brief", |signal| signal.window_us = Some((6000, 6010)));
    project
        .files()
        .schedule()
        .ends(2, &["/Signals/Wide", "/Signals/Brief: no whole cycle"]);
    small()
        .files()
        .run("schedule", json!({"layout": "bit"}))
        .ends(2, &["ARXML cannot hold --layout bit"]);
}

#[test]
fn bounds_hold_for_every_packing_of_the_signals() {
    // By volume these fill one slot exactly. Two periods cannot share a byte, so the PDUs take more.
    let project = Project {
        payload_bytes: 2,
        ..Project::new(1)
    }
    .signal("Fast", "E", 9, 5, ALL)
    .signal("Even", "E", 7, 10, ALL)
    .signal("Odd", "E", 7, 10, ALL);
    let ran = project.files().schedule().done();
    assert_eq!(
        (ran.slots(), &ran.result["tight_bound"], &ran.result["proof"]),
        (2, &json!(1), &json!("gap"))
    );
    let ran = Project {
        static_slots: 1,
        ..project
    }
    .files()
    .schedule()
    .ends(1, &["found no schedule"]);
    assert_eq!(ran.result["proof"], "not-found");
}

#[test]
fn a_pdu_that_others_refer_to_is_not_removed() {
    let first = Project::new(1).signal("Only", "E", 8, 40, ALL).files().scheduled();
    let timing = "<SYSTEM-TIMING><SHORT-NAME>Own</SHORT-NAME><TIMING-DESCRIPTIONS><TD-EVENT-I-PDU>\
                  <SHORT-NAME>Sent</SHORT-NAME><I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/Pdu_E_8_1</I-PDU-REF>\
                  </TD-EVENT-I-PDU></TIMING-DESCRIPTIONS></SYSTEM-TIMING>";
    let given = with_element(&first, "Pdus", timing).replace("FACTOR>40000<", "FACTOR>10000<");
    given
        .schedule()
        .ends(2, &["/Pdus/Own/Sent: all signals must leave Pdu_E_8_1"]);
}

#[test]
fn an_update_bit_that_the_user_gave_a_signal_stays_clear() {
    let project = Project::new(1)
        .signal("Old", "E", 4, 5, ALL)
        .signal("New", "E", 3, 0, ALL);
    let marked = project.files().scheduled().replace(
        "PENDING</TRANSFER-PROPERTY>",
        "PENDING</TRANSFER-PROPERTY><UPDATE-INDICATION-BIT-POSITION>4</UPDATE-INDICATION-BIT-POSITION>",
    );
    let result = marked
        .and("varislot.toml", "[[timing]]\nitem = 'New'\nperiod = '5 ms'")
        .schedule()
        .done()
        .files;
    assert_eq!(arxml_wire(&result, 0)["New"].first().unwrap().3, 5);
    assert!(result.text().contains("<UPDATE-INDICATION-BIT-POSITION>4<"));
}
