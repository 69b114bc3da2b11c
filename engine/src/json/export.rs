//! New varislot/1 files, with one item on each line.

use std::collections::BTreeSet;

use varislot_core::generate::ProductLine;
use varislot_core::wire::entries;
use varislot_core::{Channel, Channels, Diagnostic, Label, Network, VariantSet, count, list};

use super::write::fill;
use super::{ClusterEntry, EcuEntry, FORMAT, ItemEntry, Micros, Whole, one_line};

fn file(
    cluster: &ClusterEntry,
    variants: &[String],
    ecus: &[EcuEntry],
    reserved: &BTreeSet<u32>,
    items: &[ItemEntry],
) -> Vec<u8> {
    let lines = |lines: Vec<String>| format!("[\n  {}\n ]", lines.join(",\n  "));
    let members = [
        Some(("format", one_line(&FORMAT))),
        Some(("cluster", one_line(cluster))),
        Some(("variants", one_line(&variants))),
        (!ecus.is_empty()).then(|| ("ecus", lines(ecus.iter().map(one_line).collect()))),
        (!reserved.is_empty()).then(|| ("reserved_slots", one_line(reserved))),
        Some(("items", lines(items.iter().map(one_line).collect()))),
    ];
    let members: Vec<String> = members
        .into_iter()
        .flatten()
        .map(|(key, value)| format!(" \"{key}\": {value}"))
        .collect();
    format!("{{\n{}\n}}\n", members.join(",\n")).into_bytes()
}

fn item(
    name: String,
    sender: String,
    bits: u32,
    timing: &varislot_core::Timing,
    variants: Option<Vec<String>>,
) -> ItemEntry {
    let (receivers, channels, pinned, placement, update_bit, pdu, released_placements) = Default::default();
    let (period_us, release_us, deadline_us) = (
        Micros(timing.period_ns.unwrap_or(0)),
        timing.release_ns.map(Micros),
        timing.deadline_ns.map(Micros),
    );
    ItemEntry {
        name,
        sender,
        bits: Whole(bits),
        period_us,
        release_us,
        deadline_us,
        variants,
        receivers,
        channels,
        pinned,
        placement,
        update_bit,
        pdu,
        released_placements,
    }
}

pub fn of_product_line(line: &ProductLine) -> Vec<u8> {
    let name = |variant: usize| format!("V{}", variant + 1);
    let items = line.signals.iter().enumerate().map(|(index, signal)| {
        let variants = (signal.variants.len() < line.variants).then(|| signal.variants.iter().map(name).collect());
        item(
            format!("s{index}"),
            format!("E{}", signal.sender + 1),
            signal.bits,
            &signal.timing,
            variants,
        )
    });
    let recipe = &line.recipe;
    let cluster = ClusterEntry {
        cycle_us: Micros(u64::from(recipe.cycle_us) * 1000),
        payload_bits: Whole(recipe.payload_bits),
        static_slots: Whole(recipe.static_slots),
    };
    file(
        &cluster,
        &(0..line.variants).map(name).collect::<Vec<_>>(),
        &[],
        &BTreeSet::new(),
        &items.collect::<Vec<_>>(),
    )
}

