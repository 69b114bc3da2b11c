//! The scheduler against the paper's examples and against brute force.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use varislot_core::generate::{ProductLine, Recipe};
use varislot_core::solve::{Options, SolveError, Strategy, solve};
use varislot_core::{
    Channels, Claim, Control, Expected, Hold, Item, Placement, Problem, Repetition, Schedule, ShortWindow, Stretch,
    ones,
};

const STRATEGIES: [Strategy; 2] = [Strategy::Paper, Strategy::Best];

fn item(sender: usize, bits: u32, repetition: u32, variants: &[usize]) -> Item {
    Item::new(
        sender,
        bits,
        Repetition::new(repetition).unwrap(),
        variants.iter().copied().collect(),
    )
}

fn at(item: Item, slot: u32, base_cycle: u32, bit_offset: u32) -> Item {
    Item {
        baseline: Some(Placement {
            slot,
            base_cycle,
            repetition: item.repetition,
            bit_offset,
        }),
        ..item
    }
}

fn clash(problem: &Problem, (a, here): (&Item, &Placement), (b, there): (&Item, &Placement)) -> bool {
    let overlap = here.cycles() & there.cycles() != 0
        && here.bit_offset < there.bit_offset + b.bits
        && there.bit_offset < here.bit_offset + a.bits;
    here.slot == there.slot
        && if a.sender == b.sender {
            overlap && a.variants.intersects(&b.variants)
        } else {
            problem.senders[a.sender].meets(&problem.senders[b.sender])
        }
}

/// Solves, and holds the result to the rules.
fn solved(problem: &Problem, options: Options) -> Schedule {
    let schedule = solve(problem, &options, &Control::default()).unwrap();
    let placed: Vec<_> = problem.items.iter().zip(&schedule.placements).collect();
    for (index, &(item, at)) in placed.iter().enumerate() {
        assert!(
            problem.allows(item, at) && !placed[..index].iter().any(|&other| clash(problem, (item, at), other)),
            "item {index} at {at:?}"
        );
    }
    schedule
}

fn by(strategy: Strategy) -> Options {
    Options {
        strategy,
        ..Options::default()
    }
}

fn set_baseline(problem: &mut Problem, earlier: &Schedule) {
    for (item, at) in problem.items.iter_mut().zip(&earlier.placements) {
        item.baseline = Some(*at);
    }
}

fn moved(problem: &Problem, schedule: &Schedule) -> Vec<usize> {
    (0..problem.items.len())
        .filter(|&index| {
            problem.items[index]
                .baseline
                .is_some_and(|at| at != schedule.placements[index])
        })
        .collect()
}

/// The paper's text fixes the variants, that s1 (8 bits, every cycle) meets s5, and that s7 and s8 share slot 3.
#[test]
fn example_1_moves_s5_and_the_slot_of_s8() {
    let first = &[0, 2];
    let second = &[1, 2];
    let both = &[0, 1, 2];
    let items = vec![
        at(item(0, 8, 1, first), 1, 0, 0),
        at(item(0, 8, 1, both), 1, 0, 8),
        at(item(0, 8, 2, both), 2, 0, 0),
        at(item(0, 8, 2, second), 2, 0, 8),
        at(item(0, 8, 2, second), 1, 1, 0),
        at(item(0, 4, 2, both), 2, 1, 0),
        at(item(1, 8, 1, first), 3, 0, 0),
        at(item(2, 8, 2, second), 3, 0, 0),
        item(1, 8, 1, &[2]),
        item(0, 4, 2, &[2]),
    ];
    let problem = Problem::of_items(16, 10, 3, items);
    for strategy in STRATEGIES {
        let schedule = solved(&problem, by(strategy));
        assert_eq!(
            (moved(&problem, &schedule), schedule.placements[7].slot, schedule.slots),
            (vec![4, 7], 4, 4)
        );
    }
}

/// As in the paper's example 2, equally few moves go to the items with fewer occurrences, but never more moves.
#[test]
fn the_count_of_moves_outweighs_their_occurrences() {
    let tie = Problem::of_items(
        8,
        10,
        1,
        vec![at(item(0, 4, 2, &[0]), 1, 0, 0), at(item(0, 4, 1, &[0]), 1, 0, 0)],
    );
    assert_eq!(moved(&tie, &solved(&tie, by(Strategy::Paper))), [0]);
    let star = Problem::of_items(
        8,
        10,
        1,
        vec![
            at(item(0, 8, 1, &[0]), 1, 0, 0),
            at(item(0, 1, 64, &[0]), 1, 0, 0),
            at(item(0, 1, 64, &[0]), 1, 1, 0),
        ],
    );
    for strategy in STRATEGIES {
        assert_eq!(moved(&star, &solved(&star, by(strategy))), [0]);
    }
}

