//! Reads files and folders, from the host's memory or from disk, and remembers what it has read.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use varislot_core::Diagnostic;
use varislot_xml_edit::decode;

use super::fingerprint::Fingerprint;
use super::journal;
use crate::ending::origin_of;

const MAX_FILE_BYTES: u64 = 1 << 30;

/// Files in memory, by the name that stands for their path.
pub type Documents = BTreeMap<String, Vec<u8>>;

pub struct Store<'m> {
    /// A document wins over a file of its name.
    memory: BTreeMap<&'m Path, &'m [u8]>,
    /// Every file that was read from disk, as it was then.
    read: BTreeMap<PathBuf, Fingerprint>,
    /// Every folder whose files were listed.
    listed: Vec<PathBuf>,
    /// One warning for each interrupted save that was finished.
    recovered: Vec<Diagnostic>,
}

struct Loaded {
    bytes: Vec<u8>,
    /// A document in memory has none.
    fingerprint: Option<Fingerprint>,
}

impl<'m> Store<'m> {
    pub fn new(documents: &'m Documents) -> Self {
        Self {
            memory: documents
                .iter()
                .map(|(name, bytes)| (Path::new(name), &bytes[..]))
                .collect(),
            read: BTreeMap::new(),
            listed: Vec::new(),
            recovered: Vec::new(),
        }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.memory.contains_key(path) || path.is_file()
    }

    /// The file or folder on disk behind a path.
    pub(super) fn real_path(&self, path: &Path) -> Option<PathBuf> {
        if self.memory.contains_key(path) {
            None
        } else {
            path.canonicalize().ok()
        }
    }

    /// The files and folders directly in a folder, sorted and without hidden ones. `None` if the path is no folder.
    pub fn entries(&mut self, folder: &Path) -> Result<Option<Vec<PathBuf>>, Diagnostic> {
        let mut entries = self.entries_in_memory(folder);
        if entries.is_empty() {
            if self.memory.contains_key(folder) || !folder.is_dir() {
                return Ok(None);
            }
            self.finish_interrupted_save(folder)?;
            self.listed.push(folder.to_owned());
            entries = entries_on_disk(folder).map_err(|error| cannot_read(folder, &error))?;
        }
        let is_visible = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| !name.to_string_lossy().starts_with('.'))
        };
        Ok(Some(entries.into_iter().filter(is_visible).collect()))
    }

    fn entries_in_memory(&self, folder: &Path) -> BTreeSet<PathBuf> {
        let below = self
            .memory
            .range::<Path, _>((std::ops::Bound::Included(folder), std::ops::Bound::Unbounded));
        let rests = below.map_while(|(path, _)| path.strip_prefix(folder).ok());
        rests
            .filter_map(|rest| Some(folder.join(rest.components().next()?)))
            .collect()
    }

    pub(super) fn finish_interrupted_save(&mut self, folder: &Path) -> Result<(), Diagnostic> {
        if let Some(warning) = journal::recover(folder)? {
            self.recovered.push(warning);
        }
        Ok(())
    }

    pub fn read_text(&mut self, path: &Path) -> Result<String, Diagnostic> {
        let loaded = self.load(path)?;
        self.remember(path, loaded.fingerprint);
        match decode(loaded.bytes) {
            Ok((text, _)) => Ok(text),
            Err(message) => Err(Diagnostic::error("unreadable", &origin_of(path), message)),
        }
    }

    /// Reads and parses files in parallel. The run depends only on those that parse.
    pub fn read_each<T: Send, E: From<Diagnostic> + Send>(
        &mut self,
        paths: &[&Path],
        parse: impl Fn(&Path, Vec<u8>) -> Result<T, E> + Sync,
    ) -> Vec<Result<T, E>> {
        let read = |path: &&Path| {
            let loaded = self.load(path)?;
            Ok((parse(path, loaded.bytes)?, loaded.fingerprint))
        };
        let all: Vec<Result<(T, Option<Fingerprint>), E>> = paths.par_iter().map(read).collect();

        let mut parsed = Vec::new();
        for (path, result) in paths.iter().zip(all) {
            if let Ok((_, fingerprint)) = &result {
                self.remember(path, *fingerprint);
            }
            parsed.push(result.map(|(value, _)| value));
        }
        parsed
    }

    fn load(&self, path: &Path) -> Result<Loaded, Diagnostic> {
        if let Some(bytes) = self.memory.get(path) {
            return Ok(Loaded {
                bytes: bytes.to_vec(),
                fingerprint: None,
            });
        }
        let bytes = read_from_disk(path)?;
        Ok(Loaded {
            fingerprint: Some(Fingerprint::of(&bytes)),
            bytes,
        })
    }

    fn remember(&mut self, path: &Path, fingerprint: Option<Fingerprint>) {
        if let Some(fingerprint) = fingerprint {
            self.read.insert(path.to_owned(), fingerprint);
        }
    }

    /// The files and folders on disk that the run depends on.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = &PathBuf> {
        self.read.keys().chain(&self.listed)
    }

    /// The files that were read, by their real paths.
    pub(super) fn fingerprints(&self) -> BTreeMap<PathBuf, Fingerprint> {
        self.read
            .iter()
            .filter_map(|(path, seen)| Some((path.canonicalize().ok()?, *seen)))
            .collect()
    }

    pub fn into_findings(self) -> Vec<Diagnostic> {
        self.recovered
    }
}

fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("unreadable", &origin_of(path), format!("cannot read: {error}"))
}

fn entries_on_disk(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn read_from_disk(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let too_large = || Diagnostic::error("limit", &origin_of(path), "the file is larger than 1 GiB");
    let file = std::fs::File::open(path).map_err(|error| cannot_read(path, &error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no size, so the limit is checked again.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| cannot_read(path, &error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}
