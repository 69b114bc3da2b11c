//! Tells the scheduler who pays for each item's frames, and whether the item may be sent more often to save some.

use super::derived::Derived;
use super::rules::Rules;
use super::update_bits;
use crate::{EcuSet, Network, Oversampling, Pdu};

pub fn describe(network: &Network, rules: &Rules, derived: &mut Derived) {
    for (item, source) in derived.problem.items.iter_mut().zip(&derived.sources) {
        let Some(pdu) = source.pdu_in(network) else {
            continue;
        };
        item.ecus = receivers(pdu);
        for &ecu in &derived.members[item.sender] {
            item.ecus.insert(ecu);
        }
        item.oversampling = oversampling(network, rules, pdu);
    }
}

fn receivers(pdu: &Pdu) -> EcuSet {
    let routes = pdu.routes.iter();
    routes
        .flat_map(|route| route.receivers.values().chain(route.inherited.values()))
        .copied()
        .collect()
}

/// A PDU without a period would keep the faster repetition for good, and one without an update bit would pass its
/// stale copies as fresh.
fn oversampling(network: &Network, rules: &Rules, pdu: &Pdu) -> Oversampling {
    if network.period_of(pdu).is_none() || !update_bits::can_share_a_frame(pdu, &network.cluster) {
        Oversampling::Forbidden
    } else if !network.framed {
        Oversampling::Allowed
    } else if rules.add_update_bits {
        Oversampling::WithUpdateBit
    } else {
        Oversampling::Forbidden
    }
}
