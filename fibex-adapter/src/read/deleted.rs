//! What is left of a PDU that the user has deleted with its triggering.

use varislot_core::{Diagnostic, Frame, identifier};
use varislot_xml_edit::Node;

use crate::file::{File, id, origin};
use crate::links::Port;

/// The frame's instances of such PDUs. A reference that is merely mistyped remains an error: it leaves the file with a
/// PDU in no frame, the ports with no entry that leads nowhere, and the instance with an id made of another PDU's.
pub fn instances<'a>(file: &File<'a>, frame: Node<'a>, ports: &[Port<'a>]) -> Vec<Node<'a>> {
    let mut dangling = frame.find_all("PDU-INSTANCES/PDU-INSTANCE");
    dangling.retain(|&instance| leads_nowhere(file, instance, "PDU-REF"));
    if dangling.is_empty() {
        return dangling;
    }

    let mut entries = ports
        .iter()
        .flat_map(|port| port.node.find_all("INCLUDED-PDUS/INCLUDED-PDU"));
    if !entries.any(|entry| is_entry_for_deleted(file, entry)) && !is_every_pdu_in_a_frame(file) {
        dangling.retain(|&instance| is_named_after_its_pdu(frame, instance));
    }
    dangling
}

/// varislot makes the id of an instance from those of the frame and the PDU.
fn is_named_after_its_pdu(frame: Node, instance: Node) -> bool {
    let pdu = instance
        .child("PDU-REF")
        .and_then(|reference| reference.attribute("ID-REF"));
    pdu.is_some_and(|pdu| id(instance) == identifier(&format!("{}_{pdu}", id(frame))))
}

pub fn is_entry_for_deleted(file: &File, entry: Node) -> bool {
    leads_nowhere(file, entry, "PDU-TRIGGERING-REF")
}

pub fn violation(frame: &Frame, instance: Node) -> Diagnostic {
    let message = format!("{} has a PDU that is not in the file", frame.label.name);
    Diagnostic::violation("deleted-pdu", &origin(instance), message)
}

fn leads_nowhere(file: &File, holder: Node, reference: &str) -> bool {
    let id = holder
        .child(reference)
        .and_then(|reference| reference.attribute("ID-REF"));
    id.is_some_and(|id| !file.ids.contains_key(&*id))
}

fn is_every_pdu_in_a_frame(file: &File) -> bool {
    let instances = file
        .root
        .descendants()
        .filter(|node| node.name().ends_with("PDU-INSTANCE"));
    let targets = instances.filter_map(|instance| file.optional_target(instance, "PDU-REF"));
    let mapped: rustc_hash::FxHashSet<u32> = targets.map(Node::id).collect();
    let pdus = file.root.find_all("ELEMENTS/PDUS/PDU");
    pdus.iter().all(|pdu| mapped.contains(&pdu.id()))
}
