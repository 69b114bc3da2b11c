//! Applies the settings that name PDUs and signals: times, ECUs and pins.

use varislot_core::{Diagnostic, Network, Route, Timing};

use super::lookup::{ItemKind, ItemNames, ItemRef, find_ecu, respelled, unknown_ecu};
use crate::options::{Override, Settings, Time};

/// What the settings can change on a PDU or signal.
struct Fields<'n> {
    timing: &'n mut Timing,
    routes: &'n mut [Route; 2],
    pinned: &'n mut bool,
}

fn fields(networks: &mut [Network], item: ItemRef) -> Fields<'_> {
    let network = &mut networks[item.network];
    match item.kind {
        ItemKind::Pdu => {
            let pdu = &mut network.pdus[item.index];
            Fields {
                timing: &mut pdu.timing,
                routes: &mut pdu.routes,
                pinned: &mut pdu.pinned,
            }
        }
        ItemKind::Signal => {
            let signal = &mut network.signals[item.index];
            Fields {
                timing: &mut signal.timing,
                routes: &mut signal.routes,
                pinned: &mut signal.pinned,
            }
        }
    }
}

pub fn apply(networks: &mut [Network], settings: &Settings, errors: &mut Vec<Diagnostic>) {
    if settings.overrides.is_empty() && settings.pinned.is_empty() {
        return;
    }
    let names = ItemNames::new(networks);
    for entry in &settings.overrides {
        if let Err(message) = apply_override(networks, &names, &entry.value) {
            errors.push(entry.error(message));
        }
    }
    for name in &settings.pinned {
        if let Err(message) = pin(networks, &names, &name.value) {
            errors.push(name.error(message));
        }
    }
}

fn pin(networks: &mut [Network], names: &ItemNames, name: &str) -> Result<(), String> {
    for item in names.find(name)? {
        *fields(networks, item).pinned = true;
    }
    Ok(())
}

fn apply_override(networks: &mut [Network], names: &ItemNames, entry: &Override) -> Result<(), String> {
    let name = if entry.any_case {
        names.respelled(&entry.item)
    } else {
        &entry.item
    };
    for item in names.find(name)? {
        let ecu = |name: &String| ecu_of(networks, item.network, name, entry);
        let sender = entry.sender.as_ref().map(ecu).transpose()?;
        let receivers: Vec<usize> = entry.receivers.iter().map(ecu).collect::<Result<_, _>>()?;

        let fields = fields(networks, item);
        set_times(fields.timing, entry)?;
        for route in fields.routes {
            if let Some(sender) = sender {
                supply_sender(route, sender, &entry.item)?;
            }
            for &receiver in &receivers {
                route.receivers.add(receiver, &route.variants);
            }
        }
    }
    Ok(())
}

fn ecu_of(networks: &[Network], network: usize, name: &str, entry: &Override) -> Result<usize, String> {
    let known = networks[network].ecus.iter().map(|ecu| &*ecu.label.name);
    let name = if entry.any_case { respelled(name, known) } else { name };
    find_ecu(&networks[network], name).ok_or_else(|| unknown_ecu(networks, name))
}

fn set_times(timing: &mut Timing, entry: &Override) -> Result<(), String> {
    if entry.period == Some(Time { ns: 0 }) {
        return Err("a period must be above 0".to_owned());
    }
    timing.period_ns = entry.period.map(|time| time.ns).or(timing.period_ns);
    timing.release_ns = entry.release.map(|time| time.ns).or(timing.release_ns);
    timing.deadline_ns = entry.deadline.map(|time| time.ns).or(timing.deadline_ns);
    Ok(())
}

fn supply_sender(route: &mut Route, sender: usize, item: &str) -> Result<(), String> {
    if route.senders.values().any(|other| *other != sender) {
        return Err(format!(
            "the files give {item} another sender; the settings can only supply a missing one"
        ));
    }
    let unsent = route.variants.minus(&route.senders.variants());
    route.senders.add(sender, &unsent);
    Ok(())
}
