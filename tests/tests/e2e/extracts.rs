//! ECU extracts, a set of files for each variant, and baselines.

use serde_json::json;
use varislot_tests::oracle::{arxml_wire, assert_schedule, wire};
use varislot_tests::{ALL, Files, Project, View};

use crate::{clashing, small};

#[test]
fn each_extract_gets_only_its_own_ports_and_pdus() {
    let project = small()
        .pdu("Private", "Brake", 1, 5, ALL)
        .with("Private", |pdu| pdu.receivers = vec!["Steer".into()]);
    let ran = project
        .split(true, false)
        .schedule()
        .ends(0, &["may still be taken", "reserved_slots"]);
    let result = ran.files.settled();
    assert_schedule(&project, &result, 0);
    let (gateway, steer) = (result.below("Gateway").text(), result.below("Steer").text());
    assert!(
        !gateway.contains("Private")
            && !gateway.contains("/Ecus/Brake")
            && steer.contains("/Pdus/Private</PDU-REF>")
            && !steer.contains("/Pdus/Speed")
    );
}

#[test]
fn a_slot_that_is_only_received_is_held() {
    let project = Project::new(1)
        .pdu("Foreign", "Absent", 1, 5, ALL)
        .frame(1, 0, 1, &[("Foreign", 0)])
        .pdu("Own", "Gateway", 1, 5, ALL);
    let files = Files::one(
        "gateway.arxml",
        project.view(View {
            ecu: Some("Gateway"),
            variant: None,
        }),
    );
    assert_eq!(files.schedule().ends(0, &["held for an unknown owner"]).slots(), 2);
}

#[test]
fn files_that_disagree_are_both_named() {
    let files = small().split(true, false);
    for (from, to, phrase) in [
        ("<LENGTH>4<", "<LENGTH>3<", "LENGTH"),
        ("<CYCLE>0.005<", "<CYCLE>0.004<", "CYCLE"),
        ("<SLOT-ID>1<", "<SLOT-ID>6<", "timing"),
    ] {
        let odd = files
            .clone()
            .and("Gateway.arxml", files.below("Gateway").replace(from, to).text());
        odd.schedule()
            .ends(2, &["in/Gateway.arxml:", "in/Brake.arxml:", "disagrees", phrase]);
    }
}

#[test]
fn sets_that_were_scheduled_apart_follow_the_one_that_moves_least() {
    let project = Project::new(3).pdu("X", "E", 4, 5, ALL).pdu("Y", "E", 4, 5, ALL);
    let set = |variant: usize, slot| {
        project.clone().frame(slot, 0, 1, &[("X", 0), ("Y", 4)]).view(View {
            ecu: None,
            variant: Some(variant),
        })
    };
    let given = Files::one("V1/system.arxml", set(0, 2))
        .and("V2/system.arxml", set(1, 5))
        .and("V3/system.arxml", set(2, 5));
    given
        .check()
        .ends(1, &["X has one position on channel A in variant V1 and another"]);
    let result = given.scheduled();
    assert_schedule(&project, &result, 0);
    assert_eq!(
        (result.below("V2"), result.below("V3")),
        (given.below("V2"), given.below("V3"))
    );
}

#[test]
fn a_fresh_export_inherits_the_baseline() {
    let (old, export) = (
        small().files().scheduled(),
        Project {
            frames: Vec::new(),
            ..small()
        },
    );
    for baseline in [old.clone(), small().split(true, false).scheduled(), old.export("json")] {
        let ran = export.files().schedule_after(&baseline, json!({})).done();
        assert_eq!((ran.moved().len(), arxml_wire(&ran.files, 0)), (0, arxml_wire(&old, 0)));
        assert_eq!(ran.files.schedule_after(&baseline, json!({})).done().files, ran.files);
    }
    export
        .files()
        .schedule_after(&export.files(), json!({}))
        .ends(2, &["the baseline has no schedule"]);
}

#[test]
fn several_baselines_each_give_their_items() {
    let part = |name: &str, slot| {
        Project::new(1)
            .pdu(name, name, 4, 5, ALL)
            .frame(slot, 0, 1, &[(name, 2)])
            .arxml()
    };
    let old = Files::one("x.arxml", part("X", 7)).and("y.arxml", part("Y", 9));
    let merged = Project::new(1)
        .pdu("X", "X", 4, 5, ALL)
        .pdu("Y", "Y", 4, 5, ALL)
        .files();
    let ran = merged
        .run_with(&old, "schedule", json!({"baselines": ["old/x.arxml", "old/y.arxml"]}))
        .done();
    assert_eq!(
        (ran.slots(), ran.moved().len(), &ran.result["added"]),
        (9, 0, &json!(0))
    );
}

