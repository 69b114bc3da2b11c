//! PDUs with their timing and signals.

use std::collections::BTreeSet;

use varislot_core::description::Field;
use varislot_core::{Channel, Network, Pdu, SignalMapping, Turn};
use varislot_xml_edit::{Node, ValueReader, number};

use super::reader::Reader;
use super::tolerances;
use crate::file::File;
use crate::purposes::is_of_a_protocol;

/// How deep multiplexed PDUs may be packed into each other.
const MAX_DEPTH: usize = 8;

/// A cyclic timing with one of these does not always run.
pub const LIMITS: [&str; 4] = [
    "ACTIVE-CONDITION",
    "START-CONDITION",
    "STOP-CONDITION",
    "FINAL-REPETITIONS",
];

pub fn read_triggerings<'a>(reader: &mut Reader<'_, 'a>, channel: Channel, node: Node<'a>) {
    let file = reader.file;
    let forwarded = gateway_targets(file);
    for triggering in node.find_all("PDU-TRIGGERINGS/PDU-TRIGGERING") {
        let Some(target) = file.target(triggering, "PDU-REF") else {
            continue;
        };
        let index = index_of(reader, target);
        let known = reader.links.pdu_triggerings.entry((index, channel));
        known.or_default().push(triggering);

        let pdu = &mut reader.network.pdus[index];
        pdu.routes[channel.index()].variants.add(&file.variants);
        add_periods(file, triggering, pdu);
        pdu.sporadic |= forwarded.contains(&triggering.id()) || forwarded.contains(&target.id());
    }
}

/// The elements that a gateway refers to other than as a source. Such a PDU is renewed only when its source comes.
fn gateway_targets(file: &File) -> BTreeSet<u32> {
    let gateways = file.root.find_all("ELEMENTS/GATEWAYS");
    let is_source = |node: Node| node.name().starts_with("SOURCE");
    let mut targets = BTreeSet::new();
    for reference in gateways.into_iter().flat_map(Node::descendants) {
        // A gateway also names what is on other buses, which the file need not have.
        if let Some(found) = reference.attribute("ID-REF").and_then(|id| file.ids.get(&*id))
            && !is_source(reference)
            && !reference.ancestors().any(is_source)
        {
            targets.extend(found.iter().map(|target| target.id()));
        }
    }
    targets
}

/// Gives the PDU the periods of the triggering's cyclic timings. A period of zero means none.
pub fn add_periods(file: &File, triggering: Node, pdu: &mut Pdu) {
    let has = |steps: &str| triggering.find(&format!("TIMINGS/{steps}")).is_some();
    pdu.sporadic |= LIMITS.iter().any(|limit| has(&format!("CYCLIC-TIMING/{limit}")));
    pdu.event_driven |= has("EVENT-CONTROLLED-TIMING") || has("REQUEST-CONTROLLED-TIMING");

    pdu.sporadic |= pdu.event_driven && !has("CYCLIC-TIMING") && pdu.periods.is_empty();

    for range in triggering.find_all("TIMINGS/CYCLIC-TIMING/REPEATING-TIME-RANGE") {
        if let Some(value) = range.child("VALUE")
            && let Some(period @ 1..) = file.parse(value, "a duration", |text| number::nanoseconds(text, 1_000_000_000))
        {
            pdu.add_period(period, &file.variants);
            tolerances::read(file, range, period, pdu);
        }
    }
}

/// The index of a PDU, or of a frame that holds signals directly. Each file's version is read once.
pub fn index_of<'a>(reader: &mut Reader<'_, 'a>, node: Node<'a>) -> usize {
    index_at_depth(reader, node, 0)
}

