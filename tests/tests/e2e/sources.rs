//! ARXML with codings and wrapped PDUs, as the source of a conversion.

use varislot_tests::{Files, Project};

use crate::with_element;

pub const LITTLE: &str = "MOST-SIGNIFICANT-BYTE-LAST";

/// The project's file in one line, so that a test can match across elements.
pub fn flat(project: &Project) -> Files {
    project.files().map(|text| text.lines().map(str::trim).collect())
}

pub fn tag(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}>{content}</{name}>")
}

pub fn named(kind: &str, name: &str, content: &str) -> String {
    tag(kind, tag("SHORT-NAME", name) + content)
}

/// A variation point for the variant with this number, which counts from 1.
pub fn only_in(variant: u32) -> String {
    let criterion =
        "<MATCHING-CRITERION-REF DEST=\"POST-BUILD-VARIANT-CRITERION\">/Variants/Model</MATCHING-CRITERION-REF>";
    let condition = tag(
        "POST-BUILD-VARIANT-CONDITION",
        criterion.to_owned() + &tag("VALUE", variant),
    );
    let label = tag("SHORT-LABEL", format!("V{variant}"));
    tag(
        "VARIATION-POINT",
        label + &tag("POST-BUILD-VARIANT-CONDITIONS", condition),
    )
}

/// Adds children to an element.
#[track_caller]
pub fn extend(files: &Files, kind: &str, name: &str, children: &str) -> Files {
    let start = format!("<{kind}>{}", tag("SHORT-NAME", name));
    files.replace(&start, &format!("{start}{children}"))
}

/// Adds an element that a signal's properties refer to. They are made with the first.
pub fn with_property(files: &Files, signal: &str, reference: &str, kind: &str, content: &str) -> Files {
    let name = format!("{signal}_{}", kind.replace('-', ""));
    let files = with_element(files, "SystemSignals", &named(kind, &name, content));
    let reference = format!("<{reference} DEST=\"{kind}\">/SystemSignals/{name}</{reference}>");

    let opening = "<NETWORK-REPRESENTATION-PROPS><SW-DATA-DEF-PROPS-VARIANTS><SW-DATA-DEF-PROPS-CONDITIONAL>";
    let closing = "</SW-DATA-DEF-PROPS-CONDITIONAL></SW-DATA-DEF-PROPS-VARIANTS></NETWORK-REPRESENTATION-PROPS>";
    let known = tag("SHORT-NAME", signal) + opening;
    if files.text().contains(&known) {
        files.replace(&known, &format!("{known}{reference}"))
    } else {
        extend(&files, "I-SIGNAL", signal, &format!("{opening}{reference}{closing}"))
    }
}

pub fn encoded(files: &Files, signal: &str, encoding: &str) -> Files {
    with_property(
        files,
        signal,
        "BASE-TYPE-REF",
        "SW-BASE-TYPE",
        &tag("BASE-TYPE-ENCODING", encoding),
    )
}

pub fn scaled(files: &Files, signal: &str, method: &str) -> Files {
    with_property(files, signal, "COMPU-METHOD-REF", "COMPU-METHOD", method)
}

pub fn ratio(numerator: &[f64], denominator: &[f64]) -> String {
    let values = |values: &[f64]| values.iter().map(|value| tag("V", value)).collect::<String>();
    let both = tag("COMPU-NUMERATOR", values(numerator)) + &tag("COMPU-DENOMINATOR", values(denominator));
    tag("COMPU-RATIONAL-COEFFS", both)
}

pub fn scales(scales: &[String]) -> String {
    tag(
        "COMPU-SCALES",
        scales.iter().map(|scale| tag("COMPU-SCALE", scale)).collect::<String>(),
    )
}

/// Turns a signal PDU into one of another kind, with its length and these children.
pub fn retyped(files: &Files, name: &str, kind: &str, children: &str) -> Files {
    let changed = files.map(|text| {
        let (head, rest) = text
            .split_once(&format!("<I-SIGNAL-I-PDU>{}", tag("SHORT-NAME", name)))
            .unwrap();
        let (length, rest) = rest.split_once("</LENGTH>").unwrap();
        let (_, tail) = rest.split_once("</I-SIGNAL-I-PDU>").unwrap();
        format!(
            "{head}{}{tail}",
            named(kind, name, &format!("{length}</LENGTH>{children}"))
        )
    });
    changed.replace(
        &format!("\"I-SIGNAL-I-PDU\">/Pdus/{name}<"),
        &format!("\"{kind}\">/Pdus/{name}<"),
    )
}

pub fn triggering(reference: &str, pdu: &str) -> String {
    format!("<{reference} DEST=\"PDU-TRIGGERING\">/Topology/Chassis/A/{pdu}_PT</{reference}>")
}

/// A container with these PDUs.
pub fn container(header_type: &str, pdus: &[&str]) -> String {
    let references: String = pdus
        .iter()
        .map(|pdu| triggering("CONTAINED-PDU-TRIGGERING-REF", pdu))
        .collect();
    tag("CONTAINED-PDU-TRIGGERING-REFS", references) + &tag("HEADER-TYPE", header_type)
}

/// A multiplexer of 16 bytes: the selector in the lowest bit, the static part up to byte 5, and the pages from byte 6.
pub fn multiplexer(fixed: &str, pages: &[&str]) -> String {
    let segment = |start: u32, bits: u32| {
        let place = tag("SEGMENT-BYTE-ORDER", LITTLE) + &tag("SEGMENT-LENGTH", bits) + &tag("SEGMENT-POSITION", start);
        tag("SEGMENT-POSITIONS", tag("SEGMENT-POSITION", place))
    };
    let pdu = |name: &str| format!("<I-PDU-REF DEST=\"I-SIGNAL-I-PDU\">/Pdus/{name}</I-PDU-REF>");
    let alternative = |(code, name): (usize, &&str)| {
        tag(
            "DYNAMIC-PART-ALTERNATIVE",
            pdu(name) + &tag("SELECTOR-FIELD-CODE", code),
        )
    };
    let alternatives = tag(
        "DYNAMIC-PART-ALTERNATIVES",
        pages.iter().enumerate().map(alternative).collect::<String>(),
    );
    [
        tag("DYNAMIC-PARTS", tag("DYNAMIC-PART", segment(48, 80) + &alternatives)),
        tag("SELECTOR-FIELD-BYTE-ORDER", LITTLE),
        tag("SELECTOR-FIELD-LENGTH", 1),
        tag("SELECTOR-FIELD-START-POSITION", 0),
        tag("STATIC-PARTS", tag("STATIC-PART", segment(8, 40) + &pdu(fixed))),
    ]
    .concat()
}
