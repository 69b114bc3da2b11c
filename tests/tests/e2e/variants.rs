//! Which variants a project has, and what their conditions select.

use varislot_tests::oracle::assert_valid;
use varislot_tests::{Files, Project};

use crate::{clashing, small};

fn with_definitions(files: &Files, definitions: &str) -> Files {
    files.replace_after(
        "<SHORT-NAME>Variants<",
        "</ELEMENTS>",
        &format!("{definitions}</ELEMENTS>"),
    )
}

fn evaluated(status: &str, variants: &[&str]) -> String {
    let references: String = variants
        .iter()
        .map(|name| {
            format!("<EVALUATED-VARIANT-REF DEST=\"PREDEFINED-VARIANT\">/Variants/{name}</EVALUATED-VARIANT-REF>")
        })
        .collect();
    format!(
        "<EVALUATED-VARIANT-SET><SHORT-NAME>{status}</SHORT-NAME><APPROVAL-STATUS>{status}</APPROVAL-STATUS><EVALUATED-VARIANT-REFS>{references}</EVALUATED-VARIANT-REFS></EVALUATED-VARIANT-SET>"
    )
}

fn including(name: &str, included: &[&str]) -> String {
    let references: String = included
        .iter()
        .map(|name| {
            format!("<INCLUDED-VARIANT-REF DEST=\"PREDEFINED-VARIANT\">/Variants/{name}</INCLUDED-VARIANT-REF>")
        })
        .collect();
    format!(
        "<PREDEFINED-VARIANT><SHORT-NAME>{name}</SHORT-NAME><INCLUDED-VARIANT-REFS>{references}</INCLUDED-VARIANT-REFS></PREDEFINED-VARIANT>"
    )
}

#[test]
fn only_approved_or_unrejected_variants_count() {
    for set in [evaluated("APPROVED", &["V1", "V2"]), evaluated("REJECTED", &["V3"])] {
        assert!(
            with_definitions(&clashing().files(), &set)
                .schedule()
                .done()
                .moved()
                .is_empty()
        );
    }
}

#[test]
fn included_variants_give_their_values() {
    let files = with_definitions(
        &clashing().files(),
        &(including("Export", &["V3"]) + &evaluated("APPROVED", &["V1", "V2", "Export"])),
    );
    files.check().ends(1, &["in variant Export"]);
    with_definitions(&small().files(), &including("Both", &["V1", "V2"]))
        .check()
        .ends(2, &["variant Both gives Model two values"]);
    with_definitions(
        &small().files(),
        &(including("X", &["Y", "V1"]) + &including("Y", &["X"])),
    )
    .check()
    .ends(2, &["includes itself"]);
}

#[test]
fn a_formula_in_the_full_language_selects_as_the_plain_one_does() {
    let plain = Project {
        formulas: true,
        ..clashing()
    }
    .files();
    let reference = "<SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF>";
    let odd = plain.replace(
        &format!("{reference} == 1 || {reference} == 3"),
        &format!("defined({reference}) &amp;&amp; ({reference} &amp; 0b01 ? true : 0)"),
    );
    assert_eq!(odd.scheduled().export("csv"), plain.scheduled().export("csv"));
}

#[test]
fn a_condition_that_cannot_be_evaluated_is_an_error_only_if_it_matters() {
    let files = Project {
        formulas: true,
        ..small()
    }
    .files();
    files
        .replace(" == 2<", " == <")
        .schedule()
        .ends(2, &["in/system.arxml:", "the formula ends too early"]);
    files
        .replace("PREDEFINED-VARIANT>", "OTHER>")
        .schedule()
        .ends(2, &["/Variants/Model has no value", "PREDEFINED-VARIANT"]);
    files
        .replace(
            "</SYSTEM-SIGNAL>",
            "<VARIATION-POINT><SW-SYSCOND>1 +</SW-SYSCOND></VARIATION-POINT></SYSTEM-SIGNAL>",
        )
        .scheduled();
}

#[test]
fn new_conditions_combine_the_projects_own_criteria() {
    // V1 and V2 are told apart by Model; V2 and V3 only by Market.
    let market = |value: u32| {
        format!(
            "<POST-BUILD-VARIANT-CRITERION-VALUE><VARIANT-CRITERION-REF DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Market</VARIANT-CRITERION-REF><VALUE>{value}</VALUE></POST-BUILD-VARIANT-CRITERION-VALUE></POST-BUILD-VARIANT-CRITERION-VALUES>"
        )
    };
    let mut files = Project::new(3)
        .pdu("Local", "E", 4, 5, 0b100)
        .pdu("Shared", "E", 4, 5, 0b010)
        .files();
    files = with_definitions(
        &files,
        "<POST-BUILD-VARIANT-CRITERION><SHORT-NAME>Market</SHORT-NAME></POST-BUILD-VARIANT-CRITERION>",
    )
    .replace_after("<SHORT-NAME>V3_Values<", ">3<", ">2<");
    for (variant, value) in [("V1", 7), ("V2", 8), ("V3", 7)] {
        files = files.replace_after(
            &format!("<SHORT-NAME>{variant}_Values<"),
            "</POST-BUILD-VARIANT-CRITERION-VALUES>",
            &market(value),
        );
    }
    let second = "<VALUE>2</VALUE></POST-BUILD-VARIANT-CONDITION><POST-BUILD-VARIANT-CONDITION><MATCHING-CRITERION-REF DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Market</MATCHING-CRITERION-REF><VALUE>7</VALUE>";
    let result = files.replace("<VALUE>3</VALUE>", second).scheduled();
    assert_valid(&result);
    assert_eq!(result.text().matches("<POST-BUILD-VARIANT-CRITERION>").count(), 2);
    let rows = result.export("csv").text();
    assert!(
        rows.lines().any(|row| row.contains("Local_S") && row.contains(",V3,"))
            && rows
                .lines()
                .any(|row| row.contains("Shared_S") && row.contains(",V2 V3,")),
        "{rows}"
    );
}
