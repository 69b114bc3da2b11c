//! PDUs that a transport protocol cuts into pieces. The slots of the pieces are not chosen by the limits of the whole.

use std::collections::BTreeMap;

use crate::{Diagnostic, Expectation, Network, Pdu, PerVariant, Timing, VariantSet, classes, is_routed, list};

/// One connection that carries a PDU.
#[derive(Clone, Debug)]
pub struct Transport {
    /// The PDUs of the connection, in both directions.
    pub pieces: Vec<Piece>,
    /// Those of the whole PDU, which has no route of its own.
    pub senders: Vec<usize>,
    pub variants: VariantSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    /// The PDU that takes the slots: the piece itself, or its wrapper.
    pub carrier: usize,
    pub bits: u32,
}

impl Transport {
    /// If the sender is unknown, any may be it.
    fn has_sender_among(&self, ecus: &PerVariant<usize>) -> bool {
        ecus.values()
            .any(|ecu| self.senders.is_empty() || self.senders.contains(ecu))
    }
}

/// A PDU that some pieces carry.
struct Load {
    whole: usize,
    variants: VariantSet,
}

/// Tells the pieces how often they are needed, and warns of deadlines.
pub fn pass_on_limits(network: &mut Network) -> Vec<Diagnostic> {
    for (pieces, loads) in loads_by_pieces(network) {
        let room: u64 = pieces.iter().map(|piece| u64::from(piece.bits)).sum();
        if room == 0 {
            continue;
        }
        let mut expectations = sums(network, &loads, room);
        expectations.extend(loads.iter().flat_map(|load| throughput(network, load, room)));

        let mut carriers: Vec<usize> = pieces.iter().map(|piece| piece.carrier).collect();
        carriers.dedup();
        for carrier in carriers {
            network.pdus[carrier].expectations.extend(expectations.iter().cloned());
        }
    }
    let pdus = network.pdus.iter();
    pdus.filter_map(|whole| unmet_deadline(network, whole)).collect()
}

/// By the pieces that their sender has, the PDUs that only static frames carry.
fn loads_by_pieces(network: &Network) -> BTreeMap<Vec<Piece>, Vec<Load>> {
    let mut found: BTreeMap<Vec<Piece>, Vec<Load>> = BTreeMap::new();
    for (whole, pdu) in network.pdus.iter().enumerate() {
        for transport in &pdu.transports {
            if may_use_dynamic_frames(network, transport) {
                continue;
            }
            let mut pieces = transport.pieces.clone();
            pieces.retain(|piece| {
                let mut routes = network.pdus[piece.carrier].routes.iter();
                routes.any(|route| transport.has_sender_among(&route.senders))
            });
            pieces.sort_unstable();

            // Each extract may have the connection.
            let loads = found.entry(pieces).or_default();
            match loads.iter_mut().find(|load| load.whole == whole) {
                Some(known) => known.variants.add(&transport.variants),
                None => loads.push(Load {
                    whole,
                    variants: transport.variants.clone(),
                }),
            }
        }
    }
    found
}

/// Pieces with `room` bits must carry all of the PDU in each period, and while anyone waits for it.
fn throughput(network: &Network, load: &Load, room: u64) -> Vec<Expectation> {
    let whole = &network.pdus[load.whole];
    let rounds = u64::from(whole.bits_in(&load.variants)).div_ceil(room).max(1);
    let mut expectations = limits(network, whole, &load.variants);
    for expectation in &mut expectations {
        expectation.longest_gap_ns /= rounds;
    }
    expectations
}

/// They must also keep up with all the cyclic PDUs that a variant sends by them.
fn sums(network: &Network, loads: &[Load], room: u64) -> Vec<Expectation> {
    let mut expectations = Vec::new();
    for (variants, members) in classes(loads.iter().map(|load| &load.variants)) {
        let mut cyclic = Vec::new();
        let mut bits_per_ns = 0.0;
        for whole in members.into_iter().map(|member| &network.pdus[loads[member].whole]) {
            if let Some(period_ns) = period_in(network, whole, &variants) {
                bits_per_ns += f64::from(whole.bits_in(&variants)) / period_ns as f64;
                cyclic.push(&whole.label);
            }
        }
        if cyclic.len() > 1 {
            expectations.push(Expectation {
                longest_gap_ns: (room as f64 / bits_per_ns).round() as u64,
                is_between_renewals: false,
                inner: None,
                variants,
                source: format!("the transport of {}", list(cyclic.iter().map(|label| &label.name))),
                origin: cyclic[0].origin.clone(),
            });
        }
    }
    expectations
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
        .any(|mapping| transport.pieces.iter().any(|piece| piece.carrier == mapping.pdu))
}

fn unmet_deadline(network: &Network, whole: &Pdu) -> Option<Diagnostic> {
    let mut pieces = whole.transports.iter().flat_map(|transport| &transport.pieces);
    if !pieces.any(|piece| is_routed(&network.pdus[piece.carrier].routes)) {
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
