//! What changed between two schedules.

mod cause;
mod segments;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::wire::{Entry, Position, VariantMap, entries, match_entries};
use crate::{Network, Origin, PduKind, Presence, VariantSet, list};
pub use segments::{Crossing, crossings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Moved,
    /// In the same place, but with another size, sender, update bit, receiver or set of variants.
    Changed,
    Added,
    Removed,
}

impl ChangeKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Moved => "moved",
            Self::Changed => "changed",
            Self::Added => "added",
            Self::Removed => "removed",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    pub kind: ChangeKind,
    pub name: String,
    pub origin: Origin,
    pub sender: String,
    pub from: Option<Position>,
    pub to: Option<Position>,
    /// The variants that the change applies to.
    pub variants: VariantNames,
    /// Those of them that had the item before.
    pub disturbed: VariantSet,
    pub reason: String,
    /// The variants that did not have the item before.
    pub joined: VariantSet,
    /// The variants in which a PDU that stayed in place gained an update bit.
    pub gained_update_bit: VariantSet,
    /// The variants that had the item and lose it, or now have it with another size or sender.
    pub altered: VariantSet,
}

/// The reason for a move that the two schedules do not explain.
pub const PLACED_ANEW: &str = "it was placed anew";

/// A set of variants that can give their names.
#[derive(Clone, Debug)]
pub struct VariantNames(VariantSet, Arc<[String]>);

impl VariantNames {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|variant| &*self.1[variant])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Diff {
    pub changes: Vec<Change>,
    /// ECUs that send or receive something that changed.
    pub affected: BTreeSet<String>,
    pub untouched: BTreeSet<String>,
    /// Whether any item is on both sides.
    pub is_related: bool,
}

struct Side<'a> {
    network: &'a Network,
    variants: Arc<[String]>,
    entries: Vec<Entry<'a>>,
    /// The index of each entry on the other side.
    partner: Vec<Option<usize>>,
}

struct Comparison<'a> {
    old: Side<'a>,
    new: Side<'a>,
    variants: VariantMap,
    presence: Vec<Presence>,
    /// The old entries in each slot that are not just part of another.
    by_slot: BTreeMap<u32, Vec<usize>>,
}

pub fn diff(old: &Network, new: &Network) -> Diff {
    let comparison = Comparison::new(old, new);
    let mut diff = Diff {
        is_related: comparison.new.partner.iter().any(Option::is_some),
        ..Diff::default()
    };
    let mut has_moved = vec![false; comparison.new.entries.len()];
    let (covered_old, covered_new) = (
        comparison.old.covered(&comparison.new),
        comparison.new.covered(&comparison.old),
    );
    for (index, entry) in comparison
        .new
        .entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| !entry.positions.is_empty())
    {
        let partner = comparison.new.partner[index];
        let change = match partner.filter(|&before| !comparison.old.entries[before].positions.is_empty()) {
            Some(_) if !entry.is_signal && new.pdus[index].kind == PduKind::Packed => None,
            Some(before) if entry.carrier.is_some_and(|pdu| has_moved[pdu]) => {
                let with_pdu = |change| Change {
                    reason: "the PDU that it was put in moves".to_owned(),
                    ..change
                };
                entry
                    .is_item
                    .then(|| comparison.moved(before, index))
                    .flatten()
                    .map(with_pdu)
            }
            Some(before) => comparison
                .moved(before, index)
                .or_else(|| comparison.changed(before, index)),
            None => (!covered_new[index]).then(|| comparison.new.change(ChangeKind::Added, index)),
        };
        if let Some(mut change) = change {
            if let Some(before) = partner {
                let old = &comparison.old.entries[before];
                let had = comparison.variants.translate(&sent(old));
                let is_same = old.bits == entry.bits && comparison.new_sender(before, index).is_none();
                change.joined = change.joined.minus(&had);
                change.altered = if is_same { had.minus(&sent(entry)) } else { had };
            }
            has_moved[index] = change.kind == ChangeKind::Moved;
            diff.affected.extend(comparison.new.ecus(index));
            diff.affected
                .extend(partner.into_iter().flat_map(|before| comparison.old.ecus(before)));
            diff.changes.push(change);
        }
    }
    for (index, entry) in comparison.old.entries.iter().enumerate() {
        let is_gone = comparison.old.partner[index].is_none_or(|now| comparison.new.entries[now].positions.is_empty());
        if is_gone && !entry.positions.is_empty() && !covered_old[index] {
            diff.affected.extend(comparison.old.ecus(index));
            let altered = comparison.variants.translate(&sent(entry));
            diff.changes.push(Change {
                altered,
                ..comparison.old.change(ChangeKind::Removed, index)
            });
        }
    }
    diff.affected.extend(reframed_ecus(old, new));
    diff.changes.sort_by_key(|change| change.kind);
    diff.untouched = new
        .ecus
        .iter()
        .map(|ecu| ecu.label.name.clone())
        .filter(|ecu| !diff.affected.contains(ecu))
        .collect();
    diff
}

