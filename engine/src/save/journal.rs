//! The journal that lets the next run finish an interrupted save.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use varislot_core::{Diagnostic, count};

use super::{Fingerprint, failure};
use crate::run::origin_of;

const NAME: &str = ".varislot-journal";

/// A file that is being replaced. In the journal its path is relative, so that a copy of the folders is safe too.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub path: PathBuf,
    pub old: Option<Fingerprint>,
    pub new: Fingerprint,
}

/// The hidden file that holds the `new` or `old` content of a file while it is saved.
pub fn beside(path: &Path, role: &str) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.extend([
        path.file_name().unwrap_or_default(),
        ".varislot-".as_ref(),
        role.as_ref(),
    ]);
    path.with_file_name(name)
}

fn folders(entries: &[Entry]) -> BTreeSet<&Path> {
    entries.iter().filter_map(|entry| entry.path.parent()).collect()
}

/// Keeps other runs out of the folders until the result is dropped, where the system can lock a folder.
pub fn lock(folders: BTreeSet<&Path>) -> Vec<File> {
    folders
        .into_iter()
        .filter_map(|folder| File::open(folder).ok().filter(|file| file.lock().is_ok()))
        .collect()
}

fn sync(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 {
        path.to_owned()
    } else {
        up.chain(path.components().skip(shared)).collect()
    }
}

pub fn write(entries: &[Entry]) -> Result<(), Diagnostic> {
    // One rename is atomic by itself.
    for folder in folders(entries).into_iter().filter(|_| entries.len() > 1) {
        let own: Vec<Entry> = entries
            .iter()
            .map(|entry| Entry {
                path: relative(&entry.path, folder),
                ..*entry
            })
            .collect();
        let (path, draft) = (folder.join(NAME), beside(&folder.join(NAME), "new"));
        let written = || -> io::Result<()> {
            _ = fs::remove_file(&draft);
            let mut file = File::create_new(&draft)?;
            file.write_all(&serde_json::to_vec(&own)?)?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        written().map_err(|error| failure(folder, error))?;
        sync(folder);
    }
    Ok(())
}

/// Journals go first: once they are gone, what else is left means nothing.
pub fn clean_up(entries: &[Entry]) {
    folders(entries).into_iter().for_each(sync);
    let journals = folders(entries)
        .into_iter()
        .flat_map(|folder| [folder.join(NAME), beside(&folder.join(NAME), "new")]);
    let leftovers = entries
        .iter()
        .flat_map(|entry| ["new", "old"].map(|role| beside(&entry.path, role)));
    journals.chain(leftovers).for_each(|path| _ = fs::remove_file(path));
}

/// Finishes the save that left a journal in the folder, if one did, and says so.
pub fn recover(folder: &Path) -> Result<Option<Diagnostic>, Diagnostic> {
    let path = folder.join(NAME);
    let stuck = |why: String| {
        Diagnostic::error(
            "interrupted",
            &origin_of(&path),
            format!("an earlier run was interrupted while saving, and {why}"),
        )
    };
    let Ok(text) = fs::read(&path) else { return Ok(None) };
    let mut entries: Vec<Entry> =
        serde_json::from_slice(&text).map_err(|error| stuck(format!("its journal is damaged: {error}")))?;
    for entry in &mut entries {
        let full = folder.join(&entry.path);
        entry.path = full
            .parent()
            .and_then(|parent| parent.canonicalize().ok())
            .map_or(full.clone(), |parent| parent.join(full.file_name().unwrap_or_default()));
    }
    // A run that is still saving holds the locks, and takes its journal away before it lets go.
    let _locks = lock(folders(&entries));
    if fs::read(&path).ok() != Some(text) {
        return Ok(None);
    }
    let fingerprint = |path: &Path| Fingerprint::of_file(path).ok().flatten();
    let pending: Vec<&Entry> = entries
        .iter()
        .filter(|entry| fingerprint(&beside(&entry.path, "new")) == Some(entry.new))
        .collect();
    if let Some(entry) = pending
        .iter()
        .find(|entry| fingerprint(&entry.path).is_some_and(|now| Some(now) != entry.old && now != entry.new))
    {
        let (file, new) = (entry.path.display(), beside(&entry.path, "new"));
        return Err(stuck(format!(
            "{file} has been edited since; merge {} into it and delete that file, then run again",
            new.display()
        )));
    }
    for entry in &pending {
        fs::rename(beside(&entry.path, "new"), &entry.path)
            .map_err(|error| stuck(format!("{} cannot be replaced: {error}", entry.path.display())))?;
    }
    clean_up(&entries);
    let message = format!(
        "an earlier run was interrupted while saving; finished it with {}",
        count(pending.len(), "file")
    );
    Ok(Some(Diagnostic::warning("recovered", &origin_of(folder), message)))
}
