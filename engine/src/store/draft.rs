//! Writes a large result to disk while it is still being verified.
//!
//! A draft is a file with no name, so nothing is left of it if the run fails or is killed. Only Linux has those;
//! elsewhere, and whenever anything here fails, the result is simply written when it is saved.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::fingerprint::Fingerprint;

/// Smaller files are written in no time anyway.
const LARGE: usize = 4 << 20;
/// Each draft holds a file descriptor, of which a host may have few to spare.
const MOST: usize = 16;

#[derive(Default)]
pub struct Drafts(Mutex<Vec<Draft>>);

struct Draft {
    content: Fingerprint,
    file: File,
}

impl Drafts {
    /// Writes bytes that are likely to be saved as `target`.
    pub fn offer(&self, target: &Path, bytes: &[u8]) {
        if bytes.len() < LARGE || self.all().len() >= MOST {
            return;
        }
        if let Ok(file) = write_near(target, bytes) {
            self.all().push(Draft {
                content: Fingerprint::of(bytes),
                file,
            });
        }
    }

    /// Gives the name to a draft with this content, and returns its file. Each draft serves once.
    pub(super) fn take(&self, content: Fingerprint, path: &Path) -> Option<File> {
        let mut drafts = self.all();
        let index = drafts.iter().position(|draft| draft.content == content)?;
        let file = drafts.swap_remove(index).file;
        name(&file, path).ok()?;
        Some(file)
    }

    fn all(&self) -> MutexGuard<'_, Vec<Draft>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A file can be given a name only on its own file system.
fn write_near(target: &Path, bytes: &[u8]) -> io::Result<File> {
    let target = std::path::absolute(target)?;
    let folder = target
        .ancestors()
        .skip(1)
        .find(|folder| folder.is_dir())
        .ok_or(io::ErrorKind::NotFound)?;
    let mut file = unnamed(folder)?;
    let rest = write_past_cache(&mut file, bytes)?;
    file.write_all(rest)?;
    file.sync_data()?;
    Ok(file)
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

/// The bytes must reach the disk anyway, and a copy in the system's cache costs several times as much as sending them
/// there. Writes as many whole blocks as the file system takes in that way, and returns the rest.
#[cfg(target_os = "linux")]
fn write_past_cache<'b>(file: &mut File, bytes: &'b [u8]) -> io::Result<&'b [u8]> {
    use rustix::fs::{OFlags, fcntl_setfl};
    use varislot_core::interruption::checkpoint;
    const ALIGNMENT: usize = 4096;
    const BLOCK: usize = 1 << 20;
    if fcntl_setfl(&*file, OFlags::DIRECT).is_err() {
        return Ok(bytes);
    }

    let mut buffer = vec![0; BLOCK + ALIGNMENT];
    let skipped = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
    let aligned = &mut buffer[skipped..skipped + BLOCK];
    let (blocks, rest) = bytes.as_chunks::<BLOCK>();
    for block in blocks {
        checkpoint();
        aligned.copy_from_slice(block);
        file.write_all(aligned)?;
    }
    fcntl_setfl(&*file, OFlags::empty())?;
    Ok(rest)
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
fn write_past_cache<'b>(_: &mut File, bytes: &'b [u8]) -> io::Result<&'b [u8]> {
    Ok(bytes)
}

#[cfg(not(target_os = "linux"))]
fn name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
