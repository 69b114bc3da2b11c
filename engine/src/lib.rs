//! Runs one varislot request: settings, formats, the pipeline, reports and safe saving.

mod baselines;
mod commands;
mod content;
mod file_names;
mod inputs;
mod json;
mod matrix;
mod model;
mod report;
mod request;
mod run;
mod save;
mod settings;
mod suggest;
mod summary;

pub use run::{Documents, Outcome, Status, internal_error, run};
pub use varislot_core::Control;
