//! Decides whether a result may be saved.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::diff::{Change, changes_of_place};
use varislot_core::verify::{
    INNER_FAULTS, cluster_faults, key_slots_outside_static_segment, reservations, sent_though_excluded, unmarked_stops,
    verify,
};
use varislot_core::{Diagnostic, Label, Network, Origin, PduKind, Severity, has_errors};

use super::scheduled::Scheduled;
use crate::commands::comparison::{bus_findings, released_violation, released_warnings};
use crate::ending::Stop;
use crate::project::allow_older;

pub fn unsound(mut findings: Vec<Diagnostic>) -> Stop {
    let message = "the result did not pass verification, so nothing was written; line numbers are those of that result";
    findings.push(Diagnostic::note("verification", &Origin::default(), message));
    Stop::rejected(findings)
}

fn is_violation(finding: &Diagnostic) -> bool {
    finding.severity == Severity::Violation
}

/// Fails unless the result is what was planned and has no violation, other than those inside PDUs that the input
/// had too. The faults are those that the readers found. Returns the warnings.
pub fn judge(
    clusters: &[Scheduled],
    input_faults: &[Diagnostic],
    result_faults: Vec<Diagnostic>,
) -> Result<Vec<Diagnostic>, Stop> {
    let mut findings = result_faults;
    for cluster in clusters {
        findings.extend(examine(cluster));
    }
    if findings.iter().any(is_violation) {
        excuse_given_faults(clusters, input_faults, &mut findings)?;
    }
    findings.extend(clusters.iter().flat_map(faults_of_the_cluster));
    findings.extend(clusters.iter().filter_map(nothing_scheduled));
    if has_errors(&findings) {
        use_lines_of_input(clusters, &mut findings);
        return Err(findings.into());
    }
    Ok(findings)
}

fn examine(cluster: &Scheduled) -> Vec<Diagnostic> {
    let Scheduled { plan, after, rules, .. } = cluster;
    let mut judged = Cow::Borrowed(after);
    if !rules.released.is_empty() {
        allow_older(judged.to_mut(), &rules.released);
    }
    let (mut findings, strayed) = rayon::join(|| verify(&judged), || changes_of_place(&plan.network, after));
    findings.extend(reservations(after, &rules.ecu_slots));
    findings.extend(plan.diagnostics.iter().cloned());
    findings.extend(exclusions(cluster));
    findings.extend(stops_not_yet_named(after, &plan.diagnostics));
    for change in &strayed {
        let message = format!("{} is not where it was planned ({})", change.name, change.kind.name());
        findings.push(Diagnostic::violation("write-back", &change.origin, message));
    }
    findings
}

/// The planner names the missing update bits of what it places, but not those in held frames.
fn stops_not_yet_named(network: &Network, planners: &[Diagnostic]) -> Vec<Diagnostic> {
    let named: FxHashSet<(&str, &str)> = planners
        .iter()
        .map(|finding| (finding.code, &*finding.origin.path))
        .collect();
    let mut warnings = unmarked_stops(network);
    warnings.retain(|warning| !named.contains(&(warning.code, &*warning.origin.path)));
    warnings
}

/// Says what became of the excluded items that the input had in a static frame.
fn exclusions(cluster: &Scheduled) -> Vec<Diagnostic> {
    let staying = sent_though_excluded(&cluster.after);
    let mut warnings = Vec::new();
    for label in sent_though_excluded(&cluster.before) {
        let fate = if staying.iter().any(|other| other.key == label.key) {
            "but stays in a frame that is held"
        } else {
            "and so leaves its static frame"
        };
        let message = format!("{} is excluded, {fate}", label.name);
        warnings.push(Diagnostic::warning("excluded", &label.origin, message));
    }
    warnings
}

