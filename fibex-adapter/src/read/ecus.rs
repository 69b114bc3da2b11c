//! ECUs: their connectors, ports and key slots.

use rustc_hash::FxHashMap;
use varislot_core::holding::respect_unattached_key_slot;
use varislot_core::{Channel, KeySlot};
use varislot_xml_edit::{Node, ValueReader};

use super::reader::Reader;
use super::{cluster, details};
use crate::elements::Direction;
use crate::file::{File, origin, short_name};
use crate::links::Port;

/// Ports by the node id of their frame triggering.
pub type Ports<'a> = FxHashMap<u32, Vec<Port<'a>>>;

/// Reads the ECUs on the channel `node`, and returns their ports.
pub fn read_connectors<'a>(reader: &mut Reader<'_, 'a>, channel: Channel, node: Node<'a>) -> Ports<'a> {
    let file = reader.file;
    let mut ports = Ports::default();
    for ecu_node in file.root.find_all("ELEMENTS/ECUS/ECU") {
        for connector in ecu_node.find_all("CONNECTORS/CONNECTOR") {
            if is_connected(file, connector, node) {
                let ecu = node_of(reader, ecu_node, channel, connector);
                attach(reader, ecu, channel, connector);
                collect_ports(file, ecu, connector, &mut ports);
            }
        }
    }
    ports
}

/// A connector to another bus need not lead anywhere. One that shows signs of being this channel's must.
fn is_connected<'a>(file: &File<'a>, connector: Node<'a>, channel: Node<'a>) -> bool {
    if let Some(target) = file.optional_target(connector, "CHANNEL-REF") {
        return target.id() == channel.id();
    }
    let is_for_channel = |port: Node<'a>| {
        let triggering = file.optional_target(port, "FRAME-TRIGGERING-REF");
        triggering.is_some_and(|triggering| triggering.ancestors().any(|outer| outer.id() == channel.id()))
    };
    let controller = file.optional_target(connector, "CONTROLLER-REF");
    if controller.is_some_and(|controller| controller.child("KEY-SLOT-USAGE").is_some())
        || connector.find_all("*/*").into_iter().any(is_for_channel)
    {
        file.target(connector, "CHANNEL-REF");
    }
    false
}

/// A slot belongs to one controller, so an ECU with two on a channel counts as two nodes.
fn node_of<'a>(reader: &mut Reader<'_, 'a>, ecu_node: Node<'a>, channel: Channel, connector: Node<'a>) -> usize {
    let file = reader.file;
    let ecu = reader.ecu(ecu_node);
    let controller_of = |connector| file.optional_target(connector, "CONTROLLER-REF");
    let controller_on = |channel| controller_of(*reader.links.connectors.get(&(ecu, channel))?);
    let first = controller_on(channel).or_else(|| Channel::BOTH.into_iter().find_map(controller_on));
    let (Some(first), Some(own)) = (first, controller_of(connector)) else {
        return ecu;
    };
    if first.id() == own.id() {
        return ecu;
    }

    // One controller for each channel is one node on each.
    let channel_of = |connector| file.optional_target(connector, "CHANNEL-REF").map(Node::id);
    let is_first_on_channel = ecu_node.find_all("CONNECTORS/CONNECTOR").into_iter().any(|other| {
        channel_of(other) == channel_of(connector) && controller_of(other).map(Node::id) == Some(first.id())
    });
    if is_first_on_channel {
        reader.further_node(ecu_node, own)
    } else {
        reader.known_further_node(ecu_node, own).unwrap_or(ecu)
    }
}

fn attach<'a>(reader: &mut Reader<'_, 'a>, index: usize, channel: Channel, connector: Node<'a>) {
    let file = reader.file;
    reader.links.connectors.entry((index, channel)).or_insert(connector);
    let ecu = &mut reader.network.ecus[index];
    ecu.attached.add(channel.into(), &file.variants);

    for controller in controllers(file, connector) {
        details::of_controller(file, controller, &mut ecu.details);
        add_key_slots(file, &mut ecu.key_slots, controller);
    }
}

/// For the ECUs that have a key slot and no connector to a FlexRay cluster. With several, they could be on any.
pub fn respect_unattached(reader: &mut Reader) {
    let file = reader.file;
    let references = cluster::all(file)
        .into_iter()
        .flat_map(|cluster| cluster.find_all("CHANNEL-REFS/CHANNEL-REF"));
    let channels = references.filter_map(|reference| file.leniently(|| file.resolve(reference)));
    let channels: Vec<u32> = channels.map(Node::id).collect();
    let is_attached = |connector| {
        file.optional_target(connector, "CHANNEL-REF")
            .is_some_and(|channel| channels.contains(&channel.id()))
    };

    for ecu in file.root.find_all("ELEMENTS/ECUS/ECU") {
        if ecu.find_all("CONNECTORS/CONNECTOR").into_iter().any(is_attached) {
            continue;
        }
        let mut keys = Vec::new();
        for controller in ecu.find_all("CONTROLLERS/CONTROLLER") {
            file.leniently(|| add_key_slots(file, &mut keys, controller));
        }
        for key in keys {
            let warning = respect_unattached_key_slot(reader.network, &short_name(ecu), &key);
            file.report_all(warning.into_iter().collect());
        }
    }
}

/// The one that the connector names, or else all of its ECU that say how they use a key slot.
pub fn controllers<'a>(file: &File<'a>, connector: Node<'a>) -> Vec<Node<'a>> {
    if let Some(reference) = connector.child("CONTROLLER-REF") {
        return file.resolve(reference).into_iter().collect();
    }
    let ecu = connector.ancestors().find(|node| node.is("ECU"));
    let mut all = ecu.map_or(Vec::new(), |ecu| ecu.find_all("CONTROLLERS/CONTROLLER"));
    all.retain(|controller| controller.child("KEY-SLOT-USAGE").is_some());
    all
}

fn add_key_slots(file: &File, key_slots: &mut Vec<KeySlot>, controller: Node) {
    let usages = controller.find_all("KEY-SLOT-USAGE/*").into_iter();
    for usage in usages.chain(controller.child("SECOND-KEY-SLOT-ID")) {
        add_key_slot(file, key_slots, usage);
    }
}

fn add_key_slot(file: &File, key_slots: &mut Vec<KeySlot>, usage: Node) {
    let startup = match usage.name() {
        "STARTUP-SYNC" | "SECOND-KEY-SLOT-ID" => true,
        "SYNC" => false,
        _ => return,
    };
    // Slot 0 says that there is no key slot.
    let Some(slot @ 1..) = file.number(usage) else {
        return;
    };

    match key_slots
        .iter_mut()
        .find(|known| known.slot == slot && known.startup == startup)
    {
        Some(known) => known.variants.add(&file.variants),
        None => key_slots.push(KeySlot {
            slot,
            variants: file.variants.clone(),
            startup,
            sync: true,
            origin: origin(usage),
        }),
    }
}

fn collect_ports<'a>(file: &File<'a>, ecu: usize, connector: Node<'a>, ports: &mut Ports<'a>) {
    for (direction, steps) in [
        (Direction::Out, "OUTPUTS/OUTPUT-PORT"),
        (Direction::In, "INPUTS/INPUT-PORT"),
    ] {
        for node in connector.find_all(steps) {
            if let Some(triggering) = file.target(node, "FRAME-TRIGGERING-REF") {
                ports
                    .entry(triggering.id())
                    .or_default()
                    .push(Port { node, ecu, direction });
            }
        }
    }
}
