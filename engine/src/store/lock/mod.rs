//! Keeps other runs from saving into the same folders.
//!
//! Windows and many network drives cannot lock a folder, so the lock is a file in it.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod system;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use varislot_core::{Control, Diagnostic};

use super::hidden;
use super::output::cannot_write;
use crate::ending::Stop;
use system::LockFiles;

const PATIENCE: Duration = Duration::from_secs(120);
const PAUSE: Duration = Duration::from_millis(20);

/// The folders are free again when this is dropped, or when the process ends in any way.
#[derive(Default)]
pub struct Locks {
    files: LockFiles,
    /// Why a folder has no lock. That matters only if a file in it is to change.
    failures: BTreeMap<PathBuf, io::Error>,
}

impl Locks {
    /// A run holds no lock while it waits, so two cannot wait for each other.
    pub fn take(folders: &BTreeSet<&Path>, control: &Control) -> Result<Self, Stop> {
        let started = Instant::now();
        loop {
            match Self::try_take(folders) {
                Ok(locks) => return Ok(locks),
                Err(busy) => wait(busy, started, control)?,
            }
        }
    }

    /// The error is the first folder that another run holds.
    fn try_take<'f>(folders: &BTreeSet<&'f Path>) -> Result<Self, &'f Path> {
        let mut locks = Self::default();
        for &folder in folders {
            match locks.files.add(&folder.join(hidden::LOCK)) {
                Ok(()) => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Err(folder),
                Err(error) => _ = locks.failures.insert(folder.to_owned(), error),
            }
        }
        Ok(locks)
    }

    /// Why nothing in the folder may be changed, if that is so.
    pub fn failure(&self, folder: &Path) -> Option<&io::Error> {
        self.failures.get(folder)
    }
}

pub fn wait_until_free(folder: &Path, control: &Control) -> Result<(), Stop> {
    if is_held(folder) {
        wait(folder, Instant::now(), control)?;
    }
    Ok(())
}

fn is_held(folder: &Path) -> bool {
    system::is_held(&folder.join(hidden::LOCK))
}

/// Pauses at least once.
fn wait(folder: &Path, started: Instant, control: &Control) -> Result<(), Stop> {
    let stage = control.progress().stage;
    control.begin("waiting for another run to save", 0);
    while started.elapsed() < PATIENCE {
        std::thread::sleep(PAUSE);
        Stop::if_cancelled(control)?;
        if !is_held(folder) {
            control.begin(stage, 0);
            return Ok(());
        }
    }
    Err(still_held(folder).into())
}

fn still_held(folder: &Path) -> Diagnostic {
    let seconds = PATIENCE.as_secs();
    cannot_write(folder, format!("another run has been saving here for {seconds} s"))
}
