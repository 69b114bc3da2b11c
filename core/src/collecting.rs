//! A container keeps a PDU until a timeout, so less of a limit is left for the wait for a slot.

use crate::{Diagnostic, Label, Network, Timing, is_routed, show_time};

/// One PDU's wait in a container, before that asks to be sent.
#[derive(Clone, Debug)]
pub struct Collection {
    /// The PDU, and the PDUs and signals in it at any depth.
    pub pdus: Vec<usize>,
    pub signals: Vec<usize>,
    /// May be [`Self::ENDLESS`].
    pub wait_ns: u64,
    /// What a message calls that which ends the wait.
    pub source: String,
}

impl Collection {
    /// The wait of a PDU that nothing sends but a full container.
    pub const ENDLESS: u64 = u64::MAX;

    fn cargo<'n>(&'n self, network: &'n Network) -> impl Iterator<Item = (&'n Label, &'n Timing)> {
        let pdus = self.pdus.iter().map(|&pdu| &network.pdus[pdu]);
        let signals = self.signals.iter().map(|&signal| &network.signals[signal]);
        pdus.map(|pdu| (&pdu.label, &pdu.timing))
            .chain(signals.map(|signal| (&signal.label, &signal.timing)))
    }
}

/// Gives each container what its timeouts leave of the latency limits in it, and warns of the limits that this does
/// not meet.
pub fn limit_containers(network: &mut Network) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for container in 0..network.pdus.len() {
        if network.pdus[container].collections.is_empty() {
            continue;
        }
        let carriers = carriers_of(network, container);
        if carriers.is_empty() {
            continue;
        }
        warnings.extend(first_unmet(network, container));

        let limit = Timing {
            latency_ns: latency_left_ns(network, container),
            ..Timing::default()
        };
        for carrier in carriers {
            network.pdus[carrier].timing.tighten(&limit);
        }
    }
    warnings
}

/// The container or its wrappers, whichever need a slot.
fn carriers_of(network: &Network, container: usize) -> Vec<usize> {
    let carries = |&pdu: &usize| {
        let own = &network.pdus[pdu];
        is_routed(&own.routes) && (pdu == container || own.inner_pdus.contains(&container))
    };
    (0..network.pdus.len()).filter(carries).collect()
}

fn latency_left_ns(network: &Network, container: usize) -> Option<u64> {
    let least_left = |collection: &Collection| {
        let latencies = collection.cargo(network).filter_map(|(_, timing)| timing.latency_ns);
        let left = latencies.map(|latency_ns| latency_ns.saturating_sub(collection.wait_ns));
        left.filter(|&left_ns| left_ns > 0).min()
    };
    network.pdus[container].collections.iter().filter_map(least_left).min()
}

fn first_unmet(network: &Network, container: usize) -> Option<Diagnostic> {
    let container = &network.pdus[container];
    for collection in &container.collections {
        for (label, timing) in collection.cargo(network) {
            if let Some(outcome) = outcome(timing, collection.wait_ns) {
                let wait = match collection.wait_ns {
                    Collection::ENDLESS => "any time".to_owned(),
                    wait_ns => show_time(wait_ns),
                };
                let message = format!("{} may wait {wait} for {}, {outcome}", label.name, collection.source);
                return Some(Diagnostic::warning("constraint", &container.label.origin, message));
            }
        }
    }
    None
}

/// `None` if the wait does no harm. A slot in a window may come before the container is ready.
fn outcome(timing: &Timing, wait_ns: u64) -> Option<&'static str> {
    if timing.latency_ns.is_some_and(|latency_ns| latency_ns <= wait_ns) {
        return Some("which is beyond its latency limit");
    }
    let window_ns = timing.deadline_ns?.saturating_sub(timing.release_ns.unwrap_or(0));
    // A latency limit that is kept meets any window that is as long.
    if timing.latency_ns.is_some_and(|latency_ns| latency_ns <= window_ns) {
        return None;
    }
    let is_whole_period = timing.period_ns.is_some_and(|period_ns| period_ns <= window_ns);
    (window_ns <= wait_ns || !is_whole_period).then_some("so its deadline is not guaranteed")
}
