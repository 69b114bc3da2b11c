//! Timing events and event chains, as far as they concern one network.

use rustc_hash::FxHashSet;

use crate::index::{El, PathId};
use crate::read::reader::Reader;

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

/// All that the constraint refers to, itself or through its chains.
pub fn mentioned<'a>(reader: &Reader<'_, 'a>, constraint: El) -> Vec<El<'a>> {
    let targets = |el: El| {
        let references = el.node.descendants().filter(|node| node.name().ends_with("-REF"));
        let paths = reader.model.index.targets(references.map(|node| el.at(node)));
        paths.into_iter().filter_map(|path| reader.model.index.first(path))
    };
    let direct: Vec<El> = targets(constraint).collect();
    let chains = direct.iter().flat_map(|&scope| with_segments(reader, scope));
    let of_chains: Vec<El> = chains.flat_map(targets).collect();
    [direct, of_chains].concat()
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
    let index = &reader.model.index;
    let mut seen = FxHashSet::default();
    let mut chains = Vec::new();
    let mut open = vec![chain];
    while let Some(chain) = open.pop() {
        if chain.node.is("TIMING-DESCRIPTION-EVENT-CHAIN") && seen.insert(chain.key()) {
            chains.push(chain);
            let segments = index.targets(chain.find_all("SEGMENT-REFS/*"));
            open.extend(segments.into_iter().filter_map(|path| index.first(path)));
        }
    }
    chains
}
