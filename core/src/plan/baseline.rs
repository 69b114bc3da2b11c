//! Where the baseline had each PDU and signal of the network, in the network's own terms.

use super::history::{Home, PduHistory, Stay};
use super::rules::Rules;
use super::update_bits;
use crate::interruption::checkpoint;
use crate::wire::{Position, UpdateBit, VariantMap, match_labels, pdu_positions};
use crate::{
    CycleRule, Frame, FrameTiming, Label, Mapping, Network, Pdu, PduKind, Placement, Repetition, Signal, VariantSet,
};

pub struct Baseline {
    /// For the network's PDUs, then for the lost ones.
    pub pdus: Vec<PduHistory>,
    /// PDUs of the baseline that the network lacks although it has signals of theirs. They have no routes or contents,
    /// and those that need a new name have none.
    pub lost_pdus: Vec<Pdu>,
    /// For each signal, the places that it had.
    pub homes: Vec<Vec<Home>>,
    /// For each signal, the variants that keep an older place.
    pub older_signals: Vec<VariantSet>,
}

/// A network to take positions from: a baseline, or the input itself.
struct Release<'a> {
    network: &'a Network,
    /// For each of its PDUs.
    positions: &'a [Vec<Position>],
    /// Whether leaving one of its positions counts as a move.
    counts: bool,
}

/// What the elements of a release are in the network that is being scheduled.
struct Translation {
    /// `None` if the release is that network.
    variants: Option<VariantMap>,
    ecus: Vec<Option<usize>>,
    signals: Vec<Option<usize>>,
    pdus: Vec<Option<usize>>,
}

impl Translation {
    fn new(old: &Network, network: &Network, lost_pdus: &[Pdu]) -> Self {
        if std::ptr::eq(old, network) {
            return Self::identity(network);
        }
        Self {
            variants: Some(VariantMap::new(old, network)),
            ecus: counterparts(&old.ecus, &network.ecus, |ecu| &ecu.label),
            signals: counterparts(&old.signals, &network.signals, |signal| &signal.label),
            pdus: counterparts(&old.pdus, network.pdus.iter().chain(lost_pdus), |pdu| &pdu.label),
        }
    }

    fn identity(network: &Network) -> Self {
        let same = |count: usize| (0..count).map(Some).collect();
        Self {
            variants: None,
            ecus: same(network.ecus.len()),
            signals: same(network.signals.len()),
            pdus: same(network.pdus.len()),
        }
    }

    fn variants(&self, old: &VariantSet) -> VariantSet {
        match &self.variants {
            Some(map) => map.translate(old),
            None => old.clone(),
        }
    }

    fn update_bits(&self, position: &Position, slot: u32) -> Vec<UpdateBit> {
        position
            .update_bits_in(slot)
            .map(|update| UpdateBit {
                variants: self.variants(&update.variants),
                ..*update
            })
            .collect()
    }
}

/// For each of `old`, its index among `current`.
fn counterparts<'a, T>(
    old: &'a [T],
    current: impl IntoIterator<Item = &'a T>,
    label: fn(&T) -> &Label,
) -> Vec<Option<usize>> {
    let old: Vec<&Label> = old.iter().map(label).collect();
    let current: Vec<&Label> = current.into_iter().map(label).collect();
    match_labels(&current, &old)
}

impl Baseline {
    /// Earlier baselines win where several have an item in the same variant. `own` are the network's positions.
    pub fn read(network: &Network, own: &[Vec<Position>], baselines: &[&Network], rules: &Rules) -> Self {
        let mut baseline = Self {
            pdus: vec![PduHistory::default(); network.pdus.len()],
            lost_pdus: Vec::new(),
            homes: vec![Vec::new(); network.signals.len()],
            older_signals: vec![VariantSet::EMPTY; network.signals.len()],
        };

        for old in baselines {
            baseline.add(
                network,
                &Release {
                    network: old,
                    positions: &pdu_positions(old),
                    counts: true,
                },
            );
        }
        baseline.add(
            network,
            &Release {
                network,
                positions: own,
                counts: baselines.is_empty(),
            },
        );
        baseline.add_faulty_timings(network);

        if rules.fresh {
            baseline.forget(network, rules);
        }
        baseline
    }

