//! The paper's two integer programs, solved by HiGHS on the calling thread and without output.

use std::ffi::{c_int, c_void};

use highs::{Col, RowProblem, Sense};

unsafe extern "C" {
    /// See `run_highs.cpp`.
    fn varislot_run_highs(model: *mut c_void, values: *mut f64) -> c_int;
}

/// A step budget rather than a time limit, so that the answer is the same on every machine.
const NODES: i32 = 2_000;

/// The values of all columns, and whether they are proved optimal.
fn run(problem: RowProblem, sense: Sense) -> Option<(Vec<bool>, bool)> {
    let mut model = problem.try_optimise(sense).ok()?;
    model.make_quiet();
    model.try_set_option("threads", 1).ok()?;
    model.try_set_option("mip_rel_gap", 0.0).ok()?;
    model.try_set_option("mip_max_nodes", NODES).ok()?;
    let mut values = vec![0.0; model.num_cols()];
    // SAFETY: the model is alive and not shared, and `values` has room for each of its columns.
    let outcome = unsafe { varislot_run_highs(model.as_mut_ptr(), values.as_mut_ptr()) };
    drop(model);
    let answer = (outcome > 0).then(|| (values.iter().map(|value| *value > 0.5).collect(), outcome == 2));
    // SAFETY: this thread's only model has been dropped, so nothing uses its task scheduler.
    unsafe { highs_sys::Highs_resetThreadScheduler(1) };
    answer
}

pub fn independent_set(weights: &[u64], edges: &[(usize, usize)]) -> Option<Vec<bool>> {
    let mut problem = RowProblem::default();
    let columns: Vec<Col> = weights
        .iter()
        .map(|&weight| problem.add_integer_column(weight as f64, 0..=1))
        .collect();
    for &(a, b) in edges {
        problem.add_row(..=1, [(columns[a], 1.0), (columns[b], 1.0)]);
    }
    let (chosen, _) = run(problem, Sense::Maximise)?;
    edges.iter().all(|&(a, b)| !(chosen[a] && chosen[b])).then_some(chosen)
}

/// Gives group `g` `counts[g]` of its `allowed[g]` ids, no id to two members of a clique, and keeps the
/// highest id above `bound` as low as it can. Also says whether the result is proved optimal.
pub fn colouring(
    counts: &[usize],
    allowed: &[Vec<u32>],
    cliques: &[Vec<usize>],
    bound: u32,
) -> Option<(Vec<Vec<u32>>, bool)> {
    let mut problem = RowProblem::default();
    let takes: Vec<Vec<Col>> = allowed
        .iter()
        .map(|ids| ids.iter().map(|_| problem.add_integer_column(0.0, 0..=1)).collect())
        .collect();
    let top = allowed.iter().flatten().copied().max()?;
    // One column for each id above the bound, set when that id or a higher one is in use.
    let reached: Vec<Col> = (bound..top).map(|_| problem.add_integer_column(1.0, 0..=1)).collect();
    for pair in reached.windows(2) {
        problem.add_row(0.., [(pair[0], 1.0), (pair[1], -1.0)]);
    }
    for (columns, &count) in takes.iter().zip(counts) {
        problem.add_row(count as f64..=count as f64, columns.iter().map(|&column| (column, 1.0)));
    }
    for id in 1..=top {
        for clique in cliques {
            let column = |&group: &usize| {
                allowed[group]
                    .binary_search(&id)
                    .ok()
                    .map(|index| (takes[group][index], 1.0))
            };
            let mut row: Vec<(Col, f64)> = clique.iter().filter_map(column).collect();
            if id > bound && !row.is_empty() {
                row.push((reached[(id - bound - 1) as usize], -1.0));
                problem.add_row(..=0, row);
            } else if row.len() > 1 {
                problem.add_row(..=1, row);
            }
        }
    }
    let (values, optimal) = run(problem, Sense::Minimise)?;
    let mut values = values.into_iter();
    let ids = allowed
        .iter()
        .map(|ids| ids.iter().copied().filter(|_| values.next() == Some(true)).collect())
        .collect();
    Some((ids, optimal))
}
