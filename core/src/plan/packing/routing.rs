//! A PDU goes wherever its signals go. One of varislot's own goes nowhere else.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::housing::Housing;
use crate::plan::held::Held;
use crate::plan::history::PduHistory;
use crate::{Channel, Network, Pdu, PduKind, PerVariant, Route, VariantSet};

/// Gives the PDUs of `target` their routes. Returns those that differ from the input's in contents or routes.
/// They come in the order of their names.
pub fn update_routes(housing: &Housing, held: &Held, histories: &[PduHistory], target: &mut Network) -> Vec<usize> {
    let pdus = target.pdus.par_iter_mut().zip(histories).enumerate();
    let mut changed: Vec<usize> = pdus
        .filter_map(|(index, (pdu, history))| update_route(housing, held, index, history, pdu).then_some(index))
        .collect();
    changed.sort_by_key(|&pdu| &target.pdus[pdu].label.name);
    changed
}

/// Returns whether the PDU differs from the input's.
fn update_route(housing: &Housing, held: &Held, index: usize, history: &PduHistory, pdu: &mut Pdu) -> bool {
    let has_new_contents = housing
        .network
        .pdus
        .get(index)
        .is_none_or(|before| layout(before) != layout(pdu));
    let mut routes = if is_wholly_ours(housing, pdu) && !held.has_pdu(index) && (has_new_contents || !pdu.closed) {
        Channel::BOTH.map(|channel| remade_route(housing, pdu, channel))
    } else {
        Channel::BOTH.map(|channel| widened_route(housing, pdu, held.has_pdu(index), channel))
    };
    if !held.has_pdu(index) {
        restore_released_receivers(housing, pdu, history, &mut routes);
    }

    let is_empty = pdu.kind == PduKind::Packed && pdu.contents.is_empty() && !pdu.closed && !held.has_pdu(index);
    let is_untidy = pdu.has_remains || (pdu.lacks_triggering && !held.has_pdu(index));
    let differs = has_new_contents || is_empty || is_untidy || !is_same_on_ports(&routes, &pdu.routes);
    pdu.routes = routes;
    differs
}

/// A released variant keeps the ports that varislot made in the baseline, also once no signal needs them.
fn restore_released_receivers(housing: &Housing, pdu: &Pdu, history: &PduHistory, routes: &mut [Route; 2]) {
    for (route, own) in routes.iter_mut().zip(&history.own_receivers) {
        let released = route.variants.and(&housing.rules.released);
        let mut receivers = PerVariant::default();
        for (&ecu, variants) in own.iter() {
            receivers.add(ecu, &variants.and(&released).minus(&housing.network.ecus[ecu].absent));
        }
        add_receivers(housing.network, pdu, route, &receivers);
    }
}

/// Whatever the order of the ECUs.
fn is_same_on_ports(routes: &[Route; 2], others: &[Route; 2]) -> bool {
    let are_same = |a: &PerVariant<usize>, b: &PerVariant<usize>| {
        a.len() == b.len() && a.iter().all(|(ecu, variants)| b.of(ecu) == *variants)
    };
    routes.iter().zip(others).all(|(a, b)| {
        a.variants == b.variants && are_same(&a.senders, &b.senders) && are_same(&a.receivers, &b.receivers)
    })
}

/// Which signal is where in which variants, whatever the order of the mappings.
fn layout(pdu: &Pdu) -> BTreeSet<(usize, u32, &VariantSet)> {
    pdu.contents
        .iter()
        .map(|mapping| (mapping.signal, mapping.start, &mapping.variants))
        .collect()
}

/// Whether varislot made the PDU and placed all that is in it.
fn is_wholly_ours(housing: &Housing, pdu: &Pdu) -> bool {
    pdu.kind == PduKind::Packed && pdu.contents.iter().all(|mapping| housing.is_bundled[mapping.signal])
}

/// The route that the PDU has, and wherever else its signals go.
fn widened_route(housing: &Housing, pdu: &Pdu, is_held: bool, channel: Channel) -> Route {
    let mut route = pdu.routes[channel.index()].clone();
    let mut receivers = follow_signals(housing, pdu, channel, &mut route);
    if !is_held {
        receivers.merge(&receivers_of_kept_signals(housing, pdu, channel), &route.variants);
    }
    if pdu.kind != PduKind::Packed && !is_held && !pdu.own_receivers.is_empty() {
        drop_receivers_of_former_guests(housing, pdu, channel, &mut route);
    }
    add_receivers(housing.network, pdu, &mut route, &receivers);
    route
}

