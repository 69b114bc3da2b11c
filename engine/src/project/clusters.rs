//! A project's networks with the settings applied.

use varislot_adapter::ReadOptions;
use varislot_core::plan::Rules;
use varislot_core::{Diagnostic, Network, VariantSet, has_errors, limit_waiting, reach};

use super::files::Files;
use super::lookup::ItemNames;
use super::{marks, overrides, rules};
use crate::options::{RuleOptions, Settings};

/// A network with what the user asks of it.
pub struct Cluster {
    pub network: Network,
    pub rules: Rules,
}

/// The clusters that have anything in their static segment. It is an error if none has.
pub fn read_clusters(
    files: &Files,
    read: ReadOptions,
    options: &RuleOptions,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Cluster>, Vec<Diagnostic>> {
    let mut read = files.read(read)?;
    findings.append(&mut read.findings);
    let rules = apply_settings(&mut read.networks, options, findings)?;
    demand_traffic(&read.networks)?;

    let clusters = read
        .networks
        .into_iter()
        .zip(rules)
        .map(|(network, rules)| Cluster { network, rules });
    Ok(clusters.filter(|cluster| cluster.network.has_traffic()).collect())
}

/// Changes the networks as the settings say, and returns the rules for each. Every name must match something.
pub fn apply_settings(
    networks: &mut [Network],
    options: &RuleOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Rules>, Vec<Diagnostic>> {
    let mut findings = Vec::new();
    apply_to_items(networks, &options.settings, &mut findings);
    findings.extend(networks.iter_mut().flat_map(limit_waiting));
    rules::check_ecu_names(networks, &options.settings, &mut findings);
    let rules = networks
        .iter_mut()
        .map(|network| rules::resolve(network, options, &mut findings))
        .collect();

    if has_errors(&findings) {
        return Err(findings);
    }
    warnings.extend(findings);
    Ok(rules)
}

fn apply_to_items(networks: &mut [Network], settings: &Settings, findings: &mut Vec<Diagnostic>) {
    if settings.overrides.is_empty() && settings.pinned.is_empty() && settings.exclude.is_empty() {
        return;
    }
    let names = ItemNames::new(networks);
    overrides::apply(networks, &names, &settings.overrides, findings);
    marks::pin(networks, &names, &settings.pinned, findings);
    marks::exclude(networks, &names, &settings.exclude, findings);
}

pub fn demand_traffic(networks: &[Network]) -> Result<(), Vec<Diagnostic>> {
    if networks.iter().any(Network::has_traffic) {
        return Ok(());
    }
    Err(networks.iter().map(nothing_to_schedule).collect())
}

fn nothing_to_schedule(network: &Network) -> Diagnostic {
    let lacking = if network.ecus.is_empty() { "no ECUs, and " } else { "" };
    let message =
        format!("nothing to schedule: the cluster has {lacking}no PDU, signal or frame for its static segment");
    Diagnostic::error("nothing-to-schedule", &network.cluster.label.origin, message)
}

/// Lets released variants keep positions of their own, whether or not the files note it.
pub fn allow_older(network: &mut Network, released: &VariantSet) {
    for pdu in &mut network.pdus {
        pdu.older.add(&released.and(&reach(&pdu.routes).variants()));
    }
    for signal in &mut network.signals {
        signal.older.add(released);
    }
}
