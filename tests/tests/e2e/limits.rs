//! Input that is damaged, or built to do harm.

use rand::{Rng, SeedableRng};
use serde_json::json;
use varislot_tests::{Files, Project};

use crate::{clashing, small};

#[test]
fn limits_are_refused_clearly() {
    let (files, formulas) = (
        small().files(),
        Project {
            formulas: true,
            ..small()
        }
        .files(),
    );
    files
        .replace(
            "<AUTOSAR ",
            "<!DOCTYPE AUTOSAR [<!ENTITY x SYSTEM \"other.arxml\">]><AUTOSAR ",
        )
        .schedule()
        .ends(2, &["system.arxml:2: a DTD is not allowed"]);
    files
        .replace("<AR-PACKAGES>", &"<AR-PACKAGES>".repeat(100_000))
        .schedule()
        .ends(2, &["nested more than 256 deep"]);
    formulas
        .replace(" == 2<", &format!(" == {}2<", "(".repeat(100_000)))
        .schedule()
        .ends(2, &["nested more than 64 deep"]);
    let many: String = (0..5000)
        .map(|n| format!("<PREDEFINED-VARIANT><SHORT-NAME>M{n}</SHORT-NAME></PREDEFINED-VARIANT>"))
        .collect();
    files
        .replace_after("<SHORT-NAME>Variants<", "</ELEMENTS>", &format!("{many}</ELEMENTS>"))
        .schedule()
        .ends(2, &["more than 4096 variants"]);
    let cluster = "\"cluster\": {\"cycle_us\": 5000, \"payload_bits\": 16, \"static_slots\": 2}";
    Files::one(
        "p.json",
        format!(
            "{{\"format\": \"varislot/1\", {cluster}, \"items\": [{}0]}}",
            "0,".repeat(1_000_000)
        ),
    )
    .schedule()
    .ends(2, &["1000000 items"]);
}

#[test]
fn each_limit_on_nesting_can_be_reached() {
    let project = Project {
        formulas: true,
        ..small()
    };
    let in_vendor_elements = format!("<x xmlns='v'>{}{}</x></AUTOSAR>", "<x>".repeat(254), "</x>".repeat(254));
    let in_brackets = format!(" == {}2{}<", "(".repeat(63), ")".repeat(63));
    // Each level has two variants that both include the next two, so there are 2^63 ways down.
    let including = |level: u32| {
        let reference = |side| {
            format!("<INCLUDED-VARIANT-REF DEST='PREDEFINED-VARIANT'>/Variants/{side}{level}</INCLUDED-VARIANT-REF>")
        };
        format!(
            "<INCLUDED-VARIANT-REFS>{}{}</INCLUDED-VARIANT-REFS>",
            reference("Left"),
            reference("Right")
        )
    };
    let mut blocks = String::new();
    for (level, side) in (1..=63).flat_map(|level| [(level, "Left"), (level, "Right")]) {
        let inner = if level < 63 {
            including(level + 1)
        } else {
            String::new()
        };
        blocks += &format!("<PREDEFINED-VARIANT><SHORT-NAME>{side}{level}</SHORT-NAME>{inner}</PREDEFINED-VARIANT>");
    }

    let name = "<SHORT-NAME>V1</SHORT-NAME>";
    let deep = project
        .files()
        .replace("</AUTOSAR>", &in_vendor_elements)
        .replace(" == 2<", &in_brackets)
        .replace_after("<PREDEFINED-VARIANT>", name, &format!("{name}{}", including(1)))
        .replace_after("<SHORT-NAME>Variants<", "</ELEMENTS>", &format!("{blocks}</ELEMENTS>"));
    assert_eq!(
        deep.schedule().done().slots(),
        project.files().schedule().done().slots()
    );
}

#[test]
fn reference_bases_in_a_circle_are_an_error() {
    let base = |own: &str, other: &str| {
        format!(
            "<REFERENCE-BASE><SHORT-LABEL>{own}</SHORT-LABEL><PACKAGE-REF BASE=\"{other}\">P</PACKAGE-REF></REFERENCE-BASE>"
        )
    };
    let bases = format!(
        "<SHORT-NAME>Topology</SHORT-NAME><REFERENCE-BASES>{}{}</REFERENCE-BASES>",
        base("a", "b"),
        base("b", "a")
    );
    let files = small()
        .files()
        .replace("<SHORT-NAME>Topology</SHORT-NAME>", &bases)
        .replace(">/Pdus/Wear</I-PDU-REF>", " BASE=\"a\">Wear</I-PDU-REF>");
    files.schedule().ends(2, &["in a circle"]);
}

