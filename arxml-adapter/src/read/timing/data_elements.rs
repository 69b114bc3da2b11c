//! The data elements, operations and triggers of software components that travel in a network's signals.

use rustc_hash::FxHashMap;

use crate::index::PathId;
use crate::read::reader::Reader;

const MAPPINGS: &str = "DATA-MAPPINGS/*";
/// The ways from a mapping to what it maps.
const MAPPED: [&str; 3] = [
    "DATA-ELEMENT-IREF/TARGET-DATA-PROTOTYPE-REF",
    "CLIENT-SERVER-OPERATION-IREF/TARGET-OPERATION-REF",
    "TRIGGER-IREF/TARGET-TRIGGER-REF",
];
/// Those from a timing event to the same.
pub const OBSERVED: [&str; 3] = ["DATA-ELEMENT-REF", "OPERATION-REF", "TRIGGER-REF"];

/// For each of them, one of the I-SIGNALs that carry it.
pub fn signals_by_data_element(reader: &Reader) -> FxHashMap<PathId, PathId> {
    let model = reader.model;
    let mappings: Vec<_> = model
        .index
        .of_kind("SYSTEM-MAPPING")
        .iter()
        .flat_map(|&path| model.below(path, MAPPINGS))
        .collect();
    if mappings.is_empty() {
        return FxHashMap::default();
    }

    let mut by_system_signal = FxHashMap::default();
    for &signal in &reader.links.signals {
        for system_signal in model.targets_below(signal, "SYSTEM-SIGNAL-REF") {
            by_system_signal.entry(system_signal).or_insert(signal);
        }
    }

    let mut found = FxHashMap::default();
    for mapping in mappings {
        let references = mapping
            .node
            .descendants()
            .filter(|node| node.name().ends_with("SIGNAL-REF"));
        let system_signals = model.index.targets(references.map(|node| mapping.at(node)));
        let signal = system_signals.iter().find_map(|path| by_system_signal.get(path));
        let element = MAPPED.iter().find_map(|steps| model.optional_target(mapping, steps));
        found.extend(element.zip(signal.copied()));
    }
    found
}
