//! The format-neutral part of varislot: network model, scheduler, framing and verifier.

mod bus_timing;
mod channels;
mod cluster;
mod collecting;
mod control;
mod cycles;
mod delay;
pub mod description;
mod details;
mod diagnostic;
pub mod diff;
pub mod explore;
pub mod footprint;
mod frame_details;
pub mod generate;
pub mod holding;
mod label;
pub mod load;
mod names;
mod network;
mod parameter;
pub mod plan;
mod problem;
pub mod protocol;
mod reservations;
mod routes;
mod shared_slots;
mod short_window;
pub mod solve;
mod spacing;
pub mod suggest;
mod transport;
mod turns;
mod variants;
pub mod verify;
mod waiting;
pub mod wire;

pub use bus_timing::{BusTiming, Parameters};
pub use channels::{Channel, Channels, Presence};
pub use cluster::{Cluster, MAX_CYCLE_NS, MAX_PAYLOAD_BITS, MAX_STATIC_SLOTS};
pub use collecting::Collection;
pub use control::{Control, Progress};
pub use cycles::{CYCLES, Repetition, Timing, show_time};
pub use delay::Delay;
pub use details::{Details, Values};
pub use diagnostic::{Diagnostic, Origin, Severity, count, has_errors, list};
pub use frame_details::{ChosenTriggering, FrameDetails, MappingName, PortName};
pub use label::Label;
pub use names::{NamePatterns, Namespace, identifier};
pub use network::{
    Cargo, CycleRule, Ecu, Expectation, Frame, FrameDefinition, FrameTiming, InnerWait, KeySlot, MAX_ITEMS,
    MAX_VARIANTS, Mapping, Network, ONLY_VARIANT, Pdu, PduKind, Route, Selection, Shape, Signal, SignalMapping,
    is_routed, reach,
};
pub use parameter::{Parameter, Unit};
pub use problem::{Claim, EcuSet, Expected, Hold, Item, Mark, Oversampling, Placement, Problem, Schedule};
pub use reservations::{EcuSlot, ReservedSlot};
pub use short_window::{ShortWindow, Stretch};
pub use spacing::Spacing;
pub use transport::{Piece, Transport};
pub use turns::Turn;
pub use variants::{PerVariant, VariantSet, classes, ones};
pub use varislot_interruption as interruption;
pub use waiting::limit_waiting;
