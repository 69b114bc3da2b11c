//! Signals and signal groups, with their mappings.

use std::collections::{BTreeMap, BTreeSet};

use varislot_core::description::{Group, Number, PduContent, PlacedSignal, SignalFacts, Transmission};
use varislot_xml_edit::Element;

use super::builder::{Builder, byte_order, described};
use super::catalog::{Copy, GroupShape, Place, SignalShape};
use super::codings;
use crate::elements::{named, reference};

/// No frame is longer.
const MAX_BYTES: u32 = 254;

/// A signal or group in a PDU.
pub struct Mapped {
    pub triggering_name: String,
    /// An I-SIGNAL-REF or I-SIGNAL-GROUP-REF.
    pub reference: Element,
    /// The keys of the ECUs that name it.
    pub receivers: BTreeSet<String>,
}

struct WrittenSignal<'s> {
    placed: &'s PlacedSignal,
    /// Its place among the PDU's signals.
    index: usize,
    own: Place,
    system: Place,
}

/// What is in the PDU, and the mappings that put it there.
pub fn write_all(
    builder: &mut Builder,
    content: &PduContent,
    transmission: Transmission,
) -> (Vec<Mapped>, Vec<Element>) {
    let transfer = Element::text(
        "TRANSFER-PROPERTY",
        if transmission.on_event { "TRIGGERED" } else { "PENDING" },
    );
    let (mut all, mut mappings) = (Vec::new(), Vec::new());
    let mut ungrouped = BTreeMap::new();
    for (index, placed) in content.signals.iter().enumerate() {
        let written = write_signal(builder, placed, index);
        let reference = reference("I-SIGNAL-REF", "I-SIGNAL", &written.own.path());
        mappings.push(mapping(&written).with(reference.clone()).with(transfer.clone()));
        all.push(Mapped {
            triggering_name: format!("ST_{}", written.own.tag),
            reference,
            receivers: placed.receivers.clone(),
        });
        ungrouped.entry(&*placed.signal.label.key).or_insert(written);
    }

    // One for each mapping.
    let mut update_bits: Vec<Option<u32>> = content.signals.iter().map(|placed| placed.update_bit).collect();
    for group in &content.groups {
        if !group.members.iter().all(|key| ungrouped.contains_key(&**key)) {
            let what = "the grouping is not exported, since in AUTOSAR a signal is in one group";
            builder.losses.add("signal group", &group.label, what);
            continue;
        }
        let members: Vec<WrittenSignal> = group
            .members
            .iter()
            .filter_map(|key| ungrouped.remove(&**key))
            .collect();
        let place = write_group(builder, group, &members);
        let reference = reference("I-SIGNAL-GROUP-REF", "I-SIGNAL-GROUP", &place.path());
        let mapping = named("I-SIGNAL-TO-I-PDU-MAPPING", &format!("GM_{}", place.tag));
        mappings.push(mapping.with(reference.clone()).with(transfer.clone()));
        for member in &members {
            update_bits[member.index] = None;
        }
        update_bits.push(common_update_bit(builder, group, &members));
        all.push(Mapped {
            triggering_name: format!("GT_{}", place.tag),
            reference,
            receivers: members
                .iter()
                .flat_map(|member| member.placed.receivers.clone())
                .collect(),
        });
    }

    let with_bit = |(mapping, bit): (Element, Option<u32>)| {
        mapping.with(bit.map(|bit| Element::text("UPDATE-INDICATION-BIT-POSITION", bit)))
    };
    (all, mappings.into_iter().zip(update_bits).map(with_bit).collect())
}

/// AUTOSAR ignores the update bit of a group's member.
fn common_update_bit(builder: &mut Builder, group: &Group, members: &[WrittenSignal]) -> Option<u32> {
    let first = members.first()?.placed.update_bit;
    if members.iter().all(|member| member.placed.update_bit == first) {
        return first;
    }
    let what = "the update bits are not exported, since in AUTOSAR a group has one for all its signals";
    builder.losses.add("signal group", &group.label, what);
    None
}

fn mapping(written: &WrittenSignal) -> Element {
    let placed = written.placed;
    let order = if placed.signal.coding.encoding.is_array() && !placed.big_endian {
        Element::text("PACKING-BYTE-ORDER", "OPAQUE")
    } else {
        byte_order("PACKING-BYTE-ORDER", placed.big_endian)
    };
    named("I-SIGNAL-TO-I-PDU-MAPPING", &format!("SM_{}", written.own.tag))
        .with(order)
        .with(Element::text("START-POSITION", placed.start))
}

