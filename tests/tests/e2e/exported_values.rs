//! Codings, limits and initial values that an export must not take for something else.

use serde_json::json;
use varislot_tests::{ALL, Files, Project, Ran};

use crate::fibex_forms;
use crate::sources::{extend, flat, named, scaled, scales, tag, with_property};
use crate::with_element;

const SIGNAL: &str = "Tank_S";
const MODEL: &str = "<SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF>";

fn project(variants: usize) -> Project {
    let project = Project {
        formulas: true,
        ..Project::new(variants)
    };
    project.pdu("Tank", "Brake", 2, 5, ALL).frame(1, 0, 1, &[("Tank", 0)])
}

fn to_fibex(files: &Files) -> Ran {
    files.run("export", json!({"to": "fibex"})).done()
}

fn with_rule(files: &Files, rule: &str) -> Files {
    let rules = tag("DATA-CONSTR-RULES", tag("DATA-CONSTR-RULE", rule));
    with_property(files, SIGNAL, "DATA-CONSTR-REF", "DATA-CONSTR", &rules)
}

fn up_to(limit: &str) -> String {
    tag("LOWER-LIMIT", 0) + &tag("UPPER-LIMIT", limit)
}

fn numerical(value: &str) -> String {
    tag("INIT-VALUE", tag("NUMERICAL-VALUE-SPECIFICATION", tag("VALUE", value)))
}

fn physical(content: &str) -> String {
    let value = tag("APPLICATION-VALUE-SPECIFICATION", tag("SW-VALUE-CONT", content));
    tag("INIT-VALUE", value)
}

fn starting_at(files: &Files, value: &str) -> Files {
    extend(files, "I-SIGNAL", SIGNAL, value)
}

/// The signal is in litres, and `/Signals/Gallon` is another unit.
fn in_litres() -> Files {
    let files = with_element(&flat(&project(1)), "Signals", &named("UNIT", "Gallon", ""));
    with_property(&files, SIGNAL, "UNIT-REF", "UNIT", &tag("DISPLAY-NAME", "l"))
}

#[test]
fn a_coding_that_a_component_gives_is_named() {
    let with_policy = |policy: &str| extend(&flat(&project(1)), "I-SIGNAL", SIGNAL, &tag("DATA-TYPE-POLICY", policy));
    for policy in ["NETWORK-REPRESENTATION-FROM-COM-SPEC", "PORT-INTERFACE-DEFINITION"] {
        to_fibex(&with_policy(policy)).ends(0, &["DATA-TYPE-POLICY takes the coding from a component"]);
    }
    assert!(
        !to_fibex(&with_policy("OVERRIDE"))
            .messages()
            .contains("DATA-TYPE-POLICY")
    );
}

#[test]
fn an_initial_value_that_a_component_overrides_is_named() {
    let element = tag("DATA-ELEMENT-REF", "/Signals/Fuel/Level");
    let specification = tag("NONQUEUED-RECEIVER-COM-SPEC", element + &numerical("255"));
    let port = named("R-PORT-PROTOTYPE", "In", &tag("REQUIRED-COM-SPECS", specification));
    let way = tag("CONTEXT-PORT-REF", "/Signals/Gauge/In") + &tag("TARGET-DATA-PROTOTYPE-REF", "/Signals/Fuel/Level");
    let mapping = tag(
        "SENDER-RECEIVER-TO-SIGNAL-MAPPING",
        tag("DATA-ELEMENT-IREF", way) + &tag("SYSTEM-SIGNAL-REF", "/SystemSignals/Tank_S"),
    );
    let level = tag("DATA-ELEMENTS", named("VARIABLE-DATA-PROTOTYPE", "Level", ""));
    let components = named("SENDER-RECEIVER-INTERFACE", "Fuel", &level)
        + &named("APPLICATION-SW-COMPONENT-TYPE", "Gauge", &tag("PORTS", port));
    let mappings = tag(
        "MAPPINGS",
        named("SYSTEM-MAPPING", "Data", &tag("DATA-MAPPINGS", mapping)),
    );
    let files =
        with_element(&flat(&project(1)), "Signals", &components).replace("</SYSTEM>", &(mappings + "</SYSTEM>"));

    let is_named = |files: &Files| {
        to_fibex(files)
            .messages()
            .contains("initial value of a component's port")
    };
    assert!(is_named(&files) && is_named(&starting_at(&files, &numerical("0"))));
    assert!(!is_named(&starting_at(&files, &numerical("0xFF"))));
}

#[test]
fn a_formula_is_not_taken_for_a_number_or_for_no_limit() {
    let files = flat(&project(2));
    for formula in [MODEL.to_owned(), format!("{MODEL} -1")] {
        let limited = with_rule(&files, &tag("INTERNAL-CONSTRS", up_to(&formula)));
        to_fibex(&limited).ends(0, &["a limit is no number"]);
        to_fibex(&starting_at(&files, &numerical(&formula))).ends(0, &["the initial value is no plain number"]);
    }
}

