//! Legal forms of real projects that are easy to misread: nodes, groups, modes, channels and transport.

use serde_json::json;
use varislot_tests::oracle::{arxml_wire, assert_valid};
use varislot_tests::{ALL, Files, Project, fibex};

use crate::with_element;

fn two_pdus() -> Project {
    Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Hitch", "Brake", 2, 5, ALL)
}

fn slots_of(files: &Files, signal: &str) -> Vec<u32> {
    let mut slots: Vec<u32> = arxml_wire(files, 0)[signal].iter().map(|bit| bit.1).collect();
    slots.dedup();
    slots
}

fn update_bits(files: &Files) -> usize {
    files.text().matches("<UPDATE-INDICATION-BIT-POSITION>").count()
}

/// Removes every element of this name.
pub fn without(files: &Files, element: &str) -> Files {
    files.map(|text| {
        let mut parts = text
            .split(&format!("<{element}>"))
            .map(str::to_owned)
            .collect::<Vec<_>>();
        for part in &mut parts[1..] {
            *part = part.split_once(&format!("</{element}>")).unwrap().1.to_owned();
        }
        parts.concat()
    })
}

/// Gives an ECU a PDU group. `content` are its members or its subgroups.
pub fn with_group(files: &Files, ecu: &str, name: &str, direction: &str, content: &str) -> Files {
    let group = format!(
        "<I-SIGNAL-I-PDU-GROUP><SHORT-NAME>{name}</SHORT-NAME>\
         <COMMUNICATION-DIRECTION>{direction}</COMMUNICATION-DIRECTION>{content}</I-SIGNAL-I-PDU-GROUP>"
    );
    let list = "ASSOCIATED-COM-I-PDU-GROUP-REF";
    let reference = format!("<{list}S><{list} DEST=\"I-SIGNAL-I-PDU-GROUP\">/Pdus/{name}</{list}></{list}S>");
    with_element(files, "Pdus", &group).replace_after(
        &format!("<SHORT-NAME>{ecu}<"),
        "<COMM-CONTROLLERS>",
        &format!("{reference}<COMM-CONTROLLERS>"),
    )
}

pub fn members(pdus: &[&str]) -> String {
    let entry = |pdu: &&str| {
        format!(
            "<I-SIGNAL-I-PDU-REF-CONDITIONAL><I-SIGNAL-I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/{pdu}\
             </I-SIGNAL-I-PDU-REF></I-SIGNAL-I-PDU-REF-CONDITIONAL>"
        )
    };
    format!(
        "<I-SIGNAL-I-PDUS>{}</I-SIGNAL-I-PDUS>",
        pdus.iter().map(entry).collect::<String>()
    )
}

pub fn in_partial_network(files: &Files, group: &str) -> Files {
    let mapping = format!(
        "<MAPPINGS><SYSTEM-MAPPING><SHORT-NAME>Map</SHORT-NAME><PNC-MAPPINGS><PNC-MAPPING><PNC-GROUP-REFS>\
         <PNC-GROUP-REF DEST=\"I-SIGNAL-I-PDU-GROUP\">/Pdus/{group}</PNC-GROUP-REF></PNC-GROUP-REFS>\
         </PNC-MAPPING></PNC-MAPPINGS></SYSTEM-MAPPING></MAPPINGS></SYSTEM>"
    );
    files.replace("</SYSTEM>", &mapping)
}

fn with_towing(files: &Files) -> Files {
    let driving = with_group(files, "Brake", "Driving", "OUT", &members(&["Speed"]));
    with_group(&driving, "Brake", "Towing", "OUT", &members(&["Speed", "Hitch"]))
}

#[test]
fn a_second_controller_has_its_key_slot_to_itself() {
    let project = two_pdus()
        .pdu("Wide", "Brake", 8, 5, ALL)
        .pdu("Angle", "Steer", 8, 5, ALL);
    let kind = "FLEXRAY-COMMUNICATION-CONTROLLER";
    let controller = format!(
        "<{kind}><SHORT-NAME>Other</SHORT-NAME><{kind}-VARIANTS><{kind}-CONDITIONAL><KEY-SLOT-ID>2</KEY-SLOT-ID>\
         </{kind}-CONDITIONAL></{kind}-VARIANTS></{kind}></COMM-CONTROLLERS>"
    );
    let connector = format!(
        "<FLEXRAY-COMMUNICATION-CONNECTOR><SHORT-NAME>ToA2</SHORT-NAME><COMM-CONTROLLER-REF DEST=\"{kind}\">\
         /Ecus/Brake/Other</COMM-CONTROLLER-REF></FLEXRAY-COMMUNICATION-CONNECTOR></CONNECTORS>"
    );
    let entry = "<COMMUNICATION-CONNECTOR-REF-CONDITIONAL><COMMUNICATION-CONNECTOR-REF \
                 DEST=\"FLEXRAY-COMMUNICATION-CONNECTOR\">/Ecus/Brake/ToA2</COMMUNICATION-CONNECTOR-REF>\
                 </COMMUNICATION-CONNECTOR-REF-CONDITIONAL></COMM-CONNECTORS>";
    let result = project
        .files()
        .replace_after("<SHORT-NAME>Brake<", "</COMM-CONTROLLERS>", &controller)
        .replace_after("<SHORT-NAME>Brake<", "</CONNECTORS>", &connector)
        .replace("</COMM-CONNECTORS>", entry)
        .scheduled();
    for signal in ["Speed_S", "Wide_S", "Angle_S"] {
        assert_ne!(slots_of(&result, signal), [2], "{signal}");
    }
}

