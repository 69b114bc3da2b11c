//! Why the best schedule has more slots than the cluster, and what would help.

use std::cmp::Reverse;

use super::failure::Failure;
use super::planner::{Planner, Solved};
use super::rules::Rules;
use crate::solve::{Options, sender_needs};
use crate::{Channel, Diagnostic, Origin, Problem, Schedule, count};

pub fn explain(planner: &Planner, solved: &Solved) -> Failure {
    let cluster = &solved.packed.network.cluster;
    let origin = &cluster.label.origin;
    let proved = is_proved(&solved.schedule, cluster.static_slots);

    let mut diagnostics = vec![
        Diagnostic::violation("does-not-fit", origin, verdict(&solved.schedule, cluster.static_slots)),
        Diagnostic::note("demand", origin, describe_demand(solved)),
    ];
    if !proved {
        for advice in advice(planner, solved) {
            diagnostics.push(Diagnostic::note("advice", &Origin::default(), advice));
        }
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

/// The slots that one variant needs on one channel.
struct Demand {
    channel: Channel,
    variant: usize,
    /// The largest first.
    shares: Vec<Share>,
}

struct Share {
    sender: usize,
    slots: u32,
}

impl Demand {
    /// `slots` has what each sender needs on each channel.
    fn new(problem: &Problem, slots: &[[u32; 2]], channel: Channel, variant: usize) -> Self {
        let mut shares = Vec::new();
        for (sender, presence) in problem.senders.iter().enumerate() {
            let slots = slots[sender][channel.index()];
            if slots > 0 && presence.on(channel).contains(variant) {
                shares.push(Share { sender, slots });
            }
        }
        shares.sort_by_key(|share| Reverse(share.slots));
        Self {
            channel,
            variant,
            shares,
        }
    }

    fn slots(&self) -> u32 {
        self.shares.iter().map(|share| share.slots).sum()
    }

    fn volume(&self, problem: &Problem) -> u64 {
        problem
            .items
            .iter()
            .filter(|item| item.channels.has(self.channel) && item.variants.contains(self.variant))
            .map(|item| item.cells())
            .sum()
    }
}

/// The slots of each sender on each channel. Those in the schedule are not told apart by channel, and prove nothing,
/// so with two channels or for a proof they are those that the sender's volume needs.
fn slots_by_sender(solved: &Solved) -> Vec<[u32; 2]> {
    let network = &solved.packed.network;
    if is_proved(&solved.schedule, network.cluster.static_slots) || network.channels.iter().count() > 1 {
        sender_needs(&solved.derived.problem)
    } else {
        solved.schedule.sender_slots.iter().map(|&slots| [slots; 2]).collect()
    }
}

fn highest_demand(solved: &Solved) -> Demand {
    let problem = &solved.derived.problem;
    let slots = slots_by_sender(solved);

    let mut demands = Vec::new();
    for channel in solved.packed.network.channels.iter() {
        for variant in 0..problem.variants {
            demands.push(Demand::new(problem, &slots, channel, variant));
        }
    }

    // Unlike `max_by_key`, this takes the first among equals.
    let highest = demands
        .into_iter()
        .min_by_key(|demand| Reverse((demand.slots(), demand.volume(problem))));
    highest.unwrap_or_else(|| Demand::new(problem, &slots, Channel::A, 0))
}

/// The variant that needs the most slots, and each ECU's share.
fn describe_demand(solved: &Solved) -> String {
    let network = &solved.packed.network;
    let derived = &solved.derived;
    let demand = highest_demand(solved);

    let shares: Vec<String> = demand
        .shares
        .iter()
        .map(|share| format!("{} {}", derived.sender_name(network, share.sender), share.slots))
        .collect();
    let mut text = format!(
        "variant {} needs {} on channel {}: {}",
        network.variants[demand.variant],
        count(demand.slots() as usize, "slot"),
        demand.channel,
        shares.join(", ")
    );

    let held = derived
        .problem
        .holds
        .iter()
        .filter(|hold| hold.channels.has(demand.channel))
        .count();
    if held > 0 {
        text += &format!("; {} reserved or held", count(held, "more slot"));
    }
    text
}
