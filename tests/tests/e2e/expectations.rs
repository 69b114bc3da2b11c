//! What receivers and network management expect of a schedule, apart from periods and windows.

use varislot_tests::{ALL, Files, Project};

use crate::sources::{extend, flat, named, only_in, retyped, tag};
use crate::with_element;

fn with_period(files: &Files, milliseconds: u32) -> Files {
    let settings = format!("[[timing]]\nitem = '*'\nperiod = '{milliseconds} ms'");
    files.clone().and("varislot.toml", settings)
}

#[test]
fn a_period_beyond_a_ports_timeout_is_named() {
    let loose = Project::new(1).signal("Level", "Brake", 8, 0, ALL);
    let mapped = Project::new(1).pdu("Tank", "Brake", 2, 0, ALL);
    for (project, port) in [(loose, "Level_SP"), (mapped, "Tank_S_SP")] {
        let supervised = |direction: &str, seconds: f64| {
            let start = tag("SHORT-NAME", port) + &tag("COMMUNICATION-DIRECTION", direction);
            flat(&project).replace(&start, &(start.clone() + &tag("TIMEOUT", seconds)))
        };
        let warning = "is sent every 80 ms, but this TIMEOUT of Gateway expects it every 30 ms";
        with_period(&supervised("IN", 0.03), 100).schedule().ends(0, &[warning]);

        with_period(&supervised("OUT", 0.03), 100)
            .schedule()
            .ends(0, &["this TIMEOUT of Brake expects it every 30 ms"]);

        for (direction, seconds, period) in [("IN", 0.03, 20), ("IN", 0.0, 80), ("OUT", 0.1, 80)] {
            let ran = with_period(&supervised(direction, seconds), period).schedule().done();
            assert_eq!(ran.messages(), "");
        }
    }
}

#[test]
fn an_nm_pdu_that_misses_its_voting_or_data_cycle_is_named() {
    let node = named(
        "FLEXRAY-NM-NODE",
        "Brake",
        &tag(
            "TX-NM-PDU-REFS",
            "<TX-NM-PDU-REF DEST=\"NM-PDU\">/Pdus/Awake</TX-NM-PDU-REF>",
        ),
    );
    let content = [
        "<COMMUNICATION-CLUSTER-REF DEST=\"FLEXRAY-CLUSTER\">/Topology/Chassis</COMMUNICATION-CLUSTER-REF>".to_owned(),
        tag("NM-NODES", node),
        tag("NM-DATA-CYCLE", 16),
        tag("NM-VOTING-CYCLE", 4),
    ];
    let clusters = tag("NM-CLUSTERS", named("FLEXRAY-NM-CLUSTER", "Chassis", &content.concat()));
    let project = Project::new(1)
        .pdu("Awake", "Brake", 2, 0, ALL)
        .with("Awake", |pdu| pdu.signals = Some(Vec::new()));
    let messages = |votes: bool, period: u32| {
        let files = retyped(&flat(&project), "Awake", "NM-PDU", &tag("NM-VOTE-INFORMATION", votes));
        let files = with_element(&files, "Ecus", &named("NM-CONFIG", "Nm", &clusters));
        with_period(&files, period).schedule().done().messages().to_owned()
    };

    assert!(messages(true, 80).contains("this NM-VOTING-CYCLE expects it every 20 ms"));
    assert!(messages(false, 160).contains("this NM-DATA-CYCLE expects it every 80 ms"));
    assert_eq!(messages(true, 20) + &messages(false, 80), "");
}

#[test]
fn a_reception_queue_that_admits_static_slots_is_named() {
    let messages = |first: u32| {
        let range = tag("FLEXRAY-FIFO-RANGE", tag("RANGE-MAX", 2047) + &tag("RANGE-MIN", first));
        let queues = tag(
            "FLEXRAY-FIFOS",
            tag("FLEXRAY-FIFO-CONFIGURATION", tag("FIFO-RANGES", range)),
        );
        let project = Project::new(1)
            .ecu("Brake", ALL, Some(1))
            .pdu("Speed", "Brake", 2, 5, ALL);
        let given = flat(&project).replace("<KEY-SLOT-ID>", &(queues + "<KEY-SLOT-ID>"));
        given.schedule().done().messages().to_owned()
    };
    assert!(messages(3).contains("a FIFO of Brake admits slots 3 to 2047"));
    assert_eq!(messages(1024), "");
}

