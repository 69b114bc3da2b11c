//! A small network in ARXML, and the ways in which each aspect of it can differ between variants.

use varislot_tests::{ALL, Files, Project, Signal};

use super::family::Form::{Described, Edited};
use super::family::{Family, Form, with_period};
use crate::real_forms::{in_partial_network, members, with_group};
use crate::sources::{container, extend, flat, multiplexer, named, retyped, tag, triggering};
use crate::with_element;

pub const ARXML: Family = Family {
    name: "Arxml",
    plain,
    write: flat,
    aspects: &[
        CLUSTER,
        KEY_SLOTS,
        SIZES,
        PERIODS,
        ROUTES,
        LOOSE_SIGNALS,
        FRAMES,
        MODES,
        PORTS,
        LIMITS,
        SIGNAL_KINDS,
        GROUPS,
        BEYOND,
        NODES,
        WRAPPERS,
        PDU_KINDS,
    ],
};

fn plain() -> Project {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    project
        .with_long_static_segment()
        .ecu("Brake", ALL, Some(1))
        .ecu("Steer", ALL, Some(2))
        .ecu("Body", ALL, None)
        .pdu("Outer", "Brake", 14, 20, ALL)
        .with("Outer", |pdu| pdu.signals = Some(Vec::new()))
        .pdu("One", "Brake", 2, 20, ALL)
        .pdu("Two", "Brake", 2, 20, ALL)
        .pdu("Three", "Brake", 2, 20, ALL)
        .pdu("Angle", "Steer", 4, 10, ALL)
        .with("Angle", |pdu| pdu.receivers.push("Brake".into()))
        .signal("Level", "Brake", 8, 20, ALL)
        .signal("Lamp", "Brake", 4, 20, ALL)
}

const CLUSTER: &[Form] = &[
    Described("both channels", |project| Project {
        both_channels: true,
        ..project
    }),
    Described("FlexRay 3.0", |project| Project {
        protocol: "3.0",
        ..project
    }),
];

pub const KEY_SLOTS: &[Form] = &[
    Described("Body has key slot 3", |project| project.ecu("Body", ALL, Some(3))),
    Described("Steer has key slot 4", |project| project.ecu("Steer", ALL, Some(4))),
    Described("Body has key slot 2", |project| {
        project.ecu("Steer", ALL, None).ecu("Body", ALL, Some(2))
    }),
    Described("Clock has key slot 3", |project| project.ecu("Clock", ALL, Some(3))),
];

const SIZES: &[Form] = &[
    Described("Two is long", |project| project.with("Two", |pdu| pdu.bits = 64)),
    Described("One is full", |project| project.with("One", |pdu| pdu.bits = 8)),
    Described("Level is long", |project| {
        project.with("Level", |signal| signal.bits = 24)
    }),
    Described("each has its signal in the second byte", |mut project| {
        let signals = project
            .messages
            .iter_mut()
            .flat_map(|pdu| pdu.signals.iter_mut().flatten());
        signals.for_each(|signal| signal.start = 8);
        project
    }),
];

const PERIODS: &[Form] = &[
    Described("Two is fast", |project| with_period(project, "Two", 5000)),
    Described("Two is faster than the cycle", |project| {
        with_period(project, "Two", 2500)
    }),
    Described("One is slow", |project| with_period(project, "One", 80_000)),
    Described("Three is oversampled", |project| with_period(project, "Three", 30_000)),
    Described("Two has no period", |project| {
        project.with("Two", |pdu| pdu.period_us = None)
    }),
    Described("Level is fast", |project| with_period(project, "Level", 5000)),
    Described("Level has no period", |project| {
        project.with("Level", |signal| signal.period_us = None)
    }),
    Described("Level has a window", |project| {
        project.with("Level", |signal| signal.window_us = Some((10_000, 15_000)))
    }),
];

const ROUTES: &[Form] = &[
    Described("Body receives Two", |project| {
        project.with("Two", |pdu| pdu.receivers.push("Body".into()))
    }),
    Described("Body receives Level", |project| {
        project.with("Level", |signal| signal.receivers.push("Body".into()))
    }),
    Described("Body sends Angle", |project| {
        project.with("Angle", |pdu| pdu.sender = "Body".into())
    }),
    Described("Steer sends Level", |project| {
        project.with("Level", |signal| signal.sender = "Steer".into())
    }),
    Described("Body alone receives Angle", |project| {
        project.with("Angle", |pdu| pdu.receivers = vec!["Body".into()])
    }),
];

