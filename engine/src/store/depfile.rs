//! A Make rule with all that a run has read.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use varislot_core::Diagnostic;

use super::output::{Output, Role};
use super::paths;
use super::reader::Store;
use crate::ending::origin_of;

/// Stands for the inputs that a rule cannot name. There is no such file, so the rule is always out of date.
const ALWAYS: &str = "varislot-always-runs";
/// Make has no escape for these that works in targets and prerequisites alike.
const UNWRITABLE: [char; 7] = ['=', ';', '|', '*', '?', '[', '\\'];

/// The depfile itself is the rule's target, so that it also serves as the stamp of a run.
pub fn depfile(path: &Path, store: &Store, findings: &mut Vec<Diagnostic>) -> Output {
    let mut name = |path: &Path| {
        escape(path).unwrap_or_else(|| {
            let message = "a Make rule cannot hold this path, so the depfile cannot tell when a run is up to date";
            findings.push(Diagnostic::warning("depfile", &origin_of(path), message));
            ALWAYS.to_owned()
        })
    };
    let target = name(path);
    let inputs: BTreeSet<String> = store
        .dependencies()
        .map(|input| name(&std::path::absolute(input).unwrap_or_else(|_| input.clone())))
        .filter(|input| *input != target)
        .collect();

    let prerequisites: String = inputs.iter().map(|input| format!(" \\\n  {input}")).collect();
    // An empty rule for each input lets Make go on when one is deleted.
    let empty_rules: String = inputs.iter().map(|input| format!("{}:\n", as_target(input))).collect();
    Output {
        path: path.to_owned(),
        bytes: format!("{}:{prerequisites}\n{empty_rules}", as_target(&target)).into_bytes(),
        role: Role::Depfile,
    }
}

/// `None` if Make would misread the path.
fn escape(path: &Path) -> Option<String> {
    let text = paths::plain(path).to_str()?.replace(MAIN_SEPARATOR, "/");
    // Make and CMake expect a colon only after a drive letter.
    let has_stray_colon = cfg!(not(windows)) && text.contains(':');
    // A name that ends in a bracket is the member of an archive.
    if text.contains(UNWRITABLE) || text.contains(char::is_control) || has_stray_colon || text.ends_with([')', ' ']) {
        return None;
    }
    Some(text.replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$"))
}

/// A plain `%` would make the rule a pattern.
fn as_target(name: &str) -> String {
    name.replace('%', "\\%")
}
