//! The interface between the engine and a file format. Each format is one crate that implements [`Adapter`].

mod audit;
mod content;
mod encodings;
mod export;
mod findings;
mod interface;
mod parameter;
mod scales;
mod unread;
pub mod wiring;

pub use audit::Audit;

pub use content::{Content, Source};
pub use encodings::{encoding_of_word, word_of_encoding};
pub use export::{ExportOptions, Exported, FibexVersion};
pub use findings::Findings;
pub use interface::{Adapter, BoundFile, BoundVariant, Format, Layout, Opened, ReadOptions};
pub use parameter::{parameter_text, parameter_value};
pub use scales::{Spelling, Unreadable, read_constant, read_number, read_range, read_scale, read_validity};
pub use unread::{Known, running_text};
