//! Saves all files of a run or none.
//!
//! Each new file is first written whole beside its target. Then a journal goes into every folder involved,
//! and only then are the files renamed into place. So a journal always describes complete files, and
//! whoever finds one can finish the job.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use varislot_core::Diagnostic;

use super::draft::Drafts;
use super::fingerprint::Fingerprint;
use super::journal::{self, Entry};
use super::output::{Output, Role, cannot_write};
use super::overwrite;
use super::reader::Store;
use crate::ending::origin_of;

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;
const INTERRUPTED: &str = "interrupted";

/// Returns the files that were written. Those that have their bytes already are left alone.
pub fn all_or_none<'o>(outputs: &'o [Output], store: &Store, drafts: &Drafts) -> Result<Vec<&'o Path>, Diagnostic> {
    let read = store.fingerprints();
    overwrite::refuse(outputs, &read.keys().collect())?;

    let mut new_folders = Vec::new();
    let saved = real_targets(outputs, &mut new_folders).and_then(|targets| save(outputs, &targets, &read, drafts));
    if saved.is_err() {
        for folder in new_folders.iter().rev() {
            _ = fs::remove_dir(folder);
        }
    }
    saved
}

fn save<'o>(
    outputs: &'o [Output],
    targets: &[PathBuf],
    read: &BTreeMap<PathBuf, Fingerprint>,
    drafts: &Drafts,
) -> Result<Vec<&'o Path>, Diagnostic> {
    let folders: BTreeSet<&Path> = targets.iter().filter_map(|target| target.parent()).collect();
    for folder in &folders {
        journal::recover(folder)?;
    }
    let _locks = journal::lock(folders);

    let (entries, changing) = changes(outputs, targets, read)?;
    let committed = replace(&entries, &changing, drafts);
    // A journal that stays describes a half-done undo, which the next run turns into the finished save.
    if !committed.as_ref().is_err_and(|error| error.code == INTERRUPTED) {
        journal::clean_up(&entries);
    }
    committed?;
    Ok(changing.into_iter().map(|output| &*output.path).collect())
}

fn real_targets(outputs: &[Output], new_folders: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut targets = Vec::new();
    for output in outputs {
        targets.push(real_target(&output.path, new_folders).map_err(|error| cannot_write(&output.path, error))?);
    }
    Ok(targets)
}

/// The real file behind a path, so that a symbolic link stays one. Makes the folders that it needs.
fn real_target(path: &Path, new_folders: &mut Vec<PathBuf>) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path = path.with_file_name(next);
    }
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(io::Error::other("it is not a file name"));
    };
    let missing: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
    new_folders.extend(missing.into_iter().rev().map(Path::to_owned));
    fs::create_dir_all(folder)?;
    Ok(folder.canonicalize()?.join(name))
}

/// A journal entry for each output that must be written, and those outputs.
fn changes<'o>(
    outputs: &'o [Output],
    targets: &[PathBuf],
    read: &BTreeMap<PathBuf, Fingerprint>,
) -> Result<(Vec<Entry>, Vec<&'o Output>), Diagnostic> {
    let mut entries = Vec::new();
    let mut changing = Vec::new();
    let mut planned = BTreeMap::new();
    for (output, path) in outputs.iter().zip(targets) {
        let old = Fingerprint::of_file(path).map_err(|error| cannot_write(&output.path, error))?;
        let new = Fingerprint::of(&output.bytes);
        if let Some(other) = planned.insert(path, new) {
            if other != new {
                return Err(cannot_write(
                    &output.path,
                    "two different results would go to this one file",
                ));
            }
            continue;
        }
        if read.get(path).is_some_and(|seen| Some(*seen) != old) {
            return Err(cannot_write(&output.path, "the file changed after it was read"));
        }
        if old != Some(new) || output.role == Role::Depfile {
            entries.push(Entry {
                path: path.clone(),
                old,
                new,
            });
            changing.push(output);
        }
    }
    Ok((entries, changing))
}

fn replace(entries: &[Entry], outputs: &[&Output], drafts: &Drafts) -> Result<(), Diagnostic> {
    for (entry, output) in entries.iter().zip(outputs) {
        prepare(entry, &output.bytes, drafts).map_err(|error| cannot_write(&output.path, error))?;
    }
    journal::write(entries)?;
    commit(entries)
}

/// Writes the new content beside the target, and keeps the old one there for an undo.
fn prepare(entry: &Entry, bytes: &[u8], drafts: &Drafts) -> io::Result<()> {
    _ = fs::remove_file(entry.new_copy());
    _ = fs::remove_file(entry.old_copy());
    let existing = fs::metadata(&entry.path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| metadata.permissions().readonly())
    {
        return Err(io::Error::other("the file is read-only"));
    }

    let (mut file, unwritten) = match drafts.take(entry.new, &entry.new_copy()) {
        Some(file) => (file, &[][..]),
        None => (File::create_new(entry.new_copy())?, bytes),
    };
    if let Some(metadata) = existing {
        copy_access(&metadata, &file)?;
        if fs::hard_link(&entry.path, entry.old_copy()).is_err() {
            fs::copy(&entry.path, entry.old_copy())?;
        }
    }
    file.write_all(unwritten)?;
    file.sync_all()
}

fn copy_access(from: &fs::Metadata, to: &File) -> io::Result<()> {
    // Only a privileged user may give a file away, so a failure here is no fault.
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if fchown(to, Some(from.uid()), Some(from.gid())).is_err() {
            _ = fchown(to, None, Some(from.gid()));
        }
    }
    to.set_permissions(from.permissions())
}

fn commit(entries: &[Entry]) -> Result<(), Diagnostic> {
    for (done, entry) in entries.iter().enumerate() {
        let Err(error) = fs::rename(entry.new_copy(), &entry.path) else {
            continue;
        };
        if entries[..done].iter().try_for_each(undo).is_ok() {
            return Err(cannot_write(&entry.path, error));
        }
        let message = format!("cannot write: {error}; the next run will finish saving");
        return Err(Diagnostic::error(INTERRUPTED, &origin_of(&entry.path), message));
    }
    Ok(())
}

fn undo(entry: &Entry) -> io::Result<()> {
    fs::rename(&entry.path, entry.new_copy())?;
    if entry.old.is_some() {
        fs::rename(entry.old_copy(), &entry.path)?;
    }
    Ok(())
}
