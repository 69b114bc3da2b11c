//! Timing events and event chains, as far as they concern one network.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::index::{El, PathId};
use crate::model::Model;
use crate::read::reader::Reader;

const DESCRIPTIONS: [&str; 3] = ["TD-EVENT-I-SIGNAL", "TD-EVENT-I-PDU", "TIMING-DESCRIPTION-EVENT-CHAIN"];
/// The children that say what such a description is about.
const MEANINGS: [&str; 7] = [
    "I-SIGNAL-REF",
    "I-PDU-REF",
    "PHYSICAL-CHANNEL-REF",
    "TD-EVENT-TYPE",
    "STIMULUS-REF",
    "RESPONSE-REF",
    "SEGMENT-REFS/*",
];

/// The sending or the reception of a signal, PDU or frame of the network.
#[derive(Clone, Copy)]
pub struct Event {
    pub subject: PathId,
    pub is_sending: bool,
    pub is_of_frame: bool,
}

/// A trip of a PDU or signal over the bus.
pub struct Hop {
    pub event: Event,
    /// Whether the constraint is about this trip alone.
    pub is_whole_chain: bool,
}

/// The event of a PDU or signal that a `reference` of `owner` leads to.
pub fn event(reader: &Reader, owner: El, reference: &str) -> Option<Event> {
    let found = read(reader, reader.model.follow(owner, reference)?)?;
    (!found.is_of_frame).then_some(found)
}

fn read(reader: &Reader, el: El) -> Option<Event> {
    let model = reader.model;
    let (subject, is_of_frame) = match el.node.name() {
        "TD-EVENT-I-SIGNAL" => (model.optional_target(el, "I-SIGNAL-REF")?, false),
        "TD-EVENT-I-PDU" => (model.optional_target(el, "I-PDU-REF")?, false),
        "TD-EVENT-FRAME" => (model.optional_target(el, "FRAME-REF")?, true),
        _ => return None,
    };
    let is_known = if is_of_frame {
        let mut frames = reader.network.static_frames();
        frames.any(|(frame, _)| reader.links.frames[frame].definition == subject)
    } else {
        reader.ids.contains_key(&subject)
    };

    let channel = model.optional_target(el, "PHYSICAL-CHANNEL-REF");
    let is_on_cluster = channel.is_none() || reader.links.channels.contains(&channel);
    if !is_on_cluster || !is_known {
        return None;
    }

    let is_sending = el
        .node
        .child("TD-EVENT-TYPE")
        .is_none_or(|kind| kind.text().contains("-SENT-"));
    Some(Event {
        subject,
        is_sending,
        is_of_frame,
    })
}

/// Any event of the network that the constraint refers to, itself or through its chains.
pub fn mentioned_event(reader: &Reader, constraint: El) -> Option<Event> {
    mentioned(reader, constraint)
        .into_iter()
        .find_map(|el| read(reader, el))
}

/// All that the constraint refers to, itself or through its chains and complex events.
pub fn mentioned<'a>(reader: &Reader<'_, 'a>, constraint: El) -> Vec<El<'a>> {
    let targets = |el: El| -> Vec<El<'a>> {
        let references = el.node.descendants().filter(|node| node.name().ends_with("-REF"));
        references
            .flat_map(|node| reader.model.referents(el.at(node)))
            .collect()
    };
    let direct: Vec<El> = targets(constraint);
    let chains = direct.iter().flat_map(|&scope| with_segments(reader, scope));
    let of_chains: Vec<El> = chains.flat_map(targets).collect();
    let events = [direct, of_chains].concat();
    let complex = events.iter().copied().filter(|el| el.node.is("TD-EVENT-COMPLEX"));
    let in_formulas: Vec<El> = complex.flat_map(targets).collect();
    [events, in_formulas].concat()
}

/// The timing descriptions whose elements do not all refer to the same things.
pub fn unlike_twins(model: &Model) -> FxHashSet<PathId> {
    let differ = |path: &&PathId| {
        let mut elements = model.elements(**path);
        let first = elements.next();
        first.is_some_and(|first| elements.any(|other| are_unlike(first, other)))
    };
    let paths = DESCRIPTIONS.into_iter().flat_map(|kind| model.index.of_kind(kind));
    paths.filter(differ).copied().collect()
}

/// Whether the constraint reaches several elements of one of the `twins`, and these mean different things.
pub fn is_ambiguous(reader: &Reader, constraint: El, twins: &FxHashSet<PathId>) -> bool {
    let index = &reader.model.index;
    let mut reached = mentioned(reader, constraint);
    reached.retain(|&el| twins.contains(&index.path(el)));
    let is_rival = |one: El, other: El| index.path(one) == index.path(other) && are_unlike(one, other);
    reached
        .iter()
        .any(|&one| reached.iter().any(|&other| is_rival(one, other)))
}

fn are_unlike(one: El, other: El) -> bool {
    MEANINGS.into_iter().any(|steps| {
        let [own, others] = [one, other].map(|el| {
            let found = el.find_all(steps).into_iter();
            found.map(|el| el.node.text()).collect::<BTreeSet<_>>()
        });
        !own.is_empty() && !others.is_empty() && own != others
    })
}

/// The trips that a latency or age constraint covers.
pub fn hops(reader: &Reader, constraint: El) -> Vec<Hop> {
    if let Some(reception) = event(reader, constraint, "SCOPE-REF").filter(|event| !event.is_sending) {
        return vec![Hop {
            event: reception,
            is_whole_chain: true,
        }];
    }
    let Some(scope) = reader.model.follow(constraint, "SCOPE-REF") else {
        return Vec::new();
    };

    let mut hops: Vec<Hop> = Vec::new();
    for chain in with_segments(reader, scope) {
        let sending = event(reader, chain, "STIMULUS-REF").filter(|event| event.is_sending);
        let reception = event(reader, chain, "RESPONSE-REF").filter(|event| !event.is_sending);
        let is_one_trip = sending
            .zip(reception)
            .is_some_and(|(from, to)| from.subject == to.subject);
        for event in sending.into_iter().chain(reception) {
            if hops.iter().all(|hop| hop.event.subject != event.subject) {
                hops.push(Hop {
                    event,
                    is_whole_chain: is_one_trip && chain == scope,
                });
            }
        }
    }
    hops
}

/// An event chain, then its segments at any depth. Nothing if the element is no chain.
fn with_segments<'a>(reader: &Reader<'_, 'a>, chain: El<'a>) -> Vec<El<'a>> {
    let mut seen = FxHashSet::default();
    let mut chains = Vec::new();
    let mut open = vec![chain];
    while let Some(chain) = open.pop() {
        if chain.node.is("TIMING-DESCRIPTION-EVENT-CHAIN") && seen.insert(chain.key()) {
            chains.push(chain);
            let segments = chain.find_all("SEGMENT-REFS/*").into_iter();
            open.extend(segments.filter_map(|segment| reader.model.referent(segment)));
        }
    }
    chains
}