#[test]
fn a_jitter_of_the_reception_that_the_slots_exceed_is_named() {
    let is_named = |period_ms: u32, event: &str| {
        let files = flat(&Project::new(1).signal("Level", "Brake", 8, period_ms, ALL));
        let jitter = tag("JITTER", tag("CSE-CODE", 3) + &tag("CSE-CODE-FACTOR", 1));
        let given = extend(&files, "PERIODIC-EVENT-TRIGGERING", "Level_Period", &jitter)
            .replace("Level_Sent</EVENT-REF>", &format!("{event}</EVENT-REF>"));
        given.schedule().done().messages().contains("its JITTER is not kept to")
    };
    assert!(is_named(50, "Level_Received"));
    assert!(!is_named(40, "Level_Received") && !is_named(50, "Level_Sent"));
}

#[test]
fn an_n_pdu_that_is_too_rare_for_its_transport_protocol_is_named() {
    let project = Project::new(1)
        .pdu("Piece", "Brake", 8, 0, ALL)
        .with("Piece", |pdu| pdu.signals = Some(Vec::new()));
    let files = retyped(&flat(&project), "Piece", "N-PDU", "");
    let pieces = tag("N-PDU-REFS", "<N-PDU-REF DEST=\"N-PDU\">/Pdus/Piece</N-PDU-REF>");

    let iso = |pool: &str, timeout: &str| {
        let references = tag("TP-CONNECTION-CONTROL-REF", "/Ecus/Tp/Control") + &tag(pool, "/Ecus/Tp/Pool");
        let control = named("FLEXRAY-TP-CONNECTION-CONTROL", "Control", &tag(timeout, 0.05));
        let content = [
            tag("PDU-POOLS", named("FLEXRAY-TP-PDU-POOL", "Pool", &pieces)),
            tag("TP-CONNECTIONS", tag("FLEXRAY-TP-CONNECTION", references)),
            tag("TP-CONNECTION-CONTROLS", control),
        ];
        named("FLEXRAY-TP-CONFIG", "Tp", &content.concat())
    };
    let channel = tag("FLEXRAY-AR-TP-CHANNEL", pieces.clone() + &tag("TIMEOUT-AS", 0.05));
    for protocol in [
        iso("TX-PDU-POOL-REF", "TIMEOUT-AS"),
        iso("RX-PDU-POOL-REF", "TIMEOUT-AR"),
        named("FLEXRAY-AR-TP-CONFIG", "Tp", &tag("TP-CHANNELS", channel)),
    ] {
        let given = with_element(&files, "Ecus", &protocol);
        with_period(&given, 80).schedule().ends(0, &["expects it every 50 ms"]);
        assert_eq!(with_period(&given, 40).schedule().done().messages(), "");
    }
}

#[test]
fn a_new_pdu_whose_period_its_sender_cannot_count_is_named() {
    let files = flat(&Project::new(1).signal("Level", "Brake", 8, 50, ALL));
    let counting = |seconds: f64| {
        let base = tag("COM-CONFIGURATION-TX-TIME-BASE", seconds);
        extend(&files, "ECU-INSTANCE", "Brake", &base).schedule()
    };
    counting(0.025).ends(0, &["has a period of 40 ms, but Brake counts in steps of 25 ms"]);
    assert!(!counting(0.01).done().messages().contains("warning"));
}

