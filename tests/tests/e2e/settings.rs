//! varislot.toml and its timing table.

use serde_json::json;
use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project, Ran};

use crate::{clashing, small};

fn with(project: &Project, settings: &str) -> Ran {
    project.files().and("varislot.toml", settings).schedule()
}

fn untimed() -> Project {
    Project::new(1)
        .pdu("Event", "E", 2, 0, ALL)
        .signal("Loose", "E", 3, 0, ALL)
}

#[test]
fn inputs_and_variants_are_relative_to_the_file() {
    let files = small().split(false, true).and(
        "varislot.toml",
        "released = ['Two']\n[variants]\nOne = 'V1'\nTwo = ['V2/system.arxml']\n",
    );
    let ran = files
        .run("schedule", json!({"inputs": [], "variant_folders": false}))
        .done();
    assert_eq!(
        ran.files.0.keys().collect::<Vec<_>>(),
        ["One/system.arxml", "Two/system.arxml"]
    );
}

#[test]
fn reserved_slots_and_room_are_kept_free() {
    let project = Project::new(1).pdu("X", "E", 8, 5, ALL).pdu("Y", "F", 4, 5, ALL);
    let wire = arxml_wire(
        &with(&project, "reserved_slots = [1, '3-4']\n[ecus.F]\nreserved_slots = [2]")
            .done()
            .files,
        0,
    );
    assert_eq!(["X_S", "Y_S"].map(|name| wire[name].first().unwrap().1), [5, 2]);
    let room = |bits| format!("[ecus.F]\nkeep_free = [{{ bits = {bits}, period = '5 ms' }}]");
    let full = Project {
        static_slots: 2,
        ..project
    };
    assert_eq!(with(&full, &room(32)).done().slots(), 2);
    with(&full, &room(40)).ends(1, &["F 2"]);
}

#[test]
fn a_pinned_item_stays() {
    for (pinned, other) in [("Sport", "Eco"), ("/Pdus/Eco", "Sport"), ("Eco_S", "Sport")] {
        assert_eq!(
            with(&clashing(), &format!("pinned = ['{pinned}']")).done().moved(),
            [other]
        );
    }
    with(&clashing(), "pinned = ['Sport', 'Eco']").ends(1, &["neither may move"]);
    with(&clashing(), "pinned = ['Wear']").ends(2, &["has no position"]);
    let far = Project::new(1)
        .pdu("X", "E", 1, 5, ALL)
        .frame(9, 0, 1, &[("X", 3)])
        .files();
    assert_eq!(
        far.clone()
            .and("varislot.toml", "pinned = ['X']")
            .run("schedule", json!({"fresh": true}))
            .done()
            .files,
        far
    );
}

#[test]
fn name_patterns() {
    let text = with(
        &small().signal("Loose", "Steer", 8, 80, ALL),
        "[names]\nframe = '{ecu}_S{slot}'\nframe_triggering = '{frame}_T'\npdu = 'P{n}'",
    )
    .done()
    .files
    .text();
    ["Brake_S1<", "Brake_S1_2_T<", "/Pdus/P1<"]
        .iter()
        .for_each(|name| assert!(text.contains(name), "{name}"));
}

#[test]
fn timing_comes_inline_or_from_a_table_as_spreadsheets_save_it() {
    let inline = "[[timing]]\nitem = 'Event'\nperiod = '20 ms'\n[[timing]]\nitem = 'Loose'\nperiod = '0.04s'\nrelease = '12.5 ms'\ndeadline = '20ms'";
    let expected = with(&untimed(), inline).done().files;
    assert_eq!(arxml_wire(&expected, 0)["Loose"].first().unwrap().2, 3);
    for table in [
        "item,period,release,deadline\nEvent,20 ms\nLoose,40 ms,12.5 ms,20 ms\n",
        "\u{FEFF}Timing, release 7;;;\r\n;;;\r\nSIGNAL;Period (ms);Release [ms];deadline_us;Comment\r\n\r\nEvent;20;;;\r\n Loose ;40,0;12,5;20000;\"a; b\"\r\n;;;\r\n",
        "ITEM,PERIOD MS,RELEASE MS,DEADLINE MS,Remarks\nEVENT,20,,,x\nloose,40,12.5,20",
        "item,period,release (ms),deadline\n,ms,ms,[us]\nEvent,20\nLoose,40,12.5,20000",
        "Name\tperiod_ms\trelease_ms\tdeadline_ms\nEvent\t20\nLoose\t40\t12.5\t20",
    ] {
        assert_eq!(
            untimed()
                .files()
                .and("varislot.toml", "timing_table = 't.csv'")
                .and("t.csv", table)
                .schedule()
                .done()
                .files,
            expected
        );
    }
    let faulty = untimed()
        .files()
        .and("varislot.toml", "timing_table = 't.csv'")
        .and("t.csv", "item,period,dedline\n\nEvent,20\n,5 ms\n");
    faulty.schedule().ends(
        2,
        &[
            "in/t.csv:1: unknown column `dedline`; did you mean `deadline`?",
            "in/t.csv:3: period: `20` is not a time with a unit",
            "in/t.csv:4: the row names no item",
        ],
    );
}

#[test]
fn mistakes_are_errors_with_a_line_and_a_suggestion() {
    for (settings, phrase) in [
        (
            "\nreserved_slot = [1]",
            "in/varislot.toml:2: unknown key `reserved_slot`; did you mean `reserved_slots`?",
        ),
        ("update_bits = 'kep'", "did you mean `keep`?"),
        (
            "\n\npinned = ['Sped']",
            "in/varislot.toml:3: no PDU or signal is called `Sped`; did you mean `Speed`?",
        ),
        ("\nmax_frames =\u{A0}9", "the line has a no-break space"),
        ("[ecus.Brak]", "did you mean `Brake`?"),
        ("released = ['V7']", "no variant is called `V7`"),
        ("[[timing]]\nitem = 'Weer'\nperiod = '5 ms'", "did you mean `Wear`?"),
        ("[[timing]]\nitem = 'Wear'\nperiod = 5", "not a time with a unit"),
        ("[names]\nframe = 'F{slott}'", "did you mean `slot`?"),
        ("[names]\nframe = '<F>'", "does not give a short name"),
        ("reserved_slots = ['5-99']", "within 1-20"),
        ("[[future]]\nbits = 999\nperiod = '5 ms'", "must fit the static payload"),
    ] {
        with(&small(), settings).ends(2, &[phrase]);
    }
    Files::default()
        .run("schedule", json!({"frsh": true}))
        .ends(2, &["did you mean `fresh`?"]);
}

#[test]
fn check_knows_the_slots_that_are_reserved_for_an_ecu() {
    let project = Project::new(1)
        .ecu("Owner", ALL, None)
        .pdu("P", "E", 8, 5, ALL)
        .frame(1, 0, 1, &[("P", 0)]);
    let given = project.files().and("varislot.toml", "ecus.Owner.reserved_slots = [1]");
    given
        .check()
        .ends(1, &["E sends in slot 1, which is reserved for Owner"]);
    assert_eq!(
        given.schedule().done().result["moved"][0]["reason"],
        "slot 1 is reserved for Owner"
    );
}
