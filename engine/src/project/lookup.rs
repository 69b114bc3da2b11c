//! Finds the PDUs, signals and ECUs that the settings name.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use varislot_core::{Label, Network, list, suggest};

/// A PDU or signal, by the index of its network and its index there.
#[derive(Clone, Copy)]
pub struct ItemRef {
    pub network: usize,
    pub kind: ItemKind,
    pub index: usize,
}

#[derive(Clone, Copy)]
pub enum ItemKind {
    Pdu,
    Signal,
}

/// A PDU, signal or signal group on one cluster.
struct Element {
    key: String,
    items: Vec<ItemRef>,
}

/// Everything that a short name or path can stand for.
pub struct ItemNames {
    elements: FxHashMap<String, Vec<Element>>,
}

impl ItemNames {
    pub fn new(networks: &[Network]) -> Self {
        let mut names = Self {
            elements: FxHashMap::default(),
        };
        for (index, network) in networks.iter().enumerate() {
            names.add_network(index, network);
        }
        names
    }

    fn add_network(&mut self, number: usize, network: &Network) {
        let item = |kind, index| ItemRef {
            network: number,
            kind,
            index,
        };
        for (index, pdu) in network.pdus.iter().enumerate() {
            self.add(&pdu.label, &[item(ItemKind::Pdu, index)]);
        }

        let mut members = vec![Vec::new(); network.signal_groups.len()];
        for (index, signal) in network.signals.iter().enumerate() {
            if let Some(group) = signal.group {
                members[group].push(item(ItemKind::Signal, index));
            }
        }
        for (label, members) in network.signal_groups.iter().zip(members) {
            self.add(label, &members);
        }
        for (index, signal) in network.signals.iter().enumerate() {
            self.add(&signal.label, &[item(ItemKind::Signal, index)]);
        }
    }

    fn add(&mut self, label: &Label, items: &[ItemRef]) {
        for spelling in BTreeSet::from([&label.name, &label.key]) {
            let element = Element {
                key: label.key.clone(),
                items: items.to_vec(),
            };
            self.elements.entry(spelling.clone()).or_default().push(element);
        }
    }

    /// The name as the project spells it, if only its letter case differs.
    pub fn respelled<'n>(&'n self, name: &'n str) -> &'n str {
        if self.elements.contains_key(name) {
            name
        } else {
            respelled(name, self.elements.keys().map(String::as_str))
        }
    }

    /// The PDUs and signals that the name stands for: one element, which may be on several clusters.
    pub fn find(&self, name: &str) -> Result<Vec<ItemRef>, String> {
        let Some(found) = self.elements.get(name) else {
            let mut known: Vec<&str> = self.elements.keys().map(String::as_str).collect();
            known.sort_unstable_by_key(|name| (name.starts_with('/'), *name));
            return Err(format!(
                "no PDU or signal is called `{name}`{}",
                suggest::closest(name, known)
            ));
        };
        if found.iter().any(|element| element.key != found[0].key) {
            return Err(format!(
                "`{name}` could be {}; give the path",
                list(found.iter().map(|element| &element.key))
            ));
        }
        Ok(found.iter().flat_map(|element| &element.items).copied().collect())
    }
}

/// The one known name that differs from `name` in letter case at most, or else `name` itself.
pub fn respelled<'n>(name: &'n str, known: impl Iterator<Item = &'n str>) -> &'n str {
    let alike: BTreeSet<&str> = known.filter(|known| known.eq_ignore_ascii_case(name)).collect();
    match alike.first() {
        Some(only) if alike.len() == 1 => only,
        _ => name,
    }
}

pub fn find_ecu(network: &Network, name: &str) -> Option<usize> {
    network.ecus.iter().position(|ecu| ecu.label.is(name))
}

pub fn unknown_ecu(networks: &[Network], name: &str) -> String {
    let known = networks
        .iter()
        .flat_map(|network| &network.ecus)
        .map(|ecu| &*ecu.label.name);
    format!(
        "no ECU on the cluster is called `{name}`{}",
        suggest::closest(name, known)
    )
}
