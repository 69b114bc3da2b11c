//! The owner, the mode and the extended attributes, of which the access control list is one.

use std::ffi::OsStr;
use std::os::unix::fs::{MetadataExt, chown};
use std::path::Path;
use std::{fs, io};

const ACCESS_CONTROL_LIST: &str = "system.posix_acl_access";
/// These vouch for the old content.
const SIGNATURES: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let metadata = fs::metadata(from)?;
    // Only a privileged user may give a file away, so a failure here is no fault.
    if chown(to, Some(metadata.uid()), Some(metadata.gid())).is_err() {
        _ = chown(to, None, Some(metadata.gid()));
    }
    copy_attributes(from, to)?;
    fs::set_permissions(to, metadata.permissions())
}

fn copy_attributes(from: &Path, to: &Path) -> io::Result<()> {
    // Not every file system has them.
    let Ok(names) = xattr::list(from) else { return Ok(()) };
    // A new file inherits its folder's list, which the old one may not have.
    _ = xattr::remove(to, ACCESS_CONTROL_LIST);

    for name in names.filter(|name| !SIGNATURES.iter().any(|signature| name == signature)) {
        if let Err(error) = copy_attribute(from, to, &name)
            && !is_set_by_policy(&name)
        {
            let message = format!("its attribute {} cannot be kept: {error}", name.display());
            return Err(io::Error::other(message));
        }
    }
    Ok(())
}

fn copy_attribute(from: &Path, to: &Path, name: &OsStr) -> io::Result<()> {
    match xattr::get(from, name)? {
        Some(value) => xattr::set(to, name, &value),
        None => Ok(()),
    }
}

/// The system labels a new file itself, and may not let a user do so.
fn is_set_by_policy(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b"security.")
}
