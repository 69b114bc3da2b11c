//! Parameter exploration: schedules a network anew for every payload length and cycle duration.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::plan::{Failure, Fresh, Rules};
use crate::solve::{Options, lower_bound, solve};
use crate::wire::{entries, pdu_positions};
use crate::{BusTiming, Control, MAX_CYCLE_NS, MAX_PAYLOAD_BITS, MAX_STATIC_SLOTS, Network, PduKind, Problem};

/// The shortest cycle that FlexRay allows.
const MIN_CYCLE_NS: u64 = 24_000;

#[derive(Clone, Debug)]
pub struct Point {
    pub cycle_ns: u64,
    pub payload_bits: u32,
    pub slots: u32,
    /// False if the lower bound alone is beyond 1,023 slots. `slots` is then that bound.
    pub is_scheduled: bool,
    /// In macroticks.
    pub static_slot: u64,
    /// How many such slots fit the cycle beside its other segments, at most 1,023.
    pub available: u32,
    /// The part of the cycle that the slots and the other segments take. Above 1 they do not fit.
    pub share: f64,
    /// Items that are sent more often than their period asks.
    pub oversampled: usize,
}

impl Point {
    pub fn fits(&self) -> bool {
        self.slots <= self.available
    }
}

pub struct Exploration {
    pub timing: BusTiming,
    pub points: Vec<Point>,
    /// Cycles that some item cannot be sent with, and why.
    pub ruled_out: Vec<(u64, String)>,
}

impl Exploration {
    /// The point that fits and leaves most of the cycle free.
    pub fn best(&self) -> Option<&Point> {
        self.points
            .iter()
            .filter(|point| point.fits())
            .min_by(|a, b| a.share.total_cmp(&b.share))
    }
}

pub fn explore(network: &Network, rules: &Rules, control: &Control) -> Result<Exploration, Failure> {
    let timing = network.cluster.parameters.with_defaults();
    let (blank, foreign_slots) = without_schedule(network);
    let rules = Rules {
        released: Default::default(),
        ecu_slots: Vec::new(),
        future: Vec::new(),
        ..rules.clone()
    };
    let items: Vec<_> = entries(&blank)
        .into_iter()
        .filter(|e| e.is_item)
        .filter_map(|e| Some((e.bits, e.timing.period_ns?)))
        .collect();
    let widest = items
        .iter()
        .map(|(bits, _)| *bits)
        .chain(
            blank
                .pdus
                .iter()
                .filter(|pdu| pdu.kind == PduKind::Packed)
                .map(|pdu| pdu.bits),
        )
        .max();
    let payloads: Vec<u32> = (widest.unwrap_or(16).next_multiple_of(16).clamp(16, MAX_PAYLOAD_BITS)..=MAX_PAYLOAD_BITS)
        .step_by(16)
        .collect();
    let cycles = cycles(network, items.iter().map(|(_, period)| *period).min(), &timing);
    control.begin("exploring", cycles.len() * payloads.len());
    let mut exploration = Exploration {
        timing: timing.clone(),
        points: Vec::new(),
        ruled_out: Vec::new(),
    };
    for cycle_ns in cycles {
        let mut trial = blank.clone();
        (trial.cluster.cycle_ns, trial.cluster.payload_bits) = (cycle_ns, MAX_PAYLOAD_BITS);
        let problem = match Fresh::new(&trial, &rules, payloads[0]) {
            Err(Failure::BadInput(errors)) => {
                exploration
                    .ruled_out
                    .extend(errors.into_iter().take(1).map(|error| (cycle_ns, error.message)));
                payloads.iter().for_each(|_| control.advance());
                continue;
            }
            other => other?.into_problem(),
        };
        let is_oversampled = |period: u64| {
            trial
                .cluster
                .repetition(period)
                .is_some_and(|r| u64::from(r.get()) * cycle_ns < period)
        };
        let oversampled = items.iter().filter(|(_, period)| is_oversampled(*period)).count();
        let point = |&payload_bits: &u32| {
            let (own, is_scheduled) = (!control.is_cancelled()).then(|| slots_needed(&problem, payload_bits))??;
            let (slots, static_slot) = (own + foreign_slots, timing.static_slot(payload_bits));
            let taken = u64::from(slots) * static_slot + timing.dynamic_part() + timing.idle_time;
            let available = timing.slots_in(cycle_ns, static_slot).min(MAX_STATIC_SLOTS.into()) as u32;
            control.advance();
            let share = taken as f64 * timing.macrotick_ns as f64 / cycle_ns as f64;
            Some(Point {
                cycle_ns,
                payload_bits,
                slots,
                is_scheduled,
                static_slot,
                available,
                share,
                oversampled,
            })
        };
        exploration
            .points
            .extend(payloads.par_iter().filter_map(point).collect::<Vec<_>>());
    }
    if control.is_cancelled() {
        Err(Failure::Cancelled)
    } else {
        Ok(exploration)
    }
}

