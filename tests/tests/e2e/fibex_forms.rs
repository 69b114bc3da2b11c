//! Forms of FIBEX files that are easy to misread: types, ports, timings on frames, multiplexers and gateways.

use std::collections::BTreeSet;

use serde_json::json;
use varislot_tests::oracle::fibex_wire;
use varislot_tests::{ALL, Files, Project, Ran, fibex};

/// The project's file in one line, so that a test can match across elements.
pub fn flat(project: &Project, version: &str) -> Files {
    fibex::files(project, version).map(|text| text.replace('\n', ""))
}

/// Adds children to the start of the element with this id.
#[track_caller]
pub fn extend(files: &Files, id: &str, children: &str) -> Files {
    let start = format!(" ID=\"{id}\">");
    files.replace(&start, &format!("{start}{children}"))
}

pub fn fx(name: &str, content: impl std::fmt::Display) -> String {
    format!("<fx:{name}>{content}</fx:{name}>")
}

pub fn afresh(files: &Files) -> Ran {
    files.run("schedule", json!({"fresh": true})).done()
}

/// `Speed` is in the frame `f0` of `ft0`, and `Wear` in `f1` of `ft1`. They fit one slot.
fn apart() -> Project {
    Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(9, 0, 1, &[("Wear", 0)])
}

/// A triggering that goes takes its extension with it, which gets a note.
fn has_warning(ran: &Ran) -> bool {
    ran.messages().contains("warning")
}

fn update_bits(files: &Files) -> usize {
    files.text().matches("<fx:PDU-UPDATE-BIT-POSITION>").count()
}

fn cyclic(seconds: &str, more: &str) -> String {
    let period = fx("REPEATING-TIME-RANGE", fx("VALUE", format!("PT{seconds}S")));
    fx("CYCLIC-TIMING", period + more)
}

fn with_frame_timing(files: &Files, triggering: &str, timing: &str) -> Files {
    let anchor = format!(" ID=\"{triggering}\"");
    files.replace_after(&anchor, "<fx:TIMINGS>", &format!("<fx:TIMINGS>{timing}"))
}

fn with_gateway(files: &Files, content: &str) -> Files {
    let gateways = fx("GATEWAYS", format!("<fx:GATEWAY ID=\"g\">{content}</fx:GATEWAY>"));
    files.replace("</fx:ECUS>", &format!("</fx:ECUS>{gateways}"))
}

#[test]
fn ordinary_frames_are_compacted_without_a_warning() {
    for kind in ["APPLICATION", "OTHER"] {
        let ran = afresh(&extend(&flat(&apart(), "3.1.0"), "f1", &fx("FRAME-TYPE", kind)));
        assert_eq!((ran.slots(), has_warning(&ran)), (1, false));
    }
}

#[test]
fn a_frame_of_a_protocol_keeps_its_type() {
    for (version, kind, slots) in [
        ("3.1.0", "NM", 9),
        ("4.1.2", "TPL", 9),
        ("2.0.1", "NM", 9),
        ("2.0.1", "TPL", 2),
    ] {
        let typed = fx("FRAME-TYPE", kind);
        let ran = afresh(&extend(&flat(&apart(), version), "f1", &typed));
        assert_eq!(ran.slots(), slots, "{version} {kind}");
        assert!(ran.files.text().contains(&typed));
    }
}

#[test]
fn a_pdu_of_a_protocol_needs_an_update_bit_though_it_is_cyclic() {
    for (kind, bits) in [("APPLICATION", 0), ("NM", 1), ("DIAG-RESPONSE", 1)] {
        let given = extend(&flat(&apart(), "3.1.0"), "pWear", &fx("PDU-TYPE", kind));
        assert_eq!(update_bits(&afresh(&given).files), bits, "{kind}");
    }
}

