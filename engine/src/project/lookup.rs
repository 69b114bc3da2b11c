//! Finds the PDUs, signals and ECUs that the settings name.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use varislot_core::interruption::checkpoint;
use varislot_core::{Label, Network, PduKind, is_routed, list, suggest};
use wildmatch::WildMatch;

use super::name_ends::NameEnds;

/// A suggestion compares a name with all others, so a table full of wrong names gets only this many.
const MOST_SUGGESTIONS: u32 = 20;

/// A PDU or signal, by the index of its network and its index there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ItemRef {
    pub network: usize,
    pub kind: ItemKind,
    pub index: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Pdu,
    Signal,
}

/// Whether a name must have the project's letter case. A spreadsheet's often does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Exact,
    Any,
}

/// A PDU, signal or signal group on one cluster.
struct Element {
    label: Label,
    items: Vec<ItemRef>,
    /// Whether the scheduler finds it a place of its own. A pattern stands for these alone.
    is_placed: bool,
}

/// Everything that a short name, path or pattern can stand for.
pub struct ItemNames {
    elements: Vec<Element>,
    /// Indices into the elements, by short name and by path.
    by_spelling: FxHashMap<String, Vec<usize>>,
    /// The spellings, by their lower case.
    by_lower_case: OnceCell<FxHashMap<String, Vec<String>>>,
    /// Those of the elements that a pattern can stand for.
    ends_of_names: OnceCell<NameEnds>,
    ends_of_paths: OnceCell<NameEnds>,
    suggestions_made: Cell<u32>,
}

pub fn is_pattern(name: &str) -> bool {
    name.contains(['*', '?'])
}

impl ItemNames {
    pub fn new(networks: &[Network]) -> Self {
        let mut names = Self {
            elements: Vec::new(),
            by_spelling: FxHashMap::default(),
            by_lower_case: OnceCell::new(),
            ends_of_names: OnceCell::new(),
            ends_of_paths: OnceCell::new(),
            suggestions_made: Cell::new(0),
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
            self.add(Element {
                label: pdu.label.clone(),
                items: vec![item(ItemKind::Pdu, index)],
                is_placed: pdu.kind != PduKind::Packed && is_routed(&pdu.routes),
            });
        }

        let carriers = network.carriers();
        let is_placed = |signal: usize| network.is_loose(signal, &carriers[signal]);
        let mut members = vec![Vec::new(); network.signal_groups.len()];
        for (index, signal) in network.signals.iter().enumerate() {
            if let Some(group) = signal.group {
                members[group].push(item(ItemKind::Signal, index));
            }
        }
        for (label, members) in network.signal_groups.iter().zip(members) {
            self.add(Element {
                label: label.clone(),
                is_placed: members.iter().all(|member| is_placed(member.index)),
                items: members,
            });
        }
        for (index, signal) in network.signals.iter().enumerate() {
            self.add(Element {
                label: signal.label.clone(),
                items: vec![item(ItemKind::Signal, index)],
                is_placed: is_placed(index),
            });
        }
    }

    fn add(&mut self, element: Element) {
        checkpoint();
        for spelling in BTreeSet::from([&element.label.name, &element.label.key]) {
            let known = self.by_spelling.entry(spelling.clone()).or_default();
            known.push(self.elements.len());
        }
        self.elements.push(element);
    }

    /// Whether the text is a name as it stands. One with `*` or `?` is a pattern only if nothing has that name.
    pub fn is_exact(&self, name: &str) -> bool {
        !is_pattern(name) || self.by_spelling.contains_key(name)
    }

    /// The PDUs and signals that a name or pattern stands for. It is an error if there are none.
    pub fn find(&self, name: &str, case: Case) -> Result<Vec<ItemRef>, String> {
        checkpoint();
        if !self.is_exact(name) {
            return self.matching(name, case);
        }
        match case {
            Case::Exact => self.named(name),
            Case::Any => self.named(self.respelled(name)),
        }
    }

