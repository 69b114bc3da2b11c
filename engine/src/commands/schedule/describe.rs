//! The figures of a scheduled cluster.

use varislot_core::diff::{self, ChangeKind, PLACED_ANEW};
use varislot_core::verify::highest_slot;

use super::scheduled::Scheduled;
use crate::results::{Bounds, Change, ClusterFigures, Proof, ScheduledCluster, Totals};

pub fn describe(cluster: &Scheduled, changes: &[diff::Change]) -> ScheduledCluster {
    let network = &cluster.after;
    let count = |kind| changes.iter().filter(|change| change.kind == kind).count();
    ScheduledCluster {
        name: network.cluster.label.name.clone(),
        figures: ClusterFigures {
            slots: highest_slot(network),
            static_slots: network.cluster.static_slots,
            bounds: bounds(cluster),
        },
        totals: Totals {
            added: count(ChangeKind::Added),
            removed: count(ChangeKind::Removed),
            solve_ms: cluster.plan.solve_time.as_secs_f64() * 1e3,
        },
        variants: network.variants.len(),
        changed: count(ChangeKind::Changed),
        moved: Change::of_kind(changes, ChangeKind::Moved),
    }
}

pub fn bounds(cluster: &Scheduled) -> Bounds {
    let schedule = &cluster.plan.schedule;
    let slots_with_room = highest_slot(&cluster.after).max(schedule.slots);
    let proof = if slots_with_room <= schedule.tight_bound {
        Proof::Optimal
    } else if slots_with_room <= schedule.baseline_bound {
        Proof::OptimalForBaseline
    } else {
        Proof::Gap
    };
    Bounds {
        lower_bound: schedule.lower_bound,
        tight_bound: schedule.tight_bound,
        proof,
        slots_with_room,
    }
}

/// Gives a move the cause that only the rules of this run show.
pub fn explain(Scheduled { after, rules, .. }: &Scheduled, change: &mut diff::Change) {
    let Some(from) = &change.from else { return };
    if change.reason != PLACED_ANEW || rules.fresh {
        return;
    }
    let slot = from.cells[0].slot;
    let reservations = rules.ecu_slots.iter().filter(|reserved| reserved.slot == slot);
    let mut owners = reservations.map(|reserved| &after.ecus[reserved.ecu].label.name);
    if let Some(owner) = owners.find(|owner| **owner != change.sender) {
        change.reason = format!("slot {slot} is reserved for {owner}");
    } else if rules.options.max_extra_moves > 0 {
        change.reason = "it is an extra move, to win slots back".to_owned();
    }
}
