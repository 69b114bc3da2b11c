//! `check`: the verifier on files as they are.

use std::fmt::Write;

use serde_json::json;
use varislot_core::diff::ChangeKind;
use varislot_core::verify::{coldstart, highest_slot, reservations, verify};
use varislot_core::{Diagnostic, Severity, count};

use crate::baselines::{Comparison, UNRELATED, bus_findings, compare, released_violation, released_warnings};
use crate::content::Format;
use crate::model::counterparts;
use crate::run::{Run, Status, Stop, origin_of};
use crate::settings::allow_older;
use crate::summary;

pub fn check(run: &mut Run) -> Result<Status, Stop> {
    let files = run.load_inputs()?;
    let (mut networks, baselines) = (run.networks(&files, false)?, run.baselines(&files, None)?);
    let (mut moved, mut slots, is_alone, mut has_compared) = (Vec::new(), 0, networks.len() == 1, false);
    for (network, rules) in networks.iter_mut().map(|(network, rules)| (network, &*rules)) {
        allow_older(network, &rules.released);
        run.diagnostics.extend(
            verify(network)
                .into_iter()
                .chain(reservations(network, &rules.ecu_slots))
                .chain(coldstart(network)),
        );
        let olds = counterparts(network, is_alone, &baselines);
        if olds.len() < baselines.len() {
            run.diagnostics.push(Diagnostic::warning(
                "baseline",
                &network.cluster.label.origin,
                "a baseline has no cluster of this name",
            ));
        }
        let Comparison { changes, is_related } = compare(&olds, network);
        if !olds.is_empty() {
            run.diagnostics
                .extend(olds.iter().flat_map(|old| bus_findings(old, network, &rules.released)));
            run.diagnostics
                .extend(released_warnings(&olds, network, &rules.released, &changes));
        }
        has_compared |= is_related;
        for change in changes {
            let message = format!("{} moved: {}; {}", change.name, summary::places(&change), change.reason);
            let as_move =
                (change.kind == ChangeKind::Moved).then(|| Diagnostic::violation("moved", &change.origin, message));
            moved.extend(as_move.is_some().then(|| summary::change(&change)));
            run.diagnostics
                .extend(released_violation(network, &rules.released, &change).or(as_move));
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
    if let Some(path) = run.request.baselines.first().filter(|_| !has_compared) {
        return Err(Diagnostic::error("baseline", &origin_of(path), UNRELATED).into());
    }
    if run.request.strict && files.format == Format::Arxml {
        run.diagnostics.extend(
            files
                .documents()
                .filter_map(|(document, _)| varislot_arxml::strict_faults(document)),
        );
    } else if run.request.strict {
        let message = "--strict checks ARXML against its schema, and adds nothing for this format";
        run.diagnostics
            .push(Diagnostic::note("strict", &Default::default(), message));
    }
    let [violations, warnings] = [Severity::Violation, Severity::Warning]
        .map(|severity| run.diagnostics.iter().filter(|d| d.severity == severity).count());
    _ = writeln!(
        run.text,
        "{}, {}",
        count(violations, "violation"),
        count(warnings, "warning")
    );
    run.set(json!({"slots": slots, "moved": moved}));
    Ok(if violations == 0 {
        Status::Done
    } else {
        Status::Rejected
    })
}
