//! Ways to define variants that are easy to misread.

use varislot_tests::oracle::arxml_wire;
use varislot_tests::{ALL, Files, Project};

use crate::with_element;

fn with_boost() -> Project {
    Project::new(2)
        .pdu("Speed", "Brake", 4, 5, ALL)
        .pdu("Boost", "Engine", 4, 5, 0b10)
}

pub fn only_in(variant: u32) -> String {
    format!(
        "<VARIATION-POINT><POST-BUILD-VARIANT-CONDITIONS><POST-BUILD-VARIANT-CONDITION><MATCHING-CRITERION-REF \
         DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Model</MATCHING-CRITERION-REF><VALUE>{variant}</VALUE>\
         </POST-BUILD-VARIANT-CONDITION></POST-BUILD-VARIANT-CONDITIONS></VARIATION-POINT>"
    )
}

/// Whether the export of a variant has a frame with the PDU.
fn sends(files: &Files, variant: &str, pdu: &str) -> bool {
    let bound = files.export("arxml");
    let own = bound.0.iter().find(|(name, _)| name.contains(variant)).unwrap();
    arxml_wire(&Files::one(own.0, own.1.clone()), 0).contains_key(&format!("{pdu}_S"))
}

#[test]
fn a_string_reference_reads_the_constants_text_table() {
    let scale = |value, text| {
        format!(
            "<COMPU-SCALE><LOWER-LIMIT>{value}</LOWER-LIMIT><COMPU-CONST><VT>{text}</VT></COMPU-CONST></COMPU-SCALE>"
        )
    };
    let table = format!(
        "<COMPU-METHOD><SHORT-NAME>Names</SHORT-NAME><COMPU-INTERNAL-TO-PHYS><COMPU-SCALES>{}{}</COMPU-SCALES>\
         </COMPU-INTERNAL-TO-PHYS></COMPU-METHOD>",
        scale(1, "Comfort"),
        scale(2, "Sport")
    );
    let properties = "<SW-DATA-DEF-PROPS><SW-DATA-DEF-PROPS-VARIANTS><SW-DATA-DEF-PROPS-CONDITIONAL><COMPU-METHOD-REF \
                      DEST=\"COMPU-METHOD\">/Variants/Names</COMPU-METHOD-REF></SW-DATA-DEF-PROPS-CONDITIONAL>\
                      </SW-DATA-DEF-PROPS-VARIANTS></SW-DATA-DEF-PROPS></SW-SYSTEMCONST>";
    let project = Project {
        formulas: true,
        ..with_boost()
    };
    let given = with_element(&project.files(), "Variants", &table)
        .replace("</SW-SYSTEMCONST>", properties)
        .replace("<SYSC-REF", "streqcs(<SYSC-STRING-REF")
        .replace("</SYSC-REF> == 2", "</SYSC-STRING-REF>, \"Sport\")");
    let result = given.scheduled();
    assert_eq!(
        [sends(&result, "V1", "Boost"), sends(&result, "V2", "Boost")],
        [false, true]
    );
}

#[test]
fn a_set_that_evaluates_something_else_does_not_choose_the_variants() {
    let set = |evaluated: &str| {
        format!(
            "<EVALUATED-VARIANT-SET><SHORT-NAME>Own</SHORT-NAME><APPROVAL-STATUS>APPROVED</APPROVAL-STATUS>\
             <EVALUATED-ELEMENT-REFS><EVALUATED-ELEMENT-REF DEST=\"AR-PACKAGE\">{evaluated}</EVALUATED-ELEMENT-REF>\
             </EVALUATED-ELEMENT-REFS><EVALUATED-VARIANT-REFS><EVALUATED-VARIANT-REF DEST=\"PREDEFINED-VARIANT\">\
             /Variants/V1</EVALUATED-VARIANT-REF></EVALUATED-VARIANT-REFS></EVALUATED-VARIANT-SET>"
        )
    };
    let files = with_boost().files().map(|text| text.replace(">APPROVED<", ">DRAFT<"));
    let has_boost = |evaluated| {
        let result = with_element(&files, "Variants", &set(evaluated)).scheduled();
        arxml_wire(&result, 1).contains_key("Boost_S")
    };
    assert_eq!([has_boost("/Signals"), has_boost("/Topology")], [true, false]);
}

#[test]
fn an_export_leaves_out_what_the_system_does_not_list_in_the_variant() {
    let project = with_boost()
        .with("Boost", |pdu| pdu.variants = ALL)
        .frame(1, 0, 1, &[("Speed", 0)]);
    let entry = "/Frames/Boost_Frame</FIBEX-ELEMENT-REF>";
    let given = project
        .frame(2, 0, 1, &[("Boost", 0)])
        .files()
        .replace(entry, &format!("{entry}{}", only_in(2)));
    assert_eq!(
        [sends(&given, "V1", "Boost"), sends(&given, "V2", "Boost")],
        [false, true]
    );
}

#[test]
fn variants_may_differ_in_the_dynamic_segment_but_not_in_the_static_one() {
    let with_own = |parameter: &str| {
        let conditional = |variant: u32| {
            let tag = "FLEXRAY-CLUSTER-CONDITIONAL";
            format!(
                "<{tag}><{parameter}>{}</{parameter}>{}</{tag}>",
                40 + variant,
                only_in(variant)
            )
        };
        let end = "</FLEXRAY-CLUSTER-VARIANTS>";
        with_boost()
            .files()
            .replace(end, &format!("{}{}{end}", conditional(1), conditional(2)))
    };
    with_own("NUMBER-OF-MINISLOTS").schedule().done();
    with_own("STATIC-SLOT-DURATION")
        .schedule()
        .ends(2, &["STATIC-SLOT-DURATION", "disagrees"]);
}

