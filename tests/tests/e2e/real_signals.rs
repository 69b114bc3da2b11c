//! Loose signals that are no plain numbers, and timing constraints that are no plain windows.

use std::collections::BTreeSet;

use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project};

use crate::sources::{encoded, extend, flat, tag, with_property};
use crate::with_element;

fn loose(signals: &[(&str, u32)], period_ms: u32) -> Files {
    let mut project = Project::new(1);
    for (name, bits) in signals {
        project = project.signal(name, "Brake", *bits, period_ms, ALL);
    }
    project.files()
}

fn frame_bits(files: &Files, signal: &str) -> BTreeSet<u32> {
    arxml_wire(files, 0)[signal].iter().map(|bit| bit.3).collect()
}

fn cycles(files: &Files, signal: &str) -> BTreeSet<u32> {
    arxml_wire(files, 0)[signal].iter().map(|bit| bit.2).collect()
}

fn as_array(files: &Files, signal: &str) -> Files {
    let name = format!("<SHORT-NAME>{signal}</SHORT-NAME>");
    files.map(|text| {
        let (head, signals) = text.split_once("<SHORT-NAME>Signals<").unwrap();
        let typed = signals.replacen(&name, &format!("{name}<I-SIGNAL-TYPE>ARRAY</I-SIGNAL-TYPE>"), 1);
        format!("{head}<SHORT-NAME>Signals<{typed}")
    })
}

fn with_dynamic_length(files: &Files, signal: &str) -> Files {
    let system_signal =
        "<SYSTEM-SIGNAL><SHORT-NAME>Open</SHORT-NAME><DYNAMIC-LENGTH>true</DYNAMIC-LENGTH></SYSTEM-SIGNAL>";
    let reference = "<SYSTEM-SIGNAL-REF DEST=\"SYSTEM-SIGNAL\">/Signals/Open</SYSTEM-SIGNAL-REF>";
    with_element(&as_array(files, signal), "Signals", system_signal)
        .replace("</I-SIGNAL-TYPE>", &format!("</I-SIGNAL-TYPE>{reference}"))
}

#[test]
fn an_array_starts_on_a_byte_and_one_that_does_not_is_mended_alone() {
    let files = loose(&[("Odometer", 28), ("Serial", 24)], 5);
    let first = |files: &Files| *frame_bits(files, "Serial").first().unwrap();
    assert_eq!(first(&as_array(&files, "Serial").scheduled()) % 8, 0);

    let misplaced = as_array(&files.scheduled(), "Serial");
    assert_ne!(first(&misplaced) % 8, 0);
    misplaced.check().ends(1, &["Serial is an array of bytes"]);
    let ran = misplaced.schedule().done();
    assert_eq!(ran.moved(), ["Serial"]);
    assert_eq!(first(&ran.files.settled()) % 8, 0);
}

#[test]
fn an_array_is_known_by_its_initial_value_or_base_type_too() {
    let project = Project::new(1)
        .signal("Odometer", "Brake", 28, 5, ALL)
        .signal("Serial", "Brake", 24, 5, ALL);
    let files = flat(&project);
    let starting_as = |files: &Files, value: &str| extend(files, "I-SIGNAL", "Serial", &tag("INIT-VALUE", value));
    let array = "<ARRAY-VALUE-SPECIFICATION/>";
    let constant = named("CONSTANT-SPECIFICATION", "Blank", &[tag("VALUE-SPEC", array)]);
    let reference = "<CONSTANT-REF DEST=\"CONSTANT-SPECIFICATION\">/Signals/Blank</CONSTANT-REF>";
    let is_on_a_byte = |given: Files| {
        frame_bits(&given.scheduled(), "Serial")
            .first()
            .unwrap()
            .is_multiple_of(8)
    };

    assert!(is_on_a_byte(starting_as(&files, array)));
    assert!(is_on_a_byte(starting_as(
        &with_element(&files, "Signals", &constant),
        &tag("CONSTANT-REFERENCE", reference)
    )));
    assert!(is_on_a_byte(encoded(&files, "Serial", "UTF-8")));
    let of_size = |bits: u32| {
        with_property(
            &files,
            "Serial",
            "BASE-TYPE-REF",
            "SW-BASE-TYPE",
            &tag("BASE-TYPE-SIZE", bits),
        )
    };
    assert!(is_on_a_byte(of_size(8)) && !is_on_a_byte(of_size(32)));
    assert!(!is_on_a_byte(encoded(&files, "Serial", "2C")));
}