/// ECUs whose frames or key slots differ although their own items may not, as when a frame was split.
/// A change of the cluster's parameters reaches every ECU.
fn reframed_ecus(old: &Network, new: &Network) -> Vec<String> {
    let shape = |network: &Network| {
        (
            network.cluster.cycle_ns,
            network.cluster.payload_bits,
            network.cluster.static_slots,
        )
    };
    let views = |network: &Network| {
        let mut views: BTreeMap<String, BTreeSet<_>> = BTreeMap::new();
        for (index, ecu) in network.ecus.iter().enumerate() {
            let view = views.entry(ecu.label.name.clone()).or_default();
            view.extend(ecu.key_slots.iter().map(|key| (None, key.slot, 0, 0)));
            for (_, frame) in network.static_frames() {
                if frame
                    .senders
                    .values()
                    .chain(frame.receivers.values())
                    .any(|ecu| *ecu == index)
                {
                    let timings = frame.timings.iter();
                    view.extend(
                        timings.map(|t| (Some(frame.channel), t.slot, t.cycle_mask(&network.cluster), frame.bits)),
                    );
                }
            }
        }
        views
    };
    if shape(old) != shape(new) {
        return new.ecus.iter().map(|ecu| ecu.label.name.clone()).collect();
    }
    if !(old.framed && new.framed) {
        return Vec::new();
    }
    let before = views(old);
    views(new)
        .into_iter()
        .filter(|(ecu, view)| before.get(ecu) != Some(view))
        .map(|(ecu, _)| ecu)
        .collect()
}

impl Side<'_> {
    fn names(&self, ecus: Vec<usize>) -> BTreeSet<String> {
        ecus.into_iter()
            .map(|ecu| self.network.ecus[ecu].label.name.clone())
            .collect()
    }

    fn ecus(&self, index: usize) -> BTreeSet<String> {
        self.names([self.entries[index].senders(), self.entries[index].receivers()].concat())
    }

    fn sender(&self, index: usize) -> String {
        list(self.names(self.entries[index].senders()))
    }

    /// Entries that need no mention when they come or go: wrappers around signals that speak for
    /// themselves, and signals that come or go with their PDU.
    fn covered(&self, other: &Side) -> Vec<bool> {
        let mut covered: Vec<bool> = self
            .entries
            .iter()
            .map(|entry| !entry.is_item && !entry.is_signal)
            .collect();
        let first_signal = self.network.pdus.len();
        for (index, pdu) in self
            .network
            .pdus
            .iter()
            .enumerate()
            .filter(|(index, _)| self.partner[*index].is_none())
        {
            covered[index] |= pdu
                .contents
                .iter()
                .any(|mapping| self.partner[first_signal + mapping.signal].is_some());
        }
        for (index, entry) in self.entries.iter().enumerate().skip(first_signal) {
            // With a PDU on both sides, a signal is news only if one side lacks it and both show the PDU's inside.
            let is_news = |pdu: usize| {
                self.partner[index].is_none()
                    && self.partner[pdu].is_some_and(|theirs| {
                        other
                            .network
                            .pdus
                            .get(theirs)
                            .is_some_and(|pdu| pdu.kind != PduKind::Bits)
                    })
            };
            covered[index] = !entry.is_item && entry.carrier.is_some_and(|pdu| !covered[pdu] && !is_news(pdu));
        }
        covered
    }

    fn change(&self, kind: ChangeKind, index: usize) -> Change {
        let entry = &self.entries[index];
        let position = entry.positions.first().cloned();
        let (from, to) = if kind == ChangeKind::Removed {
            (position, None)
        } else {
            (None, position)
        };
        Change {
            kind,
            name: entry.label.name.clone(),
            origin: entry.label.origin.clone(),
            sender: self.sender(index),
            from,
            to,
            variants: VariantNames(sent(entry), self.variants.clone()),
            disturbed: VariantSet::EMPTY,
            joined: if kind == ChangeKind::Removed {
                VariantSet::EMPTY
            } else {
                sent(entry)
            },
            reason: String::new(),
            gained_update_bit: VariantSet::EMPTY,
            altered: VariantSet::EMPTY,
        }
    }
}

