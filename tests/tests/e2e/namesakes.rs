//! Elements that have one name in all variants, and do not say the same in each.

use varislot_tests::{ALL, Files, Project};

use crate::nodes::without;
use crate::sources::{container, extend, flat, named, only_in, retyped, tag, triggering};
use crate::unlike_variants::{folders, outer_and_three, with_group};
use crate::{fibex_forms, with_element};

/// The second variant's share of a common schedule, which must be sound by itself.
#[track_caller]
fn second_share(first: &Files, second: &Files) -> String {
    let own = folders(first, second).scheduled().below("V2");
    own.check().done();
    own.text()
}

fn swapped(files: &Files, one: &str, other: &str) -> Files {
    files.replace(one, "@@").replace(other, one).replace("@@", other)
}

#[test]
fn signals_are_judged_by_the_lengths_of_each_variant() {
    let with = |bytes, bits, next_start| {
        let project = Project::new(1)
            .pdu("Speed", "Brake", bytes, 5, ALL)
            .frame(1, 0, 1, &[("Speed", 0)]);
        project.with("Speed", |pdu| {
            let signals = pdu.signals.as_mut().unwrap();
            signals[0].bits = bits;
            signals.push(varislot_tests::Signal {
                name: "Next".into(),
                bits: 8,
                start: next_start,
                big_endian: false,
            });
        })
    };
    let formats: [fn(&Project) -> Files; 2] = [flat, |project| fibex_forms::flat(project, "3.1.0")];
    for files in formats {
        let check = |second: Project| folders(&files(&with(4, 8, 8)), &files(&second)).check();
        check(with(4, 16, 16)).done();
        check(with(4, 16, 8)).ends(1, &["overlaps", "at bit 8 of Speed in variant V2"]);
        check(with(1, 8, 8)).ends(1, &["Next (8 bits at 8) overflows Speed, which has 8 bits"]);
    }
}

#[test]
fn a_payload_follows_the_header_of_its_own_variant() {
    let securing = |header: &str| {
        let children = triggering("PAYLOAD-REF", "Two") + &tag("USE-SECURED-PDU-HEADER", header);
        retyped(&outer_and_three(), "Outer", "SECURED-I-PDU", &children).replace(&tag("LENGTH", 16), &tag("LENGTH", 4))
    };
    let given = folders(&securing("NO-HEADER"), &securing("SECURED-PDU-HEADER-32-BIT"));
    given.check().ends(1, &["Two_S (8 bits at 32) overflows Outer"]);
}

/// The ECU has `Group`, and nothing has `Spare`. Both hold `Speed`.
fn with_spare_group(project: &Project, ecu: &str, direction: &str) -> Files {
    let members = [("Speed", String::new())];
    let spare = with_group(&flat(project), ecu, direction, &members);
    let spare = without(&spare, "ASSOCIATED-COM-I-PDU-GROUP-REFS", "/Pdus/Group<").replace(">Group<", ">Spare<");
    with_group(&spare, ecu, direction, &members)
}

#[test]
fn a_new_pdu_joins_a_group_that_its_ecu_has_in_the_variant() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 1, 5, ALL)
        .signal("Level", "Brake", 32, 20, ALL);
    let first = with_spare_group(&project, "Brake", "OUT");
    let second = first.replace("/Pdus/Group<", "/Pdus/Spare<");
    for (first, second, own) in [(&first, &second, "Spare"), (&second, &first, "Group")] {
        let text = second_share(first, second);
        let (_, rest) = text.split_once(&tag("SHORT-NAME", own)).unwrap();
        let (group, _) = rest.split_once("</I-SIGNAL-I-PDU-GROUP>").unwrap();
        assert!(group.contains("/Pdus/Pdu_Brake"), "{own}");
    }
}

#[test]
fn a_group_that_only_another_variant_has_keeps_no_pdu_awake() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 4, 5, ALL)
        .signal("Level", "Brake", 8, 5, ALL);
    let files = with_spare_group(&project, "Gateway", "IN");
    let first = extend(
        &files,
        "I-SIGNAL-I-PDU-GROUP",
        "Spare",
        &tag("COMMUNICATION-MODE", "Towing"),
    );
    let second = first.replace("/Pdus/Group<", "/Pdus/Spare<");
    assert!(second_share(&first, &first).contains("\"guest\""));
    assert!(!second_share(&first, &second).contains("\"guest\""));
}

