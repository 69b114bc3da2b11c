//! Turns filled bins into PDUs.

use std::collections::{BTreeMap, BTreeSet};

use super::bins::{Bin, Tenant};
use super::bundles::sent;
use super::housing::Housing;
use crate::plan::history::PduHistory;
use crate::{Label, Network, Pdu, PduKind, Repetition, SignalMapping, Timing};

/// The network with the bins as its PDUs.
pub struct Target {
    pub network: Network,
    /// One for each PDU.
    pub histories: Vec<PduHistory>,
    /// `None` for a bin without tenants.
    pub pdu_of_bin: Vec<Option<usize>>,
}

/// The PDUs have the routes that they had in the input, and new ones have none.
pub fn from_bins(housing: &Housing, bins: &[&Bin]) -> Target {
    let known = housing.network.pdus.len();
    let mut target = Target {
        network: without_bundled_signals(housing),
        histories: housing.baseline.pdus[..known].to_vec(),
        pdu_of_bin: vec![None; bins.len()],
    };

    let mut names = Names::new(housing);
    for (index, bin) in bins.iter().enumerate().filter(|(_, bin)| !bin.tenants.is_empty()) {
        let pdu = match bin.pdu {
            Some(pdu) if pdu < known => pdu,
            Some(lost) => {
                let mut pdu = housing.pdus[lost].clone();
                pdu.sporadic = is_stoppable(housing.network, bin);
                if pdu.label.name.is_empty() {
                    pdu.label.name = names.next_for(bin);
                }
                target.add_pdu(pdu, housing.baseline.pdus[lost].clone())
            }
            None => target.add_pdu(
                new_pdu(housing.network, bin, &names.next_for(bin)),
                PduHistory::default(),
            ),
        };
        target.map_tenants(housing, bin, pdu);
        target.pdu_of_bin[index] = Some(pdu);
    }
    target
}

fn without_bundled_signals(housing: &Housing) -> Network {
    let mut network = housing.network.clone();
    for pdu in &mut network.pdus {
        pdu.contents.retain(|mapping| !housing.is_bundled[mapping.signal]);
    }
    for (signal, is_bundled) in network.signals.iter_mut().zip(&housing.is_bundled) {
        signal.guest &= !is_bundled;
    }
    network
}

fn new_pdu(network: &Network, bin: &Bin, name: &str) -> Pdu {
    let cluster = &network.cluster;
    let period_ns = match bin.pace {
        Some(_) => bin.period_ns,
        None => u64::from(bin.repetition.get()) * cluster.cycle_ns,
    };
    Pdu {
        label: Label::new(name, cluster.label.origin.clone()),
        kind: PduKind::Packed,
        bits: bin.bits,
        timing: Timing::periodic(period_ns),
        sporadic: is_stoppable(network, bin),
        ..Pdu::default()
    }
}

pub fn is_stoppable(network: &Network, bin: &Bin) -> bool {
    bin.senders.iter().any(|&ecu| network.ecus[ecu].stops_pdus)
}

impl Target {
    fn add_pdu(&mut self, pdu: Pdu, history: PduHistory) -> usize {
        self.network.pdus.push(pdu);
        self.histories.push(history);
        self.network.pdus.len() - 1
    }

    fn map_tenants(&mut self, housing: &Housing, bin: &Bin, pdu: usize) {
        // They are written in this order, which must not depend on whether they are new to the PDU.
        let mut tenants: Vec<&Tenant> = bin.tenants.iter().collect();
        tenants.sort_by_key(|tenant| (tenant.start, tenant.bundle));
        for tenant in tenants {
            for member in &housing.bundles[tenant.bundle].members {
                let signal = &mut self.network.signals[member.signal];
                signal.older = housing.older[tenant.bundle].clone();
                signal.guest |= !bin.overlaps;

                let variants = tenant.variants.and(&sent(&signal.routes));
                if !variants.is_empty() {
                    let mapping = SignalMapping::plain(member.signal, tenant.start + member.offset, variants);
                    self.network.pdus[pdu].contents.push(mapping);
                }
            }
        }
    }
}

/// Names new PDUs by the user's pattern.
struct Names<'a> {
    network: &'a Network,
    pattern: &'a str,
    /// In lower case, since names must differ in more than case.
    taken: BTreeSet<String>,
    /// The last number tried for each ECU and repetition.
    numbers: BTreeMap<(usize, Repetition), u32>,
}

impl<'a> Names<'a> {
    fn new(housing: &Housing<'a>) -> Self {
        Self {
            network: housing.network,
            pattern: &housing.rules.pdu_name,
            taken: housing.pdus.iter().map(|pdu| pdu.label.name.to_lowercase()).collect(),
            numbers: BTreeMap::new(),
        }
    }

    fn next_for(&mut self, bin: &Bin) -> String {
        let mut pattern = self.pattern.replace("{repetition}", &bin.repetition.to_string());
        if !pattern.contains("{n}") {
            pattern += "_{n}";
        }

        let ecu = bin.senders[0];
        let number = self.numbers.entry((ecu, bin.repetition)).or_default();
        loop {
            *number += 1;
            let name = pattern
                .replace("{n}", &number.to_string())
                .replace("{ecu}", &self.network.ecus[ecu].label.name);
            if self.taken.insert(name.to_lowercase()) {
                return name;
            }
        }
    }
}
