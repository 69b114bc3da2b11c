//! Parameter exploration: schedules a network anew for every payload length and cycle duration.

use std::collections::BTreeSet;

use crate::bus_timing::WORD_BITS;
use crate::plan::{Failure, Fresh, Rules};
use crate::solve::{PayloadSweep, quick_lower_bound};
use crate::wire::{Position, entries, pdu_positions};
use crate::{
    BusTiming, CYCLES, Cluster, Control, Diagnostic, MAX_CYCLE_NS, MAX_PAYLOAD_BITS, MAX_STATIC_SLOTS, Network,
    PduKind, Problem, Repetition, VariantSet, show_time,
};

/// The shortest cycle that FlexRay allows.
const MIN_CYCLE_NS: u64 = 24_000;
/// The shortest static segment that FlexRay allows.
const MIN_STATIC_SLOTS: u64 = 2;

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
    pub ruled_out: Vec<RuledOut>,
    /// The highest key slot, if the points hold only once the key slots are numbered from 1 on.
    pub renumbered_key_slot: Option<u32>,
}

/// A cycle that some item cannot be sent with.
pub struct RuledOut {
    pub cycle_ns: u64,
    pub why: String,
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
    let rules = Rules {
        released: VariantSet::EMPTY,
        ecu_slots: Vec::new(),
        future: Vec::new(),
        ..rules.clone()
    };
    let blank = without_schedule(network);
    let foreign_slots = foreign_slots(network);

    let items = periodic_items(&blank);
    let payloads = payloads(&blank, &items);
    let mut cycles = cycles(network, &items, &timing);
    let shortest_slot = timing.static_slot(payloads[0]);
    cycles.retain(|&ns| ns == network.cluster.cycle_ns || timing.slots_in(ns, shortest_slot) >= MIN_STATIC_SLOTS);
    control.begin("exploring", cycles.len() * payloads.len());

    let mut points = Vec::new();
    let mut ruled_out = Vec::new();
    for cycle_ns in cycles {
        let mut trial = blank.clone();
        trial.cluster.cycle_ns = cycle_ns;
        trial.cluster.payload_bits = MAX_PAYLOAD_BITS;

        match problem_for_any_payload(&trial, &rules, payloads[0], control) {
            Ok(problem) => {
                let series = Series {
                    cycle_ns,
                    timing: &timing,
                    foreign_slots,
                    oversampled: count_oversampled(&trial.cluster, &items),
                };
                points.extend(series.points(problem, &payloads, control));
            }
            Err(Failure::BadInput(errors)) => {
                if let Some(error) = errors.into_iter().next() {
                    ruled_out.push(RuledOut {
                        cycle_ns,
                        why: error.message,
                    });
                }
                for _ in &payloads {
                    control.advance();
                }
            }
            Err(failure) => return Err(failure),
        }
    }

    if control.is_cancelled() {
        return Err(Failure::Cancelled);
    }
    Ok(Exploration {
        timing,
        points,
        ruled_out,
        renumbered_key_slot: highest_key_slot(network).filter(|&slot| Some(slot) != highest_key_slot(&blank)),
    })
}

/// The slots that lie inside a short window change with the payload, so such a window rules the cycle out.
fn problem_for_any_payload(
    trial: &Network,
    rules: &Rules,
    pdu_bits: u32,
    control: &Control,
) -> Result<Problem, Failure> {
    let cycle_ns = trial.cluster.cycle_ns;
    if let Some(entry) = entries(trial).iter().find(|entry| trial.cluster.is_fast(&entry.timing)) {
        let message = format!(
            "{} has a period below {}, and the slots that it then needs change with the payload",
            entry.label.name,
            show_time(cycle_ns)
        );
        let error = Diagnostic::error("period", &entry.label.origin, message);
        return Err(Failure::BadInput(vec![error]));
    }
    let mut problem = Fresh::new(trial, rules, pdu_bits, control)?.into_problem();
    problem.shares_slots = false;
    if problem.items.iter().any(|item| !item.short_windows.is_empty())
        && let Some(entry) = entries(trial).iter().find(|entry| entry.timing.window(cycle_ns) == 0)
    {
        let message = format!(
            "no whole cycle of {} lies between the release date and the deadline of {}",
            show_time(cycle_ns),
            entry.label.name
        );
        let error = Diagnostic::error("window", &entry.label.origin, message);
        return Err(Failure::BadInput(vec![error]));
    }
    Ok(problem)
}

/// What the points of one cycle duration have in common.
struct Series<'a> {
    cycle_ns: u64,
    timing: &'a BusTiming,
    foreign_slots: u32,
    oversampled: usize,
}