#[test]
fn a_rewritten_formula_that_names_an_undefined_variant_gets_a_warning() {
    let project = Project {
        formulas: true,
        ..Project::new(3)
    };
    let project = project
        .pdu("Speed", "Brake", 2, 5, ALL)
        .pdu("Hitch", "Brake", 2, 5, 0b011)
        .frame(1, 0, 1, &[("Speed", 0), ("Hitch", 2)]);
    let files = crate::sources::flat(&project);
    let mapping = "<SHORT-NAME>Hitch</SHORT-NAME><PACKING-BYTE-ORDER>";
    let further = " == 2 || <SYSC-REF DEST=\"SW-SYSTEMCONST\">/Variants/Model</SYSC-REF> == 7";
    let for_seven = files.replace_after(mapping, " == 2", further);
    let is_named = |files: &Files| {
        let ran = files.schedule().done();
        ran.messages()
            .contains("asks for a value that none of the variants has")
    };
    let only_in_first = |files: &Files| files.replace_after("<SHORT-NAME>Hitch_PT<", " == 2", " == 1");

    assert!(is_named(&only_in_first(&for_seven)));
    assert!(!is_named(&for_seven) && !is_named(&only_in_first(&files)));
}

#[test]
fn a_value_that_asks_whether_another_is_defined_waits_for_that() {
    let project = Project {
        formulas: true,
        ..with_boost()
    };
    let turbo = "<SW-SYSTEMCONST-VALUE><SW-SYSTEMCONST-REF>/Variants/Turbo</SW-SYSTEMCONST-REF><VALUE>1</VALUE>\
                 </SW-SYSTEMCONST-VALUE></SW-SYSTEMCONSTANT-VALUES>";
    let constant = "<SW-SYSTEMCONST><SHORT-NAME>Turbo</SHORT-NAME></SW-SYSTEMCONST>";
    let formula = "<VALUE>defined(<SYSC-REF>/Variants/Turbo</SYSC-REF>) ? 2 : 3<";
    let given = with_element(&project.files(), "Variants", constant)
        .replace_after("<SHORT-NAME>V2_Values<", "</SW-SYSTEMCONSTANT-VALUES>", turbo)
        .replace_after("<SHORT-NAME>V2_Values<", "<VALUE>2<", formula);
    assert!(sends(&given.scheduled(), "V2", "Boost"));
}

#[test]
fn a_criterion_with_an_empty_value_has_none() {
    for value in ["<VALUE><", "<VALUE>undefined<"] {
        let given = with_boost()
            .files()
            .replace_after("<SHORT-NAME>V2_Values<", "<VALUE>2<", value);
        given.schedule().ends(2, &["/Variants/Model has no value"]);
    }
}

#[test]
fn a_variant_that_is_left_out_without_being_rejected_is_named() {
    let set = |name: &str, status: &str| {
        format!(
            "<EVALUATED-VARIANT-SET><SHORT-NAME>{status}</SHORT-NAME><APPROVAL-STATUS>{status}</APPROVAL-STATUS>\
             <EVALUATED-VARIANT-REFS><EVALUATED-VARIANT-REF>/Variants/{name}</EVALUATED-VARIANT-REF>\
             </EVALUATED-VARIANT-REFS></EVALUATED-VARIANT-SET>"
        )
    };
    let given = with_element(&with_boost().files(), "Variants", &set("V1", "APPROVED"));
    given.schedule().ends(0, &["left out, as no approved", "V2"]);

    let rejected = with_element(&given, "Variants", &set("V2", "REJECTED"));
    assert_eq!(rejected.schedule().done().messages(), "");
}

#[test]
fn so_is_one_that_is_taken_for_a_building_block() {
    let name = "<SHORT-NAME>V2</SHORT-NAME>";
    let included =
        "<INCLUDED-VARIANT-REFS><INCLUDED-VARIANT-REF>/Variants/Base</INCLUDED-VARIANT-REF></INCLUDED-VARIANT-REFS>";
    let base = "<PREDEFINED-VARIANT><SHORT-NAME>Base</SHORT-NAME></PREDEFINED-VARIANT>";
    let given = with_element(&with_boost().files(), "Variants", base).replace(name, &format!("{name}{included}"));
    given.schedule().ends(0, &["building blocks", ": Base"]);
}

#[test]
fn what_the_system_lists_only_for_a_variant_that_is_not_built_is_in_none() {
    let entry = "/Pdus/Boost</FIBEX-ELEMENT-REF>";
    let project = with_boost().with("Boost", |pdu| pdu.variants = ALL);
    let given = project.files().replace(entry, &format!("{entry}{}", only_in(3)));
    let ran = given.schedule().ends(0, &["lists 1 element for none of the variants"]);
    assert!(!arxml_wire(&ran.files, 0).contains_key("Boost_S"));
    assert_eq!(ran.files.settled().text().matches(entry).count(), 1);
}

#[test]
fn the_bits_of_such_a_signal_are_not_spare() {
    let entry = "/Signals/Speed_S</FIBEX-ELEMENT-REF>";
    let files = with_boost().signal("Level", "Brake", 8, 5, ALL).files();
    let has_guest = |files: &Files| files.scheduled().text().contains("GID=\"guest\"");
    assert!(has_guest(&files));
    assert!(!has_guest(&files.replace(entry, &format!("{entry}{}", only_in(3)))));
}
