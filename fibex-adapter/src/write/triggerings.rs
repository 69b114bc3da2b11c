//! A FRAME-TRIGGERING with its timing.

use varislot_core::plan::FrameEdit;
use varislot_core::{CycleRule, Frame, FrameTiming, PduKind};
use varislot_xml_edit::{Node, number};

use super::draft::Draft;
use super::job::Job;
use crate::elements;
use crate::file::id;

/// Makes the edit's old triggering, or a new one, send the FRAME with this id. Returns the triggering's id.
pub fn write<'a>(draft: &mut Draft<'a>, job: Job<'a>, edit: &FrameEdit, wanted: &Frame, frame_id: &str) -> String {
    let Some(triggering) = edit.existing.map(|old| job.frames[old].triggering) else {
        return add(draft, job, edit, wanted, frame_id);
    };
    if let Some(reference) = triggering.child("FRAME-REF") {
        draft.editor.set_attribute(reference, "ID-REF", frame_id);
    }
    for timing in &wanted.timings {
        set_timing(draft, triggering, timing);
    }
    keep_up_with_pdus(draft, job, triggering, wanted);
    id(triggering)
}

/// A period on the triggering must not be longer than that of the frame's fastest PDU.
fn keep_up_with_pdus<'a>(draft: &mut Draft<'a>, job: Job<'a>, triggering: Node<'a>, wanted: &Frame) {
    let pdus = wanted.mappings.iter().map(|mapping| &job.planned.pdus[mapping.pdu]);
    let periods = pdus
        .filter(|pdu| pdu.kind != PduKind::WholeFrame)
        .filter_map(|pdu| job.planned.period_of(pdu));
    let Some(shortest_ns) = periods.min() else {
        return;
    };
    for value in triggering.find_all("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE/VALUE") {
        if number::nanoseconds(&value.text(), 1_000_000_000).is_some_and(|stated_ns| stated_ns > shortest_ns) {
            draft
                .editor
                .set_text(value, &format!("PT{}S", shortest_ns as f64 / 1e9));
        }
    }
}

fn add<'a>(draft: &mut Draft<'a>, job: Job<'a>, edit: &FrameEdit, wanted: &Frame, frame_id: &str) -> String {
    let inherited = edit.inherited_frame().map(|frame| &*frame.label.key);
    let triggering_id = draft.new_id(inherited, &job.patterns.frame_triggering.replace("{frame}", frame_id));
    let timings = wanted.timings.iter().map(|timing| draft.timing(timing));
    let element = elements::frame_triggering(&triggering_id, timings, frame_id);
    if let Some(channel) = job.links.channels[wanted.channel.index()] {
        draft.append(channel, "fx:FRAME-TRIGGERINGS", element);
    }
    triggering_id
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