#[test]
fn nothing_lies_behind_a_signal_of_dynamic_length() {
    let given = with_dynamic_length(&loose(&[("Text", 32), ("Level", 8)], 5), "Text");
    let ran = given.schedule().ends(0, &["Text has a dynamic length"]);
    assert_eq!(ran.files.settled().text().matches("<I-SIGNAL-I-PDU>").count(), 2);

    let host = Project::new(1)
        .pdu("Display", "Brake", 4, 5, ALL)
        .signal("Level", "Brake", 8, 5, ALL);
    assert!(host.files().scheduled().text().contains("\"guest\""));
    assert!(
        !with_dynamic_length(&host.files(), "Display_S")
            .scheduled()
            .text()
            .contains("\"guest\"")
    );
}

#[test]
fn a_users_pdu_of_dynamic_length_is_named_when_it_gets_its_frame() {
    let files = Project::new(1).pdu("Display", "Brake", 4, 5, ALL).files();
    let ran = with_dynamic_length(&files, "Display_S").schedule();
    let result = ran.ends(0, &["Display_S has a dynamic length"]).files;
    assert!(!result.check().done().messages().contains("dynamic"));
}

#[test]
fn a_signal_of_a_baseline_leaves_its_place_behind_one_that_has_become_dynamic() {
    let files = loose(&[("Text", 16), ("Level", 8)], 5);
    let old = files.scheduled();
    assert!(frame_bits(&old, "Text").last() < frame_bits(&old, "Level").first());

    let ran = with_dynamic_length(&files, "Text")
        .schedule_after(&old, serde_json::json!({}))
        .done();
    assert_eq!(ran.files.settled().text().matches("<I-SIGNAL-I-PDU>").count(), 2);
}

#[test]
fn a_signal_goes_on_the_channel_on_which_it_has_a_sender() {
    let project = Project {
        both_channels: true,
        ..Project::new(1)
    };
    let files = flat(&project.signal("Level", "Brake", 8, 5, ALL));
    let given = files.replace(
        "<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Brake/ToA/Level_SP</I-SIGNAL-PORT-REF>",
        "",
    );
    let result = given.schedule().ends(0, &["Level has no sender"]).files.settled();
    assert!(arxml_wire(&result, 0)["Level"].iter().all(|bit| bit.0 == 'B'));
}

#[test]
fn a_transformed_group_has_its_bytes_to_itself_in_its_own_order() {
    let reference = |name| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{name}</I-SIGNAL-REF>");
    let group = format!(
        "<I-SIGNAL-GROUP><SHORT-NAME>Request</SHORT-NAME><COM-BASED-SIGNAL-GROUP-TRANSFORMATIONS>\
         <DATA-TRANSFORMATION-REF-CONDITIONAL/></COM-BASED-SIGNAL-GROUP-TRANSFORMATIONS>\
         <I-SIGNAL-REFS>{}</I-SIGNAL-REFS></I-SIGNAL-GROUP>",
        ["Crc", "Counter"].map(reference).concat()
    );
    let given = with_element(&loose(&[("Counter", 4), ("Crc", 8), ("Lamp", 4)], 5), "Signals", &group);
    let result = given.schedule().ends(0, &["Request is transformed"]).files.settled();
    let byte = |signal| frame_bits(&result, signal).first().unwrap() / 8;
    assert_eq!(byte("Counter"), byte("Crc") + 1);
    assert_ne!(byte("Lamp"), byte("Counter"));
}

fn time(name: &str, ms: u32) -> String {
    format!("<{name}><CSE-CODE>3</CSE-CODE><CSE-CODE-FACTOR>{ms}</CSE-CODE-FACTOR></{name}>")
}

fn link(name: &str, target: &str) -> String {
    format!("<{name} DEST=\"TD-EVENT-I-SIGNAL\">/Timing/Bus/{target}</{name}>")
}

fn named(kind: &str, name: &str, content: &[String]) -> String {
    format!("<{kind}><SHORT-NAME>{name}</SHORT-NAME>{}</{kind}>", content.concat())
}

fn chain(name: &str, response: &str, segments: &str) -> String {
    let content = [
        link("STIMULUS-REF", "Level_Sent"),
        link("RESPONSE-REF", response),
        segments.to_owned(),
    ];
    named("TIMING-DESCRIPTION-EVENT-CHAIN", name, &content)
}

/// The signal `Level` with further descriptions and one further constraint.
fn constrained(period_ms: u32, descriptions: &str, kind: &str, content: &[String]) -> Files {
    loose(&[("Level", 8)], period_ms)
        .replace(
            "</TIMING-DESCRIPTIONS>",
            &format!("{descriptions}</TIMING-DESCRIPTIONS>"),
        )
        .replace(
            "</TIMING-REQUIREMENTS>",
            &format!("{}</TIMING-REQUIREMENTS>", named(kind, "Limit", content)),
        )
}

