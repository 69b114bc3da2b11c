//! libvarislot: a C ABI and an `abi_stable` root module around the engine. Both only ever grow.

mod c_api;
mod job;
mod module;

pub use module::{Document, Module, ModuleRef, Progress, Reply, linked};

/// The version of the C ABI. It rises when functions are added; a host built for an earlier one keeps working.
pub const VARISLOT_ABI_VERSION: u32 = 1;
