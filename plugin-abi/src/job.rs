//! Runs a request so that a host is safe: no panic leaves, and callbacks come on the caller's own thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Once, mpsc};
use std::time::Duration;

use varislot_engine::{Control, Documents};

use crate::c_api::VARISLOT_INTERNAL_ERROR;

const THREAD_NAME: &str = "varislot";
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

pub struct Finished {
    pub status: i32,
    pub result: String,
    pub documents: Vec<(String, Vec<u8>)>,
}

/// A panic on one of varislot's threads is reported in the result, so it must not be printed too.
fn silence_own_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if std::thread::current().name() != Some(THREAD_NAME) {
                previous(info);
            }
        }));
    });
}

/// `progress` gets the stage with its finished and total steps, and returns false to cancel.
pub fn run(
    request: &[u8],
    documents: &Documents,
    control: &Control,
    progress: impl FnMut(&str, u64, u64) -> bool,
) -> Finished {
    let work = || {
        let outcome = varislot_engine::run(request, documents, control);
        Finished {
            status: outcome.status as i32,
            result: outcome.result,
            documents: outcome.documents.into_iter().collect(),
        }
    };
    supervise(work, control, progress)
}

fn supervise(
    work: impl FnOnce() -> Finished + Send,
    control: &Control,
    mut progress: impl FnMut(&str, u64, u64) -> bool,
) -> Finished {
    silence_own_panics();
    let mut report = || {
        let (stage, done, total) = control.progress();
        if !progress(if stage.is_empty() { "starting" } else { stage }, done, total) {
            control.cancel();
        }
    };
    report();
    let finished = std::thread::scope(|scope| {
        let (alive, ended) = mpsc::channel::<()>();
        let worker = std::thread::Builder::new()
            .name(THREAD_NAME.to_owned())
            .spawn_scoped(scope, move || {
                let _alive = alive;
                catch_unwind(AssertUnwindSafe(work))
            });
        let worker = worker.map_err(|error| error.to_string())?;
        while ended.recv_timeout(PROGRESS_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
            report();
        }
        worker.join().and_then(|caught| caught).map_err(|panic| {
            panic
                .downcast_ref::<String>()
                .cloned()
                .or(panic.downcast_ref::<&str>().map(|text| (*text).to_owned()))
                .unwrap_or_default()
        })
    });
    finished.unwrap_or_else(|why| {
        let result = varislot_engine::internal_error(VARISLOT_INTERNAL_ERROR, &why);
        Finished {
            status: VARISLOT_INTERNAL_ERROR,
            result,
            documents: Vec::new(),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_result() {
        let finished = supervise(|| panic!("planted"), &Control::default(), |_, _, _| true);
        assert_eq!(finished.status, VARISLOT_INTERNAL_ERROR);
        assert!(finished.result.contains("planted"), "{}", finished.result);
    }
}