fn offset(period_ms: u32, target: &str, least_ms: u32, most_ms: u32) -> Files {
    let start = named(
        "TD-EVENT-FR-CLUSTER-CYCLE-START",
        "Eighth",
        &["<CYCLE-REPETITION>8</CYCLE-REPETITION>".into()],
    );
    let content = [
        link("SOURCE-REF", "Eighth"),
        link("TARGET-REF", target),
        time("MINIMUM", least_ms),
        time("MAXIMUM", most_ms),
    ];
    constrained(period_ms, &start, "OFFSET-TIMING-CONSTRAINT", &content)
}

#[test]
fn a_latency_without_a_release_date_bounds_every_gap() {
    let content = [link("SCOPE-REF", "Trip"), time("MAXIMUM", 10)];
    let given = constrained(
        40,
        &chain("Trip", "Level_Received", ""),
        "LATENCY-TIMING-CONSTRAINT",
        &content,
    );
    assert_eq!(cycles(&given.scheduled(), "Level").len(), 32);
}

#[test]
fn a_chain_that_ends_in_software_binds_its_trip_over_the_bus() {
    let in_software = named("TD-EVENT-VARIABLE-DATA-PROTOTYPE", "Used", &[]);
    let segments = format!("<SEGMENT-REFS>{}</SEGMENT-REFS>", link("SEGMENT-REF", "Trip"));
    let chains = chain("Trip", "Level_Received", "") + &chain("Whole", "Used", &segments) + &in_software;
    let content = [link("SCOPE-REF", "Whole"), time("MAXIMUM", 20)];
    let ran = constrained(80, &chains, "LATENCY-TIMING-CONSTRAINT", &content).schedule();
    assert_eq!(
        cycles(&ran.ends(0, &["Limit constrains Level"]).files, "Level").len(),
        16
    );
}

#[test]
fn twins_of_a_chain_that_differ_in_their_segments_are_named() {
    let in_software = named("TD-EVENT-VARIABLE-DATA-PROTOTYPE", "Used", &[]);
    let whole = |segment: &str| chain("Whole", "Used", &tag("SEGMENT-REFS", link("SEGMENT-REF", segment)));
    let parts = chain("Trip", "Level_Received", "") + &chain("Local", "Used", "") + &in_software;
    let chains = parts + &whole("Local") + &whole("Trip");
    let content = [link("SCOPE-REF", "Whole"), time("MAXIMUM", 20)];
    let ran = constrained(80, &chains, "LATENCY-TIMING-CONSTRAINT", &content).schedule();
    ran.ends(0, &["warning", "Limit constrains Level"]);
}

#[test]
fn the_minimum_of_an_offset_is_kept_to() {
    let sent = cycles(&offset(40, "Level_Received", 25, 40).scheduled(), "Level");
    assert!(sent.iter().all(|cycle| cycle % 8 >= 5), "{sent:?}");
}

fn with_latency(files: &Files, most_ms: u32) -> Files {
    let limit = named(
        "LATENCY-TIMING-CONSTRAINT",
        "Prompt",
        &[link("SCOPE-REF", "Trip"), time("MAXIMUM", most_ms)],
    );
    let trip = chain("Trip", "Level_Received", "");
    files
        .replace("</TIMING-DESCRIPTIONS>", &format!("{trip}</TIMING-DESCRIPTIONS>"))
        .replace("</TIMING-REQUIREMENTS>", &format!("{limit}</TIMING-REQUIREMENTS>"))
}

#[test]
fn a_latency_counts_from_the_earliest_sending() {
    let late = offset(40, "Level_Sent", 20, 20).scheduled();
    assert!(cycles(&late, "Level").contains(&4));
    let early = late
        .replace(&time("MINIMUM", 20), &time("MINIMUM", 0))
        .replace(&time("MAXIMUM", 20), &time("MAXIMUM", 10));
    early.check().done();

    let given = with_latency(&early, 15);
    given.check().ends(1, &["Level"]);
    assert!(cycles(&given.scheduled(), "Level").contains(&2));
}

#[test]
fn a_latency_that_only_counts_from_the_release_date_is_named() {
    let doubt = "a value can be sent before that";
    for given in [offset(40, "Level_Sent", 0, 20), offset(40, "Level_Received", 20, 40)] {
        with_latency(&given, 10)
            .schedule()
            .ends(0, &["Prompt constrains Level", doubt]);
    }
    let exact = with_latency(&offset(40, "Level_Sent", 20, 20), 10);
    assert!(!exact.schedule().done().messages().contains(doubt));
}

