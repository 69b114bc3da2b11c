//! A progress line on standard error, for long runs in a terminal.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_millis(400);
const WIDTH: u64 = 30;

pub struct Bar {
    started: Instant,
    is_shown: bool,
}

impl Bar {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            is_shown: false,
        }
    }

    /// Always lets the run go on: Ctrl-C ends the process, which is safe at any moment.
    pub fn show(&mut self, stage: &str, done: u64, total: u64) -> bool {
        if self.started.elapsed() > QUIET && std::io::stderr().is_terminal() {
            let steps = (done * WIDTH)
                .checked_div(total)
                .map(|filled| format!("[{:<30}] {done}/{total}", "#".repeat(filled as usize)));
            _ = write!(
                std::io::stderr(),
                "\r{:<70}",
                format!(
                    "{stage} {} {} s",
                    steps.unwrap_or_default(),
                    self.started.elapsed().as_secs()
                )
            );
            self.is_shown = true;
        }
        true
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.is_shown {
            _ = write!(std::io::stderr(), "\r{:70}\r", "");
        }
    }
}
