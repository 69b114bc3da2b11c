//! The format-neutral part of varislot: network model, scheduler, framing and verifier.

mod cluster;
mod control;
mod cycles;
mod diagnostic;
pub mod diff;
pub mod explore;
pub mod generate;
pub mod load;
mod names;
mod network;
pub mod plan;
mod problem;
mod routes;
pub mod solve;
pub mod suggest;
mod variants;
pub mod verify;
pub mod wire;

pub use cluster::*;
pub use control::Control;
pub use cycles::*;
pub use diagnostic::*;
pub use names::*;
pub use network::*;
pub use problem::*;
pub use variants::*;