#[test]
fn a_frame_that_an_extension_makes_a_sync_frame_stays() {
    for version in ["2.0.1", "3.1.0"] {
        let flagged = |value: bool| {
            let extension = format!("<v:TOOL><v:TOOL-SYNC>{value}</v:TOOL-SYNC></v:TOOL><v:SLOT-ID>");
            flat(&apart(), version).replace_after(" ID=\"ft1\"", "<v:SLOT-ID>", &extension)
        };
        assert_eq!(afresh(&flagged(true)).ends(0, &["TOOL-SYNC is set"]).slots(), 9);
        assert!(afresh(&flagged(false)).slots() <= 2);
    }
}

#[test]
fn a_condition_or_an_event_on_a_frame_reaches_no_other_pdu() {
    let conditional = cyclic("0.005", &fx("ACTIVE-CONDITION", "towing"));
    for timing in [conditional, fx("EVENT-CONTROLLED-TIMING", "")] {
        let given = with_frame_timing(&flat(&apart(), "3.1.0"), "ft0", &timing);
        assert_eq!(afresh(&given).ends(0, &["is for the whole frame"]).slots(), 2);
    }
}

#[test]
fn the_period_of_a_frame_follows_its_fastest_pdu() {
    let mut project = apart();
    project.frames[1].repetition = 4;
    let given = with_frame_timing(&flat(&project, "3.1.0"), "ft1", &cyclic("0.02", ""));

    let result = given.scheduled();
    assert_eq!(fibex_wire(&result)["Wear_S"].len(), 64 * 8);
    assert!(!result.text().contains("PT0.02S"));
}

/// The periods on the frames' triggerings.
fn periods_of_frames(files: &Files) -> Vec<String> {
    let text = files.text();
    let triggerings = text.split("<fx:FRAME-TRIGGERING ").skip(1);
    let period = |rest: &str| {
        let (own, _) = rest.split_once("</fx:FRAME-TRIGGERING>")?;
        Some(own.split_once("<fx:VALUE>")?.1.split_once('<')?.0.to_owned())
    };
    triggerings.filter_map(period).collect()
}

#[test]
fn the_period_of_a_frame_is_not_below_the_time_between_its_slots() {
    let fast = Project::new(1)
        .with_long_static_segment()
        .pdu("Speed", "Brake", 2, 5, ALL)
        .with("Speed", |pdu| pdu.period_us = Some(2500))
        .frame(3, 0, 1, &[("Speed", 0)]);
    // Wear and Tread take turns beside Speed, which then is in two frames.
    let split = Project {
        payload_bytes: 4,
        ..Project::new(1)
    }
    .pdu("Speed", "Brake", 2, 5, ALL)
    .pdu("Wear", "Brake", 2, 10, ALL)
    .pdu("Tread", "Brake", 2, 10, ALL)
    .frame(1, 0, 1, &[("Speed", 0)])
    .frame(8, 0, 2, &[("Wear", 0)])
    .frame(9, 0, 2, &[("Tread", 0)]);

    for (project, stated) in [(fast, "PT0.005S"), (split, "PT0.01S")] {
        let given = with_frame_timing(&flat(&project, "3.1.0"), "ft0", &cyclic("0.005", ""));
        assert_eq!(periods_of_frames(&afresh(&given).files), [stated]);
    }
}

#[test]
fn an_export_names_the_events_and_conditions_of_a_frame() {
    let event = fx(
        "EVENT-CONTROLLED-TIMING",
        fx("DEBOUNCE-TIME-RANGE", fx("VALUE", "PT0.003S")),
    );
    let conditional = cyclic("0.005", &fx("ACTIVE-CONDITION", "towing"));
    let plain = cyclic("0.005", &fx("STARTING-TIME-RANGE", fx("VALUE", "PT0S")));
    for to in ["arxml", "fibex"] {
        let exported = |timing: &str| {
            let given = with_frame_timing(&flat(&apart(), "3.1.0"), "ft0", timing);
            given.run("export", json!({"to": to}))
        };
        exported(&event).ends(0, &["EVENT-CONTROLLED-TIMING is not exported"]);
        exported(&conditional).ends(0, &["ACTIVE-CONDITION is not exported"]);
        assert!(!exported(&plain).done().messages().contains("for 1 frame"));
    }
}