#[test]
fn a_key_slot_id_that_is_used_for_nothing_claims_nothing() {
    let files = two_pdus().files().replace_after(
        "<SHORT-NAME>Gateway<",
        "<KEY-SLOT-USED-FOR-START-UP>",
        "<KEY-SLOT-ID>1</KEY-SLOT-ID><KEY-SLOT-USED-FOR-START-UP>",
    );
    assert_eq!(slots_of(&files.scheduled(), "Speed_S"), [1]);
}

#[test]
fn a_key_slot_that_several_ecus_declare_is_left_alone() {
    let project = two_pdus().ecu("Left", ALL, Some(1)).frame(1, 0, 1, &[("Speed", 0)]);
    let files = project.files();
    files.check().ends(1, &["slot 1 is the key slot of both"]);
    let ran = files.schedule().ends(0, &["key slot of both", "left as it is"]);
    assert_eq!(
        [slots_of(&ran.files, "Speed_S"), slots_of(&ran.files, "Hitch_S")],
        [[1], [2]]
    );
}

#[test]
fn explore_says_that_it_renumbers_key_slots() {
    let ran = two_pdus().ecu("Far", ALL, Some(19)).files().run("explore", json!({}));
    ran.ends(0, &["key slots are renumbered", "key slot 19"]);
}

#[test]
fn a_pdu_that_its_group_can_stop_gets_an_update_bit() {
    assert_eq!(update_bits(&two_pdus().files().scheduled()), 0);
    let together = with_group(
        &two_pdus().files(),
        "Brake",
        "All",
        "OUT",
        &members(&["Speed", "Hitch"]),
    );
    assert_eq!(update_bits(&together.scheduled()), 0);
    assert_eq!(update_bits(&with_towing(&two_pdus().files()).scheduled()), 1);
}

#[test]
fn a_schedule_that_lacks_such_a_bit_is_named_and_mended_in_place() {
    let given = with_towing(&two_pdus().files().scheduled());
    given.check().ends(0, &["Hitch can stop while Speed goes on"]);
    let ran = given.schedule().done();
    assert!(ran.moved().is_empty());
    assert_eq!(update_bits(&ran.files.settled()), 1);
}

#[test]
fn a_held_frame_that_lacks_such_a_bit_is_named_by_schedule_too() {
    let given = with_towing(&two_pdus().files().scheduled());
    let held = given.replace_after("<FLEXRAY-FRAME>", "<FRAME-LENGTH>", "<SURPRISE/><FRAME-LENGTH>");
    held.schedule().ends(0, &["Hitch can stop while Speed goes on"]);
}

#[test]
fn a_pdu_with_a_silent_mode_gets_an_update_bit() {
    let filtered = |filter: &str| {
        let condition = format!(
            "<TRANSMISSION-MODE-CONDITIONS><TRANSMISSION-MODE-CONDITION><DATA-FILTER><DATA-FILTER-TYPE>{filter}\
             </DATA-FILTER-TYPE></DATA-FILTER></TRANSMISSION-MODE-CONDITION></TRANSMISSION-MODE-CONDITIONS>"
        );
        let mode = "<TRANSMISSION-MODE-TRUE-TIMING>";
        let files = two_pdus().files();
        update_bits(
            &files
                .replace_after("<SHORT-NAME>Hitch<", mode, &format!("{condition}{mode}"))
                .scheduled(),
        )
    };
    assert_eq!([filtered("ALWAYS"), filtered("NEW-IS-WITHIN")], [0, 1]);
}

#[test]
fn events_that_wait_for_a_slow_slot_are_named() {
    let files = two_pdus().pdu("Door", "Brake", 2, 320, ALL).files().replace_after(
        "<SHORT-NAME>Door<",
        "</CYCLIC-TIMING>",
        "</CYCLIC-TIMING><EVENT-CONTROLLED-TIMING/>",
    );
    files.schedule().ends(0, &["also sent on events", "Door"]);
}

