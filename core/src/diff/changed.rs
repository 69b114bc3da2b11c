//! What is different about something that has not moved.

use std::collections::BTreeSet;

use super::change::{Change, ChangeKind};
use super::comparison::{Comparison, Pair, resized};
use super::moved::is_completed;
use super::side::{Side, sent};
use crate::wire::{Entry, Position, UpdateBit};
use crate::{VariantSet, list};

pub fn changed(comparison: &Comparison, pair: Pair) -> Option<Change> {
    let old = &comparison.old.entries[pair.before];
    let new = &comparison.new.entries[pair.now];

    let mut reasons = Vec::new();
    if old.bits != new.bits {
        reasons.push(resized(old, new));
    } else if old.lengths.is_some() || new.lengths.is_some() {
        let variants = comparison.resized_variants(pair).and(&sent(new));
        if !variants.is_empty() {
            reasons.push(format!(
                "its size changed{}",
                comparison.new.network.in_variants(&variants)
            ));
        }
    }

    // All else about a part of an item is said of the item.
    let mut gained_update_bit = VariantSet::EMPTY;
    if new.is_item {
        if let Some(reason) = comparison.new_sender(pair) {
            reasons.push(reason);
        }
        gained_update_bit = variants_with_new_update_bit(comparison, old, new);
        if !gained_update_bit.is_empty() {
            reasons.push("it has a new update bit".to_owned());
        }
        compare_variants(comparison, old, new, &mut reasons);
        compare_occurrences(comparison, old, new, &mut reasons);
        compare_receivers(comparison, old, new, &mut reasons);
    }

    if reasons.is_empty() {
        return None;
    }
    Some(Change {
        reason: reasons.join("; "),
        gained_update_bit,
        ..comparison.new.arrival(ChangeKind::Changed, pair.now)
    })
}

fn variants_with_new_update_bit(comparison: &Comparison, old: &Entry, new: &Entry) -> VariantSet {
    let mut gained = VariantSet::EMPTY;
    for position in &new.positions {
        for earlier in old.positions.iter().filter(|earlier| earlier.is_at(position)) {
            let had_position = comparison.variants.translate(&earlier.variants);
            for update in &position.update_bits {
                let had_bit = comparison
                    .variants
                    .translate(&variants_with_update_bit(earlier, update));
                gained.add(&update.variants.and(&had_position).minus(&had_bit));
            }
        }
    }
    gained
}

/// The variants in which the position has this update bit in any of its cycles.
fn variants_with_update_bit(position: &Position, update: &UpdateBit) -> VariantSet {
    let mut found = VariantSet::EMPTY;
    for own in position.update_bits_in(update.slot) {
        if own.bit == update.bit && own.cycles & update.cycles != 0 {
            found.add(&own.variants);
        }
    }
    found
}

/// A variant that is new itself is not worth a mention.
fn compare_variants(comparison: &Comparison, old: &Entry, new: &Entry, reasons: &mut Vec<String>) {
    let network = comparison.new.network;
    let had = comparison.variants.translate(&sent(old));
    let has = sent(new);

    let gained = has.and(&comparison.known_variants).minus(&had);
    if !gained.is_empty() {
        reasons.push(format!("it is now sent{}", network.in_variants(&gained)));
    }

    let lost = had.minus(&has);
    if !lost.is_empty() {
        reasons.push(format!("it is no longer sent{}", network.in_variants(&lost)));
    }
}

/// A variant that had only some of the frames of a position may have been given the others.
fn compare_occurrences(comparison: &Comparison, old: &Entry, new: &Entry, reasons: &mut Vec<String>) {
    let mut completed = VariantSet::EMPTY;
    for position in &new.positions {
        for part in old
            .positions
            .iter()
            .filter(|part| is_completed(&old.positions, part, position))
        {
            completed.add(&comparison.variants.translate(&part.variants).and(&position.variants));
        }
    }
    if !completed.is_empty() {
        let variants = comparison.new.network.in_variants(&completed);
        reasons.push(format!("it is now in all its frames{variants}"));
    }
}

fn compare_receivers(comparison: &Comparison, old: &Entry, new: &Entry, reasons: &mut Vec<String>) {
    let heard = comparison.old.ecu_names(old.receivers());
    let hears = comparison.new.ecu_names(new.receivers());
    if heard.is_empty() || hears.is_empty() {
        return;
    }

    // A receiver of a whole frame may or may not want this item, so only those that name it are compared.
    let has_gained = !named_receivers(&comparison.new, new).is_subset(&heard);
    let has_lost = !named_receivers(&comparison.old, old).is_subset(&hears);
    if has_gained || has_lost {
        reasons.push(format!("its receivers are now {}", list(hears)));
    }
}

fn named_receivers(side: &Side, entry: &Entry) -> BTreeSet<String> {
    side.ecu_names(entry.routes.iter().flat_map(|route| route.receivers.values().copied()))
}
