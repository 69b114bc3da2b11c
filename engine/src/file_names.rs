//! Names from the input as names of files.

use std::collections::BTreeSet;

const LONGEST: usize = 60;

/// A name from the input as one harmless path component.
pub fn file_name(name: &str) -> String {
    let harmless = |c: char| {
        if c.is_alphanumeric() || "-_+. ".contains(c) {
            c
        } else {
            '_'
        }
    };
    let name: String = name.chars().map(harmless).take(LONGEST).collect();
    let name = name.trim_end_matches(['.', ' ']);
    if name.is_empty() || name.starts_with(['.', '-', ' ']) || is_device(name) {
        format!("_{name}")
    } else {
        name.to_owned()
    }
}

/// Whether Windows takes the name for a device, whatever its ending.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| matches!(number.as_bytes(), [b'0'..=b'9']));
    is_port || ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
}

/// File names for several names, which differ even where the file system ignores case.
pub fn file_names(names: &[String]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut unique = Vec::new();
    for name in names {
        let plain = file_name(name);
        let mut candidate = plain.clone();
        let mut number = 1;
        while !taken.insert(candidate.to_lowercase()) {
            number += 1;
            candidate = format!("{plain}_{number}");
        }
        unique.push(candidate);
    }
    unique
}
