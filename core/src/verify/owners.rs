//! In each variant a slot belongs to one ECU. FlexRay 3.0 lets several share one that is no key slot, but not a frame.

use std::collections::BTreeSet;

use super::slot::{Sent, Slot};
use crate::{Diagnostic, Frame, Mapping, Network, Origin, Presence, VariantSet};

struct Owner<'a> {
    ecu: usize,
    variants: VariantSet,
    /// Whether it has the slot as its key slot, rather than by sending in it.
    is_key: bool,
    origin: &'a Origin,
}

pub fn check(network: &Network, presence: &[Presence], slot: &Slot, found: &mut Vec<Diagnostic>) {
    if network.cluster.protocol_3 {
        for sent in slot.frames.iter().filter(|sent| has_two_senders(sent.frame)) {
            let message = format!("a frame in {} has two senders", slot.name);
            found.push(Diagnostic::violation("slot-owner", &sent.frame.label.origin, message));
        }
    }

    let mut owners = key_owners(network, presence, slot);
    owners.extend(senders(network, presence, slot));

    let mut reported_pairs = BTreeSet::new();
    for (index, second) in owners.iter().enumerate() {
        for first in owners[..index]
            .iter()
            .filter(|first| are_rivals(network, first, second))
        {
            let pair = [first.ecu.min(second.ecu), first.ecu.max(second.ecu)];
            if !is_among_claimants(&owners, first, second) && reported_pairs.insert((pair, second.is_key)) {
                found.push(violation(network, slot, first, second));
            }
        }
    }
}

/// An ECU that sends in its own key slot is not at fault for another that declares the slot too.
fn is_among_claimants(owners: &[Owner], first: &Owner, second: &Owner) -> bool {
    first.is_key && !second.is_key && owners.iter().any(|owner| owner.is_key && owner.ecu == second.ecu)
}

fn has_two_senders(frame: &Frame) -> bool {
    let senders = &frame.senders;
    senders
        .iter()
        .any(|(a, in_a)| senders.iter().any(|(b, in_b)| a != b && in_a.intersects(in_b)))
}

fn key_owners<'a>(network: &'a Network, presence: &[Presence], slot: &Slot) -> Vec<Owner<'a>> {
    let mut owners = Vec::new();
    for (ecu, node) in network.ecus.iter().enumerate() {
        for key in node.key_slots.iter().filter(|key| key.slot == slot.id) {
            let variants = key.variants.and(presence[ecu].on(slot.channel));
            owners.push(Owner {
                ecu,
                variants,
                is_key: true,
                origin: &key.origin,
            });
        }
    }
    owners
}

/// An ECU that sends in the slot owns it in all variants that have the ECU.
fn senders<'a>(network: &Network, presence: &[Presence], slot: &Slot<'a>) -> Vec<Owner<'a>> {
    let mut owners: Vec<Owner> = Vec::new();
    for &Sent { frame, .. } in &slot.frames {
        let only_older = keeps_only_older_positions(network, frame);
        for (&ecu, sending) in frame.senders.iter() {
            let variants = if only_older {
                sending
            } else {
                presence[ecu].on(slot.channel)
            };
            match owners.iter_mut().find(|owner| owner.ecu == ecu) {
                Some(owner) => owner.variants.add(variants),
                None => owners.push(Owner {
                    ecu,
                    variants: variants.clone(),
                    is_key: false,
                    origin: &frame.label.origin,
                }),
            }
        }
    }
    owners
}

/// Such a frame is there for released variants, and gives no claim beyond them.
fn keeps_only_older_positions(network: &Network, frame: &Frame) -> bool {
    let is_older = |mapping: &Mapping| mapping.variants.is_subset(&network.pdus[mapping.pdu].older);
    !frame.mappings.is_empty() && frame.mappings.iter().all(is_older)
}

fn are_rivals(network: &Network, a: &Owner, b: &Owner) -> bool {
    let may_share = network.cluster.protocol_3 && !a.is_key && !b.is_key;
    a.ecu != b.ecu && !may_share && a.variants.intersects(&b.variants)
}

/// If only one of the two has the slot as its key slot, that is the first.
fn violation(network: &Network, slot: &Slot, first: &Owner, second: &Owner) -> Diagnostic {
    let slot = &slot.name;
    let a = &network.ecus[first.ecu].label.name;
    let b = &network.ecus[second.ecu].label.name;
    let (code, what) = if second.is_key {
        ("key-slot", format!("{slot} is the key slot of both {a} and {b}"))
    } else if first.is_key {
        (
            "slot-owner",
            format!("{b} sends in {slot}, which is the key slot of {a}"),
        )
    } else {
        ("slot-owner", format!("{slot} has two senders, {a} and {b}"))
    };

    let variants = network.in_variants(&first.variants.and(&second.variants));
    Diagnostic::violation(
        code,
        second.origin,
        format!("{what}{variants} (see also {})", first.origin),
    )
}
