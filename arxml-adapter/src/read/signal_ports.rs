//! Senders and receivers of the user's PDUs that only the ports of their signals, or of PDUs inside them, name.

use std::collections::BTreeMap;

use varislot_core::{Channel, Route, VariantSet};

use super::ecus;
use super::reader::Reader;
use crate::index::{El, PathId};

const PORTS: &str = "I-SIGNAL-PORT-REFS/*";

/// What the contents of each PDU say about its ends on one channel.
#[derive(Default)]
pub struct Ends {
    by_pdu: BTreeMap<usize, Route>,
}

impl Ends {
    /// Notes the ports of a triggering of something that travels in these PDUs.
    pub fn note(&mut self, reader: &mut Reader, channel: Channel, triggerings: &[El], pdus: &[usize]) {
        for &pdu in pdus {
            let within = reader.network.pdus[pdu].routes[channel.index()].variants.clone();
            let model = reader.model;
            // Nothing else needs these ports, so one that is faulty is passed over.
            let (route, _faults) = model.deferring(|| ecus::route(reader, triggerings, PORTS, channel, &within));
            self.add(pdu, &route);
        }
    }

    /// Notes the route of something that travels in the PDU.
    pub fn add(&mut self, pdu: usize, route: &Route) {
        self.by_pdu.entry(pdu).or_default().join(route);
    }

    pub fn apply(self, reader: &mut Reader, channel: Channel) {
        for (pdu, named) in self.by_pdu {
            let route = &mut reader.network.pdus[pdu].routes[channel.index()];
            route.supply_only_sender(&named.senders);
            route.inherited.merge(&named.receivers, &route.variants);
        }
    }
}

/// Those of the PDUs on the channel that lack an ECU which the ports of these triggering elements name.
pub fn unaware(reader: &Reader, channel: Channel, triggerings: &[El], pdus: &[usize]) -> Vec<usize> {
    let lacks_an_end = |&pdu: &usize| {
        let known = &reader.network.pdus[pdu].routes[channel.index()];
        !known.variants.is_empty() && !names_only_known_ends(reader, triggerings, known)
    };
    pdus.iter().copied().filter(lacks_an_end).collect()
}

/// The usual case, which is told without reading the ports. Each variant's own elements speak for themselves.
fn names_only_known_ends(reader: &Reader, triggerings: &[El], route: &Route) -> bool {
    let model = reader.model;
    let mut are_known = true;
    for &triggering in triggerings {
        let naming = model.conditions.of(triggering).0.and(&route.variants);
        let is_known = |port: PathId| {
            let node = reader.links.nodes.get(&model.index.parent(port));
            node.is_some_and(|&node| is_end_in(route, node, &naming, &reader.network.ecus[node].absent))
        };
        triggering.node.visit(PORTS, &mut |reference| {
            are_known &= model.index.resolve(triggering.at(reference)).is_ok_and(is_known);
        });
    }
    are_known
}

/// Whether the ECU sends or receives in all these variants, except those from which it is `absent`.
fn is_end_in(route: &Route, ecu: usize, variants: &VariantSet, absent: &VariantSet) -> bool {
    let mut ends = route.senders.iter().chain(route.receivers.iter());
    ends.any(|(&end, own)| end == ecu && (variants.is_subset(own) || variants.minus(absent).is_subset(own)))
}
