//! From a project to one network for each FlexRay cluster.

mod cluster;
mod coding;
mod ecus;
pub(crate) mod frames;
mod nesting;
mod pdus;
mod signals;
mod timing;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Diagnostic, Label, MAX_ITEMS, Network, Origin, VariantSet, is_routed, list};

use crate::Project;
use crate::index::{El, PathId};

/// The GID of the special data in which varislot notes what a later run must know.
pub const MARKER: &str = "varislot";

#[derive(Clone, Copy, Default)]
pub struct ReadOptions<'o> {
    /// The short name or path of the only cluster to read.
    pub cluster: Option<&'o str>,
    /// Whether to read how signals are coded, which only an export needs.
    pub codings: bool,
}

pub struct Reading<'a> {
    pub networks: Vec<Network>,
    /// Warnings, and violations of AUTOSAR's own rules.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) links: Vec<Links<'a>>,
}

/// Where the parts of a network are in the files.
#[derive(Default)]
pub(crate) struct Links<'a> {
    pub channels: [Option<PathId>; 2],
    pub ecus: Vec<PathId>,
    /// By ECU and channel.
    pub connectors: FxHashMap<(usize, Channel), PathId>,
    pub pdus: Vec<PathId>,
    pub signals: Vec<PathId>,
    pub groups: Vec<PathId>,
    /// The triggerings of each PDU, signal and signal group on each channel.
    pub triggerings: FxHashMap<(PathId, Channel), Vec<PathId>>,
    /// For each frame of the network, its FLEXRAY-FRAME and the elements of its triggering.
    pub frames: Vec<(PathId, Vec<El<'a>>)>,
    /// For a PDU that something beyond this bus relies on, one reference that shows it.
    pub referrers: FxHashMap<PathId, El<'a>>,
}

/// What all clusters of a project have in common.
struct Shared {
    /// The variants in which a SYSTEM lists each element.
    listed: FxHashMap<PathId, VariantSet>,
    /// The variants whose files have a list at all.
    has_list: VariantSet,
    /// The PDU that maps each signal.
    mapped: FxHashMap<PathId, PathId>,
    /// Frames and triggerings that something other than a frame triggering refers to.
    entangled: FxHashSet<PathId>,
    has_extracts: bool,
}

struct Reader<'p, 'a> {
    project: &'p Project<'a>,
    shared: &'p Shared,
    codings: bool,
    network: Network,
    links: Links<'a>,
    /// The index in the network of each ECU, PDU, signal and signal group.
    ids: FxHashMap<PathId, usize>,
    /// What is wrong with each PDU. It only matters for those in the static segment.
    pdu_faults: Vec<Vec<Diagnostic>>,
    /// PDUs that travel inside others.
    nested: FxHashSet<PathId>,
}

