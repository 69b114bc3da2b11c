//! Plans every cluster, so that one run names the troubles of all.

use varislot_core::plan::{self, Plan, Rules, plan};
use varislot_core::{Control, Diagnostic, Network, Schedule};

use crate::commands::comparison::missing_cluster;
use crate::commands::product::Failure;
use crate::ending::{Status, Stop};
use crate::project::{Baseline, counterparts};
use crate::results::{Figures, Infeasible, Proof};

/// A cluster without traffic gets no plan.
pub fn plan_all(
    networks: &[Network],
    rules: &[Rules],
    baselines: &[Baseline],
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Option<Plan>>, Failure> {
    let busy = networks.iter().filter(|network| network.has_traffic()).count();
    let mut plans = Vec::new();
    let mut failure = Failure::from(Stop::rejected(Vec::new()));
    for (network, rules) in networks.iter().zip(rules) {
        if !network.has_traffic() {
            let message = "this cluster has nothing in its static segment";
            findings.push(Diagnostic::note(
                "nothing-to-schedule",
                &network.cluster.label.origin,
                message,
            ));
            plans.push(None);
            continue;
        }
        let olds = counterparts(network, busy, baselines.iter().map(Baseline::inherited));
        if olds.len() < baselines.len() {
            findings.push(missing_cluster(network));
        }
        match plan(network, &olds, rules, control) {
            Ok(plan) => plans.push(Some(plan)),
            Err(plan::Failure::Cancelled) => return Err(Stop::cancelled().into()),
            Err(plan::Failure::BadInput(errors)) => {
                failure.stop.status = Status::BadInput;
                failure.stop.diagnostics.extend(errors);
            }
            Err(plan::Failure::Infeasible {
                proved,
                best,
                diagnostics,
            }) => {
                let proof = if proved { Proof::Infeasible } else { Proof::NotFound };
                *failure.figures = infeasible(network, proof, best.as_deref());
                failure.stop.diagnostics.extend(diagnostics);
            }
        }
    }
    if plans.len() == networks.len() {
        Ok(plans)
    } else {
        Err(failure)
    }
}

fn infeasible(network: &Network, proof: Proof, best: Option<&Schedule>) -> Figures {
    Figures::Infeasible(Infeasible {
        slots: best.map(|best| best.slots),
        lower_bound: best.map(|best| best.lower_bound),
        tight_bound: best.map(|best| best.tight_bound),
        static_slots: network.cluster.static_slots,
        proof,
        moved: Vec::new(),
    })
}
