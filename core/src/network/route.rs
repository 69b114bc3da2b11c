//! Who sends a signal or PDU on a channel, and who receives it.

use crate::{PerVariant, Presence, VariantSet};
/// Who sends and receives something on one channel.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Route {
    pub variants: VariantSet,
    pub senders: PerVariant<usize>,
    pub receivers: PerVariant<usize>,
    /// Receivers that only the frames name.
    pub inherited: PerVariant<usize>,
}

impl Route {
    /// Adds the route of one more triggering.
    pub fn join(&mut self, other: &Self) {
        self.variants.add(&other.variants);
        self.senders.merge(&other.senders, &other.variants);
        self.receivers.merge(&other.receivers, &other.variants);
    }

    /// Gives each variant that has no sender the candidate, if it has just one.
    pub fn supply_only_sender(&mut self, candidates: &PerVariant<usize>) {
        let unsent = self.variants.minus(&self.senders.variants());
        for (&ecu, variants) in candidates.iter() {
            let rivals = candidates.iter().filter(|(other, _)| **other != ecu);
            let disputed = VariantSet::union(rivals.map(|(_, variants)| variants));
            self.senders.add(ecu, &variants.and(&unsent).minus(&disputed));
        }
    }
}

pub fn is_routed(routes: &[Route; 2]) -> bool {
    routes.iter().any(|route| !route.variants.is_empty())
}

/// The variants and channels that a pair of routes covers.
pub fn reach(routes: &[Route; 2]) -> Presence {
    Presence([routes[0].variants.clone(), routes[1].variants.clone()])
}
