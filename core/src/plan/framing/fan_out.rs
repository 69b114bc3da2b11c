//! One frame definition for both channels, which is the form in which a bus interface sends a PDU on both.

use std::collections::BTreeMap;

use super::edit::{Claim, FrameEdit, Twin};
use super::occupant::content;
use crate::{Channel, Frame, FrameTiming, Network};

/// A frame of the result, which one on the other channel may share its definition with.
struct Candidate<'f> {
    frame: &'f Frame,
    twin: Twin,
}

/// Gives each frame that needs a new definition that of its like on the other channel, if there is one.
pub fn share_definitions(network: &Network, held: &[bool], edits: &mut [FrameEdit]) {
    if network.channels.iter().count() < 2 {
        return;
    }
    let candidates = candidates(network, held, edits);
    let twins: Vec<Option<Twin>> = edits.iter().map(|edit| twin_of(edit, edits, &candidates)).collect();
    for (edit, twin) in edits.iter_mut().zip(twins) {
        edit.twin = edit.twin.or(twin);
    }
}

fn candidates<'f>(
    network: &'f Network,
    held: &[bool],
    edits: &'f [FrameEdit],
) -> BTreeMap<FrameTiming, Vec<Candidate<'f>>> {
    let mut is_kept: Vec<bool> = held.iter().map(|held| !held).collect();
    let mut all = Vec::new();
    for (index, edit) in edits.iter().enumerate() {
        if let Some(frame) = edit.existing {
            is_kept[frame] = false;
        }
        if let Some(frame) = edit
            .wanted
            .as_ref()
            .filter(|frame| edit.twin.is_none() && frame.timings.len() == 1)
        {
            all.push(Candidate {
                frame,
                twin: Twin::Edit(index),
            });
        }
    }
    for (index, frame) in network.frames.iter().enumerate() {
        if is_kept[index] && frame.definition.is_some() {
            all.push(Candidate {
                frame,
                twin: Twin::Frame(index),
            });
        }
    }

    let mut by_timing: BTreeMap<FrameTiming, Vec<Candidate>> = BTreeMap::new();
    for candidate in all {
        by_timing.entry(candidate.frame.timings[0]).or_default().push(candidate);
    }
    by_timing
}

/// Of two frames that both need a definition, the one on channel A makes it.
fn twin_of(edit: &FrameEdit, edits: &[FrameEdit], candidates: &BTreeMap<FrameTiming, Vec<Candidate>>) -> Option<Twin> {
    let needs_definition = edit.claim != Claim::Keeps && edit.inherited_frame().is_none();
    let wanted = edit.wanted.as_ref().filter(|_| needs_definition)?;
    let has_definition = |candidate: &Candidate| match candidate.twin {
        Twin::Frame(_) => true,
        Twin::Edit(other) => {
            edits[other].claim == Claim::Keeps
                || edits[other].inherited_frame().is_some()
                || candidate.frame.channel == Channel::A
        }
    };
    let found = candidates
        .get(&wanted.timings[0])?
        .iter()
        .find(|candidate| is_like(wanted, candidate.frame) && has_definition(candidate))?;
    Some(found.twin)
}

fn is_like(frame: &Frame, other: &Frame) -> bool {
    frame.channel != other.channel
        && frame.variants == other.variants
        && frame.bits == other.bits
        && content(frame.mappings.iter().cloned()) == content(other.mappings.iter().cloned())
}
