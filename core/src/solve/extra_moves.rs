//! Spends moves that the user allows on lowering the highest slot id.

use std::collections::BTreeMap;

use super::error::SolveError;
use super::needs::sender_needs;
use super::options::Options;
use super::stages::solve_with_fewest_moves;
use crate::{Control, Problem, Schedule};

/// A schedule, and the problem that gave it: the original one without the baseline of the items that were freed.
struct Trial {
    problem: Problem,
    schedule: Schedule,
}

struct Search<'a> {
    original: &'a Problem,
    options: &'a Options,
    control: &'a Control,
    /// The most moves that a schedule may have, the unavoidable ones included.
    budget: u32,
    needs: Vec<[u32; 2]>,
}

/// Frees sets of baseline items one after another, for as long as that lowers the highest slot within the budget.
pub fn win_slots_back(
    problem: &Problem,
    schedule: Schedule,
    options: &Options,
    control: &Control,
) -> Result<Schedule, SolveError> {
    if options.max_extra_moves == 0 || is_settled(problem, &schedule) {
        return Ok(schedule);
    }

    let search = Search {
        original: problem,
        options,
        control,
        budget: schedule.moves(problem).saturating_add(options.max_extra_moves),
        needs: sender_needs(problem),
    };
    let mut best = Trial {
        problem: problem.clone(),
        schedule,
    };
    let enough = options.stop_at_slots.max(options.slot_budget);
    while best.schedule.slots > best.schedule.tight_bound.max(enough) && !control.should_stop() {
        match search.cheapest_gain(&best)? {
            Some(better) => best = better,
            None => break,
        }
    }

    // That bound holds only for schedules with the fewest moves.
    Ok(Schedule {
        baseline_bound: 0,
        ..best.schedule
    })
}

/// Whether the baseline serves as it is. It may then be the result of a run that has spent the extra moves already.
fn is_settled(problem: &Problem, schedule: &Schedule) -> bool {
    let mut items = problem.items.iter().zip(&schedule.placements);
    schedule.slots <= problem.static_slots && items.all(|(item, at)| item.weight == 0 || item.baseline == Some(*at))
}

impl Search<'_> {
    /// Of the trials that have fewer slots than `best`, the one with the fewest moves for each slot won.
    fn cheapest_gain(&self, best: &Trial) -> Result<Option<Trial>, SolveError> {
        let moves_so_far = self.moves(best);
        let price = |trial: &Trial| {
            let moves = f64::from(self.moves(trial)) - f64::from(moves_so_far);
            moves / f64::from(best.schedule.slots - trial.schedule.slots)
        };

        let mut cheapest: Option<Trial> = None;
        for freed in candidates(&best.problem, &best.schedule, &self.needs) {
            let weight: u32 = freed.iter().map(|&index| self.original.items[index].weight).sum();
            if moves_so_far.saturating_add(weight) > self.budget || self.control.should_stop() {
                continue;
            }

            let trial = self.solve_with_freed(&best.problem, &freed)?;
            let gains = trial.schedule.slots < best.schedule.slots && self.moves(&trial) <= self.budget;
            if gains && cheapest.as_ref().is_none_or(|other| price(&trial) < price(other)) {
                cheapest = Some(trial);
            }
        }
        Ok(cheapest)
    }

    fn solve_with_freed(&self, problem: &Problem, freed: &[usize]) -> Result<Trial, SolveError> {
        let mut problem = problem.clone();
        for &index in freed {
            problem.items[index].forget_baseline();
        }
        let schedule = solve_with_fewest_moves(&problem, self.options, self.control)?;
        Ok(Trial { problem, schedule })
    }

    fn moves(&self, trial: &Trial) -> u32 {
        trial.schedule.moves(self.original)
    }
}

/// The items of one sender in each slot id.
type ItemsBySlot = BTreeMap<u32, Vec<usize>>;

/// Sets of items to free: those in the highest slot alone, with all others, or with the cheapest slots of one sender.
fn candidates(problem: &Problem, schedule: &Schedule, needs: &[[u32; 2]]) -> Vec<Vec<usize>> {
    let mut senders = movable_items(problem, schedule);
    let mut in_highest = Vec::new();
    for slots in &mut senders {
        in_highest.extend(slots.remove(&schedule.slots).unwrap_or_default());
    }
    let with_highest =
        |slots: &[&Vec<usize>]| -> Vec<usize> { slots.iter().copied().flatten().chain(&in_highest).copied().collect() };

    let all_slots: Vec<&Vec<usize>> = senders.iter().flat_map(BTreeMap::values).collect();
    let mut sets = vec![with_highest(&[]), with_highest(&all_slots)];

    for (sender, slots) in senders.iter().enumerate() {
        let [on_a, on_b] = needs[sender];
        if schedule.sender_slots[sender] <= on_a.max(on_b) {
            continue;
        }

        // The cheapest 1, 2, 4 and so on, up to all of them.
        let slots = cheapest_first(problem, slots);
        let mut count = 1;
        while count / 2 < slots.len() {
            sets.push(with_highest(&slots[..count.min(slots.len())]));
            count *= 2;
        }
    }

    sets.retain(|set| !set.is_empty());
    sets
}

/// For each sender, the items that are still at their baseline position and may leave it.
fn movable_items(problem: &Problem, schedule: &Schedule) -> Vec<ItemsBySlot> {
    let mut senders = vec![ItemsBySlot::new(); problem.senders.len()];
    for (index, (item, at)) in problem.items.iter().zip(&schedule.placements).enumerate() {
        if item.baseline == Some(*at) && !item.must_stay() {
            senders[item.sender].entry(at.slot).or_default().push(index);
        }
    }
    senders
}

/// A slot is worth emptying when it has few items and they leave much of it unused.
fn cheapest_first<'a>(problem: &Problem, slots: &'a ItemsBySlot) -> Vec<&'a Vec<usize>> {
    let mut slots: Vec<&Vec<usize>> = slots.values().collect();
    slots.sort_by_key(|items| {
        let cells: u64 = items.iter().map(|&index| problem.items[index].cells()).sum();
        items.len() as u64 * cells
    });
    slots
}
