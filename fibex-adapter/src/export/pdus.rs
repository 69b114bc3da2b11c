//! PDUs with their signal instances.

use std::ops::Range;

use varislot_core::description::{Multiplexer, PduContent, PlacedSignal};
use varislot_xml_edit::Element;

use super::multiplexer::{self, Parts};
use super::writer::{Ids, Writer};
use crate::elements::{identified, reference};

/// The parts of a multiplexed PDU come before it.
pub fn all(writer: &mut Writer) -> Vec<Element> {
    let (variant, ids) = (writer.variant, writer.ids);
    let mut elements = Vec::new();
    for index in variant.pdus() {
        let Some(content) = variant.content(index) else {
            continue;
        };
        let id = &ids.pdus[index];
        let mut element = pdu(writer, id, content, 0..content.bits.div_ceil(8));
        if let Some(multiplexer) = &content.multiplexer {
            let parts = Parts::of(id, content, multiplexer, writer.losses);
            elements.extend(part_pdus(writer, multiplexer, &parts));
            element = element.with(multiplexer::element(id, multiplexer, &parts));
        }
        elements.push(element);
    }
    elements
}

fn part_pdus<'w>(writer: &mut Writer<'w>, multiplexer: &'w Multiplexer, parts: &Parts) -> Vec<Element> {
    let mut elements = Vec::new();
    for (index, (alternative, id)) in multiplexer.alternatives.iter().zip(&parts.alternative_ids).enumerate() {
        if !parts.alternative_ids[..index].contains(id) {
            elements.push(pdu(writer, id, &alternative.content, parts.dynamic_bytes.clone()));
        }
    }
    if let Some(content) = &multiplexer.static_part {
        elements.push(pdu(writer, &parts.static_id, content, parts.static_bytes.clone()));
    }
    elements
}

/// The PDU that is these bytes of the content.
fn pdu<'w>(writer: &mut Writer<'w>, id: &str, content: &'w PduContent, bytes: Range<u32>) -> Element {
    let ids = writer.ids;
    let mut instances = Vec::new();
    for placed in &content.signals {
        let signal = &placed.signal;
        writer.signals.insert(ids.signal(&signal.label.key), signal);
        instances.push(instance(ids, id, placed, 8 * bytes.start));
    }
    for group in &content.groups {
        writer.groups.insert(ids.group(&group.label.key), group);
    }

    let word = writer.type_word("PDU", &content.label, &content.purpose);
    writer
        .described("fx:PDU", id, &content.label, &content.prose)
        .with(Element::text("fx:BYTE-LENGTH", bytes.len()))
        .with(Element::text("fx:PDU-TYPE", word))
        .with(Element::list("fx:SIGNAL-INSTANCES", instances))
}

pub fn instance_id(ids: &Ids, owner: &str, placed: &PlacedSignal) -> String {
    format!("{owner}.{}.{}", ids.signal(&placed.signal.label.key), placed.start)
}

fn instance(ids: &Ids, pdu: &str, placed: &PlacedSignal, first_bit: u32) -> Element {
    let update_bit = placed
        .update_bit
        .map(|bit| Element::text("fx:SIGNAL-UPDATE-BIT-POSITION", bit - first_bit));
    identified("fx:SIGNAL-INSTANCE", &instance_id(ids, pdu, placed))
        .with(Element::text("fx:BIT-POSITION", placed.start - first_bit))
        .with(Element::text("fx:IS-HIGH-LOW-BYTE-ORDER", placed.big_endian))
        .with(reference("fx:SIGNAL-REF", ids.signal(&placed.signal.label.key)))
        .with(update_bit)
}
