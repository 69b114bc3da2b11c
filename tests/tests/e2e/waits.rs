//! Limits and receivers that reach a frame only through a container, a transport protocol or a gateway.

use varislot_tests::frames::frames;
use varislot_tests::{ALL, Files, Project};

use crate::protocols::{messages, with_period, with_piece};
use crate::sources::{container, flat, named, retyped, tag, triggering};
use crate::with_element;

pub fn bare(project: Project, name: &str, bytes: u32) -> Project {
    project
        .pdu(name, "Brake", bytes, 0, ALL)
        .with(name, |pdu| pdu.signals = Some(Vec::new()))
}

/// `Level` has a period of 80 ms, and travels in `Box`.
fn boxed(properties: &str) -> Files {
    let project = bare(Project::new(1).pdu("Level", "Brake", 4, 80, ALL), "Box", 8);
    let contents = properties.to_owned() + &container("SHORT-HEADER", &["Level"]);
    retyped(&flat(&project), "Box", "CONTAINER-I-PDU", &contents)
}

/// What the event is about may be 20 ms old.
pub fn with_age(files: &Files, kind: &str, event: &str) -> Files {
    let maximum = tag("MAXIMUM", tag("CSE-CODE", 3) + &tag("CSE-CODE-FACTOR", 20));
    let age = named(
        "AGE-CONSTRAINT",
        "Age",
        &(maximum + &tag("SCOPE-REF", "/Ecus/Times/Got")),
    );
    let content = tag("TIMING-DESCRIPTIONS", named(kind, "Got", event)) + &tag("TIMING-REQUIREMENTS", age);
    with_element(files, "Ecus", &named("SYSTEM-TIMING", "Times", &content))
}

fn receives(files: &Files, ecu: &str, pdu: &str) -> bool {
    let all = frames(files, 0);
    let mut own = all
        .values()
        .filter(|frame| frame.pdus().iter().any(|name| name.contains(pdu)));
    own.any(|frame| frame.ecus().contains(ecu))
}

#[test]
fn a_container_s_timeout_is_taken_off_a_latency_limit() {
    let repetition = |properties: &str| {
        let event = tag("I-PDU-REF", "/Pdus/Level") + &tag("TD-EVENT-TYPE", "I-PDU-RECEIVED-BY-COM");
        let ran = with_age(&boxed(properties), "TD-EVENT-I-PDU", &event).schedule().done();
        assert!(!ran.messages().contains("warning"), "{}", ran.messages());
        frames(&ran.files.settled(), 0).values().next().unwrap().timings[0][2]
    };
    assert_eq!(repetition(""), 4);
    assert_eq!(repetition(&tag("CONTAINER-TIMEOUT", 0.01)), 2);
    assert_eq!(repetition(&tag("CONTAINER-TIMEOUT", 0.015)), 1);
    let at_once = tag("CONTAINER-TIMEOUT", 0.05) + &tag("CONTAINER-TRIGGER", "FIRST-CONTAINED-TRIGGER");
    assert_eq!(repetition(&at_once), 4);
}

#[test]
fn a_window_from_the_settings_is_not_guaranteed_in_a_container_that_waits() {
    for item in ["Level", "Level_S"] {
        let said = |properties: &str| {
            let settings = format!("[[timing]]\nitem = '{item}'\ndeadline = '20 ms'");
            messages(&boxed(properties).and("varislot.toml", settings))
        };
        let waiting = said(&tag("CONTAINER-TIMEOUT", 0.015));
        assert!(waiting.contains(&format!("{item} may wait 15 ms")), "{waiting}");
        assert_eq!(said(""), "");
    }
    assert_eq!(messages(&boxed(&tag("CONTAINER-TIMEOUT", 0.015))), "");
}

#[test]
fn the_limits_of_a_segment_hold_for_the_pdu_that_secures_it() {
    let said = |timeout: f64, limit: &str| {
        let project = bare(Project::new(1).pdu("Map", "Brake", 16, 640, ALL), "Sealed", 8);
        let files = retyped(&flat(&bare(project, "Piece", 4)), "Piece", "GENERAL-PURPOSE-I-PDU", "");
        let files = retyped(&files, "Sealed", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "Piece"));
        let channel = named("SOMEIP-TP-CHANNEL", "Channel", &tag("RX-TIMEOUT-TIME", timeout));
        let connection = tag("TP-CHANNEL-REF", "/Ecus/Tp/Channel")
            + &triggering("TP-SDU-REF", "Map")
            + &triggering("TRANSPORT-PDU-REF", "Piece");
        let content = tag("TP-CHANNELS", channel) + &tag("TP-CONNECTIONS", tag("SOMEIP-TP-CONNECTION", connection));
        let settings = format!("[[timing]]\nitem = 'Sealed'\nperiod = '80 ms'\n[[timing]]\nitem = 'Map'\n{limit}");
        messages(
            &with_element(&files, "Ecus", &named("SOMEIP-TP-CONFIG", "Tp", &content)).and("varislot.toml", settings),
        )
    };
    assert_eq!(said(1.0, "period = '320 ms'"), "");
    assert!(said(0.02, "period = '320 ms'").contains("Piece in Sealed is sent every 80 ms, but this RX-TIMEOUT-TIME"));
    assert!(said(1.0, "period = '160 ms'").contains("the transport of Map expects it every 40 ms"));
    assert!(said(1.0, "deadline = '20 ms'").contains("so its deadline is not guaranteed"));
}

