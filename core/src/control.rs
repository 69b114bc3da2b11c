//! Progress and cancellation of a run, shared between its threads and whoever watches it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    deadline: OnceLock<Instant>,
    stage: Mutex<&'static str>,
    done: AtomicU64,
    total: AtomicU64,
    unproved_choices: AtomicU64,
    #[cfg(test)]
    steps: AtomicU64,
    #[cfg(test)]
    cancels_at_step: Option<u64>,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Every loop that can run long asks this once in each step.
    pub fn is_cancelled(&self) -> bool {
        #[cfg(test)]
        if Some(self.steps.fetch_add(1, Relaxed)) == self.cancels_at_step {
            self.cancel();
        }
        self.cancelled.load(Relaxed)
    }

    /// The same question, for a thread that may not borrow the control.
    pub fn watcher(&self) -> impl Fn() -> bool + Send + 'static {
        let cancelled = self.cancelled.clone();
        move || cancelled.load(Relaxed)
    }

    /// After this instant the search keeps the best schedule that it has. Only the first call counts.
    pub fn stop_improving_at(&self, deadline: Instant) {
        self.deadline.get_or_init(|| deadline);
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.is_cancelled() || self.is_overdue()
    }

    pub(crate) fn is_overdue(&self) -> bool {
        self.deadline.get().is_some_and(|deadline| Instant::now() >= *deadline)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        Some(self.deadline.get()?.saturating_duration_since(Instant::now()))
    }

    /// A search for the fewest moves has run out of steps or time, and settled for a good answer.
    pub(crate) fn count_unproved_choice(&self) {
        self.unproved_choices.fetch_add(1, Relaxed);
    }

    pub(crate) fn unproved_choices(&self) -> u64 {
        self.unproved_choices.load(Relaxed)
    }

    pub fn begin(&self, stage: &'static str, total: usize) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    pub fn advance(&self) {
        self.done.fetch_add(1, Relaxed);
    }

    pub fn progress(&self) -> Progress {
        let total = self.total.load(Relaxed);
        let stage = *self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        let done = self.done.load(Relaxed).min(total);
        Progress { stage, done, total }
    }
}

/// The current stage, with its finished and total steps.
pub struct Progress {
    pub stage: &'static str,
    pub done: u64,
    pub total: u64,
}

#[cfg(test)]
impl Control {
    /// Holds a stage to at least `least` steps in all, and to at most `most_after` once it has been cancelled,
    /// whenever that is.
    #[track_caller]
    pub(crate) fn assert_cancellable(least: usize, most_after: usize, stage: impl Fn(&Self) + Sync) {
        const CANCELLATIONS: u64 = 16;

        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let steps_with = |cancels_at_step| {
            let control = Self {
                cancels_at_step,
                ..Self::default()
            };
            one_thread.install(|| stage(&control));
            control.steps.into_inner()
        };

        let all = steps_with(None);
        assert!(all >= least as u64, "only {all} steps");
        for step in (0..CANCELLATIONS).map(|part| all * part / CANCELLATIONS) {
            let after = steps_with(Some(step)) - step;
            assert!(after <= most_after as u64, "{after} steps follow step {step} of {all}");
        }
    }
}
