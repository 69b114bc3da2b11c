//! Typed results as text, Markdown, CSV and HTML.

mod csv;
mod html;
mod markdown;
mod messages;
mod phrases;
mod text;

pub use csv::{matrix, timing_table};
pub use html::{exploration_page, schedule_page};
pub use messages::{messages, printable};
pub use text::{Saved, summary};
