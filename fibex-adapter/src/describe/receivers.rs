//! The PDUs and signals that input ports name.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use varislot_xml_edit::Node;

use crate::file::File;

/// The keys of ECUs, by the node id of a PDU or a SIGNAL-INSTANCE.
#[derive(Default)]
pub struct Receivers(FxHashMap<u32, BTreeSet<String>>);

impl Receivers {
    pub fn read(file: &File) -> Self {
        let mut receivers = Self::default();
        for ecu in file.root.find_all("ELEMENTS/ECUS/ECU") {
            let key = file.label(ecu).key;
            for port in ecu.find_all("CONNECTORS/CONNECTOR/INPUTS/INPUT-PORT") {
                for named in named_by(file, port) {
                    receivers.0.entry(named.id()).or_default().insert(key.clone());
                }
            }
        }
        receivers
    }

    pub fn of(&self, node: Node) -> BTreeSet<String> {
        self.0.get(&node.id()).cloned().unwrap_or_default()
    }
}

fn named_by<'a>(file: &File<'a>, port: Node<'a>) -> Vec<Node<'a>> {
    let mut named = Vec::new();
    for entry in port.find_all("INCLUDED-PDUS/INCLUDED-PDU") {
        named.extend(pdu_of_entry(file, entry));
    }
    for reference in port.descendants().filter(|node| node.is("SIGNAL-INSTANCE-REF")) {
        named.extend(file.leniently(|| file.resolve(reference)));
    }
    // Another port of the ECU may name only some of these.
    for whole in taken_whole(file, port) {
        for holder in file.multiplexed_in(whole).chain([whole]) {
            named.extend(holder.descendants().filter(|node| node.is("SIGNAL-INSTANCE")));
        }
    }
    named
}

fn pdu_of_entry<'a>(file: &File<'a>, entry: Node<'a>) -> Option<Node<'a>> {
    file.optional_target(file.optional_target(entry, "PDU-TRIGGERING-REF")?, "PDU-REF")
}

/// The PDUs, or the frame without any, of which the port takes all signals.
fn taken_whole<'a>(file: &File<'a>, port: Node<'a>) -> Vec<Node<'a>> {
    let entries = port.find_all("INCLUDED-PDUS/INCLUDED-PDU").into_iter();
    let complete = entries.filter(|entry| entry.child("COMPLETE-PDU").is_some());
    let mut wholes: Vec<Node> = complete.filter_map(|entry| pdu_of_entry(file, entry)).collect();

    if port.child("COMPLETE-FRAME").is_some()
        && let Some(triggering) = file.optional_target(port, "FRAME-TRIGGERING-REF")
        && let Some(frame) = file.optional_target(triggering, "FRAME-REF")
    {
        let instances = frame.find_all("PDU-INSTANCES/PDU-INSTANCE").into_iter();
        wholes.extend(instances.filter_map(|instance| file.optional_target(instance, "PDU-REF")));
        wholes.push(frame);
    }
    wholes
}
