//! Ends a cancelled run from inside the stages that have no partial result to give: reading, writing and judging.
//!
//! Their loops call `checkpoint`, which unwinds to `catch`. The solver asks its `Control` instead, since a time limit
//! must leave it with a schedule. Nothing that changes a user's files may have a checkpoint.
//! A parallel iterator over many items needs `panic_fuse` or a least length, or each of them unwinds by itself.

use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_CANCELLED: OnceCell<Box<dyn Fn() -> bool>> = const { OnceCell::new() };
}

struct Interrupted;

/// From now on, the checkpoints of this thread ask `is_cancelled`. Only a thread's first call counts.
pub fn watch(is_cancelled: impl Fn() -> bool + 'static) {
    IS_CANCELLED.with(|own| _ = own.set(Box::new(is_cancelled)));
}

/// Does not return if the run is cancelled.
#[inline]
pub fn checkpoint() {
    if IS_CANCELLED.with(|own| own.get().is_some_and(|is_cancelled| is_cancelled())) {
        panic::resume_unwind(Box::new(Interrupted));
    }
}

/// `None` if a checkpoint ended the work, on this thread or on one that it waited for.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Interrupted>() => None,
        Err(cause) => panic::resume_unwind(cause),
    }
}
