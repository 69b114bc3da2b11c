//! PDUs that take turns in a wrapper, which must then be sent often enough for all of them together.

use crate::Network;

/// A PDU that needs some of its wrapper's transmissions.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub pdu: usize,
    /// How many PDUs of its size one transmission holds.
    pub per_transmission: u32,
}

/// Limits how long each such wrapper may wait. It must run once all periods are known, those of the settings too.
pub fn limit_waiting(network: &mut Network) {
    for wrapper in 0..network.pdus.len() {
        let gaps = network.pdus[wrapper]
            .turns
            .iter()
            .filter_map(|turns| longest_gap_ns(network, turns));
        if let Some(gap_ns) = gaps.min() {
            let latency = &mut network.pdus[wrapper].timing.latency_ns;
            *latency = Some(latency.map_or(gap_ns, |known| known.min(gap_ns)));
        }
    }
}

/// `None` if none of the PDUs is cyclic.
fn longest_gap_ns(network: &Network, turns: &[Turn]) -> Option<u64> {
    let mut transmissions_per_ns = 0.0;
    for turn in turns {
        if let Some(gap_ns) = network.pdus[turn.pdu].timing.longest_gap_ns() {
            transmissions_per_ns += 1.0 / (f64::from(turn.per_transmission) * gap_ns as f64);
        }
    }
    (transmissions_per_ns > 0.0).then(|| (1.0 / transmissions_per_ns).round() as u64)
}
