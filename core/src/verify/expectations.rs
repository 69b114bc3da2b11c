//! PDUs that do not come as others expect: too rarely, without the payload preamble, or not renewed on time.

use super::occurrence::Occurrence;
use super::timing::Sending;
use crate::turns::turns_before;
use crate::{
    Channel, Collection, Diagnostic, Expectation, InnerWait, Network, Pdu, PduKind, classes, is_routed, show_time,
};

pub fn check(network: &Network, pdu: &Pdu, occurrences: &[Occurrence], found: &mut Vec<Diagnostic>) {
    found.extend(unmet(network, pdu, occurrences));
    found.extend(uncountable_period(network, pdu));
    found.extend(unsent_vote(pdu, occurrences));
}

/// The period is the user's choice, so one that is too long for a receiver only gets a warning.
fn unmet(network: &Network, pdu: &Pdu, occurrences: &[Occurrence]) -> Vec<Diagnostic> {
    let warning = |expectation: &Expectation| {
        let gaps = longest_gaps(network, pdu, occurrences, expectation);
        let is_endless = |inner: InnerWait| inner.collected_ns == Collection::ENDLESS;
        let mut remedy = "give it a shorter period";
        let fact = if gaps.slots_ns > 0 && expectation.inner.is_some_and(is_endless) {
            remedy = "give it or its container a timeout";
            "may wait any time for its container to fill".to_owned()
        } else if gaps.slots_ns > expectation.longest_gap_ns {
            format!("is sent every {}", show_time(gaps.slots_ns))
        } else if expectation.is_between_renewals && gaps.renewals_ns > expectation.longest_gap_ns {
            format!(
                "is not renewed for each of its slots, and can stay away for {}",
                show_time(gaps.renewals_ns)
            )
        } else if gaps.turn_ns > expectation.longest_gap_ns {
            format!("can wait {} for its turn", show_time(gaps.turn_ns))
        } else {
            return None;
        };
        let name = match expectation.inner {
            Some(inner) => format!("{} in {}", network.pdus[inner.pdu].label.name, pdu.label.name),
            None => pdu.label.name.clone(),
        };
        let message = format!(
            "{name} {fact}, but {} expects it every {}; {remedy}",
            expectation.source,
            show_time(expectation.longest_gap_ns)
        );
        Some(Diagnostic::warning("timeout", &expectation.origin, message))
    };
    pdu.expectations.iter().filter_map(warning).collect()
}

/// The longest times from one slot of a PDU to the next, and from one with a renewed PDU to the next.
#[derive(Default)]
struct Gaps {
    slots_ns: u64,
    renewals_ns: u64,
    /// From the request for a PDU inside to the slot that has it.
    turn_ns: u64,
}

/// On either channel, in any variant that has the expectation.
fn longest_gaps(network: &Network, pdu: &Pdu, occurrences: &[Occurrence], expectation: &Expectation) -> Gaps {
    let mut longest = Gaps::default();
    for channel in Channel::BOTH {
        let mut here: Vec<&Occurrence> = occurrences.iter().collect();
        here.retain(|occurrence| occurrence.frame.channel == channel);
        for (variants, members) in classes(here.iter().map(|occurrence| &occurrence.variants)) {
            let sent: Vec<&Occurrence> = members.iter().map(|&member| here[member]).collect();
            let timing = pdu.timing_in(&variants);
            if variants.intersects(&expectation.variants)
                && let Some(sending) = Sending::new(network, &pdu.label, &timing, &variants, &sent)
            {
                let wait_ns = sending.wait_ns();
                let inner = expectation.inner;
                let expecting = variants.and(&expectation.variants);
                let own_period = inner.and_then(|inner| network.pdus[inner.pdu].longest_period_in(&expecting));
                let renewals_ns = own_period
                    .or_else(|| pdu.longest_period_in(&expecting))
                    .and_then(|period| period.checked_next_multiple_of(wait_ns));
                let delay_ns = inner.map_or(0, |inner| delay_inside(network, pdu, inner, wait_ns));
                longest.slots_ns = longest.slots_ns.max(wait_ns);
                longest.renewals_ns = longest
                    .renewals_ns
                    .max(renewals_ns.unwrap_or(wait_ns).saturating_add(delay_ns));
                longest.turn_ns = longest.turn_ns.max(wait_ns.saturating_add(delay_ns));
            }
        }
    }
    longest
}

/// How much later than the next slot a PDU may go out in a wrapper that has one every `wait_ns`.
fn delay_inside(network: &Network, wrapper: &Pdu, inner: InnerWait, wait_ns: u64) -> u64 {
    let collected = inner.collected_ns.div_ceil(wait_ns.max(1));
    collected
        .saturating_add(turns_before(network, wrapper, inner.pdu))
        .saturating_mul(wait_ns)
}

/// varislot gives its own PDUs a period of whole cycles, which their sender may have to round.
fn uncountable_period(network: &Network, pdu: &Pdu) -> Option<Diagnostic> {
    let period_ns = pdu.timing.period_ns.filter(|_| pdu.kind == PduKind::Packed)?;
    let mut senders = pdu.routes.iter().flat_map(|route| route.senders.iter());
    senders.find_map(|(&sender, sending)| {
        let ecu = &network.ecus[sender];
        let mut bases = ecu.time_bases_ns.iter();
        let (&base_ns, _) =
            bases.find(|(base_ns, variants)| variants.intersects(sending) && !period_ns.is_multiple_of(**base_ns))?;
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
    if !is_routed(&pdu.routes) || !occurrences.is_empty() {
        return None;
    }
    let need = if pdu.needs_preamble {
        "is for the network management vector and needs a frame with the payload preamble"
    } else if pdu.needs_dynamic_frame {
        "needs a frame in the dynamic segment, as the schedule variant of its network management says"
    } else {
        return None;
    };
    let message = format!("{} {need}; it is left out until you give it one", pdu.label.name);
    Some(Diagnostic::warning("held", &pdu.label.origin, message))
}
