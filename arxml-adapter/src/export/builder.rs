//! One variant's description while it is being built.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::Channel;
use varislot_core::description::{Losses, Prose, Variant};
use varislot_xml_edit::Element;

use super::catalog::{Catalogs, Place};
use super::document::listed;
use super::topology::connector_name;
use crate::elements::{Direction, named, port, reference};

/// The ECUs that send and receive something.
#[derive(Clone, Default)]
pub struct Ends {
    pub senders: BTreeSet<usize>,
    pub receivers: BTreeSet<usize>,
}

/// The names of the elements around one kind of port.
pub struct PortKind {
    pub port: &'static str,
    pub reference: &'static str,
    pub list: &'static str,
}

pub struct Builder<'b> {
    pub variant: Variant<'b>,
    pub catalogs: &'b mut Catalogs,
    pub losses: &'b mut Losses,
    pub cluster_name: String,
    /// One for each ECU of the network.
    pub ecus: Vec<Place>,
    pub packages: BTreeMap<String, Vec<Element>>,
    /// The entries of the SYSTEM.
    pub listed: Vec<Element>,
    /// By ECU and channel.
    pub ports: FxHashMap<(usize, Channel), Vec<Element>>,
    /// How often each signal has been mapped, by its key.
    pub mapped: FxHashMap<String, usize>,
    paths: FxHashSet<String>,
}

impl<'b> Builder<'b> {
    pub fn new(variant: Variant<'b>, catalogs: &'b mut Catalogs, losses: &'b mut Losses) -> Self {
        let network = variant.network;
        let labels = network.ecus.iter().map(|ecu| &ecu.label);
        let ecus = labels.map(|label| {
            catalogs
                .ecus
                .place("Ecus", &losses.legal_name(label), label.key.clone())
        });
        Self {
            variant,
            ecus: ecus.collect(),
            cluster_name: losses.legal_name(&network.cluster.label),
            catalogs,
            losses,
            packages: BTreeMap::new(),
            listed: Vec::new(),
            ports: FxHashMap::default(),
            mapped: FxHashMap::default(),
            paths: FxHashSet::default(),
        }
    }

    pub fn channel_path(&self, channel: Channel) -> String {
        format!("/Topology/{}/{channel}", self.cluster_name)
    }

    /// Puts an element in its package, unless it is there. Says whether it was new.
    pub fn add(&mut self, place: &Place, element: Element) -> bool {
        let is_new = self.paths.insert(place.path());
        if is_new {
            self.packages.entry(place.package.clone()).or_default().push(element);
        }
        is_new
    }

    /// The same for an element that the SYSTEM must list.
    pub fn add_listed(&mut self, place: &Place, element: Element) {
        let entry = listed(element.name, &place.path());
        if self.add(place, element) {
            self.listed.push(entry);
        }
    }

    /// Gives the ECUs their ports for a triggering, and returns its references to them.
    pub fn port_references(
        &mut self,
        kind: &PortKind,
        triggering: &str,
        channel: Channel,
        ends: &Ends,
    ) -> Option<Element> {
        let mut references = Vec::new();
        for (ecus, direction, suffix) in [
            (&ends.senders, Direction::Out, "Tx"),
            (&ends.receivers, Direction::In, "Rx"),
        ] {
            let name = format!("{triggering}_{suffix}");
            for &ecu in ecus {
                let ports = self.ports.entry((ecu, channel)).or_default();
                ports.push(port(kind.port, &name, direction));
                let path = format!("{}/{}/{name}", self.ecus[ecu].path(), connector_name(channel));
                references.push(reference(kind.reference, kind.port, &path));
            }
        }
        Element::list(kind.list, references)
    }
}

/// An element with its names and its description.
pub fn described(kind: &'static str, name: &str, prose: &Prose) -> Element {
    let in_any_language =
        |paragraph: &'static str, text: &String| Element::text(paragraph, text).attribute("L", "FOR-ALL");
    let long_name = prose
        .long_name
        .as_ref()
        .map(|text| in_any_language("L-4", text).inside(&["LONG-NAME"]));
    let description = prose
        .description
        .as_ref()
        .map(|text| in_any_language("L-2", text).inside(&["DESC"]));
    named(kind, name).with(long_name).with(description)
}

pub fn byte_order(name: &'static str, big_endian: bool) -> Element {
    let order = if big_endian { "FIRST" } else { "LAST" };
    Element::text(name, format!("MOST-SIGNIFICANT-BYTE-{order}"))
}
