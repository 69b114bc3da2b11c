//! One file that is being replaced.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::draft::Drafts;
use super::fingerprint::Fingerprint;
use super::{access, hidden, retry};

pub const CHANGED: &str = "the file changed after it was read";

#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub path: PathBuf,
    /// `None` for a file that is new.
    pub old: Option<Fingerprint>,
    pub new: Fingerprint,
}

pub fn folders(entries: &[Entry]) -> BTreeSet<&Path> {
    entries.iter().map(Entry::folder).collect()
}

impl Entry {
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn new_copy(&self) -> PathBuf {
        hidden::new_copy(&self.path)
    }

    pub fn old_copy(&self) -> PathBuf {
        hidden::old_copy(&self.path)
    }

    pub fn write_new_copy(&self, bytes: &[u8], drafts: &Drafts) -> io::Result<()> {
        if fs::metadata(&self.path).is_ok_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::other("the file is read-only"));
        }
        let (mut file, unwritten) = match drafts.take(self.new, &self.new_copy()) {
            Some(file) => (file, &[][..]),
            None => (File::create_new(self.new_copy())?, bytes),
        };
        if self.old.is_some() {
            access::copy(&self.path, &self.new_copy())?;
        }
        file.write_all(unwritten)?;
        file.sync_all()
    }

    /// Makes an undo possible.
    pub fn keep_old_copy(&self) -> io::Result<()> {
        match self.old {
            Some(_) => duplicate(&self.path, &self.old_copy()),
            None => Ok(()),
        }
    }

    pub fn put_in_place(&self) -> io::Result<()> {
        self.if_it_has(self.old, || fs::rename(self.new_copy(), &self.path))
    }

    /// Goes back to the state before `put_in_place`. The file is there and whole throughout.
    pub fn undo(&self) -> io::Result<()> {
        if self.old.is_none() {
            return self.if_it_has(Some(self.new), || fs::rename(&self.path, self.new_copy()));
        }
        duplicate(&self.path, &self.new_copy())?;
        self.if_it_has(Some(self.new), || fs::rename(self.old_copy(), &self.path))
    }

    /// The program that blocks a rename may be saving the file, so each attempt looks at the content first.
    fn if_it_has(&self, content: Option<Fingerprint>, rename: impl Fn() -> io::Result<()>) -> io::Result<()> {
        retry::while_blocked(|| {
            if Fingerprint::of_file(&self.path)? != content {
                return Err(io::Error::other(CHANGED));
            }
            rename()
        })
    }
}

/// Never writes into an existing file, which might be another name of an input.
fn duplicate(from: &Path, to: &Path) -> io::Result<()> {
    // On Windows a second name could not be removed while another program has the file open.
    if cfg!(not(windows)) && fs::hard_link(from, to).is_ok() {
        return Ok(());
    }
    let mut original = retry::while_blocked(|| File::open(from))?;
    let mut copy = File::create_new(to)?;
    access::copy(from, to)?;
    io::copy(&mut original, &mut copy)?;
    copy.sync_all()
}
