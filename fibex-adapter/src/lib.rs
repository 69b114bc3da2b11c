//! FIBEX 2.0, 3.x and 4.x to and from the network model.

mod adapter;
mod audit;
mod counting;
mod describe;
mod elements;
mod export;
mod file;
mod links;
mod parameters;
mod purposes;
mod read;
mod reading;
mod vocabulary;
mod write;

pub use adapter::Fibex;

pub use read::{Source, prepare, read};
pub use reading::Reading;
