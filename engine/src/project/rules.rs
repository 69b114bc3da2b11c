//! Turns the names and times in the options into the rules for one network.

use varislot_core::plan::{FreeRoom, Rules};
use varislot_core::{Cluster, Diagnostic, EcuSlot, Network, Repetition, ReservedSlot, VariantSet, suggest};

use super::lookup::{find_ecu, unknown_ecu};
use crate::options::{EcuSettings, Expected, Located, Room, RuleOptions, Settings, Slots, Time};

/// An ECU must be on some cluster, though not on each.
pub fn check_ecu_names(networks: &[Network], settings: &Settings, errors: &mut Vec<Diagnostic>) {
    for EcuSettings { name, .. } in &settings.ecus {
        if networks.iter().all(|network| find_ecu(network, &name.value).is_none()) {
            errors.push(name.error(unknown_ecu(networks, &name.value)));
        }
    }
}

/// Also reserves slots in the network.
pub fn resolve(network: &mut Network, options: &RuleOptions, errors: &mut Vec<Diagnostic>) -> Rules {
    let settings = &options.settings;
    let mut rules = Rules {
        options: options.search,
        fresh: options.fresh,
        released: released(network, &options.released, errors),
        add_update_bits: !settings.keep_update_bits,
        share_slots: options.share_slots,
        slot_budget: options.slot_budget,
        ..Rules::default()
    };
    if rules.share_slots && !network.cluster.protocol_3 {
        errors.push(cannot_share_slots(&network.cluster));
    }
    rules.frame_limits.for_all = settings.max_frames;
    if let Some(pattern) = &settings.pdu_name {
        rules.pdu_name = pattern.clone();
    }
    for slot in slots(&settings.reserved_slots, &network.cluster, errors) {
        network.reserved.push(ReservedSlot::on_both_channels(slot));
    }
    for own in &settings.ecus {
        add_ecu_rules(&mut rules, network, own, errors);
    }
    for entry in &settings.future {
        match expected(&entry.value, &network.cluster) {
            Ok(expected) => rules.future.push(expected),
            Err(message) => errors.push(entry.error(message)),
        }
    }
    rules
}

fn cannot_share_slots(cluster: &Cluster) -> Diagnostic {
    let message = format!(
        "slots can be shared only in FlexRay 3.0, and {} does not state that protocol version",
        cluster.label.name
    );
    Diagnostic::error("share-slots", &cluster.label.origin, message)
}

fn released(network: &Network, names: &[Located<String>], errors: &mut Vec<Diagnostic>) -> VariantSet {
    let mut released = VariantSet::EMPTY;
    for name in names {
        if let Some(variant) = network.variants.iter().position(|variant| *variant == name.value) {
            released.insert(variant);
        } else {
            let hint = suggest::closest(&name.value, network.variants.iter().map(String::as_str));
            errors.push(name.error(format!("no variant is called `{}`{hint}", name.value)));
        }
    }
    released
}

fn add_ecu_rules(rules: &mut Rules, network: &Network, own: &EcuSettings, errors: &mut Vec<Diagnostic>) {
    let Some(ecu) = find_ecu(network, &own.name.value) else {
        return;
    };
    if let Some(limit) = own.max_frames {
        rules.frame_limits.own.insert(ecu, limit);
    }
    for slot in slots(&own.reserved_slots, &network.cluster, errors) {
        rules.ecu_slots.push(EcuSlot { ecu, slot });
    }
    for entry in &own.keep_free {
        let Room { bits, period, count } = entry.value;
        match repetition(bits, period, &network.cluster) {
            Ok(repetition) => rules
                .keep_free
                .extend(vec![FreeRoom { ecu, bits, repetition }; count.unwrap_or(1).into()]),
            Err(message) => errors.push(entry.error(message)),
        }
    }
}

fn slots(entries: &[Located<Slots>], cluster: &Cluster, errors: &mut Vec<Diagnostic>) -> Vec<u32> {
    let mut slots = Vec::new();
    for entry in entries {
        match entry.value.range() {
            Some(range) if !range.is_empty() && *range.start() >= 1 && *range.end() <= cluster.static_slots => {
                slots.extend(range);
            }
            _ => errors.push(entry.error(format!("this is no slot or range within 1-{}", cluster.static_slots))),
        }
    }
    slots
}

fn repetition(bits: u32, period: Time, cluster: &Cluster) -> Result<Repetition, &'static str> {
    match cluster.repetition(period.ns) {
        Some(repetition) if (1..=cluster.payload_bits).contains(&bits) => Ok(repetition),
        _ => Err("bits must fit the static payload, and the period must be at least one cycle"),
    }
}

fn expected(row: &Expected, cluster: &Cluster) -> Result<varislot_core::Expected, &'static str> {
    let weight = row.weight.unwrap_or(1.0);
    if !(1e-9..1e12).contains(&weight) {
        return Err("a weight must be above 0");
    }
    Ok(varislot_core::Expected {
        bits: row.bits,
        repetition: repetition(row.bits, row.period, cluster)?,
        weight,
    })
}
