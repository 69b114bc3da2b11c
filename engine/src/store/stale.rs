//! Finds what earlier runs have left in the output folder, such as the result of a variant that has been dropped.
//!
//! Nothing says who wrote such a file, so it is named and never removed.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use varislot_core::Diagnostic;

use super::output::{Output, Role};
use super::paths;
use super::reader::Store;
use crate::ending::origin_of;

/// A warning for each file in `folder` that looks like one of the saved results, and is none.
pub fn stale_results(folder: &Path, outputs: &[Output], store: &Store) -> Vec<Diagnostic> {
    let results: Vec<&Path> = outputs
        .iter()
        .filter(|output| matches!(output.role, Role::Schedule { .. } | Role::Export))
        .filter_map(|output| output.path.strip_prefix(folder).ok())
        .collect();
    if stands_alone(&results, store) {
        return Vec::new();
    }

    let endings: BTreeSet<OsString> = results.iter().map(|result| ending(result)).collect();
    let own_paths = outputs.iter().map(|output| &output.path).chain(store.dependencies());
    let own: BTreeSet<PathBuf> = own_paths.filter_map(|path| paths::real(path).ok()).collect();
    // A variant's folder adds one level.
    let depth = results
        .iter()
        .map(|result| result.components().count())
        .max()
        .unwrap_or(0)
        + 1;

    let message = "this is no result of this run, but lies among them; delete it if it is out of date";
    files_below(folder, depth)
        .iter()
        .filter(|file| endings.contains(&ending(file)))
        .filter(|file| paths::real(file).is_ok_and(|real| !own.contains(&real)))
        .map(|file| Diagnostic::warning("stale", &origin_of(file), message))
        .collect()
}

/// Files that are run one by one may share an output folder.
fn stands_alone(results: &[&Path], store: &Store) -> bool {
    let [only] = results else { return results.is_empty() };
    let is_named_after_input = store.dependencies().any(|input| input.file_stem() == only.file_stem());
    only.components().count() == 1 && is_named_after_input && !store.has_listed_a_folder()
}

fn ending(path: &Path) -> OsString {
    path.extension().unwrap_or_default().to_ascii_lowercase()
}

/// Sorted, and without hidden ones.
fn files_below(folder: &Path, depth: usize) -> BTreeSet<PathBuf> {
    let mut files = BTreeSet::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with('.') {
            continue;
        }
        if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.insert(entry.path());
        } else if depth > 1 {
            files.extend(files_below(&entry.path(), depth - 1));
        }
    }
    files
}
