//! Benchmark instances, after the appendix of Dvořák and Hanzálek's paper.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{Item, Problem, Repetition, Timing, VariantSet};

/// The parameters of a product line. Shares are between 0 and 1.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub cycle_us: u32,
    pub payload_bits: u32,
    pub static_slots: u32,
    pub signals: usize,
    pub variants: usize,
    pub ecus: usize,
    pub common_ecus: f64,
    /// Signals in every variant.
    pub common_signals: f64,
    /// Signals in one variant only.
    pub specific_signals: f64,
    releases: f64,
    deadlines: f64,
    repetitions: [u32; 7],
    widths: &'static [(u32, u32)],
}

const SYNTH_WIDTHS: &[(u32, u32)] = &[
    (1, 18),
    (2, 4),
    (3, 3),
    (4, 8),
    (5, 2),
    (6, 3),
    (7, 10),
    (8, 27),
    (9, 2),
    (10, 8),
    (11, 2),
    (12, 4),
    (13, 1),
    (16, 2),
    (32, 6),
];
const SAE_WIDTHS: &[(u32, u32)] = &[(1, 45), (2, 9), (3, 4), (4, 2), (7, 2), (8, 38)];

impl Recipe {
    pub const SETS: [&str; 8] = ["synth", "sae1", "sae2", "sae3", "sae4", "sae5", "sae6", "sae7"];

    /// One of the paper's eight sets.
    pub fn of_set(name: &str) -> Option<Self> {
        let sae = Self {
            cycle_us: 15_000,
            payload_bits: 32,
            static_slots: 641,
            signals: 5043,
            variants: 4,
            ecus: 3,
            common_ecus: 0.35,
            common_signals: 0.4,
            specific_signals: 0.03,
            releases: 0.0,
            deadlines: 0.0,
            repetitions: [15, 4, 2, 56, 12, 0, 11],
            widths: SAE_WIDTHS,
        };
        let six = Self {
            ecus: 6,
            releases: 0.2,
            repetitions: [15, 4, 2, 57, 11, 0, 11],
            ..sae.clone()
        };
        Some(match name {
            "synth" => Self {
                cycle_us: 5_000,
                payload_bits: 64,
                static_slots: 176,
                ecus: 23,
                common_ecus: 0.5,
                common_signals: 0.8,
                repetitions: [2, 9, 7, 64, 6, 3, 9],
                widths: SYNTH_WIDTHS,
                ..sae
            },
            "sae1" => Self {
                common_signals: 0.3,
                ..sae
            },
            "sae2" => Self { releases: 0.25, ..sae },
            "sae3" => Self {
                releases: 0.19,
                deadlines: 0.19,
                ..sae
            },
            "sae4" => Self { releases: 0.4, ..sae },
            "sae5" => Self {
                payload_bits: 64,
                static_slots: 546,
                ..six
            },
            "sae6" => Self { deadlines: 0.2, ..six },
            "sae7" => Self {
                ecus: 23,
                repetitions: [6, 12, 16, 4, 23, 11, 28],
                ..sae
            },
            _ => return None,
        })
    }

    /// The widest signal that the recipe can draw.
    pub fn widest(&self) -> u32 {
        self.widths.iter().map(|(bits, _)| *bits).max().unwrap_or(1)
    }
}

#[derive(Clone, Debug)]
pub struct GeneratedSignal {
    pub sender: usize,
    pub bits: u32,
    pub repetition: Repetition,
    pub timing: Timing,
    pub variants: VariantSet,
    common: bool,
}

/// A product line at one iteration. Signals and variants keep their index as it grows.
pub struct ProductLine {
    pub recipe: Recipe,
    pub variants: usize,
    pub signals: Vec<GeneratedSignal>,
    ecus: Vec<VariantSet>,
    rng: Pcg32,
}

impl ProductLine {
    /// The recipe needs at least one variant and one ECU.
    pub fn new(recipe: Recipe, seed: u64) -> Self {
        let (variants, rng) = (recipe.variants, Pcg32::seed_from_u64(seed));
        let mut line = Self {
            recipe: recipe.clone(),
            variants,
            signals: Vec::new(),
            ecus: Vec::new(),
            rng,
        };
        let all = VariantSet::all(variants);
        let common_ecus = ((recipe.ecus as f64 * recipe.common_ecus) as usize).max(1);
        for ecu in 0..recipe.ecus {
            let fitted = if ecu < common_ecus {
                all.clone()
            } else {
                line.some_of(&all, &vec![0.5; variants])
            };
            line.ecus.push(fitted);
        }
        // How richly each variant is equipped.
        let shares: Vec<f64> = (0..variants).map(|_| line.rng.random_range(0.3..0.7)).collect();
        let common = (recipe.signals as f64 * recipe.common_signals) as usize;
        let specific = (recipe.signals as f64 * recipe.specific_signals) as usize;
        for index in 0..recipe.signals {
            let senders = if index < common { common_ecus } else { recipe.ecus };
            let turn = if index < common { index } else { index - common };
            let sender = if turn < senders {
                turn
            } else {
                line.rng.random_range(0..senders)
            };
            let fitted = line.ecus[sender].clone();
            let variants = match index {
                _ if index < common => fitted,
                _ if index < common + specific => line.one_of(&fitted),
                _ => line.some_of(&fitted, &shares),
            };
            line.add_signal(sender, variants, index < common);
        }
        line
    }