    /// The PDU that an index of [`Self::pdus`] stands for.
    pub fn pdu<'a>(&'a self, network: &'a Network, index: usize) -> &'a Pdu {
        match network.pdus.get(index) {
            Some(pdu) => pdu,
            None => &self.lost_pdus[index - network.pdus.len()],
        }
    }

    fn add(&mut self, network: &Network, release: &Release) {
        let translation = Translation::new(release.network, network, &self.lost_pdus);
        let loose_signals = only_loose(network, &translation.signals);
        let had_home = self.variants_with_a_home();

        for (old_index, pdu) in release.network.pdus.iter().enumerate() {
            checkpoint();
            let has_loose_signal = || {
                pdu.contents
                    .iter()
                    .any(|mapping| loose_signals[mapping.signal].is_some())
            };
            let index = match translation.pdus[old_index] {
                Some(index) => index,
                None if has_loose_signal() => self.add_lost_pdu(network, release.network, pdu),
                None => continue,
            };

            for mapping in &pdu.contents {
                let Some(signal) = loose_signals[mapping.signal] else {
                    continue;
                };
                let home = Home {
                    pdu: index,
                    start: mapping.start,
                    big_endian: mapping.big_endian,
                    variants: translation.variants(&mapping.variants).minus(&had_home[signal]),
                    counts: release.counts,
                };
                self.add_home(signal, home);
                self.older_signals[signal].add(&translation.variants(&release.network.signals[mapping.signal].older));
            }

            let history = &mut self.pdus[index];
            history.older.add(&translation.variants(&pdu.older));
            add_stays(history, release, old_index, &translation);
            if release.network.framed && !release.network.has_ports_on_frames_alone {
                add_receivers(history, pdu, &translation);
            }
        }
    }

    fn variants_with_a_home(&self) -> Vec<VariantSet> {
        self.homes
            .iter()
            .map(|homes| VariantSet::union(homes.iter().map(|home| &home.variants)))
            .collect()
    }

    /// A signal's first home is kept even if it has no variant or does not count, since it is a place to try.
    fn add_home(&mut self, signal: usize, home: Home) {
        let homes = &mut self.homes[signal];
        if homes.is_empty() || (home.counts && !home.variants.is_empty()) {
            homes.push(home);
        }
    }