/// The paper's case for extensibility: 16 slow bits must not fill cycle 0 if a fast bit is to come.
#[test]
fn extensibility_leaves_room_for_a_fast_signal() {
    let slots_next = |options: Options| {
        let mut problem = Problem::of_items(16, 10, 1, vec![item(0, 1, 64, &[0]); 16]);
        problem.future = vec![Expected {
            bits: 1,
            repetition: Repetition::EVERY_CYCLE,
            weight: 1.0,
        }];
        let first = solved(&problem, options);
        set_baseline(&mut problem, &first);
        problem.items.push(item(0, 1, 1, &[0]));
        solved(&problem, options).slots
    };
    assert_eq!(
        [
            Options {
                extensibility: false,
                ..by(Strategy::Paper)
            },
            by(Strategy::Paper),
            by(Strategy::Best)
        ]
        .map(slots_next),
        [2, 1, 1]
    );
}

fn random(rng: &mut Pcg32, items: usize) -> Problem {
    let item = |_| {
        let variants: u64 = rng.random_range(1..8);
        let repetition = Repetition::ALL[rng.random_range(0..2)];
        let window = if rng.random_bool(0.2) { 0b10 } else { u64::MAX };
        Item {
            window,
            ..Item::new(
                rng.random_range(0..3),
                rng.random_range(1..=4),
                repetition,
                ones(variants).map(|v| v as usize).collect(),
            )
        }
    };
    Problem::of_items(4, 20, 3, (0..items).map(item).collect())
}

fn fits(problem: &Problem, slots: u32, placed: &mut Vec<Placement>) -> bool {
    let Some(item) = problem.items.get(placed.len()) else {
        return true;
    };
    let spots = (1..=slots)
        .flat_map(|slot| (0..item.repetition.get()).flat_map(move |base| (0..4).map(move |bit| (slot, base, bit))));
    spots
        .map(|(slot, base_cycle, bit_offset)| Placement {
            slot,
            base_cycle,
            repetition: item.repetition,
            bit_offset,
        })
        .any(|at| {
            let is_clear = problem.allows(item, &at)
                && !problem
                    .items
                    .iter()
                    .zip(placed.iter())
                    .any(|other| clash(problem, (item, &at), other));
            placed.push(at);
            let found = is_clear && fits(problem, slots, placed);
            placed.pop();
            found
        })
}

#[test]
fn bounds_never_exceed_the_optimum_and_best_nearly_always_reaches_it() {
    let mut rng = Pcg32::seed_from_u64(1);
    let mut missed = 0;
    for _ in 0..200 {
        let problem = random(&mut rng, 6);
        let optimum = (1..).find(|&slots| fits(&problem, slots, &mut Vec::new())).unwrap();
        let [paper, best] = STRATEGIES.map(|strategy| solved(&problem, by(strategy)));
        assert!(
            best.lower_bound <= best.tight_bound
                && best.tight_bound <= optimum
                && optimum <= best.slots.min(paper.slots)
        );
        missed += best.slots - optimum;
    }
    assert!(missed <= 4, "{missed} slots above the optimum in 200 problems");
}

#[test]
fn the_fewest_items_move() {
    let mut rng = Pcg32::seed_from_u64(2);
    for _ in 0..300 {
        let mut problem = random(&mut rng, 10);
        for item in &mut problem.items {
            *item = at(
                item.clone(),
                rng.random_range(1..=2),
                rng.random_range(0..item.repetition.get()),
                rng.random_range(0..=4 - item.bits),
            );
        }
        let can_stay = |set: &u64| {
            let staying: Vec<_> = ones(*set)
                .map(|index| &problem.items[index as usize])
                .map(|item| (item, item.baseline.as_ref().unwrap()))
                .collect();
            (0..staying.len()).all(|a| {
                problem.allows(staying[a].0, staying[a].1) && !(0..a).any(|b| clash(&problem, staying[a], staying[b]))
            })
        };
        let fewest = 10 - (0..1 << 10).filter(can_stay).map(u64::count_ones).max().unwrap();
        for strategy in STRATEGIES {
            assert_eq!(solved(&problem, by(strategy)).moves(&problem), fewest);
        }
    }
}

#[test]
fn key_slots_reserved_slots_and_pins_hold() {
    let pinned = Item {
        pinned: true,
        ..at(item(0, 8, 1, &[0]), 5, 0, 0)
    };
    let mut problem = Problem::of_items(
        8,
        10,
        1,
        vec![
            pinned.clone(),
            at(item(0, 1, 2, &[0]), 5, 0, 0),
            at(item(0, 1, 2, &[0]), 5, 1, 0),
            at(item(1, 8, 1, &[0]), 2, 0, 0),
        ],
    );
    problem.claims.push(Claim {
        slot: 2,
        sender: 0,
        presence: problem.senders[0].clone(),
    });
    problem.holds.push(Hold {
        slot: 1,
        channels: Channels::A,
        in_use: false,
    });
    for strategy in STRATEGIES {
        assert_eq!(
            solved(&problem, by(strategy))
                .placements
                .iter()
                .map(|at| at.slot)
                .collect::<Vec<_>>(),
            [5, 2, 2, 3]
        );
    }
    problem.items.push(pinned);
    assert_eq!(
        solve(&problem, &Options::default(), &Control::default()),
        Err(SolveError::ItemsCollide(0, 4))
    );
}

