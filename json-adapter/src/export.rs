//! New varislot/1 files, with one item on each line.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use varislot_core::description::{Fact, Losses, name_missing};
use varislot_core::generate::ProductLine;
use varislot_core::wire::{Entry, entries};
use varislot_core::{Channel, Channels, Diagnostic, Label, Network, Timing, VariantSet, count, list};

use crate::entries::{ClusterEntry, EcuEntry, FORMAT, ItemEntry, Micros, Whole};
use crate::positions::Positions;
use crate::text::one_line;

struct NewFile {
    cluster: ClusterEntry,
    variants: Vec<String>,
    ecus: Vec<EcuEntry>,
    reserved_slots: BTreeSet<u32>,
    items: Vec<ItemEntry>,
}

impl NewFile {
    fn into_bytes(self) -> Vec<u8> {
        let mut members = vec![
            ("format", one_line(&FORMAT)),
            ("cluster", one_line(&self.cluster)),
            ("variants", one_line(&self.variants)),
        ];
        if !self.ecus.is_empty() {
            members.push(("ecus", line_each(&self.ecus)));
        }
        if !self.reserved_slots.is_empty() {
            members.push(("reserved_slots", one_line(&self.reserved_slots)));
        }
        members.push(("items", line_each(&self.items)));

        let lines: Vec<String> = members
            .into_iter()
            .map(|(key, value)| format!(" \"{key}\": {value}"))
            .collect();
        format!("{{\n{}\n}}\n", lines.join(",\n")).into_bytes()
    }
}

fn line_each(entries: &[impl Serialize]) -> String {
    let lines: Vec<String> = entries.iter().map(one_line).collect();
    format!("[\n  {}\n ]", lines.join(",\n  "))
}

/// An item with nothing but its size and times.
fn timed_item(bits: u32, timing: &Timing) -> ItemEntry {
    ItemEntry {
        bits: Whole(bits),
        period_us: Micros {
            ns: timing.period_ns.unwrap_or(0),
        },
        release_us: timing.release_ns.map(|ns| Micros { ns }),
        deadline_us: timing.deadline_ns.map(|ns| Micros { ns }),
        jitter_us: timing.jitter_ns.map(|ns| Micros { ns }),
        ..ItemEntry::default()
    }
}

fn numbered_variant(variant: usize) -> String {
    format!("V{}", variant + 1)
}

/// The present iteration of a generated product line.
pub fn of_product_line(line: &ProductLine) -> Vec<u8> {
    let items = line.signals.iter().enumerate().map(|(index, signal)| {
        let is_optional = signal.variants.len() < line.variants;
        ItemEntry {
            name: format!("s{index}"),
            sender: format!("E{}", signal.sender + 1),
            variants: is_optional.then(|| signal.variants.iter().map(numbered_variant).collect()),
            ..timed_item(signal.bits, &signal.timing)
        }
    });
    let file = NewFile {
        cluster: ClusterEntry {
            cycle_us: Micros {
                ns: u64::from(line.recipe.cycle_us) * 1000,
            },
            payload_bits: Whole(line.recipe.payload_bits),
            static_slots: Whole(line.recipe.static_slots),
            slot_us: None,
            protocol: None,
        },
        variants: (0..line.variants).map(numbered_variant).collect(),
        ecus: Vec::new(),
        reserved_slots: BTreeSet::new(),
        items: items.collect(),
    };
    file.into_bytes()
}

/// What the format has no place for.
const MISSING: [Fact; 19] = [
    Fact::Latencies,
    Fact::LowLevelParameters,
    Fact::CycleCount,
    Fact::KeySlotRoles,
    Fact::Wakeup,
    Fact::Frames,
    Fact::DynamicFrames,
    Fact::Preambles,
    Fact::SignalUpdateBits,
    Fact::Purposes,
    Fact::Transmission,
    Fact::Multiplexers,
    Fact::InnerSignals,
    Fact::Excluded,
    Fact::Groups,
    Fact::Codings,
    Fact::InitialValues,
    Fact::Prose,
    Fact::KeySlotVariants,
];

/// Warnings of all that the network has, and the format cannot hold.
pub fn losses(network: &Network) -> Vec<Diagnostic> {
    let mut losses = Losses::default();
    name_missing(network, &MISSING, &mut losses);
    losses.warnings()
}

/// The network's items. What the format cannot hold is left out and named, and its slots are reserved.
pub fn of_network(network: &Network, findings: &mut Vec<Diagnostic>) -> Vec<u8> {
    let positions = Positions::of(network);
    let mut reserved_slots = slots_of_others(network);
    let mut items = Vec::new();
    let mut left_out = Vec::new();
    for (index, entry) in positions.entries.iter().enumerate().filter(|(_, entry)| entry.is_item) {
        match item_for_each_sender(network, &positions, index) {
            Some(own) => items.extend(own),
            None => {
                left_out.push(&entry.label.name);
                let cells = entry.positions.iter().flat_map(|position| &position.cells);
                reserved_slots.extend(cells.map(|cell| cell.slot));
            }
        }
    }

    let cluster = &network.cluster;
    reserved_slots.retain(|slot| (1..=cluster.static_slots).contains(slot));
    if !left_out.is_empty() {
        let message = format!(
            "{} left out for want of a sender, a period or a regular position; their slots are reserved: {}",
            count(left_out.len(), "item"),
            list(left_out)
        );
        findings.push(Diagnostic::warning("not-exported", &cluster.label.origin, message));
    }

    let file = NewFile {
        cluster: ClusterEntry {
            cycle_us: Micros { ns: cluster.cycle_ns },
            payload_bits: Whole(cluster.payload_bits),
            static_slots: Whole(cluster.static_slots),
            slot_us: cluster.stated_slot_ns().map(|ns| Micros { ns }),
            protocol: cluster.protocol_3.then(|| "3.0".into()),
        },
        variants: network.variants.clone(),
        ecus: ecu_entries(network),
        reserved_slots,
        items,
    };
    file.into_bytes()
}