#[test]
fn a_new_pdu_joins_no_group_that_holds_groups_or_sleeps() {
    let files = two_pdus().signal("Level", "Brake", 32, 5, ALL).files();
    let list = "CONTAINED-I-SIGNAL-I-PDU-GROUP-REF";
    let subgroups = format!("<{list}S><{list} DEST=\"I-SIGNAL-I-PDU-GROUP\">/Pdus/Towing</{list}></{list}S>");
    let towing = with_group(&files, "Brake", "Towing", "OUT", &members(&["Speed", "Hitch"]));
    let given = in_partial_network(&with_group(&towing, "Brake", "Parent", "OUT", &subgroups), "Towing");
    assert!(given.scheduled().text().contains("<SHORT-NAME>Brake_Chassis_Tx<"));
}

#[test]
fn a_new_pdu_joins_the_fullest_group_that_always_runs() {
    let files = two_pdus().signal("Level", "Brake", 32, 5, ALL).files();
    let files = with_group(&files, "Brake", "Few", "OUT", &members(&["Speed"]));
    let group_of_new_pdu = |content: &str| {
        let text = with_group(&files, "Brake", "Many", "OUT", content).scheduled().text();
        let has_new_pdu = |name: &&str| {
            let (_, rest) = text.split_once(&format!("<SHORT-NAME>{name}<")).unwrap();
            rest.split_once("</I-SIGNAL-I-PDU-GROUP>").unwrap().0.contains("/Pdu_")
        };
        ["Few", "Many"].into_iter().find(has_new_pdu)
    };

    let both = members(&["Speed", "Hitch"]);
    assert_eq!(group_of_new_pdu(&both), Some("Many"));
    let for_a_mode = format!("<COMMUNICATION-MODE>Workshop</COMMUNICATION-MODE>{both}");
    assert_eq!(group_of_new_pdu(&for_a_mode), Some("Few"));
}

#[test]
fn a_pdu_that_sleeps_with_a_partial_network_at_either_end_takes_no_guest() {
    let project = Project::new(1)
        .pdu("Host", "Brake", 4, 5, ALL)
        .signal("Guest", "Brake", 8, 5, ALL);
    let has_own_pdu = |files: &Files| files.scheduled().text().contains("<SHORT-NAME>Pdu_");
    for (ecu, direction) in [("Brake", "OUT"), ("Gateway", "IN")] {
        let grouped = with_group(&project.files(), ecu, "Towing", direction, &members(&["Host"]));
        assert!(!has_own_pdu(&grouped), "{ecu}");
        assert!(has_own_pdu(&in_partial_network(&grouped, "Towing")), "{ecu}");
    }
}

#[test]
fn senders_and_receivers_come_from_signal_ports_or_groups_where_pdus_have_none() {
    let bare = without(&two_pdus().files(), "I-PDU-PORT-REFS");
    let unconnected = without(&bare, "I-SIGNAL-PORT-REFS");
    let sending = with_group(&unconnected, "Brake", "Output", "OUT", &members(&["Speed", "Hitch"]));
    let grouped = with_group(&sending, "Gateway", "Input", "IN", &members(&["Speed"]));
    for files in [bare, grouped] {
        let text = files.scheduled().text();
        assert!(text.contains(">/Ecus/Brake/ToA/FP_") && text.contains(">/Ecus/Gateway/ToA/FP_"));
    }
}

#[test]
fn a_pdu_on_both_channels_has_one_frame_with_two_triggerings() {
    let project = Project {
        both_channels: true,
        ..two_pdus()
    };
    let result = project.files().scheduled();
    assert_valid(&result);
    let count = |element: &str| result.text().matches(element).count();
    assert_eq!([count("<FLEXRAY-FRAME>"), count("<FLEXRAY-FRAME-TRIGGERING>")], [1, 2]);
}

#[test]
fn a_pdu_that_a_transport_protocol_carries_gets_no_frame() {
    let files = two_pdus().pdu("Log", "Brake", 100, 320, ALL).files();
    let sdu = "<REVERSED-TP-SDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/Log</REVERSED-TP-SDU-REF>";
    let iso = format!("<TP-CONNECTIONS><FLEXRAY-TP-CONNECTION>{sdu}</FLEXRAY-TP-CONNECTION></TP-CONNECTIONS>");
    let autosar = format!(
        "<TP-CHANNELS><FLEXRAY-AR-TP-CHANNEL>{}</FLEXRAY-AR-TP-CHANNEL></TP-CHANNELS>",
        iso.replace("FLEXRAY-TP", "FLEXRAY-AR-TP")
    );
    for (kind, connections) in [("FLEXRAY-TP-CONFIG", iso), ("FLEXRAY-AR-TP-CONFIG", autosar)] {
        let configuration = format!("<{kind}><SHORT-NAME>Tp</SHORT-NAME>{connections}</{kind}>");
        let wire = arxml_wire(&with_element(&files, "Pdus", &configuration).scheduled(), 0);
        assert!(wire.contains_key("Speed_S") && !wire.contains_key("Log_S"));
    }
}

