//! `diff`: the change list between two schedules.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use serde_json::json;
use varislot_core::diff::{Change, ChangeKind};
use varislot_core::{Network, Severity};

use crate::model::{counterparts, demand_traffic};
use crate::run::{Run, Status, Stop, usage};
use crate::summary;

const KINDS: [ChangeKind; 4] = [
    ChangeKind::Moved,
    ChangeKind::Changed,
    ChangeKind::Added,
    ChangeKind::Removed,
];

pub fn diff(run: &mut Run) -> Result<Status, Stop> {
    let [old, new] = &run.request.inputs.clone()[..] else {
        return Err(usage("diff needs two inputs, the old and the new"));
    };
    let mut read = |path: &Path| -> Result<Vec<Network>, Stop> {
        let (mut networks, findings) = run.load_release(path)?.open(run.read_options(), None)?.into_parts();
        run.diagnostics.extend(
            findings
                .into_iter()
                .filter(|finding| finding.severity == Severity::Warning),
        );
        demand_traffic(&networks)?;
        networks.retain(Network::has_traffic);
        Ok(networks)
    };
    let (olds, news) = ([read(old)?], read(new)?);
    // A cluster that only one side has is compared with itself, emptied.
    let emptied = |network: &Network| Network {
        frames: Vec::new(),
        ..network.clone()
    };
    let mut pairs: Vec<(Network, Network)> = Vec::new();
    for new in &news {
        pairs.push((
            counterparts(new, news.len() == 1, &olds)
                .first()
                .map_or_else(|| emptied(new), |old| (*old).clone()),
            new.clone(),
        ));
    }
    let gone: Vec<&Network> = olds[0]
        .iter()
        .filter(|old| {
            !pairs
                .iter()
                .any(|(paired, _)| paired.cluster.label == old.cluster.label)
        })
        .collect();
    pairs.extend(gone.into_iter().map(|old| (old.clone(), emptied(old))));
    let (mut changes, mut affected, mut untouched) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for mut found in pairs.iter().map(|(old, new)| varislot_core::diff::diff(old, new)) {
        changes.append(&mut found.changes);
        affected.append(&mut found.affected);
        untouched.append(&mut found.untouched);
    }
    let ecus = [
        ("ECUs to regenerate", &affected),
        ("Untouched ECUs", &(&untouched - &affected)),
    ];
    run.text = if run.request.markdown {
        markdown(&changes, ecus)
    } else {
        text(&changes, ecus)
    };
    for kind in KINDS {
        run.fields.insert(
            kind.name().to_owned(),
            summary::of_kind(&changes, kind).map(summary::change).collect(),
        );
    }
    run.set(json!({"regenerate": ecus[0].1, "untouched": ecus[1].1}));
    Ok(Status::Done)
}

fn totals(changes: &[Change]) -> String {
    KINDS
        .map(|kind| format!("{} {}", summary::of_kind(changes, kind).count(), kind.name()))
        .join(", ")
}

fn names(ecus: &BTreeSet<String>) -> String {
    if ecus.is_empty() {
        "none".to_owned()
    } else {
        ecus.iter().cloned().collect::<Vec<_>>().join(", ")
    }
}

fn text(changes: &[Change], ecus: [(&str, &BTreeSet<String>); 2]) -> String {
    let mut text = totals(changes) + "\n";
    for kind in KINDS
        .into_iter()
        .filter(|kind| summary::of_kind(changes, *kind).next().is_some())
    {
        _ = writeln!(text, "{}:", kind.name());
        text.extend(summary::of_kind(changes, kind).map(summary::change_line));
    }
    ecus.iter()
        .for_each(|(title, ecus)| _ = writeln!(text, "{title}: {}", names(ecus)));
    text
}

/// Names stay text: whatever Markdown or HTML could act on is escaped.
fn escaped(text: &str) -> String {
    text.chars()
        .flat_map(|c| {
            [
                "\\`*_[]<>|&~#!$".contains(c).then_some('\\'),
                Some(if c == '\n' { ' ' } else { c }),
            ]
        })
        .flatten()
        .collect()
}

fn markdown(changes: &[Change], ecus: [(&str, &BTreeSet<String>); 2]) -> String {
    let mut text = format!("## Schedule changes\n\n{}.\n\n", totals(changes));
    ecus.iter()
        .for_each(|(title, ecus)| _ = writeln!(text, "- **{title}:** {}", escaped(&names(ecus))));
    if !changes.is_empty() {
        text.push_str("\n| Change | Item | Sender | From | To | Cause |\n|---|---|---|---|---|---|\n");
    }
    for change in KINDS.into_iter().flat_map(|kind| summary::of_kind(changes, kind)) {
        let [from, to] = [&change.from, &change.to].map(|position| {
            position
                .as_ref()
                .map(|position| position.describe())
                .unwrap_or_default()
        });
        _ = writeln!(
            text,
            "| {} | {} | {} | {from} | {to} | {} |",
            change.kind.name(),
            escaped(&change.name),
            escaped(&change.sender),
            escaped(&change.reason)
        );
    }
    text
}