#[test]
fn a_cancelled_run_makes_nothing() {
    let documents = [varislot::Document {
        name: "a.arxml".into(),
        bytes: small().arxml().into_bytes().into(),
    }];
    let request = json!({"command": "schedule", "inputs": ["a.arxml"], "in_memory": true}).to_string();
    let reply = varislot::linked().run()(
        request.as_str().into(),
        documents[..].into(),
        varislot::Progress::new(&mut |_, _, _| false),
    );
    assert_eq!((reply.status, reply.documents.len()), (3, 0));
}

/// Swaps, drops and repeats values and lines, which keeps most files well-formed.
#[test]
fn damaged_files_never_cause_a_panic_or_an_unsound_result() {
    const VALUES: [&str; 12] = [
        "0",
        "1",
        "3",
        "7",
        "63",
        "64",
        "255",
        "134217727",
        "4294967295",
        "",
        "-1",
        "true",
    ];
    let arxml = Project {
        formulas: true,
        ..clashing()
    }
    .signal("Loose", "Brake", 9, 40, 0b011)
    .files();
    let fibex = |version| {
        varislot_tests::fibex::files(
            &Project {
                variants: Project::new(1).variants,
                ..small()
            },
            version,
        )
    };
    let json = arxml
        .scheduled()
        .export("json")
        .map(|text| text.replace(", ", ",\n").replace('}', "\n}"));
    let samples = [
        arxml.scheduled(),
        arxml,
        clashing().files(),
        fibex("3.1.0"),
        fibex("2.0.1"),
        json,
    ];
    let rounds: u64 = std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap());
    for seed in 0..rounds * 60 {
        let rng = std::cell::RefCell::new(rand_pcg::Pcg32::seed_from_u64(seed));
        let damaged = samples[seed as usize % samples.len()].map(|text| {
            let (rng, mut lines) = (
                &mut *rng.borrow_mut(),
                text.lines().map(str::to_owned).collect::<Vec<_>>(),
            );
            let value = |line: &str| {
                line.find("\": ")
                    .map(|at| at + 3..line.trim_end_matches(',').len())
                    .or_else(|| {
                        Some(line.find('>')? + 1..line.rfind("</").filter(|end| *end > line.find('>').unwrap_or(0))?)
                    })
            };
            let leaves: Vec<usize> = (0..lines.len())
                .filter(|&line| value(&lines[line]).is_some_and(|range| range.start <= range.end))
                .collect();
            let numbers: Vec<usize> = leaves
                .iter()
                .copied()
                .filter(|&line| value(&lines[line]).is_some_and(|range| lines[line][range].parse::<f64>().is_ok()))
                .collect();
            for _ in 0..rng.random_range(1..4) {
                let [at, other, number] =
                    [&leaves, &leaves, &numbers].map(|from| from[rng.random_range(0..from.len())]);
                match (
                    rng.random_range(0..4),
                    value(&lines[at]),
                    value(&lines[other]),
                    value(&lines[number]),
                ) {
                    (0, ..) => lines[at].clear(),
                    (1, Some(own), Some(theirs), _) => {
                        lines[at] = format!(
                            "{}{}{}",
                            &lines[at][..own.start],
                            &lines[other][theirs],
                            &lines[at][own.end..]
                        )
                    }
                    (.., Some(range)) => lines[number].replace_range(range, VALUES[rng.random_range(0..VALUES.len())]),
                    _ => {}
                }
            }
            lines.join("\n")
        });
        for (command, options) in [
            ("check", json!({})),
            ("report", json!({})),
            (
                "export",
                json!({"to": (["fibex", "json", "csv", "arxml"][seed as usize / 6 % 4])}),
            ),
            ("schedule", json!({"fresh": seed % 5 == 0})),
        ] {
            let ran = damaged.run(command, options);
            assert!(ran.status <= 2, "seed {seed}, {command}: {}", ran.messages());
            if command == "schedule" && ran.status == 0 {
                assert_eq!(ran.files.schedule().files, ran.files, "seed {seed} is not stable");
            }
        }
    }
}
