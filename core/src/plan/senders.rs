//! The scheduler's senders, and the slots that belong to them whatever they send.

use super::key_slots;
use super::rules::Rules;
use crate::{Claim, EcuSlot, Network, Presence, VariantSet};

/// ECUs that never meet and send the same PDU are one sender, so that the PDU has one position in all variants.
/// There are as many senders as ECUs: one whose ECU joined another has no members and is nowhere.
pub struct Senders {
    /// The ECUs behind each sender.
    pub members: Vec<Vec<usize>>,
    /// The sender of each ECU.
    pub sender_of: Vec<usize>,
    /// Where each sender is.
    pub presence: Vec<Presence>,
}

impl Senders {
    pub fn find(network: &Network, ecu_presence: &[Presence]) -> Self {
        let ecus = 0..network.ecus.len();
        let mut senders = Self {
            members: ecus.clone().map(|ecu| vec![ecu]).collect(),
            sender_of: ecus.collect(),
            presence: ecu_presence.to_vec(),
        };

        for route in network.pdus.iter().flat_map(|pdu| &pdu.routes) {
            for (&ecu, &next) in route.senders.values().zip(route.senders.values().skip(1)) {
                senders.join_if_apart(senders.sender_of[ecu], senders.sender_of[next]);
            }
        }
        senders
    }

    fn join_if_apart(&mut self, sender: usize, other: usize) {
        if sender == other
            || self.presence[sender]
                .variants()
                .intersects(&self.presence[other].variants())
        {
            return;
        }

        let presence = std::mem::take(&mut self.presence[other]);
        self.presence[sender].join(&presence);
        for ecu in std::mem::take(&mut self.members[other]) {
            self.sender_of[ecu] = sender;
            self.members[sender].push(ecu);
        }
    }

    /// The key slots that are not in dispute, then the slots that the rules give to an ECU.
    pub fn claims(&self, network: &Network, rules: &Rules, ecu_presence: &[Presence]) -> Vec<Claim> {
        let claim = |ecu: usize, slot: u32, variants: &VariantSet| Claim {
            slot,
            sender: self.sender_of[ecu],
            presence: ecu_presence[ecu].within(variants),
        };

        let disputed = key_slots::disputed(network, ecu_presence);
        let mut claims = Vec::new();
        for (index, ecu) in network.ecus.iter().enumerate() {
            for key in ecu.key_slots.iter().filter(|key| !disputed.contains(&key.slot)) {
                claims.push(claim(index, key.slot, &key.variants));
            }
        }
        for &EcuSlot { ecu, slot } in &rules.ecu_slots {
            claims.push(claim(ecu, slot, &network.all_variants()));
        }

        claims.retain(|claim| !claim.presence.is_empty() && (1..=network.cluster.static_slots).contains(&claim.slot));
        claims
    }
}
