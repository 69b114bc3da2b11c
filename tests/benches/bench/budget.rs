//! Slots against moves, for a range of slot budgets.

use std::fmt::Write;

use varislot_core::solve::{Options, lower_bound, solve};
use varislot_core::{Control, Placement, Problem};

use crate::quality::chains;

/// In percent of the lower bound. At 0 there is no budget.
const BUDGETS: [u32; 7] = [0, 110, 115, 120, 125, 130, 160];

/// Means over the chains.
struct Point {
    budget: u32,
    last_slots: f64,
    moves: f64,
}

impl Point {
    fn name(&self) -> String {
        match self.budget {
            0 => "none".to_owned(),
            percent => format!("{percent} %"),
        }
    }
}

/// Prints the table, and draws it into `picture` if that is given.
pub fn run(picture: Option<&str>) {
    let chains = chains(1);
    let points = BUDGETS.map(|budget| measure(&chains, budget));

    println!("\n| Budget | Slots, tenth | Moves |\n|---|---|---|");
    for point in &points {
        println!("| {} | {:.1} | {:.0} |", point.name(), point.last_slots, point.moves);
    }
    if let Some(path) = picture {
        std::fs::write(path, draw(&points)).unwrap();
    }
}

fn measure(chains: &[Vec<Problem>], budget: u32) -> Point {
    let mut point = Point {
        budget,
        last_slots: 0.0,
        moves: 0.0,
    };
    for chain in chains {
        let mut baseline: Vec<Placement> = Vec::new();
        let mut slots = 0;
        for mut problem in chain.iter().cloned() {
            for (item, at) in problem.items.iter_mut().zip(baseline) {
                item.baseline = Some(at);
            }
            let options = Options {
                slot_budget: lower_bound(&problem, &Control::default()) * budget / 100,
                ..Options::default()
            };
            let schedule = solve(&problem, &options, &Control::default()).unwrap();
            point.moves += f64::from(schedule.moves(&problem)) / chains.len() as f64;
            slots = schedule.slots;
            baseline = schedule.placements;
        }
        point.last_slots += f64::from(slots) / chains.len() as f64;
    }
    point
}

/// Maps a range of values, widened to whole ticks, to pixels.
struct Axis {
    first: f64,
    last: f64,
    tick: f64,
    pixels: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone, tick: f64, pixels: [f64; 2]) -> Self {
        Self {
            first: (values.clone().fold(f64::MAX, f64::min) / tick).floor() * tick,
            last: (values.fold(0.0, f64::max) / tick).floor() * tick + tick,
            tick,
            pixels,
        }
    }

    fn at(&self, value: f64) -> f64 {
        let [start, end] = self.pixels;
        (start + (value - self.first) / (self.last - self.first) * (end - start)).round()
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        std::iter::successors(Some(self.first), |value| Some(value + self.tick)).take_while(|value| *value <= self.last)
    }
}

fn draw(points: &[Point]) -> String {
    let x = Axis::new(points.iter().map(|point| point.last_slots), 5.0, [60.0, 600.0]);
    let y = Axis::new(points.iter().map(|point| point.moves), 100.0, [290.0, 40.0]);

    let mut svg = String::new();
    let mut line = |text: String| writeln!(svg, "{text}").unwrap();
    line(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="640" height="340" font-family="sans-serif" font-size="13">"#
            .into(),
    );
    line(r#"<rect width="640" height="340" fill="white"/>"#.into());
    line(r#"<text x="20" y="22">Signals moved in ten iterations, by slot budget</text>"#.into());
    line(r#"<text x="330" y="330" text-anchor="middle">Slots in the tenth iteration</text>"#.into());
    for moves in y.ticks() {
        let at = y.at(moves);
        line(format!(r#"<path d="M60 {at}H600" stroke="gainsboro"/>"#));
        line(format!(
            r#"<text x="52" y="{at}" dy="4" text-anchor="end">{moves}</text>"#
        ));
    }
    for slots in x.ticks() {
        line(format!(
            r#"<text x="{}" y="308" text-anchor="middle">{slots}</text>"#,
            x.at(slots)
        ));
    }

    let corners: Vec<String> = points
        .iter()
        .map(|point| format!("{},{}", x.at(point.last_slots), y.at(point.moves)))
        .collect();
    line(format!(
        r#"<polyline points="{}" fill="none" stroke="steelblue" stroke-width="2"/>"#,
        corners.join(" ")
    ));
    for point in points {
        let (left, top) = (x.at(point.last_slots), y.at(point.moves));
        line(format!(r#"<circle cx="{left}" cy="{top}" r="4" fill="steelblue"/>"#));
        line(format!(
            r#"<text x="{left}" y="{top}" dx="4" dy="-8">{}</text>"#,
            point.name()
        ));
    }
    svg + "</svg>\n"
}
