//! From FIBEX files to one network for each FlexRay cluster. Files of different variants are joined by short name.

mod bindings;
mod bit_layout;
mod channels;
mod cluster;
mod deleted;
mod details;
mod ecus;
mod frames;
mod holding;
mod last_bytes;
mod multiplexing;
mod pdus;
mod reader;
mod tolerances;

use varislot_core::{
    Channels, Cluster, Diagnostic, MAX_ITEMS, Network, ONLY_VARIANT, Origin, VariantSet, has_errors, list, show_time,
};
use varislot_xml_edit::{Document, Node, ValueReader};

use crate::elements::HO;
use crate::file::{File, short_name};
use crate::links::{FileLinks, Links};
use crate::reading::Reading;
use reader::Reader;

/// One input file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub document: &'a Document,
    /// The one variant that the file describes, if there is a file for each.
    pub variant: Option<&'a str>,
}

/// Hides manufacturers' elements so that they are not taken for FIBEX's.
pub fn prepare(document: &mut Document) {
    let own = document.root().namespace().to_owned();
    document.hide_namespaces(|namespace| namespace != own && !namespace.starts_with(HO));
}

/// Reads the cluster with the `wanted` short name, or else all.
pub fn read<'a>(sources: &[Source<'a>], wanted: Option<&str>) -> Result<Reading<'a>, Vec<Diagnostic>> {
    let (variants, files) = open(sources);
    refuse_shared_files(sources, &files);

    let mut found = Found {
        variants,
        networks: Vec::new(),
        links: Vec::new(),
    };
    for (index, file) in files.iter().enumerate() {
        let mut clusters = cluster::all(file);
        clusters.retain(|&node| wanted.is_none_or(|name| name == short_name(node)));
        for node in cluster::without_stubs(file, clusters) {
            found.read_cluster(file, index, node);
        }
    }

    let mut diagnostics = Vec::new();
    for (network, links) in found.networks.iter_mut().zip(&found.links) {
        multiplexing::take_out_parts(network, links);
        network.complete_routes();
        holding::hold_for_strangers(network, links, &files);
        bit_layout::hold_frames(network);
        if network.pdus.len() + network.signals.len() > MAX_ITEMS {
            let message = format!("more than {MAX_ITEMS} PDUs and signals");
            diagnostics.push(Diagnostic::error("limit", &network.cluster.label.origin, message));
        }
    }
    diagnostics.extend(files.iter().flat_map(File::take_findings));
    diagnostics.dedup();
    if found.networks.is_empty() && diagnostics.is_empty() {
        diagnostics.push(no_cluster(&files, wanted));
    }

    if has_errors(&diagnostics) {
        return Err(diagnostics);
    }
    Ok(Reading {
        networks: found.networks,
        diagnostics,
        files,
        links: found.links,
    })
}

/// The names of the variants, and the files. Each variant is a scope.
fn open<'a>(sources: &[Source<'a>]) -> (Vec<String>, Vec<File<'a>>) {
    let mut variants: Vec<String> = Vec::new();
    let mut files = Vec::new();
    for source in sources {
        let name = source.variant.unwrap_or(ONLY_VARIANT);
        let scope = variants
            .iter()
            .position(|known| known == name)
            .unwrap_or(variants.len());
        if scope == variants.len() {
            variants.push(name.to_owned());
        }
        files.push(File::new(source.document, scope));
    }
    (variants, files)
}

fn refuse_shared_files(sources: &[Source], files: &[File]) {
    let has_variants = sources.iter().any(|source| source.variant.is_some());
    for (source, file) in sources.iter().zip(files) {
        if has_variants && source.variant.is_none() {
            let message = "a FIBEX file is complete in itself, so with --variant each must belong to a variant";
            file.error(file.root, "shared-file", message.to_owned());
        }
    }
}

fn no_cluster(files: &[File], wanted: Option<&str>) -> Diagnostic {
    let names: Vec<String> = files.iter().flat_map(cluster::all).map(short_name).collect();
    let message = match wanted {
        Some(name) if !names.is_empty() => format!("no FlexRay cluster is called {name}; there is {}", list(names)),
        _ => "the input has no FlexRay cluster".to_owned(),
    };
    let origin = Origin::file(&list(files.iter().map(|file| file.root.document().name())));
    Diagnostic::error("no-cluster", &origin, message)
}

/// The networks so far, each with its links.
struct Found<'a> {
    variants: Vec<String>,
    networks: Vec<Network>,
    links: Vec<Links<'a>>,
}

impl<'a> Found<'a> {
    /// Adds what the file with this index says about a cluster to that cluster's network.
    fn read_cluster(&mut self, file: &File<'a>, index: usize, node: Node<'a>) {
        let Some(cluster) = cluster::read(file, node) else {
            return;
        };
        let position = self.network_for(&cluster);
        let network = &mut self.networks[position];
        let links = &mut self.links[position];

        let other = &network.cluster.label.origin;
        if links.files.contains_key(&file.scope) {
            let message =
                format!("the cluster is also at {other}; if the files are variants, name each with --variant");
            file.error(node, "disagreement", message);
            return;
        }
        let own = links.files.entry(file.scope).or_insert(FileLinks {
            file: index,
            cluster: Some(node),
            ..FileLinks::default()
        });
        if !have_same_static_segment(&network.cluster, &cluster) {
            let message = format!(
                "the cycle, its count, the static payload or the number of static slots disagrees with {other}"
            );
            file.error(node, "disagreement", message);
            return;
        }

        join_parameters(file, &mut network.cluster, &cluster);
        details::of_cluster(file, node, &mut network.cluster.details);

        let mut reader = Reader {
            file,
            network,
            links: own,
            frames: &mut links.frames,
            ids: &mut links.ids,
        };
        channels::read(&mut reader, node);
    }

    /// The position of the cluster's network, which is made if this is the first file that has it.
    fn network_for(&mut self, cluster: &Cluster) -> usize {
        if let Some(known) = self
            .networks
            .iter()
            .position(|known| known.cluster.label.key == cluster.label.key)
        {
            return known;
        }
        let mut network = Network::new(cluster.clone(), self.variants.clone());
        network.scopes = (0..self.variants.len()).map(VariantSet::one).collect();
        network.channels = Channels::default();
        network.has_ports_on_frames_alone = true;
        self.networks.push(network);
        self.links.push(Links::default());
        self.networks.len() - 1
    }
}

fn have_same_static_segment(one: &Cluster, other: &Cluster) -> bool {
    one.cycle_ns == other.cycle_ns
        && one.cycle_count == other.cycle_count
        && one.payload_bits == other.payload_bits
        && one.static_slots == other.static_slots
}

/// One schedule serves all variants, so it may use only what each of them has.
fn join_parameters(file: &File, common: &mut Cluster, own: &Cluster) {
    common.protocol_3 &= own.protocol_3;
    common.nm_vector_bits = common.nm_vector_bits.max(own.nm_vector_bits);
    if let (Some(common_ns), Some(own_ns)) = (common.stated_slot_ns(), own.stated_slot_ns())
        && common_ns != own_ns
    {
        let message = format!(
            "a static slot takes {} here, but times within a cycle are judged by the {} of {}",
            show_time(own_ns),
            show_time(common_ns),
            common.label.origin
        );
        file.report_all(vec![Diagnostic::warning("slot-time", &own.label.origin, message)]);
    }
}
