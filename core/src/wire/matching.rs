//! Finds the same elements and variants in two networks.

use rustc_hash::FxHashMap;

use super::entries::Entry;
use crate::{Label, Network, ONLY_VARIANT, VariantSet};

/// For each new label the index of the old one with its key or, failing that, the only other one with its short name.
pub fn match_labels(old: &[&Label], new: &[&Label]) -> Vec<Option<usize>> {
    if old.is_empty() || new.is_empty() {
        return vec![None; new.len()];
    }
    let by_key: FxHashMap<&str, usize> = old
        .iter()
        .enumerate()
        .map(|(index, label)| (&*label.key, index))
        .collect();
    let mut matches: Vec<Option<usize>> = new.iter().map(|label| by_key.get(&*label.key).copied()).collect();
    match_rest_by_name(old, new, &mut matches);
    matches
}

/// The labels of one short name that have no match yet.
#[derive(Default)]
struct Namesakes {
    old: Vec<usize>,
    new: Vec<usize>,
}

fn match_rest_by_name(old: &[&Label], new: &[&Label], matches: &mut [Option<usize>]) {
    let mut is_taken = vec![false; old.len()];
    let mut by_name: FxHashMap<&str, Namesakes> = FxHashMap::default();
    for (index, label) in new.iter().enumerate() {
        match matches[index] {
            Some(partner) => is_taken[partner] = true,
            None => by_name.entry(&label.name).or_default().new.push(index),
        }
    }

    for (index, label) in old.iter().enumerate() {
        if !is_taken[index]
            && let Some(namesakes) = by_name.get_mut(&*label.name)
        {
            namesakes.old.push(index);
        }
    }

    for namesakes in by_name.values() {
        if let ([old], [new]) = (&namesakes.old[..], &namesakes.new[..]) {
            matches[*new] = Some(*old);
        }
    }
}

/// For each PDU of the new network, the old one's.
pub fn match_pdus(old: &Network, new: &Network) -> Vec<Option<usize>> {
    let old: Vec<&Label> = old.pdus.iter().map(|pdu| &pdu.label).collect();
    let new: Vec<&Label> = new.pdus.iter().map(|pdu| &pdu.label).collect();
    match_labels(&old, &new)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Pdu,
    Signal,
}

fn kind(entry: &Entry) -> Kind {
    if entry.is_signal { Kind::Signal } else { Kind::Pdu }
}

/// Matches PDUs with PDUs and signals with signals, then items of the bit layout with signals.
pub fn match_entries(old: &[Entry], new: &[Entry]) -> Vec<Option<usize>> {
    use Kind::{Pdu, Signal};

    let mut matches = vec![None; new.len()];
    let mut is_taken = vec![false; old.len()];
    for (old_kind, new_kind) in [(Pdu, Pdu), (Signal, Signal), (Pdu, Signal), (Signal, Pdu)] {
        if old_kind == Signal && new_kind == Signal {
            match_whole_pdus(old, new, &mut matches, &mut is_taken);
        }
        let olds: Vec<usize> = (0..old.len())
            .filter(|&i| kind(&old[i]) == old_kind && !is_taken[i])
            .collect();
        let news: Vec<usize> = (0..new.len())
            .filter(|&i| kind(&new[i]) == new_kind && matches[i].is_none())
            .collect();

        let found = match_labels(&labels(old, &olds), &labels(new, &news));
        for (index, found) in news.into_iter().zip(found) {
            if let Some(found) = found {
                matches[index] = Some(olds[found]);
                is_taken[olds[found]] = true;
            }
        }
    }
    matches
}

/// A PDU becomes a loose signal on its way through a format without PDUs. That signal stands for the PDU, and not for a
/// signal of the same name inside it.
fn match_whole_pdus(old: &[Entry], new: &[Entry], matches: &mut [Option<usize>], is_taken: &mut [bool]) {
    let (old_pdus, new_pdus) = (pdus_with_namesakes(old), pdus_with_namesakes(new));
    let counterpart = |entry: &Entry, pdus: &FxHashMap<&str, usize>, entries: &[Entry]| {
        let pdu = *pdus.get(&*entry.label.name)?;
        (entry.is_signal && entry.is_item && entry.bits == entries[pdu].bits).then_some(pdu)
    };
    let forward = (0..new.len()).filter_map(|now| Some((counterpart(&new[now], &old_pdus, old)?, now)));
    let backward = (0..old.len()).filter_map(|before| Some((before, counterpart(&old[before], &new_pdus, new)?)));
    for (before, now) in forward.chain(backward) {
        if matches[now].is_none() && !is_taken[before] {
            matches[now] = Some(before);
            is_taken[before] = true;
        }
    }
}

/// The PDUs that move whole and hold a signal of their own name, by that name.
fn pdus_with_namesakes<'e>(entries: &[Entry<'e>]) -> FxHashMap<&'e str, usize> {
    let inner = entries.iter().filter(|entry| entry.is_signal && !entry.is_item);
    let carriers = inner.filter_map(|entry| entry.carrier.filter(|&pdu| entries[pdu].label.name == entry.label.name));
    carriers.map(|pdu| (&*entries[pdu].label.name, pdu)).collect()
}

fn labels<'a>(entries: &[Entry<'a>], indices: &[usize]) -> Vec<&'a Label> {
    indices.iter().map(|&index| entries[index].label).collect()
}

/// Translates variant sets of an old network into those of a new one, by name.
/// A project without variants stands for all of the other's.
pub struct VariantMap {
    /// For each old variant. `None` if each has kept its index.
    new_variants: Option<Vec<VariantSet>>,
}

impl VariantMap {
    pub fn new(old: &Network, new: &Network) -> Self {
        let new_variants = if old.variants == [ONLY_VARIANT] || new.variants == [ONLY_VARIANT] {
            Some(vec![new.all_variants(); old.variants.len()])
        } else if new.variants.starts_with(&old.variants) {
            None
        } else {
            Some(namesakes(&old.variants, &new.variants))
        };
        Self { new_variants }
    }

    pub fn translate(&self, variants: &VariantSet) -> VariantSet {
        match &self.new_variants {
            Some(new_variants) => VariantSet::union(variants.iter().map(|variant| &new_variants[variant])),
            None => variants.clone(),
        }
    }
}

/// For each old name, the new variants that have it.
fn namesakes(old: &[String], new: &[String]) -> Vec<VariantSet> {
    let mut by_name: FxHashMap<&String, VariantSet> = FxHashMap::default();
    for (variant, name) in new.iter().enumerate() {
        by_name.entry(name).or_default().insert(variant);
    }
    let of_name = |name| by_name.get(name).cloned().unwrap_or_default();
    old.iter().map(of_name).collect()
}
