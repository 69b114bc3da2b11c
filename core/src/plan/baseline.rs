//! Where the baseline had each PDU and signal of the network, in the network's own terms.

use super::Rules;
use crate::wire::{Position, VariantMap, match_labels, pdu_positions};
use crate::{Channel, CycleRule, Label, Network, Pdu, PduKind, Placement, Repetition, VariantSet};

/// A position that a PDU had.
#[derive(Clone, Debug)]
pub struct Stay {
    pub channel: Channel,
    /// May be empty, if the baseline's variants are gone.
    pub variants: VariantSet,
    /// The sender in the network, if the baseline names one that it has.
    pub sender: Option<usize>,
    pub placement: Placement,
    pub update_bits: Vec<(u32, u64, VariantSet)>,
    /// Whether leaving it counts as a move. A position in the input does not when a baseline is given.
    pub counts: bool,
}

#[derive(Clone, Debug, Default)]
pub struct PduHistory {
    pub stays: Vec<Stay>,
    /// How often it was sent, for a PDU without a period.
    pub repetition: Option<Repetition>,
    pub had_update_bit: bool,
    pub older: VariantSet,
}

/// A place that a signal had in a PDU.
#[derive(Clone, Debug)]
pub struct Home {
    /// Index into the network's PDUs, continued by [`Baseline::lost_pdus`].
    pub pdu: usize,
    pub start: u32,
    pub big_endian: bool,
    pub variants: VariantSet,
    pub counts: bool,
}

pub struct Baseline {
    /// For the network's PDUs, then for the lost ones.
    pub pdus: Vec<PduHistory>,
    /// PDUs of the baseline that the network lacks although it has signals of theirs. They have no routes or contents.
    pub lost_pdus: Vec<Pdu>,
    pub homes: Vec<Vec<Home>>,
    pub older_signals: Vec<VariantSet>,
}

impl Baseline {
    /// Earlier baselines win where several have an item in the same variant.
    pub fn read(network: &Network, own: Vec<Vec<Position>>, baselines: &[&Network], rules: &Rules) -> Self {
        let mut baseline = Self {
            pdus: vec![PduHistory::default(); network.pdus.len()],
            lost_pdus: Vec::new(),
            homes: vec![Vec::new(); network.signals.len()],
            older_signals: vec![VariantSet::EMPTY; network.signals.len()],
        };
        for old in baselines {
            baseline.add(network, old, &pdu_positions(old), true);
        }
        baseline.add(network, network, &own, baselines.is_empty());
        baseline.add_faulty_timings(network);
        if rules.fresh {
            baseline.forget(network, rules);
        }
        baseline
    }

    fn add(&mut self, network: &Network, old: &Network, positions: &[Vec<Position>], counts: bool) {
        let is_own = std::ptr::eq(network, old);
        let pair = |olds: Vec<&Label>, news: Vec<&Label>| -> Vec<Option<usize>> {
            if is_own {
                (0..olds.len()).map(Some).collect()
            } else {
                match_labels(&news, &olds)
            }
        };
        let variants = VariantMap::new(old, network);
        let translate = |set: &VariantSet| if is_own { set.clone() } else { variants.translate(set) };
        let ecus = pair(
            old.ecus.iter().map(|e| &e.label).collect(),
            network.ecus.iter().map(|e| &e.label).collect(),
        );
        let signals = pair(
            old.signals.iter().map(|s| &s.label).collect(),
            network.signals.iter().map(|s| &s.label).collect(),
        );
        let known = network
            .pdus
            .iter()
            .chain(&self.lost_pdus)
            .map(|pdu| &pdu.label)
            .collect();
        let pdus = pair(old.pdus.iter().map(|pdu| &pdu.label).collect(), known);
        let carriers = network.carriers();
        let had_home: Vec<VariantSet> = self
            .homes
            .iter()
            .map(|homes| VariantSet::union(homes.iter().map(|h| &h.variants)))
            .collect();
        for ((pdu, positions), found) in old.pdus.iter().zip(positions).zip(pdus) {
            let is_loose = |signal: usize| network.is_loose(signal, &carriers[signal]);
            let loose: Vec<_> = pdu
                .contents
                .iter()
                .filter_map(|m| Some((signals[m.signal].filter(|&s| is_loose(s))?, m)))
                .collect();
            let Some(index) = found.or_else(|| (!loose.is_empty()).then(|| self.lose(network, pdu))) else {
                continue;
            };
            for (signal, mapping) in loose {
                let variants = translate(&mapping.variants).minus(&had_home[signal]);
                if self.homes[signal].is_empty() || (counts && !variants.is_empty()) {
                    self.homes[signal].push(Home {
                        pdu: index,
                        start: mapping.start,
                        big_endian: mapping.big_endian,
                        variants,
                        counts,
                    });
                }
                self.older_signals[signal].add(&translate(&old.signals[mapping.signal].older));
            }
            let history = &mut self.pdus[index];
            history.older.add(&translate(&pdu.older));
            let (earlier, is_first) = (
                VariantSet::union(history.stays.iter().map(|stay| &stay.variants)),
                history.stays.is_empty(),
            );
            for position in positions {
                history.had_update_bit |= !position.update_bits.is_empty();
                let Some(placement) = position.placement() else {
                    continue;
                };
                history.repetition = history.repetition.into_iter().chain([placement.repetition]).min();
                let variants = translate(&position.variants).minus(&earlier);
                if is_first || (counts && !variants.is_empty()) {
                    let update_bits = position
                        .update_bits
                        .iter()
                        .map(|(bit, cycles, set)| (*bit, *cycles, translate(set)))
                        .collect();
                    let sender = position.sender.and_then(|ecu| ecus[ecu]);
                    history.stays.push(Stay {
                        channel: position.channel,
                        variants,
                        sender,
                        placement,
                        update_bits,
                        counts,
                    });
                }
            }
        }
    }

