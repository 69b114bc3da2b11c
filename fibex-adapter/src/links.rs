//! Where the parts of a network are in the files. Reading finds that out, and writing needs it.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::Channel;
use varislot_xml_edit::Node;

use crate::elements::Direction;

#[derive(Default)]
pub struct Links<'a> {
    /// For each scope that has the cluster, the one file that has it.
    pub files: FxHashMap<usize, FileLinks<'a>>,
    /// One for each frame of the network.
    pub frames: Vec<FrameLink<'a>>,
    /// The index of each ECU, PDU and signal, by element name and key.
    pub ids: FxHashMap<(&'a str, String), usize>,
}

/// ECUs and PDUs go by their index in the network.
#[derive(Default)]
pub struct FileLinks<'a> {
    /// The index of the file.
    pub file: usize,
    pub cluster: Option<Node<'a>>,
    pub channels: [Option<Node<'a>>; 2],
    /// By ECU and channel.
    pub connectors: FxHashMap<(usize, Channel), Node<'a>>,
    /// A PDU, or in a format without PDUs its frame.
    pub pdus: FxHashMap<usize, Node<'a>>,
    /// The parts of each multiplexed PDU, at any depth.
    pub parts: FxHashMap<usize, FxHashSet<usize>>,
    /// By PDU and channel. Some tools write one for each frame.
    pub pdu_triggerings: FxHashMap<(usize, Channel), Vec<Node<'a>>>,
}

pub struct FrameLink<'a> {
    pub triggering: Node<'a>,
    /// The FRAME.
    pub definition: Node<'a>,
    pub ports: Vec<Port<'a>>,
}

#[derive(Clone, Copy)]
pub struct Port<'a> {
    pub node: Node<'a>,
    pub ecu: usize,
    pub direction: Direction,
}
