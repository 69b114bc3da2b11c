//! A FLEXRAY-FRAME-TRIGGERING with its timing.

use varislot_core::{Frame, FrameTiming, Mapping, PerVariant, VariantSet};
use varislot_xml_edit::Element;

use super::draft::Draft;
use super::frame_definitions::NamedFrame;
use super::job::{Job, WrittenPdus, WrittenTriggering};
use super::names::short_name;
use super::output::Output;
use super::triggerings::{self, PortTags, Tags, Triggering};
use crate::elements::{self, Direction, LISTENER_NOTE, reference};
use crate::index::{El, PathId};
use crate::mappings::{TIMINGS, pdu_triggering_references};
use crate::parts::Part;

const PORT_TAGS: PortTags = PortTags {
    element: "FRAME-PORT",
    reference: "FRAME-PORT-REF",
    list: "FRAME-PORT-REFS",
};
const TIMING_LIST: &str = "ABSOLUTELY-SCHEDULED-TIMINGS";

/// Writes the frame's triggering in one part, which shows the `visible` mappings.
pub fn write<'a>(
    output: &mut Output<'a>,
    job: Job<'a>,
    part: &Part<'a>,
    pdus: &WrittenPdus,
    named: &NamedFrame,
    visible: &[&Mapping],
    existing: Vec<El<'a>>,
) {
    let frame = named.frame;
    let present = job.model.index.targets(pdu_triggering_references(&existing));
    let mut inner = PerVariant::default();
    for mapping in visible {
        // Each variant gets the first PDU triggering that it has.
        let mut left = mapping.variants.clone();
        for candidate in pdu_triggerings(job, part, pdus, frame, mapping.pdu, &present) {
            inner.add(candidate.path, &left.and(&candidate.variants));
            left = left.minus(&candidate.variants);
        }
        for (&path, variants) in named_inner_triggerings(job, part, frame, mapping.pdu).iter() {
            inner.add(job.model.index.text(path).to_owned(), &variants.and(&mapping.variants));
        }
    }

    let triggering = Triggering {
        kind: "FLEXRAY-FRAME-TRIGGERING",
        list: "FRAME-TRIGGERINGS",
        channel: frame.channel,
        name: &named.triggering,
        variants: VariantSet::union(visible.iter().map(|mapping| &mapping.variants)),
        existing,
        subject: frame_reference(&named.path),
        tail: timings_and_flags(frame),
        port_tags: PORT_TAGS,
        port_name: job.patterns.frame_port.replace("{frame}", short_name(&named.path)),
        senders: &frame.senders,
        receivers: &frame.receivers,
        port_names: &frame.details.ports,
        port_note: LISTENER_NOTE,
        noted_receivers: listeners(job, frame),
        former_receivers: named.old.map_or(Vec::new(), |old| {
            triggerings::no_longer(&old.receivers, &frame.receivers, part)
        }),
        group_member: None,
        keeps_groups: true,
        staying_ecus: Vec::new(),
        inner_tags: Tags::pdu(job, part),
        inner,
        is_stale: &|_| true,
    };
    for el in triggerings::write(output, job, part, &triggering) {
        set_frame_and_timing(&mut output.draft, el, named);
        if frame.details.has_remains {
            let mut dangling = pdu_triggering_references(&[el]);
            dangling.retain(|&reference| job.model.index.resolve(reference).is_err());
            output.draft.remove_all(dangling.into_iter().map(El::parent).collect());
        }
    }
}

/// The receivers that no PDU of the frame names, although each names its own.
fn listeners(job: Job, frame: &Frame) -> Vec<usize> {
    let network = &job.plan.network;
    let names_receivers = |mapping: &Mapping| {
        !network.pdus[mapping.pdu].routes[frame.channel.index()]
            .receivers
            .is_empty()
    };
    if !frame.mappings.iter().all(names_receivers) {
        return Vec::new();
    }
    let is_released = frame.variants.intersects(&job.plan.released);
    let is_listener = |ecu: &usize| {
        let is_left_over = is_released && frame.details.has_only_own_ports(*ecu);
        !network.is_named_receiver(frame, *ecu) && !is_left_over
    };
    frame.receivers.values().copied().filter(is_listener).collect()
}

