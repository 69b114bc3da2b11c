//! One module for each command. A command takes options and loaded projects, and returns its figures and the
//! files to write. It touches no disk, and adds its warnings to the `findings` that it is given.

mod check;
mod comparison;
mod delays;
mod diff;
mod explore;
mod export;
mod generate;
mod grid;
mod matrix;
mod page;
mod product;
mod report;
mod schedule;
mod timing_table;

pub use check::{Depth, check};
pub use diff::diff;
pub use explore::explore;
pub use export::export;
pub use generate::generate;
pub use product::{Failure, Product};
pub use report::report;
pub use schedule::schedule;
