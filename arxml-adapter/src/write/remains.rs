//! Clears away what still names a PDU that the user has deleted.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::job::Job;
use super::names::short_name;
use crate::index::PathId;
use crate::pdu_groups::MEMBERS;

/// Its mappings and the references to its triggering go with the edit of each frame.
pub fn remove<'a>(draft: &mut Draft<'a>, job: Job<'a>) {
    if job.links.deleted_pdus.is_empty() {
        return;
    }
    remove_entries(draft, job, "SYSTEM", "FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF");
    remove_entries(draft, job, "I-SIGNAL-I-PDU-GROUP", MEMBERS);
    remove_ports(draft, job);
}

fn remove_entries<'a>(draft: &mut Draft<'a>, job: Job<'a>, kind: &str, steps: &str) {
    let index = &job.model.index;
    for reference in index.elements_of_kind(kind).flat_map(|owner| owner.find_all(steps)) {
        let path = index.absolute_path(reference);
        if path.is_ok_and(|path| job.links.deleted_pdus.iter().any(|deleted| *deleted == path)) {
            draft.remove(reference.parent());
        }
    }
}

/// Nothing links a port to a triggering that is gone, so only those go that have varislot's name for it.
fn remove_ports<'a>(draft: &mut Draft<'a>, job: Job<'a>) {
    let index = &job.model.index;
    let triggerings = ["PDU-TRIGGERING", "I-PDU-TRIGGERING"].into_iter();
    let references = triggerings
        .flat_map(|kind| index.elements_of_kind(kind))
        .flat_map(|triggering| triggering.find_all("I-PDU-PORT-REFS/*"))
        .chain(index.landmarks.unfollowed_references.iter().copied());
    let in_use: FxHashSet<PathId> = index.targets(references).into_iter().collect();

    for &port in index.of_kind("I-PDU-PORT").iter().filter(|port| !in_use.contains(port)) {
        let is_named_for = |pdu: &String| job.patterns.is_pdu_port_name(index.name(port), short_name(pdu));
        if job.links.deleted_pdus.iter().any(is_named_for) {
            draft.remove_all(index.elements(port).collect());
        }
    }
}
