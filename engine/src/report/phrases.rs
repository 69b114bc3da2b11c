//! Wordings that several renderings share.

use std::collections::BTreeSet;

use crate::results::{Bounds, Changes, DiffFigures, Position, Proof, name_order};

/// The lower bound, and how the slot count stands to it.
pub fn bound(bounds: &Bounds) -> String {
    let Bounds {
        lower_bound,
        tight_bound,
        ..
    } = bounds;
    let tightened = if tight_bound > lower_bound {
        format!(", tightened to {tight_bound}")
    } else {
        String::new()
    };
    let above = bounds.slots_with_room.saturating_sub(*tight_bound);
    let verdict = match bounds.proof {
        Proof::Optimal => "proved optimal".to_owned(),
        Proof::OptimalForBaseline => format!("{above} above the bound; no schedule with as few moves has fewer"),
        Proof::Gap | Proof::Infeasible | Proof::NotFound => format!("at most {above} could be saved"),
    };
    format!("lower bound {lower_bound}{tightened} ({verdict})")
}

pub fn totals(changes: &Changes) -> String {
    changes
        .by_kind()
        .map(|(kind, changes)| format!("{} {}", changes.len(), kind.name()))
        .join(", ")
}

/// Each group of ECUs in a diff, with its title.
pub fn ecu_groups(diff: &DiffFigures) -> [(&'static str, String); 2] {
    [
        ("ECUs to regenerate", names(&diff.regenerate)),
        ("Untouched ECUs", names(&diff.untouched)),
    ]
}

fn names(ecus: &BTreeSet<String>) -> String {
    if ecus.is_empty() {
        return "none".to_owned();
    }
    let mut names: Vec<&str> = ecus.iter().map(String::as_str).collect();
    names.sort_by(|a, b| name_order(a, b));
    names.join(", ")
}

pub fn place(position: &Option<Position>) -> &str {
    position.as_ref().map_or("", |position| &position.description)
}
