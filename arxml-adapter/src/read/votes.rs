//! The NM PDUs whose votes the controllers count.

use varislot_core::holding::hold_unframed_votes;
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use crate::index::El;
use crate::model::Model;

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    let (votes, _faults) = model.deferring(|| counted_votes(reader));
    hold_unframed_votes(&mut reader.network, &votes);
}

fn counted_votes(reader: &Reader) -> Vec<usize> {
    let model = reader.model;
    let mut votes = Vec::new();
    for node in model.index.elements_of_kind("FLEXRAY-NM-NODE") {
        if votes_by_hardware(model, node) {
            let mut sent = model.index.targets(node.find_all("TX-NM-PDU-REFS/*"));
            sent.retain(|&pdu| model.instances(pdu).any(|el| model.flag(el, "NM-VOTE-INFORMATION")));
            votes.extend(sent.into_iter().filter_map(|pdu| reader.known_pdu(pdu)));
        }
    }
    votes
}

/// Early releases have the switch in `BUS-SPECIFIC-NM-ECU`, and later ones in `BUS-DEPENDENT-NM-ECUS`.
fn votes_by_hardware(model: &Model, node: El) -> bool {
    let Some(ecu) = model.follow(node, "NM-IF-ECU-REF") else {
        return false;
    };
    let mut settings = ecu.find_all("*/FLEXRAY-NM-ECU").into_iter();
    settings.any(|el| model.flag(el, "NM-HW-VOTE-ENABLED"))
}
