//! What one variant's elements say about a PDU is not taken to hold for another.

use serde_json::json;
use varislot_tests::frames::{SeenFrame, frames};
use varislot_tests::{ALL, Files, Project};

use crate::fibex_forms;
use crate::independence::twinned;
use crate::sources::{container, extend, flat, multiplexer, named, only_in, retyped, tag, triggering};
use crate::with_element;

pub fn folders(first: &Files, second: &Files) -> Files {
    let extension = first.0.keys().next().unwrap().rsplit('.').next().unwrap();
    Files::one(&format!("V1/bus.{extension}"), first.text()).and(&format!("V2/bus.{extension}"), second.text())
}

fn frame_of(files: &Files, variant: usize, pdu: &str) -> Option<SeenFrame> {
    let mut all = frames(files, variant).into_values();
    all.find(|frame| frame.pdus().contains(&pdu))
}

fn is_sent(files: &Files, folder: &str, pdu: &str) -> bool {
    let own = files.below(folder).text();
    own.contains(&format!("/Pdus/{pdu}</PDU-REF>"))
}

pub fn outer_and_three() -> Files {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    let project = project
        .pdu("Outer", "Brake", 16, 20, ALL)
        .with("Outer", |pdu| pdu.signals = Some(Vec::new()));
    let inner = |project: Project, name| project.pdu(name, "Brake", 1, 20, ALL);
    flat(&["One", "Two", "Three"].into_iter().fold(project, inner))
}

#[test]
fn a_pdu_that_only_another_variant_wraps_is_sent_by_itself() {
    let wrapping = |kind, children: String| retyped(&outer_and_three(), "Outer", kind, &children);
    let holding = |pdus| wrapping("CONTAINER-I-PDU", container("SHORT-HEADER", pdus));
    let switching = |pages| wrapping("MULTIPLEXED-I-PDU", multiplexer("One", pages));
    let securing = |pdu, more: &str| wrapping("SECURED-I-PDU", triggering("PAYLOAD-REF", pdu) + more);
    for (first, second) in [
        (holding(&["One", "Two"]), holding(&["One"])),
        (switching(&["Two", "Three"]), switching(&["Three"])),
        (securing("Two", ""), securing("One", "")),
        (
            securing("Two", ""),
            securing("Two", &tag("USE-AS-CRYPTOGRAPHIC-I-PDU", true)),
        ),
    ] {
        let ran = folders(&first, &second).schedule();
        let result = ran
            .ends(0, &["Two is also triggered where no PDU wraps it"])
            .files
            .settled();
        assert_eq!(
            [is_sent(&result, "V1", "Two"), is_sent(&result, "V2", "Two")],
            [false, true]
        );
    }
}

#[test]
fn a_pdu_may_be_a_wrapper_in_one_variant_alone() {
    let plain = outer_and_three();
    let secured = retyped(&plain, "Outer", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "Two"));
    let result = folders(&plain, &secured).scheduled();
    assert_eq!(
        [is_sent(&result, "V1", "Two"), is_sent(&result, "V2", "Two")],
        [true, false]
    );
    assert!(!result.below("V2").text().contains("\"I-SIGNAL-I-PDU\">/Pdus/Outer<"));

    let exported = result.export("fibex");
    let second = exported.0.iter().find(|(name, _)| name.contains("V2")).unwrap();
    assert!(String::from_utf8_lossy(second.1).contains("Pdu_Outer.Signal_Two_S"));
}

