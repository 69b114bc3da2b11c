//! The figures of a result, as text and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};
use varislot_core::diff::{Change, ChangeKind, PLACED_ANEW};
use varislot_core::verify::highest_slot;
use varislot_core::{Schedule, count};

use super::Scheduled;
use crate::run::Run;
use crate::summary;

/// How good the slot count is known to be, as a word for programs and a phrase for people.
fn proof(slots: u32, schedule: &Schedule) -> (&'static str, String) {
    if slots <= schedule.tight_bound {
        ("optimal", "proved optimal".to_owned())
    } else if slots <= schedule.baseline_bound {
        (
            "optimal-for-baseline",
            format!(
                "{} above the bound; no schedule with as few moves has fewer",
                slots - schedule.tight_bound
            ),
        )
    } else {
        (
            "gap",
            format!("at most {} could be saved", slots - schedule.tight_bound),
        )
    }
}

/// The lower bound, and how the slot count stands to it.
pub fn bound_text(slots: u32, schedule: &Schedule) -> String {
    let Schedule {
        lower_bound,
        tight_bound,
        ..
    } = schedule;
    let tighter = if tight_bound > lower_bound {
        format!(", tightened to {tight_bound}")
    } else {
        String::new()
    };
    format!(
        "lower bound {lower_bound}{tighter} ({})",
        proof(slots.max(schedule.slots), schedule).1
    )
}

/// Gives a move the cause that only the rules of this run show.
pub fn explain(Scheduled { after, rules, .. }: &Scheduled, change: &mut Change) {
    let Some(slot) = change
        .from
        .as_ref()
        .filter(|_| change.reason == PLACED_ANEW && !rules.fresh)
        .map(|from| from.cells[0].slot)
    else {
        return;
    };
    let owners = rules
        .ecu_slots
        .iter()
        .filter(|(_, reserved)| *reserved == slot)
        .map(|(ecu, _)| &after.ecus[*ecu].label.name);
    if let Some(owner) = owners.into_iter().find(|owner| **owner != change.sender) {
        change.reason = format!("slot {slot} is reserved for {owner}");
    } else if rules.options.max_extra_moves > 0 {
        change.reason = "it is an extra move, to win slots back".to_owned();
    }
}

pub fn describe(run: &mut Run, cluster: &Scheduled, changes: &[Change]) -> Value {
    let (network, schedule) = (&cluster.after, &cluster.plan.schedule);
    let (slots, limit, name) = (
        highest_slot(network),
        network.cluster.static_slots,
        &network.cluster.label.name,
    );
    let (word, kind) = (proof(slots.max(schedule.slots), schedule).0, |kind| {
        summary::of_kind(changes, kind)
    });
    let spare = if schedule.slots > slots {
        format!(", {} with the room kept free", schedule.slots)
    } else {
        String::new()
    };
    _ = writeln!(
        run.text,
        "{name}: {slots} of {limit} static slots{spare}, {}",
        bound_text(slots, schedule)
    );
    let [added, moved, changed, removed] = [
        ChangeKind::Added,
        ChangeKind::Moved,
        ChangeKind::Changed,
        ChangeKind::Removed,
    ]
    .map(|k| kind(k).count());
    _ = writeln!(
        run.text,
        "{}: {added} new, {moved} moved, {changed} changed in place, {removed} removed",
        count(network.variants.len(), "variant")
    );
    run.text.push_str(&summary::moves(changes));
    json!({
        "name": name,
        "slots": slots,
        "static_slots": limit,
        "lower_bound": schedule.lower_bound,
        "tight_bound": schedule.tight_bound,
        "proof": word,
        "moved": kind(ChangeKind::Moved).map(summary::change).collect::<Vec<_>>(),
        "added": added,
        "removed": removed,
        "solve_ms": cluster.plan.solve_time.as_secs_f64() * 1e3,
    })
}

/// The figures of the cluster with the most slots, with the moves, counts and times of all.
pub fn overall(clusters: &[Value]) -> Value {
    let mut all = clusters
        .iter()
        .rev()
        .max_by_key(|cluster| cluster["slots"].as_u64())
        .cloned()
        .unwrap_or_default();
    all["moved"] = clusters
        .iter()
        .filter_map(|cluster| cluster["moved"].as_array())
        .flatten()
        .cloned()
        .collect();
    all["solve_ms"] = clusters
        .iter()
        .filter_map(|cluster| cluster["solve_ms"].as_f64())
        .sum::<f64>()
        .into();
    for key in ["added", "removed"] {
        all[key] = clusters
            .iter()
            .filter_map(|cluster| cluster[key].as_u64())
            .sum::<u64>()
            .into();
    }
    let without = |key: &str, mut object: Value| {
        object.as_object_mut().and_then(|fields| fields.shift_remove(key));
        object
    };
    all["clusters"] = clusters
        .iter()
        .map(|cluster| without("moved", cluster.clone()))
        .collect();
    without("name", all)
}
