//! From FIBEX files to one network for each FlexRay cluster. Files of different variants are joined by short name.

mod cluster;
mod frames;
mod pdus;

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Diagnostic, MAX_ITEMS, Network, ONLY_VARIANT, Origin, VariantSet, has_errors, list};
use varislot_xml_edit::{Document, Node};

use crate::file::{File, origin, short_name};
pub(crate) use frames::Port;

/// One input file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub document: &'a Document,
    /// The one variant that the file describes, if there is a file for each.
    pub variant: Option<&'a str>,
}

pub struct Reading<'a> {
    pub networks: Vec<Network>,
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) files: Vec<File<'a>>,
    pub(crate) links: Vec<Links<'a>>,
}

/// Where the parts of a network are. Keys start with the index of a file.
#[derive(Default)]
pub(crate) struct Links<'a> {
    /// The file of each scope that has the cluster.
    pub files: FxHashMap<usize, usize>,
    pub channels: FxHashMap<(usize, Channel), Node<'a>>,
    pub connectors: FxHashMap<(usize, usize, Channel), Node<'a>>,
    /// A PDU, or in a format without PDUs its frame.
    pub pdus: FxHashMap<(usize, usize), Node<'a>>,
    pub pdu_triggerings: FxHashMap<(usize, usize, Channel), Node<'a>>,
    /// The triggering, frame and ports behind each frame of the network.
    pub frames: Vec<(Node<'a>, Node<'a>, Vec<Port<'a>>)>,
    /// The index of each ECU, PDU and signal, by element name and key.
    ids: FxHashMap<(&'a str, String), usize>,
}

struct Reader<'r, 'a> {
    file: &'r File<'a>,
    index: usize,
    network: &'r mut Network,
    links: &'r mut Links<'a>,
}

/// Hides manufacturers' elements so that they are not taken for FIBEX's.
pub fn prepare(document: &mut Document) {
    let own = document.root().namespace().to_owned();
    document.hide_namespaces(|namespace| namespace != own && !namespace.starts_with(crate::elements::HO));
}

pub fn read<'a>(sources: &[Source<'a>], wanted: Option<&str>) -> Result<Reading<'a>, Vec<Diagnostic>> {
    let mut variants: Vec<String> = Vec::new();
    for name in sources.iter().map(|source| source.variant.unwrap_or(ONLY_VARIANT)) {
        variants.extend((!variants.iter().any(|known| known == name)).then(|| name.to_owned()));
    }
    let file = |source: &Source<'a>| {
        let scope = variants
            .iter()
            .position(|name| name == source.variant.unwrap_or(ONLY_VARIANT))
            .unwrap_or(0);
        File::new(source.document, scope, VariantSet::one(scope))
    };
    let mut reading = Reading {
        networks: Vec::new(),
        diagnostics: Vec::new(),
        files: sources.iter().map(file).collect(),
        links: Vec::new(),
    };
    let mut seen = Vec::new();
    for (index, file) in reading.files.iter().enumerate() {
        if sources[index].variant.is_none() && sources.iter().any(|source| source.variant.is_some()) {
            file.error(
                file.root,
                "shared-file",
                "a FIBEX file is complete in itself, so with --variant each must belong to a variant".to_owned(),
            );
        }
        for node in file
            .root
            .find_all("ELEMENTS/CLUSTERS/CLUSTER")
            .into_iter()
            .filter(|node| cluster::is_flexray(*node))
        {
            seen.push(short_name(node));
            let Some(cluster) = wanted
                .is_none_or(|name| name == short_name(node))
                .then(|| cluster::read(file, node))
                .flatten()
            else {
                continue;
            };
            let position = reading
                .networks
                .iter()
                .position(|known| known.cluster.label.key == cluster.label.key)
                .unwrap_or_else(|| {
                    let scopes = (0..variants.len()).map(VariantSet::one).collect();
                    reading.networks.push(Network {
                        scopes,
                        channels: Default::default(),
                        ..Network::new(cluster.clone(), variants.clone())
                    });
                    reading.links.push(Links::default());
                    reading.links.len() - 1
                });
            let (network, links) = (&mut reading.networks[position], &mut reading.links[position]);
            let (known, other) = (&network.cluster, &network.cluster.label.origin);
            if links.files.insert(file.scope, index).is_some() {
                file.error(
                    node,
                    "disagreement",
                    format!("the cluster is also at {other}; if the files are variants, name each with --variant"),
                );
            } else if (known.cycle_ns, known.payload_bits, known.static_slots)
                != (cluster.cycle_ns, cluster.payload_bits, cluster.static_slots)
            {
                file.error(
                    node,
                    "disagreement",
                    format!("the cycle, the static payload or the number of static slots disagrees with {other}"),
                );
            } else {
                Reader {
                    file,
                    index,
                    network,
                    links,
                }
                .read(node);
            }
        }
    }
    for network in &mut reading.networks {
        network.complete_routes();
        frames::hold_bit_level_frames(network);
        if network.pdus.len() + network.signals.len() > MAX_ITEMS {
            reading.diagnostics.push(Diagnostic::error(
                "limit",
                &network.cluster.label.origin,
                format!("more than {MAX_ITEMS} PDUs and signals"),
            ));
        }
    }
    reading
        .diagnostics
        .extend(reading.files.iter().flat_map(|file| file.findings.take()));
    reading.diagnostics.dedup();
    if reading.networks.is_empty() && reading.diagnostics.is_empty() {
        let message = match wanted.filter(|_| !seen.is_empty()) {
            Some(name) => format!("no FlexRay cluster is called {name}; there is {}", list(seen)),
            None => "the input has no FlexRay cluster".to_owned(),
        };
        reading.diagnostics.push(Diagnostic::error(
            "no-cluster",
            &Origin::file(&list(sources.iter().map(|s| s.document.name()))),
            message,
        ));
    }
    if has_errors(&reading.diagnostics) {
        Err(reading.diagnostics)
    } else {
        Ok(reading)
    }
}

