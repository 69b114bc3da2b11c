//! The paper's two integer programs.

use highs::{Col, RowProblem, Sense};

use super::highs_run::{Answer, run};
use crate::Control;

/// The most entries that a program's rows may have. Beyond that, the greedy answer stands.
pub const MOST_ENTRIES: usize = 100_000;

/// Whether each node is in the heaviest set that has at most one member of each clique.
pub fn independent_set(weights: &[u64], cliques: &[Vec<usize>], control: &Control) -> Option<Answer<Vec<bool>>> {
    let mut problem = RowProblem::default();
    let columns: Vec<Col> = weights
        .iter()
        .map(|&weight| problem.add_integer_column(weight as f64, 0..=1))
        .collect();
    for clique in cliques {
        problem.add_row(..=1, clique.iter().map(|&node| (columns[node], 1.0)));
    }

    let answer = run(problem, Sense::Maximise, control)?;
    let has_at_most_one = |clique: &Vec<usize>| clique.iter().filter(|&&node| answer.value[node]).count() <= 1;
    cliques.iter().all(has_at_most_one).then_some(answer)
}

/// Gives group `g` `counts[g]` of its `allowed[g]` ids, no id to two members of a clique, and keeps the
/// highest id above `bound` as low as it can.
pub fn colouring(
    counts: &[usize],
    allowed: &[Vec<u32>],
    cliques: &[Vec<usize>],
    bound: u32,
    control: &Control,
) -> Option<Answer<Vec<Vec<u32>>>> {
    let entries: usize = cliques.iter().flatten().map(|&group| allowed[group].len()).sum();
    if entries > MOST_ENTRIES {
        return None;
    }
    let top = allowed.iter().flatten().copied().max()?;
    let mut program = ColouringProgram::new(allowed, bound, top);
    program.require_counts(counts);
    for id in 1..=top {
        for clique in cliques {
            program.forbid_sharing(id, clique);
        }
    }

    let answer = run(program.problem, Sense::Minimise, control)?;
    Some(Answer {
        value: taken_ids(allowed, answer.value),
        is_optimal: answer.is_optimal,
    })
}

struct ColouringProgram<'a> {
    problem: RowProblem,
    allowed: &'a [Vec<u32>],
    bound: u32,
    /// One column for each group and each of its allowed ids, set when the group takes the id.
    takes: Vec<Vec<Col>>,
    /// One column for each id above the bound, set when that id or a higher one is in use. Their sum is the cost.
    reached: Vec<Col>,
}

impl<'a> ColouringProgram<'a> {
    fn new(allowed: &'a [Vec<u32>], bound: u32, top: u32) -> Self {
        let mut problem = RowProblem::default();
        let mut takes = Vec::new();
        for ids in allowed {
            takes.push(ids.iter().map(|_| problem.add_integer_column(0.0, 0..=1)).collect());
        }

        let reached: Vec<Col> = (bound..top).map(|_| problem.add_integer_column(1.0, 0..=1)).collect();
        for pair in reached.windows(2) {
            problem.add_row(0.., [(pair[0], 1.0), (pair[1], -1.0)]);
        }
        Self {
            problem,
            allowed,
            bound,
            takes,
            reached,
        }
    }

    fn require_counts(&mut self, counts: &[usize]) {
        for (columns, &count) in self.takes.iter().zip(counts) {
            let count = count as f64;
            self.problem
                .add_row(count..=count, columns.iter().map(|&column| (column, 1.0)));
        }
    }

    /// At most one member takes the id. Above the bound, none does unless the id counts as reached.
    fn forbid_sharing(&mut self, id: u32, clique: &[usize]) {
        let mut row: Vec<(Col, f64)> = Vec::new();
        for &group in clique {
            if let Ok(index) = self.allowed[group].binary_search(&id) {
                row.push((self.takes[group][index], 1.0));
            }
        }

        if id > self.bound && !row.is_empty() {
            row.push((self.reached[(id - self.bound - 1) as usize], -1.0));
            self.problem.add_row(..=0, row);
        } else if row.len() > 1 {
            self.problem.add_row(..=1, row);
        }
    }
}

/// Reads the ids of each group off the first columns, which are in the order of `allowed`.
fn taken_ids(allowed: &[Vec<u32>], values: Vec<bool>) -> Vec<Vec<u32>> {
    let mut values = values.into_iter();
    let mut taken = vec![Vec::new(); allowed.len()];
    for (group, ids) in allowed.iter().enumerate() {
        for &id in ids {
            if values.next() == Some(true) {
                taken[group].push(id);
            }
        }
    }
    taken
}
