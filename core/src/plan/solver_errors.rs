//! Says the solver's errors, which have only indices, in the network's names.

use super::derived::Derived;
use super::failure::Failure;
use crate::solve::SolveError;
use crate::{Diagnostic, Label, Network, Origin};

pub fn explain(network: &Network, derived: &Derived, error: &SolveError) -> Failure {
    let explainer = Explainer { network, derived };
    match *error {
        SolveError::Cancelled => Failure::Cancelled,
        SolveError::Unplaceable(item) => explainer.unplaceable(item),
        SolveError::BadPin(item) => explainer.bad_pin(item),
        SolveError::ItemsCollide(a, b) => explainer.items_collide(a, b),
        SolveError::SendersCollide(slot, a, b) => explainer.senders_collide(slot, a, b),
    }
}

struct Explainer<'a> {
    network: &'a Network,
    derived: &'a Derived,
}

impl Explainer<'_> {
    fn unplaceable(&self, item: usize) -> Failure {
        let message = "room to keep free, or an item, is wider than the static payload";
        Failure::BadInput(vec![Diagnostic::error("too-wide", &self.label(item).origin, message)])
    }

    fn bad_pin(&self, item: usize) -> Failure {
        let label = self.label(item);
        let message = format!(
            "{} {}, but its position no longer suits its size, period or window",
            label.name,
            self.why_immovable(item)
        );
        Failure::immovable(&label.origin, message)
    }

    fn items_collide(&self, a: usize, b: usize) -> Failure {
        let message = format!(
            "{0} overlaps {1}, and neither may move: {0} {2} and {1} {3}",
            self.label(a).name,
            self.label(b).name,
            self.why_immovable(a),
            self.why_immovable(b)
        );
        Failure::immovable(&self.label(a).origin, message)
    }

    fn senders_collide(&self, slot: u32, a: usize, b: usize) -> Failure {
        let first = self.derived.sender_name(self.network, a);
        let second = self.derived.sender_name(self.network, b);
        let reason = "as a key slot, or for a pinned or released item";
        let message = format!(
            "{first} and {second} share a variant and both must keep slot {slot}, {reason} (see also {})",
            self.origin_of_claim(a, slot)
        );
        Failure::immovable(self.origin_of_claim(b, slot), message)
    }

    /// Room that is kept free has no label of its own, and takes the cluster's.
    fn label(&self, item: usize) -> &Label {
        match self.derived.sources[item].pdu_in(self.network) {
            Some(pdu) => &pdu.label,
            None => &self.network.cluster.label,
        }
    }

    fn why_immovable(&self, item: usize) -> String {
        let item = &self.derived.problem.items[item];
        if item.pinned {
            "is pinned or in a reserved slot".to_owned()
        } else {
            format!("is released{}", self.network.in_variants(&item.released))
        }
    }

    /// Where the sender's key slot is written, or else where its ECU is.
    fn origin_of_claim(&self, sender: usize, slot: u32) -> &Origin {
        let ecu = &self.network.ecus[self.derived.members[sender][0]];
        match ecu.key_slots.iter().find(|key| key.slot == slot) {
            Some(key) => &key.origin,
            None => &ecu.label.origin,
        }
    }
}
