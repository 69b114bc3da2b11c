//! Changes between two schedules.

use serde::{Serialize, Serializer};
use varislot_core::diff::{self, ChangeKind, VariantNames};
use varislot_core::wire;

use super::name_order::name_order;

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "position"))]
pub struct Position {
    #[cfg_attr(test, schemars(extend("enum" = ["A", "B"])))]
    channel: &'static str,
    slot: u32,
    base_cycle: u32,
    /// Null if the cycles are not one class.
    repetition: Option<u32>,
    bit_offset: u32,
    /// The other slots of an item that has several.
    further_slots: Vec<FurtherSlot>,
    /// All its slots and cycles, for people.
    #[serde(skip)]
    pub description: String,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "further_slot"))]
struct FurtherSlot {
    slot: u32,
    bit_offset: u32,
}

impl Position {
    fn of(position: &wire::Position) -> Self {
        let first = position.cells[0];
        let further = position.cells.iter().filter(|cell| cell.slot != first.slot);
        let further = further.map(|cell| FurtherSlot {
            slot: cell.slot,
            bit_offset: cell.bit_offset,
        });
        Self {
            channel: position.channel.name(),
            slot: first.slot,
            base_cycle: first.cycles.trailing_zeros(),
            repetition: position.placements().next().map(|at| at.repetition.get()),
            bit_offset: first.bit_offset,
            further_slots: further.collect(),
            description: position.describe(),
        }
    }
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "change"))]
pub struct Change {
    pub name: String,
    #[cfg_attr(test, schemars(extend("enum" = ["moved", "changed", "added", "removed"])))]
    pub change: &'static str,
    pub path: String,
    pub sender: String,
    /// Where it applies.
    #[serde(serialize_with = "as_list")]
    #[cfg_attr(test, schemars(with = "Vec<String>"))]
    pub variants: VariantNames,
    /// Null if added.
    pub from: Option<Position>,
    /// Null if removed.
    pub to: Option<Position>,
    pub reason: String,
}

fn as_list<S: Serializer>(names: &VariantNames, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(names.iter())
}

impl Change {
    pub fn of(change: &diff::Change) -> Self {
        Self {
            name: change.name.clone(),
            change: change.kind.name(),
            path: change.origin.path.clone(),
            sender: change.sender.clone(),
            variants: change.variants.clone(),
            from: change.from.as_ref().map(Position::of),
            to: change.to.as_ref().map(Position::of),
            reason: change.reason.clone(),
        }
    }

    pub fn of_kind(changes: &[diff::Change], kind: ChangeKind) -> Vec<Self> {
        changes
            .iter()
            .filter(|change| change.kind == kind)
            .map(Self::of)
            .collect()
    }

    /// Where it happened: `slot 3, cycle 0/4, bit 8 -> slot 5, …`.
    pub fn places(&self) -> String {
        let places: Vec<&str> = self
            .from
            .iter()
            .chain(&self.to)
            .map(|position| &*position.description)
            .collect();
        places.join(" -> ")
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Changes {
    pub moved: Vec<Change>,
    /// diff: changed in place.
    pub changed: Vec<Change>,
    /// diff: the new items.
    pub added: Vec<Change>,
    /// diff: the items that are gone.
    pub removed: Vec<Change>,
}

impl Changes {
    /// Each kind in the order of the names.
    pub fn of(changes: &[diff::Change]) -> Self {
        let sorted = |kind: ChangeKind| {
            let mut of_kind = Change::of_kind(changes, kind);
            of_kind.sort_by(|a, b| name_order(&a.name, &b.name));
            of_kind
        };
        Self {
            moved: sorted(ChangeKind::Moved),
            changed: sorted(ChangeKind::Changed),
            added: sorted(ChangeKind::Added),
            removed: sorted(ChangeKind::Removed),
        }
    }

    /// The gravest kind first.
    pub fn by_kind(&self) -> [(ChangeKind, &[Change]); 4] {
        [
            (ChangeKind::Moved, &self.moved),
            (ChangeKind::Changed, &self.changed),
            (ChangeKind::Added, &self.added),
            (ChangeKind::Removed, &self.removed),
        ]
    }

    pub fn is_empty(&self) -> bool {
        self.by_kind().iter().all(|(_, changes)| changes.is_empty())
    }
}