#[test]
fn a_part_of_another_variants_multiplexer_is_named_in_fibex() {
    let project = Project::new(1)
        .pdu("Outer", "Brake", 4, 5, ALL)
        .pdu("Page", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Outer", 0)]);
    let plain = fibex_forms::flat(&project, "3.1.0");
    let instance = fibex_forms::fx("SWITCHED-PDU-INSTANCE", "<fx:PDU-REF ID-REF=\"pPage\"/>");
    let switched = fibex_forms::extend(&plain, "pOuter", &fibex_forms::fx("MULTIPLEXER", instance));

    assert!(!folders(&switched, &switched).check().done().messages().contains("Page"));
    folders(&switched, &plain).check().ends(0, &["Page has no sender"]);
}

#[test]
fn a_condition_in_the_systems_list_counts_in_a_variants_own_files() {
    let project = Project::new(2)
        .pdu("Speed", "Brake", 4, 5, ALL)
        .pdu("Boost", "Brake", 4, 5, ALL);
    let entry = "/Pdus/Boost</FIBEX-ELEMENT-REF>";
    let files = flat(&project).replace(entry, &format!("{entry}{}", only_in(1)));
    let result = folders(&files, &files).scheduled();
    assert_eq!(
        [is_sent(&result, "V1", "Boost"), is_sent(&result, "V2", "Boost")],
        [true, false]
    );
}

/// `kind` is that of the port.
fn without_gateway(files: &Files, kind: &str, port: &str) -> Files {
    files.replace(
        &format!("<{kind}-REF DEST=\"{kind}\">/Ecus/Gateway/ToA/{port}</{kind}-REF>"),
        "",
    )
}

pub fn with_group(files: &Files, ecu: &str, direction: &str, entries: &[(&str, String)]) -> Files {
    let entry = |(pdu, point): &(&str, String)| {
        let reference = format!("<I-SIGNAL-I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/{pdu}</I-SIGNAL-I-PDU-REF>");
        tag("I-SIGNAL-I-PDU-REF-CONDITIONAL", reference + point)
    };
    let members = tag("I-SIGNAL-I-PDUS", entries.iter().map(entry).collect::<String>());
    let group = named(
        "I-SIGNAL-I-PDU-GROUP",
        "Group",
        &(tag("COMMUNICATION-DIRECTION", direction) + &members),
    );
    let name = "ASSOCIATED-COM-I-PDU-GROUP-REF";
    let reference = format!("<{name}S><{name} DEST=\"I-SIGNAL-I-PDU-GROUP\">/Pdus/Group</{name}></{name}S>");
    extend(&with_element(files, "Pdus", &group), "ECU-INSTANCE", ecu, &reference)
}

#[test]
fn each_variants_files_may_name_a_receiver_in_their_own_way() {
    let complete = flat(&Project::new(1).pdu("Speed", "Brake", 4, 5, ALL));
    let by_signal = without_gateway(&complete, "I-PDU-PORT", "Speed_PP");
    let unnamed = without_gateway(&by_signal, "I-SIGNAL-PORT", "Speed_S_SP");
    let by_group = with_group(&unnamed, "Gateway", "IN", &[("Speed", String::new())]);
    let by_frame = without_gateway(&complete.scheduled(), "I-PDU-PORT", "Speed_PP");
    let by_frame = without_gateway(&by_frame, "I-SIGNAL-PORT", "Speed_S_SP");

    for second in [by_signal, by_group, by_frame] {
        let result = folders(&complete, &second)
            .run("schedule", json!({"fresh": true}))
            .done()
            .files
            .settled();
        assert!(result.below("V2").text().contains("\"FRAME-PORT\">/Ecus/Gateway/"));
    }
}

#[test]
fn a_pdu_can_be_stopped_where_another_is_in_no_group() {
    let project = Project::new(2)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL);
    let has_update_bit = |point: String| {
        let given = with_group(
            &flat(&project),
            "Brake",
            "OUT",
            &[("Speed", String::new()), ("Wear", point)],
        );
        let frame = frame_of(&given.scheduled(), 1, "Speed").unwrap();
        frame
            .mappings
            .iter()
            .any(|mapping| mapping.pdu == "Speed" && mapping.update_bit.is_some())
    };
    assert!(!has_update_bit(String::new()));
    assert!(has_update_bit(only_in(1)));
}

