//! The nodes of a cluster. A slot belongs to one controller, so an ECU with two on a channel counts as two nodes.

use varislot_core::{Channel, Ecu, Label};

use super::reader::Reader;
use crate::index::PathId;
use crate::model::Model;

/// The node behind a connector, which is thereby known to be on the channel.
pub fn of_connector(reader: &mut Reader, connector: PathId, channel: Channel) -> usize {
    let node = match reader.links.nodes.get(&connector) {
        Some(&known) => known,
        None => find_or_add(reader, connector, channel),
    };
    reader.links.nodes.insert(connector, node);
    reader.links.connectors.entry((node, channel)).or_insert(connector);
    node
}

fn find_or_add(reader: &mut Reader, connector: PathId, channel: Channel) -> usize {
    let model = reader.model;
    let ecu = model.index.parent(connector);
    let nodes: Vec<usize> = (0..reader.links.ecus.len())
        .filter(|&node| reader.links.ecus[node] == ecu)
        .collect();
    let Some(&first) = nodes.first() else {
        return add(reader, ecu, model.label(ecu));
    };

    let has_controller = |node: &usize| {
        let connectors = Channel::BOTH.map(|channel| reader.links.connectors.get(&(*node, channel)));
        connectors
            .into_iter()
            .flatten()
            .any(|&other| is_same_node(model, connector, other))
    };
    if let Some(node) = nodes.into_iter().find(has_controller) {
        return node;
    }
    // One controller for each channel is one node on each.
    if !reader.links.connectors.contains_key(&(first, channel)) && !awaits_connector(reader, first) {
        return first;
    }

    let label = Label {
        name: format!("{}/{}", model.index.name(ecu), model.index.name(connector)),
        ..model.label(connector)
    };
    add(reader, ecu, label)
}

/// Whether the node's controller has a further connector, which is yet to be read.
fn awaits_connector(reader: &Reader, node: usize) -> bool {
    let model = reader.model;
    let known = reader.links.connectors_of(node);
    let controllers: Vec<PathId> = known.iter().filter_map(|&own| controller(model, own)).collect();
    let all = model.members(reader.links.ecus[node], "CONNECTORS/FLEXRAY-COMMUNICATION-CONNECTOR");
    all.into_iter()
        .filter(|connector| !reader.links.nodes.contains_key(connector))
        .any(|connector| controller(model, connector).is_some_and(|own| controllers.contains(&own)))
}

fn controller(model: &Model, connector: PathId) -> Option<PathId> {
    model.targets_below(connector, "COMM-CONTROLLER-REF").first().copied()
}

/// Connectors that no variant has together must be told apart too, since a new port goes on just one of them.
fn is_same_node(model: &Model, connector: PathId, other: PathId) -> bool {
    let [own, others] = [connector, other].map(|connector| model.targets_per_variant(connector, "COMM-CONTROLLER-REF"));
    let have_one_controller = own.iter().all(|(controller, variants)| {
        others
            .iter()
            .all(|(rival, rivalling)| rival == controller || !rivalling.intersects(variants))
    });
    have_one_controller && model.live_path(connector).intersects(&model.live_path(other))
}

fn add(reader: &mut Reader, ecu: PathId, label: Label) -> usize {
    let absent = reader.network.all_variants().minus(&reader.model.in_use(ecu));
    reader.network.ecus.push(Ecu {
        label,
        absent,
        ..Ecu::default()
    });
    reader.links.ecus.push(ecu);
    reader.links.ecus.len() - 1
}
