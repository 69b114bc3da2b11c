//! What only the configuration of a protocol says about a PDU: who receives it, its segment, and what it must carry.

use varislot_tests::{ALL, Files, Project};

use crate::protocols::{messages, transported, with_period, with_piece};
use crate::sources::{named, only_in, tag, triggering};
use crate::with_element;

const STEER: &str = "/Ecus/Steer/ToA";

/// Brake sends `Piece` to Gateway. Steer sends `Angle`, and has no port for `Piece`.
fn project() -> Project {
    Project::new(2).pdu("Angle", "Steer", 8, 20, ALL)
}

fn with_owner(project: Project, kind: &str, children: &str, owner: &str) -> Files {
    with_element(
        &with_period(with_piece(project, kind, children), "Piece", 80),
        "Ecus",
        owner,
    )
}

fn inputs_of_steer(files: &Files) -> usize {
    let text = files.text();
    let ports = text.split("<FRAME-PORT-REF ").skip(1);
    let ports = ports.filter_map(|rest| rest.split_once('<'));
    ports.filter(|(reference, _)| reference.contains(STEER)).count() - 1
}

/// Steer gets a port for a new frame of `Piece`, and a warning names an existing frame that lacks one.
#[track_caller]
fn assert_steer_receives(kind: &str, owner: &str) {
    let ran = with_owner(project(), kind, "", owner).schedule().done();
    assert_eq!(ran.messages(), "");
    assert_eq!(inputs_of_steer(&ran.files), 1);
    assert_eq!(messages(&ran.files.settled()), "");

    let alone = with_period(with_piece(project(), kind, ""), "Piece", 80);
    let without = alone.schedule().done().files;
    assert_eq!(inputs_of_steer(&without), 0);
    let said = messages(&with_element(&without, "Ecus", owner));
    assert!(said.contains("Steer receives something in Piece"), "{said}");
}

fn management(schedule: u32, listener: &str) -> String {
    let piece = |way: &str| {
        tag(
            &format!("{way}-NM-PDU-REFS"),
            tag(&format!("{way}-NM-PDU-REF"), "/Pdus/Piece"),
        )
    };
    let nodes = named("FLEXRAY-NM-NODE", "Sender", &piece("TX"))
        + &named("FLEXRAY-NM-NODE", "Listener", &(listener.to_owned() + &piece("RX")));
    let coupling = tag("COUPLED-CLUSTER-REFS", tag("COUPLED-CLUSTER-REF", "/Ecus/Nm/Fr"))
        + &tag("NM-SCHEDULE-VARIANT", format!("SCHEDULE-VARIANT-{schedule}"));
    let content = tag("NM-CLUSTER-COUPLINGS", tag("FLEXRAY-NM-CLUSTER-COUPLING", coupling))
        + &tag(
            "NM-CLUSTERS",
            named("FLEXRAY-NM-CLUSTER", "Fr", &tag("NM-NODES", nodes)),
        )
        + &tag(
            "NM-IF-ECUS",
            named("NM-ECU", "Steer", &tag("ECU-INSTANCE-REF", "/Ecus/Steer")),
        );
    named("NM-CONFIG", "Nm", &content)
}

#[test]
fn a_node_of_network_management_gets_what_it_listens_to() {
    let by_controller = tag("CONTROLLER-REF", "/Ecus/Steer/Controller");
    assert_steer_receives("NM-PDU", &management(1, &by_controller));
    assert_steer_receives("NM-PDU", &management(1, &tag("NM-IF-ECU-REF", "/Ecus/Nm/Steer")));

    let in_no_variant = with_owner(project(), "NM-PDU", "", &management(1, &(by_controller + &only_in(7))));
    assert_eq!(inputs_of_steer(&in_no_variant.schedule().done().files), 0);
}

#[test]
fn a_time_slave_and_a_gateway_get_their_pdus() {
    let slave = named(
        "GLOBAL-TIME-FR-SLAVE",
        "Slave",
        &tag("COMMUNICATION-CONNECTOR-REF", STEER),
    );
    let domain = tag("GLOBAL-TIME-PDU-REF", "/Pdus/Piece") + &tag("SLAVES", slave);
    assert_steer_receives("GENERAL-PURPOSE-PDU", &named("GLOBAL-TIME-DOMAIN", "Time", &domain));

    let mapping = tag("I-PDU-MAPPING", triggering("SOURCE-I-PDU-REF", "Piece"));
    let gateway = tag("ECU-REF", "/Ecus/Steer") + &tag("I-PDU-MAPPINGS", mapping);
    assert_steer_receives("USER-DEFINED-I-PDU", &named("GATEWAY", "Router", &gateway));
}

