//! The guard that nothing is overlooked: finds what is in or points at the network's elements and is not followed.

use rustc_hash::FxHashMap;
use varislot_core::interruption::checkpoint;

use crate::index::{El, Index, PathId};
use crate::vocabulary::{self, PDU_KINDS, ROOTS, Standing};

/// Scheduling may remove these, so even a harmless reference to one keeps it where it is.
const REMOVABLE: [&str; 5] = [
    "FLEXRAY-FRAME",
    "FLEXRAY-FRAME-TRIGGERING",
    "FRAME-PORT",
    "PDU-TO-FRAME-MAPPING",
    "I-SIGNAL-TO-I-PDU-MAPPING",
];

/// What a reference of unknown meaning may concern, besides the removable elements, the roots and the PDUs.
const INNER: [&str; 6] = [
    "FLEXRAY-PHYSICAL-CHANNEL",
    "PDU-TRIGGERING",
    "I-PDU-TRIGGERING",
    "I-SIGNAL-TRIGGERING",
    "I-PDU-PORT",
    "I-SIGNAL-PORT",
];

#[derive(Clone, Copy)]
pub struct Stranger<'a> {
    pub el: El<'a>,
    /// The named element that it is in, or that it points at.
    pub subject: PathId,
    pub relation: Relation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    UnknownChild,
    UnknownReference,
    /// A known reference, which would dangle if its target went.
    Anchor,
}

pub fn find<'a>(index: &Index<'a>) -> Vec<Stranger<'a>> {
    let mut strangers = unknown_children(index);
    strangers.extend(references(index));
    strangers.sort_by_key(|stranger| stranger.el.key());
    strangers
}

fn unknown_children<'a>(index: &Index<'a>) -> Vec<Stranger<'a>> {
    let mut strangers = Vec::new();
    let mut nodes = Vec::new();
    for kind in ROOTS.into_iter().chain(PDU_KINDS) {
        for root in index.elements_of_kind(kind) {
            checkpoint();
            vocabulary::unknown_children(root.node, &mut nodes);
            for el in nodes.drain(..).map(|node| root.at(node)) {
                strangers.push(Stranger {
                    el,
                    subject: index.path(el.parent()),
                    relation: Relation::UnknownChild,
                });
            }
        }
    }
    strangers
}

fn references<'a>(index: &Index<'a>) -> Vec<Stranger<'a>> {
    // Looking a reference up in the schema is slow, and a project has few kinds of them.
    let mut standings: FxHashMap<[&str; 3], Standing> = FxHashMap::default();
    let mut strangers = Vec::new();
    for &el in &index.landmarks.unfollowed_references {
        let Ok(subject) = index.resolve(el) else { continue };
        let kind = index.kind(subject);
        let is_removable = REMOVABLE.contains(&kind);
        if !is_removable && !INNER.contains(&kind) && !ROOTS.contains(&kind) && !PDU_KINDS.contains(&kind) {
            continue;
        }

        let place = [index.kind(index.path(el)), el.parent().node.name(), el.node.name()];
        let relation = match standings.entry(place).or_insert_with(|| vocabulary::standing(el.node)) {
            Standing::Unknown => Relation::UnknownReference,
            Standing::Harmless if is_removable => Relation::Anchor,
            Standing::Harmless => continue,
        };
        strangers.push(Stranger { el, subject, relation });
    }
    strangers
}
