//! Marks what a reader does not understand, so that scheduling leaves it alone, and says what that means.

mod key_slots;
mod votes;

use crate::{Label, Network, is_routed};
pub use key_slots::{hold_key_slot_only_frames, respect_unattached_key_slot};
pub use votes::{hold_for_dynamic_segment, hold_unframed_votes};

/// A part of a network, by its index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The cluster, a channel or an ECU: nothing that could be held.
    Bus,
    Frame(usize),
    Pdu(usize),
    Signal(usize),
}

/// Each method returns the consequence as the end of a sentence, or `None` if the static segment is not concerned.
pub struct Holder<'n> {
    network: &'n mut Network,
    carriers: Vec<Vec<usize>>,
    /// For each PDU, those that it travels in.
    wrappers: Vec<Vec<usize>>,
    is_framed: Vec<bool>,
}

impl<'n> Holder<'n> {
    pub fn new(network: &'n mut Network) -> Self {
        let mut wrappers = vec![Vec::new(); network.pdus.len()];
        for (outer, pdu) in network.pdus.iter().enumerate() {
            for &inner in &pdu.inner_pdus {
                wrappers[inner].push(outer);
            }
        }
        let mut carriers = network.carriers();
        for (outer, pdu) in network.pdus.iter().enumerate() {
            for &signal in &pdu.inner_signals {
                carriers[signal].push(outer);
            }
        }
        let mut is_framed = vec![false; network.pdus.len()];
        for (_, frame) in network.static_frames() {
            for mapping in &frame.mappings {
                is_framed[mapping.pdu] = true;
            }
        }
        Self {
            network,
            carriers,
            wrappers,
            is_framed,
        }
    }

    /// For a part whose meaning is in doubt.
    pub fn hold(&mut self, part: Part) -> Option<String> {
        match part {
            Part::Bus => Some("the schedule does not take it into account".to_owned()),
            Part::Frame(frame) => self.hold_frame(frame),
            Part::Pdu(pdu) => {
                let mut pdus = self.wrappers[pdu].clone();
                pdus.push(pdu);
                self.hold_pdus(&pdus)
            }
            Part::Signal(signal) => self.hold_signal(signal),
        }
    }

    /// For an element of a part that says more than the network does. It matters if the network is a baseline.
    pub fn note_uncopied(&mut self, part: Part, element: Label) {
        if let Part::Frame(frame) = part {
            self.network.frames[frame].details.uncopied.get_or_insert(element);
        }
    }

    /// For a part that must only go on existing.
    pub fn anchor(&mut self, part: Part) -> Option<String> {
        match part {
            Part::Frame(frame) => self.hold_frame(frame),
            Part::Signal(index) if self.network.is_loose(index, &self.carriers[index]) => {
                let signal = &mut self.network.signals[index];
                signal.held = true;
                Some(format!("{} stays in its PDU", signal.label.name))
            }
            Part::Bus | Part::Pdu(_) | Part::Signal(_) => None,
        }
    }

    fn hold_frame(&mut self, index: usize) -> Option<String> {
        if self.network.is_dynamic(&self.network.frames[index]) {
            return None;
        }
        let frame = &mut self.network.frames[index];
        frame.foreign = true;
        Some(format!("{} stays as it is, with its PDUs", frame.label.name))
    }

    fn hold_pdus(&mut self, pdus: &[usize]) -> Option<String> {
        let mut consequence = None;
        for &index in pdus {
            let pdu = &mut self.network.pdus[index];
            if !is_routed(&pdu.routes) {
                continue;
            }
            pdu.held = true;
            let fate = if self.is_framed[index] {
                "stays as it is, with its frames"
            } else {
                "gets no new place"
            };
            consequence.get_or_insert(format!("{} {fate}", pdu.label.name));
        }
        consequence
    }

    fn hold_signal(&mut self, index: usize) -> Option<String> {
        let signal = &mut self.network.signals[index];
        signal.held = true;
        if self.carriers[index].is_empty() {
            return is_routed(&signal.routes).then(|| format!("{} gets no PDU", signal.label.name));
        }
        self.hold_pdus(&self.carriers[index].clone())
    }
}
