//! Waits for a file that another program holds for a moment, as virus scanners, indexers and editors do.

use std::io;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(50);

pub fn while_blocked<T>(attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for_up_to(PATIENCE, attempt)
}

pub fn for_up_to<T>(patience: Duration, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_blocked(&error) && started.elapsed() < patience => std::thread::sleep(PAUSE),
            ended => return ended,
        }
    }
}

/// Windows says "access denied" both for a file that is open and for one that is forbidden.
#[cfg(windows)]
fn is_blocked(error: &io::Error) -> bool {
    use windows_sys::Win32::Foundation::{
        ERROR_ACCESS_DENIED, ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION, ERROR_USER_MAPPED_FILE,
    };
    matches!(
        error.raw_os_error().map(i32::cast_unsigned),
        Some(ERROR_ACCESS_DENIED | ERROR_LOCK_VIOLATION | ERROR_SHARING_VIOLATION | ERROR_USER_MAPPED_FILE)
    )
}

/// A mounted Windows share answers like this.
#[cfg(not(windows))]
fn is_blocked(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::ResourceBusy | io::ErrorKind::ExecutableFileBusy
    )
}
