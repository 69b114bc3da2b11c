//! Frame triggerings with their frames and ports.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use varislot_core::{Channel, CycleRule, Frame, FrameTiming, Label, Mapping, Network};
use varislot_xml_edit::Node;

use super::Reader;
use crate::file::{id, origin, short_name};

#[derive(Clone, Copy)]
pub struct Port<'a> {
    pub node: Node<'a>,
    pub ecu: usize,
    pub is_sender: bool,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn read_frames(&mut self, channel: Channel, node: Node<'a>, mut ports: FxHashMap<u32, Vec<Port<'a>>>) {
        let file = self.file;
        for triggering in node.find_all("FRAME-TRIGGERINGS/FRAME-TRIGGERING") {
            let label = Label {
                name: String::new(),
                key: id(triggering),
                origin: origin(triggering),
            };
            let mut frame = Frame::new(label, channel, file.variants.clone(), 0);
            frame.timings = triggering
                .find_all("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING")
                .into_iter()
                .filter_map(|timing| self.timing(timing))
                .collect();
            let (ports, is_dynamic) = (
                ports.remove(&triggering.id()).unwrap_or_default(),
                self.network.is_dynamic(&frame),
            );
            let mut read = || self.read_frame(triggering, &mut frame, &ports);
            if let Some(node) = if is_dynamic { file.leniently(read) } else { read() } {
                self.network.frames.push(frame);
                self.links.frames.push((triggering, node, ports));
            }
        }
    }

    fn timing(&self, node: Node<'a>) -> Option<FrameTiming> {
        let cycles = match ["BASE-CYCLE", "CYCLE-REPETITION", "CYCLE-COUNTER"].map(|name| node.child(name)) {
            [Some(base), Some(repetition), _] => CycleRule::Repeated {
                base: self.file.number(base)?,
                repetition: self.file.number(repetition)?,
            },
            [_, _, Some(counter)] => CycleRule::Counter(self.file.number(counter)?),
            _ => CycleRule::Missing,
        };
        Some(FrameTiming {
            slot: self.file.required_number(node, "SLOT-ID")?,
            cycles,
        })
    }

    /// Returns the FRAME element.
    fn read_frame(&mut self, triggering: Node<'a>, frame: &mut Frame, ports: &[Port<'a>]) -> Option<Node<'a>> {
        let (file, node) = (self.file, self.file.target(triggering, "FRAME-REF")?);
        (frame.label.name, frame.bits) = (
            short_name(node),
            8 * file.required_number(node, "BYTE-LENGTH").unwrap_or(0),
        );
        let instances = node.find_all("PDU-INSTANCES/PDU-INSTANCE");
        let has_signals = node.child("SIGNAL-INSTANCES").is_some() || node.child("MULTIPLEXER").is_some();
        let mapping = |pdu| Mapping {
            bit_offset: 0,
            pdu,
            update_bit: None,
            variants: file.variants.clone(),
            big_endian: false,
        };
        if instances.is_empty()
            && (has_signals
                || file
                    .root
                    .attribute("VERSION")
                    .is_some_and(|version| version.starts_with('2')))
        {
            frame.mappings.push(mapping(self.pdu(node)));
        }
        for &instance in &instances {
            let (Some(pdu), Some(position)) = (
                file.target(instance, "PDU-REF"),
                file.required_number(instance, "BIT-POSITION"),
            ) else {
                continue;
            };
            let big_endian = file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER");
            let update_bit = instance
                .child("PDU-UPDATE-BIT-POSITION")
                .and_then(|bit| file.number(bit));
            let bit_offset = if big_endian && position % 8 == 7 {
                position - 7
            } else {
                position
            };
            frame.mappings.push(Mapping {
                bit_offset,
                update_bit,
                big_endian,
                ..mapping(self.pdu(pdu))
            });
        }
        let is_usual = |reference: &Node| {
            reference
                .parent()
                .is_some_and(|parent| parent.is("FRAME-TRIGGERING") || parent.name().ends_with("PUT-PORT"))
        };
        let is_entangled = [id(node), id(triggering)]
            .iter()
            .filter_map(|id| file.references.get(id))
            .flatten()
            .any(|reference| !is_usual(reference));
        frame.foreign =
            self.settle_last_byte_positions(frame) || is_entangled || (has_signals && !instances.is_empty());
        for mapping in &frame.mappings {
            // A PDU's own triggering speaks for it; the frame's period is only that of its fastest PDU.
            if !self
                .links
                .pdu_triggerings
                .contains_key(&(self.index, mapping.pdu, frame.channel))
                || self.network.pdus[mapping.pdu].timing.period_ns.is_none()
            {
                self.read_period(mapping.pdu, triggering);
            }
        }
        ports.iter().for_each(|port| self.read_port(port, frame));
        Some(node)
    }

    /// Some exporters name a big-endian PDU by its last byte. Where only that reading fits the frame, it is taken,
    /// and the frame is left as it is.
    fn settle_last_byte_positions(&self, frame: &mut Frame) -> bool {
        let bits = |mapping: &Mapping| self.network.pdus[mapping.pdu].bits;
        let overflows = frame
            .mappings
            .iter()
            .any(|mapping| mapping.bit_offset + bits(mapping) > frame.bits);
        let fits =
            |mapping: &Mapping| mapping.big_endian && (bits(mapping)..=frame.bits).contains(&(mapping.bit_offset + 8));
        let applies = overflows && frame.mappings.iter().all(fits);
        frame
            .mappings
            .iter_mut()
            .filter(|_| applies)
            .for_each(|mapping| mapping.bit_offset = mapping.bit_offset + 8 - bits(mapping));
        applies
    }

    fn read_port(&mut self, port: &Port<'a>, frame: &mut Frame) {
        let (file, channel) = (self.file, frame.channel.index());
        if port.is_sender {
            &mut frame.senders
        } else {
            &mut frame.receivers
        }
        .add(port.ecu, &file.variants);
        let included = port.node.find_all("INCLUDED-PDUS/INCLUDED-PDU");
        for pdu in included
            .iter()
            .filter_map(|&entry| file.optional_target(file.target(entry, "PDU-TRIGGERING-REF")?, "PDU-REF"))
        {
            let pdu = self.pdu(pdu);
            let route = &mut self.network.pdus[pdu].routes[channel];
            if port.is_sender {
                &mut route.senders
            } else {
                &mut route.receivers
            }
            .add(port.ecu, &file.variants);
        }
        for mapping in frame.mappings.iter().filter(|_| included.is_empty() && !port.is_sender) {
            self.network.pdus[mapping.pdu].routes[channel]
                .inherited
                .add(port.ecu, &file.variants);
        }
    }
}

/// In the bit layout a signal gets its rate from being in the PDUs of several frames of one slot.
/// Moving those PDUs one by one would break that, so their frames stay as they are.
pub fn hold_bit_level_frames(network: &mut Network) {
    let mut carriers: BTreeMap<_, Vec<(usize, usize)>> = BTreeMap::new();
    for (index, frame) in network.static_frames() {
        for (timing, mapping) in frame
            .timings
            .iter()
            .flat_map(|timing| frame.mappings.iter().map(move |mapping| (timing, mapping)))
        {
            for signal in network.pdus[mapping.pdu]
                .contents
                .iter()
                .filter(|signal| signal.variants.intersects(&frame.variants))
            {
                carriers
                    .entry((frame.variants.first(), frame.channel, timing.slot, signal.signal))
                    .or_default()
                    .push((mapping.pdu, index));
            }
        }
    }
    for users in carriers
        .values()
        .filter(|users| users.iter().any(|(pdu, _)| *pdu != users[0].0))
    {
        users
            .iter()
            .for_each(|&(_, frame)| network.frames[frame].foreign = true);
    }
}
