//! The figures of a scheduled cluster.

use varislot_core::diff::{self, ChangeKind, PLACED_ANEW};
use varislot_core::footprint::Footprint;
use varislot_core::verify::highest_slot;
use varislot_core::{Diagnostic, Severity};

use super::scheduled::Scheduled;
use crate::ending::Stop;
use crate::results::{Bounds, Change, ClusterFigures, EcuFigures, Proof, ScheduledCluster, Totals};

/// Fails if an ECU has more frames than its limit. The `footprints` are those of the result as it was read back.
pub fn ecus_within_limits(
    cluster: &Scheduled,
    footprints: &[Footprint],
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<EcuFigures>, Stop> {
    let limits = &cluster.rules.frame_limits;
    let found = limits.judge(&cluster.before, footprints);
    if found.iter().any(|finding| finding.severity == Severity::Violation) {
        return Err(Stop::rejected(found));
    }
    findings.extend(found);
    Ok(EcuFigures::of_each(&cluster.after, footprints, limits))
}

pub fn describe(cluster: &Scheduled, changes: &[diff::Change], ecus: Vec<EcuFigures>) -> ScheduledCluster {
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
        ecus,
        items_at_risk: match cluster.rules.slot_budget {
            Some(_) => 0,
            None => cluster.plan.items_at_risk,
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
pub fn explain(Scheduled { after, rules, plan, .. }: &Scheduled, change: &mut diff::Change) {
    let Some(from) = &change.from else { return };
    if change.reason != PLACED_ANEW || rules.fresh {
        return;
    }
    let slot = from.cells[0].slot;
    let reservations = rules.ecu_slots.iter().filter(|reserved| reserved.slot == slot);
    let mut owners = reservations.map(|reserved| &after.ecus[reserved.ecu].label.name);
    if let Some(owner) = owners.find(|owner| **owner != change.sender) {
        change.reason = format!("slot {slot} is reserved for {owner}");
    } else if plan.diagnostics.iter().any(|note| note.code == "max-frames") {
        change.reason = "it makes way for fewer frames, to keep to max_frames".to_owned();
    } else if rules.options.max_extra_moves > 0 {
        change.reason = "it is an extra move, to win slots back".to_owned();
    }
}
