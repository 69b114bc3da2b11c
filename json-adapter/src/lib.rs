//! The varislot/1 format: a problem, which with its placements filled in is a schedule.

mod adapter;
mod entries;
mod export;
mod frames;
mod items;
mod one_pass;
mod parser;
mod positions;
mod read;
mod text;
mod write;

pub use adapter::Json;
pub use export::of_product_line;