#[test]
fn the_parties_of_a_transport_connection_get_its_pieces() {
    let nodes = |kind: &str| {
        let node = |ecu: &str| {
            let connector = tag("CONNECTOR-REF", format!("/Ecus/{ecu}/ToA"));
            named(kind, ecu, &tag("CONNECTOR-REFS", connector))
        };
        tag("TP-NODES", node("Brake") + &node("Steer"))
    };
    let pieces = tag("N-PDU-REFS", tag("N-PDU-REF", "/Pdus/Piece"));

    let data = tag("RECEIVER-REFS", tag("RECEIVER-REF", "/Ecus/Tp/Steer")) + &tag("TX-PDU-POOL-REF", "/Ecus/Tp/Pool");
    let answers = tag("RX-PDU-POOL-REF", "/Ecus/Tp/Pool") + &tag("TRANSMITTER-REF", "/Ecus/Tp/Steer");
    for connection in [data, answers] {
        let content = tag("PDU-POOLS", named("FLEXRAY-TP-PDU-POOL", "Pool", &pieces))
            + &tag("TP-CONNECTIONS", tag("FLEXRAY-TP-CONNECTION", connection))
            + &nodes("FLEXRAY-TP-NODE");
        assert_steer_receives("N-PDU", &named("FLEXRAY-TP-CONFIG", "Tp", &content));
    }

    for (source, target) in [("Brake", "Steer"), ("Steer", "Brake")] {
        let connection = tag("SOURCE-REF", format!("/Ecus/Tp/{source}"))
            + &tag("TARGET-REFS", tag("TARGET-REF", format!("/Ecus/Tp/{target}")));
        let channel = pieces.clone() + &tag("TP-CONNECTIONS", tag("FLEXRAY-AR-TP-CONNECTION", connection));
        let content = tag("TP-CHANNELS", tag("FLEXRAY-AR-TP-CHANNEL", channel)) + &nodes("FLEXRAY-AR-TP-NODE");
        assert_steer_receives("N-PDU", &named("FLEXRAY-AR-TP-CONFIG", "Tp", &content));
    }
}

#[test]
fn the_receiver_of_a_segmented_message_gets_its_segments() {
    let project = project()
        .pdu("Map", "Brake", 32, 640, ALL)
        .with("Map", |pdu| pdu.receivers = vec!["Steer".into()]);
    let connection = triggering("TP-SDU-REF", "Map") + &triggering("TRANSPORT-PDU-REF", "Piece");
    let content = tag("TP-CONNECTIONS", tag("SOMEIP-TP-CONNECTION", connection));
    let files = with_owner(
        project,
        "GENERAL-PURPOSE-I-PDU",
        "",
        &named("SOMEIP-TP-CONFIG", "Tp", &content),
    );
    assert_eq!(inputs_of_steer(&files.schedule().done().files.settled()), 1);
}

#[test]
fn the_schedule_variant_decides_which_nm_pdus_get_a_static_frame() {
    let dynamic = Some("Piece needs a frame in the dynamic segment");
    let vector = Some("Piece is for the network management vector");
    for (schedule, for_vote, for_data) in [
        (1, None, None),
        (2, dynamic, dynamic),
        (3, None, None),
        (4, None, dynamic),
        (5, dynamic, None),
        (6, dynamic, dynamic),
        (7, vector, dynamic),
    ] {
        for (is_vote, warning) in [(true, for_vote), (false, for_data)] {
            let content = tag("NM-VOTE-INFORMATION", is_vote);
            let files = with_owner(project(), "NM-PDU", &content, &management(schedule, ""));
            let ran = files.schedule().ends(0, warning.as_slice());
            assert_eq!(ran.files.text().contains("M_Piece"), warning.is_none(), "{schedule}");
            assert_eq!(ran.messages().is_empty(), warning.is_none(), "{schedule}");
        }
    }
}

#[test]
fn the_settings_count_for_what_a_transport_protocol_carries() {
    let said = |item: &str, limit: &str| {
        let further = format!("[[timing]]\nitem = '{item}'\n{limit}\n[[timing]]");
        messages(&transported(640).replace("[[timing]]", &further))
    };
    for item in ["Map", "Map_S"] {
        assert!(said(item, "deadline = '20 ms'").contains("so its deadline is not guaranteed"));
        assert!(said(item, "period = '160 ms'").contains("the transport of Map expects it every 40 ms"));
        assert_eq!(said(item, "period = '320 ms'"), "");
    }
}

#[test]
fn a_timeout_of_what_a_transport_protocol_carries_counts_for_its_pieces() {
    let said = |seconds: f64| {
        let input = tag("COMMUNICATION-DIRECTION", "IN");
        let supervised = input.clone() + &tag("TIMEOUT", seconds) + "</I-SIGNAL-PORT>";
        messages(&transported(640).replace(&(input + "</I-SIGNAL-PORT>"), &supervised))
    };
    let short = said(0.1);
    assert!(
        short.contains("Piece is sent every 80 ms, but the transport of Map, for this TIMEOUT"),
        "{short}"
    );
    assert!(short.contains("expects it every 25 ms"), "{short}");
    assert_eq!(said(2.0), "");
}
