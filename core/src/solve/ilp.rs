//! The paper's two integer programs, solved by HiGHS on the calling thread and without output.

use std::ffi::{c_char, c_int, c_void};

use highs::{Col, Model, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use crate::Control;

unsafe extern "C" {
    /// See `run_highs.cpp`.
    fn varislot_run_highs(model: *mut c_void, values: *mut f64) -> c_int;
}

/// A step budget rather than a time limit, so that the answer is the same on every machine.
const NODES: i32 = 2_000;

/// The callbacks of simplex, interior point and branch and bound that can end a run.
const INTERRUPT_CALLBACKS: [highs_sys::HighsInt; 3] = [1, 2, 6];

/// What `varislot_run_highs` returns when it has no solution, and when it has proved one optimal.
const NO_SOLUTION: c_int = 0;
const OPTIMAL: c_int = 2;

pub struct Answer<T> {
    pub value: T,
    /// Whether it is proved that there is no better one.
    pub is_optimal: bool,
}

/// HiGHS asks this between its steps whether to stop.
unsafe extern "C" fn interrupt(
    _kind: c_int,
    _message: *const c_char,
    _state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    control: *mut c_void,
) {
    // SAFETY: `control` is the one given to `obey`, and HiGHS owns `reply` for the time of the call.
    if let (Some(control), Some(reply)) = unsafe { (control.cast::<Control>().as_ref(), reply.as_mut()) } {
        reply.user_interrupt = c_int::from(control.should_stop());
    }
}

/// Makes the model end its run at a cancellation or the time limit. `control` must outlive that run.
fn obey(model: &mut Model, control: &Control) {
    let control = std::ptr::from_ref(control).cast_mut().cast();
    // SAFETY: the model is alive, and the callback only reads `control`.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt), control);
        for kind in INTERRUPT_CALLBACKS {
            highs_sys::Highs_startCallback(model.as_mut_ptr(), kind);
        }
    }
}

/// The values of all columns, which are binary.
fn run(problem: RowProblem, sense: Sense, control: &Control) -> Option<Answer<Vec<bool>>> {
    if control.should_stop() {
        return None;
    }
    let mut model = problem.try_optimise(sense).ok()?;
    model.make_quiet();
    model.try_set_option("threads", 1).ok()?;
    model.try_set_option("mip_rel_gap", 0.0).ok()?;
    model.try_set_option("mip_max_nodes", NODES).ok()?;
    // Presolve calls no callback, but it does look at the clock.
    if let Some(left) = control.time_left() {
        model.try_set_option("time_limit", left.as_secs_f64()).ok()?;
    }
    obey(&mut model, control);

    let mut values = vec![0.0; model.num_cols()];
    // SAFETY: the model is alive and not shared, and `values` has room for each of its columns.
    let outcome = unsafe { varislot_run_highs(model.as_mut_ptr(), values.as_mut_ptr()) };
    drop(model);
    // SAFETY: this thread's only model has been dropped, so nothing uses its task scheduler.
    unsafe { highs_sys::Highs_resetThreadScheduler(1) };

    if outcome <= NO_SOLUTION {
        return None;
    }
    Some(Answer {
        value: values.iter().map(|value| *value > 0.5).collect(),
        is_optimal: outcome == OPTIMAL,
    })
}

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
