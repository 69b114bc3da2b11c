//! The frames of one slot: the fewest classes of cycles with constant content.

use crate::{Channels, EcuSet, Item, Repetition, VariantSet};

/// A class of cycles in which the slot carries the same items. It is a frame unless it is empty.
#[derive(Clone)]
pub struct Leaf {
    pub repetition: Repetition,
    pub cycles: u64,
    /// The ECUs that send or receive it.
    pub ecus: EcuSet,
    /// Where it is sent.
    pub variants: VariantSet,
    pub channels: Channels,
}

impl Leaf {
    /// Whether an item in these cycles, which are one class, would cut it up.
    pub fn is_cut_by(&self, cycles: u64) -> bool {
        self.cycles & cycles != 0 && self.cycles & !cycles != 0
    }
}

/// Its leaves have each cycle once.
#[derive(Clone)]
pub struct Tree {
    pub leaves: Vec<Leaf>,
}

impl Tree {
    pub fn new() -> Self {
        let whole = Leaf {
            repetition: Repetition::EVERY_CYCLE,
            cycles: u64::MAX,
            ecus: EcuSet::EMPTY,
            variants: VariantSet::EMPTY,
            channels: Channels::NONE,
        };
        Self { leaves: vec![whole] }
    }

    /// `cycles` are one class. Room that is kept free has no ECUs, and makes no frame.
    pub fn add(&mut self, item: &Item, cycles: u64, variants: &VariantSet) {
        if item.ecus.is_empty() {
            return;
        }
        while let Some(index) = self.leaves.iter().position(|leaf| leaf.is_cut_by(cycles)) {
            self.halve(index);
        }
        for leaf in self.leaves.iter_mut().filter(|leaf| leaf.cycles & cycles != 0) {
            leaf.ecus.add(&item.ecus);
            leaf.variants.add(variants);
            leaf.channels = leaf.channels.or(item.channels);
        }
    }

    fn halve(&mut self, index: usize) {
        let leaf = &mut self.leaves[index];
        let whole = leaf.cycles;
        leaf.repetition = Repetition::ALL[leaf.repetition.level() + 1];
        leaf.cycles = leaf.repetition.cycles(whole.trailing_zeros());

        let other_half = Leaf {
            cycles: whole & !leaf.cycles,
            ..leaf.clone()
        };
        self.leaves.push(other_half);
    }

    /// Of the allowed base cycles of a repetition, one for each different way to meet the leaves.
    pub fn distinct_bases(&self, repetition: Repetition, allowed: u64) -> u64 {
        let mut bases = 0;
        for leaf in &self.leaves {
            let own = repetition.fold(leaf.cycles) & allowed;
            bases |= own & own.wrapping_neg();
        }
        bases
    }
}
