//! Frame triggerings with their frames and ports.

use rustc_hash::FxHashMap;
use varislot_core::plan::framing::link_definition;
use varislot_core::{
    Channel, CycleRule, Diagnostic, Frame, FrameTiming, Label, Mapping, MappingName, PduKind, PortName, Selection, list,
};
use varislot_xml_edit::{Node, ValueReader};

use super::ecus::Ports;
use super::reader::Reader;
use super::{deleted, pdus};
use crate::elements::{Anchor, Direction};
use crate::file::{File, id, origin, short_name};
use crate::links::{FrameLink, Port};
use crate::purposes::is_of_a_protocol;

pub fn read_triggerings<'a>(reader: &mut Reader<'_, 'a>, channel: Channel, node: Node<'a>, mut ports: Ports<'a>) {
    let file = reader.file;
    for triggering in node.find_all("FRAME-TRIGGERINGS/FRAME-TRIGGERING") {
        let label = Label {
            name: String::new(),
            key: id(triggering),
            origin: origin(triggering),
        };
        let mut frame = Frame::new(label, channel, file.variants.clone(), 0);
        let timings = triggering.find_all("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING");
        frame.timings = timings.into_iter().filter_map(|node| timing(file, node)).collect();
        let ports = ports.remove(&triggering.id()).unwrap_or_default();

        // Scheduling does not need the dynamic segment, so faults there are passed over.
        if reader.network.is_dynamic(&frame) {
            file.leniently(|| add_frame(reader, triggering, frame, ports));
        } else {
            add_frame(reader, triggering, frame, ports);
        }
    }
}

fn timing(file: &File, node: Node) -> Option<FrameTiming> {
    let cycles = cycle_rule(file, node)?;
    let slot = file.required_number(node, "SLOT-ID")?;
    Some(FrameTiming { slot, cycles })
}

fn cycle_rule(file: &File, timing: Node) -> Option<CycleRule> {
    if let Some(base) = timing.child("BASE-CYCLE")
        && let Some(repetition) = timing.child("CYCLE-REPETITION")
    {
        return Some(CycleRule::Repeated {
            base: file.number(base)?,
            repetition: file.number(repetition)?,
        });
    }
    match timing.child("CYCLE-COUNTER") {
        Some(counter) => file.number(counter).map(CycleRule::Counter),
        None => Some(CycleRule::Missing),
    }
}

/// Completes a frame that has only its timings, and adds it to the network.
fn add_frame<'a>(reader: &mut Reader<'_, 'a>, triggering: Node<'a>, mut frame: Frame, ports: Vec<Port<'a>>) {
    let file = reader.file;
    let Some(definition) = file.target(triggering, "FRAME-REF") else {
        return;
    };
    frame.label.name = short_name(definition);
    frame.bits = 8 * file.required_number(definition, "BYTE-LENGTH").unwrap_or(0);
    frame.details.definition = id(definition);
    let deleted = deleted::instances(file, definition, &ports);
    if !deleted.is_empty() && !reader.network.is_dynamic(&frame) {
        frame.details.has_remains = true;
        file.report_all(
            deleted
                .iter()
                .map(|&instance| deleted::violation(&frame, instance))
                .collect(),
        );
    }
    read_content(reader, definition, &deleted, &mut frame);

    let kind = definition.text_at("FRAME-TYPE");
    frame.details.protocol = kind.filter(|word| is_of_a_protocol(word));
    let is_nm_frame = frame.details.protocol.as_deref() == Some("NM");
    frame.preamble = is_nm_frame && reader.network.cluster.nm_vector_bits > 0 && !reader.network.is_dynamic(&frame);
    lend_period(reader, triggering, &mut frame);
    for port in &ports {
        read_port(reader, port, &mut frame);
    }

    reader.network.frames.push(frame);
    reader.frames.push(FrameLink {
        triggering,
        definition,
        ports,
    });
}

/// A frame without PDUs counts as a PDU itself if it holds signals, or if its version of FIBEX has no PDUs.
fn read_content<'a>(reader: &mut Reader<'_, 'a>, definition: Node<'a>, deleted: &[Node], frame: &mut Frame) {
    let file = reader.file;
    let instances = definition.find_all("PDU-INSTANCES/PDU-INSTANCE");
    let has_signals = definition.child("SIGNAL-INSTANCES").is_some() || definition.child("MULTIPLEXER").is_some();

    if !instances.is_empty() {
        frame.foreign = has_signals;
        for instance in instances {
            if deleted.iter().any(|gone| gone.id() == instance.id()) {
                continue;
            }
            if let Some(mapping) = mapping(reader, instance) {
                let name = id(instance);
                frame.details.mappings.push(MappingName {
                    pdu: mapping.pdu,
                    name,
                    variants: mapping.variants.clone(),
                });
                frame.mappings.push(mapping);
            }
        }
    } else if has_signals
        || file
            .root
            .attribute("VERSION")
            .is_some_and(|version| version.starts_with('2'))
    {
        frame.mappings.push(Mapping {
            bit_offset: 0,
            pdu: pdus::index_of(reader, definition),
            update_bit: None,
            variants: file.variants.clone(),
            big_endian: false,
        });
    }
}

