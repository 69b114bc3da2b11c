//! The journals that let the next run finish an interrupted save.
//!
//! The first folder of a save has the main journal, which lists all files. Each other folder has one that lists its own
//! and names the first folder. The main journal is written last and removed first, so a save counts as decided just
//! while it exists. Paths are relative, so that the folders can be moved or copied.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use varislot_core::Diagnostic;

use super::entry::{Entry, folders};
use super::output::cannot_write;
use super::{hidden, paths, retry};

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "it does not list the files of a save")]
pub enum Journal {
    Main(Vec<Entry>),
    Part { main_folder: PathBuf, entries: Vec<Entry> },
}

pub fn exists_in(folder: &Path) -> bool {
    folder.join(hidden::JOURNAL).exists()
}

pub fn write(entries: &[Entry]) -> Result<(), Diagnostic> {
    let mut by_folder: BTreeMap<&Path, Vec<&Entry>> = BTreeMap::new();
    for entry in entries {
        by_folder.entry(entry.folder()).or_default().push(entry);
    }
    let Some((main_folder, _)) = by_folder.pop_first() else {
        return Ok(());
    };

    for (folder, own) in by_folder {
        let part = Journal::Part {
            main_folder: relative(main_folder, folder),
            entries: seen_from(folder, own),
        };
        write_into(folder, &part).map_err(|error| cannot_write(folder, error))?;
    }
    let main = Journal::Main(seen_from(main_folder, entries));
    write_into(main_folder, &main).map_err(|error| cannot_write(main_folder, error))
}

fn seen_from<'e>(folder: &Path, entries: impl IntoIterator<Item = &'e Entry>) -> Vec<Entry> {
    let with_relative_path = |entry: &Entry| Entry {
        path: relative(&entry.path, folder),
        ..*entry
    };
    entries.into_iter().map(with_relative_path).collect()
}

/// A path on another drive stays absolute.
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

fn write_into(folder: &Path, journal: &Journal) -> io::Result<()> {
    let path = folder.join(hidden::JOURNAL);
    let draft = hidden::new_copy(&path);

    let mut file = File::create_new(&draft)?;
    file.write_all(&serde_json::to_vec(journal)?)?;
    file.sync_all()?;
    drop(file);

    retry::while_blocked(|| fs::rename(&draft, &path))?;
    sync(folder);
    Ok(())
}

/// Not every system can do this.
fn sync(folder: &Path) {
    if let Ok(folder) = File::open(folder) {
        _ = folder.sync_all();
    }
}

/// The text of the folder's journal, if it has one.
pub fn read(folder: &Path) -> io::Result<Option<Vec<u8>>> {
    match retry::while_blocked(|| fs::read(folder.join(hidden::JOURNAL))) {
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Gives real paths, as far as the folders still exist.
pub fn parse(folder: &Path, text: &[u8]) -> serde_json::Result<Journal> {
    let resolved = |path: &Path| paths::real(&folder.join(path)).unwrap_or_else(|_| folder.join(path));
    let mut journal = serde_json::from_slice(text)?;
    if let Journal::Part { main_folder, .. } = &mut journal {
        *main_folder = resolved(main_folder);
    }
    let (Journal::Main(entries) | Journal::Part { entries, .. }) = &mut journal;
    for entry in entries {
        entry.path = resolved(entry.folder()).join(entry.path.file_name().unwrap_or_default());
    }
    Ok(journal)
}

/// Ends a save, whether it is complete or given up. The copies stay for as long as a journal speaks of them.
pub fn clean_up(entries: &[Entry]) -> io::Result<()> {
    let folders = folders(entries);
    for folder in &folders {
        sync(folder);
    }
    for folder in &folders {
        hidden::remove(&folder.join(hidden::JOURNAL))?;
    }
    for folder in &folders {
        hidden::remove_copies(folder);
    }
    Ok(())
}
