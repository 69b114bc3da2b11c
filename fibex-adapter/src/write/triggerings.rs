//! A FRAME-TRIGGERING with its timing.

use varislot_core::plan::FrameEdit;
use varislot_core::{CycleRule, Frame, FrameTiming};
use varislot_xml_edit::Node;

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
    id(triggering)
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
