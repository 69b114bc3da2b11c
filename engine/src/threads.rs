//! The threads of one run.

use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use varislot_core::{Control, interruption};

/// Threads beyond this gain nothing.
const MAX_THREADS: usize = 64;
/// Enough for the deepest nesting that the readers accept, however small the host's own stacks are.
const STACK_BYTES: usize = 8 << 20;

/// Does the work on a pool of its own. When this returns or unwinds, the system has ended each of the threads.
pub fn on_own_threads<T: Send>(
    count: Option<usize>,
    control: &Control,
    work: impl FnOnce() -> T + Send,
) -> Result<T, ThreadPoolBuildError> {
    let mut threads = Vec::new();
    let ended =
        pool(count, control, &mut threads).map(|pool| panic::catch_unwind(AssertUnwindSafe(|| pool.install(work))));
    // The pool is gone by now, which tells its threads to end.
    for thread in threads {
        _ = thread.join();
    }
    Ok(ended?.unwrap_or_else(|panic| panic::resume_unwind(panic)))
}

fn pool(
    count: Option<usize>,
    control: &Control,
    threads: &mut Vec<JoinHandle<()>>,
) -> Result<ThreadPool, ThreadPoolBuildError> {
    let count = match count {
        Some(count @ 1..) => count,
        _ => thread::available_parallelism().map_or(1, usize::from),
    };
    ThreadPoolBuilder::new()
        .num_threads(count.min(MAX_THREADS))
        .spawn_handler(|worker| {
            let builder = thread::Builder::new().name("varislot".to_owned());
            let is_cancelled = control.watcher();
            threads.push(builder.stack_size(STACK_BYTES).spawn(|| {
                interruption::watch(is_cancelled);
                worker.run();
            })?);
            Ok(())
        })
        .build()
}
