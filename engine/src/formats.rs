//! The file formats. Nothing else in the engine lists them.

use varislot_adapter::Adapter;

pub const ADAPTERS: &[&dyn Adapter] = &[&varislot_arxml::Arxml, &varislot_fibex::Fibex, &varislot_json::Json];

/// The endings of the files that are taken from a folder.
pub fn extensions() -> Vec<&'static str> {
    ADAPTERS
        .iter()
        .flat_map(|adapter| adapter.format().extensions)
        .copied()
        .collect()
}

/// The format's name as a value of `--to`.
pub fn key(adapter: &dyn Adapter) -> String {
    adapter.format().name.to_lowercase()
}
