//! Takes each folder in a folder as one variant.

use std::path::{Path, PathBuf};

use varislot_core::Diagnostic;

use super::find::earlier_results;
use super::reader::Store;
use crate::ending::Stop;
use crate::formats;
use crate::options::{Reading, VariantFiles};

/// What is directly in a folder. Both lists are empty for a file.
#[derive(Default)]
pub struct Division {
    /// Each has its folder's name.
    pub variants: Vec<VariantFiles>,
    pub files: Vec<PathBuf>,
}

pub fn divide(
    store: &mut Store,
    folder: &Path,
    reading: &Reading,
    findings: &mut Vec<Diagnostic>,
) -> Result<Division, Stop> {
    let output = store.real_output(reading);
    let mut division = Division::default();
    for path in store.entries(folder)?.unwrap_or_default() {
        if !store.is_folder(&path) {
            division.files.push(path);
        } else if has_only_results(store, &path, output.as_deref())? {
            findings.push(earlier_results(&path));
        } else {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            division.variants.push(VariantFiles { name, path });
        }
    }
    Ok(division)
}

/// Whether it is the output folder, or leads there and has no input on the way.
fn has_only_results(store: &mut Store, folder: &Path, output: Option<&Path>) -> Result<bool, Stop> {
    let (Some(output), Some(mut current)) = (output, store.real_path(folder)) else {
        return Ok(false);
    };
    let Ok(way) = output.strip_prefix(&current) else {
        return Ok(false);
    };
    for step in way {
        let entries = store.entries(&current)?.unwrap_or_default();
        current.push(step);
        let may_be_input = |entry: &PathBuf| formats::has_known_extension(entry) || store.is_folder(entry);
        if entries.iter().filter(|entry| **entry != current).any(may_be_input) {
            return Ok(false);
        }
    }
    Ok(true)
}
