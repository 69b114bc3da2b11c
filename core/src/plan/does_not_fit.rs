//! Why the best schedule has more slots than the cluster, and what would help.

use super::failure::Failure;
use super::planner::{Planner, Solved};
use super::rules::Rules;
use super::slot_demand;
use crate::solve::Options;
use crate::{Diagnostic, Origin, Schedule, count};

pub fn explain(planner: &Planner, solved: &Solved) -> Failure {
    let cluster = &solved.packed.network.cluster;
    let origin = &cluster.label.origin;
    let proved = is_proved(&solved.schedule, cluster.static_slots);

    let mut diagnostics = vec![
        Diagnostic::violation("does-not-fit", origin, verdict(&solved.schedule, cluster.static_slots)),
        Diagnostic::note("demand", origin, slot_demand::describe(solved, proved)),
    ];
    let mut advice = if proved { Vec::new() } else { advice(planner, solved) };
    advice.extend(advice_on_sharing(planner));
    for text in advice {
        diagnostics.push(Diagnostic::note("advice", &Origin::default(), text));
    }

    Failure::Infeasible {
        proved,
        best: Some(Box::new(solved.schedule.clone())),
        diagnostics,
    }
}

/// Whether the bound shows that no schedule has at most `limit` slots.
fn is_proved(schedule: &Schedule, limit: u32) -> bool {
    schedule.tight_bound > limit
}

fn verdict(schedule: &Schedule, limit: u32) -> String {
    let bound = schedule.tight_bound;
    if is_proved(schedule, limit) {
        format!("no schedule exists: at least {bound} slots are needed, and the cluster has {limit}")
    } else {
        format!(
            "found no schedule within {limit} slots: the best has {}; the lower bound of {bound} does not rule one out",
            schedule.slots
        )
    }
}

fn advice(planner: &Planner, solved: &Solved) -> Vec<String> {
    let has_baseline = solved.derived.problem.items.iter().any(|item| item.baseline.is_some());
    if has_baseline && !planner.rules.fresh {
        vec![advice_on_extra_moves(planner), advice_on_fresh(planner)]
    } else if planner.rules.options.effort < Options::MAX_EFFORT {
        vec!["a higher --effort may find one".to_owned()]
    } else {
        Vec::new()
    }
}

fn advice_on_extra_moves(planner: &Planner) -> String {
    let with_extra_moves = |max_extra_moves: u32| {
        let options = Options {
            max_extra_moves,
            stop_at_slots: planner.network.cluster.static_slots,
            ..planner.rules.options
        };
        planner.retry(&Rules {
            options,
            ..planner.rules.clone()
        })
    };

    match with_extra_moves(u32::MAX) {
        Some(solved) if planner.fits(&solved) => {
            let unavoidable = with_extra_moves(0).map_or(0, |fewest| fewest.moves());
            let extra = solved.moves().saturating_sub(unavoidable).max(1);
            format!("--max-extra-moves {extra} would make it fit")
        }
        _ => "--max-extra-moves would not make it fit".to_owned(),
    }
}

fn advice_on_fresh(planner: &Planner) -> String {
    match planner.retry(&planner.rules.afresh()) {
        Some(solved) if planner.fits(&solved) => {
            format!(
                "--fresh would make it fit, in {}",
                count(solved.schedule.slots as usize, "slot")
            )
        }
        _ => "--fresh would not make it fit".to_owned(),
    }
}

fn advice_on_sharing(planner: &Planner) -> Option<String> {
    if !planner.network.cluster.protocol_3 || planner.rules.share_slots {
        return None;
    }
    let solved = planner.retry(&Rules {
        share_slots: true,
        ..planner.rules.clone()
    })?;
    let slots = count(solved.schedule.slots as usize, "slot");
    planner
        .fits(&solved)
        .then(|| format!("--share-slots would make it fit, in {slots}"))
}
