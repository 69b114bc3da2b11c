//! Clears away what still names a PDU that the user has deleted, or was made for a triggering that the user has replaced.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::groups::{self, Owner};
use super::job::Job;
use super::names::short_name;
use crate::elements::Direction;
use crate::index::PathId;
use crate::links::SparePort;
use crate::pdu_groups::MEMBERS;

/// A PDU's mappings and the references to its triggering go with the edit of each frame.
pub fn remove<'a>(draft: &mut Draft<'a>, job: Job<'a>) {
    for port in &job.links.spare_ports {
        remove_spare_port(draft, job, port);
    }
    if job.links.deleted_pdus.is_empty() {
        return;
    }
    remove_entries(draft, job, "SYSTEM", "FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF");
    remove_entries(draft, job, "I-SIGNAL-I-PDU-GROUP", MEMBERS);
    remove_ports(draft, job);
}

/// The entry in the ECU's PDU group goes too, unless the ECU receives the PDU by another port.
fn remove_spare_port<'a>(draft: &mut Draft<'a>, job: Job<'a>, port: &SparePort<'a>) {
    draft.remove(port.el);
    let routes = &job.plan.network.pdus[port.pdu].routes;
    let receiving = routes[0].receivers.of(&port.ecu).or(&routes[1].receivers.of(&port.ecu));
    for part in job.parts {
        if part.contains(port.el) && !receiving.intersects(&part.variants) {
            let owner = Owner {
                part: part.id,
                ecu: job.links.ecus[port.ecu],
                direction: Direction::In,
            };
            groups::leave(draft, job, owner, job.model.index.text(job.links.pdus[port.pdu]));
        }
    }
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
    let references = index.possible_references_to_pdu_ports();
    let in_use: FxHashSet<PathId> = index.targets(references).into_iter().collect();

    for &port in index.of_kind("I-PDU-PORT").iter().filter(|port| !in_use.contains(port)) {
        let is_named_for = |pdu: &String| job.patterns.is_pdu_port_name(index.name(port), short_name(pdu));
        if job.links.deleted_pdus.iter().any(is_named_for) {
            draft.remove_all(index.elements(port).collect());
        }
    }
}
