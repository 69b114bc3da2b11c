//! Says what a plan clears away, and what it may not.

use std::collections::{BTreeMap, BTreeSet};

use super::framing::FrameEdit;
use crate::{ChosenTriggering, Diagnostic, Frame, Network, list};

pub fn findings(network: &Network, held: &[bool], edits: &[FrameEdit]) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    for (index, frame) in network.static_frames() {
        if held[index] && blocks_slot_for_nothing(network, frame) {
            let slots = list(frame.timings.iter().map(|timing| timing.slot));
            let message = format!(
                "{} has no PDU, and holds slot {slots}; delete its triggering if it is not needed",
                frame.label.name
            );
            findings.push(Diagnostic::warning("empty-frame", &frame.label.origin, message));
        }
    }

    for edit in edits {
        let Some(old) = edit.existing.map(|index| &network.frames[index]) else {
            continue;
        };
        if old.details.has_remains {
            let message = format!(
                "{} maps a PDU that the files no longer have, which leaves it",
                old.label.name
            );
            findings.push(Diagnostic::warning("deleted-pdu", &old.label.origin, message));
        }
        if let Some(wanted) = &edit.wanted {
            findings.extend(lost_receivers(network, old, wanted));
        }
    }
    findings.extend(abandoned_triggerings(network, edits));
    findings
}

/// A frame refers to one triggering of a PDU, so one that the PDU had for the frames that it leaves can be left over.
fn abandoned_triggerings(network: &Network, edits: &[FrameEdit]) -> Vec<Diagnostic> {
    let mut wanted: Vec<Option<&Frame>> = network.frames.iter().map(Some).collect();
    for edit in edits {
        if let Some(old) = edit.existing {
            wanted[old] = edit.wanted.as_ref();
        }
    }

    let (mut kept, mut left) = (BTreeSet::new(), BTreeMap::new());
    for (old, wanted) in network.frames.iter().zip(wanted) {
        for chosen in &old.details.chosen_triggerings {
            if wanted.is_some_and(|frame| frame.mappings.iter().any(|mapping| mapping.pdu == chosen.pdu)) {
                kept.insert(&chosen.label.key);
            } else {
                left.insert(&chosen.label.key, chosen);
            }
        }
    }
    left.retain(|key, _| !kept.contains(key));

    let warning = |chosen: &ChosenTriggering| {
        let message = format!(
            "{} leaves the frames that refer to {}, one of its several triggerings; `check` says if that is left over",
            network.pdus[chosen.pdu].label.name, chosen.label.name
        );
        Diagnostic::warning("unused", &chosen.label.origin, message)
    };
    left.into_values().map(warning).collect()
}

/// A null frame in its sender's key slot keeps the clocks in step, and one with the preamble has the NM vector.
fn blocks_slot_for_nothing(network: &Network, frame: &Frame) -> bool {
    let is_key_slot = |slot: u32| {
        let mut key_slots = frame.senders.values().flat_map(|&ecu| &network.ecus[ecu].key_slots);
        key_slots.any(|key| key.slot == slot)
    };
    frame.mappings.is_empty()
        && !frame.senders.is_empty()
        && !frame.preamble
        && !frame.foreign
        && frame.timings.iter().any(|timing| !is_key_slot(timing.slot))
}

/// Only for an ECU that named no PDU of the old frame either, since nothing else tells the user of that.
fn lost_receivers(network: &Network, old: &Frame, wanted: &Frame) -> Option<Diagnostic> {
    let is_lost = |ecu: &&usize| wanted.receivers.of(ecu).is_empty() && !network.is_named_receiver(old, **ecu);
    let lost: Vec<&str> = old
        .receivers
        .values()
        .filter(is_lost)
        .filter(|&&ecu| old.details.has_only_own_ports(ecu))
        .map(|&ecu| &*network.ecus[ecu].label.name)
        .collect();
    if lost.is_empty() {
        return None;
    }
    let message = format!(
        "the port of {} on {} goes, as no PDU of that frame has it as a receiver",
        list(lost),
        old.label.name
    );
    Some(Diagnostic::note("removed", &old.label.origin, message))
}
