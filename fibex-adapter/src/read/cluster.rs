//! Cluster parameters, ECUs and key slots.

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Cluster, Details, Ecu, KeySlot, Parameters};
use varislot_xml_edit::{Node, number};

use super::{Port, Reader};
use crate::elements::autosar_name;
use crate::file::{File, origin};

pub fn is_flexray(cluster: Node) -> bool {
    let protocol = cluster
        .child("PROTOCOL")
        .is_some_and(|protocol| protocol.text().eq_ignore_ascii_case("flexray"));
    protocol || cluster.child("NUMBER-OF-STATIC-SLOTS").is_some()
}

pub fn read<'a>(file: &File<'a>, node: Node<'a>) -> Option<Cluster> {
    let whole = |name: &str| node.child(name).and_then(|value| file.number(value)).map(u64::from);
    let microseconds =
        |value: Node| file.parse(value, "a time in microseconds", |text| number::nanoseconds(text, 1000));
    let required = ["CYCLE", "NUMBER-OF-STATIC-SLOTS", "PAYLOAD-LENGTH-STATIC"];
    let missing: Vec<&str> = required.into_iter().filter(|name| node.child(name).is_none()).collect();
    if !missing.is_empty() {
        file.error(
            node,
            "cluster-parameter",
            format!("the cluster has no {}", missing.join(", ")),
        );
    }
    let (cycle, slots, words) = (
        node.child("CYCLE").and_then(microseconds),
        whole(required[1]),
        whole(required[2]),
    );
    let cluster = Cluster {
        cycle_count: whole("NUMBER-OF-CYCLES").map_or(64, |count| count as u32),
        protocol_3: node.child("PROTOCOL-VERSION").is_some_and(|version| {
            version
                .text()
                .trim_start_matches(|c: char| !c.is_ascii_digit())
                .starts_with('3')
        }),
        nm_vector_bits: 8 * whole("NETWORK-MANAGEMENT-VECTOR-LENGTH").unwrap_or(0) as u32,
        details: details(node),
        parameters: Parameters {
            bits_per_second: whole("SPEED"),
            macrotick_ns: node.child("MACROTICK").and_then(microseconds),
            action_point_offset: whole("ACTION-POINT-OFFSET"),
            start_sequence_bits: whole("T-S-S-TRANSMITTER"),
            static_slot: whole("STATIC-SLOT"),
            minislots: whole("NUMBER-OF-MINISLOTS"),
            minislot: whole("MINISLOT"),
            minislot_action_point_offset: whole("MINISLOT-ACTION-POINT-OFFSET"),
            symbol_window: whole("SYMBOL-WINDOW"),
            idle_time: whole("N-I-T"),
        },
        ..Cluster::new(file.label(node), cycle?, 16 * words? as u32, slots? as u32)
    };
    let errors = cluster.range_errors();
    file.findings.borrow_mut().extend(errors.iter().cloned());
    errors.is_empty().then_some(cluster)
}

fn details(node: Node) -> Details {
    let value = |text: &str| number::integer(text).or_else(|| number::boolean(text).map(u64::from));
    node.descendants()
        .filter_map(|leaf| Some((autosar_name(leaf.name()).to_owned(), value(&leaf.text())?)))
        .collect()
}

impl<'a> Reader<'_, 'a> {
    /// Reads the ECUs on a channel. Returns their ports by the node id of the frame triggering.
    pub(super) fn read_connectors(&mut self, channel: Channel, node: Node<'a>) -> FxHashMap<u32, Vec<Port<'a>>> {
        let (file, mut ports) = (self.file, FxHashMap::<u32, Vec<Port>>::default());
        for ecu_node in file.root.find_all("ELEMENTS/ECUS/ECU") {
            for connector in ecu_node.find_all("CONNECTORS/CONNECTOR") {
                if file
                    .target(connector, "CHANNEL-REF")
                    .is_none_or(|target| target.id() != node.id())
                {
                    continue;
                }
                let (ecu, is_new) = self.intern(ecu_node, self.network.ecus.len());
                self.network.ecus.extend(is_new.then(|| Ecu {
                    label: file.label(ecu_node),
                    ..Ecu::default()
                }));
                self.network.ecus[ecu].attached.add(channel.into(), &file.variants);
                self.links
                    .connectors
                    .entry((self.index, ecu, channel))
                    .or_insert(connector);
                if let Some(controller) = connector
                    .child("CONTROLLER-REF")
                    .and_then(|reference| file.resolve(reference))
                {
                    self.read_controller(ecu, controller);
                }
                for (list, is_sender) in [("OUTPUTS/OUTPUT-PORT", true), ("INPUTS/INPUT-PORT", false)] {
                    for (port, triggering) in connector
                        .find_all(list)
                        .into_iter()
                        .filter_map(|port| Some((port, file.target(port, "FRAME-TRIGGERING-REF")?)))
                    {
                        ports.entry(triggering.id()).or_default().push(Port {
                            node: port,
                            ecu,
                            is_sender,
                        });
                    }
                }
            }
        }
        ports
    }

    fn read_controller(&mut self, ecu: usize, controller: Node<'a>) {
        let (file, ecu) = (self.file, &mut self.network.ecus[ecu]);
        ecu.details = details(controller);
        for usage in controller
            .find_all("KEY-SLOT-USAGE/*")
            .into_iter()
            .filter(|usage| usage.is("STARTUP-SYNC") || usage.is("SYNC"))
        {
            let (Some(slot @ 1..), startup) = (file.number(usage), usage.is("STARTUP-SYNC")) else {
                continue;
            };
            match ecu
                .key_slots
                .iter_mut()
                .find(|known| (known.slot, known.startup) == (slot, startup))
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
    }
}
