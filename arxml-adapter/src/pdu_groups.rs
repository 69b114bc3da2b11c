//! PDU groups, by which an ECU starts and stops its PDUs. A PDU runs while any of its groups is started.

use rustc_hash::FxHashSet;
use varislot_core::{PerVariant, VariantSet};

use crate::elements::Direction;
use crate::index::{El, PathId};
use crate::model::Model;

pub const MEMBERS: &str = "I-SIGNAL-I-PDUS/*/I-SIGNAL-I-PDU-REF";
const SUBGROUPS: &str = "CONTAINED-I-SIGNAL-I-PDU-GROUP-REFS/*";

/// The groups of one direction that an ECU names, and those in them at any depth, in the variants in which it has them.
pub fn of_ecu(model: &Model, ecu: PathId, direction: Direction) -> PerVariant<PathId> {
    let named = model.below(ecu, "ASSOCIATED-COM-I-PDU-GROUP-REFS/*");
    let mut groups = PerVariant::default();
    for (&group, variants) in with_subgroups(model, named).iter() {
        let stating = model.instances(group).filter(|&el| direction.is_stated_by(el));
        let directed = VariantSet::union(stating.map(|el| model.live(el)));
        groups.add(group, &variants.and(&directed).and(&model.in_use(group)));
    }
    groups
}

/// The groups that run only while a partial network is awake.
pub fn of_partial_networks(model: &Model) -> FxHashSet<PathId> {
    let mut named = Vec::new();
    for mapping in model.index.of_kind("SYSTEM-MAPPING") {
        for list in ["PNC-GROUP-REFS", "DYNAMIC-PNC-MAPPING-PDU-GROUP-REFS"] {
            named.extend(model.below(*mapping, &format!("PNC-MAPPINGS/*/{list}/*")));
        }
    }
    with_subgroups(model, named).values().copied().collect()
}

/// Those, and the groups that run only in some mode.
pub fn special(model: &Model) -> FxHashSet<PathId> {
    let mut groups = of_partial_networks(model);
    let all = model.index.of_kind("I-SIGNAL-I-PDU-GROUP").iter().copied();
    groups.extend(all.filter(|&group| model.has_below(group, "COMMUNICATION-MODE")));
    groups
}

/// A group holds either PDUs or groups.
pub fn has_subgroups(model: &Model, group: PathId) -> bool {
    model.has_below(group, SUBGROUPS)
}

fn with_subgroups(model: &Model, references: Vec<El>) -> PerVariant<PathId> {
    let mut groups = PerVariant::default();
    let mut open: Vec<(El, VariantSet)> = references.into_iter().map(|el| (el, model.live(el).clone())).collect();
    while let Some((reference, variants)) = open.pop() {
        if let Ok(group) = model.index.resolve(reference)
            && !variants.is_subset(&groups.of(&group))
        {
            groups.add(group, &variants);
            let inner = model.below(model.file_sets.around(&[reference]).narrow(group), SUBGROUPS);
            open.extend(inner.into_iter().map(|el| (el, variants.and(model.live(el)))));
        }
    }
    groups
}
