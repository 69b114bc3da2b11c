//! A lock file belongs to the run that has it open. Windows lets nobody else open it, and deletes it when that run
//! closes it or ends.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_DELETE_ON_CLOSE;

use crate::store::retry;

/// A file that is just being deleted denies access, as a read-only folder does for good.
const DELETION: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct LockFiles {
    open: Vec<File>,
}

impl LockFiles {
    /// Fails with `WouldBlock` if another run has the file.
    pub fn add(&mut self, path: &Path) -> io::Result<()> {
        self.open.push(retry::for_up_to(DELETION, || open_alone(path))?);
        Ok(())
    }
}

pub fn is_held(path: &Path) -> bool {
    let opened = File::options().read(true).share_mode(0).open(path);
    opened.is_err_and(|error| is_open_elsewhere(&error))
}

fn open_alone(path: &Path) -> io::Result<File> {
    let opened = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(0)
        .custom_flags(FILE_FLAG_DELETE_ON_CLOSE)
        .open(path);
    match opened {
        Err(error) if is_open_elsewhere(&error) => Err(ErrorKind::WouldBlock.into()),
        other => other,
    }
}

fn is_open_elsewhere(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_SHARING_VIOLATION.cast_signed())
}