/// Turns the violations that the input had inside the user's PDUs into warnings, and fails on all others.
fn excuse_given_faults(
    clusters: &[Scheduled],
    input_faults: &[Diagnostic],
    findings: &mut [Diagnostic],
) -> Result<(), Stop> {
    let verified: Vec<Diagnostic> = clusters.iter().flat_map(|cluster| verify(&cluster.before)).collect();
    let mut given: FxHashMap<(&str, &str), &Origin> = FxHashMap::default();
    for fault in verified.iter().chain(input_faults).filter(|fault| is_violation(fault)) {
        given.entry((fault.code, &fault.origin.path)).or_insert(&fault.origin);
    }
    let own_pdus = paths_of_packed_pdus(clusters);
    let fatal: Vec<Diagnostic> = clusters
        .iter()
        .flat_map(|cluster| key_slots_outside_static_segment(&cluster.after))
        .collect();
    let is_bearable = |fault: &Diagnostic| {
        let is_fatal = fatal.iter().any(|other| other.message == fault.message);
        INNER_FAULTS.contains(&fault.code) && !own_pdus.contains(&*fault.origin.path) && !is_fatal
    };

    let mut blocking = Vec::new();
    let mut has_new_fault = false;
    for finding in findings.iter_mut().filter(|finding| is_violation(finding)) {
        let code = finding.code;
        match given.get(&(code, &*finding.origin.path)).map(|&origin| origin.clone()) {
            Some(origin) if is_bearable(finding) => {
                let message = format!("{}; this was so in the input and is left as it is", finding.message);
                *finding = Diagnostic::warning(code, &origin, message);
            }
            Some(origin) => {
                let message = format!("{}; moving items cannot repair this", finding.message);
                blocking.push(Diagnostic::violation(code, &origin, message));
            }
            None => {
                blocking.push(finding.clone());
                has_new_fault = true;
            }
        }
    }
    if has_new_fault {
        return Err(unsound(blocking));
    }
    if blocking.is_empty() {
        Ok(())
    } else {
        Err(Stop::rejected(blocking))
    }
}

fn paths_of_packed_pdus(clusters: &[Scheduled]) -> FxHashSet<&str> {
    let pdus = clusters.iter().flat_map(|cluster| &cluster.after.pdus);
    pdus.filter(|pdu| pdu.kind == PduKind::Packed)
        .map(|pdu| &*pdu.label.origin.path)
        .collect()
}

/// No placement mends these, so they do not hold a schedule up.
fn faults_of_the_cluster(cluster: &Scheduled) -> Vec<Diagnostic> {
    let mut faults = cluster_faults(&cluster.after);
    for fault in faults.iter_mut().filter(|fault| is_violation(fault)) {
        fault.severity = Severity::Warning;
    }
    faults
}

fn nothing_scheduled(cluster: &Scheduled) -> Option<Diagnostic> {
    if cluster
        .after
        .static_frames()
        .any(|(_, frame)| !frame.timings.is_empty())
    {
        return None;
    }
    let message = "nothing could be scheduled: no item has both a sender and a period; \
                   `export --to timing` writes a table to fill in";
    Some(Diagnostic::error(
        "nothing-to-schedule",
        &cluster.before.cluster.label.origin,
        message,
    ))
}

pub fn use_lines_of_input(clusters: &[Scheduled], findings: &mut [Diagnostic]) {
    if findings.is_empty() {
        return;
    }
    let origins = clusters
        .iter()
        .flat_map(|cluster| labels(&cluster.before))
        .map(|label| &label.origin);
    let lines: FxHashMap<(&str, &str), u32> = origins
        .map(|origin| ((&*origin.file, &*origin.path), origin.line))
        .collect();
    for Diagnostic { origin, .. } in findings {
        if let Some(&line) = lines.get(&(&*origin.file, &*origin.path)) {
            origin.line = line;
        }
    }
}

fn labels(network: &Network) -> impl Iterator<Item = &Label> {
    let pdus = network.pdus.iter().map(|pdu| &pdu.label);
    let signals = network.signals.iter().map(|signal| &signal.label);
    let frames = network.frames.iter().map(|frame| &frame.label);
    pdus.chain(signals).chain(frames).chain([&network.cluster.label])
}

/// Fails if a released variant would change in a way that it cannot, and names its other changes.
pub fn guard_released(
    cluster: &Scheduled,
    olds: &[&Network],
    changes: &[Change],
    findings: &mut Vec<Diagnostic>,
) -> Result<(), Stop> {
    let network = &cluster.after;
    let released = &cluster.rules.released;
    let moves = changes
        .iter()
        .filter_map(|change| released_violation(network, released, change));
    let on_bus = olds.iter().flat_map(|old| bus_findings(old, network, released));
    let (broken, warnings): (Vec<_>, Vec<_>) = moves.chain(on_bus).partition(is_violation);

    findings.extend(warnings);
    findings.extend(released_warnings(olds, network, released, changes));
    if broken.is_empty() {
        Ok(())
    } else {
        Err(Stop::rejected(broken))
    }
}
