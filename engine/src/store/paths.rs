//! One spelling for each file, and one for messages.

use std::io;
use std::path::{Path, PathBuf};

use varislot_core::Origin;

use crate::ending::origin_of;

/// The absolute path of an existing file or folder, without links.
pub fn real(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        // The drivers of some virtual drives cannot tell Windows a file's final name.
        Err(_) if cfg!(windows) && path.exists() => std::path::absolute(path),
        other => other,
    }
}

/// Without the `\\?\` that Windows puts before a real path.
pub fn plain(path: &Path) -> &Path {
    dunce::simplified(path)
}

pub fn plain_origin(path: &Path) -> Origin {
    origin_of(plain(path))
}
