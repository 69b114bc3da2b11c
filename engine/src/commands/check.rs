//! `check`: the verifier on files as they are.

use varislot_core::diff::{self, ChangeKind};
use varislot_core::load::footprints;
use varislot_core::verify::{
    cluster_faults, coldstart, highest_slot, reservations, sent_though_excluded, unmarked_stops, verify,
};
use varislot_core::{Diagnostic, Network, Origin, Severity};

use super::comparison::{
    Comparison, UNRELATED, bus_findings, compare, missing_cluster, released_violation, released_warnings,
};
use super::product::Product;
use crate::ending::{Status, Stop, origin_of};
use crate::options::ProjectOptions;
use crate::project::{Cluster, Files, Project, allow_older, counterparts, read_clusters};
use crate::results::{Change, CheckFigures, CheckedCluster, EcuFigures, Figures};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Schedule,
    /// The files are held to their format's schema too.
    Schema,
}

pub fn check(
    project: &Project,
    options: &ProjectOptions,
    depth: Depth,
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Stop> {
    let mut clusters = read_clusters(&project.files, options.reading.as_stored(), &options.rules, findings)?;
    for Cluster { network, rules } in &mut clusters {
        allow_older(network, &rules.released);
    }

    let mut checked = Vec::new();
    let mut moved = Vec::new();
    let mut is_related = false;
    for cluster in &clusters {
        findings.extend(faults(cluster));
        checked.push(measure(cluster, findings));
        let olds = counterparts(&cluster.network, clusters.len(), project.releases());
        if olds.len() < project.baselines.len() {
            findings.push(missing_cluster(&cluster.network));
        }
        if !olds.is_empty() {
            let comparison = check_changes(cluster, &olds, findings);
            moved.extend(Change::of_kind(&comparison.changes, ChangeKind::Moved));
            is_related |= comparison.is_related;
        }
    }
    if let Some(path) = options.baselines.first()
        && !is_related
    {
        return Err(Diagnostic::error("baseline", &origin_of(path), UNRELATED).into());
    }
    if depth == Depth::Schema {
        findings.extend(schema_faults(&project.files));
    }

    let figures = figures(checked, moved, findings);
    let status = if figures.violations == 0 {
        Status::Done
    } else {
        Status::Rejected
    };
    Ok(Product {
        status,
        ..Product::of_figures(Figures::Check(figures))
    })
}

fn faults(Cluster { network, rules }: &Cluster) -> Vec<Diagnostic> {
    let mut faults = cluster_faults(network);
    faults.extend(verify(network));
    faults.extend(reservations(network, &rules.ecu_slots));
    faults.extend(coldstart(network));
    faults.extend(unmarked_stops(network));
    for label in sent_though_excluded(network) {
        let message = format!("{} is excluded, but is in a static frame", label.name);
        faults.push(Diagnostic::violation("excluded", &label.origin, message));
    }
    faults
}

fn check_changes(
    Cluster { network, rules }: &Cluster,
    olds: &[&Network],
    findings: &mut Vec<Diagnostic>,
) -> Comparison {
    let comparison = compare(olds, network);
    for old in olds {
        findings.extend(bus_findings(old, network, &rules.released));
    }
    findings.extend(released_warnings(olds, network, &rules.released, &comparison.changes));
    for change in &comparison.changes {
        if let Some(violation) = released_violation(network, &rules.released, change) {
            findings.push(violation);
        } else if change.kind == ChangeKind::Moved {
            findings.push(move_violation(change));
        }
    }
    comparison
}

fn move_violation(change: &diff::Change) -> Diagnostic {
    let message = format!(
        "{} moved: {}; {}",
        change.name,
        Change::of(change).places(),
        change.reason
    );
    Diagnostic::violation("moved", &change.origin, message)
}

fn schema_faults(files: &Files) -> Vec<Diagnostic> {
    files.adapter.schema_faults(&files.sources()).unwrap_or_else(|| {
        let message = "--strict checks ARXML against its schema, and adds nothing for this format";
        vec![Diagnostic::note("strict", &Origin::default(), message)]
    })
}

/// Also holds the ECUs' frames to their limits.
fn measure(Cluster { network, rules }: &Cluster, findings: &mut Vec<Diagnostic>) -> CheckedCluster {
    let footprints = footprints(network);
    findings.extend(rules.frame_limits.judge(network, &footprints));
    CheckedCluster {
        name: network.cluster.label.name.clone(),
        slots: highest_slot(network),
        static_slots: network.cluster.static_slots,
        variants: network.variants.len(),
        ecus: EcuFigures::of_each(network, &footprints, &rules.frame_limits),
    }
}

fn figures(clusters: Vec<CheckedCluster>, moved: Vec<Change>, findings: &[Diagnostic]) -> CheckFigures {
    let count = |severity| findings.iter().filter(|finding| finding.severity == severity).count();
    CheckFigures {
        slots: clusters.iter().map(|cluster| cluster.slots).max().unwrap_or(0),
        moved,
        ecus: EcuFigures::highest(clusters.iter().flat_map(|cluster| &cluster.ecus)),
        clusters,
        violations: count(Severity::Violation),
        warnings: count(Severity::Warning),
    }
}