/// `depth` counts the multiplexed PDUs around it.
fn index_at_depth<'a>(reader: &mut Reader<'_, 'a>, node: Node<'a>, depth: usize) -> usize {
    let index = reader.pdu(node);
    let is_read = reader.links.pdus.insert(index, node).is_some();
    if is_read {
        return index;
    }

    let bits = 8 * reader.file.required_number(node, "BYTE-LENGTH").unwrap_or(0);
    let pdu = &mut reader.network.pdus[index];
    pdu.add_length(bits, &reader.file.variants);
    pdu.sporadic |= node
        .child("PDU-TYPE")
        .is_some_and(|kind| is_of_a_protocol(&kind.text()));
    if let Some(multiplexer) = node
        .child("MULTIPLEXER")
        .filter(|_| node.is("PDU") && depth < MAX_DEPTH)
    {
        read_parts(reader, index, multiplexer, depth + 1);
    }

    for instance in node.find_all("SIGNAL-INSTANCES/SIGNAL-INSTANCE") {
        if let Some(mapping) = signal_mapping(reader, instance) {
            reader.network.pdus[index].add_mapping(mapping);
        }
    }
    index
}

/// The parts take turns, so none is renewed each time that the multiplexed PDU is sent.
fn read_parts<'a>(reader: &mut Reader<'_, 'a>, outer: usize, multiplexer: Node<'a>, depth: usize) {
    reader.network.pdus[outer].sporadic = true;
    for reference in multiplexer.descendants().filter(|node| node.is("PDU-REF")) {
        let Some(part) = reader.file.resolve(reference) else {
            continue;
        };
        let inner = index_at_depth(reader, part, depth);
        let turn = Turn::new(reader.network, inner, 1);
        put_inside(reader.network, outer, inner);
        let deeper = reader.links.parts.get(&inner).cloned().unwrap_or_default();
        reader
            .links
            .parts
            .entry(outer)
            .or_default()
            .extend(deeper.into_iter().chain([inner]));

        let is_switched = reference
            .parent()
            .is_some_and(|instance| instance.is("SWITCHED-PDU-INSTANCE"));
        if is_switched && inner != outer {
            let turns = &mut reader.network.pdus[outer].turns;
            turns.resize(1, Vec::new());
            // Each variant's file adds to the part, so the last one's turn has all of it.
            turns[0].retain(|known| known.pdu != inner);
            turns[0].push(turn);
        }
    }
}

/// Notes that a part travels in `outer`, with all that is in it.
fn put_inside(network: &mut Network, outer: usize, inner: usize) {
    let part = &network.pdus[inner];
    let mut pdus = part.inner_pdus.clone();
    pdus.push(inner);
    // Faulty PDUs may hold each other.
    pdus.retain(|&pdu| pdu != outer);
    let mut signals = part.inner_signals.clone();
    signals.extend(part.contents.iter().map(|mapping| mapping.signal));

    let pdu = &mut network.pdus[outer];
    for (known, further) in [(&mut pdu.inner_pdus, pdus), (&mut pdu.inner_signals, signals)] {
        known.extend(further);
        known.sort_unstable();
        known.dedup();
    }
}

fn signal_mapping<'a>(reader: &mut Reader<'_, 'a>, instance: Node<'a>) -> Option<SignalMapping> {
    let file = reader.file;
    // Both are read before either can end the function, so that both faults are reported.
    let signal = file.target(instance, "SIGNAL-REF");
    let start = file.required_number(instance, "BIT-POSITION");
    let signal = signal?;
    let start = start?;

    let bits = signal_length(file, signal);
    let signal = reader.signal(signal);
    reader.network.signals[signal].add_length(bits, &file.variants);
    let big_endian = file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER");
    Some(SignalMapping {
        signal,
        start: file.counting.start(Field {
            start,
            bits,
            big_endian,
        }),
        big_endian,
        update_bit: file.optional_number(instance, "SIGNAL-UPDATE-BIT-POSITION"),
        variants: file.variants.clone(),
    })
}

/// A signal moves with its PDU, so scheduling does not depend on its coding being there.
fn signal_length<'a>(file: &File<'a>, signal: Node<'a>) -> u32 {
    let coding = file.optional_target(signal, "CODING-REF");
    coding
        .and_then(|coding| file.optional_number(coding, "CODED-TYPE/BIT-LENGTH"))
        .unwrap_or(0)
}
