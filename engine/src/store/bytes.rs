//! The bytes of one file on disk.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use varislot_core::Diagnostic;
use varislot_core::interruption::checkpoint;

use crate::ending::origin_of;
use crate::file_names::is_device;

pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// How much is read between two looks for a cancellation.
const PIECE: usize = 1 << 22;

pub fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("unreadable", &origin_of(path), format!("cannot read: {error}"))
}

pub fn too_large(path: &Path) -> Diagnostic {
    Diagnostic::error("limit", &origin_of(path), "the file is larger than 1 GiB")
}

pub fn read_from_disk(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    // Reading the console would wait for keys.
    if cfg!(windows) && is_device(&path.file_name().unwrap_or_default().to_string_lossy()) && !path.is_file() {
        return Err(cannot_read(path, &io::Error::other("it is the name of a device")));
    }
    let mut file = File::open(path).map_err(|error| cannot_read(path, &error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_FILE_BYTES {
        return Err(too_large(path));
    }

    let bytes = read_to_end(&mut file, size as usize).map_err(|error| cannot_read(path, &error))?;
    // A pipe has no size, so the limit is checked again.
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large(path));
    }
    Ok(bytes)
}

/// Stops one byte beyond the limit.
fn read_to_end(file: &mut File, expected_size: usize) -> io::Result<Vec<u8>> {
    let mut bytes = read_whole_pieces(file, expected_size)?;
    let mut rest = file.take(MAX_FILE_BYTES + 1 - bytes.len() as u64);
    while rest.by_ref().take(PIECE as u64).read_to_end(&mut bytes)? > 0 {
        checkpoint();
    }
    Ok(bytes)
}

/// Reads the start of a large file on several threads, and leaves room for its rest.
#[cfg(unix)]
fn read_whole_pieces(file: &mut File, size: usize) -> io::Result<Vec<u8>> {
    use rayon::prelude::*;
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    let mut bytes = vec![0; size + 1];
    bytes.truncate(size - size % PIECE);
    if !bytes.is_empty() {
        bytes.par_chunks_mut(PIECE).enumerate().try_for_each(|(index, piece)| {
            checkpoint();
            file.read_exact_at(piece, (index * PIECE) as u64)
        })?;
        file.seek(SeekFrom::Start(bytes.len() as u64))?;
    }
    Ok(bytes)
}

#[cfg(not(unix))]
fn read_whole_pieces(_: &mut File, size: usize) -> io::Result<Vec<u8>> {
    Ok(Vec::with_capacity(size + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_whole_wherever_its_pieces_end() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        for size in [0, 1, PIECE, 2 * PIECE + 3] {
            let content: Vec<u8> = (0..size).map(|offset| (offset % 251) as u8).collect();
            std::fs::write(&path, &content).unwrap();
            assert!(read_from_disk(&path).unwrap() == content, "{size} bytes");
        }
    }
}
