//! Who sends and receives what, taken straight from the elements of the files. The guard against losses compares it
//! before and after an edit, so it must not come from the reader, whose blind spots it is there to cover.

use std::borrow::Cow;

use varislot_core::{Origin, VariantSet};
use varislot_xml_edit::Node;

/// What identifies an element in all files of a project: its path or its id.
pub type Key<'a> = Cow<'a, str>;

#[derive(Default)]
pub struct Wiring<'a> {
    pub frames: Vec<WiredFrame<'a>>,
    pub wishes: Vec<Wish<'a>>,
    /// Whether wishes are elements of their own, which no edit of a frame may take away.
    pub keeps_wishes: bool,
}

/// One frame triggering.
pub struct WiredFrame<'a> {
    pub node: Node<'a>,
    pub channel: Key<'a>,
    pub ports: Vec<WiredPort<'a>>,
    /// Its PDUs, and the signals that varislot placed in them.
    pub load: Vec<Load<'a>>,
}

pub struct WiredPort<'a> {
    pub end: End<'a>,
    pub variants: VariantSet,
    /// Whether it is there only for what its ECU names by other ports or entries, and says nothing by itself.
    pub is_for_wishes: bool,
}

/// An ECU as a sender or as a receiver.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct End<'a> {
    pub ecu: Key<'a>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Sender,
    Receiver,
}

pub struct Load<'a> {
    pub key: Key<'a>,
    /// Those in which the frame carries it and the files still ask for it on this channel.
    pub variants: VariantSet,
    /// Whether varislot made it around signals, which count in its place.
    pub may_go: bool,
}

/// A port by which an ECU says that it sends or receives a PDU, a signal in it, or a signal that varislot places.
pub struct Wish<'a> {
    pub subject: Key<'a>,
    pub channel: Key<'a>,
    pub port: WiredPort<'a>,
}

/// A named element, with the variants that have it.
pub struct Target {
    pub key: String,
    pub variants: VariantSet,
}

/// A reference to an element that some of the reference's variants lack.
pub struct Dangling {
    pub origin: Origin,
    pub element: String,
    pub target: Target,
}
