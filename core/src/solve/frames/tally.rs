//! How many frames each ECU has in each variant, against its limit.

use super::tree::Tree;

pub struct Tally {
    /// For each ECU with a limit and each variant, the frames beyond the limit. Below 0 it has some to spare.
    beyond: Vec<Option<Vec<i64>>>,
}

impl Tally {
    /// `margins` are the frames that each ECU may have beyond those that the trees give it in its fullest variant.
    pub fn new<'t>(trees: impl Iterator<Item = &'t Tree>, margins: &[Option<i64>], variants: usize) -> Self {
        let mut tally = Self {
            beyond: margins.iter().map(|margin| margin.map(|_| vec![0; variants])).collect(),
        };
        for tree in trees {
            tally.count(tree, 1);
        }

        for (frames, margin) in tally.beyond.iter_mut().flatten().zip(margins.iter().flatten()) {
            let limit = most(frames) + margin;
            for count in frames {
                *count -= limit;
            }
        }
        tally
    }

    pub fn replace(&mut self, old: &Tree, new: &Tree) {
        self.count(old, -1);
        self.count(new, 1);
    }

    fn count(&mut self, tree: &Tree, sign: i64) {
        for leaf in &tree.leaves {
            let frames = sign * leaf.channels.iter().count() as i64;
            for ecu in leaf.ecus.iter() {
                let Some(beyond) = &mut self.beyond[ecu] else { continue };
                for variant in leaf.variants.iter() {
                    beyond[variant] += frames;
                }
            }
        }
    }

    /// The frames beyond the limits. The average variant counts as much as the fullest, so that a step that helps
    /// only some variants is progress too.
    pub fn excess(&self) -> f32 {
        let mut excess = 0.0;
        for beyond in self.beyond.iter().flatten() {
            let total: i64 = beyond.iter().map(|frames| frames.max(&0)).sum();
            excess += (most(beyond).max(0) as f32 + total as f32 / beyond.len() as f32) / 2.0;
        }
        excess
    }

    /// Whether one more frame would be too many for the ECU.
    pub fn is_full(&self, ecu: usize) -> bool {
        self.beyond[ecu].as_ref().is_some_and(|beyond| most(beyond) >= 0)
    }
}

fn most(frames: &[i64]) -> i64 {
    frames.iter().copied().max().unwrap_or(0)
}
