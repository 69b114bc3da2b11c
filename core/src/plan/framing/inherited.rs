//! Frames that only a baseline has. Framing treats them as existing ones, but a writer must make them.

use std::collections::BTreeMap;

use super::edit::{FrameEdit, Twin};
use super::occupant::content;
use crate::{Frame, Network};

/// The frames from `first` on are inherited. Each that stays, edited or not, gets an edit that adds it.
pub fn turn_into_additions(network: &Network, first: usize, edits: &mut Vec<FrameEdit>) {
    let mut is_edited = vec![false; network.frames.len()];
    for edit in edits.iter_mut() {
        if let Some(frame) = edit.existing.filter(|&frame| frame >= first) {
            is_edited[frame] = true;
            edit.existing = None;
        }
    }
    edits.retain(|edit| edit.existing.is_some() || edit.wanted.is_some());

    for (index, frame) in network.frames.iter().enumerate().skip(first) {
        let scope = network
            .scopes
            .iter()
            .position(|scope| scope.intersects(&frame.variants));
        if let Some(scope) = scope.filter(|_| !is_edited[index]) {
            let frame = Frame {
                mappings: content(frame.mappings.iter().cloned()),
                ..frame.clone()
            };
            edits.push(FrameEdit::new(scope, None, Some(frame)));
        }
    }
}

/// Triggerings that had one definition in the baseline go on sharing it while they have the same content.
pub fn share_definitions(edits: &mut [FrameEdit]) {
    let mut first_users: BTreeMap<(usize, &str), usize> = BTreeMap::new();
    let mut twins = vec![None; edits.len()];
    for (index, edit) in edits.iter().enumerate() {
        let Some(frame) = edit.inherited_frame() else { continue };
        let first = *first_users
            .entry((edit.scope, &frame.details.definition))
            .or_insert(index);
        let is_alike = |other: &Frame| other.bits == frame.bits && other.mappings == frame.mappings;
        if first != index && edits[first].wanted.as_ref().is_some_and(is_alike) {
            twins[index] = Some(Twin::Edit(first));
        }
    }
    for (edit, twin) in edits.iter_mut().zip(twins) {
        edit.twin = twin;
    }
}
