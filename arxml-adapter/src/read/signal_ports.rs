//! Senders and receivers of the user's PDUs that only the ports of their signals, or of PDUs inside them, name.

use std::collections::BTreeMap;

use varislot_core::{Channel, PerVariant, Route};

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
            let known = &reader.network.pdus[pdu].routes[channel.index()];
            if known.variants.is_empty() || names_only_known_ends(reader, triggerings, known) {
                continue;
            }
            let within = known.variants.clone();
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

/// The usual case, which is told without reading the ports. Each variant's own files speak for themselves.
fn names_only_known_ends(reader: &Reader, triggerings: &[El], route: &Route) -> bool {
    let index = &reader.model.index;
    let mut are_known = true;
    for triggering in triggerings {
        let scope = &reader.model.file_scopes[triggering.file];
        let has = |ecus: &PerVariant<usize>, node: usize| {
            ecus.iter()
                .any(|(&ecu, variants)| ecu == node && variants.intersects(scope))
        };
        let is_known = |port: PathId| match reader.links.nodes.get(&index.parent(port)) {
            Some(&node) => has(&route.senders, node) || has(&route.receivers, node),
            None => false,
        };
        triggering.node.visit(PORTS, &mut |reference| {
            are_known &= index.resolve(triggering.at(reference)).is_ok_and(is_known);
        });
    }
    are_known
}
