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
pub fn is_device(name: &str) -> bool {
    let stem = name.split(['.', ':']).next().unwrap_or_default();
    let stem = stem.trim_end_matches(' ').to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
}

/// Why Windows can have no file or folder of this name. A colon would name a stream inside another file.
pub fn fault_on_windows(name: &str) -> Option<String> {
    if is_device(name) {
        return Some(format!("{name} is the name of a device on Windows"));
    }
    let forbidden = name.chars().find(|&c| "<>:\"|?*".contains(c) || c.is_ascii_control())?;
    Some(format!("Windows allows no {forbidden:?} in a name"))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_becomes_a_device_or_differs_only_in_case() {
        let names = ["con", "NUL.x", "Aux .x", "COM¹", "LPT9", "COM10", "Base", "BASE"].map(String::from);
        let expected = ["_con", "_NUL.x", "_Aux .x", "_COM¹", "_LPT9", "COM10", "Base", "BASE_2"];
        assert_eq!(file_names(&names), expected);
    }

    #[test]
    fn windows_has_no_file_for_a_device_or_a_stream() {
        for name in ["nul", "CON.html", "conout$", "a.arxml:b", "out\""] {
            assert!(fault_on_windows(name).is_some(), "{name}");
        }
        assert_eq!(fault_on_windows("Größe console.arxml"), None);
    }
}
