//! Where signals and signal groups are wanted, and who sends those that varislot places.

use varislot_core::{Channel, Network, PduKind, VariantSet, count, is_routed, list, reach};

use super::reader::Reader;
use super::triggerings::{Triggered, by_subject, join};
use super::{ecus, signals};
use crate::index::PathId;
use crate::model::Model;

const GROUP: &str = "I-SIGNAL-GROUP";

pub fn read(reader: &mut Reader, channel: Channel, path: PathId) {
    let model = reader.model;
    let carriers = reader.network.carriers();
    for triggering in model.members(path, "I-SIGNAL-TRIGGERINGS/I-SIGNAL-TRIGGERING") {
        let signals = by_subject(model, triggering, "I-SIGNAL-REF");
        let groups = by_subject(model, triggering, "I-SIGNAL-GROUP-REF");
        for triggered in signals.iter().chain(&groups) {
            reader.links.add_triggering(triggered.subject, channel, triggering);
            read_triggered(reader, channel, triggered, &carriers);
        }
    }
    complete_groups(reader);
}

/// `carriers` has the PDUs that map each signal.
fn read_triggered(reader: &mut Reader, channel: Channel, triggered: &Triggered, carriers: &[Vec<usize>]) {
    let members = members_of(reader.model, triggered.subject);
    if members.iter().any(|&member| is_in_absent_pdu(reader, member, carriers)) {
        explain_absence(reader, triggered.subject);
    } else if members.iter().all(|&member| is_placed(reader, member, carriers)) {
        add_route(reader, channel, triggered, &members);
    } else if let Some(signal) = reader.known_signal(triggered.subject) {
        // It goes where its PDU goes, so only the variants that want it matter.
        let variants = reader
            .model
            .live_any(&triggered.elements)
            .and(&reader.in_use(triggered.subject));
        reader.network.signals[signal].routes[channel.index()]
            .variants
            .add(&variants);
    }
}

fn carriers_of<'c>(reader: &Reader, signal: PathId, carriers: &'c [Vec<usize>]) -> &'c [usize] {
    reader
        .known_signal(signal)
        .and_then(|signal| carriers.get(signal))
        .map_or(&[], Vec::as_slice)
}

/// Whether some PDU maps the signal, but none that the network has.
fn is_in_absent_pdu(reader: &Reader, signal: PathId, carriers: &[Vec<usize>]) -> bool {
    carriers_of(reader, signal, carriers).is_empty() && reader.shared.mapped.contains_key(&signal)
}

/// Whether varislot chooses the signal's place: it has none yet, or one that varislot gave it.
fn is_placed(reader: &Reader, signal: PathId, carriers: &[Vec<usize>]) -> bool {
    let network = &reader.network;
    !reader.shared.mapped.contains_key(&signal)
        || reader
            .known_signal(signal)
            .is_some_and(|signal| network.signals[signal].guest)
        || carriers_of(reader, signal, carriers)
            .iter()
            .any(|&pdu| network.pdus[pdu].kind == PduKind::Packed)
}

fn add_route(reader: &mut Reader, channel: Channel, triggered: &Triggered, members: &[PathId]) {
    let within = reader.in_use(triggered.subject);
    let route = ecus::route(reader, &triggered.elements, "I-SIGNAL-PORT-REFS/*", channel, &within);
    let mut group = None;
    if reader.model.index.kind(triggered.subject) == GROUP {
        group = Some(group_index(reader, triggered.subject));
    }

    for &member in members {
        let index = signals::index_of(reader, member);
        let signal = &mut reader.network.signals[index];
        signal.group = signal.group.or(group);
        join(&mut signal.routes[channel.index()], &route);
    }
}

/// A group stays together even if only its members are triggered.
fn complete_groups(reader: &mut Reader) {
    let model = reader.model;
    for &path in model.index.of_kind(GROUP) {
        let (members, _faults) = model.deferring(|| members_of(model, path));
        let members: Vec<usize> = members
            .into_iter()
            .filter_map(|member| reader.known_signal(member))
            .collect();
        if members.is_empty() {
            continue;
        }
        let group = group_index(reader, path);
        for member in members {
            reader.network.signals[member].group.get_or_insert(group);
        }
    }
}

/// The signals of a group, or the signal itself.
fn members_of(model: &Model, path: PathId) -> Vec<PathId> {
    if model.index.kind(path) != GROUP {
        return vec![path];
    }
    let references = model.below(path, "I-SIGNAL-REFS/*");
    references
        .into_iter()
        .filter_map(|reference| model.target(reference))
        .collect()
}

fn group_index(reader: &mut Reader, path: PathId) -> usize {
    if let Some(known) = reader.links.groups.iter().position(|&known| known == path) {
        return known;
    }
    reader.network.signal_groups.push(reader.model.label(path));
    reader.links.groups.push(path);
    reader.links.groups.len() - 1
}

/// For a triggered signal whose PDU the network does not show.
fn explain_absence(reader: &Reader, signal: PathId) {
    let Some(&pdu) = reader.shared.mapped.get(&signal) else {
        return;
    };
    if reader.nested.contains(&pdu) || reader.ids.contains_key(&pdu) {
        return;
    }
    let label = reader.model.label(signal);
    let pdu = reader.model.index.text(pdu);
    let message = format!(
        "{} is left out: it is in {pdu}, which has no PDU-TRIGGERING on this cluster",
        label.name
    );
    reader.warn(&label, "untriggered-pdu", message);
}

/// The inside of the user's PDUs is theirs, so a signal that is wanted in more variants than they send it in is only
/// named. Many projects leave all signal triggerings unconditional, so those share one warning.
pub fn report_unmapped_variants(reader: &Reader) {
    let network = &reader.network;
    let all = network.all_variants();
    let carriers = network.carriers();

    let mut unconditional = Vec::new();
    for (index, sent) in sent_variants(network).into_iter().enumerate() {
        let Some(sent) = sent else { continue };
        let signal = &network.signals[index];
        let wanted = reach(&signal.routes).variants();
        let missing = wanted.minus(&sent);
        if missing.is_empty() || network.is_loose(index, &carriers[index]) {
            continue;
        }

        if wanted == all {
            unconditional.push(&signal.label);
        } else {
            let variants = network.in_variants(&missing);
            let message = format!(
                "{} is triggered{variants}, but its PDU does not send it there",
                signal.label.name
            );
            reader.warn(&signal.label, "unmapped-signal", message);
        }
    }

    if let Some(first) = unconditional.first() {
        let number = count(unconditional.len(), "signal");
        let names = list(unconditional.iter().map(|label| &label.name));
        let message = format!("{number} triggered in all variants but sent only in some: {names}");
        reader.warn(first, "unmapped-signal", message);
    }
}

/// For each signal that a routed PDU maps, the variants in which one sends it.
fn sent_variants(network: &Network) -> Vec<Option<VariantSet>> {
    let mut sent = vec![None; network.signals.len()];
    for pdu in network.pdus.iter().filter(|pdu| is_routed(&pdu.routes)) {
        let routed = reach(&pdu.routes).variants();
        for mapping in &pdu.contents {
            sent[mapping.signal]
                .get_or_insert(VariantSet::EMPTY)
                .add(&mapping.variants.and(&routed));
        }
    }
    sent
}
