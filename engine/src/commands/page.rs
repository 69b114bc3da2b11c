//! Gathers what the page of a schedule shows.

use varislot_core::diff::Change;
use varislot_core::footprint::Footprint;
use varislot_core::load::{Load, footprints, load};
use varislot_core::plan::Rules;
use varislot_core::verify::{highest_slot, verify};
use varislot_core::wire::{Entry, entries};
use varislot_core::{Control, Network, Repetition, Severity};

use super::delays;
use super::grid::grid;
use crate::project::allow_older;
use crate::results::{Changes, ClusterPage, EcuFigures, EcuRow, Oversampled, PageBound, name_order};

/// `changes` is `None` without a baseline.
pub fn cluster_page(network: &Network, rules: &Rules, changes: Option<&[Change]>, control: &Control) -> ClusterPage {
    let cluster = &network.cluster;
    let load = load(network, rules, control);
    let footprints = footprints(network);
    let entries = entries(network);
    let mut oversampled: Vec<Oversampled> = entries.iter().filter_map(|entry| oversampled(network, entry)).collect();
    oversampled.sort_by(|a, b| name_order(&a.name, &b.name));
    let repetitions: Vec<Repetition> = Repetition::ALL
        .into_iter()
        .filter(|repetition| *repetition <= cluster.slowest())
        .collect();
    ClusterPage {
        name: cluster.label.name.clone(),
        cycle_ns: cluster.cycle_ns,
        slot_ns: cluster.slot_ns(),
        is_slot_time_stated: cluster.stated_slot_ns().is_some(),
        static_slots: cluster.static_slots,
        slots: highest_slot(network),
        bound: load
            .bounds
            .map_or(PageBound::Unknown, |bounds| PageBound::Lower(bounds.lower)),
        common_slots: load.bounds.map(|bounds| bounds.common).filter(|common| *common > 0),
        fullest_variant: fullest_variant(&load),
        violations: violations(network, rules, &footprints),
        ecus: EcuFigures::of_each(network, &footprints, &rules.frame_limits),
        changes: changes.map(Changes::of),
        senders: senders(network, &load, &repetitions),
        periods_ns: repetitions
            .iter()
            .map(|repetition| u64::from(repetition.get()) * cluster.cycle_ns)
            .collect(),
        oversampled,
        delays: delays::rows(network, &entries),
        grid: grid(network, &entries, changes.unwrap_or_default()),
        variant_slots: load.variant_slots,
    }
}

/// Of the variants whose ECUs own the most slots, the first that sends most.
fn fullest_variant(load: &Load) -> usize {
    let volume = |variant: usize| load.ecus.iter().map(|ecu| ecu.volume[variant]).sum::<f64>();
    let by_fullness = |&a: &usize, &b: &usize| {
        load.variant_slots[a]
            .cmp(&load.variant_slots[b])
            .then(volume(a).total_cmp(&volume(b)))
    };
    (0..load.variant_slots.len()).rev().max_by(by_fullness).unwrap_or(0)
}

fn violations(network: &Network, rules: &Rules, footprints: &[Footprint]) -> Vec<String> {
    let mut judged = network.clone();
    allow_older(&mut judged, &rules.released);
    let violations = verify(&judged)
        .into_iter()
        .chain(rules.frame_limits.judge(network, footprints))
        .filter(|finding| finding.severity == Severity::Violation);
    violations.map(|violation| violation.message).collect()
}

fn senders(network: &Network, load: &Load, repetitions: &[Repetition]) -> Vec<EcuRow> {
    let owners = network.ecus.iter().zip(&load.ecus).filter(|(_, load)| load.slots > 0);
    let rows = owners.map(|(ecu, load)| EcuRow {
        name: ecu.label.name.clone(),
        slots: load.slots,
        volumes: load.volume.clone(),
        headroom: repetitions
            .iter()
            .map(|repetition| load.headroom[repetition.level()])
            .collect(),
    });
    let mut rows: Vec<EcuRow> = rows.collect();
    rows.sort_by(|a, b| name_order(&a.name, &b.name));
    rows
}

fn oversampled(network: &Network, entry: &Entry) -> Option<Oversampled> {
    let repetition = entry.positions.first()?.placement()?.repetition;
    let sent_every_ns = u64::from(repetition.get()) * network.cluster.cycle_ns;
    let period_ns = entry.timing.period_ns?;
    if !entry.is_item || period_ns <= sent_every_ns {
        return None;
    }
    Some(Oversampled {
        name: entry.label.name.clone(),
        period_ns,
        sent_every_ns,
    })
}
