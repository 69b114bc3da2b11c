//! Applies the settings that are lists of items: `pinned` and `exclude`.

use varislot_core::{Diagnostic, Network, PduKind};

use super::items::fields;
use super::lookup::{Case, ItemKind, ItemNames, ItemRef};
use crate::options::Located;

pub fn pin(networks: &mut [Network], names: &ItemNames, entries: &[Located<String>], errors: &mut Vec<Diagnostic>) {
    for entry in entries {
        match names.find(&entry.value, Case::Exact) {
            Ok(items) => {
                for item in items {
                    *fields(networks, item).pinned = true;
                }
            }
            Err(message) => errors.push(entry.error(message)),
        }
    }
}

pub fn exclude(networks: &mut [Network], names: &ItemNames, entries: &[Located<String>], errors: &mut Vec<Diagnostic>) {
    let carriers: Vec<Vec<Vec<usize>>> = networks.iter().map(Network::carriers).collect();
    for entry in entries {
        let items = names.find(&entry.value, Case::Exact).unwrap_or_else(|message| {
            errors.push(entry.error(message));
            Vec::new()
        });
        for item in items {
            if let Some(message) = why_not_excludable(&networks[item.network], &carriers[item.network], item) {
                errors.push(entry.error(message));
                continue;
            }
            let fields = fields(networks, item);
            *fields.excluded = true;
            *fields.routes = Default::default();
        }
    }
}

/// What travels in the user's PDU goes where that goes, and varislot's own PDUs follow their signals.
fn why_not_excludable(network: &Network, carriers: &[Vec<usize>], item: ItemRef) -> Option<String> {
    let (name, outer) = match item.kind {
        ItemKind::Signal if network.is_loose(item.index, &carriers[item.index]) => return None,
        ItemKind::Signal => (
            &network.signals[item.index].label.name,
            &network.pdus[carriers[item.index][0]],
        ),
        ItemKind::Pdu => {
            let pdu = &network.pdus[item.index];
            if pdu.kind == PduKind::Packed {
                let name = &pdu.label.name;
                return Some(format!("varislot made {name} for loose signals; exclude those"));
            }
            let wrapper = network
                .pdus
                .iter()
                .find(|other| other.inner_pdus.contains(&item.index))?;
            (&pdu.label.name, wrapper)
        }
    };
    Some(format!(
        "{name} travels in {}, so only that can be excluded",
        outer.label.name
    ))
}
