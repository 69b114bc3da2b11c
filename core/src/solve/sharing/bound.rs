//! A lower bound for shared slots: in each variant, a cycle of a slot has one sender.

use crate::solve::needs::claimed_slots;
use crate::{CYCLES, Channel, Item, Problem, Repetition};

/// No schedule has fewer slots.
pub fn least_slots(problem: &Problem) -> u32 {
    let mut most = 0;
    for channel in Channel::BOTH {
        let variants = cycles_by_variant(problem, channel);
        let totals = variants.iter().map(|senders| senders.iter().sum::<u32>());
        most = most.max(totals.max().unwrap_or(0));
    }
    most.div_ceil(CYCLES)
}

/// For each variant and sender, the fewest cycles of slots that it needs on the channel.
pub fn cycles_by_variant(problem: &Problem, channel: Channel) -> Vec<Vec<u32>> {
    let mut cycles = vec![Vec::new(); problem.variants];
    for (sender, items) in problem.items_by_sender().iter().enumerate() {
        let mut loads = vec![Load::default(); problem.variants];
        let items = items.iter().map(|&index| &problem.items[index]);
        for item in items.filter(|item| item.channels.has(channel)) {
            for variant in item.variants.iter() {
                loads[variant].add(problem, item);
            }
        }

        let claimed = claimed_slots(problem, sender, channel) * CYCLES;
        for (variant, load) in loads.iter().enumerate() {
            let is_present = problem.senders[sender].on(channel).contains(variant);
            cycles[variant].push(load.cycles(problem).max(if is_present { claimed } else { 0 }));
        }
    }
    cycles
}

/// What one sender has on one channel of one variant.
#[derive(Clone, Default)]
struct Load {
    /// By repetition.
    cells: [u64; Repetition::ALL.len()],
    /// The occurrences of the wide items.
    wide_occurrences: u32,
}

impl Load {
    fn add(&mut self, problem: &Problem, item: &Item) {
        self.cells[item.repetition.level()] += item.cells();
        if problem.is_wide(item) {
            self.wide_occurrences += item.repetition.occurrences();
        }
    }

    /// The items up to some repetition take whole classes of cycles of that repetition, and their volume must fit those.
    fn cycles(&self, problem: &Problem) -> u32 {
        let mut cycles = self.wide_occurrences;
        let mut volume = 0;
        for (repetition, cells) in Repetition::ALL.into_iter().zip(self.cells) {
            volume += cells;
            let class = u64::from(problem.payload_bits * repetition.occurrences()).max(1);
            cycles = cycles.max(volume.div_ceil(class) as u32 * repetition.occurrences());
        }
        cycles
    }
}
