//! New entries in SYSTEMs and PDU groups, for a PDU that an entry has in only some variants.

use varislot_tests::oracle::assert_valid;
use varislot_tests::{ALL, Files, Project};

use crate::real_forms::{members, with_group};
use crate::real_variants::only_in;
use crate::with_element;

/// How often the text is in the export of each variant.
fn counts(files: &Files, text: &str) -> Vec<usize> {
    let bound = files.export("arxml");
    let texts = bound.0.values().map(|bytes| String::from_utf8_lossy(bytes));
    texts.map(|own| own.matches(text).count()).collect()
}

#[test]
fn a_second_system_does_not_switch_a_pdu_on() {
    let project = Project::new(2)
        .pdu("Speed", "Brake", 4, 5, ALL)
        .pdu("Boost", "Brake", 4, 5, ALL);
    let entry = ">/Pdus/Boost</FIBEX-ELEMENT-REF>";
    let second = "<SYSTEM><SHORT-NAME>Part</SHORT-NAME><FIBEX-ELEMENTS><FIBEX-ELEMENT-REF-CONDITIONAL>\
                  <FIBEX-ELEMENT-REF DEST=\"FLEXRAY-CLUSTER\">/Topology/Chassis</FIBEX-ELEMENT-REF>\
                  </FIBEX-ELEMENT-REF-CONDITIONAL></FIBEX-ELEMENTS></SYSTEM>";
    let switched = project.files().replace(entry, &format!("{entry}{}", only_in(1)));

    let result = with_element(&switched, "System", second).scheduled();
    assert_valid(&result);
    assert_eq!(counts(&result, entry), [2, 0]);
}

#[test]
fn a_new_receiver_has_the_pdu_in_its_group_in_every_variant() {
    let project = Project::new(2)
        .ecu("Dash", ALL, None)
        .pdu("Host", "Brake", 4, 10, ALL)
        .signal("Guest", "Brake", 8, 10, ALL)
        .with("Guest", |signal| signal.receivers = vec!["Dash".into()]);
    let entry = ">/Pdus/Host</I-SIGNAL-I-PDU-REF>";
    let in_first = members(&["Host"]).replace(entry, &format!("{entry}{}", only_in(1)));
    let given = with_group(&project.files(), "Dash", "Inputs", "IN", &in_first);

    let result = given.scheduled();
    assert_valid(&result);
    assert_eq!(counts(&result, entry), [1, 1]);
}
