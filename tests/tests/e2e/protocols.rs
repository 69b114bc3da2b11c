//! What protocols, software components and wrappers ask of a PDU without a word in the PDU's own timing.

use varislot_tests::{ALL, Files, Project, fibex};

use crate::fibex_forms::{self, fx};
use crate::sources::{container, extend, flat, named, retyped, tag, triggering};
use crate::with_element;

pub fn messages(files: &Files) -> String {
    files.schedule().done().messages().to_owned()
}

/// `at` gives the files for a limit in seconds. One of 50 ms is named, and one of a second is met.
#[track_caller]
fn assert_named_if_short(limit: &str, at: impl Fn(f64) -> Files) {
    let said = messages(&at(0.05));
    assert!(said.contains(&format!("{limit} expects it every")), "{said}");
    let said = messages(&at(1.0));
    assert!(!said.contains("warning"), "{said}");
}

pub fn with_period(files: Files, item: &str, ms: u32) -> Files {
    files.and(
        "varislot.toml",
        format!("[[timing]]\nitem = '{item}'\nperiod = '{ms} ms'"),
    )
}

/// The project with `Piece`, a PDU of eight bytes that has no signals and no timing.
pub fn with_piece(project: Project, kind: &str, children: &str) -> Files {
    let project = project
        .pdu("Piece", "Brake", 8, 0, ALL)
        .with("Piece", |pdu| pdu.signals = Some(Vec::new()));
    retyped(&flat(&project), "Piece", kind, children)
}

/// `Piece` has a slot every 80 ms, and the element refers to it.
fn piece_of(kind: &str, owner_kind: &str, content: &str) -> Files {
    let files = with_period(with_piece(Project::new(1), kind, ""), "Piece", 80);
    with_element(&files, "Ecus", &named(owner_kind, "Owner", content))
}

fn time(name: &str, ms: u32) -> String {
    tag(name, tag("CSE-CODE", 3) + &tag("CSE-CODE-FACTOR", ms))
}

fn with_timing(files: &Files, events: &str, constraint: &str) -> Files {
    let content = tag("TIMING-DESCRIPTIONS", events) + &tag("TIMING-REQUIREMENTS", constraint);
    with_element(files, "Ecus", &named("SYSTEM-TIMING", "Times", &content))
}

fn arrival(signal: &str) -> String {
    let content =
        tag("I-SIGNAL-REF", format!("/Signals/{signal}")) + &tag("TD-EVENT-TYPE", "I-SIGNAL-AVAILABLE-FOR-RTE");
    named("TD-EVENT-I-SIGNAL", "Arrival", &content)
}

#[test]
fn a_time_domain_that_would_lose_its_synchronisation_is_named() {
    let conditional = tag(
        "PDU-TRIGGERING-REF-CONDITIONAL",
        triggering("PDU-TRIGGERING-REF", "Piece"),
    );
    for way in [
        tag("PDU-TRIGGERINGS", conditional),
        triggering("GLOBAL-TIME-PDU-TRIGGERING-REF", "Piece"),
        tag("GLOBAL-TIME-PDU-REF", "/Pdus/Piece"),
    ] {
        assert_named_if_short("SYNC-LOSS-TIMEOUT", |seconds| {
            let content = way.clone() + &tag("SYNC-LOSS-TIMEOUT", seconds);
            piece_of("GENERAL-PURPOSE-PDU", "GLOBAL-TIME-DOMAIN", &content)
        });
    }
}

#[test]
fn the_message_timeout_of_network_management_counts() {
    assert_named_if_short("NM-MESSAGE-TIMEOUT-TIME", |seconds| {
        let node = named(
            "FLEXRAY-NM-NODE",
            "Node",
            &tag("TX-NM-PDU-REFS", tag("TX-NM-PDU-REF", "/Pdus/Piece")),
        );
        let content = tag("COMMUNICATION-CLUSTER-REF", "/Topology/Chassis")
            + &tag("NM-NODES", node)
            + &tag("NM-MESSAGE-TIMEOUT-TIME", seconds);
        piece_of(
            "NM-PDU",
            "NM-CONFIG",
            &tag("NM-CLUSTERS", named("FLEXRAY-NM-CLUSTER", "Nm", &content)),
        )
    });
}

