//! The journal that lets the next run finish an interrupted save.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use varislot_core::{Diagnostic, count};

use super::fingerprint::Fingerprint;
use super::output::cannot_write;
use crate::ending::origin_of;

const NAME: &str = ".varislot-journal";

/// A file that is being replaced. In the journal its path is relative, so that a copy of the folders is safe too.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub path: PathBuf,
    pub old: Option<Fingerprint>,
    pub new: Fingerprint,
}

impl Entry {
    /// The hidden file that holds the new content until it is renamed into place.
    pub fn new_copy(&self) -> PathBuf {
        beside(&self.path, "new")
    }

    /// The hidden file that holds the old content until the save is complete.
    pub fn old_copy(&self) -> PathBuf {
        beside(&self.path, "old")
    }
}

fn beside(path: &Path, role: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(format!(".varislot-{role}"));
    path.with_file_name(name)
}

fn folders(entries: &[Entry]) -> BTreeSet<&Path> {
    entries.iter().filter_map(|entry| entry.path.parent()).collect()
}

/// Keeps other runs out of the folders until the result is dropped, where the system can lock a folder.
pub fn lock(folders: BTreeSet<&Path>) -> Vec<File> {
    let mut locks = Vec::new();
    for folder in folders {
        if let Ok(file) = File::open(folder)
            && file.lock().is_ok()
        {
            locks.push(file);
        }
    }
    locks
}

fn sync(folder: &Path) {
    if let Ok(folder) = File::open(folder) {
        _ = folder.sync_all();
    }
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    if shared == 0 {
        return path.to_owned();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

pub fn write(entries: &[Entry]) -> Result<(), Diagnostic> {
    // One rename is atomic by itself.
    if entries.len() < 2 {
        return Ok(());
    }
    for folder in folders(entries) {
        write_into(folder, entries).map_err(|error| cannot_write(folder, error))?;
        sync(folder);
    }
    Ok(())
}

fn write_into(folder: &Path, entries: &[Entry]) -> io::Result<()> {
    let own: Vec<Entry> = entries
        .iter()
        .map(|entry| Entry {
            path: relative(&entry.path, folder),
            ..*entry
        })
        .collect();
    let path = folder.join(NAME);
    let draft = beside(&path, "new");
    _ = fs::remove_file(&draft);

    let mut file = File::create_new(&draft)?;
    file.write_all(&serde_json::to_vec(&own)?)?;
    file.sync_all()?;
    fs::rename(&draft, &path)
}

/// Journals go first: once they are gone, what else is left means nothing.
pub fn clean_up(entries: &[Entry]) {
    for folder in folders(entries) {
        sync(folder);
    }
    for journal in folders(entries).into_iter().map(|folder| folder.join(NAME)) {
        _ = fs::remove_file(&journal);
        _ = fs::remove_file(beside(&journal, "new"));
    }
    for entry in entries {
        _ = fs::remove_file(entry.new_copy());
        _ = fs::remove_file(entry.old_copy());
    }
}

/// Finishes the save that left a journal in the folder, if one did, and says so.
pub fn recover(folder: &Path) -> Result<Option<Diagnostic>, Diagnostic> {
    let path = folder.join(NAME);
    let stuck = |why: String| {
        let message = format!("an earlier run was interrupted while saving, and {why}");
        Diagnostic::error("interrupted", &origin_of(&path), message)
    };
    let Ok(text) = fs::read(&path) else { return Ok(None) };
    let entries = parse(folder, &text).map_err(stuck)?;

    // A run that is still saving holds the locks, and takes its journal away before it lets go.
    let _locks = lock(folders(&entries));
    if fs::read(&path).ok() != Some(text) {
        return Ok(None);
    }
    let finished = finish(&entries).map_err(stuck)?;
    clean_up(&entries);
    let message = format!(
        "an earlier run was interrupted while saving; finished it with {}",
        count(finished, "file")
    );
    Ok(Some(Diagnostic::warning("recovered", &origin_of(folder), message)))
}

/// The entries of a folder's journal, with real paths.
fn parse(folder: &Path, text: &[u8]) -> Result<Vec<Entry>, String> {
    let mut entries: Vec<Entry> =
        serde_json::from_slice(text).map_err(|error| format!("its journal is damaged: {error}"))?;
    for entry in &mut entries {
        entry.path = folder.join(&entry.path);
        if let Some(parent) = entry.path.parent().and_then(|parent| parent.canonicalize().ok()) {
            entry.path = parent.join(entry.path.file_name().unwrap_or_default());
        }
    }
    Ok(entries)
}

/// Renames the files that are still waiting, and returns how many those were.
fn finish(entries: &[Entry]) -> Result<usize, String> {
    let fingerprint = |path: &Path| Fingerprint::of_file(path).ok().flatten();
    let pending: Vec<&Entry> = entries
        .iter()
        .filter(|entry| fingerprint(&entry.new_copy()) == Some(entry.new))
        .collect();
    for entry in &pending {
        if fingerprint(&entry.path).is_some_and(|now| Some(now) != entry.old && now != entry.new) {
            return Err(format!(
                "{} has been edited since; merge {} into it and delete that file, then run again",
                entry.path.display(),
                entry.new_copy().display()
            ));
        }
    }
    for entry in &pending {
        fs::rename(entry.new_copy(), &entry.path)
            .map_err(|error| format!("{} cannot be replaced: {error}", entry.path.display()))?;
    }
    Ok(pending.len())
}