#[test]
fn pdus_that_share_a_pool_need_it_for_their_sum() {
    let said = |period_ms: u32, variants: [u32; 2]| {
        let project = Project::new(2).pdu("Map", "Brake", 32, period_ms, variants[0]).pdu(
            "Log",
            "Brake",
            32,
            period_ms,
            variants[1],
        );
        let pool = named(
            "FLEXRAY-TP-PDU-POOL",
            "Pool",
            &tag("N-PDU-REFS", tag("N-PDU-REF", "/Pdus/Piece")),
        );
        let connections = ["Map", "Log"].map(|name| {
            let content = tag("DIRECT-TP-SDU-REF", format!("/Pdus/{name}")) + &tag("TX-PDU-POOL-REF", "/Ecus/Tp/Pool");
            tag("FLEXRAY-TP-CONNECTION", content)
        });
        let content = tag("PDU-POOLS", pool) + &tag("TP-CONNECTIONS", connections.concat());
        let files = with_period(with_piece(project, "N-PDU", ""), "Piece", 80);
        messages(&with_element(
            &files,
            "Ecus",
            &named("FLEXRAY-TP-CONFIG", "Tp", &content),
        ))
    };
    assert!(said(320, [ALL, ALL]).contains("expects it every 40 ms"));
    assert_eq!(said(640, [ALL, ALL]), "");
    assert_eq!(said(320, [0b01, 0b10]), "");
}

#[test]
fn a_connection_with_pieces_of_its_own_gets_no_others() {
    let project = bare(Project::new(1).pdu("Angle", "Steer", 8, 20, ALL), "Other", 8);
    let files = retyped(&with_piece(project, "N-PDU", ""), "Other", "N-PDU", "");
    let connections = [("Piece", "Gateway"), ("Other", "Steer")].map(|(piece, target)| {
        let content = tag("SOURCE-REF", "/Ecus/Tp/Brake")
            + &tag("TARGET-REFS", tag("TARGET-REF", format!("/Ecus/Tp/{target}")))
            + &tag("TRANSMIT-PDU-REFS", tag("TRANSMIT-PDU-REF", format!("/Pdus/{piece}")));
        tag("FLEXRAY-AR-TP-CONNECTION", content)
    });
    let nodes = ["Brake", "Gateway", "Steer"].map(|ecu| {
        let connector = tag("CONNECTOR-REF", format!("/Ecus/{ecu}/ToA"));
        named("FLEXRAY-AR-TP-NODE", ecu, &tag("CONNECTOR-REFS", connector))
    });
    let channel = tag("FLEXRAY-AR-TP-CHANNEL", tag("TP-CONNECTIONS", connections.concat()));
    let content = tag("TP-CHANNELS", channel) + &tag("TP-NODES", nodes.concat());
    let files = with_element(&files, "Ecus", &named("FLEXRAY-AR-TP-CONFIG", "Tp", &content));
    let settings = "[[timing]]\nitem = '?????'\nperiod = '20 ms'";

    let result = files.and("varislot.toml", settings).schedule().done().files;
    assert!(receives(&result, "Steer", "Other") && !receives(&result, "Steer", "Piece"));
}

#[test]
fn a_gateway_gets_the_signals_that_it_maps() {
    let project = || Project::new(1).pdu("Angle", "Steer", 8, 20, ALL);
    for (project, signal, pdu) in [
        (project().pdu("Tank", "Brake", 2, 20, ALL), "Tank_S", "Tank"),
        (project().signal("Fill", "Brake", 8, 20, ALL), "Fill", "Pdu_Brake"),
    ] {
        let files = flat(&project);
        assert!(!receives(&files.scheduled(), "Steer", pdu));

        let source = tag("SOURCE-SIGNAL-REF", format!("/Topology/Chassis/A/{signal}_ST"));
        let content = tag("ECU-REF", "/Ecus/Steer") + &tag("SIGNAL-MAPPINGS", tag("I-SIGNAL-MAPPING", source));
        let ran = with_element(&files, "Ecus", &named("GATEWAY", "Router", &content))
            .schedule()
            .done();
        assert_eq!(ran.messages(), "");
        assert!(receives(&ran.files.settled(), "Steer", pdu), "{signal}");
    }
}

#[test]
fn a_constraint_on_an_operation_or_a_trigger_is_named() {
    for (kind, owner, signal, noun) in [
        (
            "CLIENT-SERVER",
            "CLIENT-SERVER-OPERATION",
            "CALL-SIGNAL-REF",
            "OPERATION",
        ),
        ("TRIGGER", "TRIGGER", "SYSTEM-SIGNAL-REF", "TRIGGER"),
    ] {
        let files = flat(&Project::new(1).pdu("Door", "Brake", 2, 80, ALL));
        let mapping = tag(
            &format!("{owner}-IREF"),
            tag(&format!("TARGET-{noun}-REF"), "/Ecus/Open"),
        ) + &tag(signal, "/SystemSignals/Door_S");
        let mappings = tag("DATA-MAPPINGS", tag(&format!("{kind}-TO-SIGNAL-MAPPING"), mapping));
        let mappings = tag("MAPPINGS", named("SYSTEM-MAPPING", "Map", &mappings));
        let files =
            with_element(&files, "Ecus", &named(owner, "Open", "")).replace("</SYSTEM>", &(mappings + "</SYSTEM>"));
        assert_eq!(messages(&files), "");

        let event = tag(&format!("{noun}-REF"), "/Ecus/Open");
        let said = messages(&with_age(&files, &format!("TD-EVENT-{noun}"), &event));
        assert!(said.contains("Age constrains Door_S"), "{said}");
    }
}
