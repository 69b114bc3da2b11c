//! FIBEX as the guard against losses sees it. Nothing here uses the reader or the writer.

use rustc_hash::FxHashMap;
use varislot_adapter::Audit;
use varislot_adapter::wiring::{Dangling, End, Load, Role, Target, WiredFrame, WiredPort, Wiring, Wish};
use varislot_core::{NamePatterns, Origin, VariantSet};
use varislot_xml_edit::{Difference, Node};

use crate::file::{File, id, origin};

/// These may go whole. The wiring shows whether anyone needed them.
const ENTRIES: [&str; 5] = [
    "FRAME-TRIGGERING",
    "INPUT-PORT",
    "OUTPUT-PORT",
    "INCLUDED-PDU",
    "PDU-INSTANCE",
];

/// The values that scheduling sets, each with the element that has it.
const VALUES: [(&str, &str); 8] = [
    ("FRAME", "BYTE-LENGTH"),
    ("FRAME-TRIGGERING", "FRAME-REF"),
    ("ABSOLUTELY-SCHEDULED-TIMING", "SLOT-ID"),
    ("ABSOLUTELY-SCHEDULED-TIMING", "BASE-CYCLE"),
    ("ABSOLUTELY-SCHEDULED-TIMING", "CYCLE-REPETITION"),
    ("INPUT-PORT", "COMPLETE-FRAME"),
    ("PDU-INSTANCE", "BIT-POSITION"),
    ("PDU-INSTANCE", "PDU-UPDATE-BIT-POSITION"),
];

/// What the user may miss when its element goes.
const ANNOTATIONS: [&str; 5] = [
    "DESC",
    "LONG-NAME",
    "MANUFACTURER-EXTENSION",
    "ELEMENT-REVISIONS",
    "PRODUCT-REF",
];

pub struct FibexAudit<'f, 'a> {
    pub files: &'f [File<'a>],
}

impl Audit for FibexAudit<'_, '_> {
    fn is_owned(&self, difference: Difference) -> bool {
        match difference {
            Difference::Removed(node) => is_owned_value(node) || is_removable(node),
            Difference::Changed(node) => is_owned_value(node) || is_period_of_frame(node),
            Difference::Extended { .. } => true,
        }
    }

    fn is_annotation(&self, node: Node) -> bool {
        node.is_hidden() || ANNOTATIONS.contains(&node.name())
    }

    fn origin(&self, _file: usize, node: Node) -> Origin {
        origin(node)
    }

    fn endangered(&self, file: usize, difference: Difference) -> Vec<Target> {
        let Difference::Removed(root) = difference else {
            return Vec::new();
        };
        let ids = [root]
            .into_iter()
            .chain(root.descendants())
            .filter_map(|node| node.attribute("ID"));
        ids.map(|id| Target {
            key: id.into_owned(),
            variants: self.files[file].variants.clone(),
        })
        .collect()
    }

    fn dangling(&self, once: &FxHashMap<String, VariantSet>) -> Vec<Dangling> {
        let mut found = Vec::new();
        for file in self.files {
            for node in file.root.all_descendants() {
                if let Some(id) = node.attribute("ID-REF")
                    && once.get(&*id).is_some_and(|had| had.intersects(&file.variants))
                    && !file.ids.contains_key(&*id)
                {
                    found.push(Dangling {
                        origin: origin(node),
                        element: node.name().to_owned(),
                        target: Target {
                            key: id.into_owned(),
                            variants: file.variants.clone(),
                        },
                    });
                }
            }
        }
        found
    }

    fn wiring(&self, _patterns: &NamePatterns) -> Wiring<'_> {
        let mut wiring = Wiring::default();
        for file in self.files {
            let ports = ports_by_triggering(file);
            for channel in file.root.find_all("ELEMENTS/CHANNELS/CHANNEL") {
                for triggering in channel.find_all("FRAME-TRIGGERINGS/FRAME-TRIGGERING") {
                    let ports = ports.get(&triggering.id()).map_or(&[][..], Vec::as_slice);
                    add_triggering(&mut wiring, file, &id(channel), triggering, ports);
                }
            }
        }
        wiring
    }
}

fn is_owned_value(node: Node) -> bool {
    !node.is_hidden()
        && node
            .parent()
            .is_some_and(|holder| VALUES.contains(&(holder.name(), node.name())))
}

