//! Each fact is carried over, or a warning names it.

use serde_json::{Value, json};
use varislot_tests::oracle::{arxml_wire, assert_valid, fibex_wire};
use varislot_tests::{ALL, Files, Project, Ran, Signal, fibex};

use crate::sources::{container, extend, flat, named, retyped, scaled, scales, tag, with_property};
use crate::with_element;

fn signal(name: &str, bits: u32, start: u32, big_endian: bool) -> Signal {
    Signal {
        name: name.into(),
        bits,
        start,
        big_endian,
    }
}

fn project() -> Project {
    Project::new(1)
        .ecu("Brake", ALL, Some(1))
        .ecu("Steer", ALL, Some(2))
        .pdu("Drive", "Brake", 4, 5, ALL)
        .with("Drive", |pdu| {
            pdu.signals = Some(vec![signal("Front", 8, 0, false), signal("Rear", 16, 15, true)])
        })
        .pdu("Other", "Steer", 4, 10, ALL)
        .frame(1, 0, 1, &[("Drive", 0)])
        .frame(2, 1, 2, &[("Other", 2)])
}

fn export(files: &Files, to: &str) -> Ran {
    files.run("export", json!({"to": to})).done()
}

fn in_one_line(files: &Files) -> String {
    files.text().lines().map(str::trim).collect()
}

