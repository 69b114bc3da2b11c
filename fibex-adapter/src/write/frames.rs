//! A FRAME with its PDU instances.

use varislot_core::plan::FrameEdit;
use varislot_core::{Frame, Mapping};
use varislot_xml_edit::{Element, Node, ValueReader};

use super::draft::Draft;
use super::job::Job;
use crate::elements::{self, Anchor, HO};
use crate::file::{File, id};

/// Returns the id of the new frame.
pub fn add<'a>(draft: &mut Draft<'a>, job: Job<'a>, edit: &FrameEdit, wanted: &Frame) -> String {
    let inherited = edit.inherited_frame();
    let name = match inherited {
        Some(frame) => draft.frame_names.unique(&frame.label.name),
        None => draft.frame_names.unique(&job.patterns.frame_name(job.network, wanted)),
    };
    let frame_id = draft.new_id(inherited.map(|frame| &*frame.details.definition), &name);

    let mut instances = Vec::new();
    for mapping in &wanted.mappings {
        let pdu_id = job.pdu_id(mapping.pdu);
        let known = inherited.and_then(|frame| frame.details.mapping_name(mapping.pdu, &mapping.variants));
        let instance_id = draft.new_id(known, &format!("{frame_id}_{pdu_id}"));
        instances.push(elements::pdu_instance(
            &instance_id,
            &pdu_id,
            mapping,
            Anchor::LittleEndian,
        ));
    }

    let mut element = elements::frame(&frame_id, &name, wanted.bits, frame_type(wanted), instances);
    if !draft.declares_ho {
        element = element.attribute("xmlns:ho", HO);
    }
    let wrappers = [Element::new("fx:ELEMENTS"), Element::new("fx:FRAMES")];
    draft.editor.append(job.file.root, &wrappers, element);
    frame_id
}

/// A baseline's frame keeps its type as long as it gains no PDU. The type NM stands for the payload preamble too.
fn frame_type(wanted: &Frame) -> &str {
    let details = &wanted.details;
    let is_known = |mapping: &Mapping| details.mapping_name(mapping.pdu, &mapping.variants).is_some();
    match &details.protocol {
        Some(protocol) if wanted.mappings.iter().all(is_known) => protocol,
        _ if wanted.preamble => "NM",
        _ => "APPLICATION",
    }
}

/// A PDU that stays keeps its instance. One that is new follows the habit of the frame's first.
pub fn update<'a>(draft: &mut Draft<'a>, job: Job<'a>, frame: Node<'a>, wanted: &Frame) {
    let mut unused = frame.find_all("PDU-INSTANCES/PDU-INSTANCE");
    let habit = unused
        .first()
        .map_or(Anchor::LittleEndian, |&first| anchor(job.file, first));

    for mapping in &wanted.mappings {
        match take_instance(job, &mut unused, mapping.pdu) {
            Some(instance) => move_instance(draft, job, instance, mapping),
            None => {
                let instance = new_instance(draft, job, &id(frame), mapping, habit);
                draft.append(frame, "fx:PDU-INSTANCES", instance);
            }
        }
    }

    for instance in unused {
        draft.editor.remove_entry(instance);
    }
    draft.set_number(frame, "fx:BYTE-LENGTH", wanted.bits / 8);
}

/// Takes out the first instance of the PDU.
fn take_instance<'a>(job: Job<'a>, instances: &mut Vec<Node<'a>>, pdu: usize) -> Option<Node<'a>> {
    let pdu_id = job.pdu_id(pdu);
    let position = instances.iter().position(|&instance| {
        job.file
            .optional_target(instance, "PDU-REF")
            .is_some_and(|target| id(target) == pdu_id)
    })?;
    Some(instances.remove(position))
}

fn anchor(file: &File, instance: Node) -> Anchor {
    if !file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER") {
        return Anchor::LittleEndian;
    }
    Anchor::big_endian_at(file.required_number(instance, "BIT-POSITION").unwrap_or(0))
}

fn new_instance(draft: &mut Draft, job: Job, frame_id: &str, mapping: &Mapping, anchor: Anchor) -> Element {
    let pdu_id = job.pdu_id(mapping.pdu);
    let instance_id = draft.ids.unique(&format!("{frame_id}_{pdu_id}"));
    elements::pdu_instance(&instance_id, &pdu_id, mapping, anchor)
}

fn move_instance<'a>(draft: &mut Draft<'a>, job: Job<'a>, instance: Node<'a>, mapping: &Mapping) {
    let position = mapping.bit_offset + anchor(job.file, instance).shift();
    draft.set_number(instance, "fx:BIT-POSITION", position);

    if let Some(bit) = mapping.update_bit {
        draft.set_number(instance, "fx:PDU-UPDATE-BIT-POSITION", bit);
    } else if let Some(bit) = instance.child("PDU-UPDATE-BIT-POSITION") {
        draft.editor.remove(bit);
    }
}