#[test]
fn a_receiver_of_a_frame_that_is_never_sent_keeps_its_pdu() {
    let project = Project::new(1)
        .ecu("Steer", ALL, None)
        .pdu("Speed", "Brake", 2, 10, ALL)
        .frame(3, 2, 2, &[("Speed", 0)])
        .frame(4, 1, 2, &[("Speed", 0)]);
    let port = "<ECU-COMM-PORT-INSTANCES><FRAME-PORT><SHORT-NAME>Ear</SHORT-NAME><COMMUNICATION-DIRECTION>IN\
                </COMMUNICATION-DIRECTION></FRAME-PORT></ECU-COMM-PORT-INSTANCES></FLEXRAY-COMMUNICATION-CONNECTOR>";
    let reference = "<FRAME-PORT-REF DEST=\"FRAME-PORT\">/Ecus/Steer/ToA/Ear</FRAME-PORT-REF></FRAME-PORT-REFS>";
    let given = project
        .files()
        .replace_after("<SHORT-NAME>Steer<", "</FLEXRAY-COMMUNICATION-CONNECTOR>", port)
        .replace_after("Speed_Frame_3_2_FT", "</FRAME-PORT-REFS>", reference);
    assert!(
        given
            .scheduled()
            .text()
            .contains(">/Ecus/Steer/ToA/FP_Speed_Frame_4_1<")
    );
}

#[test]
fn a_sender_that_also_receives_its_pdu_gets_both_ports() {
    let port = "<I-PDU-PORT><SHORT-NAME>Echo</SHORT-NAME><COMMUNICATION-DIRECTION>IN</COMMUNICATION-DIRECTION>\
                </I-PDU-PORT></ECU-COMM-PORT-INSTANCES>";
    let reference = "<I-PDU-PORT-REF DEST=\"I-PDU-PORT\">/Ecus/Brake/ToA/Echo</I-PDU-PORT-REF></I-PDU-PORT-REFS>";
    let given = two_pdus()
        .files()
        .replace_after("<SHORT-NAME>Brake<", "</ECU-COMM-PORT-INSTANCES>", port)
        .replace_after("<SHORT-NAME>Speed_PT<", "</I-PDU-PORT-REFS>", reference);
    assert_eq!(given.scheduled().text().matches(">/Ecus/Brake/ToA/FP_").count(), 2);
}

#[test]
fn a_cluster_that_is_only_a_name_is_passed_over() {
    let stub = "<FLEXRAY-CLUSTER><SHORT-NAME>Spare</SHORT-NAME></FLEXRAY-CLUSTER>";
    with_element(&two_pdus().files(), "Topology", stub)
        .schedule()
        .ends(0, &["/Topology/Spare", "left as it is"]);

    let stub = "<fx:CLUSTER ID=\"s\"><fx:PROTOCOL>FlexRay</fx:PROTOCOL></fx:CLUSTER></fx:CLUSTERS>";
    let files = fibex::files(&crate::small(), "3.1.0").replace("</fx:CLUSTERS>", stub);
    files.schedule().ends(0, &["neither its parameters nor any triggering"]);
}

#[test]
fn a_big_endian_pdu_that_names_its_byte_is_named() {
    let files = two_pdus()
        .frame(1, 0, 1, &[("Speed", 4)])
        .files()
        .replace(">39<", ">32<");
    files
        .schedule()
        .ends(0, &["Speed is big endian and starts at bit 32", "taken to mean 39"]);
}

#[test]
fn an_ecu_system_description_is_an_extract() {
    let files = two_pdus()
        .files()
        .replace(">SYSTEM_DESCRIPTION<", ">ECU_SYSTEM_DESCRIPTION<");
    files.schedule().ends(0, &["reserved_slots"]);
}

#[test]
fn the_strict_check_sees_through_a_prefix_and_names_another_namespace() {
    let files = two_pdus().files().scheduled();
    let prefixed = files.map(|text| {
        let (head, body) = text.split_once("?>").unwrap();
        let body = body.replace('<', "<ar:").replace("<ar:/", "</ar:");
        format!("{head}?>{}", body.replace("xmlns=", "xmlns:ar="))
    });
    prefixed.run("check", json!({"strict": true})).done();
    let renamed = files.replace("schema/r4.0\"", "schema/r24\"");
    renamed
        .run("check", json!({"strict": true}))
        .ends(1, &["the namespace is"]);
}
