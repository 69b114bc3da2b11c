//! PDUs that do not come as others expect: too rarely, without the payload preamble, or not renewed on time.

use super::occurrence::Occurrence;
use super::timing::Sending;
use crate::{Diagnostic, Expectation, Network, Pdu, PduKind, classes, is_routed, show_time};

pub fn check(network: &Network, pdu: &Pdu, occurrences: &[Occurrence], found: &mut Vec<Diagnostic>) {
    found.extend(unmet(network, pdu, occurrences));
    found.extend(uncountable_period(network, pdu));
    found.extend(unsent_vote(pdu, occurrences));
}

/// The period is the user's choice, so one that is too long for a receiver only gets a warning.
fn unmet(network: &Network, pdu: &Pdu, occurrences: &[Occurrence]) -> Vec<Diagnostic> {
    let warning = |expectation: &Expectation| {
        let gap_ns = longest_gap_ns(network, pdu, occurrences, expectation)?;
        if gap_ns <= expectation.longest_gap_ns {
            return None;
        }
        let message = format!(
            "{} is sent every {}, but {} expects it every {}; give it a shorter period",
            pdu.label.name,
            show_time(gap_ns),
            expectation.source,
            show_time(expectation.longest_gap_ns)
        );
        Some(Diagnostic::warning("timeout", &expectation.origin, message))
    };
    pdu.expectations.iter().filter_map(warning).collect()
}

/// In any variant that has the expectation.
fn longest_gap_ns(network: &Network, pdu: &Pdu, occurrences: &[Occurrence], expectation: &Expectation) -> Option<u64> {
    let mut longest = None;
    for (variants, members) in classes(occurrences.iter().map(|occurrence| &occurrence.variants)) {
        let sent: Vec<&Occurrence> = members.iter().map(|&member| &occurrences[member]).collect();
        if variants.intersects(&expectation.variants) {
            let sending = Sending::new(network, &pdu.label, &pdu.timing, &variants, &sent);
            longest = longest.max(sending.map(|sending| sending.gap_ns()));
        }
    }
    longest
}

/// varislot gives its own PDUs a period of whole cycles, which their sender may have to round.
fn uncountable_period(network: &Network, pdu: &Pdu) -> Option<Diagnostic> {
    let period_ns = pdu.timing.period_ns.filter(|_| pdu.kind == PduKind::Packed)?;
    let mut senders = pdu.routes.iter().flat_map(|route| route.senders.values());
    senders.find_map(|&sender| {
        let ecu = &network.ecus[sender];
        let base_ns = ecu.time_base_ns.filter(|&base_ns| !period_ns.is_multiple_of(base_ns))?;
        let message = format!(
            "{} has a period of {}, but {} counts in steps of {}, and so cannot renew it for each of its slots",
            pdu.label.name,
            show_time(period_ns),
            ecu.label.name,
            show_time(base_ns)
        );
        Some(Diagnostic::warning("period", &pdu.label.origin, message))
    })
}

fn unsent_vote(pdu: &Pdu, occurrences: &[Occurrence]) -> Option<Diagnostic> {
    if !pdu.needs_preamble || !is_routed(&pdu.routes) || !occurrences.is_empty() {
        return None;
    }
    let message = format!(
        "{} is for the network management vector and needs a frame with the payload preamble; \
         it is left out until you give it one",
        pdu.label.name
    );
    Some(Diagnostic::warning("held", &pdu.label.origin, message))
}
