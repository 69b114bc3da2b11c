//! One module for each command.

mod check;
mod diff;
mod explore;
mod export;
mod generate;
mod report;
mod schedule;

pub use check::check;
pub use diff::diff;
pub use explore::explore;
pub use export::export;
pub use generate::generate;
pub use report::report;
pub use schedule::{bound_text, schedule};