#[test]
fn an_offset_that_spans_several_periods_is_no_release_date() {
    assert_eq!(cycles(&offset(10, "Level_Sent", 5, 35).scheduled(), "Level").len(), 32);
}

#[test]
fn constraints_that_cannot_be_followed_are_named() {
    let angle = "<PERIOD><CSE-CODE>100</CSE-CODE><CSE-CODE-FACTOR>360</CSE-CODE-FACTOR></PERIOD>".to_owned();
    let event = link("EVENT-REF", "Level_Sent");
    constrained(10, "", "PERIODIC-EVENT-TRIGGERING", &[event.clone(), angle])
        .schedule()
        .ends(0, &["CSE-CODE 100, which is no time"]);
    constrained(10, "", "BURST-PATTERN-EVENT-TRIGGERING", &[event])
        .schedule()
        .ends(0, &["Limit constrains Level, but it is not kept to"]);
}

#[test]
fn a_limit_on_a_data_element_is_named_if_a_signal_carries_that() {
    let target = "DEST=\"VARIABLE-DATA-PROTOTYPE\">/Signals/Tank/Litres";
    let used = named(
        "TD-EVENT-VARIABLE-DATA-PROTOTYPE",
        "Used",
        &[format!("<DATA-ELEMENT-REF {target}</DATA-ELEMENT-REF>")],
    );
    let elements = format!(
        "<DATA-ELEMENTS>{}</DATA-ELEMENTS>",
        named("VARIABLE-DATA-PROTOTYPE", "Litres", &[])
    );
    let files = constrained(
        40,
        &used,
        "AGE-CONSTRAINT",
        &[link("SCOPE-REF", "Used"), time("MAXIMUM", 10)],
    );
    let local = with_element(
        &files,
        "Signals",
        &named("SENDER-RECEIVER-INTERFACE", "Tank", &[elements]),
    );
    assert_eq!(local.schedule().done().messages(), "");

    let mapping = format!(
        "<MAPPINGS><SYSTEM-MAPPING><SHORT-NAME>Map</SHORT-NAME><DATA-MAPPINGS><SENDER-RECEIVER-TO-SIGNAL-MAPPING>\
         <DATA-ELEMENT-IREF><TARGET-DATA-PROTOTYPE-REF {target}</TARGET-DATA-PROTOTYPE-REF></DATA-ELEMENT-IREF>\
         <SYSTEM-SIGNAL-REF DEST=\"SYSTEM-SIGNAL\">/SystemSignals/Level</SYSTEM-SIGNAL-REF>\
         </SENDER-RECEIVER-TO-SIGNAL-MAPPING></DATA-MAPPINGS></SYSTEM-MAPPING></MAPPINGS></SYSTEM>"
    );
    let carried = local.replace("</SYSTEM>", &mapping);
    let as_offset = carried
        .replace("AGE-CONSTRAINT>", "OFFSET-TIMING-CONSTRAINT>")
        .replace("SCOPE-REF", "TARGET-REF");
    for given in [carried, as_offset] {
        given
            .schedule()
            .ends(0, &["Limit constrains Level", "a component's data element"]);
    }
}

#[test]
fn a_container_that_cannot_hold_all_its_pdus_is_sent_more_often() {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    let project = project
        .pdu("Left", "Brake", 8, 20, ALL)
        .pdu("Right", "Brake", 8, 20, ALL)
        .pdu("Box", "Brake", 12, 0, ALL);
    let reference = |name| {
        let tag = "CONTAINED-PDU-TRIGGERING-REF";
        format!("<{tag} DEST=\"PDU-TRIGGERING\">/Topology/Chassis/A/{name}_PT</{tag}>")
    };
    let container = |bytes: u32| {
        let element = format!(
            "<CONTAINER-I-PDU><SHORT-NAME>Crate</SHORT-NAME><LENGTH>{bytes}</LENGTH><CONTAINED-PDU-TRIGGERING-REFS>{}\
             </CONTAINED-PDU-TRIGGERING-REFS><HEADER-TYPE>SHORT-HEADER</HEADER-TYPE></CONTAINER-I-PDU>",
            ["Left", "Right"].map(reference).concat()
        );
        with_element(&project.files(), "Pdus", &element).replace_after(
            "<SHORT-NAME>Box_PT<",
            "/Pdus/Box<",
            "/Pdus/Crate<",
        )
    };
    let result = container(12).schedule().done().files;
    assert!(result.text().contains(">CYCLE-REPETITION-2<"));
}
