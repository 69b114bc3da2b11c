//! Diagnostics for a terminal.

use std::collections::BTreeMap;

use varislot_core::{Diagnostic, Severity};

/// Lines of one kind after which the text only counts. The JSON result has them all.
pub(super) const SHOWN: usize = 20;

pub fn messages(diagnostics: &[Diagnostic]) -> String {
    let mut text = String::new();
    let mut seen: BTreeMap<(Severity, &str), usize> = BTreeMap::new();
    for diagnostic in diagnostics {
        let number = seen.entry((diagnostic.severity, diagnostic.code)).or_default();
        *number += 1;
        if *number <= SHOWN {
            text += &diagnostic.to_string().replace('\n', " ");
            text.push('\n');
        }
    }
    for ((severity, code), number) in seen {
        if number > SHOWN {
            text += &format!(
                "{}: {} more of the kind `{code}`; --json lists them all\n",
                severity.name(),
                number - SHOWN
            );
        }
    }
    text
}

/// Names from the input must not steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}
