//! Decides whether a result may be saved.

use varislot_core::diff::{Change, ChangeKind, diff};
use varislot_core::verify::{INNER_FAULTS, reservations, verify};
use varislot_core::{Diagnostic, Network, Origin, PduKind, Severity};

use super::Scheduled;
use crate::baselines::{bus_findings, released_violation, released_warnings};
use crate::run::{Run, Status, Stop};
use crate::settings::allow_older;

pub fn unsound(mut findings: Vec<Diagnostic>) -> Stop {
    let message = "the result did not pass verification, so nothing was written; line numbers are those of that result";
    findings.push(Diagnostic::note("verification", &Origin::default(), message));
    Stop(Status::Rejected, findings)
}

/// Fails unless the result is what was planned and has no violation, other than those inside PDUs that the input had too.
pub fn judge(
    run: &mut Run,
    clusters: &[Scheduled],
    given_faults: &[Diagnostic],
    mut findings: Vec<Diagnostic>,
) -> Result<(), Stop> {
    for Scheduled { plan, after, rules, .. } in clusters {
        let mut released = (!rules.released.is_empty()).then(|| after.clone());
        released
            .iter_mut()
            .for_each(|network| allow_older(network, &rules.released));
        let (found, strayed) = rayon::join(
            || verify(released.as_ref().unwrap_or(after)),
            || diff(&plan.network, after).changes,
        );
        findings.extend(
            found
                .into_iter()
                .chain(reservations(after, &rules.ecu_slots))
                .chain(plan.diagnostics.iter().cloned()),
        );
        findings.extend(
            strayed
                .iter()
                .filter(|change| change.kind != ChangeKind::Changed)
                .map(|change| {
                    Diagnostic::violation(
                        "write-back",
                        &change.origin,
                        format!("{} is not where it was planned ({})", change.name, change.kind.name()),
                    )
                }),
        );
    }
    if findings.iter().any(|finding| finding.severity == Severity::Violation) {
        let given: Vec<Diagnostic> = clusters
            .iter()
            .flat_map(|cluster| verify(&cluster.before))
            .chain(given_faults.iter().cloned())
            .collect();
        let packed = || {
            clusters
                .iter()
                .flat_map(|cluster| &cluster.after.pdus)
                .filter(|pdu| pdu.kind == PduKind::Packed)
        };
        let mut blocking = Vec::new();
        for finding in findings
            .iter_mut()
            .filter(|finding| finding.severity == Severity::Violation)
        {
            let same = given.iter().find(|old| {
                (old.code, &old.origin.path, old.severity) == (finding.code, &finding.origin.path, Severity::Violation)
            });
            match same {
                Some(old)
                    if INNER_FAULTS.contains(&old.code)
                        && packed().all(|pdu| pdu.label.origin.path != old.origin.path) =>
                {
                    *finding = Diagnostic::warning(
                        old.code,
                        &old.origin,
                        format!("{}; this was so in the input and is left as it is", finding.message),
                    );
                }
                Some(old) => blocking.push(Diagnostic::violation(
                    old.code,
                    &old.origin,
                    format!("{}; moving items cannot repair this", finding.message),
                )),
                None => blocking.push(finding.clone()),
            }
        }
        if !blocking.is_empty() {
            let is_new = blocking
                .iter()
                .any(|finding| !finding.message.ends_with("cannot repair this"));
            return Err(if is_new {
                unsound(blocking)
            } else {
                Stop(Status::Rejected, blocking)
            });
        }
    }
    for Scheduled { before, after, .. } in clusters {
        if after.static_frames().all(|(_, frame)| frame.timings.is_empty()) {
            findings.push(Diagnostic::error(
                "nothing-to-schedule",
                &before.cluster.label.origin,
                "nothing could be scheduled: no item has both a sender and a period",
            ));
        }
    }
    // The user's line numbers are those of the input.
    let labels = clusters.iter().flat_map(|cluster| {
        let network = &cluster.before;
        let (pdus, signals, frames) = (
            network.pdus.iter().map(|p| &p.label),
            network.signals.iter().map(|s| &s.label),
            network.frames.iter().map(|f| &f.label),
        );
        pdus.chain(signals).chain(frames).chain([&network.cluster.label])
    });
    let lines: rustc_hash::FxHashMap<(&str, &str), u32> = labels
        .map(|label| ((&*label.origin.file, &*label.origin.path), label.origin.line))
        .collect();
    for finding in findings.iter_mut().filter(|_| !run.request.in_place) {
        finding.origin.line = lines
            .get(&(&*finding.origin.file, &*finding.origin.path))
            .copied()
            .unwrap_or(finding.origin.line);
    }
    if varislot_core::has_errors(&findings) {
        return Err(findings.into());
    }
    run.diagnostics.extend(findings);
    Ok(())
}

/// Fails if a released variant would change in a way that it cannot, and names its other changes.
pub fn guard_released(run: &mut Run, cluster: &Scheduled, olds: &[&Network], changes: &[Change]) -> Result<(), Stop> {
    let (network, released) = (&cluster.after, &cluster.rules.released);
    let moves = changes
        .iter()
        .filter_map(|change| released_violation(network, released, change));
    let findings = moves.chain(olds.iter().flat_map(|old| bus_findings(old, network, released)));
    let (broken, warnings): (Vec<_>, Vec<_>) = findings.partition(|finding| finding.severity == Severity::Violation);
    run.diagnostics.extend(
        warnings
            .into_iter()
            .chain(released_warnings(olds, network, released, changes)),
    );
    if broken.is_empty() {
        Ok(())
    } else {
        Err(Stop(Status::Rejected, broken))
    }
}