fn slots_needed(problem: &Problem, payload_bits: u32) -> Option<(u32, bool)> {
    let mut problem = Problem {
        payload_bits,
        ..problem.clone()
    };
    // An item that fills the widest payload is a whole frame, and fills this one too.
    problem
        .items
        .iter_mut()
        .filter(|item| item.bits == MAX_PAYLOAD_BITS)
        .for_each(|item| item.bits = payload_bits);
    match lower_bound(&problem, false) {
        bound if bound > MAX_STATIC_SLOTS => Some((bound, false)),
        _ => {
            let options = Options {
                effort: 0,
                extensibility: false,
                ..Options::default()
            };
            solve(&problem, &options, &Control::default())
                .ok()
                .map(|schedule| (schedule.slots, true))
        }
    }
}

/// The present cycle, and as in the paper the shortest period with its halves, in whole macroticks.
fn cycles(network: &Network, shortest_period: Option<u64>, timing: &BusTiming) -> Vec<u64> {
    let halves = std::iter::successors(shortest_period, |ns| (*ns > 0).then_some(ns / 2));
    let legal = halves
        .map(|ns| ns - ns % timing.macrotick_ns)
        .filter(|ns| (MIN_CYCLE_NS..=MAX_CYCLE_NS).contains(ns));
    legal
        .take(7)
        .chain([network.cluster.cycle_ns])
        .collect::<BTreeSet<_>>()
        .into_iter()
        .rev()
        .collect()
}

/// The network with nothing placed, and the number of slots that others need besides.
fn without_schedule(network: &Network) -> (Network, u32) {
    let mut blank = Network {
        frames: Vec::new(),
        reserved: Vec::new(),
        ..network.clone()
    };
    blank.cluster.static_slots = MAX_STATIC_SLOTS;
    for (pdu, positions) in blank.pdus.iter_mut().zip(pdu_positions(network)) {
        let occurrences = positions
            .iter()
            .map(|position| position.cells.iter().map(|cell| cell.cycles.count_ones()).sum::<u32>())
            .max();
        pdu.timing.period_ns = pdu
            .timing
            .period_ns
            .or(occurrences.map(|count| 64 * network.cluster.cycle_ns / u64::from(count.clamp(1, 64))));
        pdu.pinned = false;
    }
    blank.signals.iter_mut().for_each(|signal| signal.pinned = false);
    let keys: BTreeSet<u32> = network
        .ecus
        .iter()
        .flat_map(|ecu| &ecu.key_slots)
        .map(|key| key.slot)
        .collect();
    blank
        .ecus
        .iter_mut()
        .flat_map(|ecu| &mut ecu.key_slots)
        .for_each(|key| key.slot = keys.range(..=key.slot).count() as u32);
    let unsent = network
        .static_frames()
        .filter(|(_, frame)| frame.senders.is_empty())
        .flat_map(|(_, frame)| &frame.timings);
    let foreign: BTreeSet<u32> = unsent
        .map(|timing| timing.slot)
        .chain(network.reserved.iter().map(|(slot, _)| *slot))
        .collect();
    (blank, foreign.len() as u32)
}
