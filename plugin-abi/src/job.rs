//! Runs a request so that a host is safe: no panic leaves, and callbacks come on the caller's own thread.

use std::any::Any;
use std::sync::{Once, mpsc};
use std::time::Duration;

use varislot_engine::{Control, Documents, Outcome, Progress};

const THREAD_NAME: &str = "varislot";
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

pub struct Finished {
    pub status: i32,
    pub result: String,
    pub documents: Vec<NamedBytes>,
}

pub struct NamedBytes {
    pub name: String,
    pub bytes: Vec<u8>,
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

/// Rust's and C++'s runtimes leave thread-exit handlers behind, so the code must stay mapped after FreeLibrary.
/// On Linux a flag of the linker sees to that.
#[cfg(windows)]
fn stay_loaded() {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    static IN_THIS_MODULE: u16 = 0;
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    // SAFETY: with these flags the second argument is only an address, and the third is a place for the handle.
    unsafe { GetModuleHandleExW(flags, &IN_THIS_MODULE, &mut std::ptr::null_mut()) };
}

/// `progress` gets the stage with its finished and total steps, and returns false to cancel.
pub fn run(
    request: &[u8],
    documents: &Documents,
    control: &Control,
    progress: impl FnMut(&str, u64, u64) -> bool,
) -> Finished {
    let outcome = supervise(|| varislot_engine::run(request, documents, control), control, progress);
    Finished {
        status: outcome.status as i32,
        result: outcome.result,
        documents: outcome
            .documents
            .into_iter()
            .map(|(name, bytes)| NamedBytes { name, bytes })
            .collect(),
    }
}

fn supervise(
    work: impl FnOnce() -> Outcome + Send,
    control: &Control,
    mut progress: impl FnMut(&str, u64, u64) -> bool,
) -> Outcome {
    #[cfg(windows)]
    stay_loaded();
    silence_own_panics();
    let mut report = || {
        let Progress { stage, done, total } = control.progress();
        if !progress(if stage.is_empty() { "starting" } else { stage }, done, total) {
            control.cancel();
        }
    };
    report();
    on_worker(work, report).unwrap_or_else(|why| varislot_engine::internal_error(&why))
}

/// Calls `report` at intervals until the work is done. The error says why it has no outcome.
fn on_worker(work: impl FnOnce() -> Outcome + Send, mut report: impl FnMut()) -> Result<Outcome, String> {
    std::thread::scope(|scope| {
        // The channel closes when the worker ends, however it does.
        let (alive, ended) = mpsc::channel::<()>();
        let worker = std::thread::Builder::new()
            .name(THREAD_NAME.to_owned())
            .spawn_scoped(scope, move || {
                let _alive = alive;
                work()
            });
        let worker = worker.map_err(|error| error.to_string())?;
        while ended.recv_timeout(PROGRESS_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
            report();
        }
        worker.join().map_err(|panic| panic_message(&*panic))
    })
}

fn panic_message(panic: &(dyn Any + Send)) -> String {
    match panic.downcast_ref::<String>() {
        Some(text) => text.clone(),
        None => panic.downcast_ref::<&str>().copied().unwrap_or_default().to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_result() {
        let finished = supervise(|| panic!("planted"), &Control::default(), |_, _, _| true);
        assert_eq!(finished.status, varislot_engine::Status::InternalError);
        assert!(finished.result.contains("planted"), "{}", finished.result);
    }
}