    fn lose(&mut self, network: &Network, pdu: &Pdu) -> usize {
        let label = Label::new(&pdu.label.name, network.cluster.label.origin.clone());
        self.lost_pdus.push(Pdu {
            label,
            kind: PduKind::Packed,
            bits: pdu.bits,
            timing: pdu.timing,
            ..Pdu::default()
        });
        self.pdus.push(PduHistory::default());
        self.pdus.len() - 1
    }

    /// A frame with a faulty timing sends nothing, but says where its PDUs were meant to be.
    fn add_faulty_timings(&mut self, network: &Network) {
        for (_, frame) in network.static_frames() {
            let [timing] = frame.timings[..] else { continue };
            for mapping in frame
                .mappings
                .iter()
                .filter(|_| timing.cycle_mask(&network.cluster) == 0)
            {
                let (pdu, history) = (&network.pdus[mapping.pdu], &mut self.pdus[mapping.pdu]);
                let (base, repetition) = match timing.cycles {
                    CycleRule::Repeated { base, repetition } => (base, Repetition::new(repetition)),
                    _ => (
                        0,
                        pdu.timing
                            .period_ns
                            .and_then(|period| network.cluster.repetition(period)),
                    ),
                };
                history.had_update_bit |= mapping.update_bit.is_some();
                if let Some(repetition) = repetition.filter(|_| history.stays.is_empty()) {
                    let (slot, base_cycle, bit_offset) = (timing.slot, base % repetition.get(), mapping.bit_offset);
                    let placement = Placement {
                        slot,
                        base_cycle,
                        repetition,
                        bit_offset,
                    };
                    let (channel, variants) = (frame.channel, mapping.variants.clone());
                    let update_bits = mapping
                        .update_bit
                        .map(|bit| (bit, placement.cycles(), variants.clone()))
                        .into_iter()
                        .collect();
                    history.repetition = Some(repetition);
                    history.stays.push(Stay {
                        channel,
                        variants,
                        sender: None,
                        placement,
                        update_bits,
                        counts: false,
                    });
                }
            }
        }
    }

    /// Keeps only the positions that `--fresh` may not give up.
    fn forget(&mut self, network: &Network, rules: &Rules) {
        let mut is_pinned: Vec<bool> = network
            .pdus
            .iter()
            .chain(&self.lost_pdus)
            .map(|pdu| pdu.pinned)
            .collect();
        for (signal, homes) in network.signals.iter().zip(&mut self.homes) {
            homes.iter().for_each(|home| is_pinned[home.pdu] |= signal.pinned);
            // PDUs in the files keep their inner layout. Those that exist only as a grouping are made anew.
            let exists = |home: &Home| {
                network.framed
                    && network
                        .pdus
                        .get(home.pdu)
                        .is_some_and(|pdu| pdu.kind == PduKind::Packed || signal.guest)
            };
            homes.retain(|home| signal.pinned || exists(home) || home.variants.intersects(&rules.released));
        }
        for (history, _) in self.pdus.iter_mut().zip(is_pinned).filter(|(_, is_pinned)| !is_pinned) {
            let protected = rules.released.or(&history.older);
            history
                .stays
                .retain(|stay| stay.variants.intersects(&protected) || is_reserved(network, stay));
        }
    }
}

pub fn is_reserved(network: &Network, stay: &Stay) -> bool {
    network
        .reserved
        .iter()
        .any(|&(slot, channels)| slot == stay.placement.slot && channels.has(stay.channel))
}
