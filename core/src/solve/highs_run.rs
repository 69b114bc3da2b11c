//! Runs HiGHS on the calling thread, without output, and so that a cancellation soon ends it.
//!
//! Its branch and bound asks whether to stop only between its steps. It does not ask while it presolves, solves a
//! relaxation or tries a heuristic's smaller program, so all but small programs are kept from doing those at length.

use std::ffi::{c_char, c_int, c_void};

use highs::{Model, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use crate::Control;

unsafe extern "C" {
    /// See `run_highs.cpp`.
    fn varislot_run_highs(model: *mut c_void, values: *mut f64) -> c_int;
}

/// A step budget rather than a time limit, so that the answer is the same on every machine.
const NODES: i32 = 2_000;

/// Up to this many entries in the rows, every step is short.
const SMALL_ENTRIES: i32 = 2_000;
const MOST_PRESOLVED_ENTRIES: i32 = 30_000;
/// Simplex iterations times entries. Branch and bound solves the relaxation in one step, which may take this much.
const RELAXATION_WORK: i32 = 60_000_000;
/// The options of the heuristics that solve a smaller program.
const NESTED_HEURISTICS: [&str; 3] = [
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
];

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

/// The values of all columns, which are binary. `None` if there is no solution, or the program is too hard to begin on.
pub fn run(problem: RowProblem, sense: Sense, control: &Control) -> Option<Answer<Vec<bool>>> {
    let mut model = new_model(problem.clone(), sense, control)?;
    model.try_set_option("mip_rel_gap", 0.0).ok()?;
    model.try_set_option("mip_max_nodes", NODES).ok()?;

    // SAFETY: the model is alive.
    let entries = unsafe { highs_sys::Highs_getNumNz(model.as_ptr()) };
    if entries > SMALL_ENTRIES {
        if !has_quick_relaxation(problem, sense, entries, control)? {
            return None;
        }
        keep_steps_short(&mut model, entries)?;
    }

    let answer = solve(model, control)?;
    Some(Answer {
        value: answer.value.iter().map(|value| *value > 0.5).collect(),
        is_optimal: answer.is_optimal,
    })
}

fn new_model(problem: RowProblem, sense: Sense, control: &Control) -> Option<Model> {
    if control.should_stop() {
        return None;
    }
    let mut model = problem.try_optimise(sense).ok()?;
    model.make_quiet();
    model.try_set_option("threads", 1).ok()?;
    Some(model)
}

/// By itself the relaxation asks at each iteration whether to stop.
fn has_quick_relaxation(problem: RowProblem, sense: Sense, entries: i32, control: &Control) -> Option<bool> {
    let mut model = new_model(problem, sense, control)?;
    model.try_set_option("solve_relaxation", true).ok()?;
    model.try_set_option("solver", "simplex").ok()?;
    model.try_set_option("presolve", "off").ok()?;
    model
        .try_set_option("simplex_iteration_limit", RELAXATION_WORK / entries)
        .ok()?;
    Some(solve(model, control)?.is_optimal && !control.should_stop())
}

fn keep_steps_short(model: &mut Model, entries: i32) -> Option<()> {
    for heuristic in NESTED_HEURISTICS {
        model.try_set_option(heuristic, false).ok()?;
    }
    if entries > MOST_PRESOLVED_ENTRIES {
        model.try_set_option("presolve", "off").ok()?;
    }
    Some(())
}

fn solve(mut model: Model, control: &Control) -> Option<Answer<Vec<f64>>> {
    // The steps that call no callback do look at the clock.
    if let Some(left) = control.time_left() {
        model.try_set_option("time_limit", left.as_secs_f64()).ok()?;
    }
    obey(&mut model, control);

    let mut values = vec![0.0; model.num_cols()];
    // SAFETY: the model is alive and not shared, and `values` has room for each of its columns.
    let outcome = unsafe { varislot_run_highs(model.as_mut_ptr(), values.as_mut_ptr()) };
    drop(model);
    // SAFETY: the only model that has run on this thread is dropped, so nothing uses its task scheduler.
    unsafe { highs_sys::Highs_resetThreadScheduler(1) };

    (outcome > NO_SOLUTION).then_some(Answer {
        value: values,
        is_optimal: outcome == OPTIMAL,
    })
}