impl<'a> Reader<'_, 'a> {
    fn read(&mut self, cluster: Node<'a>) {
        let file = self.file;
        let mut nodes: Vec<Node> = cluster
            .find_all("CHANNEL-REFS/CHANNEL-REF")
            .into_iter()
            .filter_map(|reference| file.resolve(reference))
            .collect();
        nodes.sort_by_key(|node| node.child("FLEXRAY-CHANNEL-NAME").is_none());
        for node in nodes {
            let letter = |text: &str| {
                Channel::BOTH
                    .into_iter()
                    .find(|channel| channel.name().eq_ignore_ascii_case(text))
            };
            let given = node
                .child("FLEXRAY-CHANNEL-NAME")
                .and_then(|name| file.parse(name, "A or B", letter));
            let is_free = |channel: &Channel| {
                given.is_none_or(|given| given == *channel)
                    && !self.links.channels.contains_key(&(self.index, *channel))
            };
            let Some(channel) = Channel::BOTH.into_iter().find(is_free) else {
                let message = format!(
                    "a cluster has one channel A and one channel B, but this is a further one (see also {})",
                    origin(cluster)
                );
                file.error(node, "channel", message);
                continue;
            };
            self.links.channels.insert((self.index, channel), node);
            self.network.channels = self.network.channels.or(channel.into());
            self.read_pdu_triggerings(channel, node);
            let ports = self.read_connectors(channel, node);
            self.read_frames(channel, node, ports);
        }
    }

    /// The index of the element in its list of the network, and whether it is new.
    fn intern(&mut self, node: Node<'a>, next: usize) -> (usize, bool) {
        let index = *self
            .links
            .ids
            .entry((node.name(), self.file.label(node).key))
            .or_insert(next);
        (index, index == next)
    }
}