#[test]
fn best_ages_better_than_the_paper() {
    let totals = STRATEGIES.map(|strategy| {
        let mut slots = 0;
        let mut moves = 0;
        for set in ["synth", "sae2", "sae6"] {
            let mut recipe = Recipe::of_set(set).unwrap();
            recipe.signals = 1500;
            let mut line = ProductLine::new(recipe, 7);
            let mut last: Option<Schedule> = None;
            for _ in 0..8 {
                let mut problem = line.problem();
                if let Some(last) = &last {
                    set_baseline(&mut problem, last);
                }
                let schedule = solved(&problem, by(strategy));
                moves += schedule.moves(&problem);
                last = Some(schedule);
                line.grow();
            }
            slots += last.unwrap().slots;
        }
        (slots, moves)
    });
    assert!(totals[1].0 < totals[0].0 && totals[1].1 < totals[0].1, "{totals:?}");
}

/// Items of one sender, in each of the 15 sets of four variants and with mixed sizes.
fn one_large_sender(count: usize, payload_bits: u32) -> Problem {
    let mut rng = Pcg32::seed_from_u64(17);
    let mut draw = |_| {
        let variants: Vec<usize> = ones(rng.random_range(1..16)).map(|bit| bit as usize).collect();
        item(0, rng.random_range(1..=12), 1 << rng.random_range(2..=6), &variants)
    };
    Problem::of_items(payload_bits, 1023, 4, (0..count).map(&mut draw).collect())
}

#[test]
fn overlaps_are_found_throughout_wide_slots_and_among_very_many_items() {
    for (count, payload_bits) in [(3_000, 200), (11_000, 1_000)] {
        let problem = one_large_sender(count, payload_bits);
        let schedule = solved(&problem, Options::default());
        assert!(schedule.slots <= schedule.tight_bound + 1, "{} slots", schedule.slots);
    }
}

/// Three in four items are confined to one or two of the four slots.
fn with_short_windows(rng: &mut Pcg32, mut problem: Problem) -> Problem {
    problem.static_slots = 4;
    for item in &mut problem.items {
        item.short_windows.clear();
        if rng.random_bool(0.75) {
            let first = rng.random_range(1..=3);
            let stretch = Stretch {
                cycle: rng.random_range(0..2),
                slots: first..=first + rng.random_range(0..2),
            };
            item.window = 1 << stretch.cycle;
            item.short_windows.push(ShortWindow {
                stretches: vec![stretch],
            });
        }
    }
    problem
}

#[test]
fn brute_force_agrees_on_whether_short_windows_can_be_met() {
    let mut rng = Pcg32::seed_from_u64(14);
    let mut infeasible = 0;
    for case in 0..400 {
        let unconfined = random(&mut rng, 5);
        let mut problem = with_short_windows(&mut rng, unconfined);
        problem.items.retain(|item| !item.short_windows.is_empty());
        let optimum = (1..=4).find(|&slots| fits(&problem, slots, &mut Vec::new()));
        if let Some(optimum) = optimum {
            assert!(
                solved(&problem, Options::default()).tight_bound <= optimum,
                "case {case}"
            );
        } else {
            let result = solve(&problem, &Options::default(), &Control::default());
            assert!(matches!(result, Err(SolveError::CrowdedWindows(_))), "case {case}");
            infeasible += 1;
        }
    }
    assert!((40..360).contains(&infeasible), "{infeasible}");
}

#[test]
fn new_short_windows_are_met_around_a_baseline_and_then_nothing_moves() {
    let mut rng = Pcg32::seed_from_u64(15);
    let mut missed = 0;
    for case in 0..400 {
        let mut problem = random(&mut rng, 5);
        let earlier = solved(&problem, Options::default());
        set_baseline(&mut problem, &earlier);
        let mut problem = with_short_windows(&mut rng, problem);
        let is_feasible = fits(&problem, 4, &mut Vec::new());

        match solve(&problem, &Options::default(), &Control::default()) {
            Ok(schedule) if schedule.slots <= 4 => {
                let schedule = solved(&problem, Options::default());
                set_baseline(&mut problem, &schedule);
                assert_eq!(
                    solved(&problem, Options::default()).placements,
                    schedule.placements,
                    "case {case}"
                );
            }
            Ok(schedule) => {
                assert!(schedule.tight_bound <= 4 || !is_feasible, "case {case}");

                // A baseline can cost slots, so only a miss without it counts.
                for item in &mut problem.items {
                    item.baseline = None;
                }
                missed += u32::from(is_feasible && solved(&problem, Options::default()).slots > 4);
            }
            Err(SolveError::CrowdedWindows(_)) => assert!(!is_feasible, "case {case}"),
            Err(error) => panic!("case {case}: {error}"),
        }
    }
    assert_eq!(missed, 0);
}