const LOOSE_SIGNALS: &[Form] = &[
    Described("a further signal", |project| {
        project.signal("Heat", "Brake", 8, 20, ALL)
    }),
    Described("a PDU has the further signal", |project| with_heat(project, "Tank")),
    Described("another PDU has the further signal", |project| {
        with_heat(project, "Oil")
    }),
];

fn with_heat(project: Project, pdu: &str) -> Project {
    let heat = Signal {
        name: "Heat".into(),
        bits: 8,
        start: 0,
        big_endian: false,
    };
    let project = project.pdu(pdu, "Brake", 2, 20, ALL);
    project.with(pdu, |pdu| pdu.signals = Some(vec![heat]))
}

const FRAMES: &[Form] = &[
    Described("Angle is in slot 5", |project| project.frame(5, 0, 2, &[("Angle", 0)])),
    Described("Angle is in slot 6", |project| project.frame(6, 1, 2, &[("Angle", 4)])),
    Described("Angle is in a dynamic slot", |project| {
        project.frame(70, 0, 1, &[("Angle", 0)])
    }),
    Described("Angle is in two slots", |project| {
        project.frame(5, 0, 2, &[("Angle", 0)]).frame(7, 0, 2, &[("Angle", 0)])
    }),
    Described("Outer is in slot 5", |project| project.frame(5, 0, 1, &[("Outer", 0)])),
    Described("Three is in slot 5", |project| project.frame(5, 0, 4, &[("Three", 0)])),
    Described("Three and One are in slot 5", |project| {
        project.frame(5, 0, 4, &[("Three", 0), ("One", 2)])
    }),
];

const MODES: &[Form] = &[
    Edited("Three is also sent on events", |files| {
        let timings = "</CYCLIC-TIMING><EVENT-CONTROLLED-TIMING></EVENT-CONTROLLED-TIMING>";
        files.replace_after("<I-SIGNAL-I-PDU><SHORT-NAME>Three<", "</CYCLIC-TIMING>", timings)
    }),
    Edited("One has a silent mode", |files| {
        let filter = tag("DATA-FILTER", tag("DATA-FILTER-TYPE", "NEW-IS-WITHIN"));
        let conditions = tag(
            "TRANSMISSION-MODE-CONDITIONS",
            tag("TRANSMISSION-MODE-CONDITION", filter),
        );
        let mode = "<TRANSMISSION-MODE-TRUE-TIMING>";
        files.replace_after("<I-SIGNAL-I-PDU><SHORT-NAME>One<", mode, &(conditions + mode))
    }),
    Edited("One has a signal with an update bit", |files| {
        let bit = tag("UPDATE-INDICATION-BIT-POSITION", 16);
        extend(
            &with_length(files, "One", 3),
            "I-SIGNAL-TO-I-PDU-MAPPING",
            "One_S",
            &bit,
        )
    }),
];

fn with_length(files: &Files, pdu: &str, bytes: u32) -> Files {
    files.map(|text| {
        let start = format!("<I-SIGNAL-I-PDU>{}<LENGTH>", tag("SHORT-NAME", pdu));
        let (head, rest) = text.split_once(&start).unwrap();
        format!("{head}{start}{bytes}{}", &rest[1..])
    })
}

const PORTS: &[Form] = &[
    Edited("Gateway has only a signal port for Two", |files| {
        without_port(files, "I-PDU-PORT", "Gateway/ToA/Two_PP")
    }),
    Edited("Brake has only a signal port for Two", |files| {
        without_port(files, "I-PDU-PORT", "Brake/ToA/Two_PP")
    }),
    Edited("Two has no sender", |files| {
        let files = without_port(files, "I-PDU-PORT", "Brake/ToA/Two_PP");
        without_port(&files, "I-SIGNAL-PORT", "Brake/ToA/Two_S_SP")
    }),
    Edited("Lamp has no sender", |files| {
        without_port(files, "I-SIGNAL-PORT", "Brake/ToA/Lamp_SP")
    }),
    Edited("Lamp has no receiver", |files| {
        without_port(files, "I-SIGNAL-PORT", "Gateway/ToA/Lamp_SP")
    }),
];