/// Reserved slots, and those of frames that no item can stand for.
fn slots_of_others(network: &Network) -> BTreeSet<u32> {
    let mut slots: BTreeSet<u32> = network.reserved.iter().map(|reserved| reserved.slot).collect();
    for (_, frame) in network.static_frames() {
        if frame.senders.is_empty() || frame.mappings.is_empty() || frame.preamble {
            slots.extend(frame.timings.iter().map(|timing| timing.slot));
        }
    }
    slots
}

/// `None` if the format cannot hold the entry.
fn item_for_each_sender(network: &Network, positions: &Positions, index: usize) -> Option<Vec<ItemEntry>> {
    let entry = &positions.entries[index];
    let senders = entry.senders();
    if senders.is_empty() || entry.bits == 0 {
        return None;
    }
    let period_ns = entry.timing.period_ns.or_else(|| sent_every(network, entry))?;
    let timing = Timing {
        period_ns: Some(period_ns),
        ..entry.timing
    };

    let mut items = Vec::new();
    for &sender in &senders {
        let mut item = item_of_sender(network, entry, sender, &timing);
        if senders.len() > 1 {
            item.name = format!("{}@{}", item.name, item.sender);
        }
        positions.fill(&mut item, index, Some(sender)).ok()?;
        items.push(item);
    }
    Some(items)
}

fn sent_every(network: &Network, entry: &Entry) -> Option<u64> {
    let at = entry.positions.first()?.placements().next()?;
    Some(u64::from(at.repetition.get()) * network.cluster.cycle_ns)
}

fn item_of_sender(network: &Network, entry: &Entry, sender: usize, timing: &Timing) -> ItemEntry {
    let ecu_name = |ecu: usize| network.ecus[ecu].label.name.clone();
    let variants = entry.routes[0]
        .senders
        .of(&sender)
        .or(&entry.routes[1].senders.of(&sender));
    let sends_on = |channel: &Channel| entry.routes[channel.index()].senders.values().any(|ecu| *ecu == sender);
    let receivers: Vec<String> = entry.receivers().into_iter().map(ecu_name).collect();
    ItemEntry {
        name: entry.label.name.clone(),
        sender: ecu_name(sender),
        variants: unless_all(network, &variants),
        receivers: if receivers.is_empty() { None } else { Some(receivers) },
        channels: unless_only_a(Channel::BOTH.into_iter().filter(sends_on).collect()),
        pinned: entry.pinned.then_some(true),
        ..timed_item(entry.bits, timing)
    }
}

fn ecu_entries(network: &Network) -> Vec<EcuEntry> {
    let attached = network.ecus.iter().filter(|ecu| !ecu.attached.variants().is_empty());
    let entries = attached.map(|ecu| EcuEntry {
        name: ecu.label.name.clone(),
        variants: unless_all(network, &ecu.attached.variants()),
        channels: unless_only_a(ecu.attached.channels()),
        key_slots: ecu.key_slots.iter().map(|key| Whole(key.slot)).collect(),
    });
    entries.collect()
}

fn unless_all(network: &Network, variants: &VariantSet) -> Option<Vec<String>> {
    (*variants != network.all_variants()).then(|| network.variant_names(variants))
}

fn unless_only_a(channels: Channels) -> Option<Vec<String>> {
    (channels != Channels::A).then(|| channels.iter().map(|channel| channel.to_string()).collect())
}

/// Names are the identity of items in this format, so those that are not unique give way to the path.
pub fn with_unique_names(network: &Network) -> Network {
    let mut network = network.clone();
    name_twins_by_path(item_labels(&mut network));
    name_twins_by_path(network.ecus.iter_mut().map(|ecu| &mut ecu.label).collect());
    network
}

fn name_twins_by_path(labels: Vec<&mut Label>) {
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for label in &labels {
        *uses.entry(label.name.clone()).or_default() += 1;
    }
    for label in labels {
        if uses[&label.name] > 1 {
            label.name = label.key.clone();
        }
    }
}

/// The network with numbers for names.
pub fn anonymised(network: &Network) -> Network {
    let mut network = network.clone();
    for (index, label) in item_labels(&mut network).into_iter().enumerate() {
        label.name = format!("I{}", index + 1);
    }
    for (index, ecu) in network.ecus.iter_mut().enumerate() {
        ecu.label.name = format!("E{}", index + 1);
    }
    network.variants = (0..network.variants.len()).map(numbered_variant).collect();
    network
}

/// The labels whose names are written: those of all PDUs, and of the signals that are items.
fn item_labels(network: &mut Network) -> Vec<&mut Label> {
    let is_item: Vec<bool> = entries(network)
        .iter()
        .skip(network.pdus.len())
        .map(|entry| entry.is_item)
        .collect();
    let mut labels: Vec<&mut Label> = network.pdus.iter_mut().map(|pdu| &mut pdu.label).collect();
    for (signal, is_item) in network.signals.iter_mut().zip(is_item) {
        if is_item {
            labels.push(&mut signal.label);
        }
    }
    labels
}