#[test]
fn a_twin_of_a_frame_that_is_too_short_is_named_and_lengthened() {
    let project = Project::new(2)
        .pdu("Speed", "Brake", 8, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)]);
    let given = flat(&project).map(|text| {
        let (head, rest) = text.split_once("<FLEXRAY-FRAME>").unwrap();
        let (frame, tail) = rest.split_once("</FLEXRAY-FRAME>").unwrap();
        let twin = |variant, bytes: u32| {
            let start = only_in(variant) + &tag("FRAME-LENGTH", bytes);
            tag("FLEXRAY-FRAME", frame.replace(&tag("FRAME-LENGTH", 8), &start))
        };
        format!("{head}{}{}{tail}", twin(1, 8), twin(2, 4))
    });

    given.check().ends(1, &["Speed does not fit in the 4 bytes"]);
    let ran = given.schedule().done();
    assert!(ran.moved().is_empty());
    assert_eq!(frame_of(&ran.files.settled(), 1, "Speed").unwrap().bytes, 8);
}

#[test]
fn a_container_is_sent_often_enough_for_the_variant_in_which_it_holds_least() {
    let holding = |header| {
        retyped(
            &outer_and_three(),
            "Outer",
            "CONTAINER-I-PDU",
            &container(header, &["One", "Two", "Three"]),
        )
    };
    let roomy = holding("SHORT-HEADER");
    let is_every_fourth = |second: &Files| {
        folders(&roomy, second)
            .scheduled()
            .text()
            .contains("CYCLE-REPETITION-4<")
    };
    assert!(is_every_fourth(&roomy));
    assert!(!is_every_fourth(&holding("LONG-HEADER")));
    assert!(!is_every_fourth(&roomy.replace(&tag("LENGTH", 16), &tag("LENGTH", 8))));
}

#[test]
fn a_pdu_that_can_sleep_in_one_variant_takes_no_guest() {
    let project = Project::new(2)
        .pdu("Speed", "Brake", 4, 5, ALL)
        .signal("Level", "Brake", 8, 5, ALL);
    let takes_guest = |point: String| {
        let special = with_group(&flat(&project), "Gateway", "IN", &[("Speed", String::new())]);
        let special = extend(
            &special,
            "I-SIGNAL-I-PDU-GROUP",
            "Group",
            &tag("COMMUNICATION-MODE", "Towing"),
        );
        let renamed = special.replace(">Group<", ">Towing<").replace("/Group<", "/Towing<");
        let list = "ASSOCIATED-COM-I-PDU-GROUP-REFS";
        let given =
            with_group(&renamed, "Gateway", "IN", &[("Speed", point)]).replace(&format!("</{list}><{list}>"), "");
        given.scheduled().text().contains("GID=\"guest\"")
    };
    assert!(takes_guest(String::new()));
    assert!(!takes_guest(only_in(1)));
}

#[test]
fn a_fibex_frame_gives_its_period_to_a_pdu_that_has_one_in_another_variant() {
    let with_period = |ms| {
        let project = Project::new(1)
            .pdu("Wear", "Brake", 2, ms, ALL)
            .frame(1, 0, 4, &[("Wear", 0)]);
        fibex_forms::flat(&project, "3.1.0")
    };
    let period = "<fx:CYCLIC-TIMING><fx:REPEATING-TIME-RANGE><fx:VALUE>PT0.005S</fx:VALUE></fx:REPEATING-TIME-RANGE></fx:CYCLIC-TIMING>";
    let on_frame = with_period(0).replace_after("ID=\"ft0\"", "<fx:TIMINGS>", &format!("<fx:TIMINGS>{period}"));
    folders(&with_period(20), &on_frame)
        .check()
        .ends(0, &["Wear has a period of 5 ms"]);
}

#[test]
fn a_variant_that_states_no_protocol_version_does_not_have_that_of_another() {
    let project = Project::new(1)
        .pdu("Even", "Brake", 8, 10, ALL)
        .pdu("Odd", "Steer", 8, 10, ALL)
        .frame(1, 0, 2, &[("Even", 0)])
        .frame(1, 1, 2, &[("Odd", 0)]);
    let stating = |version: &str| flat(&project).replace(&tag("PROTOCOL-VERSION", "2.1"), version);
    let given = folders(&stating(&tag("PROTOCOL-VERSION", "3.0")), &stating(""));
    given.check().ends(1, &["slot 1 has two senders"]);
}

