//! The cluster's own faults: `check` names them, and `schedule` warns and goes on.

use serde_json::json;
use varislot_tests::{ALL, Files, Project, fibex};

/// A sound timing for the 20 slots of 8 bytes in 5 ms: the name in AUTOSAR, the name in FIBEX, and the value.
const SOUND: [(&str, &str, u32); 10] = [
    ("BAUDRATE", "SPEED", 10_000_000),
    ("ACTION-POINT-OFFSET", "ACTION-POINT-OFFSET", 2),
    ("MACRO-PER-CYCLE", "MACRO-PER-CYCLE", 5000),
    ("MINISLOT-ACTION-POINT-OFFSET", "MINISLOT-ACTION-POINT-OFFSET", 2),
    ("MINISLOT-DURATION", "MINISLOT", 10),
    ("NETWORK-IDLE-TIME", "N-I-T", 140),
    ("NUMBER-OF-MINISLOTS", "NUMBER-OF-MINISLOTS", 440),
    ("STATIC-SLOT-DURATION", "STATIC-SLOT", 23),
    ("SYMBOL-WINDOW", "SYMBOL-WINDOW", 0),
    ("TRANSMISSION-START-SEQUENCE-DURATION", "T-S-S-TRANSMITTER", 9),
];

fn project() -> Project {
    Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .ecu("Steer", ALL, Some(2))
        .pdu("Speed", "Brake", 4, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
}

/// The project in both formats with the sound timing, but for the changes, which go by AUTOSAR's names.
fn timed(project: &Project, changes: &[(&str, u32)]) -> [Files; 2] {
    let (mut in_arxml, mut in_fibex) = (String::new(), String::new());
    for (autosar, fibex, sound) in SOUND {
        let change = changes.iter().find(|(name, _)| *name == autosar);
        let value = change.map_or(sound, |(_, value)| *value);
        in_arxml += &format!("<{autosar}>{value}</{autosar}>");
        in_fibex += &format!("<flexray:{fibex}>{value}</flexray:{fibex}>");
    }
    [
        project.files().replace("<CYCLE>", &format!("{in_arxml}<CYCLE>")),
        fibex::files(project, "3.1.0").replace("<flexray:CYCLE>", &format!("{in_fibex}<flexray:CYCLE>")),
    ]
}

#[track_caller]
fn assert_named(files: &Files, phrase: &str) {
    files.check().ends(1, &["violation", phrase]);
    files.schedule().ends(0, &["warning", phrase]);
}

#[test]
fn a_sound_timing_passes_without_a_word() {
    for files in timed(&project(), &[]) {
        assert_eq!(files.check().done().messages(), "");
    }
}

#[test]
fn each_broken_constraint_is_named_in_both_formats() {
    let cases: [(&[(&str, u32)], &str); 8] = [
        (
            &[("STATIC-SLOT-DURATION", 22), ("NETWORK-IDLE-TIME", 160)],
            "needs 23 MT",
        ),
        (&[("NETWORK-IDLE-TIME", 139)], "take 4999 MT, but the cycle has 5000"),
        (
            &[("NETWORK-IDLE-TIME", 840), ("NUMBER-OF-MINISLOTS", 370)],
            "2 MT to 805 MT",
        ),
        (&[("TRANSMISSION-START-SEQUENCE-DURATION", 2)], "3 bits to 15 bits"),
        (&[("BAUDRATE", 8_000_000)], "2.5, 5 or 10 Mbit/s"),
        (&[("BAUDRATE", 2_500_000)], "40 microticks"),
        (
            &[("MINISLOT-ACTION-POINT-OFFSET", 10)],
            "action point comes after 10 MT",
        ),
        (&[("MACRO-PER-CYCLE", 10_000)], "the macrotick is 500 ns"),
    ];
    for (changes, phrase) in cases {
        for files in timed(&project(), changes) {
            assert_named(&files, phrase);
        }
    }
}

#[test]
fn a_controller_must_agree_with_its_cluster() {
    let cases = [
        ("MICRO-PER-CYCLE", 100_000, "the cycle and the microtick give 200000"),
        ("LISTEN-TIMEOUT", 200_000, "twice the cycle"),
        ("DECODING-CORRECTION", 72, "gives 48 microticks"),
    ];
    for (name, value, phrase) in cases {
        let [arxml, fibex] = timed(&project(), &[]);
        let stated = format!("<{name}>{value}</{name}><SAMPLES-PER-MICROTICK>2</SAMPLES-PER-MICROTICK>");
        assert_named(
            &arxml.replace("<KEY-SLOT-ID>1<", &format!("{stated}<KEY-SLOT-ID>1<")),
            phrase,
        );
        let stated = stated.replace('<', "<flexray:").replace("<flexray:/", "</flexray:");
        let anchor = "ID=\"ccBrake\">";
        assert_named(&fibex.replace(anchor, &format!("{anchor}{stated}")), phrase);
    }
}

#[test]
fn sync_nodes_are_counted_in_each_variant() {
    let mut project = Project {
        variants: Project::new(2).variants,
        ..project()
    };
    for slot in 3..=15 {
        project = project.ecu(&format!("Node{slot}"), ALL, Some(slot));
    }
    let apart = project.ecu("Left", 0b01, Some(16)).ecu("Right", 0, Some(17));
    assert_named(
        &apart.files(),
        "16 key slots carry sync frames, but FlexRay allows 15, in variant V1",
    );

    let limited = "<SYNC-FRAME-ID-COUNT-MAX>2</SYNC-FRAME-ID-COUNT-MAX><CYCLE>";
    self::project().files().replace("<CYCLE>", limited).check().done();
    let three = self::project().ecu("Third", ALL, Some(3)).files();
    assert_named(&three.replace("<CYCLE>", limited), "the cluster allows 2");
}

#[test]
fn each_fibex_variant_has_its_own_parameters() {
    let [_, sound] = timed(&project(), &[]);
    let [_, faulty] = timed(&project(), &[("NETWORK-IDLE-TIME", 139)]);
    let both = Files::one("V1/bus.xml", sound.text()).and("V2/bus.xml", faulty.text());
    assert_named(&both, "the cycle has 5000, in variant V2");
}

#[test]
fn the_cycle_count_must_suit_the_protocol_and_the_repetitions() {
    let counted =
        |files: &Files, last: u32| files.replace("<CYCLE-COUNT-MAX>63<", &format!("<CYCLE-COUNT-MAX>{last}<"));
    assert_named(&counted(&project().files(), 62), "FlexRay 2.1 always counts 64");

    let mut fifth = project().with("Speed", |pdu| pdu.period_us = Some(25_000));
    fifth.frames[0].repetition = 5;
    let fifth = fifth.files().replace(">2.1<", ">3.0<");
    counted(&fifth, 39).check().done();
    counted(&fifth, 38).check().ends(1, &["an even number"]);
    fifth
        .check()
        .ends(1, &["repetition 5 in slot 1 does not divide the 64 cycles"]);
}

#[test]
fn one_static_slot_is_too_few() {
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 1});
    let item = json!({"name": "A", "sender": "E", "bits": 8, "period_us": 5000});
    let problem = json!({"format": "varislot/1", "cluster": cluster, "items": [item]});
    let result = Files::one("p.json", problem.to_string()).schedule();
    assert_named(&result.ends(0, &["one static slot"]).files, "one static slot");
}
