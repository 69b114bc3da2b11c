//! Where the parts of a network are in the files. Reading finds that out, and writing needs it.

use rustc_hash::FxHashMap;
use varislot_core::Channel;

use crate::elements::Direction;
use crate::file_sets::FileSet;
use crate::index::{El, PathId};
use crate::model::Model;

/// The lists have the order of the network's.
#[derive(Default)]
pub struct Links<'a> {
    pub channels: [Option<PathId>; 2],
    pub ecus: Vec<PathId>,
    /// By ECU and channel.
    pub connectors: FxHashMap<(usize, Channel), PathId>,
    /// The index among the network's ECUs of the node behind each connector.
    pub nodes: FxHashMap<PathId, usize>,
    pub pdus: Vec<PathId>,
    pub signals: Vec<PathId>,
    pub groups: Vec<PathId>,
    /// The triggerings of each PDU, signal and signal group on each channel.
    pub triggerings: FxHashMap<(PathId, Channel), Vec<PathId>>,
    pub frames: Vec<FrameLink<'a>>,
    /// The paths of the PDUs that frames still map, though the user has deleted them.
    pub deleted_pdus: Vec<String>,
    pub spare_ports: Vec<SparePort<'a>>,
    /// For a PDU that something beyond this bus relies on, one reference that shows it.
    pub referrers: FxHashMap<PathId, El<'a>>,
}

pub struct FrameLink<'a> {
    /// The FLEXRAY-FRAME.
    pub definition: PathId,
    /// The elements of its triggering: twins, and copies in other files. There is at least one.
    pub triggerings: Vec<El<'a>>,
    /// The files that say what it is in its variants.
    pub files: FileSet,
}

/// A port that varislot made for a guest of the PDU, and that no triggering refers to any more.
pub struct SparePort<'a> {
    pub el: El<'a>,
    pub ecu: usize,
    pub pdu: usize,
}

impl Links<'_> {
    pub fn channel(&self, channel: Channel) -> Option<PathId> {
        self.channels[channel.index()]
    }

    pub fn connectors_of(&self, ecu: usize) -> Vec<PathId> {
        let own = self.nodes.iter().filter(|(_, node)| **node == ecu);
        own.map(|(connector, _)| *connector).collect()
    }

    pub fn triggerings_of(&self, subject: PathId, channel: Channel) -> &[PathId] {
        self.triggerings.get(&(subject, channel)).map_or(&[], Vec::as_slice)
    }

    /// A PDU that a plan adds has none.
    pub fn pdu_triggerings(&self, pdu: usize, channel: Channel) -> &[PathId] {
        self.pdus
            .get(pdu)
            .map_or(&[], |&path| self.triggerings_of(path, channel))
    }

    pub fn add_triggering(&mut self, subject: PathId, channel: Channel, triggering: PathId) {
        self.triggerings.entry((subject, channel)).or_default().push(triggering);
    }

    /// The ECU of a port that is an input in all variants.
    pub fn receiver_at(&self, model: &Model, port: PathId) -> Option<usize> {
        let is_input = model.instances(port).all(|el| Direction::In.is_stated_by(el));
        self.nodes.get(&model.index.parent(port)).copied().filter(|_| is_input)
    }
}
