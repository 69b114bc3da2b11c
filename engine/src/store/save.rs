//! Saves all files of a run or none.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use varislot_core::Diagnostic;

use super::draft::Drafts;
use super::entry::Entry;
use super::fingerprint::Fingerprint;
use super::lock::Locks;
use super::output::{Output, Role, cannot_write};
use super::overwrite::Guard;
use super::reader::Store;
use super::targets::{self, NewFolders, Target};
use super::{commit, hidden, journal, retry};
use crate::ending::Stop;
use crate::options::Overwrite;

/// Returns the files that were written. Those that have their bytes already are left alone.
pub fn all_or_none<'o>(
    outputs: &'o [Output],
    overwrite: Overwrite,
    store: &mut Store,
    drafts: &Drafts,
) -> Result<Vec<&'o Path>, Stop> {
    let guard = Guard::new(store.fingerprints(), overwrite);
    let mut new_folders = NewFolders::default();
    let saved = match targets::resolve(outputs, &mut new_folders) {
        Ok(targets) => save(targets, &guard, store, drafts),
        Err(error) => Err(error.into()),
    };
    if saved.is_err() {
        new_folders.remove();
    }
    saved
}

fn save<'o>(
    targets: Vec<Target<'o>>,
    guard: &Guard,
    store: &mut Store,
    drafts: &Drafts,
) -> Result<Vec<&'o Path>, Stop> {
    let mut targets = each_file_once(targets)?;
    // Even a lock would change a folder's time stamp, which build systems watch.
    if are_results_up_to_date(&targets, guard)? {
        targets.retain(|target| target.output.role == Role::Depfile);
    }

    let locks = lock_and_tidy(&folders(&targets), store)?;
    let mut entries = Vec::new();
    let mut changing = Vec::new();
    for target in &targets {
        if let Some(entry) = change(target, guard, &locks)? {
            entries.push(entry);
            changing.push(target.output);
        }
    }

    Stop::if_cancelled(store.control())?;
    commit::replace_all(&entries, &changing, drafts)?;
    Ok(changing.into_iter().map(|output| &*output.path).collect())
}

fn folders<'t>(targets: impl IntoIterator<Item = &'t Target<'t>>) -> BTreeSet<&'t Path> {
    targets.into_iter().map(Target::folder).collect()
}

/// Links can lead several outputs to one file.
fn each_file_once(targets: Vec<Target>) -> Result<Vec<Target>, Diagnostic> {
    let mut planned = BTreeMap::new();
    let mut distinct = Vec::new();
    for target in targets {
        match planned.insert(as_the_system_compares(&target.path), target.content) {
            None => distinct.push(target),
            Some(other) if other == target.content => {}
            Some(_) => {
                let why = "two different results would go to this one file";
                return Err(cannot_write(&target.output.path, why));
            }
        }
    }
    Ok(distinct)
}

fn as_the_system_compares(path: &Path) -> PathBuf {
    if cfg!(windows) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path.to_owned()
    }
}

/// Whether there is nothing to write but a depfile, and nothing to tidy.
fn are_results_up_to_date(targets: &[Target], guard: &Guard) -> Result<bool, Diagnostic> {
    let results = || targets.iter().filter(|target| target.output.role != Role::Depfile);
    if !results().all(has_its_length) || folders(results()).into_iter().any(hidden::any_in) {
        return Ok(false);
    }
    for target in results() {
        if present_content(target, guard)? != Some(target.content) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn has_its_length(target: &Target) -> bool {
    fs::metadata(&target.path).is_ok_and(|metadata| metadata.len() == target.output.bytes.len() as u64)
}

/// Locks the folders, with nothing left in them of an earlier save.
fn lock_and_tidy(folders: &BTreeSet<&Path>, store: &mut Store) -> Result<Locks, Stop> {
    let mut locks = Locks::take(folders, store.control())?;
    while let Some(folder) = folders.iter().find(|folder| journal::exists_in(folder)) {
        // That save may have other folders, and takes its own locks.
        drop(locks);
        store.finish_interrupted_save(folder)?;
        locks = Locks::take(folders, store.control())?;
    }
    for folder in folders.iter().filter(|folder| locks.failure(folder).is_none()) {
        hidden::remove_copies(folder);
    }
    Ok(locks)
}

/// `None` if the file need not be written.
fn change(target: &Target, guard: &Guard, locks: &Locks) -> Result<Option<Entry>, Diagnostic> {
    let old = present_content(target, guard)?;
    if old == Some(target.content) && target.output.role != Role::Depfile {
        return Ok(None);
    }
    if let Some(error) = locks.failure(target.folder()) {
        return Err(cannot_write(&target.output.path, error));
    }
    Ok(Some(Entry {
        path: target.path.clone(),
        old,
        new: target.content,
    }))
}

/// What the file holds now, provided that it may be replaced.
fn present_content(target: &Target, guard: &Guard) -> Result<Option<Fingerprint>, Diagnostic> {
    let present = retry::while_blocked(|| Fingerprint::of_file(&target.path))
        .map_err(|error| cannot_write(&target.output.path, error))?;
    guard.allow(target, present)?;
    Ok(present)
}
