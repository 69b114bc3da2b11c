//! Each stage asks for a cancellation at every step of its work, and takes few steps after one.

use rand::{Rng, SeedableRng};

use super::future::Future;
use super::stages::read_baseline;
use super::{Options, SolveError, Strategy, budget, ilp, meet_frame_limits, mwis, paper, save_frames, solve};
use crate::generate::{ProductLine, Recipe};
use crate::{Control, EcuSet, Item, Oversampling, Placement, Problem, Repetition, Schedule, ShortWindow, VariantSet};

const ITEMS: usize = 600;
/// Each stage that is left may look once for each sender, and for each slot with a conflict.
const WINDING_UP: usize = 60;

fn product_line() -> ProductLine {
    let mut recipe = Recipe::of_set("sae1").unwrap();
    recipe.signals = ITEMS;
    ProductLine::new(recipe, 1)
}

fn schedule_of(problem: &Problem) -> Schedule {
    solve(problem, &Options::default(), &Control::default()).unwrap()
}

/// The next iteration of the product line, with the first one as its baseline.
fn later_problem() -> Problem {
    let mut line = product_line();
    let first = schedule_of(&line.problem());
    line.grow();

    let mut problem = line.problem();
    for (item, at) in problem.items.iter_mut().zip(first.placements) {
        item.baseline = Some(at);
    }
    problem
}

fn pdu_problem() -> Problem {
    let mut problem = product_line().problem();
    problem.alignment = u8::BITS;
    for item in &mut problem.items {
        item.bits = u8::BITS;
        item.ecus = EcuSet::one(item.sender);
        item.oversampling = Oversampling::Allowed;
    }
    problem
}

/// A cancelled run may have got far enough to have a schedule, but has no other error.
fn solving<'a>(problem: &'a Problem, options: Options) -> impl Fn(&Control) + Sync + 'a {
    move |control| {
        let result = solve(problem, &options, control);
        assert!(matches!(result, Ok(_) | Err(SolveError::Cancelled)));
    }
}

#[test]
fn reading_the_baseline() {
    let problem = later_problem();
    Control::assert_cancellable(ITEMS, WINDING_UP, |control| _ = read_baseline(&problem, control));
}

#[test]
fn conflicts_of_many_small_components() {
    let edges: Vec<_> = (0..ITEMS).map(|pair| (2 * pair, 2 * pair + 1)).collect();
    Control::assert_cancellable(ITEMS, 1, |control| {
        mwis::heaviest_independent_set(&[1; 2 * ITEMS], &edges, control);
    });
}

#[test]
fn conflicts_that_are_reduced_and_go_to_highs() {
    const NODES: usize = 201;
    let ring: Vec<_> = (0..NODES).map(|node| (node, (node + 1) % NODES)).collect();
    Control::assert_cancellable(NODES, 4, |control| {
        mwis::heaviest_independent_set(&[1; NODES], &ring, control);
    });
}

/// Cliques of `size` nodes, which are drawn from all or lie side by side.
fn cliques(nodes: usize, size: usize, are_drawn: bool) -> Vec<Vec<usize>> {
    let mut rng = rand_pcg::Pcg32::seed_from_u64(1);
    let mut member = |first: usize, offset: usize| {
        let stride = nodes / size;
        if are_drawn {
            offset * stride + rng.random_range(0..stride)
        } else {
            (first + offset) % nodes
        }
    };
    (0..nodes)
        .map(|first| (0..size).map(|offset| member(first, offset)).collect())
        .collect()
}

#[test]
fn a_large_program_is_solved_if_its_relaxation_is_quick() {
    let answer = ilp::independent_set(&[1; 1001], &cliques(1001, 4, false), &Control::default()).unwrap();
    let chosen = answer.value.iter().filter(|&&is_chosen| is_chosen).count();
    assert_eq!((chosen, answer.is_optimal), (250, true));
}

#[test]
fn a_slow_relaxation_is_tried_where_it_can_be_cancelled_and_goes_no_further() {
    let cliques = cliques(2400, 40, true);
    Control::assert_cancellable(500, 4, |control| {
        assert!(ilp::independent_set(&[1; 2400], &cliques, control).is_none());
    });
}

