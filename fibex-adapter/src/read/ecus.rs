//! ECUs: their connectors, ports and key slots.

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Ecu, KeySlot};
use varislot_xml_edit::{Node, ValueReader};

use super::details;
use super::reader::Reader;
use crate::elements::Direction;
use crate::file::{File, origin};
use crate::links::Port;

/// Ports by the node id of their frame triggering.
pub type Ports<'a> = FxHashMap<u32, Vec<Port<'a>>>;

/// Reads the ECUs on the channel `node`, and returns their ports.
pub fn read_connectors<'a>(reader: &mut Reader<'_, 'a>, channel: Channel, node: Node<'a>) -> Ports<'a> {
    let file = reader.file;
    let mut ports = Ports::default();
    for ecu_node in file.root.find_all("ELEMENTS/ECUS/ECU") {
        for connector in ecu_node.find_all("CONNECTORS/CONNECTOR") {
            if file
                .target(connector, "CHANNEL-REF")
                .is_some_and(|target| target.id() == node.id())
            {
                let ecu = node_of(reader, ecu_node, channel, connector);
                attach(reader, ecu, channel, connector);
                collect_ports(file, ecu, connector, &mut ports);
            }
        }
    }
    ports
}

/// A slot belongs to one controller, so an ECU with two on a channel counts as two nodes.
fn node_of<'a>(reader: &mut Reader<'_, 'a>, ecu_node: Node<'a>, channel: Channel, connector: Node<'a>) -> usize {
    let file = reader.file;
    let ecu = reader.ecu(ecu_node);
    let controller_of = |connector| file.optional_target(connector, "CONTROLLER-REF");
    let first = reader
        .links
        .connectors
        .get(&(ecu, channel))
        .and_then(|&first| controller_of(first));
    match (first, controller_of(connector)) {
        (Some(first), Some(own)) if first.id() != own.id() => reader.further_node(ecu_node, own),
        (None, Some(own)) => reader.known_further_node(ecu_node, own).unwrap_or(ecu),
        _ => ecu,
    }
}

fn attach<'a>(reader: &mut Reader<'_, 'a>, index: usize, channel: Channel, connector: Node<'a>) {
    let file = reader.file;
    reader.links.connectors.entry((index, channel)).or_insert(connector);
    let ecu = &mut reader.network.ecus[index];
    ecu.attached.add(channel.into(), &file.variants);

    for controller in controllers(file, connector) {
        details::of_controller(file, controller, &mut ecu.details);
        for usage in controller
            .find_all("KEY-SLOT-USAGE/*")
            .into_iter()
            .chain(controller.child("SECOND-KEY-SLOT-ID"))
        {
            add_key_slot(file, ecu, usage);
        }
    }
}

/// The one that the connector names, or else all of its ECU that say how they use a key slot.
fn controllers<'a>(file: &File<'a>, connector: Node<'a>) -> Vec<Node<'a>> {
    if let Some(reference) = connector.child("CONTROLLER-REF") {
        return file.resolve(reference).into_iter().collect();
    }
    let ecu = connector.ancestors().find(|node| node.is("ECU"));
    let mut all = ecu.map_or(Vec::new(), |ecu| ecu.find_all("CONTROLLERS/CONTROLLER"));
    all.retain(|controller| controller.child("KEY-SLOT-USAGE").is_some());
    all
}

fn add_key_slot(file: &File, ecu: &mut Ecu, usage: Node) {
    let startup = match usage.name() {
        "STARTUP-SYNC" | "SECOND-KEY-SLOT-ID" => true,
        "SYNC" => false,
        _ => return,
    };
    // Slot 0 says that there is no key slot.
    let Some(slot @ 1..) = file.number(usage) else {
        return;
    };

    match ecu
        .key_slots
        .iter_mut()
        .find(|known| known.slot == slot && known.startup == startup)
    {
        Some(known) => known.variants.add(&file.variants),
        None => ecu.key_slots.push(KeySlot {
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
