//! A small network in FIBEX, and the ways in which each aspect of it can differ between variants.

use varislot_tests::{ALL, Files, Project};

use super::arxml_forms::KEY_SLOTS;
use super::family::Form::{Described, Edited};
use super::family::{Family, Form, with_period};
use crate::fibex_forms::{extend, flat, fx};
use crate::sources::tag;

pub const FIBEX: Family = Family {
    name: "Fibex",
    plain,
    write: |project| flat(project, "3.1.0"),
    aspects: &[
        KEY_SLOTS, SIZES, PERIODS, ROUTES, FRAMES, TIMINGS, PORTS, KINDS, BEYOND, NODES, PARTS,
    ],
};

/// `One` is in the frame `f0` of `ft0`, `Two` in `f1`, and so on.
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
        .pdu("One", "Brake", 4, 20, ALL)
        .pdu("Two", "Brake", 2, 20, ALL)
        .pdu("Angle", "Steer", 4, 10, ALL)
        .frame(1, 0, 4, &[("One", 0)])
        .frame(3, 0, 4, &[("Two", 0)])
        .frame(5, 0, 2, &[("Angle", 0)])
}

const SIZES: &[Form] = &[
    Described("Two is long", |project| project.with("Two", |pdu| pdu.bits = 64)),
    Described("One fills its frame", |project| {
        project.with("One", |pdu| pdu.bits = 128)
    }),
];

const PERIODS: &[Form] = &[
    Described("Two is fast", |project| with_period(project, "Two", 5000)),
    Described("Two is faster than the cycle", |project| {
        with_period(project, "Two", 2500)
    }),
    Described("One is slow", |project| with_period(project, "One", 80_000)),
    Described("Two is oversampled", |project| with_period(project, "Two", 30_000)),
    Described("Two has no period", |project| {
        project.with("Two", |pdu| pdu.period_us = None)
    }),
];

const ROUTES: &[Form] = &[
    Described("Body receives Two", |project| {
        project.with("Two", |pdu| pdu.receivers.push("Body".into()))
    }),
    Described("Body receives One", |project| {
        project.with("One", |pdu| pdu.receivers.push("Body".into()))
    }),
    Described("Body sends Angle", |project| {
        project.with("Angle", |pdu| pdu.sender = "Body".into())
    }),
    Described("nobody receives Angle", |project| {
        project.with("Angle", |pdu| pdu.receivers.clear())
    }),
];

const FRAMES: &[Form] = &[
    Described("Two is in slot 7", |mut project| {
        project.frames[1].slot = 7;
        project
    }),
    Described("Two is in another cycle of slot 1", |mut project| {
        project.frames[1].slot = 1;
        project.frames[1].base = 1;
        project
    }),
    Described("Three is beside Two", |project| {
        let mut project = project.pdu("Three", "Brake", 2, 20, ALL);
        project.frames[1].pdus.push(("Three".into(), 10));
        project
    }),
    Described("Three is in slot 8", |project| {
        project
            .pdu("Three", "Brake", 2, 20, ALL)
            .frame(8, 0, 4, &[("Three", 0)])
    }),
    Described("Three has no frame", |project| {
        project.pdu("Three", "Brake", 2, 20, ALL)
    }),
    Described("Angle is in a dynamic slot", |mut project| {
        project.frames[2].slot = 70;
        project
    }),
];

const TIMINGS: &[Form] = &[
    Edited("Two is also sent on events", |files| {
        with_timing(files, "ptTwo", &fx("EVENT-CONTROLLED-TIMING", ""))
    }),
    Edited("One runs on a condition", |files| {
        let end = "</fx:REPEATING-TIME-RANGE>";
        files.replace_after(
            "ID=\"ptOne\"",
            end,
            &(end.to_owned() + &fx("ACTIVE-CONDITION", "towing")),
        )
    }),
    Edited("the frame of Two has a period", |files| {
        let period = fx("REPEATING-TIME-RANGE", fx("VALUE", "PT0.02S"));
        with_timing(files, "ft1", &fx("CYCLIC-TIMING", period))
    }),
    Edited("the frame of Two is sent on events", |files| {
        with_timing(files, "ft1", &fx("EVENT-CONTROLLED-TIMING", ""))
    }),
];

fn with_timing(files: &Files, triggering: &str, timing: &str) -> Files {
    let anchor = format!(" ID=\"{triggering}\"");
    files.replace_after(&anchor, "<fx:TIMINGS>", &format!("<fx:TIMINGS>{timing}"))
}