fn without_port(files: &Files, kind: &str, port: &str) -> Files {
    files.replace(&format!("<{kind}-REF DEST=\"{kind}\">/Ecus/{port}</{kind}-REF>"), "")
}

const LIMITS: &[Form] = &[
    Edited("Two is supervised", |files| supervised(files, "Two_S_SP")),
    Edited("Lamp is supervised", |files| supervised(files, "Lamp_SP")),
    Edited("Two has a latency", |files| with_latency(files, "Two_S")),
    Edited("Lamp has a latency", |files| with_latency(files, "Lamp")),
    Edited("Brake counts in steps of 3 ms", |files| {
        extend(
            files,
            "ECU-INSTANCE",
            "Brake",
            &tag("COM-CONFIGURATION-TX-TIME-BASE", 0.003),
        )
    }),
];

fn supervised(files: &Files, port: &str) -> Files {
    let start = tag("SHORT-NAME", port) + &tag("COMMUNICATION-DIRECTION", "IN");
    files.replace(&start, &(start.clone() + &tag("TIMEOUT", 0.015)))
}

fn with_latency(files: &Files, signal: &str) -> Files {
    let content =
        tag("I-SIGNAL-REF", format!("/Signals/{signal}")) + &tag("TD-EVENT-TYPE", "I-SIGNAL-AVAILABLE-FOR-RTE");
    let event = tag("TIMING-DESCRIPTIONS", named("TD-EVENT-I-SIGNAL", "Arrival", &content));
    let maximum = tag("MAXIMUM", tag("CSE-CODE", 3) + &tag("CSE-CODE-FACTOR", 12));
    let age = named(
        "AGE-CONSTRAINT",
        "Age",
        &(maximum + &tag("SCOPE-REF", "/Ecus/Limits/Arrival")),
    );
    let timing = named("SYSTEM-TIMING", "Limits", &(event + &tag("TIMING-REQUIREMENTS", age)));
    with_element(files, "Ecus", &timing)
}

const SIGNAL_KINDS: &[Form] = &[
    Edited("Level is an array", |files| {
        extend(files, "I-SIGNAL", "Level", &tag("I-SIGNAL-TYPE", "ARRAY"))
    }),
    Edited("Level has a dynamic length", |files| {
        extend(files, "SYSTEM-SIGNAL", "Level", &tag("DYNAMIC-LENGTH", true))
    }),
    Edited("One has a dynamic length", |files| {
        extend(files, "SYSTEM-SIGNAL", "One_S", &tag("DYNAMIC-LENGTH", true))
    }),
    Edited("Lamp is in a group", |files| {
        let member = "<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/Lamp</I-SIGNAL-REF>";
        with_element(
            files,
            "Signals",
            &named("I-SIGNAL-GROUP", "Lights", &tag("I-SIGNAL-REFS", member)),
        )
    }),
];

const GROUPS: &[Form] = &[
    Edited("One and Two run together", |files| {
        with_group(files, "Brake", "Main", "OUT", &members(&["One", "Two"]))
    }),
    Edited("all run together", |files| {
        with_group(
            files,
            "Brake",
            "Main",
            "OUT",
            &members(&["Outer", "One", "Two", "Three"]),
        )
    }),
    Edited("One and Two sleep", |files| {
        in_partial_network(
            &with_group(files, "Brake", "Main", "OUT", &members(&["One", "Two"])),
            "Main",
        )
    }),
    Edited("Gateway has One and Three in a mode", |files| {
        let content = tag("COMMUNICATION-MODE", "Towing") + &members(&["One", "Three"]);
        with_group(files, "Gateway", "Towing", "IN", &content)
    }),
    Edited("Gateway has a group", |files| {
        with_group(files, "Gateway", "Input", "IN", &members(&["One", "Angle"]))
    }),
];