impl<'a> Comparison<'a> {
    fn new(old: &'a Network, new: &'a Network) -> Self {
        let (old_entries, new_entries) = rayon::join(|| entries(old), || entries(new));
        let partner = match_entries(&old_entries, &new_entries);
        let mut back = vec![None; old_entries.len()];
        partner
            .iter()
            .enumerate()
            .for_each(|(index, before)| before.iter().for_each(|&before| back[before] = Some(index)));
        let mut by_slot: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (index, entry) in old_entries.iter().enumerate().filter(|(_, entry)| entry.is_item) {
            let slots: BTreeSet<u32> = entry
                .positions
                .iter()
                .flat_map(|p| &p.cells)
                .map(|cell| cell.slot)
                .collect();
            slots
                .into_iter()
                .for_each(|slot| by_slot.entry(slot).or_default().push(index));
        }
        Self {
            old: Side {
                network: old,
                variants: old.variants[..].into(),
                entries: old_entries,
                partner: back,
            },
            new: Side {
                network: new,
                variants: new.variants[..].into(),
                entries: new_entries,
                partner,
            },
            variants: VariantMap::new(old, new),
            presence: new.presence(),
            by_slot,
        }
    }

    fn moved(&self, before: usize, now: usize) -> Option<Change> {
        let olds = &self.old.entries[before].positions;
        let (mut variants, mut disturbed, mut example) = (VariantSet::EMPTY, VariantSet::EMPTY, None);
        for position in &self.new.entries[now].positions {
            let had = |old: &Position| self.variants.translate(&old.variants).and(&position.variants);
            let on_channel = || olds.iter().filter(|old| old.channel == position.channel);
            let stayed = VariantSet::union(
                &on_channel()
                    .filter(|old| old.is_at(position))
                    .map(had)
                    .collect::<Vec<_>>(),
            );
            for old in on_channel().filter(|old| !old.is_at(position)) {
                let left = had(old).minus(&stayed);
                if !left.is_empty() {
                    disturbed.add(&left);
                    example.get_or_insert((old, position));
                }
            }
            if !olds.iter().any(|old| old.is_at(position)) {
                variants.add(&position.variants);
                example.get_or_insert((&olds[0], position));
            }
        }
        let (from, to) = example?;
        Some(Change {
            from: Some(from.clone()),
            to: Some(to.clone()),
            variants: VariantNames(variants.or(&disturbed), self.new.variants.clone()),
            reason: self.cause(before, now, from, to),
            disturbed,
            ..self.new.change(ChangeKind::Moved, now)
        })
    }

    fn changed(&self, before: usize, now: usize) -> Option<Change> {
        let (old, new) = (&self.old.entries[before], &self.new.entries[now]);
        let mut reasons: Vec<String> = (old.bits != new.bits).then(|| resized(old, new)).into_iter().collect();
        let mut gained = VariantSet::EMPTY;
        if new.is_item {
            reasons.extend(self.new_sender(before, now));
            for (position, earlier) in new
                .positions
                .iter()
                .flat_map(|p| old.positions.iter().map(move |o| (p, o)))
            {
                let had = self.variants.translate(&earlier.variants);
                for (bit, cycles, variants) in position.update_bits.iter().filter(|_| earlier.is_at(position)) {
                    let same = earlier
                        .update_bits
                        .iter()
                        .filter(|other| other.0 == *bit && other.1 & cycles != 0);
                    let known = VariantSet::union(same.map(|other| &other.2));
                    gained.add(&variants.and(&had).minus(&self.variants.translate(&known)));
                }
            }
            reasons.extend((!gained.is_empty()).then(|| "it has a new update bit".to_owned()));
            let (had, known) = (
                self.variants.translate(&sent(old)),
                self.variants.translate(&self.old.network.all_variants()),
            );
            for (set, verb) in [
                (sent(new).and(&known).minus(&had), "now"),
                (had.minus(&sent(new)), "no longer"),
            ] {
                reasons.extend(
                    (!set.is_empty()).then(|| format!("it is {verb} sent{}", self.new.network.in_variants(&set))),
                );
            }
            let (heard, hears) = (self.old.names(old.receivers()), self.new.names(new.receivers()));
            // A receiver of a whole frame may or may not want this item, so only those that name it are compared.
            let named = |side: &Side, entry: &Entry| {
                side.names(
                    entry
                        .routes
                        .iter()
                        .flat_map(|route| route.receivers.values().copied())
                        .collect(),
                )
            };
            let differ = !named(&self.new, new).is_subset(&heard) || !named(&self.old, old).is_subset(&hears);
            if differ && !heard.is_empty() && !hears.is_empty() {
                reasons.push(format!("its receivers are now {}", list(hears)));
            }
        }
        let change = || Change {
            reason: reasons.join("; "),
            gained_update_bit: gained,
            ..self.new.change(ChangeKind::Changed, now)
        };
        (!reasons.is_empty()).then(change)
    }

    fn new_sender(&self, before: usize, now: usize) -> Option<String> {
        let (was, is) = (self.old.sender(before), self.new.sender(now));
        (was != is && !was.is_empty() && !is.is_empty()).then(|| format!("its sender changed from {was} to {is}"))
    }
}

fn sent(entry: &Entry) -> VariantSet {
    VariantSet::union(entry.positions.iter().map(|position| &position.variants))
}

fn resized(old: &Entry, new: &Entry) -> String {
    format!("its size changed from {} to {} bits", old.bits, new.bits)
}