#[test]
fn each_of_an_ecus_ports_for_one_frame_follows_its_pdu() {
    let project = Project::new(1)
        .pdu("Early", "Brake", 2, 10, ALL)
        .pdu("Late", "Brake", 2, 10, ALL)
        .frame(1, 0, 2, &[("Early", 0), ("Late", 2)]);
    let second_port = "</fx:INCLUDED-PDU></fx:INCLUDED-PDUS></fx:INPUT-PORT><fx:INPUT-PORT ID=\"second\">\
        <fx:FRAME-TRIGGERING-REF ID-REF=\"ft0\"/><fx:INCLUDED-PDUS><fx:INCLUDED-PDU ";
    let given = flat(&project, "3.1.0")
        .replace("</fx:INCLUDED-PDU><fx:INCLUDED-PDU ", second_port)
        .and("varislot.toml", "[[timing]]\nitem = 'Late'\nrelease = '5 ms'");

    let text = given.schedule().done().files.text();
    assert!(!text.contains("ID=\"second\""));
    assert_eq!(text.matches("ID-REF=\"ptLate\"").count(), 1);
}

#[test]
fn what_a_new_entry_of_a_port_would_lack_holds_the_frame() {
    let plain = flat(&apart(), "3.1.0");
    let source = fx("SOURCE", "<fx:INCLUDED-PDU-REF ID-REF=\"iGateway1Wear\"/>");
    let signals = fx("SIGNAL-INSTANCE-REFS", "<fx:SIGNAL-INSTANCE-REF ID-REF=\"siWear_S\"/>");
    let cases = [
        (
            extend(&plain, "iGateway1Wear", &fx("TIMEOUT", 5)),
            "does not know TIMEOUT",
        ),
        (with_gateway(&plain, &source), "this INCLUDED-PDU-REF refers to"),
        (extend(&plain, "iGateway1", &signals), "names signals without their PDU"),
    ];
    for (given, phrase) in cases {
        assert_eq!(afresh(&given).ends(0, &[phrase]).slots(), 9);
    }
}

#[test]
fn every_triggering_of_a_pdu_is_looked_into() {
    let second = "<fx:PDU-TRIGGERING ID=\"again\"><fx:TIMINGS><fx:RELATIVELY-SCHEDULED-TIMING/></fx:TIMINGS>\
        <fx:PDU-REF ID-REF=\"pWear\"/></fx:PDU-TRIGGERING></fx:PDU-TRIGGERINGS>";
    let given = flat(&apart(), "3.1.0").replace("</fx:PDU-TRIGGERINGS>", second);
    assert_eq!(afresh(&given).ends(0, &["does not know RELATIVELY"]).slots(), 9);
}

#[test]
fn a_timing_where_the_reader_expects_none_holds_its_pdu() {
    let slot = fx("ABSOLUTELY-SCHEDULED-TIMING", fx("SLOT-ID", 9));
    let given = with_frame_timing(&flat(&apart(), "3.1.0"), "ptWear", &slot);
    assert_eq!(afresh(&given).ends(0, &["does not know ABSOLUTELY"]).slots(), 9);

    let part = fx("MULTIPLEXER", fx("SUB-FRAME", fx("TIMINGS", cyclic("0.005", ""))));
    let given = extend(&flat(&apart(), "2.0.1"), "f1", &part);
    assert_eq!(afresh(&given).ends(0, &["does not know CYCLIC-TIMING"]).slots(), 9);
}

#[test]
fn a_new_entry_of_a_port_has_the_signals_of_all_old_ones() {
    let project = Project::new(1)
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Wear", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(9, 0, 2, &[("Wear", 0)])
        .frame(9, 1, 2, &[("Wear", 0)]);
    let signal = "<fx:INCLUDED-SIGNAL ID=\"one\"><fx:SIGNAL-INSTANCE-REF ID-REF=\"siWear_S\"/></fx:INCLUDED-SIGNAL>";
    let given =
        flat(&project, "3.1.0").replace_after("iGateway1Wear", "<fx:COMPLETE-PDU/>", &fx("INCLUDED-SIGNALS", signal));

    let ran = afresh(&given);
    assert_eq!(ran.slots(), 1);
    assert!(!ran.files.text().contains("INCLUDED-SIGNALS"));
}