    /// The next iteration: a mutated copy of a variant, with new signals and sometimes new ECUs.
    pub fn grow(&mut self) {
        let (parent, new) = (self.rng.random_range(0..self.variants), self.variants);
        self.variants += 1;
        let inherited: Vec<bool> = self.ecus.iter().map(|ecu| ecu.contains(parent)).collect();
        for signal in &mut self.signals {
            let had = signal.variants.contains(parent);
            let change = match (had, inherited[signal.sender]) {
                (true, _) => 0.35,
                (false, true) => 0.65,
                (false, false) => 1.0 / 300.0,
            };
            // Three signals in ten may change, and common signals never do.
            let change = if signal.common && had { 0.0 } else { 0.3 * change };
            if had != self.rng.random_bool(change) {
                signal.variants.insert(new);
                self.ecus[signal.sender].insert(new);
            }
        }
        let old_ecus = self.ecus.len();
        let new_ecus = if self.rng.random_bool(0.2) {
            self.rng.random_range(1..=3)
        } else {
            0
        };
        self.ecus.resize(old_ecus + new_ecus, VariantSet::EMPTY);
        let count = (self.signals.len() as f64 * self.rng.random_range(0.0..0.04)) as usize;
        for index in 0..count.max(new_ecus) {
            let first = if new_ecus > 0 && self.rng.random_bool(0.7) {
                old_ecus
            } else {
                0
            };
            let sender = if index < new_ecus {
                old_ecus + index
            } else {
                self.rng.random_range(first..self.ecus.len())
            };
            self.ecus[sender].insert(new);
            self.add_signal(sender, VariantSet::one(new), false);
        }
    }

    /// The scheduling problem of this iteration, with no baseline.
    pub fn problem(&self) -> Problem {
        let cycle_ns = u64::from(self.recipe.cycle_us) * 1000;
        let item = |signal: &GeneratedSignal| Item {
            window: signal.timing.window(cycle_ns),
            ..Item::new(signal.sender, signal.bits, signal.repetition, signal.variants.clone())
        };
        let items = self.signals.iter().map(item).collect();
        Problem::of_items(self.recipe.payload_bits, self.recipe.static_slots, self.variants, items)
    }

    fn one_of(&mut self, variants: &VariantSet) -> VariantSet {
        variants
            .iter()
            .collect::<Vec<_>>()
            .choose(&mut self.rng)
            .copied()
            .into_iter()
            .collect()
    }

    fn some_of(&mut self, variants: &VariantSet, shares: &[f64]) -> VariantSet {
        let chosen: VariantSet = variants
            .iter()
            .filter(|&variant| self.rng.random_bool(shares[variant]))
            .collect();
        if chosen.is_empty() {
            self.one_of(variants)
        } else {
            chosen
        }
    }

    fn draw(&mut self, weights: impl Iterator<Item = u32> + Clone) -> usize {
        let mut left = self.rng.random_range(0..weights.clone().sum::<u32>());
        weights
            .take_while(|weight| left.checked_sub(*weight).map(|rest| left = rest).is_some())
            .count()
    }

    fn add_signal(&mut self, sender: usize, variants: VariantSet, common: bool) {
        let Recipe {
            repetitions,
            widths,
            releases,
            deadlines,
            cycle_us,
            ..
        } = self.recipe;
        let repetition = Repetition::ALL[self.draw(repetitions.into_iter())];
        let bits = widths[self.draw(widths.iter().map(|(_, weight)| *weight))].0;
        let period = repetition.get();
        let deadline = self
            .rng
            .random_bool(deadlines)
            .then(|| self.rng.random_range(period - period / 3..=period));
        let release = self
            .rng
            .random_bool(releases)
            .then(|| self.rng.random_range(0..deadline.unwrap_or(period).min(6)));
        let ns = |cycles: u32| u64::from(cycles) * u64::from(cycle_us) * 1000;
        let timing = Timing {
            period_ns: Some(ns(period)),
            release_ns: release.map(ns),
            deadline_ns: deadline.map(ns),
        };
        self.signals.push(GeneratedSignal {
            sender,
            bits,
            repetition,
            timing,
            variants,
            common,
        });
    }
}
