//! The file formats. Nothing else in the engine lists them.

use std::path::Path;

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

pub fn has_known_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The format's name as a value of `--to`.
pub fn key(adapter: &dyn Adapter) -> String {
    adapter.format().name.to_lowercase()
}
