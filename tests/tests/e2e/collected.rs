//! PDUs that do not send their container themselves.

use varislot_tests::frames::frames;
use varislot_tests::{ALL, Files, Project};

use crate::protocols::messages;
use crate::sources::{container, flat, retyped, tag};
use crate::waits::{bare, with_age};

/// `Level` and `Mate` travel in `Box`, and only `Mate` may trigger that.
fn boxed(mate_ms: u32, mate_trigger: &str, properties: &str) -> Files {
    let project = Project::new(1).pdu("Level", "Brake", 2, 80, ALL);
    let project = bare(project.pdu("Mate", "Brake", 2, mate_ms, ALL), "Box", 8);
    let contents = properties.to_owned() + &container("NO-HEADER", &["Level", "Mate"]);
    let files = retyped(&flat(&project), "Box", "CONTAINER-I-PDU", &contents);
    with_trigger(&with_trigger(&files, "Level", "NEVER"), "Mate", mate_trigger)
}

fn with_trigger(files: &Files, pdu: &str, trigger: &str) -> Files {
    let head = format!("<I-SIGNAL-I-PDU>{}{}", tag("SHORT-NAME", pdu), tag("LENGTH", 2));
    files.replace(
        &head,
        &(head.clone() + &tag("CONTAINED-I-PDU-PROPS", tag("TRIGGER", trigger))),
    )
}

/// `Level` may be 20 ms old.
fn urgent(files: &Files) -> Files {
    let event = tag("I-PDU-REF", "/Pdus/Level") + &tag("TD-EVENT-TYPE", "I-PDU-RECEIVED-BY-COM");
    with_age(files, "TD-EVENT-I-PDU", &event)
}

#[test]
fn a_pdu_without_trigger_or_timeout_waits_for_the_next_that_has_one() {
    let ran = urgent(&boxed(15, "ALWAYS", "")).schedule().done();
    assert!(!ran.messages().contains("warning"), "{}", ran.messages());
    assert_eq!(
        frames(&ran.files.settled(), 0).values().next().unwrap().timings[0][2],
        1
    );

    let said = messages(&urgent(&boxed(40, "ALWAYS", "")));
    assert!(
        said.contains("Level may wait 40 ms for Mate to send its container"),
        "{said}"
    );
}

#[test]
fn a_limit_in_a_container_that_nothing_sends_is_named() {
    let said = messages(&urgent(&boxed(10, "NEVER", "")));
    assert!(
        said.contains("Level may wait any time for its container to fill"),
        "{said}"
    );
    assert!(!messages(&boxed(10, "NEVER", "")).contains("warning"));
}

#[test]
fn a_timeout_in_a_container_that_nothing_sends_is_named() {
    let said = |mate_trigger: &str| {
        let port = tag("COMMUNICATION-DIRECTION", "IN");
        let supervised = format!("{port}{}</I-SIGNAL-PORT>", tag("TIMEOUT", 1));
        messages(&boxed(80, mate_trigger, "").replace(&format!("{port}</I-SIGNAL-PORT>"), &supervised))
    };
    let unsent = said("NEVER");
    assert!(
        unsent.contains("Level in Box may wait any time for its container to fill"),
        "{unsent}"
    );
    assert_eq!(said("ALWAYS"), "");
}

#[test]
fn a_latency_limit_does_not_hide_a_shorter_deadline() {
    let files = urgent(&boxed(80, "NEVER", &tag("CONTAINER-TIMEOUT", 0.01)));
    assert!(!messages(&files).contains("warning"));

    let said = messages(&files.and("varislot.toml", "[[timing]]\nitem = 'Level'\ndeadline = '10 ms'"));
    assert!(said.contains("so its deadline is not guaranteed"), "{said}");
}
