//! The signals and signal groups of a PDU.

use varislot_adapter::{Known, Spelling, read_number};
use varislot_core::description::{Group, PduContent, PlacedSignal, SignalFacts};
use varislot_xml_edit::Node;

use super::coding;
use super::describer::{Describer, members, prose};
use crate::purposes;

const HOLDER: Known = Known {
    noun: "PDU",
    children: "LONG-NAME DESC BYTE-LENGTH PDU-TYPE FRAME-TYPE SIGNAL-INSTANCES MULTIPLEXER SWITCH-CODE",
};
const SIGNAL: Known = Known {
    noun: "signal",
    children: "LONG-NAME DESC DEFAULT-VALUE CODING-REF BIT-POSITION IS-HIGH-LOW-BYTE-ORDER SIGNAL-REF \
               SIGNAL-UPDATE-BIT-POSITION",
};

/// A PDU, frame or sub-frame with the signals that are directly in it.
pub fn holder<'a>(describer: &mut Describer<'_, 'a>, node: Node<'a>) -> PduContent {
    let word = node.text_at("PDU-TYPE").or_else(|| node.text_at("FRAME-TYPE"));
    let mut content = PduContent {
        label: describer.file.label(node),
        prose: prose(node),
        purpose: word.map(|word| purposes::parse(&word)).unwrap_or_default(),
        bits: 8 * describer.number(node, "BYTE-LENGTH").unwrap_or(0),
        receivers: describer.receivers.of(node),
        ..PduContent::default()
    };
    describer.name_rest(node, &HOLDER, &content.label);

    let mut groups: Vec<Node> = Vec::new();
    for instance in node.find_all("SIGNAL-INSTANCES/SIGNAL-INSTANCE") {
        let Some(signal) = describer.file.optional_target(instance, "SIGNAL-REF") else {
            describer.lose(
                "PDU",
                &content.label,
                "a signal instance leads nowhere, and is not exported",
            );
            continue;
        };
        content.signals.extend(placed(describer, instance, signal));
        groups.extend(describer.groups.get(&signal.id()).into_iter().flatten());
    }
    groups.sort_by_key(|group| group.id());
    groups.dedup_by_key(|group| group.id());
    for group in groups {
        add_group(describer, group, &mut content);
    }
    content
}

fn placed<'a>(describer: &mut Describer<'_, 'a>, instance: Node<'a>, node: Node<'a>) -> Option<PlacedSignal> {
    let label = describer.file.label(node);
    let coding = describer.file.optional_target(node, "CODING-REF");
    let bits = coding.and_then(|coding| describer.number(coding, "CODED-TYPE/BIT-LENGTH"));
    let field = bits
        .filter(|bits| *bits > 0)
        .and_then(|bits| describer.field(instance, bits));
    let (Some(coding), Some(field)) = (coding, field) else {
        describer.lose(
            "signal",
            &label,
            "nothing is exported, for want of a fixed length or a position",
        );
        return None;
    };
    describer.name_rest(instance, &SIGNAL, &label);
    describer.name_rest(node, &SIGNAL, &label);

    let initial = node.child("DEFAULT-VALUE").filter(|value| !value.text().is_empty());
    let initial = initial.map(|value| read_number(value, Spelling::Fibex));
    let initial = initial.transpose().unwrap_or_else(|_| {
        describer.lose("signal", &label, "the initial value is no number, and is not exported");
        None
    });
    Some(PlacedSignal {
        signal: SignalFacts {
            prose: prose(node),
            bits: field.bits,
            coding: coding::read(describer, coding, &label),
            initial,
            label,
        },
        start: field.start,
        big_endian: field.big_endian,
        update_bit: describer.number(instance, "SIGNAL-UPDATE-BIT-POSITION"),
        receivers: describer.receivers.of(instance),
    })
}

fn add_group<'a>(describer: &mut Describer<'_, 'a>, node: Node<'a>, content: &mut PduContent) {
    let file = describer.file;
    let label = file.label(node);
    let members: Vec<String> = members(file, node)
        .into_iter()
        .map(|member| file.label(member).key)
        .collect();
    let is_here = |key: &String| content.signals.iter().any(|placed| placed.signal.label.key == *key);
    if members.iter().all(is_here) {
        content.groups.push(Group {
            label,
            prose: prose(node),
            members,
        });
    } else {
        describer.lose(
            "signal group",
            &label,
            "the grouping is not exported, since no PDU has all its signals",
        );
    }
}
