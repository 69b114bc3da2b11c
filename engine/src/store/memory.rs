//! The documents that a host has added, which stand for files.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};

use varislot_core::Diagnostic;

use crate::ending::origin_of;
use crate::formats;

/// Files in memory, by the name that stands for their path.
pub type Documents = BTreeMap<String, Vec<u8>>;

pub struct Memory<'m> {
    /// By their direct paths.
    documents: BTreeMap<PathBuf, &'m [u8]>,
}

impl<'m> Memory<'m> {
    pub fn new(named: &'m Documents) -> Result<Self, Diagnostic> {
        let mut documents = BTreeMap::new();
        for (name, bytes) in named {
            let path = Path::new(name);
            let other = documents.insert(direct(path), &bytes[..]);
            if other.is_some_and(|other| other != bytes) {
                let message = "two different documents have this name, in two spellings";
                return Err(Diagnostic::error("usage", &origin_of(path), message));
            }
        }
        Ok(Self { documents })
    }

    pub(super) fn get(&self, path: &Path) -> Option<&'m [u8]> {
        self.documents.get(&direct(path)).copied()
    }

    /// The documents and their folders that are directly in a folder.
    pub(super) fn entries(&self, folder: &Path) -> BTreeSet<PathBuf> {
        let start = direct(folder);
        // Settings in memory do not hide the inputs in the working folder.
        if start.as_os_str().is_empty() && !self.documents.keys().any(|path| formats::has_known_extension(path)) {
            return BTreeSet::new();
        }
        let from_start = self
            .documents
            .range::<Path, _>((Bound::Included(&*start), Bound::Unbounded));
        let mut entries = BTreeSet::new();
        for rest in from_start.map_while(|(path, _)| path.strip_prefix(&start).ok()) {
            if let Some(Component::Normal(name)) = rest.components().next() {
                entries.insert(folder.join(name));
            }
        }
        entries
    }
}

/// The path without `.`, and without `..` after a folder. Documents have no links that could make this wrong.
pub fn direct(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if direct.file_name().is_some() => _ = direct.pop(),
            _ => direct.push(part),
        }
    }
    direct
}