/// A signal that varislot placed and may no longer move still has to reach the ECUs that its triggering names.
fn receivers_of_kept_signals(housing: &Housing, pdu: &Pdu, channel: Channel) -> PerVariant<usize> {
    let mut receivers = PerVariant::default();
    for mapping in &pdu.contents {
        let signal = &housing.network.signals[mapping.signal];
        if !housing.is_bundled[mapping.signal] && (pdu.kind == PduKind::Packed || signal.guest) {
            receivers.merge(&signal.routes[channel.index()].receivers, &mapping.variants);
        }
    }
    receivers
}

/// A receiver that the PDU got for a guest goes once no signal in it names that ECU.
fn drop_receivers_of_former_guests(housing: &Housing, pdu: &Pdu, channel: Channel, route: &mut Route) {
    let mut receivers = PerVariant::default();
    for (&ecu, variants) in route.receivers.iter() {
        let mut needed = VariantSet::EMPTY;
        for mapping in &pdu.contents {
            let signal_route = &housing.network.signals[mapping.signal].routes[channel.index()];
            needed.add(&signal_route.receivers.of(&ecu).and(&mapping.variants));
        }
        receivers.add(
            ecu,
            &variants.and(&staying_variants(housing, pdu, channel, ecu, &needed)),
        );
    }
    route.receivers = receivers;
}

/// Where a receiver keeps its port. One of varislot's goes from the files in which it is neither `needed` nor released.
fn staying_variants(housing: &Housing, pdu: &Pdu, channel: Channel, ecu: usize, needed: &VariantSet) -> VariantSet {
    let old = pdu.routes[channel.index()].receivers.of(&ecu);
    if !pdu.own_receivers.contains(&ecu) {
        return old;
    }
    housing.network.scopes_of(&old.and(&housing.rules.released).or(needed))
}

/// The route of the PDU's signals alone.
fn remade_route(housing: &Housing, pdu: &Pdu, channel: Channel) -> Route {
    let mut route = Route::default();
    let mut receivers = follow_signals(housing, pdu, channel, &mut route);
    let old = &pdu.routes[channel.index()];
    if housing.network.framed {
        for (&ecu, variants) in old.receivers.iter() {
            let staying = staying_variants(housing, pdu, channel, ecu, &receivers.of(&ecu));
            route.receivers.add(ecu, &variants.and(&route.variants).and(&staying));
        }
        route.inherited.merge(&old.inherited, &route.variants);
    }

    let mut in_order: Vec<(usize, VariantSet)> = receivers.iter().map(|(&ecu, own)| (ecu, own.clone())).collect();
    in_order.sort();
    receivers = in_order.into_iter().collect();
    add_receivers(housing.network, pdu, &mut route, &receivers);
    route
}

/// Adds to the route the variants and senders of the signals that varislot placed, and returns their receivers.
fn follow_signals(housing: &Housing, pdu: &Pdu, channel: Channel, route: &mut Route) -> PerVariant<usize> {
    let mut receivers = PerVariant::default();
    for mapping in pdu.contents.iter().filter(|mapping| housing.is_bundled[mapping.signal]) {
        let own = &housing.network.signals[mapping.signal].routes[channel.index()];
        let sent = own.senders.variants().and(&mapping.variants);
        route.variants.add(&own.variants.and(&sent));
        route.senders.merge(&own.senders, &sent);
        receivers.merge(&own.receivers, &sent);
    }
    receivers
}

/// A reference to a port has no condition of its own, so a new receiver is one wherever its triggering has the PDU.
fn add_receivers(network: &Network, pdu: &Pdu, route: &mut Route, receivers: &PerVariant<usize>) {
    for (&ecu, variants) in receivers.iter() {
        if !variants.is_subset(&route.receivers.of(&ecu)) {
            let alongside = route.variants.and(&with_same_triggering(network, pdu, variants));
            let alongside = alongside.minus(&network.ecus[ecu].absent);
            route.receivers.add(ecu, &alongside.or(variants));
        }
    }
}

/// The variants that trigger the PDU by the same elements as these do.
fn with_same_triggering(network: &Network, pdu: &Pdu, variants: &VariantSet) -> VariantSet {
    let in_same_files = network.scopes_of(variants);
    if pdu.kind == PduKind::Packed || pdu.triggered_in.is_empty() {
        return in_same_files;
    }
    let own = pdu.triggered_in.iter().filter(|twin| twin.intersects(variants));
    in_same_files.and(&VariantSet::union(own))
}
