//! A finished file.

use std::path::{Path, PathBuf};

use varislot_core::Diagnostic;

use super::paths::plain_origin;

pub struct Output {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub role: Role,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Role {
    /// The scheduled form of this input.
    Schedule {
        of: PathBuf,
    },
    Export,
    Page,
    Generated,
    /// It is written even if it has these bytes already, for the sake of its time stamp.
    Depfile,
}

pub fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        "save",
        &plain_origin(path),
        format!("cannot write: {why}; no file was changed"),
    )
}
