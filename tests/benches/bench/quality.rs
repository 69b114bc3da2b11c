//! Slots, moves and time over ten iterations of generated product lines.

use std::time::Instant;

use varislot_core::generate::{ProductLine, Recipe};
use varislot_core::solve::{Options, Strategy, lower_bound, solve};
use varislot_core::{Control, Item, Placement, Problem, VariantSet};

const SEEDS: u64 = 3;
const ITERATIONS: usize = 10;

/// Slots in the first and the last iteration, moves and milliseconds.
type Figures = [f64; 4];
type Slots<'s> = &'s dyn Fn(&Problem) -> u32;

/// `seeds` product lines for each of the paper's sets.
pub fn chains(seeds: u64) -> Vec<Vec<Problem>> {
    let chain = |(set, seed): (usize, u64)| {
        let mut line = ProductLine::new(Recipe::of_set(Recipe::SETS[set]).unwrap(), 10 * set as u64 + seed);
        (0..ITERATIONS).map(move |_| (line.problem(), line.grow()).0).collect()
    };
    (0..Recipe::SETS.len())
        .flat_map(|set| (1..=seeds).map(move |seed| (set, seed)))
        .map(chain)
        .collect()
}

fn incremental(chain: &[Problem], options: Options) -> Figures {
    let (mut figures, mut last) = ([0.0; 4], Vec::<Placement>::new());
    for (iteration, mut problem) in chain.iter().cloned().enumerate() {
        problem
            .items
            .iter_mut()
            .zip(&last)
            .for_each(|(item, at)| item.baseline = Some(*at));
        let started = Instant::now();
        let schedule = solve(&problem, &options, &Control::default()).unwrap();
        figures[3] += started.elapsed().as_secs_f64() * 1e3;
        figures[2] += f64::from(schedule.moves(&problem));
        figures[iteration.min(1)] = f64::from(schedule.slots);
        last = schedule.placements;
    }
    figures
}

/// The slots of a new schedule for some of the items, as if they were all in one variant.
fn alone(problem: &Problem, takes: impl Fn(&Item) -> bool) -> u32 {
    let items = problem.items.iter().filter(|item| takes(item)).map(|item| Item {
        variants: VariantSet::one(0),
        ..item.clone()
    });
    anew(&Problem::of_items(
        problem.payload_bits,
        problem.static_slots,
        1,
        items.collect(),
    ))
}

fn anew(problem: &Problem) -> u32 {
    solve(problem, &Options::default(), &Control::default()).unwrap().slots
}

pub fn run() {
    let chains = chains(SEEDS);
    let mean = |figures: &dyn Fn(&[Problem]) -> Figures| {
        chains
            .iter()
            .map(|chain| figures(chain))
            .fold([0.0; 4], |sum: Figures, own| {
                std::array::from_fn(|i| sum[i] + own[i] / chains.len() as f64)
            })
    };
    println!("\n| Method | Slots, first | Slots, tenth | Moves | Time, `paper` = 1 |\n|---|---|---|---|---|");
    let (best, paper) = (
        Options::default(),
        Options {
            strategy: Strategy::Paper,
            ..Options::default()
        },
    );
    let mut unit = None;
    for (name, options) in [
        ("`paper`", paper),
        (
            "`paper`, no extensibility",
            Options {
                extensibility: false,
                ..paper
            },
        ),
        ("`best`", best),
        (
            "`best`, no extensibility",
            Options {
                extensibility: false,
                ..best
            },
        ),
        ("`best`, effort 0", Options { effort: 0, ..best }),
        ("`best`, effort 6", Options { effort: 6, ..best }),
    ] {
        let [first, last, moves, ms] = mean(&|chain| incremental(chain, options));
        println!(
            "| {name} | {first:.1} | {last:.1} | {moves:.0} | {:.1} |",
            ms / *unit.get_or_insert(ms)
        );
    }
    let independent = |problem: &Problem| {
        (0..problem.variants)
            .map(|variant| alone(problem, |item| item.variants.contains(variant)))
            .max()
            .unwrap()
    };
    let references: [(&str, Slots); 4] = [
        ("One common schedule, made anew", &|problem| alone(problem, |_| true)),
        ("`best`, made anew", &anew),
        ("Lower bound", &|problem| lower_bound(problem, &Control::default())),
        ("Independent schedules, the largest", &independent),
    ];
    for (name, slots) in references {
        let [first, last, ..] =
            mean(&|chain| [slots(&chain[0]).into(), slots(&chain[ITERATIONS - 1]).into(), 0.0, 0.0]);
        println!("| {name} | {first:.1} | {last:.1} | | |");
    }
}
