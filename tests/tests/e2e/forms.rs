//! The forms that real files take. Most must give the clean file's result, in their own form.

use serde_json::json;
use varislot_tests::oracle::only_adds;
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

/// The schedule, in a form that does not depend on how the files are written.
fn matrix(files: &Files) -> String {
    files.export("csv").text()
}

#[track_caller]
fn same_schedule(given: &Files) -> Files {
    let result = given.scheduled();
    assert_eq!(matrix(&result), matrix(&clashing().files().scheduled()));
    result
}

#[test]
fn new_elements_follow_the_files_habits() {
    let forms: [fn(&str) -> String; 7] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replace("  ", "\t"),
        |text| text.lines().map(|line| format!("{}\n", line.trim_start())).collect(),
        |text| text.lines().map(str::trim_start).collect(),
        |text| text.split_once('\n').unwrap().1.to_owned(),
        |text| format!("\u{FEFF}{}", text.replace("encoding=", "encoding= ")),
        |text| {
            text.replace('<', "<ar:")
                .replace("<ar:/", "</ar:")
                .replace("<ar:?", "<?")
                .replace("xmlns=", "xmlns:ar=")
        },
    ];
    let (given, clean) = (clashing().files(), clashing().files().scheduled());
    forms
        .into_iter()
        .for_each(|form| assert_eq!(given.map(form).scheduled(), clean.map(form)));
}

