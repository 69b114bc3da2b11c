//! Where signals and signal groups are wanted, and who sends those that varislot places.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Network, PduKind, Route, Shape, VariantSet, is_routed};

use super::reader::Reader;
use super::signal_ports::{self, Ends};
use super::triggerings::{Triggered, by_subject};
use super::{ecus, signals};
use crate::index::PathId;
use crate::model::Model;

const GROUP: &str = "I-SIGNAL-GROUP";

/// What a triggering asks for, as far as that can be read without changing the network.
struct Asked<'a> {
    triggered: Triggered<'a>,
    /// The signals of a group, or the signal itself.
    members: Vec<PathId>,
    wanted: VariantSet,
    /// The PDUs that have the first member, and do not yet have each ECU that the ports name.
    unaware: Vec<usize>,
}

pub fn read<'a>(reader: &mut Reader<'_, 'a>, channel: Channel, path: PathId) {
    let model = reader.model;
    let carriers = reader.network.carriers();
    let wrappers = wrappers_by_signal(&reader.network);
    let triggerings = model.members(path, "I-SIGNAL-TRIGGERINGS/I-SIGNAL-TRIGGERING");
    let all = model.read_each(&triggerings, |model, triggering| {
        let signals = by_subject(model, triggering, "I-SIGNAL-REF");
        let groups = by_subject(model, triggering, "I-SIGNAL-GROUP-REF");
        let asked = |triggered| asked_by(reader, model, channel, triggered, &carriers);
        signals.into_iter().chain(groups).map(asked).collect::<Vec<Asked>>()
    });

    let mut ends = Ends::default();
    reader.links.triggerings.reserve(triggerings.len());
    for (&triggering, (subjects, faults)) in triggerings.iter().zip(all) {
        model.report_all(faults);
        for asked in &subjects {
            let Triggered { subject, elements } = &asked.triggered;
            reader.links.add_triggering(*subject, channel, triggering);
            add_asked(reader, channel, asked, &carriers, &mut ends);
            if let Some(pdus) = reader.known_signal(*subject).and_then(|signal| wrappers.get(&signal)) {
                let unaware = signal_ports::unaware(reader, channel, elements, pdus);
                ends.note(reader, channel, elements, &unaware);
            }
        }
    }
    ends.apply(reader, channel);
    complete_groups(reader);
    explain_absent_groups(reader, channel);
}

/// `model` is that of this thread. `carriers` has the PDUs that map each signal.
fn asked_by<'a>(
    reader: &Reader,
    model: &Model,
    channel: Channel,
    triggered: Triggered<'a>,
    carriers: &[Vec<usize>],
) -> Asked<'a> {
    let members = members_of(model, triggered.subject);
    let pdus = members
        .first()
        .map_or(&[][..], |&first| carriers_of(reader, first, carriers));
    Asked {
        wanted: model
            .live_any(&triggered.elements)
            .and(&model.in_use(triggered.subject)),
        unaware: signal_ports::unaware(reader, channel, &triggered.elements, pdus),
        members,
        triggered,
    }
}

fn wrappers_by_signal(network: &Network) -> FxHashMap<usize, Vec<usize>> {
    let mut wrappers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (wrapper, pdu) in network.pdus.iter().enumerate() {
        for &signal in &pdu.inner_signals {
            wrappers.entry(signal).or_default().push(wrapper);
        }
    }
    wrappers
}

fn add_asked(reader: &mut Reader, channel: Channel, asked: &Asked, carriers: &[Vec<usize>], ends: &mut Ends) {
    let Asked { triggered, members, .. } = asked;
    if members.iter().any(|&member| is_in_absent_pdu(reader, member, carriers)) {
        explain_absence(reader, channel, triggered.subject, &asked.wanted);
    } else if members.iter().all(|&member| is_placed(reader, member, carriers)) {
        add_route(reader, channel, triggered, members);
    } else {
        ends.note(reader, channel, &triggered.elements, &asked.unaware);
        // A signal in the user's PDU goes where that goes, so only the variants that want it matter.
        if let Some(signal) = reader.known_signal(triggered.subject) {
            let route = &mut reader.network.signals[signal].routes[channel.index()];
            route.variants.add(&asked.wanted);
        }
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
    let within = reader.model.in_use(triggered.subject);
    let route = ecus::route(reader, &triggered.elements, "I-SIGNAL-PORT-REFS/*", channel, &within);
    let mut group = None;
    if reader.model.index.kind(triggered.subject) == GROUP {
        group = Some(group_index(reader, triggered.subject));
    }

    let memberships = group.map(|_| reader.model.targets_per_variant(triggered.subject, "I-SIGNAL-REFS/*"));
    for &member in members {
        let index = signals::index_of(reader, member);
        let signal = &mut reader.network.signals[index];
        signal.group = signal.group.or(group);
        let own = &mut signal.routes[channel.index()];
        match &memberships {
            Some(memberships) => own.join(&Route {
                variants: route.variants.and(&memberships.of(&member)),
                ..route.clone()
            }),
            None => own.join(&route),
        }
    }
}

/// A group stays together even if only its members are triggered.
fn complete_groups(reader: &mut Reader) {
    let model = reader.model;
    let protected = protected_groups(model);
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
        let is_array = protected.contains(&path) || is_transformed(model, path);
        for (rank, member) in (0..).zip(members) {
            let signal = &mut reader.network.signals[member];
            signal.group.get_or_insert(group);
            signal.array_rank = signal.array_rank.or(is_array.then_some(rank));
        }
    }
}

