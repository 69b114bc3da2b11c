//! A format in which an item has one sender gives a PDU with several as one item for each, named `PDU@ECU`.

use std::collections::BTreeMap;

use crate::{Network, PduKind, Route};

/// Makes such items one PDU again, so that they can be compared with a network that has the whole.
pub fn join_parts(network: &mut Network) {
    let mut wholes: BTreeMap<String, usize> = BTreeMap::new();
    let mut whole_of: Vec<usize> = (0..network.pdus.len()).collect();
    for (part, whole_index) in whole_of.iter_mut().enumerate() {
        let Some(name) = name_of_whole(network, part) else {
            continue;
        };
        let whole = *wholes.entry(name.clone()).or_insert(part);
        *whole_index = whole;
        if whole == part {
            let label = &mut network.pdus[part].label;
            label.key = name.clone();
            label.name = name;
            continue;
        }

        let routes: [Route; 2] = std::mem::take(&mut network.pdus[part].routes);
        for (own, other) in network.pdus[whole].routes.iter_mut().zip(&routes) {
            own.join(other);
        }
    }

    for mapping in network.frames.iter_mut().flat_map(|frame| &mut frame.mappings) {
        mapping.pdu = whole_of[mapping.pdu];
    }
}

fn name_of_whole(network: &Network, pdu: usize) -> Option<String> {
    let pdu = &network.pdus[pdu];
    let (name, sender) = pdu.label.name.rsplit_once('@').filter(|_| pdu.kind == PduKind::Bits)?;
    let mut senders = pdu.routes.iter().flat_map(|route| route.senders.values());
    senders
        .any(|&ecu| network.ecus[ecu].label.name == sender)
        .then(|| name.to_owned())
}
