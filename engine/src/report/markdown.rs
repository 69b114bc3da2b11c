//! A diff for a merge request or a release note.

use super::phrases;
use crate::results::{Change, DiffFigures};

pub fn diff(diff: &DiffFigures) -> String {
    let mut text = format!("## Schedule changes\n\n{}.\n\n", phrases::totals(&diff.changes));
    for (title, names) in phrases::ecu_groups(diff) {
        text += &format!("- **{title}:** {}\n", escaped(&names));
    }
    if !diff.changes.is_empty() {
        text += "\n| Change | Item | Sender | From | To | Cause |\n|---|---|---|---|---|---|\n";
    }
    for (_, changes) in diff.changes.by_kind() {
        text.extend(changes.iter().map(row));
    }
    text
}

fn row(change: &Change) -> String {
    format!(
        "| {} | {} | {} | {} | {} | {} |\n",
        change.change,
        escaped(&change.name),
        escaped(&change.sender),
        phrases::place(&change.from),
        phrases::place(&change.to),
        escaped(&change.reason)
    )
}

/// Names stay text: whatever Markdown or HTML could act on is escaped.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if "\\`*_[]<>|&~#!$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c == '\n' { ' ' } else { c });
    }
    escaped
}
