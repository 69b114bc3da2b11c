//! The distribution of future items over width and repetition.

use rand::Rng;
use rand_pcg::Pcg32;

use crate::{Problem, Repetition};

#[derive(Clone, Copy)]
pub struct Size {
    /// In columns.
    pub width: usize,
    pub repetition: Repetition,
}

struct Row {
    size: Size,
    /// The weight of this row and all before it.
    cumulative: f64,
}

pub struct Future {
    rows: Vec<Row>,
    /// The cells of an average item.
    pub mean_cells: f64,
    /// The part of all cells that each repetition has.
    pub shares: [f64; Repetition::ALL.len()],
}

impl Future {
    /// The user's distribution, or that of the items.
    pub fn of(problem: &Problem) -> Self {
        let mut rows = Vec::new();
        let mut total = 0.0;
        let mut cells = 0.0;
        let mut volumes = [0.0; Repetition::ALL.len()];
        for (width, weights) in histogram(problem).into_iter().enumerate().skip(1) {
            for (repetition, weight) in Repetition::ALL.into_iter().zip(weights) {
                if weight > 0.0 {
                    total += weight;
                    let volume = weight * width as f64 * f64::from(repetition.occurrences());
                    cells += volume;
                    volumes[repetition.level()] += volume;
                    rows.push(Row {
                        size: Size { width, repetition },
                        cumulative: total,
                    });
                }
            }
        }

        Self {
            mean_cells: if rows.is_empty() { 1.0 } else { cells / total },
            shares: volumes.map(|volume| if rows.is_empty() { 0.0 } else { volume / cells }),
            rows,
        }
    }

    /// The size of a random future item. `None` if the distribution is empty.
    pub fn draw(&self, rng: &mut Pcg32) -> Option<Size> {
        let total = self.rows.last()?.cumulative;
        let point = rng.random::<f64>() * total;
        Some(self.rows[self.rows.partition_point(|row| row.cumulative < point)].size)
    }
}

/// The weight of each width, in columns, and repetition level.
fn histogram(problem: &Problem) -> Vec<[f64; Repetition::ALL.len()]> {
    let columns = problem.columns();
    let width = |bits: u32| (bits.div_ceil(problem.alignment) as usize).min(columns);

    let mut table = vec![[0.0; Repetition::ALL.len()]; columns + 1];
    if problem.future.is_empty() {
        for item in &problem.items {
            table[width(item.bits)][item.repetition.level()] += 1.0;
        }
    } else {
        for row in &problem.future {
            table[width(row.bits)][row.repetition.level()] += row.weight;
        }
    }
    table
}