const BEYOND: &[Form] = &[
    Edited("Brake forwards Angle into One", |files| {
        let target = tag("TARGET-I-PDU", triggering("TARGET-I-PDU-REF", "One"));
        let mapping = tag("I-PDU-MAPPING", triggering("SOURCE-I-PDU-REF", "Angle") + &target);
        let content = tag("ECU-REF", "/Ecus/Brake") + &tag("I-PDU-MAPPINGS", mapping);
        with_element(files, "Ecus", &named("GATEWAY", "Router", &content))
    }),
    Edited("a transport protocol carries Three", |files| {
        let connection = tag("FLEXRAY-TP-CONNECTION", tag("DIRECT-TP-SDU-REF", "/Pdus/Three"));
        with_element(
            files,
            "Ecus",
            &named("FLEXRAY-TP-CONFIG", "Tp", &tag("TP-CONNECTIONS", connection)),
        )
    }),
    Edited("SOME/IP cuts Three into One", |files| {
        let connection = triggering("TP-SDU-REF", "Three") + &triggering("TRANSPORT-PDU-REF", "One");
        let connections = tag("TP-CONNECTIONS", tag("SOMEIP-TP-CONNECTION", connection));
        with_element(files, "Ecus", &named("SOMEIP-TP-CONFIG", "Segments", &connections))
    }),
    Edited("Three has an unknown element", |files| {
        extend(files, "I-SIGNAL-I-PDU", "Three", &tag("SURPRISE", 1))
    }),
];

const NODES: &[Form] = &[
    Edited("Brake has key-slot-only mode", |files| {
        let key_slot = tag("KEY-SLOT-ID", 1);
        files.replace(&key_slot, &(key_slot.clone() + &tag("KEY-SLOT-ONLY-ENABLED", true)))
    }),
    Edited("Brake has a second key slot", |files| {
        let key_slot = tag("KEY-SLOT-ID", 1);
        let second = tag("SECOND-KEY-SLOT-ID", 8) + &tag("TWO-KEY-SLOT-MODE", true);
        files.replace(&key_slot, &(key_slot.clone() + &second))
    }),
    Edited("Brake has a second controller", with_second_controller),
];

fn with_second_controller(files: &Files) -> Files {
    let kind = "FLEXRAY-COMMUNICATION-CONTROLLER";
    let settings = tag(&format!("{kind}-CONDITIONAL"), tag("KEY-SLOT-ID", 9));
    let controller = named(kind, "Other", &tag(&format!("{kind}-VARIANTS"), settings));
    let connector = named(
        "FLEXRAY-COMMUNICATION-CONNECTOR",
        "Extra",
        &tag("COMM-CONTROLLER-REF", "/Ecus/Brake/Other"),
    );
    let entry = tag(
        "COMMUNICATION-CONNECTOR-REF-CONDITIONAL",
        tag("COMMUNICATION-CONNECTOR-REF", "/Ecus/Brake/Extra"),
    );
    let ecu = "<ECU-INSTANCE><SHORT-NAME>Brake<";
    files
        .replace_after(ecu, "</COMM-CONTROLLERS>", &(controller + "</COMM-CONTROLLERS>"))
        .replace_after(ecu, "</CONNECTORS>", &(connector + "</CONNECTORS>"))
        .replace_after(
            "/Ecus/Brake/ToA<",
            "</COMM-CONNECTORS>",
            &(entry + "</COMM-CONNECTORS>"),
        )
}

const WRAPPERS: &[Form] = &[
    Edited("Outer contains One and Two", |files| {
        retyped(
            files,
            "Outer",
            "CONTAINER-I-PDU",
            &container("SHORT-HEADER", &["One", "Two"]),
        )
    }),
    Edited("Outer contains all three", |files| {
        let contents = container("LONG-HEADER", &["One", "Two", "Three"]);
        retyped(files, "Outer", "CONTAINER-I-PDU", &contents)
    }),
    Edited("Outer multiplexes", |files| {
        retyped(
            files,
            "Outer",
            "MULTIPLEXED-I-PDU",
            &multiplexer("One", &["Two", "Three"]),
        )
    }),
    Edited("Outer secures Two", |files| {
        retyped(files, "Outer", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "Two"))
    }),
    Edited("Outer secures One", |files| {
        retyped(files, "Outer", "SECURED-I-PDU", &triggering("PAYLOAD-REF", "One"))
    }),
    Edited("Outer is the authenticator of Two", |files| {
        let content = triggering("PAYLOAD-REF", "Two") + &tag("USE-AS-CRYPTOGRAPHIC-I-PDU", true);
        retyped(files, "Outer", "SECURED-I-PDU", &content)
    }),
];

const PDU_KINDS: &[Form] = &[
    Edited("Angle is for network management", |files| {
        retyped(files, "Angle", "NM-PDU", "")
    }),
    Edited("Angle is of another module", |files| {
        retyped(files, "Angle", "GENERAL-PURPOSE-I-PDU", "")
    }),
];
