//! Brings an interrupted save to its end.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use varislot_core::{Control, Diagnostic, count};

use super::entry::{Entry, folders};
use super::fingerprint::Fingerprint;
use super::journal::{self, Journal};
use super::lock::{self, Locks};
use super::paths::{self, plain, plain_origin};
use super::{hidden, retry};
use crate::ending::Stop;

/// What the journals say of an interrupted save.
struct Interrupted {
    entries: Vec<Entry>,
    /// If not, it has replaced no file, or all of them.
    is_decided: bool,
    /// The text of each journal that was looked for, by its folder.
    journals: BTreeMap<PathBuf, Option<Vec<u8>>>,
}

/// Ends the save that left a journal in the folder, if one did, and says so. Waits for one that is still under way.
pub fn recover(folder: &Path, control: &Control) -> Result<Option<Diagnostic>, Stop> {
    let stuck = |why: String| {
        let message = format!("an earlier run was interrupted while saving, and {why}");
        Diagnostic::error("interrupted", &plain_origin(&folder.join(hidden::JOURNAL)), message)
    };
    while journal::exists_in(folder) {
        lock::wait_until_free(folder, control)?;
        let Some(save) = Interrupted::found_in(folder).map_err(stuck)? else {
            break;
        };
        let locks = Locks::take(&folders(&save.entries), control)?;
        if save.is_as_found() {
            let outcome = save.end(&locks).map_err(stuck)?;
            let message = format!("an earlier run was interrupted while saving; {outcome}");
            return Ok(Some(Diagnostic::warning("recovered", &plain_origin(folder), message)));
        }
    }
    Ok(None)
}

impl Interrupted {
    fn found_in(folder: &Path) -> Result<Option<Self>, String> {
        let folder = paths::real(folder).map_err(|error| format!("its folder cannot be read: {error}"))?;
        let mut save = Self {
            entries: Vec::new(),
            is_decided: true,
            journals: BTreeMap::new(),
        };
        match save.read_journal(&folder)? {
            None => return Ok(None),
            Some(Journal::Main(entries)) => save.entries = entries,
            Some(Journal::Part { main_folder, entries }) => save.follow(&folder, &main_folder, entries)?,
        }
        if !folders(&save.entries).contains(&*folder) {
            return Err("its journal is damaged: it lists no file of this folder".to_owned());
        }
        save.entries.retain(|entry| entry.folder().is_dir());
        Ok(Some(save))
    }

    /// A folder that has been parted from the main journal is finished by itself.
    fn follow(&mut self, folder: &Path, main_folder: &Path, own: Vec<Entry>) -> Result<(), String> {
        match self.read_journal(main_folder)? {
            Some(Journal::Main(all)) if folders(&all).contains(folder) => self.entries = all,
            _ => {
                let has_begun = own.iter().any(|entry| !entry.new_copy().exists());
                self.is_decided = has_begun || !main_folder.is_dir();
                self.entries = own;
            }
        }
        Ok(())
    }

    fn read_journal(&mut self, folder: &Path) -> Result<Option<Journal>, String> {
        let text = journal::read(folder).map_err(|error| format!("its journal cannot be read: {error}"))?;
        let parsed = text.as_ref().map(|text| journal::parse(folder, text)).transpose();
        self.journals.insert(folder.to_owned(), text);
        parsed.map_err(|error| format!("its journal is damaged: {error}"))
    }

    /// A run that was still saving has taken its journals away before it let go of the locks.
    fn is_as_found(&self) -> bool {
        self.journals
            .iter()
            .all(|(folder, text)| journal::read(folder).is_ok_and(|now| now == *text))
    }

    /// Says what became of the save.
    fn end(&self, locks: &Locks) -> Result<String, String> {
        for folder in folders(&self.entries) {
            if let Some(error) = locks.failure(folder) {
                return Err(format!("{} cannot be written: {error}", plain(folder).display()));
            }
        }
        let outcome = if self.is_decided {
            format!("finished it with {}", count(finish(&self.entries)?, "file"))
        } else {
            "it had changed no file".to_owned()
        };
        journal::clean_up(&self.entries).map_err(|error| format!("its journal cannot be removed: {error}"))?;
        Ok(outcome)
    }
}

/// Renames the files that are still waiting, and returns how many those were.
fn finish(entries: &[Entry]) -> Result<usize, String> {
    let mut waiting = Vec::new();
    for entry in entries {
        if content(&entry.new_copy())? == Some(entry.new) {
            refuse_if_edited(entry)?;
            waiting.push(entry);
        }
    }
    for entry in &waiting {
        retry::while_blocked(|| fs::rename(entry.new_copy(), &entry.path))
            .map_err(|error| format!("{} cannot be replaced: {error}", plain(&entry.path).display()))?;
    }
    Ok(waiting.len())
}

fn refuse_if_edited(entry: &Entry) -> Result<(), String> {
    match content(&entry.path)? {
        Some(now) if Some(now) != entry.old && now != entry.new => Err(format!(
            "{} has been edited since; merge {} into it and delete that file, then run again",
            plain(&entry.path).display(),
            plain(&entry.new_copy()).display()
        )),
        _ => Ok(()),
    }
}

fn content(path: &Path) -> Result<Option<Fingerprint>, String> {
    retry::while_blocked(|| Fingerprint::of_file(path))
        .map_err(|error| format!("{} cannot be read: {error}", plain(path).display()))
}
