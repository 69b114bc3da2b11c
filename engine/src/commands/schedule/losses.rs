//! The guard that nothing is lost. The verifier sees only what the reader understood, so this looks at the XML itself.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_adapter::Audit;
use varislot_adapter::wiring::Wiring;
use varislot_core::{Diagnostic, NamePatterns, Network, Origin, VariantSet, count};
use varislot_xml_edit::{Difference, Node};

use super::traffic;

/// How one file differs from the input.
pub struct FileDifferences<'a> {
    /// Its index among the sources.
    pub file: usize,
    pub differences: Vec<Difference<'a>>,
}

pub struct Edit<'e> {
    pub before: &'e dyn Audit,
    pub after: &'e dyn Audit,
    pub files: &'e [FileDifferences<'e>],
    /// Those of the input, for the names of the variants and for what the settings exclude.
    pub networks: &'e [Network],
    pub patterns: &'e NamePatterns,
}

/// A violation for each loss, and a message for each setting or annotation that goes with an element which had to.
pub fn find(edit: &Edit) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    let mut endangered: FxHashMap<String, VariantSet> = FxHashMap::default();
    let mut orphans = Vec::new();
    let mut only_adds = true;
    for FileDifferences { file, differences } in edit.files {
        for &difference in differences {
            findings.extend(judge(edit.before, *file, difference));
            let targets = edit.before.endangered(*file, difference);
            only_adds &= targets.is_empty() && matches!(difference, Difference::Extended { .. });
            for target in targets {
                if let Difference::Removed(node) = difference
                    && target.variants.is_empty()
                {
                    orphans.push(Origin {
                        path: target.key.clone(),
                        ..edit.before.origin(*file, node)
                    });
                }
                endangered.entry(target.key).or_default().add(&target.variants);
            }
        }
    }
    findings.extend(new_dangling(edit));
    if only_adds {
        return findings;
    }

    findings.extend(removal_of_orphans(&orphans));
    findings.extend(loss_of_conditions(edit));
    findings.extend(dangling(edit, &endangered));
    let (before, after) = wirings(edit);
    let losses = traffic::losses(&before, &after, &edit.networks[0], &excluded_keys(edit.networks));
    findings.extend(losses.iter().map(|loss| loss.violation(&edit.networks[0])));
    findings
}

/// Before and after the edit.
fn wirings<'e>(edit: &Edit<'e>) -> (Wiring<'e>, Wiring<'e>) {
    let wiring = |audit: &'e dyn Audit| audit.wiring(edit.patterns);
    let (mut before, mut after) = rayon::join(|| wiring(edit.before), || wiring(edit.after));

    let pdus = traffic::with_fewer_receivers(&before, &after);
    if !pdus.is_empty() {
        let wishes = |audit: &'e dyn Audit| audit.wishes_by_signals(edit.patterns, &pdus);
        rayon::join(
            || before.wishes.extend(wishes(edit.before)),
            || after.wishes.extend(wishes(edit.after)),
        );
    }
    (before, after)
}

fn judge(audit: &dyn Audit, file: usize, difference: Difference) -> Option<Diagnostic> {
    let (node, verb) = match difference {
        Difference::Removed(node) => (node, "removed"),
        Difference::Changed(node) | Difference::Extended { parent: node, .. } => (node, "changed"),
    };
    if !audit.is_owned(difference) {
        let message = format!(
            "this {} of the input would be {verb}, and it is not varislot's",
            node.name()
        );
        return Some(Diagnostic::violation("lost", &audit.origin(file, node), message));
    }

    let Difference::Removed(removed) = difference else {
        return None;
    };
    if let Some(setting) = audit.setting_in(file, removed) {
        let message = format!(
            "this {} is no longer needed, and its {setting} goes with it; what takes its place does not have that",
            removed.name()
        );
        return Some(Diagnostic::warning("removed", &audit.origin(file, removed), message));
    }
    let annotation = annotation_in(audit, removed)?;
    let message = format!(
        "this {} is no longer needed, and its {annotation} goes with it",
        removed.name()
    );
    Some(Diagnostic::note("removed", &audit.origin(file, removed), message))
}

fn annotation_in<'a>(audit: &dyn Audit, removed: Node<'a>) -> Option<&'a str> {
    match removed.all_descendants().find(|&node| audit.is_annotation(node)) {
        Some(annotation) => Some(annotation.name()),
        None => removed.source().contains("<!--").then_some("comment"),
    }
}

/// The wiring shows only the variants that are defined, so it cannot tell whether another one needed these.
fn removal_of_orphans(orphans: &[Origin]) -> Option<Diagnostic> {
    let message = format!(
        "the changes remove {} that none of the variants has, such as this one; \
         if such a variant is built, give its definition and start again from the input",
        count(orphans.len(), "element")
    );
    Some(Diagnostic::warning("no-variant", orphans.first()?, message))
}

/// Conditions are written anew for the variants that are defined.
fn loss_of_conditions(edit: &Edit) -> Option<Diagnostic> {
    let origin = edit.files.iter().find_map(|FileDifferences { file, differences }| {
        let condition = |&difference| edit.before.condition_for_other_variant(*file, difference);
        Some(edit.before.origin(*file, differences.iter().find_map(condition)?))
    })?;
    let message = "the changes rewrite or remove this condition, which also asks for a value that none of the variants has; \
                   if such a variant is built, give its definition and start again from the input";
    Some(Diagnostic::warning("no-variant", &origin, message))
}

fn dangling(edit: &Edit, endangered: &FxHashMap<String, VariantSet>) -> Vec<Diagnostic> {
    if endangered.is_empty() {
        return Vec::new();
    }
    let mut violations = Vec::new();
    for reference in edit.after.dangling(endangered) {
        let message = format!(
            "this {} would lead nowhere{}, since {} goes; remove the reference first",
            reference.element,
            edit.networks[0].in_variants(&reference.target.variants),
            reference.target.key
        );
        violations.push(Diagnostic::violation("lost", &reference.origin, message));
    }
    violations
}

/// The reader finds a path in any variant's files, but a tool that gets one variant's does not.
fn new_dangling(edit: &Edit) -> Vec<Diagnostic> {
    let network = &edit.networks[0];
    if network.scopes.len() < 2 {
        return Vec::new();
    }
    let mut violations = Vec::new();
    for FileDifferences { file, differences } in edit.files {
        for &difference in differences {
            let Difference::Extended { child, .. } = difference else {
                continue;
            };
            for reference in edit.after.leading_to_other_files(*file, child) {
                let message = format!(
                    "this new {} would lead nowhere{}, whose files lack {}",
                    reference.element,
                    network.in_variants(&reference.target.variants),
                    reference.target.key
                );
                violations.push(Diagnostic::violation("lost", &reference.origin, message));
            }
        }
    }
    violations
}

fn excluded_keys(networks: &[Network]) -> FxHashSet<&str> {
    let mut keys = FxHashSet::default();
    for network in networks {
        let pdus = network.pdus.iter().filter(|pdu| pdu.excluded);
        keys.extend(pdus.map(|pdu| &*pdu.label.key));
        let signals = network.signals.iter().filter(|signal| signal.excluded);
        keys.extend(signals.map(|signal| &*signal.label.key));
    }
    keys
}
