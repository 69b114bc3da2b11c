//! The C ABI. `include/varislot.h` is generated from this file.

#![allow(non_camel_case_types)]

use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use varislot_engine::{Control, Documents};

use crate::job::{self, Finished};

/// The version of the C ABI. It rises when functions are added; a host built for an earlier one keeps working.
pub const VARISLOT_ABI_VERSION: u32 = 1;

/// Done.
pub const VARISLOT_OK: i32 = 0;
/// No feasible schedule, or violations were found. The result says which.
pub const VARISLOT_REJECTED: i32 = 1;
/// A faulty request or input, or a file that could not be saved. The result says which.
pub const VARISLOT_BAD_INPUT: i32 = 2;
/// The run was cancelled, and nothing was written.
pub const VARISLOT_CANCELLED: i32 = 3;
/// A fault in varislot itself. The job can still be read and freed.
pub const VARISLOT_INTERNAL_ERROR: i32 = 4;
/// A NULL pointer, a name that is not UTF-8, an index out of range, or a call at the wrong time.
pub const VARISLOT_BAD_CALL: i32 = 5;
/// The host was built for an ABI version that this library does not have.
pub const VARISLOT_INCOMPATIBLE: i32 = 6;

const _: () = {
    use varislot_engine::Status;
    assert!(Status::Done as i32 == VARISLOT_OK && Status::Rejected as i32 == VARISLOT_REJECTED);
    assert!(Status::BadInput as i32 == VARISLOT_BAD_INPUT && Status::Cancelled as i32 == VARISLOT_CANCELLED);
    assert!(Status::InternalError as i32 == VARISLOT_INTERNAL_ERROR);
};

/// Called on the thread that runs the job: once at the start, then about every 50 ms. `total` is 0 where a stage
/// has no steps. `stage` is valid during the call only. Return 0 to go on and anything else to cancel.
pub type varislot_progress =
    Option<unsafe extern "C" fn(user: *mut c_void, stage: *const u8, stage_length: u64, done: u64, total: u64) -> i32>;

/// One request with its documents and its result. It runs once. Different jobs may run at the same time.
pub struct varislot_job {
    control: Control,
    state: Mutex<State>,
}

struct State {
    documents: Documents,
    progress: Option<Callback>,
    finished: Option<Finished>,
}

/// The host's progress function, with the pointer that it wants back.
#[derive(Clone, Copy)]
struct Callback {
    function: unsafe extern "C" fn(*mut c_void, *const u8, u64, u64, u64) -> i32,
    user: *mut c_void,
}

impl Callback {
    /// Returns whether the run may go on.
    fn report(self, stage: &str, done: u64, total: u64) -> bool {
        // SAFETY: the host gave the function together with its `user`.
        unsafe { (self.function)(self.user, stage.as_ptr(), stage.len() as u64, done, total) == 0 }
    }
}

/// Turns a panic into a status, and `None` into a bad call.
fn guard(call: impl FnOnce() -> Option<i32>) -> i32 {
    catch_unwind(AssertUnwindSafe(call)).map_or(VARISLOT_INTERNAL_ERROR, |status| status.unwrap_or(VARISLOT_BAD_CALL))
}

/// The job's state, unless the job is NULL or running.
unsafe fn state<'j>(job: *const varislot_job) -> Option<MutexGuard<'j, State>> {
    // SAFETY: the caller passes NULL or a job that has not been freed.
    match unsafe { job.as_ref() }?.state.try_lock() {
        Err(TryLockError::WouldBlock) => None,
        Err(TryLockError::Poisoned(poisoned)) => Some(PoisonError::into_inner(poisoned)),
        Ok(state) => Some(state),
    }
}

/// The same, unless the job has run too.
unsafe fn state_before_run<'j>(job: *const varislot_job) -> Option<MutexGuard<'j, State>> {
    // SAFETY: as for `state`.
    unsafe { state(job) }.filter(|state| state.finished.is_none())
}

unsafe fn bytes<'b>(data: *const u8, length: u64) -> Option<&'b [u8]> {
    if data.is_null() {
        return None;
    }
    let length = isize::try_from(length).ok()?;
    // SAFETY: the caller passes `length` readable bytes.
    Some(unsafe { std::slice::from_raw_parts(data, length as usize) })
}

unsafe fn hand_out(value: &[u8], data: *mut *const u8, length: *mut u64) -> Option<i32> {
    // SAFETY: the caller passes NULL or places to write to.
    let (data, length) = unsafe { (data.as_mut()?, length.as_mut()?) };
    *data = value.as_ptr();
    *length = value.len() as u64;
    Some(VARISLOT_OK)
}

/// The newest ABI version that the library has.
#[unsafe(no_mangle)]
pub extern "C" fn varislot_abi_version() -> u32 {
    VARISLOT_ABI_VERSION
}

