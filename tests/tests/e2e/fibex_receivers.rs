//! What the receivers in a FIBEX file rely on: PDUs that they get with complete frames, and the tolerance of a period.

use varislot_tests::{ALL, Files, Project};

use crate::fibex_forms::{afresh, extend, flat, fx};

/// The gateway's ports for the triggering with this id, as text.
fn inputs_for(files: &Files, triggering: &str) -> String {
    let text = files.text();
    let ports = text.split("<fx:INPUT-PORT ").skip(1);
    let ports = ports.map(|port| port.split_once("</fx:INPUT-PORT>").unwrap().0);
    ports
        .filter(|port| port.contains(&format!("ID-REF=\"{triggering}\"")))
        .collect()
}

/// Gives the gateway's port for the frame with this index other content, or with `None` removes it.
fn with_input(files: &Files, frame: usize, content: Option<&str>) -> Files {
    let start = format!("<fx:INPUT-PORT ID=\"iGateway{frame}\">");
    let new = content.map_or(String::new(), |content| {
        format!("{start}<fx:FRAME-TRIGGERING-REF ID-REF=\"ft{frame}\"/>{content}</fx:INPUT-PORT>")
    });
    files.map(|text| {
        let (head, port) = text.split_once(&start).unwrap();
        format!("{head}{new}{}", port.split_once("</fx:INPUT-PORT>").unwrap().1)
    })
}

const COMPLETE: &str = "<fx:COMPLETE-FRAME/>";

fn speed_and_wear(wear_ms: u32) -> Project {
    Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, wear_ms, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
}

#[test]
fn a_pdu_that_was_heard_in_some_of_its_frames_is_listed_in_its_new_one() {
    let project = speed_and_wear(5)
        .frame(9, 0, 2, &[("Wear", 0)])
        .frame(9, 1, 2, &[("Wear", 0)]);
    let given = with_input(&with_input(&flat(&project, "3.1.0"), 1, Some(COMPLETE)), 2, None);

    let ran = afresh(&given);
    assert_eq!(ran.slots(), 1);
    let inputs = inputs_for(&ran.files.settled(), "ft0");
    assert!(inputs.contains("ptSpeed") && inputs.contains("ptWear") && !inputs.contains(COMPLETE));
}

#[test]
fn a_port_for_a_pdu_that_is_still_heard_in_only_some_frames_stays_complete() {
    // Boost finds room only in the frame that the gateway takes complete, by a port with varislot's kind of id.
    let project = Project::new(1)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .pdu("Boost", "Brake", 2, 10, ALL)
        .pdu("Bulk", "Brake", 14, 10, ALL)
        .frame(1, 0, 2, &[("Wear", 0)])
        .frame(1, 1, 2, &[("Wear", 0), ("Bulk", 2)])
        .frame(1, 1, 2, &[("Boost", 0)]);
    let project = Project {
        payload_bytes: 16,
        ..project
    };
    let given = with_input(&with_input(&flat(&project, "3.1.0"), 0, Some(COMPLETE)), 1, None)
        .replace("ID=\"iGateway0\"", "ID=\"Gateway_Rx_ft0\"");

    let ran = given.schedule().done();
    assert_eq!((ran.slots(), ran.moved()), (1, vec!["Boost"]));
    assert!(inputs_for(&ran.files.settled(), "ft0").contains(COMPLETE));
}

#[test]
fn a_period_that_leaves_its_tolerance_gets_a_warning() {
    // A PDU of 100 ms with a slot every 80 ms can stay away for 160 ms.
    for (kind, value, warns) in [
        ("ABSOLUTE", "PT0.02S", true),
        ("RELATIVE", "20", true),
        ("ABSOLUTE", "PT0.06S", false),
        ("RELATIVE", "60", false),
        ("RELATIVE", "0", false),
    ] {
        let period = fx("VALUE", "PT0.1S");
        let tolerant = format!("{period}{}", fx("TOLERANCE", fx(kind, value)));
        let project = speed_and_wear(100).frame(9, 0, 16, &[("Wear", 0)]);
        let ran = flat(&project, "3.1.0").replace(&period, &tolerant).schedule().done();
        let phrase = "160 ms, but this TOLERANCE expects it every 120 ms";
        assert_eq!(ran.messages().contains(phrase), warns, "{}", ran.messages());
        assert_eq!(ran.messages().contains("warning"), warns);
    }
}

#[test]
fn the_revisions_of_a_frame_that_goes_are_named() {
    let project = speed_and_wear(5).frame(9, 0, 1, &[("Wear", 0)]);
    let revisions = fx("ELEMENT-REVISIONS", fx("ELEMENT-REVISION", ""));
    afresh(&extend(&flat(&project, "3.1.0"), "f1", &revisions)).ends(0, &["its ELEMENT-REVISIONS goes with it"]);
}
