//! The NM PDUs whose votes the controllers count, and those that belong in the dynamic segment.

use varislot_core::holding::{hold_for_dynamic_segment, hold_unframed_votes};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

/// The values of `NM-SCHEDULE-VARIANT` that have votes in the vector, votes in the dynamic segment, and data there.
const VOTES_IN_VECTOR: [&str; 1] = ["SCHEDULE-VARIANT-7"];
const DYNAMIC_VOTES: [&str; 3] = ["SCHEDULE-VARIANT-2", "SCHEDULE-VARIANT-5", "SCHEDULE-VARIANT-6"];
const DYNAMIC_DATA: [&str; 4] = [
    "SCHEDULE-VARIANT-2",
    "SCHEDULE-VARIANT-4",
    "SCHEDULE-VARIANT-6",
    "SCHEDULE-VARIANT-7",
];

pub fn read(reader: &mut Reader) {
    let model = reader.model;
    let (votes, _faults) = model.deferring(|| [counted_votes(reader), sent_under(reader, &VOTES_IN_VECTOR, is_vote)]);
    hold_unframed_votes(&mut reader.network, &votes.concat());

    let (dynamic, _faults) = model.deferring(|| {
        [
            sent_under(reader, &DYNAMIC_VOTES, is_vote),
            sent_under(reader, &DYNAMIC_DATA, |model, pdu| !is_vote(model, pdu)),
        ]
    });
    hold_for_dynamic_segment(&mut reader.network, &dynamic.concat());
}

/// The PDUs of one kind that the NM clusters with any of these schedule variants send.
fn sent_under(reader: &Reader, schedules: &[&str], is_of_kind: fn(&Model, PathId) -> bool) -> Vec<usize> {
    let model = reader.model;
    let configurations = model.index.of_kind("NM-CONFIG").iter();
    let couplings = configurations.flat_map(|&path| model.below(path, "NM-CLUSTER-COUPLINGS/*"));
    let has_schedule = |el: &El| schedules.iter().any(|name| el.has_text("NM-SCHEDULE-VARIANT", name));
    let references = couplings
        .filter(has_schedule)
        .flat_map(|el| el.find_all("COUPLED-CLUSTER-REFS/*"));

    let clusters = model.index.targets(references).into_iter();
    let sent = clusters.flat_map(|cluster| model.targets_below(cluster, "NM-NODES/*/TX-NM-PDU-REFS/*"));
    sent.filter(|&pdu| is_of_kind(model, pdu))
        .filter_map(|pdu| reader.known_pdu(pdu))
        .collect()
}

fn is_vote(model: &Model, pdu: PathId) -> bool {
    model.instances(pdu).any(|el| model.flag(el, "NM-VOTE-INFORMATION"))
}

fn counted_votes(reader: &Reader) -> Vec<usize> {
    let model = reader.model;
    let mut votes = Vec::new();
    for node in model.index.elements_of_kind("FLEXRAY-NM-NODE") {
        if votes_by_hardware(model, node) {
            let mut sent = model.index.targets(node.find_all("TX-NM-PDU-REFS/*"));
            sent.retain(|&pdu| is_vote(model, pdu));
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
