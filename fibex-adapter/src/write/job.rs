//! One cluster's share of the work on one file.

use varislot_core::{NamePatterns, Network};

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
    pub links: &'a FileLinks<'a>,
    /// One for each frame of the network, whichever file has it.
    pub frames: &'a [FrameLink<'a>],
}

impl Job<'_> {
    pub fn pdu_id(self, pdu: usize) -> String {
        self.links.pdus.get(&pdu).map(|&node| id(node)).unwrap_or_default()
    }
}
