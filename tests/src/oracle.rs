//! A second opinion that uses none of varislot's readers, and knows only the conditions that the fixtures have.

use std::collections::{BTreeMap, BTreeSet};

use autosar_data_specification::{ContentMode, ElementType};
use varislot_xml_edit::{Document, Node};

use crate::{Files, Project};

/// For each signal, its bits on the wire: channel, slot, cycle, frame bit, and which bit of the value that is.
pub type Wire = BTreeMap<String, BTreeSet<(char, u32, u32, u32, u32)>>;

pub(crate) fn documents(files: &Files, extension: &str) -> Vec<Document> {
    files
        .0
        .iter()
        .filter(|(name, _)| name.ends_with(extension))
        .map(|(name, bytes)| Document::parse(name, bytes.clone()).unwrap())
        .collect()
}

pub(crate) fn number(node: Node, path: &str) -> u32 {
    node.find(path)
        .unwrap()
        .text()
        .rsplit('-')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

fn send(
    wire: &mut Wire,
    name: &str,
    channel: char,
    [slot, base, repetition]: [u32; 3],
    [offset, start, bits]: [u32; 3],
    big_endian: bool,
) {
    for (cycle, bit) in (base..64)
        .step_by(repetition as usize)
        .flat_map(|cycle| (0..bits).map(move |bit| (cycle, bit)))
    {
        let at = if big_endian {
            ((start ^ 7) + bits - 1 - bit) ^ 7
        } else {
            start + bit
        };
        wire.entry(name.to_owned())
            .or_default()
            .insert((channel, slot, cycle, offset + at, bit));
    }
}

pub(crate) fn is_live(node: Node, variant: usize) -> bool {
    let Some(point) = node.child("VARIATION-POINT") else {
        return true;
    };
    let model = (variant + 1).to_string();
    let by_formula = point.child("SW-SYSCOND").is_none_or(|formula| {
        formula
            .text()
            .split("||")
            .any(|term| term.trim().trim_start_matches("== ") == model)
    });
    by_formula
        && point
            .find_all("POST-BUILD-VARIANT-CONDITIONS/*/VALUE")
            .iter()
            .all(|value| value.text() == model)
}

/// The named elements that a variant has, and its references.
pub(crate) fn bind<'d>(
    node: Node<'d>,
    path: &str,
    variant: usize,
    named: &mut BTreeMap<String, Node<'d>>,
    references: &mut Vec<String>,
) {
    let own = node.child("SHORT-NAME").map(|name| format!("{path}/{}", name.text()));
    if let Some(own) = &own {
        assert!(
            named.insert(own.clone(), node).is_none(),
            "{own} is there twice in variant {variant}"
        );
    }
    references.extend(node.attribute("DEST").map(|_| node.text().into_owned()));
    for child in node.children().filter(|child| is_live(*child, variant)) {
        bind(child, own.as_deref().unwrap_or(path), variant, named, references);
    }
}

/// Also demands that no reference dangles and that every frame triggering has just its PDUs' triggerings.
pub fn arxml_wire(files: &Files, variant: usize) -> Wire {
    let mut wire = Wire::new();
    for document in documents(files, ".arxml") {
        let (mut named, mut references) = Default::default();
        bind(document.root(), "", variant, &mut named, &mut references);
        references
            .iter()
            .for_each(|path: &String| assert!(named.contains_key(path), "{path} dangles in variant {variant}"));
        let target = |node: Node, reference: &str| named[&*node.find(reference).unwrap().text()];
        let is_big = |node: Node| node.child("PACKING-BYTE-ORDER").unwrap().text().ends_with("FIRST");
        for triggering in named
            .values()
            .copied()
            .filter(|node| node.is("FLEXRAY-FRAME-TRIGGERING"))
        {
            let channel = triggering
                .ancestors()
                .find_map(|node| node.child("CHANNEL-NAME"))
                .unwrap()
                .text()
                .chars()
                .last()
                .unwrap();
            let timing = ["SLOT-ID", "*/*/BASE-CYCLE", "*/*/CYCLE-REPETITION"]
                .map(|steps| number(triggering.find("ABSOLUTELY-SCHEDULED-TIMINGS/*").unwrap(), steps));
            let mappings: Vec<Node> = target(triggering, "FRAME-REF")
                .find_all("PDU-TO-FRAME-MAPPINGS/*")
                .into_iter()
                .filter(|node| is_live(*node, variant))
                .collect();
            let triggered = triggering
                .find_all("PDU-TRIGGERINGS/*")
                .into_iter()
                .filter(|node| is_live(*node, variant));
            let triggered: BTreeSet<u32> = triggered
                .map(|entry| target(target(entry, "PDU-TRIGGERING-REF"), "I-PDU-REF").id())
                .collect();
            assert_eq!(
                triggered,
                mappings
                    .iter()
                    .map(|mapping| target(*mapping, "PDU-REF").id())
                    .collect()
            );
            for mapping in mappings {
                let offset = number(mapping, "START-POSITION") - if is_big(mapping) { 7 } else { 0 };
                let inner = target(mapping, "PDU-REF").find_all("I-SIGNAL-TO-PDU-MAPPINGS/*");
                for inner in inner
                    .into_iter()
                    .filter(|node| is_live(*node, variant) && node.child("I-SIGNAL-REF").is_some())
                {
                    let signal = target(inner, "I-SIGNAL-REF");
                    let place = [offset, number(inner, "START-POSITION"), number(signal, "LENGTH")];
                    send(
                        &mut wire,
                        &signal.child("SHORT-NAME").unwrap().text(),
                        channel,
                        timing,
                        place,
                        is_big(inner),
                    );
                }
            }
        }
    }
    wire
}

