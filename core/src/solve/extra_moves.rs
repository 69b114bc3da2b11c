//! Spends moves that the user allows on lowering the highest slot id.

use std::collections::BTreeMap;

use super::{Options, SolveError, sender_needs, solve_with_fewest_moves};
use crate::{Control, Item, Problem, Schedule};

/// Frees sets of baseline items one after another, for as long as that lowers the highest slot within the budget.
pub fn win_slots_back(
    problem: &Problem,
    mut best: Schedule,
    options: &Options,
    control: &Control,
) -> Result<Schedule, SolveError> {
    if options.max_extra_moves == 0 {
        return Ok(best);
    }
    let limit = best.moves(problem).saturating_add(options.max_extra_moves);
    let needs = sender_needs(problem);
    // `current` is the problem with the best schedule so far as its baseline, less the items that moved anyway.
    let mut current = problem.clone();
    while best.slots > best.tight_bound.max(options.stop_at_slots) && !control.should_stop() {
        let mut found: Option<(Schedule, Problem)> = None;
        let cost = |schedule: &Schedule| f64::from(schedule.moves(problem)) - f64::from(best.moves(problem));
        let price = |schedule: &Schedule| cost(schedule) / f64::from(best.slots - schedule.slots);
        for freed in candidates(&current, &best, &needs) {
            let weight: u32 = freed.iter().map(|&index| problem.items[index].weight).sum();
            if best.moves(problem).saturating_add(weight) > limit || control.should_stop() {
                continue;
            }
            let mut trial = current.clone();
            freed.iter().for_each(|&index| free(&mut trial.items[index]));
            let schedule = solve_with_fewest_moves(&trial, options, control)?;
            let gains = schedule.slots < best.slots && schedule.moves(problem) <= limit;
            if gains && found.as_ref().is_none_or(|(other, _)| price(&schedule) < price(other)) {
                found = Some((schedule, trial));
            }
        }
        let Some(better) = found else { break };
        (best, current) = better;
    }
    Ok(Schedule {
        baseline_bound: 0,
        ..best
    })
}

fn free(item: &mut Item) {
    item.baseline = None;
    item.marks.clear();
}

/// Sets of items to free: those in the highest slot, with the cheapest slots of one sender or of all.
fn candidates(problem: &Problem, schedule: &Schedule, needs: &[[u32; 2]]) -> Vec<Vec<usize>> {
    let mut slots: Vec<BTreeMap<u32, Vec<usize>>> = vec![BTreeMap::new(); problem.senders.len()];
    for (index, (item, at)) in problem.items.iter().zip(&schedule.placements).enumerate() {
        if item.baseline == Some(*at) && !item.pinned && item.released.is_empty() {
            slots[item.sender].entry(at.slot).or_default().push(index);
        }
    }
    let top: Vec<usize> = slots
        .iter_mut()
        .filter_map(|slots| slots.remove(&schedule.slots))
        .flatten()
        .collect();
    let mut sets = vec![
        top.clone(),
        slots
            .iter()
            .flat_map(BTreeMap::values)
            .flatten()
            .chain(&top)
            .copied()
            .collect(),
    ];
    for (sender, slots) in slots.iter().enumerate() {
        if schedule.sender_slots[sender] <= needs[sender][0].max(needs[sender][1]) {
            continue;
        }
        // A slot is worth emptying when it has few items and they leave much of it unused.
        let cells = |items: &[usize]| -> u32 {
            items
                .iter()
                .map(|&i| problem.items[i].bits * problem.items[i].repetition.occurrences())
                .sum()
        };
        let mut slots: Vec<&Vec<usize>> = slots.values().collect();
        slots.sort_by_key(|items| items.len() as u64 * u64::from(cells(items)));
        let counts =
            std::iter::successors(Some(1), |count| Some(count * 2)).take_while(|count| count / 2 < slots.len());
        sets.extend(counts.map(|count| {
            slots
                .iter()
                .take(count)
                .copied()
                .flatten()
                .chain(&top)
                .copied()
                .collect()
        }));
    }
    sets.retain(|set| !set.is_empty());
    sets
}
