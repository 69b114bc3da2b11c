//! Gathers the worst-case delay and the slack of items.

use varislot_core::wire::{Entry, Position};
use varislot_core::{Delay, Network, Timing};

use crate::results::{DelayRow, name_order};

/// A row for each item, and for each signal with a deadline of its own. The least slack comes first.
pub fn rows(network: &Network, entries: &[Entry]) -> Vec<DelayRow> {
    let mut rows = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        if !entry.is_item && entry.timing.deadline_ns.is_none() {
            continue;
        }
        let pdu = if entry.is_signal { entry.carrier } else { Some(index) };
        let at_each_position = entry.positions.iter();
        let delays = at_each_position.filter_map(|position| delay_at(network, entry, pdu, position));
        if let Some(delay) = delays.reduce(worse) {
            rows.push(DelayRow {
                name: entry.label.name.clone(),
                delay,
            });
        }
    }

    let slack = |row: &DelayRow| row.delay.slack_ns.unwrap_or(i64::MAX);
    rows.sort_by(|a, b| slack(a).cmp(&slack(b)).then_with(|| name_order(&a.name, &b.name)));
    rows
}

/// `pdu` is the entry itself, or the PDU that it is in. That supplies the times which the entry lacks.
pub fn delay_at(network: &Network, entry: &Entry, pdu: Option<usize>, position: &Position) -> Option<Delay> {
    let mut timing = entry.timing;
    if let Some(pdu) = pdu.map(|pdu| &network.pdus[pdu]) {
        timing = Timing {
            period_ns: timing.period_ns.or_else(|| network.period_of(pdu)),
            release_ns: timing.release_ns.or(pdu.timing.release_ns),
            deadline_ns: timing.deadline_ns.or(pdu.timing.deadline_ns),
            ..timing
        };
    }
    Delay::of(&network.cluster, &timing, &position.cells)
}

fn worse(a: Delay, b: Delay) -> Delay {
    Delay {
        worst_ns: a.worst_ns.max(b.worst_ns),
        slack_ns: a.slack_ns.min(b.slack_ns),
    }
}