    /// Where the user has deleted a host, a PDU of varislot's takes its place around the guests, and not its name.
    fn add_lost_pdu(&mut self, network: &Network, old: &Network, pdu: &Pdu) -> usize {
        let was_host =
            pdu.kind != PduKind::Packed && pdu.contents.iter().any(|mapping| old.signals[mapping.signal].guest);
        self.lost_pdus.push(Pdu {
            label: Label {
                name: if was_host {
                    String::new()
                } else {
                    pdu.label.name.clone()
                },
                key: pdu.label.key.clone(),
                origin: network.cluster.label.origin.clone(),
            },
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
            if timing.cycle_mask(&network.cluster) != 0 {
                continue;
            }

            for mapping in &frame.mappings {
                let history = &mut self.pdus[mapping.pdu];
                history.had_update_bit |= mapping.update_bit.is_some();
                if history.stays.is_empty()
                    && let Some(stay) = intended_stay(network, frame, timing, mapping)
                {
                    history.repetition = Some(stay.placement.repetition);
                    history.stays.push(stay);
                }
            }
        }
    }

    /// Keeps only the positions that `--fresh` may not give up.
    fn forget(&mut self, network: &Network, rules: &Rules) {
        let is_pinned = self.pinned_pdus(network);

        for (signal, homes) in network.signals.iter().zip(&mut self.homes) {
            homes.retain(|home| {
                signal.pinned || is_in_the_files(network, signal, home) || home.variants.intersects(&rules.released)
            });
        }

        for (history, is_pinned) in self.pdus.iter_mut().zip(is_pinned) {
            if !is_pinned {
                let protected = rules.released.or(&history.older);
                history
                    .stays
                    .retain(|stay| stay.variants.intersects(&protected) || stay.is_reserved(network));
            }
        }
    }

    /// For each PDU, whether it is pinned or was the home of a signal that is.
    fn pinned_pdus(&self, network: &Network) -> Vec<bool> {
        let mut is_pinned: Vec<bool> = network
            .pdus
            .iter()
            .chain(&self.lost_pdus)
            .map(|pdu| pdu.pinned)
            .collect();
        for (signal, homes) in network.signals.iter().zip(&self.homes) {
            for home in homes {
                is_pinned[home.pdu] |= signal.pinned;
            }
        }
        is_pinned
    }
}

/// The signals of the network, with `None` in place of those that varislot does not place.
fn only_loose(network: &Network, signals: &[Option<usize>]) -> Vec<Option<usize>> {
    let carriers = network.carriers();
    signals
        .iter()
        .map(|signal| signal.filter(|&signal| network.is_loose(signal, &carriers[signal])))
        .collect()
}

/// Adds the positions of one PDU of the release, for the variants that no earlier release gave one.
fn add_stays(history: &mut PduHistory, release: &Release, pdu: usize, translation: &Translation) {
    let earlier = VariantSet::union(history.stays.iter().map(|stay| &stay.variants));
    let is_first = history.stays.is_empty();

    for position in &release.positions[pdu] {
        history.had_update_bit |= !position.update_bits.is_empty();
        for placement in position.placements() {
            if history.repetition.is_none_or(|fastest| placement.repetition < fastest) {
                history.repetition = Some(placement.repetition);
            }

            let variants = translation.variants(&position.variants).minus(&earlier);
            if is_first || (release.counts && !variants.is_empty()) {
                history.stays.push(Stay {
                    channel: position.channel,
                    variants,
                    sender: position.sender.and_then(|ecu| translation.ecus[ecu]),
                    placement,
                    series: position.placements().filter(|_| position.is_series()).collect(),
                    update_bits: translation.update_bits(position, placement.slot),
                    was_always_fresh: update_bits::is_known_to_be_fresh(release.network, pdu, position.occurrences()),
                    counts: release.counts,
                });
            }
        }
    }
}

fn add_receivers(history: &mut PduHistory, pdu: &Pdu, translation: &Translation) {
    let is_baseline = translation.variants.is_some();
    for (route, own) in pdu.routes.iter().zip(&mut history.own_receivers) {
        for (old_ecu, variants) in route.receivers.iter() {
            let Some(ecu) = translation.ecus[*old_ecu] else {
                continue;
            };
            history.receivers.push(ecu);
            if is_baseline && pdu.own_receivers.contains(old_ecu) {
                own.add(ecu, &translation.variants(variants));
            }
        }
    }
}

/// The nearest legal reading of a faulty timing, if the timing or the PDU says how often to send.
fn intended_stay(network: &Network, frame: &Frame, timing: FrameTiming, mapping: &Mapping) -> Option<Stay> {
    let (base, repetition) = match timing.cycles {
        CycleRule::Repeated { base, repetition } => (base, Repetition::new(repetition)?),
        _ => (
            0,
            network
                .cluster
                .repetition(network.pdus[mapping.pdu].timing.period_ns?)?,
        ),
    };
    let placement = Placement {
        slot: timing.slot,
        base_cycle: base % repetition.get(),
        repetition,
        bit_offset: mapping.bit_offset,
    };

    let mut update_bits = Vec::new();
    if let Some(bit) = mapping.update_bit {
        update_bits.push(UpdateBit {
            slot: timing.slot,
            bit,
            cycles: placement.cycles(),
            variants: mapping.variants.clone(),
        });
    }

    Some(Stay {
        channel: frame.channel,
        variants: mapping.variants.clone(),
        sender: None,
        placement,
        series: Vec::new(),
        update_bits,
        was_always_fresh: false,
        counts: false,
    })
}

/// PDUs in the files keep their inner layout. Those that exist only as a grouping are made anew.
fn is_in_the_files(network: &Network, signal: &Signal, home: &Home) -> bool {
    network.framed
        && network
            .pdus
            .get(home.pdu)
            .is_some_and(|pdu| pdu.kind == PduKind::Packed || signal.guest)
}