#[test]
fn a_signal_that_carries_events_gets_no_cyclic_pdu() {
    let files = flat(
        &Project::new(1)
            .signal("Level", "Brake", 8, 20, ALL)
            .signal("Open", "Brake", 8, 20, ALL),
    );
    let signal = |reference: &str| format!("<{reference} DEST=\"SYSTEM-SIGNAL\">/SystemSignals/Open</{reference}>");
    let with_mapping = |files: &Files, kind: &str, content: String| {
        let mapping = named("SYSTEM-MAPPING", "Map", &tag("DATA-MAPPINGS", tag(kind, content)));
        files.replace("</SYSTEM>", &(tag("MAPPINGS", mapping) + "</SYSTEM>"))
    };
    let data = |policy: &str| {
        let properties = tag("SW-DATA-DEF-PROPS-CONDITIONAL", tag("SW-IMPL-POLICY", policy));
        let properties = tag("SW-DATA-DEF-PROPS", tag("SW-DATA-DEF-PROPS-VARIANTS", properties));
        let elements = tag("DATA-ELEMENTS", named("VARIABLE-DATA-PROTOTYPE", "Open", &properties));
        let files = with_element(&files, "Ecus", &named("SENDER-RECEIVER-INTERFACE", "Door", &elements));
        let element = tag("DATA-ELEMENT-IREF", tag("TARGET-DATA-PROTOTYPE-REF", "/Ecus/Door/Open"));
        with_mapping(
            &files,
            "SENDER-RECEIVER-TO-SIGNAL-MAPPING",
            element + &signal("SYSTEM-SIGNAL-REF"),
        )
    };
    let call = |files: &Files| with_mapping(files, "CLIENT-SERVER-TO-SIGNAL-MAPPING", signal("CALL-SIGNAL-REF"));
    let trigger = with_mapping(&files, "TRIGGER-TO-SIGNAL-MAPPING", signal("SYSTEM-SIGNAL-REF"));

    for given in [call(&files), trigger, data("QUEUED")] {
        let ran = given.schedule().ends(0, &["Open carries events", "gets no PDU"]);
        assert!(ran.files.text().contains("M_Level") && !ran.files.text().contains("M_Open"));
    }
    assert_eq!(data("STANDARD").schedule().done().messages(), "");

    let placed = call(&files.scheduled());
    assert_eq!(placed.schedule().ends(0, &["Open carries events"]).files, placed);
}

#[test]
fn each_twin_of_a_port_has_its_own_timeout() {
    let port = |seconds: f64, variant: u32| {
        let content = tag("COMMUNICATION-DIRECTION", "IN") + &tag("TIMEOUT", seconds);
        named("I-SIGNAL-PORT", "Tank_S_SP", &(only_in(variant) + &content))
    };
    let files = flat(&Project::new(2).pdu("Tank", "Brake", 2, 80, ALL));
    let single = named("I-SIGNAL-PORT", "Tank_S_SP", &tag("COMMUNICATION-DIRECTION", "IN"));
    for twins in [port(0.03, 1) + &port(0.3, 2), port(0.3, 1) + &port(0.03, 2)] {
        let ran = files.replace(&single, &twins).schedule();
        ran.ends(0, &["this TIMEOUT of Gateway expects it every 30 ms"]);
    }
}

#[test]
fn repetitions_of_an_event_that_come_faster_than_the_slots_are_named() {
    let is_named = |period_ms: u32, repetitions: u32| {
        let content = tag("NUMBER-OF-REPETITIONS", repetitions) + &tag("REPETITION-PERIOD", tag("VALUE", 0.02));
        let timings = format!("</CYCLIC-TIMING>{}", tag("EVENT-CONTROLLED-TIMING", content));
        let files = flat(&Project::new(1).pdu("Door", "Brake", 2, period_ms, ALL));
        let ran = files.replace("</CYCLIC-TIMING>", &timings).schedule().done();
        ran.messages().contains("this REPETITION-PERIOD expects it every 20 ms")
    };
    assert!(is_named(320, 3));
    assert!(!is_named(20, 3) && !is_named(320, 0));
}

#[test]
fn a_jitter_that_the_slots_within_a_cycle_exceed_is_named() {
    let is_named = |period_us: u32, jitter_us: u32| {
        let project = Project::new(1)
            .with_long_static_segment()
            .signal("Level", "Brake", 8, 5, ALL);
        let files = flat(&project.with("Level", |signal| signal.period_us = Some(period_us)));
        let jitter = tag("JITTER", tag("CSE-CODE", 0) + &tag("CSE-CODE-FACTOR", jitter_us));
        let given = extend(&files, "PERIODIC-EVENT-TRIGGERING", "Level_Period", &jitter)
            .replace("Level_Sent</EVENT-REF>", "Level_Received</EVENT-REF>");
        given.schedule().done().messages().contains("its JITTER is not kept to")
    };
    assert!(is_named(2500, 10) && is_named(2000, 500));
    assert!(!is_named(2500, 100));
}