fn write_signal<'s>(builder: &mut Builder, placed: &'s PlacedSignal, index: usize) -> WrittenSignal<'s> {
    let signal = &placed.signal;
    let name = builder.losses.legal_name(&signal.label);
    let shape = SignalShape {
        key: signal.label.key.clone(),
        bits: signal.bits,
        coding: signal.coding.clone(),
        initial: signal.initial,
    };
    let system = builder
        .catalogs
        .system_signals
        .place("SystemSignals", &name, shape.clone());
    let meaning = codings::meaning(builder, signal, &system.tag);
    let system_signal = described("SYSTEM-SIGNAL", &name, &signal.prose)
        .with(Element::text("DYNAMIC-LENGTH", false))
        .with(codings::properties("PHYSICAL-PROPS", meaning.clone()));
    builder.add(&system, system_signal);

    let count = builder.mapped.entry(signal.label.key.clone()).or_default();
    *count += 1;
    let copy = Copy {
        of: shape,
        number: *count,
    };
    let own = builder.catalogs.signals.place("Signals", &name, copy);
    let representation = [codings::base_type(builder, signal)].into_iter().chain(meaning);
    let element = described("I-SIGNAL", &name, &signal.prose)
        .with(Element::text("DATA-TYPE-POLICY", "LEGACY"))
        .with(Element::text(
            "I-SIGNAL-TYPE",
            if signal.coding.encoding.is_array() {
                "ARRAY"
            } else {
                "PRIMITIVE"
            },
        ))
        .with(initial_value(builder, signal).map(|value| value.inside(&["INIT-VALUE"])))
        .with(Element::text("LENGTH", signal.bits))
        .with(codings::properties(
            "NETWORK-REPRESENTATION-PROPS",
            representation.collect(),
        ))
        .with(reference("SYSTEM-SIGNAL-REF", "SYSTEM-SIGNAL", &system.path()));
    builder.add_listed(&own, element);
    WrittenSignal {
        placed,
        index,
        own,
        system,
    }
}

/// An array has a value for each byte, and only zero is the same number in every byte order.
fn initial_value(builder: &mut Builder, signal: &SignalFacts) -> Option<Element> {
    let numerical = |value: Number| Element::text("VALUE", value).inside(&["NUMERICAL-VALUE-SPECIFICATION"]);
    let value = signal.initial?;
    if !signal.coding.encoding.is_array() {
        return Some(numerical(value));
    }
    let bytes = signal.bits.div_ceil(8);
    if value.as_real() != 0.0 || bytes > MAX_BYTES {
        let what = "the initial value of an array is not exported";
        builder.losses.add("signal", &signal.label, what);
        return None;
    }
    let zeros = Element::new("ELEMENTS").with_all((0..bytes).map(|_| numerical(value)));
    Some(zeros.inside(&["ARRAY-VALUE-SPECIFICATION"]))
}

fn write_group(builder: &mut Builder, group: &Group, members: &[WrittenSignal]) -> Place {
    let name = builder.losses.legal_name(&group.label);
    let shape = GroupShape {
        key: group.label.key.clone(),
        members: members.iter().map(|member| member.own.path()).collect(),
    };
    let own = builder.catalogs.groups.place("SignalGroups", &name, shape);
    let system = Place {
        package: format!("System{}", own.package),
        ..own.clone()
    };

    let system_signals = members
        .iter()
        .map(|member| reference("SYSTEM-SIGNAL-REF", "SYSTEM-SIGNAL", &member.system.path()));
    let system_group = named("SYSTEM-SIGNAL-GROUP", &name).with(Element::list("SYSTEM-SIGNAL-REFS", system_signals));
    builder.add(&system, system_group);

    let signals = members
        .iter()
        .map(|member| reference("I-SIGNAL-REF", "I-SIGNAL", &member.own.path()));
    let element = described("I-SIGNAL-GROUP", &name, &group.prose)
        .with(Element::list("I-SIGNAL-REFS", signals))
        .with(reference(
            "SYSTEM-SIGNAL-GROUP-REF",
            "SYSTEM-SIGNAL-GROUP",
            &system.path(),
        ));
    builder.add_listed(&own, element);
    own
}