#[test]
fn references_to_other_buses_need_not_lead_anywhere() {
    let targets = "<fx:TARGET-PDU-REF ID-REF=\"pWear\"/><fx:TARGET><fx:PDU-REF ID-REF=\"onCan\"/></fx:TARGET>";
    let connector = "<fx:CONNECTOR ID=\"toCan\"><fx:CHANNEL-REF ID-REF=\"can\"/></fx:CONNECTOR></fx:CONNECTORS>";
    let plain = flat(&apart(), "3.1.0");
    let given = with_gateway(&plain, targets).replace_after("ID=\"eGateway\"", "</fx:CONNECTORS>", connector);

    let ran = afresh(&given);
    assert_eq!((ran.slots(), update_bits(&ran.files), has_warning(&ran)), (1, 1, false));
    let mistyped = plain.replace_after("ID=\"cnBrake\"", "ID-REF=\"a\"", "ID-REF=\"b\"");
    mistyped.schedule().ends(2, &["no CHANNEL has the id b"]);
}

/// `Outer` has a frame in every eighth cycle, and is to carry the others.
fn multiplexed(period_of_page_ms: u32) -> Files {
    let project = Project::new(1)
        .pdu("Outer", "Brake", 4, 40, ALL)
        .pdu("Part", "Brake", 2, 40, ALL)
        .pdu("Page", "Brake", 2, period_of_page_ms, ALL)
        .frame(9, 0, 8, &[("Outer", 0)]);
    flat(&project, "3.1.0")
}

/// `kind` is `STATIC` or `SWITCHED`.
fn carrying(files: &Files, outer: &str, kind: &str, part: &str) -> Files {
    let instance = fx(
        &format!("{kind}-PDU-INSTANCE"),
        format!("<fx:PDU-REF ID-REF=\"p{part}\"/>"),
    );
    extend(files, &format!("p{outer}"), &fx("MULTIPLEXER", instance))
}

fn cycles(files: &Files, signal: &str) -> usize {
    let cycles: BTreeSet<u32> = fibex_wire(files)[signal].iter().map(|bit| bit.2).collect();
    cycles.len()
}

#[test]
fn a_signal_in_a_part_binds_the_multiplexed_pdu() {
    let given = carrying(&multiplexed(40), "Outer", "STATIC", "Part");
    let given = given.and("varislot.toml", "[[timing]]\nitem = 'Part_S'\nperiod = '10 ms'");
    assert_eq!(cycles(&given.schedule().done().files, "Outer_S"), 32);
}

#[test]
fn a_part_of_a_part_binds_it_too() {
    let given = carrying(&multiplexed(10), "Outer", "STATIC", "Part");
    let given = carrying(&given, "Part", "SWITCHED", "Page");
    let ran = given.schedule().done();
    assert_eq!(cycles(&ran.files, "Outer_S"), 32);
    assert!(!ran.messages().contains("no sender"), "{}", ran.messages());

    carrying(&given, "Page", "SWITCHED", "Outer").schedule().done();
}

#[test]
fn a_port_that_names_a_part_keeps_it() {
    let given = carrying(&multiplexed(40), "Outer", "SWITCHED", "Page");
    let given = given.replace("ID-REF=\"ptOuter\"", "ID-REF=\"ptPage\"");
    assert_eq!(afresh(&given).ends(0, &["this port names Page"]).files, given);
}

