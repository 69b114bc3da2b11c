//! ECUs that a protocol or a gateway names as the receivers of a PDU, and that may have no port for it.

use std::collections::BTreeMap;

use varislot_core::{Channel, PerVariant, VariantSet};

use super::protocols::{time_pdus, triggered_on_cluster};
use crate::index::{El, PathId};
use crate::read::reader::Reader;
use crate::read::transport::{POOL_PIECES, pieces};

pub fn read(reader: &mut Reader) {
    let mut wishes = Wishes {
        reader,
        by_pdu: BTreeMap::new(),
        by_signal: BTreeMap::new(),
    };
    wishes.read_management();
    wishes.read_time_slaves();
    wishes.read_gateways();
    wishes.read_pools();
    wishes.read_channels();
    wishes.read_segments();
    wishes.pass_to_wrappers();

    let Wishes { by_pdu, by_signal, .. } = wishes;
    for ((signal, channel), nodes) in by_signal {
        for (&node, variants) in nodes.iter() {
            let attached = reader.network.ecus[node].attached.on(channel);
            let route = &mut reader.network.signals[signal].routes[channel.index()];
            route.receivers.add(node, &variants.and(attached).and(&route.variants));
        }
    }
    for (pdu, nodes) in by_pdu {
        for (&node, variants) in nodes.iter() {
            supply(reader, pdu, node, variants);
        }
    }
}

/// Makes the node a receiver on each of its channels, in the variants in which its ECU has the PDU on none.
fn supply(reader: &mut Reader, pdu: usize, node: usize, variants: &VariantSet) {
    let ecus = &reader.links.ecus;
    let routes = &mut reader.network.pdus[pdu].routes;
    let ends = routes
        .iter()
        .flat_map(|route| [&route.senders, &route.receivers, &route.inherited])
        .flat_map(PerVariant::iter);
    let own = ends.filter(|(end, _)| ecus[**end] == ecus[node]);
    let unserved = variants.minus(&VariantSet::union(own.map(|(_, served)| served)));

    for channel in Channel::BOTH {
        let route = &mut routes[channel.index()];
        let attached = reader.network.ecus[node].attached.on(channel);
        route.inherited.add(node, &unserved.and(attached).and(&route.variants));
    }
}

struct Wishes<'r, 'p, 'a> {
    reader: &'r Reader<'p, 'a>,
    /// The nodes of the network that want each PDU.
    by_pdu: BTreeMap<usize, PerVariant<usize>>,
    /// Those that want a signal which varislot places.
    by_signal: BTreeMap<(usize, Channel), PerVariant<usize>>,
}

impl<'a> Wishes<'_, '_, 'a> {
    fn read_management(&mut self) {
        let model = self.reader.model;
        for member in model.index.elements_of_kind("FLEXRAY-NM-NODE") {
            let sent = model.index.targets(member.find_all("TX-NM-PDU-REFS/*"));
            let mut received = model.index.targets(member.find_all("RX-NM-PDU-REFS/*"));
            received.retain(|pdu| !sent.contains(pdu));
            self.add(&received, self.node_of_member(member).as_slice(), member);
        }
    }

    /// That of the NM node's controller or, if it names none, that of its ECU.
    fn node_of_member(&self, member: El) -> Option<usize> {
        let model = self.reader.model;
        let Some(controller) = model.optional_target(member, "CONTROLLER-REF") else {
            return self.node_of_ecu(model.follow(member, "NM-IF-ECU-REF")?, "ECU-INSTANCE-REF");
        };
        let mut connectors = model.members(model.index.parent(controller), "CONNECTORS/*");
        connectors.retain(|&path| model.targets_below(path, "COMM-CONTROLLER-REF").contains(&controller));
        self.nodes_at(connectors).first().copied()
    }

    fn read_time_slaves(&mut self) {
        let index = &self.reader.model.index;
        for domain in index.elements_of_kind("GLOBAL-TIME-DOMAIN") {
            let pdus = time_pdus(self.reader, domain);
            for reference in domain.find_all("SLAVES/*/COMMUNICATION-CONNECTOR-REF") {
                self.add(&pdus, &self.nodes_at(index.targets([reference])), reference);
            }
        }
    }

    fn read_gateways(&mut self) {
        for gateway in self.reader.model.index.elements_of_kind("GATEWAY") {
            let node = self.node_of_ecu(gateway, "ECU-REF");
            for source in gateway.find_all("I-PDU-MAPPINGS/*/SOURCE-I-PDU-REF") {
                let pdus = triggered_on_cluster(self.reader, vec![source]);
                self.add(&pdus, node.as_slice(), source);
            }
            if let Some(node) = node {
                for source in gateway.find_all("SIGNAL-MAPPINGS/*/SOURCE-SIGNAL-REF") {
                    self.read_signal_source(source, node);
                }
            }
        }
    }

