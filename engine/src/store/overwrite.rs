//! Keeps results from replacing the files that a run has read: inputs, baselines, settings and tables.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use file_id::{FileId, get_file_id};
use varislot_core::Diagnostic;

use super::entry::CHANGED;
use super::fingerprint::Fingerprint;
use super::output::{Output, Role, cannot_write};
use super::targets::Target;
use crate::ending::origin_of;
use crate::options::Overwrite;

pub struct Guard {
    overwrite: Overwrite,
    /// By real path.
    read: BTreeMap<PathBuf, Fingerprint>,
    /// One file can have two real paths: on two mounts, or in two cases. Some network drives give all files one id,
    /// so the content counts too.
    identities: HashSet<(FileId, Fingerprint)>,
}

impl Guard {
    pub fn new(read: BTreeMap<PathBuf, Fingerprint>, overwrite: Overwrite) -> Self {
        let identities = read.iter().filter_map(|(path, seen)| identity(path, *seen)).collect();
        Self {
            overwrite,
            read,
            identities,
        }
    }

    /// `present` is what the target's file holds now.
    pub fn allow(&self, target: &Target, present: Option<Fingerprint>) -> Result<(), Diagnostic> {
        let seen = self.read.get(&target.path).copied();
        let is_input = seen.is_some() || self.has_identity(&target.path, present);
        let is_asked_for = self.overwrite == Overwrite::Inputs && matches!(target.output.role, Role::Schedule { .. });
        if is_input && !is_asked_for && present != Some(target.content) {
            return Err(refusal(target.output));
        }
        if seen.is_some() && seen != present {
            return Err(cannot_write(&target.output.path, CHANGED));
        }
        Ok(())
    }

    fn has_identity(&self, path: &Path, content: Option<Fingerprint>) -> bool {
        let identity = content.and_then(|content| identity(path, content));
        identity.is_some_and(|identity| self.identities.contains(&identity))
    }
}

fn identity(path: &Path, content: Fingerprint) -> Option<(FileId, Fingerprint)> {
    Some((get_file_id(path).ok()?, content))
}

fn refusal(output: &Output) -> Diagnostic {
    let message = match &output.role {
        Role::Schedule { of } => format!(
            "the result of {} would overwrite this input; choose another folder, or --in-place to replace each file \
             with its own result",
            of.display()
        ),
        Role::Export => "the export would overwrite this input; choose another folder".to_owned(),
        Role::Generated => "the problem would overwrite this input; choose another folder".to_owned(),
        Role::Page => "the page would overwrite this input".to_owned(),
        Role::Depfile => "the depfile would overwrite this input".to_owned(),
    };
    Diagnostic::error("save", &origin_of(&output.path), message)
}
