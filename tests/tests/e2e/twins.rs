//! Frames and connectors that the files have once for each variant.

use varislot_tests::frames::frames;
use varislot_tests::life::Life;
use varislot_tests::merge::edited;
use varislot_tests::oracle::{assert_schedule, assert_valid};
use varislot_tests::{ALL, Files, Project};

const FRAME: &str = "FLEXRAY-FRAME";
const CONNECTOR: &str = "FLEXRAY-COMMUNICATION-CONNECTOR";

fn point(variant: usize) -> String {
    format!(
        "<VARIATION-POINT><SHORT-LABEL>V{variant}</SHORT-LABEL><POST-BUILD-VARIANT-CONDITIONS><POST-BUILD-VARIANT-CONDITION>\
         <MATCHING-CRITERION-REF DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Model</MATCHING-CRITERION-REF>\
         <VALUE>{variant}</VALUE></POST-BUILD-VARIANT-CONDITION></POST-BUILD-VARIANT-CONDITIONS></VARIATION-POINT>"
    )
}

/// Puts twins for the first `variants` in the place of each element of this kind.
fn with_twins(files: &Files, kind: &str, variants: usize) -> Files {
    let (start, end) = (format!("<{kind}>"), format!("</{kind}>"));
    files.map(|text| {
        let mut pieces = text.split(&start);
        let mut result = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (content, rest) = piece.split_once(&end).unwrap();
            let place = content.find("<FRAME-LENGTH>").unwrap_or(content.len());
            let (head, tail) = content.split_at(place);
            for variant in 1..=variants {
                result += &format!("{start}{head}{}{tail}{end}", point(variant));
            }
            result += rest;
        }
        result
    })
}

fn yaw(variants: u32) -> Project {
    Project::new(2)
        .pdu("Yaw", "Brake", 2, 5, variants)
        .frame(1, 0, 1, &[("Yaw", 0)])
}

#[test]
fn twins_end_up_as_single_elements_would() {
    for seed in (0..16).step_by(2) {
        let mut life = Life::new(seed);
        let old = life.project.files();
        life.advance(0);
        life.advance(0);
        let variants = life.project.variants.len();
        let plain = edited(&old.scheduled(), &old, &life.project.files());
        let twins = with_twins(&with_twins(&plain, FRAME, variants), CONNECTOR, variants);

        let (expected, result) = (plain.scheduled(), twins.scheduled());
        assert_schedule(&life.project, &result, 0);
        for variant in 0..variants {
            assert_eq!(frames(&result, variant), frames(&expected, variant), "seed {seed}");
        }
    }
}

#[test]
fn a_frame_under_a_condition_gets_a_twin_for_another_variant() {
    let project = yaw(0b01).pdu("Roll", "Brake", 2, 5, 0b10);
    let result = with_twins(&project.files(), FRAME, 1).scheduled();
    assert_valid(&result);
    assert_schedule(&project, &result, 0);
    assert_eq!(result.text().matches("<SHORT-NAME>Yaw_Frame<").count(), 2);
}

#[test]
fn only_a_twin_that_is_too_short_grows() {
    let project = yaw(ALL).pdu("Roll", "Brake", 2, 5, 0b10);
    let short = project.files().replace("<FRAME-LENGTH>8<", "<FRAME-LENGTH>2<");
    let result = with_twins(&short, FRAME, 2).scheduled();
    assert_schedule(&project, &result, 0);
    let bytes = |variant| frames(&result, variant).into_values().next().unwrap().bytes;
    assert_eq!([bytes(0), bytes(1)], [2, 4]);
}