/// Also demands that ids are unique and that no reference dangles.
pub fn fibex_wire(files: &Files) -> Wire {
    let [document] = &documents(files, ".xml")[..] else {
        panic!("not one FIBEX file: {files:?}")
    };
    let (mut ids, mut wire) = (BTreeMap::new(), Wire::new());
    for (id, node) in document
        .root()
        .descendants()
        .filter_map(|node| Some((node.attribute("ID")?, node)))
    {
        assert!(ids.insert(id.clone(), node).is_none(), "{id} is used twice");
    }
    document
        .root()
        .descendants()
        .filter_map(|node| node.attribute("ID-REF"))
        .for_each(|id| assert!(ids.contains_key(&id), "{id} dangles"));
    let target = |node: Node, reference: &str| ids[&*node.child(reference).unwrap().attribute("ID-REF").unwrap()];
    for triggering in document
        .root()
        .find_all("ELEMENTS/CHANNELS/CHANNEL/FRAME-TRIGGERINGS/*")
    {
        let channel = triggering
            .ancestors()
            .find_map(|node| node.child("FLEXRAY-CHANNEL-NAME"))
            .unwrap()
            .text()
            .chars()
            .last()
            .unwrap();
        let timing = ["SLOT-ID", "BASE-CYCLE", "CYCLE-REPETITION"]
            .map(|name| number(triggering.find("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING").unwrap(), name));
        let frame = target(triggering, "FRAME-REF");
        let pdus = frame
            .find_all("PDU-INSTANCES/*")
            .into_iter()
            .map(|instance| (target(instance, "PDU-REF"), number(instance, "BIT-POSITION")));
        for (pdu, offset) in pdus.chain([(frame, 0)]) {
            for instance in pdu.find_all("SIGNAL-INSTANCES/*") {
                let signal = target(instance, "SIGNAL-REF");
                let place = [
                    offset,
                    number(instance, "BIT-POSITION"),
                    number(target(signal, "CODING-REF"), "CODED-TYPE/BIT-LENGTH"),
                ];
                send(
                    &mut wire,
                    &signal.child("SHORT-NAME").unwrap().text(),
                    channel,
                    timing,
                    place,
                    instance.child("IS-HIGH-LOW-BYTE-ORDER").unwrap().text() == "true",
                );
            }
        }
    }
    wire
}

/// The wire of one of a project's variants, whichever shape its files have.
pub fn wire(project: &Project, files: &Files, variant: usize) -> Wire {
    let own = files.below(&format!("{}/", project.variants[variant]));
    if own.0.keys().any(|name| name.ends_with(".xml")) {
        return fibex_wire(&own);
    }
    arxml_wire(if own.0.is_empty() { files } else { &own }, variant)
}

/// As stated, or else by the formula at 10 Mbit/s.
fn slot_us(project: &Project) -> u32 {
    project.slot_us.unwrap_or(13 + project.payload_bytes)
}

/// No gap between these cycles and slots is longer than the period. One below the cycle may be missed by a slot.
fn meets_period(project: &Project, period_us: u32, sent: &BTreeSet<(u32, u32)>) -> bool {
    let slot_us = slot_us(project);
    let mut starts: Vec<u32> = sent.iter().map(|(cycle, slot)| 5000 * cycle + slot_us * slot).collect();
    starts.push(starts[0] + 64 * 5000);
    let allowed = if period_us < 5000 {
        period_us + slot_us
    } else {
        period_us
    };
    starts.windows(2).all(|pair| pair[1] - pair[0] <= allowed)
}

