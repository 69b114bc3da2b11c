//! The result of comparing two schedules.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::wire::Position;
use crate::{Origin, VariantSet};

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
pub struct VariantNames {
    pub(super) set: VariantSet,
    /// Of all variants of the network.
    pub(super) names: Arc<[String]>,
}

impl VariantNames {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.set.iter().map(|variant| &*self.names[variant])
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
