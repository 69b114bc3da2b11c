//! A FRAME-TRIGGERING with its timing.

use varislot_core::plan::FrameEdit;
use varislot_core::{CycleRule, Frame, FrameTiming, PduKind};
use varislot_xml_edit::{Element, Node, ValueReader, number};

use super::draft::Draft;
use super::job::Job;
use crate::elements;
use crate::file::id;

/// Makes the edit's old triggering, or a new one, send the FRAME with this id. Returns the triggering's id.
pub fn write<'a>(draft: &mut Draft<'a>, job: Job<'a>, edit: &FrameEdit, wanted: &Frame, frame_id: &str) -> String {
    let Some(old) = edit.existing else {
        return add(draft, job, edit, wanted, frame_id);
    };
    let triggering = job.frames[old].triggering;
    if let Some(reference) = triggering.child("FRAME-REF") {
        draft.editor.set_attribute(reference, "ID-REF", frame_id);
    }
    for timing in &wanted.timings {
        set_timing(draft, triggering, timing);
    }
    keep_up_with_pdus(draft, job, triggering, &job.network.frames[old], wanted);
    id(triggering)
}

/// A period on the triggering follows the frame's fastest PDU, but not below the time between the frame's slots.
fn keep_up_with_pdus<'a>(draft: &mut Draft<'a>, job: Job<'a>, triggering: Node<'a>, old: &Frame, wanted: &Frame) {
    let pdus = wanted.mappings.iter().map(|mapping| &job.planned.pdus[mapping.pdu]);
    let periods = pdus
        .filter(|pdu| pdu.kind != PduKind::WholeFrame)
        .filter_map(|pdu| job.planned.period_of(pdu));
    let Some(shortest_ns) = periods.min() else {
        return;
    };
    let gap_ns = job.network.cluster.cycle_ns * u64::from(repetition(wanted));
    let has_slowed = repetition(wanted) > repetition(old);
    let period_ns = shortest_ns.max(gap_ns);

    for value in triggering.find_all("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE/VALUE") {
        if let Some(stated_ns @ 1..) = number::nanoseconds(&value.text(), 1_000_000_000)
            && (stated_ns > period_ns || (has_slowed && stated_ns < gap_ns))
        {
            draft.editor.set_text(value, &format!("PT{}S", period_ns as f64 / 1e9));
        }
    }
}

/// A frame that may be edited has at most one timing.
fn repetition(frame: &Frame) -> u32 {
    match frame.timings.first().map(|timing| timing.cycles) {
        Some(CycleRule::Repeated { repetition, .. }) => repetition,
        _ => 1,
    }
}

fn add<'a>(draft: &mut Draft<'a>, job: Job<'a>, edit: &FrameEdit, wanted: &Frame, frame_id: &str) -> String {
    let inherited = edit.inherited_frame().map(|frame| &*frame.label.key);
    let triggering_id = draft.new_id(inherited, &job.patterns.frame_triggering.replace("{frame}", frame_id));
    refuse_partial_copy(job, wanted);
    let slots = wanted.timings.iter().map(|timing| draft.timing(timing));
    let timings = slots.chain(period_of_other_slots(job, wanted));
    let element = elements::frame_triggering(&triggering_id, timings, frame_id);
    if let Some(channel) = job.links.channels[wanted.channel.index()] {
        draft.append(channel, "fx:FRAME-TRIGGERINGS", element);
    }
    triggering_id
}

fn period_of_other_slots(job: Job, wanted: &Frame) -> Option<Element> {
    let mut others = job.other_slots(wanted).into_iter();
    let period = others.find_map(|(_, link)| {
        link.triggering
            .text_at("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE/VALUE")
    })?;
    Some(Element::text("fx:VALUE", period).inside(&["fx:CYCLIC-TIMING", "fx:REPEATING-TIME-RANGE"]))
}

/// A further slot would send the frame without the condition or event that its others have.
fn refuse_partial_copy(job: Job, wanted: &Frame) {
    for (old, link) in job.other_slots(wanted) {
        if let Some(uncopied) = &old.details.uncopied {
            let message = format!(
                "{} needs a further triggering, which would lack this one's {}; add a copy of it for another slot",
                old.label.name, uncopied.name
            );
            job.file.error(link.triggering, "held", message);
            return;
        }
    }
}

fn set_timing<'a>(draft: &mut Draft<'a>, triggering: Node<'a>, timing: &FrameTiming) {
    if let Some(old) = triggering.find("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING")
        && let CycleRule::Repeated { base, repetition } = timing.cycles
    {
        draft.set_number(old, "fx:SLOT-ID", timing.slot);
        draft.set_number(old, "fx:BASE-CYCLE", base);
        draft.set_number(old, "fx:CYCLE-REPETITION", repetition);
    } else {
        let element = draft.timing(timing);
        draft.append(triggering, "fx:TIMINGS", element);
    }
}