fn early_and_late() -> Project {
    let project = Project::new(2)
        .signal("Early", "Brake", 64, 40, ALL)
        .signal("Late", "Brake", 64, 40, ALL);
    project.with("Late", |signal| signal.window_us = Some((20_000, 30_000)))
}

#[test]
fn a_constraint_is_about_the_event_of_its_own_variant() {
    let first = flat(&Project {
        variants: vec!["V1".into()],
        ..early_and_late()
    });
    let second = swapped(
        &first,
        "/Signals/Early</I-SIGNAL-REF><TD",
        "/Signals/Late</I-SIGNAL-REF><TD",
    );
    assert_eq!(second_share(&first, &second).matches("CYCLE-REPETITION-8<").count(), 2);
}

#[test]
fn a_constraint_on_twins_that_differ_is_named() {
    let files = extend(
        &flat(&early_and_late()),
        "TD-EVENT-I-SIGNAL",
        "Late_Received",
        &only_in(1),
    );
    let signal = "<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/Early</I-SIGNAL-REF>";
    let twin = named("TD-EVENT-I-SIGNAL", "Late_Received", &(only_in(2) + signal));
    let given = files.replace("</TIMING-DESCRIPTIONS>", &format!("{twin}</TIMING-DESCRIPTIONS>"));
    given
        .schedule()
        .ends(0, &["Late_Received_By constrains Late, but its events differ"]);
}

#[test]
fn a_triggering_may_be_for_another_pdu_in_each_variant() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .pdu("Angle", "Steer", 2, 5, ALL);
    let first = flat(&project);
    let second = swapped(&first, "Wear_PT", "Angle_PT");
    assert!(!second_share(&first, &second).contains("<UPDATE-INDICATION"));

    let target = tag("TARGET-I-PDU", triggering("TARGET-I-PDU-REF", "Angle"));
    let gateway = named(
        "GATEWAY",
        "Router",
        &tag("I-PDU-MAPPINGS", tag("I-PDU-MAPPING", target)),
    );
    assert!(second_share(&first, &with_element(&second, "Pdus", &gateway)).contains("<UPDATE-INDICATION"));

    let result = first.scheduled();
    let crossed = swapped(&result, ">Wear_PT<", ">Angle_PT<");
    folders(&result, &crossed)
        .check()
        .ends(1, &["the frame has Wear but no PDU triggering"]);
}

fn with_signal_group(signals: &[&str], name: &str, members: &[&str]) -> Files {
    let add = |project: Project, name: &&str| project.signal(name, "Brake", 8, 5, ALL);
    let files = flat(&signals.iter().fold(Project::new(1), add));
    let member = |name: &&str| format!("<I-SIGNAL-REF DEST=\"I-SIGNAL\">/Signals/{name}</I-SIGNAL-REF>");
    let list = tag("I-SIGNAL-REFS", members.iter().map(member).collect::<String>());
    with_element(&files, "Signals", &named("I-SIGNAL-GROUP", name, &list))
}

#[test]
fn a_signal_group_has_the_members_of_each_variant_and_may_be_missing() {
    let triggered = |members: &[&str]| {
        let subject = "<I-SIGNAL-GROUP-REF DEST=\"I-SIGNAL-GROUP\">/Signals/Pads</I-SIGNAL-GROUP-REF>";
        let port = "<I-SIGNAL-PORT-REF DEST=\"I-SIGNAL-PORT\">/Ecus/Brake/ToA/Left_SP</I-SIGNAL-PORT-REF>";
        let element = named(
            "I-SIGNAL-TRIGGERING",
            "Pads_ST",
            &(subject.to_owned() + &tag("I-SIGNAL-PORT-REFS", port)),
        );
        let list = "<I-SIGNAL-TRIGGERINGS>";
        with_signal_group(members, "Pads", members).replace(list, &format!("{list}{element}"))
    };
    let first = triggered(&["Left", "Right", "Rear"]);
    assert!(!second_share(&first, &triggered(&["Left", "Right"])).contains("/Signals/Rear"));

    let ungrouped = flat(&Project::new(1).signal("Left", "Brake", 8, 5, ALL));
    assert!(!second_share(&first, &ungrouped).contains("/Signals/Pads"));
}

