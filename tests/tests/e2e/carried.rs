//! What a PDU needs because of the PDUs around it: those it carries, forwards or takes turns with.

use serde_json::json;
use varislot_tests::frames::{SeenFrame, frames};
use varislot_tests::{ALL, Files, Project, fibex};

use crate::sources::{container, extend, flat, multiplexer, named, retyped, tag, triggering};
use crate::with_element;

fn frame_of(files: &Files, variant: usize, pdu: &str) -> SeenFrame {
    let mut all = frames(files, variant).into_values();
    all.find(|frame| frame.pdus().contains(&pdu)).unwrap()
}

fn has_update_bit(files: &Files, pdu: &str) -> bool {
    let frame = frame_of(files, 0, pdu);
    let mut mappings = frame.mappings.iter();
    mappings.any(|mapping| mapping.pdu == pdu && mapping.update_bit.is_some())
}

fn transmissions_in_64_cycles(files: &Files, pdu: &str) -> u32 {
    let own = frames(files, 0)
        .into_values()
        .filter(|frame| frame.pdus().contains(&pdu));
    own.flat_map(|frame| frame.timings)
        .map(|[_, _, repetition]| 64 / repetition)
        .sum()
}

/// `Outer` is to become a wrapper of `One`, `Two` and `Three`.
fn wrapper_and_three(inner_bytes: u32, period_ms: u32) -> Project {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    project
        .pdu("Outer", "Brake", 16, 0, ALL)
        .with("Outer", |pdu| pdu.signals = Some(Vec::new()))
        .pdu("One", "Brake", inner_bytes, period_ms, ALL)
        .pdu("Two", "Brake", inner_bytes, period_ms, ALL)
        .pdu("Three", "Brake", inner_bytes, period_ms, ALL)
}

#[test]
fn who_receives_a_payload_gets_its_wrapper() {
    let project = wrapper_and_three(4, 20).ecu("Steer", ALL, None);
    let files = flat(&project.with("One", |pdu| pdu.receivers.push("Steer".into())));
    let given = retyped(&files, "Outer", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "One"));

    assert!(frame_of(&given.scheduled(), 0, "Outer").ecus().contains("Steer"));
}

#[test]
fn a_pdu_that_was_wrapped_after_it_got_its_frame_is_named() {
    let files = flat(&wrapper_and_three(4, 20).frame(1, 0, 4, &[("One", 0)]));
    let given = retyped(&files, "Outer", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "One"));
    given.schedule().ends(
        0,
        &["One travels in another PDU, and has a static frame of its own too"],
    );
}

#[test]
fn the_pages_of_a_multiplexer_each_get_their_period() {
    let files = flat(&wrapper_and_three(16, 20));
    let given = retyped(
        &files,
        "Outer",
        "MULTIPLEXED-I-PDU",
        &multiplexer("One", &["Two", "Three"]),
    );

    assert!(transmissions_in_64_cycles(&given.scheduled(), "Outer") >= 2 * 16);
}

#[test]
fn periods_from_the_settings_add_up_in_a_container() {
    let files = flat(&wrapper_and_three(12, 80));
    let contents = container("SHORT-HEADER", &["One", "Two", "Three"]);
    let timing = |item: &str| format!("[[timing]]\nitem = '{item}'\nperiod = '20 ms'\n");
    let settings = ["One", "Two", "Three"].map(timing).concat();
    let given = retyped(&files, "Outer", "CONTAINER-I-PDU", &contents).and("varislot.toml", settings);

    assert!(transmissions_in_64_cycles(&given.schedule().done().files, "Outer") >= 3 * 16);
}

/// Two PDUs that share the only slot's frame.
fn pair(period_ms: u32) -> Project {
    Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Hitch", "Brake", 2, period_ms, ALL)
}

#[test]
fn a_shorter_period_in_the_settings_does_not_renew_a_pdu_more_often() {
    let given = pair(20)
        .files()
        .and("varislot.toml", "[[timing]]\nitem = 'Hitch'\nperiod = '5 ms'");
    let result = given.schedule().done().files;

    assert!(has_update_bit(&result, "Hitch") && !has_update_bit(&result, "Speed"));
}

/// Lets Brake forward `Source` into `Hitch`.
fn forwarded(files: &Files) -> Files {
    let route =
        triggering("SOURCE-I-PDU-REF", "Source") + &tag("TARGET-I-PDU", triggering("TARGET-I-PDU-REF", "Hitch"));
    let content = "<ECU-REF DEST=\"ECU-INSTANCE\">/Ecus/Brake</ECU-REF>".to_owned()
        + &tag("I-PDU-MAPPINGS", tag("I-PDU-MAPPING", route));
    with_element(files, "Ecus", &named("GATEWAY", "Router", &content))
}