/// What a status means, as static text that ends in a zero byte.
#[unsafe(no_mangle)]
pub extern "C" fn varislot_status_text(status: i32) -> *const c_char {
    let text = match status {
        VARISLOT_OK => c"done",
        VARISLOT_REJECTED => c"no feasible schedule, or violations were found",
        VARISLOT_BAD_INPUT => c"faulty request or input",
        VARISLOT_CANCELLED => c"cancelled",
        VARISLOT_INTERNAL_ERROR => c"internal error in varislot",
        VARISLOT_BAD_CALL => c"a NULL pointer, a faulty argument, or a call at the wrong time",
        VARISLOT_INCOMPATIBLE => c"the host was built for an ABI version that this libvarislot does not have",
        _ => c"unknown status",
    };
    text.as_ptr()
}

/// Makes a job. Pass `VARISLOT_ABI_VERSION`, so that a library that is too old can refuse.
///
/// # Safety
/// `job` is a place for the handle, which is set to NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_new(abi_version: u32, job: *mut *mut varislot_job) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        let job = unsafe { job.as_mut() }?;
        *job = std::ptr::null_mut();
        if !(1..=VARISLOT_ABI_VERSION).contains(&abi_version) {
            return Some(VARISLOT_INCOMPATIBLE);
        }
        let state = Mutex::new(State {
            documents: Documents::new(),
            progress: None,
            finished: None,
        });
        *job = Box::into_raw(Box::new(varislot_job {
            control: Control::default(),
            state,
        }));
        Some(VARISLOT_OK)
    })
}

/// Copies a document into the job. In the request its name is used as a path, and wins over a file of that name.
///
/// # Safety
/// `job` is a live handle, and each buffer has the given length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_add_document(
    job: *mut varislot_job,
    name: *const u8,
    name_length: u64,
    data: *const u8,
    length: u64,
) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        let (mut state, name, data) =
            unsafe { (state_before_run(job)?, bytes(name, name_length)?, bytes(data, length)?) };
        let name = str::from_utf8(name).ok()?;
        state.documents.insert(name.to_owned(), data.to_vec());
        Some(VARISLOT_OK)
    })
}

/// Sets the progress callback. `user` is only passed on, and may be NULL.
///
/// # Safety
/// `job` is a live handle. The callback does not unwind or jump out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_set_progress(
    job: *mut varislot_job,
    callback: varislot_progress,
    user: *mut c_void,
) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        unsafe { state(job) }?.progress = Some(Callback {
            function: callback?,
            user,
        });
        Some(VARISLOT_OK)
    })
}

/// Runs a UTF-8 JSON request and returns its status. No thread of the run is left when it returns.
///
/// # Safety
/// `job` is a live handle, and `request` has the given length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_run(job: *mut varislot_job, request: *const u8, length: u64) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        let (mut state, request, control) =
            unsafe { (state_before_run(job)?, bytes(request, length)?, &job.as_ref()?.control) };
        let report = |stage: &str, done, total| state.progress.is_none_or(|host| host.report(stage, done, total));
        let finished = job::run(request, &state.documents, control, report);
        Some(state.finished.insert(finished).status)
    })
}

/// Asks the job to stop. Any thread may call this, before or during the run.
///
/// # Safety
/// `job` is a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_cancel(job: *const varislot_job) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        unsafe { job.as_ref() }?.control.cancel();
        Some(VARISLOT_OK)
    })
}

/// The result of the run: one UTF-8 JSON object, with no zero byte after it, valid until the job is freed.
///
/// # Safety
/// `job` is a live handle, and `data` and `length` are places to write to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_result(job: *const varislot_job, data: *mut *const u8, length: *mut u64) -> i32 {
    // SAFETY: as documented.
    guard(|| unsafe { hand_out(state(job)?.finished.as_ref()?.result.as_bytes(), data, length) })
}

/// How many documents an `in_memory` request made.
///
/// # Safety
/// `job` is a live handle, and `count` is a place to write to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_document_count(job: *const varislot_job, count: *mut u64) -> i32 {
    guard(|| {
        // SAFETY: as documented.
        unsafe { *count.as_mut()? = state(job)?.finished.as_ref()?.documents.len() as u64 };
        Some(VARISLOT_OK)
    })
}

/// The name and bytes of one of those documents, valid until the job is freed.
///
/// # Safety
/// `job` is a live handle, and the other pointers are places to write to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_document(
    job: *const varislot_job,
    index: u64,
    name: *mut *const u8,
    name_length: *mut u64,
    data: *mut *const u8,
    length: *mut u64,
) -> i32 {
    // SAFETY: as documented.
    guard(|| unsafe {
        let state = state(job)?;
        let document = state.finished.as_ref()?.documents.get(usize::try_from(index).ok()?)?;
        hand_out(document.name.as_bytes(), name, name_length)?;
        hand_out(&document.bytes, data, length)
    })
}

/// Frees the job with its result and documents. A job that is running is not freed.
///
/// # Safety
/// `job` is a live handle that no other thread is about to use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn varislot_job_free(job: *mut varislot_job) -> i32 {
    // SAFETY: as documented; the handle came from `Box::into_raw`.
    guard(|| unsafe {
        drop(state(job)?);
        drop(Box::from_raw(job));
        Some(VARISLOT_OK)
    })
}
