//! Saves all files of a run or none.
//!
//! Each new file is first written whole beside its target. Then a journal goes into every folder involved,
//! and only then are the files renamed into place. So a journal always describes complete files, and
//! whoever finds one can finish the job.

mod draft;
mod journal;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use varislot_core::Diagnostic;

use crate::run::origin_of;
pub use draft::Draft;
pub use journal::recover;
use journal::{Entry, beside, lock};

pub struct Output {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// Whether to write it even if the file has these bytes, for the sake of its time stamp.
    pub always: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64(bytes))
    }

    /// `None` if there is no such file.
    fn of_file(path: &Path) -> io::Result<Option<Self>> {
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other?,
        };
        let (mut hasher, mut buffer) = (xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 18]);
        while let length @ 1.. = file.read(&mut buffer)? {
            hasher.update(&buffer[..length]);
        }
        Ok(Some(Self(hasher.digest())))
    }
}

fn failure(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        "save",
        &origin_of(path),
        format!("cannot write: {why}; no file was changed"),
    )
}

/// Returns the files that were written. Those that have their bytes already are left alone.
/// `read` has the files that the run depends on, as they were when it read them.
pub fn all_or_none<'o>(
    outputs: &'o [Output],
    read: &BTreeMap<PathBuf, Fingerprint>,
    drafts: Vec<Draft>,
) -> Result<Vec<&'o Path>, Diagnostic> {
    let mut made = Vec::new();
    let saved = save(outputs, read, drafts, &mut made);
    if saved.is_err() {
        made.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
    }
    saved
}

fn save<'o>(
    outputs: &'o [Output],
    read: &BTreeMap<PathBuf, Fingerprint>,
    mut drafts: Vec<Draft>,
    made: &mut Vec<PathBuf>,
) -> Result<Vec<&'o Path>, Diagnostic> {
    let targets = outputs
        .iter()
        .map(|output| target(&output.path, made).map_err(|error| failure(&output.path, error)));
    let targets: Vec<PathBuf> = targets.collect::<Result<_, _>>()?;
    let folders: BTreeSet<&Path> = targets.iter().filter_map(|target| target.parent()).collect();
    folders.iter().try_for_each(|folder| recover(folder).map(drop))?;
    let _locks = lock(folders);
    let read: BTreeMap<PathBuf, Fingerprint> = read
        .iter()
        .filter_map(|(path, seen)| Some((path.canonicalize().ok()?, *seen)))
        .collect();
    let (mut entries, mut changing, mut planned) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (output, path) in outputs.iter().zip(targets.iter().cloned()) {
        let (old, new) = (
            Fingerprint::of_file(&path).map_err(|error| failure(&output.path, error))?,
            Fingerprint::of(&output.bytes),
        );
        match planned.insert(path.clone(), new) {
            Some(other) if other != new => {
                return Err(failure(&output.path, "two different results would go to this one file"));
            }
            Some(_) => {}
            None if read.get(&path).is_some_and(|seen| Some(*seen) != old) => {
                return Err(failure(&output.path, "the file changed after it was read"));
            }
            None if old == Some(new) && !output.always => {}
            None => {
                entries.push(Entry { path, old, new });
                changing.push(output);
            }
        }
    }
    let prepared = entries.iter().zip(&changing).try_for_each(|(entry, output)| {
        prepare(entry, &output.bytes, &mut drafts).map_err(|error| failure(&output.path, error))
    });
    let committed = prepared
        .and_then(|()| journal::write(&entries))
        .and_then(|()| commit(&entries));
    // A journal that stays describes a half-done undo, which the next run turns into the finished save.
    if !committed.as_ref().is_err_and(|error| error.code == "interrupted") {
        journal::clean_up(&entries);
    }
    committed.map(|()| changing.into_iter().map(|output| &*output.path).collect())
}

/// The real file behind a path, so that a symbolic link stays one. Makes the folders that it needs.
fn target(path: &Path, made: &mut Vec<PathBuf>) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&path) else { break };
        path = path.with_file_name(next);
    }
    let (folder, name) = path
        .parent()
        .zip(path.file_name())
        .ok_or_else(|| io::Error::other("it is not a file name"))?;
    let missing: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
    made.extend(missing.into_iter().rev().map(Path::to_owned));
    fs::create_dir_all(folder)?;
    Ok(folder.canonicalize()?.join(name))
}

fn prepare(entry: &Entry, bytes: &[u8], drafts: &mut Vec<Draft>) -> io::Result<()> {
    let (new, old) = (beside(&entry.path, "new"), beside(&entry.path, "old"));
    [&new, &old]
        .into_iter()
        .for_each(|leftover| _ = fs::remove_file(leftover));
    let metadata = fs::metadata(&entry.path).ok();
    if metadata
        .as_ref()
        .is_some_and(|metadata| metadata.permissions().readonly())
    {
        return Err(io::Error::other("the file is read-only"));
    }
    let (mut file, bytes) = match Draft::take(drafts, entry.new, &new) {
        Some(file) => (file, &[][..]),
        None => (File::create_new(&new)?, bytes),
    };
    if let Some(metadata) = metadata {
        // Only a privileged user may give a file away, so a failure here is no fault.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            _ = fchown(&file, Some(metadata.uid()), Some(metadata.gid()))
                .or_else(|_| fchown(&file, None, Some(metadata.gid())));
        }
        file.set_permissions(metadata.permissions())?;
        fs::hard_link(&entry.path, &old).or_else(|_| fs::copy(&entry.path, &old).map(drop))?;
    }
    file.write_all(bytes)?;
    file.sync_all()
}

fn commit(entries: &[Entry]) -> Result<(), Diagnostic> {
    for (done, entry) in entries.iter().enumerate() {
        let Err(error) = fs::rename(beside(&entry.path, "new"), &entry.path) else {
            continue;
        };
        let undo = |entry: &Entry| {
            fs::rename(&entry.path, beside(&entry.path, "new"))?;
            if entry.old.is_some() {
                fs::rename(beside(&entry.path, "old"), &entry.path)
            } else {
                Ok(())
            }
        };
        return Err(match entries[..done].iter().try_for_each(undo) {
            Ok(()) => failure(&entry.path, error),
            Err(_) => Diagnostic::error(
                "interrupted",
                &origin_of(&entry.path),
                format!("cannot write: {error}; the next run will finish saving"),
            ),
        });
    }
    Ok(())
}

/// A Make rule that has the depfile itself as its target, so that it also serves as the stamp of a run.
pub fn depfile<'p>(path: &Path, inputs: impl Iterator<Item = &'p PathBuf>) -> Vec<u8> {
    let escape = |path: &Path| {
        path.to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/")
            .replace(' ', "\\ ")
            .replace('#', "\\#")
            .replace('$', "$$")
    };
    let inputs: BTreeSet<String> = inputs
        .map(|input| escape(&std::path::absolute(input).unwrap_or_else(|_| input.clone())))
        .collect();
    let rule: String = inputs.iter().map(|input| format!(" \\\n  {input}")).collect();
    // An empty rule for each input lets Make go on when one is deleted.
    let phony: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    format!("{}:{rule}\n{phony}", escape(path)).into_bytes()
}