fn pair_and_source() -> Project {
    let project = pair(5).pdu("Source", "Steer", 2, 5, ALL);
    project.with("Source", |pdu| pdu.receivers = vec!["Brake".into()])
}

/// Adds a secured PDU `Sealed` for `payload`, with further children.
fn sealed(project: Project, bytes: u32, payload: &str, children: &str) -> Files {
    let project = project.pdu("Sealed", "Brake", bytes, 0, ALL);
    let files = flat(&project.with("Sealed", |pdu| pdu.signals = Some(Vec::new())));
    retyped(
        &files,
        "Sealed",
        "SECURED-I-PDU",
        &(triggering("PAYLOAD-REF", payload) + children),
    )
}

#[test]
fn a_forwarded_pdu_comes_when_its_source_does() {
    let result = forwarded(&pair_and_source().files()).scheduled();
    assert!(has_update_bit(&result, "Hitch") && !has_update_bit(&result, "Speed"));
}

#[test]
fn what_secures_a_forwarded_pdu_needs_an_update_bit_too() {
    for form in [String::new(), tag("USE-AS-CRYPTOGRAPHIC-I-PDU", true)] {
        let result = forwarded(&sealed(pair_and_source(), 2, "Hitch", &form)).scheduled();
        assert!(has_update_bit(&result, "Sealed"), "{form}");
    }
}

#[test]
fn what_secures_the_pdu_of_another_module_needs_an_update_bit() {
    let project = pair(5).with("Hitch", |pdu| pdu.signals = Some(Vec::new()));
    let files = retyped(&sealed(project, 2, "Hitch", ""), "Hitch", "GENERAL-PURPOSE-I-PDU", "");
    let given = files.and("varislot.toml", "[[timing]]\nitem = 'Sealed'\nperiod = '5 ms'");
    assert!(has_update_bit(&given.schedule().done().files, "Sealed"));
}

#[test]
fn an_authenticator_that_is_sent_apart_follows_what_the_settings_say_of_its_payload() {
    let project = pair(40).ecu("Steer", ALL, None);
    let files = sealed(project, 2, "Hitch", &tag("USE-AS-CRYPTOGRAPHIC-I-PDU", true));
    for item in ["Hitch", "Hitch_S"] {
        let settings = format!(
            "[[timing]]\nitem = '{item}'\nperiod = '40 ms'\nrelease = '25 ms'\ndeadline = '30 ms'\n\
             [[timing]]\nitem = 'Hitch'\nreceivers = ['Steer']"
        );
        let result = files.clone().and("varislot.toml", settings).schedule().done().files;

        let frame = frame_of(&result, 0, "Sealed");
        let [_, base, repetition] = frame.timings[0];
        assert_eq!((base, repetition), (5, 8), "{item}");
        assert!(frame.ecus().contains("Steer"));
    }
}

#[test]
fn a_container_timeout_beyond_a_latency_limit_is_named() {
    let event = "<TD-EVENT-I-PDU><SHORT-NAME>Arrived</SHORT-NAME><I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/Two</I-PDU-REF>\
        <TD-EVENT-TYPE>I-PDU-RECEIVED-BY-COM</TD-EVENT-TYPE></TD-EVENT-I-PDU>";
    let limit = "<SCOPE-REF DEST=\"TD-EVENT-I-PDU\">/Pdus/Limits/Arrived</SCOPE-REF>\
        <MAXIMUM><CSE-CODE>3</CSE-CODE><CSE-CODE-FACTOR>20</CSE-CODE-FACTOR></MAXIMUM>";
    let content =
        tag("TIMING-DESCRIPTIONS", event) + &tag("TIMING-REQUIREMENTS", named("AGE-CONSTRAINT", "Age", limit));
    let files = with_element(
        &flat(&wrapper_and_three(1, 20)),
        "Pdus",
        &named("SYSTEM-TIMING", "Limits", &content),
    );
    let with_timeout = |seconds: f64| {
        let contents = tag("CONTAINER-TIMEOUT", seconds) + &container("SHORT-HEADER", &["One", "Two", "Three"]);
        retyped(&files, "Outer", "CONTAINER-I-PDU", &contents).schedule().done()
    };

    with_timeout(0.05).ends(0, &["Two may wait 50 ms for the CONTAINER-TIMEOUT of Outer"]);
    assert!(!with_timeout(0.01).messages().contains("CONTAINER-TIMEOUT"));

    let with_own = |properties: &str, container_timeout: &str| {
        let contents = container("SHORT-HEADER", &["One", "Two", "Three"]) + container_timeout;
        let files = extend(
            &files,
            "I-SIGNAL-I-PDU",
            "Two",
            &tag("CONTAINED-I-PDU-PROPS", properties),
        );
        retyped(&files, "Outer", "CONTAINER-I-PDU", &contents).schedule().done()
    };
    with_own(&tag("TIMEOUT", 0.04), "").ends(0, &["Two may wait 40 ms for the TIMEOUT of Two"]);
    for properties in [tag("TIMEOUT", 0.01), tag("TRIGGER", "ALWAYS")] {
        let ran = with_own(&properties, &tag("CONTAINER-TIMEOUT", 0.05));
        assert!(!ran.messages().contains("may wait"), "{properties}");
    }
}

