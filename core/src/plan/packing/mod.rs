//! Gives every loose signal a PDU: the one that the baseline had it in where possible, or else another.
//!
//! Signals form `bundles`, and PDUs are `bins`. Bundles `move_in` where they were, `eviction` takes out those that
//! now conflict, `fill` finds the homeless a place, and `pdus` turns the bins back into PDUs.

mod bins;
mod bundles;
mod eviction;
mod fill;
mod housing;
mod move_in;
mod pdus;
mod policy;
mod routing;
mod trim;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::baseline::Baseline;
use super::failure::Failure;
use super::held::Held;
use super::history::PduHistory;
use super::rules::Rules;
use crate::{Control, Network, PduKind};
use bundles::{Bundle, Homeless};
use housing::Housing;
pub use policy::Policy;

pub struct Packed {
    pub network: Network,
    /// One for each PDU of that network.
    pub histories: Vec<PduHistory>,
    /// The PDUs that are new or differ from the input's.
    pub changed: Vec<usize>,
    /// How many bundles had to find a new place.
    pub placed_signals: usize,
    pub time: Duration,
}

/// `policies` has one for each ECU.
pub fn pack(
    network: &Network,
    baseline: &Baseline,
    held: &Held,
    rules: &Rules,
    policies: &[Policy],
    control: &Control,
) -> Result<Packed, Failure> {
    let started = Instant::now();
    let bundles = bundles::find(network, baseline, held)?;
    let dropped = bundles::dropped_signals(network, held);
    let has_own_pdus = network.pdus.iter().any(|pdu| pdu.kind == PduKind::Packed);
    if bundles.is_empty() && dropped.is_empty() && !has_own_pdus {
        return Ok(Packed {
            network: network.clone(),
            histories: baseline.pdus[..network.pdus.len()].to_vec(),
            changed: Vec::new(),
            placed_signals: 0,
            time: Duration::ZERO,
        });
    }

    let mut housing = Housing::new(network, baseline, held, rules, bundles, &dropped);
    let mut homeless = move_in::move_in(&mut housing);
    homeless.extend(eviction::evict(&mut housing, control)?);
    let placed_signals = homeless.len();

    for (senders, homeless) in by_senders(homeless, &housing.bundles) {
        fill::fill(&mut housing, &senders, homeless, policies[senders[0]]);
    }

    let mut target = pdus::from_bins(&housing);
    let changed = routing::update_routes(&housing, held, &mut target.network);
    Ok(Packed {
        network: target.network,
        histories: target.histories,
        changed,
        placed_signals,
        time: started.elapsed(),
    })
}

fn by_senders(homeless: Vec<Homeless>, bundles: &[Bundle]) -> BTreeMap<Vec<usize>, Vec<Homeless>> {
    let mut groups: BTreeMap<Vec<usize>, Vec<Homeless>> = BTreeMap::new();
    for entry in homeless {
        groups
            .entry(bundles[entry.bundle].senders.clone())
            .or_default()
            .push(entry);
    }
    groups
}
