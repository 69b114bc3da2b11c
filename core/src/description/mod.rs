//! What a bus means beyond its schedule. Only an export needs it, so only an export has it read.

mod coding;
mod content;
mod facts;
mod lookup;
mod losses;
mod plain;
mod segments;

pub use coding::{Bound, Coding, Domain, Encoding, Limit, Meaning, Number, Range, Ratio, Scale, Validity};
pub use content::{
    Alternative, Description, EcuFacts, Field, FrameFacts, Group, Multiplexer, PduContent, PlacedSignal, Prose,
    Purpose, SignalFacts, Transmission,
};
pub use facts::{Fact, name_missing};
pub use lookup::{Reception, Variant};
pub use losses::Losses;
pub use plain::of_contents;
