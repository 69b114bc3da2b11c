//! Why there is no schedule, and what would help.

use std::cmp::Reverse;

use super::items::Derived;
use super::{Planner, Rules};
use crate::solve::{Options, SolveError, sender_needs};
use crate::{Channel, Control, Diagnostic, Network, Origin, Schedule, count};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the input cannot be scheduled as it is")]
    BadInput(Vec<Diagnostic>),
    #[error("the run was cancelled")]
    Cancelled,
    #[error("no schedule was found")]
    Infeasible {
        /// Whether none exists under the given rules, rather than none being found.
        proved: bool,
        /// The best schedule, which has too many slots.
        best: Option<Box<Schedule>>,
        diagnostics: Vec<Diagnostic>,
    },
}

fn sender_name(network: &Network, derived: &Derived, sender: usize) -> String {
    derived.members[sender]
        .iter()
        .map(|&ecu| &*network.ecus[ecu].label.name)
        .collect::<Vec<_>>()
        .join("/")
}

pub(super) fn conflict(origin: &Origin, message: String) -> Failure {
    Failure::Infeasible {
        proved: true,
        best: None,
        diagnostics: vec![Diagnostic::violation("immovable", origin, message)],
    }
}

pub(super) fn from_solver(network: &Network, derived: &Derived, error: &SolveError) -> Failure {
    let label = |item: usize| {
        derived.sources[item]
            .pdu
            .map_or(&network.cluster.label, |pdu| &network.pdus[pdu].label)
    };
    let why = |item: usize| {
        let item = &derived.problem.items[item];
        if item.pinned {
            "is pinned or in a reserved slot".to_owned()
        } else {
            format!("is released{}", network.in_variants(&item.released))
        }
    };
    match *error {
        SolveError::Cancelled => Failure::Cancelled,
        SolveError::Unplaceable(item) => {
            let message = "room to keep free, or an item, is wider than the static payload";
            Failure::BadInput(vec![Diagnostic::error("too-wide", &label(item).origin, message)])
        }
        SolveError::BadPin(item) => conflict(
            &label(item).origin,
            format!(
                "{} {}, but its position no longer suits its size, period or window",
                label(item).name,
                why(item)
            ),
        ),
        SolveError::ItemsCollide(a, b) => conflict(
            &label(a).origin,
            format!(
                "{0} overlaps {1}, and neither may move: {0} {2} and {1} {3}",
                label(a).name,
                label(b).name,
                why(a),
                why(b)
            ),
        ),
        SolveError::SendersCollide(slot, a, b) => {
            let origin = |sender: usize| {
                let ecu = &network.ecus[derived.members[sender][0]];
                ecu.key_slots
                    .iter()
                    .find(|key| key.slot == slot)
                    .map_or(&ecu.label.origin, |key| &key.origin)
            };
            let (first, second) = (sender_name(network, derived, a), sender_name(network, derived, b));
            let reason = "as a key slot, or for a pinned or released item";
            conflict(
                origin(b),
                format!(
                    "{first} and {second} share a variant and both must keep slot {slot}, {reason} (see also {})",
                    origin(a)
                ),
            )
        }
    }
}