/// A whole cycle must lie in the window if one fits, and otherwise the slot.
fn meets_window(project: &Project, (from, to): (u32, u32), slot: u32, cycle: u32) -> bool {
    if from.next_multiple_of(5000) + 5000 <= to {
        return from <= 5000 * cycle && 5000 * (cycle + 1) <= to;
    }
    let slot_us = slot_us(project);
    let end = 5000 * cycle + slot_us * slot;
    from + slot_us <= end && end <= to
}

/// In one variant: every signal is sent often enough and in its window, no bit twice, and no slot by two ECUs.
/// In FlexRay 3.0 that holds for each cycle of a slot that is no key slot.
pub fn assert_sound(project: &Project, wire: &Wire, variant: usize) {
    let (mut taken, mut owners) = (BTreeSet::new(), BTreeMap::new());
    owners.extend(
        project
            .ecus
            .iter()
            .filter(|ecu| ecu.variants >> variant & 1 == 1)
            .filter_map(|ecu| Some((('A', ecu.key_slot?, None), &ecu.name))),
    );
    for message in project
        .messages
        .iter()
        .filter(|message| message.variants >> variant & 1 == 1)
    {
        for name in message.signals.as_ref().map_or(vec![&message.name], |signals| {
            signals.iter().map(|signal| &signal.name).collect()
        }) {
            let bits = wire
                .get(name)
                .unwrap_or_else(|| panic!("{name} is not sent in variant {variant}"));
            for &(channel, slot, cycle, bit, _) in bits {
                assert!(
                    taken.insert((channel, slot, cycle, bit)),
                    "{name} overlaps another signal in variant {variant}"
                );
                assert!(bit < 8 * project.payload_bytes && slot <= project.static_slots);
                let is_shareable = project.protocol == "3.0" && !owners.contains_key(&(channel, slot, None));
                assert_eq!(
                    *owners
                        .entry((channel, slot, is_shareable.then_some(cycle)))
                        .or_insert(&message.sender),
                    &message.sender,
                    "slot {slot}"
                );
            }
            let sent: BTreeSet<(u32, u32)> = bits.iter().map(|bit| (bit.2, bit.1)).collect();
            assert!(
                message
                    .period_us
                    .is_none_or(|period| meets_period(project, period, &sent)),
                "{name} is sent too rarely"
            );
            assert!(
                message
                    .window_us
                    .is_none_or(|window| bits.iter().any(|bit| meets_window(project, window, bit.1, bit.2))),
                "{name} misses its window"
            );
            assert_eq!(bits.iter().any(|bit| bit.0 == 'B'), project.both_channels);
        }
    }
}

/// All variants are sound, and a signal has one position in all of them but the first `released`.
pub fn assert_schedule(project: &Project, files: &Files, released: usize) {
    let mut positions = Wire::new();
    for variant in 0..project.variants.len() {
        let wire = wire(project, files, variant);
        assert_sound(project, &wire, variant);
        for (name, bits) in wire.into_iter().filter(|_| variant >= released) {
            assert!(
                *positions.entry(name.clone()).or_insert_with(|| bits.clone()) == bits,
                "{name} has two positions"
            );
        }
    }
}

/// autosar-data's strict loader accepts each file, and children are in schema order, which it does not check.
pub fn assert_valid(files: &Files) {
    fn walk(node: Node, kind: ElementType) {
        let mut last = Vec::new();
        for child in node.children() {
            let (inner, place) = kind.find_sub_element(child.name().parse().unwrap(), u32::MAX).unwrap();
            assert!(
                kind.content_mode() != ContentMode::Sequence || place >= last,
                "{} is out of order in line {}",
                child.name(),
                child.line()
            );
            last = place;
            walk(child, inner);
        }
    }
    for document in documents(files, ".arxml") {
        autosar_data::AutosarModel::new()
            .load_buffer(document.text().as_bytes(), &**document.name(), true)
            .map(drop)
            .unwrap();
        walk(document.root(), ElementType::ROOT);
    }
}

/// Whether every line of `before` is still in `after`, in order.
pub fn only_adds(before: &str, after: &str) -> bool {
    let mut lines = after.split_inclusive('\n');
    before
        .split_inclusive('\n')
        .all(|line| lines.any(|other| other == line))
}
