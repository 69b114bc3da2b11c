//! A MULTIPLEXED-I-PDU with its parts.

use varislot_core::description::{Alternative, Field, Multiplexer, PduContent};
use varislot_xml_edit::number;

use super::pdus;
use super::view::View;
use crate::index::{El, PathId};

const BIG_ENDIAN: &str = "MOST-SIGNIFICANT-BYTE-FIRST";

pub fn add(view: &mut View, path: PathId, content: &mut PduContent) {
    let Some(multiplexer) = read(view, path, content.bits) else {
        let what = "the multiplexer is incomplete, and it and its signals are not exported";
        view.lose("PDU", &content.label, what);
        return;
    };
    content.period_ns = multiplexer.parts().filter_map(|part| part.period_ns).min();
    for part in multiplexer.parts() {
        if part.period_ns != content.period_ns || part.transmission != content.transmission {
            let what = "its own timing is not exported, only the shortest period of the multiplexed PDU";
            view.lose("PDU", &part.label, what);
        }
    }
    content.multiplexer = Some(Box::new(multiplexer));
}

fn read(view: &mut View, path: PathId, bits: u32) -> Option<Multiplexer> {
    let dynamic = view.find(path, "DYNAMIC-PARTS/DYNAMIC-PART")?;
    let mut multiplexer = Multiplexer {
        selector: Field {
            start: view.number_at(path, "SELECTOR-FIELD-START-POSITION")?,
            bits: view.number_at(path, "SELECTOR-FIELD-LENGTH")?,
            big_endian: view.text(path, "SELECTOR-FIELD-BYTE-ORDER").as_deref() == Some(BIG_ENDIAN),
        },
        selector_name: None,
        dynamic_segments: segments(view, dynamic)?,
        alternatives: Vec::new(),
        static_segments: Vec::new(),
        static_part: None,
    };
    for alternative in dynamic.find_all("DYNAMIC-PART-ALTERNATIVES/*") {
        let pdu = view.model.optional_target(alternative, "I-PDU-REF")?;
        if !view.is_switched_on(pdu) {
            continue;
        }
        let is_initial = alternative.node.text_at("INITIAL-DYNAMIC-PART");
        multiplexer.alternatives.push(Alternative {
            code: view.number(alternative.find("SELECTOR-FIELD-CODE"))?.into(),
            is_initial: is_initial.and_then(|text| number::boolean(&text)).unwrap_or(false),
            content: part(view, alternative, &multiplexer.dynamic_segments, bits)?,
        });
    }
    if let Some(fixed) = view.find(path, "STATIC-PARTS/STATIC-PART") {
        multiplexer.static_segments = segments(view, fixed)?;
        multiplexer.static_part = Some(part(view, fixed, &multiplexer.static_segments, bits)?);
    }
    Some(multiplexer)
}

/// Most tools count a part's positions in the multiplexed PDU, which has `bits`. Where they cannot be meant so, the part
/// fills its segments one after the other, as the schema says.
fn part(view: &mut View, owner: El, segments: &[Field], bits: u32) -> Option<PduContent> {
    let pdu = view.model.optional_target(owner, "I-PDU-REF")?;
    let mut content = pdus::own_content(view, pdu);
    if !segments.is_empty() && content.fits_in(segments) && !content.lies_in(segments) {
        content.copy_into(segments)?;
        content.bits = bits;
    }
    Some(content)
}

fn segments(view: &View, part: El) -> Option<Vec<Field>> {
    let segment = |el: El| {
        Some(Field {
            start: view.number(el.find("SEGMENT-POSITION"))?,
            bits: view.number(el.find("SEGMENT-LENGTH"))?,
            big_endian: el.has_text("SEGMENT-BYTE-ORDER", BIG_ENDIAN),
        })
    };
    part.find_all("SEGMENT-POSITIONS/*").into_iter().map(segment).collect()
}