    /// Only the signals that varislot places have ends of their own. The others come with their PDU.
    fn read_signal_source(&mut self, source: El, node: usize) {
        let reader = self.reader;
        let model = reader.model;
        let Ok(triggering) = model.index.resolve(source) else {
            return;
        };
        let is_own = |channel: &Channel| reader.links.channel(*channel) == Some(model.index.parent(triggering));
        let Some(channel) = Channel::BOTH.into_iter().find(is_own) else {
            return;
        };

        let groups = model.targets_below(triggering, "I-SIGNAL-GROUP-REF").into_iter();
        let members = groups.flat_map(|group| model.targets_below(group, "I-SIGNAL-REFS/*"));
        let variants = self.variants_of(source).and(&model.live_path(triggering));
        let is_placed = |&signal: &usize| {
            !reader.network.signals[signal].routes[channel.index()]
                .senders
                .is_empty()
        };
        for path in members.chain(model.targets_below(triggering, "I-SIGNAL-REF")) {
            if let Some(signal) = reader.known_signal(path).filter(is_placed) {
                self.by_signal
                    .entry((signal, channel))
                    .or_default()
                    .add(node, &variants);
            } else if let Some(&pdu) = reader.shared.mapped.get(&path) {
                self.add_in(&[pdu], &[node], &variants);
            }
        }
    }

    /// The ISO protocol may send by any N-PDU of a connection's pool, and answer by any of the other.
    fn read_pools(&mut self) {
        let model = self.reader.model;
        for connection in self.connections("FLEXRAY-TP-CONFIG", "TP-CONNECTIONS/*") {
            for (pool, party) in [
                ("TX-PDU-POOL-REF", "RECEIVER-REFS/*"),
                ("RX-PDU-POOL-REF", "TRANSMITTER-REF"),
            ] {
                if let Some(pool) = model.follow(connection, pool) {
                    let pdus = model.index.targets(pool.find_all(POOL_PIECES));
                    self.add(&pdus, &self.nodes_of_party(connection, party), connection);
                }
            }
        }
    }

    /// In AUTOSAR's protocol, each party of a connection receives what the other sends of the channel's N-PDUs.
    fn read_channels(&mut self) {
        for connection in self.connections("FLEXRAY-AR-TP-CONFIG", "TP-CHANNELS/*/TP-CONNECTIONS/*") {
            let [source, targets] = ["SOURCE-REF", "TARGET-REFS/*"].map(|party| self.nodes_of_party(connection, party));
            for (senders, receivers) in [(&source, &targets), (&targets, &source)] {
                let mut pdus = pieces(self.reader.model, connection);
                pdus.retain(|&pdu| self.is_sent_by_any(pdu, senders));
                self.add(&pdus, receivers, connection);
            }
        }
    }

    /// SOME/IP's segments go to the receivers of the whole message.
    fn read_segments(&mut self) {
        let model = self.reader.model;
        for connection in self.connections("SOMEIP-TP-CONFIG", "TP-CONNECTIONS/*") {
            let segments = triggered_on_cluster(self.reader, connection.find_all("TRANSPORT-PDU-REF"));
            let Some(whole) = model.optional_target(connection, "TP-SDU-REF") else {
                continue;
            };
            for reference in model.below(whole, "I-PDU-PORT-REFS/*") {
                let port = model.index.resolve(reference).ok();
                let node = port.and_then(|port| self.reader.links.receiver_at(model, port));
                let variants = self.variants_of(connection).and(self.variants_of(reference));
                self.add_in(&segments, node.as_slice(), &variants);
            }
        }
    }

    fn pass_to_wrappers(&mut self) {
        for ([outer, inner], variants) in &self.reader.wrapped_in {
            if let Some(nodes) = self.by_pdu.get(inner).cloned() {
                self.by_pdu.entry(*outer).or_default().merge(&nodes, variants);
            }
        }
    }

    /// Notes a wish in the variants that have the element which states it.
    fn add(&mut self, pdus: &[PathId], nodes: &[usize], stating: El) {
        let variants = self.variants_of(stating).clone();
        self.add_in(pdus, nodes, &variants);
    }

    fn add_in(&mut self, pdus: &[PathId], nodes: &[usize], variants: &VariantSet) {
        for pdu in pdus.iter().filter_map(|&path| self.reader.known_pdu(path)) {
            for &node in nodes {
                self.by_pdu.entry(pdu).or_default().add(node, variants);
            }
        }
    }

    fn variants_of(&self, el: El) -> &VariantSet {
        let model = self.reader.model;
        model.conditions.of_entry(el, &model.file_scopes)
    }

    fn is_sent_by_any(&self, pdu: PathId, nodes: &[usize]) -> bool {
        self.reader.known_pdu(pdu).is_some_and(|pdu| {
            let routes = self.reader.network.pdus[pdu].routes.iter();
            let mut senders = routes.flat_map(|route| route.senders.values());
            senders.any(|sender| nodes.contains(sender))
        })
    }

    fn nodes_of_party(&self, connection: El, party: &str) -> Vec<usize> {
        let model = self.reader.model;
        let references = connection.find_all(party).into_iter();
        let members = references.flat_map(|reference| model.referents(reference));
        let connectors = members.flat_map(|member| member.find_all("CONNECTOR-REFS/*"));
        self.nodes_at(model.index.targets(connectors))
    }

    fn nodes_at(&self, connectors: Vec<PathId>) -> Vec<usize> {
        let nodes = &self.reader.links.nodes;
        connectors.iter().filter_map(|path| nodes.get(path)).copied().collect()
    }

    fn node_of_ecu(&self, owner: El, reference: &str) -> Option<usize> {
        let ecu = self.reader.model.optional_target(owner, reference)?;
        self.reader.links.ecus.iter().position(|&known| known == ecu)
    }

    fn connections(&self, configuration: &str, steps: &str) -> Vec<El<'a>> {
        let configurations = self.reader.model.index.elements_of_kind(configuration);
        configurations.flat_map(|el| el.find_all(steps)).collect()
    }
}
