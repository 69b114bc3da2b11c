//! A CODING: how a signal's bits give a raw value, and how that gives a physical one.

use varislot_adapter::{
    Known, Spelling, Unreadable, encoding_of_word, read_constant, read_range, read_scale, read_validity,
};
use varislot_core::Label;
use varislot_core::description::{Coding, Domain, Encoding, Limit, Scale};
use varislot_xml_edit::Node;

use super::describer::Describer;

const CODING: Known = Known {
    noun: "signal",
    children: "LONG-NAME CODED-TYPE PHYSICAL-TYPE BIT-LENGTH COMPU-METHODS CATEGORY UNIT-REF PHYS-CONSTRS \
               INTERNAL-CONSTRS COMPU-INTERNAL-TO-PHYS COMPU-PHYS-TO-INTERNAL",
};
const UNIT: Known = Known {
    noun: "unit",
    children: "LONG-NAME DISPLAY-NAME FACTOR-SI-TO-UNIT=1 OFFSET-SI-TO-UNIT=0",
};

/// `signal` is the one that losses are counted for.
pub fn read<'a>(describer: &mut Describer<'_, 'a>, node: Node<'a>, signal: &Label) -> Coding {
    describer.name_rest(node, &CODING, signal);
    let mut coding = Coding::default();
    if let Some(coded) = node.child("CODED-TYPE") {
        describer.name_rest(coded, &CODING, signal);
        coding.encoding = encoding(coded).unwrap_or_else(|Unreadable| {
            describer.lose(
                "signal",
                signal,
                "the encoding is not understood, and is exported as plain bytes",
            );
            Encoding::Bytes
        });
        if has_contrary_signs(coded) {
            describer.lose(
                "signal",
                signal,
                "BASE-DATA-TYPE and ENCODING disagree on the sign, and it is exported as signed",
            );
        }
    }

    for method in node.find_all("COMPU-METHODS/COMPU-METHOD") {
        describer.name_rest(method, &CODING, signal);
        if add_scales(method, &mut coding).is_err() {
            describer.lose("signal", signal, "a scaling is not understood, and is not exported");
        }
        if method.find("*/COMPU-SCALES/COMPU-SCALE/DESC").is_some() {
            describer.lose("signal", signal, "the description of a scale is not exported");
        }
        if add_limits(method, &mut coding).is_err() {
            describer.lose("signal", signal, "a limit is no number, and is not exported");
        }
        if let Some(unit) = describer.file.optional_target(method, "UNIT-REF") {
            describer.name_rest(unit, &UNIT, &describer.file.label(unit));
            let name = unit.text_at("DISPLAY-NAME").or_else(|| unit.text_at("SHORT-NAME"));
            let name = name.filter(|name| !name.is_empty());
            if coding.unit.is_some() && name.is_some() && coding.unit != name {
                describer.lose(
                    "signal",
                    signal,
                    "a scaling is in another unit, and only the first unit is exported",
                );
            }
            coding.unit = coding.unit.or(name);
        } else if method.child("UNIT-REF").is_some() {
            describer.lose("signal", signal, "the unit is missing, and is not exported");
        }
    }
    coding
}

fn encoding(coded: Node) -> Result<Encoding, Unreadable> {
    let base = coded.attribute("BASE-DATA-TYPE").unwrap_or_default();
    let word = coded.attribute("ENCODING").unwrap_or_default();
    let text = |character_set: &str| Encoding::Text {
        character_set: character_set.to_owned(),
    };
    Ok(match (&*base, &*word, encoding_of_word(&word)) {
        (_, _, Some(text @ Encoding::Text { .. })) => text,
        ("A_ASCIISTRING", ..) => text("ISO-8859-1"),
        ("A_UNICODE2STRING", ..) => text("UCS-2"),
        ("A_UTF8STRING", ..) => text("UTF-8"),
        ("A_FLOAT32" | "A_FLOAT64", ..) | (_, "IEEE-FLOATING-TYPE", _) => Encoding::Float,
        (_, "BCD", _) => Encoding::PackedDecimal,
        (_, _, Some(encoding)) if encoding != Encoding::TwosComplement => encoding,
        ("A_BYTEFIELD", ..) => Encoding::Bytes,
        (_, "" | "UNSIGNED" | "SIGNED" | "BIT" | "2C", _) if base.starts_with("A_INT") => Encoding::TwosComplement,
        (_, "SIGNED" | "2C", _) => Encoding::TwosComplement,
        (_, "" | "UNSIGNED" | "BIT", _) => Encoding::Unsigned,
        _ => return Err(Unreadable),
    })
}

fn has_contrary_signs(coded: Node) -> bool {
    let base = coded.attribute("BASE-DATA-TYPE").unwrap_or_default();
    match &*coded.attribute("ENCODING").unwrap_or_default() {
        "UNSIGNED" => base.starts_with("A_INT"),
        "SIGNED" | "2C" => base.starts_with("A_UINT"),
        _ => false,
    }
}

/// Adds all of a method's scales or none, since a part of them would give wrong values.
fn add_scales(method: Node, coding: &mut Coding) -> Result<(), Unreadable> {
    match method.text_at("CATEGORY").as_deref() {
        Some("IDENTICAL") if method.find("*/COMPU-SCALES/*/COMPU-CONST").is_none() => return Ok(()),
        Some("TAB-INTP") => return Err(Unreadable),
        _ => {}
    }
    let read = |way: &str| -> Result<Vec<Scale>, Unreadable> {
        let nodes = method.find_all(&format!("{way}/COMPU-SCALES/COMPU-SCALE"));
        nodes
            .into_iter()
            .map(|node| read_scale(node, Spelling::Fibex))
            .collect()
    };
    let mut scales = read("COMPU-INTERNAL-TO-PHYS")?;
    if scales.is_empty() {
        let inverses = read("COMPU-PHYS-TO-INTERNAL")?.into_iter().map(|scale| scale.inverse());
        scales = inverses.collect::<Option<_>>().ok_or(Unreadable)?;
    }
    coding.scales.extend(scales);

    if let Some(otherwise) = method.find("COMPU-INTERNAL-TO-PHYS/COMPU-DEFAULT-VALUE") {
        coding.otherwise = Some(read_constant(otherwise, Spelling::Fibex)?);
    }
    Ok(())
}

fn add_limits(method: Node, coding: &mut Coding) -> Result<(), Unreadable> {
    for (list, domain) in [("PHYS-CONSTRS", Domain::Physical), ("INTERNAL-CONSTRS", Domain::Raw)] {
        for node in method.find_all(&format!("{list}/SCALE-CONSTR")) {
            let limit = Limit {
                domain,
                range: read_range(node, Spelling::Fibex)?,
                validity: read_validity(node),
            };
            if !coding.limits.contains(&limit) {
                coding.limits.push(limit);
            }
        }
    }
    Ok(())
}
