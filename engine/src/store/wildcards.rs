//! Expands `*` and `?`, which a Windows shell, a host and a settings file leave to the program.

use std::path::{Component, Path, PathBuf};

use varislot_core::Diagnostic;
use wildmatch::WildMatch;

use super::reader::Store;
use crate::ending::{Stop, origin_of};
use crate::options::Reading;

/// The files and folders that a path stands for, sorted. A path that exists stands for itself.
pub fn expand(store: &mut Store, path: &Path, reading: &Reading) -> Result<Vec<PathBuf>, Stop> {
    if !path.components().any(|part| pattern(part).is_some()) || store.exists(path) {
        return Ok(vec![path.to_owned()]);
    }
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        found = match pattern(part) {
            Some(pattern) => matches(store, &found, &pattern, reading)?,
            None => found.iter().map(|folder| folder.join(part)).collect(),
        };
    }
    found.retain(|path| store.exists(path));
    if found.is_empty() {
        return Err(Diagnostic::error("unreadable", &origin_of(path), "no file or folder matches this pattern").into());
    }
    Ok(found)
}

fn pattern(part: Component) -> Option<WildMatch> {
    let Component::Normal(name) = part else { return None };
    let name = name.to_str().filter(|name| name.contains(['*', '?']))?;
    Some(if cfg!(windows) {
        WildMatch::new_case_insensitive(name)
    } else {
        WildMatch::new(name)
    })
}

/// Earlier results in the output folder are no match.
fn matches(
    store: &mut Store,
    folders: &[PathBuf],
    pattern: &WildMatch,
    reading: &Reading,
) -> Result<Vec<PathBuf>, Stop> {
    let output = store.real_output(reading);
    let mut found = Vec::new();
    for folder in folders {
        for entry in store.entries(&folder.join("."))?.unwrap_or_default() {
            let name = entry.file_name().unwrap_or_default();
            if pattern.matches(&name.to_string_lossy()) && !store.is_at(&entry, output.as_deref()) {
                found.push(folder.join(name));
            }
        }
    }
    Ok(found)
}
