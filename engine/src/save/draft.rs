//! Writes a large result to disk while it is still being verified.
//!
//! A draft is a file with no name, so nothing is left of it if the run fails or is killed. Only Linux has those;
//! elsewhere, and whenever anything here fails, the result is simply written when it is saved.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::Fingerprint;

/// Smaller files are written in no time anyway.
const LARGE: usize = 4 << 20;

pub struct Draft {
    content: Fingerprint,
    file: File,
}

impl Draft {
    /// Each holds a file descriptor, of which a host may have few to spare.
    pub const MOST: usize = 16;

    /// Bytes that are likely to be saved as `target`.
    pub fn write(target: &Path, bytes: &[u8]) -> Option<Self> {
        let target = std::path::absolute(target).ok().filter(|_| bytes.len() >= LARGE)?;
        let mut file = unnamed(target.ancestors().skip(1).find(|folder| folder.is_dir())?).ok()?;
        file.write_all(bytes).and_then(|()| file.sync_data()).ok()?;
        Some(Self {
            content: Fingerprint::of(bytes),
            file,
        })
    }

    /// Gives the name to a draft with this content, and returns its file. Each draft serves once.
    pub fn take(drafts: &mut Vec<Self>, content: Fingerprint, path: &Path) -> Option<File> {
        let Self { file, .. } = drafts.swap_remove(drafts.iter().position(|draft| draft.content == content)?);
        name(&file, path).ok().map(|()| file)
    }
}

#[cfg(target_os = "linux")]
fn unnamed(folder: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, open};
    Ok(open(
        folder,
        OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC,
        Mode::from_raw_mode(0o666),
    )?
    .into())
}

#[cfg(target_os = "linux")]
fn name(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, own, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn unnamed(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
