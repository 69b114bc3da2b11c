//! PDUs that travel inside others.

use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project};

/// `Plain` is in all variants, and `Outer` stands for a wrapper of this kind in some.
fn wrapped(variants: u32, kind: &str, inside: &str) -> Files {
    let project = Project::new(2)
        .pdu("Plain", "E", 4, 20, ALL)
        .pdu("Outer", "E", 1, 0, variants);
    let wrapper = format!("<ELEMENTS><{kind}><SHORT-NAME>Wrapper</SHORT-NAME><LENGTH>8</LENGTH>{inside}</{kind}>");
    let files = project.with("Outer", |pdu| pdu.signals = Some(Vec::new())).files();
    files
        .replace_after("<SHORT-NAME>Pdus<", "<ELEMENTS>", &wrapper)
        .replace("I-SIGNAL-I-PDU\">/Pdus/Outer<", &format!("{kind}\">/Pdus/Wrapper<"))
}

fn secured(variants: u32) -> Files {
    wrapped(
        variants,
        "SECURED-I-PDU",
        "<PAYLOAD-REF DEST=\"PDU-TRIGGERING\">/Topology/Chassis/A/Plain_PT</PAYLOAD-REF>",
    )
}

fn container() -> Files {
    let reference = "<CONTAINED-PDU-TRIGGERING-REF DEST=\"PDU-TRIGGERING\">/Topology/Chassis/A/Plain_PT</CONTAINED-PDU-TRIGGERING-REF>";
    wrapped(
        ALL,
        "CONTAINER-I-PDU",
        &format!("<CONTAINED-PDU-TRIGGERING-REFS>{reference}</CONTAINED-PDU-TRIGGERING-REFS>"),
    )
}

#[test]
fn a_wrapper_takes_its_payloads_timing_and_place() {
    for given in [secured(ALL), container()] {
        let text = given.scheduled().text();
        assert!(text.contains("/Pdus/Wrapper</PDU-REF>") && text.contains("REPETITION-4<"));
        assert!(!text.contains("/Pdus/Plain</PDU-REF>"));
    }
}

#[test]
fn a_payload_is_sent_by_itself_just_where_it_has_no_wrapper() {
    let result = secured(0b10)
        .schedule()
        .ends(0, &["Plain is also triggered where no PDU wraps it", "in variant V1"])
        .files
        .settled();
    assert!(arxml_wire(&result, 0).contains_key("Plain_S") && !arxml_wire(&result, 1).contains_key("Plain_S"));
    assert!(result.export("csv").text().contains("Plain_S,Wrapper,"));
}

#[test]
fn settings_for_what_is_inside_bind_the_wrapper() {
    for (given, item) in [
        (secured(ALL), "Plain"),
        (container(), "Plain"),
        (container(), "Plain_S"),
    ] {
        let timing = format!("[[timing]]\nitem = '{item}'\nperiod = '10 ms'\nrelease = '5 ms'");
        let text = given
            .clone()
            .and("varislot.toml", timing.clone())
            .schedule()
            .done()
            .files
            .text();
        assert!(
            text.contains("REPETITION-2<") && text.contains("<BASE-CYCLE>1<"),
            "{item}"
        );
        given
            .scheduled()
            .and("varislot.toml", timing)
            .check()
            .ends(1, &[&format!("{item} has a period of 10 ms")]);
    }
}
