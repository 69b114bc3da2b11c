//! One variant's file while it is being written, and the ids of its elements.

use std::collections::{BTreeMap, BTreeSet};

use varislot_core::description::{Description, Group, Losses, PduContent, Prose, Purpose, SignalFacts, Variant};
use varislot_core::{Label, Namespace, Network};
use varislot_xml_edit::Element;

use crate::elements::named;
use crate::purposes;

/// Ids come from names, so they are the same in every variant and stay when other elements come and go.
/// Those of parts join the ids of their owners with a dot, which no other id has.
pub struct Ids {
    /// In the order of the network.
    pub ecus: Vec<String>,
    pub pdus: Vec<String>,
    pub frames: Vec<String>,
    /// By key.
    signals: BTreeMap<String, String>,
    groups: BTreeMap<String, String>,
}

impl Ids {
    pub fn of(network: &Network, description: &Description) -> Self {
        let contents = description.pdus.values().flat_map(|contents| contents.values());
        let contents: Vec<&PduContent> = contents.flat_map(PduContent::with_parts).collect();
        let signals = contents.iter().flat_map(|content| &content.signals);
        let groups = contents.iter().flat_map(|content| &content.groups);
        Self {
            ecus: assign("Ecu", network.ecus.iter().map(|ecu| &ecu.label).collect()),
            pdus: assign("Pdu", network.pdus.iter().map(|pdu| &pdu.label).collect()),
            frames: assign("Frame", network.frames.iter().map(|frame| &frame.label).collect()),
            signals: assign_by_key("Signal", signals.map(|placed| &placed.signal.label)),
            groups: assign_by_key("Group", groups.map(|group| &group.label)),
        }
    }

    pub fn signal(&self, key: &str) -> &str {
        self.signals.get(key).map_or("", String::as_str)
    }

    pub fn group(&self, key: &str) -> &str {
        self.groups.get(key).map_or("", String::as_str)
    }
}

/// Namesakes go by their keys.
fn assign(prefix: &str, labels: Vec<&Label>) -> Vec<String> {
    let mut keys_of_name: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for label in &labels {
        keys_of_name.entry(&label.name).or_default().insert(&label.key);
    }
    let mut ids = Namespace::default();
    let mut id = |label: &Label| {
        let is_shared = keys_of_name[&*label.name].len() > 1;
        let stem = if is_shared {
            label.key.trim_start_matches('/')
        } else {
            &label.name
        };
        ids.unique(&format!("{prefix}_{stem}"))
    };
    labels.iter().map(|label| id(label)).collect()
}

fn assign_by_key<'l>(prefix: &str, labels: impl Iterator<Item = &'l Label>) -> BTreeMap<String, String> {
    let distinct: BTreeMap<&str, &Label> = labels.map(|label| (&*label.key, label)).collect();
    let ids = assign(prefix, distinct.values().copied().collect());
    distinct.into_keys().map(str::to_owned).zip(ids).collect()
}

pub struct Writer<'w> {
    pub variant: Variant<'w>,
    pub ids: &'w Ids,
    pub losses: &'w mut Losses,
    /// Those in the PDUs that have been written, by id.
    pub signals: BTreeMap<&'w str, &'w SignalFacts>,
    pub groups: BTreeMap<&'w str, &'w Group>,
}

impl<'w> Writer<'w> {
    pub fn new(variant: Variant<'w>, ids: &'w Ids, losses: &'w mut Losses) -> Self {
        Self {
            variant,
            ids,
            losses,
            signals: BTreeMap::new(),
            groups: BTreeMap::new(),
        }
    }

    /// An element with its id, its names and its description.
    pub fn described(&mut self, kind: &'static str, id: &str, label: &Label, prose: &Prose) -> Element {
        named(kind, id, &self.losses.legal_name(label))
            .with(prose.long_name.as_ref().map(|text| Element::text("ho:LONG-NAME", text)))
            .with(prose.description.as_ref().map(|text| Element::text("ho:DESC", text)))
    }

    /// The value of a FRAME-TYPE or PDU-TYPE.
    pub fn type_word(&mut self, noun: &'static str, label: &Label, purpose: &Purpose) -> &'static str {
        purposes::word(purpose).unwrap_or_else(|| {
            self.losses
                .add(noun, label, "FIBEX has no such type, so it is exported as OTHER");
            "OTHER"
        })
    }
}

/// Marks a cluster, channel, controller or connector as FlexRay's.
pub fn of_flexray(element: Element) -> Element {
    let kind = element.name.trim_start_matches("fx:");
    element.attribute("xsi:type", format!("flexray:{kind}-TYPE"))
}
