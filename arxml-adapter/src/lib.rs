//! ARXML, from AUTOSAR 4.0 on, to and from the network model.

mod adapter;
mod audit;
mod bind;
mod data_mappings;
mod describe;
mod elements;
mod export;
mod facts;
mod file_sets;
mod index;
mod links;
mod listing;
mod mappings;
mod model;
mod parameters;
mod parts;
mod pdu_groups;
mod project;
mod read;
mod schema;
mod source;
mod strangers;
mod variants;
mod vocabulary;
mod write;

pub use adapter::Arxml;
pub use project::Project;
pub use read::{ReadOptions, Reading};
pub use schema::{prepare, strict_faults};

pub use source::Source;