pub(super) fn does_not_fit(
    network: &Network,
    original: &Network,
    derived: &Derived,
    schedule: &Schedule,
    baselines: &[&Network],
    rules: &Rules,
    control: &Control,
) -> Failure {
    let (limit, origin) = (network.cluster.static_slots, &network.cluster.label.origin);
    let proved = schedule.tight_bound > limit;
    let verdict = if proved {
        format!(
            "no schedule exists: at least {} slots are needed, and the cluster has {limit}",
            schedule.tight_bound
        )
    } else {
        let bound = schedule.tight_bound;
        format!(
            "found no schedule within {limit} slots: the best has {}; the lower bound of {bound} does not rule one out",
            schedule.slots
        )
    };
    let mut diagnostics = vec![Diagnostic::violation("does-not-fit", origin, verdict)];
    diagnostics.push(Diagnostic::note(
        "demand",
        origin,
        demand(network, derived, schedule, proved),
    ));
    if !proved {
        let retry = |rules: Rules| {
            let solved = Planner::new(original, baselines, &rules, control)
                .best_solution()
                .ok()?;
            (solved.schedule.slots <= limit).then_some(solved)
        };
        let mut advice = Vec::new();
        if !rules.fresh && derived.problem.items.iter().any(|item| item.baseline.is_some()) {
            let options = Options {
                max_extra_moves: u32::MAX,
                stop_at_slots: limit,
                ..rules.options
            };
            advice.push(
                retry(Rules {
                    options,
                    ..rules.clone()
                })
                .map_or("--max-extra-moves would not make it fit".to_owned(), |solved| {
                    let least = Planner::new(
                        original,
                        baselines,
                        &Rules {
                            options: Options {
                                max_extra_moves: 0,
                                ..options
                            },
                            ..rules.clone()
                        },
                        control,
                    )
                    .best_solution()
                    .map_or(0, |fewest| fewest.schedule.moves(&fewest.derived.problem));
                    format!(
                        "--max-extra-moves {} would make it fit",
                        solved
                            .schedule
                            .moves(&solved.derived.problem)
                            .saturating_sub(least)
                            .max(1)
                    )
                }),
            );
            advice.push(
                retry(Rules {
                    fresh: true,
                    ..rules.clone()
                })
                .map_or("--fresh would not make it fit".to_owned(), |solved| {
                    format!(
                        "--fresh would make it fit, in {}",
                        count(solved.schedule.slots as usize, "slot")
                    )
                }),
            );
        } else if rules.options.effort < Options::MAX_EFFORT {
            advice.push("a higher --effort may find one".to_owned());
        }
        diagnostics.extend(
            advice
                .into_iter()
                .map(|advice| Diagnostic::note("advice", &Origin::default(), advice)),
        );
    }
    Failure::Infeasible {
        proved,
        best: Some(Box::new(schedule.clone())),
        diagnostics,
    }
}

/// The variant that needs the most slots, and each ECU's share.
fn demand(network: &Network, derived: &Derived, schedule: &Schedule, by_volume: bool) -> String {
    let (problem, needs) = (&derived.problem, sender_needs(&derived.problem));
    let shares = |(channel, variant): (Channel, usize)| {
        let slots = |s: usize| {
            if by_volume || network.channels.iter().count() > 1 {
                needs[s][channel.index()]
            } else {
                schedule.sender_slots[s]
            }
        };
        let present = (0..needs.len()).filter(|&sender| problem.senders[sender].on(channel).contains(variant));
        present
            .map(|sender| (slots(sender), sender))
            .filter(|(slots, _)| *slots > 0)
            .collect::<Vec<_>>()
    };
    let total = |shares: &[(u32, usize)]| shares.iter().map(|(slots, _)| slots).sum::<u32>();
    let contexts = network
        .channels
        .iter()
        .flat_map(|channel| (0..problem.variants).map(move |variant| (channel, variant)));
    let volume = |(channel, variant): (Channel, usize)| -> u64 {
        let items = problem
            .items
            .iter()
            .filter(|item| item.channels.has(channel) && item.variants.contains(variant));
        items
            .map(|item| u64::from(item.bits * item.repetition.occurrences()))
            .sum()
    };
    let worst = contexts
        .min_by_key(|&context| Reverse((total(&shares(context)), volume(context))))
        .unwrap_or((Channel::A, 0));
    let mut shares = shares(worst);
    shares.sort_by_key(|&(slots, _)| Reverse(slots));
    let ecus: Vec<String> = shares
        .iter()
        .map(|&(slots, sender)| format!("{} {slots}", sender_name(network, derived, sender)))
        .collect();
    let held = problem.holds.iter().filter(|hold| hold.channels.has(worst.0)).count();
    let held = if held > 0 {
        format!("; {} reserved or held", count(held, "more slot"))
    } else {
        String::new()
    };
    let (variant, slots) = (&network.variants[worst.1], count(total(&shares) as usize, "slot"));
    format!(
        "variant {variant} needs {slots} on channel {}: {}{held}",
        worst.0,
        ecus.join(", ")
    )
}