#[test]
fn a_changed_item_stays_if_it_still_can_and_a_removed_one_frees_its_room() {
    let base = Project {
        static_slots: 2,
        ..Project::new(1)
    }
    .pdu("X", "E", 4, 10, ALL)
    .pdu("Y", "E", 4, 10, ALL)
    .pdu("Z", "F", 8, 5, ALL);
    let old = base
        .clone()
        .frame(1, 0, 2, &[("X", 0), ("Y", 4)])
        .frame(2, 0, 1, &[("Z", 0)])
        .files();
    let moved = |project: Project| {
        project.files().schedule_after(&old, json!({})).done().result["moved"]
            .as_array()
            .unwrap()
            .iter()
            .map(|m| m["reason"].to_string())
            .collect::<String>()
    };
    assert_eq!(
        moved(
            base.clone()
                .with("X", |pdu| (pdu.bits, pdu.period_us) = (16, Some(40_000)))
        ),
        ""
    );
    assert_eq!(
        moved(
            base.clone()
                .ecu("G", ALL, None)
                .with("Z", |pdu| pdu.sender = "G".into())
        ),
        ""
    );
    assert!(moved(base.clone().with("Y", |pdu| pdu.bits = 48)).contains("its size changed from 32 to 48 bits"));
    assert!(
        moved(base.clone().with("Y", |pdu| pdu.period_us = Some(5000))).contains("too slow for its period of 5 ms")
    );
    assert_eq!(
        moved(base.with("Z", |pdu| (pdu.name, pdu.signals) = ("Other".into(), Some(Vec::new())))),
        ""
    );
}

#[test]
fn all_shapes_of_one_project_get_the_same_schedule() {
    let whole = clashing().files().scheduled();
    for (extracts, per_variant) in [(true, false), (false, true), (true, true)] {
        let result = clashing().split(extracts, per_variant).scheduled();
        (0..3).for_each(|variant| assert_eq!(wire(&clashing(), &result, variant), arxml_wire(&whole, variant)));
    }
}

#[test]
fn variant_folders_that_are_read_as_one_are_pointed_out() {
    let merged = |files: Files| {
        files
            .run("schedule", json!({"variant_folders": false}))
            .messages()
            .contains("if they are variants")
    };
    assert!(
        merged(small().split(false, true)) && merged(small().split(true, true)) && !merged(small().split(true, false))
    );
}

/// Each extract as two files: one with the `packages`, and one with the rest. `{}` in a name is the ECU.
fn extracts_in_two(packages: &[&str], names: [&str; 2]) -> Files {
    let mut files = Files::default();
    for (name, bytes) in Project::new(1).pdu("Speed", "Brake", 4, 5, ALL).split(true, false).0 {
        let text = String::from_utf8(bytes).unwrap();
        let (content, _) = text.rsplit_once("</AR-PACKAGES>").unwrap();
        let (head, all) = content.split_once("<AR-PACKAGES>").unwrap();
        let is_chosen = |package: &&str| {
            let own = package.split_once("<SHORT-NAME>").map_or("", |(_, rest)| rest);
            packages.iter().any(|name| own.starts_with(&format!("{name}<")))
        };
        let (chosen, rest): (Vec<&str>, Vec<&str>) = all.split_inclusive("</AR-PACKAGE>").partition(is_chosen);
        for (pattern, own) in names.into_iter().zip([chosen, rest]) {
            let text = format!("{head}<AR-PACKAGES>{}</AR-PACKAGES></AUTOSAR>", own.concat());
            files = files.and(&pattern.replace("{}", name.trim_end_matches(".arxml")), text);
        }
    }
    files
}

#[test]
fn an_extract_may_be_a_folder_of_files_at_any_depth() {
    for given in [
        extracts_in_two(&["System", "Ecus"], ["{}/system.arxml", "{}/bus/cluster.arxml"]),
        extracts_in_two(&["System", "Ecus"], ["{}/top/system.arxml", "{}/bus/cluster.arxml"]),
        extracts_in_two(&["System"], ["{}/system.arxml", "{}/cluster.arxml"]),
    ] {
        let ran = given.schedule().done();
        assert!(!ran.messages().contains("a folder of their own"));
        let result = ran.files.settled();
        for ecu in ["Brake", "Gateway"] {
            result.below(ecu).check().done();
            assert!(result.below(ecu).text().contains("<SLOT-ID>"));
        }
    }
}

#[test]
fn split_extracts_that_share_a_folder_are_named() {
    let given = extracts_in_two(&["System", "Ecus"], ["{}_system.arxml", "{}_cluster.arxml"]);
    given
        .schedule()
        .ends(0, &["give each extract's files a folder of their own"]);
}
