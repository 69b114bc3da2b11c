//! What changed since the baselines, and what of that a released variant cannot bear.

use std::collections::BTreeSet;

use varislot_core::diff::{Change, ChangeKind, Crossing, Diff, changed_frames, crossings, diff};
use varislot_core::{Diagnostic, Network, PerVariant, VariantSet, count, list, show_time};

pub const UNRELATED: &str = "no PDU or signal of the baseline is in the input; is it the right one?";

pub fn missing_cluster(network: &Network) -> Diagnostic {
    Diagnostic::warning(
        "baseline",
        &network.cluster.label.origin,
        "a baseline has no cluster of this name",
    )
}

pub struct Comparison {
    /// An item is new only if no baseline has it, and each other change is named once.
    pub changes: Vec<Change>,
    /// Whether any baseline has any item of the network.
    pub is_related: bool,
}

pub fn compare(olds: &[&Network], new: &Network) -> Comparison {
    let mut diffs: Vec<Diff> = olds.iter().map(|old| diff(old, new)).collect();
    let is_related = diffs.iter().any(|diff| diff.is_related);
    let mut changes = if diffs.len() == 1 {
        diffs.remove(0).changes
    } else {
        merged(diffs)
    };
    changes.sort_by_cached_key(|change| change.kind);
    Comparison { changes, is_related }
}

fn merged(diffs: Vec<Diff>) -> Vec<Change> {
    let key = |change: &Change| (change.kind, change.name.clone(), change.origin.path.clone());
    let keys: Vec<BTreeSet<_>> = diffs
        .iter()
        .map(|diff| diff.changes.iter().map(key).collect())
        .collect();

    let mut seen = BTreeSet::new();
    let mut changes = Vec::new();
    for change in diffs.into_iter().flat_map(|diff| diff.changes) {
        let counts = change.kind != ChangeKind::Added || keys.iter().all(|keys| keys.contains(&key(&change)));
        if counts && seen.insert(key(&change)) {
            changes.push(change);
        }
    }
    changes
}

/// Nothing that a released variant had may move or gain an update bit.
pub fn released_violation(network: &Network, released: &VariantSet, change: &Change) -> Option<Diagnostic> {
    let (variants, what) = if change.disturbed.intersects(released) {
        (&change.disturbed, "moves")
    } else if change.gained_update_bit.intersects(released) {
        (&change.gained_update_bit, "gains an update bit")
    } else {
        return None;
    };
    let names = list(network.variant_names(&variants.and(released)));
    let message = format!(
        "{} {what} in released variant {names}: {}; undo the change there, make it in a new variant, \
         or stop treating {names} as released",
        change.name, change.reason
    );
    Some(Diagnostic::violation("released", &change.origin, message))
}

/// Changes that are no move by position but alter the bus: other parameters, and another segment.
pub fn bus_findings(old: &Network, new: &Network, released: &VariantSet) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for parameter in parameters(old, new) {
        if parameter.was != parameter.is {
            found.push(changed_parameter(&parameter, new, released));
        }
    }
    found.extend(
        crossings(old, new)
            .iter()
            .map(|crossing| changed_segment(crossing, new, released)),
    );
    found
}

struct Parameter {
    name: &'static str,
    was: String,
    is: String,
    /// Whether a change gives the slots other times.
    shifts_slots: bool,
}

fn parameters(old: &Network, new: &Network) -> [Parameter; 3] {
    let then = &old.cluster;
    let now = &new.cluster;
    [
        Parameter {
            name: "cycle",
            was: show_time(then.cycle_ns),
            is: show_time(now.cycle_ns),
            shifts_slots: true,
        },
        Parameter {
            name: "static payload",
            was: format!("{} bits", then.payload_bits),
            is: format!("{} bits", now.payload_bits),
            shifts_slots: true,
        },
        Parameter {
            name: "number of static slots",
            was: then.static_slots.to_string(),
            is: now.static_slots.to_string(),
            shifts_slots: false,
        },
    ]
}

fn changed_parameter(parameter: &Parameter, new: &Network, released: &VariantSet) -> Diagnostic {
    let Parameter { name, was, is, .. } = parameter;
    let origin = &new.cluster.label.origin;
    let message = format!("the {name} was {was} in the baseline and is {is} now, which changes every ECU");
    if !parameter.shifts_slots || released.is_empty() {
        return Diagnostic::warning("baseline", origin, message);
    }
    let names = list(new.variant_names(released));
    Diagnostic::violation("released", origin, format!("{message} of released variant {names}"))
}

fn changed_segment(crossing: &Crossing, new: &Network, released: &VariantSet) -> Diagnostic {
    let harmed = crossing.variants.and(released);
    let name = &crossing.label.name;
    let variants = new.in_variants(if harmed.is_empty() { &crossing.variants } else { &harmed });
    let message = if crossing.was_dynamic {
        format!(
            "{name} was in the dynamic segment and comes to the static one{variants}; \
             to keep it there, give it no static frame in the input"
        )
    } else {
        format!("{name} was in the static segment and comes to the dynamic one{variants}")
    };
    if harmed.is_empty() {
        Diagnostic::warning("segment", &crossing.label.origin, message)
    } else {
        Diagnostic::violation("released", &crossing.label.origin, message)
    }
}

/// Names what the input itself changes in each released variant.
pub fn released_warnings(
    olds: &[&Network],
    new: &Network,
    released: &VariantSet,
    changes: &[Change],
) -> Vec<Diagnostic> {
    if released.is_empty() {
        return Vec::new();
    }
    let frames: Vec<PerVariant<String>> = olds.iter().map(|old| changed_frames(old, new)).collect();
    let mut messages = Vec::new();
    for variant in released.iter() {
        let name = &new.variants[variant];
        let Some(baseline) = olds.iter().position(|old| has_schedule_for(old, name)) else {
            messages.push(format!(
                "variant {name} is released, but the baseline has no schedule for it"
            ));
            continue;
        };
        let gained = names_of(changes, |change| change.joined.contains(variant));
        let altered = names_of(changes, |change| change.altered.contains(variant));
        let reframed = frames[baseline]
            .iter()
            .filter(|(_, variants)| variants.contains(variant));
        let reframed: Vec<&str> = reframed.map(|(frame, _)| &**frame).collect();
        for (verb, noun, names) in [
            ("gains", "item", gained),
            ("loses or changes", "item", altered),
            ("has other names, timings, mappings or ports in", "frame", reframed),
        ] {
            if !names.is_empty() {
                let number = count(names.len(), noun);
                messages.push(format!("released variant {name} {verb} {number}: {}", names.join(", ")));
            }
        }
    }
    messages
        .into_iter()
        .map(|message| Diagnostic::warning("released", &new.cluster.label.origin, message))
        .collect()
}

fn has_schedule_for(old: &Network, variant: &String) -> bool {
    old.static_frames().next().is_some() && (old.variants.contains(variant) || old.variants.len() == 1)
}

fn names_of(changes: &[Change], applies: impl Fn(&Change) -> bool) -> Vec<&str> {
    changes
        .iter()
        .filter(|change| applies(change))
        .map(|change| &*change.name)
        .collect()
}