    /// The shortest text that stands for just this element.
    pub fn shortest<'l>(&self, label: &'l Label) -> &'l str {
        if self.named(&label.name).is_ok() {
            &label.name
        } else {
            &label.key
        }
    }

    /// The name as the project spells it, if only its letter case differs.
    fn respelled<'n>(&'n self, name: &'n str) -> &'n str {
        if self.by_spelling.contains_key(name) {
            return name;
        }
        let spellings = self.by_lower_case.get_or_init(|| {
            let mut spellings: FxHashMap<String, Vec<String>> = FxHashMap::default();
            for spelling in self.by_spelling.keys() {
                spellings
                    .entry(spelling.to_ascii_lowercase())
                    .or_default()
                    .push(spelling.clone());
            }
            spellings
        });
        match spellings.get(&name.to_ascii_lowercase()).map(Vec::as_slice) {
            Some([only]) => only,
            _ => name,
        }
    }

    /// One element, which may be on several clusters.
    fn named(&self, name: &str) -> Result<Vec<ItemRef>, String> {
        let Some(indices) = self.by_spelling.get(name) else {
            return Err(format!("no PDU or signal is called `{name}`{}", self.suggestion(name)));
        };
        let found: Vec<&Element> = indices.iter().map(|&index| &self.elements[index]).collect();
        if found.iter().any(|element| element.label.key != found[0].label.key) {
            return Err(format!(
                "`{name}` could be {}; give the path",
                list(found.iter().map(|element| &element.label.key))
            ));
        }
        Ok(found.iter().flat_map(|element| &element.items).copied().collect())
    }

    fn suggestion(&self, name: &str) -> String {
        if self.suggestions_made.get() == MOST_SUGGESTIONS {
            return String::new();
        }
        self.suggestions_made.set(self.suggestions_made.get() + 1);

        let mut known: Vec<&str> = self.by_spelling.keys().map(String::as_str).collect();
        known.sort_unstable_by_key(|name| (name.starts_with('/'), *name));
        suggest::closest(name, known)
    }

    /// A pattern with a slash is for paths, and any other for short names.
    fn matching(&self, pattern: &str, case: Case) -> Result<Vec<ItemRef>, String> {
        let matcher = match case {
            Case::Exact => WildMatch::new(pattern),
            Case::Any => WildMatch::new_case_insensitive(pattern),
        };
        let is_for_paths = pattern.contains('/');
        let spelling = |element: usize| {
            let Label { name, key, .. } = &self.elements[element].label;
            if is_for_paths { key.as_str() } else { name }
        };
        let ends = if is_for_paths {
            &self.ends_of_paths
        } else {
            &self.ends_of_names
        };
        let ends = ends.get_or_init(|| {
            let placed = (0..self.elements.len()).filter(|&element| self.elements[element].is_placed);
            NameEnds::new(placed.map(|element| (element, spelling(element))))
        });

        let mut items = Vec::new();
        for element in ends.candidates(pattern) {
            if matcher.matches(spelling(element)) {
                items.extend(&self.elements[element].items);
            }
        }
        if items.is_empty() {
            return Err(format!(
                "`{pattern}` matches no PDU or loose signal of the static segment"
            ));
        }
        Ok(items)
    }
}

pub fn find_ecu(network: &Network, name: &str) -> Option<usize> {
    network.ecus.iter().position(|ecu| ecu.label.is(name))
}

/// The same, or else the only ECU whose name differs in letter case alone.
pub fn find_ecu_in_any_case(network: &Network, name: &str) -> Option<usize> {
    let mut alike = (0..network.ecus.len()).filter(|&ecu| network.ecus[ecu].label.name.eq_ignore_ascii_case(name));
    match (find_ecu(network, name), alike.next(), alike.next()) {
        (Some(exact), ..) => Some(exact),
        (None, Some(only), None) => Some(only),
        _ => None,
    }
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
