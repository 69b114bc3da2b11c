//! ARXML, from AUTOSAR 4.0 on, to and from the network model.

mod bind;
mod index;
mod project;
mod read;
mod schema;
mod skeleton;
mod variants;
mod write;

pub use project::{Project, Source};
pub use read::{ReadOptions, Reading};
pub use schema::{prepare, strict_faults};
pub use skeleton::unscheduled_system;