#[test]
fn a_bound_file_has_the_variants_value_for_a_formula() {
    let limited = with_rule(
        &flat(&project(2)),
        &tag("INTERNAL-CONSTRS", up_to(&format!("100 * {MODEL}"))),
    );
    let given = limited.replace("<UPPER-LIMIT>", "<UPPER-LIMIT BINDING-TIME=\"PRE-COMPILE-TIME\">");
    let bound = given.export("arxml");
    assert!(bound.below("V1").text().contains(">100</UPPER-LIMIT>"));
    assert!(bound.below("V2").text().contains(">200</UPPER-LIMIT>"));
}

#[test]
fn a_number_with_a_leading_zero_is_octal_in_arxml_alone() {
    let files = with_rule(&flat(&project(1)), &tag("INTERNAL-CONSTRS", up_to("0100")));
    let text = to_fibex(&starting_at(&files, &numerical("010")))
        .ends(0, &["octal"])
        .files
        .text();
    assert!(text.contains(">64</ho:UPPER-LIMIT>") && text.contains("<fx:DEFAULT-VALUE>8<"));

    let fibex = fibex_forms::flat(&project(1), "3.1.0");
    let fibex = fibex_forms::extend(&fibex, "sTank_S", &fibex_forms::fx("DEFAULT-VALUE", "010"));
    assert!(fibex.export("arxml").text().contains("<VALUE>10</VALUE>"));
}

#[test]
fn a_limit_in_another_unit_is_named() {
    let limited = |unit: &str| {
        let limits = tag("PHYS-CONSTRS", up_to("15") + &tag("UNIT-REF", unit));
        to_fibex(&with_rule(&in_litres(), &limits))
    };
    let other = limited("/Signals/Gallon").ends(0, &["a limit is in another unit"]);
    assert!(!other.files.text().contains("UPPER-LIMIT"));
    assert!(
        limited("/SystemSignals/Tank_S_UNIT")
            .files
            .text()
            .contains(">15</ho:UPPER-LIMIT>")
    );
}

#[test]
fn a_soft_limit_and_a_gradient_are_named() {
    let rule = tag("CONSTR-LEVEL", 2) + &tag("PHYS-CONSTRS", up_to("15") + &tag("MAX-GRADIENT", 3));
    let phrases = ["CONSTR-LEVEL is not exported", "MAX-GRADIENT is not exported"];
    to_fibex(&with_rule(&flat(&project(1)), &rule)).ends(0, &phrases);
}

#[test]
fn a_physical_initial_value_must_be_one_number_in_the_signals_unit() {
    let one = tag("SW-VALUES-PHYS", tag("V", 5));
    let in_gallons = tag("UNIT-REF", "/Signals/Gallon") + &one;
    for content in [in_gallons, tag("SW-VALUES-PHYS", tag("V", 5) + &tag("V", 6))] {
        to_fibex(&starting_at(&in_litres(), &physical(&content))).ends(0, &["the initial value is no plain number"]);
    }
    let own = tag("UNIT-REF", "/SystemSignals/Tank_S_UNIT") + &one;
    let exported = starting_at(&in_litres(), &physical(&own)).export("fibex");
    assert!(exported.text().contains("<fx:DEFAULT-VALUE>5<"));
}

#[test]
fn a_text_with_a_raw_value_of_its_own_is_no_initial_value_at_its_lower_limit() {
    let scale = up_to("9") + &tag("COMPU-INVERSE-VALUE", tag("V", 4)) + &tag("COMPU-CONST", tag("VT", "Low"));
    let files = scaled(
        &flat(&project(1)),
        SIGNAL,
        &tag("COMPU-INTERNAL-TO-PHYS", scales(&[scale])),
    );
    let low = tag("INIT-VALUE", tag("TEXT-VALUE-SPECIFICATION", tag("VALUE", "Low")));

    let phrases = [
        "the initial value is no plain number",
        "COMPU-INVERSE-VALUE is not exported",
    ];
    let ran = to_fibex(&starting_at(&files, &low)).ends(0, &phrases);
    assert!(!ran.files.text().contains("DEFAULT-VALUE"));
}

#[test]
fn a_second_unit_and_the_description_of_a_scale_in_fibex_are_named() {
    let ho = |name: &str, content: String| tag(&format!("ho:{name}"), content);
    let unit = |name: &str| format!("<ho:UNIT ID=\"{name}\"><ho:SHORT-NAME>{name}</ho:SHORT-NAME></ho:UNIT>");
    let scale =
        ho("DESC", "Dry".into()) + &ho("LOWER-LIMIT", "0".into()) + &ho("COMPU-CONST", ho("VT", "Empty".into()));
    let table = ho("COMPU-INTERNAL-TO-PHYS", ho("COMPU-SCALES", ho("COMPU-SCALE", scale)));
    let method = |unit: &str| ho("COMPU-METHOD", format!("<ho:UNIT-REF ID-REF=\"{unit}\"/>{table}"));

    let files = fibex_forms::flat(&project(1), "3.1.0");
    let units = ho("UNIT-SPEC", ho("UNITS", unit("Litre") + &unit("Gallon")));
    let methods = ho("COMPU-METHODS", method("Litre") + &method("Gallon"));
    let given = fibex_forms::extend(&files, "cTank_S", &methods).replace("<fx:CODINGS>", &(units + "<fx:CODINGS>"));
    let phrases = ["the description of a scale", "in another unit"];
    given.run("export", json!({"to": "arxml"})).ends(0, &phrases);
}
