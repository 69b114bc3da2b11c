//! Fixtures for the end-to-end tests and the benchmark: projects, a way to run them, and a second opinion.

mod arxml;
pub mod decoder;
pub mod fibex;
pub mod frames;
pub mod life;
pub mod merge;
pub mod oracle;
mod project;
mod run;
pub mod shape;

pub use arxml::View;
pub use project::{ALL, Ecu, Frame, Message, Project, Signal};
pub use run::{Files, Ran, call};
