//! The signals and signal groups of a PDU.

use varislot_adapter::Known;
use varislot_core::Label;
use varislot_core::description::{Encoding, Group, PduContent, PlacedSignal, Prose, SignalFacts};

use super::view::View;
use super::{coding, values};
use crate::index::{El, PathId};

const SIGNAL: Known = Known {
    noun: "signal",
    children: "LONG-NAME DESC DATA-TYPE-POLICY I-SIGNAL-TYPE INIT-VALUE LENGTH NETWORK-REPRESENTATION-PROPS \
               SYSTEM-SIGNAL-REF DYNAMIC-LENGTH=false PHYSICAL-PROPS I-SIGNAL-REF PACKING-BYTE-ORDER START-POSITION \
               TRANSFER-PROPERTY=PENDING UPDATE-INDICATION-BIT-POSITION",
};
const GROUP: Known = Known {
    noun: "signal group",
    children: "LONG-NAME DESC I-SIGNAL-REFS SYSTEM-SIGNAL-GROUP-REF I-SIGNAL-GROUP-REF TRANSFER-PROPERTY=PENDING \
               PACKING-BYTE-ORDER START-POSITION",
};

pub fn add_mapping<'a>(view: &mut View<'_, 'a>, mapping: El<'a>, content: &mut PduContent) {
    let group = view.model.optional_target(mapping, "I-SIGNAL-GROUP-REF");
    let subject = group.or(view.model.optional_target(mapping, "I-SIGNAL-REF"));
    if subject.is_some_and(|subject| !view.is_switched_on(subject)) {
        return;
    }
    if let Some(group) = group {
        content.groups.push(self::group(view, mapping, group));
    } else if let Some(placed) = placed(view, mapping) {
        content.signals.push(placed);
    } else {
        view.lose(
            "PDU",
            &content.label,
            "a mapping lacks its signal, length or position, and is not exported",
        );
    }
}

/// An ECU with a port for a group, and for none of its members, receives them all.
pub fn add_receivers_of_groups(view: &mut View, content: &mut PduContent) {
    for group in &content.groups {
        let Some(path) = view.model.index.get(&group.label.key) else {
            continue;
        };
        let mut members: Vec<&mut PlacedSignal> = content.signals.iter_mut().collect();
        members.retain(|placed| group.members.contains(&placed.signal.label.key));

        let mut ecus = view.receivers(path);
        ecus.retain(|ecu| members.iter().all(|member| !member.receivers.contains(ecu)));
        for member in members {
            member.receivers.extend(ecus.iter().cloned());
        }
    }
}

/// A member's update bit counts only if it is that of its group too.
pub fn drop_update_bits_of_members(view: &mut View, mappings: &[El], content: &mut PduContent) {
    let model = view.model;
    for &mapping in mappings {
        let Some(path) = model.optional_target(mapping, "I-SIGNAL-GROUP-REF") else {
            continue;
        };
        let Some(group) = content
            .groups
            .iter()
            .find(|group| group.label.key == model.index.text(path))
        else {
            continue;
        };
        let common = view.number(mapping.find("UPDATE-INDICATION-BIT-POSITION"));
        for placed in &mut content.signals {
            let label = &placed.signal.label;
            if placed.update_bit.is_some() && placed.update_bit != common && group.members.contains(&label.key) {
                view.lose(
                    "signal",
                    label,
                    "the update bit is not exported, since AUTOSAR ignores it in a group",
                );
                placed.update_bit = None;
            }
        }
    }
}

fn placed<'a>(view: &mut View<'_, 'a>, mapping: El<'a>) -> Option<PlacedSignal> {
    let path = view.model.optional_target(mapping, "I-SIGNAL-REF")?;
    let start = view.number(mapping.find("START-POSITION"))?;
    let mut signal = facts(view, path)?;
    view.name_rest_of(mapping, &SIGNAL, &signal.label);

    let is_array = view.text(path, "I-SIGNAL-TYPE").as_deref() == Some("ARRAY")
        || mapping.has_text("PACKING-BYTE-ORDER", "OPAQUE")
        || signal.bits > 64;
    // Tools call a single byte opaque too, since it has no byte order.
    if is_array && !signal.coding.encoding.is_array() && signal.bits > 8 {
        signal.coding.encoding = Encoding::Bytes;
    }
    Some(PlacedSignal {
        signal,
        start,
        big_endian: mapping.has_text("PACKING-BYTE-ORDER", "MOST-SIGNIFICANT-BYTE-FIRST"),
        update_bit: view.number(mapping.find("UPDATE-INDICATION-BIT-POSITION")),
        receivers: view.receivers(path),
    })
}

fn facts(view: &mut View, path: PathId) -> Option<SignalFacts> {
    let bits = view.number_at(path, "LENGTH").filter(|bits| *bits > 0)?;
    let label = view.model.label(path);
    let system = view.target(path, "SYSTEM-SIGNAL-REF");
    for own in [path].into_iter().chain(system) {
        view.name_rest(own, &SIGNAL, &label);
    }

    let coding = coding::read(view, path, system, &label);
    let initial = view.find(path, "INIT-VALUE/*").and_then(|value| {
        let raw = values::raw(view, value, &coding, &label);
        if raw.is_none() {
            view.lose(
                "signal",
                &label,
                "the initial value is no plain number, and is not exported",
            );
        }
        raw
    });
    for value in system
        .map(|system| view.initial_values_of_components(system))
        .unwrap_or_default()
    {
        if initial.is_none() || values::raw(view, value, &coding, &label) != initial {
            view.lose(
                "signal",
                &label,
                "the initial value of a component's port goes first, and is not exported",
            );
        }
    }
    Some(SignalFacts {
        prose: prose(view, path, system, &label),
        bits,
        coding,
        initial,
        label,
    })
}

/// An element's own, or else that of the system's element that it stands for.
fn prose(view: &mut View, own: PathId, system: Option<PathId>, label: &Label) -> Prose {
    let own = view.prose(own, label);
    let system = system.map(|system| view.prose(system, label)).unwrap_or_default();
    Prose {
        long_name: own.long_name.or(system.long_name),
        description: own.description.or(system.description),
    }
}

fn group(view: &mut View, mapping: El, path: PathId) -> Group {
    let model = view.model;
    let label = model.label(path);
    view.name_rest(path, &GROUP, &label);
    view.name_rest_of(mapping, &GROUP, &label);

    let mut members: Vec<String> = Vec::new();
    for member in model.index.targets(view.all(path, "I-SIGNAL-REFS/*")) {
        let key = model.index.text(member);
        if view.is_switched_on(member) && members.iter().all(|known| known != key) {
            members.push(key.to_owned());
        }
    }
    let system = view.target(path, "SYSTEM-SIGNAL-GROUP-REF");
    Group {
        prose: prose(view, path, system, &label),
        members,
        label,
    }
}
