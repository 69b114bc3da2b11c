//! A PDU inside another has a triggering too, but needs no place of its own where its wrapper is sent.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use varislot_core::{Channel, Channels, Frame, Network, Pdu, Presence, is_routed, reach};

use super::reader::Reader;
use super::signal_ports::Ends;
use super::wrapping::Carriage;
use super::{pdus, turns, wrapping};
use crate::index::PathId;

/// Returns, for each channel, the ends that the inner PDUs give their wrappers.
pub fn nest_pdus(reader: &mut Reader) -> [Ends; 2] {
    let mut ends = [Ends::default(), Ends::default()];
    let framed = reader.network.presence_in_frames();

    // Where each inner PDU is sent inside another.
    let mut wrapped: BTreeMap<usize, Presence> = BTreeMap::new();
    for (outer, carried) in std::mem::take(&mut reader.carried).into_iter().enumerate() {
        let mut sent = framed[outer].clone();
        sent.join(&reach(&reader.network.pdus[outer].routes));

        for (path, Carriage { triggerings, variants }) in carried {
            let inner = pdus::index_of(reader, path);
            put_inside(&mut reader.network, outer, inner);
            reader.wrapped_in.insert([outer, inner], variants.clone());
            for (ends, route) in ends.iter_mut().zip(&reader.network.pdus[inner].routes) {
                ends.add(outer, route);
            }

            // The triggering that a wrapper names is the payload's, whichever channel the wrapper is on.
            let mut covered = sent.within(&variants);
            covered.add(channels_of(reader, &triggerings), &covered.variants());
            wrapped.entry(inner).or_default().join(&covered);
            reader
                .signal_traffic
                .note_wrapped(&reader.network.pdus[inner], &covered);
        }
    }

    turns::read(reader);
    let nowhere = Presence::default();
    for (inner, covered) in wrapped {
        keep_unwrapped(reader, inner, &covered, framed.get(inner).unwrap_or(&nowhere));
        warn_of_own_frames(reader, inner, &covered);
    }
    ends
}

fn put_inside(network: &mut Network, outer: usize, inner: usize) {
    let signals: Vec<usize> = network.pdus[inner]
        .contents
        .iter()
        .map(|mapping| mapping.signal)
        .collect();
    network.pdus[outer].inner_pdus.push(inner);
    network.pdus[outer].inner_signals.extend(signals);
    network.pdus[outer].event_driven |= network.pdus[inner].event_driven;
}

/// The channels of the cluster that have any of the triggerings.
fn channels_of(reader: &Reader, triggerings: &[PathId]) -> Channels {
    let index = &reader.model.index;
    Channel::BOTH
        .into_iter()
        .filter(|&channel| {
            triggerings
                .iter()
                .any(|&path| Some(index.parent(path)) == reader.links.channel(channel))
        })
        .collect()
}

/// Leaves an inner PDU its routes only where no wrapper has it `covered`, or where it is also `framed` by itself.
fn keep_unwrapped(reader: &mut Reader, inner: usize, covered: &Presence, framed: &Presence) {
    let pdu = &mut reader.network.pdus[inner];
    pdu.leave_out(covered, framed);
    let unframed_on = |channel: Channel| pdu.routes[channel.index()].variants.minus(framed.on(channel));
    let unframed = unframed_on(Channel::A).or(&unframed_on(Channel::B));

    if !is_routed(&pdu.routes) && *framed == Presence::default() {
        // Only its timing and turns still count, as bounds on its wrappers.
        *pdu = Pdu {
            label: pdu.label.clone(),
            timing: pdu.timing,
            periods: std::mem::take(&mut pdu.periods),
            turns: std::mem::take(&mut pdu.turns),
            ..Pdu::default()
        };
    } else if !unframed.is_empty() {
        let label = &reader.network.pdus[inner].label;
        let variants = reader.network.in_variants(&unframed);
        let message = format!(
            "{} is also triggered where no PDU wraps it, and so is sent by itself{variants}",
            label.name
        );
        reader.warn(label, "unwrapped", message);
    }
}

/// A PDU that was wrapped after it got its frame goes on in that too, and so without what its wrapper adds.
fn warn_of_own_frames(reader: &Reader, inner: usize, covered: &Presence) {
    let network = &reader.network;
    let pdu = &network.pdus[inner];
    let twice_on = |channel: Channel| pdu.routes[channel.index()].variants.and(covered.on(channel));
    let twice = twice_on(Channel::A).or(&twice_on(Channel::B));
    let has_it = |frame: &Frame| {
        let mut own = frame.mappings.iter().filter(|mapping| mapping.pdu == inner);
        own.any(|mapping| mapping.variants.intersects(&twice))
    };
    if !twice.is_empty() && network.static_frames().any(|(_, frame)| has_it(frame)) {
        let message = format!(
            "{} travels in another PDU{}, and has a static frame of its own too; delete its mapping there unless both are meant",
            pdu.label.name,
            network.in_variants(&twice)
        );
        reader.warn(&pdu.label, "unwrapped", message);
    }
}

/// Names each PDU that is about to get a frame of its own although a wrapper, which the cluster lacks, claims it.
pub fn report_untriggered_wrappers(reader: &Reader) {
    let model = reader.model;
    let kinds = ["SECURED-I-PDU", "CONTAINER-I-PDU", "MULTIPLEXED-I-PDU"].into_iter();
    let mut wrappers: Vec<PathId> = kinds.flat_map(|kind| model.index.of_kind(kind)).copied().collect();
    wrappers.retain(|&path| reader.known_pdu(path).is_none());
    if wrappers.is_empty() {
        return;
    }

    let framed = reader.network.presence_in_frames();
    for wrapper in wrappers {
        let (nest, _faults) = model.deferring(|| wrapping::walk(model, wrapper, &mut FxHashSet::default()));
        for (path, Carriage { triggerings, .. }) in nest.carried {
            let Some(inner) = reader.known_pdu(path) else { continue };
            let pdu = &reader.network.pdus[inner];
            let is_for_other_bus = !triggerings.is_empty() && channels_of(reader, &triggerings) == Channels::NONE;
            if is_routed(&pdu.routes) && framed[inner] == Presence::default() && !is_for_other_bus {
                let message = format!(
                    "{} is sent by itself, since its wrapper {} has no PDU-TRIGGERING on this cluster",
                    pdu.label.name,
                    model.index.name(wrapper)
                );
                reader.warn(&pdu.label, "unwrapped", message);
            }
        }
    }
}
