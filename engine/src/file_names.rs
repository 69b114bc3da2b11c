//! Names from the input as names of files.

use std::collections::BTreeSet;

/// A name from the input as one harmless path component.
pub fn file_name(name: &str) -> String {
    let safe = |c: char| {
        if c.is_alphanumeric() || "-_+. ".contains(c) {
            c
        } else {
            '_'
        }
    };
    let name: String = name.chars().map(safe).take(60).collect();
    let name = name.trim_end_matches(['.', ' ']);
    let stem = name.split('.').next().unwrap_or_default().to_ascii_uppercase();
    let is_device = ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
        || (stem.len() == 4
            && (stem.starts_with("COM") || stem.starts_with("LPT"))
            && stem.ends_with(|c: char| c.is_ascii_digit()));
    if name.is_empty() || name.starts_with(['.', '-', ' ']) || is_device {
        format!("_{name}")
    } else {
        name.to_owned()
    }
}

/// File names for several names, which differ even where the file system ignores case.
pub fn file_names(names: &[String]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = |name: &String| {
        let numbered = (2..).map(|number| format!("{}_{number}", file_name(name)));
        [file_name(name)]
            .into_iter()
            .chain(numbered)
            .find(|candidate| taken.insert(candidate.to_lowercase()))
            .unwrap_or_default()
    };
    names.iter().map(unique).collect()
}