#[test]
fn turns_that_need_several_slots_in_a_cycle_are_named_until_they_have_them() {
    let files = flat(&wrapper_and_three(12, 5).with_long_static_segment());
    for (kind, contents) in [
        ("CONTAINER-I-PDU", container("SHORT-HEADER", &["Two", "Three"])),
        ("MULTIPLEXED-I-PDU", multiplexer("One", &["Two", "Three"])),
    ] {
        let given = retyped(&files, "Outer", kind, &contents);
        given.schedule().ends(0, &["together need it every 2.5 ms"]);

        let settings = "[[timing]]\nitem = 'Outer'\nperiod = '2.5 ms'";
        let ran = given.and("varislot.toml", settings).schedule().done();
        assert!(!ran.messages().contains("take turns"), "{}", ran.messages());
        assert_eq!(transmissions_in_64_cycles(&ran.files, "Outer"), 128);

        let checked = ran.files.and("varislot.toml", settings).check().done();
        assert!(!checked.messages().contains("take turns"), "{}", checked.messages());
    }
}

#[test]
fn turns_inside_a_secured_pdu_count_for_that() {
    let files = sealed(wrapper_and_three(12, 20), 16, "Outer", "");
    let contents = container("SHORT-HEADER", &["One", "Two", "Three"]);
    let given = retyped(&files, "Outer", "CONTAINER-I-PDU", &contents);

    assert!(transmissions_in_64_cycles(&given.scheduled(), "Sealed") >= 3 * 16);
}

#[test]
fn a_wrapper_that_its_frames_send_too_rarely_stays_with_a_warning() {
    let files = flat(&wrapper_and_three(12, 20).frame(1, 0, 4, &[("Outer", 0)]));
    let contents = container("SHORT-HEADER", &["One", "Two", "Three"]);
    let given = retyped(&files, "Outer", "CONTAINER-I-PDU", &contents);

    assert_eq!(given.schedule().ends(0, &["the PDUs in Outer take turns"]).files, given);
    given.export("fibex");
}

#[test]
fn a_deadline_among_turns_gets_a_warning() {
    let contents = container("SHORT-HEADER", &["One", "Two", "Three"]);
    let given = retyped(&flat(&wrapper_and_three(12, 80)), "Outer", "CONTAINER-I-PDU", &contents);
    let given = given.and("varislot.toml", "[[timing]]\nitem = 'Two_S'\ndeadline = '20 ms'");

    given.schedule().ends(0, &["the deadline of Two is not guaranteed"]);
}

#[test]
fn what_someip_cuts_into_segments_gets_no_frame() {
    let connection = triggering("TP-SDU-REF", "Hitch") + &triggering("TRANSPORT-PDU-REF", "Speed");
    let connections = tag("TP-CONNECTIONS", tag("SOMEIP-TP-CONNECTION", connection));
    let result = with_element(&pair(5).files(), "Pdus", &named("SOMEIP-TP-CONFIG", "Tp", &connections)).scheduled();

    let counts = ["Speed", "Hitch"].map(|pdu| transmissions_in_64_cycles(&result, pdu));
    assert_eq!(counts, [64, 0]);
}