#[test]
fn the_timeouts_of_segments_and_of_an_early_release_s_pieces_count() {
    assert_named_if_short("RX-TIMEOUT-TIME", |seconds| {
        let channel = named("SOMEIP-TP-CHANNEL", "Channel", &tag("RX-TIMEOUT-TIME", seconds));
        let connection = tag("TP-CHANNEL-REF", "/Ecus/Owner/Channel") + &triggering("TRANSPORT-PDU-REF", "Piece");
        let content = tag("TP-CHANNELS", channel) + &tag("TP-CONNECTIONS", tag("SOMEIP-TP-CONNECTION", connection));
        piece_of("GENERAL-PURPOSE-I-PDU", "SOMEIP-TP-CONFIG", &content)
    });
    assert_named_if_short("TIMEOUT-CR", |seconds| {
        let connection = tag("TRANSMIT-PDU-REFS", tag("TRANSMIT-PDU-REF", "/Pdus/Piece"));
        let channel = tag("TIMEOUT-CR", seconds) + &tag("TP-CONNECTIONS", tag("FLEXRAY-AR-TP-CONNECTION", connection));
        piece_of(
            "N-PDU",
            "FLEXRAY-AR-TP-CONFIG",
            &tag("TP-CHANNELS", tag("FLEXRAY-AR-TP-CHANNEL", channel)),
        )
    });
}

/// `Map` has 32 bytes, and travels in four turns of `Piece`, which has a slot every 80 ms.
pub fn transported(period_ms: u32) -> Files {
    let files = with_piece(Project::new(1).pdu("Map", "Brake", 32, period_ms, ALL), "N-PDU", "");
    let pool = named(
        "FLEXRAY-TP-PDU-POOL",
        "Pool",
        &tag("N-PDU-REFS", tag("N-PDU-REF", "/Pdus/Piece")),
    );
    let connection = tag("DIRECT-TP-SDU-REF", "/Pdus/Map") + &tag("TX-PDU-POOL-REF", "/Ecus/Tp/Pool");
    let content = tag("PDU-POOLS", pool) + &tag("TP-CONNECTIONS", tag("FLEXRAY-TP-CONNECTION", connection));
    with_period(
        with_element(&files, "Ecus", &named("FLEXRAY-TP-CONFIG", "Tp", &content)),
        "Piece",
        80,
    )
}

#[test]
fn pieces_that_cannot_keep_up_with_their_pdu_are_named() {
    assert!(messages(&transported(160)).contains("the transport of Map expects it every 40 ms"));
    assert_eq!(messages(&transported(640)), "");
}

#[test]
fn a_deadline_of_what_a_transport_protocol_carries_is_named() {
    let age = named(
        "AGE-CONSTRAINT",
        "Young",
        &(time("MAXIMUM", 20) + &tag("SCOPE-REF", "/Ecus/Times/Arrival")),
    );
    let said = messages(&with_timing(&transported(640), &arrival("Map_S"), &age));
    assert!(
        said.contains("Map travels over the transport protocol, so its deadline is not guaranteed"),
        "{said}"
    );
}

#[test]
fn a_pdu_of_dynamic_length_is_named_when_it_gets_a_frame() {
    let dynamic = |kind| {
        with_period(
            with_piece(Project::new(1), kind, &tag("HAS-DYNAMIC-LENGTH", true)),
            "Piece",
            80,
        )
    };
    let ran = dynamic("USER-DEFINED-I-PDU")
        .schedule()
        .ends(0, &["Piece has a dynamic length"]);
    assert_eq!(messages(&ran.files), "");
    assert_eq!(messages(&dynamic("N-PDU")), "");
}

/// A component's port with this specification has the data element `Fill`, which `Tank` carries every 80 ms.
fn with_component(list: &str, kind: &str, content: &str) -> Files {
    let files = flat(&Project::new(1).pdu("Tank", "Brake", 2, 80, ALL));
    let specification = tag(list, tag(kind, tag("DATA-ELEMENT-REF", "/Ecus/Fill") + content));
    let ports = tag("PORTS", named("PR-PORT-PROTOTYPE", "Fuel", &specification));
    let software =
        named("APPLICATION-SW-COMPONENT-TYPE", "Gauge", &ports) + &named("VARIABLE-DATA-PROTOTYPE", "Fill", "");
    let element = tag("CONTEXT-PORT-REF", "/Ecus/Gauge/Fuel") + &tag("TARGET-DATA-PROTOTYPE-REF", "/Ecus/Fill");
    let mapping = tag("DATA-ELEMENT-IREF", element) + &tag("SYSTEM-SIGNAL-REF", "/SystemSignals/Tank_S");
    let mappings = named(
        "SYSTEM-MAPPING",
        "Map",
        &tag("DATA-MAPPINGS", tag("SENDER-RECEIVER-TO-SIGNAL-MAPPING", mapping)),
    );
    with_element(&files, "Ecus", &software).replace("</SYSTEM>", &(tag("MAPPINGS", mappings) + "</SYSTEM>"))
}

