//! A Make rule with all that a run has read.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use super::output::{Output, Role};
use super::reader::Store;

/// The depfile itself is the rule's target, so that it also serves as the stamp of a run.
pub fn depfile(path: &Path, store: &Store) -> Output {
    let inputs: BTreeSet<String> = store
        .dependencies()
        .map(|input| escape(&std::path::absolute(input).unwrap_or_else(|_| input.clone())))
        .collect();
    let prerequisites: String = inputs.iter().map(|input| format!(" \\\n  {input}")).collect();
    // An empty rule for each input lets Make go on when one is deleted.
    let empty_rules: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    Output {
        path: path.to_owned(),
        bytes: format!("{}:{prerequisites}\n{empty_rules}", escape(path)).into_bytes(),
        role: Role::Depfile,
    }
}

fn escape(path: &Path) -> String {
    path.to_string_lossy()
        .replace(MAIN_SEPARATOR, "/")
        .replace(' ', "\\ ")
        .replace('#', "\\#")
        .replace('$', "$$")
}
