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
        let triggering = file.optional_target(entry, "PDU-TRIGGERING-REF");
        named.extend(triggering.and_then(|triggering| file.optional_target(triggering, "PDU-REF")));
    }
    for reference in port.descendants().filter(|node| node.is("SIGNAL-INSTANCE-REF")) {
        named.extend(file.leniently(|| file.resolve(reference)));
    }
    named
}
