//! libvarislot: a C ABI and an `abi_stable` root module around the engine. Both only ever grow.

mod c_api;
mod job;
mod module;

pub use c_api::VARISLOT_ABI_VERSION;
pub use module::{Document, Module, ModuleRef, Progress, Reply, linked};
