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
        for placed in &mut content.signals {
            placed.start = spread(placed.field(), segments)?;
            if let Some(start) = placed.update_bit {
                let bit = Field {
                    start,
                    bits: 1,
                    big_endian: false,
                };
                placed.update_bit = Some(spread(bit, segments)?);
            }
        }
    }
    content.bits = bits;
    Some(content)
}

/// A part's bits fill its segments one after the other. But some tools give it the length of the multiplexed PDU, or
/// no length, and count its positions there.
fn counts_in_the_whole(part: &PduContent, segments: &[Field]) -> bool {
    let room: u64 = segments.iter().map(|segment| u64::from(segment.bits)).sum();
    let is_in_segments = |byte: u32| segments.iter().any(|segment| segment.bytes().contains(&byte));
    let ends = part.signals.iter().map(|placed| placed.field().bytes());
    let lie_in_segments = ends
        .clone()
        .all(|bytes| is_in_segments(bytes.start) && is_in_segments(bytes.end - 1));
    let is_longer = u64::from(part.bits) > room.next_multiple_of(8) || part.bits == 0;
    segments.is_empty() || (is_longer && lie_in_segments)
}

/// Where a field of a part starts in the multiplexed PDU. `None` if its bits do not stay together there.
fn spread(field: Field, segments: &[Field]) -> Option<u32> {
    let first = position(field.first(), field, segments)?;
    let last = position(field.first() + field.bits - 1, field, segments)?;
    let flip = if field.big_endian { 7 } else { 0 };
    (last.checked_sub(first)? == field.bits - 1).then_some(first ^ flip)
}

/// Bits are counted in the direction in which the field runs. Within a byte, that must be the segment's too.
fn position(mut bit: u32, field: Field, segments: &[Field]) -> Option<u32> {
    for segment in segments {
        let is_whole_bytes = segment.first().is_multiple_of(8) && segment.bits.is_multiple_of(8);
        if !is_whole_bytes && segment.big_endian != field.big_endian {
            return None;
        }
        if bit < segment.bits {
            return Some(segment.first() + bit);
        }
        bit -= segment.bits;
    }
    None
}
