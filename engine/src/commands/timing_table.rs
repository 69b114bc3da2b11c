//! Gathers the items that cannot be scheduled until the user says when they are sent, or by whom.

use varislot_core::{Label, Network, PduKind, Route, Timing, count, is_routed};

use crate::project::ItemNames;
use crate::results::TimingRow;

/// An item that is on several clusters has one row, since a row is for all of them.
pub fn rows(networks: &[Network]) -> Vec<TimingRow> {
    let names = ItemNames::new(networks);
    let mut rows = Vec::new();
    for network in networks {
        for item in items(network) {
            rows.extend(row(network, &names, &item));
        }
    }
    rows.sort_by(|a, b| a.item.cmp(&b.item));
    rows.dedup_by(|a, b| a.item == b.item);
    rows
}

/// A PDU of the user's, or a signal that varislot finds a PDU for.
struct Item<'n> {
    label: &'n Label,
    /// Such as `PDU of 8 bytes`.
    description: String,
    /// With the period that it has from what it holds or belongs to.
    timing: Timing,
    routes: &'n [Route; 2],
}

fn items(network: &Network) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    for pdu in network.pdus.iter().filter(|pdu| pdu.kind != PduKind::Packed) {
        let description = if pdu.kind == PduKind::Bits {
            count(pdu.bits as usize, "bit")
        } else {
            format!("PDU of {}", count(pdu.bits as usize / 8, "byte"))
        };
        items.push(Item {
            label: &pdu.label,
            description,
            timing: Timing {
                period_ns: network.period_of(pdu),
                ..pdu.timing
            },
            routes: &pdu.routes,
        });
    }

    let group_timings = group_timings(network);
    for (index, carriers) in network.carriers().iter().enumerate() {
        if !network.is_loose(index, carriers) {
            continue;
        }
        let signal = &network.signals[index];
        let of_group = signal.group.and_then(|group| group_timings[group].period_ns);
        let of_pdu = carriers.first().and_then(|&pdu| network.pdus[pdu].timing.period_ns);
        items.push(Item {
            label: &signal.label,
            description: format!("signal of {}", count(signal.bits as usize, "bit")),
            timing: Timing {
                period_ns: signal.timing.period_ns.or(of_group).or(of_pdu),
                ..signal.timing
            },
            routes: &signal.routes,
        });
    }

    items.retain(|item| is_routed(item.routes));
    items
}

fn group_timings(network: &Network) -> Vec<Timing> {
    let mut timings = vec![Timing::default(); network.signal_groups.len()];
    for signal in &network.signals {
        if let Some(group) = signal.group {
            timings[group].tighten(&signal.timing);
        }
    }
    timings
}

/// `None` if the item lacks nothing.
fn row(network: &Network, names: &ItemNames, item: &Item) -> Option<TimingRow> {
    let lacks_sender = item
        .routes
        .iter()
        .any(|route| !route.variants.is_subset(&route.senders.variants()));
    let lacking = match (item.timing.period_ns, lacks_sender) {
        (Some(_), false) => return None,
        (Some(_), true) => "a sender",
        (None, false) => "a period",
        (None, true) => "a period and a sender",
    };
    Some(TimingRow {
        item: names.shortest(item.label).to_owned(),
        timing: item.timing,
        sender: only_sender(item.routes)
            .filter(|_| !lacks_sender)
            .map(|ecu| network.ecus[ecu].label.name.clone()),
        comment: format!("{} that lacks {lacking}", item.description),
    })
}

fn only_sender(routes: &[Route; 2]) -> Option<usize> {
    let mut senders = routes.iter().flat_map(|route| route.senders.values().copied());
    let first = senders.next()?;
    senders.all(|other| other == first).then_some(first)
}
