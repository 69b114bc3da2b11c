//! The mappings of software components' data to system signals.

use crate::index::{El, Index, PathId};

pub fn all<'a>(index: &Index<'a>) -> impl Iterator<Item = El<'a>> {
    let owners = index.elements_of_kind("SYSTEM-MAPPING");
    owners.flat_map(|owner| owner.find_all("DATA-MAPPINGS/*"))
}

/// Those of its members too, if it maps a record or an array.
pub fn system_signals(index: &Index, mapping: El) -> Vec<PathId> {
    let references = mapping.node.descendants().filter(|node| node.is("SYSTEM-SIGNAL-REF"));
    index.targets(references.map(|node| mapping.at(node)))
}
