//! Says the solver's errors, which have only indices, in the network's names.

use super::derived::Derived;
use super::failure::Failure;
use crate::solve::{Crowd, SolveError};
use crate::{Diagnostic, Label, Network, Origin, Pdu, PduKind, list};

const WAY_OUT: &str = "; undo the change there, make it in a new variant, or stop treating that as released or pinned";

pub fn explain(network: &Network, derived: &Derived, error: &SolveError) -> Failure {
    let explainer = Explainer { network, derived };
    match *error {
        SolveError::Cancelled => Failure::Cancelled,
        SolveError::Unplaceable(item) => explainer.unplaceable(item),
        SolveError::BadPin(item) => explainer.bad_pin(item),
        SolveError::ItemsCollide(a, b) => explainer.items_collide(a, b),
        SolveError::SendersCollide(slot, a, b) => explainer.senders_collide(slot, a, b),
        SolveError::CrowdedWindows(ref crowd) => explainer.crowded_windows(crowd),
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
            "{} {}, but its position no longer suits its size, period or window{WAY_OUT}",
            label.name,
            self.why_immovable(item)
        );
        Failure::immovable(&label.origin, message)
    }

    fn items_collide(&self, a: usize, b: usize) -> Failure {
        let message = format!(
            "{0} overlaps {1}, and neither may move: {0} {2} and {1} {3}{WAY_OUT}",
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
        let message = format!(
            "{first} and {second} share a variant and both must keep slot {slot}: {}, and {} (see also {}){}",
            self.why_slot_is_kept(a, slot),
            self.why_slot_is_kept(b, slot),
            self.origin_of_claim(a, slot),
            WAY_OUT
        );
        Failure::immovable(self.origin_of_claim(b, slot), message)
    }

    /// A bound proves nothing where varislot made the PDUs or chose the slots, since it could have done otherwise.
    fn crowded_windows(&self, crowd: &Crowd) -> Failure {
        let names = list(crowd.items.iter().flat_map(|&item| self.users_names(item)));
        let ids = format!("slots {} to {}", crowd.ids.start(), crowd.ids.end());
        let is_packed = |&item: &usize| self.packed_pdu(item).is_some();
        let is_open = |item: &usize| is_packed(item) || self.derived.sources[*item].has_chosen_slot;
        let needed = crowd.needed.filter(|_| !crowd.items.iter().any(is_open));
        let has_series = crowd.items.iter().any(|item| {
            let mut series = self.derived.series.iter();
            series.any(|series| series.items.contains(item))
        });

        let message = match needed {
            Some(needed) if has_series => format!(
                "no schedule exists: for their periods and windows, {names} need {needed} of the {ids}; a longer static \
                 segment or a `jitter` gives a period below the cycle more to choose from"
            ),
            None if has_series => format!(
                "found no schedule: there are no free slots that lie as the periods and windows of {names} ask, starting \
                 in {ids}; key slots and slots that are reserved, held, pinned or released do not make way"
            ),
            Some(needed) => {
                format!("no schedule exists: the windows of {names} hold only {ids}, but they need {needed} slots")
            }
            None => format!(
                "found no schedule: there is no room for {names} in {ids}, which lie inside the window; key slots and \
                 slots that are reserved, held, pinned or released do not make way"
            ),
        };
        let origin = &self.label(crowd.items[0]).origin;
        Failure::Infeasible {
            proved: needed.is_some(),
            best: None,
            diagnostics: vec![Diagnostic::violation("does-not-fit", origin, message)],
        }
    }

    fn packed_pdu(&self, item: usize) -> Option<&Pdu> {
        let pdu = self.derived.sources[item].pdu_in(self.network);
        pdu.filter(|pdu| pdu.kind == PduKind::Packed)
    }

    /// The item's name, or those of its signals if varislot made the PDU.
    fn users_names(&self, item: usize) -> Vec<&String> {
        match self.packed_pdu(item) {
            Some(pdu) => self.network.cargo_of(pdu).map(|cargo| &cargo.label.name).collect(),
            None => vec![&self.label(item).name],
        }
    }

    fn why_slot_is_kept(&self, sender: usize, slot: u32) -> String {
        let items = &self.derived.problem.items;
        let stays = |&index: &usize| {
            let item = &items[index];
            item.sender == sender && item.must_stay() && item.baseline.is_some_and(|at| at.slot == slot)
        };
        let name = self.derived.sender_name(self.network, sender);
        let staying: Vec<usize> = (0..items.len()).filter(stays).collect();
        match staying.first() {
            Some(&first) => {
                let names = list(staying.iter().map(|&item| &self.label(item).name));
                format!("{name} sends {names} there, which {}", self.why_immovable(first))
            }
            None => format!("it is a key slot of {name}, or reserved for it"),
        }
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
