//! Reads files and folders, from the host's memory or from disk, and remembers what it has read.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use varislot_core::{Control, Diagnostic};
use varislot_xml_edit::decode;

use super::bytes::{MAX_FILE_BYTES, cannot_read, read_from_disk, too_large};
use super::fingerprint::Fingerprint;
use super::memory::Memory;
use super::{paths, recovery};
use crate::ending::{Stop, origin_of};
use crate::options::Reading;

pub struct Store<'m> {
    /// A document wins over a file of its name.
    memory: Memory<'m>,
    /// Ends the wait for another run's save.
    control: &'m Control,
    /// Every file that was read from disk, as it was then.
    read: BTreeMap<PathBuf, Fingerprint>,
    /// Every folder whose files were listed.
    listed: BTreeSet<PathBuf>,
    /// One warning for each interrupted save that was finished.
    recovered: Vec<Diagnostic>,
}

struct Loaded {
    bytes: Vec<u8>,
    /// A document in memory has none.
    fingerprint: Option<Fingerprint>,
}

impl<'m> Store<'m> {
    pub fn new(memory: Memory<'m>, control: &'m Control) -> Self {
        Self {
            memory,
            control,
            read: BTreeMap::new(),
            listed: BTreeSet::new(),
            recovered: Vec::new(),
        }
    }

    pub(super) fn control(&self) -> &'m Control {
        self.control
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.memory.get(path).is_some() || path.is_file()
    }

    pub(super) fn is_folder(&self, path: &Path) -> bool {
        !self.memory.entries(path).is_empty() || (self.memory.get(path).is_none() && path.is_dir())
    }

    pub(super) fn exists(&self, path: &Path) -> bool {
        self.is_file(path) || self.is_folder(path) || path.exists()
    }

    /// The file or folder on disk behind a path.
    pub(super) fn real_path(&self, path: &Path) -> Option<PathBuf> {
        match self.memory.get(path) {
            Some(_) => None,
            None => paths::real(path).ok(),
        }
    }

    /// The real path of the run's output folder, if that exists already.
    pub(super) fn real_output(&self, reading: &Reading) -> Option<PathBuf> {
        self.real_path(reading.output.as_ref()?).filter(|path| path.is_dir())
    }

    pub(super) fn is_at(&self, path: &Path, real: Option<&Path>) -> bool {
        real.is_some() && self.real_path(path).as_deref() == real
    }

    /// The files and folders directly in a folder, sorted and without hidden ones. `None` if the path is no folder.
    pub(super) fn entries(&mut self, folder: &Path) -> Result<Option<Vec<PathBuf>>, Stop> {
        let mut entries = self.memory.entries(folder);
        if entries.is_empty() {
            if !self.is_folder(folder) {
                return Ok(None);
            }
            self.finish_interrupted_save(folder)?;
            self.listed.insert(folder.to_owned());
            entries = entries_on_disk(folder).map_err(|error| cannot_read(folder, &error))?;
        }
        let is_visible = |path: &PathBuf| {
            path.file_name()
                .is_some_and(|name| !name.to_string_lossy().starts_with('.'))
        };
        Ok(Some(entries.into_iter().filter(is_visible).collect()))
    }

    pub(super) fn finish_interrupted_save(&mut self, folder: &Path) -> Result<(), Stop> {
        if let Some(warning) = recovery::recover(folder, self.control)? {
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
            if bytes.len() as u64 > MAX_FILE_BYTES {
                return Err(too_large(path));
            }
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

    pub(super) fn has_listed_a_folder(&self) -> bool {
        !self.listed.is_empty()
    }

    /// The files that were read, by their real paths.
    pub(super) fn fingerprints(&self) -> BTreeMap<PathBuf, Fingerprint> {
        self.read
            .iter()
            .filter_map(|(path, seen)| Some((paths::real(path).ok()?, *seen)))
            .collect()
    }

    pub fn into_findings(self) -> Vec<Diagnostic> {
        self.recovered
    }
}

fn entries_on_disk(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Documents;

    #[test]
    fn a_document_in_memory_has_the_size_limit_of_a_file() {
        let documents = Documents::from([("net.json".to_owned(), vec![0; MAX_FILE_BYTES as usize + 1])]);
        let control = Control::default();
        let mut store = Store::new(Memory::new(&documents).unwrap(), &control);
        assert_eq!(store.read_text(Path::new("net.json")).unwrap_err().code, "limit");
    }
}
