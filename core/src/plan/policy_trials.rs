//! Tries the packing policies, and counts the slots that each costs each ECU.

use rayon::prelude::*;

use super::packing::{Filling, Packing, Policy, Preview};
use crate::Control;
use crate::solve::{Options, SenderSlots, slots_of_senders};

/// A filling that needs fewer slots than those of all earlier policies.
struct Gain {
    /// The index of its policy.
    rank: usize,
    filling: Filling,
    slots: SenderSlots,
}

pub struct Trials {
    /// For each queue of homeless bundles. The first is that of the first policy.
    gains: Vec<Vec<Gain>>,
}

impl Trials {
    /// The first policy alone, with no count of slots.
    pub fn untried(packing: &Packing, control: &Control) -> Self {
        let first = |filling| Gain {
            rank: 0,
            filling,
            slots: SenderSlots { all: 0, new: 0 },
        };
        let fillings = packing.fill_all(Policy::PLAIN, control).into_iter();
        Self {
            gains: fillings.map(|filling| vec![first(filling)]).collect(),
        }
    }

    /// A queue drops out once its sender needs no new slot. `None` if a preview has no schedule.
    pub fn run(
        packing: &Packing,
        preview: &Preview,
        sender_of: &[usize],
        options: &Options,
        control: &Control,
    ) -> Option<Self> {
        let ecus = packing.waiting_ecus();
        let mut trials = Self {
            gains: ecus.iter().map(|_| Vec::new()).collect(),
        };

        for (rank, policy) in Policy::ALL.into_iter().enumerate() {
            let (open, settled): (Vec<usize>, Vec<usize>) = (0..ecus.len()).partition(|&queue| trials.may_gain(queue));
            if open.is_empty() || (rank > 0 && control.should_stop()) {
                break;
            }

            let fill = |&queue: &usize| packing.fill(queue, policy, control);
            let fillings: Vec<Filling> = open.par_iter().map(fill).collect();
            let others = settled.iter().filter_map(|&queue| trials.gains[queue].last());
            let problem = preview.with(fillings.iter().chain(others.map(|gain| &gain.filling)));
            let senders: Vec<usize> = open.iter().map(|&queue| sender_of[ecus[queue]]).collect();
            let slots = slots_of_senders(&problem, &senders, options, control).ok()?;

            for ((queue, filling), slots) in open.into_iter().zip(fillings).zip(slots) {
                let gains = &mut trials.gains[queue];
                if gains.last().is_none_or(|best| slots.all < best.slots.all) {
                    gains.push(Gain { rank, filling, slots });
                }
            }
        }
        Some(trials)
    }

    fn may_gain(&self, queue: usize) -> bool {
        self.gains[queue].last().is_none_or(|best| best.slots.new > 0)
    }

    /// The ranks of the policies that are the first to save some ECU a slot, and 0. Rising.
    pub fn useful_ranks(&self) -> Vec<usize> {
        let mut ranks: Vec<usize> = self.gains.iter().flatten().map(|gain| gain.rank).chain([0]).collect();
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }

    /// For each queue, the filling of the earliest policy that needs the fewest slots among those up to `rank`.
    pub fn best_up_to(&self, rank: usize) -> Vec<&Filling> {
        let best = self
            .gains
            .iter()
            .filter_map(|gains| gains.iter().rfind(|gain| gain.rank <= rank));
        best.map(|gain| &gain.filling).collect()
    }

    pub fn best(&self) -> Vec<&Filling> {
        self.best_up_to(usize::MAX)
    }
}
