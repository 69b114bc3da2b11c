//! Notes on PDUs and signals that say which variants keep an older position, so that later runs and checks know.

use varislot_core::VariantSet;

use super::draft::Draft;
use super::job::Job;
use crate::elements;
use crate::index::{El, PathId};
use crate::model::Model;

pub fn write<'a>(draft: &mut Draft<'a>, job: Job<'a>) {
    let after = &job.plan.network;
    for (pdu, &path) in job.links.pdus.iter().enumerate() {
        update(draft, job, path, &job.before.pdus[pdu].older, &after.pdus[pdu].older);
    }
    for (signal, &path) in job.links.signals.iter().enumerate() {
        update(
            draft,
            job,
            path,
            &job.before.signals[signal].older,
            &after.signals[signal].older,
        );
    }
}

/// Makes an element's notes name the `new` variants in place of the `old`.
fn update<'a>(draft: &mut Draft<'a>, job: Job<'a>, path: PathId, old: &VariantSet, new: &VariantSet) {
    if old == new {
        return;
    }
    let names = &job.plan.network.variants;

    let mut stale = job.model.notes(path, "released");
    stale.retain(|note| !new.iter().any(|variant| names[variant] == note.node.text()));
    for &note in &stale {
        let gone = if new.is_empty() {
            with_emptied_wrappers(note, &stale)
        } else {
            note
        };
        draft.editor(gone).remove(gone.node);
    }

    let added = new.minus(old);
    for el in holders(job.model, path, new) {
        for variant in added.iter() {
            let note = elements::note("released", &names[variant]);
            draft.editor(el).append(el.node, &elements::note_wrappers(), note);
        }
    }
}

/// The outermost element around a note, up to its ADMIN-DATA, that holds nothing but `stale` notes.
fn with_emptied_wrappers<'a>(note: El<'a>, stale: &[El<'a>]) -> El<'a> {
    let mut outer = note;
    while !outer.node.is("ADMIN-DATA") {
        let parent = outer.parent();
        let mut siblings = parent.node.children().map(|node| parent.at(node));
        if siblings.any(|sibling| sibling != outer && !stale.contains(&sibling)) {
            break;
        }
        outer = parent;
    }
    outer
}

/// The elements that get notes. The files of a released variant stay as they are, unless no others have the element.
fn holders<'a>(model: &Model<'a>, path: PathId, released: &VariantSet) -> Vec<El<'a>> {
    let (in_released_files, in_others): (Vec<El>, Vec<El>) = model
        .instances(path)
        .partition(|el| model.file_scopes[el.file].is_subset(released));
    if in_others.is_empty() {
        in_released_files
    } else {
        in_others
    }
}
