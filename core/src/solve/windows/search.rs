//! Finds an anchor for every item with a short window, and slots for every series, by backtracking.

use std::cmp::Reverse;
use std::ops::Range;

use super::candidates::Bus;
use super::choices::{Aim, Choices, Chooser};
use super::confined::needs_anchor;
use super::crowding::{Crowd, id_range, overfull};
use super::series::{LeastDemands, Series};
use crate::solve::anchored::Anchor;
use crate::solve::error::SolveError;
use crate::solve::unit::Unit;
use crate::{Control, Problem};

/// How often one attempt may take a choice back.
const RETREATS: usize = 20_000;

/// `units` have the problem's baseline.
pub fn place(problem: &Problem, units: &[Unit], control: &Control) -> Result<Vec<Anchor>, SolveError> {
    let search = Search {
        problem,
        series: &[],
        units,
        free_ids: 0,
        control,
    };
    search.run()
}

/// For each series its slots, rising. Ids up to `free_ids` will be in use anyway, or cost nothing.
pub fn choose_slots(
    problem: &Problem,
    series: &[Series],
    units: &[Unit],
    free_ids: u32,
    control: &Control,
) -> Result<Vec<Vec<u32>>, SolveError> {
    let is_stuck = |each: &&Series| each.first_item(problem).must_stay() && each.slots_to_keep(problem).is_none();
    if let Some(stuck) = series.iter().find(is_stuck) {
        return Err(SolveError::BadPin(stuck.items.start));
    }

    let search = Search {
        problem,
        series,
        units,
        free_ids,
        control,
    };
    let anchors = search.run()?;
    let slots_of = |each: &Series| {
        if !needs_anchor(each.first_item(problem)) {
            return each.slots_to_keep(problem).unwrap_or_default();
        }
        let own = anchors.iter().filter(|anchor| each.items.contains(&anchor.item));
        own.map(|anchor| anchor.at.slot).collect()
    };
    Ok(series.iter().map(slots_of).collect())
}

/// What one choice is made for.
#[derive(Clone, Copy)]
struct Task<'a> {
    /// The first, if it is a series.
    item: usize,
    series: Option<&'a Series>,
}

impl Task<'_> {
    fn items(&self) -> Range<usize> {
        self.series
            .map_or(self.item..self.item + 1, |series| series.items.clone())
    }
}

struct Search<'a> {
    problem: &'a Problem,
    series: &'a [Series],
    units: &'a [Unit<'a>],
    free_ids: u32,
    control: &'a Control,
}

impl<'a> Search<'a> {
    fn run(&self) -> Result<Vec<Anchor>, SolveError> {
        let stuck = match self.attempt(Aim::FewMoves) {
            Ok(anchors) => return Ok(anchors),
            Err(stuck) => stuck,
        };
        if let Some(crowd) = self.crowd(|problem, _| overfull(problem, self.control)) {
            return Err(SolveError::CrowdedWindows(crowd));
        }

        let mut anchors = self.attempt(Aim::AnyFit);
        if anchors.is_err() && !self.series.is_empty() {
            anchors = self.attempt(Aim::AnyNumberOfSlots);
        }
        if self.control.is_cancelled() {
            return Err(SolveError::Cancelled);
        }
        anchors.map_err(|_| self.failure_at(stuck))
    }

    fn failure_at(&self, stuck: usize) -> SolveError {
        let crowd = self.crowd(|problem, origins| {
            let item = origins.iter().position(|&origin| origin == stuck)?;
            Some(Crowd::around(problem, item))
        });
        crowd.map_or(SolveError::Unplaceable(stuck), SolveError::CrowdedWindows)
    }

    /// `find` gets the least demands as a problem, and the item that each stands for.
    fn crowd(&self, find: impl Fn(&Problem, &[usize]) -> Option<Crowd>) -> Option<Crowd> {
        let LeastDemands { items, origins } = LeastDemands::of(self.problem, self.series);
        let relaxed = Problem {
            items,
            ..self.problem.clone()
        };
        let crowd = find(&relaxed, &origins)?;

        let mut items: Vec<usize> = crowd.items.iter().map(|&item| origins[item]).collect();
        items.dedup();
        Some(Crowd { items, ..crowd })
    }

    /// The error is the last item that the search got to.
    fn attempt(&self, aim: Aim) -> Result<Vec<Anchor>, usize> {
        let tasks = self.tasks(aim);
        let mut bus = Bus::new(self.problem, self.units);
        let waits = |task: &Task| aim == Aim::FewMoves && self.can_stay(task);
        for task in &tasks {
            bus.set_waiting(task.items(), waits(task));
        }
        let mut chosen: Vec<Vec<Anchor>> = Vec::new();
        // For each task up to the one in hand, the choices that have not been tried.
        let mut untried: Vec<Choices> = Vec::new();
        let mut furthest = 0;
        let mut retreats = 0;

        while let Some(&task) = tasks.get(chosen.len()) {
            furthest = furthest.max(chosen.len());
            if self.control.is_cancelled() {
                return Err(task.item);
            }
            if untried.len() == chosen.len() {
                bus.set_waiting(task.items(), false);
                untried.push(self.choices(&bus, task, aim));
            }
            if let Some(anchors) = untried[chosen.len()].next() {
                for &anchor in &anchors {
                    bus.add(anchor);
                }
                chosen.push(anchors);
                continue;
            }

            untried.pop();
            bus.set_waiting(task.items(), waits(&task));
            retreats += 1;
            let Some(anchors) = chosen.pop().filter(|_| retreats <= RETREATS) else {
                return Err(tasks[furthest].item);
            };
            for anchor in anchors {
                bus.take_back(anchor);
            }
        }
        Ok(chosen.concat())
    }

    fn choices(&self, bus: &Bus, task: Task<'a>, aim: Aim) -> Choices<'a> {
        let chooser = Chooser {
            problem: self.problem,
            aim,
            free_ids: self.free_ids,
        };
        match task.series {
            Some(series) => chooser.for_series(bus, series),
            None => chooser.for_item(bus, task.item),
        }
    }

    /// The window that ends first goes first, then the fast item and the wide one.
    fn tasks(&self, aim: Aim) -> Vec<Task<'a>> {
        let mut tasks = Vec::new();
        for (item, _) in self
            .problem
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| needs_anchor(item))
        {
            let series = self.series.iter().find(|series| series.items.contains(&item));
            if series.is_none_or(|series| series.items.start == item) {
                tasks.push(Task { item, series });
            }
        }

        tasks.sort_by_cached_key(|task| {
            let item = &self.problem.items[task.item];
            let goes_first = aim == Aim::FewMoves && self.can_stay(task);
            (!goes_first, self.last_id(task), item.repetition, Reverse(item.bits))
        });
        tasks
    }

    fn can_stay(&self, task: &Task) -> bool {
        match task.series {
            Some(series) => series.slots_to_keep(self.problem).is_some(),
            None => self.problem.usable_baseline(&self.problem.items[task.item]).is_some(),
        }
    }

    /// The highest id that the task's first slot can have.
    fn last_id(&self, task: &Task) -> Option<u32> {
        match task.series {
            Some(series) => Some(*series.spacing.firsts().end()),
            None => id_range(self.problem, &self.problem.items[task.item]).map(|ids| *ids.end()),
        }
    }
}
