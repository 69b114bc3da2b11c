//! The hidden files that exist beside the results while they are being saved.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::retry;

pub const JOURNAL: &str = ".varislot-journal";
pub const LOCK: &str = ".varislot-lock";
const NEW: &str = ".varislot-new";
const OLD: &str = ".varislot-old";

/// Holds a file's new content until it is renamed into place.
pub fn new_copy(path: &Path) -> PathBuf {
    beside(path, NEW)
}

/// Holds a file's old content until the save is complete.
pub fn old_copy(path: &Path) -> PathBuf {
    beside(path, OLD)
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(ending);
    path.with_file_name(name)
}

pub fn is_own(name: &OsStr) -> bool {
    name == JOURNAL || name == LOCK || is_copy(name)
}

fn is_copy(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') && (name.ends_with(NEW) || name.ends_with(OLD))
}

fn names_in(folder: &Path) -> impl Iterator<Item = OsString> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name())
}

/// Whether a save is under way in the folder, or was killed there.
pub fn any_in(folder: &Path) -> bool {
    names_in(folder).any(|name| is_own(&name))
}

/// Only for a folder that is locked and has no journal. A copy that stays goes with the next save.
pub fn remove_copies(folder: &Path) {
    for name in names_in(folder).filter(|name| is_copy(name)) {
        _ = remove(&folder.join(name));
    }
}

/// A file that is not there counts as removed.
pub fn remove(path: &Path) -> io::Result<()> {
    match retry::while_blocked(|| fs::remove_file(path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}
