//! What ARXML files say about a network beyond its schedule, for an export.

mod coding;
mod components;
mod elements;
mod multiplexer;
mod pdus;
mod receivers;
mod signals;
mod values;
mod view;
mod wrappers;

use varislot_core::description::Description;
use varislot_core::{Network, is_routed};

use crate::model::Model;
use receivers::Receivers;
use view::Describer;

pub fn describe(model: &Model, network: &Network) -> Description {
    let mut description = Description::default();
    let Some(cluster) = model.index.get(&network.cluster.label.key) else {
        return description;
    };
    let channels = model.members(cluster, "*/*/PHYSICAL-CHANNELS/*");
    let mut describer = Describer::new(model, Receivers::read(model, &channels));

    description.cluster = describer.in_each_variant(cluster, elements::cluster);
    for ecu in &network.ecus {
        if let Some(path) = model.index.get(&ecu.label.key) {
            let facts = describer.in_each_variant(path, |view, path| elements::ecu(view, path, &channels));
            description.ecus.insert(ecu.label.key.clone(), facts);
        }
    }
    for frame in &network.frames {
        if let Some(triggering) = model.index.get(&frame.label.key) {
            let facts = describer.in_each_variant(triggering, |view, path| elements::frame(view, path, &frame.label));
            description.frames.insert(frame.label.key.clone(), facts);
        }
    }
    for (pdu, is_sent) in network.pdus.iter().zip(are_sent(network)) {
        if let Some(path) = model.index.get(&pdu.label.key).filter(|_| is_sent) {
            let contents = describer.in_each_variant(path, wrappers::content);
            description.pdus.insert(pdu.label.key.clone(), contents);
        }
    }

    description.losses = describer.into_losses();
    elements::name_others(model, network, &channels, &mut description.losses);
    description
}

/// For each PDU, whether it is sent by itself, and not only inside another.
fn are_sent(network: &Network) -> Vec<bool> {
    let mut are_sent: Vec<bool> = network.pdus.iter().map(|pdu| is_routed(&pdu.routes)).collect();
    for mapping in network.frames.iter().flat_map(|frame| &frame.mappings) {
        are_sent[mapping.pdu] = true;
    }
    are_sent
}
