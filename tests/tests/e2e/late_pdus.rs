//! Limits on how late a PDU may come that are neither periods nor deadlines.

use varislot_tests::{ALL, Files, Project};

use crate::sources::{flat, named, retyped, tag, triggering};
use crate::with_element;

fn messages(files: &Files) -> String {
    files.schedule().done().messages().to_owned()
}

#[test]
fn a_period_whose_tolerance_the_slots_exceed_is_named() {
    let with_tolerance = |period_ms: u32, tolerance: &str| {
        let files = flat(&Project::new(1).pdu("Tank", "Brake", 2, period_ms, ALL));
        messages(&files.replace(
            "<TIME-PERIOD>",
            &format!("<TIME-PERIOD>{}", tag("TOLERANCE", tolerance)),
        ))
    };
    let absolute = |seconds: f64| tag("ABSOLUTE-TOLERANCE", tag("ABSOLUTE", seconds));
    let relative = tag("RELATIVE-TOLERANCE", tag("RELATIVE", 5));

    let warning = "can stay away for 160 ms, but this TOLERANCE expects it every 105 ms";
    assert!(with_tolerance(100, &absolute(0.005)).contains(warning));
    assert!(with_tolerance(100, &relative).contains(warning));
    for (period_ms, tolerance) in [(80, relative), (100, absolute(0.06)), (100, absolute(0.0))] {
        assert!(
            !with_tolerance(period_ms, &tolerance).contains("warning"),
            "{tolerance}"
        );
    }
}

#[test]
fn a_first_timeout_below_the_time_between_slots_is_named() {
    let files = flat(&Project::new(1).pdu("Tank", "Brake", 2, 80, ALL));
    for (direction, ecu) in [("OUT", "Brake"), ("IN", "Gateway")] {
        let port = tag("SHORT-NAME", "Tank_S_SP") + &tag("COMMUNICATION-DIRECTION", direction);
        let supervised = |seconds: f64| files.replace(&port, &(port.clone() + &tag("FIRST-TIMEOUT", seconds)));
        assert!(messages(&supervised(0.05)).contains(&format!("this FIRST-TIMEOUT of {ecu} expects it every 50 ms")));
        assert_eq!(messages(&supervised(0.5)), "");
    }
}

#[test]
fn a_secured_pdu_whose_timestamp_can_expire_in_the_wait_is_named() {
    let project = Project::new(1)
        .pdu("Plain", "Brake", 2, 80, ALL)
        .pdu("Sealed", "Brake", 8, 0, ALL)
        .with("Sealed", |pdu| pdu.signals = Some(Vec::new()));
    let files = retyped(
        &flat(&project),
        "Sealed",
        "SECURED-I-PDU",
        &triggering("PAYLOAD-REF", "Plain"),
    );
    let port = tag("SHORT-NAME", "Sealed_PP") + &tag("COMMUNICATION-DIRECTION", "IN");
    let accepting = |seconds: f64| {
        let window = tag("TIMESTAMP-RX-ACCEPTANCE-WINDOW", seconds);
        messages(&files.replace(&port, &(port.clone() + &window)))
    };
    assert!(accepting(0.03).contains("ACCEPTANCE-WINDOW expects it every 30 ms"));
    assert_eq!(accepting(0.1), "");
}

#[test]
fn each_timeout_of_a_transport_protocol_counts_for_its_own_pool() {
    let project = Project::new(1)
        .pdu("Piece", "Brake", 8, 0, ALL)
        .with("Piece", |pdu| pdu.signals = Some(Vec::new()));
    let files = retyped(&flat(&project), "Piece", "N-PDU", "");
    let files = files.and("varislot.toml", "[[timing]]\nitem = 'Piece'\nperiod = '80 ms'");
    let pieces = tag("N-PDU-REFS", tag("N-PDU-REF", "/Pdus/Piece"));
    let is_named = |kind: &str, content: String, timeout: &str| {
        let given = with_element(&files, "Ecus", &named(kind, "Tp", &content));
        messages(&given).contains(&format!("this {timeout} expects it every 50 ms"))
    };
    let is_named_by_iso = |pool: &str, timeout: &str| {
        let references = tag("TP-CONNECTION-CONTROL-REF", "/Ecus/Tp/Control") + &tag(pool, "/Ecus/Tp/Pool");
        let control = named("FLEXRAY-TP-CONNECTION-CONTROL", "Control", &tag(timeout, 0.05));
        let content = [
            tag("PDU-POOLS", named("FLEXRAY-TP-PDU-POOL", "Pool", &pieces)),
            tag("TP-CONNECTIONS", tag("FLEXRAY-TP-CONNECTION", references)),
            tag("TP-CONNECTION-CONTROLS", control),
        ];
        is_named("FLEXRAY-TP-CONFIG", content.concat(), timeout)
    };

    assert!(is_named_by_iso("TX-PDU-POOL-REF", "TIMEOUT-CR") && is_named_by_iso("RX-PDU-POOL-REF", "TIMEOUT-BS"));
    assert!(!is_named_by_iso("TX-PDU-POOL-REF", "TIMEOUT-BS"));
    for timeout in ["TIMEOUT-AR", "TIMEOUT-BS", "TIMEOUT-CR"] {
        let channel = tag("FLEXRAY-AR-TP-CHANNEL", pieces.clone() + &tag(timeout, 0.05));
        assert!(is_named("FLEXRAY-AR-TP-CONFIG", tag("TP-CHANNELS", channel), timeout));
    }
}

/// `Tank` has a period of 20 ms in the first variant, and of 5 ms in the second.
fn slower_in_the_first(edit: impl Fn(Files) -> Files) -> Files {
    let [first, second] = [20, 5].map(|ms| edit(flat(&Project::new(1).pdu("Tank", "Brake", 2, ms, ALL))));
    crate::independence::twinned(&first, &second)
}

#[test]
fn a_pdu_is_renewed_as_seldom_as_the_variant_with_the_limit_has_it() {
    let port = tag("SHORT-NAME", "Tank_S_SP") + &tag("COMMUNICATION-DIRECTION", "IN");
    let supervised = slower_in_the_first(|files| files.replace(&port, &(port.clone() + &tag("TIMEOUT", 0.015))));
    assert!(messages(&supervised).contains("can stay away for 20 ms"));

    let hurried =
        slower_in_the_first(|files| files).and("varislot.toml", "[[timing]]\nitem = 'Tank_S'\nperiod = '10 ms'");
    assert!(messages(&hurried).contains("Tank is renewed only every 20 ms"));
}
