//! A lock file belongs to the run that created it. That run also holds an `flock` on it, by which others tell it
//! from one that a killed run has left.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct LockFiles {
    paths: Vec<PathBuf>,
    open: Vec<File>,
}

impl LockFiles {
    /// Fails with `WouldBlock` if another run has the file.
    pub fn add(&mut self, path: &Path) -> io::Result<()> {
        if !self.claim(path)? {
            remove_abandoned(path)?;
            if !self.claim(path)? {
                return Err(ErrorKind::WouldBlock.into());
            }
        }
        self.paths.push(path.to_owned());
        Ok(())
    }

    /// False if the file exists already.
    fn claim(&mut self, path: &Path) -> io::Result<bool> {
        // A further name for a file that is locked needs no descriptor, of which there may be fewer than folders.
        if self.paths.last().is_some_and(|held| fs::hard_link(held, path).is_ok()) {
            return Ok(true);
        }
        match self.create(path) {
            Ok(()) => Ok(true),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Until the new file is locked, another run may take it for abandoned. Where the file system has no locks at all,
    /// no run does, so having created it is enough.
    fn create(&mut self, path: &Path) -> io::Result<()> {
        let file = File::create_new(path)?;
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !is_at(&file, path) {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.open.push(file);
        Ok(())
    }
}

impl Drop for LockFiles {
    /// The names go while the files are still locked.
    fn drop(&mut self) {
        for path in &self.paths {
            _ = fs::remove_file(path);
        }
    }
}

pub fn is_held(path: &Path) -> bool {
    open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

fn remove_abandoned(path: &Path) -> io::Result<()> {
    let file = match open(path) {
        Ok(file) => file,
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => return Ok(()),
        Err(error) => return Err(owner_unknown(path, &error)),
    };
    match file.try_lock() {
        Ok(()) if is_at(&file, path) => fs::remove_file(path),
        Ok(()) if path.is_symlink() => Err(owner_unknown(path, &io::Error::other("it is a link"))),
        Ok(()) => Ok(()),
        Err(TryLockError::WouldBlock) => Err(ErrorKind::WouldBlock.into()),
        Err(TryLockError::Error(error)) => Err(owner_unknown(path, &error)),
    }
}

fn owner_unknown(path: &Path, why: &io::Error) -> io::Error {
    io::Error::other(format!(
        "another run may be saving here ({why}); if none is, delete {}",
        path.display()
    ))
}

/// NFS locks only a file that is open for writing, but another user's file may not allow that.
fn open(path: &Path) -> io::Result<File> {
    let writable = File::options().read(true).write(true).open(path);
    writable.or_else(|_| File::open(path))
}

fn is_at(file: &File, path: &Path) -> bool {
    match (file.metadata(), fs::symlink_metadata(path)) {
        (Ok(open), Ok(named)) => open.dev() == named.dev() && open.ino() == named.ino(),
        _ => false,
    }
}