#[test]
fn each_timeout_of_a_component_s_port_counts() {
    for (list, kind, holder) in [
        ("REQUIRED-COM-SPECS", "NONQUEUED-RECEIVER-COM-SPEC", "RECEPTION-PROPS"),
        (
            "PROVIDED-COM-SPECS",
            "NONQUEUED-SENDER-COM-SPEC",
            "TRANSMISSION-ACKNOWLEDGE",
        ),
    ] {
        assert_named_if_short("TIMEOUT of Gauge", |seconds| {
            with_component(list, kind, &tag(holder, tag("TIMEOUT", seconds)))
        });
    }
}

#[test]
fn a_constraint_on_a_data_element_is_named_unless_the_period_meets_it() {
    let files = with_component("REQUIRED-COM-SPECS", "NONQUEUED-RECEIVER-COM-SPEC", "");
    let event = tag("DATA-ELEMENT-REF", "/Ecus/Fill")
        + &tag(
            "TD-EVENT-VARIABLE-DATA-PROTOTYPE-TYPE",
            "VARIABLE-DATA-PROTOTYPE-RECEIVED",
        );
    let said = |kind: &str, ms: u32| {
        let constraint = named(
            kind,
            "Often",
            &(tag("EVENT-REF", "/Ecus/Times/Got") + &time("PERIOD", ms)),
        );
        messages(&with_timing(
            &files,
            &named("TD-EVENT-VARIABLE-DATA-PROTOTYPE", "Got", &event),
            &constraint,
        ))
    };
    assert!(said("PERIODIC-EVENT-TRIGGERING", 10).contains("since that has a period of 80 ms"));
    assert_eq!(said("PERIODIC-EVENT-TRIGGERING", 80), "");
    assert!(said("SPORADIC-EVENT-TRIGGERING", 10).contains("Often constrains Tank_S"));
}

#[test]
fn a_narrow_window_in_a_later_period_gets_a_warning() {
    let files = flat(&Project::new(1).pdu("Tank", "Brake", 2, 20, ALL));
    let events = arrival("Tank_S") + &named("TD-EVENT-FR-CLUSTER-CYCLE-START", "Start", &tag("CYCLE-REPETITION", 8));
    let said = |earliest_ms: u32| {
        let ends = tag("SOURCE-REF", "/Ecus/Times/Start") + &tag("TARGET-REF", "/Ecus/Times/Arrival");
        let content = ends + &time("MINIMUM", earliest_ms) + &time("MAXIMUM", 35);
        messages(&with_timing(
            &files,
            &events,
            &named("OFFSET-TIMING-CONSTRAINT", "Late", &content),
        ))
    };
    assert!(said(30).starts_with("warning") && said(30).contains("several periods"));
    assert!(!said(5).contains("warning"));
}

#[test]
fn a_container_s_timeout_counts_for_the_limits_of_what_is_in_it() {
    let collecting = |project: Project, inner: &str, seconds: f64| {
        let project = Project {
            payload_bytes: 16,
            ..project
        };
        with_piece(
            project,
            "CONTAINER-I-PDU",
            &(container("SHORT-HEADER", &[inner]) + &tag("CONTAINER-TIMEOUT", seconds)),
        )
    };
    let plain = Project::new(1).pdu("Tank", "Brake", 2, 20, ALL);
    assert_named_if_short("TOLERANCE", |seconds| {
        let tolerance = tag("TOLERANCE", tag("ABSOLUTE-TOLERANCE", tag("ABSOLUTE", seconds)));
        collecting(plain.clone(), "Tank", 0.1).replace("<TIME-PERIOD>", &format!("<TIME-PERIOD>{tolerance}"))
    });

    let sealed = plain
        .pdu("Sealed", "Brake", 4, 0, ALL)
        .with("Sealed", |pdu| pdu.signals = Some(Vec::new()));
    let files = retyped(
        &collecting(sealed, "Sealed", 0.1),
        "Sealed",
        "SECURED-I-PDU",
        &triggering("PAYLOAD-REF", "Tank"),
    );
    let port = tag("SHORT-NAME", "Sealed_PP") + &tag("COMMUNICATION-DIRECTION", "IN");
    assert_named_if_short("ACCEPTANCE-WINDOW", |seconds| {
        files.replace(&port, &(port.clone() + &tag("TIMESTAMP-RX-ACCEPTANCE-WINDOW", seconds)))
    });
}

#[test]
fn the_tolerance_of_a_part_counts_in_fibex() {
    let project = Project::new(1)
        .pdu("Outer", "Brake", 4, 0, ALL)
        .pdu("Page", "Brake", 2, 100, ALL)
        .frame(1, 0, 16, &[("Outer", 0)]);
    let part = fx("SWITCHED-PDU-INSTANCE", "<fx:PDU-REF ID-REF=\"pPage\"/>");
    let files = fibex_forms::extend(&fibex::files(&project, "3.1.0"), "pOuter", &fx("MULTIPLEXER", part));
    let period = fx("VALUE", "PT0.1S");
    assert_named_if_short("TOLERANCE", |seconds| {
        files.replace(
            &period,
            &(period.clone() + &fx("TOLERANCE", fx("ABSOLUTE", format!("PT{seconds}S")))),
        )
    });
}

