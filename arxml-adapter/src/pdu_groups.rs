//! PDU groups, by which an ECU starts and stops its PDUs. A PDU runs while any of its groups is started.

use rustc_hash::FxHashSet;

use crate::elements::Direction;
use crate::index::PathId;
use crate::model::Model;

pub const MEMBERS: &str = "I-SIGNAL-I-PDUS/*/I-SIGNAL-I-PDU-REF";
const SUBGROUPS: &str = "CONTAINED-I-SIGNAL-I-PDU-GROUP-REFS/*";

/// The groups of one direction that an ECU names, and those in them at any depth.
pub fn of_ecu(model: &Model, ecu: PathId, direction: Direction) -> Vec<PathId> {
    let mut groups = with_subgroups(model, model.targets_below(ecu, "ASSOCIATED-COM-I-PDU-GROUP-REFS/*"));
    groups.retain(|&group| {
        model
            .instances(group)
            .any(|el| el.has_text(Direction::ELEMENT, direction.text()))
    });
    groups
}

/// The groups that run only while a partial network is awake.
pub fn of_partial_networks(model: &Model) -> FxHashSet<PathId> {
    let mut named = Vec::new();
    for mapping in model.index.of_kind("SYSTEM-MAPPING") {
        for list in ["PNC-GROUP-REFS", "DYNAMIC-PNC-MAPPING-PDU-GROUP-REFS"] {
            named.extend(model.targets_below(*mapping, &format!("PNC-MAPPINGS/*/{list}/*")));
        }
    }
    with_subgroups(model, named).into_iter().collect()
}

/// A group holds either PDUs or groups.
pub fn has_subgroups(model: &Model, group: PathId) -> bool {
    model.has_below(group, SUBGROUPS)
}

fn with_subgroups(model: &Model, mut open: Vec<PathId>) -> Vec<PathId> {
    let mut seen = FxHashSet::default();
    let mut groups = Vec::new();
    while let Some(group) = open.pop() {
        if seen.insert(group) {
            groups.push(group);
            open.extend(model.targets_below(group, SUBGROUPS));
        }
    }
    groups
}
