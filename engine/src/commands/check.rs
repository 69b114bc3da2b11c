//! `check`: the verifier on files as they are.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::json;
use varislot_core::diff::{Change, ChangeKind, diff};
use varislot_core::verify::{coldstart, highest_slot, verify};
use varislot_core::{Diagnostic, Network, Severity, VariantSet, count};

use crate::content::Format;
use crate::model::counterparts;
use crate::run::{Run, Status, Stop};
use crate::settings::allow_older;
use crate::summary;

pub fn check(run: &mut Run) -> Result<Status, Stop> {
    let files = run.load_inputs()?;
    let (mut networks, baselines) = (run.networks(&files, false)?, run.baselines(&files, None)?);
    let (mut moved, mut slots, is_alone) = (Vec::new(), 0, networks.len() == 1);
    for (network, rules) in networks.iter_mut().map(|(network, rules)| (network, &*rules)) {
        allow_older(network, &rules.released);
        run.diagnostics.extend(verify(network).into_iter().chain(coldstart(network)));
        let olds = counterparts(network, is_alone, &baselines);
        if olds.len() < baselines.len() {
            run.diagnostics.push(Diagnostic::warning(
                "baseline",
                &network.cluster.label.origin,
                "a baseline has no cluster of this name",
            ));
        }
        for change in against_baselines(&olds, network) {
            let message = format!("{} moved: {}; {}", change.name, summary::places(&change), change.reason);
            let as_move =
                (change.kind == ChangeKind::Moved).then(|| Diagnostic::violation("moved", &change.origin, message));
            moved.extend(as_move.is_some().then(|| summary::change(&change)));
            run.diagnostics.extend(released_violation(network, &rules.released, &change).or(as_move));
        }
        let (cluster, used) = (&network.cluster, highest_slot(network));
        _ = writeln!(
            run.text,
            "{}: {used} of {} static slots, {}",
            cluster.label.name,
            cluster.static_slots,
            count(network.variants.len(), "variant")
        );
        slots = slots.max(used);
    }
    if run.request.strict && files.format == Format::Arxml {
        run.diagnostics.extend(files.documents().filter_map(|(document, _)| varislot_arxml::strict_faults(document)));
    } else if run.request.strict {
        let message = "--strict checks ARXML against its schema, and adds nothing for this format";
        run.diagnostics.push(Diagnostic::note("strict", &Default::default(), message));
    }
    let [violations, warnings] = [Severity::Violation, Severity::Warning]
        .map(|severity| run.diagnostics.iter().filter(|d| d.severity == severity).count());
    _ = writeln!(run.text, "{}, {}", count(violations, "violation"), count(warnings, "warning"));
    run.set(json!({"slots": slots, "moved": moved}));
    Ok(if violations == 0 { Status::Done } else { Status::Rejected })
}

/// The changes against several baselines: an item is new only if none has it, and each other change is named once.
pub fn against_baselines(olds: &[&Network], new: &Network) -> Vec<Change> {
    let all: Vec<Vec<Change>> = olds.iter().map(|old| diff(old, new).changes).collect();
    let key = |change: &Change| (change.kind, change.name.clone(), change.origin.path.clone());
    let keys: Vec<BTreeSet<_>> = all.iter().skip(1).map(|changes| changes.iter().map(key).collect()).collect();
    let mut seen = BTreeSet::new();
    let mut changes = Vec::new();
    for (rank, change) in
        all.into_iter().enumerate().flat_map(|(rank, changes)| changes.into_iter().map(move |change| (rank, change)))
    {
        let is_new_to_all = rank == 0 && keys.iter().all(|keys| keys.contains(&key(&change)));
        if (change.kind != ChangeKind::Added || is_new_to_all) && (olds.len() == 1 || seen.insert(key(&change))) {
            changes.push(change);
        }
    }
    changes.sort_by_key(|change| change.kind);
    changes
}

pub fn released_violation(network: &Network, released: &VariantSet, change: &Change) -> Option<Diagnostic> {
    let (variants, what) = [(&change.disturbed, "moves"), (&change.gained_update_bit, "gains an update bit")]
        .into_iter()
        .find(|(set, _)| set.intersects(released))?;
    let names = varislot_core::list(network.variant_names(&variants.and(released)));
    Some(Diagnostic::violation(
        "released",
        &change.origin,
        format!("{} {what} in released variant {names}: {}", change.name, change.reason),
    ))
}
