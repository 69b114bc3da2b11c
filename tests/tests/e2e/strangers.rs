//! What varislot does not understand, it leaves alone and says so.

use serde_json::json;
use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project, Ran, fibex};

use crate::with_element;

/// Three PDUs of one ECU in three slots, which one slot would hold, and a PDU that has no frame.
fn spread() -> Project {
    Project::new(1)
        .pdu("First", "Brake", 2, 5, ALL)
        .pdu("Second", "Brake", 2, 5, ALL)
        .pdu("Third", "Brake", 2, 5, ALL)
        .pdu("New", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("First", 0)])
        .frame(5, 0, 1, &[("Second", 0)])
        .frame(9, 0, 1, &[("Third", 0)])
}

fn afresh(files: &Files) -> Ran {
    files.run("schedule", json!({"fresh": true})).done()
}

fn after_name(files: &Files, name: &str, element: &str) -> Files {
    let short_name = format!("<SHORT-NAME>{name}</SHORT-NAME>");
    files.replace(&short_name, &format!("{short_name}{element}"))
}

#[test]
fn an_ordinary_project_gets_no_warning_and_is_compacted() {
    let ran = afresh(&spread().files());
    assert_eq!(ran.slots(), 1);
    assert!(!ran.messages().contains("warning"), "{}", ran.messages());
}

#[test]
fn an_unknown_child_anywhere_in_an_item_holds_it() {
    for name in [
        "Third_Frame",
        "Third_Frame_FT",
        "Third_Frame_Port",
        "Third_PT",
        "Third_PP",
        "Third_S_ST",
        "Third_S",
    ] {
        let ran = afresh(&after_name(&spread().files(), name, "<PHASE>2</PHASE>"));
        assert_eq!(ran.slots(), 9, "{name}");
        ran.ends(0, &["warning", "does not know PHASE", "stays as it is"]);
    }
}

#[test]
fn an_item_that_is_not_understood_gets_no_frame() {
    let ran = after_name(&spread().files(), "New_PT", "<PHASE>2</PHASE>").schedule();
    let result = ran.ends(0, &["New_PT", "New gets no new place"]).files.settled();
    assert!(!arxml_wire(&result, 0).contains_key("New_S"));
}

#[test]
fn an_unknown_child_of_the_cluster_is_named() {
    let files = spread()
        .files()
        .replace("<CYCLE>", "<SLOT-PAIRING>1</SLOT-PAIRING><CYCLE>");
    files
        .schedule()
        .ends(0, &["does not know SLOT-PAIRING", "does not take it into account"]);
}

#[test]
fn an_unknown_reference_to_a_pdu_holds_it() {
    let tunnel =
        "<TUNNEL><SHORT-NAME>T</SHORT-NAME><I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/Third</I-PDU-REF></TUNNEL>";
    let ran = afresh(&with_element(&spread().files(), "Pdus", tunnel));
    assert_eq!(
        ran.ends(0, &["does not know what this I-PDU-REF to /Pdus/Third asks"])
            .slots(),
        9
    );
}

#[test]
fn any_reference_to_a_frame_keeps_it_and_one_to_a_pdu_does_not() {
    let collection = |kind: &str, path: &str| {
        let reference = format!("<ELEMENT-REFS><ELEMENT-REF DEST=\"{kind}\">{path}</ELEMENT-REF></ELEMENT-REFS>");
        let element = format!("<COLLECTION><SHORT-NAME>Safety</SHORT-NAME>{reference}</COLLECTION>");
        afresh(&with_element(&spread().files(), "Pdus", &element))
    };
    for (kind, path) in [
        ("FLEXRAY-FRAME", "/Frames/Third_Frame"),
        ("PDU-TO-FRAME-MAPPING", "/Frames/Third_Frame/Third"),
        ("FRAME-PORT", "/Ecus/Gateway/ToA/Third_Frame_Port"),
    ] {
        let ran = collection(kind, path).ends(0, &["note", "Third_Frame stays as it is"]);
        assert!(
            ran.slots() == 9 && !ran.messages().contains("warning"),
            "{}",
            ran.messages()
        );
    }
    assert_eq!(collection("I-SIGNAL-I-PDU", "/Pdus/Third").slots(), 1);
}

#[test]
fn fibex_holds_what_it_does_not_know_too() {
    let files = fibex::files(&spread(), "3.1.0");
    assert_eq!(afresh(&files).slots(), 1);

    let timed = files.replace_after(
        "ID=\"ft2\"",
        "</fx:TIMINGS>",
        "<fx:RELATIVELY-SCHEDULED-TIMING/></fx:TIMINGS>",
    );
    let ran = afresh(&timed).ends(0, &["does not know RELATIVELY-SCHEDULED-TIMING"]);
    assert_eq!(ran.slots(), 9);

    let referred = files.replace("</fx:ELEMENTS>", "<v:Uses ID-REF=\"ft2\"/></fx:ELEMENTS>");
    assert_eq!(afresh(&referred).ends(0, &["this Uses refers to"]).slots(), 9);
}

#[test]
fn an_annotation_that_goes_with_its_frame_is_named() {
    for (annotation, name) in [
        ("<DESC><L-2 L=\"EN\">Agreed</L-2></DESC>", "DESC"),
        (
            "<ADMIN-DATA><DOC-REVISIONS><DOC-REVISION/></DOC-REVISIONS></ADMIN-DATA>",
            "DOC-REVISIONS",
        ),
    ] {
        let described = after_name(&spread().files(), "Third_Frame", annotation);
        afresh(&described).ends(0, &["/Frames/Third_Frame", &format!("its {name} goes with it")]);
    }
}
