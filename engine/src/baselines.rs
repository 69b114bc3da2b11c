//! What changed since the baselines, and what of that a released variant cannot bear.

use std::collections::BTreeSet;

use varislot_core::diff::{Change, ChangeKind, Crossing, crossings, diff};
use varislot_core::{Diagnostic, Network, VariantSet, count, list, show_time};

pub struct Comparison {
    /// An item is new only if no baseline has it, and each other change is named once.
    pub changes: Vec<Change>,
    /// Whether any baseline has any item of the network.
    pub is_related: bool,
}

pub fn compare(olds: &[&Network], new: &Network) -> Comparison {
    let all: Vec<_> = olds.iter().map(|old| diff(old, new)).collect();
    let is_related = all.iter().any(|diff| diff.is_related);
    let key = |change: &Change| (change.kind, change.name.clone(), change.origin.path.clone());
    let keys: Vec<BTreeSet<_>> = all
        .iter()
        .skip(1)
        .map(|diff| diff.changes.iter().map(key).collect())
        .collect();
    let (mut seen, mut changes) = (BTreeSet::new(), Vec::new());
    for (rank, change) in all
        .into_iter()
        .enumerate()
        .flat_map(|(rank, diff)| diff.changes.into_iter().map(move |change| (rank, change)))
    {
        let is_new_to_all = rank == 0 && keys.iter().all(|keys| keys.contains(&key(&change)));
        if (change.kind != ChangeKind::Added || is_new_to_all) && (olds.len() == 1 || seen.insert(key(&change))) {
            changes.push(change);
        }
    }
    changes.sort_by_key(|change| change.kind);
    Comparison { changes, is_related }
}

pub const UNRELATED: &str = "no PDU or signal of the baseline is in the input; is it the right one?";

/// Nothing that a released variant had may move or gain an update bit.
pub fn released_violation(network: &Network, released: &VariantSet, change: &Change) -> Option<Diagnostic> {
    let (variants, what) = [
        (&change.disturbed, "moves"),
        (&change.gained_update_bit, "gains an update bit"),
    ]
    .into_iter()
    .find(|(set, _)| set.intersects(released))?;
    let names = list(network.variant_names(&variants.and(released)));
    let message = format!("{} {what} in released variant {names}: {}", change.name, change.reason);
    Some(Diagnostic::violation("released", &change.origin, message))
}

/// Changes that are no move by position but alter the bus: other parameters, and another segment.
pub fn bus_findings(old: &Network, new: &Network, released: &VariantSet) -> Vec<Diagnostic> {
    let (then, now, mut found) = (&old.cluster, &new.cluster, Vec::new());
    let parameters = [
        ("cycle", show_time(then.cycle_ns), show_time(now.cycle_ns), true),
        (
            "static payload",
            format!("{} bits", then.payload_bits),
            format!("{} bits", now.payload_bits),
            true,
        ),
        (
            "number of static slots",
            then.static_slots.to_string(),
            now.static_slots.to_string(),
            false,
        ),
    ];
    for (name, was, is, shifts_slots) in parameters.into_iter().filter(|(_, was, is, _)| was != is) {
        let message = format!("the {name} was {was} in the baseline and is {is} now, which changes every ECU");
        found.push(if shifts_slots && !released.is_empty() {
            let names = list(new.variant_names(released));
            Diagnostic::violation(
                "released",
                &now.label.origin,
                format!("{message} of released variant {names}"),
            )
        } else {
            Diagnostic::warning("baseline", &now.label.origin, message)
        });
    }
    for Crossing {
        label,
        was_dynamic,
        variants,
    } in crossings(old, new)
    {
        let (from, to) = if was_dynamic {
            ("dynamic", "static")
        } else {
            ("static", "dynamic")
        };
        let advice = if was_dynamic {
            "; to keep it there, give it its dynamic frame in the input"
        } else {
            ""
        };
        let message = |variants| {
            format!(
                "{} was in the {from} segment and comes to the {to} one{}{advice}",
                label.name,
                new.in_variants(variants)
            )
        };
        let harmed = variants.and(released);
        found.push(if harmed.is_empty() {
            Diagnostic::warning("segment", &label.origin, message(&variants))
        } else {
            Diagnostic::violation("released", &label.origin, message(&harmed))
        });
    }
    found
}

/// Names what the input itself changes in each released variant.
pub fn released_warnings(
    olds: &[&Network],
    new: &Network,
    released: &VariantSet,
    changes: &[Change],
) -> Vec<Diagnostic> {
    let mut messages = Vec::new();
    for variant in released.iter() {
        let name = &new.variants[variant];
        let knows = |old: &&Network| {
            old.static_frames().next().is_some() && (old.variants.contains(name) || old.variants.len() == 1)
        };
        if !olds.iter().any(knows) {
            messages.push(format!(
                "variant {name} is released, but the baseline has no schedule for it"
            ));
            continue;
        }
        let named = |set: fn(&Change) -> &VariantSet| {
            changes
                .iter()
                .filter(|change| set(change).contains(variant))
                .map(|change| &*change.name)
                .collect::<Vec<_>>()
        };
        for (verb, items) in [
            ("gains", named(|change| &change.joined)),
            ("loses or changes", named(|change| &change.altered)),
        ] {
            messages.extend((!items.is_empty()).then(|| {
                format!(
                    "released variant {name} {verb} {}: {}",
                    count(items.len(), "item"),
                    list(items)
                )
            }));
        }
    }
    messages
        .into_iter()
        .map(|message| Diagnostic::warning("released", &new.cluster.label.origin, message))
        .collect()
}
