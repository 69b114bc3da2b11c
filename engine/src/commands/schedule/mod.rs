//! `schedule`: read, plan, write, read back and verify.

mod command;
mod describe;
mod judge;
mod planning;
mod scheduled;
mod scheduler;

pub use command::schedule;
pub use scheduler::{Lines, Scheduler};