/// The groups that the end-to-end library protects, which works on their bytes.
fn protected_groups(model: &Model) -> FxHashSet<PathId> {
    let steps = "END-TO-END-PROTECTION-I-SIGNAL-I-PDUS/*/I-SIGNAL-GROUP-REF";
    let protections = model.index.of_kind("END-TO-END-PROTECTION").iter();
    protections.flat_map(|&path| model.targets_below(path, steps)).collect()
}

fn is_transformed(model: &Model, group: PathId) -> bool {
    [
        "COM-BASED-SIGNAL-GROUP-TRANSFORMATIONS/*",
        "TRANSFORMATION-I-SIGNAL-PROPSS/*",
    ]
    .into_iter()
    .any(|steps| model.has_below(group, steps))
}

/// Says what varislot cannot know about the signals that it is about to give a PDU, or their PDU a frame.
pub fn report_doubts(reader: &Reader) {
    let network = &reader.network;
    let framed = network.presence_in_frames();
    let gets_frame = |&pdu: &usize| is_routed(&network.pdus[pdu].routes) && framed[pdu].is_empty();
    for (signal, carriers) in network.signals.iter().zip(network.carriers()) {
        let gets_pdu = carriers.is_empty() && is_routed(&signal.routes);
        if signal.shape == Shape::DynamicLength && (gets_pdu || carriers.iter().any(gets_frame)) {
            let message = format!(
                "{} has a dynamic length, which a static frame does not convey; its receivers see all {} bits",
                signal.label.name, signal.bits
            );
            reader.warn(&signal.label, "dynamic-length", message);
        }
        if gets_pdu && let (Some(group), Some(0)) = (signal.group, signal.array_rank) {
            let label = &network.signal_groups[group];
            let message = format!(
                "{} is transformed as an array of bytes, and is laid out in the order of its I-SIGNAL-REFS; \
                 if its profile needs other offsets, map it into a PDU yourself",
                label.name
            );
            reader.warn(label, "transformed-group", message);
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

/// For a triggered signal that is in no PDU which the network sends by itself.
fn explain_absence(reader: &mut Reader, channel: Channel, subject: PathId, wanted: &VariantSet) {
    let Some(&pdu) = reader.shared.mapped.get(&subject) else {
        return;
    };
    if let Some(signal) = reader.known_signal(subject) {
        reader.signal_traffic.note_wanted(signal, channel, wanted);
    }

    match reader.known_pdu(pdu) {
        Some(known) if is_routed(&reader.network.pdus[known].routes) && !wanted.is_empty() => {
            warn_of_absence(reader, subject, pdu, "but in none of the variants");
        }
        _ => warn_if_untriggered(reader, subject, pdu),
    }
}

/// The warnings for its members speak for a group, unless none of them is triggered.
fn explain_absent_groups(reader: &Reader, channel: Channel) {
    let model = reader.model;
    let is_triggered = |path: &PathId| !reader.links.triggerings_of(*path, channel).is_empty();
    for group in model.index.of_kind(GROUP).iter().copied().filter(is_triggered) {
        let members = model.targets_below(group, "I-SIGNAL-REFS/*");
        if !members.iter().any(is_triggered)
            && let Some(&pdu) = members.iter().find_map(|member| reader.shared.mapped.get(member))
        {
            warn_if_untriggered(reader, group, pdu);
        }
    }
}

fn warn_if_untriggered(reader: &Reader, subject: PathId, pdu: PathId) {
    if !reader.nested.contains(&pdu) && !reader.ids.contains_key(&pdu) {
        warn_of_absence(reader, subject, pdu, "which has no PDU-TRIGGERING on this cluster");
    }
}

fn warn_of_absence(reader: &Reader, subject: PathId, pdu: PathId, why: &str) {
    let label = reader.model.label(subject);
    let message = format!(
        "{} is left out: it is in {}, {why}",
        label.name,
        reader.model.index.text(pdu)
    );
    reader.warn(&label, "untriggered-pdu", message);
}
