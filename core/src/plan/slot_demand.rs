//! Which variant needs the most slots, and for which ECUs.

use std::cmp::Reverse;

use super::planner::Solved;
use crate::solve::{cycles_by_variant, sender_needs};
use crate::{CYCLES, Channel, Problem, count};

/// The slots that one variant needs on one channel.
struct Demand {
    channel: Channel,
    variant: usize,
    /// The largest first.
    shares: Vec<Share>,
}

struct Share {
    sender: usize,
    /// In slots, or in cycles of a slot where slots are shared.
    amount: u32,
}

impl Demand {
    /// `amount_of` gives what a sender needs, if it is there.
    fn new(problem: &Problem, channel: Channel, variant: usize, amount_of: impl Fn(usize) -> u32) -> Self {
        let mut shares = Vec::new();
        for (sender, presence) in problem.senders.iter().enumerate() {
            let amount = amount_of(sender);
            if amount > 0 && presence.on(channel).contains(variant) {
                shares.push(Share { sender, amount });
            }
        }
        shares.sort_by_key(|share| Reverse(share.amount));
        Self {
            channel,
            variant,
            shares,
        }
    }

    fn total(&self) -> u32 {
        self.shares.iter().map(|share| share.amount).sum()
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
fn slots_by_sender(solved: &Solved, is_proved: bool) -> Vec<[u32; 2]> {
    let network = &solved.packed.network;
    if is_proved || network.channels.iter().count() > 1 {
        sender_needs(&solved.derived.problem)
    } else {
        solved.schedule.sender_slots.iter().map(|&slots| [slots; 2]).collect()
    }
}

fn highest_demand(solved: &Solved, is_proved: bool) -> Demand {
    let problem = &solved.derived.problem;
    let slots = slots_by_sender(solved, is_proved);

    let mut demands = Vec::new();
    for channel in solved.packed.network.channels.iter() {
        if problem.shares_slots {
            for (variant, cycles) in cycles_by_variant(problem, channel).iter().enumerate() {
                demands.push(Demand::new(problem, channel, variant, |sender| cycles[sender]));
            }
        } else {
            for variant in 0..problem.variants {
                demands.push(Demand::new(problem, channel, variant, |sender| {
                    slots[sender][channel.index()]
                }));
            }
        }
    }

    // Unlike `max_by_key`, this takes the first among equals.
    let highest = demands
        .into_iter()
        .min_by_key(|demand| Reverse((demand.total(), demand.volume(problem))));
    highest.unwrap_or_else(|| Demand::new(problem, Channel::A, 0, |_| 0))
}

/// The variant that needs the most slots, and each ECU's share. `is_proved` says that the bound is above the limit.
pub fn describe(solved: &Solved, is_proved: bool) -> String {
    let network = &solved.packed.network;
    let problem = &solved.derived.problem;
    let demand = highest_demand(solved, is_proved);

    let amount = if problem.shares_slots {
        let slots = count(demand.total().div_ceil(CYCLES) as usize, "slot");
        format!("{slots} on channel {}, in cycles of a slot", demand.channel)
    } else {
        format!(
            "{} on channel {}",
            count(demand.total() as usize, "slot"),
            demand.channel
        )
    };
    let shares: Vec<String> = demand
        .shares
        .iter()
        .map(|share| format!("{} {}", solved.derived.sender_name(network, share.sender), share.amount))
        .collect();
    let mut text = format!(
        "variant {} needs {amount}: {}",
        network.variants[demand.variant],
        shares.join(", ")
    );

    let held = problem
        .holds
        .iter()
        .filter(|hold| hold.channels.has(demand.channel))
        .count();
    if held > 0 {
        text += &format!("; {} reserved or held", count(held, "more slot"));
    }
    text
}