#[test]
fn one_frame_that_names_pdus_by_their_last_byte_speaks_for_the_file() {
    let project = Project::new(1)
        .pdu("Wide", "Brake", 8, 5, ALL)
        .pdu("Half", "Brake", 4, 5, ALL)
        .pdu("New", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Wide", 0)])
        .frame(2, 0, 1, &[("Half", 3)]);
    let given = flat(&project, "3.1.0")
        .replace_after("ID=\"pi0Wide\"", "POSITION>0<", "POSITION>56<")
        .and("varislot.toml", "[[timing]]\nitem = 'New'\nsender = 'Brake'");
    assert_eq!(given.schedule().ends(0, &["by their last byte"]).slots(), 3);
}

#[test]
fn pdus_that_overlap_unless_they_are_named_by_their_last_byte_stay() {
    let project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    let project = project
        .pdu("Wide", "Brake", 8, 5, ALL)
        .pdu("Small", "Brake", 2, 5, ALL)
        .frame(1, 0, 1, &[("Wide", 7), ("Small", 9)]);
    let given = flat(&project, "3.1.0");
    assert_eq!(given.schedule().ends(0, &["by their last byte"]).files, given);
}

#[test]
fn the_cluster_and_its_controllers_are_looked_into() {
    let plain = flat(&apart(), "4.1.2");
    for id in ["c", "ccBrake"] {
        let given = extend(&plain, id, "<flexray:SPARE-SLOT>1</flexray:SPARE-SLOT>");
        given.schedule().ends(0, &["warning", "does not know SPARE-SLOT"]);
    }

    let mut project = apart().with("Wear", |pdu| pdu.period_us = Some(320_000));
    project.frames[1].repetition = 64;
    let slow = flat(&project, "4.1.2");
    let counted = fx("PROTOCOL-VERSION", "3.0") + "<flexray:CYCLE-COUNT-MAX>15</flexray:CYCLE-COUNT-MAX>";
    slow.check().done();
    extend(&slow, "c", &counted).check().ends(1, &["repetition 64"]);
}

#[test]
fn variants_whose_slots_differ_in_length_are_named() {
    let timed = |macroticks: u32| {
        let parameters =
            format!("<flexray:MACROTICK>1</flexray:MACROTICK><flexray:STATIC-SLOT>{macroticks}</flexray:STATIC-SLOT>");
        extend(&flat(&apart(), "3.1.0"), "c", &parameters).text()
    };
    let given = Files::one("V1/bus.xml", timed(40)).and("V2/bus.xml", timed(100));
    given
        .schedule()
        .ends(0, &["warning", "a static slot takes 100 µs here"]);
}

#[test]
fn requirements_and_variants_that_are_not_read_are_named() {
    let plain = flat(&apart(), "3.1.0");
    let requiring = |list: &str| plain.replace("</fx:FIBEX>", &(fx("REQUIREMENTS", list) + "</fx:FIBEX>"));
    let varying = |entries: &str| plain.replace("</fx:CODINGS>", &format!("</fx:CODINGS>{}", fx("VARIANTS", entries)));

    let age = fx(
        "FUNCTION-REQUIREMENTS",
        fx("FUNCTION-REQUIREMENT", fx("MAX-AGE", "PT0.001S")),
    );
    afresh(&requiring(&age)).ends(0, &["warning", "does not read FUNCTION-REQUIREMENTS"]);
    afresh(&varying("<fx:VARIANT ID=\"v\"/>")).ends(0, &["warning", "does not read VARIANTS"]);
    for given in [
        requiring(&fx("SIGNAL-GROUPS", "<fx:SIGNAL-GROUP ID=\"g\"/>")),
        varying(""),
    ] {
        assert!(!has_warning(&afresh(&given)));
    }
}

#[test]
fn a_frame_of_a_baseline_keeps_its_type() {
    let vector = "<flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH>2</flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH>";
    let unframed = Project {
        frames: Vec::new(),
        ..apart()
    };
    for kind in ["NM", "TPL"] {
        let [old, new] = [&apart(), &unframed].map(|project| {
            let files = extend(&flat(project, "3.1.0"), "c", vector);
            extend(&files, "pWear", &fx("PDU-TYPE", kind))
        });
        let typed = fx("FRAME-TYPE", kind);
        let ran = new.schedule_after(&extend(&old, "f1", &typed), json!({})).done();

        assert!(!has_warning(&ran), "{}", ran.messages());
        assert_eq!((ran.slots(), ran.files.text().matches(&typed).count()), (9, 1));
    }
}

/// In FIBEX 2.0, with a period below the cycle and one slot. The gateway takes one signal.
fn fast_frame(list: &str) -> Files {
    let project = Project::new(1)
        .with_long_static_segment()
        .pdu("Loop", "Brake", 4, 5, ALL)
        .with("Loop", |pdu| pdu.period_us = Some(2500))
        .frame(1, 0, 1, &[("Loop", 0)]);
    flat(&project, "2.0.1").replace_after("<fx:INPUT-PORT", "<fx:COMPLETE-FRAME/>", list)
}

#[test]
fn a_further_slot_of_a_frame_has_the_signals_of_its_ports_and_its_period() {
    let reference = "<fx:SIGNAL-INSTANCE-REF ID-REF=\"siLoop_S\"/>";
    let entry = format!("<fx:INCLUDED-SIGNAL ID=\"one\">{reference}</fx:INCLUDED-SIGNAL>");
    for (name, content) in [("SIGNAL-INSTANCE-REFS", reference), ("INCLUDED-SIGNALS", &entry)] {
        let text = fast_frame(&fx(name, content)).scheduled().text();
        let count = |part: &str| text.matches(part).count();
        assert_eq!(count("<fx:FRAME-TRIGGERING "), 2);
        assert_eq!([count(&format!("<fx:{name}>")), count(reference)], [2, 2]);
        assert_eq!(count("<fx:COMPLETE-FRAME/>"), 2);
        assert_eq!(count("PT0.0025S"), 2);
    }
}

#[test]
fn a_further_slot_that_would_lack_a_condition_is_refused() {
    let end = "</fx:REPEATING-TIME-RANGE>";
    let given = fast_frame("<fx:COMPLETE-FRAME />").replace(end, &(end.to_owned() + &fx("ACTIVE-CONDITION", "Awake")));
    given.schedule().ends(2, &["would lack this one's ACTIVE-CONDITION"]);
}

#[test]
fn a_port_that_is_made_from_a_baseline_lists_the_signals_that_it_did() {
    let project = Project::new(1).pdu("Wear", "Brake", 2, 5, ALL);
    let new = flat(&project, "3.1.0").replace("ID=\"siWear_S\"", "ID=\"renumbered\"");
    let signal = "<fx:INCLUDED-SIGNAL ID=\"one\"><fx:SIGNAL-INSTANCE-REF ID-REF=\"siWear_S\"/></fx:INCLUDED-SIGNAL>";
    let old = flat(&project.frame(1, 0, 1, &[("Wear", 0)]), "3.1.0")
        .replace("<fx:COMPLETE-PDU/>", &fx("INCLUDED-SIGNALS", signal));

    let result = new.schedule_after(&old, json!({})).done().files.settled();
    assert!(result.text().contains("<fx:SIGNAL-INSTANCE-REF ID-REF=\"renumbered\""));
    let renamed = new.replace(">Wear_S<", ">Pad<").schedule_after(&old, json!({})).done();
    assert!(!renamed.files.text().contains("INCLUDED-SIGNALS"));
}

#[test]
fn an_export_names_a_coding_whose_type_and_encoding_disagree_on_the_sign() {
    let is_named = |base: &str, encoding: &str| {
        let coded = format!("<ho:CODED-TYPE ho:BASE-DATA-TYPE=\"{base}\" ENCODING=\"{encoding}\">");
        let given = flat(&apart(), "3.1.0").replace("<ho:CODED-TYPE>", &coded);
        given
            .run("export", json!({"to": "arxml"}))
            .done()
            .messages()
            .contains("disagree on the sign")
    };
    assert!(is_named("A_INT8", "UNSIGNED") && is_named("A_UINT8", "SIGNED"));
    assert!(!is_named("A_INT8", "2C") && !is_named("A_UINT8", "UNSIGNED"));
}