#[test]
fn placement_by_both_strategies() {
    for problem in [product_line().problem(), later_problem()] {
        for strategy in [Strategy::Paper, Strategy::Best] {
            let options = Options {
                strategy,
                ..Options::default()
            };
            Control::assert_cancellable(ITEMS, WINDING_UP, solving(&problem, options));
        }
    }
}

#[test]
fn extensibility() {
    let problem = product_line().problem();
    let slots = schedule_of(&problem).slots as usize;
    let future = Future::of(&problem);
    Control::assert_cancellable(ITEMS + slots, WINDING_UP, |control| {
        for unit in read_baseline(&problem, control).unwrap() {
            paper::schedule(&unit, &future, &Options::default());
        }
    });
}

#[test]
fn the_slot_budget() {
    let problem = product_line().problem();
    let future = Future::of(&problem);
    let options = Options {
        slot_budget: schedule_of(&problem).slots + 1,
        ..Options::default()
    };
    let uncancelled = Control::default();
    let units = read_baseline(&problem, &uncancelled).unwrap();
    let tightest: Vec<_> = units
        .iter()
        .map(|unit| paper::schedule(unit, &future, &options))
        .collect();

    Control::assert_cancellable(ITEMS, WINDING_UP, |control| {
        let units = read_baseline(&problem, control).unwrap();
        budget::spend(&problem, &units, tightest.clone(), &future, &options, control);
    });
}

#[test]
fn slot_colouring_by_highs() {
    // Five senders in a ring of variants, which greedy colouring does not get to its bound.
    let in_ring = |index: usize| {
        let variants: VariantSet = [index % 5, (index + 1) % 5].into_iter().collect();
        Item::new(index % 5, 8, Repetition::EVERY_CYCLE, variants)
    };
    let problem = Problem::of_items(8, 100, 5, (0..20).map(in_ring).collect());
    Control::assert_cancellable(24, 8, |control| _ = super::lower_bound(&problem, control));
}

#[test]
fn short_windows_that_can_be_met_and_that_cannot() {
    const CONFINED: u32 = 40;
    let confined = |first: u32| Item {
        short_windows: vec![ShortWindow::of_slots(first..=first + 2)],
        ..Item::new(0, 8, Repetition::EVERY_CYCLE, VariantSet::one(0))
    };
    let mut problem = Problem::of_items(8, 100, 1, (1..=CONFINED).map(confined).collect());
    Control::assert_cancellable(2 * CONFINED as usize, 8, solving(&problem, Options::default()));

    problem.items.extend([CONFINED; 3].map(confined));
    Control::assert_cancellable((CONFINED * CONFINED / 2) as usize, 8, |control| {
        let result = solve(&problem, &Options::default(), control);
        assert!(matches!(
            result,
            Err(SolveError::Cancelled | SolveError::CrowdedWindows(_))
        ));
    });
}

#[test]
fn sharing_slots() {
    let slow = |sender: usize| Item::new(sender % 20, 8, Repetition::ALL[6], VariantSet::one(0));
    let mut problem = Problem::of_items(32, 100, 1, (0..ITEMS).map(slow).collect());
    problem.shares_slots = true;
    Control::assert_cancellable(2 * ITEMS, WINDING_UP, solving(&problem, Options::default()));
}

#[test]
fn extra_moves() {
    let mut problem = product_line().problem();
    for (index, item) in problem.items.iter_mut().enumerate().skip(1) {
        item.baseline = Some(Placement {
            slot: index as u32,
            base_cycle: 0,
            repetition: item.repetition,
            bit_offset: 0,
        });
    }
    let options = Options {
        max_extra_moves: 5,
        ..Options::default()
    };
    Control::assert_cancellable(2 * ITEMS, WINDING_UP, solving(&problem, options));
}

#[test]
fn saving_frames() {
    let problem = pdu_problem();
    let schedule = schedule_of(&problem);
    Control::assert_cancellable(200, WINDING_UP, |control| {
        save_frames(&problem, schedule.clone(), &Options::default(), control);
    });
}

#[test]
fn frame_limits() {
    let problem = pdu_problem();
    let schedule = schedule_of(&problem);
    let margins = vec![Some(-10); problem.senders.len()];
    Control::assert_cancellable(200, WINDING_UP, |control| {
        meet_frame_limits(&problem, &schedule, &margins, &Options::default(), control);
    });
}
