//! PDUs that a transport protocol cuts into pieces. The slots of the pieces are not chosen by the limits of the whole.

use crate::{Diagnostic, Expectation, Network, Pdu, PerVariant, Timing, VariantSet, is_routed};

/// One connection that carries a PDU.
#[derive(Clone, Debug)]
pub struct Transport {
    /// The PDUs of the connection, in both directions.
    pub pieces: Vec<usize>,
    /// Those of the whole PDU, which has no route of its own.
    pub senders: Vec<usize>,
    pub variants: VariantSet,
}

impl Transport {
    fn has_sender_among(&self, ecus: &PerVariant<usize>) -> bool {
        ecus.values().any(|ecu| self.senders.contains(ecu))
    }
}

/// Tells the pieces how often they are needed, and warns of deadlines.
pub fn pass_on_limits(network: &mut Network) -> Vec<Diagnostic> {
    for whole in 0..network.pdus.len() {
        for transport in network.pdus[whole].transports.clone() {
            expect_throughput(network, whole, &transport);
        }
    }
    let pdus = network.pdus.iter();
    pdus.filter_map(|whole| unmet_deadline(network, whole)).collect()
}

/// The pieces that a PDU's sender has must together carry all of it in each period, and while anyone waits for it.
fn expect_throughput(network: &mut Network, whole: usize, transport: &Transport) {
    let whole = &network.pdus[whole];
    let mut expectations = limits(network, whole, &transport.variants);
    if expectations.is_empty() {
        return;
    }
    let mut pieces = transport.pieces.clone();
    pieces.retain(|&piece| {
        let mut routes = network.pdus[piece].routes.iter();
        routes.any(|route| transport.has_sender_among(&route.senders))
    });
    let room: u64 = pieces.iter().map(|&piece| u64::from(network.pdus[piece].bits)).sum();
    if room == 0 || may_use_dynamic_frames(network, transport) {
        return;
    }

    let rounds = u64::from(whole.bits_in(&transport.variants)).div_ceil(room).max(1);
    for expectation in &mut expectations {
        expectation.longest_gap_ns /= rounds;
    }
    for piece in pieces {
        network.pdus[piece].expectations.extend(expectations.iter().cloned());
    }
}

/// The times within which all of the PDU must have come: its period, and those of its expectations that are shorter.
fn limits(network: &Network, whole: &Pdu, variants: &VariantSet) -> Vec<Expectation> {
    let of_transport = Expectation {
        longest_gap_ns: period_in(network, whole, variants).unwrap_or(u64::MAX),
        is_between_renewals: false,
        inner: None,
        variants: variants.clone(),
        source: format!("the transport of {}", whole.label.name),
        origin: whole.label.origin.clone(),
    };
    let mut limits = Vec::new();
    for own in &whole.expectations {
        if own.longest_gap_ns < of_transport.longest_gap_ns {
            limits.push(Expectation {
                longest_gap_ns: own.longest_gap_ns,
                variants: own.variants.and(variants),
                source: format!("{}, for {},", of_transport.source, own.source),
                origin: own.origin.clone(),
                ..of_transport.clone()
            });
        }
    }
    if network.period_of(whole).is_some() {
        limits.push(of_transport);
    }
    limits
}

/// The PDU's own period, unless something in it asks for less than any variant gives it.
fn period_in(network: &Network, pdu: &Pdu, variants: &VariantSet) -> Option<u64> {
    let shortest_ns = network.period_of(pdu);
    if shortest_ns == pdu.timing.period_ns {
        pdu.timing_in(variants).period_ns
    } else {
        shortest_ns
    }
}

/// How much those carry is unknown.
fn may_use_dynamic_frames(network: &Network, transport: &Transport) -> bool {
    let dynamic = network.frames.iter().filter(|frame| network.is_dynamic(frame));
    let own = dynamic.filter(|frame| frame.senders.is_empty() || transport.has_sender_among(&frame.senders));
    own.flat_map(|frame| &frame.mappings)
        .any(|mapping| transport.pieces.contains(&mapping.pdu))
}

fn unmet_deadline(network: &Network, whole: &Pdu) -> Option<Diagnostic> {
    let mut pieces = whole.transports.iter().flat_map(|transport| &transport.pieces);
    if !pieces.any(|&piece| is_routed(&network.pdus[piece].routes)) {
        return None;
    }
    let has_limit = |timing: &Timing| timing.deadline_ns.is_some() || timing.latency_ns.is_some();
    if !has_limit(&whole.timing) && !network.cargo_of(whole).any(|cargo| has_limit(cargo.timing)) {
        return None;
    }
    let message = format!(
        "{} travels over the transport protocol, so its deadline is not guaranteed",
        whole.label.name
    );
    Some(Diagnostic::warning("constraint", &whole.label.origin, message))
}