/// Gives the ports of `Tank_S` in this direction a TIMEOUT.
fn supervised_tank(project: &Project, direction: &str, seconds: f64) -> Files {
    let start = tag("SHORT-NAME", "Tank_S_SP") + &tag("COMMUNICATION-DIRECTION", direction);
    flat(project).replace(&start, &(start.clone() + &tag("TIMEOUT", seconds)))
}

#[test]
fn a_receivers_timeout_runs_on_through_a_slot_without_a_renewed_pdu() {
    let project = Project::new(1).pdu("Tank", "Brake", 2, 100, ALL);
    let warning = "can stay away for 160 ms, but this TIMEOUT of Gateway expects it every 150 ms";
    supervised_tank(&project, "IN", 0.15).schedule().ends(0, &[warning]);

    for (direction, seconds) in [("IN", 0.16), ("OUT", 0.15)] {
        let ran = supervised_tank(&project, direction, seconds).schedule().done();
        assert!(!ran.messages().contains("warning"));
    }
}

#[test]
fn a_components_alive_timeout_is_named() {
    let files = flat(&Project::new(1).signal("Level", "Brake", 8, 80, ALL));
    let messages = |seconds: f64, supervised: &str| {
        let specification = tag("DATA-ELEMENT-REF", supervised) + &tag("ALIVE-TIMEOUT", seconds);
        let specifications = tag("REQUIRED-COM-SPECS", tag("NONQUEUED-RECEIVER-COM-SPEC", specification));
        let ports = tag("PORTS", named("R-PORT-PROTOTYPE", "Fuel", &specifications));
        let elements = ["Level", "Heat"].map(|name| named("VARIABLE-DATA-PROTOTYPE", name, ""));
        let software = named("APPLICATION-SW-COMPONENT-TYPE", "Gauge", &ports)
            + &named(
                "SENDER-RECEIVER-INTERFACE",
                "Tank",
                &tag("DATA-ELEMENTS", elements.concat()),
            );

        let element =
            tag("CONTEXT-PORT-REF", "/Ecus/Gauge/Fuel") + &tag("TARGET-DATA-PROTOTYPE-REF", "/Ecus/Tank/Level");
        let content = tag("DATA-ELEMENT-IREF", element) + &tag("SYSTEM-SIGNAL-REF", "/SystemSignals/Level");
        let mappings = tag("DATA-MAPPINGS", tag("SENDER-RECEIVER-TO-SIGNAL-MAPPING", content));
        let mappings = tag("MAPPINGS", named("SYSTEM-MAPPING", "Map", &mappings));
        let given = with_element(&files, "Ecus", &software).replace("</SYSTEM>", &(mappings + "</SYSTEM>"));
        given.schedule().done().messages().to_owned()
    };
    assert!(messages(0.03, "/Ecus/Tank/Level").contains("this ALIVE-TIMEOUT of Gauge expects it every 30 ms"));
    for (seconds, supervised) in [
        (0.2, "/Ecus/Tank/Level"),
        (0.0, "/Ecus/Tank/Level"),
        (0.03, "/Ecus/Tank/Heat"),
    ] {
        assert_eq!(messages(seconds, supervised), "");
    }
}

#[test]
fn a_signals_latency_counts_all_slots_of_its_fast_pdu() {
    let project = Project::new(1)
        .with_long_static_segment()
        .pdu("Tank", "Brake", 2, 5, ALL);
    let files = flat(&project.with("Tank", |pdu| pdu.period_us = Some(2500)));
    let is_named = |milliseconds: u32| {
        let content = tag("I-SIGNAL-REF", "/Signals/Tank_S") + &tag("TD-EVENT-TYPE", "I-SIGNAL-AVAILABLE-FOR-RTE");
        let event = tag("TIMING-DESCRIPTIONS", named("TD-EVENT-I-SIGNAL", "Arrival", &content));
        let maximum = tag("MAXIMUM", tag("CSE-CODE", 3) + &tag("CSE-CODE-FACTOR", milliseconds));
        let age = named(
            "AGE-CONSTRAINT",
            "Age",
            &(maximum + &tag("SCOPE-REF", "/Ecus/Limits/Arrival")),
        );
        let timing = named("SYSTEM-TIMING", "Limits", &(event + &tag("TIMING-REQUIREMENTS", age)));
        let ran = with_element(&files, "Ecus", &timing).schedule().done();
        ran.messages().contains("Tank_S must not wait longer")
    };
    assert!(is_named(2) && !is_named(4));
}
