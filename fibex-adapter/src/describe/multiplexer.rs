//! The MULTIPLEXER of a PDU, or in FIBEX 2.0 of a frame.

use varislot_core::description::{Alternative, Field, Multiplexer, PduContent};
use varislot_xml_edit::{Node, number};

use super::describer::Describer;
use super::signals;

const FAULTY: &str = "the multiplexer is incomplete, and it and its signals are not exported";

pub fn add<'a>(describer: &mut Describer<'_, 'a>, holder: Node<'a>, content: &mut PduContent) {
    let nodes = holder.find_all("MULTIPLEXER");
    let Some(&node) = nodes.first() else {
        return;
    };
    if nodes.len() > 1 {
        describer.lose("PDU", &content.label, "only the first multiplexer is exported");
    }
    match read(describer, node, content.bits) {
        Some(multiplexer) => content.multiplexer = Some(Box::new(multiplexer)),
        None => describer.lose("PDU", &content.label, FAULTY),
    }
    content.move_signals_to_static_part();
}

fn read<'a>(describer: &mut Describer<'_, 'a>, node: Node<'a>, bits: u32) -> Option<Multiplexer> {
    let switch = node.child("SWITCH")?;
    let dynamic = node.child("DYNAMIC-PART").or_else(|| node.child("DATA"))?;
    let mut multiplexer = Multiplexer {
        selector: sized_field(describer, switch)?,
        selector_name: switch.text_at("SHORT-NAME"),
        dynamic_segments: segments(describer, dynamic)?,
        alternatives: Vec::new(),
        static_segments: Vec::new(),
        static_part: None,
    };

    let instances = dynamic
        .descendants()
        .filter(|node| node.is("SWITCHED-PDU-INSTANCE") || node.is("SUB-FRAME"));
    for instance in instances {
        multiplexer.alternatives.push(Alternative {
            code: number::integer(&instance.text_at("SWITCH-CODE")?)?,
            is_initial: describer.flag(instance, "INITIAL-DYNAMIC-PART"),
            content: part(describer, instance, &multiplexer.dynamic_segments, bits)?,
        });
    }
    if let Some(fixed) = node.child("STATIC-PART") {
        let instance = fixed.descendants().find(|node| node.is("STATIC-PDU-INSTANCE"))?;
        multiplexer.static_segments = segments(describer, fixed)?;
        multiplexer.static_part = Some(part(describer, instance, &multiplexer.static_segments, bits)?);
    }
    Some(multiplexer)
}

fn sized_field<'a>(describer: &Describer<'_, 'a>, node: Node<'a>) -> Option<Field> {
    describer.field(node, describer.number(node, "BIT-LENGTH")?)
}

/// In FIBEX 2.0 the part is its own segment.
fn segments<'a>(describer: &Describer<'_, 'a>, part: Node<'a>) -> Option<Vec<Field>> {
    let mut nodes = part.find_all("SEGMENT-POSITIONS/SEGMENT-POSITION");
    if part.child("BIT-POSITION").is_some() {
        nodes.push(part);
    }
    nodes.into_iter().map(|node| segment(describer, node)).collect()
}

/// Whole bytes are the same bytes in both orders, whichever bit of the first one names them.
fn segment<'a>(describer: &Describer<'_, 'a>, node: Node<'a>) -> Option<Field> {
    let field = sized_field(describer, node)?;
    let is_named_by_byte = field.big_endian && field.start.is_multiple_of(8) && field.bits.is_multiple_of(8);
    Some(Field {
        start: if is_named_by_byte { field.start + 7 } else { field.start },
        ..field
    })
}

/// The PDU of an instance, with its positions counted in the multiplexed PDU, which has `bits`.
fn part<'a>(
    describer: &mut Describer<'_, 'a>,
    instance: Node<'a>,
    segments: &[Field],
    bits: u32,
) -> Option<PduContent> {
    let node = if instance.is("SUB-FRAME") {
        instance
    } else {
        describer.file.optional_target(instance, "PDU-REF")?
    };
    let mut content = signals::holder(describer, node);
    if node.child("MULTIPLEXER").is_some() {
        let what = "a multiplexer within a multiplexer is not exported, nor are its signals";
        describer.lose("PDU", &content.label, what);
    }

    if !counts_in_the_whole(&content, segments) {
        content.copy_into(segments)?;
    }
    content.bits = bits;
    Some(content)
}

/// A part's bits fill its segments one after the other. But some tools give it the length of the multiplexed PDU, or
/// no length, and count its positions there.
fn counts_in_the_whole(part: &PduContent, segments: &[Field]) -> bool {
    let is_longer = !part.fits_in(segments) || part.bits == 0;
    segments.is_empty() || (is_longer && part.lies_in(segments))
}