#[test]
fn encodings_are_kept() {
    let commented = |text: String| text.replace("<AR-PACKAGES>", "<!-- Größe --><AR-PACKAGES>");
    let forms: [fn(String) -> Vec<u8>; 4] = [
        |text| text.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{FEFF}{}", text.replace("UTF-8", "UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{FEFF}{}", text.replace("UTF-8", "UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    for form in forms {
        let in_form = |files: Files| Files::one("system.arxml", form(commented(files.text())));
        assert_eq!(
            in_form(clashing().files()).scheduled(),
            in_form(clashing().files().scheduled())
        );
    }
}

#[test]
fn comments_cdata_references_and_vendor_elements_are_read_through_and_kept() {
    let changes = [
        (
            "<NUMBER-OF-STATIC-SLOTS>20<",
            "<NUMBER-OF-STATIC-SLOTS>2<!-- twenty -->0<",
        ),
        (
            "<SHORT-NAME>Wear</SHORT-NAME>",
            "<SHORT-NAME><![CDATA[We]]>&#97;r</SHORT-NAME><v:LENGTH xmlns:v=\"urn:v\" v:by='me'>99</v:LENGTH>",
        ),
        (
            "<FRAME-TRIGGERINGS>",
            "<FRAME-TRIGGERINGS><?tool hint?><!-- <SLOT-ID>9</SLOT-ID> -->",
        ),
        ("<ELEMENTS>", "<ELEMENTS vendor=\"a > b\">"),
    ];
    let result = same_schedule(
        &changes
            .iter()
            .fold(clashing().files(), |files, (from, to)| files.replace(from, to)),
    )
    .text();
    changes.iter().for_each(|(_, to)| assert!(result.contains(to), "{to}"));
}

#[test]
fn numbers_and_times_in_any_spelling() {
    let changes = [
        ("SLOTS>20<", "SLOTS>0x14<"),
        ("STATIC>4<", "STATIC>0b100<"),
        ("<LENGTH>4<", "<LENGTH> 4.0\n<"),
        ("<CYCLE>0.005<", "<CYCLE>5.0E-3<"),
        ("<VALUE>0.005<", "<VALUE>PT0.005S<"),
        ("<SLOT-ID>1<", "<SLOT-ID>0x01<"),
    ];
    let result = same_schedule(
        &changes
            .iter()
            .fold(clashing().files(), |files, (from, to)| files.replace(from, to)),
    );
    assert!(result.text().contains("<SLOT-ID>0x01<"));
}

#[test]
fn references_relative_to_bases() {
    let base = |label: &str, default: bool, package: &str| {
        format!(
            "<REFERENCE-BASE><SHORT-LABEL>{label}</SHORT-LABEL><IS-DEFAULT>{default}</IS-DEFAULT><PACKAGE-REF DEST=\"AR-PACKAGE\">{package}</PACKAGE-REF></REFERENCE-BASE>"
        )
    };
    let bases = format!(
        "<SHORT-NAME>Topology</SHORT-NAME><REFERENCE-BASES>{}{}</REFERENCE-BASES>",
        base("ecus", true, "/Ecus"),
        base("pdus", false, "/Pdus")
    );
    let files = clashing()
        .files()
        .replace("<SHORT-NAME>Topology</SHORT-NAME>", &bases)
        .replace("PORT\">/Ecus/", "PORT\">");
    same_schedule(&files.replace(
        "<I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/",
        "<I-PDU-REF BASE=\"pdus\" DEST=\"I-SIGNAL-I-PDU\">",
    ));
}

#[test]
fn one_model_split_over_files_in_any_order() {
    let text = clashing().arxml();
    let (head, rest) = text.split_once("<AR-PACKAGES>").unwrap();
    let packages: Vec<&str> = rest
        .rsplit_once("</AR-PACKAGES>")
        .unwrap()
        .0
        .split_inclusive("</AR-PACKAGE>")
        .collect();
    let file = |body: &str| {
        format!("{head}<ADMIN-DATA><LANGUAGE>EN</LANGUAGE></ADMIN-DATA><AR-PACKAGES>{body}</AR-PACKAGES></AUTOSAR>")
    };
    // The package of PDUs is in two files.
    let (first, second) = packages[3].split_once("</I-SIGNAL-I-PDU>").unwrap();
    let halves = [
        format!("{first}</I-SIGNAL-I-PDU></ELEMENTS></AR-PACKAGE>"),
        format!("<AR-PACKAGE><SHORT-NAME>Pdus</SHORT-NAME><ELEMENTS>{second}"),
    ];
    let bodies: Vec<&str> = packages[..8]
        .iter()
        .enumerate()
        .filter(|(index, _)| *index != 3)
        .map(|(_, body)| *body)
        .chain(halves.iter().map(String::as_str))
        .collect();
    for reversed in [false, true] {
        let name = |index: usize| format!("{}.arxml", if reversed { 9 - index } else { index });
        let given = bodies
            .iter()
            .enumerate()
            .fold(Files::default(), |files, (index, body)| {
                files.and(&name(index), file(body))
            });
        let result = given.scheduled();
        assert!(matrix(&result) == matrix(&clashing().files().scheduled()));
        let changed: Vec<usize> = (0..bodies.len())
            .filter(|&index| result.0[&name(index)] != given.0[&name(index)])
            .collect();
        assert_eq!(
            changed,
            [0, 1, 2, 5],
            "the cluster, the ECUs, the frames and the system"
        );
    }
}

#[test]
fn only_a_dangling_reference_that_scheduling_needs_is_an_error() {
    let harmless = clashing().files().replace(">/SystemSignals/", ">/Elsewhere/");
    assert_eq!(harmless.schedule().done().messages(), "");
    let needed = clashing()
        .files()
        .replace("/Pdus/Wear</I-PDU-REF>", "/Pdus/Gone</I-PDU-REF>")
        .replace("<LENGTH>4<", "<LENGTH>four<");
    needed.schedule().ends(
        2,
        &[
            "in/system.arxml:",
            "/Topology/Chassis/A/Wear_PT: I-PDU-REF leads nowhere: /Pdus/Gone",
            "/Pdus/Speed: LENGTH is `four`",
        ],
    );
}

#[test]
fn periods() {
    let periods = Project::new(1)
        .pdu("P50", "E", 1, 50, ALL)
        .pdu("P100", "E", 1, 100, ALL)
        .pdu("P1000", "E", 1, 1000, ALL)
        .pdu("Event", "E", 1, 0, ALL);
    let ran = periods.files().schedule().ends(
        0,
        &[
            "3 items sent more often",
            "/Pdus/Event: Event has no period and is left out",
            "[[timing]]",
        ],
    );
    ran.files.settled();
    // `best` may send a PDU still more often, to save frames.
    let rows = matrix(
        &periods
            .files()
            .run("schedule", json!({"strategy": "paper"}))
            .done()
            .files,
    );
    let repetition = |pdu: &str| {
        rows.lines()
            .find(|row| row.contains(&format!(",{pdu},")))
            .unwrap()
            .split(',')
            .nth(4)
            .unwrap()
            .to_owned()
    };
    assert_eq!(["P50", "P100", "P1000", "Event"].map(repetition), ["8", "16", "64", ""]);
    let scheduled = Project::new(1)
        .pdu("Event", "E", 1, 0, ALL)
        .pdu("Zero", "E", 1, 40, ALL)
        .frame(9, 3, 4, &[("Event", 0), ("Zero", 2)])
        .files()
        .replace(">0.04<", ">PT0S<");
    let fresh = scheduled.run("schedule", json!({"fresh": true})).done();
    assert_eq!(
        (
            fresh.slots(),
            fresh.result["moved"][0]["to"]["repetition"].as_u64(),
            fresh.result["moved"][1]["to"]["repetition"].as_u64()
        ),
        (1, Some(4), Some(4))
    );
    Project::new(1)
        .pdu("Event", "E", 1, 0, ALL)
        .files()
        .schedule()
        .ends(2, &["nothing could be scheduled"]);
}

#[test]
fn what_is_not_understood_is_kept_and_its_slot_held() {
    let project = Project::new(1)
        .pdu("Odd", "E", 1, 40, ALL)
        .pdu("New", "E", 1, 5, ALL)
        .frame(1, 0, 4, &[("Odd", 4)]);
    let second = "<FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING><COMMUNICATION-CYCLE><CYCLE-COUNTER><CYCLE-COUNTER>7</CYCLE-COUNTER></CYCLE-COUNTER></COMMUNICATION-CYCLE><SLOT-ID>2</SLOT-ID></FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING>";
    let files = project.files();
    for (given, slots) in [
        (files.replace(">0.04<", ">0.0025<"), 2),
        (
            files.replace(
                "<ABSOLUTELY-SCHEDULED-TIMINGS>",
                &format!("<ABSOLUTELY-SCHEDULED-TIMINGS>{second}"),
            ),
            3,
        ),
        (
            files
                .replace("REPETITION-4", "REPETITION-5")
                .replace("COUNT-MAX>63<", "COUNT-MAX>39<")
                .replace("VERSION>2.1<", "VERSION>3.0.1<"),
            2,
        ),
        (files.replace("INDICATOR>false", "INDICATOR>true"), 2),
        (
            files.replace(
                "<FRAME-PORT-REF DEST=\"FRAME-PORT\">/Ecus/E/ToA/Odd_Frame_Port</FRAME-PORT-REF>",
                "",
            ),
            2,
        ),
    ] {
        for fresh in [false, true] {
            let ran = given.run("schedule", json!({"fresh": fresh})).done();
            assert_eq!(ran.slots(), slots);
            assert!(only_adds(&given.text(), &ran.files.settled().text()));
        }
    }
    Project::new(1)
        .pdu("Fast", "E", 1, 5, ALL)
        .files()
        .replace("<VALUE>0.005<", "<VALUE>0.0028<")
        .schedule()
        .ends(1, &["/Pdus/Fast", "2.8 ms", "21 µs (assumed)"]);
}

#[test]
fn ecus_share_a_slot_only_in_flexray_3() {
    let files = Project::new(1)
        .pdu("X", "E", 1, 10, ALL)
        .pdu("Y", "F", 1, 10, ALL)
        .frame(1, 0, 2, &[("X", 0)])
        .frame(1, 1, 2, &[("Y", 0)])
        .files();
    files.check().ends(1, &["slot 1 has two senders"]);
    let three = files.replace("VERSION>2.1<", "VERSION>3.0<");
    assert_eq!(three.scheduled(), three);
}

#[test]
fn the_dynamic_segment_stays_and_a_short_frame_grows_only_when_it_must() {
    let project = small()
        .pdu("Diagnosis", "Brake", 8, 5, ALL)
        .frame(40, 0, 1, &[("Diagnosis", 0)]);
    let given = project
        .files()
        .replace_after("<SHORT-NAME>Sport_Frame</", "LENGTH>8<", "LENGTH>4<")
        .replace_after("<SHORT-NAME>Speed_Frame</", "LENGTH>8<", "LENGTH>4<");
    let ran = given.schedule().done();
    let text = ran.files.text();
    assert_eq!(
        (
            ran.slots(),
            text.matches("<SLOT-ID>40<").count(),
            text.matches("/Pdus/Diagnosis</PDU-REF>").count()
        ),
        (2, 1, 1)
    );
    assert!(
        text.split_once("<SHORT-NAME>Sport_Frame</")
            .unwrap()
            .1
            .split_once("<FRAME-LENGTH>")
            .unwrap()
            .1
            .starts_with("4<")
    );
}

#[test]
fn receivers_on_the_frame_port_alone_are_inherited() {
    let given = small().files().replace(
        "<I-PDU-PORT-REF DEST=\"I-PDU-PORT\">/Ecus/Gateway/ToA/Speed_PP</I-PDU-PORT-REF>",
        "",
    );
    let text = given.scheduled().text();
    let triggerings: Vec<&str> = text
        .split("<FLEXRAY-FRAME-TRIGGERING>")
        .skip(1)
        .map(|rest| rest.split_once("</FRAME-PORT-REFS>").unwrap().0)
        .collect();
    assert!(triggerings.len() > 3 && triggerings.iter().all(|ports| ports.contains("/Ecus/Gateway/")));
}

#[test]
fn no_system_or_no_category() {
    same_schedule(
        &clashing()
            .files()
            .replace("<CATEGORY>SYSTEM_DESCRIPTION</CATEGORY>", ""),
    );
    same_schedule(
        &clashing()
            .files()
            .replace("<SYSTEM>", "<!--")
            .replace("</SYSTEM>", "-->"),
    );
}

#[test]
fn one_short_name_in_two_packages_is_two_items() {
    let other = "</ELEMENTS><AR-PACKAGES><AR-PACKAGE><SHORT-NAME>More</SHORT-NAME><ELEMENTS><I-SIGNAL-I-PDU><SHORT-NAME>Speed</SHORT-NAME>";
    let given = small()
        .files()
        .replace("<I-SIGNAL-I-PDU>\n          <SHORT-NAME>Wear</SHORT-NAME>", other)
        .replace("/Pdus/Wear<", "/Pdus/More/Speed<");
    let result = given
        .replace_after(
            "<SHORT-NAME>More<",
            "</AR-PACKAGE>",
            "</AR-PACKAGE></AR-PACKAGES></AR-PACKAGE>",
        )
        .scheduled();
    assert_eq!(
        varislot_tests::oracle::fibex_wire(&result.export("fibex").below("V1")).len(),
        3
    );
    result
        .and("varislot.toml", "pinned = ['Speed']")
        .schedule()
        .ends(2, &["could be", "/Pdus/More/Speed"]);
}

#[test]
fn files_that_are_something_else_say_what_they_are() {
    let root = |body: &str| {
        format!(
            "<AUTOSAR xmlns=\"http://autosar.org/schema/r4.0\"><AR-PACKAGES><AR-PACKAGE><SHORT-NAME>P</SHORT-NAME><ELEMENTS><{body}><SHORT-NAME>X</SHORT-NAME></{body}></ELEMENTS></AR-PACKAGE></AR-PACKAGES></AUTOSAR>"
        )
    };
    for (text, phrase) in [
        (root("ECUC-MODULE-CONFIGURATION-VALUES"), "an ECU configuration"),
        (root("CAN-CLUSTER"), "a CAN cluster"),
        (
            root("FLEXRAY-CLUSTER"),
            "no CYCLE, NUMBER-OF-STATIC-SLOTS, PAYLOAD-LENGTH-STATIC",
        ),
        (
            "<AUTOSAR xmlns=\"http://autosar.org/3.2.3\"><TOP-LEVEL-PACKAGES/></AUTOSAR>".to_owned(),
            "AUTOSAR 3.x",
        ),
        (String::new(), "the file is empty"),
        (small().arxml().lines().take(30).collect(), "cut off"),
        (
            Project {
                ecus: Vec::new(),
                ..Project::new(1)
            }
            .arxml(),
            "nothing to schedule: the cluster has no ECUs",
        ),
    ] {
        Files::one("x.arxml", text).schedule().ends(2, &["in/x.arxml", phrase]);
    }
}
