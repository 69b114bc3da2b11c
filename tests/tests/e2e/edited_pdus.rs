//! PDUs of varislot's that the user has edited, or that run beside groups which can sleep.

use varislot_tests::{ALL, Files, Project};

use crate::real_forms::{in_partial_network, members, with_group};
use crate::sources::{flat, tag};

fn update_bits(files: &Files) -> usize {
    files.text().matches("<UPDATE-INDICATION-BIT-POSITION>").count()
}

/// Puts the group that varislot made for Brake into a partial network.
fn with_sleeping_group(result: &Files) -> Files {
    in_partial_network(result, "Brake_Chassis_Tx").replace(">/Pdus/Brake_Chassis_Tx<", ">/PduGroups/Brake_Chassis_Tx<")
}

/// `Speed` is full, so `Level` needs a PDU.
fn speed_and_level() -> Project {
    Project::new(1)
        .pdu("Speed", "Brake", 1, 20, ALL)
        .signal("Level", "Brake", 8, 20, ALL)
}

#[test]
fn a_pdu_of_a_mode_gets_an_update_bit_only_beside_one_of_varislots() {
    let in_mode = |project: &Project, pdus: &[&str]| {
        let content = tag("COMMUNICATION-MODE", "Towing") + &members(pdus);
        update_bits(&with_group(&flat(project), "Brake", "Towing", "OUT", &content).scheduled())
    };
    assert!(in_mode(&speed_and_level(), &["Speed"]) > 0);

    let users = Project::new(1)
        .pdu("Speed", "Brake", 1, 20, ALL)
        .pdu("Wear", "Brake", 1, 20, ALL);
    assert_eq!(in_mode(&users, &["Speed", "Wear"]), 0);
}

#[test]
fn a_pdu_of_varislots_gets_an_update_bit_once_it_is_in_a_partial_network() {
    let result = flat(&speed_and_level()).scheduled();
    assert_eq!(update_bits(&result), 0);
    assert_eq!(update_bits(&with_sleeping_group(&result).scheduled()), 1);
}

#[test]
fn what_the_user_set_on_a_pdu_that_goes_is_named() {
    let result = flat(&Project::new(1).signal("Level", "Brake", 8, 20, ALL)).scheduled();
    let hurried = |files: Files| {
        let ran = files.replace(">20000<", ">5000<").schedule().done();
        ran.messages().to_owned()
    };
    assert!(!hurried(result.clone()).contains("warning"));

    let with_events = result.replace("</CYCLIC-TIMING>", "</CYCLIC-TIMING><EVENT-CONTROLLED-TIMING/>");
    assert!(hurried(with_events).contains("its EVENT-CONTROLLED-TIMING goes with it"));
    let sleeping = with_sleeping_group(&result);
    assert!(hurried(sleeping).contains("its entry for Pdu_Brake_4_1 in Brake_Chassis_Tx goes with it"));
}