#[test]
fn a_forwarded_pdu_gets_its_update_bit_in_fibex_too() {
    let project = pair(5).frame(1, 0, 1, &[("Speed", 0)]).frame(2, 0, 1, &[("Hitch", 0)]);
    let plain = fibex::files(&project, "3.1.0");
    let gateways = "<fx:GATEWAYS><fx:GATEWAY ID=\"g\"><fx:PDU-MAPPING>\
        <fx:SOURCE><fx:PDU-TRIGGERING-REF ID-REF=\"ptSpeed\"/></fx:SOURCE>\
        <fx:TARGET><fx:PDU-TRIGGERING-REF ID-REF=\"ptHitch\"/></fx:TARGET>\
        </fx:PDU-MAPPING></fx:GATEWAY></fx:GATEWAYS>";
    let forwarding = plain.replace("</fx:ECUS>", &format!("</fx:ECUS>{gateways}"));

    let update_bits = |files: &Files| {
        let result = files.run("schedule", json!({"fresh": true})).done().files;
        result.text().matches("<fx:PDU-UPDATE-BIT-POSITION>").count()
    };
    assert_eq!((update_bits(&plain), update_bits(&forwarding)), (0, 1));
}

#[test]
fn a_frames_reference_to_a_payload_goes_with_the_wrapper() {
    let project = wrapper_and_three(4, 20).frame(9, 0, 4, &[("Outer", 0)]);
    let files = retyped(
        &flat(&project),
        "Outer",
        "SECURED-I-PDU",
        &triggering("PAYLOAD-REF", "One"),
    );
    let entry = |pdu: &str| tag("PDU-TRIGGERING-REF-CONDITIONAL", triggering("PDU-TRIGGERING-REF", pdu));
    let given = files.replace(&entry("Outer"), &(entry("Outer") + &entry("One")));

    let result = given.run("schedule", json!({"fresh": true})).done();
    assert!(result.slots() < 9);
    let text = result.files.text();
    assert_eq!(
        text.matches("/One_PT</PDU-TRIGGERING-REF>").count(),
        text.matches("/Outer_PT</PDU-TRIGGERING-REF>").count()
    );
}

/// `Two` is the slowest, at 80 ms, and the gateway supervises the signal of `pdu`.
fn timeout_warnings(pdu: &str, seconds: f64, kind: &str, contents: &str) -> String {
    let project = wrapper_and_three(1, 10).with("Two", |pdu| pdu.period_us = Some(80_000));
    let port = tag("SHORT-NAME", format!("{pdu}_S_SP")) + &tag("COMMUNICATION-DIRECTION", "IN");
    let files = flat(&project).replace(&port, &(port.clone() + &tag("TIMEOUT", seconds)));
    let ran = retyped(&files, "Outer", kind, contents).schedule().done();
    ran.messages()
        .lines()
        .filter(|line| line.contains("expects it"))
        .collect()
}

#[test]
fn a_timeout_inside_a_wrapper_is_judged_by_the_pdu_that_has_the_signal() {
    for (kind, contents) in [
        ("CONTAINER-I-PDU", container("SHORT-HEADER", &["One", "Two", "Three"])),
        ("MULTIPLEXED-I-PDU", multiplexer("One", &["Two", "Three"])),
    ] {
        assert!(
            timeout_warnings("Two", 0.05, kind, &contents).contains("Two in Outer"),
            "{kind}"
        );
        assert_eq!(timeout_warnings("Two", 0.1, kind, &contents), "", "{kind}");
    }
}

#[test]
fn a_timeout_inside_a_wrapper_allows_for_its_turn_and_for_the_containers_timeout() {
    let pages = multiplexer("One", &["Two", "Three"]);
    assert!(timeout_warnings("Two", 0.08, "MULTIPLEXED-I-PDU", &pages).contains("can stay away for 85 ms"));

    let slow = tag("CONTAINER-TIMEOUT", 0.04) + &container("SHORT-HEADER", &["One", "Two", "Three"]);
    assert!(timeout_warnings("Two", 0.1, "CONTAINER-I-PDU", &slow).contains("can stay away for 120 ms"));
}

#[test]
fn a_static_part_comes_with_every_page() {
    let parts = multiplexer("Two", &["One", "Three"]);
    assert_eq!(timeout_warnings("Two", 0.05, "MULTIPLEXED-I-PDU", &parts), "");
}

#[test]
fn a_held_wrapper_that_a_baselines_frame_sends_too_rarely_is_named() {
    let wrapping = |project: &Project| {
        let contents = container("SHORT-HEADER", &["One", "Two", "Three"]) + &tag("SURPRISE", 1);
        retyped(&flat(project), "Outer", "CONTAINER-I-PDU", &contents)
    };
    let project = wrapper_and_three(12, 20).pdu("Speed", "Brake", 2, 5, ALL);
    let old = wrapping(&project.clone().frame(1, 0, 4, &[("Outer", 0)]));

    let ran = wrapping(&project).schedule_after(&old, json!({}));
    ran.ends(0, &["the PDUs in Outer take turns"]);
}