#[test]
fn a_twin_of_a_triggering_gets_the_ends_that_only_its_signals_name() {
    let complete = flat(&Project::new(1).pdu("Speed", "Brake", 4, 5, ALL));
    for ecu in ["Brake", "Gateway"] {
        let port = format!("<I-PDU-PORT-REF DEST=\"I-PDU-PORT\">/Ecus/{ecu}/ToA/Speed_PP</I-PDU-PORT-REF>");
        let ran = twinned(&complete, &complete.replace(&port, "")).schedule().done();
        assert_eq!(ran.messages(), "");
        assert!(frame_of(&ran.files.settled(), 1, "Speed").unwrap().ecus().contains(ecu));
    }
}

#[test]
fn a_loose_signal_may_have_another_sender_in_each_variant() {
    let project = Project::new(1).ecu("Brake", ALL, None).ecu("Steer", ALL, None);
    let [first, second] = ["Brake", "Steer"].map(|ecu| flat(&project.clone().signal("Level", ecu, 8, 5, ALL)));
    let result = twinned(&first, &second).scheduled();
    for (variant, sender) in [(0, "Brake"), (1, "Steer")] {
        let [frame] = &frames(&result, variant).into_values().collect::<Vec<_>>()[..] else {
            panic!("{sender} has not just one frame");
        };
        assert_eq!(frame.ecus(), [sender, "Gateway"].into());
    }

    let matrix = result.export("csv").text();
    let has_row = |sender: &str, variant: &str| matrix.lines().any(|row| row.contains(sender) && row.contains(variant));
    assert!(has_row(",Brake,", ",V1,") && has_row(",Steer,", ",V2,"), "{matrix}");
}

#[test]
fn twins_of_a_mapping_each_have_their_own_byte_order() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0), ("Wear", 2)]);
    let big = flat(&project);
    let mixed = big
        .replace_after("<PDU-TO-FRAME-MAPPING><SHORT-NAME>Wear<", "BYTE-FIRST", "BYTE-LAST")
        .replace(">23<", ">16<");
    twinned(&big, &mixed).check().ends(1, &["both byte orders"]);
}

#[test]
fn a_warning_for_a_held_frame_does_not_hide_another_variants_violation() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .frame(1, 0, 4, &[("Speed", 0)]);
    let plain = fibex_forms::flat(&project, "3.1.0");
    let held = fibex_forms::extend(&plain, "f0", &fibex_forms::fx("FRAME-TYPE", "TPL"));
    held.check().ends(0, &["is sent every 20 ms"]);
    folders(&held, &plain)
        .check()
        .ends(1, &["is sent every 20 ms in variant V2"]);
}

#[test]
fn a_signal_that_each_variant_placed_by_itself_comes_to_one_place() {
    let host = Project::new(1).pdu("Host", "Brake", 4, 5, ALL);
    let first = flat(&host.clone().signal("Level", "Brake", 8, 5, ALL));
    let second = flat(
        &host
            .signal("Wide", "Brake", 16, 5, ALL)
            .signal("Level", "Brake", 8, 5, ALL),
    );
    let ran = folders(&first.scheduled(), &second.scheduled()).schedule().done();
    assert_eq!(ran.moved().len(), 1);
    ran.files.settled();
}

#[test]
fn a_baselines_port_is_inherited_only_by_the_files_that_want_it() {
    let project = Project::new(1).ecu("Body", ALL, None).pdu("Speed", "Brake", 4, 5, ALL);
    let wanting = flat(&project.clone().with("Speed", |pdu| pdu.receivers.push("Body".into())));
    let ran = folders(&wanting, &flat(&project)).schedule_after(&wanting.scheduled(), json!({}));

    let result = ran.done().files.settled();
    let has_port = |variant| frame_of(&result, variant, "Speed").unwrap().ecus().contains("Body");
    assert_eq!([has_port(0), has_port(1)], [true, false]);
}