const PORTS: &[Form] = &[
    Edited("Gateway takes one signal of Two", |files| {
        let signal = "<fx:INCLUDED-SIGNAL ID=\"one\"><fx:SIGNAL-INSTANCE-REF ID-REF=\"siTwo_S\"/></fx:INCLUDED-SIGNAL>";
        files.replace_after("iGateway1Two", "<fx:COMPLETE-PDU/>", &fx("INCLUDED-SIGNALS", signal))
    }),
    Edited("Two has an update bit", |files| {
        let bit = fx("PDU-UPDATE-BIT-POSITION", 120);
        let longer = files.map(|text| {
            let (head, rest) = text.split_once("Two_Frame</ho:SHORT-NAME>").unwrap();
            let (_, tail) = rest.split_once("</fx:BYTE-LENGTH>").unwrap();
            format!("{head}Two_Frame</ho:SHORT-NAME>{}{tail}", fx("BYTE-LENGTH", 16))
        });
        extend(&longer, "pi1Two", &bit)
    }),
];

const KINDS: &[Form] = &[
    Edited("Two is for diagnosis", |files| {
        extend(files, "pTwo", &fx("PDU-TYPE", "DIAG-RESPONSE"))
    }),
    Edited("the frame of Two is for transport", |files| {
        extend(files, "f1", &fx("FRAME-TYPE", "TPL"))
    }),
];

const BEYOND: &[Form] = &[
    Edited("a gateway forwards Angle into One", |files| {
        let route = fx("SOURCE", "<fx:PDU-TRIGGERING-REF ID-REF=\"ptAngle\"/>")
            + &fx("TARGET", "<fx:PDU-TRIGGERING-REF ID-REF=\"ptOne\"/>");
        let gateways = fx(
            "GATEWAYS",
            format!("<fx:GATEWAY ID=\"g\">{}</fx:GATEWAY>", fx("PDU-MAPPING", route)),
        );
        files.replace("</fx:ECUS>", &format!("</fx:ECUS>{gateways}"))
    }),
    Edited("Two has an unknown element", |files| {
        extend(files, "pTwo", &fx("SURPRISE", 1))
    }),
];

const NODES: &[Form] = &[
    Edited("Brake has single-slot mode", |files| {
        extend(files, "ccBrake", &tag("flexray:SINGLE-SLOT-ENABLED", true))
    }),
    Edited("Brake has a second controller", |files| {
        let usage = tag("flexray:KEY-SLOT-USAGE", tag("flexray:SYNC", 9));
        let controller = format!("<fx:CONTROLLER ID=\"other\">{usage}</fx:CONTROLLER></fx:CONTROLLERS>");
        let connector = "<fx:CONNECTOR ID=\"extra\"><fx:CHANNEL-REF ID-REF=\"a\"/>\
            <fx:CONTROLLER-REF ID-REF=\"other\"/></fx:CONNECTOR></fx:CONNECTORS>";
        files
            .replace_after("ID=\"eBrake\"", "</fx:CONTROLLERS>", &controller)
            .replace_after("ID=\"eBrake\"", "</fx:CONNECTORS>", connector)
    }),
];

const PARTS: &[Form] = &[
    Edited("One has a fast part", |files| with_part(files, "One", "PT0.005S")),
    Edited("One has a slow part", |files| with_part(files, "One", "PT0.04S")),
    Edited("Two has a fast part", |files| with_part(files, "Two", "PT0.005S")),
];

fn with_part(files: &Files, outer: &str, period: &str) -> Files {
    let reference = "<fx:PDU-REF ID-REF=\"pPart\"/>";
    let timings = fx(
        "TIMINGS",
        fx("CYCLIC-TIMING", fx("REPEATING-TIME-RANGE", fx("VALUE", period))),
    );
    let triggering = format!("<fx:PDU-TRIGGERING ID=\"ptPart\">{timings}{reference}</fx:PDU-TRIGGERING>");
    let part = format!(
        "<fx:PDU ID=\"pPart\">{}{}</fx:PDU>",
        tag("ho:SHORT-NAME", "Part"),
        fx("BYTE-LENGTH", 1)
    );
    extend(
        files,
        &format!("p{outer}"),
        &fx("MULTIPLEXER", fx("SWITCHED-PDU-INSTANCE", reference)),
    )
    .replace("</fx:PDU-TRIGGERINGS>", &(triggering + "</fx:PDU-TRIGGERINGS>"))
    .replace("</fx:PDUS>", &(part + "</fx:PDUS>"))
}
