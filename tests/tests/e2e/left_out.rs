//! A signal that is triggered where its PDU does not send it is named.

use varislot_tests::{ALL, Files, Project};

use crate::sources::{container, flat, named, only_in, retyped, tag};
use crate::with_element;

fn project() -> Project {
    Project::new(2)
        .pdu("Speed", "Brake", 8, 5, ALL)
        .pdu("Wear", "Brake", 1, 5, ALL)
}

/// Takes out the last triggering with this name.
fn without(files: &Files, kind: &str, name: &str) -> Files {
    files.map(|text| {
        let (head, rest) = text
            .rsplit_once(&format!("<{kind}>{}", tag("SHORT-NAME", name)))
            .unwrap();
        format!("{head}{}", rest.split_once(&format!("</{kind}>")).unwrap().1)
    })
}

fn mapped_only_in(files: &Files, variant: u32) -> Files {
    let end = "</START-POSITION>";
    files.replace_after(
        "<SHORT-NAME>Wear</SHORT-NAME>",
        end,
        &format!("{end}{}", only_in(variant)),
    )
}

#[test]
fn on_a_channel_that_its_pdu_is_not_on() {
    let on_both = flat(&Project {
        both_channels: true,
        ..project()
    });
    assert!(!on_both.schedule().done().messages().contains("Wear_S"));
    let ran = without(&on_both, "PDU-TRIGGERING", "Wear_PT").schedule();
    ran.ends(
        0,
        &["1 signal triggered on channel B but sent only on the other: Wear_S"],
    );
}

#[test]
fn with_a_mapping_that_no_variant_has() {
    let ran = mapped_only_in(&flat(&project()), 3).schedule();
    ran.ends(
        0,
        &["Wear_S is left out: it is in /Pdus/Wear, but in none of the variants"],
    );
}

#[test]
fn in_a_wrapped_pdu() {
    let bare = project().with("Speed", |pdu| pdu.signals = Some(Vec::new()));
    let given = retyped(
        &flat(&bare),
        "Speed",
        "CONTAINER-I-PDU",
        &container("SHORT-HEADER", &["Wear"]),
    );
    assert!(!given.schedule().done().messages().contains("Wear_S"));
    mapped_only_in(&given, 1)
        .schedule()
        .ends(0, &["sent only in some: Wear_S"]);
}

#[test]
fn by_its_group_alone() {
    let member = "<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/Wear_S</I-SIGNAL-REF>";
    let group = named("I-SIGNAL-GROUP", "Pads", &tag("I-SIGNAL-REFS", member));
    let given = with_element(
        &without(&flat(&project()), "PDU-TRIGGERING", "Wear_PT"),
        "Signals",
        &group,
    );
    let reference = "<I-SIGNAL-GROUP-REF DEST=\"I-SIGNAL-GROUP\">/Signals/Pads</I-SIGNAL-GROUP-REF>";
    let ran = given
        .replace_after("<SHORT-NAME>Wear_S_ST<", member, reference)
        .schedule();
    ran.ends(
        0,
        &["Pads is left out: it is in /Pdus/Wear, which has no PDU-TRIGGERING"],
    );
}