fn is_period_of_frame(node: Node) -> bool {
    let holders = ["REPEATING-TIME-RANGE", "CYCLIC-TIMING", "TIMINGS", "FRAME-TRIGGERING"];
    node.is("VALUE") && node.ancestors().map(Node::name).take(holders.len()).eq(holders)
}

/// An entry, a frame that holds nothing but PDUs, or a list that has nothing but those.
fn is_removable(node: Node) -> bool {
    let is_mere_frame =
        node.is("FRAME") && node.child("SIGNAL-INSTANCES").is_none() && node.child("MULTIPLEXER").is_none();
    let is_list = node.attribute("ID").is_none() && node.all_children().next().is_some();
    !node.is_hidden()
        && (ENTRIES.contains(&node.name()) || is_mere_frame || (is_list && node.all_children().all(is_removable)))
}

struct Port<'a> {
    node: Node<'a>,
    end: End<'a>,
}

/// By the node id of their frame triggering.
fn ports_by_triggering<'a>(file: &File<'a>) -> FxHashMap<u32, Vec<Port<'a>>> {
    let mut ports: FxHashMap<u32, Vec<Port>> = FxHashMap::default();
    for ecu in file.root.find_all("ELEMENTS/ECUS/ECU") {
        for (list, role) in [("OUTPUTS", Role::Sender), ("INPUTS", Role::Receiver)] {
            let end = End {
                ecu: file.label(ecu).key.into(),
                role,
            };
            for node in ecu.find_all(&format!("CONNECTORS/CONNECTOR/{list}/*")) {
                if let Some(triggering) = file.optional_target(node, "FRAME-TRIGGERING-REF") {
                    let end = end.clone();
                    ports.entry(triggering.id()).or_default().push(Port { node, end });
                }
            }
        }
    }
    ports
}

fn add_triggering<'a>(
    wiring: &mut Wiring<'a>,
    file: &File<'a>,
    channel: &str,
    triggering: Node<'a>,
    ports: &[Port<'a>],
) {
    let Some(frame) = file.optional_target(triggering, "FRAME-REF") else {
        return;
    };
    let wired = |port: &Port<'a>| WiredPort {
        end: port.end.clone(),
        is_for_wishes: port.node.child("INCLUDED-PDUS").is_some(),
        variants: file.variants.clone(),
    };

    let carried = load_of(file, frame);
    let wired_frame = |ports: Vec<WiredPort<'a>>, load: &[Node<'a>]| WiredFrame {
        node: triggering,
        channel: channel.to_owned().into(),
        ports,
        load: load.iter().map(|&node| as_load(file, node)).collect(),
    };

    let mut of_whole_frame = Vec::new();
    for port in ports {
        let mut listed = listed_pdus(file, port.node);
        wiring.wishes.extend(listed.iter().map(|&pdu| Wish {
            subject: file.label(pdu).key.into(),
            channel: channel.to_owned().into(),
            port: wired(port),
        }));

        // A receiver's port with a list gets it no other PDU of the frame.
        if port.end.role == Role::Receiver && !listed.is_empty() {
            listed.retain(|pdu| carried.iter().any(|other| other.id() == pdu.id()));
            wiring.frames.push(wired_frame(vec![wired(port)], &listed));
        } else {
            of_whole_frame.push(wired(port));
        }
    }
    wiring.frames.push(wired_frame(of_whole_frame, &carried));
}

fn listed_pdus<'a>(file: &File<'a>, port: Node<'a>) -> Vec<Node<'a>> {
    let entries = port.find_all("INCLUDED-PDUS/INCLUDED-PDU").into_iter();
    entries
        .filter_map(|entry| file.optional_target(entry, "PDU-TRIGGERING-REF"))
        .filter_map(|triggering| file.optional_target(triggering, "PDU-REF"))
        .collect()
}

fn as_load<'a>(file: &File<'a>, node: Node<'a>) -> Load<'a> {
    Load {
        key: file.label(node).key.into(),
        variants: file.variants.clone(),
        may_go: false,
    }
}

/// A frame's PDUs, or the frame itself if it holds signals directly.
fn load_of<'a>(file: &File<'a>, frame: Node<'a>) -> Vec<Node<'a>> {
    let instances = frame.find_all("PDU-INSTANCES/PDU-INSTANCE").into_iter();
    let mut load: Vec<Node> = instances
        .filter_map(|instance| file.optional_target(instance, "PDU-REF"))
        .collect();
    if frame.child("SIGNAL-INSTANCES").is_some() {
        load.push(frame);
    }
    load
}
