//! Runs one varislot request, as stages that hand values on.
//!
//! Each of these imports only those after it: `run`, `commands`, `report`, `project`, `store`, `options`.
//! The other modules hold the types that the stages share.

#[cfg(test)]
mod cancellation;
mod commands;
mod ending;
mod file_names;
mod formats;
mod options;
mod project;
mod report;
mod results;
mod run;
#[cfg(test)]
mod schemas;
mod store;
mod threads;

pub use ending::Status;
pub use run::{Outcome, internal_error, run};
pub use store::Documents;
pub use varislot_core::{Control, Progress};