impl<'a> Project<'a> {
    pub fn read(&self, options: ReadOptions) -> Result<Reading<'a>, Vec<Diagnostic>> {
        let clusters = self.chosen_clusters(options.cluster).map_err(|error| vec![error])?;
        let shared = Shared::read(self);
        let (mut networks, mut links) = (Vec::new(), Vec::new());
        for path in clusters {
            let Some(network) = cluster::read(self, path) else {
                continue;
            };
            let (ids, pdu_faults, nested) = Default::default();
            let (codings, links_so_far) = (
                options.codings,
                Links {
                    referrers: self.pdu_referrers(path),
                    ..Links::default()
                },
            );
            let mut reader = Reader {
                project: self,
                shared: &shared,
                codings,
                network,
                links: links_so_far,
                ids,
                pdu_faults,
                nested,
            };
            reader.read(path);
            networks.push(reader.network);
            links.push(reader.links);
        }
        self.warn_of_merged_variants();
        Ok(Reading {
            networks,
            links,
            diagnostics: self.take_findings()?,
        })
    }

    fn chosen_clusters(&self, wanted: Option<&str>) -> Result<Vec<PathId>, Diagnostic> {
        let index = &self.index;
        let origin = Origin::file(&list(index.documents.iter().map(|document| document.name())));
        let mut all: Vec<PathId> = index.of_kind("FLEXRAY-CLUSTER").to_vec();
        all.sort_by_key(|&path| index.text(path));
        if all.is_empty() {
            let kinds = [
                ("ECUC-MODULE-CONFIGURATION-VALUES", "an ECU configuration (ECUC)"),
                ("CAN-CLUSTER", "a CAN cluster"),
                ("ETHERNET-CLUSTER", "an Ethernet cluster"),
                ("LIN-CLUSTER", "a LIN cluster"),
            ];
            let found: Vec<&str> = kinds
                .iter()
                .filter(|(kind, _)| !index.of_kind(kind).is_empty())
                .map(|(_, what)| *what)
                .collect();
            let instead = if found.is_empty() {
                String::new()
            } else {
                format!("; it has {}", found.join(" and "))
            };
            return Err(Diagnostic::error(
                "no-cluster",
                &origin,
                format!("the input has no FlexRay cluster{instead}"),
            ));
        }
        let chosen: Vec<PathId> = all
            .iter()
            .copied()
            .filter(|&path| wanted.is_none_or(|name| index.name(path) == name || index.text(path) == name))
            .collect();
        if chosen.is_empty() {
            let names = list(all.iter().map(|&path| index.name(path)));
            return Err(Diagnostic::error(
                "no-cluster",
                &origin,
                format!(
                    "no FlexRay cluster is called {}; there is {names}",
                    wanted.unwrap_or_default()
                ),
            ));
        }
        Ok(chosen)
    }

    /// References to PDUs, or to their triggerings, other than those that put them on this cluster.
    fn pdu_referrers(&self, cluster: PathId) -> FxHashMap<PathId, El<'a>> {
        let index = &self.index;
        let is_usual = |el: &&El| {
            let owner = index.path(**el);
            match index.kind(owner) {
                "PDU-TO-FRAME-MAPPING" | "I-SIGNAL-I-PDU-GROUP" => true,
                "PDU-TRIGGERING" | "I-PDU-TRIGGERING" => index.parent(index.parent(owner)) == cluster,
                kind => kind.ends_with("FRAME-TRIGGERING"),
            }
        };
        let pdu = |&el: &El<'a>| {
            let target = index.resolve(el).ok()?;
            let triggered = index
                .elements(target)
                .find_map(|triggering| self.optional_target(triggering, "I-PDU-REF"));
            Some((triggered.unwrap_or(target), el))
        };
        index
            .pdu_references
            .iter()
            .filter(|el| !is_usual(el))
            .filter_map(pdu)
            .collect()
    }

    /// One ECU's files in two folders are more likely two variants than parts of one.
    fn warn_of_merged_variants(&self) {
        let index = &self.index;
        let files_of = |kind| index.of_kind(kind).iter().flat_map(|&path| index.elements(path));
        let ecus = |file: usize| {
            files_of("ECU-INSTANCE")
                .filter(|el| el.file == file)
                .map(|el| index.path(el))
                .collect::<Vec<_>>()
        };
        let folder = |el: &El<'a>| std::path::Path::new(&**el.node.document().name()).parent();
        let systems: Vec<_> = files_of("SYSTEM").map(|system| (system, ecus(system.file))).collect();
        for (position, (system, own)) in systems.iter().enumerate() {
            let is_rival = |(other, theirs): &&(El<'a>, Vec<PathId>)| {
                let is_same = if is_extract(*system) || is_extract(*other) {
                    own.len() == 1 && own == theirs
                } else {
                    own.iter().any(|ecu| theirs.contains(ecu))
                };
                is_same
                    && folder(other) != folder(system)
                    && self.file_scopes[other.file] == self.file_scopes[system.file]
            };
            if let Some((other, _)) = systems[..position].iter().find(is_rival) {
                let message = format!(
                    "{} describes the same ECUs, and the two are merged; if they are variants, use --variant or --variant-folders",
                    self.origin(*other)
                );
                return self.report(Diagnostic::warning("merged", &self.origin(*system), message));
            }
        }
    }

    /// The notes that varislot left on the element under `key`.
    pub(crate) fn noted(&self, path: PathId, key: &str) -> Vec<El<'a>> {
        let has = |el: &El, gid: &str| el.node.attribute("GID").is_some_and(|value| value == gid);
        self.below(path, "ADMIN-DATA/SDGS/SDG/SD")
            .into_iter()
            .filter(|note| has(note, key) && has(&note.parent(), MARKER))
            .collect()
    }

    fn older(&self, path: PathId) -> VariantSet {
        let variant = |note: El| self.variants.names.iter().position(|name| *name == note.node.text());
        self.noted(path, "released").into_iter().filter_map(variant).collect()
    }
}