#[test]
fn a_pdu_that_only_a_mode_switch_sends_gets_an_update_bit() {
    let project = Project::new(1)
        .pdu("Mode", "Brake", 2, 0, ALL)
        .pdu("Speed", "Brake", 2, 5, ALL);
    let cyclic = with_period(flat(&project), "Mode", 5);
    let conditions = tag("TRIGGER-I-PDU-SEND-CONDITIONS", tag("TRIGGER-I-PDU-SEND-CONDITION", ""));
    let switched = extend(&cyclic, "PDU-TRIGGERING", "Mode_PT", &conditions);
    let update_bits = |files: &Files| {
        let ran = files.schedule().done();
        assert_eq!(ran.slots(), 1);
        ran.files.text().matches("<UPDATE-INDICATION-BIT-POSITION>").count()
    };
    assert_eq!([&cyclic, &switched].map(update_bits), [0, 1]);
}

#[test]
fn a_signal_stays_in_a_pdu_that_is_authenticated_apart() {
    let project = Project::new(1)
        .signal("Level", "Brake", 8, 20, ALL)
        .signal("Heat", "Brake", 8, 20, ALL);
    let packed = with_piece(project, "USER-DEFINED-I-PDU", "").schedule().done().files;
    let packed = packed.map(|text| text.lines().map(str::trim).collect());
    let payload = tag("PAYLOAD-REF", "/Topology/Chassis/A/PT_Pdu_Brake_4_1") + &tag("USE-AS-CRYPTOGRAPHIC-I-PDU", true);
    let secured = packed
        .replace("</USER-DEFINED-I-PDU>", &(payload + "</USER-DEFINED-I-PDU>"))
        .replace("USER-DEFINED-I-PDU", "SECURED-I-PDU");

    let pdus = |files: Files| {
        with_period(files, "Level", 5)
            .schedule()
            .done()
            .files
            .text()
            .matches("<I-SIGNAL-I-PDU>")
            .count()
    };
    assert_eq!(pdus(packed), 2);
    assert_eq!(pdus(secured), 1);
}

#[test]
fn a_deadline_that_a_later_period_misses_is_named() {
    let said = |period_ms: u32, deadline_ms: u32| {
        let project = Project::new(1).signal("Level", "Brake", 8, period_ms, ALL);
        let project = project.with("Level", |signal| signal.window_us = Some((0, 1000 * deadline_ms)));
        messages(&project.files())
    };
    assert!(said(30, 10).contains("Level misses the deadline of its period that starts at 30 ms"));
    for (period_ms, deadline_ms) in [(40, 10), (30, 25), (30, 30)] {
        assert!(!said(period_ms, deadline_ms).contains("warning"));
    }
}

#[test]
fn a_constraint_on_a_complex_event_is_named() {
    let files = flat(&Project::new(1).pdu("Tank", "Brake", 2, 80, ALL));
    let formula = tag(
        "OCCURRENCE-EXPRESSION",
        tag("FORMULA", tag("EVENT-REF", "/Ecus/Times/Arrival")),
    );
    let events = arrival("Tank_S") + &named("TD-EVENT-COMPLEX", "Either", &formula);
    let age = named(
        "AGE-CONSTRAINT",
        "Young",
        &(time("MAXIMUM", 20) + &tag("SCOPE-REF", "/Ecus/Times/Either")),
    );
    assert!(messages(&with_timing(&files, &events, &age)).contains("since it is about a complex event"));
}

#[test]
fn a_signal_for_a_method_of_a_service_gets_no_cyclic_pdu() {
    let project = Project::new(1)
        .signal("Open", "Brake", 8, 20, ALL)
        .signal("Level", "Brake", 8, 20, ALL);
    let call = tag("CALL-SIGNAL-TRIGGERING-REF", "/Topology/Chassis/A/Open_ST");
    let method = named("SIGNAL-BASED-METHOD-TO-I-SIGNAL-TRIGGERING-MAPPING", "Method", &call);
    let service = named(
        "SERVICE-INSTANCE-TO-SIGNAL-MAPPING",
        "Door",
        &tag("METHOD-MAPPINGS", method),
    );
    let ran = with_element(&flat(&project), "Ecus", &service)
        .schedule()
        .ends(0, &["Open carries events"]);
    assert!(ran.files.text().contains("M_Level") && !ran.files.text().contains("M_Open"));
}