/// The network's items. What the format cannot hold is left out and named, and its slots are reserved.
pub fn of_network(network: &Network, anonymise: bool) -> (Vec<u8>, Option<Diagnostic>) {
    let network = &renamed(network, anonymise);
    let some = |variants: &VariantSet| (*variants != network.all_variants()).then(|| network.variant_names(variants));
    let channel_names = |channels: Channels| {
        (channels != Channels::A).then(|| channels.iter().map(|channel| channel.to_string()).collect())
    };
    let ecu_name = |ecu: usize| network.ecus[ecu].label.name.clone();
    let (all, mut items, mut left_out) = (entries(network), Vec::new(), Vec::new());
    let unowned = network
        .static_frames()
        .filter(|(_, frame)| frame.senders.is_empty() || frame.mappings.is_empty() || frame.preamble);
    let mut reserved: BTreeSet<u32> = unowned
        .flat_map(|(_, frame)| &frame.timings)
        .map(|t| t.slot)
        .chain(network.reserved.iter().map(|r| r.0))
        .collect();
    for (index, entry) in all.iter().enumerate().filter(|(_, entry)| entry.is_item) {
        let senders = entry.senders();
        let mut timing = entry.timing;
        let sent_every = entry
            .positions
            .first()
            .and_then(|position| position.placement())
            .map(|at| u64::from(at.repetition.get()) * network.cluster.cycle_ns);
        timing.period_ns = timing.period_ns.or(sent_every);
        let own = senders.iter().map(|&sender| {
            let name = if senders.len() > 1 {
                format!("{}@{}", entry.label.name, ecu_name(sender))
            } else {
                entry.label.name.clone()
            };
            let variants = entry.routes[0]
                .senders
                .of(&sender)
                .or(&entry.routes[1].senders.of(&sender));
            let mut item = item(name, ecu_name(sender), entry.bits, &timing, some(&variants));
            item.receivers =
                Some(entry.receivers().into_iter().map(ecu_name).collect::<Vec<_>>()).filter(|names| !names.is_empty());
            let sends = |channel: &Channel| entry.routes[channel.index()].senders.values().any(|ecu| *ecu == sender);
            (item.channels, item.pinned) = (
                channel_names(Channel::BOTH.into_iter().filter(sends).collect()),
                entry.pinned.then_some(true),
            );
            (fill(&mut item, network, &all, index, Some(sender)) && timing.period_ns.is_some() && entry.bits > 0)
                .then_some(item)
        });
        match own.collect::<Option<Vec<_>>>().filter(|own| !own.is_empty()) {
            Some(own) => items.extend(own),
            None => {
                left_out.push(&entry.label.name);
                reserved.extend(
                    entry
                        .positions
                        .iter()
                        .flat_map(|position| &position.cells)
                        .map(|cell| cell.slot),
                );
            }
        }
    }
    reserved.retain(|slot| (1..=network.cluster.static_slots).contains(slot));
    let ecus = network
        .ecus
        .iter()
        .filter(|ecu| !ecu.attached.variants().is_empty())
        .map(|ecu| EcuEntry {
            name: ecu.label.name.clone(),
            variants: some(&ecu.attached.variants()),
            channels: channel_names(ecu.attached.channels()),
            key_slots: ecu.key_slots.iter().map(|key| Whole(key.slot)).collect(),
        });
    let cluster = &network.cluster;
    let entry = ClusterEntry {
        cycle_us: Micros(cluster.cycle_ns),
        payload_bits: Whole(cluster.payload_bits),
        static_slots: Whole(cluster.static_slots),
    };
    let warning = (!left_out.is_empty()).then(|| {
        let message = format!(
            "{} left out for want of a sender, a period or a regular position; their slots are reserved: {}",
            count(left_out.len(), "item"),
            list(left_out)
        );
        Diagnostic::warning("not-exported", &cluster.label.origin, message)
    });
    (
        file(&entry, &network.variants, &ecus.collect::<Vec<_>>(), &reserved, &items),
        warning,
    )
}

/// Names are the identity of items in this format, so those that are not unique give way to the path.
fn renamed(network: &Network, anonymise: bool) -> Network {
    let mut network = network.clone();
    let rename = |prefix: &str, labels: Vec<&mut Label>| {
        let (mut seen, mut twice) = (BTreeSet::new(), BTreeSet::new());
        labels
            .iter()
            .filter(|label| !seen.insert(label.name.clone()))
            .for_each(|label| _ = twice.insert(label.name.clone()));
        for (index, label) in labels
            .into_iter()
            .enumerate()
            .filter(|(_, label)| anonymise || twice.contains(&label.name))
        {
            label.name = if anonymise {
                format!("{prefix}{}", index + 1)
            } else {
                label.key.clone()
            };
        }
    };
    let is_item: Vec<bool> = entries(&network)
        .iter()
        .skip(network.pdus.len())
        .map(|entry| entry.is_item)
        .collect();
    let signals = network
        .signals
        .iter_mut()
        .zip(is_item)
        .filter(|(_, is_item)| *is_item)
        .map(|(signal, _)| &mut signal.label);
    rename(
        "I",
        network
            .pdus
            .iter_mut()
            .map(|pdu| &mut pdu.label)
            .chain(signals)
            .collect(),
    );
    rename("E", network.ecus.iter_mut().map(|ecu| &mut ecu.label).collect());
    network
        .variants
        .iter_mut()
        .enumerate()
        .filter(|_| anonymise)
        .for_each(|(index, name)| *name = format!("V{}", index + 1));
    network
}