#[track_caller]
fn assert_has(files: &Files, parts: &[&str]) {
    let text = in_one_line(files);
    for part in parts {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

#[track_caller]
fn assert_no_difference(old: &Files, new: &Files) {
    let ran = new.run_with(old, "diff", json!({"inputs": ["old", "in"]})).done();
    for kind in ["moved", "changed", "added", "removed"] {
        assert_eq!(ran.result[kind], json!([]), "{kind}");
    }
}

fn warnings(ran: &Ran) -> Vec<&Value> {
    let all = ran.result["diagnostics"].as_array().unwrap().iter();
    all.filter(|finding| finding["severity"] == "warning").collect()
}

#[test]
fn a_plain_project_goes_there_and_back_without_a_warning() {
    let source = project().files();
    let there = export(&source, "fibex");
    let back = export(&there.files, "arxml");
    assert_eq!((warnings(&there), warnings(&back)), (vec![], vec![]));
    assert_no_difference(&source, &back.files);
    assert_eq!(back.files.export("fibex").text(), there.files.text());
}

#[test]
fn fibex_of_every_version_becomes_a_valid_system_with_the_same_wire() {
    for version in ["2.0.1", "3.0.0", "3.1.0", "4.1.0"] {
        let source = fibex::files(&project(), version);
        let system = source.export("arxml").settled();
        assert_valid(&system);
        assert_no_difference(&source, &system);
        assert_eq!(arxml_wire(&system, 0), fibex_wire(&source), "{version}");
    }
}

#[test]
fn fibex_variants_become_post_build_variants() {
    let source = Project::random(3, 25, 0, 3).files().scheduled();
    let mut folders = Files::default();
    for (name, bytes) in source.export("fibex").0 {
        folders = folders.and(&name.replace(".xml", "/bus.xml"), bytes);
    }
    let system = folders.export("arxml").settled();
    assert_valid(&system);
    assert_no_difference(&source, &system);
    assert_eq!(system.export("fibex").0.len(), 3);
    for variant in ["V1", "V2", "V3"] {
        assert_eq!(
            fibex_wire(&system.export("fibex").below(variant)),
            fibex_wire(&folders.below(variant))
        );
    }
}

#[test]
fn variants_keep_their_own_lengths_periods_and_parameters() {
    let first = project().files().export("fibex");
    let second = first
        .replace("<ho:BIT-LENGTH>16<", "<ho:BIT-LENGTH>12<")
        .replace("PT0.01S", "PT0.02S")
        .replace("ATTEMPTS>8<", "ATTEMPTS>9<");
    let both = Files::one("V1/bus.xml", first.text()).and("V2/bus.xml", second.text());
    let system = both.export("arxml");
    assert_valid(&system);
    for files in [both.export("fibex"), system.export("fibex")] {
        assert_has(&files.below("V1"), &["BIT-LENGTH>16<", "PT0.01S", "ATTEMPTS>8<"]);
        assert_has(&files.below("V2"), &["BIT-LENGTH>12<", "PT0.02S", "ATTEMPTS>9<"]);
    }

    let other_timing = first.replace("TRANSMITTER>9<", "TRANSMITTER>8<");
    let both = Files::one("V1/bus.xml", first.text()).and("V2/bus.xml", other_timing.text());
    assert_has(&both.export("fibex").below("V2"), &["TRANSMITTER>8<"]);
    both.run("export", json!({"to": "arxml"}))
        .ends(2, &["disagrees", "it is not written"]);
}

#[test]
fn only_what_a_variant_has_is_said_to_be_derived_or_assumed() {
    let shared = Project::new(2)
        .ecu("Trailer", 0b10, None)
        .pdu("Drive", "Brake", 2, 5, ALL)
        .pdu("Hitch", "Brake", 2, 5, 0b10)
        .ecu("Steer", ALL, None)
        .with("Hitch", |pdu| pdu.receivers = vec!["Steer".into()])
        .frame(1, 0, 1, &[("Drive", 0), ("Hitch", 2)]);
    let there = export(&shared.files(), "fibex")
        .ends(0, &["for 1 frame, a receiver that takes none"])
        .files;
    let both = Files::one("V1/bus.xml", there.below("V1").text()).and("V2/bus.xml", there.below("V2").text());
    assert!(!export(&both, "arxml").messages().contains("derived"));
}

#[test]
fn a_faulty_bus_reaches_arxml_with_warnings() {
    let mut faulty = project();
    faulty.frames[0].base = 1;
    let ran = export(&fibex::files(&faulty, "3.1.0"), "arxml");
    assert_valid(
        &ran.ends(
            0,
            &[
                "base cycle 1 is not below repetition 1",
                "the export has this fault too",
            ],
        )
        .files,
    );
}

#[test]
fn descriptions_limits_initial_values_groups_and_events_go_there_and_back() {
    let mut files = flat(&project());
    for (kind, name) in [
        ("I-SIGNAL", "Front"),
        ("I-SIGNAL-I-PDU", "Drive"),
        ("ECU-INSTANCE", "Brake"),
    ] {
        files = extend(
            &files,
            kind,
            name,
            &format!("<DESC><L-2 L=\"EN\">{name} <E>&lt;</E> 5 °C</L-2></DESC>"),
        );
    }
    let initial = tag("NUMERICAL-VALUE-SPECIFICATION", tag("VALUE", "0x2A"));
    files = extend(&files, "I-SIGNAL", "Front", &tag("INIT-VALUE", initial));
    let limits = tag("PHYS-CONSTRS", tag("LOWER-LIMIT", -1.5) + &tag("UPPER-LIMIT", u64::MAX));
    let rules = tag("DATA-CONSTR-RULES", tag("DATA-CONSTR-RULE", limits));
    files = with_property(&files, "Rear", "DATA-CONSTR-REF", "DATA-CONSTR", &rules);

    let members = ["Front", "Rear"].map(|name| tag("I-SIGNAL-REF", format!("/Signals/{name}")));
    files = with_element(
        &files,
        "Signals",
        &named("I-SIGNAL-GROUP", "Axles", &tag("I-SIGNAL-REFS", members.concat())),
    );
    let mapping = named(
        "I-SIGNAL-TO-I-PDU-MAPPING",
        "Axles",
        &tag("I-SIGNAL-GROUP-REF", "/Signals/Axles"),
    );
    let list = "<I-SIGNAL-TO-PDU-MAPPINGS>";
    files = files
        .replace_after("<I-SIGNAL-I-PDU><SHORT-NAME>Drive<", list, &format!("{list}{mapping}"))
        .replace("</CYCLIC-TIMING>", "</CYCLIC-TIMING><EVENT-CONTROLLED-TIMING/>")
        .replace(
            "<ECU-COMM-PORT-INSTANCES>",
            "<WAKE-UP-CHANNEL>true</WAKE-UP-CHANNEL><ECU-COMM-PORT-INSTANCES>",
        );

    let there = files.export("fibex");
    let back = there.export("arxml").settled();
    assert_valid(&back);
    let facts = [
        "<ho:DESC>Front &lt; 5 °C<",
        "<ho:DESC>Drive &lt; 5 °C<",
        "<ho:DESC>Brake &lt; 5 °C<",
        "<fx:DEFAULT-VALUE>42<",
        ">-1.5</ho:LOWER-LIMIT>",
        ">18446744073709551615</ho:UPPER-LIMIT>",
        "<ho:SHORT-NAME>Axles<",
        "<fx:SEQUENCE-NUMBER>1</fx:SEQUENCE-NUMBER><fx:SIGNAL-REF ID-REF=\"Signal_Rear\"/>",
        "<fx:EVENT-CONTROLLED-TIMING/>",
        "WAKE-UP-CHANNEL>true<",
    ];
    assert_has(&there, &facts);
    assert_has(&back.export("fibex"), &facts);

    let lost = [
        "description",
        "initial value",
        "limits",
        "grouping",
        "event timing",
        "wake the bus",
    ];
    export(&files, "json")
        .ends(0, &lost)
        .ends(0, &["for 3 signals, only the PDU around it"]);
    export(&files, "csv")
        .ends(0, &lost)
        .ends(0, &["for 2 ECUs, the key slot"]);
}

#[test]
fn types_of_pdus_and_frames_go_there_and_back() {
    for (kind, children, word) in [
        ("NM-PDU", String::new(), "NM"),
        ("N-PDU", String::new(), "TPL"),
        ("DCM-I-PDU", tag("DIAG-PDU-TYPE", "DIAG-RESPONSE"), "DIAG-RESPONSE"),
        ("USER-DEFINED-I-PDU", tag("CDD-TYPE", "SERVICE"), "SERVICE"),
    ] {
        let bare = project().with("Other", |pdu| pdu.signals = Some(Vec::new()));
        let there = retyped(&flat(&bare), "Other", kind, &children).export("fibex");
        let back = there.export("arxml");
        assert_valid(&back);
        assert_has(&back, &[&format!("<{kind}><SHORT-NAME>Other<")]);
        assert_has(
            &back.export("fibex"),
            &[&format!("PDU-TYPE>{word}<"), &format!("FRAME-TYPE>{word}<")],
        );
    }
}

#[test]
fn what_fibex_cannot_hold_is_named() {
    let wrapped = project()
        .pdu("Parcel", "Steer", 1, 10, ALL)
        .with("Other", |pdu| pdu.signals = Some(Vec::new()));
    let files = flat(&wrapped);
    let files = retyped(
        &files,
        "Other",
        "CONTAINER-I-PDU",
        &container("SHORT-HEADER", &["Parcel"]),
    );
    let masked = scales(&[tag("MASK", 1) + &tag("COMPU-CONST", tag("VT", "On"))]);
    let files = scaled(&files, "Front", &tag("COMPU-INTERNAL-TO-PHYS", masked));
    let files = extend(
        &files,
        "I-SIGNAL",
        "Rear",
        &tag("TIMEOUT-SUBSTITUTION-VALUE", tag("X", 1)),
    )
    .replace(
        "<KEY-SLOT-ID>1<",
        "<SECOND-KEY-SLOT-ID>7</SECOND-KEY-SLOT-ID><KEY-SLOT-ID>1<",
    );
    let phrases = [
        "for 1 container PDU, the PDUs in it have no fixed place, and their signals are not exported: Other",
        "for 1 signal, the texts of single bits are not exported: Front",
        "for 1 signal, TIMEOUT-SUBSTITUTION-VALUE is not exported: Rear",
        "for 1 ECU, only the first key slot is exported",
    ];
    export(&files, "fibex").ends(0, &phrases);
}

#[test]
fn a_key_slot_keeps_its_role_or_the_loss_is_named() {
    let source = fibex::files(&project(), "3.1.0").replace(
        "<flexray:STARTUP-SYNC>2</flexray:STARTUP-SYNC>",
        "<flexray:SYNC>2</flexray:SYNC>",
    );
    assert_has(
        &source.export("arxml").export("fibex"),
        &["STARTUP-SYNC>1<", ":SYNC>2<"],
    );
    let json = export(&source, "json")
        .ends(0, &["for 1 ECU, the key slot is not for startup"])
        .files;
    export(&json, "arxml").ends(0, &["speed 10000000 bit/s", "coldstart"]);
}

#[test]
fn big_endian_positions_follow_the_version_and_the_counting_policy() {
    let words = |first: u32, second: u32| {
        let signals = vec![signal("Front", 16, first, true), signal("Rear", 16, second, true)];
        project().with("Drive", |pdu| pdu.signals = Some(signals))
    };
    let monotone = "<fx:BIT-COUNTING-POLICY>MONOTONE</fx:BIT-COUNTING-POLICY><fx:PROTOCOL>";
    let right = fibex_wire(&fibex::files(&words(7, 23), "3.1.0"));
    for source in [
        fibex::files(&words(0, 16), "2.0.1"),
        fibex::files(&words(8, 24), "2.0.1"),
        fibex::files(&words(7, 23), "2.0.1"),
        fibex::files(&words(0, 16), "3.1.0").replace("<fx:PROTOCOL>", monotone),
        fibex::files(&words(7, 23), "3.1.0").replace("<fx:PROTOCOL>", monotone),
    ] {
        source.check().done();
        let exported = fibex_wire(&source.export("fibex"));
        assert_eq!(
            (&exported["Front"], &exported["Rear"]),
            (&right["Front"], &right["Rear"])
        );
    }

    let lone = project().with("Drive", |pdu| pdu.signals = Some(vec![signal("Front", 16, 8, true)]));
    export(&fibex::files(&lone, "2.0.1"), "fibex").ends(0, &["more than one way of counting bits"]);
}

#[test]
fn derived_parameters_pass_the_check_at_every_speed() {
    let given = [
        "",
        "<STATIC-SLOT-DURATION>90</STATIC-SLOT-DURATION><NETWORK-IDLE-TIME>101</NETWORK-IDLE-TIME>",
        "<NUMBER-OF-MINISLOTS>0</NUMBER-OF-MINISLOTS>",
        "<MINISLOT-DURATION>7</MINISLOT-DURATION><ACTION-POINT-OFFSET>5</ACTION-POINT-OFFSET>",
        "<MACROTICK-DURATION>2.5e-6</MACROTICK-DURATION><SYMBOL-WINDOW>30</SYMBOL-WINDOW>",
    ];
    for speed in [2_500_000, 5_000_000, 10_000_000] {
        for parameters in given {
            let source = project()
                .files()
                .replace("<CYCLE>", &format!("{}{parameters}<CYCLE>", tag("BAUDRATE", speed)));
            let ran = export(&source, "fibex").ends(0, &["derived or defaults"]);
            assert_eq!(warnings(&ran), Vec::<&Value>::new(), "{speed} {parameters}");
            assert_has(
                &ran.files,
                &[&format!("SPEED>{speed}<"), "MACRO-PER-CYCLE", "LISTEN-TIMEOUT"],
            );
            assert_eq!(ran.files.check().done().messages(), "");
            let back = ran.files.export("arxml");
            assert_eq!(back.check().done().messages(), "");
            for value in parameters
                .split_inclusive('>')
                .filter(|part| !part.starts_with('<') && !part.contains('e'))
            {
                assert_has(&back, &[&format!(">{value}")]);
            }
        }
    }
}

#[test]
fn a_pdu_with_a_signal_of_its_own_name_comes_through_json_unmoved() {
    let source = project()
        .with("Drive", |pdu| pdu.signals = Some(vec![signal("Drive", 16, 8, false)]))
        .files();
    let system = source.export("json").export("arxml");
    system.run_with(&source, "check", json!({"baselines": ["old"]})).done();
    source.run_with(&system, "check", json!({"baselines": ["old"]})).done();
}