/// The triggerings of a PDU, best first: the one just written, those `present` in the frame triggering, the sender's.
fn pdu_triggerings(
    job: Job,
    part: &Part,
    pdus: &WrittenPdus,
    frame: &Frame,
    pdu: usize,
    present: &[PathId],
) -> Vec<WrittenTriggering> {
    let mut known = job.links.pdu_triggerings(pdu, frame.channel).to_vec();
    known.sort_by_key(|path| (!present.contains(path), !has_port_of_sender(job, *path, frame)));

    let mut candidates = Vec::new();
    if let Some(written) = pdus.triggerings.get(&(part.id, pdu, frame.channel)) {
        candidates.push(written.clone());
    }
    for path in known {
        candidates.push(WrittenTriggering {
            path: job.model.index.text(path).to_owned(),
            variants: part.triggers(path, job.links.pdus[pdu]),
        });
    }
    candidates
}

/// A wrapper's frames may also name the triggerings of what it carries. Those references go where the wrapper goes.
fn named_inner_triggerings(job: Job, part: &Part, frame: &Frame, wrapper: usize) -> PerVariant<PathId> {
    let mut named = PerVariant::default();
    let carried = job.before.pdus.get(wrapper).into_iter().flat_map(|pdu| &pdu.inner_pdus);
    let triggerings: Vec<PathId> = carried
        .flat_map(|&pdu| job.links.pdu_triggerings(pdu, frame.channel).to_vec())
        .collect();
    if triggerings.is_empty() {
        return named;
    }
    for (old, link) in job.before.frames.iter().zip(&job.links.frames) {
        if old.mappings.iter().all(|mapping| mapping.pdu != wrapper) {
            continue;
        }
        for reference in pdu_triggering_references(&part.own(&link.triggerings)) {
            if let Ok(path) = job.model.index.resolve(reference)
                && triggerings.contains(&path)
            {
                named.add(path, job.model.live(reference));
            }
        }
    }
    named
}

/// Whether a sender of the frame sends by this PDU triggering.
fn has_port_of_sender(job: Job, pdu_triggering: PathId, frame: &Frame) -> bool {
    let model = job.model;
    model
        .targets_below(pdu_triggering, "I-PDU-PORT-REFS/*")
        .into_iter()
        .any(|port| {
            let is_output = model.instances(port).any(|el| Direction::Out.is_stated_by(el));
            let ecu = model.index.ecu_of_port(port);
            is_output && frame.senders.values().any(|&sender| job.links.ecus[sender] == ecu)
        })
}

fn frame_reference(path: &str) -> Element {
    reference("FRAME-REF", "FLEXRAY-FRAME", path)
}

fn timings_and_flags(frame: &Frame) -> Vec<Element> {
    let timings = Element::list(TIMING_LIST, frame.timings.iter().map(elements::frame_timing));
    let details = &frame.details;
    let children = [
        timings,
        Some(Element::text("ALLOW-DYNAMIC-L-SDU-LENGTH", details.has_dynamic_length)),
        details.message_id.map(|id| Element::text("MESSAGE-ID", id)),
        Some(Element::text("PAYLOAD-PREAMBLE-INDICATOR", frame.preamble)),
    ];
    children.into_iter().flatten().collect()
}

fn set_frame_and_timing<'a>(draft: &mut Draft<'a>, triggering: El<'a>, named: &NamedFrame) {
    // An element without the reference is a fragment, which only adds to a triggering in another file.
    let Some(reference) = triggering.find("FRAME-REF") else {
        return;
    };
    let index = &draft.model.index;
    if index.resolve(reference).is_ok_and(|old| index.text(old) != named.path) {
        draft
            .editor(reference)
            .replace(reference.node, frame_reference(&named.path));
    }

    for timing in &named.frame.timings {
        match triggering.find(TIMINGS) {
            Some(old) => set_timing(draft, old, timing),
            None => draft.append(triggering, TIMING_LIST, elements::frame_timing(timing)),
        }
    }
}

fn set_timing<'a>(draft: &mut Draft<'a>, old: El<'a>, timing: &FrameTiming) {
    if let Some(slot) = old.find("SLOT-ID") {
        draft.set_number(slot, timing.slot);
    }

    let Some(cycle) = old.find("COMMUNICATION-CYCLE") else {
        draft
            .editor(old)
            .append(old.node, &[], elements::communication_cycle(timing));
        return;
    };
    if let Some(rule) = cycle.find("CYCLE-REPETITION")
        && let Some(old_base) = rule.find("BASE-CYCLE")
        && let Some(old_repetition) = rule.find("CYCLE-REPETITION")
    {
        let (base, repetition) = elements::cycle_values(timing);
        draft.set_number(old_base, base);
        draft.editor(old).set_text(old_repetition.node, &repetition);
    } else {
        draft
            .editor(old)
            .replace(cycle.node, elements::communication_cycle(timing));
    }
}
