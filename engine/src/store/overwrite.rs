//! Keeps results from replacing the files that a run has read.

use std::collections::BTreeSet;
use std::path::PathBuf;

use varislot_core::Diagnostic;

use super::output::{Output, Role};
use crate::ending::origin_of;

/// `read` has the real paths of all files that were read.
pub fn refuse(outputs: &[Output], read: &BTreeSet<&PathBuf>) -> Result<(), Diagnostic> {
    let scheduled = scheduled_inputs(outputs);
    for output in outputs {
        let Ok(real) = output.path.canonicalize() else { continue };
        let message = match &output.role {
            Role::Schedule { of } if scheduled.contains(&real) && of.canonicalize().ok().as_ref() != Some(&real) => {
                format!("the result of {} would overwrite this other input", of.display())
            }
            Role::Export if read.contains(&real) => {
                "the export would overwrite this input; choose another folder".to_owned()
            }
            Role::Page if read.contains(&real) => "the page would overwrite this input".to_owned(),
            _ => continue,
        };
        return Err(Diagnostic::error("save", &origin_of(&output.path), message));
    }
    Ok(())
}

fn scheduled_inputs(outputs: &[Output]) -> BTreeSet<PathBuf> {
    let inputs = outputs.iter().filter_map(|output| match &output.role {
        Role::Schedule { of } => of.canonicalize().ok(),
        _ => None,
    });
    inputs.collect()
}
