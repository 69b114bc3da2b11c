//! Whether an item has another position, and in which variants.

use super::cause::cause;
use super::change::{Change, ChangeKind};
use super::comparison::{Comparison, Pair};
use crate::VariantSet;
use crate::wire::Position;

/// The pair must be sent on both sides. The change shows the first move that is found.
pub fn moved(comparison: &Comparison, pair: Pair) -> Option<Change> {
    let olds = &comparison.old.entries[pair.before].positions;
    let mut at_new_position = VariantSet::EMPTY;
    let mut disturbed = VariantSet::EMPTY;
    let mut example = None;

    for position in &comparison.new.entries[pair.now].positions {
        let stayed = variants_that_stayed(comparison, olds, position);
        for old in olds
            .iter()
            .filter(|old| old.channel == position.channel && !old.is_at(position) && !is_completed(olds, old, position))
        {
            let left = variants_of_both(comparison, old, position).minus(&stayed);
            if !left.is_empty() {
                disturbed.add(&left);
                example.get_or_insert((old, position));
            }
        }

        if !olds.iter().any(|old| old.is_at(position)) {
            at_new_position.add(&position.variants);
            example.get_or_insert((&olds[0], position));
        }
    }

    let (from, to) = example?;
    Some(Change {
        from: Some(from.clone()),
        to: Some(to.clone()),
        variants: comparison.new.with_names(at_new_position.or(&disturbed)),
        reason: cause(comparison, pair, from, to),
        disturbed,
        ..comparison.new.arrival(ChangeKind::Moved, pair.now)
    })
}

/// Whether an old position was a part of one that other variants had, and has become that one.
pub fn is_completed(olds: &[Position], old: &Position, new: &Position) -> bool {
    old.channel == new.channel && !old.is_at(new) && old.is_part_of(new) && olds.iter().any(|whole| whole.is_at(new))
}

fn variants_of_both(comparison: &Comparison, old: &Position, new: &Position) -> VariantSet {
    comparison.variants.translate(&old.variants).and(&new.variants)
}

/// The variants of a new position that had the item there before, on the same channel.
fn variants_that_stayed(comparison: &Comparison, olds: &[Position], new: &Position) -> VariantSet {
    let mut stayed = VariantSet::EMPTY;
    for old in olds.iter().filter(|old| old.channel == new.channel && old.is_at(new)) {
        stayed.add(&variants_of_both(comparison, old, new));
    }
    stayed
}