impl Shared {
    fn read(project: &Project) -> Self {
        let (index, conditions, file_scopes) = (&project.index, &project.conditions, &project.file_scopes);
        let (mut listed, mut has_list): (FxHashMap<PathId, VariantSet>, _) = (FxHashMap::default(), VariantSet::EMPTY);
        let mut has_extracts = false;
        let read_lists = || {
            for system in index
                .of_kind("SYSTEM")
                .iter()
                .flat_map(|&system| index.elements(system))
            {
                has_extracts |= is_extract(system);
                system.node.visit("FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF", &mut |node| {
                    has_list.add(&file_scopes[system.file]);
                    if let Ok(path) = index.resolve(system.at(node)) {
                        listed
                            .entry(path)
                            .or_default()
                            .add(conditions.of_entry(system.at(node), file_scopes));
                    }
                });
            }
        };
        let mappings = index
            .of_kind("I-SIGNAL-TO-I-PDU-MAPPING")
            .iter()
            .flat_map(|&mapping| index.elements(mapping));
        let mapped = mappings.filter_map(|el| {
            Some((
                index.resolve(el.find("I-SIGNAL-REF")?).ok()?,
                index.parent(index.path(el)),
            ))
        });
        let ((), mapped) = rayon::join(read_lists, || mapped.collect());
        let is_usual = |el: &&El| index.kind(index.path(**el)).ends_with("FRAME-TRIGGERING");
        let entangled = index
            .frame_references
            .iter()
            .filter(|el| !is_usual(el))
            .filter_map(|&el| index.resolve(el).ok())
            .collect();
        Self {
            listed,
            has_list,
            mapped,
            entangled,
            has_extracts,
        }
    }
}

pub(crate) fn is_extract(system: El) -> bool {
    system
        .node
        .child("CATEGORY")
        .is_some_and(|category| category.text().ends_with("_EXTRACT"))
}

impl Reader<'_, '_> {
    fn read(&mut self, cluster: PathId) {
        let channels = self.find_channels(cluster);
        channels
            .iter()
            .for_each(|&(channel, path)| self.read_connectors(channel, path));
        channels
            .iter()
            .for_each(|&(channel, path)| self.read_pdu_triggerings(channel, path));
        channels
            .iter()
            .for_each(|&(channel, path)| self.read_frames(channel, path));
        self.nest_pdus();
        self.network.complete_routes();
        self.settle_guests();
        channels
            .iter()
            .for_each(|&(channel, path)| self.read_signal_triggerings(channel, path));
        self.read_key_slots();
        self.read_timing_extensions(cluster);
        self.report_unmapped_variants();
        for (pdu, faults) in self.network.pdus.iter().zip(std::mem::take(&mut self.pdu_faults)) {
            faults
                .into_iter()
                .filter(|_| is_routed(&pdu.routes))
                .for_each(|fault| self.project.report(fault));
        }
        if self.network.pdus.len() + self.network.signals.len() > MAX_ITEMS {
            self.project.report(Diagnostic::error(
                "limit",
                &self.network.cluster.label.origin,
                format!("more than {MAX_ITEMS} PDUs and signals"),
            ));
        }
        if self.shared.has_extracts {
            let message = "ECU extracts show only the slots that their ECUs use, so a slot that none of them shows may still be taken; \
                           give the extracts of all senders, or list such slots under reserved_slots in the settings";
            self.project.report(Diagnostic::note(
                "extracts",
                &self.network.cluster.label.origin,
                message,
            ));
        }
    }

    /// The variants that have the element and, if some SYSTEM lists it, do list it.
    fn in_use(&self, path: PathId) -> VariantSet {
        let live = self.project.live_path(path);
        let Some(listed) = self.shared.listed.get(&path) else {
            return live;
        };
        let unconcerned = self.network.scopes.iter().filter(|scope| !scope.intersects(listed));
        live.and(&VariantSet::union(unconcerned.chain([listed])))
    }

    fn warn(&self, label: &Label, code: &'static str, message: String) {
        self.project.report(Diagnostic::warning(code, &label.origin, message));
    }

    /// The named children of a channel at `steps`, sorted by name so that the order of the files does not matter.
    fn members(&self, channel: PathId, steps: &str) -> Vec<PathId> {
        let index = &self.project.index;
        let mut paths: Vec<PathId> = self
            .project
            .below(channel, steps)
            .into_iter()
            .map(|el| index.path(el))
            .filter(|&path| path != channel)
            .collect();
        paths.sort_unstable();
        paths.dedup();
        paths.sort_by_key(|&path| index.text(path));
        paths
    }
}
