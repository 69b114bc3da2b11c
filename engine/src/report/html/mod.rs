//! Self-contained HTML pages.

mod chart;
mod delays;
mod exploration;
mod markup;
mod schedule;

pub use exploration::exploration_page;
pub use schedule::schedule_page;
