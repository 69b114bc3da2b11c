//! `schedule`: read, plan, write, read back and verify.

mod command;
mod describe;
mod judge;
mod losses;
mod planning;
#[cfg(test)]
mod planted_faults;
mod scheduled;
mod scheduler;
mod traffic;

pub use command::schedule;
pub use scheduler::{Lines, Scheduler};
