//! The frames that one variant of a project has, with all their names. It uses none of varislot's readers.

use std::collections::{BTreeMap, BTreeSet};

use varislot_xml_edit::Node;

use crate::Files;
use crate::oracle::{bind, documents, is_live, number};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SeenFrame {
    pub definition: String,
    /// Slot, base cycle and repetition.
    pub timings: Vec<[u32; 3]>,
    pub bytes: u32,
    pub mappings: BTreeSet<SeenMapping>,
    /// Their paths.
    pub ports: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SeenMapping {
    pub name: String,
    /// The short names of the PDU and of its signals.
    pub pdu: String,
    pub signals: BTreeSet<String>,
    pub start: u32,
    pub update_bit: Option<u32>,
}

impl SeenFrame {
    pub fn ecus(&self) -> BTreeSet<&str> {
        self.ports.iter().map(|port| port.split('/').nth(2).unwrap()).collect()
    }

    pub fn pdus(&self) -> Vec<&str> {
        self.mappings.iter().map(|mapping| &*mapping.pdu).collect()
    }

    /// Adds what another extract shows of the same frame.
    fn join(&mut self, other: Self) {
        assert_eq!(
            (&self.definition, &self.timings, self.bytes),
            (&other.definition, &other.timings, other.bytes),
            "extracts agree"
        );
        self.ports.extend(other.ports);
        for mut mapping in other.mappings {
            let same = self
                .mappings
                .extract_if(.., |known| known.pdu == mapping.pdu && known.start == mapping.start);
            let signals: Vec<String> = same.flat_map(|known| known.signals).collect();
            mapping.signals.extend(signals);
            self.mappings.insert(mapping);
        }
    }
}

/// By the path of the triggering. A variant that has a folder is read from that alone.
pub fn frames(files: &Files, variant: usize) -> BTreeMap<String, SeenFrame> {
    let own = files.below(&format!("V{}/", variant + 1));
    let mut frames = BTreeMap::new();
    for document in documents(if own.0.is_empty() { files } else { &own }, ".arxml") {
        let mut named = BTreeMap::new();
        bind(document.root(), "", variant, &mut named, &mut Vec::new());
        let reader = Reader { named: &named, variant };
        for (path, &node) in named.iter().filter(|(_, node)| node.is("FLEXRAY-FRAME-TRIGGERING")) {
            let frame = reader.frame(node);
            frames.entry(path.clone()).or_insert(frame.clone()).join(frame);
        }
    }
    for document in documents(&own, ".xml") {
        frames.extend(fibex_frames(document.root()));
    }
    frames
}

/// By the id of the triggering. Ids stand for names.
fn fibex_frames(root: Node) -> BTreeMap<String, SeenFrame> {
    let id = |node: Node| node.attribute("ID").unwrap().into_owned();
    let identified = root.descendants().filter(|node| node.attribute("ID").is_some());
    let by_id: BTreeMap<String, Node> = identified.map(|node| (id(node), node)).collect();
    let target = |node: Node, name: &str| by_id[&*node.child(name).unwrap().attribute("ID-REF").unwrap()];
    let name = |node: Node| node.text_at("SHORT-NAME").unwrap();
    let mapping = |instance: Node| {
        let pdu = target(instance, "PDU-REF");
        let signals = pdu.find_all("SIGNAL-INSTANCES/*").into_iter();
        SeenMapping {
            name: id(instance),
            pdu: name(pdu),
            signals: signals.map(|signal| name(target(signal, "SIGNAL-REF"))).collect(),
            start: number(instance, "BIT-POSITION"),
            update_bit: optional_number(instance, "PDU-UPDATE-BIT-POSITION"),
        }
    };

    let mut frames = BTreeMap::new();
    for triggering in root.find_all("ELEMENTS/CHANNELS/*/FRAME-TRIGGERINGS/*") {
        let frame = target(triggering, "FRAME-REF");
        let timing = |node| ["SLOT-ID", "BASE-CYCLE", "CYCLE-REPETITION"].map(|name| number(node, name));
        let seen = SeenFrame {
            definition: id(frame),
            timings: triggering
                .find_all("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING")
                .into_iter()
                .map(timing)
                .collect(),
            bytes: number(frame, "BYTE-LENGTH"),
            mappings: frame.find_all("PDU-INSTANCES/*").into_iter().map(mapping).collect(),
            ports: BTreeSet::new(),
        };
        frames.insert(id(triggering), seen);
    }
    for ecu in root.find_all("ELEMENTS/ECUS/*") {
        let ports = ecu.descendants().filter(|node| node.name().ends_with("PUT-PORT"));
        for port in ports {
            let frame = frames.get_mut(&id(target(port, "FRAME-TRIGGERING-REF"))).unwrap();
            frame.ports.insert(format!("/Ecus/{}/{}", name(ecu), id(port)));
        }
    }
    frames
}

fn optional_number(node: Node, name: &str) -> Option<u32> {
    node.child(name).map(|_| number(node, name))
}

struct Reader<'r, 'd> {
    named: &'r BTreeMap<String, Node<'d>>,
    variant: usize,
}

impl<'d> Reader<'_, 'd> {
    fn frame(&self, triggering: Node<'d>) -> SeenFrame {
        let definition = triggering.text_at("FRAME-REF").unwrap();
        let frame = self.named[&definition];
        let timing = |node| ["SLOT-ID", "*/*/BASE-CYCLE", "*/*/CYCLE-REPETITION"].map(|steps| number(node, steps));
        let ports = triggering.find_all("FRAME-PORT-REFS/*");
        SeenFrame {
            definition,
            timings: triggering
                .find_all("ABSOLUTELY-SCHEDULED-TIMINGS/*")
                .into_iter()
                .map(timing)
                .collect(),
            bytes: number(frame, "FRAME-LENGTH"),
            mappings: self
                .live(frame, "PDU-TO-FRAME-MAPPINGS/*")
                .map(|node| self.mapping(node))
                .collect(),
            ports: ports.iter().map(|port| port.text().into_owned()).collect(),
        }
    }

    fn mapping(&self, mapping: Node<'d>) -> SeenMapping {
        let pdu = self.named[&mapping.text_at("PDU-REF").unwrap()];
        let signals = self
            .live(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*")
            .filter_map(|node| node.text_at("I-SIGNAL-REF"));
        SeenMapping {
            name: mapping.text_at("SHORT-NAME").unwrap(),
            pdu: pdu.text_at("SHORT-NAME").unwrap(),
            signals: signals
                .map(|path| path.rsplit('/').next().unwrap().to_owned())
                .collect(),
            start: number(mapping, "START-POSITION"),
            update_bit: optional_number(mapping, "UPDATE-INDICATION-BIT-POSITION"),
        }
    }

    fn live(&self, parent: Node<'d>, steps: &str) -> impl Iterator<Item = Node<'d>> {
        parent
            .find_all(steps)
            .into_iter()
            .filter(|&node| is_live(node, self.variant))
    }
}

/// The frames and frame ports that no triggering of their file refers to.
pub fn unused(files: &Files) -> Vec<String> {
    let mut unused = Vec::new();
    for document in documents(files, ".arxml") {
        let nodes = || document.root().descendants();
        let references = nodes().filter(|node| node.is("FRAME-REF") || node.is("FRAME-PORT-REF"));
        let used: BTreeSet<String> = references.map(|node| node.text().into_owned()).collect();
        for node in nodes().filter(|node| node.is("FLEXRAY-FRAME") || node.is("FRAME-PORT")) {
            let names = [node]
                .into_iter()
                .chain(node.ancestors())
                .filter_map(|node| node.text_at("SHORT-NAME"));
            let path = names.fold(String::new(), |path, name| format!("/{name}{path}"));
            if !used.contains(&path) {
                unused.push(path);
            }
        }
    }
    for document in documents(files, ".xml") {
        let references = document.root().descendants().filter(|node| node.is("FRAME-REF"));
        let used: BTreeSet<_> = references.filter_map(|node| node.attribute("ID-REF")).collect();
        let frames = document.root().find_all("ELEMENTS/FRAMES/*").into_iter();
        let ids = frames.filter_map(|frame| frame.attribute("ID"));
        unused.extend(ids.filter(|id| !used.contains(id)).map(String::from));
    }
    unused
}
