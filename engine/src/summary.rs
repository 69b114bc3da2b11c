//! Pieces of results, as JSON and as text, that several commands share.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use serde_json::{Value, json};
use varislot_core::diff::{Change, ChangeKind};
use varislot_core::wire::Position;
use varislot_core::{Diagnostic, Severity, count, list};

/// Lines of one kind after which the text only counts. The JSON result has them all.
const SHOWN: usize = 20;

pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let Diagnostic {
        severity,
        code,
        message,
        origin,
    } = diagnostic;
    json!({"severity": severity.name(), "code": code, "message": message, "file": &*origin.file, "line": origin.line, "path": origin.path})
}

pub fn messages(diagnostics: &[Diagnostic]) -> String {
    let (mut text, mut seen) = (String::new(), BTreeMap::<(Severity, &str), usize>::new());
    for diagnostic in diagnostics {
        let number = seen.entry((diagnostic.severity, diagnostic.code)).or_default();
        *number += 1;
        if *number <= SHOWN {
            _ = writeln!(text, "{}", diagnostic.to_string().replace('\n', " "));
        }
    }
    for ((severity, code), number) in seen.into_iter().filter(|(_, number)| *number > SHOWN) {
        _ = writeln!(
            text,
            "{}: {} more of the kind `{code}`; --json lists them all",
            severity.name(),
            number - SHOWN
        );
    }
    text
}

/// Names from the input must not steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

pub fn position(position: &Position) -> Value {
    let cell = position.cells[0];
    let class = position.placement();
    json!({
        "channel": position.channel.name(),
        "slot": cell.slot,
        "base_cycle": cell.cycles.trailing_zeros(),
        "repetition": class.map(|at| at.repetition.get()),
        "bit_offset": cell.bit_offset,
    })
}

pub fn change(change: &Change) -> Value {
    json!({
        "name": change.name,
        "change": change.kind.name(),
        "path": change.origin.path,
        "sender": change.sender,
        "variants": change.variants.iter().collect::<Vec<_>>(),
        "from": change.from.as_ref().map(position),
        "to": change.to.as_ref().map(position),
        "reason": change.reason,
    })
}

pub fn of_kind(changes: &[Change], kind: ChangeKind) -> impl Iterator<Item = &Change> {
    changes.iter().filter(move |change| change.kind == kind)
}

/// Where a change happened: `slot 3, cycle 0/4, bit 8 -> slot 5, …`.
pub fn places(change: &Change) -> String {
    change
        .from
        .iter()
        .chain(&change.to)
        .map(Position::describe)
        .collect::<Vec<_>>()
        .join(" -> ")
}

pub fn change_line(change: &Change) -> String {
    let sender = if change.sender.is_empty() {
        String::new()
    } else {
        format!(" ({})", change.sender)
    };
    let reason = if change.reason.is_empty() {
        String::new()
    } else {
        format!(": {}", change.reason)
    };
    format!("  {}{sender} {}{reason}\n", change.name, places(change))
}

/// The first moves, a line each.
pub fn moves(changes: &[Change]) -> String {
    let mut text: String = of_kind(changes, ChangeKind::Moved)
        .take(SHOWN)
        .map(change_line)
        .collect();
    if let more @ 1.. = of_kind(changes, ChangeKind::Moved).count().saturating_sub(SHOWN) {
        _ = writeln!(text, "  and {more} more; --json lists them all");
    }
    text
}

pub fn files(written: &[&Path], outputs: usize, dry_run: bool) -> String {
    match written {
        [] if dry_run => "Dry run: nothing written\n".to_owned(),
        [] if outputs > 0 => format!("{} up to date\n", count(outputs, "file")),
        [] => String::new(),
        _ => format!("Wrote {}\n", list(written.iter().map(|path| path.display()))),
    }
}