fn mapping<'a>(reader: &mut Reader<'_, 'a>, instance: Node<'a>) -> Option<Mapping> {
    let file = reader.file;
    // Both are read before either can end the function, so that both faults are reported.
    let pdu = file.target(instance, "PDU-REF");
    let position = file.required_number(instance, "BIT-POSITION");
    let pdu = pdu?;
    let position = position?;

    let big_endian = file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER");
    let anchor = if big_endian {
        Anchor::big_endian_at(position)
    } else {
        Anchor::LittleEndian
    };
    let update_bit = file.optional_number(instance, "PDU-UPDATE-BIT-POSITION");
    Some(Mapping {
        bit_offset: position - anchor.shift(),
        pdu: pdus::index_of(reader, pdu),
        update_bit,
        variants: file.variants.clone(),
        big_endian,
    })
}

/// A PDU's own triggering speaks for it; the frame's period is only that of its fastest PDU.
/// A PDU that has its period from the frame's triggering alone would lose it by a move, so that frame is held.
fn lend_period(reader: &mut Reader, triggering: Node, frame: &mut Frame) {
    let mut borrowers = Vec::new();
    for mapping in &frame.mappings {
        let has_triggering = reader.links.pdu_triggerings.contains_key(&(mapping.pdu, frame.channel));
        let pdu = &mut reader.network.pdus[mapping.pdu];
        if !has_triggering || !pdu.periods.variants().intersects(&reader.file.variants) {
            pdus::add_periods(reader.file, triggering, pdu);
            if pdu.kind != PduKind::WholeFrame && triggering.find("TIMINGS/CYCLIC-TIMING").is_some() {
                borrowers.push(pdu.label.name.clone());
            }
        }
    }

    if !borrowers.is_empty() && !reader.network.is_dynamic(frame) {
        frame.foreign = true;
        let message = format!(
            "only this triggering gives {} a period, so {} stays as it is; a period on a PDU-TRIGGERING frees it",
            list(borrowers),
            frame.label.name
        );
        reader
            .file
            .report_all(vec![Diagnostic::note("held", &frame.label.origin, message)]);
    }
}

fn read_port<'a>(reader: &mut Reader<'_, 'a>, port: &Port<'a>, frame: &mut Frame) {
    let file = reader.file;
    let channel = frame.channel.index();
    match port.direction {
        Direction::Out => frame.senders.add(port.ecu, &file.variants),
        Direction::In => frame.receivers.add(port.ecu, &file.variants),
    }

    let mut entries = port.node.find_all("INCLUDED-PDUS/INCLUDED-PDU");
    frame.details.ports.push(PortName {
        ecu: port.ecu,
        is_sending: port.direction == Direction::Out,
        name: id(port.node),
        // A port that lists PDUs is there for them alone.
        is_own: !entries.is_empty(),
    });
    if entries.is_empty() && port.direction == Direction::In {
        for mapping in &frame.mappings {
            reader.network.pdus[mapping.pdu].routes[channel]
                .inherited
                .add(port.ecu, &file.variants);
        }
    }

    if frame.details.has_remains {
        entries.retain(|&entry| !deleted::is_entry_for_deleted(file, entry));
    }
    for entry in entries {
        let triggering = file.target(entry, "PDU-TRIGGERING-REF");
        let Some(pdu) = triggering.and_then(|triggering| file.optional_target(triggering, "PDU-REF")) else {
            continue;
        };
        let pdu = pdus::index_of(reader, pdu);
        reader.network.pdus[pdu].selections.push(Selection {
            ecu: port.ecu,
            channel: frame.channel,
            variants: file.variants.clone(),
            signals: listed_signals(file, entry),
        });
        let route = &mut reader.network.pdus[pdu].routes[channel];
        match port.direction {
            Direction::Out => route.senders.add(port.ecu, &file.variants),
            Direction::In => route.receivers.add(port.ecu, &file.variants),
        }
    }
}

/// The names of the signals that an INCLUDED-PDU lists.
fn listed_signals<'a>(file: &File<'a>, entry: Node<'a>) -> Vec<String> {
    let references = entry.descendants().filter(|node| node.is("SIGNAL-INSTANCE-REF"));
    let instances = references.filter_map(|reference| file.leniently(|| file.resolve(reference)));
    let signals = instances.filter_map(|instance| file.optional_target(instance, "SIGNAL-REF"));
    signals.map(short_name).collect()
}

/// Tells the network which of this file's frames, those from `first_frame` on, share a FRAME.
pub fn link_definitions(reader: &mut Reader, first_frame: usize) {
    let mut sharers_of_definition: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    let mut frame_of_triggering = FxHashMap::default();
    for (frame, link) in reader.frames.iter().enumerate().skip(first_frame) {
        sharers_of_definition
            .entry(link.definition.id())
            .or_default()
            .push(frame);
        frame_of_triggering.entry(link.triggering.id()).or_insert(frame);
    }

    for sharers in sharers_of_definition.values() {
        let references = reader.file.references_to(reader.frames[sharers[0]].definition);
        let referrers: Vec<Option<usize>> = references
            .iter()
            .map(|reference| frame_of_triggering.get(&reference.parent()?.id()).copied())
            .collect();
        link_definition(&mut reader.network.frames, sharers, &referrers);
    }
}
