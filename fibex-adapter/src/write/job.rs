//! One cluster's share of the work on one file.

use varislot_core::plan::FrameEdit;
use varislot_core::{Frame, NamePatterns, Network, PduKind};

use crate::file::{File, id};
use crate::links::{FileLinks, FrameLink};

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub file: &'a File<'a>,
    pub patterns: &'a NamePatterns,
    /// The network as it was read.
    pub network: &'a Network,
    /// The same with the senders and receivers that it has inherited from a baseline.
    pub planned: &'a Network,
    pub edits: &'a [FrameEdit],
    pub links: &'a FileLinks<'a>,
    /// One for each frame of the network, whichever file has it.
    pub frames: &'a [FrameLink<'a>],
}

impl<'a> Job<'a> {
    /// For a FRAME that is scheduled whole, its old triggerings in this file. A further slot takes after them.
    pub fn other_slots(self, wanted: &Frame) -> Vec<(&'a Frame, &'a FrameLink<'a>)> {
        let mut pdus = wanted.mappings.iter().map(|mapping| mapping.pdu);
        let whole = pdus.find(|&pdu| self.network.pdus[pdu].kind == PduKind::WholeFrame);
        let Some(definition) = whole.and_then(|pdu| self.links.pdus.get(&pdu)) else {
            return Vec::new();
        };
        let all = self.network.frames.iter().zip(self.frames);
        all.filter(|(old, link)| old.variants == self.file.variants && link.definition.id() == definition.id())
            .collect()
    }

    pub fn pdu_id(self, pdu: usize) -> String {
        self.links.pdus.get(&pdu).map(|&node| id(node)).unwrap_or_default()
    }
}
