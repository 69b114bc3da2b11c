//! What changed between two schedules.

mod cause;
mod change;
mod changed;
mod comparison;
mod moved;
mod reframed;
mod segments;
mod side;

use crate::interruption::checkpoint;
use crate::{Network, PduKind};
pub use change::{Change, ChangeKind, Diff, PLACED_ANEW, VariantNames};
use changed::changed;
use comparison::{Comparison, Pair};
use moved::moved;
pub use reframed::changed_frames;
pub use segments::{Crossing, crossings};
use side::sent;

/// Which changes of items that both sides send are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    All,
    Moves,
}

pub fn diff(old: &Network, new: &Network) -> Diff {
    find(old, new, Wanted::All)
}

/// What was added, removed or moved, without what changed in its place.
pub fn changes_of_place(old: &Network, new: &Network) -> Vec<Change> {
    find(old, new, Wanted::Moves).changes
}

fn find(old: &Network, new: &Network, wanted: Wanted) -> Diff {
    let comparison = Comparison::new(old, new);
    let is_added = |now: &usize| comparison.new.partner[*now].is_none_or(|before| !comparison.old.is_sent(before));
    let mut diff = Diff {
        changes: Vec::with_capacity((0..comparison.new.entries.len()).filter(is_added).count()),
        is_related: comparison.new.partner.iter().any(Option::is_some),
        ..Diff::default()
    };

    add_changes_of_new_entries(&comparison, wanted, &mut diff);
    add_removals(&comparison, &mut diff);
    diff.changes.sort_by_cached_key(|change| change.kind);

    diff
}

/// The same, with the ECUs that must be generated anew and those that need not.
pub fn diff_with_ecus(old: &Network, new: &Network) -> Diff {
    let mut diff = diff(old, new);
    diff.affected.extend(reframed::ecus(old, new));
    for ecu in &new.ecus {
        if !diff.affected.contains(&ecu.label.name) {
            diff.untouched.insert(ecu.label.name.clone());
        }
    }
    diff
}

/// All that is sent now and was added, moved or changed.
fn add_changes_of_new_entries(comparison: &Comparison, wanted: Wanted, diff: &mut Diff) {
    let Comparison { old, new, .. } = comparison;
    let is_implied = new.implied_entries(old);
    // PDUs come before signals, so this is known of a signal's PDU in time.
    let mut has_moved = vec![false; new.entries.len()];

    for now in (0..new.entries.len()).filter(|&now| new.is_sent(now)) {
        checkpoint();
        let pair = new.partner[now].map(|before| Pair { before, now });
        let change = match pair {
            Some(pair) if old.is_sent(pair.before) => change_of_pair(comparison, pair, wanted, &has_moved),
            _ if is_implied[now] => None,
            _ => Some(new.arrival(ChangeKind::Added, now)),
        };
        let Some(mut change) = change else { continue };

        has_moved[now] = change.kind == ChangeKind::Moved;
        new.add_ecus(now, &mut diff.affected);
        if let Some(pair) = pair {
            note_old_variants(comparison, pair, &mut change);
            old.add_ecus(pair.before, &mut diff.affected);
        }
        diff.changes.push(change);
    }
}

/// The change of something that is sent on both sides, if it has one worth a mention.
fn change_of_pair(comparison: &Comparison, pair: Pair, wanted: Wanted, has_moved: &[bool]) -> Option<Change> {
    let entry = &comparison.new.entries[pair.now];
    // The signals of a PDU that varislot made speak for it.
    if !entry.is_signal && comparison.new.network.pdus[pair.now].kind == PduKind::Packed {
        return None;
    }

    let moves_with_pdu = entry.carrier.is_some_and(|pdu| has_moved[pdu]);
    if !moves_with_pdu {
        return match moved(comparison, pair) {
            None if wanted == Wanted::All => changed(comparison, pair),
            moved => moved,
        };
    }
    if !entry.is_item {
        return None;
    }
    Some(Change {
        reason: "the PDU that it was put in moves".to_owned(),
        ..moved(comparison, pair)?
    })
}

/// Says what the change means for the variants that had the item.
fn note_old_variants(comparison: &Comparison, pair: Pair, change: &mut Change) {
    let old = &comparison.old.entries[pair.before];
    let new = &comparison.new.entries[pair.now];
    let had = comparison.variants.translate(&sent(old));
    if had.is_empty() {
        return;
    }

    change.joined = change.joined.minus(&had);
    change.altered = had.minus(&sent(new)).or(&comparison
        .resized_variants(pair)
        .or(&comparison.variants_with_new_sender(pair))
        .and(&had));
}

fn add_removals(comparison: &Comparison, diff: &mut Diff) {
    let Comparison { old, new, .. } = comparison;
    let is_implied = old.implied_entries(new);

    for (before, entry) in old.entries.iter().enumerate() {
        let is_gone = old.is_sent(before) && old.partner[before].is_none_or(|now| !new.is_sent(now));
        if is_gone && !is_implied[before] {
            old.add_ecus(before, &mut diff.affected);
            diff.changes.push(Change {
                from: entry.positions.first().cloned(),
                altered: comparison.variants.translate(&sent(entry)),
                ..old.change(ChangeKind::Removed, before)
            });
        }
    }
}
