//! The interface between the engine and a file format. Each format is one crate that implements [`Adapter`].

mod audit;
mod content;
mod export;
mod interface;
mod parameter;
pub mod wiring;

pub use audit::Audit;

pub use content::{Content, Source};
pub use export::{ExportOptions, Exported, FibexVersion};
pub use interface::{Adapter, BoundFile, BoundVariant, Format, Layout, Opened, ReadOptions};
pub use parameter::{parameter_text, parameter_value};
