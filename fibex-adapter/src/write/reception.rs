//! Which PDUs of a frame an ECU's port can list. Listing a PDU makes the ECU a receiver of all that PDU's frames.

use varislot_core::{Frame, PerVariant, Route};

use super::job::Job;

/// One ECU as a receiver of a frame.
#[derive(Clone, Copy)]
pub struct Reception<'f, 'a> {
    pub job: Job<'a>,
    pub frame: &'f Frame,
    pub ecu: usize,
}

impl<'a> Reception<'_, 'a> {
    /// Whether the ECU names the PDU, or has it from complete frames and misses none of those.
    pub fn can_list(self, pdu: usize) -> bool {
        let hears_all = || self.heard_all_frames(pdu) || self.will_hear_all_frames(pdu);
        self.is_among(&self.route(pdu).receivers) || (self.takes_with_frames(pdu) && hears_all())
    }

    /// Whether the ECU has the PDU from a port that takes a complete frame.
    pub fn takes_with_frames(self, pdu: usize) -> bool {
        self.is_among(&self.route(pdu).inherited)
    }

    /// Whether the frame has a PDU for the ECU that cannot be listed. The `unwanted` ones did not reach it here before.
    pub fn needs_complete_frame(self, unwanted: &[usize]) -> bool {
        let mut pdus = self.frame.mappings.iter().map(|mapping| mapping.pdu);
        pdus.any(|pdu| !unwanted.contains(&pdu) && self.takes_with_frames(pdu) && !self.can_list(pdu))
    }

    fn heard_all_frames(self, pdu: usize) -> bool {
        let mut old_frames = self.job.network.frames.iter();
        !old_frames.any(|frame| self.misses(frame, pdu))
    }

    fn will_hear_all_frames(self, pdu: usize) -> bool {
        let edits = self.job.edits;
        let is_edited = |index: usize| edits.iter().any(|edit| edit.existing == Some(index));
        let mut old_frames = self.job.network.frames.iter().enumerate();
        let mut new_frames = edits.iter().filter_map(|edit| edit.wanted.as_ref());
        !old_frames.any(|(index, frame)| self.misses(frame, pdu) && !is_edited(index))
            && !new_frames.any(|frame| self.misses(frame, pdu))
    }

    /// Whether the frame has the PDU on this channel of this file, and does not reach the ECU.
    fn misses(self, frame: &Frame, pdu: usize) -> bool {
        frame.channel == self.frame.channel
            && frame.variants == self.job.file.variants
            && frame.mappings.iter().any(|mapping| mapping.pdu == pdu)
            && !self.is_among(&frame.receivers)
    }

    fn route(self, pdu: usize) -> &'a Route {
        &self.job.planned.pdus[pdu].routes[self.frame.channel.index()]
    }

    fn is_among(self, ecus: &PerVariant<usize>) -> bool {
        ecus.of(&self.ecu).intersects(&self.job.file.variants)
    }
}
