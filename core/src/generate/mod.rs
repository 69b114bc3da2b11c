//! Benchmark instances, after the appendix of Dvořák and Hanzálek's paper.

mod recipe;

use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::{Item, Problem, Repetition, Timing, VariantSet};
pub use recipe::Recipe;

/// The chance that a variant has an ECU that is not common.
const ECU_FITTED: f64 = 0.5;
/// The range of the share of optional signals that a variant has.
const EQUIPMENT: Range<f64> = 0.3..0.7;
/// Release dates lie in this many cycles from the start.
const RELEASE_CYCLES: u32 = 6;

/// The share of signals in which a new variant may differ from its parent.
const MUTABLE: f64 = 0.3;
/// The chances that such a signal is dropped, is added, and is added although the parent lacks its ECU.
const DROPPED: f64 = 0.35;
const ADDED: f64 = 0.65;
const ADDED_WITH_ECU: f64 = 1.0 / 300.0;

/// The chance that an iteration brings new ECUs, and the most that it does.
const NEW_ECUS: f64 = 0.2;
const MAX_NEW_ECUS: usize = 3;
/// The range of the number of new signals, as a share of the old ones.
const GROWTH: Range<f64> = 0.0..0.04;
/// The chance that a new signal's sender is drawn from the new ECUs alone, if there are any.
const FROM_NEW_ECU: f64 = 0.7;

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
        let mut line = Self {
            variants: recipe.variants,
            recipe,
            signals: Vec::new(),
            ecus: Vec::new(),
            rng: Pcg32::seed_from_u64(seed),
        };
        line.add_first_ecus();
        line.add_first_signals();
        line
    }

    /// How many of the first ECUs are in every variant.
    fn common_ecus(&self) -> usize {
        share_of(self.recipe.ecus, self.recipe.common_ecus).max(1)
    }

    fn add_first_ecus(&mut self) {
        let all = VariantSet::all(self.variants);
        let chances = vec![ECU_FITTED; self.variants];
        for ecu in 0..self.recipe.ecus {
            let fitted = if ecu < self.common_ecus() {
                all.clone()
            } else {
                self.some_of(&all, &chances)
            };
            self.ecus.push(fitted);
        }
    }

    /// The common signals, then those of one variant, then the rest.
    fn add_first_signals(&mut self) {
        let equipment: Vec<f64> = (0..self.variants).map(|_| self.rng.random_range(EQUIPMENT)).collect();
        let total = self.recipe.signals;
        let common = share_of(total, self.recipe.common_signals).min(total);
        let specific = share_of(total, self.recipe.specific_signals);

        for turn in 0..common {
            let sender = self.sender_among(self.common_ecus(), turn);
            let signal = self.draw_signal(sender, self.ecus[sender].clone());
            self.signals.push(GeneratedSignal { common: true, ..signal });
        }

        for turn in 0..total - common {
            let sender = self.sender_among(self.recipe.ecus, turn);
            let fitted = self.ecus[sender].clone();
            let variants = if turn < specific {
                self.one_of(&fitted)
            } else {
                self.some_of(&fitted, &equipment)
            };
            let signal = self.draw_signal(sender, variants);
            self.signals.push(signal);
        }
    }

    /// Each of the first `ecus` gets one signal before any is drawn at random.
    fn sender_among(&mut self, ecus: usize, turn: usize) -> usize {
        if turn < ecus {
            turn
        } else {
            self.rng.random_range(0..ecus)
        }
    }

    /// The next iteration: a mutated copy of a variant, with new signals and sometimes new ECUs.
    pub fn grow(&mut self) {
        let parent = self.rng.random_range(0..self.variants);
        let variant = self.variants;
        self.variants += 1;

        self.inherit_signals(parent, variant);
        self.add_new_signals(variant);
    }

    fn inherit_signals(&mut self, parent: usize, variant: usize) {
        for signal in &mut self.signals {
            let in_parent = signal.variants.contains(parent);
            let chance_to_differ = if in_parent && signal.common {
                0.0
            } else if in_parent {
                MUTABLE * DROPPED
            } else if self.ecus[signal.sender].contains(parent) {
                MUTABLE * ADDED
            } else {
                MUTABLE * ADDED_WITH_ECU
            };

            let differs = self.rng.random_bool(chance_to_differ);
            if in_parent != differs {
                signal.variants.insert(variant);
                self.ecus[signal.sender].insert(variant);
            }
        }
    }

    /// Each new ECU gets at least one.
    fn add_new_signals(&mut self, variant: usize) {
        let old_ecus = self.ecus.len();
        let new_ecus = if self.rng.random_bool(NEW_ECUS) {
            self.rng.random_range(1..=MAX_NEW_ECUS)
        } else {
            0
        };
        self.ecus.resize(old_ecus + new_ecus, VariantSet::EMPTY);

        let count = share_of(self.signals.len(), self.rng.random_range(GROWTH));
        for turn in 0..count.max(new_ecus) {
            let from_new_ecu = new_ecus > 0 && self.rng.random_bool(FROM_NEW_ECU);
            let first = if from_new_ecu { old_ecus } else { 0 };
            let sender = if turn < new_ecus {
                old_ecus + turn
            } else {
                self.rng.random_range(first..self.ecus.len())
            };

            self.ecus[sender].insert(variant);
            let signal = self.draw_signal(sender, VariantSet::one(variant));
            self.signals.push(signal);
        }
    }

    /// The scheduling problem of this iteration, with no baseline.
    pub fn problem(&self) -> Problem {
        let cycle_ns = self.cycle_ns();
        let item = |signal: &GeneratedSignal| Item {
            window: signal.timing.window(cycle_ns),
            ..Item::new(signal.sender, signal.bits, signal.repetition, signal.variants.clone())
        };
        let items = self.signals.iter().map(item).collect();
        Problem::of_items(self.recipe.payload_bits, self.recipe.static_slots, self.variants, items)
    }

    fn cycle_ns(&self) -> u64 {
        u64::from(self.recipe.cycle_us) * 1000
    }

    fn one_of(&mut self, variants: &VariantSet) -> VariantSet {
        let variants: Vec<usize> = variants.iter().collect();
        match variants.choose(&mut self.rng) {
            Some(&variant) => VariantSet::one(variant),
            None => VariantSet::EMPTY,
        }
    }

    /// Takes each variant by its chance, and at least one.
    fn some_of(&mut self, variants: &VariantSet, chances: &[f64]) -> VariantSet {
        let chosen: VariantSet = variants
            .iter()
            .filter(|&variant| self.rng.random_bool(chances[variant]))
            .collect();
        if chosen.is_empty() {
            self.one_of(variants)
        } else {
            chosen
        }
    }

    /// A random index, each as likely as its weight says.
    fn draw(&mut self, weights: impl Iterator<Item = u32> + Clone) -> usize {
        let mut left = self.rng.random_range(0..weights.clone().sum::<u32>());
        let mut index = 0;
        for weight in weights {
            if left < weight {
                break;
            }
            left -= weight;
            index += 1;
        }
        index
    }

    fn draw_signal(&mut self, sender: usize, variants: VariantSet) -> GeneratedSignal {
        let repetition = Repetition::ALL[self.draw(self.recipe.repetitions.into_iter())];
        let widths = self.recipe.widths;
        let bits = widths[self.draw(widths.iter().map(|width| width.weight))].bits;
        let timing = self.draw_timing(repetition);
        GeneratedSignal {
            sender,
            bits,
            repetition,
            timing,
            variants,
            common: false,
        }
    }

    /// A deadline lies in the last third of the period, and a release date before it.
    fn draw_timing(&mut self, repetition: Repetition) -> Timing {
        let cycle_ns = self.cycle_ns();
        let period = repetition.get();
        let mut timing = Timing::periodic(u64::from(period) * cycle_ns);

        let mut deadline = period;
        if self.rng.random_bool(self.recipe.deadlines) {
            deadline = self.rng.random_range(period - period / 3..=period);
            timing.deadline_ns = Some(u64::from(deadline) * cycle_ns);
        }
        if self.rng.random_bool(self.recipe.releases) {
            let release = self.rng.random_range(0..deadline.min(RELEASE_CYCLES));
            timing.release_ns = Some(u64::from(release) * cycle_ns);
        }
        timing
    }
}

fn share_of(count: usize, share: f64) -> usize {
    (count as f64 * share) as usize
}