impl Series<'_> {
    /// `problem` has the widest payload, and `payloads` rise. One with which there is no schedule gets no point.
    fn points(&self, mut problem: Problem, payloads: &[u32], control: &Control) -> Vec<Point> {
        // An item that fills the widest payload is a whole frame, and fills any other too.
        let whole_frames: Vec<usize> = (0..problem.items.len())
            .filter(|&item| problem.items[item].bits == MAX_PAYLOAD_BITS)
            .collect();

        let mut sweep = PayloadSweep::default();
        let mut points = Vec::new();
        for &payload_bits in payloads.iter().take_while(|_| !control.is_cancelled()) {
            problem.payload_bits = payload_bits;
            for &item in &whole_frames {
                problem.items[item].bits = payload_bits;
            }
            points.extend(self.point(&problem, &mut sweep, control));
            control.advance();
        }
        points
    }

    fn point(&self, problem: &Problem, sweep: &mut PayloadSweep, control: &Control) -> Option<Point> {
        let payload_bits = problem.payload_bits;
        let bound = quick_lower_bound(problem);
        let is_scheduled = bound <= MAX_STATIC_SLOTS;
        let own_slots = if is_scheduled {
            sweep.slots(problem, control)?
        } else {
            bound
        };
        let slots = own_slots + self.foreign_slots;

        let timing = self.timing;
        let static_slot = timing.static_slot(payload_bits);
        let macroticks = u64::from(slots) * static_slot + timing.dynamic_part() + timing.idle_time;
        Some(Point {
            cycle_ns: self.cycle_ns,
            payload_bits,
            slots,
            is_scheduled,
            static_slot,
            available: timing.slots_in(self.cycle_ns, static_slot).min(MAX_STATIC_SLOTS.into()) as u32,
            share: macroticks as f64 * timing.macrotick_ns as f64 / self.cycle_ns as f64,
            oversampled: self.oversampled,
        })
    }
}

struct PeriodicItem {
    bits: u32,
    period_ns: u64,
}

fn periodic_items(network: &Network) -> Vec<PeriodicItem> {
    let mut items = Vec::new();
    for entry in entries(network) {
        if entry.is_item
            && let Some(period_ns) = entry.timing.period_ns
        {
            items.push(PeriodicItem {
                bits: entry.bits,
                period_ns,
            });
        }
    }
    items
}

fn count_oversampled(cluster: &Cluster, items: &[PeriodicItem]) -> usize {
    let is_oversampled = |item: &&PeriodicItem| match cluster.repetition(item.period_ns) {
        Some(repetition) => u64::from(repetition.get()) * cluster.cycle_ns < item.period_ns,
        None => false,
    };
    items.iter().filter(is_oversampled).count()
}

/// Every legal payload that holds the widest item, and the widest PDU that varislot has made. Never empty.
fn payloads(network: &Network, items: &[PeriodicItem]) -> Vec<u32> {
    let packed = network
        .pdus
        .iter()
        .filter(|pdu| pdu.kind == PduKind::Packed)
        .map(|pdu| pdu.bits);
    let widest = items.iter().map(|item| item.bits).chain(packed).max().unwrap_or(0);

    let narrowest = widest.next_multiple_of(WORD_BITS).clamp(WORD_BITS, MAX_PAYLOAD_BITS);
    (narrowest..=MAX_PAYLOAD_BITS).step_by(WORD_BITS as usize).collect()
}

/// The present cycle, and as in the paper the shortest period with its halves, in whole macroticks. Longest first.
fn cycles(network: &Network, items: &[PeriodicItem], timing: &BusTiming) -> Vec<u64> {
    let shortest_period = items.iter().map(|item| item.period_ns).min();
    let halves = std::iter::successors(shortest_period, |ns| (*ns > 0).then_some(ns / 2));
    let legal = halves
        .map(|ns| ns - ns % timing.macrotick_ns)
        .filter(|ns| (MIN_CYCLE_NS..=MAX_CYCLE_NS).contains(ns));

    let mut cycles: BTreeSet<u64> = legal.take(Repetition::ALL.len()).collect();
    cycles.insert(network.cluster.cycle_ns);
    cycles.into_iter().rev().collect()
}

/// The network with nothing placed.
fn without_schedule(network: &Network) -> Network {
    let mut blank = Network {
        frames: Vec::new(),
        reserved: Vec::new(),
        ..network.clone()
    };
    blank.cluster.static_slots = MAX_STATIC_SLOTS;

    for (pdu, positions) in blank.pdus.iter_mut().zip(pdu_positions(network)) {
        pdu.timing.period_ns = pdu
            .timing
            .period_ns
            .or(period_on_the_wire(&network.cluster, &positions));
        pdu.pinned = false;
    }
    for signal in &mut blank.signals {
        signal.pinned = false;
    }

    close_up_key_slots(&mut blank);
    blank
}

fn period_on_the_wire(cluster: &Cluster, positions: &[Position]) -> Option<u64> {
    let occurrences = |position: &Position| position.cells.iter().map(|cell| cell.cycles.count_ones()).sum::<u32>();
    let most = positions.iter().map(occurrences).max()?;
    Some(u64::from(CYCLES) * cluster.cycle_ns / u64::from(most.clamp(1, CYCLES)))
}

fn highest_key_slot(network: &Network) -> Option<u32> {
    let key_slots = network.ecus.iter().flat_map(|ecu| &ecu.key_slots);
    key_slots.map(|key| key.slot).max()
}

/// Numbers the key slots from 1 on, so that a high one does not decide the count.
fn close_up_key_slots(network: &mut Network) {
    let slots: BTreeSet<u32> = network
        .ecus
        .iter()
        .flat_map(|ecu| &ecu.key_slots)
        .map(|key| key.slot)
        .collect();
    for key in network.ecus.iter_mut().flat_map(|ecu| &mut ecu.key_slots) {
        key.slot = slots.range(..=key.slot).count() as u32;
    }
}

/// How many slots are reserved or have an unknown sender.
fn foreign_slots(network: &Network) -> u32 {
    let mut slots: BTreeSet<u32> = network.reserved.iter().map(|reserved| reserved.slot).collect();
    for (_, frame) in network.static_frames() {
        if frame.senders.is_empty() {
            slots.extend(frame.timings.iter().map(|timing| timing.slot));
        }
    }
    slots.len() as u32
}