#[test]
fn a_signal_of_two_groups_is_held() {
    let signals = ["Left", "Right", "Rear", "Lamp"];
    let first = with_signal_group(&signals, "Axle", &["Left", "Right"]);
    let second = with_signal_group(&signals, "Side", &["Left", "Rear"]);
    let ran = folders(&first, &second)
        .schedule()
        .ends(0, &["Left is in both Axle and Side"]);
    assert_eq!(
        ran.files
            .below("V2")
            .text()
            .matches("<I-SIGNAL-TO-I-PDU-MAPPING>")
            .count(),
        1
    );
}

#[test]
fn connectors_that_part_ways_in_one_variant_share_no_slot() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL);
    let kind = "FLEXRAY-COMMUNICATION-CONTROLLER";
    let with_connector_of = |controller: Option<&str>| {
        let files = flat(&project);
        let text = files.text();
        let (_, rest) = text.split_once(&format!("\"{kind}\">/Ecus/Brake/")).unwrap();
        let controller = controller.unwrap_or(rest.split_once('<').unwrap().0);
        let reference = format!("<COMM-CONTROLLER-REF DEST=\"{kind}\">/Ecus/Brake/{controller}</COMM-CONTROLLER-REF>");
        let port = named("I-PDU-PORT", "Wear_PP", &tag("COMMUNICATION-DIRECTION", "OUT"));
        let connector = named(
            "FLEXRAY-COMMUNICATION-CONNECTOR",
            "ToA2",
            &(reference + &tag("ECU-COMM-PORT-INSTANCES", port)),
        );
        files
            .replace_after(
                "<SHORT-NAME>Brake<",
                "</COMM-CONTROLLERS>",
                &(named(kind, "Other", "") + "</COMM-CONTROLLERS>"),
            )
            .replace_after("<SHORT-NAME>Brake<", "</CONNECTORS>", &(connector + "</CONNECTORS>"))
            .replace("/Brake/ToA/Wear_PP", "/Brake/ToA2/Wear_PP")
    };
    let slots = |second| {
        second_share(&with_connector_of(None), &with_connector_of(second))
            .matches("<SLOT-ID>")
            .count()
    };
    assert_eq!([slots(None), slots(Some("Other"))], [1, 2]);
}

#[test]
fn an_ecu_on_no_channel_is_named_in_any_variant_and_with_several_clusters() {
    let warning = ["Clock has key slot 1 but is connected to no channel"];
    let project = Project::new(1)
        .ecu("Clock", ALL, Some(1))
        .pdu("Speed", "Brake", 8, 5, ALL);
    let attached = flat(&project);
    let unattached = without(&attached, "COMMUNICATION-CONNECTOR-REF-CONDITIONAL", "/Ecus/Clock/ToA<");
    folders(&attached, &unattached).schedule().ends(0, &warning);

    let two_clusters = with_element(&unattached, "Topology", &named("FLEXRAY-CLUSTER", "Body", ""));
    assert_eq!(two_clusters.schedule().ends(0, &warning).slots(), 2);

    let attached = fibex_forms::flat(&project.frame(9, 0, 1, &[("Speed", 0)]), "3.1.0");
    let unattached = without(&attached, "fx:CONNECTORS", "ID=\"cnClock\"");
    folders(&attached, &unattached).check().ends(0, &warning);

    let cluster = "<fx:CLUSTER ID=\"body\"><fx:PROTOCOL>FlexRay</fx:PROTOCOL></fx:CLUSTER></fx:CLUSTERS>";
    let two_clusters = unattached.replace("</fx:CLUSTERS>", cluster);
    assert_eq!(fibex_forms::afresh(&two_clusters).ends(0, &warning).slots(), 2);
}

#[test]
fn a_transport_protocol_carries_what_the_triggering_is_for_in_its_variant() {
    let project = Project::new(1)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .pdu("Angle", "Steer", 2, 5, ALL);
    let first = flat(&project);
    let connection = tag("SOMEIP-TP-CONNECTION", triggering("TP-SDU-REF", "Angle"));
    let protocol = named("SOMEIP-TP-CONFIG", "Tp", &tag("TP-CONNECTIONS", connection));
    let text = second_share(
        &first,
        &with_element(&swapped(&first, "Wear_PT", "Angle_PT"), "Ecus", &protocol),
    );
    assert!(text.contains("/Angle</PDU-REF>") && !text.contains("/Wear</PDU-REF>"));
}

#[test]
fn each_variants_time_base_counts() {
    let files = flat(&Project::new(1).signal("Level", "Brake", 8, 40, ALL));
    let counting = |seconds: f64| {
        extend(
            &files,
            "ECU-INSTANCE",
            "Brake",
            &tag("COM-CONFIGURATION-TX-TIME-BASE", seconds),
        )
    };
    folders(&counting(0.01), &counting(0.025))
        .schedule()
        .ends(0, &["Brake counts in steps of 25 ms"]);
}

#[test]
fn each_variants_alive_timeout_counts() {
    let files = flat(&Project::new(1).signal("Level", "Brake", 8, 80, ALL));
    let supervised = |seconds: f64| {
        let specification = tag("DATA-ELEMENT-REF", "/Ecus/Fill") + &tag("ALIVE-TIMEOUT", seconds);
        let port = named(
            "R-PORT-PROTOTYPE",
            "Fuel",
            &tag("REQUIRED-COM-SPECS", tag("NONQUEUED-RECEIVER-COM-SPEC", specification)),
        );
        let software = named("APPLICATION-SW-COMPONENT-TYPE", "Gauge", &tag("PORTS", port))
            + &named("VARIABLE-DATA-PROTOTYPE", "Fill", "");
        let element = tag("CONTEXT-PORT-REF", "/Ecus/Gauge/Fuel") + &tag("TARGET-DATA-PROTOTYPE-REF", "/Ecus/Fill");
        let content = tag("DATA-ELEMENT-IREF", element) + &tag("SYSTEM-SIGNAL-REF", "/SystemSignals/Level");
        let mappings = named(
            "SYSTEM-MAPPING",
            "Map",
            &tag("DATA-MAPPINGS", tag("SENDER-RECEIVER-TO-SIGNAL-MAPPING", content)),
        );
        with_element(&files, "Ecus", &software).replace("</SYSTEM>", &(tag("MAPPINGS", mappings) + "</SYSTEM>"))
    };
    folders(&supervised(0.2), &supervised(0.03))
        .schedule()
        .ends(0, &["Gauge expects it every 30 ms"]);
}

#[test]
fn a_transport_timeout_counts_in_each_variant_that_states_it() {
    let with_piece = |name| {
        let files = flat(&Project::new(1).pdu(name, "Brake", 8, 80, ALL));
        let pieces = tag("N-PDU-REFS", tag("N-PDU-REF", "/Pdus/Piece"));
        let channel = tag("FLEXRAY-AR-TP-CHANNEL", pieces + &tag("TIMEOUT-AS", 0.05));
        with_element(
            &files,
            "Ecus",
            &named("FLEXRAY-AR-TP-CONFIG", "Tp", &tag("TP-CHANNELS", channel)),
        )
    };
    folders(&with_piece("Other"), &with_piece("Piece"))
        .schedule()
        .ends(0, &["expects it every 50 ms"]);
}

#[test]
fn a_pdu_waits_for_its_container_in_the_variant_in_which_it_does_not_trigger_it() {
    let children = tag("CONTAINER-TIMEOUT", 0.2) + &container("SHORT-HEADER", &["One"]);
    let waiting = retyped(&outer_and_three(), "Outer", "CONTAINER-I-PDU", &children);
    let port = tag("SHORT-NAME", "One_S_SP") + &tag("COMMUNICATION-DIRECTION", "IN");
    let waiting = waiting.replace(&port, &format!("{port}{}", tag("TIMEOUT", 0.1)));
    let prompt = extend(
        &waiting,
        "I-SIGNAL-I-PDU",
        "One",
        &tag("CONTAINED-I-PDU-PROPS", tag("TRIGGER", "ALWAYS")),
    );

    let is_named = |second: &Files| {
        folders(&prompt, second)
            .schedule()
            .done()
            .messages()
            .contains("expects it every 100 ms")
    };
    assert_eq!([is_named(&prompt), is_named(&waiting)], [false, true]);
}
